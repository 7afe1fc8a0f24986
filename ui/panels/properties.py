"""The editor of settings: a row each, with its unit, its help and a way back to its default."""

from __future__ import annotations

from contextlib import suppress

from PySide6.QtCore import QAbstractItemModel, QEvent, QModelIndex, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QCompleter,
    QFileDialog,
    QFrame,
    QHeaderView,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from glidecast.gbas.threats import THREATS
from glidecast.study.settings_text import format_value
from models.choices import choice_title
from models.properties import RESET, TITLE, VALUE, PropertyModel
from models.rows import Index, Role
from ui import theme, wording
from ui.widgets.controls import column, label, row, style_as_rows
from ui.widgets.warnings import Alert
from ui.wording.messages import in_window_words


class _Delegate(QStyledItemDelegate):
    def __init__(self, model: PropertyModel) -> None:
        super().__init__(model)
        self._model = model
        self._reset_icon = theme.icon("restore")

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        if index.column() == RESET and self._model.can_reset(index.row()):
            option.features |= QStyleOptionViewItem.ViewItemFeature.HasDecoration
            option.icon = self._reset_icon

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        declared = self._model.settings[index.row()]
        if declared.type is bool or (declared.choices and not declared.is_list):
            box = QComboBox(parent)
            box.setAccessibleName(declared.title)
            titled = [(choice_title(declared.key, value), value) for value in declared.choices]
            choices = [("yes", "true"), ("no", "false")] if declared.type is bool else titled
            for text, value in ([(declared.unset, "")] if declared.default is None else []) + choices:
                box.addItem(text, value)
            box.activated.connect(lambda: self._commit(box))
            QTimer.singleShot(0, box, box.showPopup)
            return box
        editor = QLineEdit(parent)
        editor.setAccessibleName(declared.title)
        editor.setMaxLength(2**24)
        if declared.kind == "threat":
            completer = QCompleter([choice_title(declared.key, name) for name in THREATS], editor)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            editor.setCompleter(completer)
        editor.setPlaceholderText(declared.unset)
        if declared.kind in ("file", "files"):
            browse = editor.addAction(theme.icon("folder-open-outline"), QLineEdit.ActionPosition.TrailingPosition)
            browse.triggered.connect(lambda: QTimer.singleShot(0, self, lambda: self._browse(parent, index.row())))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Fill the editor only once, so that results that arrive while the user types do not wipe the text."""
        if not editor.property("filled"):
            editor.setProperty("filled", True)
            if isinstance(editor, QComboBox):
                editor.setCurrentIndex(editor.findData(index.data(Role.EditRole)))
            elif isinstance(editor, QLineEdit):
                editor.setText(index.data(Role.EditRole))

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QComboBox):
            model.setData(index, editor.currentData())
        elif isinstance(editor, QLineEdit) and editor.isModified():
            editor.setModified(False)
            model.setData(index, editor.text())

    def _commit(self, editor: QWidget) -> None:
        self.commitData.emit(editor)
        self.closeEditor.emit(editor)

    def _browse(self, parent: QWidget, row: int) -> None:
        declared = self._model.settings[row]
        if declared.is_list:
            text = format_value(declared, tuple(QFileDialog.getOpenFileNames(parent, declared.title)[0]))
        else:
            text = QFileDialog.getOpenFileName(parent, declared.title)[0]
        if text:
            self._model.setData(self._model.index(row, VALUE), text)


class PropertyEditor(QWidget):
    def __init__(self, model: PropertyModel) -> None:
        super().__init__()
        self.model = model
        self.table = table = QTableView()
        table.setAccessibleName("Properties")
        table.setModel(model)
        table.setItemDelegate(_Delegate(model))
        table.setFrameShape(QFrame.Shape.NoFrame)
        style_as_rows(table, 8)
        table.setEditTriggers(
            QAbstractItemView.EditTrigger.EditKeyPressed | QAbstractItemView.EditTrigger.AnyKeyPressed
        )
        header = table.horizontalHeader()
        header.hide()
        header.setMinimumSectionSize(20)
        header.setSectionResizeMode(VALUE, QHeaderView.ResizeMode.Stretch)
        self.help = label(model.hint, wrap=True, faint=True, scale=0.9)
        self.help.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.help.setContentsMargins(6, 0, 6, 4)
        self.more = QCheckBox()
        self.more.clicked.connect(model.show_all)
        self.note = Alert()  # Stands under the cell that it is about.
        self.note.setParent(table)
        self.note.setAutoFillBackground(True)
        self.note.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setLayout(column((table, 1), row(self.more, margin=2), self.help, spacing=2))
        table.clicked.connect(self._clicked)
        table.installEventFilter(self)
        table.selectionModel().currentRowChanged.connect(lambda current, _: self._explain(current.row()))
        table.verticalScrollBar().valueChanged.connect(self.note.hide)
        model.modelReset.connect(self._start_afresh)
        model.document.changed.connect(self.note.hide)
        model.refused.connect(lambda row, text: self._say(row, f"Not changed. {text}"))
        model.questioned.connect(self._say)
        self._start_afresh()

    def show_setting(self, name: str) -> None:
        """Bring a setting of the table on show into view, and give it the keyboard. Any other name shows the table."""
        self.table.setFocus()
        with suppress(ValueError):
            index = self.model.index(self.model.row_of(name) if name else 0, 0)
            self.table.setCurrentIndex(index)
            self.table.scrollTo(index, QAbstractItemView.ScrollHint.PositionAtCenter)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Enter edits the row's value, and Backspace resets it."""
        if event.type() == QEvent.Type.Resize:
            self._fit()
        current = self.table.currentIndex()
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress or not current.isValid():
            return False
        if self.table.state() == QAbstractItemView.State.EditingState:
            return False
        if event.key() == Qt.Key.Key_Backspace:
            self.model.reset(current.row())
            return True
        if event.text().strip() or event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_F2):
            self.table.setCurrentIndex(current.siblingAtColumn(VALUE))
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._clicked(self.table.currentIndex())
            return True
        return False

    def _start_afresh(self) -> None:
        self.more.setText(f"Show {wording.counted(self.model.constants, 'more setting')}")
        self.more.setChecked(self.model.shows_all)
        self.more.setVisible(self.model.constants > 0)
        self._fit()
        self._explain(-1)

    def _fit(self) -> None:
        """Set the widths of the columns. Where room is short, a title is cut rather than a value."""
        self.table.resizeColumnToContents(TITLE)
        spare_px = self.table.width() - self.table.sizeHintForColumn(VALUE) - 44
        room_px = max(self.table.width() * 45 // 100, spare_px, 60)
        self.table.setColumnWidth(TITLE, min(self.table.columnWidth(TITLE), room_px))
        self.table.setColumnWidth(RESET, 22)

    def _clicked(self, index: QModelIndex) -> None:
        self._explain(index.row())
        if index.column() == RESET:
            self.model.reset(index.row())
        elif index.flags() & Qt.ItemFlag.ItemIsEditable:
            self.table.edit(index)

    def _explain(self, row: int) -> None:
        self.note.hide()
        self.help.setText(in_window_words(self.model.help_text(row)) if row >= 0 else self.model.hint)

    def _say(self, row: int, text: str) -> None:
        self.note.show_sentences([text])
        cell, width = self.table.visualRect(self.model.index(row, VALUE)), self.table.viewport().width()
        height = self.note.heightForWidth(width)
        fits = cell.bottom() + height < self.table.viewport().height()
        self.note.setGeometry(0, cell.bottom() + 1 if fits else max(cell.top() - height, 0), width, height)
        self.note.raise_()
