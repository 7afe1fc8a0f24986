"""The charts of the field strength along an approach, and of the terrain between the antenna and the aircraft."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg

from glidecast.runtime.runs import true_runs
from ui import theme
from ui.plots.chart import Bands, Chart, Curve

if TYPE_CHECKING:
    from glidecast.analysis.coverage.result import ApproachCoverage, Dip


class FieldChart(Chart):
    def __init__(self) -> None:
        super().__init__("Field strength")
        pane = self.add_pane("Field (dBµV/m)", "Distance to threshold (km)")
        pane.invertX()
        self.add_legend(pane)
        self.path = Curve(pane, theme.BLUE, "path")
        self.runway = Curve(pane, theme.GREEN, "runway")
        self.least = Curve(pane, theme.RED, "required", dashed=True)
        self.gaps = Bands(pane)
        self.mark = pg.ScatterPlotItem(size=9, brush=theme.ORANGE, pen=pg.mkPen("k"))
        pane.addItem(self.mark, ignoreBounds=True)

    def show_coverage(self, coverage: ApproachCoverage, dip: Dip) -> None:
        x_km, field, on_runway = coverage.targets.to_go_m / 1000, coverage.field_dbuv_m, coverage.targets.on_runway
        least = coverage.min_dbuv_m - coverage.margin_db
        self.set_x_range(x_km.min(), x_km.max())
        self.path.set_data(x_km[~on_runway][::-1], field[~on_runway][::-1])
        self.runway.set_data(x_km[on_runway][::-1], field[on_runway][::-1])
        self.least.set_data([x_km.min(), x_km.max()], [least] * 2)
        runs = true_runs(coverage.failing)
        self.gaps.set_spans(x_km[runs - np.array([0, 1])])
        self.mark.setData([x_km[dip.at]], [field[dip.at]])
        low, high = min(field.min(), least), max(field.max(), least)
        self.panes[0].setYRange(low - 5, high + 0.25 * (high - low) + 5, padding=0)


class SectionChart(Chart):
    left_digits = 6

    def __init__(self) -> None:
        super().__init__("Terrain along the signal path")
        pane = self.add_pane("Height (m)", "Distance from antenna (km)")
        self.ground = pg.PlotCurveItem(pen=pg.mkPen(theme.EARTH), brush=theme.faded(theme.EARTH, 0.45))
        self.line = pg.PlotCurveItem(pen=pg.mkPen(theme.PURPLE, width=2))
        self.marks = pg.ScatterPlotItem(size=9, pen=pg.mkPen("k"))
        for item in (self.ground, self.line, self.marks):
            pane.addItem(item, ignoreBounds=True)

    def show_dip(self, coverage: ApproachCoverage, dip: Dip) -> None:
        range_m, ground_m, line_m, edge, _ = coverage.section(dip.at)
        x_km, low_m, high_m = range_m / 1000, ground_m.min(), max(ground_m.max(), line_m.max())
        room_m = max(high_m - low_m, 30) * 0.1
        self.ground.setData(x_km, ground_m, fillLevel=low_m - room_m)
        self.line.setData(x_km, line_m)
        spots = [{"pos": (x_km[-1], line_m[-1]), "brush": theme.ORANGE, "symbol": "o"}]
        spots += [{"pos": (x_km[edge], ground_m[edge]), "brush": theme.RED, "symbol": "t1"}] if dip.terrain else []
        self.marks.setData(spots)
        self.set_x_range(0, x_km[-1] * 1.03)
        self.panes[0].setYRange(low_m - room_m, high_m + room_m, padding=0)
