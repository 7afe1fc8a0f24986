"""Geomagnetic latitude, by a centred dipole."""

import numpy as np
from numpy.typing import ArrayLike

from glidecast.geo.frames import enu_axes
from glidecast.runtime.arrays import Floats

# In ECEF: the pole of the GPS broadcast ionosphere model.
MAGNETIC_POLE = tuple(enu_axes(78.5, -68.9)[2].tolist())


def magnetic_latitude_deg(lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
    """Return the geomagnetic latitude of each place, in degrees."""
    return np.asarray(np.degrees(np.arcsin((enu_axes(lat_deg, lon_deg)[..., 2, :] @ MAGNETIC_POLE).clip(-1, 1))))
