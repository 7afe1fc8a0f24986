"""Allowed and forbidden ground for the station, from a map file."""

from __future__ import annotations

from pathlib import Path

from glidecast.formats.places.files import read_places
from glidecast.formats.places.maps.ground import ground_places
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.study.tables.siting import Area, AreaKind


def read_areas(path: str | Path, kind: AreaKind) -> tuple[list[Area], list[Doubt]]:
    """Return the polygons and lines of a GeoJSON or KML file, and warnings about it.

    Lines are not used as allowed ground, and of an airfield's map only the boundary is. That boundary is never
    forbidden.
    """
    places = read_places(path, gather=ground_places)
    found = [
        *places.ground,
        *(Area(name=area.name, outline=area.outline) for area in places.areas if area.shape == "area"),
    ]
    boundaries = [area for area in found if area.group == "boundary"]
    if kind == "allowed":
        found = [area for area in boundaries or found if not area.width_m]
    elif kind == "forbidden":
        found = [area for area in found if area.group != "boundary"] or found
    if not found:
        raise InputError("The file has no area in it", file=path, mend="Save polygons in it, as GeoJSON or KML")
    areas = [
        area.model_copy(update={"kind": kind, "name": f"{kind} area" if area.name == "area" else area.name})
        for area in found
    ]
    warnings = [warning.prefixed(Path(path).name) for warning in places.warnings if warning.code != Code.HEIGHT_OF_AREA]
    return areas, warnings
