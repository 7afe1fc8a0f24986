"""A study with one field of a planned message changed, as it was typed."""

from __future__ import annotations

import re
from typing import Any

from glidecast.exchange.messages.entries import Entry
from glidecast.exchange.messages.fas_entries import alignment_point
from glidecast.exchange.messages.naming import airport_code, runway_designator
from glidecast.geo.frames import bearing_and_distance, wrap_lon_deg
from glidecast.geo.geoid import undulation_m
from glidecast.geo.notation import parse_angle_deg, parse_number
from glidecast.runtime.errors import InputError
from glidecast.study.edits import value_at, with_values
from glidecast.study.schema import Study
from glidecast.study.settings_text import parse_value
from glidecast.study.tuning import require_tunable
from glidecast.study.validation import Key, setting_at

_BY_THE_ANTENNAS = ("receivers", "height_m")


def with_entry(study: Study, entry: Entry, text: str) -> Study:
    """Return the study in which a field has the typed value. A blank text takes the study's own value away.

    Raises InputError for a value that the message cannot hold, and for one that another approach or antenna has.
    """
    key, text = entry.setting, text.strip()
    _require_editable(study, entry, text)
    if entry.key.startswith("fpap_delta"):
        changes = _alignment_changes(study, entry, text)
    else:
        changes = {key: _value(study, entry, text) if text else None}
    changed = with_values(study, changes)
    require_tunable(study, changed)
    return changed


def _require_editable(study: Study, entry: Entry, text: str) -> None:
    key = entry.setting
    if key[0] == "broadcast" and not study.broadcasts:
        raise InputError("The study has no broadcast antenna", mend="Add one first")
    if entry.key == "slots" and study.broadcasts[1:] and entry.title == "Time slots":
        raise InputError("These are the slots of all the broadcast antennas", mend="Change those of each antenna")
    if key[0] == "station" and key[-1] in _BY_THE_ANTENNAS and study.station.antennas:
        raise InputError(f"{entry.title} follows from the station's antennas", mend="Change the antennas instead")
    if not text and key[-1] in ("lat_deg", "lon_deg"):
        raise InputError(f"{entry.title} cannot be left out", mend="Type a value")


def _value(study: Study, entry: Entry, text: str) -> Any:
    """Return the value for the entry's setting."""
    declared = setting_at(entry.setting)
    assert declared
    if entry.field.kind in ("lat", "lon"):
        return round(parse_angle_deg(text, entry.field.kind), 9)
    value = parse_value(declared, text)
    if entry.key == "airport" and not (value := airport_code(text)):
        raise InputError(f"{text[:20]!r} is not an airport's code", mend="Give three or four letters or digits")
    if entry.key == "runway" and not (value := runway_designator(text)):
        raise InputError(f"{text[:20]!r} is not a runway's designator", mend="Write it like 08 or 17R")
    if entry.field.is_number and isinstance(value, int | float):
        entry.field.code(value)
    if entry.key == "ellipsoid_height_m" and isinstance(value, float):
        table = value_at(study, entry.setting[:-1])
        return round(value - float(undulation_m(table.lat_deg, table.lon_deg)), 4)
    return value


def _alignment_changes(study: Study, entry: Entry, text: str) -> dict[Key, Any]:
    """Return the alignment point, with the course and the distance that follow from it.

    A plain number is a difference from the threshold in degrees, and a text with a hemisphere is a coordinate.
    """
    owner = entry.setting[:-1]
    if not text:
        return {(*owner, name): None for name in ("fpap_lat_deg", "fpap_lon_deg", "fpap_m")}
    approach, is_lon = value_at(study, owner), entry.field.kind == "lon"
    threshold, point = (approach.lat_deg, approach.lon_deg), list(alignment_point(approach))
    if re.search("(?i)^[NSEW]|[NSEW]$", text):
        delta_deg = float(wrap_lon_deg(parse_angle_deg(text, "lon" if is_lon else "lat") - threshold[is_lon]))
    else:
        delta_deg = parse_number(text.removesuffix("°"), "," if "," in text else ".")
    entry.field.code(delta_deg)
    point[is_lon] = float(wrap_lon_deg(threshold[is_lon] + delta_deg))
    course_deg, distance_m = map(float, bearing_and_distance(*threshold, *point))
    values = {
        "fpap_lat_deg": round(point[0], 9), "fpap_lon_deg": round(point[1], 9),
        "course_deg": round(course_deg, 4), "fpap_m": round(distance_m, 1),
    }  # fmt: skip
    return {(*owner, name): value for name, value in values.items()}
