"""A window in which to read a text that is too long for its place."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from ui import theme
from ui.widgets.controls import STRETCH, button, column, row


def open_text_window(parent: QWidget, title: str, markup: str) -> None:
    """Show rich text. The caller escapes whatever in it comes from the user."""
    dialog, text = QDialog(parent.window()), QTextBrowser()
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFont(theme.font(1.0))
    text.setAccessibleName(title)
    text.setHtml(markup)
    dialog.setLayout(column((text, 1), row(STRETCH, button("Close", dialog.accept)), margin=12))
    dialog.resize(680, 440)
    dialog.open()
