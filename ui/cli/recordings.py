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
from glidecast.runtime.doubts import merged, warnings_summary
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
    settings_alone,
    three_numbers,
)
from ui.cli.output import first_rows, progress_monitor, show, table
from ui.wording import survey as words

if TYPE_CHECKING:
    from glidecast import SurveyResult

_PLACE, _ECEF = "LAT,LON,HEIGHT_M", "X,Y,Z"
Orbits = Annotated[
    list[Path] | None, typer.Option(metavar="FILE", help="Default: a navigation file beside it, or the study's.")
]


def survey(
    recordings: Annotated[
        list[Path] | None, typer.Argument(metavar="RECORDING...", help="RINEX, UBX or NMEA. Default: the study's.")
    ] = None,
    orbits: Orbits = None,
    at: Annotated[str | None, typer.Option(metavar=_PLACE, help="The antenna's place; above sea level.")] = None,
    study_file: Annotated[
        Path | None, typer.Option("--study", metavar="STUDY", help="Compare with its terrain, and give availability.")
    ] = None,
    give: Annotated[
        str | None, typer.Option(metavar="TO", help="Write the horizon into the study: station, an antenna, or site.")
    ] = None,
    gad: Annotated[bool, typer.Option("--gad", help="With --give, the GAD too.")] = False,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Keep the results, as NAME.survey.json.")] = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
) -> None:
    """A site's real horizon, multipath and GAD, from a receiver left on it. Several sites stand side by side."""
    if (give and not study_file) or (gad and not give):
        raise InputError("There is nothing to give the survey to", mend="Add --study STUDY --give station")
    recordings, orbits = matching(recordings or []), matching(orbits or [])
    _protect([*recordings, *orbits], csv, save)
    place = None if at is None else three_numbers(at, "--at")
    with _study(study_file, settings, csv, save) as study:
        results = glidecast.compare_surveys(recordings, orbits, place, study, monitor=progress_monitor())
    if results[1:] and (save or give not in (None, "site")):
        raise InputError(f"The files are of {len(results)} sites", mend="Survey each alone, or use --give site")
    notes = []
    if give and study_file:
        changed = load_study(study_file)
        for result in results:
            changed = glidecast.with_survey(changed, result, give, gad)
        save_study(changed, study_file)
        notes = ["", *(words.given(one, give, gad) for one in results), f"Wrote {study_file}."]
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
    warnings = merged(doubt.prefixed(one.name) for one in results for doubt in one.warnings)
    if csv:
        columns = [one.elevation_deg.tolist() for one in results]
        write_csv(csv, ["azimuth_deg", *(one.name for one in results)], zip(range(360), *columns, strict=True))
    summary = {"sites": [one.summary() for one in results], **warnings_summary(warnings)}
    title = f"The files are of {len(results)} sites or receivers"
    findings = [line for result in results for line in ("", f"{result.name}: {result.suitability.sentence}")]
    show(summary, as_json, title, table([words.SITE_COLUMNS, *map(words.site_row, results)]) + findings + notes)


def replay(
    base: Annotated[list[Path], typer.Option(metavar="FILE", help="A reference receiver; up to four times.")],
    rover: Annotated[Path, typer.Option(metavar="FILE", help="The receiver that stands for the aircraft.")],
    orbits: Orbits = None,
    study_file: Annotated[
        Path | None, typer.Option("--study", metavar="STUDY", help="Gives the error models and the approach.")
    ] = None,
    base_at: Annotated[
        list[str] | None, typer.Option(metavar=_PLACE, help="For each base; above sea level. Default: its header's.")
    ] = None,
    base_ecef: Annotated[list[str] | None, typer.Option(metavar=_ECEF, help="The same, in ECEF metres.")] = None,
    truth_at: Annotated[str | None, typer.Option(metavar=_PLACE, help="The rover's. Default: its header's.")] = None,
    truth_ecef: Annotated[str | None, typer.Option(metavar=_ECEF, help="The same, in ECEF metres.")] = None,
    truth: Annotated[Path | None, typer.Option(metavar="FILE", help="A moving rover's track, as a table.")] = None,
    approach: ApproachName = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
) -> None:
    """Run recordings through GAST C processing, and set each error beside its protection level."""
    if (base_at and base_ecef) or sum(one is not None for one in (truth_at, truth_ecef, truth)) > 1:
        raise InputError("A position is given in two ways", mend="Keep one of them")
    _protect([*base, rover, *(orbits or ()), *filter(None, [truth])], csv)
    places = [three_numbers(one, "--base-at") for one in base_at or ()]
    places += [_from_ecef(one, "--base-ecef") for one in base_ecef or ()]
    true = three_numbers(truth_at, "--truth-at") if truth_at else truth
    if truth_ecef:
        true = _from_ecef(truth_ecef, "--truth-ecef")
    with _study(study_file, settings, csv) as study:
        result = glidecast.replay(
            base, rover, orbits or (), study, base_at=places, truth=true, approach=approach, monitor=progress_monitor()
        )
    if csv:
        result.write_csv(csv)
    show(result.summary(), as_json, f"{rover.name}: {words.replay_headline(result)}", table(words.replay_rows(result)))


def _study(file: Path | None, settings: Settings, *outputs: Path | None) -> AbstractContextManager[Study | None]:
    return (
        opened(file, settings, None, *outputs) if file else nullcontext(settings_alone(settings) if settings else None)
    )


def _protect(inputs: list[Path], *outputs: Path | None) -> None:
    check_outputs(*outputs)
    for output in filter(None, outputs):
        if real_path(output) in (real_path(one) for one in inputs):
            raise InputError("This is one of the files that are read", file=output, mend="Write to another name")


def _from_ecef(text: str, option: str) -> tuple[float, float, float]:
    ecef_m = np.array(three_numbers(text, option, "4789032.6,176595.0,4195013.3"))
    if not 6.3e6 < np.linalg.norm(ecef_m) < 6.42e6:
        raise InputError(f"{text[:60]!r} is no place on the Earth", place=option, mend="Give X,Y,Z in metres")
    return position_of(ecef_m)
