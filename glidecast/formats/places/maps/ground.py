"""Taxiways, aprons, roads and buildings, from a map's features. OpenStreetMap's tags say which is which."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from glidecast.formats.checked import as_name, checked
from glidecast.formats.places.maps.features import Feature, require_few
from glidecast.formats.places.maps.map_places import feature_places
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.request import PlacesRequest
from glidecast.geo.notation import parse_length_m
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.study.tables.siting import MAX_AREAS, Area, Group

# These widths serve for lines that give none. A taxiway's is its strip for wide aircraft, where no mast may stand.
WIDTHS_M: dict[Group, float] = {"taxiway": 87.0, "road": 12.0}
_OTHER_WIDTH_M = 10.0


def map_places(
    features: Iterable[Feature], file: str | Path, format: str, notes: list[Doubt], request: PlacesRequest
) -> Places:
    """Return the places on a map.

    The map of an airfield gives its ground areas and no approaches, and its buildings of known height are also
    obstacles.
    """
    rest = iter(features)
    head = list(islice(rest, MAX_AREAS))
    is_airfield = any(
        feature.geometry != "point" and {"aeroway", "highway"} & _tags(feature).keys() for feature in head
    )
    if request.choices.kind or not is_airfield:
        return feature_places(chain(head, rest), file, format, notes, request)
    listed = [*head, *rest]
    places = ground_places(listed, file, format, notes, request)
    tall = [
        feature for feature in listed if feature.geometry == "area" and {"building", "height"} <= _tags(feature).keys()
    ]
    with suppress(InputError):
        found = feature_places(tall, file, format, [], request)
        places = replace(places, areas=found.areas, obstacle_count=found.obstacle_count)
    return places


def ground_places(
    features: Iterable[Feature], file: str | Path, format: str, notes: list[Doubt], request: PlacesRequest
) -> Places:
    """Return every line and polygon, as an area that is only shown."""
    areas: list[Area] = []
    vertices = left_out = 0
    for feature in (feature for feature in features if feature.geometry != "point"):
        vertices += len(feature.vertices) + sum(map(len, feature.holes))
        require_few(vertices, file)
        if len(areas) == MAX_AREAS:
            raise InputError(
                f"The file has over {MAX_AREAS:,} lines and areas", file=file, mend="Keep only those of the airfield"
            )
        if len({vertex[:2] for vertex in feature.vertices}) < (3 if feature.geometry == "area" else 2):
            left_out += 1
        else:
            areas.append(_area(feature, file, notes))
    if left_out:
        notes.append(Doubt(Code.INPUT_LEFT_OUT, f"{left_out:,} features with too few corners were left out."))
    return Places("points", format, ground=tuple(areas), warnings=tuple(dict.fromkeys(notes)))


def _tags(feature: Feature) -> dict[str, str]:
    return {key.lower(): str(value) for key, value in feature.properties.items() if value not in (None, "")}


def _group(tags: dict[str, str]) -> Group:
    aeroway = tags.get("aeroway")
    if "building" in tags or aeroway in ("hangar", "terminal"):
        return "building"
    if aeroway == "aerodrome":
        return "boundary"
    if aeroway in ("taxiway", "taxilane"):
        return "taxiway"
    return "apron" if aeroway in ("apron", "helipad") else "road" if {"highway", "railway"} & tags.keys() else "other"


def _area(feature: Feature, file: str | Path, notes: list[Doubt]) -> Area:
    tags, corners = _tags(feature), [vertex[:2] for vertex in feature.vertices]
    group, closed = _group(tags), len(corners) > 3 and corners[0] == corners[-1]
    # A road or a taxiway that comes back to its start is a loop, not all the ground within it.
    is_line = feature.geometry == "line" and (
        not closed or (group in ("taxiway", "road") and tags.get("area") != "yes")
    )
    width_m = None
    if is_line:
        width_m = WIDTHS_M.get(group, _OTHER_WIDTH_M)
        try:
            given_m = parse_length_m(tags.get("width_m") or tags["width"])
            # OpenStreetMap gives a taxiway's pavement, and wings reach past that.
            width_m = max(given_m, width_m if group == "taxiway" and "width_m" not in tags else 0.5)
        except (KeyError, InputError):
            sentence = f"Lines with no width ({group}) are taken as {width_m:g} m wide."
            notes.append(Doubt(Code.INPUT_ASSUMED, sentence))
    given = "" if feature.name.startswith(("way/", "relation/")) else feature.name
    name = as_name(given or " ".join(filter(None, [group if group != "other" else "area", tags.get("ref")])))
    return checked(
        Area, file, feature.place, name=name, kind="shown", group=group, width_m=width_m,
        outline=corners[:-1] if closed and not is_line else corners,
        holes=[[vertex[:2] for vertex in hole] for hole in feature.holes if len(hole) > 2],
    )  # fmt: skip
