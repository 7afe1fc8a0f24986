"""KML, read and written. Network links are never followed."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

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
from glidecast.formats.xml_tree import parse_tree, place_of
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.packed_files import require_within
from glidecast.runtime.warning_codes import Code

_GEOMETRIES: dict[str, Geometry] = {
    "Point": "point", "LineString": "line", "Polygon": "area", "Track": "line", "LinearRing": "area",
}  # fmt: skip
_LINE_COLOUR = "ff009fe6"  # Opacity, blue, green and red: an orange that shows on aerial pictures.
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def parse_kml(text: str, file: str | Path, gather: Gather = map_places, request: PlacesRequest | None = None) -> Places:
    require_within(len(text), file, MAX_MAP_BYTES)
    root = parse_tree(text, file)
    notes = (
        [Doubt(Code.INPUT_LEFT_OUT, "Network links were not followed.")]
        if root.find(".//NetworkLink") is not None
        else []
    )
    features = (feature for placemark in root.iter("Placemark") for feature in _features(placemark, file, notes))
    return gather(features, file, "KML", notes, request or PlacesRequest())


def kml_text(features: Iterable[Feature], title: str) -> str:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add_text(document, "name", title)
    line_style = SubElement(SubElement(document, "Style", id="plain"), "LineStyle")
    _add_text(line_style, "color", _LINE_COLOUR)
    _add_text(line_style, "width", "3")
    for feature in features:
        placemark = SubElement(document, "Placemark")
        _add_text(placemark, "name", feature.name)
        _add_text(placemark, "styleUrl", "#plain")
        # Without a description, Google Earth shows the data as HTML, and a user's text must stay text.
        _add_text(placemark, "description", "Exported from Glidecast")
        if "fill" in feature.properties:
            _add_fill(placemark, feature.properties["fill"])
        extended = SubElement(placemark, "ExtendedData")
        for key, value in plain_value(feature.properties).items():
            if value is not None:
                text = value if isinstance(value, str) else json.dumps(value, default=str)
                _add_text(SubElement(extended, "Data", name=_NOT_IN_XML.sub(" ", key)), "value", text)
        _add_geometry(placemark, feature)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _add_geometry(placemark: Element, feature: Feature) -> None:
    shape = SubElement(placemark, next(tag for tag, geometry in _GEOMETRIES.items() if geometry == feature.geometry))
    vertices = list(feature.vertices)
    if all(vertex.height_m is not None for vertex in vertices):
        _add_text(shape, "altitudeMode", "absolute")
    if feature.geometry != "area":
        _add_coordinates(shape, vertices)
        return
    for number, ring in enumerate((vertices, *feature.holes)):
        boundary = SubElement(shape, "innerBoundaryIs" if number else "outerBoundaryIs")
        _add_coordinates(SubElement(boundary, "LinearRing"), [*ring, ring[0]])


def _add_coordinates(parent: Element, vertices: list[Vertex]) -> None:
    _add_text(parent, "coordinates", " ".join(",".join(map(str, rounded(vertex))) for vertex in vertices))


def _add_fill(placemark: Element, colour: str) -> None:
    """Add a style for a colour given as #rrggbb. If 00 follows that, only the outline is shown."""
    style = SubElement(SubElement(placemark, "Style"), "PolyStyle")
    _add_text(style, "color", f"{colour[7:] or '80'}{colour[5:7]}{colour[3:5]}{colour[1:3]}")
    _add_text(style, "outline", "1" if colour[7:] else "0")


def _add_text(parent: Element, tag: str, text: str) -> None:
    SubElement(parent, tag).text = _NOT_IN_XML.sub(" ", text)


def _features(placemark: Element, file: str | Path, notes: list[Doubt]) -> Iterator[Feature]:
    properties: dict[str, str | float] = {
        data.get("name", ""): data.findtext("value", data.text or "").strip()
        for data in (*placemark.iterfind("ExtendedData/Data"), *placemark.iterfind("ExtendedData/*/SimpleData"))
    }
    for shape in _shapes(placemark):
        place, geometry = place_of(shape), _GEOMETRIES[shape.tag]
        if shape.tag == "Track":
            vertices = _vertices([(coord.text or "").split() for coord in shape.iterfind("coord")], file, place)
        else:
            text = shape.findtext("outerBoundaryIs//coordinates" if shape.tag == "Polygon" else "coordinates", "")
            vertices = _vertices(_tuples(text), file, place)
        holes = [
            _vertices(_tuples(ring.text or ""), file, place) for ring in shape.iterfind("innerBoundaryIs//coordinates")
        ]
        mode = shape.findtext("altitudeMode", "").strip()
        top_m = max((vertex.height_m or 0 for vertex in vertices), default=0)
        if mode not in ("absolute", "relativeToGround") and top_m > 0 and geometry != "area":
            notes.append(Doubt(Code.INPUT_LEFT_OUT, "Heights whose altitude mode is not absolute were not used."))
        yield Feature(
            geometry, placemark.findtext("name", ""), vertices if mode == "absolute" else without_heights(vertices),
            properties, place, holes, above_ground_m=top_m if mode == "relativeToGround" and top_m > 0 else None,
        )  # fmt: skip


def _tuples(text: str) -> list[list[str]]:
    return [part.rstrip(",").split(",") for part in ",".join(map(str.strip, text.split(","))).split()]


def _vertices(tuples: list[list[str]], file: str | Path, place: str) -> list[Vertex]:
    require_few(len(tuples), file)
    # More than three numbers means decimal commas: as one text they are refused, not misread.
    return [vertex_of(numbers if len(numbers) <= 3 else [",".join(numbers)], file, place) for numbers in tuples]


def _shapes(parent: Element) -> Iterator[Element]:
    for child in parent:
        if child.tag in _GEOMETRIES:
            yield child
        elif child.tag in ("MultiGeometry", "MultiTrack"):
            yield from _shapes(child)
