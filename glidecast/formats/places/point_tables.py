"""Tables of positions: points, paths, approaches, and surveyed sites for the station."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from glidecast.formats.checked import as_name, checked, uniquely_named
from glidecast.formats.places.place_set import Places
from glidecast.formats.procedures.drawn_paths import Vertex, approach_along
from glidecast.formats.tables.cells import MAX_TABLE_BYTES, Sheet, sheets_of
from glidecast.formats.tables.columns import Column, Row, TypedTable, explain_missing_column, find_table
from glidecast.geo.geoid import undulation_m
from glidecast.geo.notation import parse_angle_deg, parse_number, parse_position_deg
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.text_files import read_bytes
from glidecast.runtime.warning_codes import Code
from glidecast.study.places import Approach, Point
from glidecast.study.station import Station

MAX_PLACES = 10_000
POSITION_HEADER = "Positions need the columns lat and lon, in WGS-84; convert grid coordinates first"

LAT_LON = {
    "lat": Column("angle", "lat latitude latitud latitudine breite breitengrad ltplat thresholdlat thresholdlatitude"),
    "lon": Column(
        "angle",
        "lon longitude long lng longitud longitudine lange laenge langengrad laengengrad ltplon thresholdlon "
        "thresholdlongitude",
    ),
}
GRID = {"grid": Column("length", "easting northing rechtswert hochwert")}
_POSITION = {
    **LAT_LON,
    "x": Column("angle", "x"),
    "y": Column("angle", "y"),
    "position": Column("text", "position coordinates coords latlon latlong latlng latitudelongitude koordinaten"),
    "name": Column("text", "name pointname sitename nom nombre bezeichnung fix waypoint point site label ident id"),
    "height": Column(
        "length",
        "height altitude alt elevation elev ele z h hohe hoehe altura altitud quota heightabovesealevel "
        "orthometricheight thresholdelevation",
    ),
    "ellipsoid": Column(
        "length", "ellipsoidheight ellipsoidalheight heightellipsoid heightellipsoidal hae heighthae hell ellh"
    ),
}
_NEEDS = [{"lat", "lon"}, {"position"}, {"x", "y"}]
_POINT = {**_POSITION, "approach": Column("text", "approach")}
_PATH = {
    **_POSITION,
    "path": Column("text", "path pathname route procedure approach"),
    "order": Column("text", "sequence seq order leg"),
    "turn": Column("angle", "turn"),
}
_APPROACH = {
    **_POSITION,
    "course": Column("angle", "course landingcourse finalcourse"),
    "gpa": Column("angle", "gpa glidepath glideslope"),
    "tch": Column("length", "tch crossingheight thresholdcrossingheight"),
    "length": Column("length", "length finallength"),
    "decision": Column("length", "decisionheight dh"),
    "runway_length": Column("length", "runwaylength"),
    "airport": Column("text", "airport icao"),
    "runway": Column("text", "runway rwy"),
}
_SITE = {
    **_POSITION,
    "above_ground": Column("length", "aboveground agl heightagl heightaboveground antennaheight mast mastheight"),
    "horizon_file": Column("text", "horizonfile horizon"),
}


class Site(NamedTuple):
    """A candidate for the station. Its horizon file has been joined to the table's folder, but not opened."""

    name: str
    lat_deg: float
    lon_deg: float
    height_m: float | None
    above_ground_m: float | None
    horizon_file: Path | None


class Sites(NamedTuple):
    sites: tuple[Site, ...]
    warnings: tuple[Doubt, ...]


def read_sites(path: str | Path) -> Sites:
    sheets = sheets_of(read_bytes(path, MAX_TABLE_BYTES), path)
    table = _find(sheets, path, _SITE)
    if table is None:
        explain_missing_column(sheets, path, LAT_LON | GRID, POSITION_HEADER)
        raise InputError("This is not a table of sites", file=path, place="line 1", mend=POSITION_HEADER)
    points = uniquely_named(_point(row, f"site {number}") for number, row in enumerate(table.rows, 1))
    return Sites(tuple(_site(row, point) for row, point in zip(table.rows, points, strict=True)), _warnings(table))


def find_positions(sheets: Sequence[Sheet], file: str | Path) -> Places | None:
    """A course makes each row an approach; a path, sequence or turn makes the rows fixes of paths; else points."""
    table = _find(sheets, file, _APPROACH | _PATH | _POINT)
    if table is None:
        return None
    is_approaches, is_paths = "course" in table.headings, bool({"order", "turn"} & table.headings.keys())
    if "path" in table.headings and table.headings["path"] != table.headings.get("approach"):
        is_paths = True
    # Found again with only this kind's columns, so that the warning names every column that is not used.
    table = _find(sheets, file, _PATH if is_paths else _APPROACH if is_approaches else _POINT) or table
    if is_paths:
        return Places("procedures", f"{table.format} paths", _paths(table), warnings=_warnings(table))
    if is_approaches:
        approaches = uniquely_named(map(_approach, table.rows))
        return Places("procedures", f"{table.format} approaches", approaches, warnings=_warnings(table))
    points = uniquely_named(_point(row, f"point {number}") for number, row in enumerate(table.rows, 1))
    return Places("points", f"{table.format} points", points=points, warnings=_warnings(table))


def _find(sheets: Sequence[Sheet], file: str | Path, columns: dict[str, Column]) -> TypedTable | None:
    table = find_table(sheets, file, columns, _NEEDS)
    if table and len(table.rows) > MAX_PLACES:
        raise InputError(
            f"The table has more than {MAX_PLACES:,} positions", file=file, mend="Keep those that you need"
        )
    return table


def _warnings(table: TypedTable) -> tuple[Doubt, ...]:
    if "position" in table.headings or LAT_LON.keys() <= table.headings.keys():
        return table.warnings
    return (*table.warnings, Doubt(Code.INPUT_ASSUMED, "Column x was taken as longitude, and y as latitude."))


def _point(row: Row, default_name: str) -> Point:
    named = LAT_LON.keys() <= row.headings.keys()
    if not named and "position" in row.headings:
        lat_deg, lon_deg = row.required("position", row.read("position", parse_position_deg))
    else:
        lat_key, lon_key = ("lat", "lon") if named else ("y", "x")
        lat_deg = row.required(lat_key, row.angle_deg(lat_key, partial(parse_angle_deg, axis="lat")))
        lon_deg = row.required(lon_key, row.angle_deg(lon_key, partial(parse_angle_deg, axis="lon")))
    height_m = row.length_m("height")
    if height_m is None and (ellipsoid_m := row.length_m("ellipsoid")) is not None:
        height_m = round(ellipsoid_m - float(undulation_m(lat_deg, lon_deg)), 3)
    return checked(
        Point, row.file, row.place, name=as_name(row.text("name")) or default_name, lat_deg=lat_deg, lon_deg=lon_deg,
        height_m=height_m, approach=as_name(row.text("approach")),
    )  # fmt: skip


def _approach(row: Row) -> Approach:
    threshold = _point(row, as_name(row.text("runway")) or "approach")
    gpa_deg, tch_m = row.angle_deg("gpa"), row.length_m("tch")
    assumed = [name for name, value in (("glide path angle", gpa_deg), ("crossing height", tch_m)) if value is None]
    return checked(
        Approach, row.file, row.place, **threshold.model_dump(exclude={"approach"}),
        course_deg=row.required("course", row.angle_deg("course")), gpa_deg=gpa_deg, tch_m=tch_m,
        length_m=row.length_m("length"), decision_height_m=row.length_m("decision"),
        runway_length_m=row.length_m("runway_length"), airport=as_name(row.text("airport")),
        runway=as_name(row.text("runway")),
        caution=f"Its table gives no {' or '.join(assumed)}: the default is assumed." if assumed else None,
    )  # fmt: skip


def _paths(table: TypedTable) -> tuple[Approach, ...]:
    by_name: dict[str, list[Row]] = {}
    name = "path"
    for row in table.rows:
        name = as_name(row.text("path")) or name  # People write a path's name once, on its first row.
        by_name.setdefault(name, []).append(row)
    approaches = []
    for name, rows in by_name.items():
        if "order" in table.headings:
            numbered = {row.required("order", row.read("order", parse_number)): row for row in rows}
            if len(numbered) < len(rows):
                raise rows[0].refusal(
                    "order", f"Two fixes of {name} have one number", "Give each its own, or name the paths"
                )
            rows = [numbered[number] for number in sorted(numbered)]
        vertices = [
            Vertex(
                point.lat_deg, point.lon_deg, point.height_m, as_name(row.text("name")), row.angle_deg("turn") or 0.0
            )
            for row, point in ((row, _point(row, "fix")) for row in rows)
        ]
        approaches.append(approach_along(name, vertices, table.file, rows[-1].place))
    return tuple(approaches)


def _site(row: Row, point: Point) -> Site:
    above_ground_m = row.length_m("above_ground")
    position = point.model_dump(exclude={"name", "approach"})
    checked(Station, row.file, row.place, **position, above_ground_m=above_ground_m)
    horizon_file = None
    if name := row.text("horizon_file"):
        # Windows would reach the network for a share's name, and a table may come from someone else.
        if PureWindowsPath(name).anchor or "://" in name or not name.isprintable():
            raise row.refusal(
                "horizon_file", f"{name!r} is not a relative file name", "Name it from the table's folder"
            )
        horizon_file = Path(row.file).parent.joinpath(*PureWindowsPath(name).parts)
    return Site(point.name, point.lat_deg, point.lon_deg, point.height_m, above_ground_m, horizon_file)
