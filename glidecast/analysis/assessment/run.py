"""The whole assessment, in one call."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from glidecast.analysis.assessment.airport import assess_in_steps
from glidecast.analysis.assessment.remedies import remedies_in_steps
from glidecast.analysis.assessment.result import Assessment
from glidecast.runtime.work import Monitor, parts_by_cost
from glidecast.study.schema import Study


def assess(
    study: Study, remedies: bool = False, *, almanacs: Sequence[str | Path] = (), monitor: Monitor | None = None
) -> Assessment:
    """Judge whether the airport meets the `study`'s [requirement], as a list of checks.

    - `remedies`: also try the changes that a project could make. It takes several times as long.
    - `almanacs`: files, or folders of them. Each adds a row to the result's `constellations`.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns an Assessment. Raises InputError if the study or one of its files cannot be used, and Cancelled if the
    monitor is cancelled.
    """
    almanacs = [almanacs] if isinstance(almanacs, str | Path) else almanacs
    for_verdict, for_remedies = parts_by_cost(monitor or Monitor(), (1 + len(almanacs) / 5, 8 * remedies))
    *_, result = assess_in_steps(study, for_verdict, almanacs)
    if not remedies:
        return result
    *_, found = remedies_in_steps(study, result, for_remedies)
    return replace(result, remedies=found)
