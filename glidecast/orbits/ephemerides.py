"""Broadcast orbit records: the model of IS-GPS-200, Table 20-IV, which Galileo, BeiDou, QZSS and NavIC share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from glidecast.geo.frames import SEMI_MAJOR_AXIS_M
from glidecast.orbits.almanac import EARTH_RATE_RAD_S, eccentric_anomaly_rad, orbit_plane_to_ecef_m
from glidecast.runtime.arrays import Floats

WGS84_MU_M3_S2 = 3.986004418e14
J2 = 1.08262575e-3

_SPIN_RAD_S = np.array([0.0, 0.0, EARTH_RATE_RAD_S])


class Ephemerides(NamedTuple):
    """Broadcast records. Each field is an array with a value for each record, or a number for a single record."""

    reference_gps_s: Any
    semi_major_axis_m: Any
    eccentricity: Any
    mean_motion_rad_s: Any
    mean_anomaly_rad: Any
    perigee_rad: Any
    inclination_rad: Any
    inclination_rate_rad_s: Any
    node_longitude_rad: Any  # Earth-fixed, at the reference time.
    node_rate_rad_s: Any  # Inertial.
    cuc_rad: Any
    cus_rad: Any
    crc_m: Any
    crs_m: Any
    cic_rad: Any
    cis_rad: Any
    tilt_rad: Any  # Of the plane to which the elements refer: 5° for BeiDou's geostationary satellites, else 0.
    clock_s: Any = None  # The satellite's clock less GPS time, at the reference time; None where it is not kept.
    clock_rate: Any = None
    group_delay_s: Any = None  # T_GD, by which the clock of the L1 code is behind; None likewise.
    issue: Any = None  # The issue of data (IODE), by which a GBAS station names the record; None likewise.

    @classmethod
    def joined(cls, parts: Sequence[Ephemerides]) -> Ephemerides:
        """Return the records of all the parts, one after the other."""
        return cls(*(None if column[0] is None else np.hstack(column) for column in zip(*parts, strict=True)))

    def take(self, index: Any) -> Ephemerides:
        """Return the records that this NumPy index picks."""
        return Ephemerides(*(None if column is None else column[index] for column in self))

    def ecef_m(self, gps_s: Floats) -> Floats:
        """Return each record's ECEF position in metres at its own element of `gps_s`, with the shape (records, 3)."""
        elapsed_s = gps_s - self.reference_gps_s
        anomaly = eccentric_anomaly_rad(self.mean_anomaly_rad + self.mean_motion_rad_s * elapsed_s, self.eccentricity)
        cos_anomaly = np.cos(anomaly)
        argument = self.perigee_rad + np.arctan2(
            np.sqrt(1 - self.eccentricity**2) * np.sin(anomaly), cos_anomaly - self.eccentricity
        )
        cos, sin = np.cos(2 * argument), np.sin(2 * argument)
        argument = argument + self.cuc_rad * cos + self.cus_rad * sin
        radius_m = self.semi_major_axis_m * (1 - self.eccentricity * cos_anomaly) + self.crc_m * cos + self.crs_m * sin
        inclination = self.inclination_rad + self.inclination_rate_rad_s * elapsed_s
        x_m, y_m, z_m = orbit_plane_to_ecef_m(
            radius_m * np.cos(argument),
            radius_m * np.sin(argument),
            inclination + self.cic_rad * cos + self.cis_rad * sin,
            self.node_longitude_rad + self.node_rate_rad_s * elapsed_s,
        ).T
        y_m, z_m = turned(y_m, z_m, -self.tilt_rad)
        return np.stack([*turned(x_m, y_m, EARTH_RATE_RAD_S * elapsed_s), z_m], axis=-1)


def turned(first: Floats, second: Floats, angle_rad: Floats) -> tuple[Floats, Floats]:
    """Return two coordinates on axes that are turned by this angle, from the first axis towards the second."""
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    return first * cos + second * sin, second * cos - first * sin


def node_drift_rad_s(semi_major_axis_m: Any, inclination_rad: Any) -> Any:
    """Return the rate in rad/s at which the Earth's bulge turns the node of a nearly circular orbit."""
    mean_motion_rad_s = np.sqrt(WGS84_MU_M3_S2 / semi_major_axis_m**3)
    # The rate is −3/2·J2·(R/a)²·n·cos i.
    return -1.5 * _bulge(semi_major_axis_m) * mean_motion_rad_s * np.cos(inclination_rad)


def can_orbit(ecef_m: Floats, velocity_m_s: Floats) -> Any:
    """Return whether each Earth-fixed state is one that a navigation satellite can have."""
    radius_m = np.linalg.norm(ecef_m, axis=-1)
    inertial_m_s = velocity_m_s + np.cross(_SPIN_RAD_S, ecef_m)
    level_squared = np.sum(np.cross(ecef_m, inertial_m_s) ** 2, axis=-1)
    circular_squared = WGS84_MU_M3_S2 * radius_m
    return (
        (radius_m > 15e6)
        & (radius_m < 50e6)
        & (level_squared > 0.7 * circular_squared)
        & (np.sum(inertial_m_s**2, axis=-1) * radius_m < 1.3 * WGS84_MU_M3_S2)
    )


def from_states(gps_s: Floats, ecef_m: Floats, velocity_m_s: Floats) -> Ephemerides:
    """Return records whose orbits pass through these Earth-fixed states, allowing for the Earth's bulge (J2).

    The arrays have the shape (records, 3). The records stand in for integrating each state, which cannot be vectorised
    over a long span. The Sun and the Moon are left out, which causes an error of a few metres in 15 minutes.
    """
    guess_m, guess_m_s = ecef_m, velocity_m_s
    for _ in range(3):  # Each round shrinks the misfit by a factor of about J2.
        records = _with_bulge(gps_s, guess_m, guess_m_s)
        guess_m = guess_m + ecef_m - records.ecef_m(gps_s)
        guess_m_s = guess_m_s + velocity_m_s - (records.ecef_m(gps_s + 1) - records.ecef_m(gps_s - 1)) / 2
    return records


def _with_bulge(gps_s: Floats, ecef_m: Floats, velocity_m_s: Floats) -> Ephemerides:
    """Return each state's two-body orbit, with the first-order J2 terms of a nearly circular orbit (Kozai 1959)."""
    inertial_m_s = velocity_m_s + np.cross(_SPIN_RAD_S, ecef_m)
    radius_m = np.linalg.norm(ecef_m, axis=-1)
    axis_m = 1 / (2 / radius_m - np.sum(inertial_m_s**2, axis=-1) / WGS84_MU_M3_S2)
    pole_x, pole_y, pole_z = np.cross(ecef_m, inertial_m_s).T
    inclination, node = np.arctan2(np.hypot(pole_x, pole_y), pole_z), np.arctan2(pole_x, -pole_y)
    to_node_m, level_m = turned(ecef_m[:, 0], ecef_m[:, 1], node)
    argument = np.arctan2(turned(level_m, ecef_m[:, 2], inclination)[0], to_node_m)
    e_cos = 1 - radius_m / axis_m
    e_sin = np.sum(ecef_m * inertial_m_s, axis=-1) / np.sqrt(WGS84_MU_M3_S2 * axis_m)
    eccentricity, anomaly = np.hypot(e_cos, e_sin), np.arctan2(e_sin, e_cos)
    true_anomaly = np.arctan2(np.sqrt(1 - eccentricity**2) * np.sin(anomaly), np.cos(anomaly) - eccentricity)
    bulge, sin_squared, zero = _bulge(axis_m), np.sin(inclination) ** 2, np.zeros_like(axis_m)
    return Ephemerides(
        reference_gps_s=gps_s,
        semi_major_axis_m=axis_m,
        eccentricity=eccentricity,
        mean_motion_rad_s=np.sqrt(WGS84_MU_M3_S2 / axis_m**3) * (1 + bulge * (18 - 21 * sin_squared) / 8),
        mean_anomaly_rad=anomaly - e_sin,
        perigee_rad=argument - true_anomaly,
        inclination_rad=inclination,
        inclination_rate_rad_s=zero,
        node_longitude_rad=node,
        node_rate_rad_s=node_drift_rad_s(axis_m, inclination),
        cuc_rad=zero, cus_rad=bulge * sin_squared / 8,
        crc_m=bulge * sin_squared * axis_m / 4, crs_m=zero,
        cic_rad=zero, cis_rad=zero, tilt_rad=zero,
    )  # fmt: skip


def _bulge(semi_major_axis_m: Any) -> Any:
    """Return J2·(R/a)², the size of the effects of the Earth's bulge on an orbit."""
    return J2 * (SEMI_MAJOR_AXIS_M / semi_major_axis_m) ** 2
