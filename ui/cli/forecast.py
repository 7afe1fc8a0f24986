"""The command forecast."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from glidecast.analysis.forecast.result import DEFAULT_HOURS, MAX_EVERY_S
from glidecast.gbas.status import Status
from glidecast.runtime.doubts import warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import real_path
from glidecast.runtime.storage import write_text
from ui import wording
from ui.cli.deliverables import offscreen_application
from ui.cli.options import AsJson, CsvFile, ScenarioName, Scheduler, Settings, StudyFile, opened
from ui.cli.output import first_rows, progress_monitor, show, table
from ui.cli.predictions import study_title
from ui.wording.forecast import PASSED


def forecast(
    file: StudyFile,
    hours: Annotated[float, typer.Option(metavar="HOURS", help="Forecast this many hours.")] = DEFAULT_HOURS,
    start: Annotated[
        str | None,
        typer.Option(
            metavar="UTC|now",
            help="Start at this time. The default is the study's start, or else the epoch of the orbits.",
        ),
    ] = None,
    every: Annotated[
        float, typer.Option(metavar="SECONDS", help="Start a flight at least this often, from 1 to 60 seconds.")
    ] = MAX_EVERY_S,
    approaches: Annotated[
        list[str] | None,
        typer.Option("--approach", metavar="NAME", help="Forecast this approach. By default, all are forecast."),
    ] = None,
    notam: Annotated[Path | None, typer.Option(metavar="FILE", help="Write draft NOTAM text to this file.")] = None,
    sheet: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a sheet of one page for the tower, as PDF, HTML or DOCX."),
    ] = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    scenario: ScenarioName = None,
    scheduler: Scheduler = None,
) -> None:
    """Forecast when each approach will be unavailable.

    The times are found to the second, from an almanac and outage notices. The forecast judges the same part of each
    approach as the verdict does.
    """
    from glidecast.analysis.forecast.predict import forecast

    if csv and notam and real_path(csv) == real_path(notam):
        raise InputError("--csv and --notam name the same file", file=csv, mend="Give each its own name")
    if sheet:
        with offscreen_application():
            from ui.report.forms import require_document_name

            require_document_name(sheet)
    with opened(file, settings, scenario, csv, notam, sheet) as study:
        result = forecast(
            study,
            hours,
            start=start,
            every_s=every,
            approaches=approaches,
            monitor=progress_monitor(),
            scheduler=scheduler,
        )
    if csv:
        result.write_csv(csv)
    if notam:
        write_text(notam, result.draft_notam)
    summary = result.summary()
    if sheet:
        with offscreen_application():
            from ui.report.tower import write_tower_sheet

            summary |= warnings_summary([*result.warnings, *write_tower_sheet(result, study, sheet)])
    lanes = [
        (
            lane.title,
            f"available for {wording.percent(lane.availability)} of start times",
            wording.counted(len(lane.outages), "outage")
            + (f", {wording.duration(lane.outage_s)} in all" if lane.outages else ""),
        )
        for lane in result.lanes
    ]
    lines = [*table(lanes), *[PASSED] * result.is_past]
    for lane in result.lanes:
        rows = [
            (
                wording.clock(outage.start),
                "to",
                wording.clock(outage.end),
                Status[outage.status.upper()].phrase,
                outage.cause,
            )
            for outage in lane.outages
        ]
        lines += (
            ["", f"Approach {lane.title} is unavailable to flights that start at these times (UTC):", *first_rows(rows)]
            if rows
            else []
        )
    span = f"from {wording.clock(result.start)} to {wording.clock(result.end)} UTC"
    show(summary, as_json, study_title(study, span), lines)
