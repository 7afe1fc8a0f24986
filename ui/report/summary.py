"""The report's first page: a summary for a manager."""

from __future__ import annotations

import re
from collections.abc import Iterator

from glidecast.analysis.assessment.outcome import Outcome
from glidecast.analysis.assessment.result import HOURS_A_YEAR, NOT_COUNTED, Assessment, ConstellationFigure
from glidecast.study.schema import Study
from ui import wording
from ui.report.blocks import Block, Grid, Style, Text
from ui.report.contents import ReportContents
from ui.report.design import design_statement
from ui.wording import checks
from ui.wording import verdict as words
from ui.wording.requirements import judged_part

_LOOKS: dict[Outcome, tuple[str, Style]] = {
    Outcome.MEETS: ("✔", "pass"),
    Outcome.PROVISIONAL: ("△", "provisional"),
    Outcome.CANNOT_BE_JUDGED: ("?", "unjudged"),
    Outcome.FAILS: ("✖", "failure"),
}
_MAX_NAMED_APPROACHES = 6
_MAX_INVALIDATING_WARNINGS = 3
_MEANINGS = {
    "own": "Only this figure decides the outcome.",
    "flown": "The real GPS, with its satellites out as often as they have been.",
    "minimum": "GPS reduced to its 24 standard slots, with cautious outage rates.",
}


def summary(contents: ReportContents) -> Iterator[Block]:
    yield Text("Summary", "heading")
    if result := contents.verdict:
        yield from _airport(contents, result)
        if lines := [
            line for chapter in contents.chapters if not chapter.is_in_verdict and (line := chapter.summary())
        ]:
            yield Text("Other results", "subheading")
            yield from (Text(line, "item") for line in lines)
    else:
        yield from (Text(line, "verdict") for chapter in contents.chapters if (line := chapter.summary()))
        yield Text("This report gives no verdict on a GBAS, because the study lacks a station or an approach.")
    invalidating = [warning for warning in contents.other_warnings if warning.voids]
    for warning in invalidating[:_MAX_INVALIDATING_WARNINGS]:
        yield Text(f"✖ This makes a result invalid. {warning}", "reason")
    if count := len(contents.other_warnings):
        yield Text(f"The section “Warnings” lists {wording.counted(count, 'warning')}.", "note")


def _airport(contents: ReportContents, result: Assessment) -> Iterator[Block]:
    study, (sign, style) = contents.study, _LOOKS[result.outcome]
    waived = len({check.id for check in result.checks if check.waiver})
    waivers = f" {wording.counted(waived, 'check is', 'checks are')} waived." if waived else ""
    yield Text(f"{sign} {words.headline(result)}. {words.worst_line(result)}.{waivers}", style)
    yield Text(
        f"This report predicts whether a GAST {study.service.type} ground station would serve {_approaches(study)}. "
        f"Each is judged along its {judged_part(study)}, down to its decision height."
    )
    yield Text("The design", "subheading")
    yield Text(design_statement(study, contents.search))
    yield Text("Availability and continuity", "subheading")
    rows = [_availability_row(figure, result) for figure in result.constellations if figure.role != "almanac"]
    yield Grid(
        [("Satellites", "Availability", "Time lost a year", "Reaches the requirement", "Meaning"), *rows],
        caption="The long-term availability of the worst approach",
        shares=(1.45, 0.85, 0.8, 0.95, 3.2),
    )
    yield Text(f"{_continuity(result)} {NOT_COUNTED}")
    yield Text("What is still open", "subheading")
    subjects = checks.subjects(result.checks)
    unsettled = [subject for subject in subjects if not subject.outcome.is_settled]
    for subject in unsettled:
        more = len(subject.unsettled) if subject.checks[0].approach and not subject.is_warning else 0
        extent = (
            f" on {more} approaches" if more > 1 and len({check.outcome for check in subject.unsettled}) == 1 else ""
        )
        outcome = checks.OUTCOMES[subject.outcome].lower()
        finding = subject.key if subject.is_warning else subject.checks[0].finding
        yield Text(f"{subject.title} ({outcome}{extent}). {_first_sentence(finding)}", "item")
    if not unsettled:
        yield Text("No check is open.", "item")
    if titles := [check.title.lower() for check in result.checks if check.waiver]:
        yield Text(f"Waived: {checks.listed(titles)}. The compliance table gives the reasons.", "item")
    if result.still_to_do:
        yield Text(f"Still to do on site: {' '.join(result.still_to_do)}", "item")


def _approaches(study: Study) -> str:
    place = f" at {study.name}" if study.name else ""
    count = wording.counted(len(study.approaches), "approach", "approaches") + place
    if len(study.approaches) > _MAX_NAMED_APPROACHES:
        return count
    names = []
    for approach in study.approaches:
        origin = study.report.origin_of(approach)
        edited = ", edited" if approach.is_edited else ""
        names.append(f"{approach.name} ({origin.title}{edited})" if origin and origin.title else approach.name)
    return f"{count}: {checks.listed(names)}"


def _availability_row(figure: ConstellationFigure, result: Assessment) -> tuple[str, ...]:
    title, availability, reaches, outages, description = words.constellation_row(figure, result)
    lost = words.hours((1 - figure.long_term_availability) * HOURS_A_YEAR) if figure.is_valid else words.INVALID
    own = f"{description}, with {outages} random outages. ".replace("with none", "with no")
    return title, availability, lost, reaches, own * (figure.role == "own") + _MEANINGS[figure.role]


def _continuity(result: Assessment) -> str:
    risks = [approach.continuity_risk for approach in result.approaches]
    if not result.figures_are_valid or None in risks:
        return "The continuity could not be judged for every approach."
    return (
        "Continuity is the chance that an approach, once begun, can be finished. On the worst approach, the mean risk "
        f"of losing a critical satellite is {words.risk(max(filter(None, risks), default=0.0))} per 15 s; "
        f"{words.risk(result.requirement.continuity_risk)} is allowed."
    )


def _first_sentence(text: str) -> str:
    return re.split(r"(?<=\.) (?=[A-Z])", text, maxsplit=1)[0]
