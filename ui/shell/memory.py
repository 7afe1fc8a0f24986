"""Garbage collection on the window's thread only: a worker that happened to collect a widget would crash Qt."""

import gc

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication

_EVERY_MS = 1000
_FULL_EVERY = 60
# So many new objects mean that a library was imported. They are there to stay, and scanning them would be felt.
_IMPORT_OBJECTS = 40_000


class GarbageCollector(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._was_enabled, self._rounds = gc.isenabled(), 0
        gc.disable()
        self._timer = QTimer(self, interval=_EVERY_MS)
        self._timer.timeout.connect(self._collect)
        self._timer.start()

    def stop(self) -> None:
        self._timer.stop()
        gc.unfreeze()
        if self._was_enabled:
            gc.enable()

    def _collect(self) -> None:
        """Collect garbage. A full collection causes a noticeable pause, so it waits until no mouse button is held."""
        self._rounds += 1
        if gc.get_count()[0] > _IMPORT_OBJECTS:
            gc.freeze()
        elif self._rounds >= _FULL_EVERY and QGuiApplication.mouseButtons() == Qt.MouseButton.NoButton:
            self._rounds = 0
            gc.collect()
        else:
            gc.collect(1)
