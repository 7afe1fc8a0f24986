"""In a drag, the slow parts of showing a result take turns, so that the pointer is heard between them."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer
from shiboken6 import isValid

_waiting: dict[QObject, Callable[[], object]] = {}
_taking_turns = False


def in_turn(owner: QObject, work: Callable[[], object]) -> None:
    """Do the work soon, unless its owner is deleted first.

    Each owner has one place in the queue, for its latest work.
    """
    global _taking_turns
    _waiting[owner] = work
    if not _taking_turns:
        _taking_turns = True
        _rest()


def _rest() -> None:
    """Wait for a whole round of the event loop, in which Qt paints what the last turn changed."""
    QTimer.singleShot(0, lambda: QTimer.singleShot(1, _take_turn))


def _take_turn() -> None:
    global _taking_turns
    _taking_turns = bool(_waiting)
    if _waiting:
        owner = next(iter(_waiting))
        work = _waiting.pop(owner)
        try:
            if isValid(owner):
                work()
        finally:
            _rest()
