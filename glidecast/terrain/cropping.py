"""The part of a raster around an airport, cell for cell, as a GeoTIFF."""

from __future__ import annotations

import json
import math
from pathlib import Path

import numpy as np

from glidecast.geo.projections import WGS84, transformer
from glidecast.runtime.work import Monitor, slices
from glidecast.terrain.gdal import COPYRIGHT_TAG, LATTICE_TAG, open_dataset
from glidecast.terrain.grid import Box
from glidecast.terrain.mosaic import FILL_DISTANCE_CELLS
from glidecast.terrain.raster import Raster

# Coarser grids take every third, ninth, ... post; a crop that starts on such a post gives them the same ones.
_ALIGNMENT = 216


def write_cropped(raster: Raster, box: Box, path: Path, monitor: Monitor, credit: str = "") -> None:
    """Write the part of a raster that covers the box. Nothing is resampled, so predictions within it do not change."""
    import rasterio
    from rasterio.enums import MaskFlags
    from rasterio.windows import Window

    rows, columns = _window(raster, box.near(raster.box.centre[1]))
    with open_dataset(raster.gdal_path, raster.file) as source:
        a, b, c, d, e, f = raster.transform
        origin = (c + a * columns.start + b * rows.start, f + d * columns.start + e * rows.start)
        nodata = raster.collar if source.nodata is None else source.nodata
        has_mask = MaskFlags.per_dataset in source.mask_flag_enums[0]
        with rasterio.open(
            path, "w", driver="GTiff", width=columns.stop - columns.start, height=rows.stop - rows.start, count=1,
            dtype=source.dtypes[0], crs=source.crs or raster.crs, nodata=nodata, tiled=True, compress="deflate",
            predictor=3 if "float" in source.dtypes[0] else 2, bigtiff="if_safer",
            transform=rasterio.Affine(a, b, origin[0], d, e, origin[1]),
        ) as crop:  # fmt: skip
            crop.scales, crop.offsets, crop.units = source.scales[:1], source.offsets[:1], source.units[:1]
            tags = {key: value for key, value in source.tags().items() if key != "AREA_OR_POINT"}
            tags |= {COPYRIGHT_TAG: credit} if credit else {}
            crop.update_tags(**tags | ({} if raster.on_lattice else {LATTICE_TAG: json.dumps(raster.lattice)}))
            for band in slices(crop.height, 256):
                monitor.report("Cropping terrain", band.start / crop.height)
                target = Window(0, band.start, crop.width, band.stop - band.start)
                window = Window(columns.start, rows.start + band.start, crop.width, target.height)
                cells = source.read(1, window=window)
                if raster.collar is not None:
                    cells[cells == raster.collar] = crop.nodata
                crop.write(cells, 1, window=target)
                if has_mask:
                    crop.write_mask(source.read_masks(1, window=window), window=target)


def _window(raster: Raster, box: Box) -> tuple[slice, slice]:
    """Return the rows and columns of the raster that cover the box, with a margin from which voids are filled."""
    from affine import Affine

    box = box.cut(raster.box)
    x, y = np.meshgrid(np.linspace(box.west, box.east, 21), np.linspace(box.south, box.north, 21))
    if not raster.on_lattice:
        x, y = transformer(WGS84, raster.crs).transform(x, y)
    a, b, c, d, e, f = (~Affine(*raster.transform))[:6]
    rows, columns = (
        slice(
            max(math.floor((cells.min() - FILL_DISTANCE_CELLS) / _ALIGNMENT) * _ALIGNMENT, 0),
            min(math.ceil(cells.max()) + FILL_DISTANCE_CELLS, size),
        )
        for cells, size in ((d * x + e * y + f, raster.rows), (a * x + b * y + c, raster.columns))
    )
    return rows, columns
