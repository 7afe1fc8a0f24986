"""Long analyses as a pure function over chunks."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from functools import partial
from itertools import islice
from typing import TypeVar

from glidecast.runtime.cluster import on_cluster
from glidecast.runtime.work import Monitor

Shared = TypeVar("Shared")
Chunk = TypeVar("Chunk")
Answer = TypeVar("Answer")

_IN_FLIGHT_PER_THREAD = 2


def run_chunks(
    stage: str,
    function: Callable[[Shared, Chunk], Answer],
    shared: Shared,
    chunks: Sequence[Chunk],
    monitor: Monitor,
    scheduler: str | None = None,
) -> Iterator[tuple[int, Answer]]:
    """Yield each chunk's index and answer, as they finish: on threads, or on the Dask cluster at `scheduler`.

    Only a few chunks are in flight at a time, so answers that the caller does not keep take no memory.
    For a cluster, `function` must be a module's own, and everything must pickle and need no file of this machine.
    """
    monitor.report(stage)
    job = partial(function, shared)
    answers = _on_threads(job, chunks, monitor) if scheduler is None else on_cluster(job, chunks, monitor, scheduler)
    with closing(answers):
        for done, answer in enumerate(answers, 1):
            monitor.report(stage, done / len(chunks))
            yield answer


def _on_threads(
    job: Callable[[Chunk], Answer], chunks: Sequence[Chunk], monitor: Monitor
) -> Generator[tuple[int, Answer]]:
    pool = ThreadPoolExecutor(monitor.threads, thread_name_prefix="glidecast-chunk")
    waiting = enumerate(chunks)
    flying: dict[Future[Answer], int] = {}
    try:
        while True:
            room = _IN_FLIGHT_PER_THREAD * monitor.threads - len(flying)
            flying.update({pool.submit(job, chunk): index for index, chunk in islice(waiting, room)})
            if not flying:
                return
            for future in wait(flying, return_when=FIRST_COMPLETED).done:
                yield flying.pop(future), future.result()
    finally:
        pool.shutdown(cancel_futures=True)
