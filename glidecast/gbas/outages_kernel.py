"""Whole flights, judged with every satellite working and then with each set of satellites that might be out.

The probability that a flight is lost to outages is the sum of the probabilities of the outage sets that make it
unavailable. This is Shively's method, as Wang et al. (2014) use it. `outage_set_kernel` judges a single set.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.flight_kernel import FlightCounts, KeyedFlight, find_keys
from glidecast.gbas.levels_kernel import Solution
from glidecast.gbas.outage_set_kernel import (
    KEPT_PER_SET,
    KEPT_SOLUTION,
    inflation_step_without,
    is_available_at_key,
    solve_key,
)
from glidecast.gbas.status import BY_GRAVITY, Status
from glidecast.gbas.status_kernel import was_not_screened
from glidecast.gbas.threat_kernel import Screener
from glidecast.runtime.arrays import Bools, Floats, Ints, Record, Records
from glidecast.runtime.bits_kernel import BINOMIALS, combination, scrambled
from glidecast.runtime.compiling import compiled, inlined

_SETS_PER_BATCH = 512
_FEWEST_SATELLITES = 4
_NONE_OUT = 0
# This gives the rank of each Status. A more serious status has a higher rank.
_GRAVITY = np.argsort(BY_GRAVITY)

# The outcome of a flight from one start time.
OUTCOME = np.dtype(
    [
        ("status", "i8"),  # The most serious Status on the way, with no satellite out.
        ("load", "f8"),  # The highest Solution.load among the keys that are available.
        ("vpl_m", "f8"),  # The VPL at the decision point, with no satellite out.
        ("signature", "i8"),  # A checksum that changes when the usable satellites do.
        ("none_out", "f8"),  # The probability that none of the satellites that matter is out.
        ("lost_to_outages", "f8"),  # The probability that some are out, and that the flight is then unavailable.
    ]
)


class OutageBatch(NamedTuple):
    """One thread's working arrays. Each has a row for each outage set of a batch."""

    out: Ints  # The slots of the satellites that are out, as bits.
    probabilities: Floats
    fails: Bools  # Whether the set makes the flight unavailable.
    kept: Records  # The KEPT_SOLUTION records of the set.


class OutageWeights(NamedTuple):
    """How the outage sets of one or two constellations are weighed and sampled."""

    # The probability of one particular set in one constellation. The indices are the numbers of satellites that are in
    # service, that matter, and that matter and are out. The array is empty if there are no random outages.
    set_probabilities: Floats
    # A set that is less likely than this stands for several like it. Which of them is solved changes with the time.
    grain: float
    always_safe_step: int  # No ionospheric screening ends above this inflation step.


def new_batch() -> OutageBatch:
    """Return the working arrays for one thread."""
    return OutageBatch(
        out=np.empty(_SETS_PER_BATCH, np.int64),
        probabilities=np.empty(_SETS_PER_BATCH),
        fails=np.empty(_SETS_PER_BATCH, bool),
        kept=np.zeros((_SETS_PER_BATCH, KEPT_PER_SET), KEPT_SOLUTION),
    )


@inlined
def _solve_with_all(problem: Problem, flight: KeyedFlight, screener: Screener | None, key: int) -> Solution:
    """Return the solution at a key with no satellite out, and store the key's levels without inflation."""
    here, broadcast_step = flight.keys[key], inflation_step_without(flight, screener, key, _NONE_OUT)
    here.weighed_inflation_step, here.was_not_screened = -1, False
    if screener is not None:
        lacking = flight.periods[here.period].count - here.count
        here.was_not_screened = was_not_screened(screener.threat, problem.places[here.step], lacking)
    # The key is solved with the nominal values, and again if others are broadcast. As a loop, this is compiled once.
    inflation_step = 0
    while True:
        solution = solve_key(problem, flight, screener, key, _NONE_OUT, inflation_step)
        if inflation_step == 0:
            here.vpl_m, here.lpl_m = solution.vpl_m, solution.lpl_m
        if inflation_step == broadcast_step:
            return solution
        inflation_step = broadcast_step


@compiled
def _judge_with_all(
    problem: Problem, flight: KeyedFlight, screener: Screener | None, keys: int, outcome: Record
) -> None:
    """Fill in the fields of an OUTCOME that describe the flight with no satellite out."""
    outcome.status, outcome.load, fewest = Status.AVAILABLE.value, 0.0, flight.keys[0].count
    for key in range(keys):
        fewest = min(fewest, flight.keys[key].count)
        solution = _solve_with_all(problem, flight, screener, key)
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


@compiled
def _judge_batch(
    problem: Problem, flight: KeyedFlight, screener: Screener | None, counts: FlightCounts, batch: OutageBatch,
    size: int, always_safe_step: int,
) -> float:  # fmt: skip
    """Mark which of the batch's first `size` sets make the flight unavailable, and return their total probability."""
    lost = 0.0
    for row in range(size):
        out, key = batch.out[row], 0
        set_mark = scrambled(out) ^ counts.slots_mark
        while key < counts.keys and is_available_at_key(
            problem, flight, screener, key, out, set_mark, batch.kept[row], always_safe_step
        ):
            key += 1
        batch.fails[row] = key < counts.keys
        lost += batch.probabilities[row] if key < counts.keys else 0.0
    return lost


@inlined
def _stride(probability: float, grain: float) -> int:
    """Return how many sets of this probability each solved set stands for. It is a power of two."""
    stride = 1
    while 2 * stride * probability <= grain and stride < 1 << 60:
        stride *= 2
    return stride


@inlined
def _numbered_set(counts: FlightCounts, out_of_first: int, out_of_second: int, number: int) -> int:
    """Return, as bits, one of the sets with so many satellites out of each constellation. They are numbered from 0."""
    second_ways = BINOMIALS[counts.second_system, out_of_second]
    out = combination(counts.first_system, out_of_first, number // second_ways if second_ways > 1 else number)
    if out_of_second:
        out |= combination(counts.second_system, out_of_second, number % second_ways) << counts.first_system
    return out


@inlined
def _weigh_outages(
    problem: Problem, flight: KeyedFlight, screener: Screener | None, counts: FlightCounts, batch: OutageBatch,
    weights: OutageWeights, in_service: Ints, seed: int, outcome: Record,
) -> None:  # fmt: skip
    """Fill in the two probabilities of an OUTCOME. The `seed` chooses which of the unlikely sets are solved."""
    first, second, most_out = counts.first_system, counts.second_system, weights.set_probabilities.shape[2] - 1
    lost, size, safe_step = 0.0, 0, weights.always_safe_step
    for out_of_first, out_of_second in np.ndindex(min(first, most_out) + 1, min(second, most_out) + 1):
        # The constellations fail independently, and all sets with these two numbers out are equally likely.
        probability = weights.set_probabilities[in_service[0], first, out_of_first]
        probability *= weights.set_probabilities[in_service[1], second, out_of_second]
        set_count = BINOMIALS[first, out_of_first] * BINOMIALS[second, out_of_second]
        out_count = out_of_first + out_of_second
        if out_count == 0:
            outcome.none_out = probability
            continue
        if probability == 0 or first + second - out_count < _FEWEST_SATELLITES:
            lost += probability * set_count
            continue
        stride = _stride(probability, weights.grain)
        for number in range(scrambled(seed + 16 * out_of_first + out_of_second) % stride, set_count, stride):
            batch.out[size] = _numbered_set(counts, out_of_first, out_of_second, number)
            batch.probabilities[size] = probability * stride
            size += 1
            if size == _SETS_PER_BATCH:
                lost += _judge_batch(problem, flight, screener, counts, batch, size, safe_step)
                size = 0
    outcome.lost_to_outages = lost + _judge_batch(problem, flight, screener, counts, batch, size, safe_step)


@inlined
def _judge_each_out(
    problem: Problem, flight: KeyedFlight, screener: Screener | None, counts: FlightCounts, batch: OutageBatch,
    always_safe_step: int, outcome: Record, lost_without: Bools,
) -> None:  # fmt: skip
    """Fill `lost_without` with whether the flight is lost while each satellite alone is out."""
    slots = counts.first_system + counts.second_system
    for slot in range(slots):
        batch.out[slot], batch.probabilities[slot] = 1 << slot, 0.0
    _judge_batch(problem, flight, screener, counts, batch, slots, always_safe_step)
    for satellite in range(len(flight.slots)):
        slot = flight.slots[satellite]
        lost_without[satellite] = batch.fails[slot] if slot >= 0 else outcome.status != Status.AVAILABLE


@compiled
def judge_flights(
    problem: Problem, flight: KeyedFlight, screener: Screener | None, batch: OutageBatch, weights: OutageWeights,
    starts_s: Floats, in_service: Ints, outcomes: Records, lost_without: Bools,
) -> None:  # fmt: skip
    """Fill in an OUTCOME for each start time.

    `in_service` holds the number of satellites in service, by start and constellation. It always has two columns, and
    is read only if there are random outages. If `lost_without` has any columns, it is filled, by start and satellite,
    with whether the flight is lost while that satellite is out.
    """
    safe_step = weights.always_safe_step
    for start in range(len(starts_s)):
        counts, outcome = find_keys(problem, flight, screener, starts_s[start]), outcomes[start]
        _judge_with_all(problem, flight, screener, counts.keys, outcome)
        outcome.none_out, outcome.lost_to_outages = 1.0, 0.0
        if lost_without.shape[1]:
            _judge_each_out(problem, flight, screener, counts, batch, safe_step, outcome, lost_without[start])
        if len(weights.set_probabilities):
            # Starts that share an ionospheric screening solve the same sets, so each inflation step is found only once.
            seed_s = starts_s[start] if screener is None else flight.periods[0].start_s
            seed = scrambled(int(seed_s))
            _weigh_outages(problem, flight, screener, counts, batch, weights, in_service[start], seed, outcome)
