"""Decide a verdict or its remedies again, after a change that leaves every availability as it was."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from glidecast.analysis.assessment.airport import assess_in_steps, judge_airport
from glidecast.analysis.assessment.result import Assessment, Remedy
from glidecast.runtime.doubts import merged
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, shares_of
from glidecast.study.schema import Study
from glidecast.study.settings_text import with_settings


class Trial(NamedTuple):
    """A remedy, and the whole verdict on the study once it is applied."""

    remedy: Remedy
    result: Assessment


def trials_of(study: Study, remedies: Sequence[Remedy], monitor: Monitor) -> tuple[Trial, ...]:
    """Return the verdict that each remedy gives on this study, with those that are enough first."""
    trials = [
        Trial(remedy, judge_airport(with_settings(study, remedy.set), part))
        for remedy, part in shares_of(monitor, "Judging the remedies", remedies)
    ]
    return tuple(sorted(trials, key=lambda trial: not trial.result.meets))


def assess_again(
    study: Study, earlier: Assessment, monitor: Monitor, almanacs: Sequence[str | Path] = ()
) -> Iterator[Assessment]:
    """Yield the verdict as assess_in_steps does, but keep the losses and constellations of an earlier result.

    That result must be of a study with the same inputs for Analysis.AVAILABILITY. If it is complete, nothing but the
    verdict is computed.
    """
    steps = assess_in_steps(study, monitor, almanacs)
    verdict = next(steps)
    if _causes(verdict) != _causes(earlier):  # A waiver has changed which figures are valid.
        yield verdict
        yield from steps
        return
    yield _with_explanation(verdict, earlier)
    if not earlier.is_complete:
        yield from (step for step in steps if step.is_complete or step.constellations[len(earlier.constellations) :])


def without_almanacs(result: Assessment) -> Assessment:
    """Return the result as it was before any almanac was added to it."""
    kept = tuple(figure for figure in result.constellations if figure.role != "almanac")
    warnings = [warning for warning in result.warnings if warning.code != Code.INPUT_LEFT_OUT or warning.setting]
    return replace(result, constellations=kept, warnings=warnings, is_complete=False)


def _causes(result: Assessment) -> set[str | None]:
    return {check.cause for check in result.checks}


def _with_explanation(verdict: Assessment, earlier: Assessment) -> Assessment:
    explained, required = {approach.name: approach for approach in earlier.approaches}, verdict.requirement.availability
    approaches = tuple(
        replace(
            approach,
            losses=explained[approach.name].losses,
            decision_point_availability=explained[approach.name].decision_point_availability,
        )
        for approach in verdict.approaches
    )
    others = (
        figure._replace(meets=figure.is_valid and figure.long_term_availability >= required)
        for figure in earlier.constellations[1:]
    )
    left_out = [warning for warning in earlier.warnings if warning.code == Code.INPUT_LEFT_OUT]
    return replace(
        verdict,
        approaches=approaches,
        fallback=earlier.fallback,
        constellations=(*verdict.constellations, *others),
        warnings=merged([*verdict.warnings, *left_out]),
        is_complete=earlier.is_complete,
    )
