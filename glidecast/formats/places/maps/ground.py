"""Sends a map's features to the reader that suits them, or reads them as the areas of a search."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain, islice
from pathlib import Path
from typing import cast

from glidecast.data.openstreetmap import OSM_CREDIT
from glidecast.formats.checked import as_name, checked
from glidecast.formats.places.airfield_map import Use
from glidecast.formats.places.maps.features import Feature, require_few
from glidecast.formats.places.maps.map_places import feature_places
from glidecast.formats.places.maps.osm.tags import are_from_osm, given_width_m, ground_use, is_filled, name_of, tags_of
from glidecast.formats.places.maps.own_features import ROLE
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.request import PlacesRequest
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.study.tables.siting import MAX_AREAS, Area, Group

_OTHER_WIDTH_M = 10.0  # This serves for a line that has no width and no known use.
_GROUPS: dict[str, Group] = {"runway": "taxiway"}


def map_places(
    features: Iterable[Feature], file: str | Path, format: str, notes: list[Doubt], request: PlacesRequest
) -> Places:
    """Return the places on a map. One with OpenStreetMap's tags gives an airfield and its obstacles, and no paths."""
    rest = iter(features)
    head, choices = list(islice(rest, MAX_AREAS)), request.choices
    is_told = choices.kind not in (None, "obstacles") or choices.columns or choices.units or choices.height_datum
    is_own = any(feature.properties.get(ROLE) for feature in head)
    if is_told or is_own or not are_from_osm(tags_of(feature.properties) for feature in head):
        return feature_places(chain(head, rest), file, format, notes, request)
    from glidecast.formats.places.maps.osm.reader import osm_places  # It needs shapely, which is slow to import.

    return osm_places(chain(head, rest), file, format, notes, request)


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


def group_of(use: Use) -> Group:
    """Return the group of a study's areas to which ground with this use belongs."""
    return _GROUPS.get(use) or cast(Group, use)


def _area(feature: Feature, file: str | Path, notes: list[Doubt]) -> Area:
    tags, corners = tags_of(feature.properties), [vertex[:2] for vertex in feature.vertices]
    use, closed = ground_use(tags), len(corners) > 3 and corners[0] == corners[-1]
    group = group_of(use.use) if use else "other"
    is_line = feature.geometry == "line" and not (closed and (use is None or is_filled(tags, use)))
    width_m = None
    if is_line:
        width_m = (use.kept_clear_m if use else None) or max(given_width_m(tags) or _OTHER_WIDTH_M, 0.5)
        if given_width_m(tags) is None:
            notes.append(Doubt(Code.INPUT_ASSUMED, f"Lines with no width ({group}) are taken as {width_m:g} m wide."))
    given = "" if feature.name.startswith(("way/", "relation/")) else feature.name
    return checked(
        Area, file, feature.place, name=as_name(given or name_of(tags, group if use else "area")), kind="shown",
        group=group, width_m=width_m, credit=OSM_CREDIT if use else None,
        outline=corners[:-1] if closed and not is_line else corners,
        holes=[[vertex[:2] for vertex in hole] for hole in feature.holes if len(hole) > 2],
    )  # fmt: skip
