"""Small widgets that the panels and tabs share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QObject, QRect, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QBoxLayout,
    QButtonGroup,
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QLineEdit,
    QMenu,
    QProgressBar,
    QPushButton,
    QTableView,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from models.rows import Column, RowsModel, tool_tip
from ui import theme
from ui.widgets.exporting import ask_and_write

CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
STRETCH = None
_MAX_NAME_CHARACTERS = 18


def label(text: str = "", *, wrap: bool = False, faint: bool = False, scale: float = 1.0, bold: bool = False) -> QLabel:
    """Return a label that always shows plain text, whatever users' names hold."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(wrap)
    if wrap:
        widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        widget.setMinimumWidth(1)
    if faint:
        widget.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    if bold or scale != 1:
        widget.setFont(theme.font(scale, bold))
    return widget


def button(text: str, action: Callable[[], object], icon: str = "", tip: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setAutoDefault(False)
    if icon:
        widget.setIcon(theme.icon(icon))
    widget.setToolTip(tool_tip(tip))
    widget.clicked.connect(lambda: action())
    return widget


def icon_button(icon: str, tip: str, action: Callable[[], object]) -> QToolButton:
    widget = QToolButton()
    widget.setIcon(theme.icon(icon))
    widget.setToolTip(tool_tip(tip))
    widget.setAccessibleName(tip)
    widget.setAutoRaise(True)
    widget.clicked.connect(lambda: action())
    return widget


def small_button(text: str, tip: str, action: Callable[[], object]) -> QToolButton:
    """Return a button that is low enough to stand in a row of a table."""
    widget = QToolButton()
    widget.setText(text)
    widget.setToolTip(tool_tip(tip))
    widget.clicked.connect(lambda: action())
    return widget


def progress_bar() -> QProgressBar:
    """Return a small progress bar that runs from 0 to 1000."""
    bar = QProgressBar(textVisible=False, maximum=1000)
    bar.setMaximumSize(120, 10)
    return bar


Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None


def row(*parts: Part, margin: int = 0, spacing: int = 6) -> QHBoxLayout:
    """Return a layout with the parts side by side. A part may come with its stretch, and STRETCH is empty room."""
    layout = QHBoxLayout()
    _fill(layout, parts, margin, spacing)
    return layout


def column(*parts: Part, margin: int = 0, spacing: int = 6) -> QVBoxLayout:
    layout = QVBoxLayout()
    _fill(layout, parts, margin, spacing)
    return layout


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def _fill(layout: QBoxLayout, parts: Sequence[Part], margin: int, spacing: int) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    before: object = None
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        # For a screen reader, a control is named by the label at its left.
        is_field = isinstance(item, QComboBox | QLineEdit | QAbstractSpinBox | QAbstractSlider)
        if is_field and isinstance(item, QWidget) and isinstance(before, QLabel) and not item.accessibleName():
            item.setAccessibleName(before.text().strip() if isinstance(layout, QHBoxLayout) else "")
        before = item
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QWidget):
            layout.addWidget(item, stretch)
        else:
            layout.addLayout(item, stretch)


class _SwitchButton(QToolButton):
    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.isChecked():
            super().paintEvent(event)
            return
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(self.palette().highlight())
            painter.drawRoundedRect(self.rect(), 3, 3)
            painter.setPen(self.palette().highlightedText().color())
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self.text())
            if self.hasFocus():
                painter.drawLine(6, self.height() - 4, self.width() - 6, self.height() - 4)


class Switch(QWidget):
    """A few choices side by side, one of them pressed."""

    chosen = Signal(int)

    def __init__(self, options: Sequence[str], tips: Sequence[str] = ()) -> None:
        super().__init__()
        self._group = QButtonGroup(self)
        self.buttons = [_SwitchButton() for _ in options]
        for index, (widget, text) in enumerate(zip(self.buttons, options, strict=True)):
            widget.setText(text)
            widget.setCheckable(True)
            widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            widget.setMinimumWidth(30)
            widget.setToolTip(tool_tip(tips[index]) if tips else "")
            self._group.addButton(widget, index)
        self.setLayout(row(*self.buttons, spacing=1))
        self.set_index(0)
        self._group.idClicked.connect(self.chosen)

    def index(self) -> int:
        return self._group.checkedId()

    def set_index(self, index: int) -> None:
        self.buttons[index].setChecked(True)


class Veil(QWidget):
    """A cover over a widget, which dims what is out of date or says why there is nothing to see."""

    def __init__(self, over: QWidget) -> None:
        super().__init__(over)
        self.text = ""
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        over.installEventFilter(self)
        self.hide()

    def set_state(self, dimmed: bool = False, text: str = "") -> None:
        """Dim the widget, or uncover it. If there is a text, it hides the widget and takes its clicks."""
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents, not text)
        if text != self.text:
            self.text = text
            self.update()
        if self.isHidden() and (dimmed or text):
            self._cover()
        self.setVisible(dimmed or bool(text))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._cover()
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.faded(self.palette().window().color(), 1.0 if self.text else 0.6))
            painter.setPen(theme.faint_ink())
            width = min(self.width() - 24, 560)
            painter.drawText(QRect((self.width() - width) // 2, 0, width, self.height()), CENTRED, self.text)

    def _cover(self) -> None:
        if parent := self.parentWidget():
            self.setGeometry(parent.rect())
            self.raise_()


def _is_covered(widget: QWidget | None) -> bool:
    """Return whether a veil hides this widget altogether."""
    while widget:
        if any(isinstance(child, Veil) and child.text for child in widget.children()):
            return True
        widget = widget.parentWidget()
    return False


def style_as_rows(table: QTableView, padding_px: int) -> None:
    """Give a table striped rows of one line each, of which one at a time can be chosen."""
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
    table.setAlternatingRowColors(True)
    table.setShowGrid(False)
    table.setTabKeyNavigation(False)  # Tab goes on to the next control.
    table.setWordWrap(False)
    table.verticalHeader().hide()
    table.verticalHeader().setMinimumSectionSize(0)
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + padding_px)


class Table(QTableView):
    """Read-only rows that can be chosen, copied and exported."""

    chosen = Signal(int)

    def __init__(self, name: str, columns: Sequence[Column] = (), empty_text: str = "") -> None:
        super().__init__()
        self.rows = RowsModel(columns)
        self.rows.setParent(self)
        self.empty_text = empty_text
        self.elides_last_column = False  # Rather than scroll; for text that can be read in full elsewhere.
        self.setAccessibleName(name)
        self.setModel(self.rows)
        style_as_rows(self, 6)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        header.setResizeContentsPrecision(20)
        header.setMinimumSectionSize(24)
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        self.clicked.connect(lambda index: self._choose(index.row()))

    def set_rows(self, rows: Sequence[Sequence[Any]], columns: Sequence[Column] | None = None) -> None:
        self.rows.set_rows(rows, columns)
        for index in range(len(self.rows.columns) - 1):  # The last takes the room that is left.
            self.resizeColumnToContents(index)
            if self.rows.columns[index].title == "Approach":  # A long name must not push the figures out of sight.
                most_px = self.fontMetrics().horizontalAdvance("n" * _MAX_NAME_CHARACTERS)
                self.setColumnWidth(index, min(self.columnWidth(index), most_px))
        self._fit_last_column()
        self.viewport().update()

    def _fit_last_column(self) -> None:
        """A stretched column never shrinks below its old width by itself, which would bring a needless scroll bar."""
        header, last = self.horizontalHeader(), len(self.rows.columns) - 1
        if last >= 0 and header.stretchLastSection():
            header.setStretchLastSection(False)
            self.setColumnWidth(last, 80 if self.elides_last_column else self._width_px(last))
            header.setStretchLastSection(True)
        elif last >= 0:
            self.resizeColumnToContents(last)

    def _width_px(self, column: int) -> int:
        return max(self.sizeHintForColumn(column), self.horizontalHeader().sectionSizeHint(column))

    def export(self) -> None:
        ask_and_write(self, "Export table", self.accessibleName(), "CSV (*.csv)", self.rows.write_csv)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
            return
        before = self.currentIndex().row()
        super().keyPressEvent(event)
        if self.currentIndex().row() != before or (before >= 0 and event.key() == Qt.Key.Key_Space):
            self._choose(self.currentIndex().row())

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Copy row", self._copy)
        menu.addAction("Export as CSV…", self.export)
        menu.popup(event.globalPos())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rows.rows:
            with QPainter(self.viewport()) as painter:
                painter.setPen(theme.faint_ink())
                painter.drawText(self.viewport().rect().adjusted(6, 0, -6, 0), CENTRED, self.empty_text)

    def _choose(self, index: int) -> None:
        if not _is_covered(self):  # Rows under a veil belong to a result that is gone.
            self.chosen.emit(index)

    def _copy(self) -> None:
        if (index := self.currentIndex().row()) >= 0:
            QApplication.clipboard().setText(
                "\t".join(self.rows.text(index, at) for at in range(len(self.rows.columns)))
            )


class WrappingTable(Table):
    """A table of sentences, whose rows are as high as their text needs."""

    def __init__(self, name: str, empty_text: str = "") -> None:
        super().__init__(name, empty_text=empty_text)
        self.setWordWrap(True)
        self.setShowGrid(True)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.elides_last_column = True
