"""The obstacle limitation surfaces on the map, and how high a mast may be under the pointer."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter

from glidecast.study.changes.gestures import Place
from models import units
from ui import theme
from ui.map.ink import draw_legend, draw_readout
from ui.map.viewport import Viewport
from ui.plots.canvas import pen

if TYPE_CHECKING:
    from glidecast.runtime.arrays import Floats
    from glidecast.scene.airfield import Airfield, LimitationSurface

# By the LimitationSurface's title: its colour, and how opaque its fill is. The widest are drawn first.
_LOOKS = {
    "conical surface": (QColor("#5a3d8a"), 0.0),
    "horizontal surface": (theme.BLUE, 0.0),
    "transitional surface": (theme.ORANGE, 0.16),
    "approach surface": (theme.YELLOW, 0.2),
    "take-off surface": (theme.SKY, 0.16),
    "approach lights": (theme.PURPLE, 0.45),
    "end safety area": (QColor("#8c1d40"), 0.45),
    "strip": (theme.RED, 0.28),
}


class SurfacesLayer:
    def __init__(self) -> None:
        self.airfield: Airfield | None = None
        self.title = ""
        self.pointer: Place | None = None
        self._outlines: list[tuple[LimitationSurface, str, Floats]] = []

    def show_airfield(self, airfield: Airfield | None, title: str = "") -> None:
        self.airfield, self.title = airfield, title
        outlines = airfield.outlines() if airfield else []
        self._outlines = sorted(outlines, key=lambda outline: list(_LOOKS).index(outline[0].title))

    @property
    def legend(self) -> list[tuple[QColor, str]]:
        shown = dict.fromkeys(surface for surface, _, _ in self._outlines[::-1])
        return [(theme.faded(_LOOKS[surface.title][0], 0.7), surface.title) for surface in shown]

    @property
    def pointer_text(self) -> str:
        airfield, place = self.airfield, self.pointer
        if airfield is None or place is None:
            return ""
        lowest = airfield.lowest(*place, binding=True) or airfield.lowest(*place)
        if lowest is None:
            return "No obstacle limitation surface lies above this place"
        height_m, surface, runway = lowest
        if math.isinf(height_m):
            return f"No mast is allowed: {surface.title} of {runway}"
        ground = airfield.ground
        name = f"{surface.title} of {runway}" if surface.rule else surface.title
        if (outer := airfield.lowest(*place)) and outer[0] < height_m:
            name += f"; an aeronautical study is needed above {units.height(outer[0])} ({outer[1].title})"
        room_m = height_m - (float(ground.heights_at(*place)) if ground.surface else ground.level_m)
        if math.isnan(room_m):
            return f"A mast may reach {units.height(height_m, 1)} above sea level: {name}"
        if room_m <= 0:
            verdict = "No mast is allowed" if surface.rule else "A mast needs an aeronautical study"
            return f"{verdict}: the ground is {units.height(-room_m, 1)} above the {name}"
        return f"A mast may be {units.height(math.floor(room_m * 10) / 10, 1)} tall: {name}"

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        for surface, _, corners_deg in self._outlines:
            colour, opacity = _LOOKS[surface.title]
            painter.setPen(pen(colour.darker(125), 1.2, Qt.PenStyle.SolidLine if opacity else Qt.PenStyle.DashLine))
            painter.setBrush(theme.faded(colour, opacity))
            painter.drawPolygon(viewport.polygon(*corners_deg.T))


class SurfacesKey:
    """The legend and the readout, which lie over all else."""

    def __init__(self, layer: SurfacesLayer) -> None:
        self.layer = layer
        self.with_legend = True

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        layer = self.layer
        if layer.airfield and self.with_legend:
            draw_legend(painter, layer.title, layer.legend)
        draw_readout(painter, viewport, layer.pointer_text, line=1)
