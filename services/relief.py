"""Pictures of the terrain: shaded relief with a height tint and contours, made for the pixels that show them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from glidecast.formats.terrain.map_tiles import read_tiles, tile_set
from glidecast.formats.terrain.overlay import overlay_box, read_overlay
from glidecast.formats.terrain.rasters import open_terrain
from glidecast.geo.frames import metres_per_degree
from glidecast.runtime.arrays import Floats
from glidecast.runtime.caching import Cache
from glidecast.runtime.work import Monitor, slices
from glidecast.scene.land import Land
from glidecast.study.schema import Study
from glidecast.study.tables.conditions import Terrain
from glidecast.terrain.grid import Box, Grid, Lattice
from glidecast.terrain.mosaic import extent, lattice_near, mosaic, overlapping
from glidecast.terrain.raster import Raster
from services.water import WaterShown, extent_of, land_of

# The tints run from the lowest ground to the highest. They are pale, so that what is drawn on them stands out.
TINTS = ((163, 190, 158), (201, 210, 170), (222, 208, 171), (200, 177, 153), (203, 196, 192), (250, 250, 252))
_CONTOUR_RGB = np.array([96, 74, 52], np.float32)
_OVERVIEW_CELLS = 1800
_OVERVIEW_PIXELS = 700

_OVERVIEWS: Cache[tuple[Grid, Picture]] = Cache(2)


@dataclass(frozen=True, eq=False)
class Picture:
    box: Box  # The box of the pixels' outer edges.
    rgba: NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Relief:
    """All that the map shows of the terrain."""

    extent: Box | None = None
    overview: Picture | None = None  # A rough picture of all the terrain, which is shown while the view moves.
    detail: Picture | None = None
    overlay: Picture | None = None
    heights: Grid | None = None
    tint_range_m: tuple[float, float] = (0.0, 1.0)
    contour_m: float = 0.0
    modelled: bool = False
    tints: tuple[tuple[int, int, int], ...] = TINTS
    background: Picture | None = None
    credit: str = ""  # The credit for the background map.
    land: Land | None = None  # The study's maps, and what is known of its water.
    has_water: bool = False  # Whether the terrain's pictures show probable water.


def draw_relief(
    terrain: Terrain, view: Box | None, size: tuple[int, int], monitor: Monitor, study: Study | None = None
) -> Iterator[Relief]:
    """Yield the relief for a view of this many pixels across and down.

    With no view, it has only the extent and the overview. The study gives the runways, maps and areas that decide
    where there is water.
    """
    rasters = open_terrain(terrain)
    land = land_of(study, monitor) if study else None
    relief = Relief(extent=extent_of(land), land=land)
    if rasters:
        whole, overview = _OVERVIEWS.get(rasters, lambda: _overview(rasters, monitor), monitor)
        tint_range_m = _tint_range_m(whole)
        heights, detail, contour_m = whole, None, 0.0
        shown = view.cut(extent(rasters, view.centre[1])) if view else None
        if view and shown and not shown.is_empty:
            pixels = _pixels(view, size)
            pixels = pixels.part(*pixels.span(shown))
            if min(pixels.rows, pixels.columns) >= 2:
                heights = _heights_for(rasters, whole, pixels, monitor)
                detail, contour_m = _shaded(heights, pixels, tint_range_m, monitor)
        modelled = any(raster.modelled for raster in rasters)
        relief = Relief(extent(rasters), overview, detail, None, heights, tint_range_m, contour_m, modelled, land=land)
        if not modelled and (study is None or study.siting.water_from_terrain):
            relief = _with_water(relief, WaterShown(whole, land, study))
    if terrain.background:
        tiles = tile_set(terrain.background)
        background = Picture(view, read_tiles(terrain.background, view, size, monitor)) if view else None
        relief = replace(relief, background=background, credit=tiles.credit, extent=relief.extent or tiles.box)
    yield relief
    if terrain.overlay:
        box = overlay_box(terrain.overlay, terrain.crs)
        overlay = Picture(view, read_overlay(terrain.overlay, terrain.crs, view, size)) if view else None
        yield replace(relief, overlay=overlay, extent=relief.extent or box)


def _with_water(relief: Relief, water: WaterShown) -> Relief:
    def painted(picture: Picture | None) -> Picture | None:
        rgba = water.painted(picture.box, picture.rgba) if picture else None
        return Picture(picture.box, rgba) if picture and rgba is not None else picture

    overview, detail = painted(relief.overview), painted(relief.detail)
    has_water = detail is not relief.detail if detail else overview is not relief.overview
    return replace(relief, overview=overview, detail=detail, has_water=has_water)


def _pixels(view: Box, size: tuple[int, int]) -> Lattice:
    lat_step_deg, lon_step_deg = (view.north - view.south) / size[1], (view.east - view.west) / size[0]
    return Lattice(view.north - lat_step_deg / 2, view.west + lon_step_deg / 2, lat_step_deg, lon_step_deg, *size[::-1])


def _overview(rasters: Sequence[Raster], monitor: Monitor) -> tuple[Grid, Picture]:
    box = extent(rasters)
    north_m, east_m = metres_per_degree(box.centre[0])
    sides_m = ((box.east - box.west) * east_m, (box.north - box.south) * north_m)
    grid = _read(rasters, box, max(sides_m) / _OVERVIEW_CELLS, monitor)
    across, down = (max(round(side_m / max(sides_m) * _OVERVIEW_PIXELS), 2) for side_m in sides_m)
    return grid, _shaded(grid, _pixels(box, (across, down)), _tint_range_m(grid), monitor, contours=False)[0]


def _tint_range_m(grid: Grid) -> tuple[float, float]:
    sample_m = grid.heights_m[:: max(grid.lattice.rows // 150, 1), :: max(grid.lattice.columns // 150, 1)]
    known_m = sample_m[np.isfinite(sample_m)]
    low_m, high_m = (known_m.min(), known_m.max()) if known_m.size else (0.0, 0.0)
    low_m = math.floor(low_m / 50) * 50
    return low_m, max(math.ceil(high_m / 50) * 50, low_m + 200)


def _heights_for(rasters: Sequence[Raster], whole: Grid, pixels: Lattice, monitor: Monitor) -> Grid:
    inside = overlapping(rasters, pixels.box)
    if not inside or whole.lattice.cell_m <= 1.3 * max(pixels.cell_m, inside[0].lattice.cell_m):
        return whole
    return _read(inside, pixels.box, pixels.cell_m, monitor)


def _read(rasters: Sequence[Raster], box: Box, cell_m: float, monitor: Monitor) -> Grid:
    """Return the heights on the posts of the finest file that fills much of the box, thinned to about `cell_m`."""

    def share(raster: Raster) -> float:
        part = raster.box.near(box.centre[1]).cut(box)
        return (part.north - part.south) * (part.east - part.west) / ((box.north - box.south) * (box.east - box.west))

    inside = overlapping(rasters, box)
    main = next((raster for raster in inside if share(raster) > 0.1), max(inside, key=share))
    steps = lattice_near(main, box.centre[1])
    steps = steps.scaled(max(round(cell_m / steps.cell_m), 1))
    wanted = steps.padded(box, 3).cut(extent(inside, box.centre[1]))
    lattice = steps.part(*steps.span(wanted))
    return mosaic(inside, lattice._replace(rows=max(lattice.rows, 2), columns=max(lattice.columns, 2)), monitor)[0]


def _cubic(values: Floats, positions: Floats, axis: int) -> Floats:
    """Interpolate along an axis with a Catmull-Rom spline, so that slopes have no steps at any zoom."""
    base = np.floor(positions).astype(int)
    t = np.expand_dims(positions - base, 1 - axis).astype(np.float32)
    weights = (t * (t * (2 - t) - 1), t * t * (3 * t - 5) + 2, t * (t * (4 - 3 * t) + 1), t * t * (t - 1))
    taps = (values.take(base + tap - 1, axis, mode="clip") * (weight / 2) for tap, weight in enumerate(weights))
    return np.asarray(sum(taps))


def _shaded(
    grid: Grid, pixels: Lattice, tint_range_m: tuple[float, float], monitor: Monitor, contours: bool = True
) -> tuple[Picture, float]:
    """Return the shaded picture and its contour interval in metres."""
    own = grid.lattice
    west_deg = own.west_deg + own.box.near(pixels.box.centre[1]).west - own.box.west
    rows = (own.north_deg - pixels.north_deg + np.arange(pixels.rows) * pixels.lat_step_deg) / own.lat_step_deg
    columns = (pixels.west_deg - west_deg + np.arange(pixels.columns) * pixels.lon_step_deg) / own.lon_step_deg
    # Subtracting the base height first keeps the precision that slopes need at the deepest zoom.
    heights_m = _cubic(_cubic(grid.heights_m, rows, 0) - tint_range_m[0], columns, 1)
    south_m, east_m = (np.asarray(np.gradient(heights_m, axis=axis)) for axis in (0, 1))
    steep_m = np.hypot(south_m, east_m)
    typical_m = float(np.percentile(np.nan_to_num(steep_m[::5, ::5]), 80))
    contour_m = _round_up(max(typical_m * 4, 1.0)) if contours else 0.0
    # Flat country is exaggerated, to show its shape at all.
    per_m = min(max(0.45 * pixels.cell_m / max(typical_m, 1e-6), 1.0), 4.0) / pixels.cell_m
    tints = np.array([np.interp(np.arange(256), np.linspace(0, 255, len(TINTS)), part) for part in np.array(TINTS).T])
    tints = tints.T.astype(np.float32)
    rgba = np.empty((*heights_m.shape, 4), np.uint8)
    for band in slices(len(rgba), 128):
        monitor.check()
        known = np.isfinite(steep_m[band] + heights_m[band])
        height_m, east, south, steep = (
            np.where(known, values_m[band], 0) for values_m in (heights_m, east_m, south_m, steep_m)
        )
        # The light comes from the north-west.
        light = (0.7 + 0.5 * per_m * (east + south)) / np.sqrt(1 + (steep * per_m) ** 2)
        tint = (height_m * (255 / (tint_range_m[1] - tint_range_m[0]))).clip(0, 255).astype(np.uint8)
        rgb = tints[tint] * (0.5 + 0.66 * light.clip(0, 1))[..., None]
        if contour_m:
            level = (height_m + tint_range_m[0]) / contour_m
            nearest = np.rint(level)
            ink = (1 - np.abs(level - nearest) * contour_m / (steep + 1e-6)).clip(0, 1) * (steep > contour_m / 3000)
            rgb += (_CONTOUR_RGB - rgb) * (ink * np.where(nearest % 5, np.float32(0.24), np.float32(0.55)))[..., None]
        rgba[band, :, :3], rgba[band, :, 3] = rgb.clip(0, 255), known * np.uint8(255)
    return Picture(pixels.padded(pixels.box, 0.5), rgba), contour_m


def _round_up(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return next(power * digit for digit in (1, 2, 5, 10) if power * digit >= value)
