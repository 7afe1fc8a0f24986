"""Resampling rounds off whatever falls between the new posts. This puts summits, towers and ridges back."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from glidecast.geo.frames import wrap_lon_deg
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.terrain.grid import Grid

# Less than this is a DEM's noise.
_LEAST_M = 0.25
# A summit that lost less than this share of a cell is round.
_ROUND = 0.1


class Crests(NamedTuple):
    """The cells that are summits or lie on ridges."""

    row: Ints
    column: Ints
    height_m: Floats
    is_summit: Bools  # Or else it is on a ridge.


def find_crests(cells_m: Floats, block: int) -> Crests:
    """Return the highest cell of each block of cells that stands over the blocks on both sides of it."""
    padded_m = np.pad(cells_m, [(0, -size % block) for size in cells_m.shape], constant_values=np.nan)
    blocks_m = padded_m.reshape(padded_m.shape[0] // block, block, -1, block)
    tops_m = np.fmax.reduce(np.fmax.reduce(blocks_m, axis=1), axis=2)
    around_m = np.pad(tops_m, 1, mode="edge")
    sides = (around_m[:-2, 1:-1], around_m[2:, 1:-1]), (around_m[1:-1, :-2], around_m[1:-1, 2:])
    # As high as one neighbour will do: a flat top two cells wide is a summit too.
    over = [(tops_m >= np.fmax(*pair)) & (tops_m > np.fmin(*pair) + _LEAST_M) for pair in sides]
    row, column = np.nonzero(over[0] | over[1])
    inner = np.nan_to_num(blocks_m[row, :, column, :], nan=-np.inf).reshape(len(row), block**2).argmax(axis=1)
    is_summit = (over[0] & over[1])[row, column]
    return Crests(row * block + inner // block, column * block + inner % block, tops_m[row, column], is_summit)


def raise_to_crests(grid: Grid, lat_deg: Floats, lon_deg: Floats, crests: Crests) -> None:
    """Raise the posts around each crest, so that coarse terrain does not lose it.

    The four posts around a sharp summit get its height, and so does the post nearest to a round one. The others, and
    those around a ridge, which may slope, gain the height that was lost.
    """
    lattice, heights_m = grid.lattice, grid.heights_m
    lost_m = crests.height_m - grid.heights_at(lat_deg, lon_deg)
    low = (lost_m > _LEAST_M) | (np.isnan(lost_m) & crests.is_summit)
    down = (lattice.north_deg - lat_deg[low]) / lattice.lat_step_deg
    across = (wrap_lon_deg(lon_deg[low], lattice.box.centre[1]) - lattice.west_deg) / lattice.lon_step_deg
    top, left = np.floor(down).astype(np.intp), np.floor(across).astype(np.intp)
    row, column = top + np.array([[0], [0], [1], [1]]), left + np.array([[0], [1], [0], [1]])
    inside = (row >= 0) & (row < lattice.rows) & (column >= 0) & (column < lattice.columns)
    which = np.flatnonzero(low)[np.nonzero(inside)[1]]
    posts = row[inside], column[inside]
    is_nearest = ((np.abs(row - down) <= 0.5) & (np.abs(column - across) <= 0.5))[inside]
    is_round = lost_m[which] < _ROUND * lattice.cell_m
    gain_m = np.where(crests.is_summit[which] & (is_nearest | ~is_round), np.inf, lost_m[which])
    np.fmax.at(heights_m, posts, np.minimum(heights_m[posts] + gain_m, crests.height_m[which]))
