"""The commands point, approach and horizon."""

from __future__ import annotations

from typing import Annotated

import typer

import glidecast
from glidecast.analysis.prediction.lost_flights import lost_flights
from glidecast.gbas.digits import long_term_text
from glidecast.geo.notation import format_position, parse_angle_deg, parse_length_m
from glidecast.runtime.errors import InputError
from glidecast.study.schema import Study
from glidecast.study.tables.places import HEIGHT_RANGE_M
from ui import wording
from ui.cli.options import ApproachName, AsJson, CsvFile, PointName, ScenarioName, Settings, StudyFile, opened
from ui.cli.output import first_rows, level_rows, outage_lines, progress_monitor, show, table


def point(
    file: StudyFile,
    name: PointName = None,
    approach: Annotated[
        str | None, typer.Option(metavar="NAME", help="Use this approach's decision point instead of a point.")
    ] = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    scenario: ScenarioName = None,
) -> None:
    """Predict the protection levels and the availability at one point."""
    monitor = progress_monitor()
    with opened(file, settings, scenario, csv) as study:
        result = glidecast.predict_point(study, name, approach=approach, monitor=monitor)
        summary = result.summary(monitor)
    if csv:
        result.write_csv(csv)
    rows = [
        (
            "Long-term availability",
            long_term_text(result.long_term_availability, result.scene.study.requirement.availability),
        ),
        ("Availability", f"{wording.percent(result.availability)} with no random satellite outage"),
        ("Alert limits", f"VAL {wording.metres(result.val_m)}, LAL {wording.metres(result.lal_m)}"),
        *level_rows(summary),
        ("Critical satellites", wording.spread(summary["critical_satellites"])),
    ]
    show(summary, as_json, study_title(study, f"at {result.name}"), table(rows) + outage_lines(summary))


def approach(
    file: StudyFile,
    name: ApproachName = None,
    repeat: Annotated[
        bool,
        typer.Option("--repeat", help="Fly the approach again and again, back to back, through the study's time span."),
    ] = False,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    scenario: ScenarioName = None,
) -> None:
    """Predict whether an approach is available along its whole path."""
    with opened(file, settings, scenario, csv) as study:
        predict = glidecast.predict_repeated if repeat else glidecast.predict_approach
        result = predict(study, name, monitor=progress_monitor())
    summary = result.summary()
    if csv:
        result.write_csv(csv)
    if isinstance(result, glidecast.RepeatedResult):
        verdict = ("Flights lost", f"{summary['unavailable_approaches']:,} of {summary['approaches']:,}")
        rows = [
            (f"From {wording.clock(lost.start)} UTC", wording.counted(lost.flights, "flight"), lost.status.phrase)
            for lost in lost_flights(result)
        ]
        losses = ["", "Lost flights:", *first_rows(rows)] if rows else []
    else:
        verdict = ("Available", "yes" if summary["available"] else f"no. {summary['reason']}")
        losses = outage_lines(summary)
    title = study_title(study, f"on approach {summary['approach']}")
    show(summary, as_json, title, table([verdict, *level_rows(summary)]) + losses)


def horizon(
    file: StudyFile,
    at: Annotated[
        str | None,
        typer.Option(metavar="LAT,LON,HEIGHT_M", help="Give the horizon at this position. The default is the station."),
    ] = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    scenario: ScenarioName = None,
) -> None:
    """List the elevation of the horizon at each azimuth.

    The mask angle is not applied.
    """
    place = None if at is None else _place(at)
    with opened(file, settings, scenario, csv) as study:
        result = glidecast.compute_horizon(study, place, monitor=progress_monitor())
    if csv:
        result.write_csv(csv)
    elevation_deg, position = result.elevation_deg, result.position
    lines = [
        f"The horizon is highest at azimuth {elevation_deg.argmax()}°, where it reaches {elevation_deg.max():.2f}°. "
        f"Its mean elevation is {elevation_deg.mean():.2f}°.",
        "",
        *table([("Azimuth", "Elevation"), *((f"{at}°", f"{elevation_deg[at]:.2f}°") for at in range(0, 360, 15))]),
    ]
    title = f"Horizon at {format_position(*position[:2])}, {wording.metres(position.height_m, 1)} above sea level"
    show(result.summary(), as_json, title, lines)


def study_title(study: Study, where: str) -> str:
    sky = "over terrain" if study.terrain.files else "with no terrain"
    return f"{study.name + ': ' if study.name else ''}GAST {study.service.type} {where}, {sky}"


def _place(text: str) -> tuple[float, float, float]:
    parts = text.split(",")
    try:
        if len(parts) != 3:
            raise InputError(f"{text!r} is not three values", mend="Write it like 47.259,11.344,584")
        place = parse_angle_deg(parts[0], "lat"), parse_angle_deg(parts[1], "lon"), parse_length_m(parts[2])
        if not HEIGHT_RANGE_M[0] <= place[2] <= HEIGHT_RANGE_M[1]:
            raise InputError(
                "The height is out of range", mend="Give a height from {:g} to {:g} m".format(*HEIGHT_RANGE_M)
            )
    except InputError as error:
        error.place = "--at"
        raise
    return place
