"""The dialog that exports a report: its sections, its document control, and what the author states about its inputs."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QFileDialog,
    QFormLayout,
    QHeaderView,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QWidget,
)

from glidecast.study.edits import with_values
from glidecast.study.fields import settings_of
from glidecast.study.schema import Study
from glidecast.study.storage.file_names import absolute_name
from glidecast.study.tables.report import Report, StatedInput
from glidecast.study.validation import Key
from models.document import Document
from models.rows import tool_tip
from services.analyses import OPTIONAL_IN_REPORT, Analysis
from ui import theme
from ui.dialogs.base import Dialog
from ui.report.logo import read_logo
from ui.widgets.controls import STRETCH, column, holder, label, row

_CONTROL_KEYS = (
    "title", "organisation", "number", "revision", "author", "checked_by", "approved_by", "logo", "design_reason",
)  # fmt: skip
_STATED_KEYS = ("publisher", "date", "resolution")


class ReportDialog(Dialog):
    """`describe_work` says what a choice of sections would reuse and compute. `take` is given the final choice."""

    def __init__(
        self,
        parent: QWidget,
        document: Document,
        wanted: Collection[Analysis],
        input_names: Sequence[str],
        describe_work: Callable[[list[Analysis]], str],
        take: Callable[[list[Analysis]], object],
    ) -> None:
        super().__init__(parent, "Export report", "Export…")
        self._document, self._describe_work, self._take, self._names = document, describe_work, take, input_names
        self.boxes = {analysis: QCheckBox(analysis.title) for analysis in OPTIONAL_IN_REPORT}
        self.work = label(wrap=True)
        self.work.setMinimumHeight(6 * self.fontMetrics().lineSpacing())
        self.work.setAlignment(Qt.AlignmentFlag.AlignTop)
        for analysis, box in self.boxes.items():
            box.setChecked(analysis in wanted)
            box.toggled.connect(self._show_work)
        self.fields = {key: self._field(key) for key in _CONTROL_KEYS}
        form = QFormLayout()
        for field in self.fields.values():
            form.addRow(field.accessibleName(), field)
        form.setContentsMargins(8, 8, 8, 8)
        self.sources = self._sources_table()
        advice = (
            "The report gives what each file says about itself, and otherwise “not stated”. What you type here is "
            "printed as your own statement."
        )
        self.pages = QTabWidget()
        self.pages.setAccessibleName("About the report")
        self.pages.tabBar().setAccessibleName("Pages")
        self.pages.addTab(holder(form), "Document control")
        self.pages.addTab(holder(column(label(advice, wrap=True), self.sources, margin=8)), "Sources of the inputs")
        self.lay_out(
            self.pages, row(label("Add these sections:"), *self.boxes.values(), STRETCH, spacing=12), self.work
        )
        self.setMinimumWidth(640)
        self._show_work()

    @property
    def sections(self) -> list[Analysis]:
        return [analysis for analysis, box in self.boxes.items() if box.isChecked()]

    def apply(self) -> None:
        """Keep what was typed in the study, as one undo step, and go on to the export."""
        self.accept_button.setFocus()  # This enters a cell that is still being typed in.
        changed = self._with_entries(self._document.study)
        if changed.report.logo:
            read_logo(changed.report.logo)
        if changed != self._document.study:
            self._document.edit("Change the report's details", self._with_entries)
        self._take(self.sections)

    def _with_entries(self, study: Study) -> Study:
        values: dict[Key, object] = {
            ("report", key): field.text().strip() or None for key, field in self.fields.items()
        }
        if logo := self.fields["logo"].text().strip():
            path = self._document.path
            values["report", "logo"] = absolute_name(logo, path.parent if path else Path.cwd())
        stated = {entry.name: entry.model_dump() for entry in study.report.inputs}
        for number, name in enumerate(self._names):
            cells = (self.sources.item(number, at) for at in range(1, 1 + len(_STATED_KEYS)))
            texts = [cell.text().strip() or None if cell else None for cell in cells]
            stated[name] = {"name": name, **dict(zip(_STATED_KEYS, texts, strict=True))}
        kept = [entry for entry in stated.values() if any(entry[key] for key in _STATED_KEYS)]
        return with_values(study, {**values, ("report", "input"): kept})

    def _field(self, key: str) -> QLineEdit:
        declared = settings_of(Report)[key]
        field = QLineEdit(getattr(self._document.study.report, key) or "", placeholderText=declared.unset)
        field.setAccessibleName(declared.title)
        field.setToolTip(tool_tip(declared.help))
        field.setCursorPosition(0)
        if declared.kind == "file":
            browse = field.addAction(theme.icon("folder-open-outline"), QLineEdit.ActionPosition.TrailingPosition)
            browse.setText("Choose a picture")
            browse.triggered.connect(self._choose_logo)
        return field

    def _choose_logo(self) -> None:
        file, _ = QFileDialog.getOpenFileName(self, "Choose the logo", "", "Pictures (*.png *.jpg *.jpeg *.svg)")
        if file:
            self.fields["logo"].setText(file)

    def _sources_table(self) -> QTableWidget:
        from glidecast.exchange.provenance import statement_on

        table = QTableWidget(len(self._names), 1 + len(_STATED_KEYS))
        table.setAccessibleName("Sources of the inputs")
        table.setHorizontalHeaderLabels([declared.title for declared in settings_of(StatedInput).values()])
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        table.verticalHeader().hide()
        table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        table.setWordWrap(False)
        for number, name in enumerate(self._names):
            item, stated = QTableWidgetItem(name), statement_on(self._document.study.report, name, self._names)
            item.setFlags(Qt.ItemFlag.ItemIsEnabled)
            item.setToolTip(tool_tip(name))
            table.setItem(number, 0, item)
            for at, key in enumerate(_STATED_KEYS, 1):
                table.setItem(number, at, QTableWidgetItem(getattr(stated, key, None) or ""))
        return table

    def _show_work(self) -> None:
        self.work.setText(self._describe_work(self.sections))
