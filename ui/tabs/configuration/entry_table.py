"""A table in which the fields of a message are typed over. A value that is refused is explained under its cell."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QFont, QGuiApplication, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QStyledItemDelegate, QWidget

from glidecast.runtime.errors import InputError
from models.rows import Column, Index, Role, RowsModel, tool_tip
from ui import theme
from ui.widgets.controls import Table
from ui.widgets.warnings import Alert

if TYPE_CHECKING:
    from glidecast.exchange.messages.entries import Entry

Cells = Mapping[tuple[int, int], "Entry"]
Change = Callable[["Entry", str], object]


class _EntryRows(RowsModel):
    def __init__(self, typed: Callable[[Index, str], object]) -> None:
        super().__init__()
        self.entries: Cells = {}
        self._typed = typed

    def flags(self, index: Index) -> Qt.ItemFlag:
        is_editable = (index.row(), index.column()) in self.entries
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable if is_editable else super().flags(index)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        entry = self.entries.get((index.row(), index.column()))
        if entry and role == Role.EditRole:
            value = entry.value
            if entry.key == "tch_m" and " ft " in entry.text:
                return entry.text.partition(" (")[0]
            return "" if value is None else value if isinstance(value, str) else f"{round(value, 9):.12g}"
        if entry and role == Role.FontRole and entry.source == "proposed":
            font = QFont(theme.font(0.92))
            font.setItalic(True)
            return font
        if entry and role == Role.ForegroundRole:
            return QGuiApplication.palette().link()
        if entry and role == Role.ToolTipRole:
            return tool_tip(
                f"{entry.text}\nClick to change it. Clear it to go back to the published or proposed value."
            )
        return super().data(index, role)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        self._typed(index, str(value))
        return True


class _TypedOnce(QStyledItemDelegate):
    """A new result does not wipe what the user is typing, and a cell that is only opened stays as it is."""

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if not editor.property("filled"):
            editor.setProperty("filled", True)
            editor.setAccessibleName("Value")
            super().setEditorData(editor, index)

    def setModelData(self, editor: QWidget, model: Any, index: Index) -> None:
        if isinstance(editor, QLineEdit) and editor.isModified():
            editor.setModified(False)
            model.setData(index, editor.text())


class EntryTable(Table):
    def __init__(self, name: str, change: Change, empty_text: str = "") -> None:
        """`change` raises InputError to refuse what was typed."""
        super().__init__(name, empty_text=empty_text)
        self._change = change
        self.rows = self._cells = _EntryRows(self._take)
        self.rows.setParent(self)
        self.setModel(self.rows)
        self.setItemDelegate(_TypedOnce(self))
        self.setEditTriggers(QAbstractItemView.EditTrigger.EditKeyPressed)
        self.setFont(theme.font(0.92))
        self.elides_last_column = True
        self.setWordWrap(True)
        self.note = Alert()
        self.note.setParent(self)
        self.note.setAutoFillBackground(True)
        self.note.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.clicked.connect(self._open)
        self.verticalScrollBar().valueChanged.connect(self.note.hide)

    def show_entries(self, header: Sequence[str], rows: Sequence[Sequence[str]], entries: Cells) -> None:
        """Show rows of text. `entries` has the field behind each cell that can be typed over."""
        self._cells.entries = entries
        self.set_rows(rows, [Column(title) for title in header])
        self._fit_rows()

    def _fit_rows(self) -> None:
        """Make a row higher where its remark needs more than one line."""
        for index in range(len(self.rows.rows)):
            self.setRowHeight(index, max(self.sizeHintForRow(index), self.verticalHeader().defaultSectionSize()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_rows()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter opens the cell with the keyboard, or else the first one of its row that can be typed over."""
        current = self.currentIndex()
        columns = [column for row, column in self._cells.entries if row == current.row()]
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and columns and self.state() != QAbstractItemView.State.EditingState:
            self.setCurrentIndex(current if current.column() in columns else current.siblingAtColumn(columns[0]))
            self._open(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _open(self, index: QModelIndex) -> None:
        self.note.hide()
        if index.flags() & Qt.ItemFlag.ItemIsEditable:
            self.edit(index)

    def _take(self, index: Index, text: str) -> None:
        try:
            self._change(self._cells.entries[index.row(), index.column()], text)
        except InputError as error:
            self.note.show_sentences([f"Not changed. {InputError(error.problem, mend=error.mend)}"])
            cell, width = self.visualRect(index).translated(self.viewport().pos()), self.viewport().width()
            height = self.note.heightForWidth(width)
            fits = cell.bottom() + height < self.height()
            self.note.setGeometry(1, cell.bottom() + 1 if fits else max(cell.top() - height, 0), width, height)
            self.note.raise_()
