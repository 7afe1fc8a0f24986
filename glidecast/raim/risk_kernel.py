"""The missed-detection probability of each fault at its worst, and their total (Bang et al. 2017, section 3)."""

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
        ("phmi", "f8"),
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


class Exposure(NamedTuple):
    """What decides a fault's missed-detection probability, besides its slope."""

    scatter: Scatter  # Its major axis lies along the fault, as the paper assumes.
    limit_m: float
    root_threshold: float
    central: Floats


def integrity_risks(geometries: Geometries, test: ResidualTest, limit_m: float | None) -> Records:
    """A RISK for each geometry, against this limit or else the test's own HPL; NaN where that is unavailable."""
    return _assessed(geometries, test, limit_m, _NEGLIGIBLE)[0]


def each_fault(ranges: Records, test: ResidualTest, limit_m: float | None) -> tuple[Record, Records]:
    """The RISK of one geometry, and its FAULT records with slope, probability and worst shift."""
    risks, faults = _assessed(Geometries(ranges[None], np.array([len(ranges)])), test, limit_m, 0.0)
    return risks[0], faults[: risks[0]["faults"]]


def _assessed(
    geometries: Geometries, test: ResidualTest, limit_m: float | None, negligible: float
) -> tuple[Records, Records]:
    risks, faults = np.zeros(len(geometries.counts), RISK), new_faults(geometries.ranges.shape[1])
    for name in ("limit_m", "phmi", "p_md", "unlisted"):
        risks[name] = np.nan
    _assess(geometries, test, limit_m or math.nan, negligible, faults, new_memo(), risks)
    return risks, faults


@inlined
def _bound(exposure: Exposure, slope_m: float) -> float:
    """No size of fault gives more: Chernoff's bounds on both factors, at their best."""
    gap_m = exposure.limit_m - slope_m * exposure.root_threshold
    return math.exp(-0.5 * gap_m**2 / (exposure.scatter.along_m**2 + slope_m**2)) if gap_m > 0 else 1.0


@inlined
def _missed(exposure: Exposure, slope_m: float, shift: float) -> float:
    """Equation 11."""
    return outside(exposure.scatter, slope_m * shift, exposure.limit_m) * undetected(exposure.central, shift)


@compiled
def worst_size(exposure: Exposure, slope_m: float) -> tuple[float, float]:
    """The largest missed-detection probability of a fault with this slope, and the √λ at which it comes."""
    sigma_m, limit_m, root_threshold = exposure.scatter.along_m, exposure.limit_m, exposure.root_threshold
    if math.isinf(slope_m):
        return exposure.central[0], 0.0
    if slope_m < 1e-6 * sigma_m:
        return max(_missed(exposure, 0.0, 0.0), FLOOR), 0.0
    first = min((limit_m * slope_m + root_threshold * sigma_m**2) / (slope_m**2 + sigma_m**2), limit_m / slope_m)
    if _bound(exposure, slope_m) < FLOOR:
        return FLOOR, first
    # Beyond these ends, one factor alone is less than the product at the first guess.
    reach = math.sqrt(-2 * log_ratio(_missed(exposure, slope_m, first), 1.0))
    low = max((limit_m - reach * sigma_m) / slope_m, 0.0)
    high = min(root_threshold + reach, (limit_m + 6 * sigma_m) / slope_m)
    best = low + _GOLDEN * (high - low)
    most = _missed(exposure, slope_m, best)
    for _ in range(_SEARCH_STEPS):
        trial = low + high - best
        value = _missed(exposure, slope_m, trial)
        if value > most:
            best, most, trial = trial, value, best
        low, high = (trial, high) if trial < best else (low, trial)
    return max(most, FLOOR), best


@inlined
def _total(exposure: Exposure, faults: Records, negligible: float, risk: Record) -> float:
    """Equation 7. The probability grows with the slope, so the steepest fault of each kind is its worst."""
    total = _missed(exposure, 0.0, 0.0)
    for kind in range(_KINDS):
        steepest = -1
        for index in range(len(faults)):
            if faults[index].kind == kind and (steepest < 0 or faults[index].slope_m > faults[steepest].slope_m):
                steepest = index
        if steepest >= 0:
            fault = faults[steepest]
            fault.p_md, fault.shift = worst_size(exposure, fault.slope_m)
            risk.p_md[kind] = fault.p_md
            total += fault.prior * fault.p_md
    for fault in faults:
        if math.isnan(fault.p_md):
            fault.p_md = _bound(exposure, fault.slope_m)
            if fault.prior * fault.p_md >= negligible * total:
                fault.p_md, fault.shift = worst_size(exposure, fault.slope_m)
            total += fault.prior * fault.p_md
    return min(max(total, FLOOR), 1.0)


@compiled
def _assess(
    geometries: Geometries, test: ResidualTest, fixed_m: float, negligible: float, faults: Records, memo: Floats,
    out: Records,
) -> None:  # fmt: skip
    for epoch, count in enumerate(geometries.counts):
        ranges, used, risk = geometries.ranges[epoch, :count], (1 << count) - 1, out[epoch]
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
        exposure = Exposure(scatter, limit_m, test.root_thresholds[whole.spare], test.central[whole.spare])
        risk.phmi = _total(exposure, faults[: listing.faults], negligible, risk)
        risk.limit_m, risk.faults = limit_m, listing.faults
        risk.unlisted = listing.more_satellites + listing.constellations + listing.combined
