"""The head of the Verdict panel: the airport's outcome and its one availability."""

from __future__ import annotations

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel, QWidget

from glidecast.analysis.assessment.outcome import Outcome
from ui import wording
from ui.widgets.controls import Veil, column, holder, label, row
from ui.widgets.signs import WAITING, sign_icon
from ui.widgets.warnings import Alert
from ui.wording import verdict
from ui.wording.messages import for_the_window
from ui.workbench import Workbench


class AirportSummary(QWidget):
    changed = Signal()  # The sign or the headline has changed.

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.sign = ""  # An Outcome, or WAITING.
        self._icon, self.headline = QLabel(), label(scale=1.25, bold=True, wrap=True)
        self.worst, self.alert = label(wrap=True), Alert()
        words = holder(column(row(self._icon, (self.headline, 1)), self.worst, spacing=1))
        self.veil = Veil(words)
        self.setLayout(column(words, self.alert, spacing=3))
        for signal in (bench.airport.changed, bench.live.broken_changed):
            signal.connect(self._show)
        self._show()

    def _show(self) -> None:
        airport, result = self._bench.airport, self._bench.airport.result
        # While the station is dragged, the verdict waits but the siting rules do not.
        broken = self._bench.live.broken if airport.dimmed else None
        self.alert.show_sentences([f"The station breaks a siting rule: {broken.phrase}."] if broken else [])
        self.veil.set_state(airport.dimmed and result is not None)
        if result is None:
            error = None if airport.stale else airport.error
            self.worst.setText(for_the_window(error) if error else "")
            self._set(
                Outcome.CANNOT_BE_JUDGED if error else WAITING, "Cannot be judged" if error else "Judging the airport…"
            )
            return
        self.worst.setText(wording.unbroken(verdict.worst_line(result)))
        is_waiting = airport.dimmed or (airport.stale and result.outcome == Outcome.MEETS)
        self._set(WAITING if is_waiting else result.outcome, verdict.headline(result))

    def _set(self, sign: str, headline: str) -> None:
        if (sign, headline) != (self.sign, self.headline.text()):
            self.sign = sign
            self._icon.setPixmap(sign_icon(sign).pixmap(26, 26))
            self.headline.setText(headline)
            self.changed.emit()
