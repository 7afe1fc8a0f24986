"""The gaps in a coverage volume, as a few sectors that could be published as a restriction."""

from __future__ import annotations

import math
from functools import cache
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from glidecast.analysis.coverage.volume import CELL_DEG, CELL_M, LEFT_EDGES_DEG, RANGE_EDGES_M, Volume
from glidecast.geo.frames import FOOT_M, travel
from glidecast.runtime.arrays import Floats
from glidecast.runtime.work import slices

MAX_GAPS = 6
# The first sectors are at most this many cells wide and long. They are then joined.
_FIRST_CELLS = 2, 5
# Two sectors are joined in any case if that makes them larger by less than this share.
_CHEAP_GROWTH = 0.15
_HEIGHT_STEP_M = 100 * FOOT_M


class Gap(NamedTuple):
    """A sector around the threshold that holds part of the volume where the field is outside its limits.

    It reaches to the nearest places that were found to be covered, and its figures are rounded outwards.
    """

    from_bearing_deg: float  # True, from the threshold. The sector runs clockwise to the second bearing.
    to_bearing_deg: float
    from_left_deg: float  # The same edges as angles to the pilot's left of the final course. The right is negative.
    to_left_deg: float
    from_m: float  # Distances from the threshold.
    to_m: float
    lowest_m: float | None  # Above sea level. None if the gap reaches down to the ground or to the volume's floor.
    highest_m: float
    min_dbuv_m: float  # The weakest field in it.

    def outline_deg(self, threshold: tuple[float, float]) -> Floats:
        """Return rows of latitude and longitude around the sector."""
        bearings_deg = self.from_bearing_deg + np.linspace(0, (self.to_bearing_deg - self.from_bearing_deg) % 360, 24)
        ranges_m = np.repeat([self.from_m, self.to_m], len(bearings_deg))
        return np.column_stack(travel(*threshold, np.append(bearings_deg, bearings_deg[::-1]), ranges_m))

    def summary(self) -> dict[str, Any]:
        return self._asdict()


class _Box(NamedTuple):
    """Cells by their indices of angle and of distance, which stop before the second, and between two heights."""

    first_angle: int
    first_ring: int
    lowest_m: float  # Minus infinity if it reaches the floor.
    stop_angle: int
    stop_ring: int
    highest_m: float

    @property
    def columns(self) -> tuple[slice, slice]:
        return slice(self.first_angle, self.stop_angle), slice(self.first_ring, self.stop_ring)

    def joined(self, other: _Box) -> _Box:
        return _Box(*map(min, self[:3], other[:3]), *map(max, self[3:], other[3:]))  # type: ignore[arg-type]


def gaps_of(volume: Volume) -> tuple[Gap, ...]:
    """Return at most MAX_GAPS sectors that together hold every failing cell, clockwise and then outwards.

    Small sectors are joined two at a time, always those whose joining takes in the least further airspace.
    """
    heights_m = volume.heights_m

    def cells_of(box: _Box) -> Any:
        return (heights_m[box.columns] >= box.lowest_m) & (heights_m[box.columns] <= box.highest_m)

    @cache
    def size_m3(box: _Box) -> float:
        return float(volume.size_m3[box.columns][cells_of(box)].sum())

    @cache
    def growth_m3(pair: tuple[_Box, _Box]) -> float:
        return size_m3(pair[0].joined(pair[1])) - size_m3(pair[0]) - size_m3(pair[1])

    boxes = _first_boxes(volume)
    while len(boxes) > 1:
        pair = min(combinations(boxes, 2), key=growth_m3)
        if len(boxes) <= MAX_GAPS and growth_m3(pair) > _CHEAP_GROWTH * sum(map(size_m3, pair)):
            break
        boxes = [*(box for box in boxes if box not in pair), pair[0].joined(pair[1])]
    return tuple(
        _gap(volume, box, float(volume.field_dbuv_m[box.columns][cells_of(box) & volume.failing[box.columns]].min()))
        for box in sorted(boxes)
    )


def _first_boxes(volume: Volume) -> list[_Box]:
    """Return the smallest box around the failing cells of each small block of columns."""
    # A gap may reach as far as the middle of the next cell, where the field was found to be enough.
    heights_m, cell_m = volume.heights_m, volume.cell_height_m[..., None]
    bottoms_m, tops_m = heights_m - cell_m, np.minimum(heights_m + cell_m, volume.ceiling_m[..., None])
    bottoms_m[..., 0] = -math.inf
    boxes = []
    for block in product(*map(slices, volume.floor_m.shape, _FIRST_CELLS)):
        if (failing := volume.failing[block]).any():
            angle, ring = (index + part.start for index, part in zip(np.nonzero(failing)[:2], block, strict=True))
            lowest_m, highest_m = float(bottoms_m[block][failing].min()), float(tops_m[block][failing].max())
            boxes.append(
                _Box(int(angle.min()), int(ring.min()), lowest_m, int(angle.max()) + 1, int(ring.max()) + 1, highest_m)
            )
    return boxes


def _gap(volume: Volume, box: _Box, min_dbuv_m: float) -> Gap:
    from_left_deg = math.floor(LEFT_EDGES_DEG[box.first_angle] - CELL_DEG / 2)
    to_left_deg = math.ceil(LEFT_EDGES_DEG[box.stop_angle] + CELL_DEG / 2)
    return Gap(
        from_bearing_deg=float(math.floor(volume.course_deg + 180 + from_left_deg) % 360),
        to_bearing_deg=float(math.ceil(volume.course_deg + 180 + to_left_deg) % 360),
        from_left_deg=float(from_left_deg),
        to_left_deg=float(to_left_deg),
        from_m=max(float(RANGE_EDGES_M[box.first_ring]) - CELL_M / 2, 0.0),
        to_m=min(float(RANGE_EDGES_M[box.stop_ring]) + CELL_M / 2, float(RANGE_EDGES_M[-1])),
        lowest_m=None if math.isinf(box.lowest_m) else math.floor(box.lowest_m / _HEIGHT_STEP_M) * _HEIGHT_STEP_M,
        highest_m=math.ceil(box.highest_m / _HEIGHT_STEP_M) * _HEIGHT_STEP_M,
        min_dbuv_m=min_dbuv_m,
    )
