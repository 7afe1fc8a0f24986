"""The vector layers of a GeoPackage, which is an SQLite database."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from glidecast.formats.places.maps.features import Feature, Gather
from glidecast.formats.places.maps.layers import LayerFrame
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.request import PlacesRequest
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code

SQLITE_START = b"SQLite format 3\0"
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)
# Only tables are read, since a view could be a query that never ends.
_LAYERS = """
    SELECT table_name, column_name, organization, organization_coordsys_id, definition
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)
    WHERE table_name IN (SELECT name FROM sqlite_master WHERE type = 'table')
"""


def parse_geopackage(content: bytes, file: str | Path, gather: Gather, request: PlacesRequest) -> Places | None:
    """Return the places in a GeoPackage, or None if it has no vector layer."""
    notes: list[Doubt] = []
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            # Bytes 18 and 19 ask for a write-ahead log, which a database in memory cannot have.
            database.deserialize(content[:18] + b"\1\1" + content[20:])
            database.text_factory = lambda text: text.decode(errors="replace")
            tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
            has_layers = {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"} <= tables
            layers = database.execute(_LAYERS).fetchall() if has_layers else []
            features = (feature for layer in layers for feature in _features(database, layer, file, request, notes))
            return gather(features, file, "GeoPackage", notes, request) if layers else None
    except sqlite3.Error as error:
        problem = f"The GeoPackage is damaged or cut off ({error})"
        raise InputError(problem, file=file, mend="Close it in other programs, and copy it again") from None


def _features(
    database: sqlite3.Connection, layer: Any, file: str | Path, request: PlacesRequest, notes: list[Doubt]
) -> Iterator[Feature]:
    import shapely  # It is slow to import.

    table, column, authority, code, definition = map(str, layer)
    crs = f"EPSG:{code}" if authority.upper() == "EPSG" else definition if "[" in definition else None
    frame = LayerFrame(crs, file, request.choices, notes)
    rows = database.execute('SELECT * FROM "{}"'.format(table.replace('"', '""')))
    names = [description[0] for description in rows.description]
    for number, row in enumerate(rows, 1):
        attributes, place = dict(zip(names, row, strict=True)), f"layer {table}, feature {number}"
        blob = attributes.pop(column, None)
        if not blob:
            notes.append(Doubt(Code.INPUT_LEFT_OUT, "Features with no geometry were left out."))
            continue
        try:
            waiting = [shapely.from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :])]
        except (shapely.errors.ShapelyError, NotImplementedError, TypeError, IndexError):
            mend = "Export the layer again, with its curves as straight segments"
            raise InputError("The geometry is damaged, or curved", file=file, place=place, mend=mend) from None
        while waiting:
            part = waiting.pop(0)
            if hasattr(part, "geoms"):
                waiting += part.geoms
            elif part.geom_type == "Polygon" and not part.is_empty:
                outline, *holes = (frame.vertices(ring.coords, place) for ring in (part.exterior, *part.interiors))
                yield Feature("area", "", outline, attributes, place, holes, table)
            elif not part.is_empty:
                vertices = frame.vertices(part.coords, place)
                yield Feature("line" if vertices[1:] else "point", "", vertices, attributes, place, layer=table)
