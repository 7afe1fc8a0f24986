"""What a station knows when it screens against an ionospheric front (Lee, Seo, Park, Pullen and Enge, 2011).

The station screens at regular times, and whenever its satellites change. The time from one ionospheric screening to the
next is a period. This module finds the periods, and describes their satellites as each decision point sees them.
`inflation_kernel` then chooses the values that the station broadcasts.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.gbas.levels_kernel import CLOCK, RANGE, BroadcastValues, Parameters, Satellites, multipliers_for, weigh
from glidecast.gbas.subsets_kernel import TERMS
from glidecast.orbits.sky_kernel import MAX_IN_VIEW, SIGHT, Sky, View, aim, look, new_view, piece_at
from glidecast.runtime.arrays import Floats, Ints, Record, Records
from glidecast.runtime.bits_kernel import count_bits, scrambled
from glidecast.runtime.compiling import compiled, inlined
from glidecast.runtime.lanes_kernel import LANES

# A period is examined at evenly spaced instants, which include both of its ends.
MAX_BETWEEN_INSTANTS_S = 30.0
# Each thread keeps the periods, and the descriptions of periods, that it used last.
_KEPT_PERIODS, _KEPT_DESCRIPTIONS = 8, 4
# These are the two elements of Screener.next_replaced.
_NEXT_PERIOD, _NEXT_DESCRIPTION = range(2)

# A period is the time from one ionospheric screening to the next, with the satellites that the station has during it.
PERIOD = np.dtype(
    [
        ("start_s", "f8"),
        ("end_s", "f8"),
        ("count", "i8"),  # The number of satellites.
        ("mark", "i8"),  # A checksum of the set of satellites, like View.station_mark.
        ("identity", "i8"),  # A checksum of the times and the mark together.
        ("satellites", "i2", MAX_IN_VIEW),  # The index of each satellite in the orbits.
        ("antennas", "i2", MAX_IN_VIEW),  # The antennas that see each satellite, as bits.
    ],
    align=True,
)


class Threat(NamedTuple):
    """Everything that the station knows when it screens against an ionospheric front."""

    sky: Sky  # The station's own sky. It does not know what the terrain hides from an aircraft.
    eyes: Records  # An OBSERVER record for the decision point of each approach.
    places: Records  # A PLACE record for each of the same points.
    gradients: Floats  # Each row holds an elevation in degrees and the largest slant gradient there in mm/km.
    # Each row is an inflation step: σ_vig in mm/km, and the factor on σ_gnd. Step 0 holds the nominal values. The
    # number that follows the last step means that no step is safe.
    inflation_steps: Floats
    parameters: Parameters
    tolerable_error_m: float  # The largest vertical error that a front may cause.
    missing_satellites: int  # An aircraft may lack up to this many of the station's satellites.
    step_s: float  # The time between regular screenings.
    # The subsets that an aircraft might use, sixteen to a row, with one subset in each lane. Each column is a
    # satellite, and its bits say which of the row's subsets hold that satellite.
    lanes_using: Ints
    subset_counts: Ints  # For each number of satellites, how many of those subsets apply, counted from the first.
    # The inflation steps that were found so far. Threads may share this table: at worst, a step is found twice.
    memo: Ints


class Screener(NamedTuple):
    """One thread's working arrays for ionospheric screening."""

    threat: Threat
    seen: View  # The satellites that the station saw when it last looked.
    periods: Records  # The PERIOD records that were last asked for.
    descriptions: Records  # TERMS records, by kept period, approach, instant and satellite.
    described_identities: Ints  # The identity of the period in each row of `descriptions`.
    next_replaced: Ints  # The rows of `periods` and of `descriptions` that will be overwritten next.
    satellites: Satellites
    members: Ints  # The satellites that are being screened, by their index in the period.
    single_subset: Ints  # This is like a row of Threat.lanes_using, with the same subset in every lane.
    weights: Floats  # Working space, by satellite and lane.
    lane_values: Floats  # Two rows of working space, with a number for each lane.


def new_screener(threat: Threat | None) -> Screener | None:
    """Return the working arrays for one thread, or None if there is no threat."""
    if threat is None:
        return None
    most_in_view = min(len(threat.sky.sin_mask), MAX_IN_VIEW)
    instants = math.ceil(threat.step_s / MAX_BETWEEN_INSTANTS_S) + 1
    clocks = np.zeros(threat.sky.pieces.system.max() + 1, CLOCK)
    return Screener(
        threat=threat,
        seen=new_view(threat.sky),
        periods=np.zeros(_KEPT_PERIODS, PERIOD),
        descriptions=np.zeros((_KEPT_DESCRIPTIONS, len(threat.places), instants, most_in_view), TERMS),
        described_identities=np.full(_KEPT_DESCRIPTIONS, -1, np.int64),
        next_replaced=np.zeros(2, np.int64),
        satellites=Satellites(np.zeros(most_in_view, SIGHT), np.zeros(most_in_view, RANGE), clocks),
        members=np.zeros(most_in_view, np.int64),
        single_subset=np.zeros(most_in_view, np.int64),
        weights=np.zeros((most_in_view, LANES), np.float32),
        lane_values=np.zeros((2, LANES), np.float32),
    )


@inlined
def broadcast_of(threat: Threat, inflation_step: int) -> BroadcastValues:
    """Return the values that are broadcast at an inflation step. If no step is safe, they are those of the last."""
    row = min(inflation_step, len(threat.inflation_steps) - 1)
    return BroadcastValues(sigma_vig_mm_km=threat.inflation_steps[row, 0], ground_factor=threat.inflation_steps[row, 1])


@compiled
def station_sees(sky: Sky, view: View, elapsed_s: float) -> tuple[int, int]:
    """Return how many satellites the station can use, and their mark. Afterwards the view holds those satellites."""
    count = look(sky, view, elapsed_s, 0)
    return count, view.station_mark[0]


@inlined
def _edge_s(screener: Screener, inside_s: float, outside_s: float, elapsed_s: float, mark: int) -> float:
    """Return the time, between `inside_s` and `outside_s`, at which the station's satellites stop having this mark.

    They have the mark at `elapsed_s`. The time is found by bisection to a whole second, and errs towards `outside_s`.
    """
    sky, outwards = screener.threat.sky, math.copysign(1.0, outside_s - inside_s)
    if station_sees(sky, screener.seen, outside_s)[1] == mark:
        return outside_s
    while abs(outside_s - inside_s) > 1:
        middle_s = min(inside_s, outside_s) + max(abs(outside_s - inside_s) // 2, 1.0)
        is_on_the_inner_side = (middle_s - elapsed_s) * outwards <= 0
        if is_on_the_inner_side or station_sees(sky, screener.seen, middle_s)[1] == mark:
            inside_s = middle_s
        else:
            outside_s = middle_s
    return outside_s


@compiled
def find_period(screener: Screener, elapsed_s: float) -> int:
    """Find the period that holds this time, and return its row in the screener's `periods`.

    The station screens at each multiple of the threat's `step_s`, and whenever its satellites change.
    """
    threat, row = screener.threat, screener.next_replaced[_NEXT_PERIOD]
    screener.next_replaced[_NEXT_PERIOD] = (row + 1) % _KEPT_PERIODS
    period = screener.periods[row]
    period.count, period.mark = station_sees(threat.sky, screener.seen, elapsed_s)
    for index in range(period.count):
        sight = screener.seen.sights[index]
        period.satellites[index], period.antennas[index] = sight.satellite, sight.antennas
    screenings = math.floor(elapsed_s / threat.step_s + 1e-9)
    before_s, after_s = screenings * threat.step_s, (screenings + 1) * threat.step_s
    period.start_s = _edge_s(screener, after_s, before_s, elapsed_s, period.mark)
    period.end_s = _edge_s(screener, before_s, after_s, elapsed_s, period.mark)
    start_ms, end_ms = round(period.start_s * 1000), round(period.end_s * 1000)
    period.identity = scrambled((scrambled(start_ms) + end_ms) ^ period.mark)
    return int(row)


@inlined
def period_at(screener: Screener, elapsed_s: float, mark: int) -> Record:
    """Return the PERIOD that holds this time, at which the station's satellites have this mark."""
    for period in screener.periods:
        if period.mark == mark and period.start_s <= elapsed_s + 1e-7 < period.end_s:
            return period
    return screener.periods[find_period(screener, elapsed_s)]


@inlined
def instant_count(period: Record) -> int:
    """Return the number of instants at which a period is examined. It is at least two."""
    return max(math.ceil((period.end_s - period.start_s) / MAX_BETWEEN_INSTANTS_S - 1e-9), 1) + 1


@inlined
def _gradient_mm_km(gradients: Floats, sin_elevation: float) -> float:
    """Return the steepest slant gradient that a front can have at this elevation, in mm/km."""
    if len(gradients) == 1:
        return float(gradients[0, 1])
    elevation_deg, row = math.degrees(math.asin(min(sin_elevation, 1.0))), 1
    while row < len(gradients) - 1 and gradients[row, 0] < elevation_deg:
        row += 1
    share = (elevation_deg - gradients[row - 1, 0]) / (gradients[row, 0] - gradients[row - 1, 0])
    return float(gradients[row - 1, 1] + min(max(share, 0.0), 1.0) * (gradients[row, 1] - gradients[row - 1, 1]))


@inlined
def front_range_error_m(threat: Threat, sight: Record, place: Record) -> float:
    """Return ε, the error in metres that the worst front puts on one satellite's range at this PLACE."""
    # ε = g(elevation)·(x_air + 2·τ·v) (Lee et al. 2011). The distance is the same as in σ_iono, so the place holds it.
    return _gradient_mm_km(threat.gradients, sight.sin_aircraft) * place.ionosphere_m  # type: ignore[no-any-return]


@compiled
def describe_instant(screener: Screener, period: Record, approach: int, instant: int, terms: Records) -> None:
    """Fill the screener's sights, and `terms`, with the period's satellites as a decision point sees them."""
    threat, satellites, place = screener.threat, screener.satellites, screener.threat.places[approach]
    parameters, between_s = threat.parameters, (period.end_s - period.start_s) / (instant_count(period) - 1)
    # The orbits are taken from inside the period, where each of its satellites is sure to have one.
    piece = piece_at(threat.sky, period.start_s + max(instant - 0.5, 0.5) * between_s)
    elapsed_s = period.start_s + instant * between_s
    for index in range(period.count):
        sight = satellites.sights[index]
        aim(threat.sky, piece, period.satellites[index], elapsed_s, threat.eyes[approach], sight)
        sight.antennas = period.antennas[index]
    weigh(satellites, period.count, place, parameters, BroadcastValues(sigma_vig_mm_km=1.0, ground_factor=1.0))
    for index in range(period.count):
        sight, errors, satellite = satellites.sights[index], satellites.ranges[index], terms[index]
        satellite.x, satellite.y, satellite.z = sight.x, sight.y, sight.z
        satellite.ground_m, satellite.ionosphere_m2 = errors.ground_m, errors.ionosphere_m2
        satellite.other_m2 = errors.variance_m2 - errors.ground_m**2 - errors.ionosphere_m2
        satellite.front_m = front_range_error_m(threat, sight, place)
        satellite.k_ffmd = parameters.multipliers.k_ffmd
        if parameters.antennas:
            satellite.k_ffmd = multipliers_for(parameters, count_bits(sight.antennas)).k_ffmd


@inlined
def description_row(screener: Screener, period: Record) -> int:
    """Return the row of the screener's `descriptions` that holds this period. If no row does, one is filled first."""
    for row in range(_KEPT_DESCRIPTIONS):
        if screener.described_identities[row] == period.identity:
            return int(row)
    row = screener.next_replaced[_NEXT_DESCRIPTION]
    screener.next_replaced[_NEXT_DESCRIPTION] = (row + 1) % _KEPT_DESCRIPTIONS
    screener.described_identities[row] = period.identity
    for approach in range(len(screener.threat.places)):
        for instant in range(instant_count(period)):
            describe_instant(screener, period, approach, instant, screener.descriptions[row, approach, instant])
    return int(row)
