"""Creating, opening and saving studies, with the recent files, the autosave and the search for moved files."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, Qt, QTimer
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import full_path, real_path
from glidecast.study.airport.realistic import blank_study
from glidecast.study.schema import Study
from glidecast.study.storage.backups import keep_backup
from glidecast.study.storage.file import parse_study, read_study
from glidecast.study.storage.file_names import with_file_found
from glidecast.study.storage.pack_file import is_pack
from services.autosave import Autosave, Recovery
from services.examples import MODELLED_TERRAIN_FILE, example_text, examples_folder, provide_files
from ui import wording
from ui.shell.outside_changes import OutsideChanges, Resolution
from ui.widgets.exporting import FOLDER_PROPERTY, ask_save_path
from ui.workbench import Workbench

_MAX_RECENT = 10
_AUTOSAVE_AFTER_MS = 2000
_Button = QMessageBox.StandardButton


class Files(QObject):
    def __init__(self, window: QWidget, bench: Workbench, settings: QSettings) -> None:
        super().__init__(window)
        self._window, self._bench, self._settings = window, bench, settings
        self._document = bench.document
        self._document.replace(blank_study())
        self.autosave = Autosave(bench.new_service("autosave", report=True))
        self._outside = OutsideChanges(window, bench, self.save_as)
        self._timer = QTimer(self, singleShot=True, interval=_AUTOSAVE_AFTER_MS)
        self._timer.timeout.connect(self.autosave_now)
        self._document.undo_stack.indexChanged.connect(self._autosave_soon)
        self._document.state_changed.connect(self._autosave_soon)
        self._document.state_changed.connect(lambda: window.setProperty(FOLDER_PROPERTY, self.folder))

    @property
    def recent(self) -> list[Path]:
        names: Any = self._settings.value("recent", [], list)
        return [Path(name) for name in names]

    @property
    def folder(self) -> str:
        """Return the folder in which file dialogs start."""
        return str(next((path.parent for path in (self._document.path, *self.recent) if path), Path.cwd()))

    def new(self, study: Study | None = None, why: str = "") -> bool:
        if not self.may_discard(why):
            return False
        self._bench.messages.outlive()
        self._document.replace(study or blank_study(), modified=study is not None)
        return True

    def open(self, path: Path) -> bool:
        """Open a study and return whether that succeeded. If it cannot be read, the open study stays as it is."""
        try:
            study, text = read_study(path)
        except InputError as error:
            self._bench.report(error)
            return False
        saved_before = self._document.file_checksum
        if not self.may_discard():
            return False
        if self._document.file_checksum != saved_before:  # The user has just saved, perhaps to this very file.
            return self.open(path)
        self._bench.messages.outlive()
        self._document.replace(study, None if is_pack(path) else full_path(path), text)
        self._remember(full_path(path))
        return True

    def open_example(self, name: str) -> None:
        self.open_shipped(example_text(name), examples_folder())

    def open_shipped(self, text: str, folder: Path, then: Callable[[], object] | None = None) -> None:
        """Open a study that comes with the product as an untitled copy, once its files have been made."""

        def prepare(monitor: Any) -> Study:
            monitor.report("Making the example's terrain")
            provide_files(text, examples_folder())
            return parse_study(text, folder / "example.toml")

        def show(study: Study) -> None:
            if self._document.study is before or self.may_discard():
                self._bench.messages.outlive()
                self._document.replace(study, text=text)
                if then:
                    then()

        before = self._document.study
        if self.may_discard():
            if MODELLED_TERRAIN_FILE in text and not (examples_folder() / MODELLED_TERRAIN_FILE).exists():
                self._bench.notify("The example's terrain is being made. This takes a few seconds the first time.")
            self._bench.run(prepare, show)

    def save(self) -> bool:
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        name = str(self._document.path or self._document.study.name or "study")
        path = ask_save_path(self._window, "Save study", name, "Glidecast study (*.toml)")
        return path is not None and self._save_to(path)

    def may_discard(self, why: str = "") -> bool:
        """Ask about unsaved work, and return whether the study may be closed.

        `why` gives the reason for closing it, where the user may not expect that.
        """
        self._bench.finish_typing()
        if not self._document.modified:
            return True
        text = f"{self._document.title} has unsaved changes. Save them?"
        text = f"{why}\n\n{text}" if why else text
        box = QMessageBox(
            QMessageBox.Icon.Warning, "Glidecast", text, _Button.Save | _Button.Discard | _Button.Cancel, self._window
        )
        box.setTextFormat(Qt.TextFormat.PlainText)
        choice = box.exec()
        box.deleteLater()
        return self.save() if choice == _Button.Save else choice == _Button.Discard

    def locate(self, missing: str) -> None:
        found = QFileDialog.getOpenFileName(self._window, f"Where is {Path(missing).name}?", self.folder)[0]
        if found:
            self._document.edit("Locate file", lambda study: with_file_found(study, missing, found))

    def offer_recovery(self) -> None:
        for recovery in self.autosave.abandoned()[:1]:
            name = recovery.path.name if recovery.path else recovery.study.name or "an untitled study"
            self._bench.messages.show_message(
                f"Glidecast did not close properly. Unsaved changes to {name} were kept at "
                f"{wording.clock(recovery.saved)} UTC.",
                "warning",
                [("Recover", lambda: self._recover(recovery)), ("Discard", recovery.discard)],  # noqa: B023
                outlasts_study=True,
            )

    def autosave_now(self) -> None:
        self._timer.stop()
        if self._document.modified:
            document = self._document
            self.autosave.keep(document.study, document.path, document.text, document.file_checksum)
        else:
            self.autosave.drop()

    def close(self) -> None:
        self._timer.stop()
        self._outside.stop()
        self._document.undo_stack.blockSignals(True)  # It clears itself as it is deleted.
        self.autosave.close()

    def _autosave_soon(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _recover(self, recovery: Recovery) -> None:
        if self.may_discard():
            self._document.replace(recovery.study, recovery.path, recovery.text, True, recovery.file_checksum)
            self.autosave.take_over(recovery)

    def _save_to(self, path: Path) -> bool:
        """Save the study, and return whether that was done. Another program's changes are never lost by it."""
        document, backup = self._document, None
        is_own_file = document.path is not None and real_path(path) == real_path(document.path)
        try:
            if is_own_file and document.outside_change():
                if not document.modified and self._outside.reload():
                    return True
                resolution = self._outside.ask()
                if resolution is Resolution.RELOAD:
                    self._outside.reload()
                if resolution is not Resolution.OVERWRITE:
                    return resolution is Resolution.SAVE_AS and self.save_as()
                backup = keep_backup(path)
            document.save(full_path(path))
        except InputError as error:
            self._bench.report(error)
            return False
        self._remember(full_path(path))
        self.autosave_now()
        if backup:
            self._bench.notify(f"The study is saved. The other program's version is kept as {backup.name}.")
        return True

    def _remember(self, path: Path) -> None:
        paths = [path, *(other for other in self.recent if other != path)]
        self._settings.setValue("recent", [str(recent) for recent in paths[:_MAX_RECENT]])
