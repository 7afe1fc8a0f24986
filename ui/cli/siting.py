"""The command site."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import glidecast
from glidecast.runtime.doubts import warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import full_path, reachable, real_path
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.storage.backups import keep_backup
from glidecast.study.storage.file import read_study
from glidecast.study.storage.pack_file import is_pack
from glidecast.study.tables.siting import ADVISORY, AreaKind
from services.searches import checksums_now, save_search
from ui.cli.options import AsJson, CsvFile, ScenarioName, Scheduler, Settings, StudyFile, opened
from ui.cli.output import first_rows, progress_monitor, show, table
from ui.cli.predictions import study_title
from ui.wording import designs as designs_wording
from ui.wording import siting as siting_wording

if TYPE_CHECKING:
    from glidecast.analysis.assessment.design_comparison import DesignComparison
    from glidecast.analysis.siting import SitingResult

_MAST_COLUMNS = ("Added height", "Availability", "Gain (points)", "Siting rules")


def site(
    file: StudyFile,
    candidates: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also rank the surveyed sites in this table.")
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
    sheet: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Write the best design's siting sheet (.csv, .geojson, .kml, .kmz)."),
    ] = None,
    adopt: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Save the study with the best design. A file that it replaces is kept as a backup."
        ),
    ] = None,
    compare: Annotated[
        bool, typer.Option("--compare", help="Show the designs side by side, with their cables and checks.")
    ] = False,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    scenario: ScenarioName = None,
    scheduler: Scheduler = None,
) -> None:
    """Search for the best sites for the station.

    The command also designs complete stations, with their reference and broadcast antennas.
    """
    from glidecast.analysis.assessment.design_comparison import compare_designs
    from glidecast.analysis.siting import search_sites
    from glidecast.analysis.siting.result import export_ending
    from glidecast.analysis.siting.sheet import sheet_ending
    from glidecast.exchange.areas import read_areas

    exports, sheets = export or [], sheet or []
    areas: dict[AreaKind, list[Path]] = {"allowed": allowed or [], "forbidden": forbidden or []}
    inputs = {real_path(path) for path in (*filter(None, [candidates]), *areas["allowed"], *areas["forbidden"])}
    for output in filter(None, (csv, adopt, *exports, *sheets)):
        if real_path(output) in inputs:
            raise InputError("This is one of the search's own files", file=output, mend="Write to another name")
    for output in exports:
        export_ending(output)
    for output in sheets:
        sheet_ending(output)
    warnings = []
    with opened(file, settings, scenario, csv, adopt, *exports, *sheets) as study:
        comments = read_study(file)[1]
        if candidates:
            study = with_values(study, {("siting", "candidates_file"): str(full_path(candidates))})
        for kind, paths in areas.items():
            for path in paths:
                found, notes = read_areas(path, kind)
                study = with_values(study, {("siting", "area"): [*study.siting.areas, *found]})
                warnings += notes
        made_from = checksums_now(study, progress_monitor()) if adopt else None
        result = replace(search_sites(study, monitor=progress_monitor(), scheduler=scheduler), made_from=made_from)
        comparison = compare_designs(study, result.designs, monitor=progress_monitor()) if compare else None
    if csv:
        result.write_csv(csv)
    for output in exports:
        result.export(output)
    if (sheets or adopt) and not result.designs:
        raise InputError("There is no design to write", file=file, mend="Run without --sheet and --adopt to see why")
    for output in sheets:
        glidecast.siting_sheet(result.designs[0].applied_to(study)).export(output)
    backup = _save_adopted(result.designs[0].applied_to(study), adopt, comments) if adopt else None
    written = ["", f"Wrote {adopt}."] if adopt else []
    written += [f"The file that had this name is kept as {backup}."] if backup else []
    if adopt:
        save_search(result, full_path(adopt))  # The report then knows which design this is.
    summary = {**result.summary(), **warnings_summary(result.warnings + warnings)}
    summary |= {"backup": str(backup)} if backup else {}
    summary |= {"comparison": comparison.summary()} if comparison else {}
    show(summary, as_json, study_title(study, "sites for the station"), _lines(result, comparison) + written)


def _save_adopted(study: Study, file: Path, like: str) -> Path | None:
    """Save the study with the comments of the text `like`. Return the backup of any file that it replaces."""
    backup = keep_backup(file) if reachable(file).is_file() and not is_pack(file) else None
    glidecast.save_study(study, file, like)
    return backup


def show_sheet(
    file: StudyFile,
    export: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Write the sheet to this file (.csv, .geojson, .kml, .kmz)."),
    ] = None,
    as_json: AsJson = False,
    settings: Settings = None,
    scenario: ScenarioName = None,
) -> None:
    """List the position of each antenna, for staking out."""
    with opened(file, settings, scenario, *export or ()) as study:
        sheet = glidecast.siting_sheet(study, monitor=progress_monitor())
    for output in export or ():
        sheet.export(output)
    places, heights = siting_wording.sheet_tables(sheet)
    lines = [*table(places), "", *table(heights), "", siting_wording.SHEET_NOTE]
    show(sheet.summary(), as_json, f"{study.name or file.name}: siting sheet", lines)


def _lines(result: SitingResult, comparison: DesignComparison | None) -> list[str]:
    lines = [siting_wording.outcome(result)]
    for design in result.designs:
        score = siting_wording.score(design.long_term_availability)
        lines += ["", f"{design.name}: the availability is {score}. {design.why}", siting_wording.design(design)]
        masts = [
            (antenna.name, antenna.lat_deg, antenna.lon_deg, antenna.mast_m) for antenna in design.station.antennas
        ]
        masts += [(antenna.name, *antenna.place, antenna.above_ground_m) for antenna in design.broadcasts]
        lines += table((f"  {name}", f"{lat:.7f}, {lon:.7f}", f"mast {mast_m:g} m") for name, lat, lon, mast_m in masts)
    if comparison and comparison.designs:
        lines += ["", *table(designs_wording.table(comparison)), designs_wording.CABLE_NOTE]
    if result.sites:
        columns = siting_wording.COLUMNS
        rows = [[column.text(candidate, result) for column in columns] for candidate in result.sites]
        lines += ["", *first_rows([[column.title for column in columns], *rows])]
        lines += [siting_wording.TIE_RULE] if any(candidate.tie for candidate in result.candidates) else []
    if rejections := result.map.rejections:
        lines += [
            "",
            "Positions that were rejected, by the rule that they break:",
            *table((f"{count:,}", rule.phrase) for rule, count in rejections.items()),
        ]
    for candidate in (*result.candidates[:1], *filter(None, [result.present])):
        if candidate.masts:
            taller = table([_MAST_COLUMNS, *map(siting_wording.mast_row, candidate.masts)])
            lines += ["", f"{candidate.name} with a taller mast:", *taller]
    return [*lines, "", ADVISORY, *(f"Airfield: {credit}" for credit in result.study.siting.credits)]
