"""The list of checks in the Verdict panel. Each row leads to where its check can be settled."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QGridLayout, QVBoxLayout, QWidget

from glidecast.analysis.assessment.outcome import Check, CheckOutcome
from glidecast.study.changes.waiving import without_waivers
from glidecast.study.settings_text import with_settings
from ui import wording
from ui.dialogs.waiver import WaiverDialog
from ui.widgets.controls import column, holder, label
from ui.widgets.folds import Fold, Link
from ui.widgets.signs import sign_icon
from ui.wording.checks import OUTCOMES, Subject, subjects
from ui.wording.messages import in_window_words
from ui.workbench import Workbench

Way = tuple[str, Callable[[], object]]  # The text of a button, and what it does.
WaysOf = Callable[[Check], list[Way]]

PASSED = "passed"  # The key of the row that holds every check that passes.


class CheckRow(Fold):
    """Closed, it is the check's title and its next step. Open, it adds the finding and the other ways on."""

    def __init__(self, title: str, outcome: CheckOutcome, lines: Sequence[str], ways: Sequence[Way]) -> None:
        self.links = {text: Link(text, action) for text, action in ways}
        self.words = label(wording.unbroken(in_window_words("\n".join(lines))), wrap=True, scale=0.92)
        first, *others = self.links.values() or [None]
        grid = QGridLayout()
        grid.setSpacing(0)
        for number, link in enumerate(filter(None, others)):
            grid.addWidget(link, number // 2, number % 2, Qt.AlignmentFlag.AlignLeft)
        super().__init__(title, holder(column(self.words, grid, spacing=1)), sign_icon(outcome), first)
        self.header.setAccessibleName(f"{title}: {OUTCOMES[outcome]}")
        for text, link in self.links.items():
            link.setAccessibleName(f"{title}: {text}")


class CheckList(QWidget):
    def __init__(self, bench: Workbench, ways_of: WaysOf) -> None:
        super().__init__()
        self._bench, self._ways_of = bench, ways_of
        self.rows: dict[str, CheckRow] = {}  # By the subject's key.
        self._checks: tuple[Check, ...] = ()
        self._chosen: dict[tuple[str, CheckOutcome], bool] = {}  # The rows that the user has opened or closed.
        self._lines: QVBoxLayout = column(spacing=0)
        self.setLayout(self._lines)
        bench.document.replaced.connect(self._chosen.clear)

    def show_checks(self, checks: tuple[Check, ...]) -> None:
        if checks == self._checks:
            return
        self._checks, focused = checks, QApplication.focusWidget()
        focused_key = next((key for key, row in self.rows.items() if focused and row.isAncestorOf(focused)), None)
        self._clear()
        for outcome, grouped in groupby(subjects(checks), lambda subject: subject.outcome):
            alike = list(grouped)
            self._lines.addWidget(label(OUTCOMES[outcome], faint=True, bold=True, scale=0.85))
            if outcome == CheckOutcome.PASS:
                title = wording.counted(len(alike), "check")
                lines = [f"{subject.title}: {subject.findings[0]}" for subject in alike]
                self._add(PASSED, outcome, CheckRow(title, outcome, lines, []), is_open=False)
                continue
            for subject in alike:
                row = CheckRow(subject.title, outcome, [*subject.findings, *subject.next_steps], self._ways(subject))
                is_waived = any(check.waiver for check in subject.checks)
                self._add(subject.key, outcome, row, is_open=not self.rows or is_waived)
        if focused_key is not None and self.rows:
            self.rows.get(focused_key, next(iter(self.rows.values()))).header.setFocus()

    def buttons(self) -> list[QWidget]:
        """Return every button, in the order in which the Tab key should reach them."""
        return [widget for row in self.rows.values() for widget in (row.header, *row.links.values())]

    def _clear(self) -> None:
        self.rows = {}
        while item := self._lines.takeAt(0):
            if old := item.widget():
                old.hide()
                old.deleteLater()

    def _add(self, key: str, outcome: CheckOutcome, row: CheckRow, is_open: bool) -> None:
        row.set_open(self._chosen.get((key, outcome), is_open))
        row.header.clicked.connect(partial(self._remember, key, outcome))
        self.rows[key] = row
        self._lines.addWidget(row)
        row.show()

    def _remember(self, key: str, outcome: CheckOutcome, *_: object) -> None:
        self._chosen[key, outcome] = self.rows[key].is_open

    def _ways(self, subject: Subject) -> list[Way]:
        """Return what can be done about a subject, with the likeliest first."""
        ways: list[Way] = []
        if subject.unsettled:
            check = subject.unsettled[0]
            if check.offer:
                ways.append((check.offer.title, partial(self._take_offer, subject.key, check.offer.title)))
            ways += self._ways_of(check)
            if not subject.is_warning:
                waive: Way = ("Waive…", lambda: WaiverDialog(self.window(), self._bench.document, subject).open())
                ways.append(waive)
        if waived := [check.approach for check in subject.checks if check.waiver]:
            withdraw = partial(without_waivers, check=subject.key, approaches=[None, *waived])
            ways.append(("Withdraw waiver", partial(self._bench.document.edit, "Withdraw waiver", withdraw)))
        return ways

    def _take_offer(self, check_id: str, title: str) -> None:
        """Apply an offered change on every approach that has it, unless the study has changed since the offer."""
        if (result := self._bench.airport.current) is None:
            self._bench.notify("The verdict is being updated. Try again when it is current.")
            return
        offers = [check.offer for check in result.checks if check.id == check_id and check.offer and not check.waiver]
        settings = {key: value for offer in offers if offer.title == title for key, value in offer.set.items()}
        self._bench.document.edit(title, lambda study: with_settings(study, settings))
