"""AIXM 5.1: vertical structures as obstacles, and runway directions as straight approaches."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

from glidecast.formats.checked import as_name, checked
from glidecast.formats.places.aixm.values import Values
from glidecast.formats.places.coordinates.positions import Geometry, Place
from glidecast.formats.places.obstacles.gathering import Gatherer, Size
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.request import PlacesRequest
from glidecast.formats.procedures.catalogue import ListedCatalogue
from glidecast.formats.xml_tree import parse_parts, place_of
from glidecast.geo.frames import bearing_and_distance
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.study.airport.airports import Runway
from glidecast.study.runways import paired
from glidecast.study.tables.places import Approach

AIXM_FORMAT = "AIXM 5.1"
_AIRPORT_FEATURES = ("AirportHeliport", "Runway", "RunwayDirection", "RunwayCentrelinePoint")
_SHAPES: dict[str, Geometry] = {"location": "point", "linearExtent": "line", "surfaceExtent": "area"}
_THRESHOLD_ROLES = ("DISTHR", "THR")
_CAUTION = "The threshold and course come from AIXM. The glide path is a default: enter the published one."


def is_aixm(text: str) -> bool:
    return "aixm.aero/schema/5" in text[:20_000]


def parse_aixm(text: str, file: str | Path, request: PlacesRequest) -> Places:
    """Return the obstacles in an AIXM file, and a catalogue of any runways."""
    gatherer = Gatherer(file, request, text.count("VerticalStructure>"))
    values, airports = Values(text, file, gatherer.notes), _Airports()
    for feature in parse_parts(text, file, ("VerticalStructure", *_AIRPORT_FEATURES)):
        state = values.state(feature)
        if state is not None and feature.tag == "VerticalStructure":
            _add_structure(state, values, gatherer)
        elif state is not None:
            airports.add(feature, state)
    catalogue = airports.catalogue(values, gatherer)
    if not gatherer.count and not catalogue.airports():
        problem = " ".join([*gatherer.notes, "This AIXM has no vertical structure, and no runway with a threshold"])
        raise InputError(problem, file=file, mend="Give the obstacle or the aerodrome data set")
    places = gatherer.places(AIXM_FORMAT)
    return replace(places, kind="procedures", catalogue=catalogue) if catalogue.airports() else places


def _add_structure(state: Element, values: Values, gatherer: Gatherer) -> None:
    name = state.findtext("name") or state.findtext("part//designator") or state.findtext("type")
    shapes = [
        (part, geometry, shape)
        for part in state.iterfind("part/*")
        for tag, geometry in _SHAPES.items()
        for shape in part.iterfind(f"horizontalProjection_{tag}/*")
    ]
    if not shapes:
        gatherer.note(
            Code.INPUT_LEFT_OUT,
            f"Structures with no position were left out, for example at {place_of(state)}.",
            "place",
        )
    for part, geometry, shape in shapes:
        for ring in shape.findall(".//exterior") or [shape]:
            outline = values.corners(shape, ring)
            if not gatherer.wants(outline):
                continue
            radius_m = values.length_m(ring, ".//radius")
            if radius_m and len(outline) > 1:
                gatherer.note(Code.INPUT_DOUBTFUL, "Arcs in outlines were not followed. Check those obstacles.")
            if len(outline) == 1 and not radius_m and len(shapes) == 1:
                sides_m = [values.length_m(state, side) or 0.0 for side in ("length", "width")]
                radius_m = values.length_m(state, "radius") or max(sides_m) / 2
            size = Size(
                values.elevation_m(shape, outline[0]), values.length_m(part, "verticalExtent"),
                radius_m or None if len(outline) == 1 else None,
            )  # fmt: skip
            gatherer.add(place_of(part), name, geometry if outline[1:] else "point", outline, size)


class _Airports:
    """The airports and runways of an AIXM file. Its features refer to each other by identifier, in any order."""

    def __init__(self) -> None:
        self._by_id: dict[str, Element] = {}
        self._by_tag: dict[str, list[Element]] = defaultdict(list)

    def add(self, feature: Element, state: Element) -> None:
        self._by_tag[feature.tag].append(state)
        names = [feature.findtext("identifier", ""), *(v for k, v in feature.items() if k.split(":")[-1] == "id")]
        self._by_id.update({_bare(name): state for name in names if name})

    def catalogue(self, values: Values, gatherer: Gatherer) -> ListedCatalogue:
        catalogue, thresholds = ListedCatalogue(values.file), self._thresholds(values)
        ends: dict[str, list[Runway]] = defaultdict(list)
        widths_m: dict[str, dict[str, float]] = defaultdict(dict)
        for direction in self._by_tag["RunwayDirection"]:
            name, runway = direction.findtext("designator", "").strip(), self._referred(direction, "usedRunway")
            airport = self._referred(runway, "associatedAirportHeliport")
            code = (
                (airport.findtext("locationIndicatorICAO") or airport.findtext("designator") or "ZZZZ").strip().upper()
            )
            opposite = [
                place for other, (place, _) in thresholds.items()
                if other is not direction and len(runway) and self._referred(other, "usedRunway") is runway
            ]  # fmt: skip
            course_deg = values.number(direction, "trueBearing")
            if direction not in thresholds or (course_deg is None and not opposite):
                sentence = f"Runways with no threshold or no true bearing were left out, such as {code} {name}."
                gatherer.note(Code.INPUT_LEFT_OUT, sentence, "runways")
                continue
            (lat_deg, lon_deg), height_m = thresholds[direction]
            between_m = None
            if opposite:
                bearing_deg, between_m = map(float, bearing_and_distance(lat_deg, lon_deg, *opposite[0]))
                course_deg = round(bearing_deg, 3) if course_deg is None else course_deg
            length_m = values.length_m(runway, "nominalLength") or between_m
            approach = checked(
                Approach, values.file, place_of(direction), name=as_name(f"RW{name}"), lat_deg=lat_deg, lon_deg=lon_deg,
                height_m=height_m, course_deg=course_deg, airport=as_name(code), runway=as_name(name), caution=_CAUTION,
                runway_length_m=round(length_m) if length_m and 50 <= length_m <= 10_000 else None,
            )  # fmt: skip
            catalogue.add(approach, f"Runway {name}, straight in")
            catalogue.names[code] = airport.findtext("name", "").strip()
            if approach.runway_length_m:
                ends[code].append(
                    Runway(name, lat_deg, lon_deg, approach.course_deg, height_m, approach.runway_length_m)
                )
            if 3 <= (width_m := values.length_m(runway, "nominalWidth") or 0) <= 500:
                widths_m[code][name] = round(width_m, 1)
        # With some of an airport's runways missing, the bundled list is the safer guide.
        if sum(map(len, ends.values())) == len(self._by_tag["RunwayDirection"]):
            catalogue.pavements = {code: tuple(paired(ends[code], widths_m[code])) for code in ends}
        return catalogue

    def _thresholds(self, values: Values) -> dict[Element, tuple[Place, float | None]]:
        """Return the threshold of each runway direction. A displaced threshold is preferred to a plain one."""
        thresholds: dict[Element, tuple[Place, float | None]] = {}
        for role in _THRESHOLD_ROLES:
            for point in self._by_tag["RunwayCentrelinePoint"]:
                shape = point.find("location/*")
                if point.findtext("role", "").strip() == role and shape is not None:
                    place = values.corners(shape)[0]
                    thresholds.setdefault(self._referred(point, "onRunway"), (place, values.elevation_m(shape, place)))
        return thresholds

    def _referred(self, state: Element, tag: str) -> Element:
        """Return the element that is referred to, or an empty element if the file does not have it."""
        links = [value for link in state.findall(tag) for key, value in link.items() if key.endswith("href")]
        return self._by_id.get(_bare(links[0]) if links else "", Element("missing"))


def _bare(reference: str) -> str:
    return re.sub(r"^#?(urn[:.])?(uuid[:.])?", "", reference.strip()).lower()
