"""The scores of the grid's sites. The orbits and the aircraft's horizons are made once, and shared by all."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.long_term import ROUGH, Conditions, long_term
from glidecast.gbas.service_types import ServiceModel
from glidecast.gbas.solving import solve_flights
from glidecast.geo.frames import Position
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.chunks import run_chunks
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.work import Monitor, slices
from glidecast.scene.constellation import Constellation, outage_model
from glidecast.scene.gbas import Scene, load_service
from glidecast.scene.ground import Ground
from glidecast.scene.route import Route, route_of_point
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.station import Station

STAGE = "Scoring sites"
# The margin to the VAL is only shown, so few epochs serve.
MARGIN_STEP_S = 300.0
# About a tenth of a second.
_EPOCHS_PER_CHUNK = 6000


@dataclass(frozen=True, eq=False)
class Airport:
    """All that a score needs but the site. It refers to no file, so it can go to a cluster."""

    study: Study
    model: ServiceModel
    constellation: Constellation
    ground: Ground
    decision_points: tuple[Route, ...]
    conditions: Conditions

    @property
    def times_s(self) -> Floats:
        return np.arange(0.0, self.study.time.duration_s, MARGIN_STEP_S)

    @property
    def sites_per_chunk(self) -> int:
        return min(math.ceil(_EPOCHS_PER_CHUNK / len(self.times_s) / len(self.decision_points)), 32)

    def problems(self, antenna: Position, horizon_deg: Floats) -> list[Problem]:
        """One for each approach."""
        scene = Scene(self.study, self.model, self.constellation, self.ground, antenna, horizon_deg[None], ())
        return [scene.problem(route) for route in self.decision_points]

    def problems_at(self, antenna: Position, monitor: Monitor) -> list[Problem]:
        """Under the site's own horizon. The present station's survey says nothing about it."""
        return self.problems(antenna, self.ground.station_horizon_deg(Station(), antenna, monitor))

    def margin_m(self, problems: list[Problem], monitor: Monitor) -> float:
        times_s = self.times_s
        return least_margin_m(
            [problem.places["val_m"] - solve_flights(problem, times_s, monitor).vpl_m for problem in problems]
        )


def load_airport(study: Study, ground: Ground, monitor: Monitor) -> tuple[Airport, list[Doubt]]:
    model, constellation, warnings = load_service(study, monitor)
    routes = tuple(route_of_point(study, ground, None, approach.name, monitor)[1] for approach in study.approaches)
    conditions = Conditions(constellation.tracks, study.time.duration_s, outage_model(study.orbits).probabilities)
    airport = Airport(study, model, replace(constellation, sources=()), ground, routes, conditions)
    return airport, [warning for route in routes for warning in route.warnings] + warnings


def least_margin_m(margins_m: list[Floats]) -> float:
    """NaN if there is never a level."""
    return float(np.fmin.reduce(np.concatenate(margins_m, axis=None)))


def rough_scores(
    airport: Airport, antennas: Positions, monitor: Monitor, scheduler: str | None
) -> Iterator[tuple[Floats, Floats]]:
    """Long-term availability and VPL margin, again each time that more are known; NaN for those still to come."""
    scores = np.full((2, len(antennas.lat_deg)), np.nan)
    parts = slices(scores.shape[1], airport.sites_per_chunk)
    for index, answer in run_chunks(
        STAGE, _score, airport, [part_of(antennas, part) for part in parts], monitor, scheduler
    ):
        scores[:, parts[index]] = answer
        yield scores[0], scores[1]


def part_of(antennas: Positions, part: slice | Ints | Bools) -> Positions:
    return Positions(*(values[part] for values in antennas))


def _score(airport: Airport, antennas: Positions) -> Floats:
    monitor = Monitor(threads=1)
    conditions = airport.conditions
    scores = []
    for antenna in antennas.each():
        problems = airport.problems_at(antenna, monitor)
        availability = min(long_term(problem, conditions, monitor, ROUGH).availability for problem in problems)
        scores.append((availability, airport.margin_m(problems, monitor)))
    return np.transpose(scores)
