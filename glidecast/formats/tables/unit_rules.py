"""The rules that find the unit of a column whose own heading states none."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from glidecast.formats.tables.rows import Heading
from glidecast.formats.tables.titles import HEIGHT_NAMES, Column, read_title

_VERTICAL_WORDS = {"ver", "vert", "vertical", "v", *HEIGHT_NAMES.split()}


class UnitColumn(NamedTuple):
    """A column whose cells are units. Its rules return the keys of the columns to which those units apply."""

    position: int
    subject: set[str]  # The other words of its heading, such as "elev" in "Elev unit".
    is_alone: bool  # Whether the table has no other column of units.
    fitting: Mapping[str, Heading]  # The columns of the right quantity, for which the user has chosen no unit.
    columns: Mapping[str, Column]


def names_its_column(units: UnitColumn) -> list[str] | None:
    """Apply "Elev unit" to the column "Elev"."""
    if not units.subject:
        return None
    return [
        key for key, heading in units.fitting.items() if units.subject <= set(read_title(heading.text).words)
    ] or None


def names_the_vertical(units: UnitColumn) -> list[str] | None:
    """Apply a column such as "uomDistVer" to all heights."""
    if units.subject and units.subject - {"dist", "val"} <= _VERTICAL_WORDS:
        return [key for key in units.fitting if units.columns[key].datum]
    return None


def follows_its_column(units: UnitColumn) -> list[str] | None:
    """Apply each of several unnamed columns of units to the column before it."""
    if units.subject or units.is_alone:
        return None
    return [key for key, heading in units.fitting.items() if heading.position == units.position - 1]


def serves_the_whole_table(units: UnitColumn) -> list[str] | None:
    """Apply a single unnamed column of units to the columns that state no unit, or to all if each states one."""
    if units.subject:
        return None
    return [key for key, heading in units.fitting.items() if not heading.unit] or list(units.fitting)


UNIT_COLUMN_RULES = (names_its_column, names_the_vertical, follows_its_column, serves_the_whole_table)


class BareColumn(NamedTuple):
    """A column of numbers with no unit, and what the rest of the file and the user say about units."""

    is_length: bool
    is_height: bool
    is_direction: bool  # Whether it is an angle other than latitude and longitude.
    chosen_height_unit: str | None
    height_units: set[str]  # The units in the headings of the table's heights.
    noted_units: set[str]  # The units that are mentioned above or below the table.


class Assumption(NamedTuple):
    unit: str
    reason: str = ""  # The end of a warning's sentence. With no reason, no warning is given.


def chosen_by_the_user(column: BareColumn) -> Assumption | None:
    return Assumption(column.chosen_height_unit) if column.is_height and column.chosen_height_unit else None


def other_heights_are_in_feet(column: BareColumn) -> Assumption | None:
    applies = column.is_length and "ft" in column.height_units and "m" not in column.height_units
    return Assumption("ft", "as the other heights are") if applies else None


def a_note_says_feet(column: BareColumn) -> Assumption | None:
    return Assumption("ft", "as a note in the file says") if column.is_length and "ft" in column.noted_units else None


def other_heights_are_mixed(column: BareColumn) -> Assumption | None:
    applies = column.is_length and "ft" in column.height_units
    return Assumption("m", "though other heights are in feet") if applies else None


def a_note_says_gon(column: BareColumn) -> Assumption | None:
    applies = column.is_direction and "gon" in column.noted_units
    return Assumption("gon", "as a note in the file says") if applies else None


ASSUMED_UNIT_RULES = (
    chosen_by_the_user,
    other_heights_are_in_feet,
    a_note_says_feet,
    other_heights_are_mixed,
    a_note_says_gon,
)
