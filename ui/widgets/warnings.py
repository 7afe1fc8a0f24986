"""Warnings, where the figures are."""

from __future__ import annotations

import html
from collections.abc import Sequence

from PySide6.QtWidgets import QFrame, QTextBrowser

from glidecast.runtime.doubts import Doubt
from ui import theme


class WarningList(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[Doubt] = []
        self.setAccessibleName("Warnings")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFont(theme.font(0.92))
        self.viewport().setAutoFillBackground(False)
        self.document().setDocumentMargin(0)
        self.setMinimumHeight(34)

    def show_warnings(self, warnings: Sequence[Doubt]) -> None:
        if list(warnings) != self.warnings:
            self.warnings = list(warnings)
            sign = f'<td width="16" style="color: {theme.ORANGE.name()}">⚠</td>'
            rows = "".join(
                f'<tr>{sign}<td style="padding-bottom: 3px">{html.escape(text)}</td></tr>' for text in warnings
            )
            self.setHtml(f'<table cellspacing="0">{rows}</table>')
