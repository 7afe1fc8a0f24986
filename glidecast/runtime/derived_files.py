"""Files that are slow to make from the user's, kept in the cache. One that is damaged is made again."""

from __future__ import annotations

import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from glidecast.runtime.disk_room import require_room_after
from glidecast.runtime.storage import cache_folder, replacing, write_text
from glidecast.runtime.version import VERSION

_KEPT = 40


def derived_file(key: object, ending: str, write: Callable[[Path], object]) -> Path:
    """Return the path of a cached file, making the file if it is missing.

    `key` holds all that the file depends on, and its repr must be the same in every run.
    """
    file = _folder() / (hashlib.sha256(repr((VERSION, key)).encode()).hexdigest()[:24] + ending)
    seal = file.with_suffix(".sha256")
    with suppress(OSError):
        if seal.read_bytes().decode("latin-1") == _digest(file):
            seal.touch()
            return file
    with replacing(file) as scratch:
        write(scratch)
        require_room_after(scratch)
    write_text(seal, _digest(file))
    with suppress(OSError):
        for old in sorted(file.parent.glob("*.sha256"), key=lambda entry: -entry.stat().st_mtime)[_KEPT:]:
            for part in file.parent.glob(f"{old.stem}.*"):
                part.unlink()
    return file


def _digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _folder() -> Path:
    folder = cache_folder() / "derived"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if folder.is_dir() and os.access(folder, os.W_OK) else Path(_for_this_run().name)


@cache
def _for_this_run() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
