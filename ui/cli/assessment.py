"""The command assess."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

import glidecast
from glidecast.analysis.assessment.outcome import CheckOutcome, Lead
from glidecast.runtime.doubts import warnings_summary
from glidecast.runtime.work import parts_by_cost
from ui.cli.options import Almanacs, AsJson, CsvFile, ScenarioName, Settings, StudyFile, matching, opened
from ui.cli.output import progress_monitor, show, table
from ui.wording import checks, verdict

if TYPE_CHECKING:
    from glidecast.analysis.assessment.judging_again import Trial
    from glidecast.analysis.assessment.result import Assessment


def assess(
    file: StudyFile,
    remedies: Annotated[bool, typer.Option("--remedies", help="Also try changes that could improve it.")] = False,
    almanacs: Almanacs = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    scenario: ScenarioName = None,
) -> None:
    """Whether the airport meets its requirement, check by check, and what to do next."""
    from glidecast.analysis.assessment.judging_again import trials_of

    for_verdict, for_trials = parts_by_cost(progress_monitor(), (1.0, 0.05 * (remedies and not as_json)))
    with opened(file, settings, scenario, csv) as study:
        result = glidecast.assess(study, remedies, almanacs=matching(almanacs or []), monitor=for_verdict)
        trials = () if as_json else trials_of(study, result.remedies or (), for_trials)
    if csv:
        result.write_csv(csv)
    lines = [f"{verdict.worst_line(result)}.", "", *_check_lines(result), "", *_figure_lines(result)]
    if remedies:
        lines += ["", *_remedy_lines(result, trials)]
    elif not result.meets:
        lines += ["", "Add --remedies to see which changes would be enough."]
    unsaid = checks.other_warnings(result.warnings, result.checks)
    summary = result.summary() | ({} if as_json else warnings_summary(unsaid))
    show(summary, as_json, f"{study.name or file.name}: {verdict.headline(result)}", lines)


def _check_lines(result: Assessment) -> Iterator[str]:
    from glidecast.analysis.assessment.result import NOT_COUNTED

    subjects = checks.subjects(result.checks)
    for subject in (subject for subject in subjects if subject.outcome != CheckOutcome.PASS):
        yield f"{checks.OUTCOMES[subject.outcome].upper()}: {subject.title}"
        yield from (f"  {line}" for line in subject.findings)
        yield from (f"  Next: {step}" for step in subject.next_steps)
        offers = [check.offer for check in subject.unsettled if check.offer]
        yield from dict.fromkeys(f"  {offer.title}: {as_options(offer.set)}" for offer in offers)
        if any(check.lead == Lead.OBSTACLES for check in subject.unsettled):
            yield f'  To waive it, add to the study file a [[waiver]] with check = "{subject.key}" and a reason.'
    if passed := [subject.title.lower() for subject in subjects if subject.outcome == CheckOutcome.PASS]:
        yield f"PASSED: {checks.listed(passed)}"
    if result.still_to_do:
        yield from ("", "Still to do on site:", *(f"  {work}" for work in result.still_to_do))
    yield NOT_COUNTED


def _figure_lines(result: Assessment) -> Iterator[str]:
    yield from table([verdict.APPROACH_COLUMNS, *(verdict.approach_row(row, result) for row in result.approaches)])
    for approach in result.approaches:
        if losses := verdict.losses(approach, result):
            yield f"The time that approach {approach.name} loses is due to {losses}."
    yield from filter(None, [verdict.fallback(result)])
    yield ""
    rows = [verdict.constellation_row(figure, result) for figure in result.constellations]
    yield from table([verdict.CONSTELLATION_COLUMNS, *rows])
    yield from filter(None, [verdict.spread(result)])
    yield f"Assumes {verdict.assumptions(result.assumptions)}."


def _remedy_lines(result: Assessment, trials: Sequence[Trial]) -> Iterator[str]:
    yield verdict.remedies_outcome(result, trials) if trials else "No change that was tried helps."
    for trial in trials:
        title, availability, enough = verdict.remedy_row(trial)
        yield f"{title}: {availability}"
        yield f"  Enough? {enough}"
        yield f"  To apply it: {as_options(trial.remedy.set)}"


def as_options(settings: Mapping[str, Any]) -> str:
    """Return the settings as --set options that can be pasted into a shell."""
    return " ".join(f'--set "{key}={_as_text(value)}"' for key, value in settings.items())


def _as_text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(repr(item) if isinstance(item, str) else _as_text(item) for item in value)}]"
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
