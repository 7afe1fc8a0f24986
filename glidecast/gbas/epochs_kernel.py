"""The protection-level kernel, run over many epochs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from glidecast.gbas.levels_kernel import (
    CLOCK,
    RANGE,
    Parameters,
    Satellites,
    Solution,
    critical_satellites,
    has_allowance,
    over_allowance,
    protection_levels,
    weigh,
)
from glidecast.gbas.status import Status
from glidecast.gbas.threat_kernel import Screener, Threat, broadcast_of, last_screening_s, new_screener, rung_with_all
from glidecast.orbits.sky_kernel import Observers, Sky, View, look, new_view
from glidecast.runtime.arrays import Floats, Ints, Records
from glidecast.runtime.bits_kernel import count_bits
from glidecast.runtime.compiling import compiled


class Problem(NamedTuple):
    """Everything that the kernels read."""

    sky: Sky
    places: Records  # PLACE, one for each of the sky's aircraft places
    parameters: Parameters
    threat: Threat | None = None

    def at_keys(self) -> Problem:
        """With only the places at which a flight is likeliest to fail."""
        keys = np.flatnonzero(self.places["is_key"])
        aircraft = Observers._make(array[keys] for array in self.sky.aircraft)
        return self._replace(sky=self.sky._replace(aircraft=aircraft), places=self.places[keys])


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


def new_workspace(problem: Problem) -> tuple[View, Satellites, Screener | None]:
    view = new_view(problem.sky)
    clocks = np.zeros(problem.sky.pieces.system.max() + 1, CLOCK)
    return view, Satellites(view.sights, np.zeros(len(view.sights), RANGE), clocks), new_screener(problem.threat)


@compiled
def fly(
    problem: Problem, view: View, satellites: Satellites, screener: Screener | None, starts_s: Floats, out: Epochs
) -> tuple[int, Solution]:
    """Fly from each start for as many steps as `out` holds. A single point is many flights of one step.

    Returns the count and solution of the last epoch, which the view still describes. Numba compiles it apart for a
    `screener` of None, with those branches gone.
    """
    parameters = problem.parameters
    wants_critical = len(out.critical) > 0
    for flight in range(len(starts_s)):
        for step in range(out.status.shape[1]):
            place = problem.places[step]
            count = look(problem.sky, view, starts_s[flight] + place.offset_s, step)
            broadcast, is_unsafe = parameters.nominal, False
            if screener is not None:
                screened_s = last_screening_s(screener, starts_s[flight] + place.offset_s)
                rung = out.rung[flight, step] = rung_with_all(screener, screened_s)
                broadcast, is_unsafe = broadcast_of(screener.threat, rung), rung == len(screener.threat.rungs)
            weigh(satellites, count, place, parameters, broadcast)
            everyone = (1 << count) - 1
            vertical = lateral = 0
            if wants_critical or has_allowance(parameters):
                vertical, lateral, _ = critical_satellites(satellites, count, everyone, place, parameters)
            if wants_critical:
                critical = out.critical[flight, step]
                critical[0], critical[1] = count_bits(vertical), count_bits(lateral)
                critical[2] = count_bits(vertical | lateral)
            solution = protection_levels(satellites, everyone, place, parameters)
            too_critical = solution.status == Status.AVAILABLE and over_allowance(vertical, lateral, parameters)
            out.status[flight, step] = Status.TOO_CRITICAL.value if too_critical else solution.status
            if is_unsafe and solution.status == Status.AVAILABLE:
                out.status[flight, step] = Status.UNSAFE.value
            out.vpl_m[flight, step], out.lpl_m[flight, step] = solution.vpl_m, solution.lpl_m
            out.satellites[flight, step] = count
    return count, solution
