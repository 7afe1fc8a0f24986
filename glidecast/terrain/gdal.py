"""The one way that rasters are opened: local files only, with bounded memory and plain errors."""

from __future__ import annotations

import math
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from glidecast.runtime.arrays import Floats
from glidecast.runtime.errors import InputError
from glidecast.runtime.foreign_settings import without_foreign_settings
from glidecast.runtime.storage import replacing
from glidecast.terrain.grid import Lattice

# Marks a raster as generated, not surveyed.
MODELLED_TAG = "GLIDECAST_MODELLED"
# In a crop of a projected raster: the lattice onto which the whole was resampled, so that the crop's is the same.
LATTICE_TAG = "GLIDECAST_LATTICE"

# In a raster that was made from a file of another kind: what that was.
FORMAT_TAG = "GLIDECAST_FORMAT"
COPYRIGHT_TAG = "TIFFTAG_COPYRIGHT"
# Marks a tile of zeros that stands in where a server had none.
SEA_TAG = "GLIDECAST_SEA"

# Drivers that fetch from servers, or that open further datasets whose names cannot be checked here.
_INDIRECT_DRIVERS = frozenset(
    (
        "DAAS", "DERIVED", "DIMAP", "EEDA", "EEDAI", "GDALG", "GTI", "HTTP", "KMLSUPEROVERLAY", "MAP", "MRF", "NGW",
        "OGCAPI", "PLMOSAIC", "PLSCENES", "PRF", "PostGISRaster", "STACIT", "STACTA", "WCS", "WMS", "WMTS",
    )
)  # fmt: skip
_OPTIONS = {
    "GDAL_CACHEMAX": 64 * 2**20,
    "GDAL_VRT_ENABLE_PYTHON": "NO",
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO",
    "PROJ_NETWORK": "OFF",
}
_opening = threading.Lock()


@contextmanager
def gdal_session() -> Iterator[None]:
    """Give GDAL Glidecast's own settings. Every use of rasterio that involves a file or a CRS belongs inside this."""
    with without_foreign_settings():
        import rasterio

        with rasterio.Env(**_OPTIONS):
            yield


@contextmanager
def open_dataset(gdal_path: str, file: str | Path) -> Iterator[Any]:
    """Yield a rasterio dataset. Failures while it is open become an InputError that names `file`."""
    import rasterio
    from rasterio._err import CPLE_BaseError
    from rasterio.errors import NotGeoreferencedWarning, RasterioError

    try:
        with gdal_session():
            # The filter is global to the process, so only one thread at a time may change it.
            with _opening, warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
                dataset = rasterio.DatasetReader(gdal_path, driver=_local_drivers(), sharing=False)
            with dataset:
                yield dataset
    except (RasterioError, CPLE_BaseError, UnicodeError) as error:
        detail = str(error.__cause__ or error).replace(gdal_path, "it").replace("'it'", "it").rstrip(".")
        raise UnreadableRasterError(
            f"The raster cannot be read. It may be cut off, damaged or of another kind ({detail[:200]})",
            file=file,
            mend="Copy or download it again, or convert it to GeoTIFF",
        ) from error


class UnreadableRasterError(InputError):
    """GDAL does not know the file, or cannot decode it."""


@cache
def _local_drivers() -> list[str]:
    import rasterio

    with rasterio.Env() as environment:
        return [name for name in environment.drivers() if name not in _INDIRECT_DRIVERS]


@gdal_session()
def write_geotiff(
    path: str | Path,
    lattice: Lattice,
    bands: Mapping[str, Floats],
    unit: str = "",
    tags: Mapping[str, str] | None = None,
) -> None:
    """Write named bands on a lattice, in WGS-84, with NaN for no value. The file is replaced atomically."""
    from affine import Affine
    from rasterio.io import MemoryFile

    box = lattice.padded(lattice.box, 0.5)
    transform = Affine(lattice.lon_step_deg, 0, box.west, 0, -lattice.lat_step_deg, box.north)
    with MemoryFile() as memory:
        with memory.open(
            driver="GTiff", width=lattice.columns, height=lattice.rows, count=len(bands), dtype="float32",
            crs="EPSG:4326", transform=transform, nodata=math.nan, compress="deflate", zlevel=1, tiled=True,
        ) as dataset:  # fmt: skip
            for number, (name, values) in enumerate(bands.items(), 1):
                dataset.write(values.astype("float32"), number)
                dataset.set_band_description(number, name)
                dataset.set_band_unit(number, unit)
            dataset.update_tags(**(tags or {}))
        with replacing(path) as scratch:
            scratch.write_bytes(memory.read())


@gdal_session()
def write_raster(
    path: Path, heights: Floats, transform: Sequence[float], crs: str | None, unit: str, format: str
) -> None:
    """Write heights in any coordinate system or none, with NaN for no value.

    `format` names what they were read from.
    """
    import rasterio

    with rasterio.open(
        path, "w", driver="GTiff", width=heights.shape[1], height=heights.shape[0], count=1, dtype="float32", crs=crs,
        transform=rasterio.Affine(*transform), nodata=math.nan, compress="deflate", zlevel=1, tiled=True,
    ) as dataset:  # fmt: skip
        dataset.write(heights, 1)
        dataset.set_band_unit(1, unit)
        dataset.update_tags(**{FORMAT_TAG: format})
