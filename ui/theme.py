"""Colours, icons and the light and dark looks. Data colours are Okabe and Ito's, which suit colour-blind eyes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QTableView

# These read on light and on dark backgrounds alike.
BLUE = QColor("#1a86d0")
SKY = QColor("#56b4e9")
GREEN = QColor("#009e73")
YELLOW = QColor("#f0e442")
ORANGE = QColor("#e69f00")
RED = QColor("#dd5a10")
PURPLE = QColor("#cc79a7")
GREY = QColor("#8a8f98")
EARTH = QColor("#9c8468")
SERIES = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY, GREY)

Look = Literal["system", "light", "dark"]

_PAPER_POINTS = 8.3
_for_paper = ContextVar("for_paper", default=False)
_ROLE = QPalette.ColorRole
_PALETTES = {
    _ROLE.Window: ("#f2f3f5", "#2a2d32"),
    _ROLE.WindowText: ("#1c2026", "#e4e6ea"),
    _ROLE.Base: ("#ffffff", "#1d1f23"),
    _ROLE.AlternateBase: ("#f6f7f9", "#24272b"),
    _ROLE.Text: ("#1c2026", "#e4e6ea"),
    _ROLE.PlaceholderText: ("#666e79", "#9aa1ab"),
    _ROLE.ButtonText: ("#1c2026", "#e4e6ea"),
    _ROLE.Highlight: ("#1a73b8", "#2b7cbd"),
    _ROLE.HighlightedText: ("#ffffff", "#ffffff"),
    _ROLE.ToolTipBase: ("#ffffff", "#3a3e45"),
    _ROLE.ToolTipText: ("#1c2026", "#e4e6ea"),
    _ROLE.Link: ("#0b62a4", "#6cb8f0"),
}


def apply_look(look: Look) -> None:
    dark = look == "dark" or (look == "system" and QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark)
    if QApplication.style().name().lower() != "fusion":
        QApplication.setStyle("Fusion")
    palette = QPalette(QColor("#383c43" if dark else "#f2f3f5"))
    for role, colours in _PALETTES.items():
        palette.setColor(role, QColor(colours[dark]))
    for role in (_ROLE.WindowText, _ROLE.Text, _ROLE.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#737982" if dark else "#a2a8b1"))
    QApplication.setPalette(palette)
    # Fusion outlines a check box by darkening the window's colour, which on a dark window leaves nothing to see.
    boxes = QPalette(palette)
    boxes.setColor(_ROLE.Base, QColor("#59606b" if dark else "#ffffff"))
    QApplication.setPalette(boxes, "QCheckBox")  # type: ignore[arg-type]


def scale_text(factor: float) -> None:
    """Scale the text of every widget, including those that have a font of their own."""
    own = {
        widget: widget.font()
        for widget in QApplication.allWidgets()
        if widget.testAttribute(Qt.WidgetAttribute.WA_SetFont)
    }
    QApplication.setFont(font(factor))
    for widget, scaled in own.items():
        scaled.setPointSizeF(scaled.pointSizeF() * factor)
        widget.setFont(scaled)
    for table in (widget for widget in QApplication.allWidgets() if isinstance(widget, QTableView)):
        table.verticalHeader().setDefaultSectionSize(round(table.verticalHeader().defaultSectionSize() * factor))
        for column in range(table.horizontalHeader().count()):
            table.setColumnWidth(column, round(table.columnWidth(column) * factor))


@contextmanager
def on_paper() -> Iterator[None]:
    """Within it, pictures are drawn for a white page, whatever the window's look."""
    token = _for_paper.set(True)
    try:
        yield
    finally:
        _for_paper.reset(token)


def _colour(role: QPalette.ColorRole) -> QColor:
    return QColor(_PALETTES[role][0]) if _for_paper.get() else QGuiApplication.palette().color(role)


def ink() -> QColor:
    return _colour(_ROLE.Text)


def faint_ink() -> QColor:
    return _colour(_ROLE.PlaceholderText)


def paper() -> QColor:
    return _colour(_ROLE.Base)


def faded(colour: QColor, opacity: float) -> QColor:
    colour = QColor(colour)
    colour.setAlphaF(opacity)
    return colour


def font(scale: float = 1.0, bold: bool = False) -> QFont:
    scaled = QFont(QGuiApplication.font())
    scaled.setPointSizeF((_PAPER_POINTS if _for_paper.get() else scaled.pointSizeF()) * scale)
    scaled.setBold(bold)
    return scaled


def icon(name: str, colour: QColor | None = None) -> QIcon:
    """Return a Material Design icon, such as "play". Its default grey suits both the light and the dark look."""
    colours = {"color": colour or QColor("#78828f"), "color_disabled": faded(GREY, 0.35)}
    return QIcon(_icon_font().icon(f"mdi6.{name}", **colours))


@cache
def _icon_font() -> Any:
    """Load only the Material Design font.

    Left to itself, QtAwesome loads twelve fonts, and on Windows it installs them for the user.
    """
    from qtawesome import IconicFont, get_fonts_info

    icons, folder = IconicFont(), Path(get_fonts_info()[0])
    typeface, names = (next(folder.glob(f"materialdesignicons6-*.{ending}")).name for ending in ("ttf", "json"))
    icons.load_font("mdi6", typeface, names, str(folder))
    return icons
