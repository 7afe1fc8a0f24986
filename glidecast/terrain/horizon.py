"""The horizons of a surface, on the curved Earth and without refraction."""

from __future__ import annotations

import threading
from weakref import WeakKeyDictionary

import numpy as np

from glidecast.geo.frames import Position, radii_of_curvature_m, wrap_lon_deg
from glidecast.runtime.arrays import Floats, Records
from glidecast.runtime.work import Monitor, slices
from glidecast.terrain.grid import Grid, Lattice
from glidecast.terrain.horizon_kernel import EYE, Pyramid, halve, trace
from glidecast.terrain.surface import Surface

AZIMUTHS = 360
# A coarse DEM says little about what stands nearer than this. A fine one counts from two cells out.
NEAREST_M = 100.0
# A DEM is fine if its cells are at most 10 m. The rest of this figure allows for a projection's scale.
FINE_CELL_M = 10.3
# The horizon in a direction with no known terrain.
NO_TERRAIN_DEG = -89.0

_pyramids: WeakKeyDictionary[Grid, Pyramid] = WeakKeyDictionary()
_building = threading.Lock()


def terrain_horizons_deg(
    surface: Surface,
    lat_deg: Floats,
    lon_deg: Floats,
    height_m: Floats,
    range_m: float,
    monitor: Monitor,
    floor_deg: float = NO_TERRAIN_DEG,
    azimuths: int = AZIMUTHS,
) -> Floats:
    """Return the horizons in degrees, with the shape (places, azimuths).

    Terrain under `floor_deg` is not searched, which is much faster.
    """
    elevation_deg = np.full((len(lat_deg), azimuths), floor_deg)
    for grid, cell_m in zip(surface.grids, surface.detail_m, strict=True):
        near_m = 2 * cell_m if cell_m <= FINE_CELL_M else NEAREST_M
        pyramid, eyes = pyramid_of(grid), _eyes(grid.lattice, lat_deg, lon_deg, height_m)
        monitor.map(
            "Horizons",
            lambda part, pyramid=pyramid, eyes=eyes, near_m=near_m: trace(  # type: ignore[misc]
                pyramid, eyes[part], near_m, float(range_m), elevation_deg[part]
            ),
            slices(len(eyes), 8),
        )
    return elevation_deg


def uncounted_horizon_deg(surface: Surface, eye: Position) -> Floats:
    """Return, in degrees by azimuth, the horizon of the coarse terrain that is too near to count.

    The search starts half a cell away.
    """
    elevation_deg = np.full((1, AZIMUTHS), NO_TERRAIN_DEG)
    for grid, cell_m in zip(surface.grids, surface.detail_m, strict=True):
        if cell_m > FINE_CELL_M:
            eyes = _eyes(grid.lattice, *np.array(eye)[:, None])
            trace(pyramid_of(grid), eyes, min(max(cell_m / 2, 20.0), NEAREST_M / 2), NEAREST_M, elevation_deg)
    return np.asarray(elevation_deg[0])


def pyramid_of(grid: Grid) -> Pyramid:
    """Return a grid's pyramid of highest posts. It is built once, and kept as long as the grid is."""
    with _building:
        if grid not in _pyramids:
            _pyramids[grid] = _build_pyramid(grid.heights_m)
        return _pyramids[grid]


def _build_pyramid(heights_m: Floats) -> Pyramid:
    shapes = [(heights_m.shape[0] - 1, heights_m.shape[1] - 1)]
    while len(shapes) == 1 or shapes[-1] != (1, 1):
        shapes.append(((shapes[-1][0] + 1) // 2, (shapes[-1][1] + 1) // 2))
    ends = np.cumsum([0, 0] + [rows * columns for rows, columns in shapes[1:]])
    tops_m = np.empty(ends[-1], np.float32)
    fine_m = heights_m
    for level in range(1, len(shapes)):
        coarse_m = tops_m[ends[level] : ends[level + 1]].reshape(shapes[level])
        halve(fine_m, int(level == 1), coarse_m)  # Neighbouring cells share their posts.
        fine_m = coarse_m
    return Pyramid(heights_m, tops_m, ends[:-1], np.array([columns for _, columns in shapes]))


def _eyes(lattice: Lattice, lat_deg: Floats, lon_deg: Floats, height_m: Floats) -> Records:
    """Return an EYE record for each place, with its position in the rows and columns of the lattice."""
    eyes = np.zeros(len(lat_deg), EYE)
    eyes["row"] = (lattice.north_deg - lat_deg) / lattice.lat_step_deg
    eyes["column"] = (wrap_lon_deg(lon_deg, lattice.box.centre[1]) - lattice.west_deg) / lattice.lon_step_deg
    eyes["height_m"], eyes["tan_lat"] = height_m, np.tan(np.radians(lat_deg))
    eyes["meridian_m"], eyes["normal_m"] = radii_of_curvature_m(lat_deg)
    eyes["rows_per_m"] = 1 / np.radians(eyes["meridian_m"] * lattice.lat_step_deg)
    eyes["columns_per_m"] = 1 / np.radians(eyes["normal_m"] * np.cos(np.radians(lat_deg)) * lattice.lon_step_deg)
    eyes["piece_m"] = 4000 / np.maximum(np.abs(eyes["tan_lat"]), 1)  # So that they stray by at most 0.02° or 0.3 m.
    return eyes
