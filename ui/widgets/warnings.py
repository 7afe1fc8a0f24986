"""The widgets that show warnings beside the figures."""

from __future__ import annotations

import html
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent, QTextDocument
from PySide6.QtWidgets import QFrame, QLabel, QTextBrowser

from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.warning_codes import Severity
from models.rows import tool_tip
from ui import theme, wording
from ui.widgets.controls import small_button
from ui.widgets.text_window import open_text_window
from ui.wording.messages import in_window_words

_SIGNS = {Severity.VOID: ("✖", theme.RED), Severity.CAUTION: ("⚠", theme.ORANGE), Severity.NOTE: ("•", theme.GREY)}


class Alert(QLabel):
    """A label for what must not be missed. It stands beside a headline, and takes no room while it is empty."""

    def __init__(self, most: int = 2) -> None:
        super().__init__()
        self._most = most
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setMinimumWidth(1)
        self.setContentsMargins(7, 2, 3, 2)
        self.setFont(theme.font(0.92))
        self.hide()

    def show_sentences(self, sentences: Sequence[str]) -> None:
        text, more = (
            "\n".join(f"✖ {in_window_words(sentence)}" for sentence in sentences[: self._most]),
            len(sentences) - self._most,
        )
        self.setText(f"{text} (And {more} more.)" if more > 0 else text)
        self.setToolTip(tool_tip("\n".join(sentences)))
        self.setVisible(bool(sentences))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.faded(theme.RED, 0.15))
            painter.fillRect(0, 0, 3, self.height(), theme.RED)
        super().paintEvent(event)


class WarningList(QTextBrowser):
    """A list of warnings with the most serious first. Those that make the result invalid are repeated in `alert`.

    Where the warnings do not fit, a button opens them in a window of their own.
    """

    def __init__(self, alert: Alert | None = None) -> None:
        super().__init__()
        self.warnings: list[Doubt] = []
        self._alert = alert
        self.setAccessibleName("Warnings")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFont(theme.font(0.92))
        self.viewport().setAutoFillBackground(False)
        self.document().setDocumentMargin(0)
        self.setMinimumHeight(34)
        self.read_all = small_button("Read all", "Show all the warnings in a window of their own.", self._open_window)
        self.read_all.setParent(self)
        self.read_all.hide()

    def show_warnings(self, warnings: Sequence[Doubt]) -> None:
        ordered = merged(warnings)
        if self._alert:
            self._alert.show_sentences(
                [warning.prefixed("Do not rely on this result") for warning in ordered if warning.voids]
            )
        if ordered == self.warnings:
            return
        self.warnings = ordered
        self.setHtml(_as_html(ordered))
        self._offer_window()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._offer_window()

    def _offer_window(self) -> None:
        """Show the button beside the text if that overflows. It is measured without the button, so nothing flickers."""
        trial = QTextDocument(documentMargin=0, defaultFont=self.font())
        trial.setHtml(_as_html(self.warnings))
        trial.setTextWidth(self.width())
        overflows = bool(self.warnings) and trial.size().height() > self.height()
        self.read_all.adjustSize()
        self.read_all.setVisible(overflows)
        margin_px = self.read_all.width() + 4 if overflows else 0
        if margin_px != self.viewportMargins().right():
            self.setViewportMargins(0, 0, margin_px, 0)
        self.read_all.move(self.viewport().geometry().right() + 3, 0)

    def _open_window(self) -> None:
        open_text_window(self, "Warnings", _as_html(self.warnings))


class WarningText(QLabel):
    """The same list at its full height, for a panel that scrolls as a whole."""

    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[Doubt] = []
        self.setAccessibleName("Warnings")
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWordWrap(True)
        self.setMinimumWidth(1)
        self.setFont(theme.font(0.92))

    def show_warnings(self, warnings: Sequence[Doubt]) -> None:
        if (ordered := merged(warnings)) != self.warnings:
            self.warnings = ordered
            self.setText(_as_html(ordered))


def _as_html(warnings: Sequence[Doubt]) -> str:
    rows = "".join(
        f'<tr><td width="16" style="color: {_SIGNS[warning.severity][1].name()}">{_SIGNS[warning.severity][0]}</td>'
        f'<td style="padding-bottom: 3px">{html.escape(in_window_words(warning))}</td></tr>'
        for warning in warnings
    )
    count = f'<tr><td colspan="2"><b>{wording.counted(len(warnings), "warning")}</b></td></tr>' if warnings[1:] else ""
    return f'<table cellspacing="0">{count}{rows}</table>'
