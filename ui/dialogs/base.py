"""A dialog that stays open, and says why, until what was entered is accepted."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from glidecast.runtime.errors import InputError
from ui import theme
from ui.widgets.controls import Part, column, label
from ui.wording.messages import for_the_window


class Dialog(QDialog):
    def __init__(self, parent: QWidget, title: str, accept_text: str = "OK") -> None:
        super().__init__(parent)
        self.is_applying = False  # Opening another study closes every dialog, except the one that opens it.
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(460)
        self.problem = label(wrap=True)
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.WindowText, theme.RED)
        self.problem.setPalette(palette)
        self.problem.hide()
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.accept_button = self._buttons.addButton(accept_text, QDialogButtonBox.ButtonRole.AcceptRole)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)

    def lay_out(self, *parts: Part) -> None:
        self.setLayout(column(*parts, self.problem, self._buttons, margin=12, spacing=8))
        # Only once the buttons are in the dialog; before that, Enter would come to mean Cancel.
        self._buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        self.accept_button.setDefault(True)

    def apply(self) -> None:
        """Do what the dialog is for, or raise InputError."""

    def say(self, problem: str) -> None:
        self.problem.setText(problem)
        self.problem.setVisible(bool(problem))

    def accept(self) -> None:
        self.is_applying = True
        try:
            self.apply()
        except InputError as error:
            self.say(for_the_window(error))
        else:
            super().accept()
        finally:
            self.is_applying = False
