"""The single-point prediction: an aircraft held at one place while the satellites move."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from glidecast.analysis.prediction.result import Prediction, Spread
from glidecast.gbas.solving import LONG_TERM_STEP_S, long_term_availability, solve_flights
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.gbas import load_scene
from glidecast.scene.route import route_of_point
from glidecast.study.schema import Study

_SHORT_SPAN_S = 7200.0


@dataclass(frozen=True, eq=False, repr=False)
class PointResult(Prediction):
    """What predict_point returns. Arrays have one entry an epoch, and a level is NaN where there is none.

    - `vpl_m`, `lpl_m`: the vertical and lateral protection levels; `val_m`, `lal_m`: their alert limits.
    - `status`: strings such as "available"; `status_code`: the same as Status values; `satellites`: how many are
      usable.
    - `time_utc`, and `elapsed_s` from `start`; `epochs`: their number; `availability`: the share that is available.
    - `outages`: runs of unavailable epochs, each with `start`, `end`, `duration_s` and `status`.
    - `critical_satellites`, `critical_vertical`, `critical_lateral`: counts, computed when first asked for.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts.
    - `summary()`: the command's JSON, as a dict; `write_csv(path)`: its table.
    - `name`: the point's. Here the two limits are single numbers.
    - `long_term_availability`: a fraction that also weighs random satellite outages, computed when first asked for.
    """

    name: str

    @property
    def val_m(self) -> float:
        return float(self.step_limit_m()[0])

    @property
    def lal_m(self) -> float:
        return float(self.step_limit_m(lateral=True)[0])

    @property
    def long_term_availability(self) -> float:
        """Also weighs random satellite outages. It is computed when first asked for."""
        return self.compute_long_term_availability()

    def compute_long_term_availability(self, monitor: Monitor | None = None) -> float:
        if "long_term" not in self._extras:
            study = self.scene.study
            self._extras["long_term"] = long_term_availability(
                self.problem,
                self.scene.constellation.tracks,
                study.time.duration_s,
                study.orbits.outage_probabilities,
                monitor or Monitor(),
            )
        return float(self._extras["long_term"])

    def summary(self, monitor: Monitor | None = None) -> dict[str, Any]:
        return {
            "point": self.name,
            "availability": self.availability,
            "long_term_availability": self.compute_long_term_availability(monitor),
            "val_m": self.val_m,
            "lal_m": self.lal_m,
            "critical_satellites": Spread.of(self.compute_critical_satellites(monitor)[:, 2])._asdict(),
            **super().summary(),
        }


def predict_point(
    study: Study, point: str | None = None, *, approach: str | None = None, monitor: Monitor | None = None
) -> PointResult:
    """Protection levels against alert limits for an aircraft held at one place through the `study`'s span.

    - `point`: its name; by default the first.
    - `approach`: with no point, the place is where this approach reaches its decision height. So it is, for the first
      approach, in a study with no points.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns a PointResult. Raises InputError if the study or one of its files cannot be used, and Cancelled if the
    monitor is cancelled.
    """
    monitor = monitor or Monitor()
    scene = load_scene(study, monitor)
    name, route = route_of_point(study, scene.ground, point, approach, monitor)
    problem, step_s = scene.problem(route), study.time.step_s
    times_s = epoch_times_s(study)
    solved = solve_flights(problem, times_s, step_s, monitor)
    warnings = scene.warnings_on(route)
    if study.time.duration_s < _SHORT_SPAN_S:
        warnings.append(
            Doubt(
                Code.SPAN_SHORT,
                f"Long-term availability rests on epochs {LONG_TERM_STEP_S:g} s apart, so over this short span it says "
                "little. Use a day or more.",
            )
        )
    return PointResult(scene, route, problem, times_s, step_s, solved, warnings, name)


def epoch_times_s(study: Study) -> Floats:
    return np.arange(max(math.ceil(study.time.duration_s / study.time.step_s - 1e-9), 1)) * study.time.step_s
