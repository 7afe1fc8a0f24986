"""The commands sweep and wang."""

from __future__ import annotations

import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from glidecast.analysis.sweeps.axes import Axis, scenario_axis, setting_axis, with_files_located
from glidecast.analysis.sweeps.ready import READY_SWEEPS, ready_axes
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import real_path
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.settings_text import read_assignments
from glidecast.study.storage.file import parse_study
from services.examples import PAPER_EXAMPLE, example_text, examples_folder, provide_files
from ui.cli.options import (
    ApproachName,
    AsJson,
    CsvFile,
    PointName,
    ScenarioName,
    Scheduler,
    Settings,
    StudyFile,
    opened,
)
from ui.cli.output import progress_monitor, show, table
from ui.wording.sweep import FIGURES, place_text

if TYPE_CHECKING:
    from glidecast.analysis.sweeps.wang_tables import WangTable


Almanac = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Compare the real orbits in this almanac with the baseline constellation."),
]

# Heading and decimals.
_WANG_COLUMNS = {
    "vpl_max_m": ("VPL max, m", 2), "vpl_min_m": ("VPL min, m", 2), "vpl_mean_m": ("VPL mean, m", 2),
    "satellites_max": ("Most satellites", 0), "satellites_min": ("Fewest satellites", 0),
    "satellites_mean": ("Mean satellites", 2),
    "fallback_epochs": ("Fallback epochs", 0), "fallback_percent": ("Fallbacks, %", 3),
    "availability_percent": ("Available, %", 3), "long_term_availability_percent": ("Long-term, %", 3),
    "unavailable_approaches": ("Flights lost", 0), "approaches": ("Flights", 0),
    "unavailable_percent": ("Flights lost, %", 2),
}  # fmt: skip


def sweep(
    file: StudyFile,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TABLE.KEY=A,B,C",
            help="Vary a setting through these values, or through FROM:TO:STEP. If you repeat the option, every "
            "combination is run.",
        ),
    ] = None,
    ready: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help=f"Run a ready-made sweep: {', '.join(READY_SWEEPS)}.")
    ] = None,
    scenarios: Annotated[
        bool, typer.Option("--scenarios", help="Compare the study with each of its scenarios.")
    ] = False,
    almanac: Almanac = None,
    point: PointName = None,
    approach: ApproachName = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    scenario: ScenarioName = None,
    scheduler: Scheduler = None,
) -> None:
    """Compare availability across settings or scenarios."""
    from glidecast.analysis.sweeps.run import sweep

    def as_set(assignment: str) -> Study:
        with opened(file, [*(settings or []), assignment], scenario, csv) as changed:
            return changed

    _spare_inputs(csv, almanac)
    if almanac and "constellation" not in (ready or []):
        raise InputError(
            "Only the constellation sweep uses an almanac", place="--almanac", mend="Add --ready constellation"
        )
    with opened(file, settings, scenario, csv) as study:
        if scenarios and not study.scenarios:
            raise InputError("The study has no scenario", mend="Add a [[scenario]] with a name and set")
        if not (vary or ready or scenarios):
            raise InputError("There is nothing to vary", mend="Give --vary table.key=a,b,c, --ready or --scenarios")
        axes = [scenario_axis(study)] if scenarios else []
        axes += [axis for name in ready or [] for axis in ready_axes(study, name, _absolute(almanac))]
        axes += [_varied(study, text, as_set) for text in vary or []]
        result = sweep(study, axes, point=point, approach=approach, monitor=progress_monitor(), scheduler=scheduler)
    if csv:
        result.write_csv(csv)
    heading = [*(axis.key for axis in result.axes), "GAST", *(figure.heading for figure in FIGURES)]
    rows = [[*result.texts_of(row), row.service, *(figure.text(row) for figure in FIGURES)] for row in result.rows]
    title = f"{study.name or 'Sweep'}: {place_text(result.rows[0])}"
    show(result.summary(), as_json, title, table([heading, *rows]))


def wang(
    dem: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Read LinZhi's terrain from this file. The default is modelled terrain."),
    ] = None,
    almanac: Almanac = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    scheduler: Scheduler = None,
) -> None:
    """Recompute the tables of the LinZhi paper.

    These are Tables 4 to 11 of Wang et al. (2014). Each figure is printed beside the paper's.
    """
    from glidecast.analysis.sweeps.wang_tables import wang_tables

    _spare_inputs(csv, almanac, *(dem or []))
    text, folder = example_text(PAPER_EXAMPLE), examples_folder()
    study = parse_study(text, folder / f"{PAPER_EXAMPLE}.toml")
    files = dem or provide_files(text, folder)
    study = with_values(study, {("terrain", "files"): [_absolute(file) for file in files]})
    study = with_values(study, read_assignments(study, settings or []))
    result = wang_tables(study, _absolute(almanac), monitor=progress_monitor(), scheduler=scheduler)
    if csv:
        result.write_csv(csv)
    terrain = ", ".join(Path(name).name for name in study.terrain.files) or "open sky"
    lines = [line for wang_table in result.tables for line in _wang_lines(wang_table)]
    show(result.summary(), as_json, f"LinZhi on {terrain}. The paper's figures are in brackets.", lines)


def _varied(study: Study, text: str, as_set: Callable[[str], Study]) -> Axis:
    key, _, values = text.partition("=")
    try:
        axis = setting_axis(study, key, values)
    except InputError as error:
        error.place = f"--vary {error.place}"
        raise
    return with_files_located(axis, study, as_set)


def _absolute(file: Path | None) -> str | None:
    return None if file is None else str(file.absolute())


def _spare_inputs(output: Path | None, *inputs: Path | None) -> None:
    if output and any(file and real_path(file) == real_path(output) for file in inputs):
        raise InputError("This is one of the input files", file=output, mend="Write to another name")


def _wang_lines(wang_table: WangTable) -> list[str]:
    heading = ["", *(_WANG_COLUMNS[column][0] for column in wang_table.rows[0].ours)]
    rows = [
        [row.label, *(_beside(column, ours, row.paper[column]) for column, ours in row.ours.items())]
        for row in wang_table.rows
    ]
    return ["", f"Table {wang_table.number}. {wang_table.title}", *table([heading, *rows])]


def _beside(column: str, ours: float | None, paper: float | None) -> str:
    decimals = _WANG_COLUMNS[column][1]
    if ours is not None and "availability" in column:  # Nothing short of always may read as 100.
        ours = math.floor(ours * 10**decimals + 1e-7) / 10**decimals
    return ("-" if ours is None else f"{ours:.{decimals}f}") + ("" if paper is None else f" ({paper:.{decimals}f})")
