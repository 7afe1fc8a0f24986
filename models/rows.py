"""A read-only table."""

from __future__ import annotations

import html
import math
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from glidecast.geo.time_scales import format_utc
from glidecast.runtime.csv_export import write_csv

Index: TypeAlias = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()


def tool_tip(text: str) -> str:
    """Return a tool tip that shows the text as it is and wraps it. Qt would otherwise guess whether it is markup."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


class Column(NamedTuple):
    title: str  # With its unit.
    show: str | Callable[[Any], str] = "{}"  # A format, or a function. Exports keep the value itself.
    help: str = ""


class RowsModel(QAbstractTableModel):
    def __init__(self, columns: Sequence[Column] = (), rows: Sequence[Sequence[Any]] = ()) -> None:
        super().__init__()
        self.columns, self.rows = columns, rows

    def set_rows(self, rows: Sequence[Sequence[Any]], columns: Sequence[Column] | None = None) -> None:
        if len(rows) == len(self.rows) and columns in (None, self.columns):
            self.rows = rows
            if rows:
                self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(self.columns) - 1))
            return
        self.beginResetModel()
        self.rows, self.columns = rows, self.columns if columns is None else columns
        self.endResetModel()

    def write_csv(self, path: str | Path) -> None:
        rows = ([format_utc(cell) if isinstance(cell, datetime) else cell for cell in row] for row in self.rows)
        write_csv(path, [column.title.replace("\n", " ") for column in self.columns], rows)

    def text(self, row: int, column: int) -> str:
        value, show = self.rows[row][column], self.columns[column].show
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return "–"
        return show.format(value) if isinstance(show, str) else show(value)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return self.text(index.row(), index.column())
        if role == Role.ToolTipRole:
            return tool_tip(self.text(index.row(), index.column()))
        if role == Role.TextAlignmentRole and isinstance(self.rows[index.row()][index.column()], int | float | None):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and section < len(self.columns):
            if role == Role.DisplayRole:
                return self.columns[section].title
            if role == Role.ToolTipRole:
                return tool_tip(self.columns[section].help)
        return None
