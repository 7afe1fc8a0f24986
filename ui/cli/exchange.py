"""The commands that take files in and give them out: inspect, import, export and airport."""

from __future__ import annotations

from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from glidecast.formats.tables.choices import Datum, TableChoices, TableKind, parse_pairs
from glidecast.gbas.threats import THREATS
from glidecast.orbits.built_in import BUILT_IN_NAMES, GPS_FLOWN, built_in, dated_name
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, merged, warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import reachable, real_path
from glidecast.runtime.warning_codes import Code
from glidecast.study.airport.antennas import with_default_antennas
from glidecast.study.airport.placeholders import placeholders_under, without_placeholders
from glidecast.study.airport.realistic import with_realistic_conditions
from glidecast.study.schema import Study
from glidecast.study.settings_text import with_settings
from glidecast.study.storage.file import load_study, save_study
from glidecast.study.tables.ionosphere import OWN_DATA, proposed_threat
from services.first_guess import first_guess_on_terrain
from ui.cli.options import ApproachName, AsJson, CsvFile, Settings, StudyFile, matching, opened, settings_alone
from ui.cli.output import first_rows, progress_monitor, show
from ui.wording import FAS_CAUTION

if TYPE_CHECKING:
    from glidecast.formats.places.request import Request
    from glidecast.formats.recognise import Contents
    from glidecast.formats.terrain.rasters import Facts

Airport = Annotated[str | None, typer.Option(metavar="CODE", help="In a file of many airports.")]
Procedures = Annotated[
    list[str] | None, typer.Option("--procedure", metavar="ID", help="Default: all of the airport's.")
]
Transition = Annotated[str | None, typer.Option(metavar="FIX", help='Fly this transition; "" for none.')]
_TABLES = "For a table or a map"
Kind = Annotated[TableKind | None, typer.Option(help="What it lists.", rich_help_panel=_TABLES)]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="HEADING=USE", help="Such as Elev=top, or 5=ignore.", rich_help_panel=_TABLES),
]
Units = Annotated[
    list[str] | None, typer.Option("--unit", metavar="HEADING=UNIT", help="Such as TCH=ft.", rich_help_panel=_TABLES)
]
Crs = Annotated[str | None, typer.Option(metavar="CODE", help="Such as EPSG:32632.", rich_help_panel=_TABLES)]
HeightUnit = Annotated[Literal["m", "ft"] | None, typer.Option(help="Where none is stated.", rich_help_panel=_TABLES)]
HeightDatum = Annotated[Datum | None, typer.Option(help="Where none is stated.", rich_help_panel=_TABLES)]
_THREAT_HELP = f"Ionospheric: proposed, {', '.join(THREATS)}. Default: none, or proposed with --realistic."
_REALISTIC_HELP = f"Make the window's study: {dated_name(GPS_FLOWN)}, recorded outages, AMD A and the proposed threat."


def inspect(
    file: Annotated[
        Path, typer.Argument(help="Any file that Glidecast reads, a folder of notices, or built-in orbits.")
    ],
    airport: Airport = None,
    procedures: Procedures = None,
    transition: Transition = None,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    kind: Kind = None,
    columns: Columns = None,
    units: Units = None,
    crs: Crs = None,
    height_unit: HeightUnit = None,
    height_datum: HeightDatum = None,
) -> None:
    """Say what a file is and what it holds. --crs, --height-unit and --height-datum also serve for terrain."""
    from glidecast.exchange.inspection import describe
    from glidecast.formats.places.request import Request
    from glidecast.formats.recognise import Contents

    request = Request(_choices(kind, columns, units, height_unit, height_datum, crs), monitor=progress_monitor())
    if str(file) in BUILT_IN_NAMES and not file.exists():
        orbits = built_in(str(file))
        contents = Contents("orbits", file, orbits.format, orbits=orbits)
    else:
        contents = _read(file, settings_alone(settings), request, airport, procedures, transition)
    summary = describe(contents, progress_monitor())
    if csv:
        _write_table(summary, file, csv)
    show(
        summary,
        as_json,
        f"{file.name}: {contents.kind} ({contents.format})",
        [summary["description"], *_listing(summary)],
    )


def import_files(
    study_file: StudyFile,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Terrain, orbits, procedures and so on.")],
    airport: Airport = None,
    procedures: Procedures = None,
    transition: Transition = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Published procedures replace the runway list's on the same runway end.")
    ] = False,
    as_json: AsJson = False,
    settings: Settings = None,
    kind: Kind = None,
    columns: Columns = None,
    units: Units = None,
    crs: Crs = None,
    height_unit: HeightUnit = None,
    height_datum: HeightDatum = None,
) -> None:
    """Add files to a study, which is made if it is not there. The options are those of inspect."""
    from glidecast.exchange.importing import is_elsewhere, obstacle_range, with_files
    from glidecast.exchange.inspection import facts_and_doubts
    from glidecast.formats.places.request import Request

    study, told = load_study(study_file) if reachable(study_file).exists() else Study(), settings_alone(settings)
    choices = _choices(kind, columns, units, height_unit, height_datum, crs)
    request = Request(choices, obstacle_range(study), progress_monitor())
    read = [_read(file, told, copy(request), airport, procedures, transition) for file in matching(files)]
    for contents in read:
        if contents.kind == "study" or (contents.kind == "terrain" and not contents.rasters):
            raise InputError(*contents.warnings[:1] or ["A study cannot be imported into another"], file=contents.file)
        if contents.places and contents.places.catalogue and not contents.places.approaches:
            raise InputError("The file holds many procedures", file=contents.file, mend="Choose with --airport")
    if is_elsewhere(study, read):
        raise InputError("These files are of another place than the study", file=study_file, mend="Start a new study")
    found = [facts_and_doubts(contents, progress_monitor()) for contents in read]
    summaries = [facts | warnings_summary(doubts) for facts, doubts in found]
    had = len(study.approaches)
    study, notes = with_files(study, read, facts if any(facts := _facts(told, choices)) else None)
    if doubled := placeholders_under(study, study.approaches[had:]):
        study = without_placeholders(study, doubled) if replace else study
        outcome = "was replaced by {}." if replace else "lands where {} does. Add --replace to drop it."
        notes += [f"Approach {old}, from the runway list, {outcome.format(new)}" for old, new in doubled.items()]
    if any(contents.kind == "terrain" for contents in read):
        study, moved = first_guess_on_terrain(study, progress_monitor())
        notes += filter(None, [moved])
    save_study(study, study_file)
    warnings = [doubt.prefixed(one.file.name) for one, (_, doubts) in zip(read, found, strict=True) for doubt in doubts]
    warnings += [Doubt(Code.IMPORT_CHOICE, note) for note in notes]
    lines = [f"{Path(one['file']).name}: {one['format']}, {one['description']}" for one in summaries]
    show(
        {"study": str(study_file), "files": summaries, **warnings_summary(warnings)},
        as_json,
        f"Added to {study_file}",
        lines,
    )


def export(
    file: StudyFile,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="GeoJSON, KML or KMZ, by its ending.")] = None,
    fas: Annotated[
        Literal["GBAS", "SBAS"] | None, typer.Option(case_sensitive=False, help="Print a FAS block.")
    ] = None,
    order: Annotated[Literal["file", "wire"], typer.Option(help="The block's bit order.")] = "file",
    approach: ApproachName = None,
    as_json: AsJson = False,
    settings: Settings = None,
) -> None:
    """Write the paths and points for a GIS, or print an approach as a FAS data block."""
    from glidecast.exchange.exporting import export_places, fas_block_hex

    if not out and not fas:
        raise InputError("There is nothing to export", mend="Give --out FILE, or --fas GBAS")
    with opened(file, settings, None, out) as study:
        block = fas_block_hex(study, approach, fas, order) if fas else None
        if out:
            export_places(study, out)
    summary = {"file": out and str(out), "fas_hex": block, **warnings_summary([FAS_CAUTION] if fas else [])}
    show(
        summary, as_json, f"Wrote {out}" if out else f"{fas} FAS data block, in {order} order", [block] if block else []
    )


def airport(
    code: Annotated[str, typer.Argument(help="Its ICAO code.")],
    runway: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help='A runway end, several with commas, or "all". Default: the longest.'),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="STUDY", help="Without it, the runways are listed.")] = None,
    threat: Annotated[str | None, typer.Option(metavar="NAME", help=_THREAT_HELP)] = None,
    antennas: Annotated[bool, typer.Option("--antennas", help="Lay out four reference antennas.")] = False,
    download: Annotated[
        bool, typer.Option("--download", help="Fetch terrain, the almanac, notices and the outage file.")
    ] = False,
    realistic: Annotated[bool, typer.Option("--realistic", help=_REALISTIC_HELP)] = False,
    as_json: AsJson = False,
) -> None:
    """Start a study of any airport, from the bundled runway list."""
    from glidecast.exchange.downloads.airport import ALL_PARTS, with_downloads
    from glidecast.study.airport.airports import find_airport, new_airport_study

    found = find_airport(code)
    names = [name.strip() for given in runway or () for name in given.split(",")]
    chosen = (
        found.runways if "all" in map(str.lower, names) else [*map(found.runway_named, names)] or [found.runway_named()]
    )
    proposal = proposed_threat(chosen[0].lat_deg, chosen[0].lon_deg)
    if threat is None:
        threat = "proposed" if realistic else "none"
    if out and out.exists():
        raise InputError("A file of this name is there", file=out, mend="Choose another name")
    if download and not out:
        raise InputError("There is no study to download for", mend="Give --out STUDY")
    warnings, notes = merged(Doubt(Code.APPROACH_CAUTION, one.caution) for one in chosen), list[str]()
    if out:
        study = with_settings(
            new_airport_study(found, chosen), {"ionosphere.threat": proposal if threat == "proposed" else threat}
        )
        study = with_realistic_conditions(study) if realistic else study
        study = with_default_antennas(study) if antennas else study
        if download:
            study, notes, failures = with_downloads(study, ALL_PARTS, monitor=progress_monitor())
            warnings += [Doubt(Code.DOWNLOAD_FAILED, failure) for failure in failures]
            study, moved = first_guess_on_terrain(study, progress_monitor())
            warnings += [Doubt(Code.IMPORT_CHOICE, moved)] if moved else []
        save_study(study, out)
        if realistic:
            sources = ", ".join(dated_name(Path(name).name) for name in study.orbits.sources)
            notes.append(f"The study uses {sources}, {study.orbits.outages} outages and AMD {study.aircraft.amd}.")
        notes.append(f"Ionospheric threat: {threat}; {proposal} is proposed here (--threat). {OWN_DATA}")
    rows = [(one.name, f"{one.course_deg:.1f}° true", f"{one.length_m:,.0f} m") for one in found.runways]
    summary = {
        "airport": found.code,
        "runways": [row[0] for row in rows],
        "proposed_threat": proposal,
        "study": out and str(out),
        **warnings_summary(warnings),
    }
    show(summary, as_json, f"Wrote {out}" if out else f"{found.code} {found.name}", notes if out else first_rows(rows))


def _choices(
    kind: TableKind | None, columns: list[str] | None, units: list[str] | None, height_unit: str | None,
    height_datum: Datum | None, crs: str | None,
) -> TableChoices:  # fmt: skip
    pairs = parse_pairs(columns or (), "Elev=top"), parse_pairs(units or (), "TCH=ft")
    return TableChoices(kind, *pairs, height_unit, height_datum, f"EPSG:{crs}" if crs and crs.isdigit() else crs)


def _facts(told: Study, choices: TableChoices) -> Facts:
    from glidecast.formats.recognise import chosen_facts
    from glidecast.formats.terrain.rasters import facts_for

    return chosen_facts(choices, facts_for(told.terrain, ""))


def _read(
    file: Path, told: Study, request: Request, airport: str | None, procedures: list[str] | None, transition: str | None
) -> Contents:
    from glidecast.exchange.importing import with_choice
    from glidecast.formats.recognise import read_as_asked

    contents = read_as_asked(file, _facts(told, request.choices), told.time.start, request)
    if contents.places and contents.places.catalogue and (airport or procedures or transition is not None):
        return with_choice(contents, airport, procedures or [], transition)
    return contents


def _write_table(summary: dict[str, Any], file: Path, csv: Path) -> None:
    records = (
        summary.get("approaches") or summary.get("points") or summary.get("outages") or summary.get("obstacles") or []
    )
    records = [
        {**one, "outline": " ".join(f"{lat},{lon}" for lat, lon in one["outline"])} if "outline" in one else one
        for one in records
    ]
    if "azimuth_deg" in summary:
        pairs = zip(summary["azimuth_deg"], summary["elevation_deg"], strict=True)
        records = [{"azimuth_deg": azimuth, "elevation_deg": elevation} for azimuth, elevation in pairs]
    if not records:
        raise InputError(
            "It holds no approaches, points, obstacles, outages or horizon", file=file, mend="Leave --csv out"
        )
    if real_path(csv) == real_path(file):
        raise InputError("This is the file that is inspected", file=csv, mend="Write to another name")
    keys = list(dict.fromkeys(key for record in records for key in record if key != "leg"))
    write_csv(csv, keys, ([record.get(key) for key in keys] for record in records))


def _listing(summary: dict[str, Any]) -> list[str]:
    approaches = [
        (one["name"], f"course {one['course_deg']:.1f}°", f"GPA {one['gpa_deg']:.2f}°", f"{len(one['leg'])} legs")
        for one in summary.get("approaches", [])
    ]
    points = [(one["name"], f"{one['lat_deg']:.6f}", f"{one['lon_deg']:.6f}") for one in summary.get("points", [])]
    outages = [
        (one["satellite"], one["start"], one["end"] or "open", one["source"]) for one in summary.get("outages", [])
    ]
    obstacles = [
        (
            one["name"], *(f"{angle_deg:.6f}" for angle_deg in one["outline"][0]),
            f"top {one['top_m']:.1f} m" if "top_m" in one else "",
            f"{one['above_ground_m']:.1f} m tall" if "above_ground_m" in one else "",
        )
        for one in summary.get("obstacles", [])
    ]  # fmt: skip
    return [line for rows in (approaches, points, obstacles, outages) if rows for line in first_rows(rows)]
