"""Where a table's row is, in whichever of the usual ways its columns say so."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

from glidecast.formats.places.columns.vocabulary import GRID
from glidecast.formats.places.coordinates.grids import CoordinateSystem, missing_crs
from glidecast.formats.tables.choices import Datum, TableChoices
from glidecast.formats.tables.layout import Layout
from glidecast.formats.tables.rows import Row
from glidecast.formats.tables.titles import read_title
from glidecast.geo.geoid import undulation_m
from glidecast.geo.notation import LENGTH_UNITS_M, parse_number, parse_position_deg
from glidecast.runtime import phrases
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code

Geometry = Literal["point", "line", "area"]
Place = tuple[float, float]

_LIKE_WGS84 = re.compile(
    r"(?i)(EPSG\W*)?(4326|4979|4258|4269)|WGS\W?(19)?84|WGE|ETRS\W?89|NAD\W?83|ITRF.*|GDA.*|CGCS.*"
)
_DATE = re.compile(r"\d+[-./]\d+[-./]\d+.*")  # "Datum" is German for a date.


class Shape(NamedTuple):
    geometry: Geometry
    outline: list[Place]
    top: float | None = None  # The highest of its third coordinates, in no known unit.


class Locator:
    """A reader of the position in each row of a table, which adds its warnings to `notes`."""

    def __init__(self, layout: Layout, file: str | Path, notes: list[Doubt]) -> None:
        self._layout, self._file, self._notes = layout, file, notes
        self._systems: dict[str, CoordinateSystem | None] = {}
        self._zones: set[str] = set()
        self._swapped: bool | None = None
        keys = layout.headings.keys()
        ways = [("lat", "lon"), ("wkt",), ("position",), ("northing", "easting"), ("y", "x")]
        self._keys = next(way for way in ways if keys >= set(way))
        if keys >= {"wkt"} and any(re.match(r"(?i)(MULTI)?(LINE|POLY)", text) for text in layout.texts("wkt")):
            self._keys = ("wkt",)
        self._is_grid = self._keys[0] in ("northing", "y") and any(_is_of_a_grid(layout, key) for key in self._keys)
        if self._keys[0] in ("y", "northing") and not self._is_grid and not layout.choices.crs:
            north, east = (layout.headings[key].text for key in self._keys)
            notes.append(Doubt(Code.INPUT_ASSUMED, f"Column {east} was taken as longitude, and {north} as latitude."))
        self.plain_at = self._plain_positions()

    def place(self, row: Row) -> Place:
        shapes = self.shapes(row)
        if len(shapes) > 1 or shapes[0].geometry != "point":
            raise row.refusal("wkt", "This is a line or an area, not one place", "Read the table as obstacles")
        return shapes[0].outline[0]

    def shapes(self, row: Row) -> list[Shape]:
        system = self._system(row)
        if self._keys == ("wkt",):
            return self._from_wkt(row, system)
        if self._keys[0] in ("northing", "y") and (self._is_grid or (system and system.is_grid)):
            return [Shape("point", [self._from_grid(row, system)])]
        if self._keys == ("position",):
            place = row.required("position", row.read("position", parse_position_deg))
        else:
            place = row.coordinate_deg(self._keys[0], "lat"), row.coordinate_deg(self._keys[1], "lon")
        if system and not system.is_grid:
            place = system.degrees(place[1], place[0], row.place)
        return [Shape("point", [place])]

    def _plain_positions(self) -> tuple[int, int] | None:
        """Return the columns of latitude and longitude, if a plain number in them can be used as it stands."""
        headings = [self._layout.headings[key] for key in self._keys]
        if len(headings) < 2 or self._is_grid or self._layout.choices.crs or "crs" in self._layout.headings:
            return None
        if any(
            heading.parts or heading.letter in ("S", "W") or heading.unit not in ("", "deg") for heading in headings
        ):
            return None
        if any(heading.letter_at is not None or heading.unit_at is not None for heading in headings):
            return None
        return headings[0].position, headings[1].position

    def _system(self, row: Row) -> CoordinateSystem | None:
        """Return the coordinate system that the user chose, or else the one that the row names."""
        name = self._layout.choices.crs or row.text("crs") or ""
        if name not in self._systems:
            is_plain = not name or _LIKE_WGS84.fullmatch(name) or _DATE.fullmatch(name) or _datum_named(name)
            self._systems[name] = None if is_plain else CoordinateSystem(name, self._file, self._notes)
        return self._systems[name]

    def _from_grid(self, row: Row, system: CoordinateSystem | None) -> Place:
        def read(key: str) -> float:
            unit = row.headings[key].unit
            number = row.required(
                key, row.read(key, lambda text: parse_number(text.removesuffix("m"), row.decimal_mark))
            )
            # "ft" in a heading is whichever foot the grid has.
            is_own = not system or unit not in LENGTH_UNITS_M or abs(LENGTH_UNITS_M[unit] / system.unit_m - 1) < 1e-5
            return number if is_own or not system else number * LENGTH_UNITS_M[unit] / system.unit_m

        y, x = map(read, self._keys)
        if system is None or not system.is_grid:
            raise missing_crs(self._file, x, y, row.place)
        self._zones.add(re.sub(r"\D", "", row.text("zone") or ""))
        stated = re.search(r"(?i)UTM zone (\d+)", system.name)
        if len(zones := {int(zone[:9]) for zone in self._zones if zone} | ({int(stated[1])} if stated else set())) > 1:
            problem = f"The zones {' and '.join(map(str, sorted(zones)))} cannot both be {system.name}"
            raise row.refusal("zone", problem, "Check the coordinate system, and give each zone a table of its own")
        if self._swapped is None:
            # Surveyors of many countries call the northing X.
            self._swapped = self._keys[0] == "y" and not system.holds(x, y) and system.holds(y, x)
            if self._keys[0] == "y" and (self._swapped or system.holds(y, x)):
                taken = "northing, and Y as the easting" if self._swapped else "easting, and Y as the northing"
                self._notes.append(
                    Doubt(Code.INPUT_ASSUMED, f"X was taken as the {taken}. Check the positions on the map.")
                )
        return system.degrees(y, x, row.place) if self._swapped else system.degrees(x, y, row.place)

    def _from_wkt(self, row: Row, system: CoordinateSystem | None) -> list[Shape]:
        import shapely  # It is slow to import.

        text = row.required("wkt", row.text("wkt"))
        if stated := re.match(r"(?i)SRID=(\d+);", text):
            text = text[stated.end() :]
            if system is None and stated[1] not in self._systems:
                self._systems[stated[1]] = CoordinateSystem(stated[1], self._file, self._notes)
            system = system or self._systems[stated[1]]
        geometry = shapely.from_wkt(text, on_invalid="ignore") if "COLLECTION" not in text.upper() else None
        if geometry is None or geometry.is_empty:
            raise row.refusal("wkt", "This is not a point, a line or a polygon in WKT", "Export the layer again")
        shapes = []
        for part in getattr(geometry, "geoms", [geometry]):
            kind: Geometry = "area" if part.geom_type == "Polygon" else "point" if part.geom_type == "Point" else "line"
            corners = list((part.exterior if kind == "area" else part).coords)
            if not system and not all(abs(corner[0]) <= 180 and abs(corner[1]) <= 90 for corner in corners):
                raise missing_crs(self._file, corners[0][0], corners[0][1], row.place)
            outline = [system.degrees(x, y, row.place) if system else (y, x) for x, y, *_ in corners]
            shapes.append(Shape(kind, outline, max(corner[2] for corner in corners) or None if part.has_z else None))
        return shapes


def datum_of(row: Row, key: str, choices: TableChoices) -> Datum | None:
    """Return the datum of a height, where its heading leaves that open but the row or the user gives it."""
    stated = read_title(row.headings[key].text).datum
    said = row.text("vertical_datum")
    datum = _datum_named(said) if said else _datum_named(row.text("crs") or "", horizontal=True)
    if said and not datum and not choices.height_datum:
        mend = f"Say what the heights are above: {phrases.CHOOSE_DATUM}"
        raise row.refusal("vertical_datum", f"The height datum {said[:40]!r} is not known", mend)
    return None if stated else datum or choices.height_datum


def above_sea_level_m(ellipsoid_m: float, place: Place) -> float:
    return round(ellipsoid_m - float(undulation_m(*place)), 3)


def _datum_named(text: str, horizontal: bool = False) -> Datum | None:
    """Return the height datum that a text names. With `horizontal`, it may instead name the datum of the positions."""
    return None if not text or (horizontal and _LIKE_WGS84.fullmatch(text)) else read_title(text).datum


def _is_of_a_grid(layout: Layout, key: str) -> bool:
    """Return whether the position is on a grid, judged by its unit or by a number too large for degrees.

    Small eastings belong to a local grid.
    """
    if layout.headings[key].unit in LENGTH_UNITS_M:
        return True
    numbers = []
    for text in layout.texts(key):
        with suppress(InputError):
            numbers.append(parse_number(text.removesuffix("m"), "," if "," in text else "."))
    return any(abs(number) > 360 for number in numbers) or (key in GRID and bool(numbers))
