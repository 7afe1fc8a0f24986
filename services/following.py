"""A result that follows the edits of the study, and knows when it is stale."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from PySide6.QtCore import QObject, Signal

from glidecast.runtime.errors import InputError
from services.worker import Job, Service

Result = TypeVar("Result")


class Fingerprint(NamedTuple):
    """All that a result is computed from. Two results with equal fingerprints are the same."""

    settings: object  # The parts of the study that matter, as `inputs_of` gives them.
    file_readings: int  # How often the study's files have been read again because they changed on the disk.
    choices: tuple[object, ...] = ()  # What the user chose outside the study, such as the approach in focus.


class Followed(QObject, Generic[Result]):
    """The latest answer of one kind of job, which is a result or an error, with the fingerprint of its inputs.

    The answer is stale whenever that fingerprint differs from the one that `wanted` returns. An edit that is undone
    therefore makes it current again. The owner calls `follow` or `pause` after anything that can change the inputs,
    or `start` if the job runs only on request.
    """

    answered = Signal()  # `result` or `error` is another.
    changed = Signal()  # It is emitted after `answered`, and whenever the answer becomes stale, current or whole.

    def __init__(self, service: Service, wanted: Callable[[], Fingerprint]) -> None:
        super().__init__(service)
        self.service, self.wanted = service, wanted
        self.result: Result | None = None
        self.error: InputError | None = None
        self.fingerprint: Fingerprint | None = None  # None if there is no answer, or if its inputs are not known.
        self.is_whole = False  # A job may give partial results first. This is true once it has run to its end.
        self._running_for: Fingerprint | None = None
        self._has_answered = False
        self._announced: object = None
        service.result.connect(self._take)
        service.outdated.connect(self._take_overtaken)
        service.failed.connect(self._fail)
        service.busy_changed.connect(self._notice_end)

    @property
    def stale(self) -> bool:
        """Return whether there is no answer, not even a partial one, for the inputs as they are now."""
        return self.fingerprint != self.wanted()

    @property
    def current(self) -> Result | None:
        """Return the result, which may be partial, unless it is stale."""
        return None if self.stale else self.result

    @property
    def final(self) -> Result | None:
        """Return the result if it is whole and current. Reports and lessons take no other."""
        return self.current if self.is_whole else None

    @property
    def is_running(self) -> bool:
        """Return whether a job is at work on the inputs as they are now."""
        return self.service.busy and self._running_for == self.wanted()

    def start(self, job: Job, patient: bool = False) -> None:
        """Run a job for the present inputs, in place of any other. `Service.submit` explains `patient`."""
        self._running_for, self._has_answered = self.wanted(), False
        self.service.submit(job, patient)
        self.announce()

    def follow(self, job: Job, patient: bool = False) -> None:
        """Run the job, unless its whole answer is already here or on its way."""
        if self.is_running or (self.is_whole and not self.stale):
            self.pause()
        else:
            self.start(job, patient)

    def pause(self) -> None:
        """Cancel any work on earlier inputs, and start none."""
        if self.service.busy and not self.is_running:
            self.service.cancel()
        self.announce()

    def adopt(self, result: Result, fingerprint: Fingerprint | None) -> None:
        """Take a whole result that was computed elsewhere, such as one that was saved."""
        self._set_answer(result, None, fingerprint, is_whole=True)

    def refuse(self, error: InputError) -> None:
        """Answer with an error that was found before a job could start."""
        self.service.cancel()
        self._set_answer(None, error, self.wanted(), is_whole=True)

    def forget(self) -> None:
        """Cancel all work and drop the answer, as is needed when another study is opened."""
        self.service.cancel()
        self._set_answer(None, None, None, is_whole=False)

    def announce(self) -> None:
        """Emit `changed` if the state differs from the one that was last announced."""
        if (state := self._state()) != self._announced:
            self._announced = state
            self.changed.emit()

    def _state(self) -> object:
        return self.stale, self.is_whole

    def _set_answer(
        self, result: Result | None, error: InputError | None, fingerprint: Fingerprint | None, is_whole: bool
    ) -> None:
        self.result, self.error, self.fingerprint, self.is_whole = result, error, fingerprint, is_whole
        self._announced = None
        self.answered.emit()
        self.announce()

    def _take(self, result: Result) -> None:
        self._has_answered = True
        self._set_answer(result, None, self._running_for, is_whole=False)

    def _take_overtaken(self, result: Result) -> None:
        """In a drag, the result for an earlier place of the pointer is shown as stale until a newer one comes."""
        self._set_answer(result, None, None, is_whole=False)

    def _fail(self, error: InputError) -> None:
        self._set_answer(None, error, self._running_for, is_whole=True)

    def _notice_end(self, busy: bool) -> None:
        if not busy and self.service.finished and self._has_answered:
            self.is_whole = True
            self.announce()
