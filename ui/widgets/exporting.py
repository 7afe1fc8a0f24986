"""Asking for file names, and writing pictures."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QBuffer, QPoint, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QFileDialog, QGraphicsView, QMenu, QMessageBox, QWidget

from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import replacing
from ui import theme

# Of the window: where its file dialogs start.
FOLDER_PROPERTY = "folder"
_PNG_SCALE = 2


def ask_save_path(parent: QWidget, title: str, name: str, filters: str) -> Path | None:
    """Ask for a file name and return it, or None if the user cancels.

    `filters` is like "PNG (*.png);;SVG (*.svg)". A name with none of their endings gets the chosen ending.
    """
    endings = re.findall(r"\*(\.\w+)", filters)
    suggestion = name if Path(name).is_absolute() else re.sub(r"[^\w.-]+", "-", name).strip("-").lower() + endings[0]
    folder = Path(parent.window().property(FOLDER_PROPERTY) or "")
    chosen, chosen_filter = QFileDialog.getSaveFileName(parent, title, str(folder / suggestion), filters)
    if not chosen:
        return None
    if Path(chosen).suffix.lower() in endings:
        return Path(chosen)
    path = Path(chosen + (re.findall(r"\*(\.\w+)", chosen_filter) or endings)[0])
    # The dialog asked about the name as typed, which is another file.
    return ask_save_path(parent, title, str(path), filters) if path.exists() and str(path) != name else path


def ask_and_write(parent: QWidget, title: str, name: str, filters: str, write: Callable[[Path], object]) -> None:
    """Ask for a file name and write a small file at once. A failure is shown as a message."""
    if path := ask_save_path(parent, title, name, filters):
        try:
            write(path)
        except InputError as error:
            box = QMessageBox(QMessageBox.Icon.Warning, title, str(error), parent=parent)
            box.setTextFormat(Qt.TextFormat.PlainText)
            box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            box.open()


def export_picture(widget: QWidget) -> None:
    """Ask for a file name and write the widget as a picture. The widget's accessible name suggests the file's."""
    filters = "PNG image (*.png);;SVG drawing (*.svg)"
    ask_and_write(widget, "Export picture", widget.accessibleName(), filters, lambda path: write_picture(widget, path))


def picture_menu(widget: QWidget) -> QMenu:
    menu = QMenu(widget)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    menu.addAction("Export as PNG or SVG…", lambda: export_picture(widget))
    return menu


def write_picture(widget: QWidget, path: Path) -> None:
    content = picture_svg(widget) if path.suffix.lower() == ".svg" else picture_png(widget)
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def picture_png(widget: QWidget) -> bytes:
    image = QImage(QSize(widget.size() * _PNG_SCALE), QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_PNG_SCALE)
    with QPainter(image) as painter:
        paint_picture(widget, painter)
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def picture_svg(widget: QWidget) -> bytes:
    buffer, generator = QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    generator.setOutputDevice(buffer)
    generator.setSize(widget.size())
    generator.setViewBox(widget.rect())
    generator.setResolution(widget.logicalDpiX())
    generator.setTitle(widget.accessibleName())
    generator.setDescription("Made with Glidecast")
    with QPainter(generator) as painter:
        paint_picture(widget, painter)
    return bytes(buffer.data().data())


def paint_picture(widget: QWidget, painter: QPainter) -> None:
    painter.fillRect(widget.rect(), theme.paper())
    if isinstance(widget, QGraphicsView):
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        QGraphicsView.render(widget, painter, QRectF(widget.rect()), widget.viewport().rect())
    elif paint := getattr(widget, "paint", None):
        paint(painter)
    else:
        widget.render(painter, QPoint())
