"""The settings that apply to a study, and those of its values that have not been checked against a standard."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from glidecast.analysis.clearance.path import CORRIDOR_HALF_WIDTH_M, MAX_CORNER_DEG, MAX_DESCENT_PERCENT
from glidecast.clearance.surfaces import INTERMEDIATE_CLEARANCE_M
from glidecast.clearance.tracks import MAX_BANK_DEG
from glidecast.gbas.digits import required_text
from glidecast.gbas.service_types import Mitigation
from glidecast.gbas.threats import THREATS, UNCHECKED_THREATS
from glidecast.orbits.built_in import GPS_FLOWN, dated_name
from glidecast.orbits.source import SYSTEM_NAMES
from glidecast.scene.constellation import outage_model
from glidecast.scene.gbas import screening_of
from glidecast.study.fields import Setting, Table, settings_of
from glidecast.study.schema import Study
from glidecast.study.service_model import fallback_study, service_model
from glidecast.study.settings_text import describe_value, implied_value
from glidecast.study.tables.station import MESSAGE_KEYS
from models.choices import choice_title, named_values
from services.analyses import SITING
from ui.report.blocks import Block, Grid, Text
from ui.report.chapters.raim import RaimChapter
from ui.report.contents import ReportContents

_GBAS_TABLES = ("station", "aircraft", "service", "ionosphere", "requirement", "clearance", "siting")
# A setting that is left out, and then means one of these, has nothing to say.
_NOTHING = ("none", "not placed", "as in the file", "the antenna's place")


class UsedSetting(NamedTuple):
    table: str  # Its title.
    title: str
    value: str
    is_unchecked: bool


def settings_tables(contents: ReportContents) -> Iterator[Block]:
    """Yield a table for each group of settings, with two settings in each row."""
    groups: dict[str, list[str]] = {}
    for used in used_settings(contents):
        groups.setdefault(used.table, []).extend([used.title + " †" * used.is_unchecked, used.value])
    for title, cells in groups.items():
        cells += [""] * (-len(cells) % 4)
        rows = [cells[first : first + 4] for first in range(0, len(cells), 4)]
        yield Grid([("Setting", "Value") * 2, *rows], even=True, caption=f"Settings: {title}")


def unchecked_values(contents: ReportContents) -> Iterator[Block]:
    rows = [(used.table, used.title, used.value) for used in used_settings(contents) if used.is_unchecked]
    rows += _unchecked_constants(contents.study) if contents.verdict else ()
    if rows:
        yield Text("Values that have not been checked", "subheading")
        yield Text(
            "These values are commonly quoted, or were set by the author. Glidecast's makers have not checked them "
            "against the text of a standard, so confirm them before the report is relied on."
        )
        yield Grid(
            [("Subject", "Value", "As used here"), *sorted(rows, key=lambda row: row[0])],
            caption="Values that have not been checked against a standard (†)",
            shares=(1, 2, 3),
        )


def used_settings(contents: ReportContents) -> Iterator[UsedSetting]:
    """Yield the settings that a result in this report depends on, each with the value that was used."""
    study, tables = contents.study, settings_of(Study)
    keys = ["time", "orbits", "terrain", *(_GBAS_TABLES if contents.has_gbas else ())]
    keys += [section.id for section in contents.sections if section.id in tables]
    unused = set(_unused_keys(contents))
    for key in dict.fromkeys(keys):
        table = getattr(study, key)
        for declared in settings_of(table.__class__).values():
            if f"{key}.{declared.key}" not in unused and (value := _value_text(study, table, declared)):
                yield UsedSetting(tables[key].title, declared.title, value, _is_unchecked(study, declared))


def _unused_keys(contents: ReportContents) -> Iterator[str]:
    """Yield the dotted key of each setting that has no effect on this study."""
    study, model = contents.study, service_model(contents.study)
    station, siting, fallback = study.station, study.siting, fallback_study(study)
    has_search, raim = SITING in contents.sections, contents.chapter(RaimChapter)
    has_broadcast = bool(study.broadcasts) or has_search
    has_distance_limit = siting.max_distance_m or model.max_station_distance_m
    is_screened = screening_of(study) or (fallback and screening_of(fallback))
    unused_when: list[tuple[object, str, str]] = [
        (True, "terrain", "overlay background file_facts"),
        (not (study.terrain.files or study.has_obstacles), "terrain", "range_m"),
        (study.orbits.outage_file, "orbits", "outage_file"),  # The random outages name it.
        (station.antennas, "station", "lat_deg lon_deg height_m above_ground_m receivers"),
        (station.antennas, "station", "horizon_file horizon surveyed_at"),
        (station.height_m is not None, "station", "above_ground_m"),
        (True, "station", " ".join(MESSAGE_KEYS)),  # The section on the configuration gives them.
        (not station.first_guess, "station", "first_guess"),
        (not model.offers_two_frequencies, "service", "dual_frequency"),
        (not model.has_d_value, "service", "k_d"),
        (not model.has_ionosphere, "service", "sigma_vig_mm_km"),
        (not is_screened, "ionosphere", "tolerable_error_m missing_satellites screening_step_s"),
        (model.mitigation is not Mitigation.MONITORS, "requirement", "monitored_gradient_mm_km"),
        (not has_broadcast, "requirement", "transmitter_distance_m"),
        (not model.needs_runway_coverage, "requirement", "runway_cover_m"),
        (not has_search, "siting", "antenna_height_m grid positions radius_m listed designs separation_m"),
        (not has_search, "siting", "candidates_file taller_mast_m site inside_boundary"),
        (not siting.grid, "siting", "positions radius_m separation_m"),
        (not has_distance_limit, "siting", "check_distance"),
        (not siting.check_slope, "siting", "max_slope_deg"),
        (not siting.check_broadcast, "siting", "broadcast_height_m"),
        (not (siting.check_distance and has_distance_limit), "siting", "max_distance_m"),
        (not siting.check_runway, "siting", "surfaces strip_half_width_m strip_end_m side_run approach_run"),
        (not siting.check_runway, "siting", "end_safety_m approach_lights_m"),
        (all(approach.runway_length_m for approach in study.approaches), "siting", "assumed_runway_m"),
        (study.raim.method != "araim", "raim", "ure_share nominal_bias_m combined_faults"),
        (study.raim.method == "araim", "raim", "p_md common_mode_risk faults bound"),
    ]  # fmt: skip
    in_use = {system.letter for system in raim.result.equipment.systems} if raim else set()
    for letter in {"G", "E", "R"} - in_use:
        keys = (f"{SYSTEM_NAMES[letter].lower()}_{key}" for key in ("mask_deg", "ura_m", "p_sat", "p_const"))
        unused_when.append((True, "raim", " ".join(keys)))
    for is_unused, table, names in unused_when:
        yield from (f"{table}.{name}" for name in names.split() if is_unused)


def _value_text(study: Study, table: Table, declared: Setting) -> str:
    """Return the value that was used, which may come from the service type or from a file. It is empty for none."""
    value = getattr(table, declared.attribute)
    if declared.is_table:
        return str(len(value)) if value else ""
    if declared.kind == "probabilities" and study.orbits.outage_file:
        model = outage_model(study.orbits)
        return f"{', '.join(f'{probability:.4f}' for probability in model.probabilities)}, from {model.name}"
    if table is study.requirement and declared.key == "availability":
        return required_text(value)
    if declared.kind == "files" and GPS_FLOWN in value:
        value = tuple(map(dated_name, value))
    implied = implied_value(study, declared) if value in (None, ()) else None
    shown = value if implied is None else implied
    if shown in (None, ()) and declared.unset in _NOTHING:
        return ""
    if table is study.siting and declared.key == "max_distance_m" and shown is None:
        shown = service_model(study).max_station_distance_m
    if declared.key == "systems":
        return " and ".join(SYSTEM_NAMES[letter] for letter in shown)
    return choice_title(declared.key, shown) if shown in named_values(declared) else describe_value(declared, shown)


def _is_unchecked(study: Study, declared: Setting) -> bool:
    """Return whether the value in use is unchecked. Some choices of such a setting have a published source."""
    if declared.kind == "threat":
        threat = study.ionosphere.threat
        return threat in UNCHECKED_THREATS or threat not in THREATS
    if declared.kind == "probabilities":
        return not study.orbits.outage_file and study.orbits.outages not in ("recorded", "none")
    return declared.unchecked or (declared.key == "amd" and study.aircraft.amd == "A")


def _unchecked_constants(study: Study) -> list[tuple[str, str, str]]:
    """Return the unchecked values that are built into the checks, or belong to an item of a list."""
    limits = (
        f"At most {MAX_BANK_DEG:g}° of bank, a descent of {MAX_DESCENT_PERCENT:g} %, and a corner of "
        f"{MAX_CORNER_DEG:g}° into the final; {INTERMEDIATE_CLEARANCE_M:g} m of clearance within "
        f"{CORRIDOR_HALF_WIDTH_M:.0f} m of an earlier leg"
    )
    rows = [("Flight path", "Limits of a path that is not published", limits)]
    if not all(approach.oas_constants for approach in study.approaches):
        used = "Interpolated from published examples, and not taken from ICAO's own software"
        rows.append(("Obstacle clearance", "Constants of the obstacle assessment surfaces", used))
    if study.broadcasts:
        powers = ", ".join(dict.fromkeys(f"{antenna.eirp_w:g} W" for antenna in study.broadcasts))
        rows.append(("Data broadcast", "Radiated power (EIRP)", powers))
        rows.append(("Data broadcast", "Shape of the coverage volume", "±35° out to 28 km, and ±10° out to 37 km"))
    if study.station.antennas or study.broadcasts:
        rows.append(
            ("Siting", "Zones to keep clear of new buildings", "As the siting sheet gives them, after ICAO EUR Doc 015")
        )
    return rows
