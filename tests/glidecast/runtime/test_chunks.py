import operator
import sys
import time

import pytest

from glidecast.geo.notation import parse_number
from glidecast.runtime import cluster as cluster_module
from glidecast.runtime.chunks import run_chunks
from glidecast.runtime.errors import Cancelled, InputError
from glidecast.runtime.work import Monitor
from tests.support.cluster import closed_address, running_cluster


@pytest.fixture(params=["threads", "cluster"])
def scheduler(request):
    return request.getfixturevalue("cluster").address if request.param == "cluster" else None


def triples(chunks, scheduler, monitor=None):
    return run_chunks("Tripling", operator.mul, 3, chunks, monitor or Monitor(threads=2), scheduler)


def test_every_chunk_is_answered_once_with_its_own_type(scheduler):
    chunks = [1, "a", (len, "x"), [2], *range(40)]
    assert sorted(triples(chunks, scheduler)) == [(index, 3 * chunk) for index, chunk in enumerate(chunks)]
    assert list(triples([], scheduler)) == []


def test_few_chunks_are_in_flight(scheduler):
    taken = []

    class Watched(list):
        def __iter__(self):
            return (taken.append(chunk) or chunk for chunk in super().__iter__())

    for done, _ in enumerate(triples(Watched(range(100)), scheduler)):
        assert len(taken) <= done + 8
    assert len(taken) == 100


def test_cancelling_stops_the_work(scheduler):
    monitor = Monitor(lambda stage, fraction: fraction > 0.1 and monitor.cancel())
    with pytest.raises(Cancelled):
        list(triples(range(100), scheduler, monitor))


def test_a_chunks_error_arrives_whole(scheduler):
    with pytest.raises(InputError) as here:
        parse_number("many")
    with pytest.raises(InputError) as there:
        list(run_chunks("Reading", operator.call, parse_number, ["1", "many"], Monitor(), scheduler))
    assert str(there.value) == str(here.value)


def test_work_goes_on_when_every_worker_is_replaced_midway(cluster):
    answered = []
    for index, _ in run_chunks("Sleeping", operator.call, time.sleep, [0.02] * 60, Monitor(), cluster.address):
        answered.append(index)
        if len(answered) in (10, 30):
            cluster.kill_worker()
        if len(answered) == 30:
            cluster.fill()
    assert sorted(answered) == list(range(60))


def test_a_worker_of_another_version_is_refused(cluster):
    def set_version(version):
        client.run(exec, f"import glidecast; glidecast.__version__ = {version!r}", workers=[worker])

    with cluster.client() as client:
        worker = min(client.nthreads())
        try:
            set_version("0.0.1")
            with pytest.raises(InputError, match=rf"Worker {worker} has Glidecast 0\.0\.1"):
                next(triples([1], cluster.address))
            set_version(cluster_module.VERSION)
            answers = triples(range(200), cluster.address)
            next(answers)
            set_version("0.0.2")
            with pytest.raises(InputError, match=r"A worker has Glidecast 0\.0\.2"):
                list(answers)
        finally:
            set_version(cluster_module.VERSION)


def test_a_cluster_that_loses_its_workers_or_its_scheduler_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "WORKER_TIMEOUT_S", 0.3)
    with running_cluster(tmp_path, workers=1) as own:
        answers = triples(range(200), own.address)
        next(answers)
        own.kill_worker()
        with pytest.raises(InputError, match="no worker"):
            list(answers)
        own.fill(1)
        answers = triples(range(200), own.address)
        next(answers)
        own.kill_scheduler()
        with pytest.raises(InputError, match="connection was lost"):
            list(answers)


def test_an_unreachable_scheduler_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster_module, "CONNECT_TIMEOUT_S", 0.3)
    with closed_address() as address, pytest.raises(InputError, match=f"{address}.*cannot reach"):
        next(triples([1], address))


def test_the_missing_extra_is_named_and_threads_do_not_need_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with closed_address() as address, pytest.raises(InputError, match="cluster extra"):
        next(triples([1], address))
    assert list(triples([1], None)) == [(0, 3)]


@pytest.mark.parametrize("address", ["", "tcp://", "two words:1", "tcp://127.0.0.1:99999", "scheduler.json"])
def test_what_is_no_address_is_refused(address):
    with pytest.raises(InputError, match="Write it like"):
        next(triples([1], address))
