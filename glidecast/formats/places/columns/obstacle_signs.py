"""The rules that decide whether a table, or a layer of a map, is a list of obstacles."""

from __future__ import annotations

import re
from typing import NamedTuple

from glidecast.formats.places.columns.vocabulary import OBSTACLE_HEIGHTS, OBSTACLE_TYPES, SAYS_OBSTACLE
from glidecast.formats.rules import first_answer
from glidecast.formats.tables.layout import Layout
from glidecast.formats.tables.titles import read_title


class ObstacleEvidence(NamedTuple):
    """A table that may list obstacles. Its rules return whether it does."""

    layout: Layout  # The table, read with the columns of obstacles.
    around: str  # The file's name, and any text beside the table.


def has_outlines(table: ObstacleEvidence) -> bool | None:
    texts = table.layout.texts("wkt")
    return any(re.match(r"(?i)(SRID=\d+;)?(MULTI)?(POLYGON|LINE)", text) for text in texts) or None


def has_no_heights(table: ObstacleEvidence) -> bool | None:
    return None if table.layout.headings.keys() & (OBSTACLE_HEIGHTS.keys() - {"type", "width"}) else False


def is_described_as_obstacles(table: ObstacleEvidence) -> bool | None:
    return True if SAYS_OBSTACLE.search(table.around) else None


def has_height_and_elevation(table: ObstacleEvidence) -> bool | None:
    """Recognise two heights. Most people mean the same by "height" and "altitude", so that pair does not count."""
    headings = table.layout.headings
    has_top = "top" in headings and read_title(headings["top"].text).name not in ("altitude", "alt", "z")
    return True if "above_ground" in headings and ("ground" in headings or has_top) else None


def has_a_radius(table: ObstacleEvidence) -> bool | None:
    return True if "radius" in table.layout.headings else None


def states_heights_above_ground(table: ObstacleEvidence) -> bool | None:
    heading = table.layout.headings.get("above_ground")
    return True if heading and read_title(heading.text).datum else None


def has_bearing_and_distance(table: ObstacleEvidence) -> bool | None:
    words = {word for title in table.layout.titles for word in read_title(title).words}
    return True if words & {"bearing", "brg", "azimuth"} and words & {"distance", "dist", "range"} else None


def names_types_of_obstacle(table: ObstacleEvidence) -> bool | None:
    """Recognise words such as "mast" in over a quarter of the types, or in most of the names."""
    types, names = table.layout.texts("type"), table.layout.texts("name")
    typed, named = (sum(bool(OBSTACLE_TYPES.search(text)) for text in texts) for texts in (types, names))
    return typed > len(types) / 4 or (len(set(names)) > 2 and named > 0.6 * len(names)) or None


OBSTACLE_RULES = (
    has_outlines,
    has_no_heights,
    is_described_as_obstacles,
    has_height_and_elevation,
    has_a_radius,
    states_heights_above_ground,
    has_bearing_and_distance,
    names_types_of_obstacle,
)


def says_obstacles(layout: Layout, layer: str = "") -> bool:
    """Return whether a heading, or the name of the sheet or layer, says outright that these are obstacles."""
    return bool(SAYS_OBSTACLE.search(" ".join([*layout.titles, layer])))


def looks_like_obstacles(layout: Layout, around: str) -> bool:
    """Return whether the rules take the table for a list of obstacles. See ObstacleEvidence for the arguments."""
    return bool(first_answer(OBSTACLE_RULES, ObstacleEvidence(layout, around)))
