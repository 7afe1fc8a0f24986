"""Which posts of the loaded terrain were voids in its files, and have only an interpolated height."""

from __future__ import annotations

from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from glidecast.runtime.arrays import Bools, Ints
from glidecast.runtime.caching import Cache
from glidecast.runtime.work import Monitor
from glidecast.terrain.grid import Grid
from glidecast.terrain.mosaic import overlapping
from glidecast.terrain.surface import Surface

# The files are read again in square tiles of this many posts, and only where they are asked about.
_TILE = 512
_TILES: WeakKeyDictionary[Grid, Cache[Bools]] = WeakKeyDictionary()


def were_voids(surface: Surface, grid: Grid, row: Ints, column: Ints, monitor: Monitor) -> Bools:
    """Return, for each of these posts of one of the surface's grids, whether no file has a height for it."""
    voids = np.zeros(len(row), bool)
    if not surface.filled_cells:
        return voids
    tiles_across = grid.lattice.columns // _TILE + 1
    tile_of_post, kept = row // _TILE * tiles_across + column // _TILE, _TILES.setdefault(grid, Cache(200))
    for tile in np.flatnonzero(np.bincount(tile_of_post)).tolist():
        top, left = (_TILE * index for index in divmod(tile, tiles_across))
        in_tile = tile_of_post == tile
        tile_voids = kept.get(tile, partial(_read_tile, surface, grid, top, left, monitor), monitor)
        voids[in_tile] = tile_voids[row[in_tile] - top, column[in_tile] - left]
    return voids


def _read_tile(surface: Surface, grid: Grid, top: int, left: int, monitor: Monitor) -> Bools:
    whole = grid.lattice
    lattice = whole.part(slice(top, min(top + _TILE, whole.rows)), slice(left, min(left + _TILE, whole.columns)))
    voids = np.ones((lattice.rows, lattice.columns), bool)
    for raster in overlapping(surface.rasters, lattice.padded(lattice.box, 0.5)):
        if voids.any():
            voids &= np.isnan(raster.sample(lattice, monitor)[0])
    return voids
