"""The outage windows of one approach with one service type."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from glidecast.geo.time_scales import format_utc
from glidecast.runtime.arrays import Ints
from glidecast.study.tables.places import Approach


class ForecastOutage(NamedTuple):
    """An approach begun from `start` up to `end` is not available somewhere along the part that is judged."""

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
    fallback: bool  # Whether this is the service type to which the study's own falls back.
    flight_s: float
    status_code: Ints  # A Status for each of the even start times.
    outages: tuple[ForecastOutage, ...]  # Their edges are found to the second.
    span_s: float

    @property
    def title(self) -> str:
        return f"{self.approach.name}, GAST {self.service}" + (" (fallback)" if self.fallback else "")

    @property
    def availability(self) -> float:
        """Return the share of the span's seconds from which a flight is available."""
        return max(1 - self.outage_s / self.span_s, 0.0)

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
