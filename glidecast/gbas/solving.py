"""Protection levels over time, computed in chunks on several threads."""

from __future__ import annotations

import math

import numpy as np

from glidecast.gbas.epochs_kernel import Epochs, Problem, fly, new_workspace
from glidecast.runtime.arrays import Floats
from glidecast.runtime.work import Monitor, slices

# A chunk takes a few milliseconds. That keeps cancellation prompt, and makes the cost of each call negligible.
_SOLUTIONS_PER_CHUNK = 22_000


def new_epochs(flights: int, steps: int, with_critical: bool = False, with_threat: bool = False) -> Epochs:
    """Return arrays, not yet filled, for the results of so many flights."""
    shape = (flights, steps)
    return Epochs(
        vpl_m=np.empty(shape),
        lpl_m=np.empty(shape),
        status=np.empty(shape, np.int8),
        satellites=np.empty(shape, np.int16),
        critical=np.empty((flights if with_critical else 0, steps, 3), np.int16),
        inflation_step=np.empty((flights if with_threat else 0, steps), np.int16),
    )


def solve_flights(problem: Problem, starts_s: Floats, monitor: Monitor, with_critical: bool = False) -> Epochs:
    """Return the results of one flight through all the problem's places from each start time."""
    steps = len(problem.places)
    results = new_epochs(len(starts_s), steps, with_critical, problem.threat is not None)

    def solve(part: slice) -> None:
        fly(problem, *new_workspace(problem), starts_s[part], results.flights(part))

    critical_limit = max(problem.parameters.max_critical_vertical, problem.parameters.max_critical_lateral)
    cost_per_epoch = 4 if with_critical or critical_limit >= 0 else 1
    stage = "Critical satellites" if with_critical else "Protection levels"
    flights_per_chunk = math.ceil(_SOLUTIONS_PER_CHUNK / len(problem.track.offsets_s) / cost_per_epoch)
    monitor.map(stage, solve, slices(len(starts_s), flights_per_chunk))
    return results
