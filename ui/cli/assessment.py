"""The command assess."""

from __future__ import annotations

from typing import Annotated

import typer

import glidecast
from ui.cli.options import AsJson, CsvFile, ScenarioName, Settings, StudyFile, opened
from ui.cli.output import progress_monitor, show, table
from ui.wording import verdict


def assess(
    file: StudyFile,
    remedies: Annotated[bool, typer.Option("--remedies", help="Also try changes that could mend it.")] = False,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    scenario: ScenarioName = None,
) -> None:
    """Whether the airport meets its requirement, and if not, what would mend it."""
    with opened(file, settings, scenario, csv) as study:
        result = glidecast.assess(study, remedies, monitor=progress_monitor())
    if csv:
        result.write_csv(csv)
    rows = [(*verdict.approach_row(one, result), verdict.losses(one)) for one in result.approaches]
    lines = [
        verdict.worst_line(result),
        *result.reasons,
        f"Assumes {verdict.assumptions(result.assumptions)}.",
        "",
        *table([(*verdict.APPROACH_COLUMNS, "Lost to"), *rows]),
    ]
    if result.remedies:
        rows = [
            (*verdict.remedy_row(one, result), " ".join(f'--set "{key}={value}"' for key, value in one.set.items()))
            for one in result.remedies
        ]
        lines += ["", verdict.remedies_outcome(result), *table([(*verdict.REMEDY_COLUMNS, "To apply it"), *rows])]
    elif not result.meets and not remedies:
        lines += ["", "Add --remedies to see what would mend it."]
    show(result.summary(), as_json, f"{study.name or file.name}: {verdict.headline(result)}", lines)
