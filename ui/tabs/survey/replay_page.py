"""A replay of the study's recordings."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFileDialog, QListWidget, QListWidgetItem, QSizePolicy, QSplitter

from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from glidecast.study.tables.recordings import SiteRecording
from models.rows import Column
from services.worker import Job
from ui import theme
from ui.plots.survey import ReplayChart, StanfordChart
from ui.tabs.base import JobTab
from ui.widgets.controls import Part, Switch, Table, button, column, holder, icon_button, label, row
from ui.widgets.exporting import ask_and_write, ask_save_path
from ui.widgets.warnings import WarningList
from ui.wording import survey as words
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast import ReplayResult

_NO_TRACK = "True track…"


def _replay(
    study: Study, bases: list[SiteRecording], rover: SiteRecording, track: str, approach: str | None, monitor: Monitor
) -> ReplayResult:
    from glidecast.analysis.replay.run import replay_recordings

    return replay_recordings(bases, rover, track or None, study, approach, monitor)


def _write(bases: list[SiteRecording], path: Path, study: Study, monitor: Monitor) -> list[Doubt]:
    from glidecast.analysis.replay.writing import write_station

    return write_station(bases, path, study, monitor)


class ReplayPage(JobTab):
    has_bases = True  # Whether the corrections are made from the study's recordings.
    run_text = "Replay"
    idle_text = (
        "Add two recordings of the same time: a reference receiver, and a rover that stands for the aircraft. "
        "Choose them above, and press Replay to compare the rover's real error with its protection level."
    )

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.track = ""
        self._names: list[str] = []
        self.bases = QListWidget()
        self.bases.setFlow(QListWidget.Flow.LeftToRight)
        self.bases.setAccessibleName("Reference receivers")
        self.bases.setFixedHeight(self.fontMetrics().height() + 12)
        self.bases.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.bases.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.rover = QComboBox(minimumContentsLength=14)
        self.rover.setAccessibleName("Rover")
        self.rover.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.track_button = button(
            _NO_TRACK,
            self._ask_track,
            tip="Choose a table of the true positions of a moving rover. Press again to remove it.",
        )
        self.axis = Switch(["Vertical", "Lateral"])
        self.export_button = button("Export", self._export, "export-variant", "Export every epoch as CSV.")
        self.headline = label(bold=True, wrap=True)
        self.chart, self.stanford = ReplayChart(), StanfordChart()
        self.figures = Table("Replay", [Column("Figure"), Column("Value")])
        self.figures.horizontalHeader().hide()
        self.warnings = WarningList(self.alert)
        for view in (self.figures, self.warnings):
            view.setFont(theme.font(0.92))
            view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(holder(column((self.chart, 7), (self.figures, 4), spacing=4)))
        splitter.addWidget(holder(column((self.stanford, 7), (self.warnings, 4), spacing=4)))
        splitter.setSizes([6000, 4000])
        body = holder(column(row((self.headline, 1), self.axis, self.export_button), (splitter, 1), spacing=4))
        self.write_button = icon_button(
            "broadcast", "Save the ticked receivers' corrections as a station's messages", self._write_broadcast
        )
        of_bases: list[Part] = [label("Reference"), (self.bases, 3), self.write_button] if self.has_bases else []
        choices = row(*of_bases, label("Rover"), self.rover, self.track_button, (self.controls, 2))
        self.setLayout(column(choices, self.alert, (body, 1), spacing=4))
        self._list_recordings()
        self.veil_results(body)
        bench.document.changed.connect(self._list_recordings)
        self.bases.itemChanged.connect(lambda _: self.show_state())
        self.rover.activated.connect(self._choose_rover)
        self.axis.chosen.connect(lambda _: self.show_result(self.result))

    @property
    def base_names(self) -> list[str]:
        items = (self.bases.item(index) for index in range(self.bases.count()))
        return [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]

    def choices(self) -> tuple[object, ...]:
        return self.bench.focus.approach, self.base_names, self.rover.currentText(), self.track

    def job(self, study: Study) -> Job:
        tables = {recording.name: recording for recording in study.recordings}
        if not self.base_names or self.rover.currentText() not in tables:
            raise InputError("A replay needs two recordings", mend="Tick a reference receiver, and choose the rover")
        bases = [tables[name] for name in self.base_names]
        return partial(_replay, study, bases, tables[self.rover.currentText()], self.track, self.bench.focus.approach)

    def show_result(self, result: Any) -> None:
        if result is None:
            return
        sign = "•" if result.epochs_over_level is None or any(warning.voids for warning in result.warnings) else "✔"
        self.headline.setText(f"{'✖' if result.epochs_over_level else sign} {words.replay_headline(result)}")
        for chart in (self.chart, self.stanford):
            chart.show_replay(result, bool(self.axis.index()))
        self.figures.set_rows(words.replay_rows(result))
        self.warnings.show_warnings(result.warnings)

    def _list_recordings(self) -> None:
        """List the study's recordings. At first, the last one is the rover and the first one is the reference."""
        names = [recording.name for recording in self.bench.document.study.recordings]
        if names == self._names:
            return
        rover = (
            self.rover.currentText() if self._names[1:] and self.rover.currentText() in names else "".join(names[-1:])
        )
        ticked = [name for name in self.base_names if name in names] or names[:1]
        self._names = names
        self.bases.clear()
        self.rover.clear()
        self.rover.addItems(names)
        self.rover.setCurrentText(rover)
        for name in names:
            item = QListWidgetItem(name)
            item.setCheckState(Qt.CheckState.Checked if name in ticked and name != rover else Qt.CheckState.Unchecked)
            self.bases.addItem(item)
        self._set_track("" if not names else self.track)

    def _choose_rover(self, index: int) -> None:
        self.bases.item(index).setCheckState(Qt.CheckState.Unchecked)
        self._set_track("")

    def _ask_track(self) -> None:
        """Ask for the file of the true track, or remove the track if there is one."""
        self._set_track("" if self.track else QFileDialog.getOpenFileName(self, "The rover's true track")[0])

    def _set_track(self, file: str) -> None:
        self.track = file
        self.track_button.setText(f"Remove {Path(file).name[:22]}".replace("&", "&&") if file else _NO_TRACK)
        self.show_state()

    def _write_broadcast(self) -> None:
        study = self.bench.document.study
        bases = [recording for recording in study.recordings if recording.name in self.base_names]
        if not bases:
            self.bench.notify("Tick the reference receivers whose corrections the messages are to hold.", "warning")
        elif path := ask_save_path(self, "Save as a broadcast", "broadcast", "Hex with times (*.hex);;Binary (*.bin)"):
            job = partial(_write, bases, path, study)
            self.bench.run(job, lambda warnings: self.bench.notify(" ".join([f"Wrote {path}.", *warnings])))

    def _export(self) -> None:
        if self.result:
            ask_and_write(self, "Export the replay", "replay", "CSV (*.csv)", self.result.write_csv)
