"""The choice of a report's sections."""

from __future__ import annotations

from collections.abc import Callable, Collection

from PySide6.QtWidgets import QCheckBox, QWidget

from ui.dialogs.base import Dialog
from ui.report.sections import SECTIONS
from ui.widgets.controls import label


class ReportDialog(Dialog):
    def __init__(
        self, parent: QWidget, wanted: Collection[str], at_hand: Collection[str], take: Callable[[list[str]], object]
    ) -> None:
        super().__init__(parent, "Export report", "Export…")
        self._take = take
        self.boxes = {
            key: QCheckBox(f"{title} ({'as in its tab' if key in at_hand else 'computed for the report'})")
            for key, title in SECTIONS.items()
        }
        for key, box in self.boxes.items():
            box.setChecked(key in wanted or key in at_hand)
        text = "A report holds the verdict, the map, every approach and point, the assumptions and the checksums. Add:"
        self.lay_out(label(text, wrap=True), *self.boxes.values())

    def apply(self) -> None:
        self._take([key for key, box in self.boxes.items() if box.isChecked()])
