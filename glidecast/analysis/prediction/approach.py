"""The flight-path predictions: one approach, and approaches flown back to back."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from glidecast.analysis.prediction.explain import explain_epoch
from glidecast.analysis.prediction.result import Prediction
from glidecast.gbas.solving import solve_flights
from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.scene.gbas import Scene, load_scene
from glidecast.scene.route import Route, flight_route
from glidecast.study.schema import Study


@dataclass(frozen=True, eq=False, repr=False)
class ApproachResult(Prediction):
    """One flight, as predict_approach returns it. It has the arrays and methods of a PointResult, with an epoch for
    each step of the flight, but no long-term availability.

    - `available`: whether every epoch is; `reason`: why not, in words.
    - `to_go_m`: the distance along the path to the threshold at each epoch.
    - `val_m`, `lal_m`: arrays, since the limits tighten along the path.
    """

    @property
    def available(self) -> bool:
        """Whether the service is available at every epoch of the flight."""
        return not self.status_code.any()

    @property
    def to_go_m(self) -> Floats:
        """The distance in metres along the path to the threshold, at each epoch."""
        return self.route.to_go_m

    @cached_property
    def reason(self) -> str:
        """A sentence that says why the flight is not available, or "" if it is."""
        if self.available:
            return ""
        first = self.outages[0].first_epoch
        return f"{self.to_go_m[first] / 1000:.1f} km before the threshold: {explain_epoch(self, first)}"

    def summary(self) -> dict[str, Any]:
        return {"available": self.available, "reason": self.reason, **super().summary()}


@dataclass(frozen=True, eq=False, repr=False)
class RepeatedResult(Prediction):
    """Flights back to back, as predict_repeated returns them. It has the arrays and methods of an ApproachResult, with
    the epochs of all flights in order, but no `available` and no `to_go_m`.

    - `approaches`, `unavailable_approaches`: counts of flights; `approach_available`: a flag for each.
    - `starts_s`: when each begins, from `start`; `steps`: the epochs of one.
    - `flight(index)`: one of them, counted from 0, as an ApproachResult.
    """

    @property
    def approaches(self) -> int:
        return len(self.starts_s)

    @cached_property
    def approach_available(self) -> Bools:
        return np.asarray(~self.solved.status.any(axis=1))

    @property
    def unavailable_approaches(self) -> int:
        return int(np.count_nonzero(~self.approach_available))

    def flight(self, index: int) -> ApproachResult:
        """Return one of the flights, counted from 0."""
        index = range(self.approaches)[index]
        chosen = slice(index, index + 1)
        solved = self.solved.flights(chosen)
        return ApproachResult(
            self.scene, self.route, self.problem, self.starts_s[chosen], self.step_s, solved, self.warnings
        )

    def summary(self) -> dict[str, Any]:
        counts = {"approaches": self.approaches, "unavailable_approaches": self.unavailable_approaches}
        return {**counts, **super().summary()}


def predict_approach(study: Study, approach: str | None = None, *, monitor: Monitor | None = None) -> ApproachResult:
    """Fly one approach of the `study` once, from the study's start time, down to its decision height.

    - `approach`: its name; by default the first.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns an ApproachResult. Raises InputError if the study or one of its files cannot be used, and Cancelled if the
    monitor is cancelled.
    """
    monitor = monitor or Monitor()
    scene, route = _prepare(study, approach, monitor)
    flight_s = route.period_s
    if flight_s > study.time.duration_s:
        scene = load_scene(study, monitor, flight_s)
    return ApproachResult(*fly_route(scene, route, np.zeros(1), monitor))


def predict_repeated(study: Study, approach: str | None = None, *, monitor: Monitor | None = None) -> RepeatedResult:
    """Fly one approach again and again through the `study`'s span. Only whole flights count.

    - `approach`: its name; by default the first.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns a RepeatedResult. Raises InputError if the study cannot be used or its span is shorter than a flight, and
    Cancelled if the monitor is cancelled.
    """
    monitor = monitor or Monitor()
    scene, route = _prepare(study, approach, monitor)
    flight_s = route.period_s
    count = math.floor(study.time.duration_s / flight_s + 1e-9)
    if count == 0:
        raise InputError(
            f"One approach takes {flight_s:g} s, which is longer than the study's {study.time.duration_s:g} s",
            place="time.duration_s",
            setting="time.duration_s",
            mend="Lengthen the duration",
        )
    return RepeatedResult(*fly_route(scene, route, np.arange(count) * flight_s, monitor))


def fly_route(scene: Scene, route: Route, starts_s: Floats, monitor: Monitor) -> tuple[Any, ...]:
    """Fly the route from each of these start times, and return the fields of a Prediction in their order."""
    problem, step_s = scene.flight_problem(route), scene.study.time.step_s
    solved = solve_flights(problem, starts_s, monitor)
    return scene, route, problem, starts_s, step_s, solved, scene.warnings_on(route)


def _prepare(study: Study, approach: str | None, monitor: Monitor) -> tuple[Scene, Route]:
    chosen = study.approach_named(approach)
    scene = load_scene(study, monitor)
    return scene, flight_route(study, scene.ground, scene.ground.path(chosen), monitor)
