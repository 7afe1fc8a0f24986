"""The sky as a disc, north up and east right: what every sky plot draws on."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

from glidecast.runtime.arrays import Floats
from ui import theme
from ui.plots.canvas import Canvas, pen, polygon


def text_box(painter: QPainter, start: QPointF, text: str) -> QRectF:
    return QRectF(painter.fontMetrics().tightBoundingRect(text)).translated(start)


class PolarPlot(Canvas):
    @property
    def legend_lines(self) -> int:
        """Return how many lines of text the legend needs under the disc."""
        return 1

    def circle(self) -> tuple[QPointF, float]:
        line_px = self.fontMetrics().height()
        height_px = self.height() - line_px * self.legend_lines - 4
        return QPointF(self.width() / 2, height_px / 2), max(min(self.width(), height_px) / 2 - self._rim_px(), 10)

    def _rim_px(self) -> int:
        """Return the room in pixels that the compass's letters need around the disc."""
        return max(self.fontMetrics().height(), self.fontMetrics().horizontalAdvance("W") + 4)

    def point_of(self, azimuth_deg: float, elevation_deg: float) -> QPointF:
        centre, radius_px = self.circle()
        out_px, azimuth = radius_px * (1 - max(elevation_deg, 0) / 90), math.radians(azimuth_deg)
        return centre + QPointF(out_px * math.sin(azimuth), -out_px * math.cos(azimuth))

    def xy(self, azimuth_deg: Floats, elevation_deg: Floats) -> tuple[Floats, Floats]:
        centre, radius_px = self.circle()
        out_px, azimuth = radius_px * (1 - elevation_deg.clip(0, 90) / 90), np.radians(azimuth_deg)
        return centre.x() + out_px * np.sin(azimuth), centre.y() - out_px * np.cos(azimuth)

    def draw_horizon(self, painter: QPainter, elevation_deg: Floats, colour: QColor, style: Qt.PenStyle) -> None:
        """Draw a horizon, which is given at even azimuths from north, and shade it down to the rim."""
        centre, radius_px = self.circle()
        highest_deg = elevation_deg.reshape(360, -1).max(axis=1)
        outline = polygon(*self.xy(np.arange(361.0), np.append(highest_deg, highest_deg[0])))
        hidden = QPainterPath()
        hidden.addEllipse(centre, radius_px, radius_px)
        hidden.addPolygon(outline)
        painter.fillPath(hidden, theme.faded(colour, 0.13 if style == Qt.PenStyle.DashLine else 0.45))
        painter.setPen(pen(colour, 1.0, style))
        painter.drawPolyline(outline)

    def draw_grid(
        self, painter: QPainter, dotted_deg: float, right: str, left: str = "", taken: Sequence[QRectF] = ()
    ) -> None:
        """Draw the rings, a dotted ring such as the mask, and a text in each top corner.

        A ring's label is left out where it would lie in one of the `taken` boxes.
        """
        centre, radius_px = self.circle()
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(pen(theme.faded(theme.GREY, 0.45)))
        for share in (1, 2 / 3, 1 / 3):
            painter.drawEllipse(centre, radius_px * share, radius_px * share)
        for azimuth_deg in (0, 90):
            painter.drawLine(self.point_of(azimuth_deg, 0), self.point_of(azimuth_deg + 180, 0))
        painter.setPen(pen(theme.faint_ink(), 1, Qt.PenStyle.DotLine))
        painter.drawEllipse(centre, *[radius_px * (1 - dotted_deg / 90)] * 2)
        for elevation_deg in (30, 60):
            at, text = self.point_of(0, elevation_deg) + QPointF(2, -2), f"{elevation_deg}°"
            if not any(text_box(painter, at, text).intersects(box) for box in taken):
                painter.drawText(at, text)
        corner = QRectF(4, 2, self.width() - 8, 40)
        painter.drawText(corner, Qt.AlignmentFlag.AlignRight, right)
        painter.drawText(corner, Qt.AlignmentFlag.AlignLeft, left.replace(" ", "\n"))
        painter.setPen(theme.ink())
        for name, dx, dy in (("N", 0, -1), ("E", 1, 0), ("S", 0, 1), ("W", -1, 0)):
            at = centre + QPointF(dx, dy) * (radius_px + self._rim_px() / 2)
            painter.drawText(QRectF(at, at), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, name)
