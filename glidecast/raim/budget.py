"""Range errors with no corrections from the ground, as functions of elevation."""

from typing import NamedTuple

import numpy as np

from glidecast.raim.signals import ionosphere_free_m, smoothed_noise_m
from glidecast.runtime.arrays import Floats

EARTH_RADIUS_M = 6_378_136.3
SHELL_RADIUS_M = EARTH_RADIUS_M + 350_000.0
# What the broadcast model leaves of the vertical delay, in the bands of geomagnetic latitude that these edges part.
VERTICAL_IONOSPHERE_M = (9.0, 4.5, 6.0)
IONOSPHERE_EDGES_DEG = (20.0, 55.0)
_SINGLE_FREQUENCY_NOISE_M = 0.36


class System(NamedTuple):
    """What is assumed of one constellation."""

    letter: str
    mask_deg: float
    ura_m: float
    p_sat: float
    p_const: float


class RangeBudget(NamedTuple):
    """The standard deviations that make up a range error."""

    ura_m: Floats
    ionosphere_m: Floats
    troposphere_m: Floats
    multipath_m: Floats
    noise_m: Floats

    @property
    def total_m(self) -> Floats:
        return np.asarray(np.linalg.norm(self, axis=0))


def range_budget(
    system: System, dual_frequency: bool, elevation_deg: Floats, vertical_ionosphere_m: float
) -> RangeBudget:
    """Martineau's budget on two frequencies, which leaves no ionosphere; else that of an L1 receiver."""
    elevation, flat = np.radians(elevation_deg), np.ones(np.shape(elevation_deg))
    troposphere_m = 0.12 * 1.001 / np.sqrt(0.002001 + np.sin(elevation) ** 2)
    multipath_m = 0.13 + 0.53 * np.exp(-elevation_deg / 10)
    if dual_frequency:
        multipath_m = multipath_m * ionosphere_free_m(system.letter, 1.0, 1.0)
        ionosphere_m, noise_m = 0 * flat, smoothed_noise_m(system.letter)
    else:
        ionosphere_m = vertical_ionosphere_m / np.sqrt(1 - (EARTH_RADIUS_M / SHELL_RADIUS_M * np.cos(elevation)) ** 2)
        noise_m = _SINGLE_FREQUENCY_NOISE_M
    return RangeBudget(system.ura_m * flat, ionosphere_m, troposphere_m, multipath_m, noise_m * flat)
