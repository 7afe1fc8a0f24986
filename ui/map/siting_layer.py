"""The search on the map: its shaded grid, the rules' outlines, the areas and the listed sites."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, cast

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from glidecast.study.changes.gestures import Place
from glidecast.study.tables.siting import Area, Rule, Site
from ui import theme, wording
from ui.map.airfield_layer import is_feature, outline_path
from ui.map.ink import HALO, INK, draw_legend, draw_readout
from ui.map.land_layer import draw_boundary
from ui.map.relief_layer import draw_image
from ui.map.siting_shading import RULE_COLOURS, Shading, View, shade
from ui.map.study_layer import draw_broadcast
from ui.map.viewport import Viewport
from ui.plots.canvas import haloed_text, pen
from ui.wording import siting as siting_wording

if TYPE_CHECKING:
    from glidecast.analysis.siting import Candidate, SiteMap
    from glidecast.analysis.siting.designs import Design

# Areas are drawn from the present study instead. The two surfaces would only crowd the map.
_NOT_OUTLINED = Rule.NOT_ALLOWED | Rule.FORBIDDEN | Rule.TAKEOFF_SURFACE | Rule.SIDE_SURFACE
_MARKER_PX = 9
_STALE_OPACITY = 0.4


class GroundLayer:
    """The layer below the study's paths and station. It shows the shaded grid, the rules' outlines and the areas."""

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
            for rule, _, corners_deg, _ in self.map.outlines:
                if rule == Rule.OUTSIDE_BOUNDARY:
                    draw_boundary(painter, viewport, corners_deg)
                elif rule not in _NOT_OUTLINED:
                    style = Qt.PenStyle.SolidLine if rule == Rule.STRIP else Qt.PenStyle.DashLine
                    for line in (pen(HALO, 2.6), pen(INK, 1, style)):
                        painter.setPen(line)
                        painter.drawPolygon(viewport.polygon(*corners_deg.T))
            painter.setOpacity(1.0)
        for area in (area for area in self.areas if not is_feature(area)):
            allowed, outline = area.kind == "allowed", viewport.polygon(*np.array(area.outline).T)
            colour = RULE_COLOURS[Rule.NOT_ALLOWED if allowed else Rule.FORBIDDEN]
            painter.setPen(pen(colour, 2.2))
            painter.setBrush(QBrush(colour, Qt.BrushStyle.NoBrush if allowed else Qt.BrushStyle.BDiagPattern))
            painter.drawPath(outline_path(viewport, (area.outline, *area.holes)))
            if outline.boundingRect().width() > 40:
                name = painter.fontMetrics().elidedText(area.name, Qt.TextElideMode.ElideRight, 180)
                haloed_text(
                    painter, viewport.point(*max(area.outline)) + QPointF(4, -4), name, colour.darker(130), HALO
                )


class SitesLayer:
    """The layer above the study. It shows the listed sites, the legend and the score at the pointer."""

    def __init__(self, ground: GroundLayer) -> None:
        self.sites: tuple[Candidate, ...] = ()
        self.own_sites: tuple[Site, ...] = ()
        self.chosen: Candidate | None = None
        self.pointer: Place | None = None
        self.station: tuple[float | None, float | None] = (None, None)  # The station has a marker of its own.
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
            return "This position has not been scored yet."
        return f"{siting_wording.score(availability)}, VPL margin {wording.metres(float(site_map.vpl_margin_m[index]))}"

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        ground = self._ground
        if not ground.visible:
            return
        painter.setOpacity(_STALE_OPACITY if ground.stale else 1.0)
        painter.setFont(theme.font(0.8, bold=True))
        if self.chosen and self.chosen.source == "design":
            self._draw_design(painter, viewport, cast("Design", self.chosen))
        # The best site and the chosen site are drawn last, so that they lie on top.
        for site in (*self.sites[::-1], *filter(None, [self.chosen])):
            if site.source != "present" and (site.lat_deg, site.lon_deg) != self.station:
                self._draw_site(painter, viewport.point(site.lat_deg, site.lon_deg), site)
        painter.setOpacity(1.0)
        for own in self.own_sites:
            painter.setPen(pen(INK, 1.5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(QRectF(viewport.point(own.lat_deg, own.lon_deg) - QPointF(11, 11), QSizeF(22, 22)))
        if ground.shading:
            draw_legend(
                painter, ground.shading.title + (" (out of date)" if ground.stale else ""), ground.shading.legend
            )
        draw_readout(painter, viewport, self.pointer_text)

    def _draw_site(self, painter: QPainter, at: QPointF, site: Candidate) -> None:
        """Draw a site's marker. It is round for a site of the grid, and square for a surveyed site or a design."""
        chosen = site is self.chosen
        half_px = _MARKER_PX + 2 * chosen
        rect = QRectF(at.x() - half_px, at.y() - half_px, 2 * half_px, 2 * half_px)
        painter.setPen(pen(QColor("white") if chosen else INK, 1.3))
        painter.setBrush(INK if chosen else theme.YELLOW if site.source == "design" else QColor("white"))
        corner_px = half_px if site.source == "grid" else 2
        painter.drawRoundedRect(rect, corner_px, corner_px)
        painter.drawText(
            rect, Qt.AlignmentFlag.AlignCenter, site.name[-1] if site.source == "design" else str(site.rank or "×")
        )

    def _draw_design(self, painter: QPainter, viewport: Viewport, design: Design) -> None:
        centre = viewport.point(design.lat_deg, design.lon_deg)
        places = [(antenna.lat_deg, antenna.lon_deg) for antenna in design.station.antennas]
        for at in (viewport.point(*place) for place in (*places, *(antenna.place for antenna in design.broadcasts))):
            painter.setPen(pen(INK, 1, Qt.PenStyle.DotLine))
            painter.drawLine(centre, at)
        for place in places:
            painter.setPen(pen(INK, 1.2))
            painter.setBrush(QColor("white"))
            painter.drawEllipse(viewport.point(*place), 4, 4)
        for antenna in design.broadcasts:
            draw_broadcast(painter, viewport.point(*antenna.place))
