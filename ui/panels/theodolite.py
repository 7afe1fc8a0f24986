"""Theodolite readings, plotted against the terrain's horizon as they are typed."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QApplication,
    QComboBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from glidecast.formats.places.horizons import gap_warnings, ordered_readings
from glidecast.geo.notation import parse_degrees
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import surveyed_horizon
from glidecast.study.edits import with_values
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.validation import Key
from glidecast.terrain.obstacles import resampled_horizon_deg
from ui import theme
from ui.dialogs.base import Dialog
from ui.plots.chart import Chart, Curve
from ui.widgets.controls import STRETCH, column, label, row, style_as_rows
from ui.wording.messages import for_the_window
from ui.workbench import Workbench

MAX_READINGS = 3600
_UNITS_DEG = {"degrees": 1.0, "gon": 0.9}
_VERTICALS = ("Elevation", "Zenith angle")


class ReadingsTable(QTableWidget):
    """Enter goes on to the next cell, there is always an empty row, and rows can be pasted."""

    def __init__(self) -> None:
        super().__init__(1, 2)
        self.setAccessibleName("Readings")
        style_as_rows(self, 8)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectItems)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)

    def texts(self) -> list[list[str]]:
        cells = ([self.item(line, side) for side in (0, 1)] for line in range(self.rowCount()))
        return [[cell.text().strip() if cell else "" for cell in pair] for pair in cells]

    def fill(self, rows: list[list[str]], first: int = 0) -> None:
        self.blockSignals(True)
        self.setRowCount(max(self.rowCount() if first else 0, first + len(rows) + 1))
        for line, texts in enumerate(rows, first):
            for side, text in enumerate(texts[:2]):
                self.setItem(line, side, QTableWidgetItem(text))
        self.blockSignals(False)
        self.setCurrentCell(first + len(rows), 0)
        self.cellChanged.emit(first, 0)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)
        if hint in (QAbstractItemDelegate.EndEditHint.SubmitModelCache, QAbstractItemDelegate.EndEditHint.EditNextItem):
            self.setRowCount(max(self.rowCount(), self.currentRow() + 2))
            self.setCurrentCell(*divmod(2 * self.currentRow() + self.currentColumn() + 1, 2))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            lines = QApplication.clipboard().text().strip().splitlines()[: MAX_READINGS + 1]
            cuts = (
                re.split(r"[\t;]" if re.search(r"[\t;]", line) else r",? +|,", line.strip(), maxsplit=1)
                for line in lines
            )
            self.fill(list(cuts), max(self.currentRow(), 0))
        elif event.matches(QKeySequence.StandardKey.Delete):
            self.removeRow(self.currentRow())
            self.setRowCount(max(self.rowCount(), 1))
            self.cellChanged.emit(0, 0)
        elif self.state() == QTableWidget.State.EditingState and event.text() == "\r":
            event.accept()  # It is not meant for the dialog's button.
        else:
            super().keyPressEvent(event)


def _masts_of(study: Study) -> dict[Key, Any]:
    """Return all that can have a surveyed horizon, by its key."""
    sites: dict[Key, Any] = {("siting", "site", index): site for index, site in enumerate(study.siting.sites)}
    return {**study.station.masts_by_key, **sites}


class TheodoliteDialog(Dialog):
    def __init__(self, parent: QWidget, bench: Workbench) -> None:
        super().__init__(parent, "Theodolite readings", "Use as the Horizon")
        self._bench, study = bench, bench.document.study
        self._masts = _masts_of(study)
        self._terrain_deg: Floats | None = None
        self._shown: list[list[str]] = []
        self.mast, self.unit, self.vertical, self.table = QComboBox(), QComboBox(), QComboBox(), ReadingsTable()
        self.mast.addItems([mast.title for mast in self._masts.values()])
        self.mast.setCurrentIndex(
            list(self._masts).index(bench.focus.selection) if bench.focus.selection in self._masts else 0
        )
        self.unit.addItems(list(_UNITS_DEG))
        self.vertical.addItems(_VERTICALS)
        self.chart, self.remark = Chart("Readings against the terrain"), label(wrap=True)
        pane = self.chart.add_pane("Elevation (°)", "Azimuth from true north (°)")
        pane.getAxis("bottom").setTickSpacing(45, 15)
        self.chart.add_legend(pane)
        self.terrain, self.surveyed = (
            Curve(pane, theme.EARTH, "terrain and obstacles"),
            Curve(pane, theme.BLUE, "readings"),
        )
        self.marks = pg.ScatterPlotItem(size=7, brush=theme.BLUE, pen=None)
        pane.addItem(self.marks)
        self.chart.set_x_range(0, 360)
        hint = (
            "Type each reading and press Enter after each angle, or paste rows. "
            "Two readings at the same azimuth make a vertical edge."
        )
        self.lay_out(
            row(
                label("Measured at"),
                self.mast,
                label("Angles in"),
                self.unit,
                label("Vertical angle"),
                self.vertical,
                STRETCH,
            ),
            label(hint, wrap=True, faint=True),
            (row((self.table, 1), (column(self.chart), 3)), 1),
            self.remark,
        )
        self.resize(900, 500)
        self.table.cellChanged.connect(self._plot)
        for box in (self.unit, self.vertical):
            box.activated.connect(self._plot)
        self.mast.activated.connect(self._take_mast)
        self._take_mast()
        self.table.setFocus()

    def apply(self) -> None:
        key, readings = list(self._masts)[self.mast.currentIndex()], self._readings(whole=True)
        if len(readings) == 1:
            raise InputError("A horizon needs more than one reading", mend="Take readings all round the compass")
        horizon = ordered_readings(readings, []) if readings else None
        if (mast := _masts_of(self._bench.document.study).get(key)) is None or mast.title != self._masts[key].title:
            raise InputError(
                f"The study has changed, and no longer has {self._masts[key].title}", mend="Choose another place"
            )
        study = with_values(self._bench.document.study, {(*key, "horizon"): horizon, (*key, "horizon_file"): None})
        self._bench.document.edit("Enter theodolite readings", lambda _: study)

    def _take_mast(self) -> None:
        """Readings that have been typed stay, since they may only have been given to the wrong mast."""
        mast, layout = list(self._masts.values())[self.mast.currentIndex()], self._bench.live.layout
        self._terrain_deg = None
        pairs: tuple[tuple[float, float], ...] = ()
        with suppress(InputError):
            pairs = surveyed_horizon(mast)
        with suppress(InputError):
            if layout and layout.ground and (layout.ground.surface or layout.ground.obstacles):
                self._terrain_deg = layout.ground.horizons_deg(
                    Positions.of(layout.ground.top_of(mast)), Monitor(), 0.0
                )[0]
        if not any(map(any, self.table.texts())) or self.table.texts() == self._shown:
            self.unit.setCurrentIndex(0)
            self.vertical.setCurrentIndex(0)
            self.table.fill([[f"{angle_deg:g}" for angle_deg in pair] for pair in pairs])
            self._shown = self.table.texts()
        self._plot()

    def _readings(self, whole: bool) -> list[tuple[float, float]]:
        """Return each azimuth and elevation in degrees. Unless `whole` is set, a half-typed row is skipped."""
        readings: list[tuple[float, float]] = []
        size_deg = _UNITS_DEG[self.unit.currentText()]
        for line, texts in enumerate(self.table.texts()):
            if not all(texts) and not (whole and any(texts)):
                continue
            try:
                azimuth_deg, angle_deg = (parse_degrees(text) * size_deg for text in texts)
                elevation_deg = round(90 - angle_deg if self.vertical.currentIndex() else angle_deg, 6)
                if not (0 <= azimuth_deg <= 360 and abs(elevation_deg) <= 90) or len(readings) == MAX_READINGS:
                    problem = f"Azimuth {azimuth_deg:g}° at {elevation_deg:g}° above level is out of range"
                    raise InputError(problem, mend=f"Check the unit; at most {MAX_READINGS:,} readings are taken")
            except InputError as error:
                if whole:
                    self.table.setCurrentCell(line, 0)
                raise InputError(error.problem, place=f"row {line + 1}", mend=error.mend) from None
            readings.append((round(azimuth_deg, 6), elevation_deg))
        return readings

    def _plot(self) -> None:
        self.table.setHorizontalHeaderLabels(["Azimuth", self.vertical.currentText()])
        try:
            readings = self._readings(whole=False)
        except InputError as error:
            self.say(for_the_window(error))
            return
        self.say("")
        warnings: list[Doubt] = []
        around_deg = np.linspace(0, 360, 1441)
        surveyed_deg = (
            np.resize(resampled_horizon_deg(ordered_readings(readings, warnings), 1440), 1441)
            if readings[1:]
            else np.empty(0)
        )
        terrain_deg = np.empty(0) if self._terrain_deg is None else np.resize(self._terrain_deg, 361)
        self.surveyed.set_data(around_deg[: len(surveyed_deg)], surveyed_deg)
        self.terrain.set_data(np.arange(len(terrain_deg)), terrain_deg)
        azimuth_deg, elevation_deg = np.reshape(readings, (-1, 2)).T
        self.marks.setData(azimuth_deg, elevation_deg)
        self.chart.panes[0].setYRange(
            elevation_deg.min(initial=0), 1.2 * max(elevation_deg.max(initial=5), terrain_deg.max(initial=5))
        )
        remarks = (
            [warning.replace(" Check that the file is whole.", "") for warning in (*warnings, *gap_warnings(readings))]
            if readings
            else []
        )
        if self._terrain_deg is None:
            remarks.insert(0, "There is no terrain to compare the readings with.")
        elif readings:
            excess_deg = elevation_deg - np.interp(azimuth_deg, np.arange(361), terrain_deg)
            side = "above" if excess_deg[-1] >= 0 else "below"
            remarks.insert(
                0,
                f"The last reading is {abs(excess_deg[-1]):.1f}° {side} the terrain's horizon. The higher of the two "
                "is used.",
            )
        if len(readings) > 2 and np.median(elevation_deg) > 55:
            remarks.append("Most readings are over 55°. Check whether they are zenith angles.")
        self.remark.setText(" ".join(remarks))
