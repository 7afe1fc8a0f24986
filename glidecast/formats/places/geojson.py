"""GeoJSON, read and written. Heights are above sea level, as map programs write them in practice."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from glidecast.formats.places.features import (
    MAX_MAP_BYTES,
    Feature,
    Gather,
    Geometry,
    plain_value,
    require_few,
    rounded,
    vertex_of,
    without_heights,
)
from glidecast.formats.places.ground import map_places
from glidecast.formats.places.place_set import Places
from glidecast.formats.procedures.drawn_paths import Vertex
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.packed_files import require_within
from glidecast.runtime.warning_codes import Code

_GEOMETRIES: dict[str, Geometry] = {"Point": "point", "LineString": "line", "Polygon": "area"}
_TYPE = re.compile(
    r'"type"\s*:\s*"(?:Feature|FeatureCollection|GeometryCollection|(?:Multi)?(?:Point|LineString|Polygon))"'
)
_MAX_DEPTH = 20
_AGAIN = "Export it again as GeoJSON"

_Transform = Callable[[float, float], tuple[float, float]]


def is_geojson(text: str) -> bool:
    return text[:1000].lstrip().startswith(("{", "[")) and bool(_TYPE.search(text))


def parse_geojson(text: str, file: str | Path, gather: Gather = map_places) -> Places:
    require_within(len(text), file, MAX_MAP_BYTES)
    try:
        root = json.loads(text)
    except (ValueError, RecursionError) as error:
        place = f"line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError("The GeoJSON is damaged or cut off", file=file, place=place, mend=_AGAIN) from None
    reader = _Reader(file, _transform(root, file))
    members = root.get("features", [root]) if isinstance(root, dict) else root
    features = (
        feature
        for number, member in enumerate(reader.listed(members, ""), 1)
        for feature in reader.features(member, f"feature {number}")
    )
    return gather(features, file, "GeoJSON", reader.notes)


def geojson_text(features: Iterable[Feature]) -> str:
    lines = ",\n".join(json.dumps(_member(feature), allow_nan=False, default=str) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'


def _member(feature: Feature) -> dict[str, Any]:
    positions = [rounded(vertex) for vertex in feature.vertices]
    rings = [[rounded(vertex) for vertex in (*ring, ring[0])] for ring in (feature.vertices, *feature.holes)]
    coordinates = {"point": positions[0], "line": positions, "area": rings}[feature.geometry]
    kind = next(kind for kind, geometry in _GEOMETRIES.items() if geometry == feature.geometry)
    return {
        "type": "Feature",
        "properties": {"name": feature.name, **plain_value(feature.properties)},
        "geometry": {"type": kind, "coordinates": coordinates},
    }


class _Reader:
    def __init__(self, file: str | Path, transform: _Transform | None) -> None:
        self.file = file
        self.notes: list[Doubt] = []
        self._transform = transform

    def features(self, member: Any, place: str) -> Iterator[Feature]:
        if not isinstance(member, dict):
            raise self._malformed(place)
        properties = member.get("properties")
        properties = properties if isinstance(properties, dict) else {}
        labels = {key.lower(): value for key, value in properties.items() if isinstance(value, str | int)}
        name = next((str(labels[key]) for key in ("name", "title", "label", "ident", "id") if key in labels), "")
        for kind, coordinates in self._simple(member.get("geometry", member), place, 0):
            rings = self.listed(coordinates, place) if kind == "Polygon" else [coordinates]
            require_few(sum(len(self.listed(ring, place)) for ring in rings[1:]), self.file)
            holes = [[self._vertex(position, place) for position in ring] for ring in rings[1:]]
            positions = [coordinates] if kind == "Point" else self.listed(rings[0] if rings else [], place)
            require_few(len(positions), self.file)
            vertices = [self._vertex(position, place) for position in positions]
            if not properties.get("glidecast"):
                vertices = self._clear_heights(vertices, properties)
            yield Feature(_GEOMETRIES[kind], name, vertices, properties, place, holes)

    def listed(self, value: Any, place: str) -> list[Any]:
        if not isinstance(value, list):
            raise self._malformed(place)
        return value

    def _clear_heights(self, vertices: list[Vertex], properties: dict[str, Any]) -> list[Vertex]:
        """Programs write 0 for no height, and keep KML's altitude mode when they convert it."""
        if not any(vertex.height_m for vertex in vertices) or properties.get("altitudeMode") not in (None, "absolute"):
            return without_heights(vertices)
        self.notes.append(
            Doubt(
                Code.INPUT_ASSUMED,
                "Heights were taken as above sea level. If they are above the ellipsoid, correct them.",
            )
        )
        return vertices

    def _simple(self, geometry: Any, place: str, depth: int) -> Iterator[tuple[str, Any]]:
        """The single points, lines and polygons within a geometry."""
        if geometry is None:
            self.notes.append(Doubt(Code.INPUT_LEFT_OUT, "Features with no geometry were left out."))
            return
        kind = str(geometry.get("type")) if isinstance(geometry, dict) and depth < _MAX_DEPTH else ""
        if kind == "GeometryCollection":
            for inner in self.listed(geometry.get("geometries"), place):
                yield from self._simple(inner, place, depth + 1)
        elif kind in _GEOMETRIES:
            yield kind, geometry.get("coordinates")
        elif kind.removeprefix("Multi") in _GEOMETRIES:
            yield from ((kind.removeprefix("Multi"), part) for part in self.listed(geometry.get("coordinates"), place))
        else:
            raise self._malformed(place)

    def _vertex(self, position: Any, place: str) -> Vertex:
        numbers = self.listed(position, place)
        if (
            self._transform
            and len(numbers) > 1
            and all(isinstance(n, int | float) and abs(n) < 1e9 for n in numbers[:2])
        ):
            numbers = [*self._transform(numbers[0], numbers[1]), *numbers[2:]]
        return vertex_of(numbers, self.file, place)

    def _malformed(self, place: str) -> InputError:
        return InputError("This is not a feature or a geometry of GeoJSON", file=self.file, place=place, mend=_AGAIN)


def _transform(root: Any, file: str | Path) -> _Transform | None:
    """Files of before 2016, and QGIS's still, may name another coordinate system."""
    crs = root.get("crs") if isinstance(root, dict) else None
    if not crs:
        return None
    named = json.dumps(crs)
    if re.search(r"CRS:?84|\b(4326|4979)\b", named):
        return None
    from pyproj import Transformer  # Slow to import.
    from pyproj.exceptions import ProjError

    code = re.search(r"EPSG(?:[:/][\d.]*)?[:/](\d{4,6})\b", named, re.I)
    try:
        return Transformer.from_crs(f"EPSG:{code[1] if code else 0}", "EPSG:4326", always_xy=True).transform
    except ProjError:
        raise InputError(
            f"The coordinate system {named[:100]} is not known", file=file, mend="Export it in WGS-84"
        ) from None
