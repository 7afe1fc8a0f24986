"""The decision heights that an approach could have, each with its availability. It follows edits while on show."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QHeaderView, QSizePolicy, QSplitter, QToolButton, QWidget

from glidecast.gbas.service_types import Mitigation, preset
from glidecast.study.dependencies import ResultKind
from glidecast.study.schema import Study
from glidecast.study.settings_text import with_settings
from models.rows import Column
from services.clearance import find_minima
from services.following import Followed
from ui import theme
from ui.plots.clearance import MinimaChart
from ui.widgets.controls import Veil, WrappingTable, column, label, small_button
from ui.wording import clearance as words
from ui.wording.messages import for_the_window, in_window_words
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast.analysis.assessment.minima import Minima, MinimaOffer


def _inflates(study: Study) -> bool:
    """Return whether the station raises its σ values against an ionospheric threat."""
    return bool(study.ionosphere.gradients) and preset(study.service.type).mitigation is Mitigation.SCREENING


class MinimaPage(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._active = bench, False
        self.followed: Followed[Minima] = Followed(
            bench.new_service("minima"), lambda: bench.fingerprint(ResultKind.VERDICT, bench.focus.approach)
        )
        self.offers, self.chart = WrappingTable("Decision heights that the obstacles allow"), MinimaChart()
        self.offers.setFont(theme.font(0.92))
        self.offers.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.offers.horizontalHeader().setStretchLastSection(False)
        self.apply_buttons: list[QToolButton] = []
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.offers)
        splitter.addWidget(self.chart)
        splitter.setSizes([5800, 4200])
        self.note = label(words.THREAT_NOTE, faint=True, wrap=True, scale=0.88)
        self.setLayout(column((splitter, 1), self.note, spacing=2))
        self._offers_veil, self.chart_veil = Veil(self.offers), Veil(self.chart)
        self.followed.answered.connect(self._show_minima)
        self.followed.changed.connect(self._show_state)
        self.followed.service.busy_changed.connect(self._show_state)
        bench.document.replaced.connect(self.followed.forget)
        for signal in (
            bench.document.changed, bench.document.undo_stack.indexChanged, bench.files_changed,
            bench.focus.subject_changed,
        ):  # fmt: skip
            signal.connect(self._follow)

    def set_active(self, active: bool) -> None:
        self._active = active
        self._follow()

    def _follow(self) -> None:
        """Each figure is a whole verdict's, so the work waits for the end of a drag."""
        document = self._bench.document
        if self._active and document.study.approaches and not document.in_gesture:
            self.followed.follow(partial(find_minima, document.study, self._bench.focus.approach))
        else:
            self.followed.pause()

    def _show_minima(self) -> None:
        minima, required = self.followed.result, self._bench.document.study.requirement.availability
        offers = minima.offers if minima else ()
        rows = [(*words.offer_row(offer, minima, required), "") for offer in offers] if minima else []
        if rows != self.offers.rows.rows:
            self.offers.set_rows(rows, [*map(Column, words.OFFER_COLUMNS), Column("")])
            self.offers.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
            tip = "Make this change to the approach. Undo takes it back."
            self.apply_buttons = [small_button("Apply", tip, partial(self._apply, row)) for row in range(len(rows))]
            for row, apply in enumerate(self.apply_buttons):
                self.offers.setIndexWidget(self.offers.rows.index(row, len(words.OFFER_COLUMNS)), apply)
            self.offers.setColumnWidth(len(words.OFFER_COLUMNS), self.fontMetrics().horizontalAdvance("Apply") + 22)
        self.note.setVisible(_inflates(self._bench.document.study))
        if minima:
            self.chart.show_minima(minima, required)

    def _show_state(self) -> None:
        followed, minima = self.followed, self.followed.result
        is_waiting = followed.service.busy or self._bench.document.in_gesture
        waiting = "Computing…" if is_waiting else "Cancelled. Press F5 to compute again."
        if followed.error and not followed.stale:
            waiting = for_the_window(followed.error)
        self._offers_veil.set_state(followed.stale, "" if minima else waiting)
        clearance = self._bench.clearance.current
        self.offers.empty_text = words.no_offers(clearance) if clearance else ""
        self.offers.viewport().update()
        if minima and minima.problem:
            waiting = f"The availability cannot be computed yet. {in_window_words(minima.problem)}"
        elif minima and not minima.is_valid:
            waiting = "The availability is not valid. The checks of the verdict say why."
        self.chart_veil.set_state(followed.stale, "" if minima and minima.curve and minima.is_valid else waiting)
        for apply in self.apply_buttons:
            apply.setEnabled(not followed.stale)

    def _apply(self, row: int) -> None:
        if minima := self.followed.current:
            offer: MinimaOffer = minima.offers[row]
            self._bench.document.edit("Change minima", lambda study: with_settings(study, offer.set))
