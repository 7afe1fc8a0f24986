"""The base of the pictures that are drawn by hand."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFont,
    QGuiApplication,
    QImage,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPen,
    QPolygonF,
)
from PySide6.QtWidgets import QWidget

from glidecast.runtime.arrays import Floats
from services.turns import in_turn
from ui import theme
from ui.widgets.exporting import picture_menu


class Canvas(QWidget):
    """Subclasses implement `draw`; the same drawing serves the screen and exports."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # The menu key then exports it.
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def paint(self, painter: QPainter) -> None:
        painter.fillRect(self.rect(), theme.paper())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(theme.font(0.9))
        self.draw(painter)

    def update(self, *area: Any) -> None:
        if area or not QGuiApplication.mouseButtons():
            super().update(*area)
        else:
            in_turn(self, self.repaint)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.paint(painter)
            if self.hasFocus() and self.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange):
                painter.setPen(pen(theme.BLUE, 2))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(self.rect())

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        picture_menu(self).popup(event.globalPos())


def pen(colour: QColor, width: float = 1.0, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(colour, width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)


def polygon(x: Floats, y: Floats) -> QPolygonF:
    import pyqtgraph

    if not len(x):
        return QPolygonF()
    points: QPolygonF = pyqtgraph.functions.create_qpolygonf(len(x))
    view = pyqtgraph.functions.ndarray_from_qpolygonf(points)
    view[:, 0], view[:, 1] = x, y
    return points


def wrapped(widths_px: Sequence[float], room_px: float) -> list[list[int]]:
    """Return the indices of the entries on each line of a legend. A line takes as many as fit, and at least one."""
    lines: list[list[int]] = []
    for index, width_px in enumerate(widths_px):
        if not lines or sum(widths_px[earlier] for earlier in lines[-1]) + width_px > room_px:
            lines.append([])
        lines[-1].append(index)
    return lines


def haloed_text(
    painter: QPainter, at: QPointF, text: str, ink: QColor, halo: QColor, font: QFont | None = None
) -> None:
    """Draw text that can be read on any background. `at` is the left end of its baseline."""
    if font:
        painter.setFont(font)
    halo_image, corner = _halo(text, painter.font().toString(), halo.rgba(), painter.device().devicePixelRatioF())
    at = QPointF(at.toPoint())
    painter.drawImage(at + corner, halo_image)
    painter.setPen(ink)
    painter.drawText(at, text)


@lru_cache(maxsize=512)
def _halo(text: str, font_name: str, rgba: int, pixel_ratio: float) -> tuple[QImage, QPointF]:
    """Return the image of a text's halo and the image's corner. It is cached, because stroking letters is slow."""
    font, outline = QFont(), QPainterPath()
    font.fromString(font_name)
    outline.addText(0, 0, font, text)
    bounds = outline.boundingRect().toAlignedRect().adjusted(-2, -2, 2, 2)
    image = QImage(QSize(bounds.size() * pixel_ratio), QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(pixel_ratio)
    image.fill(0)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(-bounds.topLeft())
        painter.strokePath(outline, pen(QColor.fromRgba(rgba), 2.6))
    return image, QPointF(bounds.topLeft())
