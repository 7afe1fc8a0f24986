"""The sky from below the aircraft: both horizons, and each satellite with its track and its fate."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QToolTip

from glidecast.orbits.pieces import Use
from glidecast.runtime.arrays import Floats
from models.rows import tool_tip
from ui import theme
from ui.plots.canvas import haloed_text, pen, polygon
from ui.plots.polar import PolarPlot, text_box
from ui.widgets.controls import CENTRED

if TYPE_CHECKING:
    from glidecast.analysis.prediction.epoch import EpochDetail, SatelliteDetail

_MARK_PX = 5.0
_OUT_OF_SERVICE = (Use.UNHEALTHY, Use.TAKEN_OUT, Use.NOTICE)


class SkyPlot(PolarPlot):
    """North is up and east is right, as on the map."""

    satellite_clicked = Signal(str)
    stroke_drawn = Signal(list)  # While `drawing`: the azimuths and elevations of the stroke so far.
    stroke_ended = Signal(bool)  # Whether it is to be kept.

    def __init__(self) -> None:
        super().__init__("Sky plot")
        self.detail: EpochDetail | None = None
        self.lateral = False
        self.drawing = False
        self._note = ""
        self._horizons: list[tuple[Floats, QColor, Qt.PenStyle, str]] = []
        self._mask_deg = 0.0
        self._antennas = 0
        self._antennas_deg: list[Floats] = []  # Under the first, two antennas see; under the second, three.
        self._stroke: list[tuple[float, float]] = []
        self.setMinimumSize(170, 190)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def show_epoch(self, detail: EpochDetail | None, note: str = "") -> None:
        """`note`, such as "modelled terrain", stands in a corner."""
        if detail is None:
            self.show_horizons([], 0.0)
            return
        horizons = [(detail.station_horizon_deg, "station horizon"), (detail.aircraft_horizon_deg, "aircraft horizon")]
        self.show_horizons(horizons, detail.mask_deg, note)
        self.detail = detail
        if len(detail.antenna_horizons_deg) > 1:
            self._antennas_deg = list(np.sort(detail.antenna_horizons_deg, axis=0)[2:])
            self._horizons[0] = (*self._horizons[0][:3], "under 2")
            self._horizons[1] = (*self._horizons[1][:3], "aircraft")
            self._antennas = len(detail.antenna_horizons_deg)

    def show_horizons(self, horizons: list[tuple[Floats, str]], mask_deg: float, note: str = "") -> None:
        """One or two horizons, at even azimuths from north, each with its name; and no satellites."""
        looks = ((theme.EARTH, Qt.PenStyle.SolidLine), (theme.BLUE, Qt.PenStyle.DashLine))
        self._horizons = [(values, *look, name) for (values, name), look in zip(horizons, looks, strict=False)]
        self.detail, self._mask_deg, self._note = None, mask_deg, note
        self._antennas, self._antennas_deg = 0, []
        self.update()

    @property
    def legend_lines(self) -> int:
        return 2 if self.detail else 1

    def _shown(self) -> list[SatelliteDetail]:
        return [one for one in self.detail.satellites if one.elevation_deg > 0] if self.detail else []

    def draw(self, painter: QPainter) -> None:
        if not self._horizons:
            painter.setPen(theme.faint_ink())
            painter.drawText(self.rect(), CENTRED, "The sky shows here once there is a result.")
            return
        for elevation_deg, colour, style, _ in [*reversed(self._bands()), *self._horizons]:
            self.draw_horizon(painter, elevation_deg, colour, style)
        names = [text_box(painter, self._name_start(painter, one), one.name) for one in self._shown()]
        self.draw_grid(painter, self._mask_deg, f"mask {self._mask_deg:g}°", self._note, taken=names)
        for satellite in self._shown():
            above = satellite.trail_deg[1] > 0
            painter.setPen(pen(theme.faded(theme.GREY, 0.7)))
            painter.drawPolyline(polygon(*self.xy(satellite.trail_deg[0][above], satellite.trail_deg[1][above])))
        for satellite in self._shown():
            at = self.point_of(satellite.azimuth_deg, satellite.elevation_deg)
            _draw_mark(painter, at, satellite.use, self._is_critical(satellite))
            start = self._name_start(painter, satellite)
            haloed_text(painter, start, satellite.name, theme.ink(), theme.faded(theme.paper(), 0.9))
        self._draw_legend(painter)

    def _name_start(self, painter: QPainter, satellite: SatelliteDetail) -> QPointF:
        """Beside its mark, towards the middle."""
        at = self.point_of(satellite.azimuth_deg, satellite.elevation_deg)
        left = at.x() > self.circle()[0].x()
        return at + QPointF(-9 - painter.fontMetrics().horizontalAdvance(satellite.name) if left else 9, 4)

    def _bands(self) -> list[tuple[Floats, QColor, Qt.PenStyle, str]]:
        """The sky that only some of the antennas see."""
        looks = ((theme.ORANGE, Qt.PenStyle.DashDotLine, "2"), (theme.YELLOW, Qt.PenStyle.DotLine, "3"))
        return [(horizon_deg, *look) for horizon_deg, look in zip(self._antennas_deg, looks, strict=False)]

    def _is_critical(self, satellite: SatelliteDetail) -> bool:
        return satellite.critical_lateral if self.lateral else satellite.critical_vertical

    def _draw_legend(self, painter: QPainter) -> None:
        marks = [("used", Use.USED, False), ("critical", Use.USED, True), ("lost", Use.MASK, False)]
        rows: list[list[Any]] = [[(name, colour, style) for _, colour, style, name in self._horizons]]
        if self._antennas:
            fewer = [(name, colour, style) for _, colour, style, name in reversed(self._bands())]
            rows[0][:0] = [(f"{self._antennas} see", theme.paper(), Qt.PenStyle.SolidLine), *fewer]
        rows += [[*marks, ("out", Use.TAKEN_OUT, False)]] if self.detail else []
        metrics = painter.fontMetrics()
        for number, entries in enumerate(reversed(rows)):
            y = self.height() - 3 - (number + 0.5) * self.fontMetrics().height()
            x = (self.width() - sum(metrics.horizontalAdvance(entry[0]) + 26 for entry in entries)) / 2 + 3
            for name, look, detail in entries:
                if isinstance(look, Use):
                    _draw_mark(painter, QPointF(x + 8, y), look, detail, 4.0)
                else:
                    painter.fillRect(QRectF(x, y - 4, 15, 8), theme.faded(look, 0.3))
                    painter.setPen(pen(theme.faded(theme.GREY, 0.5)))
                    painter.drawRect(QRectF(x, y - 4, 15, 8))
                    painter.setPen(pen(look, 1.5, detail))
                    painter.drawLine(QPointF(x, y - 4), QPointF(x + 15, y - 4))
                painter.setPen(theme.ink())
                painter.drawText(QPointF(x + 19, y + metrics.ascent() / 2 - 1), name)
                x += metrics.horizontalAdvance(name) + 26

    def _satellite_at(self, at: QPointF) -> SatelliteDetail | None:
        def distance_px(satellite: SatelliteDetail) -> float:
            return math.hypot(*(self.point_of(satellite.azimuth_deg, satellite.elevation_deg) - at).toTuple())

        nearest = min(self._shown(), key=distance_px, default=None)
        return nearest if nearest and distance_px(nearest) < 2 * _MARK_PX else None

    def _extend_stroke(self, at: QPointF) -> None:
        centre, radius_px = self.circle()
        east, north = at.x() - centre.x(), centre.y() - at.y()
        elevation_deg = max(90 * (1 - math.hypot(east, north) / radius_px), 0.0)
        self._stroke.append((math.degrees(math.atan2(east, north)) % 360, elevation_deg))
        self.stroke_drawn.emit(list(self._stroke))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if self.drawing:
            self._extend_stroke(event.position())
        elif satellite := self._satellite_at(event.position()):
            self.satellite_clicked.emit(satellite.name)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._stroke:
            self._extend_stroke(event.position())
        shape = (
            Qt.CursorShape.PointingHandCursor if self._satellite_at(event.position()) else Qt.CursorShape.ArrowCursor
        )
        self.setCursor(Qt.CursorShape.CrossCursor if self.drawing else shape)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._end_stroke(keep=True)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._stroke:
            self._end_stroke(keep=False)
        super().keyPressEvent(event)

    def _end_stroke(self, keep: bool) -> None:
        if self._stroke:
            self._stroke = []
            self.stroke_ended.emit(keep)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            one = self._satellite_at(QPointF(event.pos()))
            text = ""
            if one:
                fate = (
                    f"lost to {one.use.cause}"
                    if one.use
                    else "used, and critical"
                    if self._is_critical(one)
                    else "used"
                )
                fate += f", seen by {one.receivers} antennas" if self._antennas and one.receivers else ""
                click = "put it back" if one.use == Use.TAKEN_OUT else "take it out"
                angles = f"Azimuth {one.azimuth_deg:.0f}°, elevation {one.elevation_deg:.1f}°"
                text = f"{one.name}: {fate}\n{angles}\nClick to {click}."
            QToolTip.showText(event.globalPos(), tool_tip(text), self)
            return True
        return super().event(event)


def _draw_mark(painter: QPainter, at: QPointF, use: Use, critical: bool, size_px: float = _MARK_PX) -> None:
    """A disc if used, ringed if critical; a ring if lost; a cross if out of service."""
    if use in _OUT_OF_SERVICE:
        painter.setPen(pen(theme.RED, 2))
        for slant in (1, -1):
            painter.drawLine(at - QPointF(size_px, slant * size_px), at + QPointF(size_px, slant * size_px))
        return
    painter.setPen(pen(theme.RED, 1.6) if use else pen(theme.paper()))
    painter.setBrush(theme.paper() if use else theme.GREEN)
    painter.drawEllipse(at, size_px - 0.7 * bool(use), size_px - 0.7 * bool(use))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    if critical:
        painter.setPen(pen(theme.PURPLE, 2))
        painter.drawEllipse(at, size_px + 2.5, size_px + 2.5)
