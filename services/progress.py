"""Progress that only moves forward, with an estimate of the time left."""

from __future__ import annotations

from typing import NamedTuple

# A fraction that falls by more than this belongs to a new step, of a job that counts each step from 0.
_NEW_STEP = 0.3
# An estimate needs this much time and this much progress to rest on.
_LEAST_S, _LEAST_FRACTION = 3.0, 0.02
# Work that is silent for this long is being compiled, which says nothing about the speed of the rest.
_SILENCE_S = 15.0
# The bar is not full while work goes on.
_NEARLY_ALL = 0.99


class Progress(NamedTuple):
    stage: str
    fraction: float
    left_s: float | None = None  # None while there is too little to go by.
    is_of_step: bool = False  # The estimate is of the present step, and others may follow it.


class Pace:
    """Turns the reports of one job into steady progress and an estimate of the time left."""

    def __init__(self) -> None:
        self._reached = self._step_begins_at = self._in_step = 0.0
        self._has_steps = False
        self._since: tuple[float, float] | None = None  # The time and the fraction from which the speed is measured.
        self._last_s = 0.0

    def advance(self, stage: str, fraction: float, now_s: float) -> Progress:
        """Return what to show for this report, which was made at `now_s` on any steady clock."""
        if fraction < self._in_step - _NEW_STEP:
            self._step_begins_at, self._in_step, self._has_steps, self._since = self._reached, 0.0, True, None
        self._in_step = max(self._in_step, min(fraction, 1.0))
        self._reached = self._step_begins_at + (1 - self._step_begins_at) * self._in_step
        if self._since is None or now_s - self._last_s > _SILENCE_S:
            self._since = now_s, self._in_step
        self._last_s = now_s
        took_s, gained = now_s - self._since[0], self._in_step - self._since[1]
        is_known = took_s >= _LEAST_S and gained >= _LEAST_FRACTION and self._in_step < 1
        left_s = took_s / gained * (1 - self._in_step) if is_known else None
        return Progress(stage, min(self._reached, _NEARLY_ALL), left_s, self._has_steps)
