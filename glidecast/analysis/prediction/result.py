"""What every prediction holds: levels, limits and status at each epoch."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from glidecast.gbas.status import Status
from glidecast.geo.time_scales import format_utc
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, warnings_summary
from glidecast.runtime.work import Monitor, slices

if TYPE_CHECKING:
    from glidecast.gbas.epochs_kernel import Epochs, Problem
    from glidecast.scene.gbas import Scene
    from glidecast.scene.route import Route

CSV_COLUMNS = ("time_utc", "elapsed_s", "satellites", "vpl_m", "val_m", "lpl_m", "lal_m", "status")


class Spread(NamedTuple):
    """The least, mean and greatest value over the epochs that have one. All are None if no epoch has a value."""

    min: float | None
    mean: float | None
    max: float | None

    @classmethod
    def of(cls, values: Floats | Ints) -> Spread:
        known = values[~np.isnan(values)] if values.dtype.kind == "f" else values
        return cls(known.min().item(), float(known.mean()), known.max().item()) if known.size else cls(None, None, None)


class Outage(NamedTuple):
    """A run of unavailable epochs with one status. It ends when the next epoch begins."""

    start: datetime
    end: datetime
    status: str
    first_epoch: int
    epochs: int

    @property
    def duration_s(self) -> float:
        return (self.end - self.start).total_seconds()

    def summary(self) -> dict[str, Any]:
        return {"start": format_utc(self.start), "end": format_utc(self.end), "status": self.status}


def nearest(ascending: Floats, value: float) -> int:
    """Return the index of the entry that is nearest to the value."""
    after = min(int(np.searchsorted(ascending, value)), len(ascending) - 1)
    return after - 1 if after and value - ascending[after - 1] <= ascending[after] - value else after


def runs(values: Ints | Bools) -> list[tuple[int, int]]:
    """Return the first index and the length of each run of equal values other than 0."""
    edges = np.concatenate([[0], np.flatnonzero(values[1:] != values[:-1]) + 1, [len(values)]])
    kept = values[edges[:-1]] != 0
    return list(zip(edges[:-1][kept].tolist(), np.diff(edges)[kept].tolist(), strict=True))


@dataclass(frozen=True, eq=False, repr=False)
class Prediction(Warned):
    """The protection levels of some flights. Arrays have one entry for each epoch, and a missing level is NaN."""

    scene: Scene
    route: Route
    problem: Problem
    starts_s: Floats  # Of each flight; for a point, of each epoch.
    step_s: float
    solved: Epochs
    warnings: list[Doubt]
    _extras: dict[str, Any] = field(default_factory=dict, init=False)  # What is computed only when asked for.

    def __post_init__(self) -> None:
        for array in self.solved:
            array.flags.writeable = False

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.epochs} epochs, {self.availability:.4%} available>"

    @property
    def epochs(self) -> int:
        return self.solved.status.size

    @property
    def steps(self) -> int:
        """The number of epochs in one flight. It is 1 for a point."""
        return int(self.solved.status.shape[1])

    @property
    def vpl_m(self) -> Floats:
        return self.solved.vpl_m.ravel()

    @property
    def lpl_m(self) -> Floats:
        return self.solved.lpl_m.ravel()

    @property
    def val_m(self) -> Floats | float:
        return self.limit_m()

    @property
    def lal_m(self) -> Floats | float:
        return self.limit_m(lateral=True)

    @property
    def satellites(self) -> Ints:
        """The number of satellites that are usable at each epoch, before the aircraft tests their geometry."""
        return self.solved.satellites.ravel()

    @property
    def is_screened(self) -> bool:
        """Whether the station screens against an ionospheric threat."""
        return self.problem.threat is not None

    @property
    def sigma_vig_mm_km(self) -> Floats:
        """The σ_vig in mm/km that the station broadcasts at each epoch."""
        return self._broadcast[:, 0]

    @property
    def ground_factor(self) -> Floats:
        """The factor by which the station raises every σ_gnd at each epoch."""
        return self._broadcast[:, 1]

    @cached_property
    def _broadcast(self) -> Floats:
        if self.problem.threat is None:
            return np.broadcast_to(self.problem.parameters.nominal, (self.epochs, 2))
        return np.take(self.problem.threat.inflation_steps, self.solved.inflation_step.ravel(), axis=0, mode="clip")

    def unscreened_level_m(self, lateral: bool = False) -> Floats:
        """Return the protection levels in metres as they would be with no threat.

        They are computed on the first call.
        """
        from glidecast.gbas.solving import solve_flights

        if "unscreened" not in self._extras:
            self._extras["unscreened"] = solve_flights(self.problem._replace(threat=None), self.starts_s, Monitor())
        solved: Epochs = self._extras["unscreened"]
        return (solved.lpl_m if lateral else solved.vpl_m).ravel()

    @property
    def status_code(self) -> Ints:
        """The Status of each epoch, as a number."""
        return self.solved.status.ravel()

    @cached_property
    def status(self) -> NDArray[np.object_]:
        return np.array([status.key for status in Status], dtype=object)[self.status_code]

    @cached_property
    def elapsed_s(self) -> Floats:
        return (self.starts_s[:, None] + self.route.offsets_s).ravel()

    @cached_property
    def edges_s(self) -> Floats:
        """The seconds from the start at which each epoch begins, and at which the last ends.

        A flight's decision point comes less than a whole step after the epoch before it.
        """
        return np.append(self.elapsed_s, self.starts_s[-1] + (self.route.period_s or self.step_s))

    def seconds_of(self, epochs: Bools) -> float:
        """Return how many seconds these epochs last in all."""
        return float(np.diff(self.edges_s)[epochs].sum())

    @property
    def start(self) -> datetime:
        """The time at which elapsed_s is 0."""
        return self.scene.constellation.start

    @cached_property
    def time_utc(self) -> NDArray[np.datetime64]:
        start = np.datetime64(self.start.replace(tzinfo=None), "ms")
        return np.asarray(start + np.round(self.elapsed_s * 1000).astype("timedelta64[ms]"))

    @property
    def availability(self) -> float:
        """The share of available epochs."""
        return 1 - int(np.count_nonzero(self.status_code)) / self.epochs

    @property
    def fallback_epochs(self) -> int:
        return int(np.count_nonzero(self.status_code == Status.FALLBACK))

    @cached_property
    def outage_runs(self) -> list[tuple[int, int]]:
        """The first epoch and the number of epochs of each outage."""
        return runs(self.status_code)

    @cached_property
    def outages(self) -> list[Outage]:
        time_at, edges_s = self.scene.constellation.time_at, self.edges_s
        return [
            Outage(
                time_at(edges_s[first]),
                time_at(edges_s[first + count]),
                Status(self.status_code[first]).key,
                first,
                count,
            )
            for first, count in self.outage_runs
        ]

    @property
    def critical_satellites(self) -> Ints:
        """The number of critical satellites at each epoch, which is computed when first asked for.

        A usable satellite is critical if the service would not be available without it.
        """
        return self.compute_critical_satellites()[:, 2]

    @property
    def critical_vertical(self) -> Ints:
        return self.compute_critical_satellites()[:, 0]

    @property
    def critical_lateral(self) -> Ints:
        return self.compute_critical_satellites()[:, 1]

    def compute_critical_satellites(self, monitor: Monitor | None = None) -> Ints:
        """Return, for each epoch, how many satellites are critical vertically, laterally, and in either way."""
        from glidecast.gbas.solving import solve_flights  # The window imports this module before Numba.

        if "critical" not in self._extras:
            solved = solve_flights(self.problem, self.starts_s, monitor or Monitor(), with_critical=True)
            self._extras["critical"] = solved.critical.reshape(-1, 3)
        return np.asarray(self._extras["critical"])

    def epoch_at(self, elapsed_s: float) -> int:
        """Return the index of the epoch that is nearest to this many seconds from the start."""
        return nearest(self.elapsed_s, elapsed_s)

    def level_m(self, lateral: bool = False) -> Floats:
        return self.lpl_m if lateral else self.vpl_m

    def limit_m(self, lateral: bool = False) -> Floats:
        return np.tile(self.step_limit_m(lateral), len(self.starts_s))

    def step_limit_m(self, lateral: bool = False) -> Floats:
        """Return the alert limit in metres at each step of a flight."""
        return np.asarray(self.problem.places["lal_m" if lateral else "val_m"])

    def share_of_limit(self, lateral: bool = False) -> Floats:
        """Return the protection level divided by its limit, by flight and step. It is NaN where there is no level."""
        return (self.solved.lpl_m if lateral else self.solved.vpl_m) / self.step_limit_m(lateral)

    def worst_epoch(self, lateral: bool = False) -> int | None:
        """Return the epoch whose level is the largest share of its limit, or None if there is never a level."""
        share = self.share_of_limit(lateral).ravel()
        worst = np.fmax.reduce(share)  # Unlike nanargmax it makes no copy, which a drag would feel.
        return None if np.isnan(worst) else int(np.argmax(share == worst))

    def telling_epoch(self, lateral: bool = False) -> int:
        """Return the first epoch of the longest outage, or the worst epoch if there is no outage."""
        if self.outage_runs:
            return max(self.outage_runs, key=lambda run: run[1])[0]
        return self.worst_epoch(lateral) or 0

    def summary(self) -> dict[str, Any]:
        """Return the figures as the command's JSON has them."""
        return {
            "service": self.scene.model.type,
            "approach": self.route.path.approach.name,
            "start": format_utc(self.start),
            "epochs": self.epochs,
            "fallback_epochs": self.fallback_epochs,
            **{
                name: Spread.of(getattr(self, name))._asdict()
                for name in ("vpl_m", "lpl_m", "satellites", *self._threat_columns)
            },
            "outages": [outage.summary() for outage in self.outages],
            **warnings_summary(self.warnings),
        }

    def write_csv(self, path: str | Path) -> None:
        write_csv(path, (*CSV_COLUMNS, *self._threat_columns), self._rows())

    @property
    def _threat_columns(self) -> tuple[str, ...]:
        return ("sigma_vig_mm_km", "ground_factor") if self.is_screened else ()

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        whole_seconds = not np.any(self.time_utc.astype(np.int64) % 1000)
        limits_m = self.limit_m(), self.limit_m(lateral=True)
        for part in slices(self.epochs, 50_000):
            elapsed_s = self.elapsed_s[part].round(3)
            columns = (
                np.datetime_as_string(self.time_utc[part], "s" if whole_seconds else "ms", "UTC"),
                elapsed_s if np.any(elapsed_s % 1) else elapsed_s.astype(int),
                self.satellites[part],
                *(values_m[part].round(4) for values_m in (self.vpl_m, limits_m[0], self.lpl_m, limits_m[1])),
                self.status[part],
                *(getattr(self, name)[part].round(4) for name in self._threat_columns),
            )
            yield from zip(*(column.tolist() for column in columns), strict=True)
