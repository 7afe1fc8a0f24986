"""The commands that read and write files: orbits and example."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from glidecast.geo.time_scales import format_utc, gps_s_to_utc, parse_utc, utc_to_gps_s
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from services.examples import example_titles, write_example
from ui.cli.options import AsJson, CsvFile, Settings, settings_alone
from ui.cli.output import show, table


def orbits(
    source: Annotated[str, typer.Argument(help="An orbit file, or a built-in name such as gps-24 or gps-flown.")],
    at: Annotated[
        str | None,
        typer.Option(metavar="UTC", help="Give the positions at this time. The default is the epoch of the orbits."),
    ] = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
) -> None:
    """List the position and the health of each satellite.

    Only the settings time.start and orbits.exclude apply.
    """
    from glidecast.formats.orbits.files import read_orbits

    told = settings_alone(settings)
    try:
        time = told.time.start if at is None else parse_utc(at)
    except InputError as error:
        error.place = "--at"
        raise
    read = read_orbits(source, time)
    gps_s = read.epoch_gps_s if time is None else utc_to_gps_s(time)
    warnings = [*read.warnings, *read.span_warnings(gps_s, gps_s)]
    states = read.states(np.array([gps_s]))
    rows = sorted(
        (name, *ecef_m.round(3).tolist(), bool(healthy))
        for name, ecef_m, healthy in zip(read.satellites, states.ecef_m[:, 0], states.healthy[:, 0], strict=True)
        if np.isfinite(ecef_m).all() and name not in told.orbits.exclude
    )
    if unknown := sorted(set(read.satellites) - {row[0] for row in rows} - set(told.orbits.exclude)):
        warnings.append(Doubt(Code.ORBITS_GAP, f"There is no position at this time for {', '.join(unknown)}."))
    if csv:
        write_csv(csv, ("satellite", "x_m", "y_m", "z_m", "healthy"), rows)
    summary = {
        "time": format_utc(gps_s_to_utc(gps_s)),
        "epoch": format_utc(gps_s_to_utc(read.epoch_gps_s)),
        "satellites": {name: {"ecef_m": ecef_m, "healthy": healthy} for name, *ecef_m, healthy in rows},
        **warnings_summary(warnings),
    }
    lines = [
        (name, *(f"{x_m:>14,.0f}" for x_m in ecef_m), "yes" if healthy else "no") for name, *ecef_m, healthy in rows
    ]
    header = ("Satellite", *(f"{f'ECEF {axis} (m)':>14}" for axis in "xyz"), "Healthy")
    title = f"{read.name} ({read.format}, dated {summary['epoch']}) at {summary['time']}"
    show(summary, as_json, title, table([header, *lines]))


def example(
    name: Annotated[str | None, typer.Argument(help="The example's name. Leave it out to list the examples.")] = None,
    folder: Annotated[Path, typer.Argument(help="The folder to write the example into.")] = Path(),
    as_json: AsJson = False,
) -> None:
    """Write an example study and the files that it needs."""
    if name is None:
        titles = example_titles()
        show({"examples": titles, **warnings_summary([])}, as_json, "Examples", table(titles.items()))
        return
    files = [str(file) for file in write_example(name, folder)]
    show({"study": files[0], "files": files, **warnings_summary([])}, as_json, "Wrote", files)
