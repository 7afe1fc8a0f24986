"""Noticing that another program has changed the open study's file, so that neither version is lost."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto

from PySide6.QtCore import QFileSystemWatcher, QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from glidecast.runtime.errors import InputError
from glidecast.study.storage.file import read_study
from ui.wording.messages import for_the_window
from ui.workbench import Workbench

# An editor may save in several steps, so the file is read only after this pause.
_PAUSE_MS = 300


class Resolution(Enum):
    """What the user wants done when both the window and another program have changed the study."""

    SAVE_AS = auto()
    OVERWRITE = auto()
    RELOAD = auto()
    CANCEL = auto()


class OutsideChanges(QObject):
    """Watches the study's file. A study with no unsaved edits follows it, and otherwise the user is told."""

    def __init__(self, window: QWidget, bench: Workbench, save_as: Callable[[], object]) -> None:
        super().__init__(window)
        self._window, self._bench, self._document, self._save_as = window, bench, bench.document, save_as
        self._reported: str | None = None  # The checksum of the last version of the file that the user was told of.
        self._watcher = QFileSystemWatcher(self)
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._look)
        # The folder is watched too, because most programs save by putting a new file in the old one's place.
        for signal in (self._watcher.fileChanged, self._watcher.directoryChanged, bench.files_changed):
            signal.connect(self._look_soon)
        if isinstance(application := QGuiApplication.instance(), QGuiApplication):
            application.applicationStateChanged.connect(self._look_soon)  # Network drives may report no changes.
        self._document.state_changed.connect(self._watch)
        self._document.replaced.connect(self._forget_report)

    def ask(self) -> Resolution:
        """Ask what to do instead of a save that would wipe out the other program's changes."""
        box = QMessageBox(
            QMessageBox.Icon.Warning,
            "Glidecast",
            f"Another program has changed {self._document.title} since it was opened or saved here.\n\n"
            "Save As keeps both versions.\n"
            "Overwrite saves your version, and keeps the other one as a backup beside it.\n"
            "Reload takes the other version. Undo then brings yours back.",
            QMessageBox.StandardButton.Cancel,
            self._window,
        )
        box.setTextFormat(Qt.TextFormat.PlainText)
        buttons = {
            Resolution.SAVE_AS: box.addButton("Save As…", QMessageBox.ButtonRole.AcceptRole),
            Resolution.OVERWRITE: box.addButton("Overwrite", QMessageBox.ButtonRole.DestructiveRole),
            Resolution.RELOAD: box.addButton("Reload", QMessageBox.ButtonRole.ActionRole),
        }
        box.setDefaultButton(buttons[Resolution.SAVE_AS])
        box.exec()
        chosen = [resolution for resolution, button in buttons.items() if button is box.clickedButton()]
        box.deleteLater()
        return chosen[0] if chosen else Resolution.CANCEL

    def reload(self) -> bool:
        """Take the file's version as a step that can be undone. Return whether the file could be read."""
        if self._document.path is None:
            return False
        try:
            study, text = read_study(self._document.path)
        except InputError as error:
            problem = "Another program has changed the study's file, and it cannot be read now."
            self._bench.notify(f"{problem} The window keeps its own version. {for_the_window(error)}", "warning")
            return False
        differs = study != self._document.study
        self._bench.messages.withdraw(self)
        self._document.reload(study, text)
        if differs:
            self._bench.notify(
                f"Another program changed {self._document.title}, so it was read again. "
                "Undo brings back the earlier version."
            )
        return True

    def stop(self) -> None:
        self._timer.stop()
        self._timer.blockSignals(True)

    def _watch(self) -> None:
        path = self._document.path
        wanted = {str(watched) for watched in (path, path.parent) if watched.exists()} if path else set()
        present = {*self._watcher.files(), *self._watcher.directories()}
        for name in present - wanted:
            self._watcher.removePath(name)
        for name in wanted - present:
            self._watcher.addPath(name)
        if not self._document.modified:
            self._bench.messages.withdraw(self)
            self._forget_report()
            self._look_soon()

    def _forget_report(self) -> None:
        self._reported = None

    def _look_soon(self, *_: object) -> None:
        if self._document.path and not self._timer.isActive():
            self._timer.start()

    def _look(self) -> None:
        document = self._document
        found = document.outside_change()
        if document.path and document.path.exists() and str(document.path) not in self._watcher.files():
            self._watcher.addPath(str(document.path))
        if found in (None, self._reported):
            return
        if document.in_gesture or self._bench.typing_cell() or QApplication.activeModalWidget():
            self._timer.start()  # The study is not changed under the user's hands.
            return
        self._reported = found
        if document.modified:
            self._bench.messages.show_message(
                f"Another program has changed {document.title}, and you have unsaved changes here. "
                "Save As keeps both versions. Reload takes the other one, and Undo then brings yours back.",
                "warning",
                [("Save As…", self._save_as), ("Reload", self.reload)],
                asker=self,
            )
        else:
            self.reload()
