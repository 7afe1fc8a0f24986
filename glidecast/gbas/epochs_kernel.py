"""The protection-level kernel, run over many epochs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from glidecast.gbas.inflation_kernel import inflation_step_of
from glidecast.gbas.levels_kernel import CLOCK, RANGE, Parameters, Satellites, Solution, weigh
from glidecast.gbas.status_kernel import critical_satellites, judge_epoch
from glidecast.gbas.threat_kernel import Screener, Threat, broadcast_of, new_screener, period_at
from glidecast.orbits.sky_kernel import Sky, View, look, new_view
from glidecast.orbits.tracking_kernel import HISTORY, Track, keep_tracked, new_track
from glidecast.runtime.arrays import Floats, Ints, Record, Records
from glidecast.runtime.bits_kernel import count_bits
from glidecast.runtime.compiling import compiled, inlined


class Problem(NamedTuple):
    """Everything that the kernels read.

    The sky's aircraft has a place for each time of the track. The last of them are judged, and are the `places`. Any
    before those only decide which satellites the aircraft has been tracking.
    """

    sky: Sky
    track: Track
    places: Records  # A PLACE record for each step that is judged.
    parameters: Parameters
    threat: Threat | None = None

    def with_sky(self, sky: Sky) -> Problem:
        """Return the same problem under another sky."""
        return self._replace(sky=sky, track=new_track(sky, self.track.offsets_s, self.track.filter_start_s))


def point_problem(sky: Sky, place: Records, parameters: Parameters, threat: Threat | None = None) -> Problem:
    """Return the problem of an aircraft that is held at one place."""
    return Problem(sky, new_track(sky, np.zeros(1), 0.0), place, parameters, threat)


class Epochs(NamedTuple):
    """The results of many flights. Each array has a row for each flight and a column for each step."""

    vpl_m: Floats
    lpl_m: Floats
    status: Ints
    satellites: Ints
    # The last axis holds the numbers of satellites that are critical vertically, laterally and in either way. The array
    # has no flights if these are not wanted.
    critical: Ints
    inflation_step: Ints  # The inflation step that is broadcast. The array has no flights if there is no threat.

    def flights(self, part: slice) -> Epochs:
        """Return the results of some of the flights. They share their memory with these results."""
        return Epochs._make(array[part] for array in self)


class Workspace(NamedTuple):
    """One thread's working arrays. After `fly` they describe its last epoch."""

    view: View
    satellites: Satellites
    history: Records  # A HISTORY record for each satellite.


def new_workspace(problem: Problem) -> tuple[Workspace, Screener | None]:
    """Return the working arrays for one thread. The screener is None if there is no threat."""
    view, count = new_view(problem.sky), len(problem.sky.sin_mask)
    satellites = Satellites(view.sights, np.zeros(count, RANGE), np.zeros(problem.sky.pieces.system.max() + 1, CLOCK))
    return Workspace(view, satellites, np.zeros(count, HISTORY)), new_screener(problem.threat)


@inlined
def _count_critical(satellites: Satellites, count: int, place: Record, parameters: Parameters, counts: Ints) -> None:
    """Fill `counts` with the numbers of satellites that are critical vertically, laterally and in either way."""
    vertical, lateral, _ = critical_satellites(satellites, count, (1 << count) - 1, place, parameters)
    counts[0], counts[1], counts[2] = count_bits(vertical), count_bits(lateral), count_bits(vertical | lateral)


@compiled
def fly(
    problem: Problem, workspace: Workspace, screener: Screener | None, starts_s: Floats, results: Epochs
) -> tuple[int, Solution]:
    """Fly from each start time for as many steps as `results` holds, and fill it in.

    Return the number of usable satellites and the solution of the last epoch. A single point is many flights of one
    step. If `screener` is None, Numba compiles a separate version without the branches for a threat.
    """
    view, satellites, history = workspace
    parameters, earlier_steps = problem.parameters, len(problem.track.offsets_s) - len(problem.places)
    for flight in range(len(starts_s)):
        for step in range(-earlier_steps, results.status.shape[1]):
            track_step = earlier_steps + step
            elapsed_s = starts_s[flight] + problem.track.offsets_s[track_step]
            count = look(problem.sky, view, elapsed_s, track_step)
            count = keep_tracked(problem.sky, problem.track, view, history, count, starts_s[flight], track_step)
            if step < 0:  # The earlier steps only decide which satellites the aircraft has been tracking.
                continue
            place, all_usable = problem.places[step], (1 << count) - 1
            broadcast, inflation_step, lacking = parameters.nominal, 0, 0
            if screener is not None:
                period = period_at(screener, elapsed_s, view.station_mark[0])
                inflation_step = inflation_step_of(screener, period, (1 << period.count) - 1)
                results.inflation_step[flight, step] = inflation_step
                broadcast, lacking = broadcast_of(screener.threat, inflation_step), period.count - count
            weigh(satellites, count, place, parameters, broadcast)
            if len(results.critical):
                _count_critical(satellites, count, place, parameters, results.critical[flight, step])
            solution = judge_epoch(satellites, count, all_usable, place, parameters, screener, inflation_step, lacking)
            results.vpl_m[flight, step], results.lpl_m[flight, step] = solution.vpl_m, solution.lpl_m
            results.status[flight, step], results.satellites[flight, step] = solution.status, count
    return count, solution
