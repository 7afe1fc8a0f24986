"""The Learn menu. Its windows are imported only when they are opened."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QAction, QDesktopServices
from PySide6.QtWidgets import QFileDialog

from glidecast.runtime.errors import InputError
from services.analyses import FLIGHT
from ui import theme
from ui.learn.classroom import Classroom
from ui.shell.frame import Frame
from ui.shell.menus import Menus

if TYPE_CHECKING:
    from ui.learn.glossary import GlossaryDialog
    from ui.learn.tutor import Tutor


class LearnMenu(QObject):
    def __init__(self, window: Frame, menus: Menus) -> None:
        super().__init__(window)
        self._window, self._menus, self._menu = window, menus, menus.learn
        self.tutor: Tutor | None = None
        self.glossary: GlossaryDialog | None = None
        self._listed: list[QAction] = []
        add = partial(menus.add, self._menu)
        self._end_of_list = self._menu.addSeparator()
        add("&Open Lesson…", self._ask_lesson)
        add("Save &Record…", self._save_record)
        add("Show Lessons &Folder", self._show_folder)
        self._menu.addSeparator()
        add("&Play Approach", self._play, "Ctrl+Space", "play")
        add("&Glossary", self.show_glossary, "Shift+F1", "book-alphabet")
        self._menu.aboutToShow.connect(self._list_lessons)

    def open_lesson(self, path: Path) -> None:
        from services.lessons.file import read_lesson
        from ui.learn.tutor import Tutor

        try:
            lesson = read_lesson(path)
        except InputError as error:
            self._window.bench.report(error)
            return
        if self.tutor is None:
            self.tutor = Tutor(self._classroom())
            self._menus.actions["Reset Layout"].triggered.connect(self.tutor.place_panel)
            self.tutor.panel.record_clicked.connect(self._save_record)
            self.tutor.lesson_wanted.connect(self.open_lesson)
            self.tutor.panel.term_clicked.connect(self.show_glossary)
        self.tutor.start(lesson)

    def open_first_lesson(self) -> None:
        """Open the first lesson that has not been finished."""
        from services.lessons.file import lesson_titles, shipped_lessons_folder
        from ui.learn.tutor import finished_lessons

        titles, finished = lesson_titles(shipped_lessons_folder()), finished_lessons(self._window.settings)
        self.open_lesson(min(titles, key=lambda path: titles[path] in finished))

    def _save_record(self) -> None:
        from ui.learn.record import RecordDialog

        if self.tutor and self.tutor.taken:
            RecordDialog(self._window, list(self.tutor.taken.values())).open()
        else:
            self._window.bench.notify("There is nothing to record yet. Take a lesson from the Learn menu first.")

    def end_lesson(self) -> None:
        if self.tutor:
            self.tutor.end()

    def show_glossary(self, term: str = "") -> None:
        from ui.learn.glossary import GlossaryDialog

        self.glossary = self.glossary or GlossaryDialog(self._window)
        self.glossary.look_up(term)

    def _classroom(self) -> Classroom:
        frame = self._window
        return Classroom(
            frame, frame.bench, frame.settings, frame.tabs, frame.epoch, frame.properties, frame.docks,
            frame.add_dock, frame.files.open_shipped,
        )  # fmt: skip

    def _list_lessons(self) -> None:
        from services.lessons.file import lesson_titles, own_lessons_folder, shipped_lessons_folder
        from ui.learn.tutor import finished_lessons

        for action in self._listed:
            self._menu.removeAction(action)
            action.deleteLater()
        self._listed, finished = [], finished_lessons(self._window.settings)
        titles = lesson_titles(shipped_lessons_folder()) | lesson_titles(own_lessons_folder())
        for number, (path, title) in enumerate(titles.items(), 1):
            action = QAction(f"{'&' if number < 10 else ''}{number}  {title.replace('&', '&&')}", self._menu)
            if title in finished:
                action.setIcon(theme.icon("check", theme.GREEN))
            action.triggered.connect(lambda _=False, path=path: self.open_lesson(path))
            self._menu.insertAction(self._end_of_list, action)
            self._listed.append(action)

    def _ask_lesson(self) -> None:
        filters = "Lessons (*.toml *.txt);;All files (*)"
        if name := QFileDialog.getOpenFileName(self._window, "Open lesson", self._window.files.folder, filters)[0]:
            self.open_lesson(Path(name))

    def _show_folder(self) -> None:
        from services.lessons.file import own_lessons_folder

        folder = own_lessons_folder()
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            self._window.bench.report(InputError(f"Cannot make the folder: {error.strerror}", file=folder))
            return
        self._window.bench.notify(f"Lesson files in {folder} are listed in the Learn menu.")
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(folder)))

    def _play(self) -> None:
        from ui.tabs.live import FlightTab

        tab = self._window.tabs.open(FLIGHT)
        assert isinstance(tab, FlightTab)
        if tab.answer.result is None:
            self._window.bench.notify(
                "There is no approach to play yet. Add a path and a station, and wait for the result."
            )
        tab.play_or_pause()
