"""Obstacles on the map: the study's own, and the thousands of its lists."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage, QPainter, QPen

from glidecast.study.schema import Study
from glidecast.study.tables.places import DEFAULT_RADIUS_M, Obstacle
from glidecast.study.validation import Key
from models import units
from ui import theme
from ui.map.ink import INK
from ui.map.viewport import Viewport
from ui.plots.canvas import pen

if TYPE_CHECKING:
    from glidecast.terrain.obstacles import Blocks

_LEAST_PX = 3.5
_MOST_OUTLINES = 2000


def draw_obstacles(painter: QPainter, viewport: Viewport, study: Study, selection: Key) -> list[tuple[QPointF, str]]:
    """Draw the study's own obstacles and return their labels."""
    labels = []
    for index, obstacle in enumerate(study.obstacles):
        outline = viewport.polygon(*np.array(obstacle.outline).T)
        bounds, is_selected = outline.boundingRect(), selection == ("obstacle", index)
        radius_px = (obstacle.radius_m or DEFAULT_RADIUS_M) / viewport.m_per_px
        painter.setPen(pen(INK, 2 if is_selected else 1))
        painter.setBrush(theme.faded(theme.PURPLE, 0.6))
        if obstacle.shape == "point" or max(bounds.width(), bounds.height()) < _LEAST_PX:
            painter.drawEllipse(bounds.center(), max(radius_px, _LEAST_PX), max(radius_px, _LEAST_PX))
        elif obstacle.shape == "line":
            painter.setPen(pen(theme.PURPLE.darker(150 if is_selected else 120), max(2 * radius_px, 3)))
            painter.drawPolyline(outline)
        else:
            painter.drawPolygon(outline)
        if is_selected or bounds.width() > 12 or viewport.m_per_px < 5:
            top = (
                f"{units.height(obstacle.above_ground_m)} tall"
                if obstacle.top_m is None
                else f"top at {units.height(obstacle.top_m)}"
            )
            labels.append((bounds.center(), f"{obstacle.name}, {top}"))
    return labels


def is_at(obstacle: Obstacle, viewport: Viewport, at: QPointF, reach_px: float) -> bool:
    outline = viewport.polygon(*np.array(obstacle.outline).T)
    if obstacle.shape == "area" and outline.containsPoint(at, Qt.FillRule.OddEvenFill):
        return True
    corners = [outline.at(index) for index in range(outline.size())] if obstacle.shape != "area" else []
    return any((corner - at).manhattanLength() <= reach_px for corner in corners)


class ListedObstacles:
    """The obstacles of the study's lists. They are drawn once for each view, so that they do not slow a drag."""

    def __init__(self) -> None:
        self.lists: tuple[Blocks, ...] = ()
        self._drawn: tuple[tuple[object, ...], QImage] | None = None

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        if not any(self.lists):
            return
        ratio = painter.device().devicePixelRatioF()
        key = (viewport, ratio, self.lists)
        if self._drawn is None or self._drawn[0] != key:
            size = round(viewport.width_px * ratio), round(viewport.height_px * ratio)
            image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
            image.setDevicePixelRatio(ratio)
            image.fill(0)
            with QPainter(image) as own:
                for blocks in filter(None, self.lists):
                    _draw_list(own, viewport, blocks)
            self._drawn = key, image
        painter.drawImage(0, 0, self._drawn[1])


def _draw_list(painter: QPainter, viewport: Viewport, blocks: Blocks) -> None:
    outlines = blocks.outlines
    lat_deg, lon_deg = outlines.centre_lat_deg, outlines.centre_lon_deg
    box = viewport.box.near(float(lon_deg[0])).grown(float(outlines.radius_m.max()))
    shown = (lat_deg > box.south) & (lat_deg < box.north) & (lon_deg > box.west) & (lon_deg < box.east)
    wide = np.flatnonzero(shown & (outlines.radius_m > _LEAST_PX * viewport.m_per_px))[:_MOST_OUTLINES]
    shown[wide] = False
    is_town = shown.sum() >= 1000  # So many dots would hide all else, unless they are small and faint.
    painter.setPen(QPen(theme.faded(theme.PURPLE.darker(140), 0.35 if is_town else 1.0), 2 if is_town else 3))
    painter.drawPoints(viewport.polygon(lat_deg[shown], lon_deg[shown]))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(pen(theme.PURPLE.darker(140)))
    painter.setBrush(theme.faded(theme.PURPLE, 0.6))
    for index in outlines.order[wide]:
        painter.drawPolygon(viewport.polygon(*np.array(blocks[index].outline_deg).T))
