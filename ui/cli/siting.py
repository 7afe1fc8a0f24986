"""The command site."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from glidecast.runtime.doubts import warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.study.edits import with_values
from glidecast.study.siting import ADVISORY, AreaKind
from ui.cli.options import AsJson, CsvFile, ScenarioName, Scheduler, Settings, StudyFile, opened
from ui.cli.output import first_rows, progress_monitor, show, table
from ui.cli.predictions import study_title
from ui.wording import siting as siting_wording

if TYPE_CHECKING:
    from glidecast.analysis.siting import SitingResult

commands = typer.Typer()


@commands.command()
def site(
    file: StudyFile,
    candidates: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of surveyed sites to rank with the grid's.")
    ] = None,
    allowed: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Search only in these areas (GeoJSON or KML).")
    ] = None,
    forbidden: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Keep out of these areas (GeoJSON or KML).")
    ] = None,
    export: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Write the grid (.tif), or the sites (.geojson, .kml, .kmz, .csv)."),
    ] = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    scenario: ScenarioName = None,
    scheduler: Scheduler = None,
) -> None:
    """Search the ground for the best places for the station."""
    from glidecast.analysis.siting import search_sites
    from glidecast.analysis.siting.result import export_ending
    from glidecast.exchange.areas import read_areas

    exports = export or []
    areas: dict[AreaKind, list[Path]] = {"allowed": allowed or [], "forbidden": forbidden or []}
    inputs = {path.resolve() for path in (*filter(None, [candidates]), *areas["allowed"], *areas["forbidden"])}
    for output in filter(None, (csv, *exports)):
        if output.resolve() in inputs:
            raise InputError("This is one of the search's own files", file=output, mend="Write to another name")
    for output in exports:
        export_ending(output)
    warnings = []
    with opened(file, settings, scenario, csv, *exports) as study:
        if candidates:
            study = with_values(study, {("siting", "candidates_file"): str(candidates.resolve())})
        for kind, paths in areas.items():
            for path in paths:
                found, notes = read_areas(path, kind)
                study = with_values(study, {("siting", "area"): [*study.siting.areas, *found]})
                warnings += notes
        result = search_sites(study, monitor=progress_monitor(), scheduler=scheduler)
    if csv:
        result.write_csv(csv)
    for output in exports:
        result.export(output)
    summary = {**result.summary(), **warnings_summary(result.warnings + warnings)}
    show(summary, as_json, study_title(study, "sites for the station"), _lines(result))


def _lines(result: SitingResult) -> list[str]:
    lines = [siting_wording.outcome(result)]
    if result.sites:
        columns = siting_wording.COLUMNS
        rows = [[column.text(one, result) for column in columns] for one in result.sites]
        lines += ["", *first_rows([[column.title for column in columns], *rows])]
    if rejections := result.map.rejections:
        lines += ["", "Positions rejected:", *table((f"{count:,}", rule.phrase) for rule, count in rejections.items())]
    for one in (*result.candidates[:1], *filter(None, [result.present])):
        if one.masts:
            lines += ["", f"{one.name} with a taller mast:", *table(map(siting_wording.mast_row, one.masts))]
    return [*lines, "", ADVISORY]
