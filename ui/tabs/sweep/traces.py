"""The rows of a sweep side by side: each one's VPL through the span, all on the same scales."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter

from glidecast.analysis.prediction.result import runs
from ui import theme
from ui.plots.canvas import Canvas, pen, polygon

if TYPE_CHECKING:
    from glidecast.analysis.sweeps.result import SweepResult, SweepRow

_PER_PAGE = 8
_LEFT_PX, _GAP_PX = 46, 10
# A level may be thousands of metres; the axis stops at this multiple of the limit.
_TOP_OVER_LIMIT = 3.0
_Align = Qt.AlignmentFlag


def _ticks(top: float, most: float) -> list[float]:
    """Return at most `most` round tick values from 0 to `top`."""
    least = top / max(most, 1.5)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * times for times in (1, 2, 5, 10) if power * times >= least)
    return [step * index for index in range(math.floor(top / step + 1e-9) + 1)]


class Traces(Canvas):
    """Small plots of each row's VPL. If there are many rows, it shows the page that holds the current one."""

    chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__("Scenarios side by side")
        self.current = 0
        self._rows: Sequence[SweepRow] = ()
        self.names: list[str] = []
        self._top_m = self._span_h = 1.0
        self.setMinimumSize(260, 150)

    def show_result(self, result: SweepResult) -> None:
        self._rows = rows = result.rows
        self.names = ["; ".join(result.texts_of(row)) for row in rows]
        limit_m = max(row.val_m for row in rows)
        self._top_m = 1.08 * min(max(limit_m, *(row.vpl_m.max or 0.0 for row in rows)), _TOP_OVER_LIMIT * limit_m)
        self._span_h = max(row.trace.edges_s[-1] for row in rows) / 3600
        self.show_current(0)

    def show_current(self, index: int) -> None:
        self.current = index
        self.update()

    def frames(self) -> dict[int, QRectF]:
        """Return the frame of each plot that is shown, by the index of its row."""
        first, line_px = self.current // _PER_PAGE * _PER_PAGE, self.fontMetrics().height()
        count = min(len(self._rows), _PER_PAGE)
        down = 1 if count < 4 else 2
        across = math.ceil(count / down)
        width, height = (self.width() - _LEFT_PX) / max(across, 1), (self.height() - 2 * line_px - 6) / down
        return {
            index: QRectF(
                _LEFT_PX + (index - first) % across * width, (index - first) // across * height + line_px + 4,
                width - _GAP_PX, height - line_px - 4,
            )
            for index in range(first, min(first + count, len(self._rows)))
        }  # fmt: skip

    def draw(self, painter: QPainter) -> None:
        frames, line_px = self.frames(), painter.fontMetrics().height()
        if not frames:
            return
        lefts_below = {(frame.left(), frame.top()) for frame in frames.values()}
        for index, frame in frames.items():
            lowest = not any(left == frame.left() and top > frame.top() for left, top in lefts_below)
            self._draw_axes(painter, frame, lowest)
            self._draw_row(painter, frame, index)
        painter.setPen(theme.ink())
        foot = QRectF(_LEFT_PX, self.height() - line_px - 2, self.width() - _LEFT_PX - _GAP_PX, line_px)
        page = (
            f" · rows {min(frames) + 1} to {max(frames) + 1} of {len(self._rows):,}"
            if len(self._rows) > _PER_PAGE
            else ""
        )
        painter.drawText(foot, _Align.AlignLeft, f"Time from the start (h){page}")
        painter.save()
        painter.rotate(-90)
        painter.drawText(QRectF(-foot.top(), 1, foot.top(), line_px), _Align.AlignCenter, "VPL (m)")
        painter.restore()
        self._draw_key(painter, foot)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for index, frame in self.frames().items():
            if event.button() == Qt.MouseButton.LeftButton and frame.adjusted(0, -18, 0, 0).contains(event.position()):
                self.chosen.emit(index)

    def _draw_axes(self, painter: QPainter, frame: QRectF, lowest: bool) -> None:
        grid = pen(theme.faded(theme.GREY, 0.25))
        for level_m in _ticks(self._top_m, frame.height() / 26):
            y = frame.bottom() - level_m / self._top_m * frame.height()
            painter.setPen(grid)
            painter.drawLine(QLineF(frame.left(), y, frame.right(), y))
            painter.setPen(theme.ink())
            if frame.left() == _LEFT_PX:
                box = QRectF(0, y - 10, _LEFT_PX - 4, 20)
                painter.drawText(box, _Align.AlignRight | _Align.AlignVCenter, f"{level_m:g}")
        for hours in _ticks(self._span_h, frame.width() / 34):
            x = frame.left() + hours / self._span_h * frame.width()
            painter.setPen(grid)
            painter.drawLine(QLineF(x, frame.top(), x, frame.bottom()))
            painter.setPen(theme.ink())
            if lowest and x < frame.right() - 12:
                painter.drawText(QRectF(x - 25, frame.bottom() + 1, 50, 20), _Align.AlignHCenter, f"{hours:g}")

    def _draw_row(self, painter: QPainter, frame: QRectF, index: int) -> None:
        row, name = self._rows[index], self.names[index]
        metrics, trace = painter.fontMetrics(), row.trace
        head = QRectF(frame.left(), frame.top() - metrics.height() - 1, frame.width(), metrics.height())
        painter.setPen(theme.ink())
        painter.drawText(head, metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, int(frame.width())))
        painter.setPen(pen(theme.ORANGE, 2) if index == self.current else pen(theme.faint_ink()))
        painter.drawRect(frame)

        x = frame.left() + trace.edges_s / 3600 / self._span_h * frame.width()
        y = frame.bottom() - np.minimum(trace.vpl_m / self._top_m, 2.0) * frame.height()
        painter.save()
        painter.setClipRect(frame)
        for first, count in runs(trace.out):
            band = QRectF(x[first], frame.top(), max(x[first + count] - x[first], 2), frame.height())
            painter.fillRect(band, theme.faded(theme.RED, 0.45))
        painter.setPen(pen(theme.BLUE))
        for first, count in runs(np.isfinite(y)):
            painter.drawPolyline(
                polygon(x[first : first + count + 1].repeat(2)[1:-1], y[first : first + count].repeat(2))
            )
        limit_y = frame.bottom() - row.val_m / self._top_m * frame.height()
        painter.setPen(pen(theme.RED, 1.5, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(x[0], limit_y, x[-1], limit_y))
        painter.restore()

    def _draw_key(self, painter: QPainter, foot: QRectF) -> None:
        x, y, metrics = foot.right(), foot.center().y(), painter.fontMetrics()
        for name, sample in (
            ("outage", pen(theme.faded(theme.RED, 0.45), 9)),
            ("VAL", pen(theme.RED, 1.5, Qt.PenStyle.DashLine)),
            ("VPL", pen(theme.BLUE, 1.5)),
        ):
            x -= metrics.horizontalAdvance(name)
            painter.setPen(theme.ink())
            painter.drawText(QPointF(x, foot.top() + metrics.ascent()), name)
            painter.setPen(sample)
            painter.drawLine(QLineF(x - 22, y, x - 4, y))
            x -= 34
