"""Progress, cancellation and threads for long work."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate, pairwise
from typing import TypeVar

from glidecast.runtime.errors import Cancelled

Chunk = TypeVar("Chunk")
Answer = TypeVar("Answer")

MAX_DEFAULT_THREADS = 8


class Monitor:
    """Passed to long work: receives its progress, cancels it, and says how many threads it may use.

    - `on_progress`: called on the working thread with the stage's name and its progress from 0 to 1.
    - `threads`: by default the number of processors, up to 8.
    - `cancel()`: makes the work raise Cancelled. Any thread may call it, and `cancelled` stays true.
    """

    def __init__(self, on_progress: Callable[[str, float], None] | None = None, threads: int | None = None) -> None:
        self.threads = threads or min(os.cpu_count() or 1, MAX_DEFAULT_THREADS)
        self._on_progress = on_progress
        self._cancelled = threading.Event()

    def cancel(self) -> None:
        """Make the work raise Cancelled at its next step. Any thread may call this."""
        self._cancelled.set()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled

    def report(self, stage: str, fraction: float = 0.0) -> None:
        """Say how far a stage has come, from 0 to 1; raises Cancelled if the work should stop."""
        self.check()
        if self._on_progress:
            self._on_progress(stage, fraction)

    def sleep(self, duration_s: float) -> None:
        """Wait, but no longer than until cancellation."""
        self._cancelled.wait(duration_s)
        self.check()

    def map(self, stage: str, function: Callable[[Chunk], Answer], chunks: Sequence[Chunk]) -> list[Answer]:
        """`function` of each chunk, in order, on threads that end before this returns."""
        self.report(stage)
        pool = ThreadPoolExecutor(self.threads, thread_name_prefix="glidecast-chunk")
        apply = pool.map if self.threads > 1 and len(chunks) > 1 else map
        answers = []
        try:
            for answer in apply(function, chunks):
                answers.append(answer)
                self.report(stage, len(answers) / len(chunks))
        finally:
            pool.shutdown(cancel_futures=True)
        return answers


class Part(Monitor):
    """For one part of longer work. Its progress is that from `first` to `last` of the whole, and it is cancelled with
    the whole. With no `stage`, the part's own stages are shown."""

    def __init__(self, whole: Monitor, stage: str, first: float, last: float) -> None:
        super().__init__(
            lambda own, fraction: whole.report(stage or own, first + (last - first) * fraction), whole.threads
        )
        self._whole = whole

    @property
    def cancelled(self) -> bool:
        return self._whole.cancelled


def slices(count: int, size: int) -> list[slice]:
    """Consecutive slices of at most `size` that cover range(count)."""
    return [slice(first, min(first + size, count)) for first in range(0, count, size)]


def shares_of(whole: Monitor, stage: str, items: Sequence[Chunk]) -> Iterator[tuple[Chunk, Monitor]]:
    """Yield each item, with a monitor for its equal share of the whole."""
    for index, item in enumerate(items):
        whole.check()
        yield item, Part(whole, stage, index / len(items), (index + 1) / len(items))


def parts_by_cost(whole: Monitor, costs: Sequence[float]) -> list[Monitor]:
    """Return a monitor for each of some steps that follow one another, whose share of the whole is that of its cost."""
    ends = [0.0, *(cost / sum(costs) for cost in accumulate(costs))]
    return [Part(whole, "", first, last) for first, last in pairwise(ends)]
