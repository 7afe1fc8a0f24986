"""A heading that opens to show its detail, and a button that looks like a link."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QEvent, QRect, QSize, Qt
from PySide6.QtGui import QIcon, QKeyEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QAbstractButton, QSizePolicy, QWidget

from ui import theme
from ui.widgets.controls import column, row

_ICON_PX, _INDENT_PX = 16, 20


class _FlatButton(QAbstractButton):
    """Its text is always plain, and Enter presses it as Space does."""

    ink = QPalette.ColorRole.WindowText

    def __init__(self, words: str) -> None:
        super().__init__()
        self.words = words
        self.setAccessibleName(words)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        return QSize(self._indent_px() + metrics.horizontalAdvance(self._shown()) + 4, metrics.height() + 5)

    def minimumSizeHint(self) -> QSize:
        return QSize(40, self.sizeHint().height())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.underMouse() or self.hasFocus():
                painter.fillRect(self.rect(), theme.faded(theme.BLUE, 0.15))
            painter.setPen(self.palette().color(self.ink))
            if self.hasFocus():
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            self.icon().paint(painter, QRect(1, (self.height() - _ICON_PX) // 2, _ICON_PX, _ICON_PX))
            room = self.rect().adjusted(self._indent_px(), 0, 0, 0)
            text = self.fontMetrics().elidedText(self._shown(), Qt.TextElideMode.ElideRight, room.width())
            painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, text)

    def _indent_px(self) -> int:
        return 0 if self.icon().isNull() else _INDENT_PX

    def _shown(self) -> str:
        return self.words


class Link(_FlatButton):
    ink = QPalette.ColorRole.Link

    def __init__(self, words: str, action: Callable[[], object]) -> None:
        super().__init__(words)
        font = theme.font(0.92)
        font.setUnderline(True)
        self.setFont(font)
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        self.clicked.connect(lambda: action())

    def set_words(self, words: str) -> None:
        self.words = words
        self.setAccessibleName(words)
        self.updateGeometry()
        self.update()


class _Header(_FlatButton):
    def _shown(self) -> str:
        return f"{self.words} {'▾' if self.isChecked() else '▸'}"


class Fold(QWidget):
    """A heading, a link beside it, and detail under them. Where the link does not fit, it takes a line of its own."""

    def __init__(self, title: str, detail: QWidget, icon: QIcon, link: Link | None = None) -> None:
        super().__init__()
        self.header, self._detail, self._link = _Header(title), detail, link
        self.header.setIcon(icon)
        self.header.setCheckable(True)
        self.header.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        detail.setContentsMargins(_INDENT_PX, 0, 0, 3)
        self._beside, self._under = row((self.header, 1), spacing=2), row()
        self._under.setContentsMargins(_INDENT_PX, 0, 0, 0)
        self.setLayout(column(self._beside, self._under, detail, spacing=0))
        if link:
            self._beside.addWidget(link)
        detail.hide()
        self.header.toggled.connect(detail.setVisible)

    @property
    def is_open(self) -> bool:
        return self.header.isChecked()

    def set_open(self, is_open: bool) -> None:
        self.header.setChecked(is_open)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and self._link:
            fits = self.header.sizeHint().width() + self._link.sizeHint().width() + 2 <= self.width()
            old, new = (self._under, self._beside) if fits else (self._beside, self._under)
            if new.indexOf(self._link) < 0:
                old.removeWidget(self._link)
                new.addWidget(self._link, 0, Qt.AlignmentFlag.AlignLeft)
        return super().event(event)
