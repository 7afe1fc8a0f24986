"""The Verdict panel: the outcome, the checks, the work that is left on site, and the warnings."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from glidecast.runtime.errors import IncompleteStudyError, InputError, MissingCrsError, MissingFileError
from glidecast.runtime.warning_codes import Code
from services.live import Answer
from ui import theme
from ui.panels.airport import AirportSummary
from ui.panels.checks import CheckList, WaysOf
from ui.widgets.controls import STRETCH, Veil, button, column, holder, label, row
from ui.widgets.folds import Fold
from ui.widgets.warnings import WarningText
from ui.wording import verdict
from ui.wording.checks import other_warnings
from ui.wording.messages import for_the_window
from ui.wording.progress import COMPILING
from ui.workbench import Workbench


def waiting_text(bench: Workbench, answer: Answer[Any]) -> str:
    """Return why there is no result to show, or "" if there is a result."""
    study = bench.document.study
    if answer.result is not None:
        return ""
    if not study.approaches:
        return "Draw a glide path on the map, or import a procedure."
    if isinstance(answer.error, IncompleteStudyError) and not study.station.placed:
        return "Place the ground station on the map."
    if answer.error and not answer.stale:
        return for_the_window(answer.error)
    return "Computing…" if bench.kernels_compiled() else COMPILING


class VerdictPanel(QWidget):
    """The outcome stays in sight, and all that is under it scrolls as one."""

    def __init__(self, bench: Workbench, ways_of: WaysOf) -> None:
        super().__init__()
        self.setAccessibleName("Verdict")
        self._bench = bench
        self.airport, self.checks = AirportSummary(bench), CheckList(bench, ways_of)
        self.on_site, self.assumptions = label(wrap=True, scale=0.92), label(wrap=True, scale=0.92)
        self.not_counted = label(wrap=True, faint=True, scale=0.92)
        self._on_site_fold = Fold("Still to do on site", holder(column(self.on_site)), theme.icon("account-hard-hat"))
        self._on_site_fold.set_open(True)
        self._assumed_fold = Fold("Assumptions", holder(column(self.assumptions)), theme.icon("tune"))
        self._judged = holder(column(self.checks, self._on_site_fold, self._assumed_fold, self.not_counted, spacing=2))
        self.veil = Veil(self._judged)
        self.problem, self.warnings = label(wrap=True), WarningText()
        self.mend = button("", lambda: bench.mend_wanted.emit(bench.shown.error))
        self.again = button("Cancelled. Compute again", bench.predict, "refresh")
        self.scroller = QScrollArea(widgetResizable=True)
        self.scroller.setAccessibleName("Checks and warnings")
        parts = (self.problem, row(self.mend, STRETCH), self._judged, self.warnings, STRETCH)
        self.scroller.setWidget(holder(column(*parts, spacing=4)))
        self.scroller.setFrameShape(QFrame.Shape.NoFrame)
        self.scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(column(self.airport, row(self.again, STRETCH), (self.scroller, 1), margin=6, spacing=4))
        bench.airport.changed.connect(self._show_checks)
        bench.shown_changed.connect(self._show)
        for signal in (bench.staleness_changed, bench.live.service.busy_changed, bench.airport.service.busy_changed):
            signal.connect(self._show_state)
        self._show()

    def _show_state(self) -> None:
        bench = self._bench
        answer, airport = bench.shown, bench.airport
        lacks_long_term = answer.result is not None and not bench.flight_shown and answer.long_term_availability is None
        is_partial = airport.stale or (airport.result is not None and not airport.result.is_complete)
        busy = bench.live.service.busy or airport.service.busy
        self.again.setVisible(not busy and (answer.stale or answer.coarse or is_partial or lacks_long_term))

    def _show(self) -> None:
        answer, airport = self._bench.shown, self._bench.airport
        # A point or a flight can fail while the verdict stands; its own tab then says why.
        has_verdict = answer.result is not None or airport.current is not None
        self.airport.setVisible(has_verdict)
        self._judged.setVisible(has_verdict and airport.result is not None)
        self.problem.setVisible(not has_verdict)
        self.problem.setText(waiting_text(self._bench, answer))
        self._offer_fix(answer.error)
        self._show_state()
        self._show_warnings()

    def _show_checks(self) -> None:
        airport, result = self._bench.airport, self._bench.airport.result
        self.checks.show_checks(result.checks if result else ())
        self.veil.set_state(airport.dimmed)
        if result:
            from glidecast.analysis.assessment.result import NOT_COUNTED

            self.on_site.setText("\n".join(f"• {work}" for work in result.still_to_do))
            self._on_site_fold.setVisible(bool(result.still_to_do))
            self.assumptions.setText(f"The verdict assumes {verdict.assumptions(result.assumptions)}.")
            self.not_counted.setText(NOT_COUNTED)
            folds = (self._on_site_fold.header, self._assumed_fold.header)
            for first, second in pairwise([self.scroller, *self.checks.buttons(), *folds]):
                self.setTabOrder(first, second)
        self._show()

    def _show_warnings(self) -> None:
        """Show the warnings of the airport and of the point or flight on show. In a drag they wait for the verdict."""
        answer, airport = self._bench.shown, self._bench.airport
        if airport.result is None:
            self.warnings.show_warnings(answer.result.warnings if answer.result and not answer.coarse else [])
        elif not airport.stale:
            own = answer.result.warnings if answer.result and answer.final else []
            # The airport's warnings have every approach's caution, in one.
            warnings = [
                *airport.result.warnings,
                *(warning for warning in own if warning.code != Code.APPROACH_CAUTION),
            ]
            self.warnings.show_warnings(other_warnings(warnings, airport.result.checks))

    def _offer_fix(self, error: InputError | None) -> None:
        self.mend.setVisible(isinstance(error, MissingFileError | MissingCrsError))
        self.mend.setText("Locate the file…" if isinstance(error, MissingFileError) else "Set coordinate system…")
