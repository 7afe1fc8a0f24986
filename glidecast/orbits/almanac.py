"""Keplerian almanacs, propagated as in IS-GPS-200, Table 20-IV, without the harmonic terms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from math import radians
from typing import NamedTuple

import numpy as np

from glidecast.geo.time_scales import WEEK_S, utc_to_gps_s
from glidecast.orbits.source import OrbitSource, States
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt

MU_M3_S2 = 3.986005e14
EARTH_RATE_RAD_S = 7.2921151467e-5


class Elements(NamedTuple):
    """One satellite's orbit at its reference time."""

    reference_gps_s: float
    semi_major_axis_m: float
    eccentricity: float
    inclination_rad: float
    node_longitude_rad: float  # Earth-fixed, at the reference time.
    node_rate_rad_s: float  # Inertial.
    perigee_rad: float
    mean_anomaly_rad: float
    healthy: bool = True


@dataclass(frozen=True, eq=False, kw_only=True)
class Almanac(OrbitSource):
    """Orbits from one set of Keplerian elements for each satellite."""

    elements: tuple[Elements, ...]
    idealised: bool = False  # A built-in constellation, which does not age.

    def states(self, gps_s: Floats) -> States:
        healthy = np.array([orbit.healthy for orbit in self.elements])
        return States(propagate_m(self.elements, gps_s), np.repeat(healthy[:, None], len(gps_s), axis=1))

    def span_warnings(self, first_gps_s: float, last_gps_s: float) -> list[Doubt]:
        return [] if self.idealised else super().span_warnings(first_gps_s, last_gps_s)


def repeating_elements(
    reference_gps_s: float,
    eccentricity: float,
    inclination_deg: float,
    node_longitude_deg: float,
    perigee_deg: float,
    mean_anomaly_deg: float,
) -> Elements:
    """Return an orbit of exactly two revolutions in one sidereal day, whose ground track repeats for ever."""
    # By Kepler's third law, a³ = μ/n², and the mean motion n is twice the Earth's rate.
    axis_m = (MU_M3_S2 / (2 * EARTH_RATE_RAD_S) ** 2) ** (1 / 3)
    return Elements(
        reference_gps_s=reference_gps_s,
        semi_major_axis_m=axis_m,
        eccentricity=eccentricity,
        inclination_rad=radians(inclination_deg),
        node_longitude_rad=radians(node_longitude_deg),
        node_rate_rad_s=0.0,
        perigee_rad=radians(perigee_deg),
        mean_anomaly_rad=radians(mean_anomaly_deg),
    )


def propagate_m(elements: Sequence[Elements], gps_s: Floats) -> Floats:
    """Return ECEF positions in metres, with the shape (satellites, times, 3)."""
    columns = np.array(elements, dtype=float).T[:, :, None]
    reference_gps_s, axis_m, eccentricity, inclination, node, node_rate, perigee, mean_anomaly, _ = columns
    elapsed_s = gps_s - reference_gps_s
    anomaly = eccentric_anomaly_rad(mean_anomaly + np.sqrt(MU_M3_S2 / axis_m**3) * elapsed_s, eccentricity)
    to_perigee_m = axis_m * (np.cos(anomaly) - eccentricity)
    across_m = axis_m * np.sqrt(1 - eccentricity**2) * np.sin(anomaly)
    return orbit_plane_to_ecef_m(
        to_perigee_m * np.cos(perigee) - across_m * np.sin(perigee),
        to_perigee_m * np.sin(perigee) + across_m * np.cos(perigee),
        inclination,
        node + (node_rate - EARTH_RATE_RAD_S) * elapsed_s,
    )


def eccentric_anomaly_rad(mean_anomaly_rad: Floats, eccentricity: Floats) -> Floats:
    """Return the eccentric anomaly E in radians. It solves Kepler's equation, M = E − e·sin E, by Newton's method."""
    anomaly = mean_anomaly_rad
    for _ in range(20 if eccentricity.any() else 0):
        residual = anomaly - eccentricity * np.sin(anomaly) - mean_anomaly_rad
        step = residual / (1 - eccentricity * np.cos(anomaly))
        anomaly = anomaly - step
        if np.all(np.abs(step) < 1e-7):  # The error left is about the square of the step.
            break
    return anomaly


def orbit_plane_to_ecef_m(
    to_node_m: Floats, across_m: Floats, inclination_rad: Floats, node_longitude_rad: Floats
) -> Floats:
    """Return ECEF positions in metres, from coordinates in the orbit's plane towards its node and across that."""
    sin_node, cos_node = np.sin(node_longitude_rad), np.cos(node_longitude_rad)
    level_m = across_m * np.cos(inclination_rad)
    x_m, y_m = to_node_m * cos_node - level_m * sin_node, to_node_m * sin_node + level_m * cos_node
    return np.stack([x_m, y_m, across_m * np.sin(inclination_rad)], axis=-1)


def full_week(week: int, second_of_week_s: float, near: datetime | None, bits: int = 10) -> int:
    """Return the full GPS week, from a week number that rolls over after so many bits.

    The era is the one nearest to `near`. Without that, it is the latest that is not more than a week in the future.
    """
    era_weeks: int = 2**bits
    if week >= era_weeks:
        return week
    weeks = week + second_of_week_s / WEEK_S
    if near is None:
        era = int((utc_to_gps_s(datetime.now(UTC)) / WEEK_S + 1 - weeks) // era_weeks)
    else:
        era = round((utc_to_gps_s(near) / WEEK_S - weeks) / era_weeks)
    return week + max(era, 0) * era_weeks
