"""What would mend an airport: each change, and if none is enough each pair, judged in full."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

from glidecast.analysis.assessment.airport import judge_airport
from glidecast.analysis.assessment.changes import Change, Settings, best_site, ladders
from glidecast.analysis.assessment.result import Assessment, Remedy
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor, Part, parts_by_cost, shares_of
from glidecast.study.schema import Study
from glidecast.study.settings_text import with_settings

# A change is worth pairing if it saves this share of the unavailability.
_WORTH_PAIRING = 0.01
# Where no pair is enough either, only the best few are listed.
_NEAREST_PAIRS = 3


class _Tried(NamedTuple):
    changes: tuple[Change, ...]
    settings: Settings
    result: Assessment

    @property
    def merit(self) -> tuple[bool, bool, float]:
        """A figure that is invalid ranks after every one that is not, however high it is."""
        return self.result.meets, self.result.figures_are_valid, self.result.long_term_availability


def remedies_in_steps(study: Study, present: Assessment, monitor: Monitor) -> Iterator[tuple[Remedy, ...]]:
    """Yield the remedies found so far, each time that one more was tried. The last time, they are all.

    The best come first: those that meet the requirement, and then by availability.
    """
    for_ideas, for_site, for_pairs = parts_by_cost(monitor, (3, 4, 3))
    tried: list[_Tried] = []
    for ladder, part in shares_of(for_ideas, "Trying remedies", [ladder for ladder in ladders(study) if ladder]):
        tried += _climb(study, present, ladder, part)
        yield _listed(tried, present)
    with suppress(InputError):  # Where no search can be made, the other remedies still stand.
        site = best_site(study, Part(for_site, "Searching for a site", 0.0, 0.9))
        tried[:0] = _climb(study, present, site, Part(for_site, "Trying remedies", 0.9, 1.0))
    yield _listed(tried, present)
    if any(one.result.meets for one in tried):
        return
    helpful = [one.changes[0] for one in tried if one.changes[0].always_paired or _helps(one.result, present)]
    pairs = [pair for pair in combinations(helpful, 2) if pair[0].part != pair[1].part]
    paired: list[_Tried] = []
    for pair, part in shares_of(for_pairs, "Trying pairs of remedies", pairs):
        paired += _try(study, pair, part)
        yield _listed(tried + _best_pairs(paired), present)


def _best_pairs(paired: list[_Tried]) -> list[_Tried]:
    """Return those that are enough, or else the few that come nearest."""
    paired = sorted(paired, key=lambda one: one.merit, reverse=True)
    # The one that leaves the fewest faults is among the nearest, whatever its figure.
    soundest = sorted(paired, key=lambda one: len(one.result.reasons))[:1]
    nearest = soundest + [one for one in paired if one not in soundest]
    return [one for one in paired if one.result.meets] or nearest[:_NEAREST_PAIRS]


def _listed(tried: list[_Tried], present: Assessment) -> tuple[Remedy, ...]:
    useful = [one for one in tried if _is_worth_listing(one.result, present)]
    return tuple(map(_remedy, sorted(useful, key=lambda one: one.merit, reverse=True)))


def _climb(study: Study, present: Assessment, ladder: Sequence[Change], monitor: Monitor) -> list[_Tried]:
    """The first step that is enough, or else the best that breaks no further siting rule."""
    tried: list[_Tried] = []
    for change, part in shares_of(monitor, "", ladder):
        tried += _try(study, (change,), part)
        if tried and tried[-1].result.meets:
            break
    legal = [one for one in tried if not one.result.broken & ~present.broken]
    return [max(legal or tried, key=lambda one: one.merit)] if tried else []


def _try(study: Study, changes: tuple[Change, ...], monitor: Monitor) -> list[_Tried]:
    """Nothing, if the changes cannot be made to this study."""
    settings: Settings = {}
    try:
        for change in changes:
            settings |= change.settings_for(with_settings(study, settings))
        result = judge_airport(with_settings(study, settings), monitor)
    except InputError:
        return []
    return [_Tried(changes, settings, result)]


def _helps(result: Assessment, present: Assessment) -> bool:
    if result.figures_are_valid != present.figures_are_valid:
        return result.figures_are_valid
    gain = result.long_term_availability - present.long_term_availability
    return gain > _WORTH_PAIRING * (1 - present.long_term_availability) or len(result.reasons) < len(present.reasons)


def _is_worth_listing(result: Assessment, present: Assessment) -> bool:
    """A change that is not enough is listed only if it gains something."""
    gains = result.long_term_availability > present.long_term_availability
    return result.meets or gains or _helps(result, present)


def _remedy(tried: _Tried) -> Remedy:
    result, title = tried.result, " + ".join(change.title for change in tried.changes)
    return Remedy(
        title,
        tried.settings,
        result.long_term_availability,
        result.meets,
        tuple(result.reasons),
        result.outcome,
        result.figures_are_valid,
    )
