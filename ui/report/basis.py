"""The report's sections that let it be checked and repeated: inputs, procedures, assumptions and settings."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator

import glidecast
from glidecast.geo.notation import format_position
from glidecast.scene.gbas import screening_of
from glidecast.scene.ground_checks import capital
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.tables.ionosphere import OWN_DATA
from glidecast.study.tables.places import Approach
from glidecast.study.tables.report import NOT_STATED
from services.analyses import OPTIONAL_IN_REPORT
from ui import wording
from ui.report import figures
from ui.report.blocks import Attachment, Block, Figure, Grid, Text
from ui.report.chapters.predictions import ApproachesChapter
from ui.report.contents import ReportContents
from ui.report.design import design_statement, reason_for_the_choice
from ui.report.settings import settings_tables, unchecked_values

_GBAS = (
    "Protection levels follow Wang et al. (2014): the largest of H0, H1 and the ephemeris bound, plus any D value. B "
    "and D values are at their modelled thresholds. It is assumed that no monitor raises an alarm.",
    "A satellite is used only when it is healthy, not out of service by a notice, and above the mask and the horizon "
    "at both the station and the aircraft.",
    "Long-term availability weighs random satellite outages by Shively's method, over the whole span.",
    "Interference, reflections at the site and equipment failures are not modelled.",
)
_NOT_STANDARDISED = "This service type is not yet standardised. Its model is that of Sensors 23(19), 8273 (2023)."
_SCREENED = (
    "The station raises its broadcast σ values until no usable subset of its satellites could suffer too large "
    f"an error from an ionospheric front, as in Lee et al. (2011). {OWN_DATA}"
)
_TERRAIN = (
    "Horizons are those of the terrain from 100 m out to the horizon range, on the curved Earth, without refraction, "
    "with any obstacles and surveyed horizon. Terrain with cells of 10 m or less counts from two cells out. Other "
    "trees and buildings count only if the terrain files hold them.",
    "Positions are in WGS-84, heights above mean sea level (EGM96), and times in UTC.",
)


def inputs(contents: ReportContents) -> Iterator[Block]:
    study = contents.study
    yield Text("Inputs", "heading")
    rows: list[tuple[str, ...]] = [("Input", "What it is", "Publisher", "Date or cycle", "Resolution")]
    for record in contents.inputs:
        rows.append(record[:5])
        size = "" if record.size_bytes is None else f" ({record.size_bytes:,} bytes)"
        rows += [(f"SHA-256: {record.sha256}{size}",)] if record.sha256 else []
    yield Text(
        f"Where neither the file nor the author says who published an input, or when, the table says “{NOT_STATED}”. "
        "Data that was typed or copied into the study, such as runways, is in the attached study file."
    )
    yield Grid(rows, caption="The inputs, each with its checksum", shares=(4, 4, 3, 3, 2.4))
    yield from (Text(credit, "note") for credit in contents.credits)
    if study.approaches:
        yield Text("Procedures", "subheading")
        yield Grid(
            [
                ("Approach", "Chart title", "File", "Cycle", "State"),
                *(_procedure_row(study, approach) for approach in study.approaches),
            ],
            caption="The procedures, and where they came from",
        )
        if any(approach.published for approach in study.approaches):
            yield Text(
                "A chart title is made from the procedure's coded identifier. A published procedure lends its track "
                "and its heights to this study, whatever navigation system its title names.",
                "note",
            )


def _procedure_row(study: Study, approach: Approach) -> tuple[str, ...]:
    origin = study.report.origin_of(approach)
    if approach.is_edited:
        state = "Edited since it was imported"
    elif approach.published:
        state = "As imported" if origin else "As imported. Import it again to record its file."
    else:
        state = "Not a published procedure"
    facts = (origin.title, origin.file_name, origin.cycle) if origin else (None,) * 3
    return approach.name, *(fact or NOT_STATED for fact in facts), state


def layout(contents: ReportContents) -> Iterator[Block]:
    """Yield the section on the design, with the map. A study with no verdict has only the map."""
    study, flown = contents.study, contents.chapter(ApproachesChapter)
    if not (flown or contents.map_base):
        return
    yield Text("The design" if flown else "Layout", "heading")
    if flown:
        yield Text(design_statement(study, contents.search))
        if not study.station.first_guess:
            yield Text(reason_for_the_choice(study, contents.search))
        ground = flown.approaches[0].decision.result.scene.ground
        tops = [(capital(mast.title), ground.top_of(mast)) for mast in study.station.masts]
        rows = [
            (name, format_position(*top[:2]), f"{wording.metres(top.height_m, 1)} above sea level")
            for name, top in tops
        ]
        rows += [
            (
                f"Broadcast antenna {antenna.name!r}",
                format_position(*antenna.place),
                f"{antenna.above_ground_m:g} m above the ground",
            )
            for antenna in study.broadcasts
        ]
        yield Grid([("Antenna", "Position", "Height"), *rows], caption="The antennas for which the figures hold")
    if contents.map_base:
        flight = flown.approaches[0].flights.flight if flown else None
        coloured = " The first approach is coloured by its margin on the flight shown in its section." if flight else ""
        yield Figure(
            [figures.study_map(study, contents.map_base, flight)], f"The map shows the study's layout.{coloured}"
        )


def assumptions(contents: ReportContents) -> Iterator[Block]:
    study = contents.study
    yield Text("Assumptions and settings", "heading")
    yield Text("Assumptions", "subheading")
    sentences = [*_GBAS, *_TERRAIN] if contents.has_gbas else [*_TERRAIN]
    if contents.has_gbas:
        nominal = "The ionosphere is taken as nominal: the station does not screen against an ionospheric threat."
        sentences.append(_SCREENED if screening_of(study) else nominal)
        sentences += [] if service_model(study).standardised else [_NOT_STANDARDISED]
    if flown := contents.chapter(ApproachesChapter):
        constellation = flown.approaches[0].decision.result.scene.constellation
        sentences.append(
            f"The span starts at {wording.clock(constellation.start)} UTC, and lasts "
            f"{wording.duration(study.time.duration_s)}. The orbits are those of {constellation.description}."
        )
    yield from (Text(sentence, "item") for sentence in sentences)
    yield Text("Settings", "subheading")
    yield Text(
        "Only the settings that apply to this study are given. A dagger (†) marks a value that has not been checked "
        "against the text of its standard."
    )
    yield from settings_tables(contents)
    if not contents.verdict:
        yield from unchecked_values(contents)


def repeating(contents: ReportContents, attachment: Attachment, is_beside: bool) -> Iterator[Block]:
    yield Text("Repeating this report", "heading")
    place = (
        "was written beside this document, and must be sent with it" if is_beside else "is attached to this document"
    )
    yield Text(
        f"The study, exactly as it was computed, {place}. Its name is {attachment.name}. To repeat the report with "
        f"Glidecast {glidecast.__version__}, put it in one folder with the files under “Inputs”"
        f"{' and the logo' if contents.logo else ''}, and run:"
    )
    yield Text(
        f'glidecast report "{attachment.name}" --out report.pdf'
        + "".join(
            f" --{'with' if section in contents.sections else 'without'} {section.id}" for section in OPTIONAL_IN_REPORT
        )
        + "".join(f' --almanacs "{name}"' for name in contents.almanacs),
        "code",
    )
    yield Text(f"SHA-256 of {attachment.name}: {hashlib.sha256(attachment.text.encode()).hexdigest()}", "note")
