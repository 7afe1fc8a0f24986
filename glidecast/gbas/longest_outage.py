"""The longest outage of a day: with every satellite working, and with the one out that matters most."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.long_term import Conditions, fingerprint, in_the_long_term
from glidecast.gbas.starts import scan, scan_times_s
from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.caching import Cache
from glidecast.runtime.work import Monitor

# GPS's geometry repeats after this time, which is 23 h 56 min.
REPEAT_S = 86_160.0

_FOUND: Cache[LongestOutage] = Cache(500)


class LongestOutage(NamedTuple):
    """For a flight, an outage is a run of start times from which it is not available."""

    with_all_s: float
    with_one_out_s: float
    satellite: str | None  # The one whose loss gives `with_one_out_s`. None if no loss makes an outage longer.


def longest_outage(problem: Problem, conditions: Conditions, monitor: Monitor) -> LongestOutage:
    problem, seconds = in_the_long_term(problem), conditions.seconds

    def find() -> LongestOutage:
        starts = scan(problem, scan_times_s(problem, 0, seconds - 1), monitor, each_out=True)
        with_all_s = longest_run_s(starts.times_s, starts.lost, seconds)
        without_s = [longest_run_s(starts.times_s, lost, seconds) for lost in starts.lost_without.T]
        worst = int(np.argmax(without_s))
        if without_s[worst] <= with_all_s:
            return LongestOutage(with_all_s, with_all_s, None)
        return LongestOutage(with_all_s, without_s[worst], conditions.tracks.satellites[worst])

    return _FOUND.get(fingerprint(problem, seconds, conditions.tracks.satellites), find, monitor)


def longest_run_s(times_s: Floats, lost: Bools, span_s: float) -> float:
    """Return the length of the longest run, where each flag holds until the next time.

    In a span of a day or more, a run at the end goes on in the one at the start. What the span holds of it twice,
    because it is longer than the time after which the geometry repeats, is counted once.
    """
    edges_s = np.append(times_s, span_s)[np.flatnonzero(np.diff(lost, prepend=False, append=False))]
    lengths_s = edges_s[1::2] - edges_s[::2]
    if span_s >= REPEAT_S and len(lengths_s) > 1 and lost[0] and lost[-1]:
        lengths_s[-1] += max(lengths_s[0] - (span_s - REPEAT_S), 0.0)
    return float(lengths_s.max(initial=0.0))
