"""The minima that an approach could have, and the availability that goes with each."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from glidecast.analysis.assessment.airport import judge_figures
from glidecast.analysis.clearance.decision import Decision, allowed_decision, decision_at
from glidecast.analysis.clearance.run import approach_clearance
from glidecast.geo.frames import FOOT_M
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor, Part, shares_of
from glidecast.study.schema import Study
from glidecast.study.settings_text import with_settings

STAGE = "Finding the availability at each height"
_CURVE_HEIGHTS = 8
_LOWEST_CURVE_END_M = 1000 * FOOT_M


class MinimaOffer(NamedTuple):
    """A change to one approach, together with the lowest decision height that the obstacles then allow."""

    kind: Literal["decision_height", "climb", "angle"]
    title: str
    set: dict[str, Any]  # By dotted key, as --set and with_settings take them.
    och_m: float
    decision_height_m: float
    long_term_availability: float | None = None  # Of this approach. None until it is computed, or if it cannot be.
    is_valid: bool = True  # Whether the verdict would accept that figure as valid.


class HeightFigure(NamedTuple):
    decision_height_m: float
    long_term_availability: float
    is_allowed: bool  # By the obstacles.


@dataclass(frozen=True)
class Minima:
    """What find_minima returns. Heights are in metres above the threshold, and availabilities are fractions.

    - `name`: the approach's; `och_m`: its present OCH, or None for an angle that has no surfaces.
    - `offers`: each with `kind`, `title`, `set`, `och_m`, `decision_height_m`, `long_term_availability` and `is_valid`.
      No offer has a decision height under its OCH.
    - `curve`: for rising heights, the `decision_height_m`, its `long_term_availability`, and whether it `is_allowed`.
    - `is_valid`: whether the verdict accepts the availabilities of the curve as valid.
    - `problem`: why there are no availabilities, such as a station with no position; or None.
    """

    name: str
    och_m: float | None
    offers: tuple[MinimaOffer, ...]
    curve: tuple[HeightFigure, ...] = ()
    is_valid: bool = True
    problem: str | None = None
    is_complete: bool = False


def find_minima(study: Study, approach: str | None = None, *, monitor: Monitor | None = None) -> Minima:
    """Find the decision heights that one approach of the `study` could have, and the verdict's availability for each.

    - `approach`: its name; by default the first.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns a Minima. Raises InputError if the study's terrain or obstacles cannot be used, and Cancelled if the monitor
    is cancelled.
    """
    *_, minima = minima_in_steps(study, approach, monitor or Monitor())
    return minima


def minima_in_steps(study: Study, approach: str | None, monitor: Monitor) -> Iterator[Minima]:
    """Yield the offers at once, and then the result again each time that one more availability is known."""
    at_once = Part(monitor, "", 0, 0)
    clearance = approach_clearance(study, approach, options=True, monitor=at_once)
    name, allowed = clearance.name, allowed_decision(study, clearance.name, at_once)
    offers = [_offer("decision_height", allowed.title, {}, allowed)] if allowed and allowed.set else []
    for option in clearance.options or ():
        if then := allowed_decision(with_settings(study, option.set), name, at_once):
            offers.append(_offer(option.kind, f"{option.title}, and {then.phrase}", option.set, then))
    yield (minima := Minima(name, clearance.och_m, tuple(offers)))

    known_m = [clearance.decision_height_m, *([allowed.height_m] if allowed else [])]
    heights_m = _curve_heights_m(clearance.service_decision_height_m, known_m)
    try:
        for step, part in shares_of(monitor, STAGE, range(len(offers) + len(heights_m))):
            if step < len(offers):
                availability, is_valid = judge_figures(with_settings(study, offers[step].set), name, part)
                offers[step] = offers[step]._replace(long_term_availability=availability, is_valid=is_valid)
                yield (minima := replace(minima, offers=tuple(offers)))
            elif decision := decision_at(study, name, heights_m[step - len(offers)], Part(part, "", 0, 0)):
                availability, is_valid = judge_figures(with_settings(study, decision.set), name, part)
                curve = sorted([*minima.curve, HeightFigure(decision.height_m, availability, decision.is_allowed)])
                yield (minima := replace(minima, curve=tuple(curve), is_valid=minima.is_valid and is_valid))
    except InputError as error:
        minima = replace(minima, problem=str(error))
    yield replace(minima, is_complete=True)


def _offer(
    kind: Literal["decision_height", "climb", "angle"], title: str, settings: dict[str, Any], decision: Decision
) -> MinimaOffer:
    return MinimaOffer(kind, title, {**settings, **decision.set}, decision.och_m, decision.height_m)


def _curve_heights_m(lowest_m: float, known_m: list[float]) -> list[float]:
    """Return the heights of the curve in the order in which to compute them: the known ones first, then round ones.

    The round heights lie closer together low down, where the availability changes fastest.
    """
    heights_m = list(dict.fromkeys([*known_m, lowest_m]))
    highest_m = max(1.25 * max(known_m), _LOWEST_CURVE_END_M)
    for height_ft in np.geomspace(lowest_m, highest_m, _CURVE_HEIGHTS)[:0:-1] / FOOT_M:
        step_ft = 10 if height_ft < 200 else 50 if height_ft < 1000 else 100
        height_m = round(step_ft * round(height_ft / step_ft) * FOOT_M, 3)
        if not any(math.isclose(height_m, other_m, rel_tol=0.1) for other_m in heights_m):
            heights_m.append(height_m)
    return heights_m
