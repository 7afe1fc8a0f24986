"""The sky plot, which shows the horizons, and each satellite with its track and whether it is used."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetrics, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QToolTip

from glidecast.orbits.pieces import Use
from glidecast.runtime.arrays import Floats
from models.rows import tool_tip
from ui import theme
from ui.plots.canvas import haloed_text, pen, polygon, wrapped
from ui.plots.polar import PolarPlot, text_box
from ui.widgets.controls import CENTRED

if TYPE_CHECKING:
    from glidecast.analysis.prediction.epoch import EpochDetail, SatelliteDetail

_MARK_PX = 5.0
_OUT_OF_SERVICE = (Use.UNHEALTHY, Use.TAKEN_OUT, Use.NOTICE)
_LEGEND_SCALE, _ENTRY_GAP_PX = 0.85, 7
_HELP = (
    "This is the sky at the time of the cursor. The centre is straight up, and the rim is level. Terrain or obstacles "
    "hide the shaded parts, and the dotted ring is the mask angle. The station corrects a satellite only if at least "
    "two of its antennas see it."
)


class _Entry(NamedTuple):
    """An entry of the legend. Its sample is a horizon's colour, a satellite's mark, or nothing."""

    text: str
    sample: QColor | Use | None = None
    style: Qt.PenStyle = Qt.PenStyle.SolidLine
    critical: bool = False

    @property
    def indent_px(self) -> int:
        return 0 if self.sample is None else 15

    def width_px(self, metrics: QFontMetrics) -> int:
        return self.indent_px + metrics.horizontalAdvance(self.text) + _ENTRY_GAP_PX


_MARKS = [
    _Entry("used", Use.USED),
    _Entry("critical", Use.USED, critical=True),
    _Entry("not used", Use.MASK),
    _Entry("out of service", Use.TAKEN_OUT),
]


class SkyPlot(PolarPlot):
    """A plot of the sky at one epoch. North is up and east is right, as on the map."""

    satellite_clicked = Signal(str)
    stroke_drawn = Signal(list)  # While `drawing`: the azimuths and elevations of the stroke so far.
    stroke_ended = Signal(bool)  # Whether it is to be kept.

    def __init__(self) -> None:
        super().__init__("Sky plot")
        self.detail: EpochDetail | None = None
        self.lateral = False
        self.drawing = False
        self.legend: list[list[_Entry]] = []  # The entries of each line.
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
        """Show the sky at an epoch. The `note`, such as "modelled terrain", is written in a corner."""
        if detail is None:
            self.show_horizons([], 0.0)
            return
        horizons = [(detail.station_horizon_deg, "station horizon"), (detail.aircraft_horizon_deg, "aircraft horizon")]
        self.show_horizons(horizons, detail.mask_deg, note)
        self.detail = detail
        if len(detail.antenna_horizons_deg) > 1:
            self._antennas_deg = list(np.sort(detail.antenna_horizons_deg, axis=0)[2:])
            self._antennas = len(detail.antenna_horizons_deg)
        self._arrange_legend()

    def show_horizons(self, horizons: list[tuple[Floats, str]], mask_deg: float, note: str = "") -> None:
        """Show one or two named horizons, given at even azimuths from north, and no satellites."""
        looks = ((theme.EARTH, Qt.PenStyle.SolidLine), (theme.BLUE, Qt.PenStyle.DashLine))
        self._horizons = [(values, *look, name) for (values, name), look in zip(horizons, looks, strict=False)]
        self.detail, self._mask_deg, self._note = None, mask_deg, note
        self._antennas, self._antennas_deg = 0, []
        self._arrange_legend()
        self.update()

    @property
    def legend_lines(self) -> int:
        return max(len(self.legend), 1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange_legend()

    def _shown(self) -> list[SatelliteDetail]:
        return [satellite for satellite in self.detail.satellites if satellite.elevation_deg > 0] if self.detail else []

    def draw(self, painter: QPainter) -> None:
        if not self._horizons:
            painter.setPen(theme.faint_ink())
            painter.drawText(self.rect(), CENTRED, "The sky plot appears here once there is a result.")
            return
        self._arrange_legend()  # The font is different on paper.
        for elevation_deg, colour, style, _ in [*reversed(self._bands()), *self._horizons]:
            self.draw_horizon(painter, elevation_deg, colour, style)
        names = self._name_starts(painter)
        boxes = [text_box(painter, start, name) for name, start in names.items()]
        self.draw_grid(painter, self._mask_deg, f"mask angle\n{self._mask_deg:g}°", self._note, taken=boxes)
        for satellite in self._shown():
            above = satellite.trail_deg[1] > 0
            painter.setPen(pen(theme.faded(theme.GREY, 0.7)))
            painter.drawPolyline(polygon(*self.xy(satellite.trail_deg[0][above], satellite.trail_deg[1][above])))
        for satellite in self._shown():
            at = self.point_of(satellite.azimuth_deg, satellite.elevation_deg)
            _draw_mark(painter, at, satellite.use, self._is_critical(satellite))
        for name, start in names.items():
            haloed_text(painter, start, name, theme.ink(), theme.faded(theme.paper(), 0.9))
        self._draw_legend(painter)

    def _name_starts(self, painter: QPainter) -> dict[str, QPointF]:
        """Return where each satellite's name starts: towards the middle, or else on the first side that is free."""
        marks = {shown.name: self.point_of(shown.azimuth_deg, shown.elevation_deg) for shown in self._shown()}
        taken = [QRectF(at.x() - _MARK_PX, at.y() - _MARK_PX, 2 * _MARK_PX, 2 * _MARK_PX) for at in marks.values()]
        metrics, middle_px, starts = painter.fontMetrics(), self.width() / 2, {}
        for name, at in marks.items():
            width_px = metrics.horizontalAdvance(name)
            beside = [QPointF(-9 - width_px, 4), QPointF(9, 4)][:: 1 if at.x() > middle_px else -1]
            above, below = QPointF(-width_px / 2, -9), QPointF(-width_px / 2, 9 + metrics.capHeight())
            choices = [at + offset for offset in (beside[0], above, below, beside[1])]
            free = (start for start in choices if not any(map(text_box(painter, start, name).intersects, taken)))
            starts[name] = next(free, choices[0])
            taken.append(text_box(painter, starts[name], name).adjusted(-2, -1, 2, 1))
        return starts

    def _bands(self) -> list[tuple[Floats, QColor, Qt.PenStyle, str]]:
        """Return the horizons under which only two, and only three, of the antennas see a satellite."""
        looks = ((theme.ORANGE, Qt.PenStyle.DashDotLine, "2"), (theme.YELLOW, Qt.PenStyle.DotLine, "3"))
        return [(horizon_deg, *look) for horizon_deg, look in zip(self._antennas_deg, looks, strict=False)]

    def _is_critical(self, satellite: SatelliteDetail) -> bool:
        return satellite.critical_lateral if self.lateral else satellite.critical_vertical

    def _arrange_legend(self) -> None:
        """Put the legend's entries on as many lines as the plot's width needs."""
        horizons = [_Entry(name, colour, style) for _, colour, style, name in self._horizons]
        groups = [horizons, _MARKS] if self.detail else [horizons]
        if self._antennas:
            seen_by = [
                _Entry("Seen by"),
                _Entry(str(self._antennas), theme.paper()),
                *(_Entry(name, colour, style) for _, colour, style, name in reversed(self._bands())),
                horizons[0]._replace(text="0–1 antennas"),
            ]
            groups = [seen_by, [*horizons[1:], *_MARKS]]
        metrics = QFontMetrics(theme.font(_LEGEND_SCALE))
        self.legend = [
            [group[index] for index in line]
            for group in groups
            for line in wrapped([entry.width_px(metrics) for entry in group], self.width())
        ]

    def _draw_legend(self, painter: QPainter) -> None:
        painter.setFont(theme.font(_LEGEND_SCALE))
        metrics = QFontMetrics(theme.font(_LEGEND_SCALE))
        for number, entries in enumerate(reversed(self.legend)):
            y = self.height() - 3 - (number + 0.5) * self.fontMetrics().height()
            x = (self.width() - sum(entry.width_px(metrics) for entry in entries) + _ENTRY_GAP_PX) / 2
            for entry in entries:
                if isinstance(entry.sample, Use):
                    _draw_mark(painter, QPointF(x + 6, y), entry.sample, entry.critical, 4.0)
                elif entry.sample is not None:
                    _draw_swatch(painter, QRectF(x, y - 4, 12, 8), entry.sample, entry.style)
                painter.setPen(theme.ink())
                painter.drawText(QPointF(x + entry.indent_px, y + metrics.ascent() / 2 - 1), entry.text)
                x += entry.width_px(metrics)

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
            satellite = self._satellite_at(QPointF(event.pos()))
            QToolTip.showText(event.globalPos(), tool_tip(self._describe(satellite) if satellite else _HELP), self)
            return True
        return super().event(event)

    def _describe(self, satellite: SatelliteDetail) -> str:
        if satellite.use:
            lines = [f"{satellite.name} is not used, because of {satellite.use.cause}."]
        elif self._is_critical(satellite):
            lines = [f"{satellite.name} is used, and is critical: the service would be unavailable without it."]
        else:
            lines = [f"{satellite.name} is used."]
        if self._antennas and satellite.receivers:
            lines.append(f"It is seen by {satellite.receivers} of the {self._antennas} reference antennas.")
        lines.append(f"Its azimuth is {satellite.azimuth_deg:.0f}° and its elevation {satellite.elevation_deg:.1f}°.")
        lines.append(f"Click to {'put it back' if satellite.use == Use.TAKEN_OUT else 'take it out'}.")
        return "\n".join(lines)


def _draw_swatch(painter: QPainter, box: QRectF, colour: QColor, style: Qt.PenStyle) -> None:
    """Draw a sample of a horizon: its line, and the shade under it."""
    painter.fillRect(box, theme.faded(colour, 0.3))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(pen(theme.faded(theme.GREY, 0.5)))
    painter.drawRect(box)
    painter.setPen(pen(colour, 1.5, style))
    painter.drawLine(box.topLeft(), box.topRight())


def _draw_mark(painter: QPainter, at: QPointF, use: Use, critical: bool, size_px: float = _MARK_PX) -> None:
    """Draw a disc for a used satellite, ringed if it is critical; a ring for an unused one; a cross if it is out."""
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
