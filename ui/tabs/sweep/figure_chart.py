"""One figure of a sweep against what was varied; a second setting gives one series for each of its values."""

from __future__ import annotations

import html
from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFontMetrics

from glidecast.analysis.sweeps.axes import Axis
from ui import theme
from ui.plots.chart import Chart
from ui.plots.timeline import add_legend_above
from ui.wording.sweep import SweepFigure

if TYPE_CHECKING:
    from glidecast.analysis.sweeps.result import SweepResult

_SYMBOLS = ("o", "s", "t1", "d", "t", "p", "h")
_NAME_PX = 460


def _titled(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


class FigureChart(Chart):
    chosen = Signal(int)  # It carries the index of a row of the sweep.

    def __init__(self) -> None:
        super().__init__("Sweep")
        self.left_digits = 7
        self.pane = self.add_pane("")
        self.series: list[Any] = []
        self._legend = add_legend_above(self, self.pane, len(_SYMBOLS) + 1)
        self._names: list[str] = []
        self._places: dict[int, tuple[float, float]] = {}
        self._ring = pg.ScatterPlotItem(size=17, brush=None, pen=pg.mkPen(theme.GREY, width=2))
        self.pane.addItem(self._ring, ignoreBounds=True)
        self._ring.setZValue(-1)
        self.pane.getViewBox().sigResized.connect(self._name_ticks)

    def show_figure(self, result: SweepResult, figure: SweepFigure) -> None:
        for item in self.series:
            self.pane.removeItem(item)
        self._legend.clear()
        self.series, self._places = [], {}
        rows = np.arange(len(result.rows)).reshape(len(result.axes[0].choices), -1)
        along, across = result.axes[0], result.axes[1] if len(result.axes) > 1 else None
        if across and len(across.choices) > len(along.choices):
            along, across, rows = across, along, rows.T
        values = np.array([figure.value(row) for row in result.rows], dtype=float)
        x = np.array(along.numbers or range(len(rows)), dtype=float)
        order, count = x.argsort(), rows.shape[1]
        if across:
            self._legend.addItem(pg.PlotCurveItem(pen=pg.mkPen(None)), html.escape(_elided(across.title, 170)))
        for number in range(count):
            # Choices have no values between them, so their marks stand apart and are not joined.
            aside = 0.0 if along.numbers else (number - (count - 1) / 2) * min(0.12, 0.6 / count)
            indices = rows[order, number]
            self._add_series(x[order] + aside, values[indices], indices.tolist(), number, across, bool(along.numbers))

        self._names = [] if along.numbers else [choice.label for choice in along.choices]
        self._name_ticks()
        self.pane.setLabel("bottom", html.escape(_titled(along.title, along.unit)))
        self.pane.setLabel("left", _titled(figure.title, figure.unit))
        room = 0.04 * np.ptp(x) if along.numbers and len(x) > 1 else 0.5
        self.set_x_range(x.min() - room, x.max() + room)
        known = values[np.isfinite(values)]
        low, high = (known.min(), known.max()) if known.size else (0.0, 1.0)
        self.pane.setYRange(low - (room := 0.08 * (high - low) or 0.05), high + room, padding=0)

    def show_current(self, index: int) -> None:
        self._ring.setData(pos=[self._places[index]] if index in self._places else [])

    def _add_series(self, x: Any, y: Any, rows: list[int], number: int, across: Axis | None, joined: bool) -> None:
        count = len(across.choices) if across else 1
        named = np.linspace(0, count - 1, min(count, len(_SYMBOLS))).round().astype(int).tolist()
        if count <= len(_SYMBOLS):
            colour, symbol = theme.SERIES[number], _SYMBOLS[number]
        else:  # There are too many series to tell apart, so they get a colour ramp and the legend names a few.
            colour, symbol = pg.colormap.get("viridis").map(0.2 + 0.7 * number / count, "qcolor"), "o"
        known = np.isfinite(y)
        self._places |= {row: (at_x, at_y) for row, at_x, at_y in zip(rows, x, y, strict=True) if np.isfinite(at_y)}
        marks = pg.ScatterPlotItem(
            x[known], y[known], data=np.array(rows)[known], symbol=symbol, brush=colour, pen=None,
            size=10 if len(x) * count < 100 else 5,
        )  # fmt: skip
        marks.sigClicked.connect(lambda _, points, __: self.chosen.emit(int(points[0].data())))
        items = [pg.PlotCurveItem(x, y, pen=pg.mkPen(colour, width=1.5), connect="finite")] if joined else []
        for item in (*items, marks):
            self.pane.addItem(item)
            self.series.append(item)
        if across and number in named:
            name = _elided(across.text(across.choices[number]), _NAME_PX // len(named))
            self._legend.addItem(marks, html.escape(name))

    def _name_ticks(self, *_: object) -> None:
        room_px = int(self.pane.getViewBox().width() / max(len(self._names), 1)) - 6
        ticks = [(index, _elided(name, room_px)) for index, name in enumerate(self._names)]
        self.pane.getAxis("bottom").setTicks([ticks] if ticks else None)


def _elided(text: str, width_px: int) -> str:
    return QFontMetrics(theme.font(0.9)).elidedText(text, Qt.TextElideMode.ElideMiddle, width_px)
