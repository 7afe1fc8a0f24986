"""The RAIM tab's plots: the levels, the error budget and the critical bias."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from ui import theme
from ui.plots.chart import Bands, Chart, Curve
from ui.wording import raim as raim_wording

if TYPE_CHECKING:
    from glidecast.analysis.raim.bias_curve import BiasCurve
    from glidecast.analysis.raim.epoch import RaimEpoch
    from glidecast.analysis.raim.result import RaimResult
    from glidecast.raim.budget import RangeBudget

BUDGET_ELEVATIONS_DEG = np.linspace(5, 90, 171)
# A level may be many kilometres; the axis stops at this multiple of the limit.
_TOP_OVER_LIMIT = 3.0
_LEGEND_ROOM = 1.22
_LEVEL_STRETCH = 5
_STYLES = (Qt.PenStyle.DashLine, Qt.PenStyle.DotLine, Qt.PenStyle.DashDotLine)


class RaimLevelsChart(Chart):
    """A chart of HPL and VPL against their limits, above the number of satellites.

    A click or a drag moves the cursor.
    """

    cursor_moved = Signal(float)  # Seconds from the study's start.

    def __init__(self) -> None:
        super().__init__("RAIM protection levels")
        self._result: RaimResult | None = None
        self.levels, self.limits = [], []
        for axis in "HV":
            pane = self.add_pane(f"{axis}PL (m)", stretch=_LEVEL_STRETCH, time_axis=True)
            legend = self.add_legend(pane)
            self.levels.append(Curve(pane, theme.BLUE, f"{axis}PL"))
            self.limits.append(Curve(pane, theme.RED, f"{axis}AL", dashed=True))
            swatch = pg.BarGraphItem(x=[], height=[], width=1, brush=theme.faded(theme.RED, 0.35), pen=pg.mkPen(None))
            legend.addItem(swatch, "outage")
        self.satellites = Curve(self.add_pane("Satellites", "Time (UTC)", stretch=4, time_axis=True), theme.GREEN)
        self.bands = [Bands(pane) for pane in self.panes]
        self.lines = [pg.InfiniteLine(pen=pg.mkPen(theme.ORANGE, width=2), movable=True) for _ in self.panes]
        for pane, line in zip(self.panes, self.lines, strict=True):
            line.sigDragged.connect(lambda dragged: self._choose(dragged.value()))
            pane.addItem(line, ignoreBounds=True)
        self.scene().sigMouseClicked.connect(self._clicked)

    def show_result(self, result: RaimResult) -> None:
        self._result, x = result, result.start.timestamp() + result.elapsed_s
        ends = x[0], x[0] + result.span_s
        self.set_x_range(*ends)
        pairs = ((result.hpl_m, result.hal_m), (result.vpl_m, result.val_m))
        for index, (level_m, limit_m) in enumerate(pairs):
            self.levels[index].set_data(x, level_m)
            self.limits[index].set_data(*((ends, [limit_m] * 2) if limit_m else ((), ())))
            highest_m = np.fmax.reduce(level_m, initial=limit_m or 1.0)
            top_m = _TOP_OVER_LIMIT * (limit_m or result.hal_m)
            self.panes[index].setYRange(0, min(highest_m, top_m) * _LEGEND_ROOM, padding=0)
        has_vpl = result.val_m is not None or not result.equipment.model.is_araim
        self.panes[1].setVisible(has_vpl)
        self.ci.layout.setRowStretchFactor(1, _LEVEL_STRETCH * has_vpl)
        self.panes[1].legend.getLabel(self.limits[1].item).setText("VAL" if result.val_m else "no VAL applies")
        self.satellites.set_data(x, result.satellites)
        most = int(result.satellites.max())
        self.panes[2].setYRange(-0.5, most + 1.5, padding=0)
        self.panes[2].getAxis("left").setTickSpacing(levels=[(2 if most < 11 else 5, 0)])
        self.panes[2].setLabel("bottom", f"Time (UTC), from {result.start:%Y-%m-%d %H:%M}")
        for bands in self.bands:
            bands.set_spans([(outage.start.timestamp(), outage.end.timestamp()) for outage in result.outages])

    def show_cursor(self, elapsed_s: float) -> None:
        """Move the cursor to this time. A zoomed view scrolls to keep it in sight."""
        if self._result is not None:
            x, (low, high) = self._result.start.timestamp() + elapsed_s, self.panes[0].viewRange()[0]
            for line in self.lines:
                line.setValue(x)
            if not low <= x <= high:
                self.panes[0].setXRange(x - (high - low) / 2, x + (high - low) / 2, padding=0)

    def _clicked(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._choose(self.panes[0].getViewBox().mapSceneToView(event.scenePos()).x())

    def _choose(self, x: float) -> None:
        if result := self._result:
            self.cursor_moved.emit(result.elapsed_s[result.epoch_at(x - result.start.timestamp())])


class BudgetChart(Chart):
    def __init__(self) -> None:
        super().__init__("Range error budget")
        pane = self.add_pane("Standard deviation (m)", "Elevation (°)")
        self.add_legend(pane, columns=6)
        colours = (theme.ORANGE, theme.PURPLE, theme.GREEN, theme.RED, theme.GREY)
        pens = [pg.mkPen(colour, width=2, style=_STYLES[at % len(_STYLES)]) for at, colour in enumerate(colours)]
        self.curves = {
            key: pane.plot(pen=pen, name=title)
            for (key, title), pen in zip(
                raim_wording.COMPONENTS.items(), [*pens, pg.mkPen(theme.BLUE, width=3)], strict=True
            )
        }
        self.set_x_range(0, 90)

    def show_budget(self, budget: RangeBudget) -> None:
        """Show a budget that was computed at the elevations BUDGET_ELEVATIONS_DEG."""
        for key, curve in self.curves.items():
            curve.setData(BUDGET_ELEVATIONS_DEG, getattr(budget, key))
        self.panes[0].setYRange(0, budget.total_m.max() * 1.12, padding=0)


class BiasChart(Chart):
    """A chart of the critical bias against the logarithm of the fault probability."""

    def __init__(self) -> None:
        super().__init__("Critical bias")
        self.left_digits = 6
        pane = self.add_pane("Smallest critical bias (m)", "Probability that a satellite is faulty")
        self.add_legend(pane)
        pane.getAxis("bottom").setTicks([[(power, f"1e{power}") for power in range(-7, 0)]])
        self.least, self.mean, self.at_cursor = (
            pane.plot(pen=pg.mkPen(colour, width=2), symbol=symbol, symbolSize=size_px, symbolBrush=colour,
                      symbolPen=None, name=name)
            for colour, symbol, size_px, name in (
                (theme.RED, "t", 14, "smallest"), (theme.BLUE, "s", 8, "mean"), (theme.ORANGE, "o", 6, "at the cursor"),
            )
        )  # fmt: skip
        self.set_x_range(-6.75, -1.8)

    def show_curves(self, curve: BiasCurve, epoch: RaimEpoch | None) -> None:
        probabilities, *over_span_m = np.array(curve.points, float).T
        values_m = np.array([*over_span_m, epoch.curve_m if epoch else np.nan * probabilities])
        for item, biases_m in zip((self.least, self.mean, self.at_cursor), values_m, strict=True):
            known = np.isfinite(biases_m)
            item.setData(np.log10(probabilities[known]), biases_m[known])
        self.panes[0].setYRange(0, values_m.max(where=np.isfinite(values_m), initial=1.0) * _LEGEND_ROOM, padding=0)
