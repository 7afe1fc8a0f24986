"""The parts of the window that a lesson may look at and arrange."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QWidget

from ui.panels.epoch import EpochPanel
from ui.panels.properties import PropertyEditor
from ui.tabs.stack import TabStack
from ui.workbench import Workbench


class Classroom(NamedTuple):
    window: QMainWindow
    bench: Workbench
    settings: QSettings
    tabs: TabStack
    epoch: EpochPanel
    properties: PropertyEditor
    docks: dict[str, QDockWidget]
    add_dock: Callable[[str, QWidget, Qt.DockWidgetArea], QDockWidget]
    # Opens a study's text, whose files are in the folder, and then calls back.
    open_study: Callable[[str, Path, Callable[[], None]], object]
