"""Whether a window can open here. Qt itself would abort the process, so this looks first."""

from __future__ import annotations

import ctypes
import os
import re
import sys
from importlib.util import find_spec
from pathlib import Path

from resources import resource

_UNLIKE_THEIR_LIBRARY = {"libglib-2.0.so.0": "libglib2.0-0", "libgthread-2.0.so.0": "libglib2.0-0"}


def why_no_display() -> str:
    """Return why there is no display, or "" if there is one."""
    if sys.platform != "linux" or os.environ.get("QT_QPA_PLATFORM", "xcb") not in ("xcb", "wayland", ""):
        return ""
    if _under_wayland():
        return ""
    display = os.environ.get("DISPLAY")
    if not display and (wayland := os.environ.get("WAYLAND_DISPLAY")):
        return f"the display {wayland} does not answer"
    if not display:
        return "there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)"
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError:
        return ""  # missing_libraries says so.
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    if xcb.xcb_connection_has_error(connection):
        return f"the display {display} does not answer"
    # The connection stays open: a bare X server resets when its last client leaves.
    return ""


def missing_libraries() -> str:
    """Return advice on what to install, or "" if Qt has all that it needs."""
    spec = find_spec("PySide6")
    if sys.platform != "linux" or not spec or not spec.origin:
        return ""
    qt = Path(spec.origin).parent / "Qt"
    if error := _loader_error(qt / "lib/libQt6Gui.so.6"):
        return advice(error)
    named = os.environ.get("QT_QPA_PLATFORM")
    # Left to itself, Qt tries each kind of display that there is.
    offered = {"wayland": _under_wayland(), "xcb": bool(os.environ.get("DISPLAY"))}
    platforms = [named] if named else [platform for platform, is_there in offered.items() if is_there]
    errors = [_loader_error(qt / f"plugins/platforms/libq{name}.so") for name in platforms]
    return advice(errors[0]) if errors and all(errors) else ""


def advice(loader_error: str) -> str:
    # The loader names a missing library by its name, and a damaged one by its path.
    match = re.match(r"(lib[\w.+-]+?)\.so\.(\d+)", Path(loader_error.partition(": ")[0]).name)
    if not match or match[1].startswith("libQt"):
        return f"Qt cannot be loaded: {loader_error}"
    package = (
        _UNLIKE_THEIR_LIBRARY.get(match[0]) or f"{match[1].lower()}{'-' if match[1][-1].isdigit() else ''}{match[2]}"
    )
    lines = resource("system-libraries.txt").read_text(encoding="utf-8").splitlines()
    others = [name for name in lines if not name.startswith("#")]
    return (
        f"Qt needs the system library {match[0]}, which is in the package {package}. On Debian or Ubuntu:\n"
        f"  sudo apt-get install {' '.join(dict.fromkeys([package, *others]))}\n"
        "Only the window and reports need it; see glidecast --help for the other commands."
    )


def _under_wayland() -> bool:
    """Return whether a Wayland display exists. Its variable can outlive its session, as it does in tmux."""
    name = os.environ.get("WAYLAND_DISPLAY")
    return bool(name and Path(os.environ.get("XDG_RUNTIME_DIR", ""), name).exists())


def _loader_error(library: Path) -> str:
    try:
        if library.exists():
            ctypes.CDLL(str(library))
    except OSError as error:
        return str(error.__cause__ or error)  # PyInstaller wraps the loader's error in one of its own.
    return ""
