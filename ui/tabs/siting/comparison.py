"""The window that shows a search's designs side by side."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QHeaderView, QWidget

from models.rows import Column
from ui.widgets.controls import STRETCH, Table, button, column, label, row
from ui.wording import designs as designs_wording

if TYPE_CHECKING:
    from glidecast.analysis.assessment.design_comparison import DesignComparison
    from glidecast.analysis.siting.designs import Design

_HINT = f"Click a check to read what it found. {designs_wording.CABLE_NOTE}"
_MOST_BUTTONS = 4


class ComparisonDialog(QDialog):
    def __init__(self, parent: QWidget, comparison: DesignComparison, adopt: Callable[[Design], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Compare designs")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._lines, self._adopt = designs_wording.lines(comparison), adopt
        headings, *rows = designs_wording.table(comparison)
        self.table = Table("Designs side by side", [Column(heading) for heading in headings])
        self.table.set_rows(rows)
        header = self.table.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        designs = [compared.design for compared in comparison.designs]
        if len(designs) <= _MOST_BUTTONS:
            for index in range(1, len(headings)):
                header.setSectionResizeMode(index, QHeaderView.ResizeMode.Stretch)
        self.table.chosen.connect(self._explain)
        self.findings = label(_HINT, wrap=True)
        self.findings.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.findings.setMinimumHeight(4 * self.fontMetrics().height())
        self.adopt_buttons = [
            button(f"Adopt {design.name}", partial(self._take, design)) for design in designs[:_MOST_BUTTONS]
        ]
        buttons = row(*self.adopt_buttons, STRETCH, button("Close", self.reject))
        self.setLayout(column((self.table, 1), self.findings, buttons, margin=12, spacing=8))
        rows_px = (len(rows) + 2) * self.table.verticalHeader().defaultSectionSize()
        self.resize(720, min(rows_px + 140, 700))

    def _explain(self, index: int) -> None:
        self.findings.setText("\n".join(self._lines[index].details) or _HINT)

    def _take(self, design: Design) -> None:
        self._adopt(design)
        self.accept()
