"""Allowed and forbidden ground for the station, from a map file."""

from __future__ import annotations

import re
from pathlib import Path

from glidecast.formats.places.files import read_places
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.study.siting import Area, AreaKind


def read_areas(path: str | Path, kind: AreaKind) -> tuple[list[Area], list[Doubt]]:
    """The polygons of a GeoJSON or KML file, and warnings about it."""
    places = read_places(path)
    if not places.areas:
        raise InputError("The file has no area", file=path, mend="Save polygons in it, as GeoJSON or KML")
    # The reader takes polygons for obstacles, whose default name and height mean nothing here.
    areas = [
        Area(name=re.sub(r"^obstacle(?=( \d+)?$)", f"{kind} area", area.name), kind=kind, outline=area.outline)
        for area in places.areas
    ]
    warnings = [one.prefixed(Path(path).name) for one in places.warnings if one.code != Code.HEIGHT_OF_AREA]
    return areas, warnings
