"""Field strength as a flight measured it."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt

# With the standard's aircraft installation, a field of 215 µV/m gives −72 dBm at the receiver.
_STANDARD_FIELD_OVER_DBM = float(20 * np.log10(215.0) + 72.0)
# 0 dBm is this many dBµV across 50 Ω.
_DBUV_OVER_DBM = 106.99
_TO_DBUV_M: dict[str, Callable[[Floats], Floats]] = {
    "dBµV/m": lambda levels: levels,
    "µV/m": lambda levels: 20 * np.log10(levels),
    "mV/m": lambda levels: 20 * np.log10(levels) + 60,
}
LEVEL_UNITS = (*_TO_DBUV_M, "dBm")


class MeasuredLevels(NamedTuple):
    """The samples of one file, in the order in which they were flown. Heights are above sea level."""

    name: str
    lat_deg: Floats
    lon_deg: Floats
    height_m: Floats
    levels: Floats
    unit: str  # One of LEVEL_UNITS.
    warnings: tuple[Doubt, ...] = ()

    def field_dbuv_m(self, antenna_factor_db: float | None = None) -> Floats:
        """Return the field strength. The antenna factor, in dB per metre, is used only for levels in dBm."""
        if self.unit != "dBm":
            return _TO_DBUV_M[self.unit](self.levels)
        if antenna_factor_db is None:
            return self.levels + _STANDARD_FIELD_OVER_DBM
        return self.levels + _DBUV_OVER_DBM + antenna_factor_db
