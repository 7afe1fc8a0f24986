"""Dialogs in which the user types a position instead of clicking on the map."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from glidecast.geo.notation import parse_degrees, parse_length_m, parse_position_deg
from glidecast.runtime.errors import InputError
from glidecast.study.changes.gestures import with_final, with_station_beside
from models import units
from models.document import Document
from models.focus import Focus
from ui.dialogs.base import Dialog
from ui.map.study_layer import study_box
from ui.map.view import MapView
from ui.widgets.controls import label

Value = TypeVar("Value")

_EXAMPLE = "47.2616, 11.357 or 471541.8N 0112125.2E"


class _FormDialog(Dialog):
    def __init__(self, parent: QWidget, title: str, accept_text: str, note: str, hints: dict[str, str]) -> None:
        super().__init__(parent, title, accept_text)
        self.fields = {name: QLineEdit(placeholderText=hint) for name, hint in hints.items()}
        form = QFormLayout()
        for name, field in self.fields.items():
            form.addRow(name, field)
        self.lay_out(form, label(note, wrap=True, faint=True))

    def read(self, name: str, parse: Callable[[str], Value]) -> Value:
        """Return the parsed text of a field. If it is refused, the error names the field and the cursor moves there."""
        field = self.fields[name]
        try:
            return parse(field.text().strip())
        except InputError as error:
            field.setFocus()
            field.selectAll()
            raise InputError(error.problem, place=name, mend=error.mend) from None


class GoToDialog(_FormDialog):
    def __init__(self, parent: QWidget, view: MapView) -> None:
        note = "A crosshair will mark the place. With any tool, you can then press Space to click exactly there."
        super().__init__(parent, "Go to coordinates", "Go", note, {"Place": _EXAMPLE})
        self._view = view

    def apply(self) -> None:
        self._view.go_to(self.read("Place", parse_position_deg))
        self._view.setFocus()


class ApproachDialog(_FormDialog):
    def __init__(self, parent: QWidget, document: Document, focus: Focus, view: MapView) -> None:
        self._unit = unit = units.unit_of("height").name
        hints = {
            "Threshold": _EXAMPLE, "True course": "in degrees, such as 261.05",
            "Elevation": f"{unit} above sea level, or empty to use the terrain",
            "Glide path angle": "in degrees, or empty for 3°",
        }  # fmt: skip
        super().__init__(
            parent, "Add an approach", "Add", "You can change its other settings later, in Properties.", hints
        )
        self._document, self._focus, self._view = document, focus, view

    def apply(self) -> None:
        study = with_final(
            self._document.study, self.read("Threshold", parse_position_deg), self.read("True course", parse_degrees),
            height_m=self.read("Elevation", lambda text: parse_length_m(text, unit=self._unit) if text else None),
            gpa_deg=self.read("Glide path angle", lambda text: parse_degrees(text or "3")),
        )  # fmt: skip
        index = len(study.approaches) - 1
        self._document.edit(
            "Add approach", lambda _: study if study.station.placed else with_station_beside(study, index)
        )
        self._focus.select(("approach", index))
        if box := study_box(study, index):
            self._view.show_box(box, 1.25)
