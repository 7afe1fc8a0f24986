"""The notices that must go with whatever is made from a study's terrain and maps."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from glidecast.data.copernicus import copernicus_notice
from glidecast.data.openstreetmap import OSM_CREDIT, OSM_NOTICE
from glidecast.exchange.input_files import files_behind
from glidecast.formats.places.maps.features import Feature
from glidecast.formats.terrain.paths import gdal_paths, member_names
from glidecast.runtime.errors import InputError
from glidecast.study.schema import Study
from glidecast.terrain.gdal import COPYRIGHT_TAG, open_dataset

# These are the distributors' names for each cell size in metres. ESA's names count in tenths of an arc second.
_COPERNICUS = {
    30: re.compile(r"(?i)Copernicus_DSM_(COG_)?10|(COP|GLO|WorldDEM\W?)[-_ ]?30(?!\d)|DEM1_SAR_..._30"),
    90: re.compile(r"(?i)Copernicus_DSM_(COG_)?30|(COP|GLO|WorldDEM\W?)[-_ ]?90(?!\d)|DEM1_SAR_..._90"),
}


def map_credits(study: Study) -> list[str]:
    """Return the credits of the study's maps, in the full form that a document needs."""
    return [OSM_NOTICE if credit == OSM_CREDIT else credit for credit in study.siting.credits]


def credited(features: Iterable[Feature], study: Study) -> list[Feature]:
    """Return the features of an export, each with the credits of the study's maps among its properties."""
    notices = map_credits(study)
    credit = {"credit": "; ".join(notices)} if notices else {}
    return [replace(feature, properties={**feature.properties, **credit}) for feature in features]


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
