"""The command clearance."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import glidecast
from glidecast.clearance.words import och_text
from ui.cli.assessment import as_options
from ui.cli.options import AsJson, CsvFile, ScenarioName, Settings, StudyFile, opened
from ui.cli.output import progress_monitor, show, table
from ui.wording import clearance as words

if TYPE_CHECKING:
    from glidecast.analysis.clearance.result import ApproachClearance
    from glidecast.runtime.work import Monitor
    from glidecast.study.schema import Study

_MOST_PENETRATIONS = 5


def clearance(
    file: StudyFile,
    approach: Annotated[str | None, typer.Option(metavar="NAME", help="Assess only this one. Default: all.")] = None,
    export: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Write the surfaces and the penetrations (.kml, .kmz, .geojson, .csv)."),
    ] = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    scenario: ScenarioName = None,
) -> None:
    """Whether each approach can be flown, and how low its obstacles allow. It needs no station."""
    from glidecast.analysis.clearance.shapes import export_ending

    exports, monitor = export or [], progress_monitor()
    for output in exports:
        export_ending(output)
    lines = [words.CAVEAT]
    with opened(file, settings, scenario, csv, *exports) as study:
        result = glidecast.assess_clearance(study, approach, monitor=monitor)
        for found in () if as_json else result.approaches:
            title = f"Approach {found.name}" + (f": {words.headline(found)}." if result.approaches[1:] else "")
            lines += ["", title, *(f"  {line}" for line in _approach_lines(study, found, monitor))]
    for output in exports:
        result.export(output)
    if csv:
        result.write_csv(csv)
    show(result.summary(), as_json, f"{study.name or file.name}: {words.study_headline(result)}", lines)


def _approach_lines(study: Study, found: ApproachClearance, monitor: Monitor) -> Iterator[str]:
    from glidecast.analysis.clearance.decision import allowed_decision
    from glidecast.analysis.clearance.sentences import controlling_sentence, path_sentences

    yield from path_sentences(found)
    if found.och_m is None or found.approach_och_m is None:
        yield from (f"{words.option_line(option)}: {as_options(option.set)}" for option in found.options or ())
        return
    yield from table([words.CATEGORY_COLUMNS, words.category_row(found)])
    yield f"The study's aircraft is of category {found.category}, with a {found.operation.altimeter}."
    yield controlling_sentence(found)
    if found.approach_och_m < found.och_m:
        yield f"The approach obstacles alone would give an OCH of {och_text(found.approach_och_m)}."
    if found.penetrations:
        yield ""
        rows = map(words.penetration_row, found.penetrations[:_MOST_PENETRATIONS])
        yield from table([words.PENETRATION_COLUMNS, *rows])
    if (more := found.penetration_count - _MOST_PENETRATIONS) > 0:
        yield f"and {more:,} more; --csv lists them all"
    changes = [f"{words.option_line(option)}: {as_options(option.set)}" for option in found.options or ()]
    if not found.allows_decision_height and (decision := allowed_decision(study, found.name, monitor)):
        changes.insert(0, f"The obstacles allow {decision.phrase}: {as_options(decision.set)}")
    if changes:
        yield from ("", *changes)
