"""A day of repeated approaches, one bar each. Its height is the worst level as a share of the limit."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter

from glidecast.runtime.arrays import Floats
from models.rows import tool_tip
from ui import theme
from ui.plots.canvas import Canvas, pen

if TYPE_CHECKING:
    from glidecast.analysis.prediction.approach import RepeatedResult

_LEFT_PX, _RIGHT_PX, _TOP_PX = 50, 10, 3


class ApproachStrip(Canvas):
    chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__("Repeated approaches")
        self.current, self._axis = 0, "V"
        self._result: RepeatedResult | None = None
        self._shares: Floats = np.empty(0)
        self.setFixedHeight(3 * self.fontMetrics().height() + 3)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip(
            tool_tip(
                "Each bar is one flight. Its height is the flight's worst protection level, as a share of the alert "
                "limit. A full bar with a cross is a lost flight. Click a bar, or use the arrow keys."
            )
        )

    def show_result(self, result: RepeatedResult, lateral: bool) -> None:
        self._result, self._axis = result, "L" if lateral else "V"
        self._shares = np.where(result.approach_available, result.share_of_limit(lateral).max(axis=1), np.inf)
        self.update()

    def show_current(self, index: int) -> None:
        if index != self.current:
            self.current = index
            self.update()

    def x_of(self, index: float) -> float:
        return _LEFT_PX + (index + 0.5) * (self.width() - _LEFT_PX - _RIGHT_PX) / max(len(self._shares), 1)

    def draw(self, painter: QPainter) -> None:
        if self._result is None:
            return
        text_px = painter.fontMetrics().height()
        frame = QRectF(_LEFT_PX, _TOP_PX, self.width() - _LEFT_PX - _RIGHT_PX, self.height() - _TOP_PX - text_px - 1)
        painter.fillRect(frame, theme.faded(theme.GREY, 0.13))
        bars = min(len(self._shares), int(frame.width()))
        worst = np.maximum.reduceat(self._shares, np.linspace(0, len(self._shares), bars, endpoint=False).astype(int))
        width = frame.width() / bars
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.faded(theme.BLUE, 0.75))
        gap = 1 if width > 5 else 0
        painter.drawRects(
            [
                QRectF(frame.left() + bar * width, frame.bottom(), width - gap, -share * frame.height()).normalized()
                for bar, share in enumerate(worst.tolist())
                if share <= 1
            ]
        )
        last_cross = -99.0
        for bar in np.flatnonzero(worst > 1).tolist():
            painter.fillRect(
                QRectF(frame.left() + bar * width, frame.top(), max(width - gap, 2), frame.height()), theme.RED
            )
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(theme.ink())
        for x in (frame.left() + (np.flatnonzero(worst > 1) + 0.5) * width).tolist():
            if x - last_cross > 12:
                painter.drawText(QRectF(x - 8, frame.top() - 2, 16, text_px), Qt.AlignmentFlag.AlignCenter, "×")
                last_cross = x
        self._draw_axis(painter, frame, self._result)
        x = self.x_of(self.current)
        painter.setPen(pen(theme.ORANGE, 2))
        painter.drawLine(QPointF(x, 0), QPointF(x, frame.bottom() + 3))

    def _draw_axis(self, painter: QPainter, frame: QRectF, result: RepeatedResult) -> None:
        right = Qt.AlignmentFlag.AlignRight
        painter.drawText(QRectF(0, 0, _LEFT_PX - 5, frame.bottom()), right, f"{self._axis}PL, %\nof {self._axis}AL")
        painter.drawText(QRectF(0, frame.bottom(), _LEFT_PX - 5, 20), right, "UTC")
        span_s = float(result.edges_s[-1])
        steps_s = (60, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400, 5 * 86_400, 30 * 86_400)
        step_s = next((step for step in steps_s if step / span_s * frame.width() > 60), 90 * 86_400)
        for elapsed_s in np.arange(-result.start.timestamp() % step_s, span_s, step_s).tolist():
            x, time = frame.left() + elapsed_s / span_s * frame.width(), result.scene.constellation.time_at(elapsed_s)
            painter.drawLine(QPointF(x, frame.bottom()), QPointF(x, frame.bottom() + 4))
            if x < frame.right() - 30:
                text = f"{time:%H:%M}" if time.hour or time.minute else f"{time:%b %d}"
                painter.drawText(QRectF(x + 3, frame.bottom(), 60, 20), text)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton and len(self._shares):
            distance_px = np.abs(self.x_of(np.arange(len(self._shares))) - event.position().x())  # type: ignore[arg-type]
            # A lone unavailable approach is a pixel wide, so it draws the click to itself.
            self.chosen.emit(int((distance_px - 3 * np.isinf(self._shares)).argmin()))

    mouseMoveEvent = mousePressEvent

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Left.value: -1, Qt.Key.Key_Right.value: 1}.get(event.key(), 0)
        if step and 0 <= self.current + step < len(self._shares):
            self.chosen.emit(self.current + step)
        else:
            super().keyPressEvent(event)
