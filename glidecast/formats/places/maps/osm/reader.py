"""OpenStreetMap's elements as the ground of an airfield and the obstacles that stand on it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import shapely

from glidecast.formats.checked import as_name
from glidecast.formats.places.airfield_map import AirfieldMap, MapFeature, Shape
from glidecast.formats.places.coordinates.positions import Geometry
from glidecast.formats.places.maps.features import Feature
from glidecast.formats.places.maps.osm import tags as meaning
from glidecast.formats.places.maps.osm.coast import coast_of
from glidecast.formats.places.maps.osm.elements import (
    Element,
    dimensions_of,
    elements_of,
    filled,
    is_ring,
    parse_json,
    parse_xml,
    valid_area,
)
from glidecast.formats.places.maps.osm.limits import require_few_features
from glidecast.formats.places.obstacles.gathering import Gatherer, Size
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.request import PlacesRequest
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.terrain.grid import Box
from glidecast.terrain.obstacles import ESTIMATED_HEIGHT

_NAMED = 3  # A warning names at most so many elements.
_KIND_KEYS = ("aeroway", "highway", "natural", "landuse", "amenity", "barrier", "power", "man_made", "leisure", "type")


class EmptyMapError(InputError):
    """The map has nothing that Glidecast can use."""


def parse_osm(text: str, file: str | Path, request: PlacesRequest) -> Places:
    """Return the airfield and the obstacles in OpenStreetMap XML or in Overpass JSON."""
    is_json = text[:1000].lstrip().startswith("{")
    extract = parse_json(text, file) if is_json else parse_xml(text, file, request.monitor)
    reader = _MapReader(file, request, extract.bounds)
    return reader.read(elements_of(extract, file), "Overpass JSON" if is_json else "OpenStreetMap XML", [])


def osm_places(
    features: Iterable[Feature], file: str | Path, format: str, notes: list[Doubt], request: PlacesRequest
) -> Places:
    """Return the airfield and the obstacles in a layer of any format whose attributes are OpenStreetMap's tags."""
    return _MapReader(file, request, None).read(map(_element, features), format, notes)


def _element(feature: Feature) -> Element:
    tags = meaning.tags_of(feature.properties)
    outline, *holes = ([vertex[1::-1] for vertex in ring] for ring in (feature.vertices, *feature.holes))
    if len(set(outline)) < {"point": 1, "line": 2, "area": 3}[feature.geometry]:
        return Element(feature.place, tags, None)
    if feature.geometry != "area":
        return Element(feature.place, tags, shapely.linestrings(outline) if outline[1:] else shapely.points(outline[0]))
    polygon = shapely.Polygon(outline, [hole for hole in holes if len(set(hole)) > 2])
    # GDAL makes an area of every closed way with an aeroway tag, even of a taxiway that is a loop.
    if "osm_way_id" in tags and (use := meaning.ground_use(tags)) and not meaning.is_filled(tags, use):
        return Element(feature.place, tags, shapely.LineString(polygon.exterior))
    return Element(feature.place, tags, valid_area(polygon))


class _MapReader:
    def __init__(self, file: str | Path, request: PlacesRequest, bounds: Box | None) -> None:
        self._file, self._request, self._bounds = file, request, bounds
        self._gatherer, self._unit = Gatherer(file, request), request.choices.height_unit or "m"
        self._wants_ground = request.choices.kind != "obstacles"
        self._features: list[MapFeature] = []
        self._coastlines: list[Shape] = []
        self._vertices = self._estimated = 0
        self._unused: Counter[str] = Counter()
        self._incomplete: list[str] = []
        self._unread_heights: list[str] = []
        self._lacks_some_water = False
        self._centre_lon_deg = bounds.centre[1] if bounds else None

    def read(self, elements: Iterable[Element], format: str, notes: list[Doubt]) -> Places:
        for number, element in enumerate(elements):
            if not number % 2000:
                self._request.monitor.report("Reading the map")
            self._take(element)
        water_known_in = self._add_the_sea()
        warnings = tuple(dict.fromkeys([*self._warnings(), *notes, *self._gatherer.notes]))
        if not (self._features or self._gatherer.count):
            problem = " ".join([*warnings, "The map has no boundary, pavement, road, water, building or mast"])
            raise EmptyMapError(problem, file=self._file, mend="Export the airport again, with all its nodes and ways")
        return Places(
            "points" if self._features else "obstacles",
            format,
            areas=self._gatherer.obstacles(),
            warnings=warnings,
            obstacle_count=self._gatherer.count,
            airfield=AirfieldMap(tuple(self._features), self._estimated, water_known_in),
        )

    def _take(self, element: Element) -> None:
        place, tags, shape = element
        use, structure = meaning.meaning_of(tags, self._unit)
        is_coast = meaning.is_coastline(tags)
        if meaning.height_text(tags) and meaning.given_height_m(tags, self._unit) is None:
            self._unread_heights.append(f"{meaning.height_text(tags)[:30]!r} ({place})")
        if (use or structure or is_coast) and (shape is None or shape.is_empty):
            self._incomplete.append(" ".join(filter(None, (place, as_name(tags.get("name"))))))
            self._lacks_some_water |= is_coast or bool(use and use.use == "water")
            return
        is_used = bool(structure and self._add_obstacle(element, structure))
        if use and not self._wants_ground:
            is_used = True
        elif use:
            is_used |= self._add_feature(element, use)
        if is_coast and shapely.get_dimensions(shape):
            self._coastlines += _coastlines(self._counted(shape))
        elif not is_used:
            self._unused[next((f"{key}={tags[key][:30]}" for key in _KIND_KEYS if key in tags), "other")] += 1

    def _add_feature(self, element: Element, use: meaning.GroundUse) -> bool:
        """Add the ground under an element. Return false if it covers none, as a node does."""
        shape: Shape = element.shape
        if is_ring(shape) and meaning.is_filled(element.tags, use):
            shape = filled(shape)
        dimensions = dimensions_of(shape)
        if dimensions == 1 and not use.kept_clear_m and element.tags.get("aeroway") in ("aerodrome", "apron"):
            self._incomplete.append(element.place)
            return True
        if dimensions < (1 if use.kept_clear_m else 2) or shape.is_empty:
            return False
        name, ref = as_name(meaning.name_of(element.tags, use.use)) or use.use, meaning.runway_ref(element.tags)
        widths_m = use[1:] if dimensions == 1 else (0.0, 0.0)
        self._features.append(MapFeature(use.use, name, self._counted(shape), *widths_m, ref))
        return True

    def _counted(self, shape: Shape) -> Shape:
        """Count a shape towards the limits, and return it with its longitudes numbered near those of the others."""
        lons_deg = shapely.get_coordinates(shape)[:, 0].tolist()
        self._vertices += len(lons_deg)
        require_few_features(len(self._features) + 1, self._file, self._vertices)
        west_deg, east_deg = min(lons_deg), max(lons_deg)
        if self._centre_lon_deg is None:
            self._centre_lon_deg = float(west_deg)
        centre_deg = self._centre_lon_deg
        if max(centre_deg - west_deg, east_deg - centre_deg) <= 180:
            return shape
        return shapely.transform(shape, lambda corners: corners + np.round((centre_deg - corners) / 360) * (360, 0))

    def _add_obstacle(self, element: Element, structure: meaning.Structure) -> bool:
        name = meaning.name_of(element.tags, structure.kind)
        # The name shows the estimate wherever this obstacle decides a result.
        name += ESTIMATED_HEIGHT * structure.is_estimated
        outlines = list(_outlines(element.shape, structure.is_wall))
        for geometry, corners in outlines:
            self._estimated += structure.is_estimated
            if self._gatherer.wants(corners) and self._request.with_obstacles:
                size = Size(None, structure.height_m, None if geometry == "area" else structure.radius_m)
                self._gatherer.add(element.place, name, geometry, corners, size)
        return bool(outlines)

    def _add_the_sea(self) -> Shape | None:
        """Add the sea to the features. Return the area in which the map is known to show all the water."""
        box = self._bounds
        frame = shapely.box(box.west, box.south, box.east, box.north) if box else None
        known = None
        if self._coastlines and self._wants_ground:
            sea, known, is_whole = coast_of(self._coastlines, frame)
            if not sea.is_empty:
                self._features.append(MapFeature("water", "sea", sea))
            if not is_whole:
                sentence = "The map's coastline has gaps or runs the wrong way, so parts of the sea may be missing."
                self._gatherer.note(Code.INPUT_DOUBTFUL, sentence)
                return None
        # A map with no water at all may have been made without asking for any.
        if self._lacks_some_water or not any(feature.use == "water" for feature in self._features):
            return None
        return known if frame is None else frame

    def _warnings(self) -> Iterator[Doubt]:
        if self._estimated:
            yield Doubt(
                Code.HEIGHT_OF_AREA,
                f"The heights of {self._estimated:,} of the map's {self._gatherer.count:,} buildings and masts were "
                "estimated from their storeys or their kind. Check those near an antenna or an approach.",
            )
        if self._unread_heights:
            yield Doubt(Code.INPUT_DOUBTFUL, f"These heights cannot be read: {_some(self._unread_heights)}.")
        if self._incomplete:
            sentence = f"These features are incomplete in the file, and were left out: {_some(self._incomplete)}."
            yield Doubt(Code.INPUT_DOUBTFUL, sentence)
        if self._unused:
            kinds = [f"{kind} ({count:,})" for kind, count in self._unused.most_common()]
            sentence = f"Features that neither occupy ground nor have a height are not used: {_some(kinds)}."
            yield Doubt(Code.INPUT_LEFT_OUT, sentence)


def _some(texts: list[str]) -> str:
    return ", ".join(texts[:_NAMED]) + (f" and {len(texts) - _NAMED:,} more" if texts[_NAMED:] else "")


def _coastlines(shape: Shape) -> list[Shape]:
    """Return a coastline as lines with the land on their left. An area is an island."""
    if shapely.get_dimensions(shape) == 1:
        return [shape]
    rings = [part.exterior for part in shapely.get_parts(shape)]
    return [shapely.LineString(ring if ring.is_ccw else ring.reverse()) for ring in rings]


def _outlines(shape: Shape, is_wall: bool) -> Iterator[tuple[Geometry, list[tuple[float, float]]]]:
    """Yield the kind and the corners, as latitude and longitude, of each part of a structure. Courtyards are filled."""
    is_area = dimensions_of(shape) == 2
    for part in shapely.get_exterior_ring(shapely.get_parts(shape)) if is_area else [shape]:
        corners = [(lat_deg, lon_deg) for lon_deg, lat_deg in shapely.get_coordinates(part).tolist()]
        is_closed = corners[0] == corners[-1] and len(set(corners)) > 2
        yield "point" if len(set(corners)) == 1 else "area" if is_closed and not is_wall else "line", corners
