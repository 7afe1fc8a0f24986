"""Long-term availability, by Shively's method as Wang et al. (2014) use it.

It is the mean, over every second of a span, of the probability that random satellite outages leave a point or a whole
flight available.

The seconds that are lost with every satellite working are found exactly. The probability of a loss to random outages
jumps when the satellites in view change, which happens a few hundred times a day, and seldom at other times. So it is
found at a few hundred evenly spaced times and on both sides of each such change. It is then found between any two
neighbours that differ by enough to matter, until none do. Under a threat it jumps at every ionospheric screening, and
is found at close, evenly spaced times instead.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.starts import RandomOutages, Starts, judge_starts, scan, scan_times_s
from glidecast.orbits.outages import SLOTS, set_probabilities
from glidecast.orbits.tracks import Tracks
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.bits_kernel import MAX_BITS
from glidecast.runtime.caching import Cache, digest_of
from glidecast.runtime.work import Monitor, Part

STAGE = "Long-term availability"
_DAY_S = 86_400
# Below this unavailability, the error allowed no longer shrinks with it.
_LEAST_UNAVAILABILITY = 7e-4
# A first guess of the unavailability is made at this many times, with this coarse grain.
_PILOT_TIMES, _PILOT_GRAIN = 48, 3e-4
# This many evenly spaced times are solved in a day, or in a shorter span.
_EVEN_TIMES = 480
# One gap between neighbouring times may cause this error, as a share of the unavailability. Sampling the unlikely
# outage sets may cause twice as much.
_ERROR = 1e-3
# Under a threat the times are this far apart, so that they meet every phase of the station's ionospheric screening.
_SCREENED_STEP_S = 11
# Screening an outage set costs many solutions, so a larger error is allowed and fewer sets are solved.
_SCREENED_ERROR = 3e-3

_FIGURES: Cache[LongTerm] = Cache(2000)


class LongTerm(NamedTuple):
    """A long-term availability, as a share from 0 to 1."""

    availability: float


class Conditions(NamedTuple):
    """What a long-term availability depends on, apart from the problem."""

    tracks: Tracks  # They must cover the span and one flight more.
    duration_s: float
    probabilities: tuple[float, ...]  # The probabilities that 0, 1, 2 and more satellites of a constellation are out.

    @property
    def seconds(self) -> int:
        """Return the number of whole seconds at which a flight may start."""
        return max(math.ceil(self.duration_s - 1e-9), 1)


def in_the_long_term(problem: Problem) -> Problem:
    """Return the problem without the dated satellite outages that end. They say nothing about other days."""
    pieces = problem.sky.pieces.without_dated_outages()
    if pieces is problem.sky.pieces:
        return problem
    threat = problem.threat and problem.threat._replace(
        sky=problem.threat.sky._replace(pieces=pieces), memo=np.zeros_like(problem.threat.memo)
    )
    return problem._replace(sky=problem.sky._replace(pieces=pieces), threat=threat)


def fingerprint(problem: Problem, *more: object) -> bytes:
    """Return a digest of all that the kernels read of a problem, and of whatever else a result depends on."""
    return digest_of((problem._replace(threat=problem.threat and problem.threat._replace(memo=np.zeros(0, int))), more))


def long_term(problem: Problem, conditions: Conditions, monitor: Monitor) -> LongTerm:
    """Return the long-term availability. Figures are kept, so an edit that changes none of the inputs costs nothing."""
    problem = in_the_long_term(problem)
    conditions = conditions._replace(tracks=Tracks(conditions.tracks.satellites, problem.sky.pieces))
    compute = partial(_long_term, problem, conditions, monitor)
    return _FIGURES.get(fingerprint(problem, *conditions[1:]), compute, monitor)


def _long_term(problem: Problem, conditions: Conditions, monitor: Monitor) -> LongTerm:
    """Compute the long-term availability, without looking for a figure that was kept."""
    seconds, rest = conditions.seconds, Part(monitor, STAGE, 0.2, 1)
    with_all = scan(problem, scan_times_s(problem, 0, seconds - 1), Part(monitor, STAGE, 0, 0.2))
    lost_with_all = _share_lost(with_all, seconds)
    if conditions.probabilities[0] == 1:
        return LongTerm(round(1 - lost_with_all, 12))

    def with_outages(starts_s: Floats, grain: float, monitor: Monitor) -> Starts:
        return judge_starts(problem, starts_s, monitor, random_outages(conditions, starts_s, grain))

    if problem.threat is None:
        sampled = _around_changes(with_outages, with_all, lost_with_all, seconds, rest)
        unavailability = _mean(sampled.times_s, sampled.outcomes["lost_to_outages"])
    else:
        sampled = _at_even_times(with_outages, problem.threat.step_s, lost_with_all, seconds, rest)
        unavailability = float(sampled.outcomes["lost_to_outages"].mean())
    none_out = np.interp(with_all.times_s, sampled.times_s, sampled.outcomes["none_out"])
    unavailability += _share_lost(with_all, seconds, none_out)
    return LongTerm(round(float(np.clip(1 - unavailability, 0, 1)), 12))


_WithOutages = Callable[[Floats, float, Monitor], Starts]


def _share_lost(starts: Starts, seconds: int, weights: Floats | float = 1.0) -> float:
    """Return the weighted share of the span's seconds that are lost with no satellite out."""
    return float(np.sum(np.diff(starts.times_s, append=seconds) * starts.lost * weights) / seconds)


def _pilot(with_outages: _WithOutages, lost_with_all: float, seconds: int, monitor: Monitor) -> float:
    """Return a first guess of the unavailability, which says how many of the unlikely sets must be solved."""
    times_s = np.linspace(0, seconds, _PILOT_TIMES, endpoint=False)
    return lost_with_all + float(
        with_outages(times_s, _PILOT_GRAIN, Part(monitor, "", 0, 0)).outcomes["lost_to_outages"].mean()
    )


def _around_changes(
    with_outages: _WithOutages, with_all: Starts, lost_with_all: float, seconds: int, monitor: Monitor
) -> Starts:
    """Return flights with random outages, from enough start times to follow each jump in the probability of a loss.

    `lost_with_all` is the share of the span that is lost with every satellite working.
    """
    even_s = np.linspace(0, seconds - 1, math.ceil(_EVEN_TIMES * max(seconds / _DAY_S, 1))).round()
    signature = with_all.outcomes["signature"]
    changes = np.flatnonzero((signature[1:] != signature[:-1]) | np.diff(with_all.lost))
    times_s = np.union1d(even_s, with_all.times_s[[changes, changes + 1]])
    grain = _grain(_pilot(with_outages, lost_with_all, seconds, monitor), len(times_s), _ERROR)
    sampled = with_outages(times_s, grain, Part(monitor, "", 0, 0.8))
    unavailability = lost_with_all + _mean(times_s, sampled.outcomes["lost_to_outages"])
    if (finer := _grain(unavailability, len(times_s), _ERROR)) < grain / 3:  # The guess was far off.
        grain = finer
        sampled = with_outages(times_s, grain, Part(monitor, "", 0.8, 0.8))
    allowed_s = _ERROR * max(unavailability, _LEAST_UNAVAILABILITY) * seconds
    while True:
        gaps_s = np.diff(sampled.times_s)
        matters = np.abs(np.diff(sampled.outcomes["lost_to_outages"])) * gaps_s > allowed_s
        split = np.flatnonzero(matters & (gaps_s > 1))
        if not len(split):
            return sampled
        middles_s = sampled.times_s[split] + gaps_s[split] // 2
        sampled = sampled.joined_with(with_outages(middles_s, grain, Part(monitor, "", 0.8, 0.8)))


def _at_even_times(
    with_outages: _WithOutages, screening_s: float, lost_with_all: float, seconds: int, monitor: Monitor
) -> Starts:
    """Return flights with random outages from close, evenly spaced start times, as a threat requires."""
    every_s = min(_SCREENED_STEP_S, max(seconds // 100, 1))
    screenings = math.ceil(seconds / max(every_s, screening_s))
    grain = _grain(_pilot(with_outages, lost_with_all, seconds, monitor), screenings, _SCREENED_ERROR)
    return with_outages(np.arange(0.0, seconds, every_s), grain, monitor)


def _grain(unavailability: float, times: int, error: float) -> float:
    """Return the grain: the probability below which outage sets are sampled, instead of all being solved.

    Sampling with a grain g at n times gives an unavailability U a standard error of at most √(U·g/n). The grain is
    chosen to make that twice `error`, as a share of U.
    """
    allowed = 2 * error * max(unavailability, _LEAST_UNAVAILABILITY)
    return times * allowed**2 / max(unavailability, _LEAST_UNAVAILABILITY / 50)


def random_outages(conditions: Conditions, starts_s: Floats, grain: float) -> RandomOutages:
    """Return what the kernel needs to weigh the random outages of flights from these starts."""
    counts = conditions.tracks.in_service(starts_s)
    in_service: Ints = np.full((len(starts_s), 2), SLOTS)
    in_service[:, : counts.shape[1]] = np.maximum(counts, SLOTS)
    table = _set_probability_table(conditions.probabilities, int(in_service.max()))
    return RandomOutages(table, grain, in_service)


@lru_cache(maxsize=16)
def _set_probability_table(probabilities: tuple[float, ...], most_in_service: int) -> Floats:
    """Return the table that OutageWeights.set_probabilities describes."""
    table = np.zeros((most_in_service + 1, MAX_BITS + 1, len(probabilities)))
    for in_service in range(SLOTS, most_in_service + 1):
        for used in range(MAX_BITS + 1):
            # A flight can use more than are in service at its start, if one comes back during it.
            by_number_out = set_probabilities(probabilities, max(in_service, used), used)
            table[in_service, used, : len(by_number_out)] = by_number_out
    return table


def _mean(times_s: Floats, values: Floats) -> float:
    """Return the mean over every whole second from the first time to the last, with straight lines between them."""
    return float((np.trapezoid(values, times_s) + (values[0] + values[-1]) / 2) / (times_s[-1] - times_s[0] + 1))
