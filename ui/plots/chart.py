"""Plots on pyqtgraph: themed axes, curves that keep their spikes, shaded bands, and a menu to export."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import (
    QBrush,
    QColor,
    QContextMenuEvent,
    QFontMetrics,
    QGuiApplication,
    QMouseEvent,
    QPainter,
    QTransform,
)

from glidecast.runtime.arrays import Floats
from models import units
from ui import theme
from ui.widgets.exporting import picture_menu

pg.setConfigOptions(antialias=True, imageAxisOrder="row-major")


class Chart(pg.GraphicsLayoutWidget):
    """Panes, one above the other, that share an x axis. The wheel zooms it, a drag pans, a double click resets."""

    left_digits = 4  # The room for the y axis.

    def __init__(self, name: str) -> None:
        self.panes: list[Any] = []
        self._x_range: tuple[float, float] | None = None
        self._measured: list[tuple[Any, str]] = []  # The axes of heights and distances, with their metric labels.
        super().__init__()
        self.setAccessibleName(name)
        self.setMinimumSize(120, 60)
        self.ci.setContentsMargins(2, 4, 10, 2)
        self.ci.setSpacing(4)
        self.setBackground(theme.paper())

    def add_pane(self, y_label: str, x_label: str = "", stretch: int = 1, time_axis: bool = False) -> Any:
        """Add a pane under the others and return its PlotItem.

        Labels are markup, so escape users' text. A time axis takes POSIX seconds and shows UTC.
        """
        axes = {"bottom": pg.DateAxisItem(utcOffset=0)} if time_axis else {}
        pane = self.addPlot(row=len(self.panes), col=0, axisItems=axes, enableMenu=False)
        self.ci.layout.setRowStretchFactor(len(self.panes), stretch)
        pane.setMinimumHeight(20)
        pane.setPreferredHeight(20)
        pane.hideButtons()
        pane.setMouseEnabled(x=True, y=False)
        pane.showGrid(x=True, y=True, alpha=0.12)
        for side in ("left", "bottom"):
            pane.getAxis(side).enableAutoSIPrefix(False)
            pane.getAxis(side).setStyle(maxTickLevel=1)
        pane.setLabel("left", y_label)
        if x_label:
            pane.setLabel("bottom", x_label)
        for side, text in (("left", y_label), ("bottom", x_label)):
            if text == "Height (m)" or text.endswith("(km)"):
                self._measured.append((pane.getAxis(side), text))
        if self.panes:
            pane.setXLink(self.panes[0])
            self.panes[-1].getAxis("bottom").setStyle(showValues=False)
        self.panes.append(pane)
        self._restyle()
        self.show_units()
        return pane

    def show_units(self) -> None:
        """Label the axes in the units that the window shows. The data stay in metres and kilometres."""
        for axis, text in self._measured:
            unit, size_m = (units.unit_of("distance"), 1000) if text.endswith("(km)") else (units.unit_of("height"), 1)
            axis.setScale(size_m / unit.size)
            axis.setLabel(f"{text.rpartition('(')[0]}({unit.name})")

    def add_legend(self, pane: Any, columns: int = 4) -> Any:
        """Add a legend to the pane's top right corner and return it. Names are markup, so escape users' text."""
        legend = pane.addLegend(
            offset=(-4, 1), colCount=columns, verSpacing=-6, labelTextSize=f"{theme.font(0.88).pointSizeF():.1f}pt"
        )
        legend.layout.setContentsMargins(4, 0, 4, 0)
        legend.setEnabled(False)  # A click on a sample would hide its curve.
        self._restyle()
        return legend

    def set_x_range(self, low: float, high: float) -> None:
        """Set the extent of the data along x. The user's zoom is kept while the extent stays the same."""
        if (low, high) != self._x_range:
            self._x_range = (low, high)
            for pane in self.panes:
                pane.setLimits(xMin=low, xMax=high)
            self.reset_view()

    def reset_view(self) -> None:
        if self._x_range:
            self.panes[0].setXRange(*self._x_range, padding=0)
        else:
            for pane in self.panes:
                pane.enableAutoRange()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset_view()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = picture_menu(self)
        menu.addAction("Show all", self.reset_view)
        menu.popup(event.globalPos())

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange) and self.panes:
            self._restyle()

    def _restyle(self) -> None:
        self.setBackground(theme.paper())
        for pane in self.panes:
            for side in ("left", "bottom"):
                pane.getAxis(side).setPen(theme.faint_ink())
                pane.getAxis(side).setTextPen(theme.ink())
                pane.getAxis(side).setTickFont(theme.font(0.9))
                pane.getAxis(side).label.setFont(theme.font(0.9))
            pane.getAxis("left").setWidth(QFontMetrics(theme.font(0.9)).horizontalAdvance("0") * self.left_digits + 18)
            if pane.legend:
                pane.legend.setLabelTextColor(theme.ink())
                pane.legend.setBrush(theme.faded(theme.paper(), 0.8))
                for _, text in pane.legend.items:
                    text.setText(text.text, size=f"{theme.font(0.88).pointSizeF():.1f}pt")


def peaks(x: Floats, y: Floats, low: float, high: float, buckets: int) -> tuple[Floats, Floats]:
    """Return the part from `low` to `high`, thinned to the least and greatest of each bucket. `x` must ascend."""
    part = slice(max(int(np.searchsorted(x, low)) - 1, 0), int(np.searchsorted(x, high)) + 1)
    x, y = x[part], y[part]
    if len(x) <= 2 * buckets:
        return x, y
    firsts = np.linspace(0, len(x), buckets, endpoint=False).astype(int)
    least, greatest = np.fmin.reduceat(y, firsts), np.fmax.reduceat(y, firsts)
    lasts = np.append(firsts[1:], len(x)) - 1
    falling = y[lasts] < y[firsts]
    ends = [np.where(falling, greatest, least), np.where(falling, least, greatest)]
    return np.column_stack([x[firsts], x[lasts]]).ravel(), np.column_stack(ends).ravel()


class Curve:
    """A long series, thinned for the pixels on show so that no spike is lost. NaN leaves a gap."""

    def __init__(self, pane: Any, colour: QColor, name: str | None = None, dashed: bool = False) -> None:
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        width_px = 1.5 * QGuiApplication.primaryScreen().devicePixelRatio()  # pyqtgraph's pens ignore the scaling.
        self.item = pg.PlotCurveItem(pen=pg.mkPen(colour, width=width_px, style=style), name=name, connect="finite")
        if not dashed:
            self.item.setSegmentedLineMode("on")  # Far faster than one wide path.
        self._box, self._x, self._y = pane.getViewBox(), np.empty(0), np.empty(0)
        pane.addItem(self.item)
        self._box.sigXRangeChanged.connect(self._thin)
        self._box.sigResized.connect(self._thin)

    def set_data(self, x: Any, y: Any) -> None:
        """Replace the series. Also call Chart.set_x_range, because only the part in view is given to the plot."""
        self._x, self._y = np.asarray(x), np.asarray(y)
        self._thin()

    def _thin(self, *_: object) -> None:
        low, high = self._box.viewRange()[0]
        x, y = peaks(self._x, self._y, low, high, max(int(self._box.width()), 100))
        self.item.setData(x.astype(float), y.astype(float), connect="finite")


class PaneWide(pg.GraphicsObject):
    """An item that draws in pixels, anywhere in its pane."""

    def viewRangeChanged(self) -> None:
        self.prepareGeometryChange()

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def in_pixels(self, painter: QPainter) -> tuple[QTransform, QRectF]:
        """Make the painter take pixels. Returns the transform from data to them, and the pane's frame."""
        to_pixels = painter.transform()
        painter.setTransform(QTransform())
        return to_pixels, to_pixels.mapRect(self.boundingRect())


class Bands(PaneWide):
    """Spans of x, shaded and hatched over the pane's whole height, and never thinner than two pixels."""

    def __init__(self, pane: Any, colour: QColor = theme.RED) -> None:
        super().__init__()
        self.spans: Floats = np.empty((0, 2))
        self._colour = colour
        self.setZValue(-10)
        pane.addItem(self, ignoreBounds=True)

    def set_spans(self, spans: Sequence[tuple[float, float]] | Floats) -> None:
        self.spans = np.sort(np.reshape(spans, (-1, 2)), axis=1)
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        to_pixels, frame = self.in_pixels(painter)
        ends = np.sort(self.spans * to_pixels.m11() + to_pixels.dx(), axis=1)
        ends = ends[(ends[:, 1] >= frame.left()) & (ends[:, 0] <= frame.right())].clip(frame.left(), frame.right())
        for left, right in np.unique(ends.round(), axis=0).tolist():
            band = QRectF(left, frame.top(), max(right - left, 2), frame.height())
            painter.fillRect(band, theme.faded(self._colour, 0.2 if right - left > 4 else 0.55))
            painter.fillRect(band, QBrush(theme.faded(self._colour, 0.5), Qt.BrushStyle.BDiagPattern))
