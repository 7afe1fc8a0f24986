"""The choice of a report's sections."""

from __future__ import annotations

from collections.abc import Callable, Collection

from PySide6.QtWidgets import QCheckBox, QWidget

from services.analyses import OPTIONAL_IN_REPORT, Analysis
from ui.dialogs.base import Dialog
from ui.widgets.controls import label


class ReportDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        wanted: Collection[Analysis],
        at_hand: Collection[Analysis],
        take: Callable[[list[Analysis]], object],
    ) -> None:
        super().__init__(parent, "Export report", "Export…")
        self._take = take
        self.boxes = {
            analysis: QCheckBox(
                f"{analysis.title} ({'taken from its tab' if analysis in at_hand else 'will be computed'})"
            )
            for analysis in OPTIONAL_IN_REPORT
        }
        for analysis, box in self.boxes.items():
            box.setChecked(analysis in wanted or analysis in at_hand)
        text = (
            "A report always holds the verdict, the map, every approach and point, the assumptions and the "
            "checksums. Choose the sections to add."
        )
        self.lay_out(label(text, wrap=True), *self.boxes.values())

    def apply(self) -> None:
        self._take([analysis for analysis, box in self.boxes.items() if box.isChecked()])
