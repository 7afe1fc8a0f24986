"""The main window: its frame, with the menus that work on it."""

from __future__ import annotations

import traceback
from functools import partial
from types import TracebackType

from glidecast.runtime.errors import InputError
from services.examples import FIRST_EXAMPLE
from services.worker import as_input_error
from ui.shell.frame import Frame
from ui.shell.help_menu import HelpMenu
from ui.shell.learn_menu import LearnMenu
from ui.shell.menus import Menus
from ui.shell.start_page import StartPage


class Window(Frame):
    def __init__(self) -> None:
        super().__init__()
        self.menus = Menus(self)
        self.learn, self.help = LearnMenu(self, self.menus), HelpMenu(self, self.menus)
        self.closing.connect(self.learn.end_lesson)
        self.menus.actions["Start Page"].triggered.connect(self.show_start_page)
        self.restore_layout()
        self.bench.predict()

    def survive(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        """Handle an error that nothing else caught: keep the unsaved work, and say what happened."""
        if not isinstance(error, Exception):
            traceback.print_exception(kind, error, trace)
            return
        self.files.autosave_now()
        offers = [] if isinstance(error, InputError) else [("Save Diagnostics", self.help.save_diagnostics)]
        self.bench.notify(str(as_input_error(error)), "error", offers)

    def show_start_page(self) -> None:
        files, actions = self.files, self.menus.actions
        ways = (
            (
                "New from airport",
                "Type an ICAO code to get a first verdict.",
                "airport",
                actions["New from Airport"].trigger,
            ),
            ("Open", "Open a study or a field pack.", "folder-open-outline", actions["Open"].trigger),
            (
                "Example",
                "Explore a finished study in a valley.",
                "image-filter-hdr",
                partial(files.open_example, FIRST_EXAMPLE),
            ),
            (
                "Learn",
                "Take short lessons, starting with protection levels.",
                "school-outline",
                self.learn.open_first_lesson,
            ),
        )
        self.set_cover(StartPage(self, ways, [path for path in files.recent if path.is_file()], files.open))
