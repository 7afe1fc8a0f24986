"""Choosing what to vary, and its values."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFileDialog, QLineEdit, QSizePolicy, QWidget

from glidecast.analysis.sweeps.axes import LATITUDE, SCENARIO, UNSET, declared_setting, setting_title
from glidecast.analysis.sweeps.ready import DISTANCE, READY_SWEEPS, has_real_orbits, ready_axis
from glidecast.clearance.planes import MISSED_CLIMBS_PERCENT
from glidecast.runtime.errors import InputError
from glidecast.study.changes.scenarios import prediction_keys
from glidecast.study.edits import value_at
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.settings_text import find_key, format_value
from models.rows import tool_tip
from ui.widgets.controls import icon_button, label, row
from ui.workbench import Workbench

CONSTELLATION = "constellation"
_HOW = "Separate the values with commas, or write FROM:TO:STEP for numbers. Put a list in square brackets."


class Pick(NamedTuple):
    key: str  # The key of a setting or of a ready sweep, or SCENARIO.
    text: str  # The values as typed. For the constellation sweep, it is the name of an almanac.


class AxisPicker(QWidget):
    changed = Signal()
    entered = Signal()

    def __init__(self, bench: Workbench, name: str, optional: bool = False) -> None:
        super().__init__()
        self._bench, self._optional = bench, optional
        self._keys: list[str] = []
        self.choice = QComboBox(minimumContentsLength=22, maxVisibleItems=24)
        self.choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        # This makes the list scroll instead of filling the screen.
        self.choice.setStyleSheet("QComboBox { combobox-popup: 0; }")
        self.choice.setAccessibleName(name)
        self.values = QLineEdit()
        self.values.setAccessibleName(f"{name}: values")
        self.browse_button = icon_button("folder-open-outline", "Choose a file", self._browse)
        self.note = label(faint=True)  # It replaces the field of values where those are fixed.
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.values.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setLayout(row(self.choice, (self.values, 1), (self.note, 1), self.browse_button, spacing=4))
        self.choice.activated.connect(self._suggest)
        self.values.textChanged.connect(self.changed)
        self.values.returnPressed.connect(self.entered)
        bench.document.replaced.connect(self.choice.clear)
        for signal in (bench.document.changed, bench.focus.subject_changed):
            signal.connect(self._list)
        self._list()

    @property
    def key(self) -> str:
        return str(self.choice.currentData() or "")

    @property
    def pick(self) -> Pick | None:
        return Pick(self.key, self.values.text().strip()) if self.key else None

    def choose(self, key: str) -> None:
        self.choice.setCurrentIndex(max(self.choice.findData(key), 0))
        self._suggest()

    def _list(self) -> None:
        study, focus, before = self._bench.document.study, self._bench.focus, self.key
        keys = prediction_keys(study, focus.approach, focus.point)
        if keys == self._keys and self.choice.count():
            return
        self._keys = keys
        self.choice.clear()
        first = {"": "nothing else"} if self._optional else {}
        groups = ({**first, SCENARIO: "Scenarios"}, READY_SWEEPS, _titles(study, keys))
        for group in groups:
            if self.choice.count():
                self.choice.insertSeparator(self.choice.count())
            for key, title in group.items():
                self.choice.addItem(title, key)
        self.choice.view().setMinimumWidth(self.choice.view().sizeHintForColumn(0) + 30)
        if before and self.choice.findData(before) >= 0:
            self.choice.setCurrentIndex(self.choice.findData(before))
        else:
            self._suggest()

    def _suggest(self) -> None:
        study, key = self._bench.document.study, self.key
        text, hint, tip, typed, files = "", "", "", False, False
        if key == SCENARIO:
            hint = "the study and the scenarios ticked below"
        elif key == CONSTELLATION:
            hint = "the study's orbits, or choose an almanac" if has_real_orbits(study) else "choose an almanac"
            typed = files = True
        elif key == DISTANCE:
            hint, tip = "0.5 to 6 km past the threshold", "Only the distance changes: the station keeps its horizon."
        elif key in READY_SWEEPS and key != LATITUDE:
            labels = [choice.label for choice in ready_axis(study, key).choices]
            hint, tip = f"{len(labels)} cases, as in Wang et al. (2014)", "\n".join(labels)
        elif key:
            declared = declared_setting(study, key)
            text, hint, typed = _usual_values(study, key), declared.range_text or "values", True
            tip, files = f"{declared.help}\n{_HOW}".strip(), declared.kind in ("file", "files")
        self.values.setText(text)
        self.values.setCursorPosition(0)
        self.values.setPlaceholderText(hint)
        self.values.setToolTip(tool_tip(tip))
        self.values.setVisible(typed)
        self.note.setText(hint)
        self.note.setToolTip(tool_tip(tip))
        self.note.setVisible(not typed)
        self.browse_button.setVisible(files)
        self.changed.emit()

    def _browse(self) -> None:
        path = self._bench.document.path
        if name := QFileDialog.getOpenFileName(self, "Choose a file", str(path.parent if path else Path.cwd()))[0]:
            earlier = self.values.text().strip().rstrip(",")
            quoted = f'"{Path(name).as_posix()}"'
            self.values.setText(name if self.key == CONSTELLATION else f"{earlier}, {quoted}".removeprefix(", "))
            self.values.setFocus(Qt.FocusReason.OtherFocusReason)


def _titles(study: Study, keys: list[str]) -> dict[str, str]:
    titles = {}
    for key in keys:
        with suppress(InputError):  # A name with a dot in it can be ambiguous as part of a key.
            titles[key] = setting_title(study, key)
    return titles


def _usual_values(study: Study, key: str) -> str:
    """Return values to start from: every choice, or a few values around the present one."""
    if key == LATITUDE:
        return ", ".join(choice.label for choice in ready_axis(study, key).choices) if study.approaches else ""
    declared, value = declared_setting(study, key), value_at(study, find_key(study, key))
    if declared.is_list or declared.kind == "file":
        return f"[{format_value(declared, value)}]" if declared.is_list else value or UNSET
    if declared.choices or declared.type is bool:
        return ", ".join(declared.choices or ("true", "false"))
    if declared.attribute == "missed_climb_percent":
        return ", ".join(f"{percent:g}" for percent in MISSED_CLIMBS_PERCENT)
    if value is None:
        value = getattr(service_model(study), declared.attribute, None)
    low, high = declared.within or (0, 0)
    if declared.type is int and high - low < 5:
        return ", ".join(map(str, range(int(low), int(high) + 1)))
    # Multiples of a position, a height above sea level or a course would be nowhere near the airport.
    scalable = declared.type is float and not declared.kind and declared.attribute not in ("height_m", "course_deg")
    if value and scalable:
        return ", ".join(f"{value * times:g}" for times in (0.5, 1, 1.5, 2, 3) if low <= value * times <= high)
    return format_value(declared, value)
