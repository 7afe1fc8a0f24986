"""What stands at the map's edges: the scale bar, the north arrow, the legend, and any notice."""

from __future__ import annotations

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPolygonF

from models import units
from ui import theme
from ui.map.ink import HALO, INK, draw_panel
from ui.map.land_layer import BOUNDARY, WATER
from ui.map.relief_layer import ReliefPictures
from ui.map.study_layer import MARGINS, StudyLayer, draw_margin_line
from ui.map.viewport import Viewport
from ui.plots.canvas import haloed_text, pen
from ui.widgets.controls import CENTRED

_EDGE_PX = 8
_BEHIND_A_CREDIT = QColor(255, 255, 255, 190)


class Furniture:
    """The legend is in the bottom right corner, the scale bar in the bottom left; the top left is free."""

    def __init__(self, pictures: ReliefPictures, study: StudyLayer) -> None:
        self.notice = ""  # In place of all else, while there is nothing to show.
        self._pictures, self._study = pictures, study

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        if self.notice:
            painter.setPen(QColor("#4b535e"))
            painter.setFont(theme.font(1.1))
            painter.drawText(QRectF(30, 0, viewport.width_px - 60, viewport.height_px), CENTRED, self.notice)
            return
        self._draw_scale(painter, viewport)
        self._draw_north(painter, QPointF(viewport.width_px - 22, 38))
        relief = self._pictures.relief
        if relief and relief.modelled:
            text = "Modelled terrain, not a survey"
            painter.setFont(theme.font(0.9, bold=True))
            width = painter.fontMetrics().horizontalAdvance(text) + 14
            rect = QRectF((viewport.width_px - width) / 2, _EDGE_PX, width, painter.fontMetrics().height() + 6)
            draw_panel(painter, rect, QColor(255, 243, 205, 235))
            painter.setPen(INK)
            painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, text)
        self._draw_credits(painter, viewport)
        if "Legend" not in self._pictures.hidden:
            self._draw_legend(painter, viewport)

    def _draw_credits(self, painter: QPainter, viewport: Viewport) -> None:
        """Write the credits along the bottom edge, one above the other, between the scale bar and the legend."""
        relief, credits = self._pictures.relief, self._study.study.siting.credits
        if relief and relief.credit and "Background" not in self._pictures.hidden:
            credits.append(relief.credit)
        painter.setFont(theme.font(0.75))
        metrics = painter.fontMetrics()
        for line, credit in enumerate(credits[:3]):
            text = metrics.elidedText(credit, Qt.TextElideMode.ElideRight, max(viewport.width_px - 350, 230))
            at = QPointF(185, viewport.height_px - 4 - line * metrics.height())
            painter.fillRect(QRectF(metrics.boundingRect(text)).translated(at).adjusted(-3, 0, 3, 0), _BEHIND_A_CREDIT)
            haloed_text(painter, at, text, INK, HALO)

    def _draw_scale(self, painter: QPainter, viewport: Viewport) -> None:
        most_m = 150 * viewport.m_per_px
        unit = units.unit_of("distance" if most_m >= units.unit_of("distance").size else "height")
        power = 10 ** math.floor(math.log10(most_m / unit.size))
        count = next((power * digit for digit in (5, 2) if power * digit * unit.size <= most_m), power)
        length_m = count * unit.size
        half_px, left, top = length_m / viewport.m_per_px / 2, _EDGE_PX + 4, viewport.height_px - _EDGE_PX - 8
        painter.setPen(pen(INK))
        for index, colour in enumerate((INK, QColor("white"))):
            painter.setBrush(colour)
            painter.drawRect(QRectF(left + index * half_px, top, half_px, 5))
        text = f"{count:g} {unit.name}"
        haloed_text(painter, QPointF(left - 2, top - 4), "0", INK, HALO)
        right = left + 2 * half_px - painter.fontMetrics().horizontalAdvance(text) / 2
        haloed_text(painter, QPointF(right, top - 4), text, INK, HALO)

    def _draw_north(self, painter: QPainter, at: QPointF) -> None:
        painter.setPen(pen(INK))
        for side, colour in ((-1, INK), (1, QColor("white"))):
            painter.setBrush(colour)
            painter.drawPolygon([at + QPointF(0, -14), at + QPointF(7 * side, 9), at + QPointF(0, 4)])
        haloed_text(painter, at + QPointF(-4.5, -17), "N", INK, HALO, theme.font(0.95, bold=True))

    def _draw_legend(self, painter: QPainter, viewport: Viewport) -> None:
        painter.setFont(theme.font(0.85))
        metrics, relief, title = painter.fontMetrics(), self._pictures.relief, self._study.margins_title
        line_px, tinted = metrics.height(), bool(relief and relief.overview)
        land = relief.land if relief else None
        has_water = bool(relief and relief.has_water) or bool(land and land.has("water"))
        has_boundary = bool(land and land.boundary)
        lines = (1 + len(MARGINS)) * bool(title) + 2.8 * tinted + has_water + has_boundary
        if not lines:
            return
        contours = f"Contours every {units.height(relief.contour_m)}" if relief and relief.contour_m else ""
        width = max(map(metrics.horizontalAdvance, ("Margin to VAL at 00:00", contours))) + 16
        rect = QRectF(0, 0, width, lines * line_px + 8)
        rect.moveBottomRight(QPointF(viewport.width_px - _EDGE_PX, viewport.height_px - _EDGE_PX))
        draw_panel(painter, rect)
        line = QRectF(rect.left() + 6, rect.top() + 4, width - 12, line_px)

        def write(text: str, indent_px: float = 0, align: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft) -> None:
            painter.setPen(INK)
            painter.drawText(line.adjusted(indent_px, 0, 0, 0), align, text)

        if title:
            write(title)
            for margin, (*_, name) in enumerate(MARGINS):
                line.translate(0, line_px)
                y = line.center().y()
                draw_margin_line(painter, QPolygonF([QPointF(line.left(), y), QPointF(line.left() + 22, y)]), margin)
                write(name, 28)
            line.translate(0, line_px)
        keys = [("Water" if land and land.has("water") else "Probable water", WATER, 8)] * has_water
        for name, colour, width_px in keys + [("Airport boundary", BOUNDARY, 2)] * has_boundary:
            painter.fillRect(QRectF(line.left(), line.center().y() - width_px / 2, 22, width_px), colour)
            write(name, 28)
            line.translate(0, line_px)
        if relief and tinted:
            tints = QLinearGradient(line.topLeft(), line.topRight())
            for index, rgb in enumerate(relief.tints):
                tints.setColorAt(index / (len(relief.tints) - 1), QColor(*rgb))
            painter.setPen(pen(theme.faded(INK, 0.3)))
            painter.setBrush(tints)
            painter.drawRect(line.adjusted(0, 0.2 * line_px, 0, -0.3 * line_px))
            line.translate(0, 0.8 * line_px)
            write(units.height(relief.tint_range_m[0]))
            write(units.height(relief.tint_range_m[1]), align=Qt.AlignmentFlag.AlignRight)
            line.translate(0, line_px)
            write(contours)
