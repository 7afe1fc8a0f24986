"""A table of x, y and height whose rows make a regular grid. It is terrain, not a list of points."""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from glidecast.formats.tables.cells import TextSheet, text_sheets
from glidecast.formats.tables.layout import recognised
from glidecast.formats.tables.titles import HEIGHT_NAMES, Column, read_title
from glidecast.geo.projections import WGS84
from glidecast.runtime.arrays import Floats
from glidecast.runtime.errors import InputError
from glidecast.runtime.text_files import decode, read_text
from glidecast.terrain.gdal import write_raster

_COLUMNS = {
    "x": Column("coordinate", "x e east easting rechtswert lon long longitude lng"),
    "y": Column("coordinate", "y n north northing hochwert lat latitude"),
    "z": Column("length", HEIGHT_NAMES),
}
_HEAD_BYTES = 100_000
_LEAST_SIDE = 3
_MAX_CELLS = 100_000_000


class _Shape(NamedTuple):
    sheet: TextSheet
    header_lines: int
    titles: tuple[str, ...]  # These are the titles of x, y and z.
    order: tuple[int, ...]  # Their positions.


def is_grid_table(file: Path) -> bool:
    """Return whether the file is a grid of heights in a table with a header. GDAL reads those that have no header."""
    try:
        with file.open("rb") as stream:
            head = stream.read(_HEAD_BYTES)
        text = decode(head)
        is_whole = len(head) < _HEAD_BYTES
        text = text if is_whole else text.rpartition("\n")[0]
        shape = _shape(text, file)
        if shape is None:
            return False
        x, y, _ = _numbers(text, shape)
        sides = [_axis(values)[2] for values in (x, y)]
    except (OSError, ValueError):
        return False
    # The start of a large one may lie all in one row.
    return len(x) >= 0.6 * sides[0] * sides[1] and (min(sides) if is_whole else max(sides)) >= _LEAST_SIDE


def write_grid_table(file: Path, target: Path) -> None:
    text = read_text(file)
    shape = _shape(text[:_HEAD_BYTES].rpartition("\n")[0], file)
    assert shape
    try:
        x, y, z = _numbers(text, shape)
        (west, x_step, columns), (south, y_step, rows) = _axis(x), _axis(y)
    except ValueError as error:
        problem = f"The table starts as a grid of heights, but does not continue as one ({str(error)[:100]})"
        raise InputError(problem, file=file, mend="Copy it again, or export it as a GeoTIFF") from None
    if rows * columns > _MAX_CELLS:
        raise InputError(f"The grid has over {_MAX_CELLS:,} cells", file=file, mend="Export it as a GeoTIFF")
    heights = np.full((rows, columns), np.nan, np.float32)
    heights[rows - 1 - np.rint((y - south) / y_step).astype(int), np.rint((x - west) / x_step).astype(int)] = z
    transform = (x_step, 0, west - x_step / 2, 0, -y_step, south + (rows - 0.5) * y_step)
    height = read_title(shape.titles[2])
    crs = None
    if read_title(shape.titles[1]).name.startswith("lat"):
        crs = "EPSG:4979" if height.datum == "ellipsoid" else WGS84
    elif height.datum == "ellipsoid":
        mend = "Name the column z, and give the datum with the coordinate system"
        raise InputError("The heights' datum cannot be taken from the heading", file=file, mend=mend)
    write_raster(target, heights, transform, crs, {"usft": "ft"}.get(height.unit, height.unit), "XYZ")


def _shape(text: str, file: Path) -> _Shape | None:
    for sheet in text_sheets(text[:5000], file):
        for row in sheet.head()[:5]:
            found = dict(recognised(row.texts, _COLUMNS))
            if isinstance(sheet, TextSheet) and len(row.texts) == len(found) == len(_COLUMNS):
                headings = [found[key] for key in _COLUMNS]
                titles, order = (
                    tuple(heading.text for heading in headings),
                    tuple(heading.position for heading in headings),
                )
                is_signed = not any(re.search(r"[°(] ?[SW]\b", title) for title in titles)
                return _Shape(sheet, int(row.place.split()[1]), titles, order) if is_signed else None
    return None


def _numbers(text: str, shape: _Shape) -> Floats:
    separator = shape.sheet.separator
    body = text.split("\n", shape.header_lines)[-1].replace('"', "")
    if not body.strip():
        raise ValueError("no rows")
    lines = io.StringIO(body if separator == "," else body.replace(",", "."))
    numbers = np.loadtxt(lines, delimiter=separator.strip(" ") or None, ndmin=2)
    if numbers.shape[1] != len(_COLUMNS):
        raise ValueError("a row has not three numbers")
    return np.asarray(numbers.T[list(shape.order)])


def _axis(values: Floats) -> tuple[float, float, int]:
    """Return the least value, the step and the count. Raises ValueError if they are not evenly spaced."""
    distinct = np.unique(values)
    if not np.isfinite(distinct).all():
        raise ValueError("a coordinate is missing")
    if len(distinct) == 1:
        return float(distinct[0]), 1.0, 1
    gaps = np.diff(distinct)
    count = int(np.rint(gaps / np.median(gaps)).sum()) + 1
    step = (distinct[-1] - distinct[0]) / (count - 1)
    places = (distinct - distinct[0]) / step
    if np.abs(places - np.rint(places)).max() > 0.05 or gaps.min() < step / 2:
        raise ValueError("its steps are uneven")
    return float(distinct[0]), float(step), count
