"""Range errors with no corrections from the ground, as functions of elevation."""

from typing import NamedTuple

import numpy as np

from glidecast.raim.signals import ionosphere_free_m, smoothed_noise_m
from glidecast.runtime.arrays import Floats

EARTH_RADIUS_M = 6_378_136.3
SHELL_RADIUS_M = EARTH_RADIUS_M + 350_000.0
# The broadcast model leaves these errors in the vertical delay, in three bands of geomagnetic latitude. The two edges
# separate the bands.
VERTICAL_IONOSPHERE_M = (9.0, 4.5, 6.0)
IONOSPHERE_EDGES_DEG = (20.0, 55.0)
_SINGLE_FREQUENCY_NOISE_M = 0.36


class System(NamedTuple):
    """What is assumed of one constellation."""

    letter: str
    mask_deg: float
    ura_m: float  # The user range accuracy, which bounds the error of a satellite's orbit and clock.
    p_sat: float  # The probability that one given satellite is faulty.
    p_const: float  # The probability that the whole constellation is faulty.


class RangeBudget(NamedTuple):
    """The standard deviations that make up a range error."""

    ura_m: Floats
    ionosphere_m: Floats
    troposphere_m: Floats
    multipath_m: Floats
    noise_m: Floats

    @property
    def total_m(self) -> Floats:
        """Return the standard deviation of the whole range error in metres, which is the root sum of the squares."""
        return np.asarray(np.linalg.norm(self, axis=0))


def range_budget(
    system: System, dual_frequency: bool, elevation_deg: Floats, vertical_ionosphere_m: float
) -> RangeBudget:
    """Return the parts of the range error in metres, at these elevations.

    On two frequencies this is the budget of Martineau et al. (2009), which has no error from the ionosphere. Otherwise
    it is that of an L1 receiver.
    """
    elevation, ones = np.radians(elevation_deg), np.ones(np.shape(elevation_deg))
    # σ_tropo = 0.12 m × 1.001/√(0.002001 + sin² elevation) (Martineau et al. 2009).
    troposphere_m = 0.12 * 1.001 / np.sqrt(0.002001 + np.sin(elevation) ** 2)
    # σ_multipath = 0.13 + 0.53·exp(−elevation/10°) (Martineau et al. 2009).
    multipath_m = 0.13 + 0.53 * np.exp(-elevation_deg / 10)
    if dual_frequency:
        multipath_m = multipath_m * ionosphere_free_m(system.letter, 1.0, 1.0)
        ionosphere_m, noise_m = 0 * ones, smoothed_noise_m(system.letter)
    else:
        # σ_iono is the vertical error times the obliquity factor of a thin shell.
        ionosphere_m = vertical_ionosphere_m / np.sqrt(1 - (EARTH_RADIUS_M / SHELL_RADIUS_M * np.cos(elevation)) ** 2)
        noise_m = _SINGLE_FREQUENCY_NOISE_M
    return RangeBudget(system.ura_m * ones, ionosphere_m, troposphere_m, multipath_m, noise_m * ones)
