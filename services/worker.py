"""A thread that runs the newest job that it was given, and reports on the window's thread."""

from __future__ import annotations

import inspect
import logging
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from glidecast.runtime.diagnostics import log_error
from glidecast.runtime.errors import Cancelled, InputError
from glidecast.runtime.work import Monitor
from services.progress import Pace

# Returns a result, or is a generator of results. It touches no widget and nothing mutable that is shared.
Job = Callable[[Monitor], Any]

# Work that ends sooner shows no progress.
_QUIET_S = 0.3
_PROGRESS_EVERY_S = 0.08
_log = logging.getLogger(__name__)


@dataclass
class _Ticket:
    serial: int
    job: Job
    monitor: Monitor
    patient: bool
    has_answered: bool = False


def as_input_error(error: Exception) -> InputError:
    """Return any failure as an InputError, whose text can be shown to the user."""
    if isinstance(error, InputError):
        return error
    if isinstance(error, MemoryError):
        return InputError("There is not enough memory for this", mend="Shorten the span, or reduce the horizon range")
    _log.error("Unexpected failure", exc_info=error)
    log_error(error)
    return InputError(
        f"Glidecast failed unexpectedly ({type(error).__name__}: {str(error)[:300]})",
        mend="The study is unharmed. Please report this, with the file from Help > Save Diagnostics",
    )


def _give_way() -> None:
    """Put this thread, and those that it starts, behind the window's. Only Linux has priorities by thread."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(10)


class Service(QObject):
    result = Signal(object)  # It carries a result of the newest job.
    outdated = Signal(object)  # The first result of a patient job that has been overtaken.
    progress = Signal(object)  # A Progress, which only moves forward within a job.
    failed = Signal(object)  # An InputError.
    busy_changed = Signal(bool)
    _posted = Signal(int, str, object)

    def __init__(self, name: str, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.busy = False
        self.finished = False  # Whether the last job ran to its end.
        self._name, self._serial, self._void_up_to = name, 0, 0
        self._changed = threading.Condition()
        self._waiting: _Ticket | None = None
        self._running: _Ticket | None = None
        self._thread: threading.Thread | None = None
        self._closed = False
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def submit(self, job: Job, patient: bool = False) -> None:
        """Run this job in place of any other.

        A patient job is not cancelled by a newer one before its first result, so that a drag, however fast,
        always has something to show.
        """
        if self._closed:
            return
        with self._changed:
            self._serial += 1
            self.finished = False
            self._waiting = _Ticket(self._serial, job, Monitor(self._reporter(self._serial)), patient)
            running = self._running
            if running and not (patient and running.patient and not running.has_answered):
                running.monitor.cancel()
            self._changed.notify()
        if self._thread is None:
            self._thread = threading.Thread(target=self._work, name=f"glidecast-{self._name}", daemon=True)
            self._thread.start()
        self._set_busy(True)

    def cancel(self) -> None:
        """Cancel all jobs so far. None of them emits another signal."""
        with self._changed:
            self._void_up_to, self._waiting = self._serial, None
            if self._running:
                self._running.monitor.cancel()
        self._set_busy(False)

    def shut_down(self) -> None:
        """Cancel, and wait for the thread to end."""
        self.cancel()
        with self._changed:
            self._closed = True
            self._changed.notify()
        if self._thread:
            self._thread.join()

    def _reporter(self, serial: int) -> Callable[[str, float], None]:
        next_s, pace = time.monotonic() + _QUIET_S, Pace()

        def report(stage: str, fraction: float) -> None:
            nonlocal next_s
            if time.monotonic() >= next_s:
                next_s = time.monotonic() + _PROGRESS_EVERY_S
                self._posted.emit(serial, "progress", pace.advance(stage, fraction, time.monotonic()))

        return report

    def _work(self) -> None:
        _give_way()
        while True:
            with self._changed:
                self._running = None
                self._changed.wait_for(lambda: self._waiting or self._closed)
                self._running, self._waiting = self._waiting, None
            if self._running is None:
                return
            self._run(self._running)

    def _run(self, ticket: _Ticket) -> None:
        try:
            outcome = ticket.job(ticket.monitor)
            for result in outcome if inspect.isgenerator(outcome) else [outcome]:
                with self._changed:
                    first, ticket.has_answered = not ticket.has_answered, True
                    if ticket.serial != self._serial:
                        ticket.monitor.cancel()
                self._posted.emit(ticket.serial, "first" if first and ticket.patient else "result", (result,))
                ticket.monitor.check()
        except Cancelled:
            pass
        except Exception as error:
            self._posted.emit(ticket.serial, "failed", as_input_error(error))
        finally:
            self._posted.emit(ticket.serial, "done", None)

    def _deliver(self, serial: int, kind: str, payload: Any) -> None:
        if serial <= self._void_up_to:
            return
        if serial != self._serial:
            if kind == "first":
                self.outdated.emit(payload[0])
        elif kind == "progress":
            self.progress.emit(payload)
        elif kind == "failed":
            self.failed.emit(payload)
        elif kind == "done":
            self.finished = True
            self._set_busy(False)
        else:
            self.result.emit(payload[0])

    def _set_busy(self, busy: bool) -> None:
        if busy != self.busy:
            self.busy = busy
            self.busy_changed.emit(busy)
