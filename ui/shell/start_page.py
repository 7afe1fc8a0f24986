"""What the window shows before a study is open: the few ways to begin."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QCommandLinkButton, QWidget

from models.rows import tool_tip
from ui import theme
from ui.widgets.controls import STRETCH, button, column, holder, label, row

_RECENT = 6
_ABOUT = "Will a satellite-guided precision approach be available at an airport, and where should its station stand?"

Way = tuple[str, str, str, Callable[[], object]]  # Its title, a line about it, its icon, and what it does.


class StartPage(QWidget):
    def __init__(
        self, parent: QWidget, ways: Sequence[Way], recent: Sequence[Path], open_study: Callable[[Path], object]
    ) -> None:
        super().__init__(parent)
        self.setAutoFillBackground(True)
        self.buttons = {}
        for title, about, icon, run in ways:
            self.buttons[title] = way = QCommandLinkButton(title, about)
            way.setIcon(theme.icon(icon, theme.BLUE))
            way.setIconSize(QSize(28, 28))
            way.setAutoDefault(True)
            way.clicked.connect(lambda _=False, run=run: run())
        self.recent = [
            button(path.name.replace("&", "&&"), partial(open_study, path), "file-document-outline")
            for path in recent[:_RECENT]
        ]
        for link, path in zip(self.recent, recent, strict=False):
            link.setToolTip(tool_tip(str(path)))
            link.setFlat(True)
            link.setAutoDefault(True)
            link.setMinimumWidth(1)
            link.setStyleSheet("text-align: left; padding: 5px")
        none = [] if recent else [label("The studies that you save will be listed here.", wrap=True, faint=True)]
        lists = row(
            (column(*self.buttons.values(), STRETCH, spacing=2), 3),
            (column(label("Recent", bold=True), *self.recent, *none, STRETCH, margin=8, spacing=2), 2),
            spacing=24,
        )
        heading = label("Glidecast", scale=2.2, bold=True), label(_ABOUT, wrap=True, scale=1.1)
        drop = label("You can also drag a study, a terrain file or a procedure file onto this window.", faint=True)
        page = holder(column(*heading, lists, drop, spacing=14))
        page.setMaximumWidth(115 * self.fontMetrics().horizontalAdvance("x"))
        self.setLayout(column(STRETCH, row(STRETCH, (page, 100), STRETCH), STRETCH, STRETCH, margin=20))
        self.setFocusProxy(next(iter([*self.recent, *self.buttons.values()])))
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
