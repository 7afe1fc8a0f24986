"""The Airport tab. It shows the verdict in detail as the study is edited, and searches for remedies on request."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QComboBox, QHeaderView, QSizePolicy, QStackedWidget, QToolButton

from glidecast.gbas.digits import required_text
from glidecast.runtime.errors import InputError
from glidecast.study.changes.scenarios import with_kept_scenario
from glidecast.study.dependencies import ResultKind, inputs_of
from glidecast.study.schema import Study
from glidecast.study.settings_text import with_settings
from models.properties import availability_as_typed
from models.rows import Column
from services.remedies import Remedies, judge_remedies_again, search_remedies
from services.worker import Job
from ui.panels.verdict import waiting_text
from ui.tabs.airport.constellations import ConstellationsPage
from ui.tabs.airport.table import ApproachTable, CauseLegend
from ui.tabs.base import JobTab
from ui.widgets.controls import STRETCH, Switch, Veil, WrappingTable, column, holder, label, row, small_button
from ui.wording import checks, verdict
from ui.wording.messages import for_the_window, in_window_words
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast.analysis.assessment.result import Remedy

_USUAL = ("99 %", "99.5 %", "99.9 %", "99.99 %", "99.999 %")
_SEGMENTS = ("final", "all")
_PAGES = ("Approaches", "Checks", "Constellations", "Remedies")


class AirportTab(JobTab):
    with_verdict = True
    depends_on = ResultKind.AVAILABILITY
    run_text = "Find remedies"
    idle_text = (
        "Press Find remedies to search for changes that improve availability, such as another site, a taller mast, "
        "better equipment, higher minima or another service type."
    )

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.required = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.required.addItems(_USUAL)
        self.required.setAccessibleName("Required availability")
        self.required.setMinimumContentsLength(8)
        self.segment = Switch(
            ("Final segment", "All legs"),
            ("Judge only the final segment of each approach.", "Judge every leg of each approach."),
        )
        self.approaches, self.checks = ApproachTable(), WrappingTable("Checks")
        self.side_by_side, self.fallback = label(wrap=True), label(wrap=True)
        self.constellations = ConstellationsPage(bench)
        self.remedies, self.conclusion = (
            WrappingTable("Remedies", "None of the changes that were tried improves availability."),
            label(wrap=True),
        )
        self.remedies.horizontalHeader().setStretchLastSection(False)
        self.remedy_buttons: list[tuple[QToolButton, QToolButton]] = []
        under_table = (self.approaches.left_out, CauseLegend(), self.side_by_side, self.fallback)
        approaches = holder(column((self.approaches, 1), *under_table, spacing=3))
        found = holder(column(self.conclusion, (self.remedies, 1), spacing=4))
        self._live_veils = [Veil(approaches), Veil(self.checks), self.constellations.veil]
        self.page, self._pages = Switch(_PAGES), QStackedWidget()
        for page in (
            approaches,
            self.checks,
            self.constellations,
            holder(column(self.controls, (found, 1), spacing=4)),
        ):
            self._pages.addWidget(page)
        self._pages.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        header = row(label("Required"), self.required, label("on"), self.segment, STRETCH)
        self.setLayout(column(header, row(self.page, STRETCH), (self._pages, 1), margin=6, spacing=4))
        self.page.chosen.connect(self._pages.setCurrentIndex)
        self._is_judging_again = self._is_whole = False
        self.service.busy_changed.connect(self._follow_search)
        bench.document.changed.connect(self._judge_again)
        self.required.activated.connect(self._require)
        if typed := self.required.lineEdit():
            typed.editingFinished.connect(self._require)
        self.segment.chosen.connect(self._choose_segment)
        self.approaches.chosen.connect(self._go_to_approach)
        bench.document.changed.connect(self._show_requirement)
        for signal in (bench.airport.changed, bench.shown_changed):
            signal.connect(self._show_approaches)
        self._show_requirement()
        self._show_approaches()
        self.veil_results(found)

    def find_remedies(self) -> None:
        """Show the remedies, and search for them unless they are current or on their way."""
        self.page.set_index(_PAGES.index("Remedies"))
        self._pages.setCurrentIndex(self.page.index())
        self.run_button.setFocus()
        if not self.service.busy and self.final_result() is None:
            self.run()

    def job(self, study: Study) -> Job:
        if self._is_judging_again:
            return partial(judge_remedies_again, study, self.result)
        self._is_whole = False
        return partial(search_remedies, study)

    def show_result(self, result: Remedies | None) -> None:
        trials = result.trials if result else ()
        self.remedies.set_rows([("",) * 4] * len(trials), [*map(Column, verdict.REMEDY_COLUMNS), Column("")])
        self.remedy_buttons = []
        for index, (remedy, _) in enumerate(trials):
            apply = small_button(
                "Apply", "Make this change to the study. You can undo it.", partial(self._apply, remedy)
            )
            keep = small_button(
                "Keep", "Keep this remedy as a scenario, without changing the study.", partial(self._keep, remedy)
            )
            self.remedy_buttons.append((apply, keep))
            self.remedies.setIndexWidget(self.remedies.rows.index(index, 3), holder(row(apply, keep, spacing=2)))
        header = self.remedies.horizontalHeader()
        for sentences in (0, 2):
            header.setSectionResizeMode(sentences, QHeaderView.ResizeMode.Stretch)
        header.resizeSection(3, self.fontMetrics().horizontalAdvance("Apply Keep") + 44)
        self._show_remedies()

    def show_state(self) -> None:
        super().show_state()
        for apply, keep in self.remedy_buttons:
            apply.setEnabled(not self.stale)
            keep.setEnabled(not self.stale)
        self._show_remedies()

    def final_result(self) -> Remedies | None:
        return None if self._needs_judging else super().final_result()

    @property
    def _needs_judging(self) -> bool:
        """Return whether the remedies' figures hold, but an edit may have changed which of them are enough."""
        wanted = inputs_of(ResultKind.VERDICT, self.bench.document.study)
        return self.result is not None and not self.stale and self.result.judged_for != wanted

    def _follow_search(self) -> None:
        if self.service.finished:
            self._is_whole = True
            self._show_remedies()
            self._judge_again()

    def _judge_again(self) -> None:
        if self._is_whole and self._needs_judging:
            self._is_judging_again = True
            self.run()
            self._is_judging_again = False

    def _show_remedies(self) -> None:
        found: Remedies | None = self.result
        if found is None:
            return
        rows = [(*map(in_window_words, verdict.remedy_row(trial)), "") for trial in found.trials]
        conclusion = verdict.remedies_outcome(found.present, found.trials)
        if self._needs_judging:
            rows = [(*cells[:2], "This has not been judged again yet.", "") for cells in rows]
            conclusion = "The figures still hold. Whether each remedy is enough has to be judged again."
        elif not self._is_whole:
            conclusion = "These are the best remedies so far."
        elif found.is_judged_again:
            conclusion += " They were judged again after your edit; a new search may find others."
        self.conclusion.setText(conclusion)
        if rows != self.remedies.rows.rows:
            self.remedies.rows.set_rows(rows)
            self.remedies.resizeRowsToContents()

    def _show_requirement(self) -> None:
        requirement = self.bench.document.study.requirement
        self.required.setEditText(required_text(requirement.availability))
        self.segment.set_index(_SEGMENTS.index(requirement.segment))

    def _show_approaches(self) -> None:
        airport, result = self.bench.airport, self.bench.airport.result
        if result and result is not self.approaches.result:
            rows = [
                tuple(map(in_window_words, checks.subject_row(subject))) for subject in checks.subjects(result.checks)
            ]
            self.checks.set_rows(rows, [*map(Column, checks.COLUMNS)])
            self.checks.resizeRowsToContents()
            self.side_by_side.setText(verdict.side_by_side(result))
            self.fallback.setText(verdict.fallback(result))
            self.fallback.setVisible(result.fallback is not None)
        self.approaches.show_result(result, airport.stale)
        failure = for_the_window(airport.error) if airport.error and not airport.stale else "Computing…"
        text = "" if result else waiting_text(self.bench, self.bench.shown) or failure
        for veil in self._live_veils:
            veil.set_state(airport.dimmed, text)

    def _require(self) -> None:
        """Set the required availability from the typed text. It is read in per cent, with or without the sign."""
        text = self.required.currentText().strip()
        try:
            typed = availability_as_typed(text) or "%"  # An empty box is refused, and resets nothing.
            study = with_settings(self.bench.document.study, {"requirement.availability": typed})
        except InputError:
            self.bench.notify(f"{text!r} is not an availability. Enter 0 to 100 %, such as 99.9 %.", "error")
        else:
            self.bench.document.edit("Change requirement", lambda _: study)
        self._show_requirement()

    def _choose_segment(self, index: int) -> None:
        self.bench.document.set_values("Change requirement", {("requirement", "segment"): _SEGMENTS[index]})

    def _go_to_approach(self, index: int) -> None:
        names = [approach.name for approach in self.bench.document.study.approaches]
        if (name := self.approaches.rows.rows[index][0]) in names:
            self.bench.focus.select(("approach", names.index(name)))

    def _apply(self, remedy: Remedy) -> None:
        self.bench.document.edit("Apply remedy", lambda study: with_settings(study, remedy.set))

    def _keep(self, remedy: Remedy) -> None:
        if self.bench.document.edit(
            "Keep scenario", lambda study: with_kept_scenario(study, remedy.title[:200], remedy.set)
        ):
            self.status.setText("The remedy is kept as a scenario on the Compare tab.")
