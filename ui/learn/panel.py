"""The side panel that shows a lesson's step."""

from __future__ import annotations

import html

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QColor, QCursor
from PySide6.QtWidgets import QLabel, QLineEdit, QSizePolicy, QToolTip, QWidget

from models.rows import tool_tip
from services.glossary import glossary
from services.lessons.progress import LessonProgress
from ui import theme
from ui.learn.wording import lesson_html
from ui.widgets.controls import STRETCH, button, column, holder, label, row
from ui.widgets.reading import ReadingPane

_SIGNS: dict[str, tuple[str, QColor]] = {
    "done": ("check-circle", theme.GREEN), "open": ("circle-outline", theme.GREY), "problem": ("alert", theme.ORANGE),
}  # fmt: skip
_MAX_STATE_CHARACTERS = 200


class LessonPanel(QWidget):
    back_clicked = Signal()
    reset_clicked = Signal()
    next_clicked = Signal()
    record_clicked = Signal()
    answered = Signal(str)
    term_clicked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.text = ReadingPane("Lesson", 8, "p { margin-top: 0; margin-bottom: 7px }")
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.text.setMinimumHeight(80)
        self._sign, self.state = QLabel(), label(wrap=True, scale=0.92)
        self._sign.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.back_button = button("Back", self.back_clicked.emit, tip="Go back to the previous step.")
        self.reset_button = button(
            "Reset", self.reset_clicked.emit, tip="Restore the study to the state that this step needs."
        )
        self.next_button = button("Next", self.next_clicked.emit)
        buttons = row(self.back_button, self.reset_button, STRETCH, self.next_button, spacing=4)
        self.answer = QLineEdit(placeholderText="Your answer", maxLength=200)
        self.answer.setAccessibleName("Your answer")
        self.answer.returnPressed.connect(lambda: self.answered.emit(self.answer.text()))
        self._asking = holder(row((self.answer, 1), button("Check", self.answer.returnPressed.emit), spacing=4))
        self.record_button = button(
            "Save Record…", self.record_clicked.emit, tip="Save your steps and answers as a table."
        )
        for step_button in (self.back_button, self.reset_button, self.next_button):
            step_button.setMinimumWidth(50)
        foot = column(self._asking, row(self._sign, (self.state, 1)), self.record_button, buttons, margin=6, spacing=4)
        self.setLayout(column((self.text, 1), foot, spacing=0))
        self.text.anchorClicked.connect(lambda url: self.term_clicked.emit(url.toString()))
        self.text.highlighted.connect(self._explain_term)

    def show_step(self, progress: LessonProgress) -> None:
        step, figures = progress.step, progress.figures
        place = f"Step {progress.index + 1} of {len(progress.lesson.steps)}"
        page = heading = f'<p><span class="faint">{place}</span> &nbsp;<b>{html.escape(step.title)}</b></p>'
        if step.do:
            page += f'<div class="{"faint" if progress.passed else ""}">{lesson_html(step.do, figures)}</div>'
        asking = progress.is_asking
        if asking and step.question:  # The task is done, so the question replaces it and needs no scrolling.
            page = f"{heading}<p><b>Question</b></p>{lesson_html(step.question.text, figures)}"
        elif progress.passed:
            page += lesson_html(step.explain, figures)
        self.text.show_html(page)
        self.answer.clear()
        self._asking.setVisible(asking)
        self.record_button.setVisible(progress.complete and progress.index + 1 == len(progress.lesson.steps))
        self.back_button.setEnabled(progress.index > 0)
        self.reset_button.setEnabled(not progress.passed)
        self.next_button.setEnabled(progress.passed and not asking)
        self.next_button.setDefault(progress.passed and not asking)

    def show_state(self, sign: str, text: str) -> None:
        self._sign.setPixmap(theme.icon(*_SIGNS[sign]).pixmap(16, 16))
        self.state.setText(text[:_MAX_STATE_CHARACTERS] + ("…" if len(text) > _MAX_STATE_CHARACTERS else ""))

    def _explain_term(self, url: QUrl) -> None:
        term = glossary().get(url.toString())
        QToolTip.showText(QCursor.pos(), tool_tip(f"{term.stands_for}. {term.meaning}") if term else "", self.text)
