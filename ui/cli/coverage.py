"""The command coverage."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import glidecast
from glidecast.runtime.errors import InputError
from ui.cli.options import ApproachName, AsJson, CsvFile, ScenarioName, Settings, StudyFile, opened, three_numbers
from ui.cli.output import progress_monitor, show, table
from ui.wording import coverage as words


def coverage(
    file: StudyFile,
    at: Annotated[
        str | None,
        typer.Option(
            metavar="LAT,LON,HEIGHT_M",
            help="Also give the field strength at this position. The height is above sea level.",
        ),
    ] = None,
    export: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Write a map of the field strength (.tif, .kml, .kmz, .geojson)."),
    ] = None,
    above_ground: Annotated[
        float | None,
        typer.Option(
            metavar="M", help="Draw the map at this height above the ground. By default it follows the glide path."
        ),
    ] = None,
    above_sea: Annotated[
        float | None, typer.Option(metavar="M", help="Draw the map at this height above sea level.")
    ] = None,
    approach: ApproachName = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    scenario: ScenarioName = None,
) -> None:
    """Check whether the VHF data broadcast covers every approach."""
    from glidecast.analysis.coverage.field_map import map_ending

    exports, monitor = export or [], progress_monitor()
    for output in exports:
        map_ending(output)
    if None not in (above_ground, above_sea):
        raise InputError("--above-ground and --above-sea are both given", mend="Keep one of them")
    place = None if at is None else three_numbers(at, "--at")
    with opened(file, settings, scenario, csv, *exports) as study:
        if approach:
            study.approach_named(approach)
        result = glidecast.coverage(study, place, monitor=monitor)
        if exports:
            height_m = above_ground if above_sea is None else above_sea
            field = glidecast.coverage_map(
                study, height_m, "ground" if above_sea is None else "sea", approach, monitor=monitor
            )
            for output in exports:
                field.export(output)
    if csv:
        result.write_csv(csv)
    lines = []
    if result.field_method is not None:
        field_text = f"{result.field_dbuv_m:.1f} dBµV/m, by the {result.field_method.phrase}"
        lines += [f"The field strength at {at} is {field_text}", ""]
    lines += table([words.APPROACH_COLUMNS, *map(words.approach_row, result.approaches)])
    dips = [(covered.name, *words.dip_row(dip)) for covered in result.approaches for dip in covered.dips]
    lines += ["", *table([("Dip on approach", *words.DIP_COLUMNS), *dips])]
    if gaps := [(covered.name, *row) for covered in result.approaches for row in words.gap_rows(covered)]:
        lines += ["", words.GAPS_EXPLAINED, *table([("Approach", *words.GAP_COLUMNS), *gaps])]
    show(result.summary(), as_json, f"{study.name or file.name}: {words.headline(result)}", lines)
