"""A flight's measured field over the predicted one; or, before the flight, the plan for it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtWidgets import QSizePolicy, QSplitter, QStackedWidget, QWidget

import glidecast
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.work import Monitor
from glidecast.study.dependencies import ResultKind
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.terrain.grid import Box
from models.rows import Column
from services.following import Followed
from ui import theme
from ui.map.broadcast_layer import FieldLayer
from ui.map.flight_layer import FlightLayer
from ui.map.view import ANALYSIS_Z, STUDY_Z
from ui.plots.inspection import FlightChart
from ui.widgets.controls import Switch, Table, Veil, WrappingTable, button, column, holder, label, row
from ui.widgets.exporting import ask_save_path
from ui.widgets.signs import sign_icon
from ui.widgets.warnings import WarningList
from ui.wording import commissioning as words
from ui.wording.messages import for_the_window
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast import FieldMap, FlightPlan
    from glidecast.analysis.commissioning.flight import FieldInspection

_IDLE = (
    "Press Import to read a table of measured field strength. To plan the flight, the study needs an approach and a "
    "broadcast antenna."
)
_PLAN = "No flight has been imported yet. This is the plan for one."
_AROUND_A_STRETCH_M = 1500.0
_REST_S = 0.25


class FlightAnswer(NamedTuple):
    field: FieldInspection | None
    plan: FlightPlan | None  # It is made only while there are no measurements.
    field_map: FieldMap | None = None  # It is computed last.


def _inspect(study: Study, approach: str | None, is_dragging: bool, monitor: Monitor) -> Iterator[FlightAnswer]:
    monitor.sleep(_REST_S if is_dragging else 0.0)
    if files := study.commissioning.field_files:
        answer = FlightAnswer(glidecast.verify(study, field=files, monitor=monitor).field, None)
    else:
        answer = FlightAnswer(None, glidecast.inspection_plan(study, monitor=monitor))
    yield answer
    if study.broadcasts and study.approaches:
        yield answer._replace(field_map=glidecast.coverage_map(study, approach=approach, monitor=monitor))


def _export_plan(study: Study, path: Path, monitor: Monitor) -> list[Doubt]:
    plan = glidecast.inspection_plan(study, monitor=monitor)
    plan.export(path)
    return plan.warnings


class FlightPage(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.bench = bench
        self.shading, self.track = FieldLayer(), FlightLayer()
        self.followed: Followed[FlightAnswer] = Followed(
            bench.new_service("flight-inspection"), lambda: bench.fingerprint(ResultKind.VERDICT, bench.focus.approach)
        )
        self._framed: object = None  # The files for which the map was last moved.
        self.plan_button = button(
            "Export plan…", self._export, "export-variant", "The plan for the flight, as KML or CSV."
        )
        self._icon, self.headline, self.figures = label(), label(bold=True, wrap=True), label(wrap=True, scale=0.92)
        self.approaches = WrappingTable("Findings of the flight", "The study has no approach.")
        self.stretches = Table(
            "Stretches out of limits", [*map(Column, words.STRETCH_COLUMNS)], "No sample is out of its limits."
        )
        self.runs = Table("Plan for the flight", [*map(Column, words.PLAN_COLUMNS)])
        self.runs.elides_last_column = True
        self.chart, self.warnings, self.plan_warnings = FlightChart(), WarningList(), WarningList()
        self.detail, self._details = Switch(["Approaches", "Stretches", "Warnings"]), QStackedWidget()
        for view in (self.approaches, self.stretches, self.warnings):
            view.setFont(theme.font(0.92))
            self._details.addWidget(view)
        self.runs.setFont(theme.font(0.92))
        measured, self._views = QSplitter(childrenCollapsible=False), QStackedWidget()
        measured.addWidget(self.chart)
        measured.addWidget(holder(column(row(self.detail, None), (self._details, 1), spacing=2)))
        measured.setSizes([5400, 4600])
        self._views.addWidget(measured)
        self._views.addWidget(holder(column((self.runs, 4), (self.plan_warnings, 1), spacing=4)))
        for stack in (self._views, self._details):
            stack.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        answer = row(self._icon, (column(self.headline, self.figures, spacing=0), 1))
        self.setLayout(column(answer, (self._views, 1), spacing=3))
        self._veil = Veil(self)

        bench.map.add_layer(self.shading, ANALYSIS_Z, "Broadcast Map")
        bench.map.add_layer(self.track, STUDY_Z + 1, "Flight Inspection")
        self.detail.chosen.connect(self._details.setCurrentIndex)
        self.stretches.chosen.connect(self._go_to_stretch)
        self.followed.answered.connect(self._show_answer)
        self.followed.changed.connect(self._show_state)
        bench.document.replaced.connect(self.followed.forget)
        bench.files_changed.connect(self.follow)
        bench.focus.subject_changed.connect(self.follow)

    def set_active(self, active: bool) -> None:
        self.shading.visible = self.track.visible = active
        self.follow()

    def follow(self) -> None:
        document = self.bench.document
        if not (document.study.commissioning.field_files or self._can_plan):
            self.followed.forget()
        elif self.track.visible:
            job = partial(_inspect, document.study, self.bench.focus.approach, document.in_gesture)
            self.followed.follow(job, document.in_gesture)
        else:
            self.followed.pause()
        self._show_state()

    @property
    def _can_plan(self) -> bool:
        return bool(self.bench.document.study.broadcasts and self.bench.document.study.approaches)

    def _show_state(self) -> None:
        followed, has_work = self.followed, self.bench.document.study.commissioning.field_files or self._can_plan
        error = None if followed.stale else followed.error
        waiting = for_the_window(error) if error else "Computing…" if has_work else _IDLE
        self._veil.set_state(followed.stale, "" if followed.result else waiting)
        self.plan_button.setEnabled(self._can_plan)
        self.shading.stale = followed.stale
        self.bench.map.update()

    def _show_answer(self) -> None:
        field, plan, field_map = self.followed.result or (None, None, None)
        self.shading.show_map(field_map)
        self.track.map_title = field_map.title if field_map else ""
        self.track.show_flight(field, plan)
        self._views.setCurrentIndex(int(plan is not None))
        self._icon.setVisible(field is not None)
        self.figures.setVisible(field is not None)
        if plan:
            self.headline.setText(_PLAN)
            self.runs.set_rows([words.plan_row(run) for run in plan.runs])
            self.plan_warnings.show_warnings(plan.warnings)
        if field:
            outcome, text = words.flight_answer(field)
            self._icon.setPixmap(sign_icon(outcome).pixmap(20, 20))
            self.headline.setText(text)
            self.figures.setText(words.flight_figures(field))
            self.chart.show_flight(field)
            self.approaches.set_rows(words.flown_rows(field), [*map(Column, words.FLOWN_COLUMNS)])
            self.stretches.set_rows([words.stretch_row(stretch) for stretch in field.stretches])
            self.warnings.show_warnings(field.warnings)
            for choice, title, count in zip(
                self.detail.buttons[1:],
                ("Stretches", "Warnings"),
                (len(field.stretches), len(field.warnings)),
                strict=True,
            ):
                choice.setText(f"{title} ({count})")
        self._bring_into_view([field.places] if field else [run.places for run in plan.runs] if plan else [])

    def _bring_into_view(self, tracks: list[Positions]) -> None:
        """Show the whole flight or plan on the map, when it first appears."""
        subject = self.bench.document.serial, self.bench.document.study.commissioning.field_files
        if tracks and subject != self._framed:
            self._framed = subject
            self.bench.map.show_box(Box.union([Box.around(*track[:2]) for track in tracks]).grown(1000.0), 1.2)

    def _go_to_stretch(self, index: int) -> None:
        if (answer := self.followed.result) and answer.field:
            stretch = answer.field.stretches[index]
            self.bench.map.show_box(Box.around(stretch.lat_deg, stretch.lon_deg).grown(_AROUND_A_STRETCH_M))

    def _export(self) -> None:
        if path := ask_save_path(self, "Export the plan for the flight", "flight plan", "KML (*.kml);;CSV (*.csv)"):
            job = partial(_export_plan, self.bench.document.study, path)
            self.bench.run(job, lambda warnings: self.bench.notify(" ".join([f"Wrote {path}.", *warnings]), "warning"))
