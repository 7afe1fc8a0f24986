"""The sea, from OpenStreetMap's coastlines, which have the land on their left and the sea on their right."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from glidecast.formats.places.airfield_map import Shape

# Where the extent of a map is not known, a coastline is trusted only so far to each side. It is about 2 km.
_TRUSTED_DEG = 0.02
# Each side of a line is tested at this distance from it, which is about 1 cm.
_ASIDE_DEG = 1e-7
_AGREEMENT = 0.9


class Coast(NamedTuple):
    sea: Shape
    known: Shape  # Within this area, the coastlines tell the sea from the land.
    is_whole: bool  # It is false if a coastline ends within the map, or if the coastlines contradict each other.


def coast_of(coastlines: Sequence[Shape], frame: Shape | None) -> Coast:
    """Return the sea that the coastlines bound within `frame`, the box of which the map is an extract."""
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(coastlines), directed=True))
    loose_ends = [end for line in lines for end in line.boundary.geoms]
    is_cut = frame is not None and any(frame.contains(end) for end in loose_ends)
    if frame is None or is_cut:
        # Flat ends make each loose end of a line touch the edge of this band, so that the line divides it.
        bands = shapely.buffer(shapely.simplify(lines, _TRUSTED_DEG / 100), _TRUSTED_DEG, cap_style="flat")
        frame = shapely.union_all(bands).buffer(-_TRUSTED_DEG / 100)
        links = [shapely.shortest_line(end, frame.boundary) for end in loose_ends if frame.contains(end)]
        dividers = [*lines, *map(_a_little_longer, links)]
    else:
        dividers = list(lines)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all([frame.boundary, *dividers]))))
    faces = faces[shapely.contains(frame, shapely.point_on_surface(faces))]
    on_the_right, on_the_left = (_lengths_beside(faces, lines, side) for side in (1, -1))
    total = on_the_right + on_the_left
    is_sea, is_land = on_the_right > _AGREEMENT * total, on_the_left > _AGREEMENT * total
    is_whole = not is_cut and bool((is_sea | is_land | (total == 0)).all())
    return Coast(shapely.union_all(faces[is_sea]), shapely.union_all(faces[is_sea | is_land]), is_whole)


def _a_little_longer(link: Shape) -> Shape:
    """Return a straight line that goes on past its end, so that it crosses the edge that it touched."""
    start, end = shapely.get_coordinates(link)
    return shapely.linestrings([start, end + (end - start) * 1e-3])


def _lengths_beside(faces: Shape, lines: Shape, side: int) -> Shape:
    """Return, for each face, the length of coastline that has it on the right (side 1) or on the left (side -1)."""
    corners, owner = shapely.get_coordinates(shapely.segmentize(lines, _TRUSTED_DEG / 10), return_index=True)
    steps = np.diff(corners, axis=0)
    lengths = np.hypot(*steps.T)
    real = (np.diff(owner) == 0) & (lengths > 0)
    rightwards = steps[real, ::-1] * (1, -1) / lengths[real, None]
    beside = shapely.points(corners[:-1][real] + steps[real] / 2 + side * _ASIDE_DEG * rightwards)
    face, step = shapely.STRtree(beside).query(faces, "contains")
    return np.bincount(face, lengths[real][step], len(faces))
