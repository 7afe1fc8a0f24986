"""The protection-level kernel, run over many epochs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from glidecast.gbas.levels_kernel import CLOCK, RANGE, Parameters, Satellites, Solution, weigh
from glidecast.gbas.status_kernel import critical_satellites, judge_epoch
from glidecast.gbas.threat_kernel import Screener, Threat, broadcast_of, new_screener, period_at, rung_of
from glidecast.orbits.sky_kernel import Sky, View, look, new_view
from glidecast.orbits.tracking_kernel import HISTORY, Track, keep_tracked, new_track
from glidecast.runtime.arrays import Floats, Ints, Records
from glidecast.runtime.bits_kernel import count_bits
from glidecast.runtime.compiling import compiled


class Problem(NamedTuple):
    """Everything that the kernels read.

    The sky's aircraft has a place for each time of the track. The last of them are judged, and are the `places`. Any
    before those only decide which satellites the aircraft has been tracking.
    """

    sky: Sky
    track: Track
    places: Records  # PLACE
    parameters: Parameters
    threat: Threat | None = None

    def with_sky(self, sky: Sky) -> Problem:
        return self._replace(sky=sky, track=new_track(sky, self.track.offsets_s, self.track.filter_start_s))


def point_problem(sky: Sky, place: Records, parameters: Parameters, threat: Threat | None = None) -> Problem:
    """Return the problem of an aircraft that is held at one place."""
    return Problem(sky, new_track(sky, np.zeros(1), 0.0), place, parameters, threat)


class Epochs(NamedTuple):
    """Results by flight and step."""

    vpl_m: Floats
    lpl_m: Floats
    status: Ints
    satellites: Ints
    critical: Ints  # A last axis of 3: vertical, lateral, either. It has no flights when not wanted.
    rung: Ints  # Of the threat's ladder. It has no flights when there is no threat.

    def flights(self, part: slice) -> Epochs:
        return Epochs._make(array[part] for array in self)


class Workspace(NamedTuple):
    """One thread's working arrays. After `fly` they describe its last epoch."""

    view: View
    satellites: Satellites
    history: Records  # HISTORY, by satellite.


def new_workspace(problem: Problem) -> tuple[Workspace, Screener | None]:
    view, count = new_view(problem.sky), len(problem.sky.sin_mask)
    satellites = Satellites(view.sights, np.zeros(count, RANGE), np.zeros(problem.sky.pieces.system.max() + 1, CLOCK))
    return Workspace(view, satellites, np.zeros(count, HISTORY)), new_screener(problem.threat)


@compiled
def fly(
    problem: Problem, workspace: Workspace, screener: Screener | None, starts_s: Floats, out: Epochs
) -> tuple[int, Solution]:
    """Fly from each start for as many steps as `out` holds. A single point is many flights of one step.

    Returns the number of usable satellites and the solution of the last epoch. Numba compiles this apart for a
    `screener` of None, with those branches gone.
    """
    view, satellites, history = workspace
    parameters, earlier_steps = problem.parameters, len(problem.track.offsets_s) - len(problem.places)
    for flight in range(len(starts_s)):
        for step in range(-earlier_steps, out.status.shape[1]):
            elapsed_s = starts_s[flight] + problem.track.offsets_s[earlier_steps + step]
            count = look(problem.sky, view, elapsed_s, earlier_steps + step)
            count = keep_tracked(
                problem.sky, problem.track, view, history, count, starts_s[flight], earlier_steps + step
            )
            if step < 0:
                continue
            place, everyone = problem.places[step], (1 << count) - 1
            broadcast, rung, lacking = parameters.nominal, 0, 0
            if screener is not None:
                period = period_at(screener, elapsed_s, view.station_mark[0])
                rung = out.rung[flight, step] = rung_of(screener, period, (1 << period.count) - 1)
                broadcast, lacking = broadcast_of(screener.threat, rung), period.count - count
            weigh(satellites, count, place, parameters, broadcast)
            if len(out.critical):
                vertical, lateral, _ = critical_satellites(satellites, count, everyone, place, parameters)
                critical = out.critical[flight, step]
                critical[0], critical[1] = count_bits(vertical), count_bits(lateral)
                critical[2] = count_bits(vertical | lateral)
            solution = judge_epoch(satellites, count, everyone, place, parameters, screener, rung, lacking)
            out.vpl_m[flight, step], out.lpl_m[flight, step] = solution.vpl_m, solution.lpl_m
            out.status[flight, step], out.satellites[flight, step] = solution.status, count
    return count, solution
