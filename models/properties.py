"""The settings of one table of the study, as rows that can be edited."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QFont, QGuiApplication

from glidecast.geo.notation import parse_angle_deg, parse_position_deg
from glidecast.runtime.errors import InputError
from glidecast.study.edits import value_at, with_values
from glidecast.study.fields import Setting, Table, settings_of
from glidecast.study.file_names import absolute_name, with_file_names
from glidecast.study.places import DEFAULT_ANTENNA_HEIGHT_M, Obstacle
from glidecast.study.settings_text import describe_value, format_value, implied_value, parse_value
from glidecast.study.station import Mast, Station
from glidecast.study.validation import Key
from models.document import Document
from models.rows import ROOT, Index, Role, tool_tip

TITLE, VALUE, RESET = range(3)
_LIST_HINTS: dict[Key, str] = {
    ("approach",): "Add an approach with Draw Path, or import a procedure. Choose one to see its settings.",
    ("point",): "Add a point with the Point tool. With none, the approach's decision point is predicted.",
    ("obstacle",): "Add an obstacle with the Obstacle tool. Choose one to see its settings.",
    ("obstacle_list",): "Import a file of many obstacles to add a list. Choose one to see how it is read.",
    ("scenario",): "Double-click a scenario to apply it. Keep and compare them under What matters.",
}

_BY_ANTENNAS = ("height_m", "above_ground_m", "receivers", "horizon_file", "horizon", "surveyed_at")


class PropertyModel(QAbstractTableModel):
    refused = Signal(str)

    def __init__(self, document: Document, key: Key = ("service",), only: tuple[str, ...] = ()) -> None:
        """`only` names the settings to show, where not all are wanted."""
        super().__init__(document)
        self._document, self._only = document, only
        self._heights_m: Mapping[Key, float] = {}
        self._table: Table | None = None
        self.key: Key = ()
        self.settings: list[Setting] = []
        document.changed.connect(self._refresh)
        self.show_table(key)

    def show_table(self, key: Key) -> None:
        """For a file or a list, the table that holds it."""
        self.beginResetModel()
        self.hint = _LIST_HINTS.get(key, "Click a value to change it.")
        is_list = key in _LIST_HINTS
        while not isinstance(table := self._value(key), Table):
            key = key[:-1]
        self.key, self._table = key, table
        self.settings = [
            declared
            for name, declared in settings_of(table.__class__).items()
            if not (is_list or declared.is_table or name == "format") and (name in self._only or not self._only)
        ]
        self._looks = self._row_looks()
        self.endResetModel()

    def show_heights(self, heights_m: Mapping[Key, float]) -> None:
        """Those that follow the terrain or the glide path, by the key of their table."""
        changed = heights_m.get(self.key) != self._heights_m.get(self.key)
        self._heights_m = heights_m
        if changed:
            self._refresh()

    def row_of(self, name: str) -> int:
        return [declared.key for declared in self.settings].index(name)

    def help_text(self, row: int) -> str:
        declared = self.settings[row]
        parts = [declared.help]
        if declared.within and declared.kind not in ("lat", "lon"):
            units = "; ft and NM can be typed" if declared.unit == "m" else ""
            parts.append(f"From {declared.range_text}{units}.")
        if not declared.required:
            unset = declared.default in (None, ())
            parts.append(f"Default: {declared.unset if unset else self._shown(declared, declared.default)}.")
        if declared.unchecked:
            parts.append("The default is commonly quoted, but not checked against its standard.")
        return " ".join(parts)

    def can_reset(self, row: int) -> bool:
        declared = self.settings[row]
        placed = declared.kind in ("lat", "lon") or (declared.key == "name" and bool(self.key))
        return not declared.required and not placed and self._own(declared) != declared.default

    def reset(self, row: int) -> None:
        if self.can_reset(row):
            self.setData(self.index(row, VALUE), "")

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.settings)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else 3

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() == VALUE else flags

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        declared, column = self.settings[index.row()], index.column()
        if role == Role.DisplayRole and column != RESET:
            return declared.title if column == TITLE else self._shown(declared, self._own(declared))
        if role == Role.EditRole:
            return format_value(declared, self._own(declared))
        if role == Role.ToolTipRole:
            tips = (self.help_text(index.row()), self._shown(declared, self._own(declared)), "Reset to the default")
            return tool_tip(tips[column]) if column != RESET or self.can_reset(index.row()) else None
        if column == VALUE and role in (Role.ForegroundRole, Role.FontRole) and self._own(declared) in (None, ()):
            font = QFont()
            font.setItalic(True)
            return font if role == Role.FontRole else QGuiApplication.palette().placeholderText()
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        declared, text = self.settings[index.row()], str(value)
        if text == self.data(index, Role.EditRole):
            return True
        folder = self._document.path.parent if self._document.path else Path.cwd()
        try:
            study = with_values(self._document.study, self._values(declared, text))
            study = with_file_names(study, lambda name: absolute_name(name, folder.resolve()))
        except InputError as error:
            self.refused.emit(str(InputError(error.problem, place=declared.title, mend=error.mend)))
            return False
        return self._document.edit(f"{'Change' if text else 'Reset'} {declared.title}", lambda _: study)

    def _values(self, declared: Setting, text: str) -> dict[Key, Any]:
        if declared.kind not in ("lat", "lon"):
            return {(*self.key, declared.key): parse_value(declared, text)}
        try:
            angles_deg = {declared.key: parse_angle_deg(text, declared.kind)}
        except InputError as error:
            try:  # Both were pasted into one cell.
                angles_deg = dict(zip(("lat_deg", "lon_deg"), parse_position_deg(text), strict=True))
            except InputError:
                raise error from None
        study = self._document.study
        if self.key == ("station",) and not study.station.placed and study.approaches:
            angles_deg = {"lat_deg": study.approaches[0].lat_deg, "lon_deg": study.approaches[0].lon_deg} | angles_deg
        elif self.key == ("station",) and not study.station.placed:
            angles_deg = {"lat_deg": 0.0, "lon_deg": 0.0} | angles_deg
        return {(*self.key, name): round(angle_deg, 9) for name, angle_deg in angles_deg.items()}

    def _own(self, declared: Setting) -> Any:
        return getattr(self._table, declared.attribute)

    def _shown(self, declared: Setting, value: Any) -> str:
        if isinstance(self._table, Station) and self._table.antennas and declared.key in _BY_ANTENNAS:
            return "by its antennas"
        if isinstance(self._table, Obstacle) and declared.key == "above_ground_m" and not self._table.has_height:
            return "by its top"
        if value in (None, ()):
            implied = self._implied(declared)
            if implied is None and isinstance(self._table, Mast) and declared.key == "above_ground_m":
                return "by its height"
            return declared.unset if implied is None else f"{self._shown(declared, implied)} (auto)"
        return describe_value(declared, value)

    def _implied(self, declared: Setting) -> Any:
        """The value that stands where none is typed."""
        if declared.key == "above_ground_m" and isinstance(self._table, Mast):
            return DEFAULT_ANTENNA_HEIGHT_M if self._table.height_m is None else None
        if declared.key == "height_m" and self.key in self._heights_m:
            return round(self._heights_m[self.key], 1)
        return implied_value(self._document.study, declared)

    def _value(self, key: Key) -> Any:
        try:
            return value_at(self._document.study, key)
        except LookupError:
            return None

    def _refresh(self) -> None:
        table = self._value(self.key)
        if table is None:
            self.show_table(self.key)
            return
        self._table = table
        # Only the rows that look different are drawn again, since this runs at every move of a drag.
        old, self._looks = self._looks, self._row_looks()
        for row in (row for row, look in enumerate(self._looks) if look != old[row]):
            for column in (VALUE, RESET):
                self.dataChanged.emit(self.index(row, column), self.index(row, column), [Role.DisplayRole])

    def _row_looks(self) -> list[tuple[str, Any]]:
        return [(self._shown(declared, self._own(declared)), self._own(declared)) for declared in self.settings]
