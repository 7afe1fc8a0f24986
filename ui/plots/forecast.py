"""A forecast as a timeline, with a lane for each approach and for each satellite that is out of service."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QResizeEvent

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
_WRAPPED = Qt.TextFlag.TextWordWrap
_MARGIN_PX = 6
_NARROWEST_PX = 660


class ForecastTimeline(Timeline):
    """Its heading is drawn into the chart, so that an exported picture names the airport and any invalidity."""

    def __init__(self) -> None:
        self.heading, self._is_invalid = "", False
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
        self.heading = f"{result.airport}: predicted GBAS outages. {result.invalidity}".strip()
        self._is_invalid = bool(result.invalidity)
        self.setMinimumHeight(self.minimumHeight() + self._heading_frame(_NARROWEST_PX).height())
        self._make_room()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.heading:
            self._make_room()

    def drawForeground(self, painter: QPainter, _: QRectF) -> None:
        painter.setFont(theme.font(0.9))
        painter.setPen(theme.RED if self._is_invalid else theme.ink())
        painter.drawText(self._heading_frame(self.width()), _WRAPPED, self.heading)

    def _heading_frame(self, width_px: int) -> QRect:
        frame = QRect(_MARGIN_PX, 2, width_px - 2 * _MARGIN_PX, 0)
        frame.setHeight(QFontMetrics(theme.font(0.9)).boundingRect(frame, _WRAPPED, self.heading).height() + 2)
        return frame

    def _make_room(self) -> None:
        self.ci.setContentsMargins(2, 4 + self._heading_frame(self.width()).height(), 10, 2)
        self.viewport().update()
