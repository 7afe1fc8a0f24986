"""What a map's features are to a study: points, approaches and obstacles."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, groupby, islice
from pathlib import Path

from glidecast.formats.checked import as_name, checked, uniquely_named
from glidecast.formats.places.columns.obstacle_signs import looks_like_obstacles, says_obstacles
from glidecast.formats.places.coordinates.positions import above_sea_level_m
from glidecast.formats.places.maps.attributes import Attributes
from glidecast.formats.places.maps.features import Feature, require_few
from glidecast.formats.places.maps.own_features import DRAWN_ONLY, ROLE, own_place
from glidecast.formats.places.obstacles.gathering import Gatherer, height_doubts, size_in
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.point_tables import MAX_PLACES
from glidecast.formats.places.request import PlacesRequest
from glidecast.formats.procedures.drawn_paths import Vertex, approach_along
from glidecast.formats.tables.choices import NO_CHOICES
from glidecast.geo.notation import LENGTH_UNITS_M
from glidecast.runtime import phrases
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.study.fields import Table
from glidecast.study.tables.broadcast import Broadcast
from glidecast.study.tables.places import Approach, Obstacle, Point
from glidecast.study.tables.station import Station

MAX_LINES = 1000
_SAMPLE_FEATURES = 500
_NAMED_SKIPS = 5
# Their heights are in metres by definition. Others need a word on the unit.
_METRIC_FORMATS = ("GeoJSON", "KML", "GPX")


def feature_places(
    features: Iterable[Feature], file: str | Path, format: str, notes: list[Doubt], request: PlacesRequest
) -> Places:
    """Return the places that a map's features stand for. Reading may add to `notes`.

    Areas and closed lines are obstacles. So are points and lines in a layer of obstacles; elsewhere they are points and
    approaches.
    """
    if request.choices.kind not in (None, "points", "paths", "obstacles"):
        raise InputError(
            f"A map cannot be read as {request.choices.kind}", file=file, mend="Choose points or obstacles"
        )
    reader = _LayerReader(file, format, request)
    for layer, members in groupby(features, lambda feature: feature.layer):
        reader.read_layer(layer, members)
    return reader.places(notes)


class _LayerReader:
    def __init__(self, file: str | Path, format: str, request: PlacesRequest) -> None:
        self._file, self._format, self._request = file, format, request
        self._gatherer = Gatherer(file, request)
        self._found: list[Table] = []
        self._skipped: list[InputError] = []
        self._lines = self._vertices = 0
        self._is_list = False

    def _is_list_of_obstacles(self, layer: str, sample: list[Feature]) -> bool:
        """Return whether the points and lines of a layer are obstacles."""
        if kind := self._request.choices.kind:
            return kind == "obstacles"
        # Any area may have a height, so only the points and lines can show what they are.
        points_and_lines = [feature for feature in sample if not _is_area(feature)]
        layout = Attributes(points_and_lines, "obstacles", self._file, NO_CHOICES).layout
        return says_obstacles(layout, layer) or looks_like_obstacles(layout, f"{layer} {Path(self._file).name}")

    def _attributes(self, sample: list[Feature], is_list: bool) -> tuple[Attributes, Attributes]:
        """Return the attributes of a layer's obstacles and those of its points, or refuse them if they are unclear."""
        choices = self._request.choices
        obstacles = [feature for feature in sample if is_list or _is_area(feature)]
        points = [] if is_list else [feature for feature in sample if feature.geometry == "point"]
        sizes = Attributes(obstacles, "obstacles", self._file, choices if obstacles else NO_CHOICES)
        heights = Attributes(
            points, "points", self._file, choices._replace(columns=(), units=()) if obstacles else choices
        )
        self._request.kind = "obstacles" if obstacles else "points" if points else "paths"
        self._request.layout = (sizes if obstacles else heights).layout
        sizes.require_clear()
        heights.require_clear()
        return sizes, heights

    def read_layer(self, layer: str, features: Iterator[Feature]) -> None:
        sample = list(islice(features, _SAMPLE_FEATURES))
        foreign = [feature for feature in sample if not feature.properties.get(ROLE)]
        is_list = self._is_list_of_obstacles(layer, foreign)
        self._is_list |= is_list
        sizes, heights = self._attributes(foreign, is_list)
        for feature in chain(sample, features):
            try:
                self._read(feature, is_list, sizes, heights)
            except InputError as error:
                # A map is often full of other things; but obstacles and our own features must come whole.
                if feature.geometry == "point" or is_list or feature.properties.get(ROLE) or not error.place:
                    raise
                self._skipped.append(error)
        self._gatherer.notes += [*sizes.layout.warnings, *heights.layout.warnings]
        if is_list or self._format not in _METRIC_FORMATS:
            self._gatherer.notes += height_doubts(sizes.layout)

    def places(self, notes: list[Doubt]) -> Places:
        found, skipped, warnings = self._found, self._skipped, [*notes, *self._gatherer.notes]
        if not found and (not self._gatherer.count or (skipped and not self._gatherer.obstacles())):
            problem = " ".join([*dict.fromkeys(warnings), "The file has no point, line or area"])
            mend = "Save the features themselves in the file, not links to them"
            raise skipped[0] if skipped else InputError(problem, file=self._file, mend=mend)
        warnings += [Doubt(Code.INPUT_LEFT_OUT, f"Left out {e.place}: {e.problem}.") for e in skipped[:_NAMED_SKIPS]]
        if skipped[_NAMED_SKIPS:]:
            warnings.append(Doubt(Code.INPUT_LEFT_OUT, f"{len(skipped) - _NAMED_SKIPS} more features were left out."))
        stations = [place for place in found if isinstance(place, Station)]
        if stations[1:]:
            warnings.append(Doubt(Code.INPUT_LEFT_OUT, f"The file has {len(stations)} stations; the first was taken."))
        approaches = uniquely_named(place for place in found if isinstance(place, Approach))
        own = [place for place in found if isinstance(place, Obstacle)]
        is_list = not found and (self._is_list or self._format not in _METRIC_FORMATS)
        return Places(
            "procedures" if approaches else "obstacles" if is_list else "points",
            self._format,
            approaches,
            points=uniquely_named(place for place in found if isinstance(place, Point)),
            areas=uniquely_named([*own, *self._gatherer.obstacles()]),
            station=next(iter(stations), None),
            broadcasts=tuple(place for place in found if isinstance(place, Broadcast)),
            warnings=tuple(dict.fromkeys(warnings)),
            obstacle_count=len(own) + self._gatherer.count,
        )

    def _read(self, feature: Feature, is_list: bool, sizes: Attributes, heights: Attributes) -> None:
        if feature.properties.get(ROLE) == DRAWN_ONLY:
            return
        if not feature.vertices:
            raise InputError(
                "The feature has no coordinates",
                file=self._file,
                place=feature.place,
                mend="Remove the feature from the file",
            )
        if place := own_place(feature, self._file):
            self._keep(feature, place)
        elif is_list or _is_area(feature):
            self._obstacle(feature, sizes)
        else:
            self._keep(feature, self._point_or_path(self._with_datum(feature), heights))

    def _keep(self, feature: Feature, place: Table) -> None:
        self._found.append(place)
        self._lines += feature.geometry == "line"
        self._vertices += len(feature.vertices)
        require_few(self._vertices, self._file)
        if len(self._found) > MAX_PLACES or self._lines > MAX_LINES:
            problem = f"The file has more than {MAX_PLACES:,} features or {MAX_LINES:,} lines"
            raise InputError(problem, file=self._file, mend="Keep those that you need, or read them as obstacles")

    def _point_or_path(self, feature: Feature, heights: Attributes) -> Table:
        name, first = as_name(feature.name), feature.vertices[0]
        if feature.above_ground_m:
            self._gatherer.note(Code.INPUT_LEFT_OUT, "Heights whose altitude mode is not absolute were not used.")
        if feature.geometry == "line":
            return approach_along(name or "path", feature.vertices, self._file, feature.place)
        row, height_m = heights.row(feature), first.height_m
        if height_m is None:
            height_m, ellipsoid_m = row.length_m("height"), row.length_m("ellipsoid")
            if height_m is not None and self._request.choices.height_datum == "ellipsoid":
                height_m, ellipsoid_m = None, height_m
            if height_m is None and ellipsoid_m is not None:
                height_m = above_sea_level_m(ellipsoid_m, first[:2])
        name = name or as_name(row.text("name"))
        place = {"lat_deg": first.lat_deg, "lon_deg": first.lon_deg}
        return checked(Point, self._file, feature.place, name=name, **place, height_m=height_m)

    def _obstacle(self, feature: Feature, sizes: Attributes) -> None:
        outline = [vertex[:2] for vertex in feature.vertices]
        if _is_area(feature) and len(set(outline)) < 3:
            raise InputError(
                "The feature's outline has too few corners",
                file=self._file,
                place=feature.place,
                mend="Draw the outline again",
            )
        if not self._gatherer.wants(outline):
            return
        if feature.holes:
            self._gatherer.note(Code.INPUT_LEFT_OUT, "Holes in areas were filled.")
        row = sizes.row(feature)
        size = size_in(row, sizes.layout, outline[0])
        has_heights = any(vertex.height_m is not None for vertex in feature.vertices)
        if size.top_m is None and size.above_ground_m is None:
            feature = self._with_datum(feature)
            tops_m = [vertex.height_m for vertex in feature.vertices if vertex.height_m is not None]
            size = size._replace(top_m=max(tops_m, default=None), above_ground_m=feature.above_ground_m)
        elif size.top_m is None and has_heights:
            self._gatherer.note(
                Code.INPUT_LEFT_OUT, "Where a height above the ground is given, the geometry's height is not used."
            )
        name = feature.name or row.text("name") or row.text("type")
        self._gatherer.add(feature.place, name, "area" if _is_area(feature) else feature.geometry, outline, size)

    def _with_datum(self, feature: Feature) -> Feature:
        """Return the feature with its heights in metres above sea level, using the user's unit and datum."""
        choices = self._request.choices
        heights = [vertex.height_m for vertex in feature.vertices if vertex.height_m is not None]
        if not heights:
            return feature
        if self._format == "GeoJSON" and not choices.height_datum:
            mend = f"If they are above the ellipsoid, say so {phrases.CHOOSE_ELLIPSOID}."
            self._gatherer.note(Code.INPUT_ASSUMED, f"Heights were taken as above sea level. {mend}")
        elif self._format not in _METRIC_FORMATS and not choices.height_datum:
            self._gatherer.note(Code.INPUT_ASSUMED, "The geometry's heights were taken as above sea level.")
        # The readers of other formats have applied the unit, since their coordinate systems bear on it.
        unit_m = LENGTH_UNITS_M[choices.height_unit or "m"] if self._format == "GeoJSON" else 1.0

        def converted(vertex: Vertex) -> Vertex:
            if vertex.height_m is None or choices.height_datum == "ground":
                return vertex._replace(height_m=None)
            height_m = vertex.height_m * unit_m
            is_ellipsoid = choices.height_datum == "ellipsoid"
            return vertex._replace(height_m=above_sea_level_m(height_m, vertex[:2]) if is_ellipsoid else height_m)

        tall_m = max(heights) * unit_m if choices.height_datum == "ground" else None
        return replace(feature, vertices=list(map(converted, feature.vertices)), above_ground_m=tall_m)


def _is_area(feature: Feature) -> bool:
    vertices = feature.vertices
    return feature.geometry == "area" or (len(vertices) > 3 and vertices[0][:2] == vertices[-1][:2])
