"""Protection levels of the weighted χ² test on the residuals (Bang et al. 2017, equations 9 and 10)."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import chdtr, chdtri

from glidecast.orbits.sky_kernel import MAX_IN_VIEW
from glidecast.raim.geometry_kernel import UNMONITORED_SHARE, covariance, list_faults, worst_slopes_m
from glidecast.raim.tails_kernel import detectable_shift, tail_inverse
from glidecast.runtime.arrays import Floats, Records
from glidecast.runtime.compiling import compiled

# This is the customary probability of a missed detection. The test is not relaxed beyond it, however rare faults are.
MAX_DERIVED_P_MD = 1e-3
_SERIES_TERMS = 400


class ResidualTest(NamedTuple):
    """The settings of the χ² test on the residuals."""

    root_thresholds: Floats  # √T, the root of the detection threshold, for each number of degrees of freedom.
    central: Floats  # For each number of degrees of freedom, the table that `undetected` reads.
    p_md: float  # The probability of a missed detection. If it is NaN, it is derived from the risk at each epoch.
    risk: float  # The integrity risk per exposure.
    dual_over: float  # Faults of two satellites are covered if they are more likely than this.
    constellations: bool  # Whether the level covers faults of whole constellations.
    with_noise: bool  # Whether the level is that of equation 9, and not that of equation 10.


@lru_cache(maxsize=8)
def threshold_tables(false_alert: float) -> tuple[Floats, Floats]:
    """Return the first two fields of a ResidualTest, for this probability of a false alert per test."""
    freedom = np.maximum(np.arange(MAX_IN_VIEW), 1)
    # T is the value that a central χ² statistic exceeds with the probability of a false alert (equation 4).
    thresholds = chdtri(freedom, false_alert)
    return np.sqrt(thresholds), chdtr(freedom[:, None] + 2 * np.arange(_SERIES_TERMS), thresholds[:, None])


def new_memo() -> Floats:
    """Return an array in which `residual_levels` keeps what it last computed, by degrees of freedom.

    Each row holds a probability of a missed detection, its √λ, and its multiplier of the noise.
    """
    return np.zeros((MAX_IN_VIEW, 3))


@compiled
def residual_levels(
    ranges: Records, used: int, test: ResidualTest, faults: Records, memo: Floats
) -> tuple[float, float]:
    """Return the HPL and the VPL in metres. They are infinite if a fault that they must cover cannot be detected."""
    whole = covariance(ranges, used)
    if whole.spare < 1 or math.isinf(whole.uu):
        return math.inf, math.inf
    constellation_over = UNMONITORED_SHARE * test.risk if test.constellations else math.inf
    listing = list_faults(ranges, used, test.dual_over, constellation_over, 0.0, faults)
    horizontal_m, vertical_m, listed = 0.0, 0.0, 0.0
    for fault in faults[: listing.faults]:
        slopes_m = worst_slopes_m(whole, covariance(ranges, used & ~fault.satellites))
        horizontal_m, vertical_m = max(horizontal_m, slopes_m[0]), max(vertical_m, slopes_m[1])
        listed += fault.prior
    p_md = test.p_md
    if math.isnan(p_md):
        unlisted = listing.more_satellites + (listing.constellations + listing.combined if test.constellations else 0.0)
        # The risk that the unlisted faults leave is shared among the listed ones.
        p_md = min((test.risk - unlisted) / listed, MAX_DERIVED_P_MD)
    if p_md <= 0:
        return math.inf, math.inf
    known = memo[whole.spare]
    if known[0] != p_md:
        known[0], known[2] = p_md, tail_inverse(p_md / 2)
        known[1] = detectable_shift(test.central[whole.spare], test.root_thresholds[whole.spare], p_md)
    shift, k = known[1], known[2] if test.with_noise else 0.0
    # The level is slope·√λ + k·σ (equation 9), or slope·√λ alone (equation 10).
    return horizontal_m * shift + k * math.sqrt(whole.ee + whole.nn), vertical_m * shift + k * math.sqrt(whole.uu)
