"""A log for reports of faults. It holds nothing of a study, so not an error's words either: they may quote one."""

from __future__ import annotations

import faulthandler
import os
import platform
import re
import sys
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from glidecast.runtime.storage import data_folder
from glidecast.runtime.version import VERSION

_MAX_LOG_BYTES = 200_000
_ERROR = "Unexpected error: "
_LIBRARIES = ("numpy", "scipy", "numba", "rasterio", "pyproj", "shapely", "pydantic", "PySide6", "pyqtgraph")
# Of each file in a traceback only its package, folder and name stay, and so not the user's name.
_FILE = re.compile(r'File "[^"]*?((?:[^"/\\]+[/\\]){0,2}[^"/\\]+)"')


def log(event: str) -> None:
    """Add a line to the log, in the program's own words only. If there is no room for the log, the work goes on."""
    file = _log_file()
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        if file.exists() and file.stat().st_size > _MAX_LOG_BYTES:
            file.write_bytes(file.read_bytes()[-_MAX_LOG_BYTES // 2 :].partition(b"\n")[2])
        with file.open("a", encoding="utf-8") as stream:
            stream.write(f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC  {event}\n")


def log_error(error: BaseException) -> None:
    """Log the kind of an error, and where in the program it arose."""
    frames = traceback.extract_tb(error.__traceback__)[-40:]
    places = [f'  File "{frame.filename}", line {frame.lineno} in {frame.name}' for frame in frames]
    log("\n".join([_ERROR + type(error).__name__, *places]))


def log_crashes() -> None:
    """Arrange that each thread's position is written to the log if the process crashes."""
    with suppress(OSError):
        faulthandler.enable(os.open(_log_file(), os.O_WRONLY | os.O_APPEND))


def diagnostics() -> str:
    """Return a text with the versions, the last error and the log."""
    logged = ""
    with suppress(OSError):
        logged = _FILE.sub(r'File "\1"', _log_file().read_text(encoding="utf-8", errors="replace"))
    errors = re.findall(rf"(?m)^.*{_ERROR}.*(?:\n  .*)*", logged)
    versions = [
        f"Glidecast {VERSION}, {'from an installer' if getattr(sys, 'frozen', False) else 'from Python packages'}",
        f"{platform.platform()}, {os.cpu_count()} processors",
        f"Python {platform.python_version()}",
        *(f"{name} {__import__(name).__version__}" for name in _LIBRARIES),
    ]
    parts = {"Versions": "\n".join(versions), "Last error": errors[-1] if errors else "None.", "Log": logged}
    return "\n\n".join(f"{title}\n{'=' * len(title)}\n{text}" for title, text in parts.items())


def _log_file() -> Path:
    return data_folder() / "glidecast.log"
