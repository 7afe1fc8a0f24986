"""A georeferenced chart or image, to lay over the map."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from glidecast.formats.terrain.paths import gdal_paths
from glidecast.formats.terrain.rasters import outline_of, read_crs
from glidecast.geo.projections import WGS84
from glidecast.runtime.errors import InputError
from glidecast.terrain.gdal import open_dataset
from glidecast.terrain.grid import Box


def overlay_box(file: str, crs: str | None) -> Box:
    """Return the box that the image covers. `crs` is for a file that states none."""
    with open_dataset(_one_path(file), file) as dataset:
        return Box.around(*np.array(outline_of(dataset, read_crs(dataset, file, crs).to_wkt(), file)).T[::-1])


def read_overlay(file: str, crs: str | None, box: Box, size: tuple[int, int]) -> NDArray[np.uint8]:
    """Return RGBA pixels, this many across and down, that fill the box."""
    from rasterio.enums import Resampling
    from rasterio.transform import from_bounds
    from rasterio.vrt import WarpedVRT

    with open_dataset(_one_path(file), file) as dataset:
        colours = [kind.name for kind in dataset.colorinterp]
        with WarpedVRT(
            dataset,
            src_crs=read_crs(dataset, file, crs).to_wkt(),
            crs=WGS84,
            transform=from_bounds(box.west, box.south, box.east, box.north, *size),
            width=size[0],
            height=size[1],
            add_alpha="alpha" not in colours,
            resampling=Resampling.nearest if "palette" in colours else Resampling.bilinear,
        ) as warped:
            alpha = warped.read(colours.index("alpha") + 1 if "alpha" in colours else warped.count) > 0
            bands = warped.read([1, 2, 3] if len(colours) >= 3 else [1, 1, 1])
        rgb = _through_palette(dataset, bands[0]) if "palette" in colours else _stretched(bands, alpha)
    return np.dstack([rgb, alpha * 255]).astype(np.uint8)


def _one_path(file: str) -> str:
    paths = gdal_paths(file)
    if len(paths) != 1:
        raise InputError("The archive does not hold exactly one image", file=file, mend="Unpack it and choose one")
    return paths[0]


def _through_palette(dataset: Any, indices: NDArray[Any]) -> NDArray[Any]:
    palette = dataset.colormap(1)
    return np.array([palette[index][:3] for index in range(len(palette))]).take(indices, axis=0, mode="clip")


def _stretched(bands: NDArray[Any], known: NDArray[Any]) -> NDArray[Any]:
    if bands.dtype != np.uint8 and known.any():
        low, high = np.nanpercentile(bands[:, known], [1, 99])
        bands = np.nan_to_num((bands - low) * 255 / max(high - low, 1e-9)).clip(0, 255)
    return np.moveaxis(bands, 0, -1)
