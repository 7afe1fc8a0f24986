"""Range errors after correction, as functions of elevation (ICAO Annex 10, Table B-74; Wang et al. 2014, eq. 9-18)."""

from typing import NamedTuple

import numpy as np

from glidecast.runtime.arrays import Floats


class _GroundCurve(NamedTuple):
    """σ²_gnd = (a0 + a1·exp(−elevation/θ0))² / M + a2², for M reference receivers."""

    a0_m: float
    a1_m: float
    theta0_deg: float
    a2_m: float  # The signal in space.
    low_m: float | None = None  # GAD C has this in place of the bracket up to GAD_C_BREAK_DEG.


# By designator. GLONASS has curves of its own (Table B-75), and every other system is given those of GPS.
_GPS_GROUND = {
    "A": _GroundCurve(a0_m=0.50, a1_m=1.65, theta0_deg=14.3, a2_m=0.08),
    "B": _GroundCurve(a0_m=0.16, a1_m=1.07, theta0_deg=15.5, a2_m=0.08),
    "C": _GroundCurve(a0_m=0.15, a1_m=0.84, theta0_deg=15.5, a2_m=0.04, low_m=0.24),
}
_GLONASS_GROUND = {
    "A": _GroundCurve(a0_m=1.58, a1_m=5.18, theta0_deg=14.3, a2_m=0.078),
    "B": _GroundCurve(a0_m=0.3, a1_m=2.12, theta0_deg=15.5, a2_m=0.078),
    "C": _GroundCurve(a0_m=0.3, a1_m=1.68, theta0_deg=15.5, a2_m=0.042, low_m=0.48),
}
# a0 and a1 in metres and θ0 in degrees, of a0 + a1·exp(−elevation/θ0).
_AIRBORNE_NOISE = {"A": (0.15, 0.43, 6.9), "B": (0.11, 0.13, 4.0)}
_AIRBORNE_MULTIPATH = {"A": (0.13, 0.53, 10.0), "B": (0.065, 0.265, 10.0)}
GAD_C_BREAK_DEG = 35.0

_EARTH_RADIUS_KM = 6378.1363
_IONOSPHERE_HEIGHT_KM = 350.0

# Correlation times, for the change from 100 s to 30 s smoothing.
NOISE_CORRELATION_S = 0.0
AIRBORNE_MULTIPATH_CORRELATION_S = 7.0
GROUND_CORRELATION_S = 6.0
# The lag of the 100 s filter behind the 30 s one: 2 × (100 − 30).
SMOOTHING_LAG_S = 140.0


def _decay_m(elevation_deg: Floats, a0_m: float, a1_m: float, theta0_deg: float) -> Floats:
    return np.asarray(a0_m + a1_m * np.exp(-elevation_deg / theta0_deg))


def _ground_curve(gad: str, system: str) -> _GroundCurve:
    return (_GLONASS_GROUND if system == "R" else _GPS_GROUND)[gad]


def one_receiver_m(elevation_deg: Floats, gad: str, system: str = "G") -> Floats:
    """Return the noise and multipath that a designator allows one reference receiver, after smoothing."""
    curve = _ground_curve(gad, system)
    high_m = _decay_m(elevation_deg, curve.a0_m, curve.a1_m, curve.theta0_deg)
    return high_m if curve.low_m is None else np.where(elevation_deg > GAD_C_BREAK_DEG, high_m, curve.low_m)


def ground_variance_m2(elevation_deg: Floats, gad: str, receivers: int, system: str = "G") -> Floats:
    return one_receiver_m(elevation_deg, gad, system) ** 2 / receivers + signal_in_space_m(gad, system) ** 2


def signal_in_space_m(gad: str, system: str = "G") -> float:
    """Return the part of the ground's error that more receivers do not lessen."""
    return _ground_curve(gad, system).a2_m


def airborne_noise_variance_m2(elevation_deg: Floats, aad: str) -> Floats:
    return _decay_m(elevation_deg, *_AIRBORNE_NOISE[aad]) ** 2


def airborne_multipath_variance_m2(elevation_deg: Floats, amd: str) -> Floats:
    return _decay_m(elevation_deg, *_AIRBORNE_MULTIPATH[amd]) ** 2


def troposphere_mapping_squared(elevation_deg: Floats) -> Floats:
    return np.asarray(1 / (0.002 + np.sin(np.radians(elevation_deg)) ** 2))


def troposphere_zenith_m(height_difference_m: Floats, sigma_n: float, scale_height_m: float) -> Floats:
    return np.asarray(sigma_n * scale_height_m * 1e-6 * (1 - np.exp(-np.abs(height_difference_m) / scale_height_m)))


def obliquity_squared(elevation_deg: Floats) -> Floats:
    ratio = _EARTH_RADIUS_KM / (_EARTH_RADIUS_KM + _IONOSPHERE_HEIGHT_KM)
    return 1 / (1 - (ratio * np.cos(np.radians(elevation_deg))) ** 2)


def ionosphere_zenith_m(range_m: Floats, sigma_vig_mm_km: float, smoothing_s: float, speed_m_s: float) -> Floats:
    return sigma_vig_mm_km * 1e-6 * (range_m + 2 * smoothing_s * speed_m_s)


def short_smoothing_factor(correlation_s: float) -> float:
    """r: an error's variance after 30 s smoothing, over that after 100 s."""
    return (100 + correlation_s) / (30 + correlation_s)


def smoothing_difference_factor(correlation_s: float) -> float:
    """q: the variance of the difference between the two filters, over that after 100 s."""
    return 70**2 / (130 * (30 + correlation_s))
