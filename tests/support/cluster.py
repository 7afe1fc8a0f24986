"""A real Dask cluster on loopback: a scheduler and two worker processes, in a working folder of their own.

Ask for the fixture `cluster`, and pass `cluster.address` as the scheduler.
"""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from tests.support import ROOT

_START_TIMEOUT_S = 120
# Without a dashboard Dask still serves its health over HTTP, so that gets a loopback port too.
_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.workers = []
        self.scheduler = self._start("dask_scheduler", "--port", "0", "--scheduler-file", "scheduler.json")

    @property
    def address(self):
        deadline_s = time.monotonic() + _START_TIMEOUT_S
        while self.scheduler.poll() is None and time.monotonic() < deadline_s:
            try:
                return json.loads((self.folder / "scheduler.json").read_text())["address"]
            except (OSError, ValueError):
                time.sleep(0.05)
        pytest.fail("The scheduler is not running:\n" + (self.folder / "log.txt").read_text())

    def client(self):
        from distributed import Client

        return Client(self.address, set_as_default=False)

    def fill(self, workers=2):
        """Start workers until there are so many."""
        options = ("--nthreads", "1", "--no-nanny", "--memory-limit", "0", "--local-directory", str(self.folder))
        while len(self.workers) < workers:
            self.workers.append(self._start("dask_worker", self.address, *options))
        with self.client() as client:
            client.wait_for_workers(workers, timeout=_START_TIMEOUT_S)

    def kill_worker(self):
        """With no warning to it or to the scheduler."""
        _kill(self.workers.pop(0))

    def kill_scheduler(self):
        _kill(self.scheduler)

    def close(self):
        for process in (*self.workers, self.scheduler):
            _kill(process)

    def _start(self, program, *arguments):
        with (self.folder / "log.txt").open("ab") as log:
            return subprocess.Popen(
                [sys.executable, "-m", f"distributed.cli.{program}", *arguments, *_LOOPBACK],
                cwd=self.folder, env={**os.environ, "PYTHONPATH": str(ROOT)}, stdout=log, stderr=log,
            )  # fmt: skip


def _kill(process):
    process.kill()
    process.wait()


@contextmanager
def running_cluster(folder, workers=2):
    pytest.importorskip("distributed")
    started = Cluster(folder)
    try:
        if workers:
            started.fill(workers)
        yield started
    finally:
        started.close()


@contextmanager
def closed_address():
    """A loopback port that is ours for the while, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{held.getsockname()[1]}"
