"""The commands configure and verify."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import glidecast
from glidecast.runtime.doubts import merged, warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import full_path
from glidecast.study.edits import with_values
from ui.cli.options import AsJson, CsvFile, ScenarioName, Settings, StudyFile, matching, opened
from ui.cli.output import first_rows, progress_monitor, show, table
from ui.cli.recordings import GbasId, protect
from ui.wording import commissioning as words

if TYPE_CHECKING:
    from glidecast import Verification


def configure(
    file: StudyFile,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="Save the messages as hex (.hex) or binary (.bin), or a sheet to print (.html). You can give several.",
        ),
    ] = None,
    navaids: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Find the free frequencies among these navaids too: ARINC 424, X-Plane or a table."
        ),
    ] = None,
    order: Annotated[Literal["wire", "file"], typer.Option(help="Save the messages in this bit order.")] = "wire",
    fields: Annotated[bool, typer.Option("--fields", help="Print every field of every message.")] = False,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    scenario: ScenarioName = None,
) -> None:
    """Give a station its channels and its messages, and find the free frequencies."""
    from glidecast.analysis.commissioning.configuration import require_ending

    outputs, lists = out or [], matching(navaids or [])
    protect(lists, csv, *outputs)
    for output in outputs:
        require_ending(output)
    with opened(file, settings, scenario, csv, *outputs) as study:
        every = dict.fromkeys([*study.commissioning.navaid_files, *(str(full_path(own)) for own in lists)])
        study = with_values(study, {("commissioning", "navaid_files"): list(every)})
        result = glidecast.configure(study, monitor=progress_monitor())
    for output in outputs:
        result.save(output, order)
    if csv:
        result.write_csv(csv)
    channels, *sections = result.sections()
    lines = table(channels.rows)
    for section in sections if fields else ():
        lines += ["", section.heading, *table(section.rows), section.bits]
    lines += ["", words.frequency_headline(result)]
    if bands := words.frequency_bands(result):
        lines += table([words.FREQUENCY_COLUMNS, *bands])
    lines += [] if fields else ["", "Add --fields to see every field, with its source and its rounding."]
    show(result.summary(), as_json, words.configuration_headline(result), lines + [f"Wrote {own}." for own in outputs])


def verify(
    file: StudyFile,
    broadcast: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Compare this recording of message blocks with the study.")
    ] = None,
    field: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Compare this table of measured field strength. You can give several."),
    ] = None,
    station: GbasId = None,
    antenna_factor: Annotated[
        float | None,
        typer.Option(metavar="DB", help="Turn levels in dBm into field strength with this factor, in dB per metre."),
    ] = None,
    plan: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Export the plan for the flight, as KML or CSV.")
    ] = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    scenario: ScenarioName = None,
) -> None:
    """Compare a station's broadcast and its measured field with the study.

    With neither --broadcast nor --field, the files that were imported into the study are compared.
    """
    from glidecast.analysis.commissioning.flight_plan import require_plan_ending

    flights, plans, monitor = matching(field or []), plan or [], progress_monitor()
    protect([*flights, *filter(None, [broadcast])], csv, *plans)
    for output in plans:
        require_plan_ending(output)
    with opened(file, settings, scenario, csv, *plans) as study:
        if antenna_factor is not None:
            study = with_values(study, {("commissioning", "antenna_factor_db"): antenna_factor})
        planned = glidecast.inspection_plan(study, monitor=monitor) if plans else None
        is_plan_alone = planned and not (broadcast or flights)
        if is_plan_alone and csv:
            raise InputError(
                "There is nothing to write to --csv", mend="To export the plan as CSV, use --plan FILE.csv"
            )
        result = (
            None if is_plan_alone else glidecast.verify(study, broadcast, flights, station=station, monitor=monitor)
        )
    if result and csv:
        result.write_csv(csv)
    title, *lines = _lines(result) if result else ["The plan for the flight inspection"]
    summary = result.summary() if result else {"differences": None, "field": None}
    if planned:
        for output in plans:
            planned.export(output)
        lines += ["", *first_rows([words.PLAN_COLUMNS, *map(words.plan_row, planned.runs)])]
        lines += [f"Wrote {output}." for output in plans]
        warnings = merged([*(result.warnings if result else ()), *planned.warnings])
        summary |= {"plan": planned.summary()["runs"], **warnings_summary(warnings)}
    show(summary, as_json, title, lines)


def _lines(result: Verification) -> list[str]:
    """Return the answer, followed by its details."""
    lines = []
    if comparison := result.comparison:
        lines += [words.comparison_answer(comparison)[1], words.what_was_heard(comparison)]
        if comparison.differences:
            lines += ["", *first_rows([words.DIFFERENCE_COLUMNS, *map(words.difference_row, comparison.differences)])]
        lines += ["", words.sigma_sentence(result.sigmas)] if result.sigmas else []
    if field := result.field:
        lines += [""] * bool(lines) + [words.flight_answer(field)[1], words.flight_figures(field)]
        lines += ["", *table([words.FLOWN_COLUMNS, *words.flown_rows(field)])]
        if stretches := field.stretches:
            lines += ["", *first_rows([words.STRETCH_COLUMNS, *map(words.stretch_row, stretches)])]
    return lines
