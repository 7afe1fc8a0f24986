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
    """Empty if there is one."""
    if sys.platform != "linux" or os.environ.get("QT_QPA_PLATFORM", "xcb") not in ("xcb", "wayland", ""):
        return ""
    if os.environ.get("WAYLAND_DISPLAY"):
        return ""
    display = os.environ.get("DISPLAY")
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
    """What to install, in words; empty if Qt has all that it needs."""
    spec = find_spec("PySide6")
    if sys.platform != "linux" or not spec or not spec.origin:
        return ""
    qt = Path(spec.origin).parent / "Qt"
    under_x = os.environ.get("QT_QPA_PLATFORM", "") in ("", "xcb") and not os.environ.get("WAYLAND_DISPLAY")
    for library in (qt / "lib/libQt6Gui.so.6", *[qt / "plugins/platforms/libqxcb.so"] * under_x):
        try:
            if library.exists():
                ctypes.CDLL(str(library))
        except OSError as error:
            return advice(str(error))
    return ""


def advice(loader_error: str) -> str:
    match = re.match(r"(lib[\w.+-]+?)\.so\.(\d+)", loader_error)
    if not match:
        return f"Qt cannot be loaded: {loader_error}"
    package = _UNLIKE_THEIR_LIBRARY.get(match[0]) or f"{match[1].lower()}{'-' * match[1][-1].isdigit()}{match[2]}"
    others = [name for name in resource("system-libraries.txt").read_text().splitlines() if name[0] != "#"]
    return (
        f"The window needs the system library {match[0]}, which is in the package {package}. On Debian or Ubuntu:\n"
        f"  sudo apt-get install {' '.join(dict.fromkeys([package, *others]))}\n"
        "The commands work without it; see glidecast --help."
    )
