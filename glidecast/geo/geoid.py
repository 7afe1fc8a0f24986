"""The EGM96 geoid: mean sea level above the WGS-84 ellipsoid."""

from functools import cache
from importlib.resources import files

import numpy as np
from numpy.typing import ArrayLike

from glidecast.geo.sampling import bilinear
from glidecast.runtime.arrays import Floats, Ints

_STEP_DEG = 0.25


def undulation_m(lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
    """Return the height of mean sea level above the ellipsoid in metres, interpolated bilinearly on a 15′ grid."""
    grid_cm = _grid_cm()
    rows, columns = grid_cm.shape
    row = (90.0 - np.asarray(lat_deg, dtype=float)) / _STEP_DEG
    column = (np.asarray(lon_deg, dtype=float) + 180.0) / _STEP_DEG
    top = np.clip(np.floor(row).astype(int), 0, rows - 2)
    left = np.floor(column).astype(int)
    return np.asarray(bilinear(grid_cm, top, left % (columns - 1), row - top, column - left) / 100)


@cache
def _grid_cm() -> Ints:
    """Return the undulations in centimetres. The rows start at 90° N, and the columns run from 180° W to 180° E."""
    with (files("glidecast.data") / "egm96.npz").open("rb") as stream:
        return np.pad(np.load(stream)["undulation_cm"], ((0, 0), (0, 1)), mode="wrap")
