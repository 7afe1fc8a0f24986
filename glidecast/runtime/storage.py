"""Where Glidecast keeps its own files, and how it writes any file safely."""

from __future__ import annotations

import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import real_path
from glidecast.runtime.scratch_files import remove_abandoned, scratch_name

_WAITS_S = (0.05, 0.15, 0.3, 0.5, 1.0, 0.0)


def cache_folder() -> Path:
    """Return the folder for files that can be made again. GLIDECAST_CACHE overrides it."""
    return Path(os.environ.get("GLIDECAST_CACHE") or platformdirs.user_cache_dir("glidecast", False))


def data_folder() -> Path:
    """Return the folder for settings, autosaves, examples and downloads. GLIDECAST_HOME overrides it."""
    return Path(os.environ.get("GLIDECAST_HOME") or platformdirs.user_data_dir("glidecast", False))


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a scratch file that takes the place of `path` only once it is whole and on the disk."""
    target = real_path(path)
    scratch = target.with_name(scratch_name(target.suffix))
    remove_abandoned(target.parent)
    try:
        if target.exists() and not target.is_file():
            raise OSError(0, "it is not an ordinary file")
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError(0, "it is read-only")
        scratch.touch(exist_ok=False)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        _replace(scratch, target, path)
    except OSError as error:
        raise InputError(
            f"Cannot write the file: {error.strerror or error}",
            file=path,
            mend="Nothing was changed. Choose another folder, or free some space",
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _replace(scratch: Path, target: Path, path: str | Path) -> None:
    """Replace a file, trying again if it is open.

    Windows does not replace an open file, but virus scanners and our own readers soon close it.
    """
    if sys.platform != "win32":
        scratch.replace(target)
        return
    for wait_s in _WAITS_S:
        with suppress(PermissionError):
            scratch.replace(target)
            return
        time.sleep(wait_s)
    raise InputError(
        "Cannot write the file: another program, such as Excel, has it open",
        file=path,
        mend="Nothing was changed. Close it there, or choose another name",
    )


def write_text(path: str | Path, text: str) -> None:
    """Write UTF-8 text so that a crash or a full disk leaves the old file whole."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())
