"""The whole assessment, in one call."""

from __future__ import annotations

from dataclasses import replace

from glidecast.analysis.assessment.airport import assess_in_steps
from glidecast.analysis.assessment.remedies import find_remedies
from glidecast.analysis.assessment.result import Assessment
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study


def assess(study: Study, remedies: bool = False, *, monitor: Monitor | None = None) -> Assessment:
    """Whether the airport meets the `study`'s [requirement], approach by approach.

    - `remedies`: also try the changes that a project could make. It takes some seconds more.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns an Assessment. Raises InputError if the study or one of its files cannot be used, and Cancelled if the
    monitor is cancelled.
    """
    monitor = monitor or Monitor()
    *_, result = assess_in_steps(study, monitor)
    return replace(result, remedies=find_remedies(study, result, monitor)) if remedies else result
