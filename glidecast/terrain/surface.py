"""The ground around an airport as one surface: nested grids, fine near the airport and coarser far off."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from glidecast.geo.frames import metres_per_degree
from glidecast.runtime.arrays import Floats
from glidecast.runtime.work import Monitor
from glidecast.terrain.grid import Box, Grid, Lattice
from glidecast.terrain.mosaic import extent, lattice_near, mosaic, overlapping
from glidecast.terrain.raster import Raster

# Holds a 1″ DEM over the default range in one grid.
MAX_GRID_CELLS = 24_000_000
_SMALL_GRID_CELLS = 2_000_000
_COARSER = 3
# Of those cells, for each of the inner grids where several are needed.
_INNER_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Surface:
    """The terrain around an airport, and the files that it was read from."""

    rasters: tuple[Raster, ...]  # The finest first.
    grids: tuple[Grid, ...]  # The finest first. Each has a hole of NaN where a finer one lies.
    detail_m: tuple[float, ...]  # For each grid: its own cell or that of its files, whichever is coarser.
    filled_cells: int  # Voids filled by interpolation, counted in cells of the files.

    def heights_at(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
        """Return heights in metres above sea level, with NaN where the terrain is unknown."""
        heights_m = np.full(np.broadcast(lat_deg, lon_deg).shape, np.nan)
        for grid in self.grids:
            heights_m = np.where(np.isnan(heights_m), grid.heights_at(lat_deg, lon_deg), heights_m)
        return heights_m

    def raster_at(self, lat_deg: float, lon_deg: float) -> Raster | None:
        """Return the finest file whose box holds this place."""
        return next(iter(overlapping(self.rasters, Box.around(lat_deg, lon_deg).grown(0.01))), None)

    def cell_at_m(self, lat_deg: float, lon_deg: float) -> float:
        """Return the surface's cell size here in metres.

        Far from its centre, it can be coarser than that of the files.
        """
        known = (grid for grid in self.grids if not np.isnan(grid.heights_at(lat_deg, lon_deg)))
        return next((grid.lattice.cell_m for grid in known), math.nan)

    def reach(self, lat_deg: float, lon_deg: float, range_m: float) -> tuple[float, float]:
        """Return how far in metres the terrain is known in every direction, and the azimuth where it ends first.

        The distance is at most the range, and the azimuth is in degrees.
        """
        north_m, east_m = metres_per_degree(lat_deg)
        azimuth = np.radians(np.arange(0.0, 360.0, 5.0))[:, None]
        near_m, far_m = 0.0, range_m
        for steps in (80, 16):
            distance_m = np.linspace(near_m, far_m, steps + 1)
            lat = lat_deg + distance_m * np.cos(azimuth) / north_m
            unknown = np.isnan(self.heights_at(lat, lon_deg + distance_m * np.sin(azimuth) / east_m))
            if not unknown.any():
                return range_m, 0.0
            first = int(unknown.any(axis=0).argmax())
            near_m, far_m = distance_m[max(first - 1, 0)], distance_m[first]
        ends = azimuth[unknown[:, first], 0]
        return float(near_m), math.degrees(ends[len(ends) // 2]) if np.ptp(ends) < 1 else math.degrees(ends[0])


class Plan(NamedTuple):
    """A record of everything that a surface depends on."""

    rasters: tuple[Raster, ...]
    lattices: tuple[Lattice, ...]
    file_cells_m: tuple[float, ...]  # Of the files that each lattice is for.


def plan_surface(rasters: Sequence[Raster], box: Box, centre: tuple[float, float]) -> Plan:
    """Return the plan of the surface within the box, as fine around `centre` (latitude, longitude) as memory allows."""
    inside = overlapping(rasters, box)
    lattices = _lattices(inside, box, centre)
    return Plan(tuple(inside), tuple(lattices), tuple(lattices.values()))


def build_surface(plan: Plan, monitor: Monitor) -> Surface:
    """Read the files of a plan, and return the surface."""
    inside = plan.rasters
    grids: list[Grid] = []
    detail_m, filled_cells = [], 0.0
    for lattice, own_cell_m in zip(plan.lattices, plan.file_cells_m, strict=True):
        grid, filled = mosaic(inside, lattice, monitor, summits=True)
        for finer in grids:
            hole = lattice.span_within(lattice.padded(finer.lattice.box, -1.01))
            grid.heights_m[hole], filled[hole] = np.nan, False
        file_cell_m = max((r.lattice.cell_m for r in inside if r.lattice.cell_m < 2.1 * lattice.cell_m), default=1.0)
        ratio = (lattice.cell_m / file_cell_m) ** 2
        filled_cells += np.count_nonzero(filled) * (1.0 if abs(ratio - 1) < 0.1 else ratio)
        if not np.isnan(grid.heights_m).all():
            grids.append(grid)
            detail_m.append(max(lattice.cell_m, own_cell_m))
    return Surface(inside, tuple(grids), tuple(detail_m), math.ceil(filled_cells))


def _lattices(rasters: Sequence[Raster], box: Box, centre: tuple[float, float]) -> dict[Lattice, float]:
    """Return the lattices, each with the cell size in metres of its finest file."""
    lattices = {}
    lon_deg = box.centre[1]
    served: list[Raster] = []
    while waiting := [raster for raster in rasters if raster not in served]:
        first = waiting[0]
        steps = lattice_near(first, lon_deg)
        group = [raster for raster in waiting if raster.lattice.cell_m < 2 * first.lattice.cell_m]
        served += group
        # Finer files are spanned too, so that no seam opens between them and this group.
        wanted = extent(served, lon_deg).cut(box)
        if not first.on_lattice and _cells(steps, wanted) * 4 <= MAX_GRID_CELLS / 3:
            steps = steps.scaled(0.5)  # Resampling at the file's own step would round off its ridges.
            # A summit becomes a step wide, so a small file gets finer steps still.
            while _cells(steps, wanted) * 4 <= _SMALL_GRID_CELLS and steps.cell_m > first.lattice.cell_m / 20:
                steps = steps.scaled(0.5)
        while (excess := _cells(steps, wanted) / MAX_GRID_CELLS) > 1:
            inner = _shrunk(wanted, centre, math.sqrt(_INNER_SHARE / excess))
            lattices[steps.part(*steps.span(inner))] = first.lattice.cell_m
            steps = steps.scaled(_COARSER)
        lattices[steps.part(*steps.span(wanted))] = first.lattice.cell_m
    return {lattice: cell_m for lattice, cell_m in lattices.items() if min(lattice.rows, lattice.columns) >= 2}


def _cells(steps: Lattice, box: Box) -> int:
    """Return the number of posts that a lattice with these steps has in the box."""
    lattice = steps.part(*steps.span(box))
    return lattice.rows * lattice.columns


def _shrunk(box: Box, centre: tuple[float, float], factor: float) -> Box:
    """Return a smaller box inside this one, centred on the centre as nearly as possible."""
    height_deg, width_deg = (box.north - box.south) * factor, (box.east - box.west) * factor
    south = min(max(centre[0] - height_deg / 2, box.south), box.north - height_deg)
    west = min(max(centre[1] - width_deg / 2, box.west), box.east - width_deg)
    return Box(south, west, south + height_deg, west + width_deg)
