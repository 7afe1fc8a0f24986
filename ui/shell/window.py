"""The main window: its frame, with the menus that work on it."""

from __future__ import annotations

from ui.shell.frame import Frame
from ui.shell.help_menu import HelpMenu
from ui.shell.learn_menu import LearnMenu
from ui.shell.menus import Menus


class Window(Frame):
    def __init__(self) -> None:
        super().__init__()
        self.menus = Menus(self)
        self.learn, self.help = LearnMenu(self, self.menus), HelpMenu(self, self.menus)
        self.closing.connect(self.learn.end_lesson)
        self.restore_layout()
        self.bench.predict()
