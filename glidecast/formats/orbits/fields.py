"""What the readers of orbit files share: numbers, times, satellite ids, and errors with a place."""

from __future__ import annotations

import math
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from glidecast.formats.xml_tree import place_of
from glidecast.geo.time_scales import GPS_EPOCH, full_year, utc_to_gps_s
from glidecast.orbits.almanac import Almanac, Elements
from glidecast.orbits.wording import listed
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code

# What a format is recognised from.
HEAD_CHARACTERS = 20_000
BEIDOU_BEHIND_GPS_S = 14.0
COMMENT_MARKS = ("#", "```")  # Pasted text can bring the second along.

# First id, last id, system letter, and what to take off the id.
_ID_RANGES = (
    (1, 32, "G", 0),
    (38, 74, "R", 37),
    (75, 111, "E", 74),
    (120, 158, "S", 100),
    (193, 202, "J", 192),
)


class Place(NamedTuple):
    """A line or a record of an orbit file."""

    file: str | Path
    where: str = ""

    @classmethod
    def line(cls, file: str | Path, number: int) -> Place:
        return cls(file, f"line {number}")

    def error(self, problem: str, mend: str = "Copy or download the file again") -> InputError:
        return InputError(problem, file=self.file, place=self.where, mend=mend)

    def number(self, text: str, name: str, low: float, high: float) -> float:
        """Return the number in a text. Fortran's D exponents, a decimal comma and a typeset minus are all read."""
        try:
            value = float(text.upper().replace("D", "E").replace(",", ".").replace("−", "-"))
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            raise self.error(f"{name} is {text.strip()[:40]!r}, not a number from {low:g} to {high:g}")
        return value

    def calendar_time(self, fields: Iterable[str]) -> datetime:
        """Return the time for a year, month, day, hour, minute and second, as a clock shows them."""
        words = list(fields)
        try:
            year, month, day, hour, minute = map(int, words[:5])
            year = full_year(year)
            if 1980 <= year < 2200 and 0 <= (second := float(words[5])) <= 61:
                return datetime(year, month, day, hour, minute, tzinfo=UTC) + timedelta(seconds=second)
        except (ValueError, IndexError, OverflowError):
            pass
        raise self.error(f"{' '.join(words)[:40]!r} is not a date and time")


def clock_to_gps_s(clock: datetime, system: str) -> float:
    """Return the GPS time in seconds for a reading of a system's clock. The system is named as in SP3."""
    if system in ("UTC", "GLO"):
        return utc_to_gps_s(clock)
    return (clock - GPS_EPOCH).total_seconds() + {"BDT": BEIDOU_BEHIND_GPS_S, "TAI": -19.0}.get(system, 0.0)


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """Return the lines that are not blank, each with its number."""
    return [(number, line.rstrip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]


def xml_records(root: Element, tag: str, file: str | Path) -> list[tuple[Place, dict[str, str]]]:
    """Return, for each element with this tag, its place and the texts of all the elements within it."""
    return [
        (Place(file, place_of(record)), {inner.tag: (inner.text or "").strip() for inner in record.iter()})
        for record in root.iter(tag)
    ]


def satellite_of_id(number: int) -> str | None:
    """Return the satellite's name for an id in the numbering that YUMA and SEM almanacs use for all systems."""
    for first, last, system, offset in _ID_RANGES:
        if first <= number <= last:
            return f"{system}{number - offset:02d}"
    return None


def almanac_of(records: Iterable[tuple[Place, str | int, Elements]], file: str | Path, format: str) -> Almanac:
    """Return an almanac of the records. Each has a satellite's name, or an id as in `satellite_of_id`."""
    name = Path(file).name
    orbits: dict[str, Elements] = {}
    unknown = []
    for place, identity, elements in records:
        satellite = satellite_of_id(identity) if isinstance(identity, int) else identity
        if satellite is None:
            unknown.append(str(identity))
        elif satellite in orbits:
            raise place.error(f"{satellite} has a second record", "Keep only one of the records")
        else:
            orbits[satellite] = elements
    if not orbits:
        raise Place.line(file, 1).error("There is no almanac record of a known satellite")
    warnings = (
        [Doubt(Code.INPUT_LEFT_OUT, f"{name}: these ids are of no known system and are left out: {listed(unknown)}.")]
        if unknown
        else []
    )
    if odd := [
        name for name, orbit in orbits.items() if name[0] == "G" and abs(orbit.semi_major_axis_m - 26.56e6) > 5e5
    ]:
        warnings.append(
            Doubt(
                Code.INPUT_DOUBTFUL,
                f"{name}: {listed(odd)} count as GPS by their ids, but are not in GPS orbits. "
                "Ids 38 to 74 stand for GLONASS, and 75 to 111 for Galileo.",
                "orbits.sources",
            )
        )
    return Almanac(
        name=name,
        format=format,
        satellites=tuple(orbits),
        epoch_gps_s=max(orbit.reference_gps_s for orbit in orbits.values()),
        elements=tuple(orbits.values()),
        warnings=tuple(warnings),
    )
