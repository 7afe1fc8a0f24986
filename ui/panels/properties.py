"""The editor of settings: a row each, with its unit, its help and a way back to its default."""

from __future__ import annotations

from PySide6.QtCore import QAbstractItemModel, QModelIndex, Qt, QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import (
    QAbstractItemView,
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
from models.properties import RESET, TITLE, VALUE, PropertyModel
from models.rows import Index, Role
from ui import theme
from ui.widgets.controls import column, label, style_as_rows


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
            choices = (
                [("yes", "true"), ("no", "false")] if declared.type is bool else [(c, c) for c in declared.choices]
            )
            for text, value in ([(declared.unset, "")] if declared.default is None else []) + choices:
                box.addItem(text, value)
            box.activated.connect(lambda: self._commit(box))
            QTimer.singleShot(0, box, box.showPopup)
            return box
        editor = QLineEdit(parent)
        editor.setMaxLength(2**24)
        if declared.kind == "threat":
            editor.setCompleter(QCompleter(list(THREATS), editor))
        editor.setPlaceholderText(declared.unset)
        if declared.kind in ("file", "files"):
            browse = editor.addAction(theme.icon("folder-open-outline"), QLineEdit.ActionPosition.TrailingPosition)
            browse.triggered.connect(lambda: QTimer.singleShot(0, self, lambda: self._browse(parent, index.row())))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Once only: results that arrive while the user types must not wipe the text."""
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
        self.setLayout(column((table, 1), self.help, spacing=4))
        table.clicked.connect(self._clicked)
        table.selectionModel().currentRowChanged.connect(lambda current, _: self._explain(current.row()))
        model.modelReset.connect(self._fit)
        model.refused.connect(self._refuse)
        self._fit()

    def _fit(self) -> None:
        self.table.resizeColumnToContents(TITLE)
        self.table.setColumnWidth(RESET, 22)
        self._explain(-1)

    def _clicked(self, index: QModelIndex) -> None:
        if index.column() == RESET:
            self.model.reset(index.row())
        elif index.column() == VALUE:
            self.table.edit(index)
        self._explain(index.row())

    def _explain(self, row: int) -> None:
        self.help.setPalette(QPalette())
        self.help.setText(self.model.help_text(row) if row >= 0 else self.model.hint)

    def _refuse(self, text: str) -> None:
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.PlaceholderText, theme.RED)
        self.help.setPalette(palette)
        self.help.setText(f"Not changed. {text}")
