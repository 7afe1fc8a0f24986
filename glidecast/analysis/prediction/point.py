"""The single-point prediction: an aircraft held at one place while the satellites move."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from glidecast.analysis.prediction.result import Prediction, Spread
from glidecast.analysis.prediction.sampling import LONG_STEP_S, long_step, long_term_warnings, missed_outage_warnings
from glidecast.gbas.epochs_kernel import Epochs, Problem
from glidecast.gbas.long_term import long_term
from glidecast.gbas.solving import solve_flights
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.work import Monitor
from glidecast.scene.gbas import Scene, load_scene
from glidecast.scene.route import Route, route_of_point
from glidecast.study.schema import Study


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
    - `sigma_vig_mm_km`, `ground_factor`: what the station broadcasts, raised if `is_screened` against a threat;
      `unscreened_level_m()`: the VPL without that.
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
        """The availability with random satellite outages allowed for. It is computed when first asked for."""
        return self.compute_long_term_availability()

    def compute_long_term_availability(self, monitor: Monitor | None = None) -> float:
        if "long_term" not in self._extras:
            self._extras["long_term"] = long_term(
                self.problem, self.scene.conditions, monitor or Monitor()
            ).availability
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
    solved = solve_flights(problem, times_s, monitor)
    warnings = point_warnings(scene, route, problem, solved, monitor)
    return PointResult(scene, route, problem, times_s, step_s, solved, warnings, name)


def point_warnings(scene: Scene, route: Route, problem: Problem, solved: Epochs, monitor: Monitor) -> list[Doubt]:
    time = scene.study.time
    warnings = scene.warnings_on(route) + long_term_warnings(scene)
    if time.step_s > LONG_STEP_S:
        return [*warnings, long_step(time.step_s)]
    return warnings + missed_outage_warnings(
        problem, solved.status[:, 0] != 0, time.step_s, scene.constellation, monitor
    )


def epoch_times_s(study: Study) -> Floats:
    """Return the times of a study's epochs, in seconds from its start."""
    return np.arange(max(math.ceil(study.time.duration_s / study.time.step_s - 1e-9), 1)) * study.time.step_s
