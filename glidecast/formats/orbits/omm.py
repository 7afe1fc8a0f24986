"""Orbit Mean-Elements Messages, as JSON, XML, CSV or KVN (lines of KEY = value)."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from glidecast.formats.orbits.fields import COMMENT_MARKS, HEAD_CHARACTERS, Place, numbered_lines, xml_records
from glidecast.formats.orbits.gnss_objects import ELEMENT_RANGES, navigation_satellites
from glidecast.formats.tables.cells import TextSheet
from glidecast.formats.xml_tree import parse_tree
from glidecast.orbits.mean_elements import ElementSet, MeanElements

# What SGP4 presumes, where a message states it.
_PRESUMED = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "TLE"), "REF_FRAME": ("TEME",), "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",), "EPHEMERIS_TYPE": ("0", "2", "3", "SGP4", "SDP4"),
}  # fmt: skip
_EPOCH = re.compile(
    r"(\d{4})[-/](?:(\d\d?)[-/](\d\d?)|(\d{3}))[T ](\d\d?):(\d\d):(\d\d(?:[.,]\d+)?) ?(?:Z|UTC|\+00:?00)?"
)
_MIN_MOTION_DECIMALS = 5  # Rounding to these moves a satellite by up to 1 km a day.

_Message = tuple[Place, dict[str, str]]


def is_omm(text: str) -> bool:
    return bool(re.search(r"(?i)mean[ _-]?motion", head := text[:HEAD_CHARACTERS]) and re.search(r"(?i)epoch", head))


def parse_omm(text: str, file: str | Path, near: datetime | None = None) -> MeanElements:
    head = text[:HEAD_CHARACTERS].lstrip()
    if head.startswith("<"):
        layout, messages = "XML", xml_records(parse_tree(text, file), "segment", file)
    elif re.match(r"\[\s*\{|\{", head):
        layout, messages = "JSON", list(_json_messages(text, file))
    elif re.search(r"(?i)mean_motion[ \t]*=", head):
        layout, messages = "KVN", _kvn_messages(text, file)
    else:
        layout, messages = "CSV", list(_csv_messages(text, file))
    element_sets = [_element_set(place, fields) for place, fields in messages]
    motions = [element_set.revolutions_per_day for element_set in element_sets]
    if motions and all(round(motion, _MIN_MOTION_DECIMALS - 1) == motion for motion in motions):
        raise messages[0][0].error(
            f"MEAN_MOTION has fewer than {_MIN_MOTION_DECIMALS} decimals, too few for an orbit",
            "A spreadsheet may have rounded it: use the file as it was downloaded",
        )
    return navigation_satellites(element_sets, file, f"OMM ({layout})", near)


def _json_messages(text: str, file: str | Path) -> Iterator[_Message]:
    try:
        content = json.loads(text, parse_int=str, parse_float=str)
    except (json.JSONDecodeError, RecursionError) as error:
        raise Place.line(file, getattr(error, "lineno", 1)).error("The JSON is damaged or cut off") from None
    for number, item in enumerate(content if isinstance(content, list) else [content], 1):
        fields = item.items() if isinstance(item, dict) else ()
        yield (
            Place(file, f"record {number}"),
            {_key(key): value for key, value in fields if isinstance(value, str)},
        )


def _kvn_messages(text: str, file: str | Path) -> list[_Message]:
    messages: list[_Message] = []
    for number, line in numbered_lines(text):
        label, equals, value = line.partition("=")
        key = _key(label)
        if not equals or key.startswith("COMMENT"):
            continue
        if not messages or key in messages[-1][1]:
            messages.append((Place.line(file, number), {}))
        messages[-1][1][key] = value.partition("[")[0].strip()  # A unit can follow in brackets.
    # A message is whole only if something follows its elements: a number cut short still reads as a number.
    if messages and next(reversed(messages[-1][1])) in ELEMENT_RANGES and not text.endswith("\n"):
        raise messages[-1][0].error("The file ends among the elements of this message; it may be cut off")
    return messages


def _csv_messages(text: str, file: str | Path) -> Iterator[_Message]:
    sheets = (TextSheet(text, separator, file) for separator in ",;\t|")
    headed = ((sheet, row) for sheet in sheets for row in sheet.head() if "MEAN_MOTION" in map(_key, row.texts))
    sheet, header = next(headed, (None, None))
    if sheet is None or header is None:
        raise Place.line(file, 1).error("There is no header row with a column MEAN_MOTION")
    keys = list(map(_key, header.texts))
    while not keys[-1]:
        keys.pop()
    for row in sheet.rows(header):
        place = Place(file, row.place)
        if row.texts == header.texts or row.texts[0].startswith(COMMENT_MARKS):
            continue
        if len(row.texts) < len(keys) or any(row.texts[len(keys) :]):
            raise place.error(f"The row has {len(row.texts)} cells and the header {len(keys)}; the file may be cut off")
        yield place, dict(zip(keys, row.texts, strict=False))


def _key(label: str) -> str:
    """Return a keyword as the standard spells it, without a unit in brackets."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.split(r"[(\[]", label[:100])[0])
    return "_".join(re.findall(r"[A-Z\d]+", words.upper()))


def _element_set(place: Place, fields: dict[str, str]) -> ElementSet:
    if missing := [key for key in ("EPOCH", *ELEMENT_RANGES) if not fields.get(key)]:
        raise place.error(f"The record has no {missing[0]}; the file may be cut off")
    for key, allowed in _PRESUMED.items():
        if fields.get(key) and fields[key].upper().removesuffix(".0") not in allowed:
            raise place.error(f"{key} is {fields[key][:40]!r}, not {allowed[0]}", "Use elements made for SGP4")
    name = " ".join(fields.get("OBJECT_NAME", "").split())[:80]
    catalogue_number = fields.get("NORAD_CAT_ID") or fields.get("OBJECT_ID") or name or place.where
    values = (place.number(fields[key].removesuffix("°"), key, *limits) for key, limits in ELEMENT_RANGES.items())
    return ElementSet(name, catalogue_number[:40], _epoch(place, fields["EPOCH"]), *values)


def _epoch(place: Place, text: str) -> datetime:
    match = _EPOCH.fullmatch(text.strip().upper())
    if not match:
        raise place.error(
            f"EPOCH is {text[:40]!r}, not a UTC time with seconds such as 2026-11-14T02:37:42.19",
            "A spreadsheet may have changed it: use the file as it was downloaded",
        )
    year, month, day, day_of_year, hour, minute, second = match.groups()
    time = place.calendar_time([year, month or "1", day or "1", hour, minute, second.replace(",", ".")])
    return time + timedelta(days=place.number(day_of_year or "1", "The epoch's day", 1, 366) - 1)
