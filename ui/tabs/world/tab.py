"""The World tab, with the choice of run, its map, its figures and its table."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QHeaderView, QMenu, QPushButton, QSplitter, QWidget

from glidecast.analysis.world.grid import Span, WorldMap
from glidecast.runtime.errors import InputError
from glidecast.study.dependencies import ResultKind
from glidecast.study.schema import Study
from glidecast.study.validation import setting_at
from services.following import Fingerprint
from services.worker import Job
from ui import theme
from ui.tabs.base import JobTab
from ui.tabs.world.picture import WorldPicture
from ui.tabs.world.runs import RUNS, Run, likely_run
from ui.widgets.controls import STRETCH, Switch, Table, button, column, holder, label, row
from ui.widgets.exporting import ask_save_path, export_picture
from ui.widgets.warnings import WarningList
from ui.wording import world as world_wording
from ui.workbench import Workbench

_GRADIENT = ("service", "sigma_vig_mm_km")
_PHASES = list(world_wording.PHASES)
_FIGURES = 3


def _combo(name: str) -> QComboBox:
    box = QComboBox(maxVisibleItems=20)
    box.setAccessibleName(name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    return box


class WorldTab(JobTab):
    with_map = False

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._running = self._shown = RUNS[0]
        self._subject = ""
        self.maps: WorldMap | None = None  # The maps for the chosen number of satellites in view.
        self._lay_out_controls()
        body = self._lay_out_results()
        self.setLayout(column(self.controls, self.alert, (body, 1), margin=6, spacing=4))
        self.kind.activated.connect(self.show_state)
        self.phase.chosen.connect(
            lambda at: bench.document.set_values("Change phase", {("world", "phase"): _PHASES[at]})
        )
        self.gradient.valueChanged.connect(
            lambda value: bench.document.set_values("Change gradient", {_GRADIENT: value})
        )
        self.layer.activated.connect(self._show_layer)
        self.in_view.activated.connect(self._choose_in_view)
        self.table.chosen.connect(self._choose_row)
        bench.document.replaced.connect(self._suggest)
        self._suggest()
        self.veil_results(body)

    @property
    def chosen(self) -> Run:
        return RUNS[self.kind.currentIndex()]

    def job(self, study: Study) -> Job:
        self._running = self.chosen
        return partial(self.chosen.compute, study)

    def fingerprint(self) -> Fingerprint:
        kind = ResultKind.WORLD_GBAS if self.chosen.is_gbas else ResultKind.WORLD_RAIM
        return self.bench.fingerprint(kind, self.chosen)

    def show_state(self) -> None:
        study, run = self.bench.document.study, self.chosen
        try:
            extent = world_wording.extent(math.prod(study.world.shape), Span.of(study))
        except InputError as error:
            extent = error.problem
        self.idle_text = f"Press Run to map, under open sky, {run.about}.\n\n{extent}. Change them with Grid and Span."
        super().show_state()
        if self.stale and run is not self._shown and not self.service.busy:
            self.status.setText(f"The map still shows {self._shown.title}.")
        self._gbas_controls.setVisible(run.is_gbas)
        self._raim_button.setVisible(not run.is_gbas)
        self.phase.set_index(_PHASES.index(study.world.phase))
        with QSignalBlocker(self.gradient):
            self.gradient.setValue(study.service.sigma_vig_mm_km)
        self._body.setEnabled(self.result is not None)
        self.export_button.setEnabled(not self.stale)

    def show_result(self, result: Any) -> None:
        if result is None:
            self.maps = None
            self.picture.clear()
            self.in_view.clear()
            return
        self._shown = run = self._running
        findings = run.findings(result)
        self._subject = findings.subject
        for (name, value), texts in zip(self.figures, [*findings.figures, ("", "")], strict=False):
            for widget, text in zip((name, value), texts, strict=True):
                widget.setText(text)
                widget.setVisible(bool(text))
        self.warnings.show_warnings(result.warnings)
        self.table.set_rows(findings.rows, findings.columns)
        before = self.in_view.currentData()
        self.in_view.clear()
        self.in_view.addItem("Any number")
        for count in result.by_in_view if run.is_gbas else ():
            self.in_view.addItem(str(count), count)
        self.in_view.setCurrentIndex(max(self.in_view.findData(before), 0))
        self._in_view_controls.setVisible(run.is_gbas)
        self._choose_in_view()

    def _lay_out_controls(self) -> None:
        select = self.bench.focus.select
        self.kind = _combo("Run")
        self.kind.addItems([run.title for run in RUNS])
        self.phase = Switch(
            ["200 ft", "Roll-out"],
            ["Judge the approach from 200 ft down to the threshold.", "Judge the landing from the threshold onwards."],
        )
        declared = setting_at(_GRADIENT)
        assert declared and declared.within
        self.gradient = QDoubleSpinBox(suffix=f" {declared.unit}", decimals=2)
        self.gradient.setKeyboardTracking(False)
        self.gradient.setRange(*declared.within)
        self.gradient.setAccessibleName(declared.title)
        self.gradient.setToolTip(declared.help)
        self._gbas_controls = holder(row(label("Phase"), self.phase, label("Gradient"), self.gradient))
        self._raim_button = button("RAIM", lambda: select(("raim",)), "tune", "Edit the RAIM settings in Properties.")
        self.grid_button = button("Grid", lambda: select(("world",)), "grid", "Edit the grid of places in Properties.")
        span_button = button("Span", lambda: select(("time",)), "clock-outline", "Edit the time span in Properties.")
        self.controls.insertWidget(0, self.kind)
        for widget in (self._gbas_controls, self._raim_button, self.grid_button, span_button):
            self.controls.addWidget(widget)

    def _lay_out_results(self) -> QWidget:
        self.layer, self.in_view = _combo("Map"), _combo("Satellites in view")
        self._in_view_controls = holder(row(label("Satellites in view"), self.in_view))
        self.picture, self.warnings, self.table = WorldPicture(), WarningList(self.alert), Table("World table")
        self.table.horizontalHeader().setStretchLastSection(False)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.figures = [
            (label(wrap=True, faint=True), label(wrap=True, scale=1.25, bold=True)) for _ in range(_FIGURES)
        ]
        exports = QMenu(self)
        exports.addAction("Maps as GeoTIFF…", lambda: self._export("GeoTIFF (*.tif *.tiff)", WorldMap.write_geotiff))
        exports.addAction("Maps as CSV…", lambda: self._export("CSV (*.csv)", WorldMap.write_csv))
        exports.addAction("Table as CSV…", self.table.export)
        exports.addAction("Picture as PNG or SVG…", lambda: export_picture(self.picture))
        self.export_button = QPushButton(theme.icon("export-variant"), "Export", autoDefault=False)
        self.export_button.setMenu(exports)

        figures = (column(value, name, spacing=0) for name, value in self.figures)
        side = holder(column(*figures, (self.warnings, 1), spacing=10))
        side.setFixedWidth(13 * self.fontMetrics().height())
        choices = row(label("Map"), self.layer, self._in_view_controls, STRETCH, self.export_button)
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        splitter.addWidget(holder(row((self.picture, 1), side, spacing=10)))
        splitter.addWidget(self.table)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([1, 10 * self.table.verticalHeader().defaultSectionSize() + 8])
        self._body = holder(column(choices, (splitter, 1), spacing=4))
        return self._body

    def _suggest(self) -> None:
        self.kind.setCurrentIndex(RUNS.index(likely_run(self.bench.document.study)))
        self.show_state()

    def _choose_row(self, index: int) -> None:
        if self._shown.is_gbas:  # The row over all samples is the last, and its choice the first.
            self.in_view.setCurrentIndex((index + 1) % self.in_view.count())
            self._choose_in_view()

    def _choose_in_view(self) -> None:
        count = self.in_view.currentData()
        self.maps = maps = self.result.map if count is None else self.result.map_with(count)
        if self._shown.is_gbas:
            self.table.selectRow((self.in_view.currentIndex() - 1) % self.in_view.count())
        else:
            self.table.clearSelection()
        before = self.layer.currentData()
        self.layer.clear()
        for layer in maps.layers:
            self.layer.addItem(layer.title, layer.key)
        self.layer.setCurrentIndex(max(self.layer.findData(before), 0))
        self._show_layer()

    def _show_layer(self) -> None:
        assert self.maps
        layer, count = self.maps.layers[self.layer.currentIndex()], self.in_view.currentData()
        if count is not None:
            layer = layer._replace(title=f"{layer.title}, with {count} satellites in view")
        extent = world_wording.extent(self.maps.grid.places, self.result.span)
        self.picture.show_layer(self.maps.grid, layer, f"{self._subject}; {extent}")

    def _export(self, filters: str, write: Callable[[WorldMap, Path], None]) -> None:
        count = self.in_view.currentData()
        name = self._shown.title + (f" {count} in view" if count is not None else "")
        if (maps := self.maps) and (path := ask_save_path(self, "Export the maps", name, filters)):
            self.bench.run(lambda _: write(maps, path), lambda _: self.bench.notify(f"Wrote {path}."))
