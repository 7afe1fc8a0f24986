"""Where the satellites stood during a recording: by their orbits, or by the receiver's own reports."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from glidecast.geo.frames import Position, look_angles_deg
from glidecast.orbits.pieces import Use
from glidecast.orbits.source import OrbitSource
from glidecast.orbits.tracks import fit_tracks
from glidecast.runtime.arrays import Bools, Floats, Records
from glidecast.runtime.work import Monitor, slices

# A report holds for this long, if the next is no nearer.
_REPORT_REACH_S = 120.0


class Directions(NamedTuple):
    """The directions of the satellites, indexed by satellite and then by time. Unknown angles are NaN."""

    satellites: tuple[str, ...]
    azimuth_deg: Floats
    elevation_deg: Floats
    in_service: Bools  # As far as is known.

    def elevations_at(self, satellite: str, own_gps_s: Floats, gps_s: Floats) -> Floats:
        """Return elevations in degrees at other times. `own_gps_s` are the times of the arrays."""
        if satellite not in self.satellites:
            return np.full(len(gps_s), np.nan)
        return np.asarray(np.interp(gps_s, own_gps_s, self.elevation_deg[self.satellites.index(satellite)]))

    def azimuths_at(self, satellite: str, own_gps_s: Floats, gps_s: Floats) -> Floats:
        """Return azimuths from 0° up to 360°, in the same way. A track that crosses north does not swing round."""
        if satellite not in self.satellites:
            return np.full(len(gps_s), np.nan)
        azimuth_rad = np.radians(self.azimuth_deg[self.satellites.index(satellite)], dtype=float)
        east, north = (np.interp(gps_s, own_gps_s, part) for part in (np.sin(azimuth_rad), np.cos(azimuth_rad)))
        return np.asarray((np.degrees(np.arctan2(east, north)) + 360) % 360)


def from_orbits(
    sources: Sequence[OrbitSource], satellites: Sequence[str], antenna: Position, gps_s: Floats, monitor: Monitor
) -> Directions:
    """Return the satellites' directions from an antenna at these times, computed from their orbits."""
    tracks = fit_tracks(sources, satellites, gps_s[0], max(gps_s[-1] - gps_s[0], 1.0), monitor=monitor)
    angles_deg = np.empty((2, len(gps_s), len(satellites)), np.float32)
    for part in slices(len(gps_s), 2000):
        monitor.check()
        angles_deg[:, part] = look_angles_deg(antenna, tracks.ecef_m(gps_s[part] - gps_s[0]))
    return Directions(
        tracks.satellites, angles_deg[0].T, angles_deg[1].T, tracks.use_at(gps_s - gps_s[0]).T == Use.USED
    )


def from_reports(reports: Mapping[str, Records], satellites: Sequence[str], gps_s: Floats) -> Directions:
    """Return the satellites' directions at these times, interpolated between the receiver's own reports."""
    angles_deg = np.full((2, len(satellites), len(gps_s)), np.nan, np.float32)
    for row, own in enumerate(reports[satellite] for satellite in satellites):
        following = np.searchsorted(own["gps_s"], gps_s).clip(0, len(own) - 1)
        nearest_s = np.minimum(*(np.abs(own["gps_s"][at] - gps_s) for at in (following, (following - 1).clip(0))))
        near = nearest_s <= _REPORT_REACH_S
        azimuth_deg = np.interp(gps_s[near], own["gps_s"], np.unwrap(own["azimuth_deg"].astype(float), period=360))
        angles_deg[:, row, near] = azimuth_deg % 360, np.interp(gps_s[near], own["gps_s"], own["elevation_deg"])
    return Directions(tuple(satellites), angles_deg[0], angles_deg[1], ~np.isnan(angles_deg[0]))
