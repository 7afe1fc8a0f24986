"""The EGM96 geoid: mean sea level above the WGS-84 ellipsoid."""

from functools import cache
from importlib.resources import files

import numpy as np
from numpy.typing import ArrayLike

from glidecast.runtime.arrays import Floats, Ints

_STEP_DEG = 0.25


def undulation_m(lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
    """Ellipsoid height minus height above sea level, bilinear on the 15′ grid."""
    grid_cm = _grid_cm()
    rows, columns = grid_cm.shape
    row = (90.0 - np.asarray(lat_deg, dtype=float)) / _STEP_DEG
    column = (np.asarray(lon_deg, dtype=float) + 180.0) / _STEP_DEG
    top = np.clip(np.floor(row).astype(int), 0, rows - 2)
    left = np.floor(column).astype(int)
    down, across = row - top, column - left
    left, right = left % columns, (left + 1) % columns
    upper_cm = grid_cm[top, left] * (1 - across) + grid_cm[top, right] * across
    lower_cm = grid_cm[top + 1, left] * (1 - across) + grid_cm[top + 1, right] * across
    return np.asarray((upper_cm * (1 - down) + lower_cm * down) / 100)


@cache
def _grid_cm() -> Ints:
    """Rows from 90° N, columns from 180° W."""
    with (files("glidecast.data") / "egm96.npz").open("rb") as stream:
        return np.asarray(np.load(stream)["undulation_cm"])
