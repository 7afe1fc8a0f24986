"""Obstacles of any shape, cut into small boxes that can be judged like terrain posts.

The surfaces rise away from the centreline. The worst point of an obstacle therefore lies on its outline, or on the
centreline where that runs through it. The boxes cover those lines, and each is judged by its worst side.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from glidecast.analysis.clearance.posts import counted_up
from glidecast.clearance.frame import Frame
from glidecast.geo.frames import geodetic_to_ecef_m
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.caching import Cache
from glidecast.scene.ground import Ground
from glidecast.terrain.obstacles import Blocks

# An obstacle up to this size is one box. The outline of a larger one is cut into boxes of the second size.
# Either size overstates a penetration, and an equivalent height, by less than a metre.
_ONE_BOX_M, _BOX_M = 25.0, 10.0
_MOST_BOXES_OF_AN_EDGE = 5000
# From x and y to the distances along a track and to the right of it.
Offsets = Callable[[Floats, Floats], tuple[Floats, Floats]]


class Boxes(NamedTuple):
    """Boxes with their sides along and across a track. Every array has one entry for each."""

    first_m: Floats  # The least distance along the track.
    last_m: Floats
    left_m: Floats  # The least distance to the right of the track.
    right_m: Floats
    block: Ints  # The index in the Footprints.

    @property
    def along_m(self) -> Floats:
        return (self.first_m + self.last_m) / 2

    @property
    def nearest_m(self) -> Floats:
        """Return the distance to the right of the side that is nearest to the track, or 0 for a box on the track."""
        return np.minimum(np.maximum(self.left_m, 0), self.right_m)

    def only(self, chosen: Bools) -> Boxes:
        return Boxes._make(values[chosen] for values in self)


@dataclass(frozen=True, eq=False)
class Footprints:
    """All the blocks of a ground, as arrays. A line is made of several blocks, and any other obstacle of one."""

    groups: tuple[Blocks, ...]  # Holding them keeps their ids, by which the footprints are cached, from being reused.
    names: list[str]
    tops_m: Floats  # Above sea level.
    obstacle: Ints  # The same number for the blocks of one obstacle.
    starts: Ints  # Where the corners of each block start, and where those of the last one end.
    corners_m: Floats  # Three rows of ECEF coordinates.
    centres_m: Floats
    radii_m: Floats

    def near(self, frame: Frame, is_near: Callable[[Floats, Floats, Floats], Bools]) -> Outlines:
        """Return the outlines of the blocks that `is_near` accepts by the x, y and radius of a circle around them."""
        blocks = np.flatnonzero(is_near(*frame.of_ecef_m(self.centres_m), self.radii_m))
        counts = np.diff(self.starts)[blocks]
        owner, number = counted_up(counts)
        x_m, y_m = frame.of_ecef_m(self.corners_m.take(self.starts[blocks][owner] + number, axis=1))
        return Outlines(blocks, counts, x_m, y_m)


class Outlines(NamedTuple):
    """The corners of some blocks in an approach's frame, block after block."""

    blocks: Ints
    counts: Ints  # The number of corners of each block.
    x_m: Floats
    y_m: Floats

    def boxes(self, offsets: Offsets | None = None) -> Boxes:
        """Return boxes that cover the outlines, along the track that `offsets` describes.

        By default the track is the approach's centreline. The parts of it that lie within a block are then covered too.
        """
        if not len(self.blocks):
            return Boxes(self.x_m, self.x_m, self.y_m, self.y_m, self.blocks)
        along_m, right_m = offsets(self.x_m, self.y_m) if offsets else (self.x_m, self.y_m)
        starts = np.cumsum(self.counts) - self.counts
        first_m, last_m, left_m, far_m = (
            pick.reduceat(values, starts) for values in (along_m, right_m) for pick in (np.minimum, np.maximum)
        )
        is_small = np.maximum(last_m - first_m, far_m - left_m) <= _ONE_BOX_M
        small = Boxes(first_m, last_m, left_m, far_m, self.blocks).only(is_small)
        if is_small.all():
            return small
        edges = self._edges(~is_small)
        parts = [small, _cut(edges, offsets), *([] if offsets else [_cut(_inside_at(edges, 0.0), None)])]
        return Boxes._make(map(np.concatenate, zip(*parts, strict=True)))

    def holding(self, x_m: float, y_m: float) -> Ints:
        """Return the blocks within whose outline this point lies."""
        inside = _inside_at(self._edges(np.ones(len(self.blocks), bool)), y_m)
        return inside.block[(inside.start.real <= x_m) & (x_m <= inside.end.real)]

    def _edges(self, chosen: Bools) -> _Edges:
        """Return the edges of the chosen blocks."""
        counts, starts = self.counts[chosen], (np.cumsum(self.counts) - self.counts)[chosen]
        owner, number = counted_up(counts)
        corners = self.x_m + 1j * self.y_m
        following = starts[owner] + (number + 1) % counts[owner]
        return _Edges(corners[starts[owner] + number], corners[following], self.blocks[chosen][owner])


class _Edges(NamedTuple):
    start: np.ndarray  # x + iy.
    end: np.ndarray
    block: Ints


def _inside_at(edges: _Edges, y_m: float) -> _Edges:
    """Return the parts of the line at this y that lie within a block: from each odd crossing to the next."""
    crossing = (edges.start.imag > y_m) != (edges.end.imag > y_m)
    start, end, block = (values[crossing] for values in edges)
    x_m = start.real + (end - start).real * (y_m - start.imag) / (end - start).imag
    order = np.lexsort((x_m, block))
    points = x_m[order] + 1j * y_m
    return _Edges(points[::2], points[1::2], block[order][::2])


def _cut(edges: _Edges, offsets: Offsets | None) -> Boxes:
    """Return a row of boxes along each edge."""
    spans = edges.end - edges.start
    counts = np.minimum(np.abs(spans) // _BOX_M + 1, _MOST_BOXES_OF_AN_EDGE).astype(int)
    edge, number = counted_up(counts)
    steps = (spans / counts)[edge]
    starts = edges.start[edge] + steps * number
    ends_m = [(points.real, points.imag) for points in (starts, starts + steps)]
    (along0, right0), (along1, right1) = (offsets(*end_m) for end_m in ends_m) if offsets else ends_m
    boxes = Boxes(
        np.minimum(along0, along1), np.maximum(along0, along1),
        np.minimum(right0, right1), np.maximum(right0, right1), edges.block[edge],
    )  # fmt: skip
    # The distance along an arc jumps on the far side of its circle, where an edge is nowhere near the arc.
    return boxes.only(boxes.last_m - boxes.first_m < 20 * np.abs(steps) + 1) if offsets else boxes


_FOOTPRINTS: Cache[Footprints] = Cache(4)


def footprints_of(ground: Ground) -> Footprints:
    """Return the footprints of the ground's obstacles. Comparing long lists is slow, so they are kept by identity."""
    return _FOOTPRINTS.get(tuple(map(id, ground.obstacles)), lambda: _footprints(ground.obstacles))


def _footprints(groups: tuple[Blocks, ...]) -> Footprints:
    if not groups:
        nowhere = np.zeros((3, 0))
        return Footprints((), [], np.zeros(0), np.zeros(0, int), np.zeros(1, int), nowhere, nowhere, np.zeros(0))
    names = [block.name for blocks in groups for block in blocks]
    counts = np.concatenate([np.diff(blocks.outlines.starts) for blocks in groups])
    starts = np.append(0, np.cumsum(counts))
    corners = [geodetic_to_ecef_m(blocks.outlines.lat_deg, blocks.outlines.lon_deg, 0.0) for blocks in groups]
    corners_m = np.concatenate(corners).T.copy()
    centres_m = np.add.reduceat(corners_m, starts[:-1], axis=1) / counts
    radii_m = np.maximum.reduceat(np.linalg.norm(corners_m - centres_m.repeat(counts, axis=1), axis=0), starts[:-1])
    # Lists repeat names such as "TOWER". Only blocks that follow and touch each other are parts of one line.
    touching = np.linalg.norm(np.diff(centres_m), axis=0) <= radii_m[1:] + radii_m[:-1]
    continues = touching & np.array([name == following for name, following in pairwise(names)], bool)
    tops_m = np.concatenate([blocks.tops_m for blocks in groups])
    obstacle = np.append(0, np.cumsum(~continues))
    return Footprints(groups, names, tops_m, obstacle, starts, corners_m, centres_m, radii_m)
