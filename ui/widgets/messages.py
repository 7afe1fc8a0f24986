"""The bar that says what happened, without stopping the user."""

from __future__ import annotations

import html
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QWidget

from ui import theme
from ui.widgets.controls import button, icon_button, label, row, small_button
from ui.widgets.text_window import open_text_window

_LOOKS = {"info": ("information", theme.BLUE), "warning": ("alert", theme.ORANGE), "error": ("close-circle", theme.RED)}
_INFO_MS = 12_000
_MAX_CHARACTERS, _MAX_LINES = 700, 5


Offers = Sequence[tuple[str, Callable[[], object]]]


class _Question(NamedTuple):
    """A message with several buttons. It stays until it is answered, and returns if another message covers it."""

    text: str
    kind: str
    actions: Offers
    asker: object
    outlasts_study: bool


class MessageBar(QWidget):
    shown = Signal()  # With another text, so that it needs to be placed.
    gone = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.kind, self._keep = "info", False
        self.offers: Offers = ()  # The buttons of the last message.
        self._undecided: list[_Question] = []  # The newest is the last.
        self._icon, self._label, self._buttons = QLabel(), label(wrap=True), row()
        self._whole_text = ""
        self.read_all = small_button("Read all", "Show the whole message in a window of its own.", self._open_window)
        dismiss = icon_button("close", "Dismiss", self._dismiss)
        self.setLayout(row(self._icon, (self._label, 1), self.read_all, self._buttons, dismiss, margin=5))
        self._timer = QTimer(self, singleShot=True, interval=_INFO_MS)
        self._timer.timeout.connect(self._dismiss)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.hide()

    @property
    def text(self) -> str:
        return "" if self.isHidden() else self._label.text()

    def show_message(
        self, text: str, kind: str, actions: Offers = (), asker: object = None, outlasts_study: bool = False
    ) -> None:
        """Show a message. A question replaces an earlier one of the same `asker`, who may also withdraw it."""
        self.kind, self.offers, self._keep = kind, actions, len(actions) > 1
        if self._keep:
            others = [old for old in self._undecided if (old.asker, old.outlasts_study) != (asker, outlasts_study)]
            self._undecided = [*others, _Question(text, kind, actions, asker, outlasts_study)]
        self._icon.setPixmap(theme.icon(*_LOOKS[kind]).pixmap(18, 18))
        self._label.setText(text if len(text) <= _MAX_CHARACTERS else text[:_MAX_CHARACTERS] + "…")
        self._whole_text = text
        while item := self._buttons.takeAt(0):
            if old := item.widget():
                old.hide()
                old.deleteLater()
        for title, action in actions:
            self._buttons.addWidget(button(title, partial(self._act, action)))
        self._timer.stop()
        if kind == "info" and not actions:
            self._timer.start()
        self.show()
        self.shown.emit()
        self.update()

    def fit(self, width_px: int) -> int:
        """Return the bar's height at this width. A long message is cut off, and a button shows the whole of it."""
        self.read_all.hide()
        needed_px, most_px = self.heightForWidth(width_px), _MAX_LINES * self.fontMetrics().lineSpacing() + 10
        is_cut = needed_px > most_px
        self.read_all.setVisible(is_cut or len(self._whole_text) > _MAX_CHARACTERS)
        self._label.setAlignment(Qt.AlignmentFlag.AlignTop if is_cut else Qt.AlignmentFlag.AlignVCenter)
        return min(self.heightForWidth(width_px), most_px)

    def outlive(self) -> None:
        """Dismiss the message, because the user has gone on to another edit. One that waits for a decision stays."""
        if not self._keep:
            self._dismiss()

    def withdraw(self, asker: object) -> None:
        """Take back the question of this asker, which no longer needs an answer."""
        self._drop_questions(lambda question: question.asker is asker)

    def forget_study(self) -> None:
        """Take back the questions about a study that has been closed. Their buttons would act on the next one."""
        self._drop_questions(lambda question: not question.outlasts_study)

    def hideEvent(self, event: QHideEvent) -> None:
        self.gone.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.paper())
            painter.fillRect(0, 0, self.width(), 1, _LOOKS[self.kind][1])
            painter.fillRect(self.rect(), theme.faded(_LOOKS[self.kind][1], 0.17))

    def _dismiss(self) -> None:
        """Hide the message, and bring back any question that it covered."""
        if self._keep:
            self._undecided.pop()
        self._show_next_question()

    def _drop_questions(self, is_over: Callable[[_Question], bool]) -> None:
        was_on_show = self._keep and is_over(self._undecided[-1])
        self._undecided = [question for question in self._undecided if not is_over(question)]
        if was_on_show:
            self._show_next_question()

    def _show_next_question(self) -> None:
        self._keep = False
        self.hide()
        if self._undecided:
            self.show_message(*self._undecided[-1])

    def _open_window(self) -> None:
        open_text_window(self, "Message", f'<p style="white-space: pre-wrap">{html.escape(self._whole_text)}</p>')

    def _act(self, action: Callable[[], object]) -> None:
        self._dismiss()
        action()
