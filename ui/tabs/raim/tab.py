"""The RAIM tab, with its controls, its background work and its choice of page."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtWidgets import QComboBox, QSizePolicy, QStackedWidget

from glidecast.raim.operations import OPERATIONS
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from services.worker import Job
from ui.tabs.base import JobTab
from ui.tabs.raim.comparison import ComparisonPage
from ui.tabs.raim.pages import BiasPage, BudgetPage, LevelsPage, RiskPage
from ui.widgets.controls import STRETCH, Switch, Veil, button, column, holder, icon_button, label, row
from ui.widgets.exporting import ask_save_path
from ui.widgets.warnings import WarningList
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast.analysis.raim.bias_curve import BiasCurve
    from glidecast.analysis.raim.compare import Comparison
    from glidecast.analysis.raim.epoch import RaimEpoch
    from glidecast.analysis.raim.result import RaimResult

_OPERATIONS = {key: operation.name for key, operation in OPERATIONS.items()} | {"custom": "Custom"}
_METHODS = ("raim", "araim")
_PAGES = ("Levels", "Against GBAS", "Error budget", "Critical bias", "Probabilities")


class RaimQuestion(NamedTuple):
    study: Study
    point: str | None
    approach: str | None
    path: bool


class RaimAnswer(NamedTuple):
    """The tab's results. The curve and the comparison are computed only when their pages are opened."""

    levels: RaimResult
    curve: BiasCurve | None = None
    comparison: Comparison | None = None


def _answers(
    question: RaimQuestion, known: RaimAnswer | None, with_curve: bool, with_comparison: bool, monitor: Monitor
) -> Iterator[RaimAnswer]:
    from glidecast.analysis.raim.bias_curve import critical_bias_curve
    from glidecast.analysis.raim.compare import compare_services
    from glidecast.analysis.raim.predict import predict_raim

    study, point, approach, path = question
    answer = known or RaimAnswer(predict_raim(study, point, approach=approach, path=path, monitor=monitor))
    yield answer
    if with_curve:
        yield answer._replace(curve=critical_bias_curve(answer.levels, monitor))
    if with_comparison:
        yield answer._replace(comparison=compare_services(study, approach, monitor=monitor))


def _epoch(result: RaimResult, epoch: int, _: Monitor) -> tuple[RaimResult, RaimEpoch]:
    from glidecast.analysis.raim.epoch import raim_epoch

    return result, raim_epoch(result, epoch)


class RaimTab(JobTab):
    """The RAIM tab. It follows edits while it is shown, because its work seldom takes long."""

    with_map = False
    run_text = "Compute"
    idle_text = "Press Compute to see what the aircraft can do with no ground station."

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._active = self._along_path = False
        self._levels: RaimResult | None = None
        self.epoch_service = bench.new_service("raim-epoch", report=True)
        self.places = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.places.setMaximumWidth(230)
        self.operation = QComboBox()
        self.places.setAccessibleName("Where")
        self.operation.setAccessibleName("Operation")
        self.operation.addItems(list(_OPERATIONS.values()))
        self.exclusion = Switch(
            ("Detection", "Exclusion"),
            ("Faults are only detected.", "The protection levels must also hold with any one satellite left out."),
        )
        self.method = Switch(
            ("RAIM", "ARAIM"),
            ("Detect faults by a χ² test on the residuals.", "Detect faults by baseline solution separation."),
        )
        self.settings_button = button(
            "Settings",
            self._show_settings,
            "tune",
            "Edit the alert limits, range errors and fault rates in Properties.",
        )
        self.export_button = icon_button("table-arrow-right", "Export the epochs or the comparison as CSV", self.export)

        self.levels, self.comparison, self.budget = LevelsPage(), ComparisonPage(), BudgetPage()
        self.bias, self.risk = BiasPage(self._go_to_worst), RiskPage(self._go_to_worst)
        self.page, self._pages, self.warnings = Switch(_PAGES), QStackedWidget(), WarningList(self.alert)
        for page in (self.levels, self.comparison, self.budget, self.bias, self.risk):
            self._pages.addWidget(page)
        self._pages.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._page_veils = {page: Veil(page) for page in (self.comparison, self.bias, self.risk)}
        self._epoch: RaimEpoch | None = None
        body = holder(column((self._pages, 1), self.warnings, spacing=4))
        choices = row(
            label("Where"), self.places, label("Operation"), self.operation, self.method, self.exclusion,
            self.settings_button, STRETCH, self.export_button, spacing=10,
        )  # fmt: skip
        self.setLayout(column(choices, row(self.page, (self.controls, 1), spacing=12), self.alert, (body, 1), margin=6))

        self.places.activated.connect(self._choose_place)
        self.operation.activated.connect(lambda index: self._set("operation", list(_OPERATIONS)[index]))
        self.method.chosen.connect(lambda index: self._set("method", _METHODS[index]))
        self.exclusion.chosen.connect(lambda index: self._set("exclusion", bool(index)))
        self.page.chosen.connect(self._turn_page)
        self.levels.chart.cursor_moved.connect(bench.focus.set_cursor)
        self.levels.outages.chosen.connect(self._go_to_outage)
        self.epoch_service.result.connect(self._take_epoch)
        bench.focus.cursor_changed.connect(self._show_cursor)
        bench.document.changed.connect(self._follow)
        bench.focus.subject_changed.connect(self._follow)
        self.veil_results(body)

    def set_active(self, active: bool) -> None:
        self._active = active
        self._follow()
        self._show_cursor()

    def choices(self) -> tuple[object, ...]:
        return self._question()[1:]

    def _question(self) -> RaimQuestion:
        focus, study = self.bench.focus, self.bench.document.study
        path = self._along_path and bool(study.approaches)
        return RaimQuestion(study, None if path else focus.point, focus.approach, path)

    def job(self, study: Study) -> Job:
        known = None if self.stale else self.result
        return partial(_answers, self._question(), known, self._lacks(self.bias), self._lacks(self.comparison))

    def show_result(self, result: RaimAnswer | None) -> None:
        levels = result.levels if result else None
        if levels is not self._levels:
            self._levels, self._epoch = levels, None
            for page in (self.levels, self.budget, self.risk) if levels else ():
                page.show_result(levels)  # type: ignore[arg-type]
            self._show_cursor()
        if result and result.comparison:
            self.comparison.show_comparison(result.comparison)
        self._show_epoch()

    def show_state(self) -> None:
        super().show_state()
        answer: RaimAnswer | None = self.result
        waiting = "Computing…" if self.service.busy else "Press Compute to fill this page."
        no_approach = "The comparison flies an approach, and the study has none. Draw or import one."
        comparison, curve = (answer.comparison, answer.curve) if answer else (None, None)
        texts = (
            "" if comparison else waiting if self.bench.document.study.approaches else no_approach,
            waiting if not curve else "" if self._epoch else "Computing…",
            "" if self._epoch else "Computing…",
        )
        for veil, text in zip(self._page_veils.values(), texts, strict=True):
            veil.set_state(text=text)
        shown = self._shown()
        self.warnings.show_warnings(shown.warnings if shown else [])
        self.warnings.setVisible(bool(self.warnings.warnings))
        self.warnings.setFixedHeight(min(len(self.warnings.warnings) + 2, 5) * self.warnings.fontMetrics().height() + 8)
        self.export_button.setEnabled(shown is not None and not self.stale)
        self.run_button.setVisible(self.service.busy or self._wanting())

    def export(self) -> None:
        if (shown := self._shown()) and (path := ask_save_path(self, "Export", "raim", "CSV (*.csv)")):
            self.bench.run(lambda _: shown.write_csv(path), lambda _: self.bench.notify(f"Wrote {path}."))

    def _shown(self) -> RaimResult | Comparison | None:
        answer: RaimAnswer | None = self.result
        if answer is None:
            return None
        return answer.comparison if self._pages.currentWidget() is self.comparison else answer.levels

    def _lacks(self, page: BiasPage | ComparisonPage) -> bool:
        """Return whether the page is shown and its part of the answer is still to be computed."""
        if self._pages.currentWidget() is not page or (page is self.comparison and self.bench.focus.approach is None):
            return False
        return (
            self.result is None
            or self.stale
            or not (self.result.curve if page is self.bias else self.result.comparison)
        )

    def _wanting(self) -> bool:
        return self.result is None or self.stale or self._lacks(self.bias) or self._lacks(self.comparison)

    def _follow(self) -> None:
        if not self._active:
            return
        study, focus = self.bench.document.study, self.bench.focus
        names = [point.name for point in study.points]
        if focus.approach:
            names += [
                f"Decision point of {focus.approach}",
                *(f"Along approach {approach.name}" for approach in study.approaches),
            ]
        self.places.clear()
        self.places.addItems(names)
        if self._question().path:
            self.places.setCurrentIndex(len(study.points) + 1 + focus.approach_index)
        else:
            self.places.setCurrentIndex(
                names.index(focus.point) if focus.point else len(study.points) if focus.approach else 0
            )
        self.operation.setCurrentText(_OPERATIONS[study.raim.operation])
        self.method.set_index(_METHODS.index(study.raim.method))
        self.exclusion.set_index(int(study.raim.exclusion))
        if self._wanting():
            self.run()
        else:  # An undo may have made the result on show the right one again.
            self.followed.pause()
            self.show_state()

    def _choose_place(self, index: int) -> None:
        points = len(self.bench.document.study.points)
        self._along_path = index > points
        if self._along_path:
            self.bench.focus.set_approach(index - points - 1)
        else:
            self.bench.focus.set_point(index if index < points else None)
        self._follow()

    def _set(self, key: str, value: object) -> None:
        """Change a RAIM setting. Limits that were typed for one operation do not carry over to a standard operation."""
        cleared = ("hal_m", "val_m", "integrity_risk") if key == "operation" and value != "custom" else ()
        self.bench.document.set_values(
            f"Set RAIM {key}", {("raim", key): value} | {("raim", setting): None for setting in cleared}
        )
        if value == "custom":
            self._show_settings()

    def _show_settings(self) -> None:
        self.bench.focus.select(("raim",))

    def _turn_page(self, index: int) -> None:
        self._pages.setCurrentIndex(index)
        if self._lacks(self.bias) or self._lacks(self.comparison):
            self.run()
        self._show_cursor()
        self.show_state()

    def _go_to_outage(self, index: int) -> None:
        if levels := self._levels:
            self.bench.focus.set_cursor(levels.elapsed_s[levels.outages[index].first])

    def _go_to_worst(self) -> None:
        if levels := self._levels:
            self.bench.focus.set_cursor(levels.elapsed_s[levels.worst_epoch])

    def _show_cursor(self) -> None:
        levels, cursor_s = self._levels, self.bench.focus.cursor_s
        if levels and self._active:
            epoch = levels.worst_epoch if cursor_s is None else levels.epoch_at(cursor_s)
            self.levels.show_cursor(levels, epoch)
            if self._pages.currentWidget() in (self.bias, self.risk):
                self.epoch_service.submit(partial(_epoch, levels, epoch))

    def _take_epoch(self, answer: tuple[RaimResult, RaimEpoch]) -> None:
        if answer[0] is self._levels:
            self._epoch = answer[1]
            self._show_epoch()
            self.show_state()

    def _show_epoch(self) -> None:
        if self._epoch:
            self.risk.show_epoch(self._epoch)
            if self.result.curve:
                self.bias.show_biases(self.result.levels, self.result.curve, self._epoch)
