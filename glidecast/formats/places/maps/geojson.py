"""GeoJSON, read and written. Heights are above sea level, as map programs write them in practice."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from glidecast.formats.places.coordinates.grids import CoordinateSystem, missing_crs
from glidecast.formats.places.coordinates.positions import Geometry
from glidecast.formats.places.maps.features import (
    MAX_MAP_BYTES,
    Feature,
    Gather,
    plain_value,
    require_few,
    rounded,
    vertex_of,
    without_heights,
)
from glidecast.formats.places.maps.ground import map_places
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.request import PlacesRequest
from glidecast.formats.procedures.drawn_paths import Vertex
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.packed_files import require_within
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor

_GEOMETRIES: dict[str, Geometry] = {"Point": "point", "LineString": "line", "Polygon": "area"}
_TYPE = re.compile(
    r'"type"\s*:\s*"(?:Feature|FeatureCollection|GeometryCollection|(?:Multi)?(?:Point|LineString|Polygon))"'
)
_FEATURES = re.compile(r'"features"\s*:\s*\[')
_GAP = re.compile(r"[\s,]*")
_MAX_DEPTH = 20
_AGAIN = "Export it again as GeoJSON"


def is_geojson(text: str) -> bool:
    return text[:1000].lstrip().startswith(("{", "[")) and bool(_TYPE.search(text))


def parse_geojson(
    text: str, file: str | Path, gather: Gather = map_places, request: PlacesRequest | None = None
) -> Places:
    request = request or PlacesRequest()
    start = _FEATURES.search(text, 0, 10_000) if len(text) > MAX_MAP_BYTES else None
    members: Iterable[Any]
    if start:  # A long list is decoded feature by feature.
        root, members = _loaded(text[: start.end()] + "]}", file), _members(text, start.end(), file, request.monitor)
    else:
        require_within(len(text), file, MAX_MAP_BYTES)
        root = _loaded(text, file)
    reader = _GeoJsonReader(file, request.choices.crs or _crs_name(root))
    if not start:
        members = reader.listed(root.get("features", [root]) if isinstance(root, dict) else root, "")
    features = (
        feature for number, member in enumerate(members, 1) for feature in reader.features(member, f"feature {number}")
    )
    return gather(features, file, "GeoJSON", reader.notes, request)


def _loaded(text: str, file: str | Path) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise _damaged(error, file) from None


def _members(text: str, at: int, file: str | Path, monitor: Monitor) -> Iterator[Any]:
    decoder, count = json.JSONDecoder(), 0
    while (gap := _GAP.match(text, at)) and text[gap.end() : gap.end() + 1] != "]":
        try:
            member, at = decoder.raw_decode(text, gap.end())
        except (ValueError, RecursionError) as error:
            raise _damaged(error, file) from None
        if not (count := count + 1) % 5000:
            monitor.report("Reading features", at / len(text))
        yield member


def _damaged(error: Exception, file: str | Path) -> InputError:
    place = f"line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
    return InputError("The GeoJSON is damaged or cut off", file=file, place=place, mend=_AGAIN)


def _crs_name(root: Any) -> str | None:
    """Return the name of the coordinate system, if one is given.

    Files from before 2016, and from QGIS, may give one.
    """
    named = json.dumps(root["crs"]) if isinstance(root, dict) and root.get("crs") else ""
    if not named or re.search(r"CRS:?84|\b(4326|4979)\b", named):
        return None
    code = re.search(r"EPSG(?:[:/][\d.]*)?[:/](\d{4,6})\b", named, re.I)
    return f"EPSG:{code[1]}" if code else named[:100]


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


class _GeoJsonReader:
    def __init__(self, file: str | Path, crs: str | None) -> None:
        self.file = file
        self.notes: list[Doubt] = []
        self._system = CoordinateSystem(crs, file, self.notes) if crs else None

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
        """Return the vertices without heights that are not real.

        Programs write 0 for no height, and keep KML's altitude mode when they convert it.
        """
        if not any(vertex.height_m for vertex in vertices) or properties.get("altitudeMode") not in (None, "absolute"):
            return without_heights(vertices)
        return vertices

    def _simple(self, geometry: Any, place: str, depth: int) -> Iterator[tuple[str, Any]]:
        """Yield the single points, lines and polygons within a geometry."""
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
        if len(numbers) > 1 and all(isinstance(n, int | float) and abs(n) < 1e9 for n in numbers[:2]):
            if self._system:
                numbers = [*self._system.degrees(numbers[0], numbers[1], place)[::-1], *numbers[2:]]
            elif min(abs(numbers[0]), abs(numbers[1])) > 1000:
                raise missing_crs(self.file, numbers[0], numbers[1], place)
        return vertex_of(numbers, self.file, place)

    def _malformed(self, place: str) -> InputError:
        return InputError("This is not a feature or a geometry of GeoJSON", file=self.file, place=place, mend=_AGAIN)
