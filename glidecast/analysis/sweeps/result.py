"""What a sweep or a comparison of scenarios comes to: one row of figures for each variant."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from glidecast.analysis.prediction.result import Prediction, Spread
from glidecast.analysis.sweeps.axes import Axis, Choice
from glidecast.geo.time_scales import format_utc
from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, merged, warnings_summary
from glidecast.runtime.warning_codes import Code

if TYPE_CHECKING:
    from glidecast.analysis.prediction.approach import RepeatedResult
    from glidecast.analysis.prediction.point import PointResult

_TRACE_BINS = 1440
_SPREADS = ("vpl_m", "lpl_m", "satellites")


class Trace(NamedTuple):
    """The point's epochs in bins. Each shows its worst, so that no outage and no peak is thinned away."""

    edges_s: Floats  # One more than there are bins.
    vpl_m: Floats  # NaN where no epoch has a level.
    out: Bools


@dataclass(frozen=True, eq=False)
class Figures:
    """The figures over a point's epochs, or over the epochs of all flights."""

    epochs: int
    availability: float
    fallback_epochs: int
    vpl_m: Spread
    lpl_m: Spread
    satellites: Spread

    @classmethod
    def of(cls, result: Prediction) -> Figures:
        spreads = (Spread.of(getattr(result, name)) for name in _SPREADS)
        return cls(result.epochs, result.availability, result.fallback_epochs, *spreads)

    def summary(self) -> dict[str, Any]:
        return {name: value._asdict() if isinstance(value, Spread) else value for name, value in vars(self).items()}


@dataclass(frozen=True, eq=False)
class Repeated(Figures):
    approaches: int
    unavailable_approaches: int


@dataclass(frozen=True, eq=False)
class SweepRow(Figures, Warned):
    """The figures of one variant. Its own are those of the point, and `repeated` has those of the flights."""

    label: str
    choices: tuple[Choice, ...]  # One for each axis.
    service: str
    point: str
    approach: str
    start: datetime
    long_term_availability: float
    val_m: float
    repeated: Repeated | None  # None when the span is shorter than one flight.
    trace: Trace
    warnings: list[Doubt]

    def figures(self) -> dict[str, Any]:
        summary = {name: value for name, value in super().summary().items() if name in Figures.__annotations__}
        return {
            "long_term_availability": self.long_term_availability,
            "val_m": self.val_m,
            **summary,
            "repeated": self.repeated and self.repeated.summary(),
        }

    def summary(self) -> dict[str, Any]:
        names = {name: getattr(self, name) for name in ("label", "service", "point", "approach")}
        return {**names, "start": format_utc(self.start), **self.figures(), **warnings_summary(self.warnings)}


def sweep_row(
    label: str, choices: tuple[Choice, ...], point: PointResult, long_term: float, flights: RepeatedResult | None
) -> SweepRow:
    repeated, along = None, [Doubt(Code.SPAN_SHORT, "The span is shorter than one approach, so none is flown.")]
    if flights:
        counts: dict[str, Any] = {name: getattr(flights, name) for name in ("approaches", "unavailable_approaches")}
        repeated, along = Repeated(**vars(Figures.of(flights)), **counts), flights.warnings
    firsts = np.arange(0, point.epochs, math.ceil(point.epochs / _TRACE_BINS))
    return SweepRow(
        **vars(Figures.of(point)),
        label=label,
        choices=choices,
        service=point.scene.model.type,
        point=point.name,
        approach=point.route.path.approach.name,
        start=point.start,
        long_term_availability=long_term,
        val_m=point.val_m,
        repeated=repeated,
        trace=Trace(
            np.append(firsts, point.epochs) * point.step_s,
            np.fmax.reduceat(point.vpl_m, firsts),
            np.maximum.reduceat(point.status_code, firsts) > 0,
        ),
        warnings=merged(point.warnings + along),
    )


@dataclass(frozen=True, eq=False)
class SweepResult(Warned):
    """What sweep and compare_scenarios return.

    - `axes`: what was varied. The last changes fastest from row to row.
    - `rows`: each with the point's `long_term_availability` and `availability` (fractions), the spreads `vpl_m`,
      `lpl_m` and `satellites`, and `repeated` for the approach flown back to back.
    - `values_of(row)`: its settings by dotted key; `texts_of(row)`: the same for people.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts.
    - `summary()`: the command's JSON, as a dict; `write_csv(path)`: its table.
    """

    axes: tuple[Axis, ...]
    rows: tuple[SweepRow, ...]
    warnings: list[Doubt]

    def values_of(self, row: SweepRow) -> dict[str, Any]:
        return {axis.key: choice.value for axis, choice in zip(self.axes, row.choices, strict=True)}

    def texts_of(self, row: SweepRow) -> list[str]:
        return [axis.text(choice) for axis, choice in zip(self.axes, row.choices, strict=True)]

    def summary(self) -> dict[str, Any]:
        return {
            "varied": [axis.key for axis in self.axes],
            "rows": [{**self.values_of(row), "values": self.values_of(row), **row.summary()} for row in self.rows],
            **warnings_summary(self.warnings),
        }

    def write_csv(self, path: str | Path) -> None:
        records = [
            {
                **{
                    axis.key: choice.value if axis.numbers else choice.label
                    for axis, choice in zip(self.axes, row.choices, strict=True)
                },
                **{name: getattr(row, name) for name in ("service", "point", "approach")},
                **_flat(row.figures()),
            }
            for row in self.rows
        ]
        columns = list(dict.fromkeys(name for record in records for name in record))
        write_csv(path, columns, ([record.get(name) for name in columns] for record in records))


def gathered_warnings(rows: Sequence[SweepRow]) -> list[Doubt]:
    """Return each warning of the rows once. A warning that does not hold for every row says for which it does."""
    labels: dict[Doubt, list[str]] = {}
    for row in rows:
        for warning in row.warnings:
            labels.setdefault(warning, []).append(row.label)
    return [
        warning if len(some) == len(rows) else warning.prefixed(f"With {_first_of(some)}")
        for warning, some in labels.items()
    ]


def _first_of(labels: Sequence[str]) -> str:
    others = len(labels) - 1
    return labels[0] + (f" (and {others} more)" if others > 0 else "")


def _flat(figures: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in figures.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{name}_")
        elif name != "repeated":
            flat[prefix + name] = value
    return flat
