"""The two tabs that follow every edit: Single point and Flight path."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtWidgets import QComboBox, QSizePolicy, QSplitter, QWidget

from glidecast.analysis.prediction.lost_flights import lost_flights
from glidecast.gbas.status import Status
from models.rows import Column, tool_tip
from services.analyses import FLIGHT, POINT
from services.live import Answer
from ui import theme, wording
from ui.panels.figures import FigureRow
from ui.panels.verdict import waiting_text
from ui.plots.levels import LevelsChart
from ui.plots.profile import ProfileChart
from ui.plots.strip import ApproachStrip
from ui.tabs.base import Tab
from ui.widgets.controls import STRETCH, Switch, Table, Veil, column, holder, icon_button, label, row
from ui.widgets.exporting import ask_save_path
from ui.workbench import Workbench

_PLAY_SPEED = 10.0
_FRAME_MS = 50


class _OutageRows(Sequence[Any]):
    """The rows of the outage table. Each is made on request, since a long span can hold many thousands."""

    def __init__(self, result: Any) -> None:
        self._result = result

    def __len__(self) -> int:
        return len(self._result.outage_runs)

    def __getitem__(self, index: Any) -> Any:
        result = self._result
        first, count = result.outage_runs[index]
        start = result.scene.constellation.time_at(result.elapsed_s[first])
        return (
            start,
            float(result.edges_s[first + count] - result.edges_s[first]),
            Status(result.status_code[first]).key,
        )


class _LiveTab(Tab):
    with_verdict = with_sky = True
    is_flight = False

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.subjects = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.subjects.setMaximumWidth(220)
        self.axis = Switch(("Vertical", "Lateral"))
        self.state = label(faint=True)
        self.chart = LevelsChart(along_path=self.is_flight)
        self.figures = FigureRow()
        status = Column("Status", lambda key: Status[key.upper()].phrase)
        if self.is_flight:
            start = Column("Lost from (UTC)", "{:%d %b %H:%M:%S}", "When the first of these flights begins.")
            flights = Column("Flights", "{:,}", "How many flights in a row are lost.")
            self.outages = Table("Lost flights", [start, flights, status], "No flight is lost.")
        else:
            duration = Column("Duration", wording.duration, "How long the outage lasts. An export gives it in seconds.")
            self.outages = Table(
                "Outages", [Column("Outage (UTC)", "{:%d %b %H:%M:%S}"), duration, status], "There is no outage."
            )
        self.outages.setFont(theme.font(0.92))
        self.sentence = label(wrap=True)
        self.sentence.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.sentence.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.export_button = icon_button("table-arrow-right", "Export every epoch as CSV", self.export_epochs)
        self._veils: list[Veil] = []
        self._drawn: tuple[Any, ...] = ()
        self._active = False

        focus = bench.focus
        self.axis.chosen.connect(lambda index: focus.set_lateral(bool(index)))
        self.chart.cursor_moved.connect(focus.set_cursor)
        self.outages.chosen.connect(self._go_to_outage)
        for signal in (bench.document.changed, focus.subject_changed):
            signal.connect(self._list_subjects)
        for signal in (bench.shown_changed, focus.axis_changed, focus.cursor_changed):
            signal.connect(self._show)
        bench.staleness_changed.connect(self._show_state)
        bench.cursor.changed.connect(self._show_moment)

    @property
    def answer(self) -> Answer[Any]:
        return self.bench.live.flight if self.is_flight else self.bench.live.point

    def set_active(self, active: bool) -> None:
        self._active = active
        if active:
            self.bench.show_flight(self.is_flight)
            self._list_subjects()
            self._show()
            self._show_moment()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.Resize) and self.isVisible():
            self._show_moment()
        return super().event(event)

    def export_epochs(self) -> None:
        result, name = self.answer.result, (FLIGHT if self.is_flight else POINT).title
        if result is not None and (path := ask_save_path(self, "Export every epoch", name, "CSV (*.csv)")):
            self.bench.run(lambda _: result.write_csv(path), lambda _: self.bench.notify(f"Wrote {path}."))

    def _subjects(self) -> tuple[list[str], int]:
        """Return the names to choose from, and the index of the chosen one."""
        raise NotImplementedError

    def _draw(self, result: Any) -> None:
        raise NotImplementedError

    def _outage_rows(self, result: Any) -> Sequence[Any]:
        return _OutageRows(result)

    def _first_epoch(self, result: Any, row: int) -> int:
        """Return the epoch at which this row of the outages begins."""
        return int(result.outage_runs[row][0])

    def _list_subjects(self) -> None:
        names, current = self._subjects()
        if names != [self.subjects.itemText(index) for index in range(self.subjects.count())]:
            self.subjects.clear()
            self.subjects.addItems(names)
        self.subjects.setCurrentIndex(current)

    def _show(self) -> None:
        if not self._active:
            return
        answer, focus = self.answer, self.bench.focus
        self.axis.set_index(int(focus.lateral))
        self._show_state()
        if answer.result is not None:
            if self._drawn[:1] != (answer.result,):
                self.outages.set_rows(rows := self._outage_rows(answer.result))
                self.outages.horizontalHeader().setVisible(bool(rows))
                bars = Qt.ScrollBarPolicy
                self.outages.setHorizontalScrollBarPolicy(bars.ScrollBarAsNeeded if rows else bars.ScrollBarAlwaysOff)
            self._draw(answer.result)
            self.chart.show_cursor(focus.cursor_s)

    def _show_state(self) -> None:
        answer = self.answer
        self.export_button.setEnabled(answer.final)
        self.state.setText(
            f"Preview: one epoch every {answer.result.step_s:.3g} s" if answer.coarse and answer.result else ""
        )
        for number, veil in enumerate(self._veils):
            text = waiting_text(self.bench, answer)
            veil.set_state(self.bench.dimmed, " " if text and number else text)

    def _show_moment(self) -> None:
        moment = self.bench.cursor.moment
        if self._active:
            self.sentence.setText(f"{moment.detail.time:%H:%M:%S} UTC. {moment.sentence}" if moment else "")
            # Leave room for a long sentence, so that the plots do not move with the cursor.
            letters, metrics = 230 if moment and moment.result.is_screened else 150, self.fontMetrics()
            lines = min(max(math.ceil(letters * metrics.horizontalAdvance("x") / max(self.width(), 1)), 2), 4)
            self.sentence.setFixedHeight(lines * metrics.lineSpacing() + 2)
            self.sentence.setToolTip(tool_tip(self.sentence.text()))

    def _go_to_outage(self, index: int) -> None:
        if (result := self.answer.result) is not None:
            self.bench.focus.set_cursor(result.elapsed_s[self._first_epoch(result, index)])
            self.chart.show_cursor(self.bench.focus.cursor_s, follow=True)


def _split(left: QWidget, right: QWidget, sizes: tuple[int, int], stretch: tuple[int, int]) -> QSplitter:
    splitter = QSplitter(childrenCollapsible=False)
    for index, widget in enumerate((left, right)):
        splitter.addWidget(widget)
        splitter.setStretchFactor(index, stretch[index])
    splitter.setSizes(list(sizes))
    return splitter


class PointTab(_LiveTab):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.chart.setMinimumWidth(300)
        self._described: tuple[Any, ...] = ()  # The long-term figure comes later than the plot.
        plots = _split(self.chart, self.outages, (530, 250), (3, 1))
        body = holder(column(self.figures, (plots, 1), self.sentence, spacing=3))
        self._veils = [Veil(body)]
        header = row(label("Point"), self.subjects, self.axis, self.state, STRETCH, self.export_button)
        self.setLayout(column(header, (body, 1), margin=6, spacing=4))
        self.subjects.activated.connect(self._choose)

    def _subjects(self) -> tuple[list[str], int]:
        focus, names = self.bench.focus, [point.name for point in self.bench.document.study.points]
        decision = f"Decision point of {focus.approach}" if focus.approach else "Decision point"
        return [*names, decision], names.index(focus.point) if focus.point else len(names)

    def _choose(self, index: int) -> None:
        self.bench.focus.set_point(index if index < len(self.bench.document.study.points) else None)

    def _draw(self, result: Any) -> None:
        critical, lateral = self.answer.critical, self.bench.focus.lateral
        if (drawn := (result, lateral, critical is None)) != self._drawn:
            self._drawn = drawn
            self.chart.show_result(result, lateral, critical)
        if (self.answer, lateral) != self._described:
            self._described = self.answer, lateral
            self.figures.show_point(self.answer, lateral)


class FlightTab(_LiveTab):
    is_flight = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.strip, self.profile = ApproachStrip(), ProfileChart()
        self.play_button = icon_button(
            "play", f"Fly this approach at {_PLAY_SPEED:g} times its speed", self.play_or_pause
        )
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._advance)
        side = holder(column((self.profile, 5), (self.outages, 3), spacing=4))
        self.outages.setMinimumHeight(60)
        self.outages.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.profile.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._veils = [Veil(self.chart), Veil(self.strip), Veil(self.outages), Veil(self.sentence), Veil(self.figures)]
        self._profile_veil = Veil(self.profile)
        header = row(
            label("Approach"), self.subjects, self.axis, self.play_button, self.state, STRETCH, self.export_button
        )
        body = _split(self.chart, side, (450, 330), (4, 3))
        self.setLayout(column(header, self.figures, self.strip, (body, 1), self.sentence, margin=6, spacing=3))
        self.subjects.activated.connect(bench.focus.set_approach)
        self.strip.chosen.connect(self._choose_flight)
        bench.live.layout_changed.connect(self._show_profile)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    def set_active(self, active: bool) -> None:
        super().set_active(active)
        self._set_playing(False)
        self._show_profile()

    def play_or_pause(self) -> None:
        result = self.answer.result
        if result is not None and not self.playing:
            flight, step = divmod(result.epoch_at(self.bench.focus.cursor_s or 0.0), result.steps)
            if step >= 0.8 * (result.steps - 1):
                self.bench.focus.set_cursor(result.starts_s[flight])
        self._set_playing(result is not None and not self.playing)

    def _set_playing(self, playing: bool) -> None:
        self.play_button.setIcon(theme.icon("pause" if playing else "play"))
        if playing:
            self._timer.start()
        else:
            self._timer.stop()

    def _advance(self) -> None:
        result, now_s = self.answer.result, self.bench.focus.cursor_s or 0.0
        if result is None:
            self._set_playing(False)
            return
        end_s = result.starts_s[result.epoch_at(now_s) // result.steps] + result.route.offsets_s[-1]
        self.bench.focus.set_cursor(min(now_s + _PLAY_SPEED * _FRAME_MS / 1000, end_s))
        if self.bench.focus.cursor_s == end_s:
            self._set_playing(False)

    def _subjects(self) -> tuple[list[str], int]:
        return [approach.name for approach in self.bench.document.study.approaches], self.bench.focus.approach_index

    def _outage_rows(self, result: Any) -> Sequence[Any]:
        return [(lost.start, lost.flights, lost.status.key) for lost in lost_flights(result)]

    def _first_epoch(self, result: Any, row: int) -> int:
        return lost_flights(result)[row].first_epoch

    def _choose_flight(self, index: int) -> None:
        """Move the cursor to this flight's first unavailable epoch, or to its start if it has none."""
        if (result := self.answer.result) is not None:
            step = int(np.argmax(result.solved.status[index] != 0))
            self.bench.focus.set_cursor(result.starts_s[index] + result.route.offsets_s[step])

    def _draw(self, result: Any) -> None:
        lateral = self.bench.focus.lateral
        index, step = divmod(result.epoch_at(self.bench.focus.cursor_s or 0.0), result.steps)
        if (result, lateral) != self._drawn[:2]:
            self.strip.show_result(result, lateral)
        critical = self.answer.critical
        if (drawn := (result, lateral, index, critical is None)) != self._drawn:
            self._drawn = drawn
            own = None if critical is None else critical.reshape(-1, result.steps, 3)[index]
            self.chart.show_result(result.flight(index), lateral, own)
            self.figures.show_flights(self.answer, index, lateral)
        self.strip.show_current(index)
        self.profile.show_aircraft(result.route.to_go_m[step], result.route.positions.height_m[step])

    def _show_profile(self) -> None:
        profile = self.bench.live.layout.profile if self.bench.live.layout else None
        self._profile_veil.set_state(text="" if profile else "The profile shows here once there is a path.")
        if self.answer.result is None:
            self.profile.show_aircraft(None)
        if profile and self._active:
            self.profile.show_profile(profile)
