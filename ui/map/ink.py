"""The map's own ink. The relief is light in both looks, so it does not follow the theme."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from ui import theme
from ui.map.viewport import Viewport
from ui.plots.canvas import pen

INK, HALO = QColor("#15181d"), QColor(255, 255, 255, 215)
_PANEL = QColor(255, 255, 255, 215)
_EDGE_PX = 8


def draw_panel(painter: QPainter, rect: QRectF, colour: QColor = _PANEL) -> None:
    painter.setPen(pen(theme.faded(INK, 0.25)))
    painter.setBrush(colour)
    painter.drawRoundedRect(rect, 3, 3)


def draw_legend(painter: QPainter, title: str, entries: list[tuple[QColor, str]], notes: Sequence[str] = ()) -> None:
    """Draw a legend in the top left corner of the map. Each of the `notes` is a line under its title."""
    painter.setFont(theme.font(0.85))
    metrics = painter.fontMetrics()
    line_px = metrics.height()
    width = max(
        [
            *map(metrics.horizontalAdvance, (title, *notes)),
            *(metrics.horizontalAdvance(text) + 20 for _, text in entries),
        ]
    )
    draw_panel(painter, QRectF(_EDGE_PX, _EDGE_PX, width + 14, (len(entries) + len(notes) + 1) * line_px + 8))
    line = QRectF(_EDGE_PX + 6, _EDGE_PX + 4, width + 2, line_px)
    painter.setPen(INK)
    painter.drawText(line, title)
    painter.setPen(theme.faded(INK, 0.75))
    for note in notes:
        line.translate(0, line_px)
        painter.drawText(line, note)
    for colour, text in entries:
        line.translate(0, line_px)
        painter.setPen(pen(theme.faded(INK, 0.4)))
        painter.setBrush(colour)
        painter.drawRect(QRectF(line.left(), line.top() + 2, 14, line_px - 4))
        painter.setPen(INK)
        painter.drawText(line.adjusted(20, 0, 0, 0), text)


def draw_readout(painter: QPainter, viewport: Viewport, text: str, line: int = 0) -> None:
    """Draw a line of text about what is under the pointer, at the bottom of the map. A later `line` is higher."""
    if not text:
        return
    painter.setFont(theme.font(0.85))
    metrics = painter.fontMetrics()
    rect = QRectF(0, 0, metrics.horizontalAdvance(text) + 14, metrics.height() + 6)
    rect.moveTo(
        (viewport.width_px - rect.width()) / 2, viewport.height_px - _EDGE_PX - (line + 1) * (rect.height() + 1)
    )
    draw_panel(painter, rect)
    painter.setPen(INK)
    painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, text)
