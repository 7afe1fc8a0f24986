"""What a RAIM prediction holds: levels and status at each epoch."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from glidecast.analysis.prediction.result import Spread, nearest
from glidecast.analysis.prediction.windows import Window, windows_between
from glidecast.analysis.raim.model import finite
from glidecast.analysis.raim.tables import tables_summary
from glidecast.geo.time_scales import format_utc
from glidecast.raim.status import RaimStatus
from glidecast.runtime.arrays import Bools, Floats, Ints, Records
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, warnings_summary
from glidecast.runtime.work import slices

if TYPE_CHECKING:
    from glidecast.analysis.raim.equipment import Equipment
    from glidecast.orbits.sky_kernel import Observers

CSV_COLUMNS = ("time_utc", "elapsed_s", "satellites", "hpl_m", "hal_m", "vpl_m", "val_m", "status")


class Timing(NamedTuple):
    offsets_s: Floats  # Of each step, from its flight's start.
    period_s: float  # From one flight's start to the next one's.


@dataclass(frozen=True, eq=False, repr=False)
class RaimResult(Warned):
    """What predict_raim returns. Arrays have one entry an epoch, and a level is NaN where there is none.

    - `hpl_m`, `vpl_m`: the protection levels; `hal_m`, `val_m`: the operation's limits, the latter None if it has none.
    - `emt_m`, `accuracy_m`: ARAIM's effective monitor threshold and vertical standard deviation.
    - `status`, `satellites`, and `elapsed_s` from `start`; `availability`: the share of available epochs; `outages`.
    - `approach_available`: a flag for each flight. A point is many flights of one step.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts.
    - `summary()`: the command's JSON, as a dict; `write_csv(path)`: its table.
    """

    equipment: Equipment
    name: str  # Of the point or the approach.
    flown: bool
    aircraft: Observers  # By step.
    step_s: float
    solved: Records  # EPOCH, by flight and step.
    p_sat: float  # The mean over the satellites in view.
    warnings: list[Doubt]
    timing: Timing

    def __post_init__(self) -> None:
        self.solved.flags.writeable = False

    def __repr__(self) -> str:
        return f"<RaimResult: {self.epochs} epochs, {self.availability:.4%} available>"

    @property
    def epochs(self) -> int:
        return int(self.solved.size)

    @property
    def start(self) -> datetime:
        """The time at which elapsed_s is 0."""
        return self.equipment.constellation.start

    @cached_property
    def elapsed_s(self) -> Floats:
        return (np.arange(len(self.solved))[:, None] * self.timing.period_s + self.timing.offsets_s).ravel()

    @property
    def span_s(self) -> float:
        """The seconds that the whole flights take together."""
        return len(self.solved) * self.timing.period_s

    @property
    def hpl_m(self) -> Floats:
        return self._column("hpl_m")

    @property
    def vpl_m(self) -> Floats:
        return self._column("vpl_m")

    @property
    def emt_m(self) -> Floats:
        """ARAIM's effective monitor threshold."""
        return self._column("emt_m")

    @property
    def accuracy_m(self) -> Floats:
        """ARAIM's standard deviation of the vertical error."""
        return self._column("accuracy_m")

    @property
    def hal_m(self) -> float:
        return self.equipment.model.operation.hal_m

    @property
    def val_m(self) -> float | None:
        return finite(self.equipment.model.operation.val_m)

    @property
    def satellites(self) -> Ints:
        return self._column("satellites")

    @property
    def status_code(self) -> Ints:
        """The RaimStatus of each epoch, as a number."""
        return self._column("status")

    @cached_property
    def status(self) -> NDArray[np.object_]:
        return np.array([status.key for status in RaimStatus], dtype=object)[self.status_code]

    @property
    def availability(self) -> float:
        """The share of available epochs."""
        return float(np.mean(self.status_code == RaimStatus.AVAILABLE))

    @property
    def approach_available(self) -> Bools:
        return np.asarray(~self.solved["status"].any(axis=1))

    @cached_property
    def outages(self) -> list[Window]:
        """The runs of unavailable epochs. The code of each is a RaimStatus."""
        return windows_between(self.status_code, self.start, np.append(self.elapsed_s, self.span_s))

    @cached_property
    def worst_epoch(self) -> int:
        """The epoch at which a level is the largest share of its limit, or the first if there is never a level."""
        share = np.fmax(self.hpl_m / self.hal_m, self.vpl_m / self.equipment.model.operation.val_m)
        return int(np.nan_to_num(share).argmax())

    def epoch_at(self, elapsed_s: float) -> int:
        return nearest(self.elapsed_s, elapsed_s)

    def tables(self) -> dict[str, Any]:
        """The error budget and the required probabilities, for the mean number of satellites in view."""
        equipment = self.equipment
        return tables_summary(equipment.model, equipment.systems, round(self.satellites.mean()), self.p_sat)

    def summary(self) -> dict[str, Any]:
        """The figures, as the command's JSON has them."""
        model, flights = self.equipment.model, self.approach_available
        spreads = ["hpl_m", "vpl_m", "satellites"] + (["emt_m", "accuracy_m"] if model.is_araim else [])
        counts = {"approaches": len(flights), "unavailable_approaches": int(np.count_nonzero(~flights))}
        return {
            **({"approach": self.name, **counts} if self.flown else {"point": self.name}),
            **model.summary(),
            "signals": self.equipment.signals,
            "availability": self.availability,
            "start": format_utc(self.start),
            "epochs": self.epochs,
            **{name: Spread.of(getattr(self, name))._asdict() for name in spreads},
            "outages": [
                {
                    "start": format_utc(outage.start),
                    "end": format_utc(outage.end),
                    "status": RaimStatus(outage.code).key,
                }
                for outage in self.outages
            ],
            **self.tables(),
            **warnings_summary(self.warnings),
        }

    def write_csv(self, path: str | Path) -> None:
        write_csv(path, CSV_COLUMNS, self._rows())

    def _column(self, name: str) -> NDArray[Any]:
        return np.asarray(self.solved.reshape(-1)[name])

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        time_at = self.equipment.constellation.time_at
        for part in slices(self.epochs, 50_000):
            numbers = (self.elapsed_s, self.satellites, self.hpl_m, self.vpl_m)
            rows = zip(*(column[part].round(4).tolist() for column in numbers), self.status[part], strict=True)
            for elapsed_s, satellites, hpl_m, vpl_m, status in rows:
                time = format_utc(time_at(elapsed_s))
                yield time, f"{elapsed_s:.12g}", satellites, hpl_m, self.hal_m, vpl_m, self.val_m, status
