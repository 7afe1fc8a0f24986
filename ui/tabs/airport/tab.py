"""Every approach against the requirement, as it follows edits; and, on request, what would mend the airport."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QComboBox, QHeaderView, QToolButton

import glidecast
from glidecast.gbas.digits import required_text
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.study.scenarios import with_kept_scenario
from glidecast.study.schema import Study
from glidecast.study.settings_text import with_settings
from models.rows import Column, tool_tip
from services.worker import Job
from ui.panels.verdict import waiting_text
from ui.tabs.airport.table import ApproachTable, CauseLegend
from ui.tabs.base import JobTab
from ui.widgets.controls import STRETCH, Switch, Table, Veil, column, holder, label, row
from ui.wording import verdict
from ui.wording.messages import for_the_window
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast.analysis.assessment.result import Assessment, Remedy

_USUAL = ("99 %", "99.5 %", "99.9 %", "99.99 %", "99.999 %")
_SEGMENTS = ("final", "all")


class AirportTab(JobTab):
    title = "Airport"
    with_verdict = True
    run_text = "Find remedies"
    idle_text = "Remedies are changes that a project could make: a site, a mast, equipment, minima, a service type."

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.required = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.required.addItems(_USUAL)
        self.required.setAccessibleName("Required availability")
        self.required.setMinimumContentsLength(8)
        self.segment = Switch(("Final segment", "All legs"), ("Judge only the final segments", "Judge every leg"))
        self.approaches, self.remedies = ApproachTable(), Table("Remedies", empty_text="No change helps.")
        self.remedies.horizontalHeader().setStretchLastSection(False)
        self.remedies.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.remedy_buttons: list[tuple[QToolButton, QToolButton]] = []
        live = holder(column((self.approaches, 1), CauseLegend(), spacing=2))
        self.live_veil = Veil(live)
        header = row(label("Required"), self.required, label("on"), self.segment, STRETCH)
        self.setLayout(column(header, (live, 4), self.controls, (self.remedies, 5), margin=6, spacing=4))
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
        self.veil_results(self.remedies)

    def job(self, study: Study) -> Job:
        return partial(_with_remedies, study)

    def inputs(self) -> object:
        """Keeping one remedy as a scenario leaves the others valid."""
        return self.bench.document.study.model_copy(update={"scenarios": ()})

    def show_result(self, result: Assessment | None) -> None:
        remedies = (result.remedies or ()) if result else ()
        rows = [(*verdict.remedy_row(one, result), "") for one in remedies] if result else []
        self.remedies.set_rows(rows, [*map(Column, verdict.REMEDY_COLUMNS), Column("")])
        self.remedy_buttons = []
        for index, remedy in enumerate(remedies):
            apply = _small_button("Apply", "Change the study so; Undo takes it back", partial(self._apply, remedy))
            keep = _small_button("Keep", "Keep it as a scenario, and leave the study", partial(self._keep, remedy))
            self.remedy_buttons.append((apply, keep))
            self.remedies.setIndexWidget(self.remedies.rows.index(index, 3), holder(row(apply, keep, spacing=2)))
        header = self.remedies.horizontalHeader()
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        header.resizeSection(2, min(header.sectionSize(2), self.width() // 5))
        header.resizeSection(3, self.fontMetrics().horizontalAdvance("Apply Keep") + 44)

    def show_state(self) -> None:
        super().show_state()
        for apply, keep in self.remedy_buttons:
            apply.setEnabled(not self.stale)
            keep.setEnabled(not self.stale)
        if self.result and not (self.stale or self.service.busy):
            self.status.setText(verdict.remedies_outcome(self.result))

    def _show_requirement(self) -> None:
        requirement = self.bench.document.study.requirement
        self.required.setEditText(required_text(requirement.availability))
        self.segment.set_index(_SEGMENTS.index(requirement.segment))

    def _show_approaches(self) -> None:
        airport = self.bench.airport
        self.approaches.show_result(airport.result, airport.stale)
        failure = for_the_window(airport.error) if airport.error and not airport.stale else "Computing…"
        text = "" if airport.result else waiting_text(self.bench, self.bench.shown) or failure
        self.live_veil.set_state(airport.stale, text)

    def _require(self) -> None:
        """It is in per cent, whether or not the sign is typed."""
        text = self.required.currentText().strip()
        try:
            typed = text if text.endswith("%") or text.startswith(("0.", "0,")) else f"{text} %"
            study = with_settings(self.bench.document.study, {"requirement.availability": typed})
        except InputError:
            self.bench.notify(f"{text!r} is no availability. Give 0 to 100 %, such as 99.9 %.", "error")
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
            self.status.setText("Kept as a scenario; compare it under What matters.")


def _small_button(text: str, tip: str, action: partial[None]) -> QToolButton:
    widget = QToolButton()
    widget.setText(text)
    widget.setToolTip(tool_tip(tip))
    widget.clicked.connect(lambda: action())
    return widget


def _with_remedies(study: Study, monitor: Monitor) -> Assessment:
    return glidecast.assess(study, remedies=True, monitor=monitor)
