"""Chunks on a Dask cluster, whose workers share no disk with this machine and may be lost at any time."""

from __future__ import annotations

import asyncio
import pickle
import pkgutil
import re
import time
from collections.abc import Awaitable, Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

from glidecast.runtime.errors import InputError
from glidecast.runtime.version import VERSION
from glidecast.runtime.work import Monitor

Chunk = TypeVar("Chunk")
Answer = TypeVar("Answer")

CONNECT_TIMEOUT_S = 3.0
# How long a cluster may be without any worker, at the start or after losing them.
WORKER_TIMEOUT_S = 20.0
# More than on threads, to cover the round trip.
_IN_FLIGHT_PER_THREAD = 4
# Where every release keeps its version.
_VERSION_NAME = "glidecast:__version__"
_POLL_S = 0.01
_RECOUNT_S = 1.0
_ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[\w:.%]+\]):(\d{1,5})", re.ASCII)


class ClusterError(InputError):
    """The cluster cannot do the work. No file is at fault, so the message names the scheduler."""

    def __str__(self) -> str:
        return f"{self.place}: {self.problem}. {self.mend}."


def on_cluster(
    job: Callable[[Chunk], Answer], chunks: Sequence[Chunk], monitor: Monitor, address: str
) -> Generator[tuple[int, Answer]]:
    """Yield each chunk's index and answer as it finishes."""
    with _connected(address.strip()) as client:
        threads, counted_s = _worker_threads(client, monitor), time.monotonic()
        _check_versions(client)
        # A task, not scattered data: the scheduler can then make it again when the workers that held it are lost.
        # All goes as bytes, since Dask takes tuples and lists apart and does not always put the same back.
        shipped = client.submit(pickle.loads, pickle.dumps(job), pure=False)
        waiting = enumerate(chunks)
        flying: dict[int, Future[bytes]] = {}
        try:
            while True:
                for index, chunk in islice(waiting, max(_IN_FLIGHT_PER_THREAD * threads - len(flying), 0)):
                    task = client.submit(_work, VERSION, shipped, pickle.dumps(chunk), pure=False)
                    flying[index] = asyncio.run_coroutine_threadsafe(_fetched(task), client.loop.asyncio_loop)
                if not flying:
                    return
                monitor.sleep(_POLL_S)
                for index in [index for index, future in flying.items() if future.done()]:
                    yield index, pickle.loads(flying.pop(index).result())
                if time.monotonic() - counted_s > _RECOUNT_S:
                    threads, counted_s = _worker_threads(client, monitor), time.monotonic()
        finally:
            for future in flying.values():
                future.cancel()


async def _fetched(task: Awaitable[bytes]) -> bytes:
    """On the client's own thread: an answer that is lost with its worker is waited for until another makes it."""
    return await task


def _work(version: str, job: Callable[[Any], Any], chunk: bytes) -> bytes:
    """Compute a chunk on a worker, which may have joined after the versions were checked."""
    if version != (own := pkgutil.resolve_name(_VERSION_NAME)):
        raise _other_version("A worker", own, version)
    return pickle.dumps(job(pickle.loads(chunk)))


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    """Yield a client. Whatever goes wrong with the cluster while it is open becomes a ClusterError."""
    try:
        client = _connect(address)
        from distributed import KilledWorker

        try:
            yield client
        except KilledWorker as error:
            raise ClusterError(
                "Several workers in turn stopped while they ran the same piece of the work",
                mend="Look at their logs, because they may need more memory",
            ) from error
        except (OSError, CancelledError) as error:
            raise ClusterError("The connection was lost", mend="Check the scheduler, then run again") from error
        finally:
            client.close()
    except ClusterError as error:
        error.place = f"Scheduler {address[:100]!r}"
        raise


def _connect(address: str) -> Any:
    match = _ADDRESS.fullmatch(address)
    if not match or not 0 < int(match[1]) < 65536:
        raise ClusterError("This is not a scheduler's address", mend="Write it like tcp://HOST:8786")
    try:
        from distributed import Client
    except ImportError as error:
        raise ClusterError(
            "Running on a cluster needs Dask, which is not installed",
            mend="Name no scheduler, or install the cluster extra from the source (pip install '.[cluster]'); "
            "the standalone installer cannot take it",
        ) from error
    try:
        return Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False, name="glidecast")
    except Exception as error:  # What answers there may be any program, and Dask's errors for that are of many kinds.
        detail = "" if isinstance(error, OSError) else f" ({str(error)[:200] or type(error).__name__})"
        raise ClusterError(
            f"Glidecast cannot reach a Dask scheduler there{detail}",
            mend="Check the address, and that the scheduler is running. To run on this machine instead, name no "
            "scheduler",
        ) from error


def _worker_threads(client: Any, monitor: Monitor) -> int:
    """Wait for a first worker, and return the number of threads that the workers have."""
    deadline_s = time.monotonic() + WORKER_TIMEOUT_S
    while True:
        if client.status != "running":
            raise ConnectionError
        if threads := sum(client.nthreads().values()):
            return int(threads)
        if time.monotonic() > deadline_s:
            raise ClusterError(
                f"The cluster has had no worker for {WORKER_TIMEOUT_S:g} s", mend="Start workers with `dask worker`"
            )
        monitor.report("Waiting for a worker")
        monitor.sleep(0.2)


def _check_versions(client: Any) -> None:
    """Refuse a cluster with other versions.

    It is asked through the standard library, which works with any Glidecast.
    """
    question = (pkgutil.resolve_name, _VERSION_NAME)
    try:
        answers = {"The scheduler": client.run_on_scheduler(*question)}
    except ImportError as error:
        answers = {"The scheduler": error}
    answers |= {f"Worker {name}": answer for name, answer in client.run(*question, on_error="return").items()}
    for who, answer in answers.items():
        # A worker that cannot be asked has just been lost.
        if answer != VERSION and not isinstance(answer, OSError):
            raise _other_version(who, answer if isinstance(answer, str) else None, VERSION)


def _other_version(who: str, theirs: str | None, ours: str) -> ClusterError:
    return ClusterError(
        f"{who} has Glidecast {theirs}, and this is {ours}" if theirs else f"{who} cannot import Glidecast",
        mend=f"Install Glidecast {ours} on the scheduler and every worker, and restart them",
    )
