"""A flight reduced to its keys: the few steps at which it can fail first. A point is a flight of one step.

The keys are the places that are marked so, the steps on both sides of a change in the usable satellites, and the last
step of each of the station's screening periods. Between them the geometry changes slowly and the limits evenly.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.levels_kernel import CLOCK, RANGE, Satellites
from glidecast.gbas.threat_kernel import PERIOD, Screener, period_at, station_sees
from glidecast.orbits.sky_kernel import MAX_IN_VIEW, SIGHT, aim, piece_at
from glidecast.orbits.tracking_kernel import first_step_from, trace
from glidecast.runtime.arrays import Ints, Records
from glidecast.runtime.bits_kernel import MAX_BITS, scrambled
from glidecast.runtime.compiling import compiled, inlined

KEY = np.dtype(
    [
        ("step", "i8"),
        ("elapsed_s", "f8"),
        ("count", "i8"),  # Of its usable satellites.
        ("present", "i8"),  # Their slots, as bits.
        ("period", "i8"),  # Its row among the flight's periods.
        ("was_not_screened", "i8"),  # Whether it lacks more of the station's satellites than the screening allows for.
        ("weighed_rung", "i8"),  # The rung for which its ranges were last weighed.
        ("vpl_m", "f8"),  # With no satellite out, and the nominal broadcast values.
        ("lpl_m", "f8"),
    ]
)


class Flight(NamedTuple):
    """One thread's working arrays. The keys are in reverse order, so the decision point comes first."""

    antennas: Ints  # By satellite and step, as `trace` fills it.
    changes: Ints
    keys: Records  # KEY
    sights: Records  # This and the next two have a row for each key.
    ranges: Records
    clocks: Records
    periods: Records  # PERIOD
    # By satellite: its bit in a set of satellites that are out. It is negative for one that does not matter.
    slots: Ints


class Outline(NamedTuple):
    """What `find_keys` found."""

    keys: int
    first_system: int  # How many slots the first constellation has. Those of the second follow them.
    second_system: int
    slots_mark: int  # Stands for the assignment of slots.


def new_flight(problem: Problem) -> Flight:
    steps, satellites = len(problem.places), len(problem.sky.sin_mask)
    shape = (steps, min(satellites, MAX_IN_VIEW))
    return Flight(
        antennas=np.empty((satellites, len(problem.track.offsets_s)), np.int8),
        changes=np.empty(len(problem.track.offsets_s) + 1, np.int8),
        keys=np.empty(steps, KEY),
        sights=np.empty(shape, SIGHT),
        ranges=np.empty(shape, RANGE),
        clocks=np.empty((steps, problem.sky.pieces.system.max() + 1), CLOCK),
        periods=np.empty(steps if problem.threat else 0, PERIOD),
        slots=np.empty(satellites, np.int64),
    )


@inlined
def satellites_at(flight: Flight, key: int) -> Satellites:
    return Satellites(flight.sights[key], flight.ranges[key], flight.clocks[key])


@inlined
def _fill_key(problem: Problem, flight: Flight, key: int, step: int, start_s: float) -> None:
    """Note where the usable satellites stand at this step, and that they matter."""
    along = len(problem.track.offsets_s) - len(problem.places) + step
    elapsed_s, count = start_s + problem.track.offsets_s[along], 0
    piece, aircraft = piece_at(problem.sky, elapsed_s), problem.sky.aircraft.places[along]
    for satellite in range(len(flight.slots)):
        if flight.antennas[satellite, along] and count < MAX_IN_VIEW:
            aim(problem.sky, piece, satellite, elapsed_s, aircraft, flight.sights[key, count])
            flight.sights[key, count].antennas, flight.slots[satellite] = flight.antennas[satellite, along], 0
            count += 1
    flight.keys[key].step, flight.keys[key].elapsed_s, flight.keys[key].count = step, elapsed_s, count


@inlined
def _keep_period(flight: Flight, screener: Screener, row: int, elapsed_s: float) -> float:
    """Copy the period that holds this time, and return from when it is sure to hold.

    The station's satellites matter too, even those that the aircraft does not use.
    """
    mark = station_sees(screener.threat.sky, screener.seen, elapsed_s)[1]
    flight.periods[row] = period_at(screener, elapsed_s, mark)
    period = flight.periods[row]
    for index in range(period.count):
        flight.slots[period.satellites[index]] = 0
    steps = period.start_s / screener.threat.step_s
    return float(period.start_s + (0.0 if abs(steps - round(steps)) < 1e-9 else 1.0))


@inlined
def _give_slots(problem: Problem, flight: Flight, keys: int) -> Outline:
    used = second = mark = 0
    for satellite in range(len(flight.slots)):
        if flight.slots[satellite] == 0:
            flight.slots[satellite], mark = min(used, MAX_BITS - 1), mark ^ scrambled(satellite)
            if used < MAX_BITS:
                used, second = used + 1, second + problem.sky.pieces.system[satellite]
    for key in range(keys):
        present = 0
        for index in range(flight.keys[key].count):
            present |= 1 << flight.slots[flight.sights[key, index].satellite]
        flight.keys[key].present = present
    return Outline(keys, used - second, second, mark)


@compiled
def find_keys(problem: Problem, flight: Flight, screener: Screener | None, start_s: float) -> Outline:
    """Fill the flight's arrays for this start, with no satellite out."""
    offsets_s, earlier_steps = problem.track.offsets_s, len(problem.track.offsets_s) - len(problem.places)
    trace(problem.sky, problem.track, start_s, flight.antennas, flight.changes)
    flight.slots[:] = -1
    keys = periods = 0
    first_in_period = len(problem.places) if screener is not None else 0
    for step in range(len(problem.places) - 1, -1, -1):
        along = earlier_steps + step
        if screener is not None:  # noqa: SIM102 (Numba drops a branch only if it tests for None alone)
            if step < first_in_period:
                from_s = _keep_period(flight, screener, periods, start_s + offsets_s[along])
                first_in_period = first_step_from(offsets_s, from_s - start_s - 1e-7, 0) - earlier_steps
                periods, flight.changes[along + 1] = periods + 1, 1
        if problem.places[step].is_key or flight.changes[along] or flight.changes[along + 1]:
            _fill_key(problem, flight, keys, step, start_s)
            flight.keys[keys].period = periods - 1
            keys += 1
    return _give_slots(problem, flight, keys)
