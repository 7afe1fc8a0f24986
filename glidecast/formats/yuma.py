"""YUMA almanacs."""

from __future__ import annotations

import math
import re
from datetime import datetime
from pathlib import Path

from glidecast.errors import InputError
from glidecast.geo.time_scales import WEEK_S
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
# First id, last id, system letter, and what to take off the id.
_ID_RANGES = (
    (1, 32, "G", 0),
    (38, 74, "R", 37),
    (75, 111, "E", 74),
    (120, 158, "S", 100),
    (193, 202, "J", 192),
)
_AGAIN = "Copy or download the almanac again"

_Record = tuple[int, dict[str, float]]  # The line on which it starts, and its values.


def is_yuma(text: str) -> bool:
    return bool(re.search(r"(?im)^\s*(id|prn|svid)\s*:\s*\d+\s+health\s*:", text[:20_000]))


def parse_yuma(text: str, file: str | Path, near: datetime | None = None) -> Almanac:
    """A 10-bit week is placed in the era nearest `near`."""
    records = _records(text, file)
    orbits: dict[str, Elements] = {}
    warnings = []
    for line, values in records:
        if missing := [name for name in _LINES if name not in values]:
            raise InputError(
                f"The record has no {missing[0]!r} line; the file may be cut off",
                file=file, place=f"line {line}", mend=_AGAIN,
            )  # fmt: skip
        if abs(values["week"] - records[0][1]["week"]) % 1024 not in (0, 1, 1023):
            raise InputError(
                f"The record is of week {values['week']:g}, the first one of week {records[0][1]['week']:g}; "
                "the file may be cut off",
                file=file, place=f"line {line}", mend=_AGAIN,
            )  # fmt: skip
        satellite = _satellite(int(values["ID"]))
        if satellite is None:
            warnings.append(f"{Path(file).name}: id {values['ID']:g} is of no known system and is left out.")
        elif satellite in orbits:
            raise InputError(
                f"{satellite} has a second record", file=file, place=f"line {line}", mend="Keep one of them"
            )
        else:
            orbits[satellite] = _elements(values, near)
    if not orbits:
        raise InputError("There is no almanac record of a known satellite", file=file, mend=_AGAIN)
    return Almanac(
        name=Path(file).name,
        format="YUMA almanac",
        satellites=tuple(orbits),
        epoch_gps_s=max(orbit.reference_gps_s for orbit in orbits.values()),
        elements=tuple(orbits.values()),
        warnings=tuple(warnings),
    )


def _records(text: str, file: str | Path) -> list[_Record]:
    records: list[_Record] = []
    open_header_line = 0
    for number, line in enumerate(text.split("\n"), 1):
        if line.lstrip().startswith("*") and "almanac" in line.lower():
            open_header_line = number
        label, colon, value = line.partition(":")
        label = re.sub("[^a-z]", "", label.lower())
        name = next((name for name, (starts, *_) in _LINES.items() if label.startswith(starts)), None)
        if not colon or name is None or line.lstrip().startswith(("*", "#")):
            continue
        if name == "ID":
            records.append((number, {}))
            open_header_line = 0
        if records and name in records[-1][1]:
            raise InputError("A record has no 'ID' line", file=file, place=f"line {number}", mend=_AGAIN)
        if records:
            records[-1][1][name] = _number(value, name, file, number)
    if open_header_line:
        raise InputError(
            "The file is cut off after a record's heading",
            file=file, place=f"line {open_header_line}", mend=_AGAIN,
        )  # fmt: skip
    return records


def _number(text: str, name: str, file: str | Path, line: int) -> float:
    _, low, high = _LINES[name]
    try:
        value = float(text.strip().upper().replace("D", "E"))
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise InputError(
            f"{name} is {text.strip()[:40]!r}, not a number from {low:g} to {high:g}",
            file=file, place=f"line {line}", mend=_AGAIN,
        )  # fmt: skip
    return value


def _satellite(number: int) -> str | None:
    for first, last, system, offset in _ID_RANGES:
        if first <= number <= last:
            return f"{system}{number - offset:02d}"
    return None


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
