"""Runs a lesson in the window: opens its study, watches the results, and makes room for the panel."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QEvent, QObject, QSettings, Qt, QTimer, Signal
from PySide6.QtWidgets import QAbstractItemView, QDockWidget

from glidecast.runtime.errors import InputError
from glidecast.study.edits import value_at
from glidecast.study.settings_text import with_settings
from glidecast.study.storage.file import study_text
from glidecast.study.validation import Key
from services.analyses import POINT
from services.examples import examples_folder
from services.lessons.file import Lesson, lesson_titles
from services.lessons.progress import Hindrance, LessonProgress, Strayed, Waiting
from services.lessons.questions import Answers
from services.worker import Service
from ui.learn.classroom import Classroom
from ui.learn.panel import LessonPanel
from ui.learn.snapshot import take_snapshot
from ui.learn.wording import figure_text, hindrance_text
from ui.tabs.live import FlightTab

_FINISHED = "finished_lessons"
_LIVE_SOURCES = ("point", "long_term", "critical", "flight", "cursor")
_PANEL_LETTERS = 44  # The width of the panel, in letters.
_PANEL_SHARE = 0.6  # The panel's share of the height of its column.


def finished_lessons(settings: QSettings) -> list[str]:
    """Return the titles of the lessons that the user has finished."""
    titles: Any = settings.value(_FINISHED, [], list)
    return list(titles)


class Tutor(QObject):
    lesson_wanted = Signal(object)  # It carries the path of the lesson's file.

    def __init__(self, room: Classroom) -> None:
        super().__init__(room.window)
        self._room, self._bench = room, room.bench
        self.progress: LessonProgress | None = None
        self.taken: dict[str, LessonProgress] = {}  # The last attempt at each lesson since the window opened.
        self.hindrance: Hindrance | None = None
        self.panel = LessonPanel()
        self.dock = room.add_dock("Lesson", self.panel, Qt.DockWidgetArea.LeftDockWidgetArea)
        self.dock.hide()
        self.dock.installEventFilter(self)
        self._layout_before = QByteArray()
        self._serial = -1  # The serial number of the document that holds the lesson's study.
        self._played = False
        self._following: Path | None = None
        # The step is judged only after every listener has handled the change and marked its results as out of date.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._judge)
        bench, focus = self._bench, self._bench.focus
        for signal in (
            bench.document.changed, bench.document.undo_stack.indexChanged,
            bench.live.point_changed, bench.live.flight_changed, bench.cursor.changed, bench.airport.changed,
            focus.subject_changed, focus.selection_changed, focus.axis_changed, focus.cursor_changed,
            room.tabs.tab_shown, room.epoch.currentChanged,
        ):  # fmt: skip
            signal.connect(self._judge_soon)
        self._watched: set[Service] = set()
        self._watch_services()
        room.tabs.tab_shown.connect(self._watch_services)
        focus.cursor_changed.connect(self._watch_playback)
        self.panel.back_clicked.connect(lambda: self._turn(-1))
        self.panel.next_clicked.connect(self._next)
        self.panel.answered.connect(self._take_answer)
        self.panel.reset_clicked.connect(self._reset)

    def start(self, lesson: Lesson) -> None:
        document = self._bench.document
        if self._on_own_study and document.path is None:
            document.undo_stack.setClean()  # The user is not asked to save an exercise.
        self._room.open_study(study_text(lesson.study), examples_folder(), lambda: self._begin(lesson))

    def end(self) -> None:
        """End the lesson. The study stays open, and the panels go back to where they were."""
        if self.progress:
            self.progress = None
            self._room.tabs.open(POINT)
            self._room.window.restoreState(self._layout_before)
            self.dock.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Close:
            QTimer.singleShot(0, self, self.end)
        return False

    @property
    def _on_own_study(self) -> bool:
        return self.progress is not None and self._bench.document.serial == self._serial

    def _begin(self, lesson: Lesson) -> None:
        room, bench = self._room, self._bench
        room.tabs.open(POINT)
        room.epoch.setCurrentIndex(0)
        bench.focus.set_lateral(False)
        bench.messages.hide()
        if self.progress is None:
            self._layout_before = room.window.saveState()
        self.progress, self._serial = LessonProgress(lesson._replace(study=bench.document.study)), bench.document.serial
        self.taken[lesson.title] = self.progress
        siblings = list(lesson_titles(lesson.path.parent))
        later = siblings[siblings.index(lesson.path) + 1 :] if lesson.path in siblings else []
        self._following = later[0] if later else None
        self.dock.setWindowTitle(lesson.title[:80].replace("&", "&&"))
        self.place_panel()
        self._turn(0)

    def place_panel(self) -> None:
        """Put the panel in the study tree's place, so that all the other panels stay in view."""
        if self.progress is None:
            return
        room = self._room
        tree, properties = room.docks["Study"], room.docks["Properties"]
        for dock in (*room.docks.values(), self.dock):
            if room.tabs.current and (room.tabs.current.with_sky or dock in (tree, properties, self.dock)):
                dock.show()
        if not tree.isFloating():
            self.dock.setFloating(False)
            room.window.tabifyDockWidget(tree, self.dock)
        self.dock.raise_()
        QTimer.singleShot(0, self, lambda: self._size_panel(properties))

    def _size_panel(self, properties: QDockWidget) -> None:
        window, metrics = self._room.window, self.panel.fontMetrics()
        width_px = max(
            min(_PANEL_LETTERS * metrics.horizontalAdvance("x"), window.width() * 27 // 100), self.dock.width()
        )
        window.resizeDocks([self.dock], [width_px], Qt.Orientation.Horizontal)
        column_px = self.dock.height() + properties.height()
        height_px = min(round(_PANEL_SHARE * column_px), 28 * metrics.height())
        window.resizeDocks([self.dock, properties], [height_px, column_px - height_px], Qt.Orientation.Vertical)

    def _turn(self, steps: int) -> None:
        assert self.progress
        progress = self.progress
        progress.index += steps
        self._played = False
        self.panel.show_step(progress)
        if self._on_own_study and not progress.passed:
            if progress.step.changes:
                self._bench.document.edit("Prepare the step", lambda study: with_settings(study, progress.begin_step()))
            self._show_setting()
        self._judge()

    def _next(self) -> None:
        assert self.progress
        if self.progress.index + 1 < len(self.progress.lesson.steps):
            self._turn(1)
        elif self._following:
            self.lesson_wanted.emit(self._following)
        else:
            self.end()

    def _reset(self) -> None:
        assert self.progress
        baseline = self.progress.baseline
        if self._bench.document.edit("Reset the step", lambda _: baseline):
            self._bench.predict()  # This also restarts a prediction that the learner has cancelled.
            self._turn(0)

    def _show_setting(self) -> None:
        assert self.progress
        key, editor = self.progress.step.show, self._room.properties
        if not key or (len(key) > 2 and not self._is_in_study(key)):
            return
        self._bench.focus.select(key[:-1] if len(key) > 1 else key)
        if len(key) > 1:
            index = editor.model.index(editor.model.row_of(str(key[-1])), 0)
            editor.table.setCurrentIndex(index)
            editor.table.scrollTo(index, QAbstractItemView.ScrollHint.PositionAtCenter)

    def _is_in_study(self, key: Key) -> bool:
        """Return whether the study still has this key. The learner may have deleted an approach or a point."""
        try:
            value_at(self._bench.document.study, key)
        except LookupError:
            return False
        return True

    def _watch_services(self) -> None:
        """Judge the step whenever a service finishes. A tab adds its own service when it is first shown."""
        for service in set(self._bench.services) - self._watched:
            service.busy_changed.connect(self._judge_soon)
            self._watched.add(service)

    def _watch_playback(self) -> None:
        tab, cursor_s = self._room.tabs.current, self._bench.focus.cursor_s
        if isinstance(tab, FlightTab) and tab.playing and tab.answer.final and cursor_s is not None:
            flights: Any = tab.answer.result
            self._played |= flights.epoch_at(cursor_s) % flights.steps == flights.steps - 1

    def _judge_soon(self) -> None:
        if self.progress:
            self._soon.start()

    def _judge(self) -> None:
        progress, panel = self.progress, self.panel
        if progress is None:
            return
        last = progress.index + 1 == len(progress.lesson.steps)
        panel.next_button.setText("Next" if not last else "Next lesson" if self._following else "Finish")
        if not self._on_own_study:  # Another study has been opened.
            self.end()
            return
        was_passed = progress.passed
        self.hindrance = progress.judge(take_snapshot(self._room, self._played))
        if self.hindrance is not None:
            self._show_hindrance(self.hindrance, progress.step.hint)
            return
        if not was_passed:
            panel.show_step(progress)
        self._show_outcome(last)

    def _show_outcome(self, last: bool) -> None:
        assert self.progress
        progress, question = self.progress, self.progress.step.question
        answers = progress.answers.get(progress.index, Answers())
        if progress.is_asking:
            again = "That is not correct. Look again: you have one more try."
            self.panel.show_state(
                *(("problem", again) if answers.given else ("open", "Find the answer in the window."))
            )
            return
        said = (
            "The lesson is complete." if last else "This step is done." if progress.step.do else "Press Next to go on."
        )
        if question:
            right = figure_text(*progress.figures[question.fact])
            opening = "Right. The answer is" if answers.is_right else "The correct answer is"
            said = f"{opening} {right}. {said if last else ''}".strip()
        self.panel.show_state("problem" if question and not answers.is_right else "done", said)
        if progress.complete:
            settings = self._room.settings
            settings.setValue(_FINISHED, sorted({*finished_lessons(settings), progress.lesson.title}))

    def _take_answer(self, text: str) -> None:
        assert self.progress
        try:
            self.progress.answer(text)
        except InputError as error:
            self.panel.show_state("problem", str(error))
        else:
            self.panel.show_step(self.progress)
            self._judge()

    def _show_hindrance(self, hindrance: Hindrance, hint: str) -> None:
        live = self._bench.live
        if isinstance(hindrance, Waiting) and hindrance.source in _LIVE_SOURCES and not live.service.busy:
            answer = {"flight": live.flight, "cursor": self._bench.shown}.get(hindrance.source, live.point)
            if answer.error or not live.service.finished:
                self.panel.show_state("problem", f"There is no result. {answer.error or 'Press Reset to compute it.'}")
                return
        self.panel.show_state("problem" if isinstance(hindrance, Strayed) else "open", hindrance_text(hindrance, hint))
