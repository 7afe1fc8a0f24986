"""Small dialogs for what is typed or pasted: text, a raster's facts, and a satellite outage."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from glidecast.runtime.errors import InputError
from glidecast.study.edits import with_item
from models.document import Document
from ui.dialogs.base import Dialog
from ui.widgets.controls import label


def _fixed_text() -> QPlainTextEdit:
    editor = QPlainTextEdit(tabChangesFocus=True)
    editor.setAccessibleName("Text")
    editor.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
    return editor


class PasteDialog(Dialog):
    def __init__(self, parent: QWidget, title: str, prompt: str, take: Callable[[str], object]) -> None:
        super().__init__(parent, title, "Add")
        self._take = take
        self.text = _fixed_text()
        self.lay_out(label(prompt, wrap=True), (self.text, 1))
        self.resize(620, 340)

    def apply(self) -> None:
        self._take(self.text.toPlainText())


class FactsDialog(Dialog):
    """A dialog that asks for what terrain files do not say about themselves."""

    def __init__(
        self, parent: QWidget, files: list[str], why: str, take: Callable[[str | None, str, str], object]
    ) -> None:
        super().__init__(parent, "About this terrain")
        self._take = take
        self.crs, self.unit, self.datum = QLineEdit(), QComboBox(), QComboBox()
        self.crs.setPlaceholderText("as in the file, or such as EPSG:31287")
        for box, options in (
            (self.unit, (("metres", "m"), ("feet", "ft"))),
            (self.datum, (("mean sea level", "sea_level"), ("the WGS-84 ellipsoid", "ellipsoid"))),
        ):
            for text, value in options:
                box.addItem(text, value)
        form = QFormLayout()
        for title, field in (
            ("Coordinate system", self.crs),
            ("Heights are in", self.unit),
            ("Heights are above", self.datum),
        ):
            form.addRow(title, field)
        names = ", ".join(Path(file).name for file in files[:4]) + (" and more" if len(files) > 4 else "")
        note = label(
            "These answers are used only where a file does not say. If you type a threshold's height, Glidecast checks "
            "the terrain against it.",
            wrap=True,
            faint=True,
        )
        self.lay_out(label(names, wrap=True, bold=True), label(why, wrap=True), form, note)

    def apply(self) -> None:
        crs = self.crs.text().strip()
        self._take(f"EPSG:{crs}" if crs.isdigit() else crs or None, self.unit.currentData(), self.datum.currentData())


class OutageDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document, start_text: str) -> None:
        super().__init__(parent, "Add a satellite outage", "Add")
        self._document = document
        self.fields = {"satellite": QLineEdit(), "start": QLineEdit(start_text), "end": QLineEdit()}
        self.fields["satellite"].setPlaceholderText("such as G13")
        self.fields["end"].setPlaceholderText("empty means until further notice")
        form = QFormLayout()
        for title, field in zip(("Satellite", "Start (UTC)", "End (UTC)"), self.fields.values(), strict=True):
            form.addRow(title, field)
        self.lay_out(form)

    def apply(self) -> None:
        typed = {key: field.text() for key, field in self.fields.items() if field.text().strip() or key != "end"}
        try:
            study = with_item(self._document.study, ("orbits", "planned_outage"), typed)
        except InputError as error:
            raise InputError(error.problem, mend=error.mend) from None
        self._document.edit("Add outage", lambda _: study)
