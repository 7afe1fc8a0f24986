"""The commands world critical, world availability and world tables."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from glidecast.runtime.errors import InputError
from resources import resource
from ui import wording
from ui.cli.options import AsJson, CsvFile, ScenarioName, Scheduler, Settings, StudyFile, check_outputs, opened
from ui.cli.output import progress_monitor, show, table
from ui.wording import world as world_wording

if TYPE_CHECKING:
    from glidecast.analysis.world.paper import Row
    from glidecast.analysis.world.result import WorldResult

commands = typer.Typer()

MapCsv = Annotated[
    Path | None,
    typer.Option("--csv", metavar="FILE", help="Write the maps to this CSV file, with a row for each place."),
]
GeoTiff = Annotated[
    Path | None,
    typer.Option("--geotiff", metavar="FILE", help="Write the maps to this GeoTIFF file, with a band for each map."),
]
_TableCsv = Annotated[
    Path | None,
    typer.Option(
        "--table", metavar="FILE", help="Write the figures for each number of satellites in view to this CSV file."
    ),
]
_InView = Annotated[
    int | None,
    typer.Option(
        metavar="COUNT", help="Make the written maps from only the epochs that have this many satellites in view."
    ),
]


def _grid_command(with_critical: bool) -> Callable[..., None]:
    def command(
        file: StudyFile,
        as_json: AsJson = False,
        csv: MapCsv = None,
        geotiff: GeoTiff = None,
        table_csv: _TableCsv = None,
        in_view: _InView = None,
        settings: Settings = None,
        scenario: ScenarioName = None,
        scheduler: Scheduler = None,
    ) -> None:
        from glidecast.analysis.world.gbas import world_availability, world_critical

        if in_view is not None and not (csv or geotiff):
            raise InputError(
                "This option applies only to maps that are written to a file",
                place="--in-view",
                mend="Add --csv or --geotiff",
            )
        with opened(file, settings, scenario, csv, geotiff, table_csv) as study:
            run = world_critical if with_critical else world_availability
            result = run(study, monitor=progress_monitor(), scheduler=scheduler)
        maps = result.map if in_view is None else result.map_with(in_view)
        for path, write in ((csv, maps.write_csv), (geotiff, maps.write_geotiff), (table_csv, result.write_table_csv)):
            if path:
                write(path)
        title = f"GAST {study.service.type} over the world, {world_wording.PHASES[study.world.phase]}"
        show(result.summary(), as_json, f"{study.name}: {title}" if study.name else title, _lines(result))

    return command


commands.command("critical", help="Count the critical satellites at every place.")(_grid_command(True))
commands.command("availability", help="Map GBAS availability under open sky.")(_grid_command(False))


@commands.command()
def tables(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[STUDY]", help="The study file. The default is the example critical-satellites."),
    ] = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    scheduler: Scheduler = None,
) -> None:
    """Recompute Tables 3 to 5 of the paper on critical satellites.

    The figures for AMD B and AMD A are printed beside the paper's.
    """
    from glidecast.analysis.world.paper import critical_tables

    check_outputs(csv)
    with opened(file or resource("examples") / "critical-satellites.toml", settings, None, csv) as study:
        result = critical_tables(study, monitor=progress_monitor(), scheduler=scheduler)
    if csv:
        result.write_csv(csv)
    title = (
        "Mean vertically critical satellites for each number of satellites in view, beside Sensors 2023, 23(19), 8273"
    )
    show(result.summary(), as_json, title, _paper_lines(result.rows))


def _lines(result: WorldResult) -> list[str]:
    spreads = [("Over all places", "Lowest", "Mean", "Highest")]
    summary = result.summary()
    for layer in result.map.layers:
        least, mean, most = (
            "none" if value is None else world_wording.layer_value(layer, value)
            for value in summary[layer.key].values()
        )
        spreads.append((layer.title, least, mean, most))
    headings, rows = world_wording.in_view_table(result)
    by_in_view = [
        ["none" if value is None else heading.show(value) for heading, value in zip(headings, row, strict=True)]
        for row in rows
    ]
    return [
        f"{world_wording.extent(result.grid.places, result.span)}, from {summary['start']}",
        f"Weighted by area, availability is {wording.percent(result.area_weighted_availability)}, with no random "
        "satellite outage.",
        "",
        *table(spreads),
        "",
        *table([[heading.title for heading in headings], *by_in_view]),
    ]


def _paper_lines(rows: Sequence[Row]) -> list[str]:
    lines = []
    for (number, signals), block in groupby(rows, lambda row: (row.table, row.signals)):
        cases = [list(case) for _, case in groupby(block, lambda row: (row.phase, row.sigma_vig_mm_km))]
        cells = [["Satellites in view", "", *(row.in_view for row in cases[0])]]
        for case in cases:
            gradient = f", {case[0].sigma_vig_mm_km:g} mm/km" if case[0].sigma_vig_mm_km else ""
            cells += [
                [
                    world_wording.PHASES[case[0].phase] + gradient,
                    "Paper",
                    *(world_wording.critical(row.paper) for row in case),
                ],
                ["", "AMD B", *(world_wording.critical(row.amd_b) for row in case)],
                ["", "AMD A", *(world_wording.critical(row.amd_a) for row in case)],
            ]
        lines += ["", f"Table {number}: {signals}", *table(cells)]
    return lines
