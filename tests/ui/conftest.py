import pytest
from PySide6.QtWidgets import QApplication, QFileDialog

from tests.support.remembering import SOLVERS
from tests.support.window import Driver
from ui.shell.window import Window


@pytest.fixture
def driver(qtbot, private_home, no_thread_left, caplog, monkeypatch):
    """The window, with an empty study. It must close cleanly, and nothing may have failed unexpectedly."""
    for solver in SOLVERS:
        solver.stand_in(monkeypatch)
    driver = Driver()
    yield driver
    driver.close()
    assert not [widget for widget in QApplication.topLevelWidgets() if isinstance(widget, Window)]
    assert not [record for record in caplog.get_records("call") if record.name.startswith("services")]


@pytest.fixture
def choose_file(monkeypatch):
    """Call it with the path that the next file dialogs will give."""

    def choose(path):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))
        return path

    return choose
