"""The Broadcast tab. While it is shown, it follows every edit: first the approaches, and then the map."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QComboBox, QSizePolicy, QSpinBox, QSplitter, QTabWidget

from glidecast.runtime.work import Monitor
from glidecast.study.changes.gestures import Place
from glidecast.study.dependencies import ResultKind
from glidecast.study.schema import Study
from models.rows import Column
from services.following import Fingerprint, Followed
from ui import theme
from ui.map.broadcast_layer import FieldKey, FieldLayer
from ui.map.drawing_tools import BroadcastTool
from ui.map.view import ANALYSIS_Z, STUDY_Z
from ui.plots.broadcast import FieldChart, SectionChart
from ui.tabs.base import Tab
from ui.widgets.controls import Table, Veil, button, column, holder, label, row
from ui.widgets.exporting import ask_save_path
from ui.widgets.warnings import Alert, WarningList
from ui.wording import coverage as words
from ui.wording.messages import for_the_window
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast import CoverageResult, FieldMap

# In a drag, the exact field, the volumes and the map wait for the pointer to rest.
_REST_S = 0.25
# In a tab that is narrower than this, the two charts stand one above the other.
_WIDE_PX = 1000
_LEVELS = {"On the glide path's surface": None, "Above ground": "ground", "Above sea level": "sea"}
_EXPORTS = "GeoTIFF (*.tif *.tiff);;KML (*.kml);;KMZ (*.kmz);;GeoJSON (*.geojson)"
_IDLE = "Press Add antenna and click on the map, or adopt a design in the Siting tab."


class BroadcastAnswer(NamedTuple):
    coverage: CoverageResult
    field_map: FieldMap | None = None  # It is computed last.


def _cover(study: Study, map_options: tuple[Any, ...], dragging: bool, monitor: Monitor) -> Iterator[BroadcastAnswer]:
    from glidecast.analysis.coverage.field_map import coverage_map
    from glidecast.analysis.coverage.run import coverage_in_steps, quick_coverage

    study.approach_named()
    if dragging:
        yield BroadcastAnswer(quick_coverage(study, monitor))
        monitor.sleep(_REST_S)
    for coverage in coverage_in_steps(study, monitor):
        yield BroadcastAnswer(coverage)
    yield BroadcastAnswer(coverage, coverage_map(study, *map_options, monitor=monitor))


class BroadcastTab(Tab):
    has_map_legend = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.field = FieldLayer()
        self.key = FieldKey(self.field)
        self.followed: Followed[BroadcastAnswer] = Followed(bench.new_service("broadcast"), self._fingerprint)
        tool = BroadcastTool(bench.map, bench.document, bench.focus)
        self.add_button = button(
            "Add antenna",
            lambda: bench.map.set_tool(tool),
            "broadcast",
            "Press this, then click on the map to place a broadcast antenna.",
        )
        self.headline = label(bold=True, wrap=True)
        self.headline.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.level = QComboBox()
        self.level.addItems(list(_LEVELS))
        self.level.setAccessibleName("Surface on which the field strength is mapped")
        self.height_m = QSpinBox(minimum=-500, maximum=20_000, singleStep=100, suffix=" m")
        self.height_m.setKeyboardTracking(False)
        self.height_m.setValue(300)
        self.height_m.setAccessibleName("Height at which the field strength is mapped")
        self.export_button = button(
            "Export", self._export, "export-variant", "Export the map as GeoTIFF, KML or GeoJSON."
        )
        self.alert = Alert()
        self.warnings = WarningList(self.alert)
        self.approaches = Table("Coverage", [Column(title) for title in words.APPROACH_COLUMNS])
        self.dips = Table("Weakest places", [Column(title) for title in words.DIP_COLUMNS])
        self.gaps = Table("Gaps in the coverage volume", [Column(title) for title in words.GAP_COLUMNS])
        self.gaps.setToolTip(words.GAPS_EXPLAINED)
        self.details = QTabWidget(documentMode=True)
        self.details.tabBar().setAccessibleName("Details of the coverage")
        for page in (self.dips, self.gaps, self.warnings):
            self.details.addTab(page, "")
        self.chart, self.section = FieldChart(), SectionChart()
        for view in (self.approaches, self.dips, self.gaps, self.details, self.warnings):
            view.setFont(theme.font(0.92))
            view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(holder(column((self.approaches, 2), (self.details, 3), spacing=4)))
        self._charts = QSplitter(childrenCollapsible=False)
        self._charts.addWidget(self.chart)
        self._charts.addWidget(self.section)
        self._charts.setSizes([5600, 4400])
        splitter.addWidget(self._charts)
        self._splitter = splitter
        splitter.setSizes([5000, 5000])
        body = holder(column(splitter))
        self._veil = Veil(body)
        controls = row(self.add_button, (self.headline, 1), label("Map"), self.level, self.height_m, self.export_button)
        self.setLayout(column(controls, self.alert, (body, 1), margin=6, spacing=4))

        bench.map.add_layer(self.field, ANALYSIS_Z, "Broadcast Map")
        bench.map.add_layer(self.key, STUDY_Z + 1, "Broadcast Map")
        bench.map.hovered.connect(self._hover)
        self.followed.answered.connect(self._show_answer)
        self.followed.changed.connect(self._show_state)
        bench.document.replaced.connect(self.followed.forget)
        for signal in (
            bench.document.changed, bench.files_changed, bench.focus.subject_changed, self.level.activated,
            self.height_m.valueChanged,
        ):  # fmt: skip
            signal.connect(lambda *_: self._follow())
        self.approaches.chosen.connect(bench.focus.set_approach)
        self.dips.chosen.connect(self._show_dip)

    @property
    def result(self) -> CoverageResult | None:
        return self.followed.result.coverage if self.followed.result else None

    def final_result(self) -> CoverageResult | None:
        return self.result if self.followed.final else None

    def set_active(self, active: bool) -> None:
        self.field.visible = active
        self._follow()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        is_wide = self.width() >= _WIDE_PX
        if is_wide != (self._charts.orientation() == Qt.Orientation.Horizontal):
            self._charts.setOrientation(Qt.Orientation.Horizontal if is_wide else Qt.Orientation.Vertical)
            self._charts.setSizes([5600, 4400])
            self._splitter.setSizes([5000, 5000] if is_wide else [6500, 3500])

    def _map_options(self) -> tuple[Any, ...]:
        above = _LEVELS[self.level.currentText()]
        return self.height_m.value() if above else None, above or "ground", self.bench.focus.approach

    def _fingerprint(self) -> Fingerprint:
        return self.bench.fingerprint(ResultKind.BROADCAST, *self._map_options())

    def _follow(self) -> None:
        study, dragging = self.bench.document.study, self.bench.document.in_gesture
        self.height_m.setVisible(_LEVELS[self.level.currentText()] is not None)
        if not study.broadcasts:
            self.followed.forget()
        elif self.field.visible:
            self.followed.follow(partial(_cover, study, self._map_options(), dragging), dragging)
        else:
            self.followed.pause()
        self._show_state()

    def _show_answer(self) -> None:
        answer = self.followed.result
        if answer is None:
            self.key.edges, self.key.gaps = [], []
            self.field.show_map(None)
            self.approaches.set_rows([])
            self.dips.set_rows([])
            self.warnings.show_warnings([])
        elif answer.field_map:
            self.field.show_map(answer.field_map)
        else:
            self.warnings.show_warnings(answer.coverage.warnings)
            self.approaches.set_rows([words.approach_row(approach) for approach in answer.coverage.approaches])
            self._show_dip(0)

    def _show_dip(self, number: int) -> None:
        assert self.result
        index = min(self.bench.focus.approach_index, len(self.result.approaches) - 1)
        coverage = self.result.approaches[index]
        self.approaches.selectRow(index)
        self.dips.set_rows([words.dip_row(dip) for dip in coverage.dips])
        self.dips.selectRow(number)
        self.chart.show_coverage(coverage, coverage.dips[number])
        self.section.show_dip(coverage, coverage.dips[number])
        self.key.edges = [dip.terrain[:2] for dip in coverage.dips if dip.terrain]
        self.key.show_gaps(coverage)
        is_known = coverage.volume_share is not None
        self.gaps.empty_text = (
            "No gaps were found where the terrain is known." if is_known else "The volume is not checked yet."
        )
        self.gaps.set_rows(words.gap_rows(coverage))
        gaps = f"Gaps in the volume ({len(coverage.gaps)})" if is_known else "Gaps in the volume"
        for page, title in enumerate(("Weakest places", gaps, f"Warnings ({len(self.result.warnings)})")):
            self.details.setTabText(page, title)

    def _show_state(self) -> None:
        result, document, answer = self.result, self.bench.document, self.followed.current
        error = None if self.followed.stale else self.followed.error
        waiting = for_the_window(error) if error else "Computing…" if document.study.broadcasts else _IDLE
        is_dimmed = result is not None and answer is None and not document.in_gesture
        self._veil.set_state(is_dimmed, "" if result else waiting)
        headline = ""
        if result and not is_dimmed:
            sign = "≈" if words.is_provisional(result) else "✔" if result.covered else "✖"
            headline = f"{sign} {words.headline(result)}"
        self.headline.setText(headline)
        self.field.stale = not (answer and answer.field_map)
        self.export_button.setEnabled(not self.field.stale)
        self.bench.map.update()

    def _hover(self, place: Place | None) -> None:
        before, self.key.pointer = self.key.pointer_text, place
        if self.field.visible and self.key.pointer_text != before:
            self.bench.map.update()

    def _export(self) -> None:
        if (field := self.field.map) and (
            path := ask_save_path(self, "Export the map of field strength", "coverage", _EXPORTS)
        ):
            self.bench.run(lambda _: field.export(path), lambda _: self.bench.notify(f"Wrote {path}."))
