"""The verdict's checks, arranged for reading: one subject for each check, however many approaches it is made on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from glidecast.analysis.assessment.outcome import Check, CheckOutcome, Lead
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code

COLUMNS = ("Check", "Outcome", "Finding")
OUTCOMES = {
    CheckOutcome.FAIL: "Fails",
    CheckOutcome.INVALID: "Invalid",
    CheckOutcome.NOT_CHECKED: "Not checked",
    CheckOutcome.MARGINAL: "Marginal",
    CheckOutcome.WAIVED: "Waived",
    CheckOutcome.PASS: "Passed",
}
SIGNS = dict(zip(OUTCOMES, "✖?○△§•", strict=True))
# These warnings say in other words what the check with this id says.
_SAID_BY = {
    Code.NO_TERRAIN: "terrain", Code.NO_THREAT: "ionosphere", Code.THREAT_NOT_APPLIED: "ionosphere",
    Code.SURVEY_ELSEWHERE: "survey", Code.PATH_UNDER_TERRAIN: "path", Code.UNDER_SERVICE_MINIMUM: "decision_height",
}  # fmt: skip


class Subject(NamedTuple):
    """One row of the list of checks."""

    key: str  # The checks' id, or the sentence of a warning that makes the figures invalid.
    title: str
    checks: tuple[Check, ...]  # The one that needs attention most comes first.
    made_invalid: tuple[Check, ...] = ()  # The checks that are invalid only because of this subject.
    is_warning: bool = False

    @property
    def outcome(self) -> CheckOutcome:
        return self.checks[0].outcome

    @property
    def unsettled(self) -> list[Check]:
        return [check for check in self.checks if not check.outcome.is_settled]

    @property
    def findings(self) -> list[str]:
        """Return what was found, each sentence once. Approaches that pass are left out where another does not."""
        if self.is_warning:
            return [self.key, self._consequence]
        shown = [check for check in self.checks if check.outcome != CheckOutcome.PASS] or self.checks
        lines = []
        for outcome, waiver in dict.fromkeys((check.outcome, check.waiver) for check in shown):
            alike = [check for check in shown if (check.outcome, check.waiver) == (outcome, waiver)]
            prefix = "" if outcome == self.outcome else f"{OUTCOMES[outcome]}: "
            lines += [prefix + sentence for sentence in _each_once(alike)]
            lines += [f"Reason for the waiver: {waiver}"] if waiver else []
        return lines + ([self._consequence] if self.made_invalid else [])

    @property
    def next_steps(self) -> list[str]:
        steps = () if self.is_warning else (check.next_step for check in self.unsettled)
        return list(dict.fromkeys(filter(None, steps)))

    @property
    def _consequence(self) -> str:
        titles = listed(check.title.lower() for check in self.made_invalid)
        return f"This makes the figures for {titles} invalid."


def subjects(checks: Sequence[Check]) -> list[Subject]:
    """Return the subjects in the order of the checks, which has those that need attention first."""
    grouped: dict[str, list[Check]] = {}
    caused: dict[str, list[Check]] = {}
    ids = {check.sentence: check.id for check in checks}
    for check in checks:
        if check.cause and check.outcome == CheckOutcome.INVALID:
            key = ids.get(check.cause, check.cause)
            caused.setdefault(key, []).append(check)
            grouped.setdefault(key, [])
        else:
            grouped.setdefault(check.id, []).append(check)
    return [
        Subject(key, own[0].title, tuple(own), tuple(caused.get(key, ())))
        if own
        else Subject(key, "Inputs", tuple(caused[key]), tuple(caused[key]), is_warning=True)
        for key, own in grouped.items()
    ]


def subject_row(subject: Subject) -> tuple[str, str, str]:
    outcome = f"{SIGNS[subject.outcome]} {OUTCOMES[subject.outcome]}"
    return subject.title, outcome, "\n".join([*subject.findings, *subject.next_steps])


def other_warnings(warnings: Iterable[Doubt], checks: Sequence[Check]) -> list[Doubt]:
    """Return the warnings that no check repeats."""
    findings = [check for check in checks if check.found != CheckOutcome.PASS]
    return [warning for warning in warnings if not any(_repeats(check, warning) for check in findings)]


def listed(words: Iterable[str]) -> str:
    """Return the words, each once, as in "a, b and c"."""
    *first, last = dict.fromkeys(words)
    return f"{', '.join(first)} and {last}" if first else last


def _repeats(check: Check, warning: Doubt) -> bool:
    if warning.code == Code.FIRST_GUESS:
        return (check.id, check.found) == ("siting", CheckOutcome.MARGINAL)
    if warning.code == Code.TERRAIN_EDGE:
        return (check.id, check.found, check.lead) == ("terrain", CheckOutcome.MARGINAL, Lead.TERRAIN)
    return _SAID_BY.get(warning.code) == check.id or warning in check.sentence or warning == check.cause


def _each_once(checks: Sequence[Check]) -> list[str]:
    """Return the findings, with those that differ only in their approach's name made into one sentence.

    A waived check's finding is not given where its figure is invalid.
    """
    alike: dict[tuple[str, ...], list[str]] = {}
    for check in checks:
        finding = f"Its figures are invalid. {check.cause}" if check.cause else check.finding
        alike.setdefault(tuple(finding.split(f"approach {check.approach} ")), []).append(str(check.approach))
    return [
        (f"each of the approaches {listed(names)} " if names[1:] else f"approach {names[0]} ").join(parts)
        for parts, names in alike.items()
    ]
