"""Mean elements (TLE and OMM), propagated with SGP4."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from glidecast.geo.time_scales import DAY_S, gps_s_to_utc, utc_to_gps_s
from glidecast.orbits.ephemerides import turned
from glidecast.orbits.source import MAX_AGE_DAYS, OrbitSource, States
from glidecast.orbits.wording import listed
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code

_SGP4_EPOCH = datetime(1949, 12, 31, tzinfo=UTC)
_J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)


class ElementSet(NamedTuple):
    """One object's mean elements. Drag is left out: there is none at the height of navigation satellites."""

    name: str  # "" where the file gives none.
    catalogue_number: str
    epoch: datetime
    revolutions_per_day: float
    eccentricity: float
    inclination_deg: float
    node_deg: float
    perigee_deg: float
    mean_anomaly_deg: float

    @property
    def label(self) -> str:
        return self.name or f"object {self.catalogue_number}"


@dataclass(frozen=True, eq=False, kw_only=True)
class MeanElements(OrbitSource):
    """Orbits from one set of mean elements for each satellite."""

    element_sets: tuple[ElementSet, ...]  # Empty when the file holds no navigation satellite.

    def states(self, gps_s: Floats) -> States:
        # UTC stands in for UT1 (under 2 km), and is counted on from the epoch so that no leap second makes a jump.
        since_j2000_s = (gps_s_to_utc(self.epoch_gps_s) - _J2000).total_seconds() + gps_s - self.epoch_gps_s
        sidereal_rad = _mean_sidereal_time_rad(since_j2000_s / DAY_S)
        ecef_m = np.empty((len(self.element_sets), len(gps_s), 3))
        for row, elements in enumerate(self.element_sets):
            x_m, y_m, z_m = _teme_m(elements, gps_s).T
            ecef_m[row] = np.stack([*turned(x_m, y_m, sidereal_rad), z_m], axis=-1)
        return States(ecef_m, ~np.isnan(ecef_m[..., 0]))

    def span_warnings(self, first_gps_s: float, last_gps_s: float) -> list[Doubt]:
        if not self.satellites:
            raise InputError(
                "The file holds no navigation satellite",
                file=self.name,
                mend="Use the elements of a GNSS constellation",
            )
        if warnings := super().span_warnings(first_gps_s, last_gps_s):
            return warnings
        old = [
            satellite
            for satellite, elements in zip(self.satellites, self.element_sets, strict=True)
            if last_gps_s - utc_to_gps_s(elements.epoch) > MAX_AGE_DAYS * DAY_S
        ]
        if not old:
            return []
        sentence = f"In {self.name}, the elements of {listed(old)} are used when more than {MAX_AGE_DAYS} days old."
        return [Doubt(Code.ORBITS_AGEING, sentence)]


def _teme_m(elements: ElementSet, gps_s: Floats) -> Floats:
    """Return positions in metres in the TEME frame, with NaN where SGP4 fails."""
    from sgp4.api import WGS72, Satrec

    orbit = Satrec()  # It changes as it is used, so threads cannot share one.
    orbit.sgp4init(
        WGS72, "i", 0, (elements.epoch - _SGP4_EPOCH).total_seconds() / DAY_S, 0.0, 0.0, 0.0,
        elements.eccentricity, math.radians(elements.perigee_deg), math.radians(elements.inclination_deg),
        math.radians(elements.mean_anomaly_deg), elements.revolutions_per_day * math.tau / 1440,
        math.radians(elements.node_deg),
    )  # fmt: skip
    days = (gps_s - utc_to_gps_s(elements.epoch)) / DAY_S
    # A geosynchronous orbit is integrated from the epoch, afresh whenever a time is nearer to it than the last.
    order = np.lexsort((np.abs(days), days > 0))
    errors, teme_km, _ = orbit.sgp4_array(np.full(len(days), orbit.jdsatepoch), orbit.jdsatepochF + days[order])
    teme_m = np.empty((len(days), 3))
    teme_m[order] = np.where(errors[:, None] == 0, teme_km * 1000, np.nan)
    return teme_m


def _mean_sidereal_time_rad(days_since_j2000: Floats) -> Floats:
    """Return Greenwich mean sidereal time in radians, by the IAU 1982 formula, which defines the TEME frame."""
    centuries = days_since_j2000 / 36525
    return np.asarray(np.radians(280.46061837 + 360.98564736629 * days_since_j2000 + 0.000387933 * centuries**2))
