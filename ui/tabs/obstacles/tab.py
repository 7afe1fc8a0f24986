"""The tab itself. It shows the clearance that the map shows, and so follows every edit."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QComboBox, QSizePolicy, QSplitter, QStackedWidget

import glidecast
from glidecast.clearance.planes import AIRCRAFT_SIZES
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from glidecast.terrain.grid import Box
from models.rows import Column, tool_tip
from ui import theme
from ui.map.clearance_layer import surfaces_box
from ui.plots.clearance import ClearanceProfile, CrossSectionChart
from ui.tabs.base import Tab
from ui.tabs.obstacles.minima_page import MinimaPage
from ui.widgets.controls import STRETCH, Switch, Table, Veil, button, column, holder, icon_button, label, row
from ui.widgets.exporting import ask_save_path
from ui.widgets.signs import WAITING, sign_icon
from ui.widgets.warnings import WarningList
from ui.wording import clearance as words
from ui.wording.messages import for_the_window, in_window_words
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast.analysis.clearance.result import ApproachClearance

_CATEGORIES = list(AIRCRAFT_SIZES)
_PAGES = {
    "Profile": "The path, the surfaces and the highest ground, from the side and across.",
    "Penetrations": "The hills and obstacles that rise above the surfaces.",
    "Decision height": "The decision heights that the obstacles allow, and the availability with each.",
    "Findings": "What was found along the path, and the warnings.",
}
_EXPORTS = "KML (*.kml);;KMZ (*.kmz);;GeoJSON (*.geojson);;CSV (*.csv)"
_IDLE = "Draw a glide path on the map, or import a procedure. You do not need a station for this tab."
_AROUND_A_PENETRATION_M = 1500.0


def _export(study: Study, path: Path, monitor: Monitor) -> None:
    glidecast.assess_clearance(study, monitor=monitor).export(path)


class ObstaclesTab(Tab):
    shows_clearance = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.to_go_m: float | None = None  # Where the user has put the cursor. At first it follows what controls.
        self.sign = WAITING
        self._active = self._is_newly_opened = False
        self._drawn: ApproachClearance | None = None
        self.approaches = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.approaches.setMaximumWidth(170)
        self.page, self._pages = Switch(list(_PAGES), list(_PAGES.values())), QStackedWidget()
        self.zoom_button = icon_button("fit-to-screen-outline", "Show the whole surfaces on the map", self._zoom)
        self.export_button = button(
            "Export", self._export, "export-variant", "The surfaces and penetrations of every approach."
        )
        self._icon, self.headline, self.cause = label(), label(bold=True, wrap=True), label(wrap=True, scale=0.92)
        self.categories = Switch(_CATEGORIES, ["Assess the approach for this aircraft category."] * len(_CATEGORIES))
        self.caveat = label(words.SHORT_CAVEAT, faint=True, wrap=True, scale=0.88)
        self.caveat.setToolTip(tool_tip(words.CAVEAT))

        self.profile, self.section = ClearanceProfile(), CrossSectionChart()
        self.section_title = label(faint=True, scale=0.88)
        self.section_title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        charts = QSplitter(childrenCollapsible=False)
        charts.addWidget(self.profile)
        charts.addWidget(holder(column(self.section_title, (self.section, 1), spacing=1)))
        charts.setSizes([6800, 3200])
        self.penetrations = Table("Penetrations", [*map(Column, words.PENETRATION_COLUMNS)])
        self.penetrations.setFont(theme.font(0.92))
        self.penetration_count = label(faint=True, scale=0.92)
        self.minima = MinimaPage(bench)
        self.findings, self.warnings = WarningList(), WarningList()
        for page in (
            charts,
            holder(column((self.penetrations, 1), self.penetration_count, spacing=2)),
            self.minima,
            holder(row((self.findings, 1), (self.warnings, 1), spacing=16)),
        ):
            self._pages.addWidget(page)
        self._pages.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

        self._by_category = holder(row(label("OCH by aircraft category"), self.categories, STRETCH))
        answer = row(self._icon, (column(self.headline, self.cause, spacing=0), 1))
        body = holder(column(answer, (self._pages, 1), self._by_category, self.caveat, spacing=3))
        self._veil = Veil(body)
        header = row(label("Approach"), self.approaches, self.page, STRETCH, self.zoom_button, self.export_button)
        self.setLayout(column(header, (body, 1), margin=6, spacing=4))

        self.approaches.activated.connect(bench.focus.set_approach)
        self.page.chosen.connect(self.turn_page)
        self.categories.chosen.connect(self._choose_category)
        self.profile.cursor_moved.connect(self._move_cursor)
        self.penetrations.chosen.connect(self._go_to_penetration)
        bench.focus.subject_changed.connect(self._start_afresh)
        bench.document.replaced.connect(self._start_afresh)
        for signal in (bench.clearance.changed, bench.document.changed, bench.clearance.service.busy_changed):
            signal.connect(self._show)

    def final_result(self) -> ApproachClearance | None:
        return self.bench.clearance.final

    def set_active(self, active: bool) -> None:
        self._active = self._is_newly_opened = active
        self.turn_page(self.page.index())
        self._show()

    def turn_page(self, index: int) -> None:
        self.page.set_index(index)
        self._pages.setCurrentIndex(index)
        self.minima.set_active(self._active and self._pages.currentWidget() is self.minima)
        self._show_cursor()

    def _start_afresh(self) -> None:
        self.to_go_m = None
        self._show()

    def _show(self) -> None:
        if not self._active:
            return
        followed, document = self.bench.clearance, self.bench.document
        clearance, names = followed.result, [approach.name for approach in document.study.approaches]
        if names != [self.approaches.itemText(index) for index in range(self.approaches.count())]:
            self.approaches.clear()
            self.approaches.addItems(names)
        self.approaches.setCurrentIndex(self.bench.focus.approach_index)
        self.categories.set_index(_CATEGORIES.index(document.study.clearance.category))
        waiting = "Computing…" if followed.service.busy else "Cancelled. Press F5 to compute again."
        if followed.error and not followed.stale:
            waiting = for_the_window(followed.error)
        is_dimmed = followed.stale and not document.in_gesture
        self._veil.set_state(is_dimmed, _IDLE if not names else "" if clearance else waiting)
        for control in (self.export_button, self.zoom_button):
            control.setEnabled(followed.current is not None and bool(followed.current.shapes))
        if clearance is None:
            return
        outcome, text = words.answer(clearance)
        self.sign = WAITING if is_dimmed else outcome
        self._icon.setPixmap(sign_icon(self.sign).pixmap(20, 20))
        if self._is_newly_opened and not followed.stale:
            self._is_newly_opened = False
            self._bring_into_view(clearance)
        if clearance is not self._drawn:
            self._drawn = clearance
            self.headline.setText(text)
            self.cause.setText(in_window_words(words.cause(clearance)))
            self.cause.setVisible(bool(self.cause.text()))
            self._draw(clearance)

    def _draw(self, clearance: ApproachClearance) -> None:
        self.profile.show_clearance(clearance)
        self._by_category.setVisible(clearance.och_m is not None)
        for choice, text in zip(self.categories.buttons, words.category_choices(clearance), strict=False):
            choice.setText(text)
        self.penetrations.empty_text = words.no_penetrations(clearance)
        self.penetrations.set_rows([words.penetration_row(penetration) for penetration in clearance.penetrations])
        self.penetration_count.setText(words.penetration_count(clearance))
        findings = [
            sentence for sentence in map(in_window_words, words.findings(clearance)) if sentence != self.cause.text()
        ]
        self.findings.setPlainText("\n\n".join(findings))
        self.warnings.show_warnings(clearance.warnings)
        count = len(clearance.warnings)
        self.page.buttons[-1].setText(f"Findings and warnings ({count})" if count else "Findings")
        self.bench.clearance_marks.chosen = None
        self._show_cursor()

    def _move_cursor(self, to_go_m: float) -> None:
        self.to_go_m = to_go_m
        self._show_cursor()

    def _show_cursor(self) -> None:
        clearance, marks = self._drawn, self.bench.clearance_marks
        marks.section_deg = None
        if not self._active:
            marks.chosen = None
        elif clearance and self.page.index() == 0:
            wanted_m = clearance.telling_to_go_m if self.to_go_m is None else self.to_go_m
            section = clearance.cross_section(float(np.clip(wanted_m, *clearance.profile.to_go_m[[-1, 0]])))
            self.profile.show_cursor(section.to_go_m)
            self.section.show_section(section)
            self.section_title.setText(words.section_title(section.to_go_m))
            marks.section_deg = section.ends_deg
        self.bench.map.update()

    def _go_to_penetration(self, index: int) -> None:
        if self._drawn:
            self.bench.clearance_marks.chosen = penetration = self._drawn.penetrations[index]
            self.to_go_m = penetration.x_m
            self.bench.map.show_box(Box.around(penetration.lat_deg, penetration.lon_deg).grown(_AROUND_A_PENETRATION_M))
            self.bench.map.update()

    def _bring_into_view(self, clearance: ApproachClearance) -> None:
        """Zoom out if what decides the OCH is off the map, unless the user is at work there."""
        view, controlling = self.bench.map, clearance.controlling
        if controlling and clearance.can_be_flown and not self.bench.document.in_gesture:
            at = view.viewport.point(controlling.lat_deg, controlling.lon_deg)
            if not QRectF(view.rect()).contains(at) and (box := surfaces_box(clearance)):
                view.show_box(box, 1.1)

    def _zoom(self) -> None:
        if self._drawn and (box := surfaces_box(self._drawn)):
            self.bench.map.show_box(box, 1.1)

    def _choose_category(self, index: int) -> None:
        self.bench.document.set_values("Change aircraft category", {("clearance", "category"): _CATEGORIES[index]})

    def _export(self) -> None:
        if path := ask_save_path(self, "Export the surfaces and penetrations", "obstacle clearance", _EXPORTS):
            job = partial(_export, self.bench.document.study, path)
            self.bench.run(job, lambda _: self.bench.notify(f"Wrote {path}."))
