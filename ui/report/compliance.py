"""The report's sections on the verdict: the compliance table, the warnings, and the availability."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from glidecast.analysis.assessment.checks.catalogue import CHECKS
from glidecast.analysis.assessment.outcome import Check, CheckOutcome
from glidecast.analysis.assessment.result import Assessment
from glidecast.gbas.digits import long_term_text
from glidecast.runtime.warning_codes import Severity
from glidecast.study.schema import Study
from ui import wording
from ui.plots.spread import SpreadChart
from ui.report import figures
from ui.report.blocks import Block, Figure, Grid, Style, Text
from ui.report.chapter import OtherAvailability
from ui.report.contents import ReportContents
from ui.report.settings import unchecked_values
from ui.wording import checks
from ui.wording import verdict as words
from ui.wording.requirements import NO_MARGIN, demand, judged_part, margin

COLUMNS = ("Check", "Requirement", "Source", "Finding, and any waiver", "Margin", "Outcome")
_WARNING_LOOKS: dict[Severity, tuple[str, Style]] = {
    Severity.VOID: ("✖ This makes a result invalid. ", "reason"),
    Severity.CAUTION: ("", "warning"),
    Severity.NOTE: ("Note: ", "note"),
}


def compliance(contents: ReportContents, result: Assessment) -> Iterator[Block]:
    yield Text("Compliance", "heading")
    yield Text(
        "The outcome follows from these checks alone. A check is marginal if it passes by less than the method or the "
        "data can resolve, and invalid if the method does not apply. A subject that was not checked or not assessed "
        "has not passed. A margin is the distance from the limit, and is negative for a shortfall; points are "
        "percentage points. A dagger (†) marks a value that is listed under “Values that have not been checked”."
    )
    yield compliance_table(contents.study, result.checks)
    if contents.remedies:
        yield Text("Remedies", "subheading")
        yield Text(words.remedies_outcome(result, contents.remedies))
        yield Grid(
            [words.REMEDY_COLUMNS, *map(words.remedy_row, contents.remedies)],
            caption="Changes that were tried, none of which is part of the design",
        )
    yield from unchecked_values(contents)


def compliance_table(study: Study, found: Sequence[Check]) -> Grid:
    """Return a table with a row for each check on each approach, and for each check that the verdict does not list."""
    rows: list[Sequence[str]] = [COLUMNS]
    failed, names = [], [approach.name for approach in study.approaches]
    for declared in CHECKS:
        asked = demand(declared.id, study)
        own = [check for check in found if check.id == declared.id]
        own.sort(key=lambda check: names.index(check.approach) if check.approach else -1)
        if not own:
            rows.append(
                (declared.title, asked.requirement, asked.source, asked.if_unlisted, NO_MARGIN, asked.unlisted_outcome)
            )
        for check in own:
            failed += [len(rows)] if check.outcome in (CheckOutcome.FAIL, CheckOutcome.INVALID) else []
            title = f"{check.title}, {check.approach}" if check.approach else check.title
            basis = (asked.requirement, asked.source) if check is own[0] else ("As above.", "As above.")
            rows.append((title, *basis, _finding(check), margin(check, study), _outcome(check)))
    return Grid(rows, failed=failed, caption="Compliance with each requirement", shares=(84, 140, 98, 226, 62, 70))


def _finding(check: Check) -> str:
    finding = f"Its figures are invalid. {check.cause}" if check.cause else check.finding
    if check.waiver:
        return f"{finding}\nReason for the waiver: {check.waiver}"
    is_open = check.next_step and not check.cause and not check.outcome.is_settled
    return f"{finding}\nNext step: {check.next_step}" if is_open else finding


def _outcome(check: Check) -> str:
    sign = "" if check.outcome == CheckOutcome.PASS else f"{checks.SIGNS[check.outcome]}\u00a0"
    found = f" (found: {checks.OUTCOMES[check.found].lower()})" if check.waiver else ""
    return sign + checks.OUTCOMES[check.outcome] + found


def warnings(contents: ReportContents) -> Iterator[Block]:
    yield Text("Warnings", "heading")
    for warning in contents.other_warnings:
        prefix, style = _WARNING_LOOKS[warning.severity]
        yield Text(prefix + warning, style)
    if not contents.other_warnings:
        yield Text("There are no warnings besides the checks above." if contents.verdict else "There are no warnings.")


def availability(contents: ReportContents, result: Assessment) -> Iterator[Block]:
    yield Text("Availability and continuity", "heading")
    yield Text("Each approach", "subheading")
    rows = [(*words.approach_row(approach, result), words.losses(approach, result)) for approach in result.approaches]
    yield Grid(
        [(*map(wording.unbroken, words.APPROACH_COLUMNS), "Causes of the time lost"), *rows],
        failed=[number for number, approach in enumerate(result.approaches, 1) if not approach.meets],
        caption="The figures of each approach, with the worst first",
    )
    yield Text(
        "The outcome of an approach counts all its checks, and those of the airport. The longest outage is found with "
        f"every satellite working. The figures assume {words.assumptions(result.assumptions)}.",
        "note",
    )
    yield Text("How the availabilities in this report differ", "subheading")
    yield Text(
        "An availability depends on which satellites are assumed, on whether they may fail, and on how much of the "
        "approach is judged. The first figure below is the one that is compared with the requirement."
    )
    kinds = [*_of_the_verdict(contents.study, result)]
    kinds += [kind for chapter in contents.chapters for kind in chapter.availabilities()]
    if not result.figures_are_valid:
        kinds = [kind._replace(figure=words.INVALID) if kind.needs_valid_verdict else kind for kind in kinds]
    yield Grid(
        [("Figure", "Lowest value", "What it means"), *(kind[:3] for kind in kinds)],
        caption="Every kind of availability in this report",
        shares=(2, 1, 5),
    )
    if almanacs := [figure for figure in result.constellations if figure.role == "almanac"]:
        yield Text("Other almanacs", "subheading")
        yield Grid(
            [words.CONSTELLATION_COLUMNS, *(words.constellation_row(figure, result) for figure in almanacs)],
            caption="The long-term availability of the worst approach with each further almanac",
        )
    if spread := words.spread(result):
        chart = SpreadChart()
        chart.show_result(result)
        yield Figure([figures.sized(chart, 200)], spread)


def _of_the_verdict(study: Study, result: Assessment) -> Iterator[OtherAvailability]:
    for figure in result.constellations:
        title, shown, _, outages, description = words.constellation_row(figure, result)
        satellites = f"{description} and {'no' if figure.outages == 'none' else outages} random outages"
        if figure.role == "own":
            meaning = (
                f"The share of flights that have the service all along their {judged_part(study)}, with {satellites}. "
                "This long-term figure decides the outcome."
            )
            yield OtherAvailability(title, shown, meaning)
        elif figure.role != "almanac":
            yield OtherAvailability(title, shown, f"The same, but with {satellites}.", needs_valid_verdict=False)
    if fallback := result.fallback:
        shown = (
            long_term_text(fallback.long_term_availability, result.requirement.availability)
            if fallback.is_valid
            else words.INVALID
        )
        yield OtherAvailability(
            f"With GAST {fallback.service}", shown, words.fallback(result), needs_valid_verdict=False
        )
