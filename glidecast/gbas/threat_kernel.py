"""Screening against an ionospheric front (Lee, Seo, Park, Pullen and Enge, 2011).

The station climbs a ladder of ever higher broadcast σ values. It stops at the first rung at which every subset of its
satellites that an aircraft might use is safe: a front cannot cause too large an error, or the level is over the limit.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.gbas.levels_kernel import CLOCK, RANGE, Broadcast, Parameters, Satellites, protection_levels, weigh
from glidecast.orbits.sky_kernel import SIGHT, Sky, View, aim, look, new_view
from glidecast.runtime.arrays import Floats, Ints, Records
from glidecast.runtime.bits_kernel import BINOMIALS, combination, count_bits, scrambled
from glidecast.runtime.compiling import compiled, inlined

_RUNG_BITS = 10


class Threat(NamedTuple):
    """All that the station knows when it screens."""

    sky: Sky  # Its own: no aircraft hides anything.
    eyes: Records  # OBSERVER: the decision point of each approach.
    places: Records  # PLACE: the same.
    gradients: Floats  # Rows of elevation (°) and slant gradient (mm/km).
    rungs: Floats  # Rows of σ_vig (mm/km) and the factor on σ_gnd. The number of rows stands for "none is safe".
    parameters: Parameters
    tolerable_error_m: float
    missing_satellites: int
    step_s: float
    # Rungs found so far, each in one word with its key. Threads may share it: at worst a rung is found twice.
    memo: Ints


class Screener(NamedTuple):
    """One thread's working arrays. The next two have a row for each approach."""

    threat: Threat
    seen: View
    sights: Records
    fronts_m: Floats  # What a front puts on each range.
    ranges: Records
    clocks: Records


class Climb(NamedTuple):
    """A rung; and the approach and the subset, as bits, that were the last to be unsafe under it."""

    rung: int
    approach: int
    subset: int


def new_screener(threat: Threat | None) -> Screener | None:
    if threat is None:
        return None
    shape = (len(threat.places), len(threat.sky.sin_mask))
    clocks = np.zeros(threat.sky.pieces.system.max() + 1, CLOCK)
    return Screener(
        threat, new_view(threat.sky), np.zeros(shape, SIGHT), np.zeros(shape), np.zeros(shape[1], RANGE), clocks
    )


@inlined
def broadcast_of(threat: Threat, rung: int) -> Broadcast:
    rung = min(rung, len(threat.rungs) - 1)
    return Broadcast(threat.rungs[rung, 0], threat.rungs[rung, 1])


@compiled
def station_sees(sky: Sky, view: View, elapsed_s: float) -> tuple[int, int]:
    """How many satellites the station can use, and a number that stands for their set. The view then has them."""
    count, mark = look(sky, view, elapsed_s, 0), 0
    for index in range(count):
        mark ^= scrambled(16 * view.sights[index].satellite + view.sights[index].antennas)
    return count, mark


@compiled
def last_screening_s(screener: Screener, elapsed_s: float) -> float:
    """The last multiple of the step; or, if later, the second from which the station has had these satellites."""
    threat = screener.threat
    before_s = math.floor(elapsed_s / threat.step_s + 1e-9) * threat.step_s
    if elapsed_s <= before_s:
        return before_s
    now = station_sees(threat.sky, screener.seen, elapsed_s)[1]
    if station_sees(threat.sky, screener.seen, before_s)[1] == now:
        return before_s
    while elapsed_s - before_s > 1:
        middle_s = before_s + max((elapsed_s - before_s) // 2, 1.0)
        if station_sees(threat.sky, screener.seen, middle_s)[1] == now:
            elapsed_s = middle_s
        else:
            before_s = middle_s
    return elapsed_s


@inlined
def _gradient_mm_km(gradients: Floats, sin_elevation: float) -> float:
    if len(gradients) == 1:
        return float(gradients[0, 1])
    elevation_deg, row = math.degrees(math.asin(min(sin_elevation, 1.0))), 1
    while row < len(gradients) - 1 and gradients[row, 0] < elevation_deg:
        row += 1
    share = (elevation_deg - gradients[row - 1, 0]) / (gradients[row, 0] - gradients[row - 1, 0])
    return float(gradients[row - 1, 1] + min(max(share, 0.0), 1.0) * (gradients[row, 1] - gradients[row - 1, 1]))


@compiled
def prepare(screener: Screener, elapsed_s: float) -> int:
    """Find the station's satellites, as they stand from each decision point. Returns their number."""
    threat = screener.threat
    count = station_sees(threat.sky, screener.seen, elapsed_s)[0]
    for approach in range(len(threat.places)):
        aim(threat.sky, screener.seen, count, elapsed_s, threat.eyes[approach], screener.sights[approach])
        for index in range(count):
            gradient_mm_km = _gradient_mm_km(threat.gradients, screener.sights[approach, index].sin_aircraft)
            # ε = g·(x_air + 2τv), which is the nominal σ_iono's own distance.
            screener.fronts_m[approach, index] = gradient_mm_km * threat.places[approach].ionosphere_m
    return count


@inlined
def _worst_error_m(ranges: Records, fronts_m: Floats, subset: int) -> float:
    """Of a front on the two satellites where it does most. The subset must just have been solved."""
    largest_m = second_m = 0.0
    index = 0
    while subset >> index:
        if subset >> index & 1:
            error_m = abs(ranges[index].s_vert) * fronts_m[index]
            largest_m, second_m = max(largest_m, error_m), max(second_m, min(largest_m, error_m))
        index += 1
    return largest_m + second_m


@inlined
def _is_unsafe(screener: Screener, satellites: Satellites, approach: int, subset: int) -> bool:
    """H1 is left out, as the B values may be 0."""
    threat = screener.threat
    place = threat.places[approach]
    bounds = protection_levels(satellites, subset, place, threat.parameters).vertical
    usable = bounds.h0_m <= place.val_m and bounds.ephemeris_m <= place.val_m
    return usable and _worst_error_m(screener.ranges, screener.fronts_m[approach], subset) > threat.tolerable_error_m


@inlined
def _without(usable: int, lacking: int) -> int:
    """`lacking` counts only the bits that are set in `usable`."""
    subset = usable
    while lacking:
        lowest = usable & -usable
        subset, usable, lacking = subset ^ (lowest if lacking & 1 else 0), usable ^ lowest, lacking >> 1
    return subset


@compiled
def climb(screener: Screener, count: int, usable: int) -> Climb:
    """For these of the prepared satellites. It goes round the subsets until all are safe at one rung.

    An unsafe subset is followed up the ladder in strides, since it stays unsafe until its level passes the limit.
    """
    threat, size = screener.threat, count_bits(usable)
    found, most_lacking = Climb(0, 0, 0), min(threat.missing_satellites, size - 4)
    subsets = 0
    for lacking in range(most_lacking + 1):
        subsets += len(threat.places) * BINOMIALS[size, lacking]
    safe_in_a_row = 0
    while safe_in_a_row < subsets:
        for approach in range(len(threat.places)):
            satellites = Satellites(screener.sights[approach], screener.ranges, screener.clocks)
            weighed = -1
            for lacking in range(most_lacking, -1, -1):
                for number in range(BINOMIALS[size, lacking]):
                    subset = _without(usable, combination(size, lacking, number))
                    unsafe, safe, stride = found.rung - 1, len(threat.rungs), 1
                    while safe - unsafe > 1:
                        rung = min(unsafe + stride, safe - 1) if safe == len(threat.rungs) else (unsafe + safe) // 2
                        if rung != weighed:
                            weigh(
                                satellites,
                                count,
                                threat.places[approach],
                                threat.parameters,
                                broadcast_of(threat, rung),
                            )
                            weighed = rung
                        if _is_unsafe(screener, satellites, approach, subset):
                            unsafe, stride = rung, min(4 * stride, 32)
                        else:
                            safe = rung
                    safe_in_a_row += 1
                    if safe > found.rung:
                        found, safe_in_a_row = Climb(safe, approach, subset), 1
                    if safe_in_a_row >= subsets or safe == len(threat.rungs):
                        return found
    return found


@inlined
def rung_at(screener: Screener, screened_s: float, slots: Ints, out: int, out_mark: int) -> int:
    """The rung of one screening, without the satellites whose slots are in `out`. `out_mark` stands for their set."""
    memo = screener.threat.memo
    key = scrambled(scrambled(round(screened_s * 1000)) ^ out_mark)
    word = memo[key % len(memo)]
    if word >> _RUNG_BITS == key >> _RUNG_BITS:
        return int(word & (1 << _RUNG_BITS) - 1)
    count, usable = prepare(screener, screened_s), 0
    for index in range(count):
        slot = slots[screener.seen.sights[index].satellite] if out else -1
        usable |= (slot < 0 or not out >> slot & 1) << index
    rung = climb(screener, count, usable).rung
    memo[key % len(memo)] = key >> _RUNG_BITS << _RUNG_BITS | rung
    return rung


@inlined
def rung_with_all(screener: Screener, screened_s: float) -> int:
    return rung_at(screener, screened_s, screener.threat.memo[:0], 0, 0)  # With none out, no slot is read.


@compiled
def solve_subset(screener: Screener, count: int, approach: int, subset: int, rung: int) -> float:
    """A front's worst error on a subset of the prepared satellites. The screener's ranges then describe it."""
    threat = screener.threat
    satellites = Satellites(screener.sights[approach], screener.ranges, screener.clocks)
    weigh(satellites, count, threat.places[approach], threat.parameters, broadcast_of(threat, rung))
    protection_levels(satellites, subset, threat.places[approach], threat.parameters)
    return _worst_error_m(screener.ranges, screener.fronts_m[approach], subset)
