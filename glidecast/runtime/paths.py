"""Full names of files, as Windows needs them too: on a mapped drive, or deep in folders."""

from __future__ import annotations

import ntpath
import sys
from os import PathLike
from pathlib import Path

# Unless an administrator has lifted it, Windows stops at 260 characters. This leaves room for a scratch file's name.
_LONG_CHARACTERS = 220
_LONG_MARK, _LONG_SHARE_MARK = "\\\\?\\", "\\\\?\\UNC\\"


def full_path(path: str | Path) -> Path:
    """Return the absolute path for storing.

    It is not resolved, since that would turn a mapped drive into its server's name, which a study may not hold.
    """
    return Path(windows_name(str(path))) if sys.platform == "win32" else Path(path).resolve()


def real_path(path: str | Path) -> Path:
    """Return the path that shows whether two names lead to one file. Links are followed where the system allows it."""
    try:
        return reachable(reachable(path).resolve())
    except (OSError, RuntimeError):  # The latter for a loop of links.
        return reachable(Path(path).absolute())


def reachable(path: str | Path) -> Path:
    """Return the path as it was given, unless Windows would find it too long."""
    name = windows_name(str(path)) if sys.platform == "win32" else ""
    return Path(name if name.startswith(_LONG_MARK) else path)


def windows_name(name: str) -> str:
    """Return the absolute name, and if it is long, with the mark that lifts the limit."""
    name = ntpath.abspath(unmarked(name))
    if len(name) < _LONG_CHARACTERS:
        return name
    return _LONG_SHARE_MARK + name[2:] if name.startswith("\\\\") else _LONG_MARK + name


def unmarked(path: str | PathLike[str]) -> str:
    """Return the name without the mark that lifts Windows' limit on its length."""
    name = str(path)
    if name.startswith(_LONG_SHARE_MARK):
        return "\\\\" + name.removeprefix(_LONG_SHARE_MARK)
    return name.removeprefix(_LONG_MARK)
