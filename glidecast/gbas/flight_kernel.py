"""A flight reduced to its keys, which are the few steps at which it can fail first. A point is a flight of one step.

The keys are the places that are marked as keys, the steps on both sides of a change in the usable satellites, and the
last step in each period of the station's ionospheric screening. Between the keys, the geometry changes slowly and the
alert limits change evenly.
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
        ("step", "i8"),  # The step of the flight.
        ("elapsed_s", "f8"),
        ("count", "i8"),  # The number of usable satellites.
        ("present", "i8"),  # The slots of those satellites, as bits.
        ("period", "i8"),  # The row of the key's period among the flight's periods.
        ("was_not_screened", "i8"),  # Whether it lacks more of the station's satellites than the station allows for.
        ("weighed_inflation_step", "i8"),  # The inflation step for which its ranges were last weighed.
        ("vpl_m", "f8"),  # The levels with no satellite out and no inflation.
        ("lpl_m", "f8"),
    ]
)
# A satellite has one of these in place of a slot while the keys are being found.
_DOES_NOT_MATTER, _NEEDS_A_SLOT = -1, 0


class KeyedFlight(NamedTuple):
    """One thread's working arrays for a flight. The keys are in reverse order, so the decision point comes first."""

    antennas: Ints  # The antennas that see each satellite at each step, as bits. It is 0 if the satellite is unusable.
    changes: Ints  # For each step, whether the usable satellites differ from those of the step before.
    keys: Records  # KEY records.
    sights: Records  # This and the next two arrays have a row for each key.
    ranges: Records
    clocks: Records
    periods: Records  # The PERIOD records that the flight passes through.
    # Each satellite's slot, which is its bit in an outage set. It is negative for a satellite that does not matter.
    slots: Ints


class FlightCounts(NamedTuple):
    """The numbers of keys and slots that a flight has."""

    keys: int
    first_system: int  # The number of slots of the first constellation. Those of the second follow them.
    second_system: int
    slots_mark: int  # A checksum of the assignment of slots.


def new_flight(problem: Problem) -> KeyedFlight:
    """Return the working arrays for one thread."""
    steps, satellites = len(problem.places), len(problem.sky.sin_mask)
    shape = (steps, min(satellites, MAX_IN_VIEW))
    return KeyedFlight(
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
def satellites_at(flight: KeyedFlight, key: int) -> Satellites:
    """Return the working arrays of the satellites that are usable at a key."""
    return Satellites(flight.sights[key], flight.ranges[key], flight.clocks[key])


@inlined
def _fill_key(problem: Problem, flight: KeyedFlight, key: int, step: int, start_s: float) -> None:
    """Store the directions of the satellites that are usable at this step, and note that each needs a slot."""
    track_step = len(problem.track.offsets_s) - len(problem.places) + step
    elapsed_s, count = start_s + problem.track.offsets_s[track_step], 0
    piece, aircraft = piece_at(problem.sky, elapsed_s), problem.sky.aircraft.places[track_step]
    for satellite in range(len(flight.slots)):
        if flight.antennas[satellite, track_step] and count < MAX_IN_VIEW:
            aim(problem.sky, piece, satellite, elapsed_s, aircraft, flight.sights[key, count])
            flight.sights[key, count].antennas = flight.antennas[satellite, track_step]
            flight.slots[satellite] = _NEEDS_A_SLOT
            count += 1
    flight.keys[key].step, flight.keys[key].elapsed_s, flight.keys[key].count = step, elapsed_s, count


@inlined
def _keep_period(flight: KeyedFlight, screener: Screener, row: int, elapsed_s: float) -> float:
    """Copy the period that holds this time, and return the time in seconds from which it is sure to hold.

    The station's satellites need slots too, even those that the aircraft does not use.
    """
    mark = station_sees(screener.threat.sky, screener.seen, elapsed_s)[1]
    flight.periods[row] = period_at(screener, elapsed_s, mark)
    period = flight.periods[row]
    for index in range(period.count):
        flight.slots[period.satellites[index]] = _NEEDS_A_SLOT
    # A period that begins with a change of satellites may really begin up to a second after its `start_s`.
    screenings = period.start_s / screener.threat.step_s
    is_regular = abs(screenings - round(screenings)) < 1e-9
    return float(period.start_s + (0.0 if is_regular else 1.0))


@inlined
def _give_slots(problem: Problem, flight: KeyedFlight, keys: int) -> FlightCounts:
    """Give a slot to each satellite that needs one, note which are present at each key, and return the counts."""
    given = second_system = mark = 0
    for satellite in range(len(flight.slots)):
        if flight.slots[satellite] == _NEEDS_A_SLOT:
            flight.slots[satellite], mark = min(given, MAX_BITS - 1), mark ^ scrambled(satellite)
            if given < MAX_BITS:
                given, second_system = given + 1, second_system + problem.sky.pieces.system[satellite]
    for key in range(keys):
        present = 0
        for index in range(flight.keys[key].count):
            present |= 1 << flight.slots[flight.sights[key, index].satellite]
        flight.keys[key].present = present
    return FlightCounts(keys, given - second_system, second_system, mark)


@compiled
def find_keys(problem: Problem, flight: KeyedFlight, screener: Screener | None, start_s: float) -> FlightCounts:
    """Fill the flight's arrays for this start time, with no satellite out, and return its numbers of keys and slots."""
    offsets_s, earlier_steps = problem.track.offsets_s, len(problem.track.offsets_s) - len(problem.places)
    trace(problem.sky, problem.track, start_s, flight.antennas, flight.changes)
    flight.slots[:] = _DOES_NOT_MATTER
    keys = periods = 0
    first_in_period = len(problem.places) if screener is not None else 0
    for step in range(len(problem.places) - 1, -1, -1):
        track_step = earlier_steps + step
        if screener is not None:  # noqa: SIM102 (Numba drops a branch only if it tests for None alone)
            if step < first_in_period:
                from_s = _keep_period(flight, screener, periods, start_s + offsets_s[track_step])
                first_in_period = first_step_from(offsets_s, from_s - start_s - 1e-7, 0) - earlier_steps
                periods, flight.changes[track_step + 1] = periods + 1, 1
        if problem.places[step].is_key or flight.changes[track_step] or flight.changes[track_step + 1]:
            _fill_key(problem, flight, keys, step, start_s)
            flight.keys[keys].period = periods - 1
            keys += 1
    return _give_slots(problem, flight, keys)
