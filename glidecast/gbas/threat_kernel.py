"""Screening against an ionospheric front (Lee, Seo, Park, Pullen and Enge, 2011).

The station raises its broadcast σ values step by step; the steps are the rungs of a ladder. It stops at the first rung
at which every subset of its satellites that an aircraft might use is safe: either a front cannot cause too large an
error, or the protection level is over the limit, so that no aircraft uses the subset.

The values hold until the next screening, so they must be safe throughout that period. A subset can be safe at both ends
and unsafe between them: its error passes the tolerable one before its level passes the limit. Errors and levels are
therefore found at instants at most half a minute apart. Their reciprocals are joined by straight lines, because those
stay smooth even where a subset comes close to giving no position.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.gbas.levels_kernel import CLOCK, RANGE, BroadcastValues, Parameters, Satellites, protection_levels, weigh
from glidecast.gbas.subsets_kernel import TERMS, Subsets, error_and_level_m
from glidecast.orbits.sky_kernel import MAX_IN_VIEW, SIGHT, Sky, View, aim, look, new_view, piece_at
from glidecast.runtime.arrays import Floats, Ints, Record, Records
from glidecast.runtime.bits_kernel import count_bits, lowest_bit, scrambled
from glidecast.runtime.compiling import compiled, inlined
from glidecast.runtime.lanes_kernel import ALL_LANES, LANES, Lanes, in_every_lane, larger, load, smaller, store

MAX_BETWEEN_INSTANTS_S = 30.0
# The reciprocals stray from a straight line by less than this share of themselves over a minute, and by less in
# proportion to the square of a shorter time. The screening keeps that much in hand, and a little for rounding.
_STRAY_IN_A_MINUTE, _ROUNDING = 1.2e-3, 2e-5
_TINY_M = 1e-3
_RUNG_BITS = 10
_KEPT_PERIODS, _KEPT_GEOMETRIES = 8, 4

# The time from one screening to the next, and the satellites that the station has during it.
PERIOD = np.dtype(
    [("start_s", "f8"), ("end_s", "f8"), ("count", "i8")]
    + [("mark", "i8")]  # Stands for the set of satellites, as View.station_mark does.
    + [("identity", "i8")]  # Stands for the times and the mark together.
    + [(name, "i2", MAX_IN_VIEW) for name in ("satellites", "antennas")],
    align=True,
)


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
    # The subsets that an aircraft might use, sixteen to a row: by satellite, the lanes whose subset holds it.
    lanes_using: Ints
    subset_counts: Ints  # By the number of satellites: how many of those subsets, from the first, apply.
    # Rungs found so far, each in one word with its key. Threads may share it: at worst a rung is found twice.
    memo: Ints


class Screener(NamedTuple):
    """One thread's working arrays."""

    threat: Threat
    seen: View
    periods: Records  # PERIOD: those that were last asked for.
    geometries: Records  # TERMS by kept period, approach, instant and satellite.
    geometry_identities: Ints  # Of the periods that `geometries` describes.
    next_replaced: Ints  # The next row of `periods`, and of `geometries`, to be overwritten.
    satellites: Satellites
    members: Ints  # The satellites that are screened, by their index in the period.
    one_subset: Ints  # Like a row of Threat.lanes_using, with the same subset in every lane.
    weights: Floats
    lane_values: Floats  # Rows with a number for each lane.


class Climb(NamedTuple):
    """A rung; and the approach and the subset, as bits, that were the last to be unsafe under it."""

    rung: int
    approach: int
    subset: int


def new_screener(threat: Threat | None) -> Screener | None:
    if threat is None:
        return None
    most = min(len(threat.sky.sin_mask), MAX_IN_VIEW)
    instants = math.ceil(threat.step_s / MAX_BETWEEN_INSTANTS_S) + 1
    clocks = np.zeros(threat.sky.pieces.system.max() + 1, CLOCK)
    return Screener(
        threat=threat,
        seen=new_view(threat.sky),
        periods=np.zeros(_KEPT_PERIODS, PERIOD),
        geometries=np.zeros((_KEPT_GEOMETRIES, len(threat.places), instants, most), TERMS),
        geometry_identities=np.full(_KEPT_GEOMETRIES, -1, np.int64),
        next_replaced=np.zeros(2, np.int64),
        satellites=Satellites(np.zeros(most, SIGHT), np.zeros(most, RANGE), clocks),
        members=np.zeros(most, np.int64),
        one_subset=np.zeros(most, np.int64),
        weights=np.zeros((most, LANES), np.float32),
        lane_values=np.zeros((2, LANES), np.float32),
    )


@inlined
def broadcast_of(threat: Threat, rung: int) -> BroadcastValues:
    rung = min(rung, len(threat.rungs) - 1)
    return BroadcastValues(threat.rungs[rung, 0], threat.rungs[rung, 1])


@compiled
def station_sees(sky: Sky, view: View, elapsed_s: float) -> tuple[int, int]:
    """Return how many satellites the station can use, and the mark that stands for them. The view then holds them."""
    count = look(sky, view, elapsed_s, 0)
    return count, view.station_mark[0]


@inlined
def _edge_s(screener: Screener, inside_s: float, outside_s: float, elapsed_s: float, mark: int) -> float:
    """Return how far from `inside_s` towards `outside_s` the station has the satellites that it has at `elapsed_s`.

    The answer is a whole number of seconds from either time, and errs outwards.
    """
    sky, outwards = screener.threat.sky, math.copysign(1.0, outside_s - inside_s)
    if station_sees(sky, screener.seen, outside_s)[1] == mark:
        return outside_s
    while abs(outside_s - inside_s) > 1:
        middle_s = min(inside_s, outside_s) + max(abs(outside_s - inside_s) // 2, 1.0)
        if (middle_s - elapsed_s) * outwards <= 0 or station_sees(sky, screener.seen, middle_s)[1] == mark:
            inside_s = middle_s
        else:
            outside_s = middle_s
    return outside_s


@compiled
def find_period(screener: Screener, elapsed_s: float) -> int:
    """Find the period that holds this time, and return its row in the screener's `periods`.

    The station screens at each multiple of the step, and whenever its satellites change.
    """
    threat, row = screener.threat, screener.next_replaced[0]
    screener.next_replaced[0] = (row + 1) % _KEPT_PERIODS
    period = screener.periods[row]
    period.count, period.mark = station_sees(threat.sky, screener.seen, elapsed_s)
    for index in range(period.count):
        sight = screener.seen.sights[index]
        period.satellites[index], period.antennas[index] = sight.satellite, sight.antennas
    steps = math.floor(elapsed_s / threat.step_s + 1e-9)
    before_s, after_s = steps * threat.step_s, (steps + 1) * threat.step_s
    period.start_s = _edge_s(screener, after_s, before_s, elapsed_s, period.mark)
    period.end_s = _edge_s(screener, before_s, after_s, elapsed_s, period.mark)
    period.identity = scrambled(scrambled(round(period.start_s * 1000)) + round(period.end_s * 1000) ^ period.mark)
    return int(row)


@inlined
def period_at(screener: Screener, elapsed_s: float, mark: int) -> Record:
    """Return the PERIOD that holds this time, at which the station's satellites have this mark."""
    for period in screener.periods:
        if period.mark == mark and period.start_s <= elapsed_s + 1e-7 < period.end_s:
            return period
    return screener.periods[find_period(screener, elapsed_s)]


@inlined
def _instant_count(period: Record) -> int:
    return max(math.ceil((period.end_s - period.start_s) / MAX_BETWEEN_INSTANTS_S - 1e-9), 1) + 1


@inlined
def gradient_mm_km(gradients: Floats, sin_elevation: float) -> float:
    """Return the steepest slant gradient that a front can have at this elevation."""
    if len(gradients) == 1:
        return float(gradients[0, 1])
    elevation_deg, row = math.degrees(math.asin(min(sin_elevation, 1.0))), 1
    while row < len(gradients) - 1 and gradients[row, 0] < elevation_deg:
        row += 1
    share = (elevation_deg - gradients[row - 1, 0]) / (gradients[row, 0] - gradients[row - 1, 0])
    return float(gradients[row - 1, 1] + min(max(share, 0.0), 1.0) * (gradients[row, 1] - gradients[row - 1, 1]))


@compiled
def _describe(screener: Screener, period: Record, approach: int, instant: int, terms: Records) -> None:
    """Fill the screener's sights, and `terms`, with the period's satellites as a decision point sees them."""
    threat, satellites, place = screener.threat, screener.satellites, screener.threat.places[approach]
    parameters, between_s = threat.parameters, (period.end_s - period.start_s) / (_instant_count(period) - 1)
    # The orbits are those of the period's inside, where its satellites are sure to have one.
    piece = piece_at(threat.sky, period.start_s + max(instant - 0.5, 0.5) * between_s)
    for index in range(period.count):
        sight = satellites.sights[index]
        aim(
            threat.sky,
            piece,
            period.satellites[index],
            period.start_s + instant * between_s,
            threat.eyes[approach],
            sight,
        )
        sight.antennas = period.antennas[index]
    weigh(satellites, period.count, place, parameters, BroadcastValues(1.0, 1.0))
    for index in range(period.count):
        sight, errors, satellite = satellites.sights[index], satellites.ranges[index], terms[index]
        satellite.x, satellite.y, satellite.z = sight.x, sight.y, sight.z
        satellite.ground_m, satellite.ionosphere_m2 = errors.ground_m, errors.ionosphere_m2
        satellite.other_m2 = errors.variance_m2 - errors.ground_m**2 - errors.ionosphere_m2
        # ε = g·(x_air + 2τv), which is the distance in the nominal σ_iono too.
        satellite.front_m = gradient_mm_km(threat.gradients, sight.sin_aircraft) * place.ionosphere_m
        satellite.k_ffmd = parameters.multipliers.k_ffmd
        if parameters.antennas:
            satellite.k_ffmd = parameters.by_receivers[count_bits(sight.antennas) - 2].k_ffmd


@inlined
def _geometry_row(screener: Screener, period: Record) -> int:
    """Return the row of the screener's `geometries` that describes this period, which is filled if need be."""
    for row in range(_KEPT_GEOMETRIES):
        if screener.geometry_identities[row] == period.identity:
            return int(row)
    row = screener.next_replaced[1]
    screener.next_replaced[1], screener.geometry_identities[row] = (row + 1) % _KEPT_GEOMETRIES, period.identity
    for approach in range(len(screener.threat.places)):
        for instant in range(_instant_count(period)):
            _describe(screener, period, approach, instant, screener.geometries[row, approach, instant])
    return int(row)


@inlined
def _unsafe_between(excess: Lanes, room: Lanes, later_excess: Lanes, later_room: Lanes) -> int:
    """Return the lanes in which, at some moment from one instant to the next, both quantities are positive.

    The excess is positive while the error is over the tolerable one, and the room while the level is under its limit.
    """
    misled, usable = excess > 0.0, room >= 0.0
    later_misled, later_usable = later_excess > 0.0, later_room >= 0.0
    # Where each is positive at one end only, their straight lines overlap if these cross products are in this order.
    falling, rising = excess * later_room, room * later_excess
    crossing = misled & later_usable & (falling >= rising) | usable & later_misled & (rising >= falling)
    return misled & usable | later_misled & later_usable | crossing


@inlined
def _unsafe_lanes(
    screener: Screener, period: Record, terms: Records, place: Record, subsets: Subsets, sigma_vig_mm_km: Lanes,
    ground_factor: Lanes,
) -> tuple[int, Lanes]:  # fmt: skip
    """Return the lanes that are unsafe at some time in the period, as bits, and each lane's lowest level in metres."""
    threat, instants = screener.threat, _instant_count(period)
    in_hand = _ROUNDING + _STRAY_IN_A_MINUTE * ((period.end_s - period.start_s) / (instants - 1) / 60) ** 2
    unsafe, lowest_m = 0, in_every_lane(math.inf)
    one, excess, room = in_every_lane(1.0), in_every_lane(-1.0), in_every_lane(-1.0)
    for instant in range(instants):
        error_m, level_m = error_and_level_m(
            terms[instant], subsets, sigma_vig_mm_km, ground_factor, place, threat.parameters.k_ephemeris,
            screener.weights,
        )  # fmt: skip
        later_excess = one - in_every_lane(threat.tolerable_error_m * (1 - in_hand)) / larger(error_m, _TINY_M)
        later_room = in_every_lane(place.val_m * (1 + in_hand)) / larger(level_m, _TINY_M) - one
        unsafe |= _unsafe_between(excess, room, later_excess, later_room)
        excess, room, lowest_m = later_excess, later_room, smaller(lowest_m, level_m)
    return unsafe, lowest_m


@inlined
def _least_safe_subset(
    screener: Screener, period: Record, terms: Records, place: Record, size: int, first_system: int, rung: int
) -> int:
    """Return the number of the unsafe subset that has the lowest level at this rung, or -1 if all are safe."""
    threat, found, lowest_m = screener.threat, -1, math.inf
    sigma_vig_mm_km, ground_factor = in_every_lane(threat.rungs[rung, 0]), in_every_lane(threat.rungs[rung, 1])
    count = threat.subset_counts[size]
    for first in range(0, count, LANES):
        subsets = Subsets(screener.members, size, first_system, threat.lanes_using[first // LANES])
        unsafe, levels_m = _unsafe_lanes(screener, period, terms, place, subsets, sigma_vig_mm_km, ground_factor)
        unsafe &= (1 << min(count - first, LANES)) - 1
        store(screener.lane_values, 0, levels_m)
        while unsafe:
            lane = lowest_bit(unsafe)
            if screener.lane_values[0, lane] < lowest_m:
                found, lowest_m = first + lane, screener.lane_values[0, lane]
            unsafe &= unsafe - 1
    return found


@inlined
def _next_safe_rung(
    screener: Screener, period: Record, terms: Records, place: Record, subset: Subsets, unsafe_rung: int
) -> int:
    """Return the first rung above `unsafe_rung` at which one subset is safe. The lanes try sixteen rungs at a time."""
    rungs, values = screener.threat.rungs, screener.lane_values
    safe_rung = len(rungs)
    while safe_rung - unsafe_rung > 1:
        stride = (safe_rung - unsafe_rung - 2) // LANES + 1
        for lane in range(LANES):
            rung = min(unsafe_rung + (lane + 1) * stride, safe_rung - 1)
            values[0, lane], values[1, lane] = rungs[rung, 0], rungs[rung, 1]
        unsafe = _unsafe_lanes(screener, period, terms, place, subset, load(values, 0), load(values, 1))[0]
        if unsafe == ALL_LANES:
            return int(safe_rung)
        lane = lowest_bit(~unsafe)
        unsafe_rung, safe_rung = unsafe_rung + lane * stride, min(unsafe_rung + (lane + 1) * stride, safe_rung - 1)
    return int(safe_rung)


@compiled
def climb(screener: Screener, period: Record, usable: int) -> Climb:
    """Return the first rung at which all subsets of these satellites of the period are safe for every approach."""
    threat, geometry = screener.threat, screener.geometries[_geometry_row(screener, period)]
    size = first_system = 0
    for index in range(period.count):
        if usable >> index & 1:
            screener.members[size] = index
            size, first_system = size + 1, first_system + (threat.sky.pieces.system[period.satellites[index]] == 0)
    found, approach, safe_in_a_row = Climb(0, 0, 0), 0, 0
    while safe_in_a_row < len(threat.places) and found.rung < len(threat.rungs):
        terms, place = geometry[approach], threat.places[approach]
        number = _least_safe_subset(screener, period, terms, place, size, first_system, found.rung)
        if number < 0:
            approach, safe_in_a_row = (approach + 1) % len(threat.places), safe_in_a_row + 1
            continue
        bits = 0
        for member in range(size):
            is_used = threat.lanes_using[number // LANES, member] >> number % LANES & 1
            screener.one_subset[member], bits = is_used * ALL_LANES, bits | is_used << screener.members[member]
        subset = Subsets(screener.members, size, first_system, screener.one_subset)
        found = Climb(_next_safe_rung(screener, period, terms, place, subset, found.rung), approach, bits)
        safe_in_a_row = 0
    return found


@inlined
def rung_of(screener: Screener, period: Record, usable: int) -> int:
    """Return the rung that the station broadcasts in a period while these of its satellites, as bits, are working."""
    memo, key = screener.threat.memo, scrambled(period.identity ^ scrambled(usable))
    word = memo[key & len(memo) - 1]
    if word >> _RUNG_BITS == key >> _RUNG_BITS:
        return int(word & (1 << _RUNG_BITS) - 1)
    rung = climb(screener, period, usable).rung
    memo[key & len(memo) - 1] = key >> _RUNG_BITS << _RUNG_BITS | rung
    return rung


@compiled
def front_errors_m(screener: Screener, period: Record, found: Climb, errors_m: Floats) -> None:
    """Fill in |s_vert|·ε by instant and satellite, for the subset that forced a rung and the values one rung lower."""
    threat, satellites, place = screener.threat, screener.satellites, screener.threat.places[found.approach]
    for instant in range(_instant_count(period)):
        terms = screener.geometries[_geometry_row(screener, period), found.approach, instant]
        _describe(screener, period, found.approach, instant, terms)
        weigh(satellites, period.count, place, threat.parameters, broadcast_of(threat, found.rung - 1))
        protection_levels(satellites, found.subset, place, threat.parameters)
        for index in range(period.count):
            if found.subset >> index & 1:
                errors_m[instant, index] = abs(satellites.ranges[index].s_vert) * terms[index].front_m
