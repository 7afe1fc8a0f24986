"""Long-term availability (Shively's method): the mean, over every second of a span, of the probability that random
satellite outages leave a point or a whole flight available.

That probability jumps when the satellites in view change, a few hundred times a day, and otherwise seldom. So it is
found at a few hundred even times and on both sides of each such change, and then between any two neighbours that
differ by enough to matter, until none does.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.outages_kernel import Chances, lose_to_outages, new_flight
from glidecast.gbas.solving import solve_flights
from glidecast.gbas.threat_kernel import new_screener
from glidecast.orbits.outages import SLOTS, set_probabilities
from glidecast.orbits.sky_kernel import new_view
from glidecast.orbits.tracks import Tracks
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.bits_kernel import MAX_BITS
from glidecast.runtime.work import Monitor, Part, slices

STAGE = "Long-term availability"
_DAY_S = 86_400
# Below this unavailability, the error allowed no longer shrinks with it.
_LEAST_UNAVAILABILITY = 7e-4
_PILOT_TIMES, _PILOT_GRAIN = 48, 3e-4
_SCREENED_PILOT_GRAIN = 2e-3
# Screening an outage set costs a hundred solutions, so fewer are solved.
_SCREENED_LEEWAY = 2.0
_STARTS_PER_CHUNK = 160
_SCANNED_PER_PART = 200_000


class Accuracy(NamedTuple):
    scan_s: int  # Changes of the satellites in view are looked for this often; for a flight, half as often.
    even_times: int  # In a day, or in a shorter span.
    error: float  # What one gap between neighbours may cost, as a share of the unavailability.
    screened_s: int  # Between the times, under a threat.


EXACT = Accuracy(10, 480, 1e-3, 10)
# For sifting thousands of sites. It is good to a few hundredths of the unavailability.
ROUGH = Accuracy(60, 96, 1e-2, 610)


class LongTerm(NamedTuple):
    availability: float
    longest_outage_s: float  # With no random outage. For a flight, the longest run of starts that are lost.


class Conditions(NamedTuple):
    """All but the problem that a long-term figure depends on."""

    tracks: Tracks  # They must cover the span and one flight more.
    duration_s: float
    probabilities: tuple[float, ...]


def long_term(problem: Problem, conditions: Conditions, monitor: Monitor, accuracy: Accuracy = EXACT) -> LongTerm:
    seconds = max(math.ceil(conditions.duration_s - 1e-9), 1)
    if problem.threat is not None:
        return _screened(problem, conditions, seconds, accuracy, monitor)
    even_s = np.linspace(0, seconds - 1, math.ceil(accuracy.even_times * max(seconds / _DAY_S, 1))).round()
    times_s = np.union1d(even_s, _around_changes_s(problem, seconds, accuracy, Part(monitor, STAGE, 0, 0.2)))
    pilot_s = np.linspace(0, seconds, _PILOT_TIMES, endpoint=False)
    guess = _lost(problem, conditions, pilot_s, _PILOT_GRAIN, Part(monitor, STAGE, 0.2, 0.2))[0].mean()
    grain = _grain(float(guess), len(times_s), accuracy)
    lost, anyway = _lost(problem, conditions, times_s, grain, Part(monitor, STAGE, 0.2, 0.8))
    if (finer := _grain(_mean(times_s, lost), len(times_s), accuracy)) < grain / 3:  # The guess was far off.
        grain = finer
        lost, anyway = _lost(problem, conditions, times_s, grain, Part(monitor, STAGE, 0.8, 0.8))
    allowed_s = accuracy.error * max(_mean(times_s, lost), _LEAST_UNAVAILABILITY) * seconds
    while True:
        gaps_s = np.diff(times_s)
        matters = np.abs(np.diff(lost)) * gaps_s > allowed_s
        if accuracy is EXACT:
            matters |= np.diff(anyway)
        split = np.flatnonzero(matters & (gaps_s > 1))
        if not len(split):
            return LongTerm(
                round(float(np.clip(1 - _mean(times_s, lost), 0, 1)), 12), _longest_run_s(times_s, anyway, seconds)
            )
        middles_s = times_s[split] + gaps_s[split] // 2
        more = _lost(problem, conditions, middles_s, grain, Part(monitor, STAGE, 0.8, 0.8))
        times_s = np.insert(times_s, split + 1, middles_s)
        lost, anyway = np.insert(lost, split + 1, more[0]), np.insert(anyway, split + 1, more[1])


def _screened(problem: Problem, conditions: Conditions, seconds: int, accuracy: Accuracy, monitor: Monitor) -> LongTerm:
    """Each screening sets marginal geometries just over the limit, so the probability jumps every minute.

    It is therefore found at even times. Flights start a second further apart than a point's epochs, so that they
    meet every phase of the station's screening.
    """
    assert problem.threat
    every_s = min(accuracy.screened_s + (len(problem.places) > 1), max(seconds // 100, 1))
    starts_s = np.arange(0.0, seconds, every_s)
    pilot_s = starts_s[:: math.ceil(len(starts_s) / _PILOT_TIMES)]
    guess = _lost(problem, conditions, pilot_s, _SCREENED_PILOT_GRAIN, Part(monitor, STAGE, 0, 0.1))[0].mean()
    screenings = math.ceil(seconds / max(every_s, problem.threat.step_s))
    grain = _grain(float(guess), screenings, accuracy._replace(error=accuracy.error * _SCREENED_LEEWAY))
    lost, anyway = _lost(problem, conditions, starts_s, grain, Part(monitor, STAGE, 0.1, 1))
    longest_s = _longest_run_s(starts_s, anyway, seconds)
    return LongTerm(round(float(np.clip(1 - lost.mean(), 0, 1)), 12), longest_s)


def _around_changes_s(problem: Problem, seconds: int, accuracy: Accuracy, monitor: Monitor) -> Floats:
    """Times on both sides of each change in the number of satellites, or in the verdict with none out."""
    at_keys = problem.at_keys()
    scanned_s = np.arange(0.0, seconds, accuracy.scan_s * min(len(problem.places), 2))
    signs = []
    for part in slices(len(scanned_s), _SCANNED_PER_PART // len(at_keys.places) + 1):
        solved = solve_flights(at_keys, scanned_s[part], monitor)
        counts = solved.satellites
        signs.append(np.column_stack([counts[:, 0], counts[:, -1], counts.min(axis=1), solved.status.any(axis=1)]))
    changes = np.flatnonzero(np.diff(np.concatenate(signs), axis=0).any(axis=1))
    return np.concatenate([scanned_s[changes], scanned_s[changes + 1]])


def _grain(unavailability: float, times: int, accuracy: Accuracy) -> float:
    """Thinning to a grain g over n times gives an unavailability U a standard error of at most √(U·g/n)."""
    allowed = 2 * accuracy.error * max(unavailability, _LEAST_UNAVAILABILITY)
    return times * allowed**2 / max(unavailability, _LEAST_UNAVAILABILITY / 50)


def _lost(
    problem: Problem, conditions: Conditions, starts_s: Floats, grain: float, monitor: Monitor
) -> tuple[Floats, Bools]:
    """For each start: the probability that it is unavailable, and whether it is with no random outage."""
    counts = conditions.tracks.in_service(starts_s)
    in_service: Ints = np.full((len(starts_s), 2), SLOTS)
    in_service[:, : counts.shape[1]] = np.maximum(counts, SLOTS)
    chances = Chances(_set_chances(conditions.probabilities, int(in_service.max())), grain)
    lost, anyway = np.empty(len(starts_s)), np.empty(len(starts_s), bool)

    def solve(part: slice) -> None:
        view, flight = new_view(problem.sky), new_flight(problem)
        lose_to_outages(
            problem,
            view,
            flight,
            new_screener(problem.threat),
            chances,
            starts_s[part],
            in_service[part],
            lost[part],
            anyway[part],
        )

    monitor.map(STAGE, solve, slices(len(starts_s), _STARTS_PER_CHUNK))
    return lost, anyway


@lru_cache(maxsize=16)
def _set_chances(probabilities: tuple[float, ...], most_in_service: int) -> Floats:
    table = np.zeros((most_in_service + 1, MAX_BITS + 1, len(probabilities)))
    for in_service in range(SLOTS, most_in_service + 1):
        for used in range(MAX_BITS + 1):
            # A flight can use more than are in service at its start, if one comes back during it.
            chances = set_probabilities(probabilities, max(in_service, used), used)
            table[in_service, used, : len(chances)] = chances
    return table


def _mean(times_s: Floats, values: Floats) -> float:
    """Over every whole second from the first time to the last, with straight lines between the times."""
    return float((np.trapezoid(values, times_s) + (values[0] + values[-1]) / 2) / (times_s[-1] - times_s[0] + 1))


def _longest_run_s(times_s: Floats, flags: Bools, span_s: float) -> float:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    edges_s = np.append(times_s, span_s)[edges]
    return float((edges_s[1::2] - edges_s[::2]).max(initial=0.0))
