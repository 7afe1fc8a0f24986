"""Garbage collection on the window's thread only: a worker that happened to collect a widget would crash Qt."""

import ctypes
import gc
import sys

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication

_EVERY_MS = 1000
_FULL_EVERY = 60
# The many objects of a library that was just imported are there to stay, and scanning them would be felt.
# A large result can have as many, but it must not be frozen, or any circle in it would stay for ever.
_IMPORT_OBJECTS = 40_000


def _return_free_memory() -> None:
    """Give freed memory back to the system. On Linux the C library keeps it for each thread that once used it."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


class GarbageCollector(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._was_enabled, self._rounds = gc.isenabled(), 0
        self._modules = 0  # How many were loaded at the last collection.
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
        has_imported, self._modules = len(sys.modules) > self._modules, len(sys.modules)
        if has_imported and gc.get_count()[0] > _IMPORT_OBJECTS:
            gc.freeze()
        elif self._rounds >= _FULL_EVERY and QGuiApplication.mouseButtons() == Qt.MouseButton.NoButton:
            self._rounds = 0
            gc.collect()
            _return_free_memory()
        else:
            gc.collect(1)
