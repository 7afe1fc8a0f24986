"""The airport's verdict, which follows every edit in the background."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from glidecast.runtime.work import Monitor
from glidecast.study.dependencies import ResultKind
from glidecast.study.schema import Study
from services.following import Fingerprint, Followed
from services.worker import Service

if TYPE_CHECKING:
    from glidecast.analysis.assessment.result import Assessment

# In a drag, the verdict waits this long for the pointer to rest.
_REST_S = 0.3


class LiveAssessment(Followed["Assessment"]):
    def __init__(self, service: Service, fingerprint_of: Callable[[ResultKind], Fingerprint]) -> None:
        super().__init__(service, partial(fingerprint_of, ResultKind.VERDICT))
        self.almanacs: tuple[Path, ...] = ()  # Each adds a constellation. They are no part of the study.
        self._figures_wanted = partial(fingerprint_of, ResultKind.AVAILABILITY)
        self._figures_are_for: Fingerprint | None = None

    @property
    def dimmed(self) -> bool:
        """Return whether the figures on show are out of date. Some edits can change only the checks and the outcome."""
        return self.stale and self._figures_are_for != self._figures_wanted()

    def forget(self) -> None:
        self.almanacs, self._figures_are_for = (), None
        super().forget()

    def choose_almanacs(self, almanacs: tuple[Path, ...], study: Study) -> None:
        """Judge these almanacs too, in place of any that were chosen before. The verdict itself stays current."""
        from glidecast.analysis.assessment.judging_again import without_almanacs

        self.almanacs = almanacs
        self.service.cancel()
        self._set_answer(self.result and without_almanacs(self.result), self.error, self.fingerprint, is_whole=False)
        self.request(study, dragging=False)

    def request(self, study: Study, dragging: bool) -> None:
        """Judge the study, unless that is done or being done. Figures that still hold are not computed again."""
        earlier = None if self.dimmed else self.result
        self.follow(partial(_assess, study, earlier, self.almanacs, dragging))

    def _state(self) -> object:
        return self.stale, self.dimmed

    def _take(self, result: Assessment) -> None:
        self._figures_are_for = self._figures_wanted() if self.is_running else None
        super()._take(result)


def _assess(
    study: Study, earlier: Assessment | None, almanacs: tuple[Path, ...], dragging: bool, monitor: Monitor
) -> Iterator[Assessment]:
    study.approach_named()  # This refuses a study with no approach before the numerical libraries are loaded.
    if dragging:
        monitor.sleep(_REST_S)
    from glidecast.analysis.assessment.airport import assess_in_steps
    from glidecast.analysis.assessment.judging_again import assess_again

    if earlier:
        yield from assess_again(study, earlier, monitor, almanacs)
    else:
        yield from assess_in_steps(study, monitor, almanacs)
