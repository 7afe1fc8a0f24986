"""One elevation file, and its heights on any lattice. Only the window that is needed is read."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np

from glidecast.geo.geoid import undulation_m
from glidecast.geo.projections import WGS84, transformer
from glidecast.geo.sampling import bilinear
from glidecast.runtime import phrases
from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor, slices
from glidecast.terrain.gdal import open_dataset
from glidecast.terrain.grid import TOLERANCE, Box, Grid, Lattice
from glidecast.terrain.summits import find_crests, raise_to_crests

# No land or sea bed lies outside this range, so other values are voids or spikes that the file fails to flag.
PLAUSIBLE_M = (-11_100.0, 9000.0)
_UNFLAGGED_VOIDS = (-32768, -32767, -9999, -999, 9999, 32767)
_TILE = 512
_SUMMIT_TILE = 2048


@dataclass(frozen=True)
class Raster:
    """The description of an elevation file. Rasters that are equal hold equal heights."""

    file: str
    gdal_path: str  # Differs from `file` inside an archive.
    stamp: Hashable
    format: str
    crs: str  # Horizontal, as WKT.
    crs_name: str
    transform: tuple[float, ...]  # Affine, from the cells' corners to the CRS.
    rows: int
    columns: int
    outline_deg: tuple[tuple[float, float], ...] = field(compare=False, repr=False)  # Longitude, latitude.
    lattice: Lattice  # Its own posts if `on_lattice`, else a lattice of about its resolution.
    on_lattice: bool
    scale: float
    offset: float
    unit_m: float
    ellipsoid_heights: bool
    unit_known: bool  # Stated by the file, its format or the user.
    datum_known: bool
    modelled: bool  # Generated, not surveyed.
    collar: float | None = None  # A value that stands for no data, though the file does not say so.
    is_sea: bool = False  # Generated where a server had no tile.
    warnings: tuple[Doubt, ...] = ()

    @property
    def box(self) -> Box:
        lon_deg, lat_deg = zip(*self.outline_deg, strict=True)
        return Box(min(lat_deg), min(lon_deg), max(lat_deg), max(lon_deg))

    def sample(self, lattice: Lattice, monitor: Monitor, summits: bool = False) -> tuple[Floats, Bools]:
        """Return heights in metres above sea level at the posts (NaN for none), and which posts the file spans.

        With `summits`, every cell is read, and a summit between the posts keeps its height.
        """
        heights_m = np.full((lattice.rows, lattice.columns), np.nan, np.float32)
        spanned = np.zeros(heights_m.shape, bool)
        shift_deg = self.box.centre[1] - self.box.near(lattice.box.centre[1]).centre[1]
        lattice = lattice._replace(west_deg=lattice.west_deg + shift_deg)
        with open_dataset(self.gdal_path, self.file) as dataset:
            if picks := self._picks(lattice):
                inside = _within(picks[0], self.rows), _within(picks[1], self.columns)
                heights_m[inside] = self.read(dataset, picks[0][inside[0]], picks[1][inside[1]], monitor)
                spanned[inside] = True
            else:
                for rows in slices(lattice.rows, _TILE):
                    for columns in slices(lattice.columns, _TILE):
                        tile = lattice.part(rows, columns)
                        heights_m[rows, columns], spanned[rows, columns] = self._warp(dataset, tile, monitor)
            if summits and not self.is_sea and not (picks and picks[0].step == picks[1].step == 1):
                self._keep_summits(dataset, Grid(lattice, heights_m), monitor)
        if self.ellipsoid_heights:
            lon_deg = lattice.west_deg + np.arange(lattice.columns) * lattice.lon_step_deg
            for rows in slices(lattice.rows, 16):  # The geoid barely changes over so few rows.
                lat_deg = lattice.north_deg - np.array([[rows.start], [rows.stop - 1]]) * lattice.lat_step_deg
                first_m, last_m = undulation_m(lat_deg, lon_deg)
                heights_m[rows] -= np.linspace(first_m, last_m, rows.stop - rows.start)
        return heights_m, spanned

    def read(self, dataset: Any, rows: range, columns: range, monitor: Monitor) -> Floats:
        """Return these cells in metres, with NaN for voids, so that no void can be blended into its neighbours."""
        from rasterio.enums import MaskFlags

        heights_m = np.empty((len(rows), len(columns)), np.float32)
        if not heights_m.size:
            return heights_m
        has_mask = MaskFlags.per_dataset in dataset.mask_flag_enums[0]
        too_high = 0
        for part in slices(len(rows), 256):
            monitor.check()
            across = (columns[0], columns[-1] + 1)
            some = rows[part]
            spans = [(some[0], some[-1] + 1)] if rows.step == 1 else [(row, row + 1) for row in some]
            raw = np.concatenate([dataset.read(1, window=(span, across))[:, :: columns.step].copy() for span in spans])
            void = raw == dataset.nodata if dataset.nodata is not None else np.zeros(raw.shape, bool)
            if self.collar is not None:
                void |= raw == self.collar
            if has_mask:
                masks = [dataset.read_masks(1, window=(span, across))[:, :: columns.step] for span in spans]
                void |= np.concatenate(masks) == 0
            if raw.dtype == np.uint16 and (self.scale, self.offset) == (1, 0):
                raw = raw.view(np.int16)  # Heights below sea level that were stored unsigned.
            strip_m = heights_m[part]
            with np.errstate(over="ignore", invalid="ignore"):
                strip_m[:] = raw
                if (self.scale, self.offset, self.unit_m) != (1, 0, 1):
                    strip_m[:] = (strip_m * self.scale + self.offset) * self.unit_m
            for marker in _UNFLAGGED_VOIDS:
                if not -500 < (marker * self.scale + self.offset) * self.unit_m < PLAUSIBLE_M[1] or marker == 32767:
                    void |= raw == marker
            too_high += int(np.count_nonzero((strip_m > PLAUSIBLE_M[1]) & (strip_m < 1e6) & ~void))
            strip_m[void | ~((strip_m > PLAUSIBLE_M[0]) & (strip_m <= PLAUSIBLE_M[1]))] = np.nan
        if too_high > max(heights_m.size / 1000, 20):
            raise InputError(
                f"{too_high:,} cells are higher than any mountain ({PLAUSIBLE_M[1]:g} m)",
                file=self.file,
                mend="Check the unit and scale that the file states" if self.unit_known else phrases.IF_IN_FEET,
                setting=None if self.unit_known else "terrain.height_unit",
            )
        return heights_m

    def _keep_summits(self, dataset: Any, grid: Grid, monitor: Monitor) -> None:
        """Raise the grid's posts to the summits and ridges of the file that fall between them."""
        lattice, (a, b, c, d, e, f) = grid.lattice, self.transform
        whole = lattice.padded(lattice.box, 1.0)
        frame = Lattice(
            whole.north, whole.west, (whole.north - whole.south) / 64, (whole.east - whole.west) / 64, 65, 65
        )
        block = max(round(lattice.cell_m / self.lattice.cell_m), 1)
        spans = [
            (max(math.floor(cells.min() / block), 0) * block, min(math.ceil(cells.max()) + 1, size))
            for cells, size in zip(self._cells_of(frame), (self.rows, self.columns), strict=True)
        ]
        side = max(_SUMMIT_TILE // block, 1) * block
        for top, left in product(range(*spans[0], side), range(*spans[1], side)):
            rows = range(max(top - block, 0), min(top + side + block, self.rows, spans[0][1] + block))
            columns = range(max(left - block, 0), min(left + side + block, self.columns, spans[1][1] + block))
            crests = find_crests(self.read(dataset, rows, columns, monitor), block)
            row, column = crests.row + rows.start + 0.5, crests.column + columns.start + 0.5
            x, y = a * column + b * row + c, d * column + e * row + f
            if len(x):
                lon_deg, lat_deg = (
                    (x, y) if self.on_lattice else transformer(self.crs, WGS84).transform(x.tolist(), y.tolist())
                )
                raise_to_crests(grid, np.array(lat_deg), np.array(lon_deg), crests)

    def _picks(self, lattice: Lattice) -> tuple[range, range] | None:
        """Return the file's own rows and columns at the lattice's posts, if those are posts of the file."""
        own = self.lattice
        picks = []
        for offset_deg, step_deg, own_step_deg, count in (
            (own.north_deg - lattice.north_deg, lattice.lat_step_deg, own.lat_step_deg, lattice.rows),
            (lattice.west_deg - own.west_deg, lattice.lon_step_deg, own.lon_step_deg, lattice.columns),
        ):
            first, stride = offset_deg / own_step_deg, step_deg / own_step_deg
            drift = abs(first - round(first)) + count * abs(stride - round(stride))
            if not self.on_lattice or round(stride) < 1 or drift > 10 * TOLERANCE:
                return None
            picks.append(range(round(first), round(first) + count * round(stride), round(stride)))
        return picks[0], picks[1]

    def _warp(self, dataset: Any, tile: Lattice, monitor: Monitor) -> tuple[Floats, Bools]:
        """Return heights in metres, interpolated bilinearly in the file's own cells, and which posts the file spans."""
        row, column = self._cells_of(tile)
        spanned = (row >= -0.5) & (row <= self.rows - 0.5) & (column >= -0.5) & (column <= self.columns - 0.5)
        heights_m = np.full(row.shape, np.nan, np.float32)
        if not spanned.any():
            return heights_m, spanned
        stride = max(int(tile.cell_m / self.lattice.cell_m), 1)
        picks, fractions = [], []
        for wanted, size in ((row[spanned], self.rows), (column[spanned], self.columns)):
            first = max(math.floor(wanted.min() / stride), 0) * stride
            picks.append(range(first, min(math.ceil(wanted.max()) + stride + 1, size), stride))
            fractions.append(np.clip((wanted - first) / stride, 0, len(picks[-1]) - 1))
        cells_m = np.pad(self.read(dataset, picks[0], picks[1], monitor), (0, 1), mode="edge")
        top, left = (fraction.astype(np.intp) for fraction in fractions)
        down, across = (fractions[0] - top).astype(np.float32), (fractions[1] - left).astype(np.float32)
        heights_m[spanned] = bilinear(cells_m, top, left, down, across)
        return heights_m, spanned

    def _cells_of(self, tile: Lattice) -> tuple[Floats, Floats]:
        """Return the fractional row and column of each post, projected at every 32nd post and linear between."""
        from affine import Affine

        weights, knots = zip(*(_interpolation(count) for count in (tile.rows, tile.columns)), strict=True)
        x, y = np.meshgrid(tile.west_deg + knots[1] * tile.lon_step_deg, tile.north_deg - knots[0] * tile.lat_step_deg)
        if not self.on_lattice:
            x, y = transformer(WGS84, self.crs).transform(x, y)
        a, b, c, d, e, f = (~Affine(*self.transform))[:6]
        with np.errstate(invalid="ignore"):  # Infinite far outside the projection's area.
            cells = np.nan_to_num([d * x + e * y + f, a * x + b * y + c], nan=-1e9, posinf=-1e9, neginf=-1e9) - 0.5
        row, column = weights[0] @ cells @ weights[1].T
        return row, column


def _within(indices: range, size: int) -> slice:
    """Return the part of the indices that lies from 0 up to `size`."""
    return slice(bisect_left(indices, 0), bisect_left(indices, size))


def _interpolation(count: int) -> tuple[Floats, Floats]:
    """Return weights of shape (count, knots) that interpolate linearly between knots, and the knots."""
    knots = np.linspace(0, max(count - 1, 1), count // 32 + 2)
    return np.maximum(1 - np.abs(np.arange(count)[:, None] - knots) / knots[1], 0), knots
