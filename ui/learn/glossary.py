"""The glossary's window."""

from __future__ import annotations

from html import escape

from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from services.glossary import Term, find_terms
from ui.widgets.controls import column
from ui.widgets.reading import ReadingPane


class GlossaryDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Glossary")
        self.resize(620, 540)
        self.search = QLineEdit(placeholderText="Find an abbreviation or a word", clearButtonEnabled=True)
        self.search.setAccessibleName("Find in the glossary")
        self.text = ReadingPane("Glossary", 6, "td { padding: 5px 8px }")
        self.setLayout(column(self.search, (self.text, 1), margin=8))
        self.search.textChanged.connect(self._list)
        self._list()

    def look_up(self, term: str) -> None:
        self.search.setText(term)
        self.search.selectAll()
        self.search.setFocus()
        self.show()
        self.raise_()
        self.activateWindow()

    def _list(self) -> None:
        rows = "".join(_row(term, shaded=at % 2 == 1) for at, term in enumerate(find_terms(self.search.text())))
        self.text.show_html(
            f'<table width="100%" cellspacing="0">{rows}</table>'
            if rows
            else '<p class="faint">No term matches your search.</p>'
        )


def _row(term: Term, shaded: bool) -> str:
    long_form = f"<b>{escape(term.stands_for)}.</b> " if term.stands_for else ""
    cell = '<td class="shaded"' if shaded else "<td"
    return f'<tr>{cell} width="120"><b>{escape(term.name)}</b></td>{cell}>{long_form}{escape(term.meaning)}</td></tr>'
