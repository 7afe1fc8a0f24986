"""The longest outage in a day, both with every satellite working and with the most important satellite out."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.long_term import Conditions, fingerprint, in_the_long_term
from glidecast.gbas.starts import scan, scan_times_s
from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.caching import Cache
from glidecast.runtime.runs import true_runs
from glidecast.runtime.work import Monitor

# GPS's geometry repeats after this time, which is 23 h 56 min.
REPEAT_S = 86_160.0
# An outage is followed this far past the end of a span. The last piece of the orbits holds that long.
_FOLLOWED_S = 600.0

_FOUND: Cache[LongestOutage] = Cache(500)


class LongestOutage(NamedTuple):
    """The lengths of the longest outages. For a flight, an outage is a run of start times that are not available."""

    with_all_s: float
    with_one_out_s: float
    satellite: str | None  # The one whose loss gives `with_one_out_s`. None if no loss makes an outage longer.


def longest_outage(problem: Problem, conditions: Conditions, monitor: Monitor) -> LongestOutage:
    """Return the longest outages in the span. Results are kept, so a repeated question costs nothing."""
    problem, seconds = in_the_long_term(problem), conditions.seconds

    def find() -> LongestOutage:
        last_s = seconds - 1 + (_FOLLOWED_S if seconds >= REPEAT_S else 0)
        starts = scan(problem, scan_times_s(problem, 0, last_s), monitor, each_out=True)
        with_all_s = longest_run_s(starts.times_s, starts.lost, seconds)
        without_s = [longest_run_s(starts.times_s, lost, seconds) for lost in starts.lost_without.T]
        worst = int(np.argmax(without_s))
        if without_s[worst] <= with_all_s:
            return LongestOutage(with_all_s, with_all_s, None)
        return LongestOutage(with_all_s, without_s[worst], conditions.tracks.satellites[worst])

    return _FOUND.get(fingerprint(problem, seconds, conditions.tracks.satellites), find, monitor)


def longest_run_s(times_s: Floats, lost: Bools, span_s: float) -> float:
    """Return the length in seconds of the longest run of lost times that begins within the span.

    Each flag holds until the next time. In a span of a day or more, the times go on a little past its end, so that a
    run there is seen whole. A run that outlasts the times continues in the run at the start of the span, because the
    geometry repeats.
    """
    firsts_s, ends_s = np.append(times_s, times_s[-1] + 1)[true_runs(lost).T]
    if span_s >= REPEAT_S and len(firsts_s) > 1 and lost[0] and lost[-1]:
        ends_s[-1] = max(ends_s[-1], REPEAT_S + ends_s[0])
    return min(float((ends_s - firsts_s)[firsts_s < span_s].max(initial=0.0)), span_s)
