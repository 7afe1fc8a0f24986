"""A copy of a study's file, made before the file is replaced by another study."""

from __future__ import annotations

import shutil
from itertools import count
from pathlib import Path

from glidecast.runtime.paths import reachable
from glidecast.runtime.storage import replacing


def keep_backup(path: str | Path) -> Path:
    """Copy the file to a free name beside it, such as reno.backup-1.toml, and return that name.

    Raises InputError if the copy cannot be written.
    """
    file = reachable(path)
    names = (file.with_name(f"{file.stem}.backup-{number}{file.suffix}") for number in count(1))
    backup = next(name for name in names if not name.exists())
    with replacing(backup) as scratch:
        shutil.copyfile(file, scratch)
    return backup
