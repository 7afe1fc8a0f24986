"""The terrain and obstacles that penetrate the surfaces, grouped by hill or obstacle, and as a picture for the map."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from glidecast.analysis.clearance.footprints import Footprints
from glidecast.analysis.clearance.posts import Posts
from glidecast.analysis.clearance.procedure import Points, Procedure
from glidecast.clearance.planes import Operation
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.terrain.grid import Box, Lattice

TERRAIN = "Terrain"
_MOST_PIXELS_A_SIDE = 1200


class Penetration(NamedTuple):
    """A hill or an obstacle that rises above the surfaces, at its point that needs the highest OCH."""

    kind: Literal["approach", "missed"]  # A missed approach obstacle counts with less than its own height.
    name: str
    lat_deg: float
    lon_deg: float
    x_m: float  # Before the threshold. It is negative past it.
    y_m: float  # From the centreline, to the `side`.
    z_m: float  # Above the threshold. For terrain it includes the study's margin.
    side: Literal["left", "right", "centre"]  # As the pilot sees it.
    height_m: float  # The same as z_m, but above sea level.
    above_surface_m: float
    och_m: float  # The OCH that this alone would give.
    is_terrain: bool

    def summary(self) -> dict[str, Any]:
        return self._asdict()


class DepthMap(NamedTuple):
    """How far the terrain is above the surfaces, in rows from the north and columns from the west."""

    depth_m: Floats  # NaN where the terrain does not penetrate.
    box: Box  # The outer edges of the pixels.


@dataclass(frozen=True, eq=False)
class Penetrations:
    """The worst point of each hill and obstacle, with the one that needs the highest OCH first."""

    procedure: Procedure
    points: Points
    above_m: Floats
    counted_m: Floats
    height_loss_m: float
    names: list[str]  # Of all the ground's blocks.

    def __len__(self) -> int:
        return len(self.above_m)

    @property
    def is_missed(self) -> Bools:
        return self.counted_m < self.points.z_m

    @property
    def approach_och_m(self) -> float:
        """Return the OCH that the approach obstacles alone would give."""
        return round(float(self.counted_m[~self.is_missed].max(initial=0.0)) + self.height_loss_m, 2)

    def listed(self, most: int | None = None) -> tuple[Penetration, ...]:
        x_m, y_m, z_m, _, source = (values[:most] for values in self.points)
        lat_deg, lon_deg = self.procedure.frame.places_deg(x_m, y_m)
        columns = (self.is_missed, source, lat_deg, lon_deg, x_m, y_m, z_m, self.above_m, self.counted_m)
        elevation_m = self.procedure.path.threshold_height_m
        return tuple(
            Penetration(
                "missed" if is_missed else "approach", TERRAIN if source >= 0 else self.names[-1 - source],
                round(lat, 7), round(lon, 7), round(x, 1), round(abs(y), 1), round(z, 2),
                "right" if y > 0 else "left" if y < 0 else "centre", round(z + elevation_m, 2), round(above, 2),
                round(max(counted, 0.0) + self.height_loss_m, 2), source >= 0,
            )
            for is_missed, source, lat, lon, x, y, z, above, counted in zip(
                *(values[:most].tolist() for values in columns), strict=True
            )
        )  # fmt: skip


def find_penetrations(
    procedure: Procedure,
    operation: Operation,
    points: Points,
    above_m: Floats,
    posts: Posts,
    lattices: list[Lattice],
    footprints: Footprints,
) -> tuple[Penetrations, DepthMap | None]:
    """Return the penetrations among these points, and the map of those of the terrain if there are any.

    A hill is a connected area of terrain above the surfaces. One that has both approach and missed approach points is
    listed once for each kind, because different remedies help against them.
    """
    chosen = np.flatnonzero(above_m > 0)
    points, above_m = points.only(chosen), above_m[chosen]
    counted_m = procedure.counted_m(procedure.surfaces(operation), points)
    is_terrain, depth_map, hills = points.source >= 0, None, 0
    group = np.zeros(len(chosen), int)
    if is_terrain.any():
        depth_map, group[is_terrain] = _map_and_hills(posts, points.source[is_terrain], above_m[is_terrain], lattices)
        hills = int(group.max()) + 1
    group[~is_terrain] = hills + footprints.obstacle[-1 - points.source[~is_terrain]]
    worst = _highest_of_each(2 * group + (counted_m < points.z_m), counted_m, above_m)
    loss_m = procedure.height_loss_m(operation)
    found = Penetrations(procedure, points.only(worst), above_m[worst], counted_m[worst], loss_m, footprints.names)
    return found, depth_map


def _highest_of_each(group: Ints, counted_m: Floats, above_m: Floats) -> Ints:
    """Return the index of the point of each group that counts highest, in falling order. The deeper one wins a tie."""
    highest_m = np.full(group.max(initial=0) + 1, -np.inf, counted_m.dtype)
    np.maximum.at(highest_m, group, counted_m)
    tied = np.flatnonzero(counted_m == highest_m[group])
    tied = tied[np.lexsort((-above_m[tied], -counted_m[tied]))]
    return tied[np.sort(np.unique(group[tied], return_index=True)[1])]


def _map_and_hills(posts: Posts, chosen: Ints, above_m: Floats, lattices: list[Lattice]) -> tuple[DepthMap, Ints]:
    """Return the map of these penetrating posts, and the number of the hill to which each belongs."""
    from scipy import ndimage  # It is slow to import.

    # With pixels no finer than the coarsest grid, the picture has no gaps between the posts.
    lattice = lattices[int(posts.grid[chosen].max())]
    row = np.rint((lattice.north_deg - posts.lat_deg[chosen]) / lattice.lat_step_deg).astype(int)
    column = np.rint((posts.lon_deg[chosen] - lattice.west_deg) / lattice.lon_step_deg).astype(int)
    top, left = int(row.min()), int(column.min())
    stride = math.ceil((max(row.max() - top, column.max() - left) + 1) / _MOST_PIXELS_A_SIDE)
    row, column = (row - top) // stride, (column - left) // stride
    rows, columns = int(row.max()) + 1, int(column.max()) + 1
    depth_m, pixel = np.zeros((rows, columns), np.float32), row * columns + column
    np.maximum.at(depth_m.reshape(-1), pixel, above_m)
    hills = ndimage.label(depth_m > 0, np.ones((3, 3)))[0].reshape(-1)[pixel]
    depth_m[depth_m == 0] = np.nan
    covered = lattice.part(slice(top, top + rows * stride), slice(left, left + columns * stride))
    return DepthMap(depth_m, covered.padded(covered.box, 0.5).near(0.0)), hills
