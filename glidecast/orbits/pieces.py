"""The orbits in the form that kernels read, and the reasons for which a satellite is not used.

Kernels are compiled again whenever a module that they import changes, so this one imports as little as it can.
"""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from glidecast.runtime.arrays import Floats, Ints


class Use(IntEnum):
    """Whether a satellite is used, and if not, why."""

    USED = 0
    MASK = 1
    NO_ORBIT = 2
    UNHEALTHY = 3
    TAKEN_OUT = 4
    NOTICE = 5
    STATION_TERRAIN = 6
    AIRCRAFT_TERRAIN = 7
    FILTER_RULE = 8  # It is not used yet, because it has not been tracked for long enough.
    SCREENED = 9  # GAST D's geometry screening by the aircraft removed it.

    @property
    def cause(self) -> str:
        """Return the words that complete "The satellite is lost to"."""
        return _CAUSES[self]


_CAUSES = {
    Use.USED: "",
    Use.MASK: "the mask",
    Use.NO_ORBIT: "a gap in the orbits",
    Use.UNHEALTHY: "its health flag",
    Use.TAKEN_OUT: "being taken out",
    Use.NOTICE: "an outage notice",
    Use.STATION_TERRAIN: "terrain at the station",
    Use.AIRCRAFT_TERRAIN: "terrain at the aircraft",
    Use.FILTER_RULE: "the time that the smoothing filter needs",
    Use.SCREENED: "geometry screening by the aircraft",
}


class Pieces(NamedTuple):
    """The orbits in the form that kernels read. Times are seconds from the start of the span."""

    piece_s: float
    coefficients_m: Floats  # (pieces, satellites, 4 powers, ECEF), in the fraction of the piece
    use: Ints  # (pieces, satellites): USED, NO_ORBIT, UNHEALTHY or TAKEN_OUT
    out_s: Floats  # (pieces, satellites, 2): the first start and the last end of its outages by notice
    outages: Floats  # Each outage by notice, as a row of satellite, start and end
    system: Ints  # (satellites,): counts from 0, ascending

    def without_dated_outages(self) -> Pieces:
        """Return the orbits for a long-term figure: an outage that ends is left out, and any other holds throughout."""
        if not np.isfinite(self.outages[:, 1:]).any():
            return self
        lasting = self.outages[np.isinf(self.outages[:, 2])]
        lasting[:, 1] = -np.inf
        return self._replace(
            outages=lasting, out_s=outage_bounds_s(lasting, len(self.use), len(self.system), self.piece_s)
        )


def outage_bounds_s(rows: Floats, pieces: int, satellites: int, piece_s: float) -> Floats:
    """Return the first start and the last end of the outages in each piece, in seconds, for each satellite.

    Outside these bounds, a kernel need not look through the outages.
    """
    bounds_s = np.empty((pieces, satellites, 2))
    bounds_s[:] = np.inf, -np.inf
    piece_start_s = np.arange(pieces) * piece_s
    for satellite, from_s, until_s in rows:
        touched = (piece_start_s < until_s) & (piece_start_s + piece_s >= from_s)
        own_s = bounds_s[:, int(satellite)]
        own_s[touched, 0] = np.minimum(own_s[touched, 0], from_s)
        own_s[touched, 1] = np.maximum(own_s[touched, 1], until_s)
    return bounds_s
