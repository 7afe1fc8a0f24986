"""What stands on the terrain: buildings with flat tops, and surveyed horizons."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from glidecast.geo.frames import Position, metres_per_degree, radii_of_curvature_m, wrap_lon_deg
from glidecast.runtime.arrays import Floats, Ints
from glidecast.terrain.walls_kernel import Outlines, raise_to_walls

_MOST_M_PER_DEGREE = 111_700.0


# This ends the name of an obstacle whose height was not given, but estimated from its kind or its storeys.
ESTIMATED_HEIGHT = " (estimated height)"


class Block(NamedTuple):
    """An obstacle with vertical walls and a flat top."""

    name: str
    outline_deg: tuple[tuple[float, float], ...]  # Latitude and longitude.
    top_m: float  # Above sea level.


class Crossings(NamedTuple):
    """The places where lines run through blocks."""

    line: Ints
    block: Ints
    first: Floats  # As shares of the line's length.
    last: Floats


class Blocks(tuple[Block, ...]):
    """A set of blocks, with the arrays and the index that make ten thousand of them quick to search.

    Each array is made when it is first needed.
    """

    def __hash__(self) -> int:  # Caches ask for it at every step of a drag.
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    @cached_property
    def tops_m(self) -> Floats:
        return np.array([block.top_m for block in self])

    @cached_property
    def outlines(self) -> Outlines:
        """Return the blocks' outlines, with their longitudes numbered near the first."""
        lat_deg, lon_deg = np.array([corner for block in self for corner in block.outline_deg]).T.copy()
        lon_deg = wrap_lon_deg(lon_deg, lon_deg[0])
        starts = np.cumsum([0, *(len(block.outline_deg) for block in self)])
        low, high = (pick.reduceat([lat_deg, lon_deg], starts[:-1], axis=1) for pick in (np.minimum, np.maximum))
        radius_m = np.hypot(*(high - low) / 2) * _MOST_M_PER_DEGREE
        order = np.argsort(-self.tops_m, kind="stable")
        centre_lat_deg, centre_lon_deg = np.ascontiguousarray(((low + high) / 2)[:, order])
        return Outlines(
            lat_deg, lon_deg, starts, order, centre_lat_deg, centre_lon_deg, radius_m[order], self.tops_m[order]
        )

    def raise_horizons(self, lat_deg: Floats, lon_deg: Floats, height_m: Floats, elevation_deg: Floats) -> None:
        """Raise each eye's row of `elevation_deg` to the highest wall, or to 90° if the eye is inside a block.

        The columns are evenly spaced azimuths from north. A mast that is too thin for any of them to meet counts at the
        nearest one.
        """
        if self:
            meridian_m, normal_m = radii_of_curvature_m(lat_deg)
            scales_m = np.radians([meridian_m, normal_m * np.cos(np.radians(lat_deg))])
            eyes = np.column_stack([lat_deg, self._near(lon_deg), height_m, *scales_m])
            raise_to_walls(self.outlines, eyes, elevation_deg)

    def holding(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Ints, Ints]:
        """Return the pairs of a place and a block in whose outline the place lies."""
        import shapely

        if not self:
            return np.zeros(0, int), np.zeros(0, int)
        places = shapely.points(np.atleast_1d(self._near(lon_deg)), np.atleast_1d(lat_deg))
        place, block = self._index.query(places, "intersects")
        return place, block

    def crossings(
        self, start: tuple[float, float], lat_deg: Floats, lon_deg: Floats, floor_m: tuple[float, Floats] | None = None
    ) -> Crossings:
        """Return where straight lines from one place to many run through blocks.

        Blocks that stay under `floor_m`, which gives a height at the start and one at each end, may be left out.
        """
        import shapely

        origin = np.array([float(self._near(start[1])), start[0]])
        ends = np.column_stack([wrap_lon_deg(lon_deg, origin[0]), lat_deg])
        line, block, spans = self._near_lines(origin, ends)
        if floor_m:
            tall = (floor_m[0] + (floor_m[1][line] - floor_m[0]) * spans).min(axis=0) < self.tops_m[block]
            line, block = line[tall], block[tall]
        lines = shapely.linestrings(np.stack(np.broadcast_arrays(origin, ends), axis=1))
        cuts = shapely.intersection(lines[line], self._index.geometries[block])
        parts, pair = shapely.get_parts(cuts, return_index=True)
        pair, bounds = pair[~shapely.is_empty(parts)], shapely.bounds(parts[~shapely.is_empty(parts)])
        # Along a line's longer axis, a part's bounds are its ends.
        steps = (ends - origin)[line[pair]]
        rows, axis = np.arange(len(pair)), np.abs(steps).argmax(axis=1)
        shares = [(bounds[rows, axis + side] - origin[axis]) / (steps[rows, axis] + 1e-30) for side in (0, 2)]
        return Crossings(line[pair], block[pair], np.minimum(*shares), np.maximum(*shares))

    def _near_lines(self, origin: Floats, ends: Floats) -> tuple[Ints, Ints, Floats]:
        """Return the pairs of a line and a block whose circle it meets, and the shares of the line where it can do so.

        An index of boxes is of no use for long slanting lines.
        """
        outlines, scale_m = self.outlines, np.array(metres_per_degree(origin[1])[::-1])
        x_m, y_m = ((ends - origin) * scale_m).T
        east_m, north_m = (
            (outlines.centre_lon_deg - origin[0]) * scale_m[0],
            (outlines.centre_lat_deg - origin[1]) * scale_m[1],
        )
        length_m, away_m = np.hypot(x_m, y_m), np.hypot(east_m, north_m)
        near = np.flatnonzero(away_m - outlines.radius_m <= length_m.max())
        sine = outlines.radius_m[near] / np.maximum(away_m[near], 1e-9)
        half, middle = (
            np.where(sine < 1, np.arcsin(np.minimum(sine, 1)), np.pi),
            np.arctan2(east_m[near], north_m[near]),
        )
        order = np.argsort(azimuth := np.arctan2(x_m, y_m))
        around = np.concatenate([azimuth[order] + turn for turn in (-2 * np.pi, 0, 2 * np.pi)])
        first, last = np.searchsorted(around, middle - half), np.searchsorted(around, middle + half, "right")
        counts = np.minimum(last - first, len(order))
        block = np.repeat(near, counts)
        line = order[(np.arange(counts.sum()) + np.repeat(first - np.cumsum(counts) + counts, counts)) % len(order)]
        spans = (away_m[block] + np.array([[-1], [1]]) * outlines.radius_m[block]) / (length_m[line] + 1e-9)
        reached = spans[0] <= 1
        return line[reached], outlines.order[block[reached]], spans[:, reached].clip(0, 1)

    @cached_property
    def _index(self) -> Any:
        import shapely

        outlines = self.outlines
        owners = np.repeat(np.arange(len(self)), np.diff(outlines.starts))
        rings = shapely.linearrings(outlines.lon_deg, outlines.lat_deg, indices=owners)
        return shapely.STRtree(shapely.make_valid(shapely.polygons(rings)))

    def _near(self, lon_deg: ArrayLike) -> Floats:
        return wrap_lon_deg(lon_deg, self.outlines.lon_deg[0])


def block_horizon_deg(blocks: Sequence[Block], eye: Position, azimuths: int) -> Floats:
    """Return the elevation in degrees of the highest wall, at even azimuths from north.

    It is 90 for an eye inside a block, and −90 where there is no wall.
    """
    elevation_deg, (lat_deg, lon_deg, height_m) = np.full((1, azimuths), -90.0), np.array(eye, float)[:, None]
    (blocks if isinstance(blocks, Blocks) else Blocks(blocks)).raise_horizons(lat_deg, lon_deg, height_m, elevation_deg)
    return np.asarray(elevation_deg[0])


def resampled_horizon_deg(pairs_deg: Sequence[tuple[float, float]] | Floats, azimuths: int) -> Floats:
    """Return elevations in degrees at even azimuths from north, interpolated linearly between the given pairs."""
    azimuth_deg, elevation_deg = np.array(pairs_deg, dtype=float).T
    order = np.argsort(azimuth_deg, kind="stable")
    azimuth_deg, elevation_deg = azimuth_deg[order], elevation_deg[order]
    around_deg = np.concatenate([azimuth_deg[-1:] - 360, azimuth_deg, azimuth_deg[:1] + 360])
    heights_deg = np.concatenate([elevation_deg[-1:], elevation_deg, elevation_deg[:1]])
    return np.asarray(np.interp(np.arange(azimuths) * 360 / azimuths, around_deg, heights_deg))
