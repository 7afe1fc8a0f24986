"""The settings of one table of the study, as rows that can be edited."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QFont, QGuiApplication

from glidecast.gbas.digits import required_text
from glidecast.geo.notation import parse_angle_deg, parse_number, parse_position_deg
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import full_path
from glidecast.study.assumed_values import caution_left
from glidecast.study.changes.arcs import RADIUS_RANGE_M, radius_m, with_arc
from glidecast.study.edits import value_at, with_values
from glidecast.study.fields import Setting, Table, settings_of
from glidecast.study.schema import Study
from glidecast.study.settings_text import describe_value, format_value, implied_value, parse_value
from glidecast.study.storage.file_names import absolute_name, with_file_names
from glidecast.study.tables.places import DEFAULT_ANTENNA_HEIGHT_M, HIGHEST_USUAL_TCH_M, Approach, Leg, Obstacle
from glidecast.study.tables.requirement import Requirement
from glidecast.study.tables.station import Mast, Station
from glidecast.study.validation import Key
from models.choices import choice_title, named_values, stored_value
from models.document import Document, allowed
from models.everyday import EVERYDAY
from models.rows import ROOT, Index, Role, tool_tip
from models.units import unit_of_setting

TITLE, VALUE, RESET = range(3)
_LIST_HINTS: dict[Key, str] = {
    (
        "approach",
    ): "To add an approach, right-click Approaches, use Draw Path, or import a procedure. Choose an approach to see "
    "its settings.",
    ("point",): "Add a point with the Point tool. If the study has no point, the approach's decision point is used.",
    ("obstacle",): "Add an obstacle with the Obstacle tool. Choose one to see its settings.",
    ("obstacle_list",): "Import a file of many obstacles to add a list. Choose one to see how it is read.",
    ("scenario",): "Double-click a scenario to apply it. The Compare tab keeps scenarios and compares them.",
}

_BY_ANTENNAS = ("height_m", "above_ground_m", "receivers", "horizon_file", "horizon", "surveyed_at")
_AVAILABILITY = settings_of(Requirement)["availability"]  # It is stored as a fraction, and shown in per cent.
# A leg stores its start and its turn; its radius follows from those.
_RADIUS = Setting(
    "arc_radius_m", "", "Radius",
    "The radius of the arc. The arc stays tangent to the track after it, so a new radius moves its start.",
    None, True, float, False, (), unit="m", quantity="distance", within=RADIUS_RANGE_M, unset="straight",
)  # fmt: skip


class PropertyModel(QAbstractTableModel):
    refused = Signal(int, str)  # The row, and why.
    questioned = Signal(int, str)  # A value was taken, but is unusual.

    def __init__(self, document: Document, key: Key = ("service",), only: tuple[str, ...] = ()) -> None:
        """`only` names the settings to show, where not all are wanted."""
        super().__init__(document)
        self.document, self._only = document, only
        self._heights_m: Mapping[Key, float] = {}
        self._table: Table | None = None
        self.key: Key = ()
        self.settings: list[Setting] = []
        self.shows_all = False
        self.constants = 0  # How many settings show only with `shows_all`.
        self._asked: Key = ()
        document.changed.connect(self._refresh)
        self.show_table(key)

    def show_table(self, key: Key) -> None:
        """Show the settings of the table with this key. For a file or a list, show the table that holds it."""
        self.beginResetModel()
        self._asked = key
        self.hint = _LIST_HINTS.get(key, "Click a value to change it.")
        is_list = key in _LIST_HINTS
        while not isinstance(table := self._value(key), Table):
            key = key[:-1]
        self.key, self._table = key, table
        offered = [
            declared
            for name, declared in settings_of(table.__class__).items()
            if not (is_list or declared.is_table or name == "format") and (name in self._only or not self._only)
        ]
        offered += [_RADIUS] if isinstance(table, Leg) else []
        first = [] if self._only else EVERYDAY.get(type(table), "").split()
        offered.sort(key=lambda declared: first.index(declared.key) if declared.key in first else len(first))
        # A constant that the study changes is never out of sight.
        constants = [
            declared
            for declared in offered
            if first and declared.key not in first and self._own(declared) == declared.default
        ]
        self.settings = [declared for declared in offered if self.shows_all or declared not in constants]
        self.constants = len(constants)
        self._looks = self._row_looks()
        self.endResetModel()

    def show_heights(self, heights_m: Mapping[Key, float]) -> None:
        """Take the heights in metres that follow the terrain or the glide path, by the key of their table."""
        changed = heights_m.get(self.key) != self._heights_m.get(self.key)
        self._heights_m = heights_m
        if changed:
            self._refresh()

    def show_all(self, wanted: bool) -> None:
        self.shows_all = wanted
        self.show_table(self._asked)

    def row_of(self, name: str) -> int:
        """Return the row of a setting. If it is a hidden constant, the constants are shown first."""
        if all(declared.key != name for declared in self.settings):
            self.show_all(True)
        return [declared.key for declared in self.settings].index(name)

    def help_text(self, row: int) -> str:
        declared = self.settings[row]
        explanation = declared.help
        for value in named_values(declared):
            if "_" in value:
                explanation = explanation.replace(value, choice_title(declared.key, value))
        parts = [explanation]
        if declared.within and declared.kind not in ("lat", "lon"):
            others = {"m": " You can type m, ft or NM.", "m/s": " You can also type kt."}.get(declared.unit, "")
            parts.append(f"The range is {_range_text(declared)}.{others}")
        if not declared.required:
            unset = declared.default in (None, ())
            parts.append(f"Default: {declared.unset if unset else self._shown(declared, declared.default)}.")
        if declared.unchecked:
            parts.append("The default is commonly quoted, but has not been checked against its standard.")
        return " ".join(parts)

    def can_reset(self, row: int) -> bool:
        declared = self.settings[row]
        placed = (
            declared.kind in ("lat", "lon")
            or declared.key == "published"
            or (declared.key == "name" and bool(self.key))
        )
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
        return (
            flags | Qt.ItemFlag.ItemIsEditable
            if index.column() == VALUE and self.settings[index.row()].key != "published"
            else flags
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        declared, column = self.settings[index.row()], index.column()
        if role == Role.DisplayRole and column != RESET:
            return declared.title if column == TITLE else self._shown(declared, self._own(declared))
        if role == Role.EditRole:
            own = self._own(declared)
            if declared.kind == "threat" and isinstance(own, str):
                return choice_title(declared.key, own)
            return _in_unit(declared, own) or format_value(declared, own)
        if role == Role.ToolTipRole:
            tips = (self.help_text(index.row()), self._shown(declared, self._own(declared)), "Reset to the default")
            return tool_tip(tips[column]) if column != RESET or self.can_reset(index.row()) else None
        if role == Role.AccessibleTextRole:
            return (declared.title, f"{declared.title}: {self._shown(declared, self._own(declared))}", "Reset")[column]
        if column == VALUE and role in (Role.ForegroundRole, Role.FontRole) and self._own(declared) in (None, ()):
            font = QFont()
            font.setItalic(True)
            return font if role == Role.FontRole else QGuiApplication.palette().placeholderText()
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        declared, text = self.settings[index.row()], str(value)
        # Typing the very value that was assumed for the glide path confirms it.
        if text == self.data(index, Role.EditRole) and not self._is_assumed(declared):
            return True
        folder = self.document.path.parent if self.document.path else Path.cwd()
        if (unit := unit_of_setting(declared)) and text.strip()[-1:].isdigit():
            text = f"{text} {unit.name}"
        if declared is _AVAILABILITY:
            text = availability_as_typed(text)
        try:
            study = with_file_names(self._changed(declared, text), lambda name: absolute_name(name, full_path(folder)))
            allowed(self.document.study, study)
        except InputError as error:
            is_range = error.problem.endswith("out of range") and (unit or declared is _AVAILABILITY)
            self.refused.emit(
                index.row(),
                f"Give a value from {_range_text(declared)}."
                if is_range
                else str(InputError(error.problem, mend=error.mend)),
            )
            return False
        done = self.document.edit(f"{'Change' if text else 'Reset'} {declared.title}", lambda _: study)
        if declared.key == "tch_m" and self._own(declared) > HIGHEST_USUAL_TCH_M and text[-1:].isdigit():
            self.questioned.emit(
                index.row(), f"This was read as {text} m, which is unusually high. If you meant feet, type {text} ft."
            )
        return done

    def _is_assumed(self, declared: Setting) -> bool:
        caution = self._table.caution if isinstance(self._table, Approach) else None
        return caution_left(caution, declared.key == "gpa_deg", declared.key == "tch_m") != caution

    def _changed(self, declared: Setting, text: str) -> Study:
        study = self.document.study
        if declared is not _RADIUS:
            return with_values(study, self._values(declared, text))
        index, leg = int(self.key[1]), int(self.key[3])
        if not (turn_deg := study.approaches[index].legs[leg].turn_deg):
            raise InputError("A straight leg has no radius", mend="Give it a turn first")
        return with_arc(study, index, leg, turn_deg, parse_value(declared, text) or 0.0)

    def _values(self, declared: Setting, text: str) -> dict[Key, Any]:
        if declared.kind not in ("lat", "lon"):
            return {(*self.key, declared.key): parse_value(declared, stored_value(declared, text))}
        try:
            angles_deg = {declared.key: parse_angle_deg(text, declared.kind)}
        except InputError as error:
            try:  # Both were pasted into one cell.
                angles_deg = dict(
                    zip(
                        (f"{declared.key[:-7]}{axis}_deg" for axis in ("lat", "lon")),
                        parse_position_deg(text),
                        strict=True,
                    )
                )
            except InputError:
                raise error from None
        study = self.document.study
        if self.key == ("station",) and not study.station.placed and study.approaches:
            angles_deg = {"lat_deg": study.approaches[0].lat_deg, "lon_deg": study.approaches[0].lon_deg} | angles_deg
        elif self.key == ("station",) and not study.station.placed:
            angles_deg = {"lat_deg": 0.0, "lon_deg": 0.0} | angles_deg
        return {(*self.key, name): round(angle_deg, 9) for name, angle_deg in angles_deg.items()}

    def _own(self, declared: Setting) -> Any:
        if declared is _RADIUS:
            with suppress(InputError):
                return round(radius_m(self.document.study.approaches[int(self.key[1])], int(self.key[3])) or 0) or None
            return None
        return getattr(self._table, declared.attribute)

    def _shown(self, declared: Setting, value: Any) -> str:
        if isinstance(self._table, Station) and self._table.antennas and declared.key in _BY_ANTENNAS:
            return "set for each antenna"
        if isinstance(self._table, Approach) and declared.key == "published" and value:
            return "yes, but edited" if self._table.is_edited else "yes"
        if isinstance(self._table, Mast) and declared.key == "horizon" and self._table.horizon_file and not value:
            return "from its file"
        if isinstance(self._table, Obstacle) and declared.key == "above_ground_m" and not self._table.has_height:
            return "follows from its top"
        if value in (None, ()):
            implied = self._implied(declared)
            if implied is None and isinstance(self._table, Mast) and declared.key == "above_ground_m":
                return "follows from its height"
            return declared.unset if implied is None else f"{self._shown(declared, implied)} (auto)"
        if value in named_values(declared) or (declared.kind == "probabilities" and isinstance(value, str)):
            return choice_title(declared.key, value)
        return _in_unit(declared, value) or describe_value(declared, value)

    def _implied(self, declared: Setting) -> Any:
        """Return the value that is used where none is typed."""
        if declared.key == "above_ground_m" and isinstance(self._table, Mast):
            return DEFAULT_ANTENNA_HEIGHT_M if self._table.height_m is None else None
        if declared.key == "above_ground_m" and isinstance(self._table, Obstacle):
            return declared.fallback
        if declared.key == "height_m" and self.key in self._heights_m:
            return round(self._heights_m[self.key], 1)
        return implied_value(self.document.study, declared)

    def _value(self, key: Key) -> Any:
        try:
            return value_at(self.document.study, key)
        except LookupError:
            return None

    def _refresh(self) -> None:
        table = self._value(self.key)
        if table is None:
            self.show_table(self.key)
            return
        self._table = table
        shown = {declared.key for declared in self.settings}
        others = (
            declared
            for key, declared in settings_of(table.__class__).items()
            if key not in shown and not declared.is_table
        )
        if self.constants and any(self._own(declared) != declared.default for declared in others):
            self.show_table(self._asked)
            return
        # Only the rows that look different are drawn again, since this runs at every move of a drag.
        old, self._looks = self._looks, self._row_looks()
        for row in (row for row, look in enumerate(self._looks) if look != old[row]):
            for column in (VALUE, RESET):
                self.dataChanged.emit(self.index(row, column), self.index(row, column), [Role.DisplayRole])

    def _row_looks(self) -> list[tuple[str, Any]]:
        return [(self._shown(declared, self._own(declared)), self._own(declared)) for declared in self.settings]


def availability_as_typed(text: str) -> str:
    """Return a typed availability with its per cent sign. A bare number of up to 1 is a fraction, and needs none."""
    with suppress(InputError):
        if not text.strip().endswith("%") and parse_number(text) > 1:
            return f"{text} %"
    return text


def _in_unit(declared: Setting, value: Any) -> str:
    """Return the value in the unit that the window shows, or "" if that is the setting's own unit."""
    if declared is _AVAILABILITY:
        return required_text(value)
    unit = unit_of_setting(declared)
    if unit is None or not isinstance(value, int | float):
        return ""
    return f"{round(value / unit.size, 3 if unit.name == 'NM' else 1):.10g} {unit.name}"


def _range_text(declared: Setting) -> str:
    ends = [_in_unit(declared, end) for end in declared.within or ()]
    return " to ".join(ends) if any(ends) else declared.range_text
