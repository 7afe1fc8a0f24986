"""Finding out that a disk is full, where a library that writes to it does not say so."""

from __future__ import annotations

import os
from pathlib import Path

# This is more than a block of any usual file system, so it cannot fit into the slack at the end of a file.
_TRIAL_BYTES = 2**18


def require_room_after(file: Path) -> None:
    """Raise OSError if a scratch file that has just been written cannot grow. It may then have been cut off.

    GDAL reports a full disk as a damaged raster, or not at all. The file is left as it was.
    """
    size = file.stat().st_size
    try:
        with file.open("ab") as stream:
            stream.write(os.urandom(_TRIAL_BYTES))  # Zeros would take no room on a disk that compresses.
    finally:
        os.truncate(file, size)
