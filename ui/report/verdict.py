"""The report's first page: the verdict on the airport."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from glidecast.analysis.assessment.judging_again import Trial
from glidecast.analysis.assessment.outcome import CheckOutcome, Outcome
from glidecast.analysis.assessment.result import NOT_COUNTED, Assessment
from glidecast.runtime.doubts import merged
from glidecast.runtime.warning_codes import Severity
from glidecast.study.tables.conditions import NO_TERRAIN
from ui import wording
from ui.plots.spread import SpreadChart
from ui.report import figures
from ui.report.blocks import Block, Figure, Grid, Style, Text
from ui.report.contents import ReportContents
from ui.wording import checks
from ui.wording import verdict as words

_LINES_A_ROW = 8
_LOOKS: dict[Outcome, tuple[str, Style]] = {
    Outcome.MEETS: ("✔", "pass"),
    Outcome.PROVISIONAL: ("△", "provisional"),
    Outcome.CANNOT_BE_JUDGED: ("?", "unjudged"),
    Outcome.FAILS: ("✖", "failure"),
}
_WARNING_LOOKS: dict[Severity, tuple[str, Style]] = {
    Severity.VOID: ("✖ This makes a result invalid. ", "reason"),
    Severity.CAUTION: ("", "warning"),
    Severity.NOTE: ("Note: ", "note"),
}


def verdict(contents: ReportContents) -> Iterator[Block]:
    yield Text("Verdict", "heading")
    if contents.verdict:
        yield from _airport(contents.verdict, contents.remedies)
    others = [line for chapter in contents.chapters if (line := chapter.summary())]
    if contents.verdict and others:
        yield Text("Other results", "subheading")
    for line in others:
        yield Text(line, "body" if contents.verdict else "verdict")
    yield Text("Warnings", "subheading")
    warnings = merged(contents.warnings if contents.study.terrain.files else [NO_TERRAIN, *contents.warnings])
    warnings = checks.other_warnings(warnings, contents.verdict.checks if contents.verdict else ())
    for warning in warnings:
        prefix, style = _WARNING_LOOKS[warning.severity]
        yield Text(prefix + warning, style)
    if not warnings:
        yield Text("There are no warnings besides the checks above." if contents.verdict else "There are no warnings.")


def _airport(result: Assessment, remedies: Sequence[Trial]) -> Iterator[Block]:
    sign, style = _LOOKS[result.outcome]
    waived = len({check.id for check in result.checks if check.waiver})
    waivers = f" {wording.counted(waived, 'check is', 'checks are')} waived." if waived else ""
    yield Text(f"{sign} {words.headline(result)}. {words.worst_line(result)}.{waivers}", style)
    yield _checks(result)
    if result.still_to_do:
        yield Text(f"Still to do on site: {' '.join(result.still_to_do)}")
    yield Text(NOT_COUNTED)
    yield from _approaches(result)
    yield from _constellations(result)
    if remedies:
        yield Text("Remedies", "subheading")
        yield Text(words.remedies_outcome(result, remedies))
        yield Grid([words.REMEDY_COLUMNS, *map(words.remedy_row, remedies)])


def _checks(result: Assessment) -> Grid:
    """Return the table of checks.

    A page never breaks within a row, so a check with many findings takes several rows.
    """
    rows: list[Sequence[str]] = [checks.COLUMNS]
    failed = []
    for subject in checks.subjects(result.checks):
        title, outcome, text = checks.subject_row(subject)
        lines = text.split("\n")
        for first in range(0, len(lines), _LINES_A_ROW):
            failed += [len(rows)] if subject.outcome in (CheckOutcome.FAIL, CheckOutcome.INVALID) else []
            rows.append((title, outcome, "\n".join(lines[first : first + _LINES_A_ROW])))
    return Grid(rows, failed=failed)


def _approaches(result: Assessment) -> Iterator[Block]:
    yield Text("Approaches", "subheading")
    rows = [(*words.approach_row(approach, result), words.losses(approach, result)) for approach in result.approaches]
    failed = [number for number, approach in enumerate(result.approaches, 1) if not approach.meets]
    yield Grid([(*map(wording.unbroken, words.APPROACH_COLUMNS), "Causes of the time lost"), *rows], failed=failed)
    yield Text(
        "The availability is the long-term figure for the whole approach, with random satellite outages. The longest "
        "outage is found with every satellite working. "
        f"The figures assume {words.assumptions(result.assumptions)}.",
        "note",
    )
    if fallback := words.fallback(result):
        yield Text(fallback)


def _constellations(result: Assessment) -> Iterator[Block]:
    yield Text("Constellations", "subheading")
    rows = [words.constellation_row(figure, result) for figure in result.constellations]
    yield Grid([words.CONSTELLATION_COLUMNS, *rows])
    yield Text(
        "Each figure is that of the worst approach. Only this study's constellation decides the verdict.", "note"
    )
    if spread := words.spread(result):
        chart = SpreadChart()
        chart.show_result(result)
        yield Figure([figures.sized(chart, 200)], spread)
