"""One approach against the requirement, and where its losses come from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from glidecast.analysis.assessment.result import ApproachVerdict, Losses
from glidecast.gbas.digits import long_term_text, required_text
from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.long_term import long_term
from glidecast.orbits.sky_kernel import Observers
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part
from glidecast.scene.gbas import Scene
from glidecast.scene.route import Route, route_of_point


def judge_approach(scene: Scene, route: Route, monitor: Monitor) -> ApproachVerdict:
    required, name = scene.study.requirement, route.path.approach.name
    availability, longest_s = long_term(_flight(scene, route), scene.conditions, monitor)
    reasons = [doubt.sentence for doubt in route.warnings if doubt.code == Code.PATH_UNDER_TERRAIN]
    can_be_flown = not reasons
    if availability < required.availability:
        reasons.append(
            f"Approach {name} is available {long_term_text(availability, required.availability)} of the time; "
            f"{required_text(required.availability)} is required."
        )
    if required.longest_outage_s is not None and longest_s > required.longest_outage_s:
        reasons.append(
            f"Approach {name} is out for {longest_s:,.0f} s at a stretch; {required.longest_outage_s:,g} s is allowed."
        )
    return ApproachVerdict(name, availability, longest_s, can_be_flown, tuple(reasons))


def with_losses(verdict: ApproachVerdict, scene: Scene, route: Route, monitor: Monitor) -> ApproachVerdict:
    """The causes are taken away one at a time, the last first. One that is not there costs nothing."""
    problem, lost = _flight(scene, route), [1 - verdict.long_term_availability]
    removals: list[Callable[[Problem], Problem]] = [
        _without_threat,
        partial(_without_terrain, "station"),
        partial(_without_terrain, "aircraft"),
    ]
    for number, without in enumerate(removals):
        eased, part = without(problem), Part(monitor, "", number / 4, (number + 1) / 4)
        left = lost[-1] if eased is problem else 1 - long_term(eased, scene.conditions, part).availability
        problem = eased
        lost.append(min(left, lost[-1]))  # Rounding must not make a loss negative.
    decision_point = route_of_point(scene.study, scene.ground, None, verdict.name, monitor)[1]
    at_decision = long_term(scene.problem(decision_point), scene.conditions, Part(monitor, "", 0.75, 1)).availability
    losses = Losses(*np.diff(lost[::-1], prepend=0.0).tolist())
    return replace(verdict, decision_point_availability=at_decision, losses=losses)


def _flight(scene: Scene, route: Route) -> Problem:
    return scene.problem(route, scene.study.aircraft.filter_start_s)


def _without_threat(problem: Problem) -> Problem:
    return problem._replace(threat=None) if problem.threat else problem


def _without_terrain(side: Literal["station", "aircraft"], problem: Problem) -> Problem:
    sky = problem.sky
    observers: Observers = getattr(sky, side)
    if observers.places["sin_highest"].max() <= sky.sin_mask.min():  # It hides nothing above the mask.
        return problem
    opened: dict[str, Any] = {side: observers.under_open_sky()}
    return problem._replace(sky=sky._replace(**opened))
