"""Weighted least squares with one clock a constellation, and the faults that a geometry can suffer.

Sets of satellites are the bits of one integer. Axes are east, north and up.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.raim.status import FaultKind
from glidecast.runtime.arrays import Floats, Records
from glidecast.runtime.compiling import compiled, inlined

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
    """Of the position, in m². It is infinite where there is no solution."""

    ee: float
    nn: float
    uu: float
    en: float
    eu: float
    nu: float
    spare: int  # Satellites less unknowns.


class Listing(NamedTuple):
    """How many faults were listed, and bounds on the probabilities of those that were not."""

    faults: int
    more_satellites: float
    constellations: float
    combined: float


def new_faults(satellites: int) -> Records:
    """Room for every fault of so many satellites in up to three constellations."""
    return np.zeros(satellites * (satellites + 1) // 2 + 3 * (satellites + 1), FAULT)


@inlined
def has(satellites: int, index: int) -> bool:
    return (satellites >> index) & 1 == 1


@inlined
def _centroid(ranges: Records, used: int, first: int) -> tuple[int, float, float, float]:
    """Where the system that starts at `first` ends, and its weighted mean direction, which its clock absorbs."""
    end, weight, east, north, up = first, 0.0, 0.0, 0.0, 0.0
    while end < len(ranges) and ranges[end].system == ranges[first].system:
        one = ranges[end]
        if has(used, end):
            weight += one.weight
            east, north, up = east + one.weight * one.east, north + one.weight * one.north, up + one.weight * one.up
        end += 1
    return end, east / weight, north / weight, up / weight


@compiled
def covariance(ranges: Records, used: int) -> Covariance:
    ee = nn = uu = en = eu = nu = weight = 0.0
    spare, first = -3, 0
    while first < len(ranges):
        end, east, north, up = _centroid(ranges, used, first)
        members = 0
        for index in range(first, end):
            if has(used, index):
                one = ranges[index]
                e, n, u, w = one.east - east, one.north - north, one.up - up, one.weight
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
def project(ranges: Records, used: int, c: Covariance, out: Floats) -> None:
    """Fill (satellites, 3) with how far one metre of each range moves the position, but for the sign."""
    first = 0
    while first < len(ranges):
        end, east, north, up = _centroid(ranges, used, first)
        for index in range(first, end):
            one, e, n, u = ranges[index], 0.0, 0.0, 0.0
            if has(used, index):
                e, n, u = one.weight * (one.east - east), one.weight * (one.north - north), one.weight * (one.up - up)
            out[index, 0] = c.ee * e + c.en * n + c.eu * u
            out[index, 1] = c.en * e + c.nn * n + c.nu * u
            out[index, 2] = c.eu * e + c.nu * n + c.uu * u
        first = end


@inlined
def major_m2(ee: float, nn: float, en: float) -> float:
    """The larger eigenvalue of a horizontal covariance."""
    return (ee + nn) / 2 + math.sqrt(((ee - nn) / 2) ** 2 + en * en)


@inlined
def worst_slopes_m(whole: Covariance, without: Covariance) -> tuple[float, float]:
    """Horizontal and vertical: the most position error for each unit of √λ that faults on some satellites can give.

    With A picking those satellites, S·A·(AᵀQA)⁺·AᵀSᵀ is what the covariance gains without them. So the worst of
    all fault directions needs no search, a constellation's clock drops out by itself, and a fault that no test can
    see has an infinite slope.
    """
    if math.isinf(without.uu):
        return math.inf, math.inf
    horizontal_m2 = major_m2(without.ee - whole.ee, without.nn - whole.nn, without.en - whole.en)
    return math.sqrt(max(horizontal_m2, 0.0)), math.sqrt(max(without.uu - whole.uu, 0.0))


@inlined
def _add(faults: Records, count: int, satellites: int, kind: int, prior: float) -> int:
    faults[count].satellites, faults[count].kind, faults[count].prior = satellites, kind, prior
    return count + 1


@compiled
def list_faults(
    ranges: Records, used: int, dual_over: float, constellation_over: float, combined_over: float, faults: Records
) -> Listing:
    """Single faults, and each further kind where it is more likely than its threshold."""
    count, one_out, two_out, three_out = 0, 0.0, 0.0, 0.0
    for index in range(len(ranges)):
        if has(used, index):
            p = ranges[index].p_sat
            one_out, two_out, three_out = one_out + p, two_out + one_out * p, three_out + two_out * p
            count = _add(faults, count, 1 << index, FaultKind.SINGLE.value, p)
    for index in range(len(ranges) if two_out > dual_over else 0):
        for other in range(index):
            if has(used, index) and has(used, other):
                a, b = ranges[index], ranges[other]
                kind = FaultKind.DUAL_GPS.value if a.is_gps and b.is_gps else FaultKind.DUAL_OTHER.value
                count = _add(faults, count, 1 << index | 1 << other, kind, a.p_sat * b.p_sat)

    constellations, combined, monitored, first = 0.0, 0.0, 0.0, 0
    while first < len(ranges):
        end, prior = _centroid(ranges, used, first)[0], ranges[first].p_const
        members, first = used & ((1 << end) - (1 << first)), end
        if members == 0 or prior <= constellation_over:
            constellations += prior if members else 0.0
            continue
        count = _add(faults, count, members, FaultKind.CONSTELLATION.value, prior)
        constellations, monitored, others = constellations + monitored * prior, monitored + prior, 0.0
        for index in range(len(ranges)):
            others += ranges[index].p_sat if has(used & ~members, index) else 0.0
        listed = prior * others > combined_over
        combined += prior * (others * others / 2 if listed else others)
        for index in range(len(ranges) if listed else 0):
            if has(used & ~members, index):
                count = _add(faults, count, members | 1 << index, FaultKind.COMBINED.value, prior * ranges[index].p_sat)
    return Listing(count, three_out if two_out > dual_over else two_out, constellations, combined)
