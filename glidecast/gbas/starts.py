"""Whole flights from many start times, and the exact seconds at which they are lost and regained.

A point is a flight of one step, so all of this holds for a point's epochs too.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.flight_kernel import new_flight
from glidecast.gbas.outages_kernel import OUTCOME, OutageWeights, judge_flights, new_batch
from glidecast.gbas.screening import always_safe_step
from glidecast.gbas.threat_kernel import new_screener
from glidecast.runtime.arrays import Bools, Floats, Ints, Records
from glidecast.runtime.work import Monitor, Part, slices

STAGE = "Judging flights"
SCAN_STEP_S = 20.0
# A level changes by less than this share of its limit in a second, unless the satellites or the broadcast values do.
_FASTEST_CHANGE_PER_S = 0.002
_STARTS_PER_CHUNK = 400


class RandomOutages(NamedTuple):
    """What the kernel needs to weigh random satellite outages too."""

    set_probabilities: Floats  # This and the grain are described in OutageWeights.
    grain: float
    in_service: Ints  # The number of satellites in service, by start and constellation. It always has two columns.


class Starts(NamedTuple):
    """Flights from some start times, which ascend. Each outcome holds until the next of these times."""

    times_s: Floats
    outcomes: Records  # An OUTCOME record for each start.
    # By start and satellite, whether the flight is lost while that satellite is out. It may have no columns.
    lost_without: Bools

    @property
    def lost(self) -> Bools:
        """Return whether each flight is unavailable with no satellite out."""
        return np.asarray(self.outcomes["status"] != 0)

    def joined_with(self, other: Starts) -> Starts:
        """Return the flights of both, in the order of their start times."""
        order = np.argsort(np.concatenate([self.times_s, other.times_s]), kind="stable")
        return Starts._make(np.concatenate(pair)[order] for pair in zip(self, other, strict=True))


def judge_starts(
    problem: Problem, times_s: Floats, monitor: Monitor, outages: RandomOutages | None = None, each_out: bool = False
) -> Starts:
    """Return the outcome of a flight from each of these times.

    With `outages`, random outages are weighed too. With `each_out`, each flight is also flown without each single
    satellite.
    """
    set_probabilities, grain, in_service = outages or (np.zeros((0, 0, 0)), 0.0, np.zeros((0, 2), np.int64))
    safe_step = always_safe_step(problem.threat) if problem.threat and (outages or each_out) else 0
    weights = OutageWeights(set_probabilities=set_probabilities, grain=grain, always_safe_step=safe_step)
    columns = len(problem.sky.sin_mask) if each_out else 0
    found = Starts(times_s, np.empty(len(times_s), OUTCOME), np.empty((len(times_s), columns), bool))

    def solve(part: slice) -> None:
        workspace = new_flight(problem), new_screener(problem.threat), new_batch()
        judge_flights(
            problem,
            *workspace,
            weights,
            times_s[part],
            in_service[part],
            found.outcomes[part],
            found.lost_without[part],
        )

    monitor.map(STAGE, solve, slices(len(times_s), _STARTS_PER_CHUNK))
    return found


def scan_times_s(problem: Problem, first_s: float, last_s: float) -> Floats:
    """Return evenly spaced times in seconds, from the first to the last, that are close enough together for `scan`."""
    step_s = min(SCAN_STEP_S, math.ceil(problem.threat.step_s)) if problem.threat else SCAN_STEP_S
    return np.append(np.arange(float(first_s), last_s, step_s), last_s)


def scan(problem: Problem, times_s: Floats, monitor: Monitor, each_out: bool = False) -> Starts:
    """Return flights from these times and from more between them, so that each change is known to the second.

    An outage can be shorter than the gap between two times. It then begins or ends with a change of satellites, or it
    has a level close to its limit on either side. So the gaps that show one of those signs are searched too.
    """
    found = judge_starts(problem, times_s, Part(monitor, STAGE, 0, 0.7), each_out=each_out)
    while True:
        gaps_s, outcomes = np.diff(found.times_s), found.outcomes
        load = np.where(found.lost, 0.0, outcomes["load"])
        unsettled = np.maximum(load[:-1], load[1:]) > 1 - _FASTEST_CHANGE_PER_S * gaps_s
        unsettled |= (np.diff(outcomes["status"]) != 0) | (outcomes["signature"][1:] != outcomes["signature"][:-1])
        unsettled |= np.diff(found.lost_without, axis=0).any(axis=1)
        split = np.flatnonzero(unsettled & (gaps_s > 1))
        if not len(split):
            return found
        middles_s = np.floor(found.times_s[split]) + np.maximum(gaps_s[split] // 2, 1)
        found = found.joined_with(judge_starts(problem, middles_s, Part(monitor, STAGE, 0.7, 0.7), each_out=each_out))
