"""A compact legend that wraps onto more lines, for plots that are too narrow for pyqtgraph's own."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPen

from ui import theme
from ui.plots.canvas import wrapped

_SAMPLE_PX, _SAMPLE_GAP_PX, _ENTRY_GAP_PX = 13, 3, 7
_TEXT_SCALE = 0.82


class Entry(NamedTuple):
    text: str  # It is plain text, not markup.
    pen: QPen  # The sample is a short stroke of this pen.


class WrappingLegend(pg.GraphicsObject):
    """A legend in the top right corner of a pane."""

    def __init__(self, pane: Any) -> None:
        super().__init__()
        self.entries: Sequence[Entry] = ()
        self._box = pane.getViewBox()
        self.setParentItem(self._box)
        self.setZValue(10)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        self._box.sigResized.connect(self._resized)

    def set_entries(self, entries: Sequence[Entry]) -> None:
        self.entries = entries
        self.update()

    def rows(self) -> list[tuple[QRectF, list[Entry]]]:
        """Return each line's box, in the pane's pixels, and its entries."""
        metrics, room_px = QFontMetrics(theme.font(_TEXT_SCALE)), self._box.width()
        widths_px = [_width_px(entry, metrics) for entry in self.entries]
        rows = []
        for number, line in enumerate(wrapped(widths_px, room_px)):
            width_px = sum(widths_px[index] for index in line)
            box = QRectF(room_px - width_px, number * metrics.height(), width_px, metrics.height())
            rows.append((box, [self.entries[index] for index in line]))
        return rows

    def height_px(self) -> float:
        return sum(box.height() for box, _ in self.rows())

    def boundingRect(self) -> QRectF:
        return QRectF(self._box.rect())

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setFont(theme.font(_TEXT_SCALE))
        metrics = QFontMetrics(theme.font(_TEXT_SCALE))
        for box, entries in self.rows():
            painter.fillRect(box, theme.faded(theme.paper(), 0.8))
            x, y = box.left() + _ENTRY_GAP_PX / 2, box.center().y()
            for entry in entries:
                painter.setPen(entry.pen)
                painter.drawLine(QPointF(x, y), QPointF(x + _SAMPLE_PX, y))
                painter.setPen(theme.ink())
                painter.drawText(QPointF(x + _SAMPLE_PX + _SAMPLE_GAP_PX, box.top() + metrics.ascent()), entry.text)
                x += _width_px(entry, metrics)

    def _resized(self, *_: object) -> None:
        self.prepareGeometryChange()


def _width_px(entry: Entry, metrics: QFontMetrics) -> int:
    return _SAMPLE_PX + _SAMPLE_GAP_PX + metrics.horizontalAdvance(entry.text) + _ENTRY_GAP_PX
