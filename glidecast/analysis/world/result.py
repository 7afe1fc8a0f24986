"""What a GBAS world run comes to: maps, and a table by the number of satellites in view."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from glidecast.analysis.prediction.result import Spread
from glidecast.analysis.world.grid import Layer, Span, WorldGrid, WorldMap
from glidecast.gbas.continuity import PHASE_EXPOSURE_S, continuity_risk
from glidecast.geo.time_scales import format_utc
from glidecast.runtime.arrays import Floats, Records
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.study.schema import Study

_AXES = ("vertical", "lateral")
# Each layer is one sum over another: key, title, unit, and those two.
_RATIOS = (
    ("critical_vertical", "Mean critical satellites, vertical", "", "vertical", "samples"),
    ("critical_lateral", "Mean critical satellites, lateral", "", "lateral", "samples"),
    ("availability", "Availability", "%", "available", "samples"),
    ("vpl_m", "Mean VPL", "m", "vpl_m", "levels"),
    ("vdop", "Mean VDOP", "", "vdop", "vdops"),
)


class InView(NamedTuple):
    """Means over a set of samples, each one place at one epoch. None where there is nothing to average."""

    samples: int
    vertical: float | None  # Critical satellites; None if they were not counted.
    lateral: float | None
    availability: float | None
    vpl_m: float | None
    vdop: float | None


@dataclass(frozen=True, eq=False, repr=False)
class WorldResult(Warned):
    """What world_critical and world_availability return. Arrays are by row, from the north, and column.

    - `availability`: the share of available epochs at each place; `area_weighted_availability`: its mean.
    - `map`: a WorldMap of every figure; `map_with(in_view)`: of the epochs with so many satellites in view.
    - `by_in_view`: by that number, `samples` and the mean `vertical` and `lateral` critical satellites, `vpl_m` and
      `vdop`.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts.
    - `summary()`: the command's JSON, as a dict; `write_csv(path)`: its table.
    """

    study: Study
    grid: WorldGrid
    start: datetime
    span: Span
    with_critical: bool
    sums: dict[int, Records]  # By the number in view, ascending: the SUMS of each place.
    warnings: list[Doubt]

    def __repr__(self) -> str:
        return f"<WorldResult: {self.grid.places} places, {self.span.epochs} epochs>"

    @cached_property
    def map(self) -> WorldMap:
        """The map of every figure, over all epochs."""
        satellites = sum(count * sums["samples"] for count, sums in self.sums.items()) / self.span.epochs
        in_view = Layer("satellites", "Mean satellites in view", "", np.asarray(satellites))
        return WorldMap(self.grid, (*self._layers(list(self.sums.values())), in_view))

    def map_with(self, in_view: int) -> WorldMap:
        """Return the map over only those epochs at which this many satellites are in view."""
        if in_view not in self.sums:
            raise InputError(
                f"No place ever has {in_view} satellites in view", mend="Use one of: " + ", ".join(map(str, self.sums))
            )
        sums = self.sums[in_view]
        share = Layer("share_of_time", "Share of the time", "%", sums["samples"] / self.span.epochs)
        return WorldMap(self.grid, (*self._layers([sums]), share))

    @property
    def availability(self) -> Floats:
        """The share of available epochs, with no random satellite outage."""
        return self.map["availability"].astype(float)

    @property
    def area_weighted_availability(self) -> float:
        return 1 - float((1 - self.availability.ravel()) @ self.grid.area_weights)

    @cached_property
    def by_in_view(self) -> dict[int, InView]:
        return {count: self.over([count]) for count in self.sums}

    def over(self, in_view: Iterable[int]) -> InView:
        """Return the means over all the samples with one of these numbers of satellites in view."""
        chosen = [self.sums[count] for count in in_view if count in self.sums]

        def total(name: str) -> float:
            return sum(float(sums[name].sum(dtype=float)) for sums in chosen)

        means = (
            total(top) / total(bottom) if total(bottom) and self._has(key) else None
            for key, _, _, top, bottom in _RATIOS
        )
        return InView(round(total("samples")), *means)

    def summary(self) -> dict[str, Any]:
        """The figures, as the command's JSON has them. Spreads are over the places."""
        summary = {
            "service": self.study.service.type,
            "phase": self.study.world.phase,
            "start": format_utc(self.start),
            "places": self.grid.places,
            "epochs": self.span.epochs,
            "step_s": self.span.step_s,
            **{layer.key: Spread.of(layer.values)._asdict() for layer in self.map.layers},
            "area_weighted_availability": self.area_weighted_availability,
            "by_in_view": {str(count): self._figures(row) for count, row in self.by_in_view.items()},
        }
        if self.with_critical:
            summary["continuity_risk"] = {
                axis: Spread.of(continuity_risk(self.map[f"critical_{axis}"].astype(float), PHASE_EXPOSURE_S))._asdict()
                for axis in _AXES
            }
        return {**summary, **warnings_summary(self.warnings)}

    def write_csv(self, path: str | Path) -> None:
        """Write a table with a row for each place."""
        self.map.write_csv(path)

    def write_table_csv(self, path: str | Path) -> None:
        """Write a table with a row for each number of satellites in view."""
        rows = [{"in_view": count, **self._figures(row)} for count, row in self.by_in_view.items()]
        write_csv(path, list(rows[0]), (list(row.values()) for row in rows))

    def _has(self, key: str) -> bool:
        return self.with_critical or not key.startswith("critical")

    def _figures(self, row: InView) -> dict[str, Any]:
        return {key: value for key, value in row._asdict().items() if self.with_critical or key not in _AXES}

    def _layers(self, chosen: list[Records]) -> list[Layer]:
        layers = []
        for key, title, unit, *names in _RATIOS:
            if self._has(key):
                top, bottom = (sum(sums[name].astype(float) for sums in chosen) for name in names)
                layers.append(Layer(key, title, unit, top / np.where(bottom, bottom, np.nan)))
        return layers
