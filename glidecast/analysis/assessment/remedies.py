"""Find what would fix an airport. Each change gets a full verdict, and so does each pair if no change is enough."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

from glidecast.analysis.assessment.airport import judge_airport
from glidecast.analysis.assessment.changes import Change, Settings, best_site, ideas
from glidecast.analysis.assessment.heights import kept_above_och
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
    """One or two changes, and the verdict once they are made."""

    changes: tuple[Change, ...]
    title: str
    settings: Settings
    result: Assessment

    @property
    def merit(self) -> tuple[bool, bool, float]:
        """Return the key by which remedies are ranked. An invalid availability ranks last, however high it is."""
        return self.result.meets, self.result.figures_are_valid, self.result.long_term_availability


def remedies_in_steps(study: Study, present: Assessment, monitor: Monitor) -> Iterator[tuple[Remedy, ...]]:
    """Yield the remedies found so far, each time that one more was tried. The last result has them all.

    The best come first: those that meet the requirement, and then by availability.
    """
    for_ideas, for_site, for_pairs = parts_by_cost(monitor, (3, 4, 3))
    tried: list[_Tried] = []
    all_steps = [steps for steps in ideas(study, Part(for_ideas, "Trying remedies", 0, 0)) if steps]
    for steps, part in shares_of(for_ideas, "Trying remedies", all_steps):
        tried += _best_step(study, present, steps, part)
        yield _listed(tried, present)
    with suppress(InputError):  # Where no search can be made, the other remedies still stand.
        site = best_site(study, Part(for_site, "Searching for a site", 0.0, 0.9))
        tried[:0] = _best_step(study, present, site, Part(for_site, "Trying remedies", 0.9, 1.0))
    yield _listed(tried, present)
    if any(trial.result.meets for trial in tried):
        return
    helpful = [trial.changes[0] for trial in tried if trial.changes[0].always_paired or _helps(trial.result, present)]
    pairs = [pair for pair in combinations(helpful, 2) if pair[0].part != pair[1].part]
    paired: list[_Tried] = []
    for pair, part in shares_of(for_pairs, "Trying pairs of remedies", pairs):
        paired += _try(study, pair, part)
        yield _listed(tried + _best_pairs(paired), present)


def _best_pairs(paired: list[_Tried]) -> list[_Tried]:
    """Return those that are enough, or else the few that come nearest."""
    paired = sorted(paired, key=lambda trial: trial.merit, reverse=True)
    # The pair that leaves the fewest faults is always listed, whatever its availability.
    soundest = sorted(paired, key=lambda trial: len(trial.result.reasons))[:1]
    nearest = soundest + [trial for trial in paired if trial not in soundest]
    return [trial for trial in paired if trial.result.meets] or nearest[:_NEAREST_PAIRS]


def _listed(tried: list[_Tried], present: Assessment) -> tuple[Remedy, ...]:
    useful = [trial for trial in tried if _is_worth_listing(trial.result, present)]
    return tuple(map(_remedy, sorted(useful, key=lambda trial: trial.merit, reverse=True)))


def _best_step(study: Study, present: Assessment, steps: Sequence[Change], monitor: Monitor) -> list[_Tried]:
    """Return the first step that is enough, or else the best step that breaks no further siting rule."""
    tried: list[_Tried] = []
    for change, part in shares_of(monitor, "", steps):
        tried += _try(study, (change,), part)
        if tried and tried[-1].result.meets:
            break
    legal = [trial for trial in tried if not trial.result.broken & ~present.broken]
    return [max(legal or tried, key=lambda trial: trial.merit)] if tried else []


def _try(study: Study, changes: tuple[Change, ...], monitor: Monitor) -> list[_Tried]:
    """Return the verdict with these changes, or an empty list if they cannot be made to this study."""
    settings: Settings = {}
    try:
        for change in changes:
            settings |= change.settings_for(with_settings(study, settings))
        with_heights, heights = kept_above_och(study, with_settings(study, settings), Part(monitor, "", 0, 0))
        settings |= heights
        result = judge_airport(with_settings(study, settings), monitor)
    except InputError:
        return []
    return [_Tried(changes, " + ".join(change.title for change in changes) + with_heights, settings, result)]


def _helps(result: Assessment, present: Assessment) -> bool:
    """Return whether a change makes the figures valid, raises the availability noticeably, or removes a fault."""
    if result.figures_are_valid != present.figures_are_valid:
        return result.figures_are_valid
    gain = result.long_term_availability - present.long_term_availability
    return gain > _WORTH_PAIRING * (1 - present.long_term_availability) or len(result.reasons) < len(present.reasons)


def _is_worth_listing(result: Assessment, present: Assessment) -> bool:
    """Return whether a change is enough, or at least gains something."""
    gains = result.long_term_availability > present.long_term_availability
    return result.meets or gains or _helps(result, present)


def _remedy(tried: _Tried) -> Remedy:
    result = tried.result
    return Remedy(
        tried.title,
        tried.settings,
        result.long_term_availability,
        result.meets,
        tuple(result.reasons),
        result.outcome,
        result.figures_are_valid,
    )
