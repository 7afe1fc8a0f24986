"""Levels over time, in chunks on threads."""

from __future__ import annotations

import math

import numpy as np

from glidecast.gbas.epochs_kernel import Epochs, Problem, fly, new_workspace
from glidecast.runtime.arrays import Floats
from glidecast.runtime.work import Monitor, slices

# A few milliseconds of work: cancellation is prompt, and the cost of a call does not show.
_SOLUTIONS_PER_CHUNK = 22_000


def new_epochs(flights: int, steps: int, with_critical: bool = False, with_threat: bool = False) -> Epochs:
    shape = (flights, steps)
    critical = np.empty((flights if with_critical else 0, steps, 3), np.int16)
    rung = np.empty((flights if with_threat else 0, steps), np.int16)
    return Epochs(np.empty(shape), np.empty(shape), np.empty(shape, np.int8), np.empty(shape, np.int16), critical, rung)


def solve_flights(problem: Problem, starts_s: Floats, monitor: Monitor, with_critical: bool = False) -> Epochs:
    """One flight through all the problem's places from each start."""
    steps = len(problem.places)
    out = new_epochs(len(starts_s), steps, with_critical, problem.threat is not None)

    def solve(part: slice) -> None:
        fly(problem, *new_workspace(problem), starts_s[part], out.flights(part))

    limits = max(problem.parameters.max_critical_vertical, problem.parameters.max_critical_lateral)
    cost = 4 if with_critical or limits >= 0 else 1
    stage = "Critical satellites" if with_critical else "Protection levels"
    monitor.map(
        stage, solve, slices(len(starts_s), math.ceil(_SOLUTIONS_PER_CHUNK / len(problem.track.offsets_s) / cost))
    )
    return out
