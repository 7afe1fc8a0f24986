"""The terrain posts under an outline. The work is in proportion to their number, whatever the outline's direction."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from glidecast.clearance.frame import Frame
from glidecast.geo.frames import wrap_lon_deg
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import Ground
from glidecast.scene.voids import were_voids
from glidecast.terrain.grid import Lattice

# A straight edge this long is straight in latitude and longitude too, to a few centimetres.
_STRAIGHT_EDGE_M = 1000.0
_EDGE_STEP_M = 50.0
# In cells. A post that is this near the outline is taken too, and the caller decides exactly whether it is inside.
_SLACK = 0.1


class Posts(NamedTuple):
    """Terrain posts, with one entry for each in every array."""

    x_m: Floats
    y_m: Floats
    height_m: Floats  # Above sea level. It is NaN where no grid knows the terrain.
    lat_deg: Floats
    lon_deg: Floats
    was_void: Bools
    grid: Ints  # The index of the post's grid in the surface.


def posts_under(ground: Ground, frame: Frame, outlines_m: Sequence[Floats], monitor: Monitor) -> Posts:
    """Return every post under these outlines, which are rows of x and y. Some posts beside them are returned too."""
    parts = [Posts(*(np.zeros(0, kind) for kind in "fffdd?b"))]
    if (surface := ground.surface) is None:
        return parts[0]
    rings_deg = [frame.places_deg(*_divided(outline_m, _STRAIGHT_EDGE_M).T) for outline_m in outlines_m]
    for index, grid in enumerate(surface.grids):
        monitor.check()
        lattice = grid.lattice
        row, column = _spanned(lattice, rings_deg)
        lat_deg = lattice.north_deg - np.arange(lattice.rows) * lattice.lat_step_deg
        lon_deg = lattice.west_deg + np.arange(lattice.columns) * lattice.lon_step_deg
        height_m = grid.heights_m[row, column]
        if len(surface.grids) > 1 and len(unknown := np.flatnonzero(np.isnan(height_m))):
            # A coarse grid has a hole where a finer one lies.
            elsewhere = unknown[~np.isnan(surface.heights_at(lat_deg[row[unknown]], lon_deg[column[unknown]]))]
            row, column = np.delete(row, elsewhere), np.delete(column, elsewhere)
            height_m = np.delete(height_m, elsewhere)
        x_m, y_m = frame.of_posts_m(lat_deg, lon_deg, row, column)
        was_void = were_voids(surface, grid, row, column, monitor) & ~np.isnan(height_m)
        parts.append(Posts(x_m, y_m, height_m, lat_deg[row], lon_deg[column], was_void, np.full(len(row), index, "b")))
    return parts[1] if len(parts) == 2 else Posts(*map(np.concatenate, zip(*parts, strict=True)))


def edge_without_terrain_m(ground: Ground, frame: Frame, outline_m: Floats) -> Floats:
    """Return the points along an outline that have no terrain under them, as rows of x and y."""
    edge_m = _divided(outline_m, _EDGE_STEP_M)
    return np.asarray(edge_m[np.isnan(ground.heights_at(*frame.places_deg(*edge_m.T)))])


def counted_up(counts: Ints) -> tuple[Ints, Ints]:
    """Return each index as often as its count says, and the number of each repetition, from 0."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def _divided(corners_m: Floats, step_m: float) -> Floats:
    """Return a closed outline with further corners, so that no edge is longer than the step."""
    edges_m = np.roll(corners_m, -1, axis=0) - corners_m
    counts = (np.hypot(*edges_m.T) // step_m).astype(int) + 1
    edge, number = counted_up(counts)
    return np.asarray(corners_m[edge] + edges_m[edge] * (number / counts[edge])[:, None])


def _spanned(lattice: Lattice, rings_deg: Sequence[tuple[Floats, Floats]]) -> tuple[Ints, Ints]:
    """Return the row and column of each post between the first and the last crossing of its row with the rings."""
    first, last = np.full(lattice.rows, np.inf), np.full(lattice.rows, -np.inf)
    for lat_deg, lon_deg in rings_deg:
        rows = (lattice.north_deg - lat_deg) / lattice.lat_step_deg
        columns = (wrap_lon_deg(lon_deg, lattice.box.centre[1]) - lattice.west_deg) / lattice.lon_step_deg
        down, across = np.roll(rows, -1) - rows, np.roll(columns, -1) - columns
        top = np.ceil(np.minimum(rows, rows + down) - _SLACK).clip(0, lattice.rows).astype(int)
        bottom = np.floor(np.maximum(rows, rows + down) + _SLACK).clip(-1, lattice.rows - 1).astype(int)
        edge, number = counted_up(np.maximum(bottom - top + 1, 0))
        row = top[edge] + number
        for slack in (-_SLACK, _SLACK):
            share = ((row + slack - rows[edge]) / np.where(down == 0, 1e-12, down)[edge]).clip(0, 1)
            np.minimum.at(first, row, columns[edge] + share * across[edge])
            np.maximum.at(last, row, columns[edge] + share * across[edge])
    left = np.ceil(first - _SLACK).clip(0, lattice.columns).astype(int)
    right = np.floor(last + _SLACK).clip(-1, lattice.columns - 1).astype(int)
    row, number = counted_up(np.maximum(right - left + 1, 0))
    return row, left[row] + number
