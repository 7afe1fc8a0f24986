"""LAS and LAZ point clouds as a surface model: each cell is as high as its highest return."""

from __future__ import annotations

import logging
import math
from pathlib import Path
from typing import Any

import numpy as np

from glidecast.runtime.arrays import Floats
from glidecast.runtime.errors import Cancelled, InputError
from glidecast.runtime.work import Monitor
from glidecast.terrain.gdal import write_raster

POINT_CLOUD_START = b"LASF"
MAX_POINTS = 2_000_000_000
_MAX_CELLS = 60_000_000
_NOISE_CLASSES = (7, 18)
_RETURNS_PER_CELL = 3  # With this many, few cells are empty.
_CHUNK_POINTS = 1_000_000


def write_highest_returns(file: Path, target: Path, monitor: Monitor) -> None:
    import laspy  # It is slow to import.

    logging.getLogger("laspy").setLevel(logging.CRITICAL)
    try:
        with laspy.open(file) as reader:
            header, crs = reader.header, reader.header.parse_crs()
            if not 0 < header.point_count <= MAX_POINTS:
                problem = f"The point cloud has {header.point_count:,} points; the limit is {MAX_POINTS:,}"
                raise InputError(problem, file=file, mend="Cut out the area around the airport")
            cell = _cell(header, in_degrees=crs.is_geographic if crs else False)
            west, north = math.floor(header.mins[0] / cell) * cell, (math.floor(header.maxs[1] / cell) + 1) * cell
            tops = _highest(reader, west, north, cell, monitor)
    except (InputError, Cancelled):
        raise
    except Exception as error:  # Damage comes out of laspy and its decoders as any kind of error.
        raise InputError("The point cloud is damaged or cut off", file=file, mend="Copy it again") from error
    if np.isnan(tops).all():
        raise InputError("All the points are marked as noise", file=file, mend="Check its classification")
    write_raster(
        target, tops, (cell, 0, west, 0, -cell, north), crs and crs.to_wkt(), _unit(header, crs), "point cloud"
    )


def _cell(header: Any, in_degrees: bool) -> float:
    """Return the cell size in the unit of the cloud's coordinates. It is 1, 2 or 5 times a power of ten."""
    width, height = header.maxs[:2] - header.mins[:2]
    least = math.sqrt(width * height * max(_RETURNS_PER_CELL / header.point_count, 1 / _MAX_CELLS))
    least = max(least, max(width, height) / 100_000, 5e-6 if in_degrees or max(width, height) < 1 else 0.5)
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least)


def _highest(reader: Any, west: float, north: float, cell: float, monitor: Monitor) -> Floats:
    header = reader.header
    shape = max(int((north - header.mins[1]) / cell) + 1, 2), max(int((header.maxs[0] - west) / cell) + 1, 2)
    tops, count = np.full(shape, -np.inf, np.float32), 0
    for points in reader.chunk_iterator(_CHUNK_POINTS):
        count += len(points)
        monitor.report("Reading the point cloud", count / header.point_count)
        kept = ~np.isin(points.classification, _NOISE_CLASSES) & (np.asarray(points.withheld) == 0)
        cells = (north - np.asarray(points.y)[kept]) / cell, (np.asarray(points.x)[kept] - west) / cell
        if any(((at < -1) | (at > size + 1)).any() for at, size in zip(cells, shape, strict=True)):
            raise ValueError("A point lies outside the stated bounds")
        rows, columns = (at.astype(np.intp).clip(0, size - 1) for at, size in zip(cells, shape, strict=True))
        np.maximum.at(tops.reshape(-1), rows * shape[1] + columns, np.asarray(points.z, np.float32)[kept])
    if count < header.point_count:
        raise EOFError
    tops[np.isinf(tops)] = np.nan
    return tops


def _unit(header: Any, crs: Any) -> str:
    """Return the unit of the heights, if the file states it apart from its coordinate system."""
    keys = [key for record in header.vlrs for key in getattr(record, "geo_keys", ())]
    stated = next((key.value_offset for key in keys if key.id == 4099), 0)
    return {9001: "m", 9002: "ft", 9003: "ft"}.get(stated, "") if not crs or len(crs.axis_info) < 3 else ""
