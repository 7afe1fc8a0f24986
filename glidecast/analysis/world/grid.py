"""The places and epochs of a world run, and figures mapped over those places."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from glidecast.geo.frames import wrap_lon_deg
from glidecast.runtime import phrases
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import slices
from glidecast.study.schema import Study
from glidecast.study.tables.world import World
from glidecast.terrain.gdal import write_geotiff
from glidecast.terrain.grid import Lattice

MAX_SAMPLES = 100_000_000_000


@dataclass(frozen=True)
class WorldGrid:
    """The places of a world run. Arrays have an entry for each: row by row from the north, each row from the west."""

    lattice: Lattice

    @classmethod
    def of(cls, world: World) -> WorldGrid:
        rows, columns = world.shape
        north_deg = world.south_deg + (rows - 1) * world.grid_deg
        return cls(Lattice(north_deg, world.west_deg, world.grid_deg, world.grid_deg, rows, columns))

    @property
    def shape(self) -> tuple[int, int]:
        return self.lattice.rows, self.lattice.columns

    @property
    def places(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def lat_deg(self) -> Floats:
        rows_deg = self.lattice.north_deg - self.lattice.lat_step_deg * np.arange(self.lattice.rows)
        return np.repeat(rows_deg.round(9), self.lattice.columns)

    @cached_property
    def lon_deg(self) -> Floats:
        columns_deg = self.lattice.west_deg + self.lattice.lon_step_deg * np.arange(self.lattice.columns)
        return np.tile(wrap_lon_deg(columns_deg).round(9), self.lattice.rows)

    @cached_property
    def area_weights(self) -> Floats:
        """Each place's share of the area that the grid covers."""
        half_deg = self.lattice.lat_step_deg / 2
        south, north = (np.radians(np.clip(self.lat_deg + side * half_deg, -90, 90)) for side in (-1, 1))
        areas = np.sin(north) - np.sin(south)
        return np.asarray(areas / areas.sum())

    def place_at(self, lat_deg: float, lon_deg: float) -> int | None:
        """Return the index of the place whose cell holds this position, or None if there is none."""
        lattice = self.lattice
        row = round((lattice.north_deg - lat_deg) / lattice.lat_step_deg)
        column = int((lon_deg - lattice.west_deg + lattice.lon_step_deg / 2) % 360 / lattice.lon_step_deg)
        return row * lattice.columns + column if 0 <= row < lattice.rows and column < lattice.columns else None


class Span(NamedTuple):
    """The epochs of a world run, from the study's start."""

    step_s: float
    epochs: int

    @classmethod
    def of(cls, study: Study) -> Span:
        step_s = max(study.time.step_s, study.world.min_step_s)
        epochs = max(math.ceil(study.time.duration_s / step_s - 1e-9), 1)
        if (samples := epochs * math.prod(study.world.shape)) > MAX_SAMPLES:
            raise InputError(
                f"The grid and the span give {samples:,} samples; the limit is {MAX_SAMPLES:,}",
                place="world",
                setting="world",
                mend=phrases.TAKE_FEWER_SAMPLES,
            )
        return cls(step_s, epochs)

    @property
    def times_s(self) -> Floats:
        return np.arange(self.epochs) * self.step_s


class Layer(NamedTuple):
    """One figure at every place; NaN where there is none."""

    key: str  # The name of its column and band, with the unit in it.
    title: str
    unit: str  # "%" marks fractions, which are shown as percentages but stored as they are.
    values: Floats | Ints
    logarithmic: bool = False  # For probabilities that span decades.


@dataclass(frozen=True, eq=False)
class WorldMap:
    """Layers over one grid. Every world run's result holds one as `map`.

    - `map[key]`: a layer's values by row, from the north, and column; NaN where there is none. Raises KeyError for
      another key.
    - `layers`: each with `key`, `title` and `unit`; `grid`: with `lat_deg` and `lon_deg` of every place.
    - `write_csv(path)`, `write_geotiff(path)`: raise InputError if the file cannot be written.
    """

    grid: WorldGrid
    layers: tuple[Layer, ...]

    def __getitem__(self, key: str) -> Floats | Ints:
        """Return a layer's values by row and column."""
        return {layer.key: layer.values for layer in self.layers}[key].reshape(self.grid.shape)

    def write_csv(self, path: str | Path) -> None:
        """Write a table with a row for each place."""
        write_csv(path, ["lat_deg", "lon_deg", *(layer.key for layer in self.layers)], self._rows())

    def write_geotiff(self, path: str | Path) -> None:
        """Write a raster with a named band for each layer. Each place is at the centre of its pixel."""
        write_geotiff(path, self.grid.lattice, {layer.key: self[layer.key].astype(float) for layer in self.layers})

    def _rows(self) -> Iterator[tuple[float, ...]]:
        columns = (self.grid.lat_deg, self.grid.lon_deg, *(layer.values for layer in self.layers))
        for part in slices(self.grid.places, 50_000):
            yield from zip(*(column[part].tolist() for column in columns), strict=True)
