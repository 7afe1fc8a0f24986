"""YUMA almanacs."""

from __future__ import annotations

import math
import re
from datetime import datetime
from pathlib import Path

from glidecast.formats.orbits.fields import HEAD_CHARACTERS, Place, almanac_of, numbered_lines
from glidecast.geo.time_scales import WEEK_S, gps_s_to_utc
from glidecast.orbits.almanac import EARTH_RATE_RAD_S, Almanac, Elements, full_week

# Our name for each line, how its label starts (lower case, letters only), and its plausible range.
_LINES = {
    "ID": (("id", "prn", "svid"), 1, 255),
    "Health": (("health",), 0, 511),
    "Eccentricity": (("ecc",), 0, 0.5),
    "Time of Applicability": (("timeofapp", "toa"), 0, WEEK_S),
    "Orbital Inclination": (("orbitalinc", "inc"), -math.pi, math.pi),
    "Rate of Right Ascen": (("rateofright",), -1e-6, 1e-6),
    "SQRT(A)": (("sqrt",), 4000, 7000),
    "Right Ascen": (("rightasc",), -7, 7),
    "Argument of Perigee": (("argumentof",), -7, 7),
    "Mean Anom": (("meananom",), -7, 7),
    "week": (("week",), 0, 9999),
}

_Record = tuple[Place, dict[str, float]]  # Where it starts, and its values.


def is_yuma(text: str) -> bool:
    return bool(re.search(r"(?i)\b(id|prn|svid)\s*:\s*\d+\s+health\s*:", text[:HEAD_CHARACTERS]))


def parse_yuma(text: str, file: str | Path, near: datetime | None = None) -> Almanac:
    """Return the almanac in a YUMA file. A 10-bit week is placed in the era nearest `near`."""
    records = _records(text, file)
    for place, values in records:
        if missing := [name for name in _LINES if name not in values]:
            raise place.error(f"The record has no {missing[0]!r} line; the file may be cut off")
        if abs(values["week"] - records[0][1]["week"]) % 1024 not in (0, 1, 1023):
            raise place.error(
                f"The record is of week {values['week']:g}, the first one of week {records[0][1]['week']:g}; "
                "the file may be cut off"
            )
    orbits: list[tuple[Place, int, Elements]] = []
    for place, values in records:
        orbits.append((place, int(values["ID"]), _elements(values, near)))
        near = gps_s_to_utc(orbits[0][2].reference_gps_s)  # All records are of the first one's era.
    return almanac_of(orbits, file, "YUMA almanac")


def _records(text: str, file: str | Path) -> list[_Record]:
    records: list[_Record] = []
    open_heading = None
    for number, line in numbered_lines(text):
        place = Place.line(file, number)
        if line.lstrip().startswith("*") and "almanac" in line.lower():
            open_heading = place
        label, colon, value = line.partition(":")
        label = re.sub("[^a-z]", "", label.lower())
        name = next((name for name, (starts, *_) in _LINES.items() if label.startswith(starts)), None)
        if not colon or name is None or line.lstrip().startswith(("*", "#")):
            continue
        if name == "ID":
            records.append((place, {}))
            open_heading = None
        if records and name in records[-1][1]:
            raise place.error("A record has no 'ID' line")
        if records:
            records[-1][1][name] = place.number(value, name, *_LINES[name][1:])
    if open_heading:
        raise open_heading.error("The file is cut off after a record's heading")
    return records


def _elements(values: dict[str, float], near: datetime | None) -> Elements:
    second_of_week_s = values["Time of Applicability"]
    return Elements(
        reference_gps_s=full_week(int(values["week"]), second_of_week_s, near) * WEEK_S + second_of_week_s,
        semi_major_axis_m=values["SQRT(A)"] ** 2,
        eccentricity=values["Eccentricity"],
        inclination_rad=values["Orbital Inclination"],
        node_longitude_rad=values["Right Ascen"] - EARTH_RATE_RAD_S * second_of_week_s,
        node_rate_rad_s=values["Rate of Right Ascen"],
        perigee_rad=values["Argument of Perigee"],
        mean_anomaly_rad=values["Mean Anom"],
        healthy=values["Health"] == 0,
    )
