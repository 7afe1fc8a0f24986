"""An airfield's map: its boundary, water, roads, pavement and buildings, each drawn to scale."""

from __future__ import annotations

from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QTransform

from glidecast.geo.frames import metres_per_degree
from glidecast.runtime.arrays import Floats
from ui import theme
from ui.map.viewport import Viewport
from ui.plots.canvas import pen, polygon

if TYPE_CHECKING:
    from glidecast.scene.land import Land
    from glidecast.scene.mapped_ground import MappedGround

WATER, BOUNDARY = QColor(150, 192, 226), QColor("#0b5d46")
# The uses are drawn in this order, the first at the bottom.
COLOURS = {
    "water": WATER, "road": QColor("#fffdf6"), "apron": QColor("#a4a9b1"), "taxiway": QColor("#7d838c"),
    "runway": QColor("#565c66"), "building": QColor("#6b5b4e"),
}  # fmt: skip
_AIRPORT_TINT = QColor(255, 255, 235, 70)
_LEAST_WIDTH_PX = 0.9
# Smaller features, and lines that are much too thin to be seen, would only cost time.
_LEAST_SIZE_PX, _THINNEST_PX = 1.5, 0.12
_FAR_DEG = 5.0

_PATHS: WeakKeyDictionary[MappedGround, dict[int, QPainterPath]] = WeakKeyDictionary()


def draw_land(painter: QPainter, viewport: Viewport, land: Land) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if land.boundary:
        _draw_use(painter, viewport, land.boundary, "boundary", _AIRPORT_TINT)
    for use, colour in COLOURS.items():
        for mapped in land.maps:
            _draw_use(painter, viewport, mapped, use, colour)
    for _, rings in land.boundary_rings_deg():
        for ring in rings:
            draw_boundary(painter, viewport, ring)
    painter.restore()


def draw_boundary(painter: QPainter, viewport: Viewport, corners_deg: Floats) -> None:
    """Draw the outline of the airport's land. `corners_deg` has rows of latitude and longitude."""
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for line in (pen(theme.faded(QColor("white"), 0.7), 3.4), pen(BOUNDARY, 1.6)):
        painter.setPen(line)
        painter.drawPolygon(viewport.polygon(*corners_deg.T))


def _draw_use(painter: QPainter, viewport: Viewport, mapped: MappedGround, use: str, colour: QColor) -> None:
    """Draw the features of one use that are in view and large enough to be seen."""
    if use not in mapped.uses or abs(mapped.origin[0] - viewport.lat_deg) > _FAR_DEG:
        return
    across = metres_per_degree(viewport.lat_deg)[1] / metres_per_degree(mapped.origin[0])[1] / viewport.m_per_px
    down, at = -1 / viewport.m_per_px, viewport.point(*mapped.origin)
    left, bottom, right, top = (mapped.bounds_m * (across, down, across, down) + (at.x(), at.y()) * 2).T
    widths_px = mapped.widths_m / viewport.m_per_px
    shown = (mapped.uses == use) & (right > -widths_px) & (left < viewport.width_px + widths_px)
    shown &= (bottom > -widths_px) & (top < viewport.height_px + widths_px)
    shown &= np.where(widths_px > 0, widths_px > _THINNEST_PX, right - left + bottom - top > _LEAST_SIZE_PX)
    line = QPen(colour)
    line.setCapStyle(Qt.PenCapStyle.FlatCap if use == "runway" else Qt.PenCapStyle.RoundCap)
    line.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    painter.save()
    painter.setTransform(QTransform(across, 0, 0, down, at.x(), at.y()), True)
    for index in np.flatnonzero(shown).tolist():
        if width_m := mapped.features[index].width_m:
            line.setWidthF(max(width_m, _LEAST_WIDTH_PX * viewport.m_per_px))
            painter.strokePath(_path_m(mapped, index), line)
        else:
            painter.fillPath(_path_m(mapped, index), colour)
    painter.restore()


def _path_m(mapped: MappedGround, index: int) -> QPainterPath:
    paths = _PATHS.setdefault(mapped, {})
    if index not in paths:
        paths[index] = QPainterPath()
        for corners_m in mapped.lines_m(index):
            paths[index].addPolygon(polygon(*corners_m.T))
    return paths[index]
