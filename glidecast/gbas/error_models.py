"""Range errors after correction, as functions of elevation (ICAO Annex 10, Table B-74; Wang et al. 2014, eq. 9-18)."""

import numpy as np

from glidecast.runtime.arrays import Floats

# a0 and a1 in metres and θ0 in degrees, of a0 + a1·exp(−elevation/θ0); then a2, the signal in space.
_GROUND = {"A": (0.50, 1.65, 14.3, 0.08), "B": (0.16, 1.07, 15.5, 0.08), "C": (0.15, 0.84, 15.5, 0.04)}
_AIRBORNE_NOISE = {"A": (0.15, 0.43, 6.9), "B": (0.11, 0.13, 4.0)}
_AIRBORNE_MULTIPATH = {"A": (0.13, 0.53, 10.0), "B": (0.065, 0.265, 10.0)}
GAD_C_BREAK_DEG = 35.0
_GAD_C_LOW_M = 0.24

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


def one_receiver_m(elevation_deg: Floats, gad: str) -> Floats:
    """The noise and multipath that a designator allows one reference receiver, after smoothing."""
    curve_m = _decay_m(elevation_deg, *_GROUND[gad][:3])
    return np.where(elevation_deg > GAD_C_BREAK_DEG, curve_m, _GAD_C_LOW_M) if gad == "C" else curve_m


def ground_variance_m2(elevation_deg: Floats, gad: str, receivers: int) -> Floats:
    return one_receiver_m(elevation_deg, gad) ** 2 / receivers + signal_in_space_m(gad) ** 2


def signal_in_space_m(gad: str) -> float:
    """The part of the ground's error that more receivers do not lessen."""
    return _GROUND[gad][3]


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
