"""Protection from the environment variables that other GIS programs set for their own PROJ and GDAL.

Such variables would mislead the copies that Glidecast uses. Some would move a raster by half a cell, or round its
heights, with no error. GDAL has no setting that means "as if this variable were not set", so they must be absent.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

_PREFIXES = ("PROJ_", "GDAL_", "CPL_", "OGR_", "OSR_", "GTIFF_", "GEOTIFF_", "VSI_", "AAIGRID_", "PYPROJ_")
_DATA_FOLDERS = ("PROJ_LIB", "PROJ_DATA", "GDAL_DATA")

_lock = threading.Lock()
_set_aside: dict[str, str] = {}
_open_blocks = 0


def forget_foreign_settings() -> dict[str, str]:
    """Remove the variables from this process, and return them. The program calls this when it starts.

    Where the libraries bring no data of their own, as under conda, the variables that name their data folders stay.
    """
    names = [name for name in os.environ if name.startswith(_PREFIXES)]
    spec = find_spec("rasterio") if names else None
    has_own_data = spec and any(Path(folder, "proj_data").is_dir() for folder in spec.submodule_search_locations or ())
    return {name: os.environ.pop(name) for name in names if has_own_data or name not in _DATA_FOLDERS}


@contextmanager
def without_foreign_settings() -> Iterator[None]:
    """Set the variables aside while the library calls GDAL or PROJ, and put them back afterwards.

    Blocks may be nested, or may overlap on several threads. The variables return when the last block ends.
    """
    global _open_blocks
    with _lock:
        if not _open_blocks:
            _set_aside.update(forget_foreign_settings())
        _open_blocks += 1
    try:
        yield
    finally:
        with _lock:
            _open_blocks -= 1
            while _set_aside and not _open_blocks:
                os.environ.setdefault(*_set_aside.popitem())
