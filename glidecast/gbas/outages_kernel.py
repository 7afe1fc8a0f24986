"""Whole flights judged at their keys: with every satellite working, and with sets of satellites out.

A set of satellites is out for the whole flight. Only those that the flight or the station uses matter. Each of these
has a slot, and a set is the bits of its slots.

Most sets leave the levels far from their limits, and two shortcuts use that. Geometry changes slowly, so a solution
that is far from the limit, on either side, also answers for keys and starts close to it in time. And there is a rung at
which every subset is safe, whatever the geometry; a set that is available even there needs no screening.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.flight_kernel import Flight, Outline, find_keys, satellites_at
from glidecast.gbas.levels_kernel import Solution, weigh
from glidecast.gbas.status import BY_GRAVITY, Status
from glidecast.gbas.status_kernel import judge_epoch, limits_critical_satellites, was_not_screened
from glidecast.gbas.threat_kernel import Screener, broadcast_of, rung_of
from glidecast.runtime.arrays import Bools, Floats, Ints, Record, Records
from glidecast.runtime.bits_kernel import BINOMIALS, combination, count_bits, scrambled
from glidecast.runtime.compiling import compiled, inlined

# A solution answers for another key while its level, as a share of that key's limit, is under a bound. The bound falls
# from the first of these figures to the second as the time between them grows to the third.
_SAFE_LOAD_AT_ONCE, _SAFE_LOAD, _SAFE_FOR_S = 0.97, 0.7, 130.0
_BATCH = 512
_GRAVITY = np.argsort(BY_GRAVITY)

# What a flight from one start comes to.
OUTCOME = np.dtype(
    [
        ("status", "i8"),  # The gravest Status on the way, with no satellite out.
        ("load", "f8"),  # The highest Solution.load on the way, where it is available.
        ("vpl_m", "f8"),  # At the decision point, with no satellite out.
        ("signature", "i8"),  # Changes when the usable satellites do.
        ("none_out", "f8"),  # The probability that no satellite that matters is out.
        ("lost_to_outages", "f8"),  # The probability that some are, and that the flight is then unavailable.
    ]
)
# A solution for one set.
_SOLVED = np.dtype(
    [(name, "i8") for name in ("set_mark", "present", "rung", "step")]
    + [(name, "f8") for name in ("elapsed_s", "load", "vpl_m", "lpl_m", "nominal_vpl_m", "nominal_lpl_m")]
    + [("ionosphere_m", "f8")]
)


class Sets(NamedTuple):
    """One thread's working arrays, for a batch of outage sets."""

    out: Ints
    chances: Floats
    fails: Bools
    solved: Records  # _SOLVED, by set, with the three columns below.


# The last solution that was available at a decision point, the last elsewhere, and the last that was not available.
_AT_DECISION, _ELSEWHERE, _FAILED = range(3)


class Chances(NamedTuple):
    """Of the outage sets, for one or two constellations."""

    # By the satellites in service, those that matter and those of them that are out. It is empty for no random outages.
    of_a_set: Floats
    # A set that is less likely than this stands for several like it. Which one is solved changes with the time.
    grain: float
    safe_rung: int  # No screening ends above it.


def new_sets() -> Sets:
    return Sets(np.empty(_BATCH, np.int64), np.empty(_BATCH), np.empty(_BATCH, bool), np.zeros((_BATCH, 3), _SOLVED))


@inlined
def _working_at_station(flight: Flight, key: int, out: int) -> int:
    """Return, as bits, those of the satellites of a key's screening period that are not out."""
    period, working = flight.periods[flight.keys[key].period], 0
    for index in range(period.count):
        working |= (~out >> flight.slots[period.satellites[index]] & 1) << index
    return working


@inlined
def _rung_without(flight: Flight, screener: Screener | None, key: int, out: int) -> int:
    """Return the rung that the station broadcasts at a key while these satellites are out."""
    if screener is None:
        return 0
    return rung_of(screener, flight.periods[flight.keys[key].period], _working_at_station(flight, key, out))


@inlined
def _solve(problem: Problem, flight: Flight, screener: Screener | None, key: int, out: int, rung: int) -> Solution:
    """Return the solution at a key without these satellites, with the broadcast values of this rung."""
    here, satellites = flight.keys[key], satellites_at(flight, key)
    place, broadcast, used, lacking = problem.places[here.step], problem.parameters.nominal, 0, 0
    for index in range(here.count):
        used |= (~out >> flight.slots[satellites.sights[index].satellite] & 1) << index
    if screener is not None:
        broadcast = broadcast_of(screener.threat, rung)
        if here.was_not_screened:
            lacking = count_bits(_working_at_station(flight, key, out)) - count_bits(used)
    if rung != here.weighed_rung:
        weigh(satellites, here.count, place, problem.parameters, broadcast)
        here.weighed_rung = rung
    return judge_epoch(satellites, here.count, used, place, problem.parameters, screener, rung, lacking)


@compiled
def _judge_with_all(problem: Problem, flight: Flight, screener: Screener | None, keys: int, outcome: Record) -> None:
    """Fill in what the outcome says of the flight with no satellite out, and each key's nominal levels."""
    outcome.status, outcome.load, fewest = Status.AVAILABLE.value, 0.0, flight.keys[0].count
    for key in range(keys):
        here, rung, broadcast_rung = flight.keys[key], 0, _rung_without(flight, screener, key, 0)
        here.weighed_rung, here.was_not_screened, fewest = -1, False, min(fewest, here.count)
        if screener is not None:
            lacking = flight.periods[here.period].count - here.count
            here.was_not_screened = was_not_screened(screener.threat, problem.places[here.step], lacking)
        while True:
            solution = _solve(problem, flight, screener, key, 0, rung)
            if rung == 0:
                here.vpl_m, here.lpl_m = solution.vpl_m, solution.lpl_m
            if rung == broadcast_rung:
                break
            rung = broadcast_rung
        if key == 0:
            outcome.vpl_m = solution.vpl_m
        if _GRAVITY[solution.status] > _GRAVITY[outcome.status]:
            outcome.status = solution.status
        outcome.load = max(outcome.load, solution.load if solution.status == Status.AVAILABLE else 0.0)
    outcome.signature = fewest
    for sight in flight.sights[0, : flight.keys[0].count]:
        outcome.signature ^= scrambled(16 * sight.satellite + sight.antennas)
    if screener is not None:
        outcome.signature ^= flight.periods[0].mark


@inlined
def _safe_load(apart_s: float) -> float:
    return _SAFE_LOAD_AT_ONCE - (_SAFE_LOAD_AT_ONCE - _SAFE_LOAD) * apart_s / _SAFE_FOR_S


@inlined
def _answers_for(solved: Record, problem: Problem, here: Record, set_mark: int, out: int, rung: int) -> bool:
    """Return whether an earlier solution shows that the set is available at this key, with this rung."""
    apart_s, place = abs(here.elapsed_s - solved.elapsed_s), problem.places[here.step]
    if solved.set_mark != set_mark or rung > solved.rung or apart_s > _SAFE_FOR_S or here.was_not_screened:
        return False
    if solved.present & ~out & ~here.present or math.isnan(here.vpl_m + solved.nominal_vpl_m):
        return False
    # The level grows with the distance from the station, and as the level with no satellite out does.
    farther = place.ionosphere_m / solved.ionosphere_m if place.ionosphere_m > solved.ionosphere_m else 1.0
    vertical, lateral = max(here.vpl_m / solved.nominal_vpl_m, 1.0), max(here.lpl_m / solved.nominal_lpl_m, 1.0)
    load = farther * max(vertical * solved.vpl_m / place.val_m, lateral * solved.lpl_m / place.lal_m)
    if problem.parameters.tests_geometry or limits_critical_satellites(problem.parameters):
        load = max(load, vertical * solved.load)
    return bool(load < (_SAFE_LOAD if (solved.present ^ here.present) & ~out else _safe_load(apart_s)))


@inlined
def _is_recent(solved: Record, here: Record, set_mark: int) -> bool:
    return bool(solved.set_mark == set_mark and abs(here.elapsed_s - solved.elapsed_s) < _SAFE_FOR_S / 2)


@inlined
def _fails_again(failed: Record, problem: Problem, here: Record, out: int, rung: int) -> bool:
    """Return whether a recent failure of the set was so far over the limit that it holds at this key too."""
    if failed.step != here.step or (failed.present ^ here.present) & ~out or rung < failed.rung:
        return False
    return bool(failed.vpl_m * _safe_load(abs(here.elapsed_s - failed.elapsed_s)) > problem.places[here.step].val_m)


@inlined
def _is_available(
    problem: Problem, flight: Flight, screener: Screener | None, key: int, out: int, set_mark: int, solved: Records,
    safe_rung: int,
) -> bool:  # fmt: skip
    """Return whether a key is available without these satellites. `solved` holds the set's kept solutions.

    The first round tries the rung that is always safe, and the second the one that the station really broadcasts.
    """
    here, column = flight.keys[key], _ELSEWHERE if key else _AT_DECISION
    rung, is_exact = safe_rung, safe_rung == 0
    has_failed = _is_recent(solved[_FAILED], here, set_mark)
    # Where this set needed its exact rung a moment ago, it will again.
    needs_exact = has_failed or (_is_recent(solved[column], here, set_mark) and solved[column].rung < safe_rung)
    while True:
        if _answers_for(solved[_AT_DECISION], problem, here, set_mark, out, rung):
            return True
        if _answers_for(solved[_ELSEWHERE], problem, here, set_mark, out, rung):
            return True
        if is_exact and has_failed and _fails_again(solved[_FAILED], problem, here, out, rung):
            return False
        if is_exact or not needs_exact:
            solution = _solve(problem, flight, screener, key, out, rung)
            is_available = solution.status == Status.AVAILABLE
            if is_available or is_exact or solution.status == Status.TOO_FEW:
                kept = solved[column if is_available else _FAILED]
                kept.set_mark, kept.present, kept.rung, kept.step = set_mark, here.present, rung, here.step
                kept.elapsed_s, kept.ionosphere_m = here.elapsed_s, problem.places[here.step].ionosphere_m
                kept.load, kept.vpl_m, kept.lpl_m = solution.load, solution.vpl_m, solution.lpl_m
                kept.nominal_vpl_m, kept.nominal_lpl_m = here.vpl_m, here.lpl_m
                return is_available
        rung, is_exact = _rung_without(flight, screener, key, out), True


@compiled
def _judge_sets(
    problem: Problem,
    flight: Flight,
    screener: Screener | None,
    outline: Outline,
    sets: Sets,
    count: int,
    safe_rung: int,
) -> float:
    """Mark which of the batch's first `count` sets make the flight unavailable, and return the sum of their chances."""
    lost = 0.0
    for number in range(count):
        out, key = sets.out[number], 0
        set_mark = scrambled(out) ^ outline.slots_mark
        while key < outline.keys and _is_available(
            problem, flight, screener, key, out, set_mark, sets.solved[number], safe_rung
        ):
            key += 1
        sets.fails[number] = key < outline.keys
        lost += sets.chances[number] if key < outline.keys else 0.0
    return lost


@inlined
def _weigh_outages(
    problem: Problem, flight: Flight, screener: Screener | None, outline: Outline, sets: Sets, chances: Chances,
    in_service: Ints, draw: int, outcome: Record,
) -> None:  # fmt: skip
    """Fill in the outcome's two probabilities (Shively's method). `draw` chooses among the unlikely sets."""
    first, second, most_out = outline.first_system, outline.second_system, chances.of_a_set.shape[2] - 1
    lost, batched = 0.0, 0
    for out_of_first in range(min(first, most_out) + 1):
        for out_of_second in range(min(second, most_out) + 1):
            chance = chances.of_a_set[in_service[0], first, out_of_first]
            chance *= chances.of_a_set[in_service[1], second, out_of_second]
            ways = BINOMIALS[second, out_of_second]
            count, out_count = BINOMIALS[first, out_of_first] * ways, out_of_first + out_of_second
            if out_count == 0:
                outcome.none_out = chance
                continue
            if chance == 0 or first + second - out_count < 4:
                lost += chance * count
                continue
            stride = 1
            while 2 * stride * chance <= chances.grain and stride < 1 << 60:
                stride *= 2
            for number in range(scrambled(draw + 16 * out_of_first + out_of_second) % stride, count, stride):
                out = combination(first, out_of_first, number // ways if ways > 1 else number)
                if out_of_second:
                    out |= combination(second, out_of_second, number % ways) << first
                sets.out[batched], sets.chances[batched] = out, chance * stride
                batched += 1
                if batched == _BATCH:
                    lost += _judge_sets(problem, flight, screener, outline, sets, batched, chances.safe_rung)
                    batched = 0
    outcome.lost_to_outages = lost + _judge_sets(problem, flight, screener, outline, sets, batched, chances.safe_rung)


@compiled
def judge_flights(
    problem: Problem, flight: Flight, screener: Screener | None, sets: Sets, chances: Chances, starts_s: Floats,
    in_service: Ints, outcomes: Records, lost_without: Bools,
) -> None:  # fmt: skip
    """Fill in an OUTCOME for each start.

    `in_service` is by start and constellation, always for two; it is read only where there are random outages.
    `lost_without`, unless it has no columns, gets by start and satellite whether the flight is lost with that one out.
    """
    for start in range(len(starts_s)):
        outline, outcome = find_keys(problem, flight, screener, starts_s[start]), outcomes[start]
        _judge_with_all(problem, flight, screener, outline.keys, outcome)
        outcome.none_out, outcome.lost_to_outages = 1.0, 0.0
        if lost_without.shape[1]:
            slots = outline.first_system + outline.second_system
            for slot in range(slots):
                sets.out[slot], sets.chances[slot] = 1 << slot, 0.0
            _judge_sets(problem, flight, screener, outline, sets, slots, chances.safe_rung)
            for satellite in range(len(flight.slots)):
                slot = flight.slots[satellite]
                lost_without[start, satellite] = sets.fails[slot] if slot >= 0 else outcome.status != Status.AVAILABLE
        if len(chances.of_a_set):
            # Under a threat, starts that share a screening solve the same sets, so that its rungs are found once.
            drawn_s = starts_s[start] if screener is None else flight.periods[0].start_s
            draw = scrambled(int(drawn_s))
            _weigh_outages(problem, flight, screener, outline, sets, chances, in_service[start], draw, outcome)
