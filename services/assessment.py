"""The airport's verdict, which follows every edit in the background."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.study.dependencies import Analysis, inputs_of
from glidecast.study.schema import Study
from services.worker import Service

if TYPE_CHECKING:
    from glidecast.analysis.assessment.result import Assessment

# In a drag, it waits for the pointer to rest.
_REST_S = 0.3


class LiveAssessment(QObject):
    changed = Signal()

    def __init__(self, service: Service) -> None:
        super().__init__(service)
        self.service = service
        self.result: Assessment | None = None
        self.error: InputError | None = None
        self.stale = False  # The result or the error is for an earlier state of the study.
        self.keeps_figures = False  # It is stale, but only its checks and its outcome can change.
        self.almanacs: tuple[Path, ...] = ()  # Each adds a constellation. They are no part of the study.
        self._inputs: tuple[object, object] = (None, None)  # Of the verdict, and of its figures.
        self._is_asked = False
        service.result.connect(self._take)
        service.failed.connect(self._fail)

    @property
    def current(self) -> Assessment | None:
        return None if self.stale else self.result

    @property
    def dimmed(self) -> bool:
        """Return whether the figures on show are out of date."""
        return self.stale and not self.keeps_figures

    def follow(self, study: Study) -> None:
        """Mark the result as stale if this state of the study could have another."""
        before = self._inputs
        self._inputs = inputs_of(Analysis.VERDICT, study), inputs_of(Analysis.AVAILABILITY, study)
        if self._inputs[0] != before[0]:
            self.outdate(keeps_figures=self._inputs[1] == before[1] and self.result is not None and not self.dimmed)

    def outdate(self, keeps_figures: bool = False) -> None:
        """The study, or one of its files, has changed."""
        self.service.cancel()
        self._is_asked = False
        if (self.stale, self.keeps_figures) != (True, keeps_figures):
            self.stale, self.keeps_figures = True, keeps_figures
            self.changed.emit()

    def clear(self) -> None:
        self.outdate()
        self.result, self.error, self.almanacs = None, None, ()
        self.changed.emit()

    def choose_almanacs(self, almanacs: tuple[Path, ...], study: Study) -> None:
        """Judge these almanacs too, in place of any that were chosen before. The verdict itself stays current."""
        from glidecast.analysis.assessment.judging_again import without_almanacs

        self.almanacs, self._is_asked = almanacs, False
        self.result = self.result and without_almanacs(self.result)
        self.request(study, dragging=False)
        self.changed.emit()

    def request(self, study: Study, dragging: bool) -> None:
        """Unless it is done, or being done."""
        if not (self._is_asked and (self.service.busy or self.service.finished)):
            self._is_asked = True
            earlier = None if self.dimmed else self.result
            self.service.submit(partial(_assess, study, earlier, self.almanacs, dragging))

    def _take(self, result: Assessment) -> None:
        self.result, self.error, self.stale = result, None, False
        self.changed.emit()

    def _fail(self, error: InputError) -> None:
        self.result, self.error, self.stale = None, error, False
        self.changed.emit()


def _assess(
    study: Study, earlier: Assessment | None, almanacs: tuple[Path, ...], dragging: bool, monitor: Monitor
) -> Iterator[Assessment]:
    study.approach_named()  # Refuses, with no need of the numerical libraries.
    if dragging:
        monitor.sleep(_REST_S)
    from glidecast.analysis.assessment.airport import assess_in_steps
    from glidecast.analysis.assessment.judging_again import assess_again

    if earlier:
        yield from assess_again(study, earlier, monitor, almanacs)
    else:
        yield from assess_in_steps(study, monitor, almanacs)
