"""The world's shores, to about 25 km: GSHHS by Wessel and Smith, under the LGPL, version 3 or later."""

from functools import cache
from importlib.resources import files

import numpy as np

from glidecast.runtime.arrays import Floats


@cache
def coastline_deg() -> tuple[Floats, Floats]:
    """Return the longitudes and latitudes of the shores in degrees, with NaN between one shore and the next."""
    with (files("glidecast.data") / "coastline.npz").open("rb") as stream:
        stored = np.load(stream)
        lon_deg, lat_deg = np.insert(stored["lon_lat_centideg"] / 100, stored["starts"], np.nan, axis=0).T
    return lon_deg, lat_deg
