"""A trainee's record: each step of the lessons taken, with the answers given."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from PySide6.QtWidgets import QLineEdit, QWidget

from glidecast import __version__
from glidecast.geo.time_scales import format_utc
from glidecast.runtime.csv_export import write_csv
from services.lessons.checks import QUOTED
from services.lessons.progress import LessonProgress
from services.lessons.questions import Answers
from ui import wording
from ui.dialogs.base import Dialog
from ui.learn.wording import figure_text
from ui.widgets.controls import label, row
from ui.widgets.exporting import ask_save_path

_HEADER = (
    "trainee",
    "lesson",
    "begun_utc",
    "step",
    "title",
    "done",
    "question",
    "answers",
    "right_answer",
    "result",
    "version",
)


class RecordDialog(Dialog):
    def __init__(self, parent: QWidget, taken: Sequence[LessonProgress]) -> None:
        super().__init__(parent, "Save a training record", "Save…")
        self._taken, self.name = taken, QLineEdit(maxLength=200)
        self.lay_out(row(label("Trainee"), (self.name, 1)), label("\n".join(map(_summary, taken)), wrap=True))

    def accept(self) -> None:
        self._path = ask_save_path(self, "Save record", f"{self.name.text() or 'training'} record", "CSV (*.csv)")
        if self._path:
            super().accept()

    def apply(self) -> None:
        assert self._path
        rows = (
            (self.name.text().strip(), *cells, __version__) for progress in self._taken for cells in _steps(progress)
        )
        write_csv(self._path, _HEADER, rows)


def _summary(progress: LessonProgress) -> str:
    asked = sum(step.question is not None for step in progress.lesson.steps)
    right = sum(answers.is_right for answers in progress.answers.values())
    state = "complete" if progress.complete else "not finished"
    return f"{progress.lesson.title}: {state}; {right} of {wording.counted(asked, 'question')} answered correctly"


def _steps(progress: LessonProgress) -> Iterator[tuple[object, ...]]:
    for index, step in enumerate(progress.lesson.steps):
        answers, question, right, result = progress.answers.get(index, Answers()), "", "", ""
        if step.question and progress.has_passed(index):
            shown = {name: figure_text(*figure) for name, figure in progress.figures_at(index).items()}
            parts = QUOTED.split(step.question.text)
            question = " ".join(
                "".join(shown[part.strip()] if at % 2 else part for at, part in enumerate(parts)).split()
            )
            # A record that is saved halfway must not give the answer away.
            right = shown[step.question.fact] if answers.is_settled else ""
            result = "open" if not answers.is_settled else "wrong" if not answers.is_right else "right"
        done = "yes" if progress.has_passed(index) else "no"
        yield (
            progress.lesson.title, format_utc(progress.begun_at.replace(microsecond=0)), index + 1, step.title, done,
            question.replace("**", ""), " | ".join(answers.given), right, result,
        )  # fmt: skip
