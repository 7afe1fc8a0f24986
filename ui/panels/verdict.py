"""The verdict on the airport, the figures of the point or flight on show, and the warnings of both."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QSizePolicy

from glidecast.analysis.prediction.result import Prediction, Spread
from glidecast.gbas.continuity import LATERAL_EXPOSURE_S, VERTICAL_EXPOSURE_S, continuity_risk
from glidecast.gbas.digits import long_term_text
from glidecast.runtime.errors import IncompleteStudyError, InputError, MissingCrsError, MissingFileError
from glidecast.runtime.warning_codes import Code
from glidecast.study.conditions import NO_TERRAIN
from services.live import Answer
from ui import wording
from ui.panels.airport import AirportSummary
from ui.widgets.controls import STRETCH, Veil, button, column, holder, label, row
from ui.widgets.warnings import WarningList
from ui.wording.messages import for_the_window
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast.analysis.prediction.approach import RepeatedResult
    from glidecast.analysis.prediction.point import PointResult

_ROWS = 7


def waiting_text(bench: Workbench, answer: Answer[Any]) -> str:
    """Why there is no result to show; empty if there is one."""
    study = bench.document.study
    if answer.result is not None:
        return ""
    if not study.approaches:
        return "Draw a glide path on the map, or import a procedure."
    if isinstance(answer.error, IncompleteStudyError) and not study.station.placed:
        return "Place the ground station on the map."
    if answer.error and not answer.stale:
        return for_the_window(answer.error)
    if not bench.kernels_compiled():
        return "First start: Glidecast is compiling its kernels for this computer. It takes about 20 seconds, once."
    return "Computing…"


class VerdictPanel(QScrollArea):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.setAccessibleName("Verdict")
        self._bench = bench
        self.airport = AirportSummary(bench)
        self.subject, self.state = label(bold=True, scale=0.92), label(faint=True, scale=0.9)
        self.subject.setMinimumWidth(1)
        self._rows = [(label(faint=True, scale=0.92), label(scale=0.92)) for _ in range(_ROWS)]
        grid = QGridLayout()
        grid.setVerticalSpacing(0)
        grid.setContentsMargins(0, 0, 0, 0)
        for number, (name, value) in enumerate(self._rows):
            value.setAlignment(Qt.AlignmentFlag.AlignRight)
            grid.addWidget(name, number, 0)
            grid.addWidget(value, number, 1)
        self._figures = holder(grid)
        self.veil = Veil(self._figures)
        self.problem = label(wrap=True)
        self.mend = button("", lambda: bench.mend_wanted.emit(bench.shown.error))
        self.again = button("Compute", bench.predict, "refresh")
        self.warnings = WarningList()
        self.warnings.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        parts = (self._figures, self.problem, row(self.mend, self.again, STRETCH), (self.warnings, 1))
        self.setWidget(holder(column(self.airport, row((self.subject, 1), self.state), *parts, margin=6, spacing=4)))
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        bench.airport.changed.connect(self._show_warnings)
        bench.airport.service.busy_changed.connect(self._show_state)
        for signal in (bench.shown_changed, bench.focus.axis_changed, bench.focus.cursor_changed):
            signal.connect(self._show)
        for signal in (bench.staleness_changed, bench.live.service.busy_changed):
            signal.connect(self._show_state)
        self._shown: tuple[Any, ...] = ()
        self._show()

    @property
    def figures(self) -> dict[str, str]:
        return {name.text(): value.text() for name, value in self._rows if name.text()}

    def _show_state(self) -> None:
        answer, airport = self._bench.shown, self._bench.airport
        busy = self._bench.live.service.busy or airport.service.busy
        cancelled = not busy and (answer.stale or answer.coarse or airport.stale or self._lacks_long_term(answer))
        waiting = "cancelled" if cancelled else "coarse" if answer.coarse else "updating…" if answer.stale else ""
        self.state.setText(waiting)
        self.again.setVisible(cancelled)
        self.veil.set_state(self._bench.dimmed)

    def _lacks_long_term(self, answer: Answer[Any]) -> bool:
        return answer.result is not None and not self._bench.flight_shown and answer.long_term_availability is None

    def _show(self) -> None:
        bench = self._bench
        answer, lateral = bench.shown, bench.focus.lateral
        result = answer.result
        self._show_state()
        self._show_warnings()
        self.airport.setVisible(result is not None)
        self._figures.setVisible(result is not None)
        self.problem.setVisible(result is None)
        self.problem.setText(waiting_text(bench, answer))
        self._offer_mend(answer.error)
        if result is None:
            self.subject.setText(f"GAST {bench.document.study.service.type}")
            return
        flight = result.epoch_at(bench.focus.cursor_s or 0.0) // result.steps if bench.flight_shown else None
        shown = (result, lateral, flight, answer.long_term_availability, answer.critical is None)
        if shown == self._shown:
            return
        self._shown = shown
        rows = self._point_rows(answer, result) if flight is None else self._flight_rows(answer, result, flight)
        for (name, value), texts in zip(self._rows, rows + [("", "")] * _ROWS, strict=False):
            name.setText(texts[0])
            value.setText(texts[1])

    def _show_warnings(self) -> None:
        answer, airport = self._bench.shown, self._bench.airport.current
        if answer.result is None:
            self.warnings.show_warnings([])
        elif not answer.coarse or not self.warnings.warnings:
            own = [one for one in answer.result.warnings if not (answer.coarse and one.code == Code.STEP_LONG)]
            if airport:  # It has every approach's caution, in one.
                own = [*airport.warnings, *(one for one in own if one.code != Code.APPROACH_CAUTION)]
            self.warnings.show_warnings(own if answer.result.scene.ground.surface else [NO_TERRAIN, *own])

    def _offer_mend(self, error: InputError | None) -> None:
        self.mend.setVisible(isinstance(error, MissingFileError | MissingCrsError))
        self.mend.setText("Locate the file…" if isinstance(error, MissingFileError) else "Give its CRS…")

    def _set_subject(self, subject: str) -> None:
        metrics = self.subject.fontMetrics()
        self.subject.setText(metrics.elidedText(subject, Qt.TextElideMode.ElideRight, self.width() - 80))

    def _point_rows(self, answer: Answer[Any], result: PointResult) -> list[tuple[str, str]]:
        place = f"{result.route.path.approach.name}'s {result.name}" if self._bench.focus.point is None else result.name
        self._set_subject(f"Only at {place}")
        long_term, lateral = answer.long_term_availability, self._bench.focus.lateral
        plain = (
            f"≈ {wording.percent(result.availability, 1)}" if answer.coarse else wording.percent(result.availability)
        )
        critical = "…"
        if answer.critical is not None:
            most = int(answer.critical[:, int(lateral)].max())
            risk = continuity_risk(most, LATERAL_EXPOSURE_S if lateral else VERTICAL_EXPOSURE_S)
            critical = f"up to {most}, risk {risk:.1e}" if most else "none"
        return [
            ("Long-term availability", "…" if long_term is None else long_term_text(long_term)),
            ("With no random outage", plain),
            *_common_rows(result, lateral),
            ("Critical satellites", critical),
        ]

    def _flight_rows(self, answer: Answer[Any], result: RepeatedResult, index: int) -> list[tuple[str, str]]:
        time = result.scene.constellation.time_at(result.starts_s[index])
        self._set_subject(f"Only {result.route.path.approach.name}, with all its legs")
        about, share = ("≈ " if answer.coarse else ""), wording.percent(float(result.approach_available.mean()), 2)
        return [
            ("With no random outage", about + share),
            (f"The one at {time:%H:%M:%S}", "available" if result.approach_available[index] else "NOT available"),
            ("Unavailable approaches", f"{about}{result.unavailable_approaches:,} of {result.approaches:,}"),
            *_common_rows(result, self._bench.focus.lateral),
        ]


def _common_rows(result: Prediction, lateral: bool) -> list[tuple[str, str]]:
    """Over the whole span."""
    axis, satellites = "L" if lateral else "V", result.satellites
    return [
        ("Outages", wording.outages(result)),
        (f"Tightest {axis}PL / {axis}AL", wording.tightest_level(result, lateral)),
        (f"Mean {axis}PL", wording.metres(Spread.of(result.level_m(lateral)).mean)),
        ("Satellites", f"{satellites.min()} to {satellites.max()}, mean {satellites.mean():.2f}"),
    ]
