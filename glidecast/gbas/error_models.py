"""The range errors that are left after correction, as functions of elevation.

Equation numbers are those of Wang et al. (2014).
"""

from typing import NamedTuple

import numpy as np

from glidecast.runtime.arrays import Floats


class _GroundCurve(NamedTuple):
    """The constants of the ground's error for one designator."""

    a0_m: float
    a1_m: float
    theta0_deg: float
    a2_m: float  # The error of the signal in space.
    low_m: float | None = None  # Up to GAD_C_BREAK_DEG, GAD C has this in place of a0 + a1·exp(−elevation/θ0).


class _AirborneCurve(NamedTuple):
    """The constants of an airborne error, σ = a0 + a1·exp(−elevation/θ0)."""

    a0_m: float
    a1_m: float
    theta0_deg: float


# These are by ground accuracy designator (GAD), from ICAO Annex 10, Table B-74. GLONASS has curves of its own
# (Table B-75), and every other system is given those of GPS.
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
# These are by airborne accuracy designator (AAD) and by airborne multipath designator (AMD).
_AIRBORNE_NOISE = {
    "A": _AirborneCurve(a0_m=0.15, a1_m=0.43, theta0_deg=6.9),
    "B": _AirborneCurve(a0_m=0.11, a1_m=0.13, theta0_deg=4.0),
}
_AIRBORNE_MULTIPATH = {
    "A": _AirborneCurve(a0_m=0.13, a1_m=0.53, theta0_deg=10.0),
    "B": _AirborneCurve(a0_m=0.065, a1_m=0.265, theta0_deg=10.0),
}
GAD_C_BREAK_DEG = 35.0

_EARTH_RADIUS_KM = 6378.1363
_IONOSPHERE_HEIGHT_KM = 350.0

# These correlation times decide how each error changes from 100 s to 30 s of smoothing.
NOISE_CORRELATION_S = 0.0
AIRBORNE_MULTIPATH_CORRELATION_S = 7.0
GROUND_CORRELATION_S = 6.0
# The 100 s filter lags behind the 30 s filter by 2 × (100 − 30) seconds (equation 18).
SMOOTHING_LAG_S = 140.0


def _decay_m(elevation_deg: Floats, a0_m: float, a1_m: float, theta0_deg: float) -> Floats:
    """Return a0 + a1·exp(−elevation/θ0), in metres."""
    return np.asarray(a0_m + a1_m * np.exp(-elevation_deg / theta0_deg))


def _ground_curve(gad: str, system: str) -> _GroundCurve:
    """Return the constants of a ground accuracy designator, for the constellation with this letter."""
    return (_GLONASS_GROUND if system == "R" else _GPS_GROUND)[gad]


def one_receiver_m(elevation_deg: Floats, gad: str, system: str = "G") -> Floats:
    """Return the σ in metres that a designator allows for one reference receiver's smoothed noise and multipath."""
    curve = _ground_curve(gad, system)
    high_m = _decay_m(elevation_deg, curve.a0_m, curve.a1_m, curve.theta0_deg)
    return high_m if curve.low_m is None else np.where(elevation_deg > GAD_C_BREAK_DEG, high_m, curve.low_m)


def ground_variance_m2(elevation_deg: Floats, gad: str, receivers: int, system: str = "G") -> Floats:
    """Return σ²_gnd in m², the variance of a correction that is averaged over so many reference receivers."""
    # σ²_gnd = (a0 + a1·exp(−elevation/θ0))² / M + a2² (equation 9).
    return one_receiver_m(elevation_deg, gad, system) ** 2 / receivers + signal_in_space_m(gad, system) ** 2


def signal_in_space_m(gad: str, system: str = "G") -> float:
    """Return a2 in metres, the part of the ground's error that more receivers do not reduce."""
    return _ground_curve(gad, system).a2_m


def airborne_noise_variance_m2(elevation_deg: Floats, aad: str) -> Floats:
    """Return the variance of the airborne receiver's noise in m², for an airborne accuracy designator."""
    # σ_noise = a0 + a1·exp(−elevation/θ0) (equation 13).
    return _decay_m(elevation_deg, *_AIRBORNE_NOISE[aad]) ** 2


def airborne_multipath_variance_m2(elevation_deg: Floats, amd: str) -> Floats:
    """Return the variance of the airframe's multipath in m², for an airborne multipath designator."""
    # σ_multipath = a0 + a1·exp(−elevation/θ0) (equation 14).
    return _decay_m(elevation_deg, *_AIRBORNE_MULTIPATH[amd]) ** 2


def troposphere_mapping_squared(elevation_deg: Floats) -> Floats:
    """Return the square of the factor that turns the troposphere's error at the zenith into that at an elevation."""
    # The factor is 1/√(0.002 + sin² elevation) (equation 10).
    return np.asarray(1 / (0.002 + np.sin(np.radians(elevation_deg)) ** 2))


def troposphere_zenith_m(height_difference_m: Floats, sigma_n: float, scale_height_m: float) -> Floats:
    """Return σ_tropo at the zenith in metres, for an aircraft at this height above or below the station."""
    # σ_tropo = σ_N·h0·10⁻⁶·(1 − exp(−|Δh|/h0)) at the zenith (equation 10).
    return np.asarray(sigma_n * scale_height_m * 1e-6 * (1 - np.exp(-np.abs(height_difference_m) / scale_height_m)))


def obliquity_squared(elevation_deg: Floats) -> Floats:
    """Return the square of the factor that turns the ionosphere's error at the zenith into that at an elevation."""
    # F = 1/√(1 − (R·cos elevation / (R + h))²), for a thin shell at the height h. It is the F_pp of equation 11.
    ratio = _EARTH_RADIUS_KM / (_EARTH_RADIUS_KM + _IONOSPHERE_HEIGHT_KM)
    return 1 / (1 - (ratio * np.cos(np.radians(elevation_deg))) ** 2)


def ionosphere_zenith_m(range_m: Floats, sigma_vig_mm_km: float, smoothing_s: float, speed_m_s: float) -> Floats:
    """Return σ_iono at the zenith in metres, for an aircraft at this slant range from the station."""
    # σ_iono = F·σ_vig·(x_air + 2·τ·v), and F is 1 at the zenith (equation 11).
    return sigma_vig_mm_km * 1e-6 * (range_m + 2 * smoothing_s * speed_m_s)


def short_smoothing_factor(correlation_s: float) -> float:
    """Return r, the ratio of an error's variance after 30 s of smoothing to its variance after 100 s.

    This and q replace equations 15 and 20 of Sensors 2023, 23(19), 8273. As transcribed, those give 2 and 6 times the
    variance that the two filters give on simulated errors.
    """
    # r = (100 + c)/(30 + c), for an error with the correlation time c.
    return (100 + correlation_s) / (30 + correlation_s)


def smoothing_difference_factor(correlation_s: float) -> float:
    """Return q, the ratio of the variance of the difference between the two filters to the variance after 100 s."""
    # q = (100 − 30)² / ((100 + 30)·(30 + c)), for an error with the correlation time c.
    return 70**2 / (130 * (30 + correlation_s))
