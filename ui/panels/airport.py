"""The head of the Verdict panel: whether the airport meets its requirement."""

from __future__ import annotations

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QLabel, QWidget

from models.rows import tool_tip
from ui import theme
from ui.widgets.controls import Veil, column, holder, label, row
from ui.widgets.warnings import Alert
from ui.wording import verdict
from ui.wording.messages import for_the_window
from ui.workbench import Workbench

SIGNS = {
    "meets": ("check-circle", theme.GREEN),
    "fails": ("alert-octagon", theme.RED),
    "unknown": ("help-circle", theme.ORANGE),
    "waiting": ("timer-sand", theme.GREY),
}


class AirportSummary(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.sign = ""  # A key of SIGNS.
        self._icon, self.headline = QLabel(), label(scale=1.35, bold=True, wrap=True)
        self.worst, self.assumptions = label(wrap=True), label(faint=True, wrap=True, scale=0.85)
        self.alert = Alert(most=2)
        words = holder(column(row(self._icon, (self.headline, 1)), self.worst, spacing=1))
        self.veil = Veil(words)
        self.setLayout(column(words, self.alert, self.assumptions, spacing=3))
        for signal in (bench.airport.changed, bench.live.broken_changed, bench.shown_changed):
            signal.connect(self._show)
        self._show()

    def event(self, event: QEvent) -> bool:
        """Where room is short the panel scrolls: no line of the verdict is cut."""
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest) and (layout := self.layout()):
            self.setMinimumHeight(layout.heightForWidth(self.width()))
        return super().event(event)

    def _show(self) -> None:
        airport, result = self._bench.airport, self._bench.airport.result
        alerts = self._alerts()
        self.alert.show_sentences(alerts)
        self.veil.set_state(airport.stale and result is not None)
        if result is None:
            error = None if airport.stale else airport.error
            self.headline.setText("Cannot be judged" if error else "Judging the airport…")
            self.worst.setText(for_the_window(error) if error else "")
            self.assumptions.setText("")
            self._set_sign("unknown" if error else "waiting")
            return
        self.headline.setText(verdict.headline(result))
        self.headline.setToolTip(tool_tip("\n".join(result.reasons)))
        self.worst.setText(verdict.worst_line(result))
        self.assumptions.setText(verdict.assumptions(result.assumptions))
        outcome = verdict.outcome(result)
        self._set_sign("waiting" if airport.stale else "unknown" if alerts and outcome == "meets" else outcome)

    def _alerts(self) -> list[str]:
        """All that stands in the way but a shortfall in availability, which the headline tells."""
        bench, result = self._bench, self._bench.airport.current
        broken = result.broken if result else bench.live.broken
        alerts = [f"The station breaks a siting rule: {broken.phrase}."] if broken else []
        shown = bench.shown.result.warnings if bench.shown.result else []
        alerts += [doubt for doubt in (*(result.warnings if result else ()), *shown) if doubt.voids]
        if result and (limit_s := result.requirement.longest_outage_s) is not None:
            alerts += [one.reasons[-1] for one in result.approaches if one.longest_outage_s > limit_s]
        return list(dict.fromkeys(alerts))

    def _set_sign(self, sign: str) -> None:
        if sign != self.sign:
            self.sign = sign
            self._icon.setPixmap(theme.icon(*SIGNS[sign]).pixmap(26, 26))
