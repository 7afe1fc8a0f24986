"""The settings that give an approach a decision height, and the lowest one that its obstacles allow."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from glidecast.analysis.clearance.options import setting_key
from glidecast.analysis.clearance.run import approach_clearance
from glidecast.clearance.words import feet
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.settings_text import with_settings

_HIGHEST_M = 3000.0
# A final that is too short for a decision height is lengthened, so that this much of it lies before the decision point.
_BEFORE_DECISION_M = 1852.0
_MOST_ROUNDS = 6


class Decision(NamedTuple):
    """A decision height for one approach, and the OCH that it is judged against."""

    height_m: float
    och_m: float
    is_allowed: bool
    set: dict[str, Any]  # By dotted key. It is empty if the approach has this height already.
    length_m: float | None  # The new length of the final, if it has to start further out.

    @property
    def phrase(self) -> str:
        longer = f" on a final of {self.length_m / 1000:.1f} km" if self.length_m else ""
        return f"a decision height of {feet(self.height_m)}{longer}"

    @property
    def title(self) -> str:
        return "A" + self.phrase.removeprefix("a")


def decision_at(study: Study, name: str, height_m: float, monitor: Monitor) -> Decision | None:
    """Return this decision height for an approach, or None if it cannot have it or has no surfaces.

    The decision point must lie on the final. A final is lengthened for that only if no legs lead to it, since those
    would have to be drawn again.
    """
    approach, length_m = study.approach_named(name), None
    to_go_m = (height_m - approach.tch_m) / math.tan(math.radians(approach.gpa_deg))
    settings: dict[str, Any] = {}
    if height_m != service_model(study, approach).decision_height_m:
        settings[setting_key(study, approach, "decision_height_m")] = height_m
        if height_m > _HIGHEST_M or (to_go_m > approach.length_m and approach.legs):
            return None
        if to_go_m > approach.length_m:
            length_m = math.ceil((to_go_m + _BEFORE_DECISION_M) / 100) * 100.0
            settings[setting_key(study, approach, "length_m")] = length_m
    clearance = approach_clearance(with_settings(study, settings), name, monitor=monitor)
    if clearance.och_m is None:
        return None
    return Decision(height_m, clearance.och_m, bool(clearance.allows_decision_height), settings, length_m)


def allowed_decision(study: Study, name: str, monitor: Monitor) -> Decision | None:
    """Return the lowest decision height that the obstacles allow, or None if none is found or the path cannot be flown.

    A longer final has longer surfaces, which can meet more obstacles. So the height is found again until it holds.
    """
    clearance = approach_clearance(study, name, monitor=monitor)
    for _ in range(_MOST_ROUNDS):
        height_m = clearance.allowed_decision_height_m
        if height_m is None or not clearance.can_be_flown:
            break
        if (decision := decision_at(study, name, height_m, monitor)) is None:
            break
        clearance = approach_clearance(with_settings(study, decision.set), name, monitor=monitor)
        if decision.is_allowed and clearance.can_be_flown:
            return decision
    return None
