"""What a forecast comes to: outage windows by approach and service type."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

from glidecast.analysis.forecast.lanes import ForecastOutage, Lane
from glidecast.analysis.forecast.notam import ForecastSpan, draft_notam
from glidecast.geo.time_scales import format_utc
from glidecast.orbits.outages import SatelliteOutage
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, warnings_summary

DEFAULT_HOURS = 72.0
MAX_HOURS = 366 * 24
MAX_EVERY_S = 60.0
CSV_COLUMNS = ("approach", "service", "start", "end", "duration_s", "status", "by_notice", "cause")


@dataclass(frozen=True, eq=False)
class ForecastResult(Warned):
    """What forecast returns. Times are in UTC.

    - `outages`: in order of time, each with `approach`, `service`, `start`, `end`, `status`, `by_notice` and `cause`.
    - `lanes`: one for each approach and service type, with its `availability` and `outage_s`.
    - `start`, `end`, `every_s`: the start times judged; `orbits`: the sources' names; `satellite_outages`: those by
      notice.
    - `draft_notam`: text for a NOTAM office to check.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts.
    - `summary()`: the command's JSON, as a dict; `write_csv(path)`: its table.
    """

    start: datetime
    end: datetime
    every_s: float  # Between start times.
    lanes: tuple[Lane, ...]
    orbits: tuple[str, ...]  # The names of the sources.
    satellite_outages: tuple[SatelliteOutage, ...]  # By notice, within the span.
    warnings: list[Doubt]

    @cached_property
    def outages(self) -> list[ForecastOutage]:
        """The outages of every approach and service type, in order of time."""
        return sorted((outage for lane in self.lanes for outage in lane.outages), key=lambda outage: outage.start)

    @cached_property
    def draft_notam(self) -> str:
        return draft_notam(self.lanes, ForecastSpan(self.start, self.end), self.orbits, self.warnings)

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
                    "satellite": outage.satellite,
                    "start": format_utc(outage.start),
                    "end": outage.end and format_utc(outage.end),
                    "source": outage.source,
                }
                for outage in self.satellite_outages
            ],
            "draft_notam": self.draft_notam,
            **warnings_summary(self.warnings),
        }

    def write_csv(self, path: str | Path) -> None:
        summaries = (outage.summary() for outage in self.outages)
        write_csv(path, CSV_COLUMNS, ([summary[column] for column in CSV_COLUMNS] for summary in summaries))
