"""Orbits over a span as cubic pieces, which kernels evaluate far faster than the orbits themselves."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from glidecast.geo.time_scales import utc_to_gps_s
from glidecast.orbits.outages import SatelliteOutage
from glidecast.orbits.pieces import Pieces, Use, outage_bounds_s
from glidecast.orbits.source import OrbitSource
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.work import Monitor, slices

# A cubic through four points of such a piece is within 100 m of a GNSS orbit: 0.0003° as seen from the ground.
MAX_PIECE_S = 600.0
_FIT = np.linalg.inv(np.vander(np.linspace(0, 1, 4), increasing=True))


@dataclass(frozen=True, eq=False)
class Tracks:
    """The orbits of named satellites over a span."""

    satellites: tuple[str, ...]
    pieces: Pieces

    def ecef_m(self, elapsed_s: Floats) -> Floats:
        """Return ECEF positions in metres, with the shape (times, satellites, 3)."""
        piece = self._piece(elapsed_s)
        powers = np.vander(elapsed_s / self.pieces.piece_s - piece, 4, increasing=True)
        return np.asarray((powers[:, None, None] @ self.pieces.coefficients_m[piece])[:, :, 0])

    def use_at(self, elapsed_s: Floats) -> Ints:
        """Return each satellite's Use, with the shape (times, satellites). Outage notices are ignored."""
        return np.asarray(self.pieces.use[self._piece(elapsed_s)])

    def in_service(self, elapsed_s: Floats) -> Ints:
        """Return how many satellites could be used, wherever they are, with the shape (times, constellations)."""
        pieces, working = self.pieces, self.use_at(elapsed_s) == Use.USED
        for satellite, from_s, until_s in pieces.outages:
            working[(from_s <= elapsed_s) & (elapsed_s < until_s), int(satellite)] = False
        return np.stack([working[:, pieces.system == system].sum(axis=1) for system in np.unique(pieces.system)], 1)

    def cut_out(self, starts_s: Floats, piece_s: float) -> Tracks:
        """Return orbits whose pieces are these stretches of the present ones, laid end to end.

        Each satellite keeps throughout a piece the use that it has at its middle.
        """
        knots_s = starts_s[:, None] + np.linspace(0, piece_s, 4)
        positions_m = self.ecef_m(knots_s.ravel()).reshape(len(starts_s), 4, -1, 3)
        use, middles_s = self.use_at(starts_s + piece_s / 2), starts_s + piece_s / 2
        for satellite, from_s, until_s in self.pieces.outages:
            use[(from_s <= middles_s) & (middles_s < until_s), int(satellite)] = Use.NOTICE
        coefficients_m = _FIT @ positions_m.transpose(0, 2, 1, 3)
        use[np.isnan(coefficients_m[:, :, 3, 0])] = Use.NO_ORBIT
        none = np.zeros((0, 3))
        out_s = outage_bounds_s(none, len(starts_s), len(self.satellites), piece_s)
        return Tracks(self.satellites, Pieces(float(piece_s), coefficients_m, use, out_s, none, self.pieces.system))

    def _piece(self, elapsed_s: Floats) -> Ints:
        return (elapsed_s / self.pieces.piece_s).clip(0, len(self.pieces.use) - 1).astype(np.int64)


def fit_tracks(
    sources: Sequence[OrbitSource],
    satellites: Sequence[str],
    start_gps_s: float,
    duration_s: float,
    taken_out: Collection[str] = (),
    outages: Sequence[SatelliteOutage] = (),
    monitor: Monitor | None = None,
) -> Tracks:
    """Return the orbits of these satellites over a span, as cubic pieces.

    If several sources know a satellite, the first gives its position, and any of them can mark it as unhealthy.
    """
    monitor = monitor or Monitor()
    names = sorted(satellites)
    count = math.ceil(duration_s / MAX_PIECE_S)
    piece_s = duration_s / count
    coefficients_m = np.full((count, len(names), 4, 3), np.nan)
    use = np.full((count, len(names)), Use.NO_ORBIT, np.int8)
    for part in slices(count, 720):
        monitor.report("Orbits", part.start / count)
        gps_s = start_gps_s + np.arange(3 * part.start, 3 * part.stop + 1) * (piece_s / 3)
        for source in sources:
            _fill(coefficients_m[part], use[part], source, names, gps_s)
    use[:, [name in taken_out for name in names]] = Use.TAKEN_OUT
    systems = np.unique([name[0] for name in names], return_inverse=True)[1].astype(np.int64)
    rows = _outage_rows(outages, names, start_gps_s)
    out_s = outage_bounds_s(rows, count, len(names), piece_s)
    return Tracks(tuple(names), Pieces(piece_s, coefficients_m, use, out_s, rows, systems))


def _fill(coefficients_m: Floats, use: Ints, source: OrbitSource, names: list[str], gps_s: Floats) -> None:
    """Fit the pieces for which this source is the first to know a satellite, and note where it reports bad health."""
    rows = [row for row, name in enumerate(source.satellites) if name in names]
    if not rows:
        return
    states = source.states(gps_s)
    knots = 3 * np.arange(len(use))[:, None] + np.arange(4)
    fitted_m = _FIT @ states.ecef_m[:, knots]
    known = np.isfinite(fitted_m[:, :, 3, 0])
    unhealthy = np.asarray(~states.healthy[:, knots].all(axis=2))
    for row in rows:
        column = names.index(source.satellites[row])
        new = known[row] & (use[:, column] == Use.NO_ORBIT)
        coefficients_m[new, column] = fitted_m[row, new]
        use[new, column] = Use.USED
        use[known[row] & unhealthy[row], column] = Use.UNHEALTHY


def _outage_rows(outages: Sequence[SatelliteOutage], names: list[str], start_gps_s: float) -> Floats:
    """Return a row for each outage, with the satellite's index and the outage's start and end in elapsed seconds."""

    def elapsed_s(time: datetime | None) -> float:
        return np.inf if time is None else utc_to_gps_s(time) - start_gps_s

    known = [outage for outage in outages if outage.satellite in names]
    return np.array(
        [(names.index(outage.satellite), elapsed_s(outage.start), elapsed_s(outage.end)) for outage in known], float
    ).reshape(-1, 3)
