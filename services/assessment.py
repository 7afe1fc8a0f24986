"""The airport's verdict, which follows every edit in the background."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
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
        self._asked: Study | None = None
        service.result.connect(self._take)
        service.failed.connect(self._fail)

    @property
    def current(self) -> Assessment | None:
        return None if self.stale else self.result

    def outdate(self) -> None:
        """The study, or one of its files, has changed."""
        self.service.cancel()
        self._asked = None
        if not self.stale:
            self.stale = True
            self.changed.emit()

    def clear(self) -> None:
        self.outdate()
        self.result = self.error = None
        self.changed.emit()

    def request(self, study: Study, dragging: bool) -> None:
        """Unless it is done, or being done."""
        if study is not self._asked or not (self.service.busy or self.service.finished):
            self._asked = study
            self.service.submit(partial(_assess, study, dragging))

    def _take(self, result: Assessment) -> None:
        self.result, self.error, self.stale = result, None, False
        self.changed.emit()

    def _fail(self, error: InputError) -> None:
        self.result, self.error, self.stale = None, error, False
        self.changed.emit()


def _assess(study: Study, dragging: bool, monitor: Monitor) -> Iterator[Assessment]:
    study.approach_named()  # Refuses, with no need of the numerical libraries.
    if dragging:
        monitor.sleep(_REST_S)
    from glidecast.analysis.assessment.airport import assess_in_steps

    yield from assess_in_steps(study, monitor)
