"""Heights on a regular lattice of latitude and longitude."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from glidecast.geo.frames import metres_per_degree, wrap_lon_deg
from glidecast.geo.sampling import bilinear
from glidecast.runtime.arrays import Floats

# In cells: positions that differ by less than this are the same.
TOLERANCE = 1e-3


class Box(NamedTuple):
    """A box of latitude and longitude in degrees. Across the 180th meridian, longitudes continue beyond 180°."""

    south: float
    west: float
    north: float
    east: float

    @classmethod
    def around(cls, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Box:
        """Return the smallest box that holds these places."""
        lons = np.ravel(lon_deg)
        lats, lons = np.ravel(lat_deg), wrap_lon_deg(lons, lons[0])
        return cls(float(lats.min()), float(lons.min()), float(lats.max()), float(lons.max()))

    @classmethod
    def union(cls, boxes: Iterable[Box]) -> Box:
        """Return the smallest box that holds these boxes."""
        south, west, north, east = zip(*boxes, strict=True)
        return cls(min(south), min(west), max(north), max(east))

    @property
    def centre(self) -> tuple[float, float]:
        """Return the latitude and the longitude of the centre, in degrees."""
        return (self.south + self.north) / 2, (self.west + self.east) / 2

    @property
    def is_empty(self) -> bool:
        return self.south >= self.north or self.west >= self.east

    def cut(self, other: Box) -> Box:
        """Return the part of this box that also lies in the other. It may be empty."""
        return Box(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))

    def near(self, lon_deg: float) -> Box:
        """Return the same box, with its longitudes numbered near this one."""
        shift_deg = 360.0 * round((lon_deg - self.centre[1]) / 360)
        return self._replace(west=self.west + shift_deg, east=self.east + shift_deg)

    def grown(self, margin_m: float) -> Box:
        """Return the box with a margin of at least so many metres on every side."""
        lat_deg = margin_m / metres_per_degree(0.0)[0]
        south, north = max(self.south - lat_deg, -89.9), min(self.north + lat_deg, 89.9)
        lon_deg = min(margin_m / metres_per_degree(max(abs(south), abs(north)))[1], 90.0)
        return Box(south, self.west - lon_deg, north, self.east + lon_deg)

    def snapped(self, step_deg: float) -> Box:
        """Return the box enlarged to whole steps."""
        low, high = (math.floor(x / step_deg) for x in self[:2]), (math.ceil(x / step_deg) for x in self[2:])
        return Box(*(steps * step_deg for steps in (*low, *high)))


class Lattice(NamedTuple):
    """A regular grid of posts, in rows from the north and columns from the west."""

    north_deg: float
    west_deg: float
    lat_step_deg: float
    lon_step_deg: float
    rows: int
    columns: int

    @property
    def box(self) -> Box:
        """Return the box through the outermost posts."""
        south_deg = self.north_deg - (self.rows - 1) * self.lat_step_deg
        return Box(south_deg, self.west_deg, self.north_deg, self.west_deg + (self.columns - 1) * self.lon_step_deg)

    @property
    def cell_m(self) -> float:
        """Return the side in metres of a square that has the area of a cell."""
        north_m, east_m = metres_per_degree(self.box.centre[0])
        return math.sqrt(self.lat_step_deg * north_m * self.lon_step_deg * east_m)

    def scaled(self, factor: float) -> Lattice:
        """Return a lattice with the same first post and longer steps."""
        return Lattice(
            self.north_deg, self.west_deg, self.lat_step_deg * factor, self.lon_step_deg * factor,
            math.ceil(self.rows / factor), math.ceil(self.columns / factor),
        )  # fmt: skip

    def span(self, box: Box) -> tuple[slice, slice]:
        """Return the rows and columns whose posts lie in the box; they may lie beyond this lattice's own."""
        top, bottom = ((self.north_deg - lat_deg) / self.lat_step_deg for lat_deg in (box.north, box.south))
        left, right = ((lon_deg - self.west_deg) / self.lon_step_deg for lon_deg in (box.west, box.east))
        return (
            slice(math.ceil(top - TOLERANCE), math.floor(bottom + TOLERANCE) + 1),
            slice(math.ceil(left - TOLERANCE), math.floor(right + TOLERANCE) + 1),
        )

    def span_within(self, box: Box) -> tuple[slice, slice]:
        """Return those of the lattice's own rows and columns whose posts lie in the box."""
        rows, columns = (
            slice(min(max(part.start, 0), size), min(max(part.stop, part.start, 0), size))
            for part, size in zip(self.span(box), (self.rows, self.columns), strict=True)
        )
        return rows, columns

    def part(self, rows: slice, columns: slice) -> Lattice:
        """Return the lattice of these rows and columns, which may lie beyond this lattice's own."""
        return self._replace(
            north_deg=self.north_deg - rows.start * self.lat_step_deg,
            west_deg=self.west_deg + columns.start * self.lon_step_deg,
            rows=max(rows.stop - rows.start, 0),
            columns=max(columns.stop - columns.start, 0),
        )

    def padded(self, box: Box, cells: float) -> Box:
        """Return a box with a margin of so many of this lattice's cells on every side."""
        lat_deg, lon_deg = cells * self.lat_step_deg, cells * self.lon_step_deg
        return Box(box.south - lat_deg, box.west - lon_deg, box.north + lat_deg, box.east + lon_deg)


@dataclass(frozen=True, eq=False)
class Grid:
    """A height at each post of a lattice."""

    lattice: Lattice
    heights_m: Floats  # Above sea level; NaN where unknown.

    def heights_at(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
        """Return heights in metres by bilinear interpolation, with NaN outside the grid."""
        lattice = self.lattice
        row = (lattice.north_deg - np.asarray(lat_deg)) / lattice.lat_step_deg
        column = (wrap_lon_deg(lon_deg, lattice.box.centre[1]) - lattice.west_deg) / lattice.lon_step_deg
        top = np.clip(np.floor(row), 0, lattice.rows - 2).astype(int)
        left = np.clip(np.floor(column), 0, lattice.columns - 2).astype(int)
        down, across = row - top, column - left
        inside = (np.abs(down - 0.5) <= 0.5 + TOLERANCE) & (np.abs(across - 0.5) <= 0.5 + TOLERANCE)
        return np.where(inside, bilinear(self.heights_m, top, left, down, across), np.nan)
