"""What the benchmarks share."""

import re
import subprocess
import sys
import time
from typing import NamedTuple

from tests.support import ROOT

_TIME_OR_RATIO = re.compile(r"\d[\d,]*(?:\.\d+)?(?= (?:ms|s|min|h|times)\b)")


class Row(NamedTuple):
    """One measure of one piece of work."""

    work: str
    measured: str
    baseline: str = ""

    def markdown(self):
        """Return the row of a table. Times and ratios keep two digits, because the machine's speed varies."""
        figures = (_TIME_OR_RATIO.sub(_two_digits, text) for text in (self.measured, self.baseline))
        return f"| {' | '.join((self.work, *figures))} |"


def _two_digits(number):
    if len(re.sub(r"\D", "", number[0]).lstrip("0")) <= 2:
        return number[0]
    rounded = float(f"{float(number[0].replace(',', '')):.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:#.2g}"


def best_s(work, repeats=5, clock=time.perf_counter, before=None):
    """The least time of several runs. `before` runs untimed ahead of each."""
    times_s = []
    for _ in range(repeats):
        if before:
            before()
        started_s = clock()
        work()
        times_s.append(clock() - started_s)
    return min(times_s)


def side_by_side_s(works, rounds, clock=time.perf_counter, before=None):
    """The least time of each of several works. They take turns, so that a machine whose speed drifts is fair to all."""
    times_s = [[best_s(work, 1, clock, before) for work in works] for _ in range(rounds)]
    return [min(column) for column in zip(*times_s, strict=True)]


def peak_memory_mb(code):
    """Of a new Python process that runs this code. Linux only."""
    report = "print(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')))"
    done = subprocess.run([sys.executable, "-c", f"{code}\n{report}"], capture_output=True, check=True, cwd=ROOT)
    return int(done.stdout.split()[-1]) * 1024 / 1e6
