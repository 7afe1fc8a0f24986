"""Probable water, found from the terrain alone. The common elevation models make lakes and the sea exactly level."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from glidecast.geo.frames import wrap_lon_deg
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.terrain.grid import Grid, Lattice

LEAST_AREA_M2 = 250_000.0
# Terrain in whole metres makes a plain level too, but much of a plain's rim is lower, and water would run off there.
MOST_LOWER_RIM = 0.1
_MARGIN = 30  # The rim is followed for so many posts around a level area.
_LEVEL_M = 0.002  # This allows for rounding when the terrain is resampled.
# The shore lies somewhere between a wet post and a dry one. Most of that doubtful band is counted as water.
SHORE_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class ProbableWater:
    lattice: Lattice
    bodies: Ints  # Each post has the number of the body of water that it lies in, or 0 if it is on land.

    def wetness_at(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
        """Return 1 among wet posts, 0 among dry ones and beyond the lattice, and a share near a shore."""
        row, column = self._indices(lat_deg, lon_deg)
        top, left = np.floor(row).astype(int), np.floor(column).astype(int)
        down, across = row - top, column - left
        upper, lower = (
            (self._body(rows, left) > 0) * (1 - across) + (self._body(rows, left + 1) > 0) * across
            for rows in (top, top + 1)
        )
        return np.asarray(upper * (1 - down) + lower * down)

    def wetness_on(self, lat_deg: Floats, lon_deg: Floats) -> Floats:
        """Return the same as `wetness_at`, much faster, with a row at each latitude and a column at each longitude."""
        wetness = np.pad(self.bodies > 0, 1)
        if not wetness.any():
            return np.zeros((len(lat_deg), len(lon_deg)), np.float32)
        for axis, index in enumerate(self._indices(lat_deg, lon_deg)):
            before = np.floor(index).astype(int) + 1
            share = np.expand_dims(index % 1, 1 - axis).astype(np.float32)
            first, second = (wetness.take(posts, axis, mode="clip") for posts in (before, before + 1))
            wetness = first * (1 - share) + second * share
        return np.asarray(wetness)

    def holds(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Bools:
        """Return whether each place is in probable water."""
        return self.wetness_at(lat_deg, lon_deg) > SHORE_SHARE

    def bodies_at(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Ints:
        """Return the number of the body at the post nearest to each place, or 0."""
        return self._body(*(np.rint(index).astype(int) for index in self._indices(lat_deg, lon_deg)))

    def under(self, lines_deg: Iterable[Floats]) -> set[int]:
        """Return the bodies on which more than half of any of these lines lies.

        Each line is two rows of latitude and longitude. A runway on the shore may touch the sea's posts in places.
        """
        found = set()
        for start, end in lines_deg:
            step = np.array([end[0] - start[0], wrap_lon_deg(end[1] - start[1])])
            bodies = self.bodies_at(*(start + np.linspace(0, 1, 41)[:, None] * step).T)
            numbers, counts = np.unique(bodies, return_counts=True)
            found |= set(numbers[counts > len(bodies) / 2].tolist())
        return found - {0}

    def without(self, numbers: set[int]) -> ProbableWater:
        """Return the water without these bodies."""
        return replace(self, bodies=np.where(np.isin(self.bodies, list(numbers)), 0, self.bodies)) if numbers else self

    def _indices(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Floats, Floats]:
        lattice = self.lattice
        column = (wrap_lon_deg(lon_deg, lattice.box.centre[1]) - lattice.west_deg) / lattice.lon_step_deg
        return (lattice.north_deg - np.asarray(lat_deg)) / lattice.lat_step_deg, column

    def _body(self, row: Ints, column: Ints) -> Ints:
        rows, columns = self.bodies.shape
        is_inside = (row >= 0) & (row < rows) & (column >= 0) & (column < columns)
        return np.where(is_inside, self.bodies[np.clip(row, 0, rows - 1), np.clip(column, 0, columns - 1)], 0)


def find_water(grid: Grid) -> ProbableWater:
    """Return the exactly level areas of 0.25 km² or more, of whose rim under a tenth is lower."""
    heights_m = grid.heights_m
    # A cell is level if its four posts are. Level cells that touch share a post, so they have one height.
    first_m = heights_m[:-1, :-1]
    is_level = np.ones(first_m.shape, bool)
    for other_m in (heights_m[1:, :-1], heights_m[:-1, 1:], heights_m[1:, 1:]):
        is_level &= np.abs(other_m - first_m) < _LEVEL_M
    bodies = np.zeros(heights_m.shape, np.int32)
    least_cells = LEAST_AREA_M2 / grid.lattice.cell_m**2
    if np.count_nonzero(is_level) < max(least_cells, 1):
        return ProbableWater(grid.lattice, bodies)
    from scipy import ndimage  # It is slow to import, and most terrain among mountains does not need it.

    patches = np.pad(ndimage.label(is_level, np.ones((3, 3), bool))[0], ((0, 1), (0, 1)))
    sizes, extents = np.bincount(patches.ravel()), ndimage.find_objects(patches)
    for number in np.flatnonzero(sizes[1:] >= max(least_cells, 4)) + 1:
        window = tuple(slice(max(side.start - _MARGIN, 0), side.stop + _MARGIN) for side in extents[number - 1])
        nearby_m, is_patch = heights_m[window], patches[window] == number
        rise_m = nearby_m - nearby_m[is_patch][0]
        is_same = np.abs(rise_m) < 2 * _LEVEL_M
        if not is_same[is_patch].all():  # It is a very gentle slope.
            continue
        is_body = _grown(_grown(is_patch) & is_same) & is_same
        # Water would also run off along a narrow strip of the same height, so the rim of that counts too.
        if _holds_water(is_body, rise_m, is_same):
            joined = ndimage.label(is_same, np.ones((3, 3), bool))[0]
            if _holds_water(joined == joined[is_patch][0], rise_m, is_same):
                bodies[window][is_body] = number
    return ProbableWater(grid.lattice, bodies)


def _holds_water(posts: Bools, rise_m: Floats, is_same: Bools) -> bool:
    """Return whether these level posts have a rim, of which only a small share is lower."""
    rim_m = rise_m[_grown(posts) & ~is_same & ~np.isnan(rise_m)]
    return bool(len(rim_m) and np.mean(rim_m < 0) < MOST_LOWER_RIM)


def _grown(posts: Bools) -> Bools:
    """Return these posts together with their eight neighbours."""
    wide = np.pad(posts, 1)
    across = wide[:, :-2] | wide[:, 1:-1] | wide[:, 2:]
    return across[:-2] | across[1:-1] | across[2:]
