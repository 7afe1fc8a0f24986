"""The chapter on the outages of the coming days."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta

import glidecast
from glidecast.analysis.forecast.result import DEFAULT_HOURS
from glidecast.orbits.built_in import BUILT_IN_NAMES, GPS_FLOWN
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.constellation import load_sources, require_forecastable
from glidecast.study.schema import Study
from services.analyses import FORECAST
from ui import wording
from ui.plots.forecast import ForecastTimeline
from ui.report import figures
from ui.report.blocks import Block, Figure, Text, listing
from ui.report.chapter import Chapter, OtherAvailability, Request
from ui.wording.forecast import forecast_outcome


class ForecastChapter(Chapter):
    order, cost = 80, 3.0

    def __init__(self, request: Request, monitor: Monitor) -> None:
        result = request.results.get(FORECAST) or glidecast.forecast(request.study, monitor=monitor)
        self.result: glidecast.ForecastResult = result.named_for(request.study)
        self._segment = request.study.requirement.segment

    @staticmethod
    def is_usual(study: Study, study_text: str) -> bool:
        """A forecast is usual only if it is of the real sky, and its days have not passed."""
        sources = study.orbits.sources
        has_real_orbits = GPS_FLOWN not in sources and any(name not in BUILT_IN_NAMES for name in sources)
        if not (has_real_orbits and study.approaches and study.station.placed):
            return False
        try:
            start = load_sources(study.orbits, study.time.start)[1]
        except InputError:  # The verdict says what is wrong with the orbits.
            return False
        return start + timedelta(hours=DEFAULT_HOURS) > datetime.now(UTC)

    @staticmethod
    def hindrance(study: Study) -> Doubt | None:
        try:
            require_forecastable(study.orbits)
        except InputError as error:
            return Doubt(Code.INPUT_LEFT_OUT, f"The forecast is left out. {error.problem}.")
        return None

    def summary(self) -> str:
        return f"Forecast: {forecast_outcome(self.result)}"

    def availabilities(self) -> Sequence[OtherAvailability]:
        result = self.result
        figure = "invalid" if result.invalidity else wording.percent(min(lane.availability for lane in result.lanes))
        meaning = (
            f"The share of start times from {result.start:%Y-%m-%d} to {result.end:%Y-%m-%d} at which the approach is "
            "available. Only announced satellite outages count, so it holds for those days alone."
        )
        return [OtherAvailability("Forecast", figure, meaning, needs_valid_verdict=False)]

    def warnings(self) -> Sequence[tuple[str, Doubt]]:
        return [("Forecast", warning) for warning in self.result.warnings]

    def blocks(self) -> Iterator[Block]:
        result, segment = self.result, self._segment
        yield Text("Forecast", "heading")
        yield Text(
            f"{forecast_outcome(result)} As in the verdict, each approach is judged along "
            f"{'its final segment' if segment == 'final' else 'all its legs'}. The start and the end of an outage are "
            "found to the second."
        )
        timeline = ForecastTimeline()
        timeline.show_forecast(result)
        yield Figure(
            [figures.sized(timeline, min(timeline.minimumHeight() + 20, 700))],
            "The timeline shows the outages of each approach and service type.",
        )
        rows = [
            (
                f"{outage.approach}, GAST {outage.service}",
                wording.clock(outage.start),
                wording.duration(outage.duration_s),
                outage.cause,
            )
            for outage in result.outages
        ]
        yield from listing(
            [("Approach", "From (UTC)", "Duration", "Cause"), *rows],
            len(rows),
            "No outage was found in that span.",
            "The outages of the forecast",
        )
