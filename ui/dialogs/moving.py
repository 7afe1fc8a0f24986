"""The question before a surveyed horizon moves the station, an antenna or a site."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from models import units
from ui.dialogs.base import Dialog
from ui.widgets.controls import STRETCH, button, label, row


class MoveDialog(Dialog):
    def __init__(
        self, parent: QWidget, target: str, distance_m: float, move: Callable[[], object], keep: Callable[[], object]
    ) -> None:
        """`target` names what would move. `keep` gives the horizon to a new candidate site instead."""
        super().__init__(parent, "Use the surveyed horizon", "Move It")
        self._move, self._keep = move, keep
        self.question = label(
            f"The recording was made {units.length(distance_m)} from {target}. A horizon is valid only at the place "
            f"where it was measured. Move {target} there?",
            wrap=True,
        )
        self.keep_button = button("Keep as a Candidate Site Instead", self._keep_instead)
        self.lay_out(self.question, row(self.keep_button, STRETCH))

    def apply(self) -> None:
        self._move()

    def _keep_instead(self) -> None:
        self.reject()
        self._keep()
