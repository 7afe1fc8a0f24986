"""The jobs that find the obstacle clearance of the approach in focus, and the minima that it could have."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study

if TYPE_CHECKING:
    from glidecast.analysis.assessment.minima import Minima
    from glidecast.analysis.clearance.result import ApproachClearance


def find_clearance(study: Study, approach: str | None, monitor: Monitor) -> ApproachClearance:
    from glidecast.analysis.clearance.run import approach_clearance

    clearance = approach_clearance(study, approach, monitor=monitor)
    _ = clearance.shapes, clearance.penetrations  # These are computed on first use, which is not to be in a paint.
    return clearance


def find_minima(study: Study, approach: str | None, monitor: Monitor) -> Iterator[Minima]:
    from glidecast.analysis.assessment.minima import minima_in_steps

    yield from minima_in_steps(study, approach, monitor)
