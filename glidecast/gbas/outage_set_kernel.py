"""Whether a flight is available while one set of satellites is out of service.

An outage set holds for the whole flight. Only the satellites that the flight or the station uses matter. Each of these
has a slot, and a set is written as the bits of its slots. A flight is judged only at its keys (see `flight_kernel`).

Most sets leave the levels far from their limits, and two shortcuts use that. First, geometry changes slowly, so a
solution that is far from the limit, on either side, also answers for the keys and starts that are close to it in time.
Second, there is an inflation step at which every subset is safe, whatever the geometry. A set that is available even at
that step needs no ionospheric screening.
"""

from __future__ import annotations

import math

import numpy as np

from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.flight_kernel import KeyedFlight, satellites_at
from glidecast.gbas.inflation_kernel import inflation_step_of
from glidecast.gbas.levels_kernel import Solution, weigh
from glidecast.gbas.status import Status
from glidecast.gbas.status_kernel import judge_epoch, limits_critical_satellites
from glidecast.gbas.threat_kernel import Screener, broadcast_of
from glidecast.runtime.arrays import Record, Records
from glidecast.runtime.bits_kernel import count_bits
from glidecast.runtime.compiling import inlined

# A solution answers for another key while its level, as a share of that key's limit, is under a bound. The bound falls
# from the first of these figures to the second as the time between them grows to the third.
_SAFE_LOAD_AT_ONCE, _SAFE_LOAD, _SAFE_FOR_S = 0.97, 0.7, 130.0

# A solution for one outage set, which is kept so that it can answer for other keys.
KEPT_SOLUTION = np.dtype(
    [
        ("set_mark", "i8"),  # A checksum of the outage set and of the assignment of slots.
        ("present", "i8"),  # The slots that were usable at its key with no satellite out, as bits.
        ("inflation_step", "i8"),
        ("step", "i8"),  # The step of the flight.
        ("elapsed_s", "f8"),
        ("load", "f8"),  # As in Solution.
        ("vpl_m", "f8"),
        ("lpl_m", "f8"),
        ("nominal_vpl_m", "f8"),  # The levels at its key with no satellite out and no inflation.
        ("nominal_lpl_m", "f8"),
        ("ionosphere_m", "f8"),  # As in PLACE. It grows with the distance from the station.
    ]
)
# Three solutions are kept for each set: the last that was available at a decision point, the last that was available
# elsewhere, and the last that was not available.
KEPT_PER_SET = 3
_AT_DECISION, _ELSEWHERE, _FAILED = range(KEPT_PER_SET)


@inlined
def _working_bit(flight: KeyedFlight, out: int, satellite: int) -> int:
    """Return 1 if a satellite is working, and 0 if it is in the outage set `out`."""
    return (~out >> flight.slots[satellite]) & 1  # type: ignore[no-any-return]


@inlined
def _working_at_station(flight: KeyedFlight, key: int, out: int) -> int:
    """Return, as bits, those satellites of a key's screening period that are not out."""
    period, working = flight.periods[flight.keys[key].period], 0
    for index in range(period.count):
        working |= _working_bit(flight, out, period.satellites[index]) << index
    return working


@inlined
def inflation_step_without(flight: KeyedFlight, screener: Screener | None, key: int, out: int) -> int:
    """Return the inflation step that the station broadcasts at a key while the satellites in `out` are out."""
    if screener is None:
        return 0
    return inflation_step_of(screener, flight.periods[flight.keys[key].period], _working_at_station(flight, key, out))


@inlined
def solve_key(
    problem: Problem, flight: KeyedFlight, screener: Screener | None, key: int, out: int, inflation_step: int
) -> Solution:
    """Return the solution at a key without the satellites in `out`, with the broadcast values of an inflation step."""
    here, satellites = flight.keys[key], satellites_at(flight, key)
    place, broadcast, used, lacking = problem.places[here.step], problem.parameters.nominal, 0, 0
    for index in range(here.count):
        used |= _working_bit(flight, out, satellites.sights[index].satellite) << index
    if screener is not None:
        broadcast = broadcast_of(screener.threat, inflation_step)
        if here.was_not_screened:
            lacking = count_bits(_working_at_station(flight, key, out)) - count_bits(used)
    if inflation_step != here.weighed_inflation_step:
        weigh(satellites, here.count, place, problem.parameters, broadcast)
        here.weighed_inflation_step = inflation_step
    return judge_epoch(satellites, here.count, used, place, problem.parameters, screener, inflation_step, lacking)


@inlined
def _safe_load(apart_s: float) -> float:
    """Return the share of its limit under which a level is taken to be still within that limit `apart_s` later."""
    return _SAFE_LOAD_AT_ONCE - (_SAFE_LOAD_AT_ONCE - _SAFE_LOAD) * apart_s / _SAFE_FOR_S


@inlined
def _lacks_a_satellite(here: Record, kept: Record, out: int) -> bool:
    """Return whether a kept solution used a satellite that is not usable at this key."""
    used = kept.present & ~out
    return bool(used & ~here.present)


@inlined
def _satellites_differ(here: Record, kept: Record, out: int) -> bool:
    """Return whether the working satellites at this key differ from those of a kept solution."""
    changed = kept.present ^ here.present
    return bool(changed & ~out)


@inlined
def _estimated_load(kept: Record, problem: Problem, here: Record) -> float:
    """Return a cautious estimate of the load at this key, scaled from a kept solution of the same outage set."""
    place = problem.places[here.step]
    # The level grows with the distance from the station, and in the same way as the level with no satellite out.
    farther = place.ionosphere_m / kept.ionosphere_m if place.ionosphere_m > kept.ionosphere_m else 1.0
    vertical, lateral = max(here.vpl_m / kept.nominal_vpl_m, 1.0), max(here.lpl_m / kept.nominal_lpl_m, 1.0)
    load = farther * max(vertical * kept.vpl_m / place.val_m, lateral * kept.lpl_m / place.lal_m)
    if problem.parameters.tests_geometry or limits_critical_satellites(problem.parameters):
        load = max(load, vertical * kept.load)
    return load  # type: ignore[no-any-return]


@inlined
def _answers_for(kept: Record, problem: Problem, here: Record, set_mark: int, out: int, inflation_step: int) -> bool:
    """Return whether a kept solution shows that the outage set is available at this key, at this inflation step."""
    apart_s = abs(here.elapsed_s - kept.elapsed_s)
    if kept.set_mark != set_mark or inflation_step > kept.inflation_step or apart_s > _SAFE_FOR_S:
        return False
    if here.was_not_screened or _lacks_a_satellite(here, kept, out):
        return False
    if math.isnan(here.vpl_m + kept.nominal_vpl_m):  # One of the two keys has no level to scale by.
        return False
    load = _estimated_load(kept, problem, here)
    return load < (_SAFE_LOAD if _satellites_differ(here, kept, out) else _safe_load(apart_s))


@inlined
def _is_recent(kept: Record, here: Record, set_mark: int) -> bool:
    """Return whether a kept solution is for this outage set, and for a time close to that of this key."""
    return bool(kept.set_mark == set_mark and abs(here.elapsed_s - kept.elapsed_s) < _SAFE_FOR_S / 2)


@inlined
def _fails_again(failed: Record, problem: Problem, here: Record, out: int, inflation_step: int) -> bool:
    """Return whether a recent failure of the outage set was so far over the limit that it holds at this key too."""
    if failed.step != here.step or _satellites_differ(here, failed, out) or inflation_step < failed.inflation_step:
        return False
    return bool(failed.vpl_m * _safe_load(abs(here.elapsed_s - failed.elapsed_s)) > problem.places[here.step].val_m)


@inlined
def _keep(kept: Record, solution: Solution, problem: Problem, here: Record, set_mark: int, inflation_step: int) -> None:
    """Store the solution of this key in a KEPT_SOLUTION record."""
    kept.set_mark, kept.present, kept.inflation_step, kept.step = set_mark, here.present, inflation_step, here.step
    kept.elapsed_s, kept.ionosphere_m = here.elapsed_s, problem.places[here.step].ionosphere_m
    kept.load, kept.vpl_m, kept.lpl_m = solution.load, solution.vpl_m, solution.lpl_m
    kept.nominal_vpl_m, kept.nominal_lpl_m = here.vpl_m, here.lpl_m


@inlined
def is_available_at_key(
    problem: Problem, flight: KeyedFlight, screener: Screener | None, key: int, out: int, set_mark: int, kept: Records,
    always_safe_step: int,
) -> bool:  # fmt: skip
    """Return whether a key is available without the satellites in `out`. `kept` holds that set's kept solutions.

    There are at most two rounds. The first tries the inflation step that is always safe. The second tries the exact
    step, which is the one that the station really broadcasts and is costly to find.
    """
    here, column = flight.keys[key], _ELSEWHERE if key else _AT_DECISION
    inflation_step, is_exact = always_safe_step, always_safe_step == 0
    has_failed = _is_recent(kept[_FAILED], here, set_mark)
    # If this set needed the exact step a moment ago, it will need it again.
    needs_exact = has_failed or (
        _is_recent(kept[column], here, set_mark) and kept[column].inflation_step < always_safe_step
    )
    while True:
        if _answers_for(kept[_AT_DECISION], problem, here, set_mark, out, inflation_step):
            return True
        if _answers_for(kept[_ELSEWHERE], problem, here, set_mark, out, inflation_step):
            return True
        if is_exact and has_failed and _fails_again(kept[_FAILED], problem, here, out, inflation_step):
            return False
        if is_exact or not needs_exact:
            solution = solve_key(problem, flight, screener, key, out, inflation_step)
            is_available = solution.status == Status.AVAILABLE
            # Less inflation cannot make up for too few satellites, so that failure is final too.
            if is_available or is_exact or solution.status == Status.TOO_FEW:
                _keep(kept[column if is_available else _FAILED], solution, problem, here, set_mark, inflation_step)
                return is_available
        inflation_step, is_exact = inflation_step_without(flight, screener, key, out), True
