"""The study's scenarios: kept, ticked for comparison, applied and deleted."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QPlainTextEdit, QWidget

from glidecast.analysis.sweeps.axes import setting_title
from glidecast.runtime.errors import InputError
from glidecast.study.changes.scenarios import scenario_differences, with_kept_scenario
from glidecast.study.edits import free_name, without_item
from glidecast.study.settings_text import with_scenario
from ui import theme
from ui.dialogs.base import Dialog
from ui.panels.study_tree import apply_scenario
from ui.widgets.controls import button, column, label, row
from ui.wording.messages import for_the_window
from ui.workbench import Workbench

_CHECKED, _UNCHECKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class KeepDialog(Dialog):
    def __init__(self, parent: QWidget, suggestion: str, keep: Callable[[str], None]) -> None:
        super().__init__(parent, "Keep as a scenario", "Keep")
        self._keep = keep
        self.name = QLineEdit(suggestion, maxLength=200)
        self.name.selectAll()
        note = (
            "The scenario keeps the time, orbits, planned outages, terrain, obstacles, station, reference and "
            "broadcast antennas, aircraft, service, ionosphere and approaches. It does not keep the points, the "
            "runways, the siting rules or the requirement."
        )
        self.lay_out(row(label("Name"), self.name), label(note, wrap=True, faint=True))

    def apply(self) -> None:
        self._keep(self.name.text().strip())


class ScenarioPanel(QWidget):
    changed = Signal()  # It is emitted when the user changes the scenarios in this panel.

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._unticked: set[str] = set()
        self.list = QListWidget()
        self.list.setAccessibleName("Scenarios")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.differences = QPlainTextEdit(readOnly=True)
        self.differences.setAccessibleName("How the scenario differs")
        self.differences.setFont(theme.font(0.92))
        for view in (self.list, self.differences):
            view.setMinimumHeight(40)
        self.keep_button = button("Keep…", self.keep, tip="Keep the present settings as a scenario.")
        self.apply_button = button("Apply", self._apply, tip="Give the study this scenario's settings.")
        self.delete_button = button("Delete", self._delete)
        heading, caption = label("Scenarios", bold=True), label("Differences from the study", faint=True)
        buttons = row(self.keep_button, self.apply_button, self.delete_button, spacing=3)
        self.setLayout(column(heading, (self.list, 1), buttons, caption, (self.differences, 1), spacing=4))
        self.list.currentRowChanged.connect(self._describe)
        self.list.itemChanged.connect(self._tick)
        bench.document.replaced.connect(self._forget)
        bench.document.changed.connect(self._fill)
        self._fill()

    @property
    def ticked(self) -> tuple[str, ...]:
        return tuple(
            scenario.name for scenario in self._bench.document.study.scenarios if scenario.name not in self._unticked
        )

    def keep(
        self,
        changes: Mapping[str, Any] | None = None,
        suggestion: str = "Scenario",
        start: Mapping[str, Any] | None = None,
    ) -> None:
        """Ask for a name and keep a scenario.

        It has the present settings, changed first by `start` and then by `changes`.
        """
        document = self._bench.document
        taken = [scenario.name for scenario in document.study.scenarios]

        def keep(name: str) -> None:
            if not name or name in taken:
                raise InputError(
                    "Another scenario has this name" if name else "The scenario has no name",
                    mend="Give it a name of its own",
                )
            study = with_kept_scenario(document.study, name, changes, start)
            self._unticked.discard(name)
            document.edit("Keep scenario", lambda _: study)
            self.list.setCurrentRow(len(taken))
            self.changed.emit()

        KeepDialog(self, free_name(suggestion[:190], taken), keep).open()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._describe()

    def _forget(self) -> None:
        self._unticked.clear()
        self.list.clear()

    def _fill(self) -> None:
        names = [scenario.name for scenario in self._bench.document.study.scenarios]
        if names != [self.list.item(index).text() for index in range(self.list.count())]:
            current = self.list.currentRow()
            self.list.clear()
            for name in names:
                item = QListWidgetItem(name)
                item.setCheckState(_UNCHECKED if name in self._unticked else _CHECKED)
                self.list.addItem(item)
            self.list.setCurrentRow(min(max(current, 0), len(names) - 1))
        self._describe()

    def _describe(self) -> None:
        if not self.isVisible():  # A scenario with many obstacles is too slow to apply at every move of a drag.
            return
        study, index = self._bench.document.study, self.list.currentRow()
        chosen = 0 <= index < len(study.scenarios)
        self.apply_button.setEnabled(chosen)
        self.delete_button.setEnabled(chosen)
        text = "Keep the present settings, change the study, and see both side by side."
        if chosen:
            try:
                variant = with_scenario(study, study.scenarios[index].name)
                lines = [
                    f"{setting_title(variant, key)} = {value}"
                    for key, value in scenario_differences(study, study.scenarios[index].name).items()
                ]
                text = "\n".join(lines) or "This scenario is the same as the present study."
            except InputError as error:
                text = for_the_window(error)
        self.differences.setPlainText(text)

    def _tick(self, item: QListWidgetItem) -> None:
        if item.checkState() == _CHECKED:
            self._unticked.discard(item.text())
        else:
            self._unticked.add(item.text())
        self.changed.emit()

    def _apply(self) -> None:
        apply_scenario(self._bench, self.list.currentItem().text())
        self.changed.emit()

    def _delete(self) -> None:
        key = ("scenario", self.list.currentRow())
        self._bench.document.edit("Delete scenario", lambda study: without_item(study, key))
        self.changed.emit()
