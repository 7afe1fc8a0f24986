import os
import shutil
import threading

import pytest
from hypothesis import settings

from services import examples
from tests.support.cluster import running_cluster
from tests.support.server import Server

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# The tests fill the cores themselves; idle threads of the linear algebra library would only spin beside them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The cluster's tests come last, so that it is started once and idles beside no others."""
    items.sort(key=lambda item: "cluster" in item.fixturenames)


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    """A test that kills a worker calls `fill` afterwards."""
    with running_cluster(tmp_path_factory.mktemp("cluster")) as started:
        yield started


@pytest.fixture(scope="session", autouse=True)
def example_files_made_once(tmp_path_factory):
    """The modelled terrain and the simulated recordings take seconds, and are the same each time."""
    folder, generate = tmp_path_factory.mktemp("generated"), examples._generate

    def copy(file):
        if not (folder / file.name).exists():
            generate(file)
            shutil.copy(file, folder)
        else:
            shutil.copy(folder / file.name, file)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(examples, "_generate", copy)
        yield


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test sees or changes the user's settings, autosaves or downloads."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("GLIDECAST_HOME", str(home))
    return home


@pytest.fixture(autouse=True)
def no_thread_left():
    yield
    assert not [thread.name for thread in threading.enumerate() if thread.name.startswith("glidecast")]


@pytest.fixture
def server(monkeypatch):
    """On loopback; it records what is asked of it."""
    monkeypatch.setenv("no_proxy", "*")
    server = Server()
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.stop()
