"""A flight inspection on the map: the track with its measured field, or the plan for it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from glidecast.study.changes.gestures import Place
from ui import theme
from ui.map.ink import HALO, INK, draw_legend
from ui.map.viewport import Viewport
from ui.plots.canvas import pen

if TYPE_CHECKING:
    from glidecast import FlightPlan
    from glidecast.analysis.commissioning.flight import FieldInspection
    from glidecast.runtime.arrays import Floats


class FlightLayer:
    """The track has the colours of the predicted map under it, so a difference shows as another colour."""

    def __init__(self) -> None:
        self.visible = False
        self.map_title = ""  # That of the predicted map under the track, if there is one.
        self.pieces: list[tuple[QColor, Floats, Floats]] = []
        self.crosses: list[Place] = []
        self._planned: list[tuple[Floats, Floats]] = []
        self._legend: list[tuple[QColor, str]] = []

    def show_flight(self, field: FieldInspection | None, plan: FlightPlan | None = None) -> None:
        self.pieces, self.crosses, self._planned, self._legend = [], [], [], []
        if field or plan:
            from glidecast.analysis.coverage.field_map import CLASS_COLOURS, CLASS_NAMES, MARGINS_DB

            self._legend = list(zip(map(QColor, CLASS_COLOURS), CLASS_NAMES, strict=True))
        if plan:
            self._planned = [run.places[:2] for run in plan.runs if run.kind != "marginal"]
            self.crosses = [run.places.at(0)[:2] for run in plan.runs if run.kind == "marginal"]
        if field:
            (least, most), (lat_deg, lon_deg, _) = field.limits_dbuv_m, field.places
            classes = np.where(field.measured_dbuv_m > most, 0, np.digitize(field.measured_dbuv_m - least, MARGINS_DB))
            firsts = np.flatnonzero(field.starts_run | (np.diff(classes, prepend=-1) != 0)).tolist()
            for first, end in zip(firsts, [*firsts[1:], field.samples], strict=True):
                end += end < field.samples and not field.starts_run[end]  # A piece reaches the next one of its run.
                kept = np.append(np.arange(first, end, field.samples // 5000 + 1), end - 1)
                self.pieces.append((self._legend[classes[first]][0], lat_deg[kept], lon_deg[kept]))
            # The weakest class is drawn last, so that another run over the same place does not hide it.
            self.pieces = [piece for colour, _ in self._legend[::-1] for piece in self.pieces if piece[0] == colour]
            self.crosses = [(stretch.lat_deg, stretch.lon_deg) for stretch in field.stretches[:200]]

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        if not (self.visible and self._legend):
            return
        lines = [(colour, viewport.polygon(lat_deg, lon_deg)) for colour, lat_deg, lon_deg in self.pieces]
        for is_casing in (True, False):
            for colour, line in lines:
                stroke = pen(INK, 8) if is_casing else pen(colour, 5)
                stroke.setCapStyle(Qt.PenCapStyle.RoundCap)
                painter.setPen(stroke)
                painter.drawPoint(line.first())  # A piece may be a single sample.
                painter.drawPolyline(line)
        for stroke in (pen(HALO, 4), pen(INK, 2, Qt.PenStyle.DashLine)):
            painter.setPen(stroke)
            for lat_deg, lon_deg in self._planned:
                painter.drawPolyline(viewport.polygon(lat_deg, lon_deg))
        for stroke in (pen(HALO, 5), pen(theme.RED.darker(150), 2.5)):
            painter.setPen(stroke)
            for at in (viewport.point(*place) for place in self.crosses):
                painter.drawLine(at + QPointF(-7, -7), at + QPointF(7, 7))
                painter.drawLine(at + QPointF(-7, 7), at + QPointF(7, -7))
        line_title = "Line: measured" if self.pieces else "Dashes: to be flown"
        draw_legend(painter, f"{line_title}. Shading: predicted" if self.map_title else line_title, self._legend)
