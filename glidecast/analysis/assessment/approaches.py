"""The availability of the approaches, and where their losses come from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from glidecast.analysis.assessment.result import ApproachVerdict, Losses
from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.long_term import long_term
from glidecast.orbits.sky_kernel import Observers
from glidecast.runtime.work import Monitor, Part
from glidecast.scene.gbas import Scene
from glidecast.scene.route import Route, route_of_point


def with_losses(verdict: ApproachVerdict, scene: Scene, route: Route, monitor: Monitor) -> ApproachVerdict:
    """Return the verdict with its losses by cause, and its availability at the decision point alone.

    The causes are removed one after another: the ionospheric threat, the terrain around the station, and the terrain
    around the aircraft. What each removal gains is that cause's loss. An absent cause needs no computation.
    """
    problem, lost = scene.flight_problem(route), [1 - verdict.long_term_availability]
    removals: list[Callable[[Problem], Problem]] = [
        _without_threat,
        partial(_without_terrain, "station"),
        partial(_without_terrain, "aircraft"),
    ]
    for number, without in enumerate(removals):
        eased, part = without(problem), Part(monitor, "", number / 6, (number + 1) / 6)
        left = lost[-1] if eased is problem else 1 - long_term(eased, scene.conditions, part).availability
        problem = eased
        lost.append(min(left, lost[-1]))  # Rounding must not make a loss negative.
    rest = Part(monitor, "", 0.5, 1)
    decision_point = route_of_point(scene.study, scene.ground, None, verdict.name, Part(rest, "", 0, 0))[1]
    at_decision = long_term(scene.problem(decision_point), scene.conditions, rest).availability
    losses = Losses(*np.diff(lost[::-1], prepend=0.0).tolist())
    return replace(verdict, decision_point_availability=at_decision, losses=losses)


def _without_threat(problem: Problem) -> Problem:
    return problem._replace(threat=None) if problem.threat else problem


def _without_terrain(side: Literal["station", "aircraft"], problem: Problem) -> Problem:
    sky = problem.sky
    observers: Observers = getattr(sky, side)
    if observers.places["sin_highest"].max() <= sky.sin_mask.min():  # The terrain hides nothing above the mask.
        return problem
    opened: dict[str, Any] = {side: observers.under_open_sky()}
    return problem.with_sky(sky._replace(**opened))
