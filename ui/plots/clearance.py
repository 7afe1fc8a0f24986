"""The obstacle clearance of an approach from the side and from behind, and availability against decision height."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent

from glidecast.geo.frames import FOOT_M
from glidecast.runtime.runs import true_runs
from ui import theme
from ui.plots.canvas import pen
from ui.plots.chart import Bands, Chart
from ui.plots.legend import Entry, WrappingLegend

if TYPE_CHECKING:
    from glidecast.analysis.assessment.minima import Minima
    from glidecast.analysis.clearance.result import ApproachClearance
    from glidecast.analysis.clearance.sections import CrossSection

_DASHED, _DOTTED = Qt.PenStyle.DashLine, Qt.PenStyle.DotLine


def _line(pane: Any, colour: QColor, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> Any:
    item = pg.PlotCurveItem(pen=pg.mkPen(colour, width=2, style=style), connect="finite")
    pane.addItem(item, ignoreBounds=True)
    return item


def _ground(pane: Any) -> Any:
    item = pg.PlotCurveItem(pen=pg.mkPen(theme.EARTH), brush=theme.faded(theme.EARTH, 0.45))
    pane.addItem(item, ignoreBounds=True)
    return item


def _marks(pane: Any, symbol: str, colour: QColor, size_px: int = 9) -> Any:
    item = pg.ScatterPlotItem(size=size_px, symbol=symbol, brush=colour, pen=pg.mkPen("k"))
    pane.addItem(item, ignoreBounds=True)
    return item


def _fit_heights(pane: Any, heights_m: list[Any], headroom: float) -> float:
    """Show all these heights, with a share of their range free above for the legend. Return the lowest on show."""
    known_m = np.concatenate([np.ravel(some_m) for some_m in heights_m])
    low_m, high_m = (np.nanmin(known_m), np.nanmax(known_m)) if np.isfinite(known_m).any() else (0.0, 0.0)
    range_m = max(high_m - low_m, 50.0)
    pane.setYRange(low_m - 0.08 * range_m, low_m + (1 + headroom) * range_m, padding=0)
    return float(low_m - 0.08 * range_m)


class ClearanceProfile(Chart):
    """From the start of the path to the end of the missed approach. A click or an arrow key moves its cursor."""

    cursor_moved = Signal(float)  # The distance before the threshold, in metres.
    left_digits = 6

    def __init__(self) -> None:
        super().__init__("Profile of the obstacle clearance")
        self.pane = pane = self.add_pane("Height (m)", "Distance before the threshold (km)")
        pane.invertX()
        self.legend = WrappingLegend(pane)
        self.terrain, self.surface = _ground(pane), _line(pane, theme.PURPLE)
        self.path, self.missed = _line(pane, theme.BLUE), _line(pane, theme.BLUE, _DASHED)
        self.obstacles, self.controlling = _marks(pane, "t1", theme.GREY, 7), _marks(pane, "o", theme.RED)
        self._controlling_name = pg.TextItem("Controlling", color="#30353c", fill=pg.mkColor(255, 255, 255, 200))
        self._controlling_name.setFont(theme.font(0.82))
        self._controlling_name.textItem.document().setDocumentMargin(1)
        pane.addItem(self._controlling_name, ignoreBounds=True)
        self.penetrated = Bands(pane)
        self._cursor = pg.InfiniteLine(pen=pg.mkPen(theme.GREY, width=1.5, style=_DOTTED))
        pane.addItem(self._cursor, ignoreBounds=True)
        self._step_m = 0.0
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def show_clearance(self, clearance: ApproachClearance) -> None:
        profile, controlling = clearance.profile, clearance.controlling
        x_km, self._step_m = profile.to_go_m / 1000, profile.step_m
        heights_m = [profile.path_m, profile.surface_m, profile.highest_m, profile.missed_m[:, 1]]
        self.terrain.setData(
            x_km, profile.terrain_m, connect="finite", fillLevel=_fit_heights(self.pane, heights_m, 0.45)
        )
        self.surface.setData(x_km, profile.surface_m, connect="finite")
        self.path.setData(x_km, profile.path_m, connect="finite")
        self.missed.setData(profile.missed_m[:, 0] / 1000, profile.missed_m[:, 1])
        stands_out = np.isfinite(profile.obstacle_m) & ~(profile.obstacle_m <= profile.terrain_m)
        self.obstacles.setData(x_km[stands_out], profile.obstacle_m[stands_out])
        self.controlling.setData(*(([controlling.x_m / 1000], [controlling.height_m]) if controlling else ([], [])))
        self.penetrated.set_spans(x_km[true_runs(profile.penetration_m > 0) - np.array([0, 1])])
        self.set_x_range(x_km[-1] - 0.01 * (x_km[0] - x_km[-1]), x_km[0])
        self._controlling_name.setVisible(controlling is not None)
        if controlling:
            self._controlling_name.setAnchor((1.1 if controlling.x_m / 1000 < x_km.mean() else -0.1, 1.2))
            self._controlling_name.setPos(controlling.x_m / 1000, controlling.height_m)
        entries = [
            (True, Entry("Path", pen(theme.BLUE, 2))),
            (len(profile.missed_m), Entry("Missed approach from the OCH", pen(theme.BLUE, 2, _DASHED))),
            (np.isfinite(profile.surface_m).any(), Entry("Surface on the track", pen(theme.PURPLE, 2))),
            (np.isfinite(profile.terrain_m).any(), Entry("Highest ground across the width", pen(theme.EARTH, 6))),
            (stands_out.any(), Entry("Obstacles", pen(theme.GREY, 4, _DOTTED))),
            (len(self.penetrated.spans), Entry("Penetrated", pen(theme.faded(theme.RED, 0.35), 9))),
        ]
        self.legend.set_entries([entry for is_shown, entry in entries if is_shown])

    def show_cursor(self, to_go_m: float) -> None:
        self._cursor.setValue(to_go_m / 1000)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        at = self.mapToScene(event.position().toPoint())
        if event.button() == Qt.MouseButton.LeftButton and self.pane.vb.sceneBoundingRect().contains(at):
            self.cursor_moved.emit(self.pane.vb.mapSceneToView(at).x() * 1000)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if steps := {Qt.Key.Key_Left: 1, Qt.Key.Key_Right: -1}.get(Qt.Key(event.key())):
            self.cursor_moved.emit(self._cursor.value() * 1000 + steps * self._step_m)
        else:
            super().keyPressEvent(event)


class CrossSectionChart(Chart):
    """The view in the direction of flight. Its colours are those of the profile, which has the legend."""

    left_digits = 6

    def __init__(self) -> None:
        super().__init__("Cross-section of the obstacle clearance")
        self.pane = pane = self.add_pane("Height (m)", "Right of the track (km)")
        self.terrain, self.surface = _ground(pane), _line(pane, theme.PURPLE)
        self.obstacles = _line(pane, theme.GREY.darker(150))
        self.aircraft = _marks(pane, "o", theme.BLUE)

    def show_section(self, section: CrossSection) -> None:
        right_km = section.right_m / 1000
        aircraft_m = [height_m for height_m in (section.path_m, section.missed_m) if height_m is not None][:1]
        tops_m = [obstacle.top_m for obstacle in section.obstacles]
        floor_m = _fit_heights(self.pane, [section.surface_m, section.terrain_m, aircraft_m, tops_m], 0.1)
        self.terrain.setData(right_km, section.terrain_m, connect="finite", fillLevel=floor_m)
        self.surface.setData(right_km, section.surface_m, connect="finite")
        corners = [
            corner
            for _, left_m, right_m, top_m in section.obstacles
            for corner in ((left_m, floor_m), (left_m, top_m), (right_m, top_m), (right_m, floor_m), (np.nan, np.nan))
        ]
        across_m, heights_m = np.reshape(corners, (-1, 2)).T
        self.obstacles.setData(across_m / 1000, heights_m, connect="finite")
        self.aircraft.setData([0.0] * len(aircraft_m), aircraft_m)
        self.set_x_range(right_km[0], right_km[-1])


class MinimaChart(Chart):
    """The availability of an approach against its decision height, with the heights that obstacles forbid shaded."""

    left_digits = 8

    def __init__(self) -> None:
        super().__init__("Availability against decision height")
        self.pane = pane = self.add_pane("Availability (%)", "Decision height (ft)")
        self.och, self.required = _line(pane, theme.RED), _line(pane, theme.GREY, _DASHED)
        self.availability, self.legend = _line(pane, theme.BLUE), WrappingLegend(pane)
        self.legend.set_entries([
            Entry("Long-term", pen(theme.BLUE, 2)), Entry("Required", pen(theme.GREY, 2, _DASHED)),
            Entry("OCH", pen(theme.RED, 2)),
        ])  # fmt: skip
        self.computed = _marks(pane, "o", theme.BLUE, size_px=6)
        self.forbidden = Bands(pane)

    def show_minima(self, minima: Minima, required: float) -> None:
        height_ft = np.array([figure.decision_height_m for figure in minima.curve]) / FOOT_M
        percent = np.array([figure.long_term_availability for figure in minima.curve]) * 100
        och_ft = (minima.och_m or 0.0) / FOOT_M
        end_ft = 1.04 * max(och_ft, height_ft.max(initial=100.0))
        low, high = percent.min(initial=required * 100), percent.max(initial=required * 100)
        room = max(high - low, 0.01)
        self.availability.setData(height_ft, percent)
        self.computed.setData(height_ft, percent)
        self.required.setData([0, end_ft], [required * 100] * 2)
        self.och.setData(*(([och_ft] * 2, [low - room, high + 0.08 * room]) if minima.och_m else ([], [])))
        self.forbidden.set_spans([(0.0, och_ft)] if minima.och_m else [])
        self.set_x_range(0, end_ft)
        self.pane.setYRange(low - 0.1 * room, high + 0.35 * room, padding=0)
