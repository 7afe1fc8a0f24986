import os
import threading

import pytest
from hypothesis import settings

from tests.support.server import Server

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# The tests fill the cores themselves; idle threads of the linear algebra library would only spin beside them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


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
