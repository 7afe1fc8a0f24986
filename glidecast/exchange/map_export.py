"""Writes features for map programs."""

from __future__ import annotations

import zipfile
from collections.abc import Iterable
from pathlib import Path

from glidecast.formats.places.features import Feature
from glidecast.formats.places.geojson import geojson_text
from glidecast.formats.places.kml import kml_text
from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import replacing, write_text


def write_features(path: str | Path, features: Iterable[Feature], title: str = "Glidecast") -> None:
    """As GeoJSON, KML or KMZ, by the file's ending."""
    ending = Path(path).suffix.lower()
    if ending in (".geojson", ".json"):
        write_text(path, geojson_text(features))
    elif ending == ".kml":
        write_text(path, kml_text(features, title))
    elif ending == ".kmz":
        with replacing(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("doc.kml", kml_text(features, title))
    else:
        raise InputError("The ending names no map format", file=path, mend="End it with .geojson, .kml or .kmz")
