"""Two-line element sets, with or without a line of names."""

from __future__ import annotations

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

from glidecast.formats.orbits.fields import COMMENT_MARKS, HEAD_CHARACTERS, Place, numbered_lines
from glidecast.formats.orbits.gnss_objects import ELEMENT_RANGES, navigation_satellites
from glidecast.orbits.mean_elements import ElementSet, MeanElements

# Fields are found by their shape, not their columns, since pasting often squeezes the spaces.
_CATALOGUE = r"([A-Z]\d{4}|\d{1,5})"  # A letter first is the Alpha-5 scheme.
_ANGLE = r"(\d{0,3}\.\d+)"
_FIRST = re.compile(rf"1 {_CATALOGUE} ?[UCS]? (?:\S+ )??(\d\d) ?(\d{{1,3}}\.\d+) \S+ \S+ \S+ (\d )?\d+")
_SECOND = re.compile(rf"2 {_CATALOGUE} {_ANGLE} {_ANGLE} (\d{{7}}) {_ANGLE} {_ANGLE} (\d\d?\.\d{{8}}) ?\d+")
_ELEMENT_LINE = re.compile(r"[12] [A-Z\d]\d{0,4}[UCS]?( |$)")
_MAX_OTHER_LINES = 1000


def is_tle(text: str) -> bool:
    return any(_FIRST.fullmatch(_tidy(line)) for line in text[:HEAD_CHARACTERS].split("\n"))


def parse_tle(text: str, file: str | Path, near: datetime | None = None) -> MeanElements:
    lines = ((Place.line(file, number), _tidy(line)) for number, line in numbered_lines(text))
    rest = (line for line in lines if not line[1].startswith(COMMENT_MARKS))
    element_sets: list[ElementSet] = []
    name, name_place = "", None
    for count, (place, line) in enumerate(rest):
        if count > 2 * len(element_sets) + _MAX_OTHER_LINES:
            raise place.error("Most lines up to here do not belong to element sets", "Keep only the names and elements")
        if _ELEMENT_LINE.match(line):
            first = _checked(_FIRST, place, line, "first")
            second_place, second_line = next(rest, (place, ""))
            second = _checked(_SECOND, second_place, second_line, "second")
            element_sets.append(_element_set(name, first, second, second_place))
            name, name_place = "", None
        else:
            name, name_place = line.removeprefix("0 ")[:80], place
    if name_place:
        raise name_place.error(f"No elements follow {name!r}; the file may be cut off")
    return navigation_satellites(element_sets, file, "two-line elements", near)


def _tidy(line: str) -> str:
    return " ".join(line.upper().replace("−", "-").split())


def _checked(pattern: re.Pattern[str], place: Place, line: str, which: str) -> re.Match[str]:
    match = pattern.fullmatch(line)
    if not match:
        raise place.error(f"The {which} line of an element set is missing, damaged or cut off")
    if (sum(int(mark) for mark in line[:-1] if mark.isdecimal()) + line.count("-")) % 10 != int(line[-1]):
        raise place.error("The line does not match its checksum, the last digit")
    return match


def _element_set(name: str, first: re.Match[str], second: re.Match[str], place: Place) -> ElementSet:
    catalogue, year, day, theory = first.groups()
    if second[1] != catalogue:
        raise place.error(f"The first line is of object {catalogue}, the second of {second[1]}")
    if theory == "4 ":
        raise place.error(
            "The elements are for SGP4-XP, which Glidecast does not support", "Use elements made for ordinary SGP4"
        )
    new_year = datetime(int(year) + (2000 if int(year) < 57 else 1900), 1, 1, tzinfo=UTC)
    epoch = new_year + timedelta(days=place.number(day, "The epoch's day", 0, 367) - 1)
    inclination, node, eccentricity, perigee, anomaly, motion = second.groups()[1:]
    words = (motion, f".{eccentricity}", inclination, node, perigee, anomaly)
    values = (place.number(word, key, *ELEMENT_RANGES[key]) for word, key in zip(words, ELEMENT_RANGES, strict=True))
    return ElementSet(name, catalogue.lstrip("0"), epoch, *values)
