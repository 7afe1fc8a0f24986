"""One layer of a world map over the coastline, with its axes and colour scale."""

from __future__ import annotations

from functools import cache

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QMouseEvent, QPainter, QPainterPath, QTransform, QWheelEvent

from glidecast.analysis.world.grid import Layer, WorldGrid
from glidecast.geo.coastline import coastline_deg
from glidecast.geo.frames import wrap_lon_deg
from ui import theme
from ui.map.relief_layer import image_of
from ui.plots.canvas import Canvas, pen
from ui.tabs.world.scale import Scale, colours, multiples_within, round_step
from ui.wording import world as world_wording

_ALIGN = Qt.AlignmentFlag
_MAX_ZOOM = 60.0
_DEGREE_STEPS = (1, 1.5, 2, 3, 6, 10)


@cache
def _coastline() -> QPainterPath:
    import pyqtgraph

    path: QPainterPath = pyqtgraph.arrayToQPath(*coastline_deg(), connect="finite")
    return path


def _angle(angle_deg: float, hemispheres: str) -> str:
    angle_deg = round(angle_deg, 6)
    return f"{abs(angle_deg):g}°" + (f" {hemispheres[angle_deg < 0]}" if angle_deg % 180 else "")


class WorldPicture(Canvas):
    """The world map.

    The wheel zooms it, a drag pans it, and a double click resets it. In rectangles that are given in degrees, y points
    north.
    """

    def __init__(self) -> None:
        super().__init__("World map")
        self.setMinimumSize(360, 200)
        self.setMouseTracking(True)
        self.grid: WorldGrid | None = None
        self.shown: Layer | None = None
        self.caption = self.readout = ""
        self.view_deg = self._cells_deg = self._whole_deg = QRectF(-180, -90, 360, 180)
        self._image = QImage()
        self._scale: Scale | None = None
        self._held_deg: QPointF | None = None

    def show_layer(self, grid: WorldGrid, layer: Layer, caption: str) -> None:
        """Show this layer. The user's zoom is kept if the grid is the same."""
        if grid != self.grid:
            box = grid.lattice.padded(grid.lattice.box, 0.5)
            self._cells_deg = QRectF(box.west, box.south, box.east - box.west, box.north - box.south)
            self.view_deg = self._whole_deg = self._cells_deg.intersected(QRectF(-720, -90, 1440, 180))
        self.grid, self.shown, self.caption, self.readout = grid, layer, caption, ""
        self._scale = Scale(layer)
        self._image = image_of(colours(self._scale.fractions(layer.values.astype(float).reshape(grid.shape))))
        self.update()

    def clear(self) -> None:
        self.grid = self.shown = self._scale = None
        self.update()

    def to_pixels(self) -> QTransform:
        """Return the transform from longitude and latitude to pixels."""
        frame, view = self._frame(), self.view_deg
        per_deg = frame.width() / view.width()
        return QTransform(
            per_deg, 0, 0, -per_deg, frame.left() - view.left() * per_deg, frame.bottom() + view.top() * per_deg
        )

    def draw(self, painter: QPainter) -> None:
        if not (self.shown and self._scale):
            return
        frame, line = self._frame(), self._line_px()
        self._draw_map(painter, frame)
        self._draw_axes(painter, frame)
        self._draw_scale(painter, frame, self._scale, self.shown)
        foot = QRectF(8, frame.bottom() + 1.4 * line, self.width() - 16, 1.2 * line)
        painter.setPen(theme.ink() if self.readout else theme.faint_ink())
        text = painter.fontMetrics().elidedText(
            self.readout or self.caption, Qt.TextElideMode.ElideRight, int(foot.width())
        )
        painter.drawText(foot, _ALIGN.AlignCenter, text)
        painter.setPen(theme.ink())
        painter.setFont(theme.font(bold=True))
        title = self.shown.title + (f" ({self.shown.unit})" if self.shown.unit else "")
        painter.drawText(QRectF(0, frame.top() - 1.5 * line, self.width(), 1.4 * line), _ALIGN.AlignCenter, title)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held_deg = self._under(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held_deg is not None and event.buttons() & Qt.MouseButton.LeftButton:
            self._look_at(self.view_deg.translated(self._held_deg - self._under(event.position())))
        at_deg, self.readout = self._under(event.position()), ""
        if self.grid and self.shown and self._frame().contains(event.position()):
            place = self.grid.place_at(at_deg.y(), at_deg.x())
            if place is not None:
                where = (
                    f"{_angle(float(self.grid.lat_deg[place]), 'NS')}, {_angle(float(self.grid.lon_deg[place]), 'EW')}"
                )
                self.readout = f"{where}: {world_wording.layer_value(self.shown, self.shown.values[place])}"
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self.readout = ""
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._look_at(self._whole_deg)

    def wheelEvent(self, event: QWheelEvent) -> None:
        zoom = self._whole_deg.width() / self.view_deg.width()
        factor = zoom / min(max(zoom * 1.25 ** (event.angleDelta().y() / 120), 1.0), _MAX_ZOOM)
        at_deg = self._under(event.position())
        self._look_at(QRectF(at_deg + (self.view_deg.topLeft() - at_deg) * factor, self.view_deg.size() * factor))

    def _look_at(self, view_deg: QRectF) -> None:
        whole = self._whole_deg
        west_deg = max(min(view_deg.left(), whole.right() - view_deg.width()), whole.left())
        south_deg = max(min(view_deg.top(), whole.bottom() - view_deg.height()), whole.top())
        self.view_deg = QRectF(QPointF(west_deg, south_deg), view_deg.size())
        self.update()

    def _under(self, position: QPointF) -> QPointF:
        return self.to_pixels().inverted()[0].map(position)

    def _line_px(self) -> float:
        return self.fontMetrics().height()

    def _frame(self) -> QRectF:
        """Return the largest frame that fits, with degrees of latitude and longitude equally long."""
        line = self._line_px()
        room = QRectF(self.rect()).adjusted(3.4 * line, 1.7 * line, -5.4 * line, -2.8 * line)
        frame = QRectF(QPointF(), self._whole_deg.size().scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio))
        frame.moveCenter(room.center())
        return frame

    def _draw_map(self, painter: QPainter, frame: QRectF) -> None:
        to_pixels = self.to_pixels()
        painter.save()
        painter.setClipRect(frame)
        _hatch(painter, frame)
        # The image is enlarged here, since viewers of an exported drawing would blur one cell into the next.
        times = max(1440 // max(self._image.width(), self._image.height()), 1)
        painter.drawImage(to_pixels.mapRect(self._cells_deg), self._image.scaled(self._image.size() * times))
        for turn_deg in (-360, 0, 360):
            if self.view_deg.left() < turn_deg + 180 and self.view_deg.right() > turn_deg - 180:
                shores = (QTransform.fromTranslate(turn_deg, 0) * to_pixels).map(_coastline())
                painter.strokePath(shores.translated(0.7, 0.7), pen(QColor(0, 0, 0, 200), 0.9))
                painter.strokePath(shores, pen(QColor(255, 255, 255, 220), 0.9))
        painter.restore()

    def _draw_axes(self, painter: QPainter, frame: QRectF) -> None:
        to_pixels, view, line = self.to_pixels(), self.view_deg, self._line_px()
        painter.setPen(theme.faint_ink())
        painter.drawRect(frame)
        painter.setPen(theme.ink())
        for lon_deg in multiples_within(
            round_step(4 * line / to_pixels.m11(), _DEGREE_STEPS), view.left(), view.right()
        ):
            x = to_pixels.map(QPointF(lon_deg, 0)).x()
            painter.drawLine(QLineF(x, frame.bottom(), x, frame.bottom() + 3))
            box = QRectF(x - 3 * line, frame.bottom() + 3, 6 * line, line)
            painter.drawText(box, _ALIGN.AlignCenter, _angle(float(wrap_lon_deg(lon_deg)), "EW"))
        for lat_deg in multiples_within(
            round_step(2.4 * line / to_pixels.m11(), _DEGREE_STEPS), view.top(), view.bottom()
        ):
            y = to_pixels.map(QPointF(0, lat_deg)).y()
            painter.drawLine(QLineF(frame.left() - 3, y, frame.left(), y))
            box = QRectF(0, y - line / 2, frame.left() - 5, line)
            painter.drawText(box, _ALIGN.AlignRight | _ALIGN.AlignVCenter, _angle(lat_deg, "NS"))

    def _draw_scale(self, painter: QPainter, frame: QRectF, scale: Scale, layer: Layer) -> None:
        line = self._line_px()
        bar = QRectF(frame.right() + 0.7 * line, 0, 0.8 * line, max(frame.height(), 7 * line))
        bar.moveTop(frame.center().y() - bar.height() / 2)

        def name(y: float, text: str) -> None:
            painter.drawText(QRectF(bar.right() + 5, y - line / 2, 6 * line, line), _ALIGN.AlignVCenter, text)

        if not np.isfinite(layer.values).all():
            swatch = QRectF(bar.left(), bar.bottom() - bar.width(), bar.width(), bar.width())
            _hatch(painter, swatch)
            painter.drawRect(swatch)
            name(swatch.center().y(), "no value")
            bar.setBottom(swatch.top() - line)
        if scale.uniform:
            bar.setHeight(bar.width())
        if not scale.empty:
            ramp = np.array([0.5]) if scale.uniform else np.linspace(1, 0, 256)
            painter.drawImage(bar, image_of(colours(ramp[:, None])))
        for fraction, text in scale.ticks(int(bar.height() / (2 * line))):
            y = bar.bottom() - fraction * bar.height()
            painter.drawLine(QLineF(bar.right(), y, bar.right() + 3, y))
            name(y, text)


def _hatch(painter: QPainter, rect: QRectF) -> None:
    """Hatch a rectangle to show that it has no value."""
    painter.fillRect(rect, theme.faded(theme.GREY, 0.35))
    painter.fillRect(rect, QBrush(theme.faded(theme.GREY, 0.7), Qt.BrushStyle.BDiagPattern))
