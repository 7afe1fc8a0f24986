"""What the user is looking at. None of it is part of the study, and none of it is undone."""

from __future__ import annotations

from PySide6.QtCore import QObject, Signal

from glidecast.study.edits import value_at
from glidecast.study.validation import Key
from models.document import Document


class Focus(QObject):
    selection_changed = Signal()
    subject_changed = Signal()  # The approach or point that is predicted.
    axis_changed = Signal()
    cursor_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.selection: Key = ("service",)
        self.approach_index = 0
        self.point_index: int | None = 0  # None: the approach's decision point.
        self.lateral = False
        self.cursor_s: float | None = None  # From the study's start; None until there is a result.
        self._names: tuple[str | None, str | None] = (None, None)
        document.replaced.connect(self._reset)
        document.changed.connect(self._follow_study)

    @property
    def approach(self) -> str | None:
        """Return the name of the approach in focus, or None if the study has no approach."""
        approaches = self._document.study.approaches
        return approaches[self.approach_index].name if approaches else None

    @property
    def point(self) -> str | None:
        """Return the name of the point in focus, or None if the approach's decision point is in focus."""
        points = self._document.study.points
        return points[self.point_index].name if points and self.point_index is not None else None

    def select(self, key: Key) -> None:
        """Selecting an approach or a point also makes it the one that is predicted."""
        if key[:1] == ("approach",) and len(key) > 1:
            self.set_approach(int(key[1]))
        elif key[:1] == ("point",) and len(key) > 1:
            self.set_point(int(key[1]))
        if key != self.selection:
            self.selection = key
            self.selection_changed.emit()

    def set_approach(self, index: int) -> None:
        if index != self.approach_index:
            self._set_subject(index, None)

    def set_point(self, index: int | None) -> None:
        self._set_subject(self.approach_index if index is None else self._approach_of(index), index)

    def set_lateral(self, lateral: bool) -> None:
        if lateral != self.lateral:
            self.lateral = lateral
            self.axis_changed.emit()

    def set_cursor(self, elapsed_s: float) -> None:
        if elapsed_s != self.cursor_s:
            self.cursor_s = float(elapsed_s)
            self.cursor_changed.emit()

    def _approach_of(self, point_index: int) -> int:
        study = self._document.study
        return (
            study.approaches.index(study.approach_named(study.points[point_index].approach)) if study.approaches else 0
        )

    def _set_subject(self, approach_index: int, point_index: int | None) -> None:
        if (approach_index, point_index) != (self.approach_index, self.point_index):
            self.approach_index, self.point_index = approach_index, point_index
            self._names = (self.approach, self.point)
            self.subject_changed.emit()

    def _reset(self) -> None:
        self.approach_index, self.point_index, self.cursor_s, self._names = 0, 0, None, (None, None)

    def _follow_study(self) -> None:
        """Stay on the same item when others come and go, and on the same place in the list when it is renamed."""
        study = self._document.study
        self.approach_index = _index([item.name for item in study.approaches], self._names[0], self.approach_index)
        if self.point_index is not None:
            self.point_index = _index([item.name for item in study.points], self._names[1], self.point_index)
            if study.points:
                self.approach_index = self._approach_of(self.point_index)
        self._names = (self.approach, self.point)
        selection = self.selection
        while not self._exists(selection):
            selection = selection[:-2] if selection[-2] == "leg" else selection[:-1]
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def _exists(self, key: Key) -> bool:
        try:
            value_at(self._document.study, key)
        except LookupError:
            return False
        return True


def _index(names: list[str], name: str | None, fallback: int) -> int:
    return names.index(name) if name in names else max(min(fallback, len(names) - 1), 0)
