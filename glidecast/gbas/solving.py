"""Levels over time, and availability under random outages, in chunks on threads."""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import combinations, product

import numpy as np

from glidecast.gbas.epochs_kernel import Epochs, Problem, count_in_view, fly, new_workspace, survive_outages
from glidecast.orbits.outages import set_probabilities
from glidecast.orbits.tracks import Tracks
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.work import Monitor, slices

LONG_TERM_STEP_S = 300.0
# The least likely outage sets are counted as unavailable without being solved, up to this probability.
UNSOLVED_PROBABILITY = 5e-7
# A few milliseconds of work: cancellation is prompt, and the cost of a call does not show.
_SOLUTIONS_PER_CHUNK = 22_000


def new_epochs(flights: int, steps: int, with_critical: bool = False) -> Epochs:
    shape = (flights, steps)
    critical = np.empty((flights if with_critical else 0, steps, 3), np.int16)
    return Epochs(np.empty(shape), np.empty(shape), np.empty(shape, np.int8), np.empty(shape, np.int16), critical)


def solve_flights(
    problem: Problem, starts_s: Floats, step_s: float, monitor: Monitor, with_critical: bool = False
) -> Epochs:
    """One flight through all the problem's places from each start."""
    steps = len(problem.places)
    out = new_epochs(len(starts_s), steps, with_critical)

    def solve(part: slice) -> None:
        fly(problem, *new_workspace(problem), starts_s[part], step_s, out.flights(part))

    cost = (
        4
        if with_critical or max(problem.parameters.max_critical_vertical, problem.parameters.max_critical_lateral) >= 0
        else 1
    )
    stage = "Critical satellites" if with_critical else "Protection levels"
    monitor.map(stage, solve, slices(len(starts_s), math.ceil(_SOLUTIONS_PER_CHUNK / steps / cost)))
    return out


def long_term_availability(
    problem: Problem, tracks: Tracks, duration_s: float, probabilities: tuple[float, ...], monitor: Monitor
) -> float:
    """Shively's method, at the problem's first place: the mean over time and over random satellite outages."""
    times_s = np.arange(0.0, duration_s, LONG_TERM_STEP_S)
    in_service = tracks.in_service(times_s)
    in_view = np.zeros_like(in_service)
    count_in_view(problem.sky, new_workspace(problem)[0], times_s, in_view)
    alike: dict[tuple[tuple[int, int], ...], list[float]] = {}
    for time_s, working, seen in zip(times_s.tolist(), in_service.tolist(), in_view.tolist(), strict=True):
        alike.setdefault(tuple(zip(working, seen, strict=True)), []).append(time_s)

    chunks = []
    for counts, group_s in alike.items():
        subsets, weights = outage_subsets(probabilities, counts)
        per_chunk = math.ceil(_SOLUTIONS_PER_CHUNK / max(len(subsets), 1))
        chunks += [(np.array(group_s[part]), subsets, weights) for part in slices(len(group_s), per_chunk)]

    def solve(chunk: tuple[Floats, Ints, Floats]) -> float:
        view, satellites = new_workspace(problem)
        return survive_outages(problem, view, satellites, *chunk)

    totals = monitor.map("Long-term availability", solve, chunks)
    return min(math.fsum(totals) / len(times_s), 1.0)


@lru_cache(maxsize=128)
def outage_subsets(probabilities: tuple[float, ...], counts: tuple[tuple[int, int], ...]) -> tuple[Ints, Floats]:
    """The sets of satellites in view that outages can leave, as bits, and the probability of each.

    `counts` holds, by system, the satellites in service and those in view.
    """
    by_system = [set_probabilities(probabilities, *count) for count in counts]
    in_view = [seen for _, seen in counts]
    classes = sorted(
        (math.prod(chances[lost] for chances, lost in zip(by_system, losses, strict=True)), losses)
        for losses in product(*(range(len(chances)) for chances in by_system))
        if sum(in_view) - sum(losses) >= 4
    )
    subsets, weights, unsolved = [np.empty(0, np.int64)], [np.empty(0)], 0.0
    for probability, losses in classes:
        whole = probability * math.prod(map(math.comb, in_view, losses))
        if unsolved + whole <= UNSOLVED_PROBABILITY:
            unsolved += whole
            continue
        left, shift = np.zeros(1, np.int64), 0
        for seen, lost in zip(in_view, losses, strict=True):
            left = (left[:, None] | _all_but(seen, lost) << shift).ravel()
            shift += seen
        subsets.append(left)
        weights.append(np.full(len(left), probability))
    return np.concatenate(subsets), np.concatenate(weights)


@lru_cache(maxsize=256)
def _all_but(count: int, lost: int) -> Ints:
    bits = [1 << index for index in range(count)]
    return sum(bits) - np.array([sum(out) for out in combinations(bits, lost)], np.int64)
