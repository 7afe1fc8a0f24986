"""The map layers that show the broadcast's field strength, and the terrain that weakens it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from glidecast.study.changes.gestures import Place
from ui import theme
from ui.map.ink import INK, draw_legend, draw_panel, draw_readout
from ui.map.relief_layer import draw_image, image_of
from ui.map.viewport import Viewport
from ui.plots.canvas import pen

if TYPE_CHECKING:
    from glidecast.analysis.coverage.field_map import FieldMap
    from glidecast.analysis.coverage.result import ApproachCoverage
    from glidecast.runtime.arrays import Floats

# The best class is the faintest, because the user looks for the places with a weak signal.
_OPACITIES = (0.7, 0.65, 0.55, 0.36)


class FieldLayer:
    def __init__(self) -> None:
        self.visible = self.stale = False
        self.map: FieldMap | None = None
        self.legend: list[tuple[QColor, str]] = []
        self._image = QImage()

    def show_map(self, field: FieldMap | None) -> None:
        self.map, self.stale = field, False
        if field:
            from glidecast.analysis.coverage.field_map import CLASS_COLOURS, CLASS_NAMES

            colours = [
                theme.faded(QColor(colour), opacity) for colour, opacity in zip(CLASS_COLOURS, _OPACITIES, strict=True)
            ]
            colours.append(QColor(0, 0, 0, 0))
            self.legend = list(zip(colours, (*CLASS_NAMES, "below ground, or unknown"), strict=True))
            self._image = image_of(np.array([colour.getRgb() for colour in colours], np.uint8)[field.classes])

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        if self.visible and self.map:
            painter.setOpacity(0.35 if self.stale else 1.0)
            draw_image(painter, viewport, self.map.lattice.padded(self.map.lattice.box, 0.5), self._image)
            painter.setOpacity(1.0)


class FieldKey:
    """The layer above the study. It shows the obstructing terrain, the gaps, the legend and the pointer's field."""

    def __init__(self, field: FieldLayer) -> None:
        self.edges: list[Place] = []
        self.pointer: Place | None = None
        self.gaps: list[Floats] = []  # The outline of each, as rows of latitude and longitude.
        self._field = field

    def show_gaps(self, coverage: ApproachCoverage) -> None:
        approach = coverage.study.approach_named(coverage.name)
        self.gaps = [gap.outline_deg((approach.lat_deg, approach.lon_deg)) for gap in coverage.gaps]

    @property
    def pointer_text(self) -> str:
        field = self._field.map
        if field is None or self.pointer is None or self._field.stale:
            return ""
        lattice = field.lattice
        row = round((lattice.north_deg - self.pointer[0]) / lattice.lat_step_deg)
        column = round((self.pointer[1] - lattice.west_deg) % 360 / lattice.lon_step_deg)
        value = field.field_dbuv_m[row, column] if 0 <= row < lattice.rows and column < lattice.columns else math.nan
        return "" if math.isnan(value) else f"{value:.1f} dBµV/m (quick method)"

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        field = self._field
        if not field.visible:
            return
        self._paint_gaps(painter, viewport)
        painter.setPen(pen(INK, 1.2))
        painter.setBrush(theme.RED)
        for at in (viewport.point(*place) for place in self.edges):
            painter.drawPolygon([at + QPointF(0, -7), at + QPointF(6, 4), at + QPointF(-6, 4)])
        if field.map:
            draw_legend(painter, field.map.title + (" (out of date)" if field.stale else ""), field.legend)
        draw_readout(painter, viewport, self.pointer_text)

    def _paint_gaps(self, painter: QPainter, viewport: Viewport) -> None:
        line = pen(INK, 1.6)
        line.setStyle(Qt.PenStyle.DashLine)
        painter.setPen(line)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for outline in self.gaps:
            painter.drawPolygon(viewport.polygon(*outline.T))
        painter.setFont(theme.font(0.85))
        for number, outline in enumerate(self.gaps, 1):
            text, metrics = f"Gap {number}", painter.fontMetrics()
            box = QRectF(0, 0, metrics.horizontalAdvance(text) + 8, metrics.height() + 2)
            # The label stands on the middle of the nearer arc, which is the part that is most often in view.
            box.moveCenter(viewport.point(*outline[len(outline) // 4]))
            draw_panel(painter, box)
            painter.setPen(INK)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
