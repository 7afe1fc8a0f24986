"""Whole flights from many start times, and the exact seconds at which they are lost and regained.

A point is a flight of one step, so all of this holds for a point's epochs too.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.flight_kernel import new_flight
from glidecast.gbas.outages_kernel import OUTCOME, Chances, judge_flights, new_sets
from glidecast.gbas.screening import always_safe_rung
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

    chance_of_a_set: Floats  # As in Chances.
    grain: float
    in_service: Ints  # By start and constellation, always for two.


class Starts(NamedTuple):
    """Flights from some start times, which ascend. Each outcome holds until the next of these times."""

    times_s: Floats
    outcomes: Records  # OUTCOME
    lost_without: Bools  # By start and satellite: whether it is lost with that one out. It has no columns unless asked.

    @property
    def lost(self) -> Bools:
        """Return whether each flight is unavailable with no satellite out."""
        return np.asarray(self.outcomes["status"] != 0)

    def joined_with(self, other: Starts) -> Starts:
        order = np.argsort(np.concatenate([self.times_s, other.times_s]), kind="stable")
        return Starts._make(np.concatenate(pair)[order] for pair in zip(self, other, strict=True))


def judge_starts(
    problem: Problem, times_s: Floats, monitor: Monitor, outages: RandomOutages | None = None, each_out: bool = False
) -> Starts:
    """Fly from each of these times. With `each_out`, also fly without each single satellite."""
    of_a_set, grain, in_service = outages or (np.zeros((0, 0, 0)), 0.0, np.zeros((0, 2), np.int64))
    chances = Chances(
        of_a_set, grain, always_safe_rung(problem.threat) if problem.threat and (outages or each_out) else 0
    )
    columns = len(problem.sky.sin_mask) if each_out else 0
    found = Starts(times_s, np.empty(len(times_s), OUTCOME), np.empty((len(times_s), columns), bool))

    def solve(part: slice) -> None:
        workspace = new_flight(problem), new_screener(problem.threat), new_sets()
        judge_flights(
            problem,
            *workspace,
            chances,
            times_s[part],
            in_service[part],
            found.outcomes[part],
            found.lost_without[part],
        )

    monitor.map(STAGE, solve, slices(len(times_s), _STARTS_PER_CHUNK))
    return found


def scan_times_s(problem: Problem, first_s: float, last_s: float) -> Floats:
    """Return even times from the first to the last, both included, which are close enough to start a scan from."""
    step_s = min(SCAN_STEP_S, math.ceil(problem.threat.step_s)) if problem.threat else SCAN_STEP_S
    return np.append(np.arange(float(first_s), last_s, step_s), last_s)


def scan(problem: Problem, times_s: Floats, monitor: Monitor, each_out: bool = False) -> Starts:
    """Fly from these times, and then from more between them, until every change of outcome is known to the second.

    An outage that is shorter than the gaps begins or ends with a change of satellites, or has a level close to its
    limit on either side. So gaps with either sign are searched too.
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
