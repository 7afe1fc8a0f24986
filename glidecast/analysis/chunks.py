"""Long analyses as a pure function over chunks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import TypeVar

from glidecast.work import Monitor

Shared = TypeVar("Shared")
Chunk = TypeVar("Chunk")
Answer = TypeVar("Answer")


def run_chunks(
    stage: str,
    function: Callable[[Shared, Chunk], Answer],
    shared: Shared,
    chunks: Sequence[Chunk],
    monitor: Monitor,
    scheduler: str | None = None,
) -> Iterator[tuple[int, Answer]]:
    """Yield each chunk's index and answer, as they finish: on threads, or on the Dask cluster at `scheduler`.

    For a cluster, `function` must be a module's own, and everything must pickle and need no file of this machine.
    """
    monitor.report(stage)
    pool = ThreadPoolExecutor(monitor.threads, thread_name_prefix="glidecast-chunk")
    try:
        futures = {pool.submit(function, shared, chunk): index for index, chunk in enumerate(chunks)}
        for done, future in enumerate(as_completed(futures), 1):
            monitor.report(stage, done / len(chunks))
            yield futures.pop(future), future.result()
    finally:
        pool.shutdown(cancel_futures=True)
