"""Nodes, ways and relations, from OpenStreetMap's XML or from the JSON of an Overpass server, as shapes with tags."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element as XmlElement

import numpy as np
import shapely

from glidecast.formats.places.airfield_map import Shape
from glidecast.formats.places.maps.osm.limits import require_few_features, require_small_file
from glidecast.formats.places.maps.osm.tags import Tags, tags_of
from glidecast.formats.xml_tree import parse_parts
from glidecast.runtime.arrays import Floats
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.terrain.grid import Box

Record = dict[str, Any]  # A node, a way or a relation, laid out as in Overpass JSON.

_AGAIN = "Export or download it again"
_CORNERS = ("minlat", "minlon", "maxlat", "maxlon")


class Element(NamedTuple):
    """Something on the map. A way is a line even if it is closed, because only its tags can make it an area."""

    place: str  # This says which it is in its file, such as "way 7".
    tags: Tags
    shape: Shape | None  # It is None if the file lacks some of its nodes or members.


class Extract(NamedTuple):
    records: list[Record]
    bounds: Box | None  # This is the box that was asked for, if the file states it.


class IncompleteAnswerError(InputError):
    """The server gave up before it had written its whole answer."""


def parse_json(text: str, file: str | Path) -> Extract:
    require_small_file(len(text), file)
    require_few_features(text.count('"tags"'), file)
    try:
        root = json.loads(text)
        _require_whole(str(root.get("remark", "")), file)
        if not all(isinstance(record, dict) for record in root["elements"]):
            raise TypeError
        return Extract(list(root["elements"]), _box(root.get("bounds")))
    except InputError:
        raise
    except (ValueError, RecursionError, LookupError, TypeError, AttributeError) as error:
        place = f"line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError("The Overpass JSON is damaged or cut off", file=file, place=place, mend=_AGAIN) from None


def parse_xml(text: str, file: str | Path, monitor: Monitor) -> Extract:
    require_small_file(len(text), file)
    require_few_features(text.count("<way"), file)
    records, boxes = [], []
    for number, part in enumerate(parse_parts(text, file, ("node", "way", "relation", "bounds", "remark"))):
        if not number % 5000:
            monitor.report("Reading the map")
        if part.tag == "remark":
            _require_whole(part.text or "", file)
        elif part.tag == "bounds":
            boxes.append(_box(part.attrib))
        elif part.get("action") != "delete" and part.get("visible") != "false":
            records.append(_record(part))
    # An editor lists each box that it downloaded. Nothing is known of the ground between them.
    return Extract(records, boxes[0] if len(boxes) == 1 else None)


def elements_of(extract: Extract, file: str | Path) -> Iterator[Element]:
    """Yield each record that has tags, once."""
    record: Record = {}
    try:
        shapes, seen = _Shapes(extract.records), set()
        for record in extract.records:
            place = _place(record)
            if record.get("tags") and (place not in seen or "id" not in record):
                seen.add(place)
                tags = tags_of(record["tags"])
                yield Element(place, tags, shapes.shape_of(record, tags))
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError):
        problem = "An element is damaged, or has a position that is not a latitude and a longitude"
        raise InputError(problem, file=file, place=_place(record) if record else "", mend=_AGAIN) from None


def filled(ring: Shape) -> Shape:
    """Return the area within a closed line. A line that crosses itself encloses each of its loops."""
    return valid_area(shapely.polygons(shapely.get_coordinates(ring)))


def valid_area(polygon: Shape) -> Shape:
    return polygon if polygon.is_valid else shapely.make_valid(polygon).buffer(0)


def is_ring(shape: Shape) -> bool:
    if not isinstance(shape, shapely.LineString):
        return False
    corners = shapely.get_coordinates(shape).tolist()
    return len(corners) > 3 and corners[0] == corners[-1]


def dimensions_of(shape: Shape) -> int:
    """Return 0 for a point, 1 for a line and 2 for an area. For a single shape, this is quicker than shapely's own."""
    return 0 if isinstance(shape, shapely.Point) else 1 if isinstance(shape, shapely.LineString) else 2


class _Shapes:
    """Makes the shapes of records. A way either carries its own positions, or refers to nodes elsewhere in the file."""

    def __init__(self, records: list[Record]) -> None:
        self._nodes = {record.get("id"): record for record in records if "lat" in record}
        self._ways = {
            record.get("id"): record
            for record in records
            if record.get("type") == "way" and (record.get("nodes") or record.get("geometry"))
        }

    def shape_of(self, record: Record, tags: Tags) -> Shape | None:
        if record.get("type") == "node":
            return shapely.points(_positions([record])[0]) if "lat" in record else None
        if record.get("type") == "way":
            return self._line(record)
        return self._area(record) if tags.get("type") in ("multipolygon", "boundary") else None

    def _line(self, way: Record) -> Shape | None:
        nodes = way.get("geometry") or [self._nodes.get(node) for node in way.get("nodes", ())]
        return shapely.linestrings(_positions(nodes)) if len(nodes) > 1 and all(nodes) else None

    def _area(self, relation: Record) -> Shape | None:
        """Return a relation's outer rings less its inner ones. Each ring may be made of many ways."""
        lines: dict[bool, list[Shape]] = {False: [], True: []}
        for member in relation.get("members", ()):
            if member["type"] == "way":
                line = self._line(member if member.get("geometry") else self._ways.get(member.get("ref"), {}))
                if line is not None:
                    lines[member.get("role") == "inner"].append(line)
                elif member.get("role") != "inner":
                    return None
        (outers, is_closed), (inners, _) = _rings(lines[False]), _rings(lines[True])
        if not (outers and is_closed):
            return None
        holes = shapely.union_all(inners)
        islands = [ring for ring in outers if holes.covers(ring)]
        return shapely.union_all([shapely.union_all(outers).difference(holes), *islands])


def _rings(lines: list[Shape]) -> tuple[list[Shape], bool]:
    """Return the areas that the lines enclose when they are joined end to end, and whether no line is left over."""
    faces, _, loose, crossed = shapely.polygonize_full([line for line in lines if not is_ring(line)])
    rings = [*filter(is_ring, lines), *(face.exterior for face in faces.geoms), *crossed.geoms]
    return [filled(ring) for ring in rings], bool(loose.is_empty)


def _positions(nodes: list[Any]) -> Floats:
    """Return rows of longitude and latitude in degrees."""
    positions = [(float(node["lon"]), float(node["lat"])) for node in nodes]
    if not all(-180 <= lon_deg <= 180 and -90 <= lat_deg <= 90 for lon_deg, lat_deg in positions):
        raise ValueError
    return np.array(positions)


def _place(record: Record) -> str:
    return f"{record.get('type', 'element')} {record.get('id', '')}"[:40].strip()


def _record(part: XmlElement) -> Record:
    record: Record = {**part.attrib, "type": part.tag}
    if len(part):
        nodes = part.findall("nd")
        record["tags"] = {tag.get("k", ""): tag.get("v", "") for tag in part.findall("tag")}
        record["nodes"] = [node.get("ref") for node in nodes]
        if any("lat" in node.attrib for node in nodes):
            record["geometry"] = [node.attrib if "lat" in node.attrib else None for node in nodes]
        record["members"] = [_record(member) | {"type": member.get("type")} for member in part.findall("member")]
    return record


def _box(bounds: Any) -> Box | None:
    try:
        box = Box(*(float(bounds[corner]) for corner in _CORNERS))
    except (ValueError, LookupError, TypeError, OverflowError):
        return None
    return box if not box.is_empty and all(abs(side_deg) <= 360 for side_deg in box) else None


def _require_whole(remark: str, file: str | Path) -> None:
    """Refuse an answer in which the server reports an error. It sends that with the status of a success."""
    if re.search(r"(?i)error|timed out|out of memory", remark):
        raise IncompleteAnswerError(
            f"The Overpass server stopped before its answer was complete ({' '.join(remark.split())[:160]!r})",
            file=file,
            mend="Download it again later, when the server is less busy",
        )
