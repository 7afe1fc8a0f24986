"""Allowed and forbidden ground for the station, from a map file."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from glidecast.data.openstreetmap import OSM_CREDIT
from glidecast.formats.checked import checked
from glidecast.formats.places.airfield_map import MapFeature
from glidecast.formats.places.files import read_places
from glidecast.formats.places.maps.ground import ground_places, group_of
from glidecast.geo.frames import wrap_lon_deg
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.study.tables.siting import MAX_AREAS, Area, AreaKind


def read_areas(path: str | Path, kind: AreaKind) -> tuple[list[Area], list[Doubt]]:
    """Return the polygons and lines of a map file, and warnings about it.

    Lines are not used as allowed ground, and of an airfield's map only the boundary is. That boundary is never
    forbidden.
    """
    places = read_places(path, gather=ground_places)
    if places.airfield:
        features = [
            feature for feature in places.airfield.features if (feature.use == "boundary") == (kind == "allowed")
        ]
        found = _mapped_areas(features, path)
    else:
        found = [*places.ground]
        found += [Area(name=area.name, outline=area.outline) for area in places.areas if area.shape == "area"]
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


def _mapped_areas(features: Sequence[MapFeature], path: str | Path) -> list[Area]:
    """Return the features of an airfield's map as areas of a study."""
    if len(features) > MAX_AREAS:
        mend = "Import the file into the study as a map instead"
        raise InputError(f"The file has over {MAX_AREAS:,} lines and areas", file=path, mend=mend)
    areas = []
    for feature in features:
        for part in getattr(feature.shape, "geoms", [feature.shape]):
            rings = [part] if feature.kept_clear_m else [part.exterior, *part.interiors]
            outline, *holes = ([(lat, float(wrap_lon_deg(lon))) for lon, lat in ring.coords] for ring in rings)
            values = {"group": group_of(feature.use), "width_m": feature.kept_clear_m or None, "credit": OSM_CREDIT}
            areas.append(checked(Area, path, feature.name, name=feature.name, outline=outline, holes=holes, **values))
    return areas
