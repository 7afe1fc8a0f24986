"""Writes features for map programs."""

from __future__ import annotations

import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from glidecast.formats.places.maps.features import Feature
from glidecast.formats.places.maps.geojson import geojson_text
from glidecast.formats.places.maps.kml import kml_text
from glidecast.formats.procedures.drawn_paths import Vertex
from glidecast.geo.frames import Position
from glidecast.runtime.arrays import Floats
from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import replacing, write_text

__all__ = ["Feature", "area_feature", "line_feature", "point_feature", "write_features"]


def write_features(path: str | Path, features: Iterable[Feature], title: str = "Glidecast") -> None:
    """Write the features as GeoJSON, KML or KMZ, according to the file's extension."""
    ending = Path(path).suffix.lower()
    if ending in (".geojson", ".json"):
        write_text(path, geojson_text(features))
    elif ending == ".kml":
        write_text(path, kml_text(features, title))
    elif ending == ".kmz":
        with replacing(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("doc.kml", kml_text(features, title))
    else:
        raise InputError(
            "The file's extension is not that of a map format",
            file=path,
            mend="Use a name that ends in .geojson, .kml or .kmz",
        )


def point_feature(name: str, position: Position, properties: Mapping[str, Any]) -> Feature:
    return Feature("point", name, [Vertex(*position)], properties)


def line_feature(name: str, positions: Iterable[Position], properties: Mapping[str, Any]) -> Feature:
    return Feature("line", name, [Vertex(*position) for position in positions], properties)


def area_feature(
    name: str, corners_deg: Floats, properties: Mapping[str, Any], holes: Iterable[Floats] = ()
) -> Feature:
    """Return an area as a feature. `corners_deg` has rows of latitude, longitude and any height above sea level."""
    outline, *inner = ([Vertex(*corner) for corner in ring.tolist()] for ring in (corners_deg, *holes))
    return Feature("area", name, outline, properties, holes=inner)
