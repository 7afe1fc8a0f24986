"""A copy of unsaved work, kept until the window closes in good order."""

from __future__ import annotations

import json
import secrets
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile

from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import data_folder, write_text
from glidecast.study.schema import Study
from glidecast.study.storage.file import parse_study, stored_form
from services.worker import Service


class Recovery(NamedTuple):
    """Work that a window left behind when it crashed."""

    file: Path
    saved: datetime
    study: Study
    path: Path | None
    text: str
    file_checksum: str  # That of the study's own file when the work began, or empty if it is not known.

    def discard(self) -> None:
        self.file.unlink(missing_ok=True)


class Autosave:
    """The autosave file of one window, which holds a lock on it for as long as it is open."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._folder = data_folder() / "autosave"
        self._file = self._folder / f"{secrets.token_hex(6)}.json"
        with suppress(OSError):  # The first save then fails, and says so.
            self._folder.mkdir(parents=True, exist_ok=True)
        self._lock = _lock_of(self._file)
        self._lock.tryLock(0)

    def keep(self, study: Study, path: Path | None, text: str, file_checksum: str) -> None:
        """Save a copy of the study in the background. The other arguments describe the study's own file."""

        def write(_: object) -> None:
            own_text, outlines = stored_form(study, text, "autosave")
            kept = {"path": path and str(path), "study": own_text, "outlines": outlines, "file_checksum": file_checksum}
            write_text(self._file, json.dumps(kept))

        self._service.submit(write)

    def take_over(self, recovery: Recovery) -> None:
        """Make the recovered file this window's own. It is renamed, so the work is on the disk at every moment."""
        self._service.submit(lambda _: recovery.file.replace(self._file))

    def drop(self) -> None:
        self._service.submit(lambda _: self._file.unlink(missing_ok=True))

    def close(self) -> None:
        self._service.shut_down()
        with suppress(OSError):
            self._file.unlink()
        self._lock.unlock()

    def abandoned(self) -> list[Recovery]:
        """Return the work that crashed windows left behind, the newest first."""
        found = []
        for file in self._folder.glob("[!.]*.json"):
            lock = _lock_of(file)
            if file != self._file and lock.tryLock(0):
                with suppress(OSError, ValueError, KeyError, TypeError, InputError):
                    kept = json.loads(file.read_text(encoding="utf-8"))
                    saved = datetime.fromtimestamp(file.stat().st_mtime, UTC)
                    path = Path(kept["path"]) if kept["path"] else None
                    study = parse_study(kept["study"], path or file, kept.get("outlines"))
                    found.append(Recovery(file, saved, study, path, kept["study"], kept.get("file_checksum", "")))
                lock.unlock()
        return sorted(found, key=lambda recovery: recovery.saved, reverse=True)


def _lock_of(file: Path) -> QLockFile:
    lock = QLockFile(f"{file}.lock")
    lock.setStaleLockTime(0)  # The lock is stale only when its process has ended, however old it is.
    return lock
