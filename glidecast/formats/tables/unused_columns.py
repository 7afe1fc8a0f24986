"""The rules that decide whether a column that is not used could change a position, a height or a unit."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from glidecast.formats.tables.titles import UNIT_WORDS, read_title
from glidecast.geo.notation import LENGTH_UNITS_M

# A column with such a word describes a value, and does not change it.
HARMLESS_WORDS = """accuracy acc resolution res precision confidence error sigma sd std rms tolerance date time source
    sun id name remark remarks note notes comment comments file undulation geoid separation"""


class Telling(NamedTuple):
    """The words that show an unused column to be important, or to be harmless, in one kind of table."""

    words: str
    harmless: str = ""
    refuses: bool = True  # A map has attributes of all sorts, so there such a column gives only a warning.


class UnusedColumn(NamedTuple):
    """A column that is not used. Its rules return whether it could matter."""

    position: int
    heading: str
    values: Sequence[str]
    telling: Telling
    wants_height: bool  # Whether this kind of table can hold heights.
    has_height: bool

    @property
    def words(self) -> set[str]:
        title = read_title(self.heading)
        return {*title.words, title.name}


def has_numbers(values: Sequence[str]) -> bool:
    """Return whether any of the cells starts with a number."""
    return any(re.match(r"[-+−]?[.,]?\d", text) for text in values)


def only_describes_a_value(column: UnusedColumn) -> bool | None:
    return False if column.words & {*HARMLESS_WORDS.split(), *column.telling.harmless.split()} else None


def names_a_unit_or_hemisphere(column: UnusedColumn) -> bool | None:
    return True if column.words & {*UNIT_WORDS, "hemisphere", "hem", "ns", "ew"} else None


def has_no_heading(column: UnusedColumn) -> bool | None:
    """Count letters of hemispheres and numbers as important, unless the numbers only count the rows."""
    if column.heading:
        return None
    counts_rows = column.position == 0 and all(text.isdigit() for text in column.values)
    is_letter = all(text.upper() in ("N", "S", "E", "W") for text in column.values)
    return is_letter or (has_numbers(column.values) and not counts_rows)


def is_a_length_where_no_height_is_read(column: UnusedColumn) -> bool | None:
    return False if read_title(column.heading).unit in LENGTH_UNITS_M and not column.wants_height else None


def may_be_a_height(column: UnusedColumn) -> bool | None:
    title = read_title(column.heading)
    is_like_height = title.datum or (not column.has_height and title.unit in LENGTH_UNITS_M)
    return has_numbers(column.values) if column.wants_height and is_like_height else None


def has_a_telling_word(column: UnusedColumn) -> bool | None:
    return has_numbers(column.values) if column.words & set(column.telling.words.split()) else None


UNUSED_COLUMN_RULES = (
    only_describes_a_value,
    names_a_unit_or_hemisphere,
    has_no_heading,
    is_a_length_where_no_height_is_read,
    may_be_a_height,
    has_a_telling_word,
)
