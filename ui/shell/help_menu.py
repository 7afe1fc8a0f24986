"""The Help menu. Its windows are imported only when they are opened."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from glidecast.runtime.diagnostics import diagnostics
from glidecast.runtime.storage import write_text
from resources import manual_folder
from ui.shell.menus import Menus
from ui.widgets.exporting import ask_and_write

if TYPE_CHECKING:
    from ui.help.viewer import ManualViewer


class HelpMenu(QObject):
    def __init__(self, window: QWidget, menus: Menus) -> None:
        super().__init__(window)
        self._window = window
        self.viewer: ManualViewer | None = None
        add = partial(menus.add, menus.help)
        add("&Manual", self.show_manual, "F1", "help-circle-outline")
        menus.help.addAction(menus.actions["Glossary"])
        menus.help.addSeparator()
        add("Save &Diagnostics…", self.save_diagnostics)
        add("&About Glidecast", self._show_about, icon="information-outline")

    def show_manual(self) -> None:
        from ui.help.manual import Manual
        from ui.help.viewer import ManualViewer

        self.viewer = self.viewer or ManualViewer(self._window, Manual(manual_folder()))
        self.viewer.show()
        self.viewer.raise_()
        self.viewer.activateWindow()

    def save_diagnostics(self) -> None:
        title = "Save diagnostics (versions and errors only, with no data from your studies)"
        ask_and_write(
            self._window, title, "glidecast-diagnostics", "Text (*.txt)", lambda path: write_text(path, diagnostics())
        )

    def _show_about(self) -> None:
        from ui.help.about import AboutDialog

        AboutDialog(self._window).open()
