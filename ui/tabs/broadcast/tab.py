"""The tab itself. It follows every edit while it is on show: the approaches at once, and then the map."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QComboBox, QSizePolicy, QSpinBox, QSplitter

from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.study.changes.gestures import Place
from glidecast.study.dependencies import Analysis, inputs_of
from glidecast.study.schema import Study
from models.rows import Column
from ui import theme
from ui.map.drawing_tools import BroadcastTool
from ui.map.view import ANALYSIS_Z, STUDY_Z
from ui.tabs.base import Tab
from ui.tabs.broadcast.charts import FieldChart, SectionChart
from ui.tabs.broadcast.layer import FieldKey, FieldLayer
from ui.widgets.controls import Table, Veil, button, column, holder, label, row
from ui.widgets.exporting import ask_save_path
from ui.widgets.warnings import Alert, WarningList
from ui.wording import coverage as words
from ui.wording.messages import for_the_window
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast.analysis.coverage.result import CoverageResult

# In a drag, the volumes and the map wait for the pointer to rest.
_REST_S = 0.25
_LEVELS = {"On the glide path's surface": None, "Above ground": "ground", "Above sea level": "sea"}
_EXPORTS = "GeoTIFF (*.tif *.tiff);;KML (*.kml);;KMZ (*.kmz);;GeoJSON (*.geojson)"
_IDLE = "Press Add antenna and click on the map, or adopt a design in the Siting tab."


def _cover(study: Study, map_options: tuple[Any, ...], dragging: bool, monitor: Monitor) -> Iterator[object]:
    from glidecast.analysis.coverage.field_map import coverage_map
    from glidecast.analysis.coverage.run import coverage_in_steps

    study.approach_named()
    steps = coverage_in_steps(study, monitor)
    yield next(steps)
    monitor.sleep(_REST_S if dragging else 0.0)
    yield from steps
    yield coverage_map(study, *map_options, monitor=monitor)


class BroadcastTab(Tab):
    title = "Broadcast"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.result: CoverageResult | None = None
        self.field = FieldLayer()
        self.key = FieldKey(self.field)
        self._service = bench.new_service("broadcast")
        self._problem = ""
        self._inputs: object = None  # Of the coverage that was last asked for.
        tool = BroadcastTool(bench.map, bench.document, bench.focus)
        self.add_button = button("Add antenna", lambda: bench.map.set_tool(tool), "broadcast", "Then click on the map.")
        self.headline = label(bold=True)
        self.headline.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.level = QComboBox()
        self.level.addItems(list(_LEVELS))
        self.level.setAccessibleName("Where the map's field is")
        self.height_m = QSpinBox(minimum=-500, maximum=20_000, singleStep=100, suffix=" m")
        self.height_m.setKeyboardTracking(False)
        self.height_m.setValue(300)
        self.height_m.setAccessibleName("The map's height")
        self.export_button = button("Export", self._export, "export-variant", "The map, as GeoTIFF or KML.")
        self.alert = Alert()
        self.warnings = WarningList(self.alert)
        self.approaches = Table("Coverage", [Column(title) for title in words.APPROACH_COLUMNS])
        self.dips = Table("Dips", [Column(title) for title in words.DIP_COLUMNS])
        self.chart, self.section = FieldChart(), SectionChart()
        for view in (self.approaches, self.dips, self.warnings):
            view.setFont(theme.font(0.92))
            view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(holder(column((self.approaches, 3), (self.dips, 3), (self.warnings, 2), spacing=4)))
        splitter.addWidget(self.chart)
        splitter.addWidget(self.section)
        splitter.setSizes([4700, 3100, 2200])
        body = holder(column(splitter))
        self._veil = Veil(body)
        controls = row(self.add_button, (self.headline, 1), label("Map"), self.level, self.height_m, self.export_button)
        self.setLayout(column(controls, self.alert, (body, 1), margin=6, spacing=4))

        bench.map.add_layer(self.field, ANALYSIS_Z, "Broadcast Map")
        bench.map.add_layer(self.key, STUDY_Z + 1, "Broadcast Map")
        bench.map.hovered.connect(self._hover)
        self._service.result.connect(self._take)
        self._service.failed.connect(self._fail)
        bench.document.replaced.connect(self._forget)
        bench.document.changed.connect(self._follow_study)
        for signal in (
            bench.files_changed, bench.focus.subject_changed, self.level.activated,
            self.height_m.valueChanged,
        ):  # fmt: skip
            signal.connect(lambda *_: self._request())
        self.approaches.chosen.connect(bench.focus.set_approach)
        self.dips.chosen.connect(self._show_dip)

    def set_active(self, active: bool) -> None:
        self.field.visible = active
        self._request()

    def _forget(self) -> None:
        self._inputs = None
        self._clear()

    def _follow_study(self) -> None:
        if inputs_of(Analysis.BROADCAST, self.bench.document.study) != self._inputs:
            self._request()

    def _request(self) -> None:
        document, above = self.bench.document, _LEVELS[self.level.currentText()]
        self._inputs = inputs_of(Analysis.BROADCAST, document.study)
        self.height_m.setVisible(above is not None)
        self.field.stale, self._problem = True, ""
        if not document.study.broadcasts:
            self._clear()
        elif self.field.visible:
            options = (self.height_m.value() if above else None, above or "ground", self.bench.focus.approach)
            self._service.submit(partial(_cover, document.study, options, document.in_gesture), document.in_gesture)
        else:
            self._service.cancel()
        self._show_state()

    def _take(self, found: Any) -> None:
        if hasattr(found, "lattice"):
            self.field.show_map(found)
        else:
            self.result = found
            self.warnings.show_warnings(found.warnings)
            self.approaches.set_rows([words.approach_row(one) for one in found.approaches])
            self._show_dip(0)
        self._show_state()

    def _show_dip(self, number: int) -> None:
        assert self.result
        index = min(self.bench.focus.approach_index, len(self.result.approaches) - 1)
        one = self.result.approaches[index]
        self.approaches.selectRow(index)
        self.dips.set_rows([words.dip_row(dip) for dip in one.dips])
        self.dips.selectRow(number)
        self.chart.show_coverage(one, one.dips[number])
        self.section.show_dip(one, one.dips[number])
        self.key.edges = [dip.terrain[:2] for dip in one.dips if dip.terrain]

    def _show_state(self) -> None:
        result, document = self.result, self.bench.document
        stale = result is not None and result.study != document.study
        waiting = self._problem or ("Computing…" if document.study.broadcasts else _IDLE)
        self._veil.set_state(stale and not document.in_gesture, "" if result else waiting)
        shown = result and (document.in_gesture or not stale)
        self.headline.setText(f"{'✔' if result.covered else '✖'} {words.headline(result)}" if result and shown else "")
        self.export_button.setEnabled(self.field.map is not None and not self.field.stale)
        self.bench.map.update()

    def _clear(self) -> None:
        self._service.cancel()
        self.result, self.key.edges = None, []
        self.field.show_map(None)
        self.warnings.show_warnings([])

    def _fail(self, error: InputError) -> None:
        self._clear()
        self._problem = for_the_window(error)
        self._show_state()

    def _hover(self, place: Place | None) -> None:
        before, self.key.pointer = self.key.pointer_text, place
        if self.field.visible and self.key.pointer_text != before:
            self.bench.map.update()

    def _export(self) -> None:
        if (field := self.field.map) and (path := ask_save_path(self, "Export the field's map", "coverage", _EXPORTS)):
            self.bench.run(lambda _: field.export(path), lambda _: self.bench.notify(f"Wrote {path}."))
