"""Tables of obstacles, up to a whole country's. The FAA's Digital Obstacle File is one, in either of its layouts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from glidecast.formats.places.coordinates.positions import Locator, Place, Shape
from glidecast.formats.places.obstacles.gathering import Gatherer, Size, height_doubts, size_in
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.request import PlacesRequest
from glidecast.formats.tables.cells import MAX_LIST_ROWS, Cells
from glidecast.formats.tables.choices import IGNORE, TableChoices
from glidecast.formats.tables.columns import Header, decimal_mark, is_note, no_rows, passed_over, value_rows
from glidecast.formats.tables.layout import Layout
from glidecast.formats.tables.rows import Row
from glidecast.geo.frames import FOOT_M
from glidecast.geo.notation import LENGTH_UNITS_M
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.errors import InputError
from glidecast.runtime.text_files import lines_of
from glidecast.runtime.warning_codes import Code
from glidecast.study.tables.places import Obstacle

FAA_FORMAT = "FAA Digital Obstacle File"
_FAA_COLUMNS = {"OAS": "name", "LATDEC": "lat", "LONDEC": "lon", "TYPE": "type", "AGL": "above_ground", "AMSL": "top"}
_FAA_PLACE = r" (\d\d) (\d\d) (\d\d\.\d\d)([NS]) +(\d{1,3}) (\d\d) (\d\d\.\d\d)([EW]) "
_FAA_LINE = re.compile(
    rf"(\w\w-\d{{6}}) .{{0,30}}?{_FAA_PLACE}(.{{1,20}}?) +\w +(\d{{5}}) +(-\d{{4,5}}|\d{{5}})(?= |$)"
)
_FAA_DISMANTLED = re.compile(r" D +\d{7}\s*$")
_DISMANTLED = "Obstacles that are listed as dismantled were left out."


def faa_choices(header: Header, choices: TableChoices) -> TableChoices | None:
    """Return the choices for the FAA's table, which does not say that it is in feet.

    Return None for any other table.
    """
    titles = {title.upper() for title in header.titles}
    if not titles >= _FAA_COLUMNS.keys():
        return None
    columns = (
        *_FAA_COLUMNS.items(),
        *((title, IGNORE) for title in header.titles if title.upper() not in _FAA_COLUMNS and title),
    )
    return choices._replace(
        kind=choices.kind or "obstacles", height_unit=choices.height_unit or "ft",
        columns=(*(columns if choices.kind in (None, "obstacles") else ()), *choices.columns),
    )  # fmt: skip


def table_obstacles(header: Header, layout: Layout, file: str | Path, request: PlacesRequest) -> Places:
    is_faa = faa_choices(header, layout.choices) is not None
    action_at = next((at for at, title in enumerate(header.titles) if is_faa and title.upper() == "ACTION"), None)
    gatherer = Gatherer(file, request, header.sheet.length())
    locator, mark = Locator(layout, file, gatherer.notes), decimal_mark(header.sample, layout.headings)
    notes = []
    wanted: list[tuple[Cells, list[Shape] | None]] = []  # The shape of a plain row is not made yet.
    for cells in value_rows(header, header.sheet.stream(header.first), file):
        if is_note(cells):
            notes.append(cells.place)
            continue
        if action_at is not None and cells.texts[action_at : action_at + 1] == ("D",):
            gatherer.note(Code.INPUT_LEFT_OUT, _DISMANTLED)
            continue
        if plain := _plain_place(cells.texts, locator.plain_at):
            wanted += [(cells, None)] if gatherer.wants([plain]) else []
        else:
            shapes = locator.shapes(Row(cells, layout.headings, file, mark))
            if in_range := [shape for shape in shapes if gatherer.wants(shape.outline)]:
                wanted.append((cells, in_range))
    for cells, found in gatherer.each(wanted):
        row = Row(cells, layout.headings, file, mark)
        for shape in found or locator.shapes(row):
            size = size_in(row, layout, shape.outline[0])
            if shape.top is not None and size.top_m is None and size.above_ground_m is None:
                unit = layout.choices.height_unit or "m"
                size = size._replace(top_m=shape.top * LENGTH_UNITS_M[unit])
                gatherer.note(Code.INPUT_ASSUMED, f"Third coordinates were taken as tops in {unit} above sea level.")
            gatherer.add(row.place, row.text("name") or row.text("type"), shape.geometry, shape.outline, size)
    if not gatherer.count:
        raise no_rows(file)
    warnings = [*layout.warnings, *header.warnings, *height_doubts(layout), *passed_over(notes)]
    return gatherer.places(FAA_FORMAT if is_faa else f"{header.sheet.format} obstacles", warnings)


def _plain_place(texts: Sequence[str], positions: tuple[int, int] | None) -> Place | None:
    """Return latitude and longitude in degrees if they are plain numbers. This is quick, and serves for most rows."""
    try:
        place = (float(texts[positions[0]]), float(texts[positions[1]])) if positions else None
    except (ValueError, IndexError):
        return None
    return place if place and abs(place[0]) <= 90 and abs(place[1]) <= 180 else None


def is_faa_listing(text: str) -> bool:
    return any(_FAA_LINE.match(line.strip()) for line in text[:3000].split("\n")[:12])


def parse_faa_listing(text: str, file: str | Path, request: PlacesRequest) -> Places:
    """Return the obstacles in the FAA's Digital Obstacle File, in its layout with fixed columns."""
    expected = text.count("\n") + 1
    if expected > MAX_LIST_ROWS:
        raise InputError(
            f"The file has more than {MAX_LIST_ROWS:,} lines", file=file, mend="Use the file for a single state"
        )
    gatherer, wanted = Gatherer(file, request, expected), []
    for number, line in enumerate(lines_of(text), 1):
        line = line.strip()
        if not (match := _FAA_LINE.match(line)):
            if not line or re.match(r"CURRENCY DATE|LATITUDE|OAS#|-{5}|#", line):
                continue
            mend = "It may be cut off: copy or download the file again"
            raise InputError(
                "This is not a complete record of an obstacle", file=file, place=f"line {number}", mend=mend
            )
        name, *angles, kind, tall_ft, top_ft = match.groups()
        if " D " in line[-12:] and _FAA_DISMANTLED.search(line):
            gatherer.note(Code.INPUT_LEFT_OUT, _DISMANTLED)
        elif gatherer.wants(outline := [(_degrees(*angles[:4]), _degrees(*angles[4:]))]):
            size = Size(int(top_ft) * FOOT_M, int(tall_ft) * FOOT_M)
            wanted.append((f"line {number}", name or kind, outline, size))
    for place, name, outline, size in gatherer.each(wanted):
        gatherer.add(place, name, "point", outline, size)
    return gatherer.places(FAA_FORMAT)


def _degrees(*parts: str) -> float:
    degrees, minutes, seconds, side = parts
    return round((int(degrees) + int(minutes) / 60 + float(seconds) / 3600) * (-1 if side in "SW" else 1), 9)


def write_obstacles(obstacles: Iterable[Obstacle], path: Path) -> None:
    """Write the obstacles as a table that can be read back without change."""

    def geometry(obstacle: Obstacle) -> str:
        corners = ",".join(
            f"{lon_deg!r} {lat_deg!r}"
            for lat_deg, lon_deg in (*obstacle.outline, *obstacle.outline[:1])[
                : len(obstacle.outline) + int(obstacle.shape == "area")
            ]
        )
        return {"point": "POINT ({})", "line": "LINESTRING ({})", "area": "POLYGON (({}))"}[obstacle.shape].format(
            corners
        )

    rows = (
        (
            obstacle.name,
            geometry(obstacle),
            obstacle.top_m,
            obstacle.above_ground_m if obstacle.has_height and "above_ground_m" in obstacle.model_fields_set else None,
            obstacle.radius_m,
        )
        for obstacle in obstacles
    )
    write_csv(path, ["obstacle", "wkt", "top_amsl_m", "height_agl_m", "radius_m"], rows)
