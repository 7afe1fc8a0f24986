"""Tables of positions: points, paths, approaches, and surveyed sites for the station."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from glidecast.formats.checked import as_name, checked, uniquely_named
from glidecast.formats.places.columns.obstacle_signs import says_obstacles
from glidecast.formats.places.columns.table_kinds import kind_of, place_header
from glidecast.formats.places.columns.vocabulary import COLUMNS, GRID, LAT_LON, NEEDS, POSITION_HEADER, TELLING
from glidecast.formats.places.coordinates.positions import Locator, above_sea_level_m, datum_of
from glidecast.formats.places.obstacles.tables import faa_choices, table_obstacles
from glidecast.formats.places.place_set import Places, Site
from glidecast.formats.places.request import PlacesRequest
from glidecast.formats.procedures.drawn_paths import Vertex, approach_along
from glidecast.formats.tables.cells import MAX_TABLE_BYTES, sheets_of
from glidecast.formats.tables.choices import NO_CHOICES, TableChoices
from glidecast.formats.tables.columns import Header, explain_missing_column, read_table, require_clear
from glidecast.formats.tables.layout import Layout
from glidecast.formats.tables.rows import Row
from glidecast.formats.tables.titles import read_title
from glidecast.geo.notation import parse_number
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.text_files import read_bytes
from glidecast.runtime.warning_codes import Code
from glidecast.study.tables.places import HIGHEST_USUAL_TCH_M, Approach, Point
from glidecast.study.tables.station import Station

MAX_PLACES = 10_000
# Values outside these are possible, but likelier in another unit.
_USUAL_TCH_M, _USUAL_GPA_DEG, _HIGHEST_RUNWAY_M, _TALLEST_MAST_M = (6.0, HIGHEST_USUAL_TCH_M), (2.0, 4.6), 4500.0, 30.0


class Sites(NamedTuple):
    sites: tuple[Site, ...]
    warnings: tuple[Doubt, ...]


def read_sites(path: str | Path) -> Sites:
    sheets = sheets_of(read_bytes(path, MAX_TABLE_BYTES), path)
    header = place_header(sheets, NO_CHOICES)
    if header is None:
        explain_missing_column(sheets, path, LAT_LON | GRID, POSITION_HEADER)
        raise InputError("This is not a table of sites", file=path, place="line 1", mend=POSITION_HEADER)
    if says_obstacles(header.layout(COLUMNS["obstacles"], NO_CHOICES, None)):
        raise InputError("This is a list of obstacles, not of sites", file=path, mend="Import it into the study")
    places = table_places(header, path, PlacesRequest(TableChoices("sites")))
    return Sites(places.sites, places.warnings)


def table_places(header: Header, file: str | Path, request: PlacesRequest) -> Places:
    """Return the places in a table of any kind except a horizon."""
    choices = faa_choices(header, request.choices) or request.choices
    kind = request.kind = kind_of(header, choices, file)
    layout = request.layout = header.layout(COLUMNS[kind], choices, TELLING[kind])
    require_clear(header, layout, file)
    if not any(need <= layout.headings.keys() for need in NEEDS):
        raise InputError("No columns give the positions", file=file, place=header.first.place, mend=POSITION_HEADER)
    if kind == "obstacles":
        return table_obstacles(header, layout, file, request)
    table = read_table(header, layout, file)
    if len(table.rows) > MAX_PLACES:
        mend = "Keep those that you need, or read it as obstacles"
        raise InputError(f"The table has more than {MAX_PLACES:,} positions", file=file, mend=mend)
    reader, format = _RowReader(layout, file, list(table.warnings)), f"{table.format} {kind}"
    if kind in ("paths", "approaches"):
        approaches = reader.paths(table.rows) if kind == "paths" else uniquely_named(map(reader.approach, table.rows))
        return Places("procedures", format, approaches, warnings=reader.warnings())
    points = uniquely_named(reader.point(row, f"{kind[:-1]} {number}") for number, row in enumerate(table.rows, 1))
    sites = tuple(map(reader.site, table.rows, points)) if kind == "sites" else ()
    if sites:
        points = tuple(
            point.model_copy(update={"height_m": site.height_m}) for point, site in zip(points, sites, strict=True)
        )
    return Places("points", format, points=points, sites=sites, warnings=reader.warnings())


class _RowReader:
    def __init__(self, layout: Layout, file: str | Path, notes: list[Doubt]) -> None:
        self._layout, self._file, self._notes = layout, file, notes
        self._locator = Locator(layout, file, notes)
        self._doubted: set[str] = set()

    def warnings(self) -> tuple[Doubt, ...]:
        return tuple(dict.fromkeys(self._notes))

    def point(self, row: Row, default_name: str) -> Point:
        shape_top = self._locator.shapes(row)[0].top if "wkt" in row.headings else None
        place = self._locator.place(row)
        height_m, ellipsoid_m = row.length_m("height"), row.length_m("ellipsoid")
        datum = datum_of(row, "height", self._layout.choices) if height_m is not None else None
        if datum == "ground":
            raise row.refusal(
                "height",
                "This height is above the ground",
                "Give the height above sea level, or read the table as obstacles",
            )
        if datum == "ellipsoid":
            height_m, ellipsoid_m = None, height_m
        if height_m is None:
            height_m = shape_top if ellipsoid_m is None else above_sea_level_m(ellipsoid_m, place)
        return checked(
            Point, row.file, row.place, name=as_name(row.text("name")) or default_name, lat_deg=place[0],
            lon_deg=place[1], height_m=height_m, approach=as_name(row.text("approach")),
        )  # fmt: skip

    def approach(self, row: Row) -> Approach:
        if "course" not in row.headings:
            problem = "The course is magnetic" if "magnetic" in row.headings else "No column gives the course"
            raise InputError(
                problem,
                file=row.file,
                place=row.place,
                mend="Give the course from true north, in a column named course",
            )
        threshold = self.point(row, as_name(row.text("runway")) or "approach")
        gpa_deg, tch_m = row.angle_deg("gpa"), row.length_m("tch")
        assumed = [name for name, value in (("glide path angle", gpa_deg), ("crossing height", tch_m)) if value is None]
        caution = f"Its table gives no {' or '.join(assumed)}: the default is assumed." if assumed else None
        if tch_m is not None and not _USUAL_TCH_M[0] <= tch_m <= _USUAL_TCH_M[1]:
            self._doubt(row, "tch", f"A crossing height of {tch_m:.4g} m is unusual: check its unit.")
        if (
            gpa_deg is not None
            and not _USUAL_GPA_DEG[0] <= gpa_deg <= _USUAL_GPA_DEG[1]
            and not row.headings["gpa"].unit
        ):
            self._doubt(row, "gpa", f"A glide path of {gpa_deg:.3g}° is unusual. Is it in per cent?")
        if (threshold.height_m or 0) > _HIGHEST_RUNWAY_M:
            self._doubt(row, "height", f"No runway lies {threshold.height_m:,.0f} m high. Is that height in feet?")
        return checked(
            Approach, row.file, row.place, **threshold.model_dump(exclude={"approach"}),
            course_deg=row.required("course", row.angle_deg("course")), gpa_deg=gpa_deg, tch_m=tch_m,
            length_m=row.length_m("length"), decision_height_m=row.length_m("decision"),
            runway_length_m=row.length_m("runway_length"), airport=as_name(row.text("airport")),
            runway=as_name(row.text("runway")), caution=caution,
        )  # fmt: skip

    def paths(self, table_rows: Sequence[Row]) -> tuple[Approach, ...]:
        by_name: dict[str, list[Row]] = {}
        name = "path"
        for row in table_rows:
            name = as_name(row.text("path")) or name  # People write a path's name once, on its first row.
            by_name.setdefault(name, []).append(row)
        approaches = []
        for name, rows in by_name.items():
            if "order" in self._layout.headings:
                numbered = {row.required("order", row.read("order", parse_number)): row for row in rows}
                if len(numbered) < len(rows):
                    raise rows[0].refusal(
                        "order",
                        f"Two fixes of {name} have the same sequence number",
                        "Give each fix its own number, or name the paths",
                    )
                rows = [numbered[number] for number in sorted(numbered)]
            vertices = [
                Vertex(
                    point.lat_deg,
                    point.lon_deg,
                    point.height_m,
                    as_name(row.text("name")),
                    row.angle_deg("turn") or 0.0,
                )
                for row, point in ((row, self.point(row, "fix")) for row in rows)
            ]
            approaches.append(approach_along(name, vertices, self._file, rows[-1].place))
        return tuple(approaches)

    def site(self, row: Row, point: Point) -> Site:
        """Return the site in a row. If it has both a height and a mast, the height is that of the ground."""
        height_m, ground_m, mast_m = point.height_m, row.length_m("ground"), row.length_m("above_ground")
        if mast_m is not None and mast_m > _TALLEST_MAST_M:
            self._doubt(row, "mast", f"A mast of {mast_m:.4g} m is unusual: check its unit and its datum.")
        if ground_m is not None and mast_m is None and height_m is None:
            raise row.refusal("ground", "The ground's height is given, but not the mast's", "Add a column mast_height")
        if ground_m is None and mast_m is not None and height_m is not None:
            key = "height" if "height" in row.headings else "ellipsoid"
            if key in row.headings and read_title(row.headings[key].text).name not in (
                "elevation",
                "elev",
                "ele",
                "level",
            ):
                sentence = f"{row.headings[key].text!r} was taken as the ground's height, and the mast was added to it."
                self._notes.append(Doubt(Code.INPUT_ASSUMED, sentence))
            ground_m, height_m = height_m, None
        if ground_m is not None and mast_m is not None:
            if height_m is not None and abs(ground_m + mast_m - height_m) > 0.5:
                raise row.refusal("ground", "The ground and the mast do not add up to the height", "Check their units")
            height_m, mast_m = ground_m + mast_m, None
        place = {"lat_deg": point.lat_deg, "lon_deg": point.lon_deg}
        checked(Station, row.file, row.place, **place, height_m=height_m, above_ground_m=mast_m)
        horizon_file = None
        if name := row.text("horizon_file"):
            # Windows would reach the network for a share's name, and a table may come from someone else.
            if PureWindowsPath(name).anchor or "://" in name or not name.isprintable():
                mend = "Give its path relative to the table's folder"
                raise row.refusal("horizon_file", f"{name!r} is not a relative file name", mend)
            horizon_file = Path(row.file).parent.joinpath(*PureWindowsPath(name).parts)
        return Site(point.name, point.lat_deg, point.lon_deg, height_m, mast_m, horizon_file)

    def _doubt(self, row: Row, about: str, sentence: str) -> str:
        if about not in self._doubted:
            self._doubted.add(about)
            self._notes.append(Doubt(Code.INPUT_DOUBTFUL, f"{row.place[0].upper()}{row.place[1:]}: {sentence}"))
        return sentence
