"""What a replay found."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from glidecast.analysis.prediction.result import Spread
from glidecast.geo.time_scales import format_utc, gps_s_to_utc
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, warnings_summary

_CSV_ARRAYS = (
    "satellites",
    "vertical_error_m",
    "vpl_m",
    "val_m",
    "lateral_error_m",
    "lpl_m",
    "lal_m",
    "predicted_vpl_m",
)


@dataclass(frozen=True, eq=False, repr=False)
class ReplayResult(Warned):
    """What replay returns. Arrays have one entry an epoch, and are NaN where there is no solution or no truth.

    - `gps_s`: seconds of GPS time; `epochs`, `solved_epochs`: counts; `satellites`: how many are used.
    - `vpl_m`, `lpl_m`: the protection levels; `val_m`, `lal_m`: their alert limits.
    - `error_enu_m`: east, north and up; `rms_enu_m`: their three RMS values, or None with no truth.
    - `vertical_error_m`, `lateral_error_m`: sizes of the errors that the levels bound; `over_level`: where one exceeds
      its level; `epochs_over_level`: how many do, or None with no truth.
    - `predicted_vpl_m`, `predicted_satellites`: what a prediction gives for the same place and time.
    - `not_tracked`: by satellite, the epochs at which it was predicted, but the rover or the station did not have it.
    - `receivers`: the number of reference receivers; `largest_b_m`: their largest B value, 0 with only one.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts.
    - `summary()`: the command's JSON, as a dict; `write_csv(path)`: its table.
    """

    gps_s: Ints
    satellites: Ints
    vpl_m: Floats
    lpl_m: Floats
    val_m: Floats
    lal_m: Floats
    error_enu_m: Floats
    vertical_error_m: Floats
    lateral_error_m: Floats
    predicted_vpl_m: Floats
    predicted_satellites: Ints
    not_tracked: dict[str, int]
    receivers: int
    largest_b_m: Floats
    assumptions: dict[str, Any]
    warnings: list[Doubt]

    def __repr__(self) -> str:
        return f"<ReplayResult: {self.solved_epochs} of {self.epochs} epochs, {self.epochs_over_level} over the level>"

    @property
    def epochs(self) -> int:
        return len(self.gps_s)

    @property
    def solved(self) -> Bools:
        return ~np.isnan(self.vpl_m)

    @property
    def solved_epochs(self) -> int:
        return int(self.solved.sum())

    @property
    def judged_epochs(self) -> int:
        """The number of epochs that have both a protection level and a known error."""
        return int((~np.isnan(self.vertical_error_m)).sum())

    @property
    def over_level(self) -> Bools:
        return np.asarray((self.vertical_error_m > self.vpl_m) | (self.lateral_error_m > self.lpl_m))

    @property
    def epochs_over_level(self) -> int | None:
        return int(self.over_level.sum()) if self.judged_epochs else None

    @property
    def rms_enu_m(self) -> list[float] | None:
        return np.sqrt(np.nanmean(self.error_enu_m**2, axis=0)).tolist() if self.judged_epochs else None

    @property
    def largest_share(self) -> float | None:
        """The largest ratio of an error to its protection level, or None if no error is known."""
        shares = np.fmax(self.vertical_error_m / self.vpl_m, self.lateral_error_m / self.lpl_m)
        return Spread.of(shares).max

    def summary(self) -> dict[str, Any]:
        def spread(values: Floats | Ints) -> dict[str, float | None]:
            return Spread.of(values[self.solved])._asdict()

        return {
            "epochs": self.epochs,
            "solved_epochs": self.solved_epochs,
            "start": format_utc(gps_s_to_utc(float(self.gps_s[0]))),
            "end": format_utc(gps_s_to_utc(float(self.gps_s[-1]))),
            "receivers": self.receivers,
            "rms_enu_m": self.rms_enu_m,
            **{key: spread(getattr(self, key)) for key in ("vpl_m", "lpl_m", "satellites")},
            **{
                key: spread(getattr(self, key)) if self.judged_epochs else None
                for key in ("vertical_error_m", "lateral_error_m")
            },
            "epochs_over_level": self.epochs_over_level,
            "largest_share_of_level": self.largest_share,
            "largest_b_m": spread(self.largest_b_m)["max"] if self.receivers > 1 else None,
            "against_prediction": {
                "mean_vpl_m": spread(self.predicted_vpl_m)["mean"],
                "satellites": spread(self.predicted_satellites),
                "not_tracked": sorted(self.not_tracked),
                "epochs_not_tracked": self.not_tracked,
            },
            "assumptions": self.assumptions,
            **warnings_summary(self.warnings),
        }

    def write_csv(self, path: str | Path) -> None:
        times = [format_utc(gps_s_to_utc(gps_s)) for gps_s in self.gps_s.tolist()]
        columns = [*(getattr(self, key) for key in _CSV_ARRAYS), *self.error_enu_m.T, self.over_level * 1]
        header = ("time_utc", *_CSV_ARRAYS, "east_m", "north_m", "up_m", "over_level")
        write_csv(path, header, zip(times, *(column.round(4).tolist() for column in columns), strict=True))
