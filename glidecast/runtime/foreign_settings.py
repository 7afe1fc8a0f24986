"""Other GIS programs set variables for their own PROJ and GDAL, which would mislead the copies that we bring."""

from __future__ import annotations

import os
from importlib.util import find_spec
from pathlib import Path

_PREFIXES = ("PROJ_", "GDAL_", "CPL_", "OGR_", "OSR_", "GTIFF_", "GEOTIFF_", "VSI_", "AAIGRID_", "PYPROJ_")
_DATA_FOLDERS = ("PROJ_LIB", "PROJ_DATA", "GDAL_DATA")


def forget_foreign_settings() -> None:
    """For this process. Where the libraries bring no data of their own, as under conda, they need its folders."""
    names = [name for name in os.environ if name.startswith(_PREFIXES)]
    spec = find_spec("rasterio") if names else None
    has_own = spec and any(Path(folder, "proj_data").is_dir() for folder in spec.submodule_search_locations or ())
    for name in names:
        if has_own or name not in _DATA_FOLDERS:
            del os.environ[name]
