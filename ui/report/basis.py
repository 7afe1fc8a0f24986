"""The report's chapters that let it be checked and repeated: assumptions, settings and inputs."""

from __future__ import annotations

from collections.abc import Iterator

import glidecast
from glidecast.exchange.credits import map_credits
from glidecast.geo.notation import format_position
from glidecast.geo.time_scales import format_utc
from glidecast.orbits.built_in import GPS_FLOWN, dated_name
from glidecast.scene.constellation import outage_model
from glidecast.scene.gbas import screening_of
from glidecast.study.fields import Setting, Table, settings_of
from glidecast.study.schema import Study
from glidecast.study.settings_text import describe_value, implied_value
from glidecast.study.tables.ionosphere import OWN_DATA
from models.choices import choice_title, named_values
from services.analyses import SITING
from ui import wording
from ui.report.blocks import Block, Grid, Text
from ui.report.chapters.predictions import ApproachesChapter
from ui.report.contents import ReportContents

_GBAS = (
    "Protection levels follow Wang, Macabiau, Zhang and Escher (2014): the largest of H0, H1 and the ephemeris bound, "
    "plus the D value. B and D values are at their modelled thresholds. It is assumed that no monitor raises an alarm.",
    "A satellite is used only when it is healthy, not out of service by a notice, and above the mask and the horizon "
    "at both the station and the aircraft.",
    "Long-term availability weighs random satellite outages by Shively's method, over the whole span.",
    "Interference, reflections at the site and equipment failures are not modelled.",
)
_SCREENED = (
    "The station raises its broadcast σ values until no usable subset of its satellites could suffer too large "
    f"an error from an ionospheric front (Lee, Seo, Park, Pullen and Enge, 2011). {OWN_DATA}"
)
_TERRAIN = (
    "Horizons are those of the terrain from 100 m out to the horizon range, on the curved Earth, without refraction, "
    "with any obstacles and surveyed horizon. Terrain with cells of 10 m or less counts from two cells out. Other "
    "trees and buildings count only if the terrain files hold them.",
    "Positions are in WGS-84, heights above mean sea level (EGM96), and times in UTC.",
)


def assumptions(contents: ReportContents) -> Iterator[Block]:
    study = contents.study
    yield Text("Assumptions", "heading")
    flown = contents.chapter(ApproachesChapter)
    has_gbas = bool(flown) or SITING in contents.sections
    yield from map(Text, _GBAS + _TERRAIN if has_gbas else _TERRAIN)
    if has_gbas:
        yield Text(
            _SCREENED
            if screening_of(study)
            else "The ionosphere is taken as nominal: the station does not screen against an ionospheric threat."
        )
    if flown:
        scene = flown.approaches[0].decision.result.scene
        sources = ", ".join(f"{source.name} ({source.format})" for source in scene.constellation.sources)
        yield Text(
            f"The {'centroid of the antennas' if study.station.antennas else 'antenna'} is at "
            f"{format_position(*scene.antenna[:2])} and {wording.metres(scene.antenna.height_m, 1)}. The span starts "
            f"at {format_utc(scene.constellation.start)}. The orbits come from {sources}."
        )
        if study.station.antennas:
            tops = [(antenna.name, scene.ground.top_of(antenna)) for antenna in study.station.antennas]
            rows = [(name, format_position(*top[:2]), wording.metres(top.height_m, 1)) for name, top in tops]
            yield Grid([("Antenna", "Position", "Height"), *rows])
    yield Text("Settings", "subheading")
    keys = ["time", "orbits", "terrain"]
    if has_gbas:
        keys += ["station", "aircraft", "service", "ionosphere", "requirement"]
    for key in keys + [section.id for section in contents.sections if section.id in settings_of(Study)]:
        yield _settings(study, settings_of(Study)[key].title, getattr(study, key))
    yield Text("† The default is commonly quoted, but has not been checked against the text of its standard.", "note")


def _settings(study: Study, title: str, table: Table) -> Grid:
    """Return a table of these settings, with two in each row."""
    cells = []
    for declared in settings_of(table.__class__).values():
        value = getattr(table, declared.attribute)
        if declared.is_table:
            cells += [declared.title, str(len(value))] if value else []
        else:
            cells += [declared.title + (" †" if declared.unchecked else ""), _value_text(study, table, declared)]
    cells += [""] * (-len(cells) % 4)
    return Grid([(title, "", "", ""), *(cells[first : first + 4] for first in range(0, len(cells), 4))], even=True)


def _value_text(study: Study, table: Table, declared: Setting) -> str:
    """Return the value that was used, which may come from the service type or from a file."""
    value = getattr(table, declared.attribute)
    if declared.kind == "probabilities" and study.orbits.outage_file:
        model = outage_model(study.orbits)
        return f"{', '.join(f'{probability:.4f}' for probability in model.probabilities)}, from {model.name}"
    if declared.kind == "files" and GPS_FLOWN in value:
        value = tuple(map(dated_name, value))
    implied = implied_value(study, declared) if value in (None, ()) else None
    shown = value if implied is None else implied
    return choice_title(declared.key, shown) if shown in named_values(declared) else describe_value(declared, shown)


def inputs(contents: ReportContents) -> Iterator[Block]:
    yield Text("Repeating this report", "heading")
    yield Text(
        f"This report was made with Glidecast {glidecast.__version__}. To repeat it, put the study below in one "
        "folder with these files, and run: glidecast report STUDY --out report.pdf"
        + "".join(f" --with {section.id}" for section in contents.sections)
        + "".join(f' --almanacs "{name}"' for name in contents.almanacs)
    )
    rows = [(file.name, f"{file.size_bytes:,}", file.sha256) for file in contents.inputs]
    yield Grid([("Input file", "Bytes", "SHA-256"), *rows]) if rows else Text("The study needs no other file.")
    for credit in contents.credits:
        yield Text(f"Terrain: {credit}", "note")
    for credit in map_credits(contents.study):
        yield Text(f"Airfield: {credit}", "note")
    yield Text(contents.study_text.strip(), "code")
