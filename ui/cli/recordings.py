"""The commands survey and replay."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
import typer

import glidecast
from glidecast.geo.frames import position_of
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, merged, warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import real_path
from glidecast.study.schema import Study
from glidecast.study.storage.file import load_study, save_study
from ui.cli.options import (
    ApproachName,
    AsJson,
    CsvFile,
    Settings,
    check_outputs,
    matching,
    opened,
    place_of,
    settings_alone,
    three_numbers,
)
from ui.cli.output import first_rows, progress_monitor, show, table
from ui.wording import survey as words

if TYPE_CHECKING:
    from glidecast import SurveyResult

_PLACE, _ECEF = "LAT,LON,HEIGHT_M[,ellipsoid]", "X,Y,Z"
Orbits = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="Read the orbits from this file. The default is a navigation file beside the recording, or else the "
        "study's orbits.",
    ),
]

GbasId = Annotated[
    str | None, typer.Option("--station", metavar="ID", help="Take this station from a recording that holds several.")
]


def survey(
    recordings: Annotated[
        list[Path] | None,
        typer.Argument(metavar="RECORDING...", help="RINEX, UBX or NMEA files. The default is the study's recordings."),
    ] = None,
    orbits: Orbits = None,
    at: Annotated[
        str | None, typer.Option(metavar=_PLACE, help="Give the antenna's position. The height is above sea level.")
    ] = None,
    study_file: Annotated[
        Path | None,
        typer.Option(
            "--study",
            metavar="STUDY",
            help="Compare the measured horizon with this study's terrain, and give the availability.",
        ),
    ] = None,
    give: Annotated[
        str | None,
        typer.Option(
            metavar="TO", help="Write the horizon into the study. TO is station, the name of an antenna, or site."
        ),
    ] = None,
    gad: Annotated[
        bool, typer.Option("--gad", help="With --give, also write the ground accuracy designator (GAD).")
    ] = False,
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the results to this file, which is named like NAME.survey.json."),
    ] = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
) -> None:
    """Measure a site's horizon, multipath and GAD from a recording.

    The recording comes from a receiver that was left on the site. Several sites are compared side by side.
    """
    if (give and not study_file) or (gad and not give):
        raise InputError("There is nothing to give the survey to", mend="Add --study STUDY --give station")
    recordings, orbits = matching(recordings or []), matching(orbits or [])
    protect([*recordings, *orbits], csv, save)
    place = None if at is None else place_of(at, "--at")
    with _study(study_file, settings, csv, save) as study:
        results = glidecast.compare_surveys(recordings, orbits, place, study, monitor=progress_monitor())
    if results[1:] and (save or give not in (None, "site")):
        raise InputError(
            f"The files come from {len(results)} sites", mend="Survey each site separately, or use --give site"
        )
    notes = []
    if give and study_file:
        changed = load_study(study_file)
        for result in results:
            changed = glidecast.with_survey(changed, result, give, gad)
        save_study(changed, study_file)
        notes = ["", *(words.given(result, give, gad) for result in results), f"Wrote {study_file}."]
    if results[1:]:
        _show_sites(results, as_json, csv, notes)
        return
    (result,) = results
    if save:
        result.save(save)
    if csv:
        result.write_csv(csv)
    facts = [pair for pair in zip(words.SITE_COLUMNS, words.site_row(result), strict=True) if pair[1] != "–"]
    lines = [
        words.findings(result),
        "",
        words.what_was_read(result),
        "",
        *table(facts[1:]),
        "",
        *table([words.BIN_COLUMNS, *words.bin_rows(result)]),
    ]
    if sectors := words.sector_rows(result):
        lines += ["", *first_rows([words.SECTOR_COLUMNS, *sectors])]
    show(result.summary(), as_json, f"{result.name}: {words.headline(result)}", lines + notes)


def _show_sites(results: list[SurveyResult], as_json: bool, csv: Path | None, notes: list[str]) -> None:
    warnings = merged(warning.prefixed(result.name) for result in results for warning in result.warnings)
    if csv:
        columns = [result.elevation_deg.tolist() for result in results]
        write_csv(csv, ["azimuth_deg", *(result.name for result in results)], zip(range(360), *columns, strict=True))
    summary = {"sites": [result.summary() for result in results], **warnings_summary(warnings)}
    title = f"The files come from {len(results)} sites or receivers"
    findings = [line for result in results for line in ("", f"{result.name}: {result.suitability.sentence}")]
    show(summary, as_json, title, table([words.SITE_COLUMNS, *map(words.site_row, results)]) + findings + notes)


def replay(
    base: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Read a reference receiver's recording. You can give up to four."),
    ] = None,
    rover: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Read the recording of the receiver that acts as the aircraft.")
    ] = None,
    broadcast: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Use a station's own Type 1 and Type 2 messages in place of --base."),
    ] = None,
    station: GbasId = None,
    write_broadcast: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the messages that the bases give, as hex or in binary (.bin)."),
    ] = None,
    orbits: Orbits = None,
    study_file: Annotated[
        Path | None,
        typer.Option("--study", metavar="STUDY", help="Take the error models and the approach from this study."),
    ] = None,
    base_at: Annotated[
        list[str] | None,
        typer.Option(
            metavar=_PLACE,
            help="Give the position of each base, with its height above sea level. The default is in the recording's "
            "header.",
        ),
    ] = None,
    base_ecef: Annotated[
        list[str] | None, typer.Option(metavar=_ECEF, help="Give the position of each base in ECEF metres.")
    ] = None,
    truth_at: Annotated[
        str | None,
        typer.Option(metavar=_PLACE, help="Give the rover's true position. The default is in the recording's header."),
    ] = None,
    truth_ecef: Annotated[
        str | None, typer.Option(metavar=_ECEF, help="Give the rover's true position in ECEF metres.")
    ] = None,
    truth: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Read a moving rover's true track from this table.")
    ] = None,
    approach: ApproachName = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
) -> None:
    """Replay recordings through GAST C processing.

    The position error at each epoch is compared with its protection level.
    """
    if (base_at and base_ecef) or sum(given is not None for given in (truth_at, truth_ecef, truth)) > 1:
        raise InputError("A position is given in two ways", mend="Keep one of them")
    if bool(base) == bool(broadcast) or (broadcast and (base_at or base_ecef or write_broadcast)):
        raise InputError(
            "A replay needs one source of corrections", mend="Give either --base with its options, or --broadcast"
        )
    if not rover and (csv or not write_broadcast):
        raise InputError("There is no rover to replay", mend="Give --rover FILE")
    protect([*(base or ()), *(orbits or ()), *filter(None, [rover, broadcast, truth])], csv, write_broadcast)
    places = [place_of(text, "--base-at") for text in base_at or ()]
    places += [_from_ecef(text, "--base-ecef") for text in base_ecef or ()]
    true = place_of(truth_at, "--truth-at") if truth_at else truth
    if truth_ecef:
        true = _from_ecef(truth_ecef, "--truth-ecef")
    monitor, result, warnings = progress_monitor(), None, list[Doubt]()
    with _study(study_file, settings, csv, write_broadcast) as study:
        if rover and broadcast:
            result = glidecast.replay_broadcast(
                broadcast, rover, orbits or (), study, station=station, truth=true, approach=approach, monitor=monitor
            )
        elif rover and base:
            result = glidecast.replay(
                base, rover, orbits or (), study, base_at=places, truth=true, approach=approach, monitor=monitor
            )
        if base and write_broadcast:
            warnings = glidecast.write_broadcast(
                base, write_broadcast, orbits or (), study, base_at=places, monitor=monitor
            )
    if not (rover and result):
        show({"file": str(write_broadcast), **warnings_summary(warnings)}, as_json, f"Wrote {write_broadcast}", [])
        return
    if csv:
        result.write_csv(csv)
    lines = table(words.replay_rows(result)) + [f"Wrote {write_broadcast}."] * bool(write_broadcast)
    show(result.summary(), as_json, f"{rover.name}: {words.replay_headline(result)}", lines)


def _study(file: Path | None, settings: Settings, *outputs: Path | None) -> AbstractContextManager[Study | None]:
    return (
        opened(file, settings, None, *outputs) if file else nullcontext(settings_alone(settings) if settings else None)
    )


def protect(inputs: list[Path], *outputs: Path | None) -> None:
    """Refuse an output that cannot be written, or that would replace one of the inputs."""
    check_outputs(*outputs)
    for output in filter(None, outputs):
        if real_path(output) in (real_path(path) for path in inputs):
            raise InputError("This is one of the files that are read", file=output, mend="Write to another name")


def _from_ecef(text: str, option: str) -> tuple[float, float, float]:
    ecef_m = np.array(three_numbers(text, option, "4789032.6,176595.0,4195013.3"))
    if not 6.3e6 < np.linalg.norm(ecef_m) < 6.42e6:
        raise InputError(f"{text[:60]!r} is not a position on the Earth", place=option, mend="Give X,Y,Z in metres")
    return position_of(ecef_m)
