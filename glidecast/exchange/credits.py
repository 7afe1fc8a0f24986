"""The notices that must go with whatever is made from a study's terrain."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path

from glidecast.data.copernicus import copernicus_notice
from glidecast.exchange.input_files import files_behind
from glidecast.formats.terrain.paths import gdal_paths, member_names
from glidecast.runtime.errors import InputError
from glidecast.study.schema import Study
from glidecast.terrain.gdal import COPYRIGHT_TAG, open_dataset

# These are the distributors' names for each cell size in metres. ESA's names count in tenths of an arc second.
_COPERNICUS = {
    30: re.compile(r"(?i)Copernicus_DSM_(COG_)?10|(COP|GLO|WorldDEM\W?)[-_ ]?30(?!\d)|DEM1_SAR_..._30"),
    90: re.compile(r"(?i)Copernicus_DSM_(COG_)?30|(COP|GLO|WorldDEM\W?)[-_ ]?90(?!\d)|DEM1_SAR_..._90"),
}


def terrain_credits(study: Study) -> list[str]:
    return list(dict.fromkeys(credit for name in study.terrain.files for credit in credits_of(study, name)))


def credits_of(study: Study, name: str) -> list[str]:
    """Return the credits that the study's data require.

    Copernicus terrain is known by the names of its files, or by its copyright tag.
    """
    clues = [file.name for file in files_behind(study, name)] + member_names(Path(name))
    with suppress(InputError):
        for gdal_path in gdal_paths(name)[:1]:
            with open_dataset(gdal_path, name) as raster:
                clues.append(raster.tags().get(COPYRIGHT_TAG, ""))
    return [copernicus_notice(cell_m) for cell_m, pattern in _COPERNICUS.items() if any(map(pattern.search, clues))]
