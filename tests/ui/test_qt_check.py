"""Starting where no window can open."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ui.qt_check import why_no_display

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere Qt brings all that it needs")


def test_a_wayland_session_that_has_ended_is_no_display(monkeypatch, tmp_path):
    for name in ("QT_QPA_PLATFORM", "DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-0")
    assert why_no_display() == "the display wayland-0 does not answer"
    (tmp_path / "wayland-0").touch()
    assert why_no_display() == ""


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="Needs Xvfb")
@pytest.mark.parametrize(("library", "package"), [("libxcb-cursor.so.0", "libxcb-cursor0"), ("libEGL.so.1", "libegl1")])
def test_a_library_that_does_not_load_gives_advice_and_no_abort(tmp_path, library, package):
    (tmp_path / library).touch()
    command = ["xvfb-run", "-a", "env", "-u", "QT_QPA_PLATFORM", "-u", "WAYLAND_DISPLAY", f"LD_LIBRARY_PATH={tmp_path}"]
    main = Path(__file__).parents[2] / "main.py"
    done = subprocess.run([*command, sys.executable, main], capture_output=True, text=True, timeout=120)
    assert done.returncode == 1
    assert f"apt-get install {package} " in done.stdout + done.stderr
