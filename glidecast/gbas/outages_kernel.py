"""The probability that random satellite outages make a flight unavailable. A point is a flight of one place.

A set of satellites is out for the whole flight. Only those that the flight uses matter; each gets a slot, and a set
is the bits of their slots. A set is judged at the flight's keys: the places that are marked so, and those on both
sides of a change of the satellites in view.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.levels_kernel import (
    CLOCK,
    RANGE,
    Satellites,
    critical_satellites,
    has_allowance,
    over_allowance,
    protection_levels,
    weigh,
)
from glidecast.gbas.status import Status
from glidecast.gbas.threat_kernel import Screener, broadcast_of, last_screening_s, rung_at, station_sees
from glidecast.orbits.sky_kernel import SIGHT, View, look
from glidecast.runtime.arrays import Bools, Floats, Ints, Records
from glidecast.runtime.bits_kernel import BINOMIALS, MAX_BITS, combination, scrambled
from glidecast.runtime.compiling import compiled, inlined

# Geometry changes slowly. A set whose load is under this at one key is available, unsolved, at the keys up to so long
# before it that have all the same satellites.
_SAFE_LOAD = 0.7
_SAFE_FOR_S = 130.0

_KEY = np.dtype(
    [
        ("step", "i8"),
        ("count", "i8"),
        ("present", "i8"),  # The slots of its satellites.
        ("screened_s", "f8"),  # When the station last screened.
        ("load", "f8"),  # With no satellite out; infinite if that is unavailable.
    ]
)


class Flight(NamedTuple):
    """One thread's working arrays. The next three have a row for each key."""

    keys: Records  # _KEY
    sights: Records
    ranges: Records
    clocks: Records
    slots: Ints  # By satellite; negative for one that the flight does not use.


class Chances(NamedTuple):
    """Of the outage sets, for one or two constellations."""

    of_a_set: Floats  # By the satellites in service, those used and those of them that are out.
    # A set that is less likely than this stands for several like it. Which is solved changes with the time.
    grain: float


def new_flight(problem: Problem) -> Flight:
    steps, satellites = len(problem.places), len(problem.sky.sin_mask)
    return Flight(
        np.zeros(steps, _KEY),
        np.zeros((steps, satellites), SIGHT),
        np.zeros((steps, satellites), RANGE),
        np.zeros((steps, problem.sky.pieces.system.max() + 1), CLOCK),
        np.zeros(satellites, np.int64),
    )


@inlined
def _satellites_at(flight: Flight, key: int) -> Satellites:
    return Satellites(flight.sights[key], flight.ranges[key], flight.clocks[key])


@inlined
def _find_keys(problem: Problem, view: View, flight: Flight, screener: Screener | None, start_s: float) -> int:
    """Fly once with no satellite out, and keep what is in view at the keys. Returns their number."""
    key, is_settled = -1, True
    for step in range(len(problem.places)):
        count = look(problem.sky, view, start_s + problem.places[step].offset_s, step)
        changed = key < 0 or count != flight.keys[key].count
        for index in range(0 if changed else count):
            now, before = view.sights[index], flight.sights[key, index]
            changed |= now.satellite != before.satellite or now.antennas != before.antennas
        if screener is not None and step > 0:
            step_s = screener.threat.step_s
            now_s, before_s = start_s + problem.places[step].offset_s, start_s + problem.places[step - 1].offset_s
            changed |= now_s // step_s != before_s // step_s
        # Every step is kept until the next shows whether it was the last before a change.
        if changed or is_settled:
            key += 1
        is_settled = changed or problem.places[step].is_key != 0
        flight.keys[key].step, flight.keys[key].count = step, count
        for index in range(count):
            flight.sights[key, index] = view.sights[index]
    return key + 1


@inlined
def _give_slots(
    problem: Problem, flight: Flight, screener: Screener | None, start_s: float, keys: int
) -> tuple[int, int]:
    """Returns how many satellites of the first, and of the second, constellation the flight uses.

    Under a threat, one that only the station sees matters too.
    """
    flight.slots[:] = -1
    for key in range(keys):
        for index in range(flight.keys[key].count):
            flight.slots[flight.sights[key, index].satellite] = 0
        if screener is not None:
            screened_s = last_screening_s(screener, start_s + problem.places[flight.keys[key].step].offset_s)
            flight.keys[key].screened_s = screened_s
            for index in range(station_sees(screener.threat.sky, screener.seen, screened_s)[0]):
                flight.slots[screener.seen.sights[index].satellite] = 0
    used = second = 0
    for satellite in range(len(flight.slots)):
        if flight.slots[satellite] == 0:
            flight.slots[satellite] = min(used, MAX_BITS - 1)
            if used < MAX_BITS:
                used, second = used + 1, second + problem.sky.pieces.system[satellite]
    for key in range(keys):
        flight.keys[key].present = 0
        for index in range(flight.keys[key].count):
            flight.keys[key].present |= 1 << flight.slots[flight.sights[key, index].satellite]
    return used - second, second


@inlined
def _load_at(problem: Problem, flight: Flight, key: int, out: int) -> float:
    """The solution's load without these satellites; infinite if it is unavailable."""
    satellites, count = _satellites_at(flight, key), flight.keys[key].count
    place, parameters, used = problem.places[flight.keys[key].step], problem.parameters, 0
    for index in range(count):
        used |= (~out >> flight.slots[satellites.sights[index].satellite] & 1) << index
    solution = protection_levels(satellites, used, place, parameters)
    if solution.status != Status.AVAILABLE:
        return math.inf
    if has_allowance(parameters):
        vertical, lateral, load = critical_satellites(satellites, count, used, place, parameters)
        return math.inf if over_allowance(vertical, lateral, parameters) else max(load, solution.load)
    return solution.load


@inlined
def _survives(problem: Problem, flight: Flight, screener: Screener | None, keys: int, out: int) -> bool:
    """From the decision point, where most sets fail, backwards. The empty set must be judged first."""
    solved, load, available = keys - 1, math.inf, True
    rung = solved_rung = out_mark = 0
    if screener is not None:
        for satellite in range(len(flight.slots)):
            if flight.slots[satellite] >= 0 and out >> flight.slots[satellite] & 1:
                out_mark ^= scrambled(satellite)
    if out == 0:
        for key in range(keys):
            flight.keys[key].load = math.inf
    for key in range(keys - 1, -1, -1):
        here, there = flight.keys[key], flight.keys[solved]
        if screener is not None:
            rung = rung_at(screener, here.screened_s, flight.slots, out, out_mark)
            if rung == len(screener.threat.rungs):
                return False
        if (
            out != 0
            and rung <= solved_rung
            and load * max(here.load / there.load, 1.0) < _SAFE_LOAD
            and there.present & ~out & ~here.present == 0
            and problem.places[there.step].offset_s - problem.places[here.step].offset_s <= _SAFE_FOR_S
        ):
            continue
        if screener is not None:
            broadcast = broadcast_of(screener.threat, rung)
            weigh(_satellites_at(flight, key), here.count, problem.places[here.step], problem.parameters, broadcast)
        solved, solved_rung, load = key, rung, _load_at(problem, flight, key, out)
        if out == 0:
            here.load = load
            available &= load < math.inf
        elif load == math.inf:
            return False
    return available


@compiled
def lose_to_outages(
    problem: Problem,
    view: View,
    flight: Flight,
    screener: Screener | None,
    chances: Chances,
    starts_s: Floats,
    in_service: Ints,
    lost: Floats,
    lost_anyway: Bools,
) -> None:
    """For each start: the probability that the flight is `lost`, and whether it is with no random outage.

    `in_service` is by start and constellation, always for two.
    """
    most_out = chances.of_a_set.shape[2] - 1
    for start in range(len(starts_s)):
        keys = _find_keys(problem, view, flight, screener, starts_s[start])
        first, second = _give_slots(problem, flight, screener, starts_s[start], keys)
        for key in range(keys):
            place = problem.places[flight.keys[key].step]
            weigh(
                _satellites_at(flight, key),
                flight.keys[key].count,
                place,
                problem.parameters,
                problem.parameters.nominal,
            )
        # Under a threat, starts that share a screening solve the same sets, so that its rungs are found once.
        drawn_s = starts_s[start] if screener is None else flight.keys[keys - 1].screened_s
        lost[start], draw = 0.0, scrambled(int(drawn_s))
        for out_of_first in range(min(first, most_out) + 1):
            for out_of_second in range(min(second, most_out) + 1):
                chance = chances.of_a_set[in_service[start, 0], first, out_of_first]
                chance *= chances.of_a_set[in_service[start, 1], second, out_of_second]
                ways = BINOMIALS[second, out_of_second]
                sets, out_count = BINOMIALS[first, out_of_first] * ways, out_of_first + out_of_second
                if out_count > 0 and (chance == 0 or first + second - out_count < 4):
                    lost[start] += chance * sets
                    continue
                stride = 1
                while out_count > 0 and 2 * stride * chance <= chances.grain and stride < 1 << 60:
                    stride *= 2
                for number in range(scrambled(draw + 16 * out_of_first + out_of_second) % stride, sets, stride):
                    out = combination(first, out_of_first, number // ways)
                    out |= combination(second, out_of_second, number % ways) << first
                    survives = _survives(problem, flight, screener, keys, out)
                    if not survives:
                        lost[start] += chance * stride
                    if out == 0:
                        lost_anyway[start] = not survives
