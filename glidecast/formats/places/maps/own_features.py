"""A study's places as map features that come back whole."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any, TypeVar

from glidecast.formats.checked import as_name, checked
from glidecast.formats.places.maps.features import Feature
from glidecast.formats.procedures.drawn_paths import Vertex
from glidecast.geo.frames import Position
from glidecast.runtime.errors import InputError
from glidecast.study.fields import Table, settings_of
from glidecast.study.tables.broadcast import Broadcast
from glidecast.study.tables.places import Approach, Obstacle, Point
from glidecast.study.tables.station import Station

Stored = TypeVar("Stored", bound=Table)

ROLE = "glidecast"  # The property that marks a feature as one of ours, and says what it stands for.
DRAWN_ONLY = "antenna"  # The station's own feature holds its antennas.
_CENTRE = "drawn_centre"  # Tells whether another program has moved the line since.
_MOVED_DEG = 1e-6


def study_features(
    approaches: Iterable[tuple[Approach, Sequence[Position]]] = (),
    points: Iterable[Point] = (),
    station: Station | None = None,
    obstacles: Iterable[Obstacle] = (),
    broadcasts: Iterable[Broadcast] = (),
) -> list[Feature]:
    """Return a study's places as features.

    An approach is drawn as its sampled track, and its settings are stored in the properties.
    """
    features = []
    for approach, track in approaches:
        line = [Vertex(float(lat_deg), float(lon_deg), float(height_m)) for lat_deg, lon_deg, height_m in track]
        if len(line) < 2:
            raise InputError(
                f"Approach {approach.name} has no track to draw", mend="Lengthen it, or lower its decision height"
            )
        features.append(Feature("line", approach.name, line, {**_stored(approach), _CENTRE: _centre_deg(line)}))
    for point in points:
        features.append(
            Feature("point", point.name, [Vertex(point.lat_deg, point.lon_deg, point.height_m)], _stored(point))
        )
    if station and station.place:
        vertex = Vertex(*station.place, station.height_m)
        features.append(Feature("point", "GBAS station", [vertex], _stored(station)))
    for antenna in station.antennas if station else ():
        features.append(Feature("point", antenna.name, [Vertex(antenna.lat_deg, antenna.lon_deg)], {ROLE: DRAWN_ONLY}))
    features += [Feature("point", antenna.name, [Vertex(*antenna.place)], _stored(antenna)) for antenna in broadcasts]
    for obstacle in obstacles:
        features.append(
            Feature(obstacle.shape, obstacle.name, [Vertex(*corner) for corner in obstacle.outline], _stored(obstacle))
        )
    return features


def own_place(feature: Feature, file: str | Path) -> Table | None:
    """Return the place in a feature that Glidecast exported, or None for any other feature."""
    role, name, first = feature.properties.get(ROLE), as_name(feature.name), feature.vertices[0]
    place = {"lat_deg": first.lat_deg, "lon_deg": first.lon_deg}
    if role == "obstacle":
        outline = [vertex[:2] for vertex in feature.vertices]
        is_closed = feature.geometry == "area" and outline[0] == outline[-1]
        return _restored(Obstacle, feature, file, name=name, outline=outline[:-1] if is_closed else outline)
    if feature.geometry != "point":
        return _own_approach(feature, file) if role == "approach" else None
    if role == "station":
        station = _restored(Station, feature, file, **place, height_m=first.height_m)
        antennas = tuple(antenna.model_copy(update={"horizon_file": None}) for antenna in station.antennas)
        return station.model_copy(update={"antennas": antennas})
    if role == "broadcast":
        return _restored(Broadcast, feature, file, name=name, **place)
    height = {} if first.height_m is None else {"height_m": first.height_m}
    return _restored(Point, feature, file, name=name, **place, **height) if role == "point" else None


def _own_approach(feature: Feature, file: str | Path) -> Approach:
    approach = _restored(Approach, feature, file, name=as_name(feature.name))
    stored = _decoded(feature.properties.get(_CENTRE))
    try:
        unmoved = all(abs(a - b) < _MOVED_DEG for a, b in zip(stored, _centre_deg(feature.vertices), strict=True))
    except (TypeError, ValueError, OverflowError):
        unmoved = False
    if unmoved:
        return approach
    moved = "Its line was edited in another program. The stored values were read, not the edit."
    return approach.model_copy(update={"caution": f"{approach.caution or ''} {moved}".strip()})


def _stored(table: Approach | Point | Station | Obstacle | Broadcast) -> dict[str, Any]:
    """Return the values that the geometry does not hold.

    File names are left out, since they are relative to the study.
    """
    drawn = set() if isinstance(table, Approach) else {"lat_deg", "lon_deg", "height_m", "outline", "horizon_file"}
    left_out: dict[str, Any] = {**dict.fromkeys({"name", *drawn}, True), "antennas": {"__all__": {"horizon_file"}}}
    values = table.model_dump(mode="json", by_alias=True, exclude_none=True, exclude=left_out)
    return {ROLE: type(table).__name__.lower(), **{key: value for key, value in values.items() if value != []}}


def _restored(table: type[Stored], feature: Feature, file: str | Path, /, **drawn: Any) -> Stored:
    """Return the stored values with their types restored.

    KML holds every value as text, and map programs turn lists into text, too.
    """
    values = {
        key: value if setting.type is str and setting.kind != "pairs" else _decoded(value)
        for key, setting in settings_of(table).items()
        if (value := feature.properties.get(key)) not in (None, "") and setting.kind != "file"
    }
    return checked(table, file, feature.place, **(values | drawn))


def _decoded(value: Any) -> Any:
    try:
        return json.loads(value) if isinstance(value, str) else value
    except (ValueError, RecursionError):
        return value


def _centre_deg(vertices: Sequence[Vertex]) -> list[float]:
    return [
        round(fmean(vertex.lat_deg for vertex in vertices), 8),
        round(fmean(vertex.lon_deg for vertex in vertices), 8),
    ]
