"""What a forecast comes to: outage windows by approach and service type."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from glidecast.analysis.forecast.notam import draft_notam
from glidecast.geo.time_scales import format_utc
from glidecast.orbits.outages import SatelliteOutage
from glidecast.runtime.arrays import Ints
from glidecast.runtime.csv_export import write_csv
from glidecast.study.places import Approach

DEFAULT_HOURS = 72.0
MAX_HOURS = 366 * 24
MAX_EVERY_S = 60.0
CSV_COLUMNS = ("approach", "service", "start", "end", "duration_s", "status", "by_notice", "cause")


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
        return f"{self.approach.name}, GAST {self.service}" + " (fallback)" * self.fallback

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


@dataclass(frozen=True, eq=False)
class ForecastResult:
    start: datetime
    end: datetime
    every_s: float  # Between start times.
    lanes: tuple[Lane, ...]
    orbits: tuple[str, ...]  # The names of the sources.
    satellite_outages: tuple[SatelliteOutage, ...]  # By notice, within the span.
    warnings: list[str]

    @cached_property
    def outages(self) -> list[ForecastOutage]:
        """Of every lane, in order of time."""
        return sorted((outage for lane in self.lanes for outage in lane.outages), key=lambda outage: outage.start)

    @cached_property
    def draft_notam(self) -> str:
        return draft_notam(self)

    def summary(self) -> dict[str, Any]:
        return {
            "start": format_utc(self.start),
            "end": format_utc(self.end),
            "every_s": self.every_s,
            "orbits": list(self.orbits),
            "lanes": [lane.summary() for lane in self.lanes],
            "outages": [outage.summary() for outage in self.outages],
            "satellite_outages": [
                {
                    "satellite": one.satellite,
                    "start": format_utc(one.start),
                    "end": one.end and format_utc(one.end),
                    "source": one.source,
                }
                for one in self.satellite_outages
            ],
            "draft_notam": self.draft_notam,
            "warnings": list(self.warnings),
        }

    def write_csv(self, path: str | Path) -> None:
        summaries = (outage.summary() for outage in self.outages)
        write_csv(path, CSV_COLUMNS, ([summary[column] for column in CSV_COLUMNS] for summary in summaries))
