"""The names of files that are still being written, and the removal of those that a killed process left behind."""

from __future__ import annotations

import os
import re
import secrets
import socket
import sys
import time
import zlib
from contextlib import suppress
from pathlib import Path

# Earlier releases named neither the computer nor the process.
_NAME = re.compile(r"\.[0-9a-f]{12}(?:-(?P<computer>[0-9a-f]{8})-(?P<process>\d{1,9}))?\.part(?:\.[^.]*)?")
# Where its process cannot be looked for, a file is abandoned if it has not been written to for this long.
_ABANDONED_S = 3600


def scratch_name(ending: str) -> str:
    """Return a new name for a hidden scratch file, which tells the computer and the process that write it."""
    return f".{secrets.token_hex(6)}-{_computer()}-{os.getpid()}.part{ending}"


def remove_abandoned(folder: Path) -> None:
    """Remove the scratch files in this folder that nothing is writing any more."""
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if entry.name.startswith(".") and (name := _NAME.fullmatch(entry.name)):
                with suppress(OSError):
                    if _is_abandoned(name, entry.stat().st_mtime):
                        (folder / entry.name).unlink()


def _is_abandoned(name: re.Match[str], written_s: float) -> bool:
    if sys.platform == "win32" or name["computer"] != _computer():
        return time.time() - written_s > _ABANDONED_S
    try:
        os.kill(int(name["process"]), 0)  # This sends no signal. It only asks whether the process exists.
    except ProcessLookupError:
        return True
    return False


def _computer() -> str:
    return f"{zlib.crc32(socket.gethostname().encode(errors='replace')):08x}"
