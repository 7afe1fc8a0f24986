"""The largest probability that each fault is missed, and the total integrity risk.

Equation numbers are those of Bang et al. (2017), section 3.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.raim.geometry_kernel import (
    UNMONITORED_SHARE,
    covariance,
    list_faults,
    major_m2,
    new_faults,
    worst_slopes_m,
)
from glidecast.raim.operations import FLOOR
from glidecast.raim.residual_kernel import ResidualTest, new_memo, residual_levels
from glidecast.raim.sight_kernel import Geometries
from glidecast.raim.status import FaultKind
from glidecast.raim.tails_kernel import Scatter, log_ratio, outside, undetected
from glidecast.runtime.arrays import Floats, Record, Records
from glidecast.runtime.compiling import compiled, inlined

_KINDS = len(FaultKind)
RISK = np.dtype(
    [
        ("limit_m", "f8"),
        ("phmi", "f8"),  # The probability of hazardously misleading information, per exposure.
        ("p_md", "f8", _KINDS),  # The worst of each kind; NaN where there is none.
        ("unlisted", "f8"),  # The probability of faults beyond the hypotheses.
        ("faults", "i8"),
    ],
    align=True,
)
# A fault whose bound adds less than this share to the total is counted at that bound, and not searched.
_NEGLIGIBLE = 2e-5
_GOLDEN = (math.sqrt(5) - 1) / 2
_SEARCH_STEPS = 13


class Detection(NamedTuple):
    """What decides a fault's missed-detection probability, besides its slope."""

    scatter: Scatter  # Its major axis lies along the fault, as the paper assumes.
    limit_m: float
    root_threshold: float
    central: Floats


def integrity_risks(geometries: Geometries, test: ResidualTest, limit_m: float | None) -> Records:
    """Return a RISK record for each geometry, against this limit or, if it is None, against the test's own HPL.

    The figures are NaN where the test is not available.
    """
    return _assessed(geometries, test, limit_m, _NEGLIGIBLE)[0]


def each_fault(ranges: Records, test: ResidualTest, limit_m: float | None) -> tuple[Record, Records]:
    """Return the RISK of one geometry, and its FAULT records with their slopes, probabilities and worst sizes."""
    risks, faults = _assessed(Geometries(ranges[None], np.array([len(ranges)])), test, limit_m, 0.0)
    return risks[0], faults[: risks[0]["faults"]]


def _assessed(
    geometries: Geometries, test: ResidualTest, limit_m: float | None, negligible: float
) -> tuple[Records, Records]:
    """Return a RISK record for each geometry, and the FAULT records of the last geometry."""
    risks, faults = np.zeros(len(geometries.counts), RISK), new_faults(geometries.ranges.shape[1])
    for name in ("limit_m", "phmi", "p_md", "unlisted"):
        risks[name] = np.nan
    _assess(geometries, test, limit_m or math.nan, negligible, faults, new_memo(), risks)
    return risks, faults


@inlined
def _bound(detection: Detection, slope_m: float) -> float:
    """Return a bound on the probability that a fault with this slope is missed, whatever its size.

    It is the largest product of Chernoff's bounds on the two factors of equation 11.
    """
    gap_m = detection.limit_m - slope_m * detection.root_threshold
    return math.exp(-0.5 * gap_m**2 / (detection.scatter.along_m**2 + slope_m**2)) if gap_m > 0 else 1.0


@inlined
def _missed(detection: Detection, slope_m: float, shift: float) -> float:
    """Return the probability that a fault of the size `shift`, which is √λ, is both hazardous and undetected."""
    # P = P(position error > limit) × P(test statistic < threshold), as the two are independent (equation 11).
    return outside(detection.scatter, slope_m * shift, detection.limit_m) * undetected(detection.central, shift)


@compiled
def worst_size(detection: Detection, slope_m: float) -> tuple[float, float]:
    """Return the largest probability that a fault with this slope is missed, and the √λ at which that happens."""
    sigma_m, limit_m, root_threshold = detection.scatter.along_m, detection.limit_m, detection.root_threshold
    if math.isinf(slope_m):
        return detection.central[0], 0.0
    if slope_m < 1e-6 * sigma_m:
        return max(_missed(detection, 0.0, 0.0), FLOOR), 0.0
    first = min((limit_m * slope_m + root_threshold * sigma_m**2) / (slope_m**2 + sigma_m**2), limit_m / slope_m)
    if _bound(detection, slope_m) < FLOOR:
        return FLOOR, first
    # Beyond these ends, one factor alone is less than the product at the first guess.
    reach = math.sqrt(-2 * log_ratio(_missed(detection, slope_m, first), 1.0))
    low = max((limit_m - reach * sigma_m) / slope_m, 0.0)
    high = min(root_threshold + reach, (limit_m + 6 * sigma_m) / slope_m)
    # P_md is the maximum over the size of the fault (equation 8), which a golden-section search finds.
    best = low + _GOLDEN * (high - low)
    most = _missed(detection, slope_m, best)
    for _ in range(_SEARCH_STEPS):
        trial = low + high - best
        value = _missed(detection, slope_m, trial)
        if value > most:
            best, most, trial = trial, value, best
        low, high = (trial, high) if trial < best else (low, trial)
    return max(most, FLOOR), best


@inlined
def _steepest_of_kind(faults: Records, kind: int) -> int:
    """Return the index of the fault of this kind that has the largest slope, or -1 if there is none."""
    steepest = -1
    for index in range(len(faults)):
        if faults[index].kind == kind and (steepest < 0 or faults[index].slope_m > faults[steepest].slope_m):
            steepest = index
    return steepest


@inlined
def _total(detection: Detection, faults: Records, negligible: float, risk: Record) -> float:
    """Return the integrity risk per exposure, and store the worst probability of each kind of fault in `risk`.

    The probability of a missed detection grows with the slope, so the steepest fault of each kind is its worst.
    """
    # PHMI = Σ P_md·P(fault), over all faults and the case with no fault (equation 7).
    total = _missed(detection, 0.0, 0.0)
    for kind in range(_KINDS):
        steepest = _steepest_of_kind(faults, kind)
        if steepest >= 0:
            fault = faults[steepest]
            fault.p_md, fault.shift = worst_size(detection, fault.slope_m)
            risk.p_md[kind] = fault.p_md
            total += fault.prior * fault.p_md
    for fault in faults:
        if math.isnan(fault.p_md):
            fault.p_md = _bound(detection, fault.slope_m)
            if fault.prior * fault.p_md >= negligible * total:
                fault.p_md, fault.shift = worst_size(detection, fault.slope_m)
            total += fault.prior * fault.p_md
    return min(max(total, FLOOR), 1.0)


@compiled
def _assess(
    geometries: Geometries, test: ResidualTest, fixed_m: float, negligible: float, faults: Records, memo: Floats,
    risks: Records,
) -> None:  # fmt: skip
    """Fill in a RISK record for each geometry. If `fixed_m` is NaN, the limit is the test's own HPL."""
    for epoch, count in enumerate(geometries.counts):
        ranges, used, risk = geometries.ranges[epoch, :count], (1 << count) - 1, risks[epoch]
        whole = covariance(ranges, used)
        limit_m = residual_levels(ranges, used, test, faults, memo)[0] if math.isnan(fixed_m) else fixed_m
        if whole.spare < 1 or math.isinf(whole.uu) or math.isinf(limit_m):
            continue
        listing = list_faults(ranges, used, 0.0, UNMONITORED_SHARE * test.risk, 0.0, faults)
        for fault in faults[: listing.faults]:
            fault.slope_m = worst_slopes_m(whole, covariance(ranges, used & ~fault.satellites))[0]
            fault.p_md = math.nan
        along_m2 = major_m2(whole.ee, whole.nn, whole.en)
        scatter = Scatter(math.sqrt(along_m2), math.sqrt(max(whole.ee + whole.nn - along_m2, 0.0)), 0.0)
        detection = Detection(scatter, limit_m, test.root_thresholds[whole.spare], test.central[whole.spare])
        risk.phmi = _total(detection, faults[: listing.faults], negligible, risk)
        risk.limit_m, risk.faults = limit_m, listing.faults
        risk.unlisted = listing.more_satellites + listing.constellations + listing.combined
