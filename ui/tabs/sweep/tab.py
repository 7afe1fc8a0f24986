"""The Compare tab, with the choice of what to vary, and the results as plots and a table."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QSplitter, QStackedWidget

from glidecast.analysis.sweeps.axes import LATITUDE, SCENARIO, Axis, scenario_axis, setting_axis, with_files_located
from glidecast.analysis.sweeps.ready import READY_SWEEPS, ready_axes
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.study.dependencies import ResultKind
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.settings_text import read_assignments
from glidecast.study.storage.file_names import absolute_name, with_file_names
from models.rows import Column
from services.following import Fingerprint
from services.worker import Job
from ui import theme
from ui.tabs.base import JobTab
from ui.tabs.sweep.figure_chart import FigureChart
from ui.tabs.sweep.picker import AxisPicker, Pick
from ui.tabs.sweep.scenarios import ScenarioPanel
from ui.tabs.sweep.traces import Traces
from ui.widgets.controls import Switch, Table, Veil, button, column, holder, label, row
from ui.widgets.exporting import ask_save_path
from ui.widgets.warnings import WarningList
from ui.wording.sweep import FIGURES, place_text
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast.analysis.sweeps.result import SweepResult, SweepRow


def _axes(study: Study, pick: Pick, scenarios: Sequence[str], folder: Path) -> list[Axis]:
    def as_set(assignment: str) -> Study:
        changed = with_values(study, read_assignments(study, [assignment]))
        return with_file_names(changed, lambda name: absolute_name(name, folder))

    if pick.key == SCENARIO:
        return [scenario_axis(study, scenarios)]
    if pick.key in READY_SWEEPS and pick.key != LATITUDE:
        return ready_axes(study, pick.key, absolute_name(pick.text, folder) if pick.text else None)
    return [with_files_located(setting_axis(study, pick.key, pick.text), study, as_set)]


def _sweep(
    study: Study,
    picks: Sequence[Pick],
    scenarios: Sequence[str],
    point: str | None,
    approach: str | None,
    folder: Path,
    monitor: Monitor,
) -> SweepResult:
    from glidecast.analysis.sweeps.run import sweep

    axes = [axis for pick in picks for axis in _axes(study, pick, scenarios, folder)]
    if len(axes) > 2:
        raise InputError("That sweep varies two things already", mend="Set the second list to “nothing else”")
    return sweep(study, axes, point=point, approach=approach, monitor=monitor)


class SweepTab(JobTab):
    with_map = False
    run_text = "Compare"
    stale_text = "The result is out of date: the study or what is varied has changed."
    idle_text = "Choose what to vary: the scenarios, a ready sensitivity study, or any setting. Then press Compare."

    def __init__(self, bench: Workbench) -> None:
        # These follow the study first, so that they are up to date when the tab asks what its result depends on.
        pickers = AxisPicker(bench, "Vary"), AxisPicker(bench, "Also vary", optional=True)
        scenarios = ScenarioPanel(bench)
        super().__init__(bench)
        self.pickers, self.scenarios = pickers, scenarios
        self._shown_keys: list[str] = []
        self.places = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.places.setMaximumWidth(220)
        self.places.setAccessibleName("Point")
        self.keep_button = button("Keep row…", self._keep_row, "source-branch", "Keep the chosen row as a scenario.")
        self.export_button = button("Export CSV…", self._export, "export-variant")
        for widget in (label("At"), self.places, self.keep_button, self.export_button):
            self.controls.addWidget(widget)

        self.view = Switch(
            ("Side by side", "One figure"),
            ("Plot the VPL of each row over time.", "Plot one figure against what is varied."),
        )
        self.figure = QComboBox()
        self.figure.setAccessibleName("Figure")
        self.figure.addItems([figure.title for figure in FIGURES])
        self.traces, self.chart, self.plots = Traces(), FigureChart(), QStackedWidget()
        self.plots.addWidget(self.traces)
        self.plots.addWidget(self.chart)
        self.caption, self.table, self.warnings = label(faint=True, wrap=True), Table("Sweep"), WarningList(self.alert)
        self.table.setFont(theme.font(0.92))
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.warnings.setFixedHeight(3 * self.fontMetrics().lineSpacing())
        plot_side = holder(column(row(self.view, self.figure, None), (self.plots, 1), spacing=4))
        table_side = holder(column(self.caption, (self.table, 1), self.warnings, spacing=3))
        upper, whole = QSplitter(childrenCollapsible=False), QSplitter(Qt.Orientation.Vertical)
        for splitter, parts, sizes in (
            (upper, (scenarios, plot_side), [1, 9000]),
            (whole, (upper, table_side), [6000, 4000]),
        ):
            for part in parts:
                splitter.addWidget(part)
            splitter.setSizes(sizes)
        upper.setStretchFactor(1, 1)
        varied = row(label("Vary"), (pickers[0], 1), label("and"), (pickers[1], 1))
        self.setLayout(column(varied, self.controls, self.alert, (whole, 1), margin=6, spacing=6))

        for picker in pickers:
            picker.changed.connect(self.show_state)
            picker.entered.connect(self.run)
        scenarios.changed.connect(self._follow_scenarios)
        for signal in (bench.document.changed, bench.focus.subject_changed):
            signal.connect(self._list_places)
        self.places.activated.connect(self._choose_place)
        self.view.chosen.connect(self._show_view)
        self.figure.activated.connect(self._draw_figure)
        for chosen in (self.table.chosen, self.traces.chosen, self.chart.chosen):
            chosen.connect(self._choose)
        self._table_veil = Veil(table_side)
        self._list_places()
        self._show_view(0)
        self.veil_results(plot_side)

    def job(self, study: Study) -> Job:
        path = self.bench.document.path
        return partial(_sweep, study, *self._choices(), path.parent if path else Path.cwd())

    def fingerprint(self) -> Fingerprint:
        kind = ResultKind.SCENARIOS if self._has_scenarios() else ResultKind.PREDICTION
        return self.bench.fingerprint(kind, *self._choices())

    def show_state(self) -> None:
        super().show_state()
        current = self.result is not None and not self.stale
        self.export_button.setEnabled(current)
        chosen = self._row.choices if current else ()
        self.keep_button.setEnabled(current and all(choice.is_settings_only for choice in chosen))
        self._table_veil.set_state(self.stale, (" " if self.result is None else ""))

    def show_result(self, result: SweepResult | None) -> None:
        if result is None:
            return
        columns = [Column(axis.title) for axis in result.axes]
        columns += [Column("GAST"), *(Column(figure.heading, help=figure.title) for figure in FIGURES)]
        self.table.set_rows(
            [
                [*result.texts_of(variant), variant.service, *(figure.text(variant) for figure in FIGURES)]
                for variant in result.rows
            ],
            columns,
        )
        for index in range(len(columns) - 1):
            self.table.setColumnWidth(index, min(self.table.columnWidth(index) + 5, 320))
        self.caption.setText(f"These are the figures {place_text(result.rows[0])}.")
        self.warnings.show_warnings(result.warnings)
        self.traces.show_result(result)
        if (keys := [axis.key for axis in result.axes]) != self._shown_keys:
            self._shown_keys = keys
            self._show_view(int(keys != [SCENARIO]))
        self._draw_figure()
        self._choose(0)

    @property
    def _row(self) -> SweepRow:
        result: SweepResult = self.result
        return result.rows[self.traces.current]

    def _has_scenarios(self) -> bool:
        return any(picker.key == SCENARIO for picker in self.pickers)

    def _choices(self) -> tuple[list[Pick], tuple[str, ...], str | None, str | None]:
        picks, focus = [pick for picker in self.pickers if (pick := picker.pick)], self.bench.focus
        return picks, self.scenarios.ticked if self._has_scenarios() else (), focus.point, focus.approach

    def _follow_scenarios(self) -> None:
        if self._has_scenarios():
            self.run()

    def _list_places(self) -> None:
        study, focus = self.bench.document.study, self.bench.focus
        points = [point.name for point in study.points]
        self.places.clear()
        self.places.addItems([*points, *(f"Decision point of {approach.name}" for approach in study.approaches)])
        self.places.setCurrentIndex(points.index(focus.point) if focus.point else len(points) + focus.approach_index)

    def _choose_place(self, index: int) -> None:
        focus, points = self.bench.focus, len(self.bench.document.study.points)
        if index >= points:
            focus.set_approach(index - points)
        focus.set_point(index if index < points else None)

    def _show_view(self, index: int) -> None:
        self.view.set_index(index)
        self.plots.setCurrentIndex(index)
        self.figure.setVisible(bool(index))

    def _draw_figure(self) -> None:
        if self.result is not None:
            self.chart.show_figure(self.result, FIGURES[self.figure.currentIndex()])
            self.chart.show_current(self.traces.current)

    def _choose(self, index: int) -> None:
        if self.result is not None:
            self.table.selectRow(index)
            self.traces.show_current(index)
            self.chart.show_current(index)
            self.show_state()

    def _keep_row(self) -> None:
        start: dict[str, object] = {}
        changes: dict[str, object] = {}
        for choice in self._row.choices:
            (start if choice.scenario else changes).update(choice.settings)
        self.scenarios.keep(changes, self._row.label.removeprefix(f"{SCENARIO} = "), start)

    def _export(self) -> None:
        result = self.result
        if path := ask_save_path(self, "Export the rows", "sweep", "CSV (*.csv)"):
            self.bench.run(lambda _: result.write_csv(path), lambda _: self.bench.notify(f"Wrote {path}."))
