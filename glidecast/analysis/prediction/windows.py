"""Verdicts at evenly spaced times, grouped into outage windows."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from glidecast.analysis.prediction.result import runs
from glidecast.runtime.arrays import Bools, Floats, Ints


class Window(NamedTuple):
    """A run of times with one verdict other than available. It ends at the next time that was judged."""

    start: datetime
    end: datetime
    code: int
    first: int  # The index of its first time.
    times: int

    @property
    def duration_s(self) -> float:
        return (self.end - self.start).total_seconds()


def outage_windows(codes: Ints | Bools, start: datetime, every_s: float, span_s: float | None = None) -> list[Window]:
    """Return the outages in `codes`, which has a status every `every_s` seconds from `start`, with 0 for available.

    No window ends more than `span_s` seconds after the start.
    """
    edges_s = np.minimum(np.arange(len(codes) + 1) * every_s, np.inf if span_s is None else span_s)
    return windows_between(codes, start, edges_s)


def windows_between(codes: Ints | Bools, start: datetime, edges_s: Floats) -> list[Window]:
    """Return the outages in `codes`. Each status holds from its own entry of `edges_s` to the next."""

    def time_at(index: int) -> datetime:
        return start + timedelta(seconds=float(edges_s[index]))

    return [
        Window(time_at(first), time_at(first + times), int(codes[first]), first, times) for first, times in runs(codes)
    ]


def joined(spans: Iterable[tuple[datetime, datetime]]) -> list[tuple[datetime, datetime]]:
    """Return the spans in order of time, with those that touch or overlap merged."""
    merged: list[tuple[datetime, datetime]] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        else:
            merged.append((start, end))
    return merged
