"""Weighted least squares with one clock for each constellation, and the faults that a geometry can suffer.

Sets of satellites are the bits of one integer. The axes are east, north and up.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.raim.status import FaultKind
from glidecast.runtime.arrays import Floats, Records
from glidecast.runtime.compiling import compiled, inlined

# A fault is a hypothesis that some satellites, given as bits, are faulty. Its prior is its probability.
FAULT = np.dtype(
    [("satellites", "i8"), ("kind", "i8"), ("prior", "f8")]
    + [(name, "f8") for name in ("slope_m", "p_md", "shift")]  # For the integrity risk.
    + [(name, "f8", 3) for name in ("sigma_m", "separation_m", "bias_m")]  # For ARAIM, as is the last.
    + [("vertical_accuracy_m", "f8")],
    align=True,
)
# Faults less likely than this share of the integrity risk are charged to it whole, and not monitored.
UNMONITORED_SHARE = 0.4
_SINGULAR = 1e-14


class Covariance(NamedTuple):
    """The covariance of the position in m², by pairs of axes. The variances are infinite if there is no solution."""

    ee: float
    nn: float
    uu: float
    en: float
    eu: float
    nu: float
    spare: int  # The number of satellites minus the number of unknowns.


class Listing(NamedTuple):
    """How many faults were listed, and bounds on the probabilities of those that were not."""

    faults: int
    more_satellites: float  # More satellites fail than any listed fault has.
    constellations: float  # Whole constellations fail in a way that is not listed.
    combined: float  # A constellation and other satellites fail in a way that is not listed.


def new_faults(satellites: int) -> Records:
    """Return an array with room for every fault of so many satellites in up to three constellations."""
    return np.zeros(satellites * (satellites + 1) // 2 + 3 * (satellites + 1), FAULT)


@inlined
def has(satellites: int, index: int) -> bool:
    """Return whether a set of satellites, written as bits, holds the one with this index."""
    return (satellites >> index) & 1 == 1


@inlined
def _centroid(ranges: Records, used: int, first: int) -> tuple[int, float, float, float]:
    """Return the index after the constellation that starts at `first`, and its weighted mean direction.

    The constellation's clock absorbs that mean direction.
    """
    end, weight, east, north, up = first, 0.0, 0.0, 0.0, 0.0
    while end < len(ranges) and ranges[end].system == ranges[first].system:
        measured = ranges[end]
        if has(used, end):
            weight += measured.weight
            east, north, up = (
                east + measured.weight * measured.east,
                north + measured.weight * measured.north,
                up + measured.weight * measured.up,
            )
        end += 1
    return end, east / weight, north / weight, up / weight


@compiled
def covariance(ranges: Records, used: int) -> Covariance:
    """Return the covariance of the position from the satellites whose bits are set in `used`."""
    # Cov = (GᵀWG)⁻¹ (Bang et al. 2017, equation 3). Subtracting each constellation's mean direction from its satellites
    # eliminates its clock, which leaves a 3 × 3 matrix to invert.
    ee = nn = uu = en = eu = nu = weight = 0.0
    spare, first = -3, 0
    while first < len(ranges):
        end, east, north, up = _centroid(ranges, used, first)
        members = 0
        for index in range(first, end):
            if has(used, index):
                measured = ranges[index]
                e, n, u, w = measured.east - east, measured.north - north, measured.up - up, measured.weight
                ee, nn, uu = ee + w * e * e, nn + w * n * n, uu + w * u * u
                en, eu, nu = en + w * e * n, eu + w * e * u, nu + w * n * u
                weight, members = weight + w, members + 1
        spare, first = spare + max(members - 1, 0), end
    minor_ee, minor_en, minor_eu = nn * uu - nu * nu, eu * nu - en * uu, en * nu - eu * nn
    determinant = ee * minor_ee + en * minor_en + eu * minor_eu
    if spare < 0 or not determinant > _SINGULAR * weight**3:
        return Covariance(math.inf, math.inf, math.inf, 0.0, 0.0, 0.0, spare)
    scale = 1 / determinant
    return Covariance(
        minor_ee * scale, (ee * uu - eu * eu) * scale, (ee * nn - en * en) * scale,
        minor_en * scale, minor_eu * scale, (en * eu - ee * nu) * scale, spare,
    )  # fmt: skip


@compiled
def project(ranges: Records, used: int, covariance_m2: Covariance, gains: Floats) -> None:
    """Fill `gains` with how far one metre of each range moves the position, apart from the sign.

    It has a row for each satellite, and columns for east, north and up.
    """
    # S = (GᵀWG)⁻¹·GᵀW (Bang et al. 2017, equation 2).
    first = 0
    while first < len(ranges):
        end, east, north, up = _centroid(ranges, used, first)
        for index in range(first, end):
            measured, e, n, u = ranges[index], 0.0, 0.0, 0.0
            if has(used, index):
                e, n, u = (
                    measured.weight * (measured.east - east),
                    measured.weight * (measured.north - north),
                    measured.weight * (measured.up - up),
                )
            gains[index, 0] = covariance_m2.ee * e + covariance_m2.en * n + covariance_m2.eu * u
            gains[index, 1] = covariance_m2.en * e + covariance_m2.nn * n + covariance_m2.nu * u
            gains[index, 2] = covariance_m2.eu * e + covariance_m2.nu * n + covariance_m2.uu * u
        first = end


@inlined
def major_m2(ee: float, nn: float, en: float) -> float:
    """Return the larger eigenvalue of a horizontal covariance, in m²."""
    return (ee + nn) / 2 + math.sqrt(((ee - nn) / 2) ** 2 + en * en)


@inlined
def worst_slopes_m(whole: Covariance, without: Covariance) -> tuple[float, float]:
    """Return the largest horizontal and vertical error, in metres per unit of √λ, that faults on some satellites give.

    `without` is the covariance without those satellites, and λ is the non-centrality of the test statistic. If A picks
    those satellites, S·A·(AᵀQA)⁺·AᵀSᵀ is what the covariance gains without them. So the worst direction of the fault
    needs no search, a constellation's clock drops out by itself, and a fault that no test can see has an infinite
    slope.
    """
    if math.isinf(without.uu):
        return math.inf, math.inf
    horizontal_m2 = major_m2(without.ee - whole.ee, without.nn - whole.nn, without.en - whole.en)
    return math.sqrt(max(horizontal_m2, 0.0)), math.sqrt(max(without.uu - whole.uu, 0.0))


@inlined
def _add(faults: Records, count: int, satellites: int, kind: int, prior: float) -> int:
    """Store a fault after the first `count` faults, and return the new number of faults."""
    faults[count].satellites, faults[count].kind, faults[count].prior = satellites, kind, prior
    return count + 1


@inlined
def _add_dual_faults(ranges: Records, used: int, faults: Records, count: int) -> int:
    """List a fault for each pair of used satellites, and return the new number of faults."""
    for index in range(len(ranges)):
        for other in range(index):
            if has(used, index) and has(used, other):
                first, second = ranges[index], ranges[other]
                kind = FaultKind.DUAL_GPS.value if first.is_gps and second.is_gps else FaultKind.DUAL_OTHER.value
                count = _add(faults, count, (1 << index) | (1 << other), kind, first.p_sat * second.p_sat)
    return count


@inlined
def _add_combined_faults(ranges: Records, members: int, others: int, prior: float, faults: Records, count: int) -> int:
    """List the fault of a constellation together with each of the `others`, and return the new number of faults."""
    for index in range(len(ranges)):
        if has(others, index):
            count = _add(faults, count, members | (1 << index), FaultKind.COMBINED.value, prior * ranges[index].p_sat)
    return count


@inlined
def _summed_p_sat(ranges: Records, satellites: int) -> float:
    """Return the sum of these satellites' fault probabilities."""
    total = 0.0
    for index in range(len(ranges)):
        total += ranges[index].p_sat if has(satellites, index) else 0.0
    return total


@compiled
def list_faults(
    ranges: Records, used: int, dual_over: float, constellation_over: float, combined_over: float, faults: Records
) -> Listing:
    """Fill `faults` with the faults to monitor, and return their number and the probabilities of those left out.

    Faults of single satellites are always listed. Each further kind is listed if it is more likely than its threshold.
    """
    # These are bounds on the probabilities that at least one, two and three satellites are faulty.
    count, p_single, p_dual, p_triple = 0, 0.0, 0.0, 0.0
    for index in range(len(ranges)):
        if has(used, index):
            p_sat = ranges[index].p_sat
            p_single, p_dual, p_triple = p_single + p_sat, p_dual + p_single * p_sat, p_triple + p_dual * p_sat
            count = _add(faults, count, 1 << index, FaultKind.SINGLE.value, p_sat)
    if p_dual > dual_over:
        count = _add_dual_faults(ranges, used, faults, count)

    constellations, combined, monitored, first = 0.0, 0.0, 0.0, 0
    while first < len(ranges):
        end, prior = _centroid(ranges, used, first)[0], ranges[first].p_const
        members = used & ((1 << end) - (1 << first))  # The bits from `first` up to `end`.
        first = end
        if members == 0 or prior <= constellation_over:
            constellations += prior if members else 0.0
            continue
        count = _add(faults, count, members, FaultKind.CONSTELLATION.value, prior)
        # Faults of two constellations at once are never listed.
        constellations, monitored = constellations + monitored * prior, monitored + prior
        p_others = _summed_p_sat(ranges, used & ~members)
        is_listed = prior * p_others > combined_over
        combined += prior * (p_others * p_others / 2 if is_listed else p_others)
        if is_listed:
            count = _add_combined_faults(ranges, members, used & ~members, prior, faults, count)
    return Listing(count, p_triple if p_dual > dual_over else p_dual, constellations, combined)
