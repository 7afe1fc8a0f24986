"""One progress bar for work that is made of several long parts."""

from __future__ import annotations

from glidecast.runtime.work import Monitor


class Part(Monitor):
    """Reports its progress as that from `first` to `last` of the whole, and is cancelled with the whole."""

    def __init__(self, whole: Monitor, stage: str, first: float, last: float) -> None:
        super().__init__(lambda _, fraction: whole.report(stage, first + (last - first) * fraction), whole.threads)
        self._whole = whole

    @property
    def cancelled(self) -> bool:
        return self._whole.cancelled
