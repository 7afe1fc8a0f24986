"""GPX: waypoints are points, and routes and tracks are paths. Its elevations are above sea level."""

from __future__ import annotations

from pathlib import Path
from xml.etree.ElementTree import Element

from glidecast.formats.checked import as_name
from glidecast.formats.places.coordinates.positions import Geometry
from glidecast.formats.places.maps.features import MAX_MAP_BYTES, Feature, vertex_of
from glidecast.formats.places.maps.map_places import feature_places
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.request import PlacesRequest
from glidecast.formats.procedures.drawn_paths import Vertex
from glidecast.formats.xml_tree import parse_tree, place_of
from glidecast.runtime.packed_files import require_within

# Each kind of feature, and the path to its points.
_FEATURES: dict[str, tuple[Geometry, str]] = {
    "wpt": ("point", "."),
    "rte": ("line", "rtept"),
    "trk": ("line", "*/trkpt"),
}


def parse_gpx(text: str, file: str | Path, request: PlacesRequest | None = None) -> Places:
    require_within(len(text), file, MAX_MAP_BYTES)
    features = []
    for element in parse_tree(text, file):
        if element.tag in _FEATURES:
            geometry, path = _FEATURES[element.tag]
            vertices = [_vertex(point, file) for point in element.iterfind(path)]
            features.append(Feature(geometry, element.findtext("name", ""), vertices, place=place_of(element)))
    return feature_places(features, file, "GPX", [], request or PlacesRequest())


def _vertex(point: Element, file: str | Path) -> Vertex:
    numbers = [point.get("lon"), point.get("lat"), point.findtext("ele", "").strip() or None]
    vertex = vertex_of(numbers, file, place_of(point))
    # Planners write 0 for an elevation that they do not know.
    return vertex._replace(height_m=vertex.height_m or None, name=as_name(point.findtext("name")))
