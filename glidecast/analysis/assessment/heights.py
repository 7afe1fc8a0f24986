"""The remedies that change decision heights. None of them offers a height that the obstacles do not allow."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from glidecast.analysis.clearance.decision import Decision, allowed_decision, decision_at
from glidecast.analysis.clearance.options import setting_key
from glidecast.analysis.clearance.run import approach_clearance
from glidecast.clearance.planes import MISSED_CLIMBS_PERCENT
from glidecast.clearance.words import feet
from glidecast.geo.frames import FOOT_M
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.settings_text import with_settings

Settings = dict[str, Any]

_DECISION_HEIGHTS_FT = (250, 300, 400)


def higher_decision_heights(study: Study, monitor: Monitor) -> Iterator[tuple[str, Settings]]:
    """Yield a title and settings for each step: first the heights that the obstacles allow, and then higher ones."""
    needed = {
        name: decision
        for name in _under_their_och(study, monitor)
        if (decision := allowed_decision(study, name, monitor))
    }
    if needed:
        title = _phrase(study, needed)
        yield f"{title[0].upper()}{title[1:]}, as the obstacles allow", _settings(needed)
    for height_m in (round(height_ft * FOOT_M, 2) for height_ft in _DECISION_HEIGHTS_FT):
        raised, settings = set(), _settings(needed)
        for approach in study.approaches:
            own = needed.get(approach.name)
            if (own.height_m if own else service_model(study, approach).decision_height_m) >= height_m - 0.01:
                continue
            if approach_clearance(study, approach.name, monitor=monitor).och_m is None:
                continue
            if (decision := decision_at(study, approach.name, height_m, monitor)) and decision.is_allowed:
                raised.add(approach.name)
                settings |= decision.set
        if raised:
            higher = ", or higher where the obstacles need it" if needed.keys() - raised else ""
            yield f"A decision height of {feet(height_m)}{higher}", settings


def steeper_climbs(study: Study, monitor: Monitor) -> Iterator[tuple[str, Settings]]:
    """Yield the gentlest missed approach climbs that allow the present decision heights, if every approach has one."""
    settings: Settings = {}
    for name in _under_their_och(study, monitor):
        approach = study.approach_named(name)
        key = setting_key(study, approach, "missed_climb_percent")
        for percent in (percent for percent in MISSED_CLIMBS_PERCENT if percent > approach.missed_climb_percent):
            if approach_clearance(with_settings(study, {key: percent}), name, monitor=monitor).allows_decision_height:
                settings[key] = percent
                break
        else:
            return
    if percents := set(settings.values()):
        yield f"A missed approach climb of {'up to ' if len(percents) > 1 else ''}{max(percents):g} %", settings


def kept_above_och(study: Study, changed: Study, monitor: Monitor) -> tuple[str, Settings]:
    """Return the words and the settings that keep a change from taking a decision height under its OCH.

    Another service type has another default decision height, which the obstacles may not allow. An approach whose
    obstacles are waived keeps the height for which the user accepted that. Raises InputError if no height is allowed.
    """
    decisions: dict[str, Decision] = {}
    for name in _under_their_och(changed, monitor):
        before_m, after_m = (
            service_model(each, each.approach_named(name)).decision_height_m for each in (study, changed)
        )
        if before_m == after_m:
            continue
        decision = allowed_decision(changed, name, monitor)
        is_waived = any(waiver.check == "obstacles" and waiver.approach in (None, name) for waiver in study.waivers)
        if is_waived and (decision is None or decision.height_m > max(before_m, after_m)):
            decision = decision_at(changed, name, max(before_m, after_m), monitor)
        if decision is None:
            raise InputError(f"The obstacles allow no decision height for approach {name!r}")
        if decision.set:
            decisions[name] = decision
    return (f", with {_phrase(changed, decisions)}" if decisions else ""), _settings(decisions)


def _under_their_och(study: Study, monitor: Monitor) -> list[str]:
    """Return the names of the approaches whose decision height the obstacles do not allow."""
    clearances = (approach_clearance(study, approach.name, monitor=monitor) for approach in study.approaches)
    return [clearance.name for clearance in clearances if clearance.allows_decision_height is False]


def _settings(decisions: Mapping[str, Decision]) -> Settings:
    return {key: value for decision in decisions.values() for key, value in decision.set.items()}


def _phrase(study: Study, decisions: Mapping[str, Decision]) -> str:
    """Return these decision heights in a few words."""
    phrases = {decision.phrase for decision in decisions.values()}
    if len(phrases) == 1:
        return phrases.pop() + (f" for {', '.join(decisions)}" if len(decisions) < len(study.approaches) else "")
    heights_m = [decision.height_m for decision in decisions.values()]
    longer = " on longer finals" if any(decision.length_m for decision in decisions.values()) else ""
    return f"decision heights of up to {feet(max(heights_m))}{longer}"
