"""A forecast as a timeline, with a lane for each approach and for each satellite that is out of service."""

from __future__ import annotations

from typing import TYPE_CHECKING

from glidecast.gbas.status import Status
from ui import theme
from ui.plots.timeline import Kind, Timeline, TimelineSpan

if TYPE_CHECKING:
    from glidecast import ForecastResult

_KINDS = {
    status.key: Kind(status.phrase, colour, height)
    for status, colour, height in (
        (Status.TOO_FEW, theme.PURPLE, 1.0),
        (Status.OVER_LIMIT, theme.RED, 0.8),
        (Status.UNSAFE, theme.SKY, 0.68),
        (Status.FALLBACK, theme.BLUE, 0.55),
        (Status.TOO_CRITICAL, theme.ORANGE, 0.35),
    )
}
_SATELLITE_OUT = Kind("satellite out of service", theme.GREY, 0.45)


class ForecastTimeline(Timeline):
    def __init__(self) -> None:
        super().__init__("Outage forecast")

    def show_forecast(self, result: ForecastResult) -> None:
        """Show the outages of the approaches, and after them those of the satellites."""
        lanes = {(lane.approach.name, lane.service): number for number, lane in enumerate(result.lanes)}
        spans = [
            TimelineSpan(lanes[outage.approach, outage.service], outage.start, outage.end, _KINDS[outage.status])
            for outage in result.outages
        ]
        satellites = sorted({outage.satellite for outage in result.satellite_outages})
        for outage in result.satellite_outages:
            lane = len(lanes) + satellites.index(outage.satellite)
            spans.append(TimelineSpan(lane, outage.start, outage.end or result.end, _SATELLITE_OUT))
        titles = [*(lane.title for lane in result.lanes), *(f"Satellite {name}" for name in satellites)]
        self.show_spans(titles, spans, result.start, result.end)
