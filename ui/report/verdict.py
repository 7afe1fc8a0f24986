"""The report's first page: the verdict on the airport."""

from __future__ import annotations

from collections.abc import Iterator

from glidecast.analysis.assessment.result import Assessment
from glidecast.runtime.doubts import merged
from glidecast.runtime.warning_codes import Severity
from glidecast.study.conditions import NO_TERRAIN
from services.report import Findings
from ui.report.blocks import Block, Grid, Style, Text
from ui.report.results import best_site
from ui.tabs.forecast import forecast_outcome
from ui.wording import coverage as coverage_wording
from ui.wording import raim as raim_wording
from ui.wording import siting as siting_wording
from ui.wording import verdict as words

_STYLES: dict[str, Style] = {"meets": "pass", "fails": "failure", "unknown": "failure"}
_SIGNS = {"meets": "✔", "fails": "✖", "unknown": "?"}
_WARNING_LOOKS: dict[Severity, tuple[str, Style]] = {
    Severity.VOID: ("✖ Voids the result: ", "reason"),
    Severity.CAUTION: ("", "warning"),
    Severity.NOTE: ("Note: ", "note"),
}


def verdict(findings: Findings) -> Iterator[Block]:
    yield Text("Verdict", "heading")
    if findings.airport:
        yield from _airport(findings.airport)
    for line in _other_verdicts(findings):
        yield Text(line, "body" if findings.airport else "verdict")
    yield Text("Warnings", "subheading")
    warnings = merged(findings.warnings if findings.study.terrain.files else [NO_TERRAIN, *findings.warnings])
    for warning in warnings:
        prefix, style = _WARNING_LOOKS[warning.severity]
        yield Text(prefix + warning, style)
    if not warnings:
        yield Text("There are none.")


def _airport(result: Assessment) -> Iterator[Block]:
    outcome = words.outcome(result)
    yield Text(f"{_SIGNS[outcome]} {words.headline(result)}. {words.worst_line(result)}.", _STYLES[outcome])
    yield from (Text(f"✖ {reason}", "reason") for reason in result.reasons)
    rows = [(*words.approach_row(one, result), words.losses(one)) for one in result.approaches]
    failed = [
        number for number, one in enumerate(result.approaches, 1) if words.approach_outcome(one, result) != "meets"
    ]
    yield Grid([(*words.APPROACH_COLUMNS, "Lost to"), *rows], failed=failed)
    yield Text(
        "Availability is long-term and of the whole approach, with random satellite outages; the longest outage is "
        f"with none. Assumed: {words.assumptions(result.assumptions)}.",
        "note",
    )
    if result.remedies:
        yield Text(f"Remedies. {words.remedies_outcome(result)}")
        yield Grid([words.REMEDY_COLUMNS, *(words.remedy_row(one, result) for one in result.remedies)])


def _other_verdicts(findings: Findings) -> Iterator[str]:
    if findings.coverage:
        yield f"{coverage_wording.headline(findings.coverage)}."
    if siting := findings.siting:
        yield f"Siting: {siting_wording.outcome(siting)} {best_site(siting)}"
    if findings.forecast:
        yield f"Forecast: {forecast_outcome(findings.forecast)}"
    if raim := findings.raim:
        model = raim.equipment.model
        yield (
            f"With no ground station: {model.name} for {model.operation.name} {raim_wording.place(raim)} is "
            f"available {raim_wording.availability(raim)}."
        )
