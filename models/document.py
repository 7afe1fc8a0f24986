"""The open study, its file and its undo history."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from glidecast.runtime.errors import InputError
from glidecast.runtime.text_files import read_text
from glidecast.study.changes.arcs import kept_tangent
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.storage.file import MAX_STUDY_BYTES, save_study
from glidecast.study.tables.places import Approach
from glidecast.study.tuning import require_tunable
from glidecast.study.validation import Key

Change = Callable[[Study], Study]

MAX_UNDO_STEPS = 2000
_UNREADABLE = "unreadable"


class Document(QObject):
    changed = Signal()  # The study has changed, through an edit, a drag in progress, an undo or `replace`.
    replaced = Signal()  # Another study was opened. `changed` follows.
    state_changed = Signal()  # The study's file has changed, or whether the study is modified.
    refused = Signal(object)  # The InputError of an edit that was not valid, and so changed nothing.

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self, undoLimit=MAX_UNDO_STEPS)
        self.undo_stack.cleanChanged.connect(self.state_changed)
        self.study = Study()
        self.serial = 0  # Counts the studies opened.
        self.path: Path | None = None
        self.text = ""  # The file as last read or written, for its comments.
        self.file_checksum = ""  # That of the file as last read or written. It is empty if that is not known.
        self._before_gesture: Study | None = None

    @property
    def modified(self) -> bool:
        return not self.undo_stack.isClean()

    @property
    def title(self) -> str:
        return self.path.name if self.path else self.study.name or "Untitled"

    @property
    def in_gesture(self) -> bool:
        return self._before_gesture is not None

    def replace(
        self,
        study: Study,
        path: Path | None = None,
        text: str = "",
        modified: bool = False,
        file_checksum: str | None = None,
    ) -> None:
        """Open another study. `file_checksum` is needed where `text` is not what the file held, as in a recovery."""
        self.file_checksum = _checksum(text) if file_checksum is None else file_checksum
        self.study, self.path, self.text, self._before_gesture = study, path, text, None
        self.serial += 1
        self.undo_stack.clear()
        if modified:
            self.undo_stack.resetClean()
        self.replaced.emit()
        self.changed.emit()
        self.state_changed.emit()

    def save(self, path: Path) -> None:
        """Write the study to this file. If that raises InputError, nothing has changed."""
        self.cancel_gesture()
        self.text, self.path = save_study(self.study, path, self.text), path
        self._match_file()

    def reload(self, study: Study, text: str) -> None:
        """Take what the study's file holds now, as one step of the undo history."""
        self.cancel_gesture()
        self.text = text
        if study != self.study:
            self.undo_stack.push(_Step(self, "Reload", self.study, study))
        self._match_file()

    def outside_change(self) -> str | None:
        """Return a checksum of the study's file if another program has changed it, and otherwise None.

        A file that has been removed holds nothing that a save could wipe out, so it does not count as changed.
        """
        try:
            if self.path is None or not self.path.is_file():
                return None
            found = _checksum(read_text(self.path, MAX_STUDY_BYTES))
        except (InputError, OSError):
            return _UNREADABLE
        return None if found == self.file_checksum else found

    def edit(self, description: str, change: Change) -> bool:
        """Make a change as one step of the undo history. If it raises InputError, `refused` says why."""
        self.cancel_gesture()
        try:
            study = allowed(self.study, change(self.study))
        except InputError as error:
            self.refused.emit(error)
            return False
        if study != self.study:
            self.undo_stack.push(_Step(self, description, self.study, study))
        return True

    def amend(self, before: Study, after: Study) -> bool:
        """Add a change to the last undo step, unless the user has gone on from `before`, which that step made.

        If the study was saved in the meantime, the change is a step of its own.
        """
        if self.study is not before or self.in_gesture or self.undo_stack.canRedo():
            return False
        self.undo_stack.push(_Step(self, self.undo_stack.undoText(), before, after, amends=True))
        return True

    def set_values(self, description: str, values: Mapping[Key, Any]) -> bool:
        return self.edit(description, lambda study: with_values(study, values))

    def preview(self, change: Change) -> bool:
        """Show what a gesture makes of the study as it was before it. An invalid position is passed over."""
        if self._before_gesture is None:
            self._before_gesture = self.study
        try:
            self._show(allowed(self._before_gesture, change(self._before_gesture)))
        except InputError:
            return False
        return True

    def end_gesture(self, description: str) -> None:
        """Make all previews since the last step into one step."""
        before, self._before_gesture = self._before_gesture, None
        if before is not None and before != self.study:
            self.undo_stack.push(_Step(self, description, before, self.study))

    def cancel_gesture(self) -> None:
        before, self._before_gesture = self._before_gesture, None
        if before is not None:
            self._show(before)

    def restore(self, study: Study) -> None:
        """Show a study from the undo history."""
        self._before_gesture = None
        self._show(study)

    def _match_file(self) -> None:
        self.file_checksum = _checksum(self.text)
        self.undo_stack.setClean()
        self.state_changed.emit()

    def _show(self, study: Study) -> None:
        if study != self.study:
            self.study = study
            self.changed.emit()


def _checksum(text: str) -> str:
    """Return a checksum of a study's text, which does not depend on how its lines end."""
    return hashlib.sha256("\n".join(text.splitlines()).encode()).hexdigest()


def allowed(before: Study, after: Study) -> Study:
    """Return the edited study with its arcs kept tangent. Raise InputError if the edit changes a locked approach."""
    require_tunable(before, after)
    if before.approaches is after.approaches:
        return after
    locked = {approach.name: approach for approach in before.approaches if approach.locked}
    for approach in after.approaches:
        old = locked.get(approach.name)
        # Another published procedure may take its place.
        if (
            approach.locked
            and old is not None
            and approach != old
            and approach.checksum not in (old.checksum, approach.published)
        ):
            raise locked_refusal(approach)
    return kept_tangent(before, after)


def locked_refusal(approach: Approach) -> InputError:
    return InputError(
        f"Approach {approach.name!r} is locked, since it is a published procedure",
        mend="To unlock it, right-click it or set Locked to no. If you then change it, it is marked as edited",
    )


class _Step(QUndoCommand):
    """Studies are immutable and share what they have in common, so a step simply keeps both."""

    def __init__(self, document: Document, description: str, before: Study, after: Study, amends: bool = False) -> None:
        super().__init__(description)
        self._document, self._before, self._after, self._amends = document, before, after, amends

    def id(self) -> int:
        """Qt offers to merge only steps that have the same id."""
        return 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not (isinstance(other, _Step) and other._amends):
            return False
        self._after = other._after
        return True

    def redo(self) -> None:
        self._document.restore(self._after)

    def undo(self) -> None:
        self._document.restore(self._before)
