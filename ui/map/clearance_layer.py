"""The obstacle assessment surfaces of one approach on the map, with the ground and obstacles that penetrate them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from glidecast.analysis.clearance.turns import leg_turn
from glidecast.study.schema import Study
from glidecast.study.tables.places import Approach
from glidecast.terrain.grid import Box
from models import units
from ui import theme
from ui.map.ink import HALO, INK, draw_legend, draw_panel, draw_readout
from ui.map.relief_layer import draw_image, image_of
from ui.map.viewport import Viewport
from ui.plots.canvas import pen
from ui.wording import clearance as words

if TYPE_CHECKING:
    from glidecast.analysis.clearance.penetrations import Penetration
    from glidecast.analysis.clearance.result import ApproachClearance

# The colours darken with the depth, so that they can also be told apart in grey.
_DEPTH_EDGES_M = (15.0, 60.0, 150.0)
_DEPTH_COLOURS = (theme.YELLOW, theme.ORANGE, QColor("#c8320a"), QColor("#5c0a3c"))
_DEPTH_RGBA = np.array(
    [*((colour.red(), colour.green(), colour.blue(), 220) for colour in _DEPTH_COLOURS), (0, 0, 0, 0)], np.uint8
)
_SURFACE = QColor("#123f8c")
_TOO_TIGHT = QColor("#a32400")
_STALE_OPACITY = 0.45


def surfaces_box(clearance: ApproachClearance) -> Box | None:
    """Return the box around the surfaces, or None for an approach that has none."""
    return Box.around(*clearance.shapes[0].outline_deg.T) if clearance.shapes else None


class ClearanceLayer:
    """The surfaces and the penetrating ground, which lie under the study's own places."""

    def __init__(self) -> None:
        self.clearance: ApproachClearance | None = None
        self.visible, self.stale = True, False
        self._depths: QImage | None = None

    def show_clearance(self, clearance: ApproachClearance | None) -> None:
        self.clearance, self._depths = clearance, None
        if clearance and clearance.depth_map:
            depth_m = clearance.depth_map.depth_m
            classes = np.where(np.isnan(depth_m), len(_DEPTH_COLOURS), np.searchsorted(_DEPTH_EDGES_M, depth_m))
            self._depths = image_of(_DEPTH_RGBA[classes])

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        clearance = self.clearance
        if not (clearance and self.visible):
            return
        painter.setOpacity(_STALE_OPACITY if self.stale else 1.0)
        for shape, style in zip(clearance.shapes, (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine), strict=False):
            outline = viewport.polygon(*shape.outline_deg.T)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.setPen(pen(theme.faded(_SURFACE, 0.4)))
            for facet in shape.facets if shape is clearance.shapes[0] else ():
                painter.drawPolygon(viewport.polygon(*facet.corners_deg.T))
            painter.setPen(pen(_SURFACE, 1.5, style))
            painter.drawPolygon(outline)
        if self._depths and clearance.depth_map:
            draw_image(painter, viewport, Box(*clearance.depth_map.box), self._depths)


class ClearanceMarks:
    """What lies over the study's places: the obstacles that penetrate, the turns, and the OCH with its legend."""

    def __init__(self, layer: ClearanceLayer) -> None:
        self._layer = layer
        self.flown: tuple[Study, Approach] | None = None  # The approach whose turns are labelled, as it is drawn now.
        self.chosen: Penetration | None = None
        self.section_deg: np.ndarray | None = None  # The two ends of the cross-section on show.
        self.with_legend = True  # Otherwise another layer has that corner, and the OCH stands at the foot of the map.

    @property
    def och_text(self) -> str:
        return words.map_title(self._layer.clearance) if self._layer.clearance else ""

    @property
    def turn_labels(self) -> list[tuple[tuple[float, float], str, bool]]:
        """Return the start of each curved leg, its radius and bank angle in words, and whether it is too tight."""
        if self.flown is None:
            return []
        study, approach = self.flown
        turns = [(leg, leg_turn(study, approach, index)) for index, leg in enumerate(approach.legs)]
        return [((leg.lat_deg, leg.lon_deg), words.turn_text(turn), turn.is_too_tight) for leg, turn in turns if turn]

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        if not self._layer.visible:
            return
        if self._layer.clearance:
            self._draw_findings(painter, viewport, self._layer.clearance)
        painter.setOpacity(1.0)
        for place, text, is_too_tight in self.turn_labels:
            _label(painter, viewport, viewport.point(*place), text, _TOO_TIGHT if is_too_tight else INK, below=True)

    def _draw_findings(self, painter: QPainter, viewport: Viewport, clearance: ApproachClearance) -> None:
        painter.setOpacity(_STALE_OPACITY if self._layer.stale else 1.0)
        if self.section_deg is not None:
            painter.setPen(pen(INK, 1.5, Qt.PenStyle.DotLine))
            painter.drawPolyline(viewport.polygon(*self.section_deg.T))
        painter.setPen(pen(INK))
        for penetration in reversed(clearance.penetrations):
            if not penetration.is_terrain:
                painter.setBrush(_DEPTH_COLOURS[int(np.searchsorted(_DEPTH_EDGES_M, penetration.above_surface_m))])
                painter.drawEllipse(viewport.point(penetration.lat_deg, penetration.lon_deg), 3.5, 3.5)
        self._draw_key(painter, viewport, clearance)
        if clearance.controlling:
            _ring(painter, viewport, clearance.controlling, f"Controlling: {clearance.controlling.name[:40]}")
        if self.chosen and self.chosen != clearance.controlling:
            _ring(painter, viewport, self.chosen, self.chosen.name[:40])

    def _draw_key(self, painter: QPainter, viewport: Viewport, clearance: ApproachClearance) -> None:
        if not self.with_legend:
            draw_readout(painter, viewport, self.och_text, line=3)
            draw_readout(painter, viewport, " ".join(words.MAP_CAVEAT), line=2)
            return
        edges = [units.height(edge_m) for edge_m in _DEPTH_EDGES_M]
        names = [*(f"Up to {edge} above the surfaces" for edge in edges), f"More than {edges[-1]} above them"]
        entries = list(zip(_DEPTH_COLOURS, names, strict=True)) if clearance.penetration_count else []
        draw_legend(painter, self.och_text, entries, notes=words.MAP_CAVEAT)


def _ring(painter: QPainter, viewport: Viewport, penetration: Penetration, text: str) -> None:
    at = viewport.point(penetration.lat_deg, penetration.lon_deg)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for colour, width_px in ((HALO, 4.5), (INK, 2.0)):
        painter.setPen(pen(colour, width_px))
        painter.drawEllipse(at, 7, 7)
    _label(painter, viewport, at, text, INK)


def _label(painter: QPainter, viewport: Viewport, at: QPointF, text: str, colour: QColor, below: bool = False) -> None:
    """Write on a panel beside a place, moved as far as is needed to keep all of it on the map."""
    if not QRectF(0, 0, viewport.width_px, viewport.height_px).contains(at):
        return
    painter.setFont(theme.font(0.85, bold=True))
    metrics = painter.fontMetrics()
    panel = QRectF(0, 0, metrics.horizontalAdvance(text) + 8, metrics.height() + 2)
    top_px = at.y() + 10 if below else at.y() - 10 - panel.height()
    panel.moveTo(
        max(min(at.x() + 6, viewport.width_px - panel.width() - 2), 2),
        max(min(top_px, viewport.height_px - panel.height() - 2), 2),
    )
    draw_panel(painter, panel, QColor(255, 255, 255, 240))
    painter.setPen(colour)
    painter.drawText(panel, Qt.AlignmentFlag.AlignCenter, text)
