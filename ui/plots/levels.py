"""A protection level against its alert limit, with the satellites in view under it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent

from glidecast.runtime.arrays import Floats, Ints
from models.rows import tool_tip
from ui import theme
from ui.plots.canvas import pen
from ui.plots.chart import Bands, Chart, Curve
from ui.plots.legend import Entry, WrappingLegend

if TYPE_CHECKING:
    from glidecast.analysis.prediction.result import Prediction

# A level may be thousands of metres; the axis stops at this multiple of the limit.
_TOP_OVER_LIMIT = 3.0
_BROADCAST_STRETCH = 4
_BROADCAST_HELP = (
    "The station inflates what it broadcasts, so that aircraft reject any geometry that an ionospheric front could "
    "make unsafe. σ_vig is the vertical ionospheric gradient. The factor multiplies σ_gnd, the station's range error."
)
_UNSCREENED = theme.faded(theme.GREY, 0.6)


class LevelsChart(Chart):
    """A chart of the level against time, or against the distance to the threshold.

    A click, or a drag of the vertical line, moves the cursor.
    """

    cursor_moved = Signal(float)  # Seconds from the study's start.

    def __init__(self, along_path: bool = False) -> None:
        super().__init__("Protection levels")
        self._along_path, self._count_tick = along_path, 0
        self._result: Prediction | None = None
        self._x: Floats = np.empty(0)
        self.levels = self.add_pane("VPL (m)", stretch=5, time_axis=not along_path)
        self.broadcast = self.add_pane("σ_vig", stretch=_BROADCAST_STRETCH, time_axis=not along_path)
        x_label = "Distance to threshold (km)" if along_path else "Time (UTC)"
        self.counts = self.add_pane("Satellites", x_label, stretch=4, time_axis=not along_path)
        self.legends = [WrappingLegend(pane) for pane in self.panes]
        self.level = Curve(self.levels, theme.BLUE)
        self.unscreened = Curve(self.levels, _UNSCREENED)
        self.sigma_vig = Curve(self.broadcast, theme.PURPLE)
        self.ground_factor = Curve(self.broadcast, theme.ORANGE, dashed=True)
        self._screened = True
        self.limit = Curve(self.levels, theme.RED, dashed=True)
        self.satellites = Curve(self.counts, theme.GREEN)
        self.critical = Curve(self.counts, theme.PURPLE)
        self.bands = [Bands(pane) for pane in self.panes]
        self._highest = [0.0] * len(self.panes)  # The highest value that each pane has to show.
        self._lines = [
            pg.InfiniteLine(pen=pg.mkPen(theme.faded(theme.ORANGE, 0.8), width=2), movable=True) for _ in self.panes
        ]
        for pane, line in zip(self.panes, self._lines, strict=True):
            pane.invertX(along_path)
            pane.addItem(line, ignoreBounds=True)
            line.setZValue(-5)  # Under the curves, or it would hide the spike that it points at.
            line.setCursor(Qt.CursorShape.SizeHorCursor)
            line.sigDragged.connect(lambda dragged: self._move_cursor(dragged.value()))
        self._show_threat_pane(False)
        self._show_legends("V", has_outages=False)
        for pane in self.panes:
            pane.getViewBox().sigResized.connect(self._fit_heights)
        self.broadcast.setToolTip(tool_tip(_BROADCAST_HELP))
        self.scene().sigMouseClicked.connect(self._clicked)

    def show_result(self, result: Prediction, lateral: bool, critical: Ints | None = None) -> None:
        self._result = result
        x: Floats
        if self._along_path:
            x = self._x = result.route.to_go_m / 1000
            step = x[0] - x[1] if len(x) > 1 else 0.1
            self.set_x_range(min(0.0, x[-1]), result.route.path.length_m / 1000)
        else:
            x = self._x = result.start.timestamp() + result.elapsed_s
            step = -result.step_s
            self.set_x_range(x[0], x[0] + result.scene.study.time.duration_s)
            self._relabel(self.counts, "bottom", f"Time (UTC), from {result.start:%Y-%m-%d %H:%M}")
        order = slice(None, None, -1 if self._along_path else 1)
        level_m, limit_m = result.level_m(lateral), result.step_limit_m(lateral)
        self.level.set_data(x[order], level_m[order])
        if self._along_path:
            self.limit.set_data(x[order], limit_m[order])
        else:
            self.limit.set_data([x[0], x[-1] - step], [limit_m[0]] * 2)
        self._show_threat_pane(result.is_screened)
        if result.is_screened:
            self.unscreened.set_data(x[order], result.unscreened_level_m(lateral)[order])
            self.sigma_vig.set_data(x[order], result.sigma_vig_mm_km[order])
            self.ground_factor.set_data(x[order], result.ground_factor[order])
            self._highest[1] = max(result.sigma_vig_mm_km.max(), result.ground_factor.max())
        self.satellites.set_data(x[order], result.satellites[order])
        self.critical.set_data(*(((), ()) if critical is None else (x[order], critical[order, int(lateral)])))
        spans = [(x[first], x[first + count - 1] - step) for first, count in result.outage_runs]
        for bands in self.bands:
            bands.set_spans(spans)

        highest_m = np.fmax(np.fmax.reduce(level_m), limit_m.max())
        self._highest[0] = min(highest_m, _TOP_OVER_LIMIT * limit_m.max())
        self._highest[2] = most = int(result.satellites.max())
        # With a third pane, there is room for only one label.
        tick = max(most, 1) if result.is_screened else 10 if most > 12 else 4
        if tick != self._count_tick:
            self._count_tick = tick
            self.counts.getAxis("left").setTickSpacing(levels=[(tick, 0)])
        axis = "L" if lateral else "V"
        self._relabel(self.levels, "left", f"{axis}PL (m)")
        self._show_legends(axis, has_outages=bool(spans))
        self._fit_heights()

    def show_cursor(self, elapsed_s: float | None, follow: bool = False) -> None:
        """Put the cursor at this time. With `follow`, a zoomed view moves to show it."""
        for line in self._lines:
            line.setVisible(self._result is not None and elapsed_s is not None)
        if self._result is None or elapsed_s is None:
            return
        x = self._x[self._result.epoch_at(elapsed_s)]
        for line in self._lines:
            line.setValue(x)
        low, high = self.levels.viewRange()[0]
        if follow and not low <= x <= high:
            self.levels.setXRange(x - (high - low) / 2, x + (high - low) / 2, padding=0)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The arrows move the cursor by a two-hundredth of the view; with Shift, by one epoch."""
        steps = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}.get(Qt.Key(event.key()))
        if steps is None or self._result is None:
            event.ignore()
            return
        low, high = self.levels.viewRange()[0]
        in_view = int(np.count_nonzero((self._x >= low) & (self._x <= high)))
        steps *= 1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else max(in_view // 200, 1)
        epoch = int(np.abs(self._x - self._lines[0].value()).argmin()) + steps
        self._move_cursor(self._x[min(max(epoch, 0), len(self._x) - 1)])

    def _show_threat_pane(self, shown: bool) -> None:
        if shown == self._screened:
            return
        self._screened = shown
        self.broadcast.setVisible(shown)
        self.broadcast.setMinimumHeight(20 if shown else 0)
        self.ci.layout.setRowMaximumHeight(1, 10_000 if shown else 0)
        self.ci.layout.setRowStretchFactor(0, 7 if shown else 5)
        self.ci.layout.setRowStretchFactor(2, 7 if shown else 4)  # Its row holds the time axis too.
        self.counts.setLabel("left", "Count" if shown else "Satellites")  # The longer word does not fit a third pane.
        self.unscreened.set_data((), ())

    def _show_legends(self, axis: str, has_outages: bool) -> None:
        dashes = Qt.PenStyle.DashLine
        levels = [Entry(f"{axis}PL", pen(theme.BLUE, 2)), Entry(f"{axis}AL", pen(theme.RED, 1.5, dashes))]
        levels += [Entry("outage", pen(theme.faded(theme.RED, 0.35), 9))] if has_outages else []
        levels += [Entry(f"{axis}PL without inflation", pen(_UNSCREENED, 2))] if self._screened else []
        broadcast = [
            Entry("σ_vig (mm/km)", pen(theme.PURPLE, 2)),
            Entry("factor on σ_gnd", pen(theme.ORANGE, 1.5, dashes)),
        ]
        counts = [Entry("usable satellites", pen(theme.GREEN, 2)), Entry("critical ones", pen(theme.PURPLE, 2))]
        for legend, entries in zip(self.legends, (levels, broadcast, counts), strict=True):
            legend.set_entries(entries)

    def _fit_heights(self, *_: object) -> None:
        """Scale each pane so that its curves pass under its legend. A low pane gives at most half of itself to that."""
        for pane, legend, highest in zip(self.panes, self.legends, self._highest, strict=True):
            if highest > 0 or pane is self.counts:
                legend_share = min((legend.height_px() + 3) / max(pane.getViewBox().height(), 1), 0.5)
                low = -0.5 if pane is self.counts else 0
                pane.setYRange(low, max(highest, 1) / (1 - legend_share), padding=0)

    def _relabel(self, pane: Any, side: str, text: str) -> None:
        if pane.getAxis(side).labelText != text:
            pane.setLabel(side, text)
            pane.getAxis(side).resizeEvent()  # Only this makes pyqtgraph centre a label of a new length.

    def _clicked(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._move_cursor(self.levels.getViewBox().mapSceneToView(event.scenePos()).x())

    def _move_cursor(self, x: float) -> None:
        if self._result is not None:
            self.cursor_moved.emit(float(self._result.elapsed_s[np.abs(self._x - x).argmin()]))
