"""The rules that decide what a table holds. `inspect`, Import and a study all use them, so that they agree."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from glidecast.formats.places.columns.horizon_columns import HORIZON_COLUMNS, HORIZON_NEEDS
from glidecast.formats.places.columns.obstacle_signs import looks_like_obstacles, says_obstacles
from glidecast.formats.places.columns.vocabulary import (
    BEARING_NAMES,
    COLUMNS,
    NEEDS,
)
from glidecast.formats.rules import first_answer
from glidecast.formats.tables.cells import Sheet
from glidecast.formats.tables.choices import IGNORE, TableChoices, TableKind
from glidecast.formats.tables.columns import Header, find_header
from glidecast.formats.tables.layout import recognised
from glidecast.formats.tables.titles import read_title


def place_header(sheets: Sequence[Sheet], choices: TableChoices) -> Header | None:
    """Return the header of a table that has a position in each row, or None if there is no such table."""
    return find_header(sheets, COLUMNS["points"], NEEDS, choices)


class TableEvidence:
    """A table's header, read in turn as each kind of table. Its rules return the table's kind."""

    def __init__(self, header: Header, choices: TableChoices, file: str | Path) -> None:
        ignored = choices._replace(columns=tuple(pair for pair in choices.columns if pair[1] == IGNORE), units=())
        self.header, self.file_name = header, Path(file).name
        self.layouts = {kind: header.layout(columns, ignored, None) for kind, columns in COLUMNS.items()}
        self.told = {key for _, key in choices.columns}

    def has_any(self, kind: TableKind, *keys: str) -> bool:
        """Return whether a heading or the user gives any of these columns, if the table is read as this kind."""
        return any(key in self.layouts[kind].headings or key in self.told for key in keys)

    def name_of(self, kind: TableKind, key: str) -> str | None:
        """Return the plain name in the heading of this column, or None if the table has no such heading."""
        heading = self.layouts[kind].headings.get(key)
        return read_title(heading.text).name if heading else None


def is_surveyed_from_one_place(table: TableEvidence) -> TableKind | None:
    """Recognise a horizon from an instrument that repeats its own position in each row."""
    keys, layout = {key for key, _ in recognised(table.header.titles, HORIZON_COLUMNS)}, table.layouts["points"]
    places = [key for key in ("lat", "lon", "position", "x", "y", "easting", "northing") if key in layout.headings]
    is_fixed = len(table.header.sample) > 1 and all(len(set(layout.texts(key))) <= 1 for key in places)
    return "horizon" if is_fixed and any(need <= keys for need in HORIZON_NEEDS) else None


def is_said_to_be_obstacles(table: TableEvidence) -> TableKind | None:
    is_said = says_obstacles(table.layouts["obstacles"], table.header.sheet.name) or "top" in table.told
    return "obstacles" if is_said else None


def joins_its_rows_into_paths(table: TableEvidence) -> TableKind | None:
    names_paths = "path" in table.told or table.name_of("paths", "path") not in (None, "approach")
    return "paths" if names_paths or table.has_any("paths", "order", "turn") else None


def has_a_course(table: TableEvidence) -> TableKind | None:
    """Recognise approaches. A mere bearing counts as a course only in a table that also speaks of runways."""
    if not table.has_any("approaches", "course", "magnetic"):
        return None
    is_bearing = table.name_of("approaches", "course") in BEARING_NAMES.split() and "course" not in table.told
    names_threshold = re.search(r"(?i)\b(thr|ltp)", " ".join(table.header.titles))
    is_runway = names_threshold or table.has_any("approaches", "runway", "gpa", "tch")
    return "approaches" if is_runway or not is_bearing else None


def names_horizon_files(table: TableEvidence) -> TableKind | None:
    return "sites" if table.has_any("sites", "horizon_file") else None


def has_antenna_heights(table: TableEvidence) -> TableKind | None:
    """Recognise sites by a height above the ground, if a heading or the file's name speaks of antennas or sites."""
    mast = table.layouts["sites"].headings.get("above_ground")
    if mast is None:
        return None
    names_sites = table.name_of("sites", "name") in ("site", "sitename", "candidate")
    is_of_sites = names_sites or re.search("(?i)site|candid", table.file_name)
    return "sites" if is_of_sites or re.search(r"(?i)ant|mast|pole", mast.text) else None


def resembles_obstacles(table: TableEvidence) -> TableKind | None:
    around = f"{table.file_name} {table.header.around}"
    return "obstacles" if looks_like_obstacles(table.layouts["obstacles"], around) else None


KIND_RULES = (
    is_surveyed_from_one_place,
    is_said_to_be_obstacles,
    joins_its_rows_into_paths,
    has_a_course,
    names_horizon_files,
    has_antenna_heights,
    resembles_obstacles,
)


def kind_of(header: Header, choices: TableChoices, file: str | Path) -> TableKind:
    """Return the kind that the user chose, or else the kind that the rules find. Any other table holds points."""
    return choices.kind or first_answer(KIND_RULES, TableEvidence(header, choices, file)) or "points"
