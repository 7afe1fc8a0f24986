"""The dialog that asks for the airport's time zone before the sheet for the tower is written."""

from __future__ import annotations

from collections.abc import Callable
from zoneinfo import available_timezones

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCompleter, QFormLayout, QLineEdit, QWidget

from glidecast.study.edits import with_values
from glidecast.study.fields import settings_of
from glidecast.study.tables.report import Report
from glidecast.study.validation import Key
from models.document import Document
from models.rows import tool_tip
from ui.dialogs.base import Dialog
from ui.widgets.controls import label


class TowerSheetDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document, export: Callable[[], object]) -> None:
        super().__init__(parent, "Sheet for the tower", "Export…")
        self._document, self._export = document, export
        declared = settings_of(Report)["time_zone"]
        self.zone = QLineEdit(document.study.report.time_zone or "", placeholderText=declared.unset)
        self.zone.setAccessibleName(declared.title)
        self.zone.setToolTip(tool_tip(declared.help))
        completer = QCompleter(sorted(available_timezones()), self.zone)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        self.zone.setCompleter(completer)
        form = QFormLayout()
        form.addRow(declared.title, self.zone)
        advice = "The sheet gives each outage in UTC and in local time. Type a large city in the airport's time zone."
        self.lay_out(label(advice, wrap=True), form)

    def apply(self) -> None:
        values: dict[Key, str | None] = {("report", "time_zone"): self.zone.text().strip() or None}
        if with_values(self._document.study, values) != self._document.study:
            self._document.set_values("Set the time zone", values)
        self._export()
