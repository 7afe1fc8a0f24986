"""How far a station inflates its broadcast σ values against a front (Lee, Seo, Park, Pullen and Enge, 2011).

The station raises the values in inflation steps. It stops at the first step at which every subset of its satellites
that an aircraft might use is safe. A subset is safe if a front cannot cause more than the tolerable error, or if its
protection level is over the alert limit, so that no aircraft uses it.

The values hold until the next ionospheric screening, so they must be safe throughout that period. A subset can be safe
at both ends and unsafe between them, if its error passes the tolerable one before its level passes the limit. Errors
and levels are therefore found at instants at most half a minute apart. Their reciprocals are joined by straight lines,
because those stay smooth even where a subset comes close to giving no position.

Sixteen cases are solved at once, one in each lane of the processor's vectors. The cases are either sixteen subsets at
one inflation step, or one subset at sixteen steps.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from glidecast.gbas.levels_kernel import is_member, protection_levels, weigh
from glidecast.gbas.subsets_kernel import Subsets, error_and_level_m
from glidecast.gbas.threat_kernel import Screener, broadcast_of, describe_instant, description_row, instant_count
from glidecast.runtime.arrays import Floats, Record, Records
from glidecast.runtime.bits_kernel import lowest_bit, scrambled
from glidecast.runtime.compiling import compiled, inlined
from glidecast.runtime.lanes_kernel import ALL_LANES, LANES, Lanes, in_every_lane, larger, load, smaller, store

# The reciprocals stray from a straight line by less than this share of themselves over a minute, and by less in
# proportion to the square of a shorter time. The screening keeps that much as a margin, and a little more for rounding.
_STRAY_IN_A_MINUTE, _ROUNDING = 1.2e-3, 2e-5
# An error or a level is raised to this before its reciprocal is taken.
_TINY_M = 1e-3
# A word of Threat.memo holds an inflation step in this many low bits, and a checksum of its inputs in the others.
_STEP_BITS = 10
_STEP_MASK = (1 << _STEP_BITS) - 1
_NO_SUBSET = -1


class Inflation(NamedTuple):
    """The first safe inflation step, and the case that was still unsafe one step lower."""

    inflation_step: int
    approach: int
    subset: int  # The satellites of the period that the unsafe subset holds, as bits.


@inlined
def _unsafe_between(excess: Lanes, room: Lanes, later_excess: Lanes, later_room: Lanes) -> int:
    """Return, as bits, the lanes in which both quantities are positive at some moment from one instant to the next.

    The excess is positive while the error is over the tolerable one, and the room while the level is under its limit.
    """
    misled, usable = excess > 0.0, room >= 0.0
    later_misled, later_usable = later_excess > 0.0, later_room >= 0.0
    unsafe_at_an_end = (misled & usable) | (later_misled & later_usable)
    # If each quantity is positive at a different end, the cross products say which straight line reaches zero first.
    falling, rising = excess * later_room, room * later_excess
    usable_while_still_misled = misled & later_usable & (falling >= rising)
    misled_while_still_usable = usable & later_misled & (rising >= falling)
    return unsafe_at_an_end | usable_while_still_misled | misled_while_still_usable


@inlined
def _unsafe_lanes(
    screener: Screener, period: Record, terms: Records, place: Record, subsets: Subsets, sigma_vig_mm_km: Lanes,
    ground_factor: Lanes,
) -> tuple[int, Lanes]:  # fmt: skip
    """Return the lanes that are unsafe at some time in the period, as bits, and each lane's lowest level in metres."""
    threat, instants = screener.threat, instant_count(period)
    margin = _ROUNDING + _STRAY_IN_A_MINUTE * ((period.end_s - period.start_s) / (instants - 1) / 60) ** 2
    unsafe, lowest_m = 0, in_every_lane(math.inf)
    unity, excess, room = in_every_lane(1.0), in_every_lane(-1.0), in_every_lane(-1.0)
    for instant in range(instants):
        error_m, level_m = error_and_level_m(
            terms[instant], subsets, sigma_vig_mm_km, ground_factor, place, threat.parameters.k_ephemeris,
            screener.weights,
        )  # fmt: skip
        # A subset is unsafe while its error exceeds the tolerable error and its level is at most VAL (Lee et al. 2011).
        # excess = 1 − tolerable error / error, and room = VAL / level − 1.
        later_excess = unity - in_every_lane(threat.tolerable_error_m * (1 - margin)) / larger(error_m, _TINY_M)
        later_room = in_every_lane(place.val_m * (1 + margin)) / larger(level_m, _TINY_M) - unity
        unsafe |= _unsafe_between(excess, room, later_excess, later_room)
        excess, room, lowest_m = later_excess, later_room, smaller(lowest_m, level_m)
    return unsafe, lowest_m


@inlined
def _least_safe_subset(
    screener: Screener, period: Record, terms: Records, place: Record, size: int, first_system: int, inflation_step: int
) -> int:
    """Return the number of the unsafe subset that has the lowest level at this inflation step, or _NO_SUBSET.

    That subset is likely to need the most inflation before its level passes the limit.
    """
    threat, least_safe, lowest_m = screener.threat, _NO_SUBSET, math.inf
    sigma_vig_mm_km = in_every_lane(threat.inflation_steps[inflation_step, 0])
    ground_factor = in_every_lane(threat.inflation_steps[inflation_step, 1])
    count = threat.subset_counts[size]
    for first in range(0, count, LANES):
        subsets = Subsets(screener.members, size, first_system, threat.lanes_using[first // LANES])
        unsafe, levels_m = _unsafe_lanes(screener, period, terms, place, subsets, sigma_vig_mm_km, ground_factor)
        unsafe &= (1 << min(count - first, LANES)) - 1  # The last row of subsets may not fill every lane.
        store(screener.lane_values, 0, levels_m)
        while unsafe:
            lane = lowest_bit(unsafe)
            if screener.lane_values[0, lane] < lowest_m:
                least_safe, lowest_m = first + lane, screener.lane_values[0, lane]
            unsafe &= unsafe - 1  # This clears the lowest bit.
    return least_safe


@inlined
def _next_safe_step(
    screener: Screener, period: Record, terms: Records, place: Record, subset: Subsets, unsafe_step: int
) -> int:
    """Return the first inflation step above `unsafe_step` at which a single subset is safe.

    Each round tries sixteen steps, spread between the highest that is known to be unsafe and the lowest that is safe.
    """
    steps, values = screener.threat.inflation_steps, screener.lane_values
    safe_step = len(steps)
    while safe_step - unsafe_step > 1:
        stride = (safe_step - unsafe_step - 2) // LANES + 1
        for lane in range(LANES):
            tried = min(unsafe_step + (lane + 1) * stride, safe_step - 1)
            values[0, lane], values[1, lane] = steps[tried, 0], steps[tried, 1]
        unsafe = _unsafe_lanes(screener, period, terms, place, subset, load(values, 0), load(values, 1))[0]
        if unsafe == ALL_LANES:
            return int(safe_step)
        first_safe_lane = lowest_bit(~unsafe)
        safe_step = min(unsafe_step + (first_safe_lane + 1) * stride, safe_step - 1)
        unsafe_step += first_safe_lane * stride
    return int(safe_step)


@inlined
def _list_members(screener: Screener, period: Record, working: int) -> tuple[int, int]:
    """List the working satellites in the screener's `members`.

    Return how many there are, and how many of them belong to the first constellation.
    """
    size = first_system = 0
    for index in range(period.count):
        if is_member(working, index):
            screener.members[size] = index
            size += 1
            first_system += screener.threat.sky.pieces.system[period.satellites[index]] == 0
    return size, first_system


@inlined
def _put_in_every_lane(screener: Screener, subset_number: int, size: int) -> int:
    """Copy a subset into every lane of the screener's `single_subset`, and return its satellites as bits."""
    row, lane = subset_number // LANES, subset_number % LANES
    satellites = 0
    for member in range(size):
        is_used = (screener.threat.lanes_using[row, member] >> lane) & 1
        screener.single_subset[member] = is_used * ALL_LANES
        satellites |= is_used << screener.members[member]
    return satellites


@compiled
def find_inflation(screener: Screener, period: Record, working: int) -> Inflation:
    """Return the first inflation step at which every subset of the working satellites is safe for every approach.

    `working` holds those satellites of the period as bits. The approaches are examined in turn. Where one has an unsafe
    subset, the step is raised until that subset is safe, and then every approach must be examined again.
    """
    threat, description = screener.threat, screener.descriptions[description_row(screener, period)]
    size, first_system = _list_members(screener, period, working)
    found, approach, safe_in_a_row = Inflation(inflation_step=0, approach=0, subset=0), 0, 0
    while safe_in_a_row < len(threat.places) and found.inflation_step < len(threat.inflation_steps):
        terms, place = description[approach], threat.places[approach]
        subset_number = _least_safe_subset(screener, period, terms, place, size, first_system, found.inflation_step)
        if subset_number == _NO_SUBSET:
            approach, safe_in_a_row = (approach + 1) % len(threat.places), safe_in_a_row + 1
            continue
        satellites = _put_in_every_lane(screener, subset_number, size)
        subset = Subsets(screener.members, size, first_system, screener.single_subset)
        safe_step = _next_safe_step(screener, period, terms, place, subset, found.inflation_step)
        found, safe_in_a_row = Inflation(safe_step, approach, satellites), 0
    return found


@inlined
def inflation_step_of(screener: Screener, period: Record, working: int) -> int:
    """Return the inflation step that the station broadcasts in a period while these satellites, as bits, are working.

    The answer is kept in the threat's `memo`, since many flights and outage sets ask for the same one.
    """
    memo, checksum = screener.threat.memo, scrambled(period.identity ^ scrambled(working))
    address = checksum & (len(memo) - 1)
    word = memo[address]
    if (word >> _STEP_BITS) == (checksum >> _STEP_BITS):
        return int(word & _STEP_MASK)
    inflation_step = find_inflation(screener, period, working).inflation_step
    memo[address] = (checksum & ~_STEP_MASK) | inflation_step
    return inflation_step


@compiled
def front_errors_m(screener: Screener, period: Record, found: Inflation, errors_m: Floats) -> None:
    """Fill `errors_m` with |s_vert|·ε in metres, by instant and satellite, for the subset that forced an inflation.

    The subset is solved with the values of one step lower, at which it was still unsafe.
    """
    threat, satellites, place = screener.threat, screener.satellites, screener.threat.places[found.approach]
    for instant in range(instant_count(period)):
        terms = screener.descriptions[description_row(screener, period), found.approach, instant]
        describe_instant(screener, period, found.approach, instant, terms)
        weigh(satellites, period.count, place, threat.parameters, broadcast_of(threat, found.inflation_step - 1))
        protection_levels(satellites, found.subset, place, threat.parameters)
        for index in range(period.count):
            if is_member(found.subset, index):
                errors_m[instant, index] = abs(satellites.ranges[index].s_vert) * terms[index].front_m
