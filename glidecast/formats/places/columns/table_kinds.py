"""What a table is of. `inspect`, Import and a study all ask here, so they agree."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from glidecast.formats.places.columns.horizon_columns import HORIZON_COLUMNS, HORIZON_NEEDS
from glidecast.formats.places.columns.vocabulary import (
    BEARING_NAMES,
    COLUMNS,
    NEEDS,
    OBSTACLE_HEIGHTS,
    OBSTACLE_TYPES,
    SAYS_OBSTACLE,
)
from glidecast.formats.tables.cells import Sheet
from glidecast.formats.tables.choices import IGNORE, TableChoices, TableKind
from glidecast.formats.tables.columns import Header, find_header
from glidecast.formats.tables.layout import Layout, recognised
from glidecast.formats.tables.titles import read_title


def place_header(sheets: Sequence[Sheet], choices: TableChoices) -> Header | None:
    """Of a table with a position in each row."""
    return find_header(sheets, COLUMNS["points"], NEEDS, choices)


def kind_of(header: Header, choices: TableChoices, file: str | Path) -> TableKind:
    if choices.kind:
        return choices.kind
    ignored = choices._replace(columns=tuple(pair for pair in choices.columns if pair[1] == IGNORE), units=())
    layouts = {kind: header.layout(columns, ignored, None) for kind, columns in COLUMNS.items()}
    told = {key for _, key in choices.columns}
    found = {kind: layout.headings.keys() | told for kind, layout in layouts.items()}
    if _is_survey_from_one_place(header, layouts["points"]):
        return "horizon"
    if says_obstacles(layouts["obstacles"], header.sheet.name) or "top" in told:
        return "obstacles"
    path = layouts["paths"].headings.get("path")
    if {"order", "turn"} & found["paths"] or "path" in told or (path and read_title(path.text).name != "approach"):
        return "paths"
    course = layouts["approaches"].headings.get("course")
    is_runway = {"runway", "gpa", "tch"} & found["approaches"] or re.search(r"(?i)\b(thr|ltp)", " ".join(header.titles))
    is_bearing = course is None or read_title(course.text).name in BEARING_NAMES.split()
    if {"course", "magnetic"} & found["approaches"] and (is_runway or not is_bearing or "course" in told or not course):
        return "approaches"
    mast, name = layouts["sites"].headings.get("above_ground"), layouts["sites"].headings.get("name")
    of_sites = name and read_title(name.text).name in ("site", "sitename", "candidate")
    names_mast = mast and re.search(r"(?i)ant|mast|pole", mast.text)
    if (
        "horizon_file" in found["sites"]
        or names_mast
        or (mast and (of_sites or re.search("(?i)site|candid", Path(file).name)))
    ):
        return "sites"
    return "obstacles" if looks_like_obstacles(layouts["obstacles"], f"{Path(file).name} {header.around}") else "points"


def says_obstacles(layout: Layout, layer: str = "") -> bool:
    """Beyond doubt: by a heading, or by the name of its sheet or layer."""
    return bool(SAYS_OBSTACLE.search(" ".join([*layout.titles, layer])))


def looks_like_obstacles(layout: Layout, around: str) -> bool:
    """`layout` is by the columns of obstacles, and `around` is the file's name and any text beside the table."""
    keys, tall = layout.headings.keys(), layout.headings.get("above_ground")
    if any(re.match(r"(?i)(SRID=\d+;)?(MULTI)?(POLYGON|LINE)", text) for text in layout.texts("wkt")):
        return True
    if not keys & OBSTACLE_HEIGHTS.keys() - {"type", "width"}:
        return False
    top = layout.headings.get("top")
    # "Height" and "altitude" are one thing to most people; "height" and "elevation" are two to a surveyor.
    has_both = tall and ("ground" in keys or (top and read_title(top.text).name not in ("altitude", "alt", "z")))
    if SAYS_OBSTACLE.search(around) or has_both or "radius" in keys or (tall and read_title(tall.text).datum):
        return True
    words = {word for title in layout.titles for word in read_title(title).words}
    if words & {"bearing", "brg", "azimuth"} and words & {"distance", "dist", "range"}:
        return True
    types, names = layout.texts("type"), layout.texts("name")
    typed, named = (sum(bool(OBSTACLE_TYPES.search(text)) for text in texts) for texts in (types, names))
    return typed > len(types) / 4 or (len(set(names)) > 2 and named > 0.6 * len(names))


def _is_survey_from_one_place(header: Header, layout: Layout) -> bool:
    """Some instruments repeat their own position in each row of a horizon."""
    keys = {key for key, _ in recognised(header.titles, HORIZON_COLUMNS)}
    places = [key for key in ("lat", "lon", "position", "x", "y", "easting", "northing") if key in layout.headings]
    is_fixed = len(header.sample) > 1 and all(len(set(layout.texts(key))) <= 1 for key in places)
    return is_fixed and any(need <= keys for need in HORIZON_NEEDS)
