"""The commands that take files in and give them out: inspect, import, export and airport."""

from __future__ import annotations

from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from glidecast.formats.tables.choices import Datum, TableChoices, TableKind, parse_pairs
from glidecast.gbas.threats import THREATS
from glidecast.orbits.built_in import BUILT_IN_NAMES, GPS_FLOWN, built_in, dated_name
from glidecast.runtime.caching import file_stamp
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
from models.choices import threat_phrase
from services.first_guess import first_guess_on_terrain
from ui.cli.options import (
    ApproachName,
    AsJson,
    CsvFile,
    Settings,
    StudyFile,
    matching,
    opened,
    require_unchanged,
    settings_alone,
)
from ui.cli.output import first_rows, progress_monitor, show
from ui.wording import FAS_CAUTION

if TYPE_CHECKING:
    from glidecast.formats.places.request import PlacesRequest
    from glidecast.formats.recognise import Contents
    from glidecast.formats.terrain.rasters import Facts

Airport = Annotated[
    str | None,
    typer.Option(
        "--airport", "--station", metavar="CODE", help="Read this airport or GBAS station from a file that holds many."
    ),
]
Procedures = Annotated[
    list[str] | None,
    typer.Option("--procedure", metavar="ID", help="Read this procedure. By default, all of the airport's are read."),
]
Transition = Annotated[str | None, typer.Option(metavar="FIX", help='Fly this transition. Give "" to fly none.')]
_TABLES = "For a table or a map"
Kind = Annotated[TableKind | None, typer.Option(help="Say what the table or the map lists.", rich_help_panel=_TABLES)]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="HEADING=USE",
        help="Say what a column holds, such as Elev=top or 5=ignore.",
        rich_help_panel=_TABLES,
    ),
]
Units = Annotated[
    list[str] | None,
    typer.Option(
        "--unit", metavar="HEADING=UNIT", help="Give a column's unit, such as TCH=ft.", rich_help_panel=_TABLES
    ),
]
Crs = Annotated[
    str | None,
    typer.Option(metavar="CODE", help="Give the coordinate system, such as EPSG:32632.", rich_help_panel=_TABLES),
]
HeightUnit = Annotated[
    Literal["m", "ft"] | None,
    typer.Option(help="Give the unit of heights, if the file states none.", rich_help_panel=_TABLES),
]
HeightDatum = Annotated[
    Datum | None,
    typer.Option(help="Say what heights are measured from, if the file does not.", rich_help_panel=_TABLES),
]
_THREAT_HELP = (
    f"Use this ionospheric threat model: proposed, {', '.join(THREATS)}. "
    "The default is none, or proposed with --realistic."
)
_REALISTIC_HELP = (
    f"Use the same conditions as a new study in the window: {dated_name(GPS_FLOWN)}, "
    "recorded outages, AMD A and the proposed threat."
)


def inspect(
    file: Annotated[
        Path, typer.Argument(help="Any file that Glidecast reads, a folder of notices, or the name of built-in orbits.")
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
    """Say what a file is and what it holds.

    The options --crs, --height-unit and --height-datum also apply to terrain.
    """
    from glidecast.exchange.inspection import describe
    from glidecast.formats.places.request import PlacesRequest
    from glidecast.formats.recognise import Contents

    request = PlacesRequest(_choices(kind, columns, units, height_unit, height_datum, crs), monitor=progress_monitor())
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
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="The files to add, such as terrain, orbits and procedures.")
    ],
    airport: Airport = None,
    procedures: Procedures = None,
    transition: Transition = None,
    replace: Annotated[
        bool,
        typer.Option(
            "--replace",
            help="Let a published procedure replace the approach that the runway list gave to the same runway end.",
        ),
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
    """Add files to a study.

    The study is created if it does not exist. The options are the same as for inspect.
    """
    from glidecast.exchange.importing import is_elsewhere, obstacle_range, with_files
    from glidecast.exchange.inspection import facts_and_doubts
    from glidecast.formats.places.request import PlacesRequest

    stamp = file_stamp(reachable(study_file))
    study, told = load_study(study_file) if reachable(study_file).exists() else Study(), settings_alone(settings)
    choices = _choices(kind, columns, units, height_unit, height_datum, crs)
    request = PlacesRequest(choices, obstacle_range(study), progress_monitor())
    read = [_read(file, told, copy(request), airport, procedures, transition) for file in matching(files)]
    for contents in read:
        if contents.kind == "study" or (contents.kind == "terrain" and not contents.rasters):
            raise InputError(*contents.warnings[:1] or ["A study cannot be imported into another"], file=contents.file)
        if contents.places and contents.places.catalogue and not contents.places.approaches:
            raise InputError(
                "The file holds many procedures", file=contents.file, mend="Choose an airport with --airport"
            )
    if is_elsewhere(study, read):
        raise InputError(
            "These files cover a different place from the study", file=study_file, mend="Start a new study"
        )
    found = [facts_and_doubts(contents, progress_monitor()) for contents in read]
    summaries = [facts | warnings_summary(own) for facts, own in found]
    had = len(study.approaches)
    study, notes = with_files(study, read, facts if any(facts := _facts(told, choices)) else None)
    if doubled := placeholders_under(study, study.approaches[had:]):
        study = without_placeholders(study, doubled) if replace else study
        outcome = "was replaced by {}." if replace else "lands where {} does. Add --replace to remove it."
        notes += [f"Approach {old}, from the runway list, {outcome.format(new)}" for old, new in doubled.items()]
    if any(contents.kind == "terrain" or (contents.places and contents.places.airfield) for contents in read):
        study, moved = first_guess_on_terrain(study, progress_monitor())
        notes += filter(None, [moved])
    require_unchanged(study_file, stamp)
    save_study(study, study_file)
    warnings = [
        warning.prefixed(contents.file.name) for contents, (_, own) in zip(read, found, strict=True) for warning in own
    ]
    warnings += [Doubt(Code.IMPORT_CHOICE, note) for note in notes]
    lines = [f"{Path(summary['file']).name}: {summary['format']}, {summary['description']}" for summary in summaries]
    show(
        {"study": str(study_file), "files": summaries, **warnings_summary(warnings)},
        as_json,
        f"Added to {study_file}",
        lines,
    )


def export(
    file: StudyFile,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write to this file, as GeoJSON, KML or KMZ according to its ending."),
    ] = None,
    fas: Annotated[
        Literal["GBAS", "SBAS"] | None,
        typer.Option(case_sensitive=False, help="Print the final approach segment (FAS) data block for this system."),
    ] = None,
    order: Annotated[
        Literal["file", "wire"],
        typer.Option(help="Print the block's bits in the order of a file, or as they are transmitted (wire)."),
    ] = "file",
    approach: ApproachName = None,
    as_json: AsJson = False,
    settings: Settings = None,
) -> None:
    """Export the study for a GIS, or as a FAS data block.

    A GIS file holds the paths and the points. A FAS data block describes one approach.
    """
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
    code: Annotated[str, typer.Argument(help="The airport's ICAO code.")],
    runway: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help='Give an approach to this runway end, to several with commas between them, or to "all". The default '
            "is the longest runway.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="STUDY", help="Write the study to this file. Without this option, the runways are listed."
        ),
    ] = None,
    threat: Annotated[str | None, typer.Option(metavar="NAME", help=_THREAT_HELP)] = None,
    antennas: Annotated[bool, typer.Option("--antennas", help="Lay out four reference antennas.")] = False,
    download: Annotated[
        bool, typer.Option("--download", help="Download terrain, the airfield, the almanac, notices and outages.")
    ] = False,
    realistic: Annotated[bool, typer.Option("--realistic", help=_REALISTIC_HELP)] = False,
    as_json: AsJson = False,
) -> None:
    """Start a study of any airport from the built-in runway list."""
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
    stamp = out and file_stamp(reachable(out))
    if out and out.exists():
        raise InputError("A file with this name already exists", file=out, mend="Choose another name")
    if download and not out:
        raise InputError("There is no study to download for", mend="Give --out STUDY")
    warnings, notes = merged(Doubt(Code.APPROACH_CAUTION, end.caution) for end in chosen), list[str]()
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
        require_unchanged(out, stamp)
        save_study(study, out)
        if realistic:
            sources = ", ".join(dated_name(Path(name).name) for name in study.orbits.sources)
            notes.append(f"The study uses {sources}, {study.orbits.outages} outages and AMD {study.aircraft.amd}.")
        used, proposed = threat_phrase(study.ionosphere.threat), threat_phrase(proposal)
        notes.append(f"The study has {used}. Glidecast proposes {proposed} here (--threat {proposal}). {OWN_DATA}")
    rows = [(end.name, f"course {end.course_deg:.1f}° true", f"{end.length_m:,.0f} m long") for end in found.runways]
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
    file: Path,
    told: Study,
    request: PlacesRequest,
    airport: str | None,
    procedures: list[str] | None,
    transition: str | None,
) -> Contents:
    from glidecast.exchange.broadcast_choices import with_chosen_station
    from glidecast.exchange.importing import with_choice
    from glidecast.formats.recognise import read_as_asked

    contents = read_as_asked(file, _facts(told, request.choices), told.time.start, request)
    if airport and contents.kind == "broadcast":
        return with_chosen_station(contents, airport)
    if contents.places and contents.places.catalogue and (airport or procedures or transition is not None):
        return with_choice(contents, airport, procedures or [], transition)
    return contents


def _write_table(summary: dict[str, Any], file: Path, csv: Path) -> None:
    records = (
        summary.get("approaches") or summary.get("points") or summary.get("outages") or summary.get("obstacles") or []
    )
    records = [
        {**record, "outline": " ".join(f"{lat},{lon}" for lat, lon in record["outline"])}
        if "outline" in record
        else record
        for record in records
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
        (item["name"], f"course {item['course_deg']:.1f}°", f"GPA {item['gpa_deg']:.2f}°", f"{len(item['leg'])} legs")
        for item in summary.get("approaches", [])
    ]
    points = [(item["name"], f"{item['lat_deg']:.6f}", f"{item['lon_deg']:.6f}") for item in summary.get("points", [])]
    outages = [
        (item["satellite"], item["start"], item["end"] or "until further notice", item["source"])
        for item in summary.get("outages", [])
    ]
    obstacles = [
        (
            item["name"], *(f"{angle_deg:.6f}" for angle_deg in item["outline"][0]),
            f"top {item['top_m']:.1f} m" if "top_m" in item else "",
            f"{item['above_ground_m']:.1f} m tall" if "above_ground_m" in item else "",
        )
        for item in summary.get("obstacles", [])
    ]  # fmt: skip
    return [line for rows in (approaches, points, obstacles, outages) if rows for line in first_rows(rows)]
