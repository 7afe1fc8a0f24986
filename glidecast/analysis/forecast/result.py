"""What a forecast comes to: outage windows by approach and service type."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from glidecast.analysis.forecast.lanes import ForecastOutage, Lane
from glidecast.analysis.forecast.notam import ForecastSpan, draft_notam
from glidecast.geo.time_scales import DAY_S, format_utc
from glidecast.orbits.outages import SatelliteOutage
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, warnings_summary
from glidecast.study.schema import Study

DEFAULT_HOURS = 72.0
MAX_HOURS = 366 * 24
MAX_EVERY_S = 60.0
CSV_COLUMNS = ("approach", "service", "start", "end", "duration_s", "status", "by_notice", "cause")


class DatedOrbits(NamedTuple):
    name: str
    epoch: datetime | None  # A nominal constellation has none.


@dataclass(frozen=True, eq=False)
class ForecastResult(Warned):
    """What forecast returns. Times are in UTC.

    - `outages`: in order of time, each with `approach`, `service`, `start`, `end`, `status`, `by_notice` and `cause`.
    - `lanes`: one for each approach and service type, with its `availability` and `outage_s`.
    - `start`, `end`, `every_s`: the start times judged; `orbits`: the sources' names; `satellite_outages`: those by
      notice.
    - `airport`: its name. `invalidity`: the warnings that make the forecast invalid, as one text, or "".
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
    dated_orbits: tuple[DatedOrbits, ...] = ()
    airport: str = ""
    fir: str | None = None  # The flight information region, for the draft NOTAM.

    def named_for(self, study: Study) -> ForecastResult:
        """Return the forecast with the study's name and FIR, which can change without making it out of date."""
        codes = dict.fromkeys(lane.approach.airport for lane in self.lanes if lane.approach.airport)
        airport = study.name or ", ".join(codes) or "Unnamed airport"
        return replace(self, airport=airport, fir=study.report.fir)

    @property
    def invalidity(self) -> str:
        invalidating = [warning for warning in self.warnings if warning.voids]
        return " ".join(["This forecast cannot be relied on.", *invalidating]) if invalidating else ""

    @property
    def is_past(self) -> bool:
        """Whether the whole span is over, so that the forecast says nothing about the coming days."""
        return self.end <= datetime.now(UTC)

    @property
    def applied_notices(self) -> list[str]:
        """A sentence for each satellite outage that was counted, with the notice that announced it."""
        return [
            f"{outage.satellite} is out from {outage.start:%Y-%m-%d %H:%M} UTC until "
            + (f"{outage.end:%Y-%m-%d %H:%M} UTC" if outage.end else "further notice")
            + f" ({outage.source})."
            for outage in self.satellite_outages
        ]

    @property
    def orbit_ages(self) -> list[str]:
        """A sentence for each source of orbits, with its age at the start and at the end of the span."""
        sentences = []
        for name, epoch in self.dated_orbits:
            if epoch is None:
                sentences.append(f"{name} is a nominal constellation, and not the real sky.")
                continue
            first, last = ((time - epoch).total_seconds() / DAY_S for time in (self.start, self.end))
            age = f"{first:.1f} days old at the start of the forecast, and {last:.1f} days old at its end"
            if first < -0.05:
                age = f"{-first:.1f} days later than the start of the forecast"
            sentences.append(f"{name} is dated {epoch:%Y-%m-%d %H:%M} UTC. It is {age.replace('-0.0', '0.0')}.")
        return sentences

    @cached_property
    def outages(self) -> list[ForecastOutage]:
        """The outages of every approach and service type, in order of time."""
        return sorted((outage for lane in self.lanes for outage in lane.outages), key=lambda outage: outage.start)

    @cached_property
    def draft_notam(self) -> str:
        span = f"from {self.start:%Y-%m-%d %H:%M} to {self.end:%Y-%m-%d %H:%M} UTC"
        remarks = [
            f"Predicted for {self.airport} {span}." + " That span has already passed." * self.is_past,
            *(f"Orbits: {age}" for age in self.orbit_ages),
            *(f"Notice applied: {notice}" for notice in self.applied_notices or ["none."]),
            *(f"Warning: {warning}" for warning in self.warnings),
        ]
        return draft_notam(self.lanes, ForecastSpan(self.start, self.end), remarks, self.fir, not self.invalidity)

    def summary(self) -> dict[str, Any]:
        return {
            "airport": self.airport,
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
        """Write a row for each outage. An invalid forecast that has none gets one row that holds only its warning."""
        rows = [[summary[column] for column in CSV_COLUMNS] for summary in map(ForecastOutage.summary, self.outages)]
        if self.invalidity and not rows:
            rows = [[None] * len(CSV_COLUMNS)]
        write_csv(path, (*CSV_COLUMNS, "airport", "warning"), ([*row, self.airport, self.invalidity] for row in rows))
