"""The notices and licences of others' work, in full."""

from __future__ import annotations

import sys
import tarfile
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QDialog, QListWidget, QPlainTextEdit, QWidget

from resources import resource
from ui.widgets.controls import STRETCH, button, column, row

_OVERVIEW = "README.txt"


def notices() -> dict[str, bytes]:
    """Return each notice by its name, with the overview first.

    An installer adds the notices of the Python packages that it brings.
    """
    if getattr(sys, "frozen", False):
        folder = Path(sys.executable).resolve().with_name("licences")
        files = sorted(file for file in folder.rglob("*") if file.is_file())
        return {_OVERVIEW: b""} | {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}
    with tarfile.open(resource("notices.tar.xz")) as archive:
        texts = {member.name: stream.read() for member in archive if (stream := archive.extractfile(member))}
    return {_OVERVIEW: resource("notices.txt").read_bytes(), **dict(sorted(texts.items()))}


class NoticesDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Notices and licences")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        texts = notices()
        self.names, self.text = QListWidget(), QPlainTextEdit(readOnly=True)
        self.names.setAccessibleName("Notices")
        self.text.setAccessibleName("Text of the notice")
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.names.addItems(list(texts))
        self.names.currentTextChanged.connect(lambda name: self.text.setPlainText(texts[name].decode(errors="replace")))
        self.names.setCurrentRow(0)
        self.setLayout(
            column(row((self.names, 1), (self.text, 3)), row(STRETCH, button("Close", self.accept)), margin=12)
        )
        self.resize(980, 600)
