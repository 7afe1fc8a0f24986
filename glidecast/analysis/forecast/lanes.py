"""The outage windows of one approach with one service type."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from glidecast.geo.time_scales import format_utc
from glidecast.runtime.arrays import Ints
from glidecast.study.places import Approach


class ForecastOutage(NamedTuple):
    """An approach begun from `start` up to `end` is not available somewhere along its path."""

    approach: str
    service: str
    start: datetime
    end: datetime
    status: str
    by_notice: bool  # Some of it would be available but for a satellite that is out by notice.
    cause: str

    @property
    def duration_s(self) -> float:
        return (self.end - self.start).total_seconds()

    def summary(self) -> dict[str, Any]:
        times = {"start": format_utc(self.start), "end": format_utc(self.end), "duration_s": self.duration_s}
        return {**self._asdict(), **times}


@dataclass(frozen=True, eq=False)
class Lane:
    """One approach with one service type."""

    approach: Approach
    service: str
    fallback: bool  # Whether this is the GAST C to which a study's GAST D falls back.
    flight_s: float
    status_code: Ints  # A Status for each start time.
    outages: tuple[ForecastOutage, ...]

    @property
    def title(self) -> str:
        return f"{self.approach.name}, GAST {self.service}" + (" (fallback)" if self.fallback else "")

    @property
    def availability(self) -> float:
        """The share of start times from which the whole path is available."""
        return 1 - int(np.count_nonzero(self.status_code)) / len(self.status_code)

    @property
    def outage_s(self) -> float:
        return sum((outage.duration_s for outage in self.outages), 0.0)

    def summary(self) -> dict[str, Any]:
        return {
            "approach": self.approach.name,
            **{name: getattr(self, name) for name in ("service", "fallback", "flight_s", "availability", "outage_s")},
            "start_times": len(self.status_code),
            "windows": len(self.outages),
        }
