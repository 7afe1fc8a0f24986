"""The airport's availability with each of several almanacs, by their dates."""

from __future__ import annotations

from datetime import UTC, datetime, time
from typing import TYPE_CHECKING

import pyqtgraph as pg
from PySide6.QtCore import Qt

from ui import theme
from ui.plots.chart import Chart
from ui.wording.verdict import valid_almanacs

if TYPE_CHECKING:
    from glidecast.analysis.assessment.result import Assessment

_LEAST_MARGIN_S = 3 * 86_400.0


class SpreadChart(Chart):
    left_digits = 8

    def __init__(self) -> None:
        super().__init__("Availability by almanac")
        self._pane = self.add_pane("Availability (%)", "Date of the almanac", time_axis=True)
        self.add_legend(self._pane)
        self.points = pg.ScatterPlotItem(size=9, brush=theme.BLUE, pen=None, name="Worst approach")
        self._required = pg.PlotCurveItem(
            pen=pg.mkPen(theme.RED, width=1.5, style=Qt.PenStyle.DashLine), name="Requirement"
        )
        for item in (self.points, self._required):
            self._pane.addItem(item)
        self._restyle()

    def show_result(self, result: Assessment) -> None:
        """Plot the availability with each almanac. An almanac whose figure is invalid is left out."""
        dated = [(figure.date, figure) for figure in valid_almanacs(result) if figure.date]
        if not dated:
            self.points.clear()
            return
        times_s = [datetime.combine(date, time(), UTC).timestamp() for date, _ in dated]
        percents = [100 * figure.long_term_availability for _, figure in dated]
        required = 100 * result.requirement.availability
        margin_s = max(0.06 * (max(times_s) - min(times_s)), _LEAST_MARGIN_S)
        ends_s = [min(times_s) - margin_s, max(times_s) + margin_s]
        self.points.setData(times_s, percents)
        self._required.setData(ends_s, [required, required])
        self.set_x_range(*ends_s)
        low, high = min(*percents, required), max(*percents, required)
        span = max(high - low, 0.01)
        self._pane.setYRange(low - 0.12 * span, high + 0.3 * span, padding=0)  # The legend needs room at the top.
