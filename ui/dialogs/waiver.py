"""The dialog that waives a check."""

from __future__ import annotations

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from glidecast.analysis.assessment.outcome import CheckOutcome
from glidecast.runtime.errors import InputError
from glidecast.study.changes.waiving import with_waiver
from models.document import Document
from ui.dialogs.base import Dialog
from ui.widgets.controls import STRETCH, holder, label, row
from ui.wording.checks import Subject
from ui.wording.messages import in_window_words

_MOST_FINDINGS = 6


class WaiverDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document, subject: Subject) -> None:
        super().__init__(parent, f"Waive the check: {subject.title}", "Waive")
        self._document, self._subject = document, subject
        names = [check.approach for check in subject.unsettled if check.approach is not None]
        self.approach = QComboBox()
        for name in names:
            self.approach.addItem(f"Approach {name}", name)
        self.approach.addItem("Every approach, and any that is added later", None)
        self.approach.setCurrentIndex(len(names) if names[1:] else 0)
        self.reason = QLineEdit(maxLength=2000, placeholderText="Who accepted it, and on what evidence")
        scope = holder(row(label("Waive it for"), self.approach, STRETCH))
        findings = list(dict.fromkeys(check.finding for check in subject.unsettled))
        more = [f"This list leaves out {len(findings) - _MOST_FINDINGS} more."] if findings[_MOST_FINDINGS:] else []
        self.lay_out(
            label(in_window_words("\n".join([*findings[:_MOST_FINDINGS], *more])), wrap=True),
            scope,
            row(label("Reason"), (self.reason, 1)),
            label(
                "A waiver accepts this result, but not a worse one that comes later. The finding and your reason stay "
                "in the verdict and in the report.",
                wrap=True,
                faint=True,
            ),
        )
        scope.setVisible(bool(names))
        self.reason.setFocus()

    def apply(self) -> None:
        if not self.reason.text().strip():
            raise InputError("A waiver needs a reason", mend="Say why this result is acceptable")
        approach = self.approach.currentData()
        found = [check.found for check in self._subject.checks if approach in (None, check.approach)]
        worst = min(found, key=list(CheckOutcome).index)
        waived = with_waiver(self._document.study, self._subject.key, approach, self.reason.text(), worst.value)
        self._document.edit("Waive check", lambda _: waived)
