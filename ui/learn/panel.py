"""The side panel that shows a lesson's step."""

from __future__ import annotations

import html

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QColor, QCursor
from PySide6.QtWidgets import QLabel, QSizePolicy, QToolTip, QWidget

from models.rows import tool_tip
from services.glossary import glossary
from services.lessons.progress import Progress
from ui import theme
from ui.learn.wording import lesson_html
from ui.widgets.controls import STRETCH, button, column, label, row
from ui.widgets.reading import ReadingPane

_SIGNS: dict[str, tuple[str, QColor]] = {
    "done": ("check-circle", theme.GREEN), "open": ("circle-outline", theme.GREY), "problem": ("alert", theme.ORANGE),
}  # fmt: skip
_MAX_STATE_CHARACTERS = 200


class LessonPanel(QWidget):
    back_clicked = Signal()
    reset_clicked = Signal()
    next_clicked = Signal()
    term_clicked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.text = ReadingPane("Lesson", 8, "p { margin-top: 0; margin-bottom: 7px }")
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.text.setMinimumHeight(80)
        self._sign, self.state = QLabel(), label(wrap=True, scale=0.92)
        self._sign.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.back_button = button("Back", self.back_clicked.emit, tip="Read the step before again.")
        self.reset_button = button("Reset", self.reset_clicked.emit, tip="Put the study back as this step needs it.")
        self.next_button = button("Next", self.next_clicked.emit)
        buttons = row(self.back_button, self.reset_button, STRETCH, self.next_button, spacing=4)
        foot = column(row(self._sign, (self.state, 1)), buttons, margin=6, spacing=4)
        self.setLayout(column((self.text, 1), foot, spacing=0))
        self.text.anchorClicked.connect(lambda url: self.term_clicked.emit(url.toString()))
        self.text.highlighted.connect(self._explain_term)

    def show_step(self, progress: Progress) -> None:
        step, figures = progress.step, progress.figures
        place = f"{progress.index + 1} of {len(progress.lesson.steps)}"
        page = f'<p><span class="faint">{place}</span> &nbsp;<b>{html.escape(step.title)}</b></p>'
        if step.do:
            page += f'<div class="{"faint" if progress.passed else ""}">{lesson_html(step.do, figures)}</div>'
        if progress.passed:
            page += lesson_html(step.explain, figures)
        self.text.show_html(page)
        self.back_button.setEnabled(progress.index > 0)
        self.reset_button.setEnabled(not progress.passed)
        self.next_button.setEnabled(progress.passed)
        self.next_button.setDefault(progress.passed)

    def show_state(self, sign: str, text: str) -> None:
        self._sign.setPixmap(theme.icon(*_SIGNS[sign]).pixmap(16, 16))
        self.state.setText(text[:_MAX_STATE_CHARACTERS] + ("…" if len(text) > _MAX_STATE_CHARACTERS else ""))

    def _explain_term(self, url: QUrl) -> None:
        term = glossary().get(url.toString())
        QToolTip.showText(QCursor.pos(), tool_tip(f"{term.stands_for}. {term.meaning}") if term else "", self.text)
