"""Spans of time in named lanes, such as the outages of each approach."""

from __future__ import annotations

import html
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QPainter

from glidecast.runtime.arrays import Floats
from ui import theme
from ui.plots.canvas import pen
from ui.plots.chart import Chart, PaneWide

_MIN_BAR_PX = 3
_MAX_NAME_PX = 230
_REACH_PX = 6
_LANE_PX = 24
_FRAME_PX = 78


class Kind(NamedTuple):
    """What a span stands for. Its height, a share of the lane's, tells it apart where colour does not."""

    name: str
    colour: QColor
    height: float = 0.8


class TimelineSpan(NamedTuple):
    lane: int
    start: datetime
    end: datetime
    kind: Kind


def add_legend_above(chart: Chart, pane: Any, columns: int) -> Any:
    """Add a legend above the pane, where it hides no data, and return it."""
    legend = chart.add_legend(pane, columns)
    legend.setParentItem(pane)
    legend.anchor((1, 0), (1, 0))
    pane.layout.setContentsMargins(1, 22, 1, 1)
    return legend


class _Bars(PaneWide):
    def __init__(self) -> None:
        super().__init__()
        self.lanes = 0
        self.kinds: list[Kind] = []
        self.spans: Floats = np.empty((0, 4))  # Lane, start, end, and the index of its kind.
        self.current: int | None = None

    def paint(self, painter: QPainter, *_: object) -> None:
        to_pixels, frame = self.in_pixels(painter)

        def bar(lane: float, left: float, right: float, height: float) -> QRectF:
            height_px = height * min(abs(to_pixels.m22()), 1.5 * _LANE_PX)
            top = lane * to_pixels.m22() + to_pixels.dy() - height_px / 2
            return QRectF(left, top, max(right - left, _MIN_BAR_PX), height_px)

        for lane in range(self.lanes):
            painter.fillRect(bar(lane, frame.left(), frame.right(), 0.8), theme.faded(theme.GREY, 0.13))
        spans = self.spans.copy()
        spans[:, 1:3] = (spans[:, 1:3] * to_pixels.m11() + to_pixels.dx()).clip(frame.left() - 9, frame.right() + 9)
        drawn = np.unique(spans.round(), axis=0).tolist()
        # Low bars go last, so that tall ones in the same pixels do not hide them.
        for lane, left, right, number in sorted(drawn, key=lambda span: -self.kinds[int(span[3])].height):
            kind = self.kinds[int(number)]
            painter.fillRect(bar(lane, left, right, kind.height), kind.colour)
        if self.current is not None:
            painter.setPen(pen(theme.ink(), 1.5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            lane, left, right, _kind = spans[self.current]
            painter.drawRect(bar(lane, left, right, 0.9).adjusted(-3, 0, 3, 0))


class Timeline(Chart):
    chosen = Signal(int)  # The index of a span that was clicked.

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.pane = self.add_pane("", "Time (UTC)", time_axis=True)
        self.pane.showGrid(x=True, y=False)
        self.pane.invertY(True)
        self.pane.setLimits(minXRange=60)
        self._legend = add_legend_above(self, self.pane, 6)
        self._bars = _Bars()
        self.pane.addItem(self._bars, ignoreBounds=True)
        self.scene().sigMouseClicked.connect(self._clicked)

    def show_spans(self, lanes: Sequence[str], spans: Sequence[TimelineSpan], start: datetime, end: datetime) -> None:
        """Show the spans in their lanes, and ask for the height that the lanes need."""
        kinds = {span.kind.name: span.kind for span in spans}
        numbers = {name: number for number, name in enumerate(kinds)}
        bars = self._bars
        bars.lanes, bars.kinds, bars.current = len(lanes), list(kinds.values()), None
        rows = [(span.lane, span.start.timestamp(), span.end.timestamp(), numbers[span.kind.name]) for span in spans]
        bars.spans = np.reshape(rows, (-1, 4))
        bars.update()
        self._legend.clear()
        for kind in bars.kinds:
            sample = pg.BarGraphItem(x=[], height=[], width=1, brush=QBrush(kind.colour), pen=pg.mkPen(None))
            self._legend.addItem(sample, html.escape(kind.name))
        metrics = QFontMetrics(theme.font(0.9))
        names = [metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, _MAX_NAME_PX) for name in lanes]
        axis = self.pane.getAxis("left")
        axis.setTicks([list(enumerate(names))])
        axis.setWidth(max(map(metrics.horizontalAdvance, names), default=0) + 16)
        self.pane.setYRange(-0.5, len(lanes) - 0.5, padding=0)
        self.pane.setLabel("bottom", f"Time (UTC), from {start:%Y-%m-%d %H:%M}")
        self.set_x_range(start.timestamp(), end.timestamp())
        self.setMinimumHeight(_FRAME_PX + _LANE_PX * len(lanes))

    def show_current(self, index: int | None) -> None:
        """Outline the span with this index. A zoomed view moves to show it."""
        self._bars.current = index
        self._bars.update()
        if index is not None:
            (low, high), (start, end) = self.pane.viewRange()[0], self._bars.spans[index, 1:3]
            if end < low or start > high:
                self.pane.setXRange(start - (high - low) / 2, start + (high - low) / 2, padding=0)

    def _clicked(self, event: Any) -> None:
        box, spans = self.pane.getViewBox(), self._bars.spans
        if event.button() != Qt.MouseButton.LeftButton or not len(spans):
            return
        at = box.mapSceneToView(event.scenePos())
        away_px = np.maximum(spans[:, 1] - at.x(), at.x() - spans[:, 2]) / box.viewPixelSize()[0]
        away_px[spans[:, 0] != round(at.y())] = np.inf
        if away_px.min() <= _REACH_PX:
            self.chosen.emit(int(away_px.argmin()))
