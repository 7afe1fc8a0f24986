"""A pane of formatted text, for lessons, the glossary and the manual."""

from __future__ import annotations

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QFrame, QTextBrowser

from ui import theme


class ReadingPane(QTextBrowser):
    """It follows no link by itself, and changes its colours with the look."""

    def __init__(self, name: str, margin_px: int, style: str = "") -> None:
        super().__init__(openLinks=False)
        self._html, self._style = "", style
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.document().setDocumentMargin(margin_px)

    def show_html(self, html: str) -> None:
        self._html = html
        shade = self.palette().window().color().name()
        self.document().setDefaultStyleSheet(
            f"a {{ color: {self.palette().link().color().name()}; text-decoration: none }}"
            f".faint, blockquote {{ color: {theme.faint_ink().name()} }}"
            f"th, .shaded {{ background-color: {shade} }} {self._style}"
        )
        self.setHtml(html)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._html:
            at = self.verticalScrollBar().value()
            self.show_html(self._html)
            self.verticalScrollBar().setValue(at)
