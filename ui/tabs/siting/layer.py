"""The search on the map: its shaded grid, the rules' outlines, the areas and the listed sites."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from glidecast.study.gestures import Place
from glidecast.study.siting import Area, Rule
from ui import theme, wording
from ui.map.furniture import draw_panel
from ui.map.relief_layer import draw_image
from ui.map.study_layer import HALO, INK
from ui.map.viewport import Viewport
from ui.plots.canvas import haloed_text, pen
from ui.tabs.siting.shading import RULE_COLOURS, Shading, View, shade
from ui.wording import siting as siting_wording

if TYPE_CHECKING:
    from glidecast.analysis.siting import Candidate, SiteMap

_EDGE_PX = 8
_MARKER_PX = 9
_STALE_OPACITY = 0.4


class GroundLayer:
    """What lies under the study's paths and station."""

    def __init__(self) -> None:
        self.visible = self.stale = False
        self.areas: tuple[Area, ...] = ()
        self.map: SiteMap | None = None
        self.shading: Shading | None = None

    def show_map(self, site_map: SiteMap | None, view: View) -> None:
        self.map = site_map
        self.shading = shade(site_map, view) if site_map and len(site_map.broken) else None

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        if not self.visible:
            return
        if self.map:
            painter.setOpacity(_STALE_OPACITY if self.stale else 1.0)
            lattice = self.map.grid.lattice
            if self.shading:
                draw_image(painter, viewport, lattice.padded(lattice.box, 0.5), self.shading.image)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for rule, _, corners_deg in self.map.outlines:
                if rule not in Rule.NOT_ALLOWED | Rule.FORBIDDEN:  # Areas are drawn as the study has them now.
                    style = Qt.PenStyle.SolidLine if rule == Rule.STRIP else Qt.PenStyle.DashLine
                    for line in (pen(HALO, 2.6), pen(INK, 1, style)):
                        painter.setPen(line)
                        painter.drawPolygon(viewport.polygon(*corners_deg.T))
            painter.setOpacity(1.0)
        for area in self.areas:
            allowed, outline = area.kind == "allowed", viewport.polygon(*np.array(area.outline).T)
            colour = RULE_COLOURS[Rule.NOT_ALLOWED if allowed else Rule.FORBIDDEN]
            painter.setPen(pen(colour, 2.2))
            painter.setBrush(QBrush(colour, Qt.BrushStyle.NoBrush if allowed else Qt.BrushStyle.BDiagPattern))
            painter.drawPolygon(outline)
            if outline.boundingRect().width() > 40:
                name = painter.fontMetrics().elidedText(area.name, Qt.TextElideMode.ElideRight, 180)
                haloed_text(
                    painter, viewport.point(*max(area.outline)) + QPointF(4, -4), name, colour.darker(130), HALO
                )


class SitesLayer:
    """What lies over them: the listed sites, the legend, and what the pointer is on."""

    def __init__(self, ground: GroundLayer) -> None:
        self.sites: tuple[Candidate, ...] = ()
        self.chosen: Candidate | None = None
        self.pointer: Place | None = None
        self.station: tuple[float | None, float | None] = (None, None)  # It has a marker of its own.
        self._ground = ground

    @property
    def pointer_text(self) -> str:
        site_map = self._ground.map
        index = site_map.index_at(*self.pointer) if site_map and self.pointer else None
        if site_map is None or index is None or self._ground.stale:
            return ""
        if broken := Rule(int(site_map.broken[index])):
            return f"Rejected: {broken.phrase}"
        availability = float(site_map.long_term_availability[index])
        if math.isnan(availability):
            return "Not yet scored"
        return f"{siting_wording.score(availability)}, VPL margin {wording.metres(float(site_map.vpl_margin_m[index]))}"

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        ground = self._ground
        if not ground.visible:
            return
        painter.setOpacity(_STALE_OPACITY if ground.stale else 1.0)
        painter.setFont(theme.font(0.8, bold=True))
        for site in (*self.sites[::-1], *filter(None, [self.chosen])):  # The best, and the chosen one, on top.
            if site.source != "present" and (site.lat_deg, site.lon_deg) != self.station:
                self._draw_site(painter, viewport.point(site.lat_deg, site.lon_deg), site)
        painter.setOpacity(1.0)
        painter.setFont(theme.font(0.85))
        if ground.shading:
            self._draw_legend(painter, ground.shading)
        if text := self.pointer_text:
            metrics = painter.fontMetrics()
            rect = QRectF(0, 0, metrics.horizontalAdvance(text) + 14, metrics.height() + 6)
            rect.moveCenter(QPointF(viewport.width_px / 2, viewport.height_px - _EDGE_PX - rect.height() / 2))
            draw_panel(painter, rect)
            painter.setPen(INK)
            painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, text)

    def _draw_site(self, painter: QPainter, at: QPointF, site: Candidate) -> None:
        """Round for the grid's, square for surveyed ones."""
        chosen = site is self.chosen
        half_px = _MARKER_PX + 2 * chosen
        rect = QRectF(at.x() - half_px, at.y() - half_px, 2 * half_px, 2 * half_px)
        painter.setPen(pen(QColor("white") if chosen else INK, 1.3))
        painter.setBrush(INK if chosen else QColor("white"))
        corner_px = half_px if site.source == "grid" else 2
        painter.drawRoundedRect(rect, corner_px, corner_px)
        painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, str(site.rank or "×"))

    def _draw_legend(self, painter: QPainter, shading: Shading) -> None:
        metrics, title = painter.fontMetrics(), shading.title + (" (out of date)" if self._ground.stale else "")
        line_px = metrics.height()
        width = max(
            [metrics.horizontalAdvance(title), *(metrics.horizontalAdvance(text) + 20 for _, text in shading.legend)]
        )
        draw_panel(painter, QRectF(_EDGE_PX, _EDGE_PX, width + 14, (len(shading.legend) + 1) * line_px + 8))
        line = QRectF(_EDGE_PX + 6, _EDGE_PX + 4, width + 2, line_px)
        painter.setPen(INK)
        painter.drawText(line, title)
        for colour, text in shading.legend:
            line.translate(0, line_px)
            painter.setPen(pen(theme.faded(INK, 0.4)))
            painter.setBrush(colour)
            painter.drawRect(QRectF(line.left(), line.top() + 2, 14, line_px - 4))
            painter.setPen(INK)
            painter.drawText(line.adjusted(20, 0, 0, 0), text)
