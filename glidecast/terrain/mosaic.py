"""Many rasters as one grid."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.work import Monitor, slices
from glidecast.terrain.gdal import gdal_session
from glidecast.terrain.grid import Box, Grid, Lattice
from glidecast.terrain.raster import Raster

# A void is filled from heights at most this many cells away; farther in, the terrain stays unknown.
FILL_DISTANCE_CELLS = 100
_FILL_TILE = 1500


def overlapping(rasters: Sequence[Raster], box: Box) -> list[Raster]:
    """Return the rasters that reach into the box, the finest first. Generated sea is last, so that it hides no land."""
    inside = [raster for raster in rasters if not raster.box.near(box.centre[1]).cut(box).is_empty]
    # Neighbouring tiles differ a little in cell area; rounding keeps them in the user's order.
    return sorted(inside, key=lambda raster: (raster.is_sea, round(np.log(raster.lattice.cell_m) * 4)))


def extent(rasters: Sequence[Raster], lon_deg: float | None = None) -> Box:
    """Return the box around all the rasters, with its longitudes numbered near this one."""
    around_deg = rasters[0].box.centre[1] if lon_deg is None else lon_deg
    return Box.union(raster.box.near(around_deg) for raster in rasters)


def lattice_near(raster: Raster, lon_deg: float) -> Lattice:
    """Return a raster's lattice, with its longitudes numbered near this one."""
    shift_deg = raster.box.near(lon_deg).west - raster.box.west
    return raster.lattice._replace(west_deg=raster.lattice.west_deg + shift_deg)


def mosaic(rasters: Sequence[Raster], lattice: Lattice, monitor: Monitor, summits: bool = False) -> tuple[Grid, Bools]:
    """Return the finest height in metres at each post, with voids filled, and which posts were filled."""
    heights_m = np.full((lattice.rows, lattice.columns), np.nan, np.float32)
    spanned = np.zeros(heights_m.shape, bool)
    inside = overlapping(rasters, lattice.padded(lattice.box, 0.5))
    for number, raster in enumerate(inside):
        monitor.report("Reading terrain", number / len(inside))
        rows, columns = lattice.span_within(raster.box.near(lattice.box.centre[1]))
        # In bands, so that a large grid is not held twice.
        for band in slices(rows.stop - rows.start, 2048):
            part = slice(rows.start + band.start, rows.start + band.stop), columns
            unknown = np.isnan(heights_m[part])
            if unknown.any():
                sampled_m, within = raster.sample(lattice.part(*part), monitor, summits)
                np.copyto(heights_m[part], sampled_m, where=unknown)
                spanned[part] |= within
    voids = spanned & np.isnan(heights_m)
    if voids.any():
        _fill(heights_m, voids, monitor)
        voids &= ~np.isnan(heights_m)
    return Grid(lattice, heights_m), voids


@gdal_session()
def _fill(heights_m: Floats, voids: Bools, monitor: Monitor) -> None:
    """Fill the voids in place, weighting the measured heights around them by inverse distance."""
    from rasterio.fill import fillnodata

    margin = FILL_DISTANCE_CELLS
    for rows in slices(heights_m.shape[0], _FILL_TILE):
        for columns in slices(heights_m.shape[1], _FILL_TILE):
            if not voids[rows, columns].any():
                continue
            monitor.report("Filling voids", rows.start / heights_m.shape[0])
            top, left = max(rows.start - margin, 0), max(columns.start - margin, 0)
            around = slice(top, rows.stop + margin), slice(left, columns.stop + margin)
            measured = ~(voids[around] | np.isnan(heights_m[around]))
            filled_m = np.where(measured, heights_m[around], np.float32(np.nan))
            filled_m = fillnodata(filled_m, measured.astype(np.uint8), max_search_distance=margin)
            inner_m = filled_m[rows.start - top : rows.stop - top, columns.start - left : columns.stop - left]
            np.copyto(heights_m[rows, columns], inner_m, where=voids[rows, columns])
