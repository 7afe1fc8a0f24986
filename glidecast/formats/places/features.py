"""Map features, as GeoJSON, KML and GPX have them, to and from the places of a study."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean
from typing import Any, Literal, TypeVar

from glidecast.formats.checked import as_name, checked, uniquely_named
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.point_tables import MAX_PLACES
from glidecast.formats.procedures.drawn_paths import Vertex, approach_along
from glidecast.geo.frames import Position
from glidecast.geo.notation import parse_length_m
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.study.broadcast import Broadcast
from glidecast.study.fields import Table, settings_of
from glidecast.study.places import Approach, Obstacle, Point
from glidecast.study.station import Station

MAX_MAP_BYTES = 20_000_000
MAX_VERTICES = 200_000
MAX_LINES = 1000

Geometry = Literal["point", "line", "area"]
Stored = TypeVar("Stored", bound=Table)

_ROLE = "glidecast"  # The property that marks a feature as one of ours, and says what it stands for.
_DRAWN_ONLY = "antenna"  # The station's own feature holds its antennas.
_CENTRE = "drawn_centre"  # Tells whether another program has moved the line since.
_MOVED_DEG = 1e-6
_NAMED_SKIPS = 5


@dataclass(frozen=True)
class Feature:
    """An area's outline is not closed. Properties are anything that JSON holds."""

    geometry: Geometry
    name: str
    vertices: Sequence[Vertex]
    properties: Mapping[str, Any] = field(default_factory=dict)
    place: str = ""  # Where its file has it.
    holes: Sequence[Sequence[Vertex]] = ()


# Makes places of a file's features, given also its name, its format and the notes that reading them adds to.
Gather = Callable[[Iterable[Feature], str | Path, str, list[Doubt]], Places]


def study_features(
    approaches: Iterable[tuple[Approach, Sequence[Position]]] = (),
    points: Iterable[Point] = (),
    station: Station | None = None,
    obstacles: Iterable[Obstacle] = (),
    broadcasts: Iterable[Broadcast] = (),
) -> list[Feature]:
    """Each approach comes with its sampled track, which is what is drawn; its own values go into the properties."""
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
    for one in station.antennas if station else ():
        features.append(Feature("point", one.name, [Vertex(one.lat_deg, one.lon_deg)], {_ROLE: _DRAWN_ONLY}))
    features += [Feature("point", one.name, [Vertex(*one.place)], _stored(one)) for one in broadcasts]
    for obstacle in obstacles:
        features.append(
            Feature("area", obstacle.name, [Vertex(*corner) for corner in obstacle.outline], _stored(obstacle))
        )
    return features


def feature_places(features: Iterable[Feature], file: str | Path, format: str, notes: Iterable[Doubt] = ()) -> Places:
    """Points, approaches from lines, and obstacles from areas and closed lines. Reading may add to `notes`."""
    features = list(_within_limits(features, file))
    warnings = list(notes)
    found: list[Table] = []
    skipped: list[InputError] = []
    for feature in (one for one in features if one.properties.get(_ROLE) != _DRAWN_ONLY):
        try:
            found.append(_place(feature, file, warnings))
        except InputError as error:
            # A map is often full of other things; but one of our own features must come back whole.
            if feature.geometry == "point" or feature.properties.get(_ROLE):
                raise
            skipped.append(error)
    if not found:
        problem = " ".join([*dict.fromkeys(warnings), "The file has no point, line or area"])
        raise skipped[0] if skipped else InputError(problem, file=file, mend="Save the features themselves in it")
    warnings += [
        Doubt(Code.INPUT_LEFT_OUT, f"Left out {error.place}: {error.problem}.") for error in skipped[:_NAMED_SKIPS]
    ]
    if skipped[_NAMED_SKIPS:]:
        warnings.append(Doubt(Code.INPUT_LEFT_OUT, f"{len(skipped) - _NAMED_SKIPS} more features were left out."))
    stations = [place for place in found if isinstance(place, Station)]
    if stations[1:]:
        warnings.append(Doubt(Code.INPUT_LEFT_OUT, f"The file has {len(stations)} stations; the first was taken."))
    approaches = uniquely_named(place for place in found if isinstance(place, Approach))
    return Places(
        "procedures" if approaches else "points",
        format,
        approaches,
        points=uniquely_named(place for place in found if isinstance(place, Point)),
        areas=uniquely_named(place for place in found if isinstance(place, Obstacle)),
        station=next(iter(stations), None),
        broadcasts=tuple(place for place in found if isinstance(place, Broadcast)),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def vertex_of(numbers: Sequence[Any], file: str | Path, place: str) -> Vertex:
    """From longitude, latitude and any height, as numbers or as their text."""
    try:
        lon_deg, lat_deg, *rest = (float(number) for number in numbers[:3] if number is not None)
    except (ValueError, TypeError, OverflowError):
        lon_deg, lat_deg, rest = math.nan, math.nan, []
    if (
        not (abs(lat_deg) <= 90 and -180 <= lon_deg <= 360 and all(abs(height_m) < 1e8 for height_m in rest))
        or None in numbers[:2]
    ):
        raise InputError(
            f"{str(list(numbers[:4]))[:80]} is not a longitude, a latitude and a height",
            file=file, place=place, mend="Save the file in WGS-84 degrees, with longitude first",
        )  # fmt: skip
    return Vertex(lat_deg, lon_deg - 360 if lon_deg > 180 else lon_deg, rest[0] if rest else None)


def require_few(vertices: int, file: str | Path) -> None:
    if vertices > MAX_VERTICES:
        raise InputError(f"The file has more than {MAX_VERTICES:,} vertices", file=file, mend="Simplify its lines")


def without_heights(vertices: Iterable[Vertex]) -> list[Vertex]:
    return [vertex._replace(height_m=None) for vertex in vertices]


def rounded(vertex: Vertex) -> list[float]:
    """Longitude, latitude and any height, to well under a millimetre."""
    numbers = [round(float(vertex.lon_deg), 9), round(float(vertex.lat_deg), 9)]
    return numbers if vertex.height_m is None else [*numbers, round(float(vertex.height_m), 4)]


def plain_value(value: Any) -> Any:
    """For JSON, which has no NaN and knows nothing of NumPy."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain_value(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain_value, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _within_limits(features: Iterable[Feature], file: str | Path) -> Iterator[Feature]:
    lines = vertices = 0
    for count, feature in enumerate(features, 1):
        lines, vertices = lines + (feature.geometry == "line"), vertices + len(feature.vertices)
        require_few(vertices, file)
        if count > MAX_PLACES or lines > MAX_LINES:
            problem = f"The file has more than {MAX_PLACES:,} features or {MAX_LINES:,} lines"
            raise InputError(problem, file=file, mend="Keep those that you need")
        yield feature


def _place(feature: Feature, file: str | Path, warnings: list[Doubt]) -> Table:
    role, name, vertices = feature.properties.get(_ROLE), as_name(feature.name), feature.vertices
    if not vertices:
        raise InputError("It has no coordinates", file=file, place=feature.place, mend="Take it out")
    if feature.geometry == "point":
        position = {"lat_deg": vertices[0].lat_deg, "lon_deg": vertices[0].lon_deg, "height_m": vertices[0].height_m}
        if role == "station":
            station = _restored(Station, feature, file, **position)
            antennas = tuple(one.model_copy(update={"horizon_file": None}) for one in station.antennas)
            return station.model_copy(update={"antennas": antennas})
        if role == "broadcast":
            return _restored(
                Broadcast, feature, file, name=name, lat_deg=vertices[0].lat_deg, lon_deg=vertices[0].lon_deg
            )
        if position["height_m"] is None:
            position["height_m"] = _length_m(feature, file, "height_m")
        if role == "point":
            return _restored(Point, feature, file, name=name, **position)
        return checked(Point, file, feature.place, name=name, **position)
    if role == "approach":
        return _own_approach(feature, file)
    is_closed = len(vertices) > 3 and vertices[0][:2] == vertices[-1][:2]
    if feature.geometry == "line" and not is_closed:
        return approach_along(name or "path", vertices, file, feature.place)
    outline = [vertex[:2] for vertex in (vertices[:-1] if is_closed else vertices)]
    if feature.holes:
        warnings.append(Doubt(Code.INPUT_LEFT_OUT, "Holes in areas were filled."))
    above_ground_m = _length_m(feature, file, "above_ground_m", "height")
    obstacle = checked(Obstacle, file, feature.place, name=name, outline=outline, above_ground_m=above_ground_m)
    if above_ground_m is None:
        warnings.append(
            Doubt(
                Code.HEIGHT_OF_AREA,
                f"Areas with no above_ground_m or height are taken as {obstacle.above_ground_m:g} m high.",
            )
        )
    return obstacle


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
    """What the geometry does not say. A file's name is left out: it means nothing beside another file."""
    drawn = set() if isinstance(table, Approach) else {"lat_deg", "lon_deg", "height_m", "outline", "horizon_file"}
    left_out: dict[str, Any] = {**dict.fromkeys({"name", *drawn}, True), "antennas": {"__all__": {"horizon_file"}}}
    values = table.model_dump(mode="json", by_alias=True, exclude_none=True, exclude=left_out)
    return {_ROLE: type(table).__name__.lower(), **{key: value for key, value in values.items() if value != []}}


def _restored(table: type[Stored], feature: Feature, file: str | Path, /, **drawn: Any) -> Stored:
    """KML holds every value as text, and map programs turn lists into text, too."""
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


def _length_m(feature: Feature, file: str | Path, *keys: str) -> float | None:
    lowered = {key.lower(): value for key, value in feature.properties.items()}
    value = next((lowered[key] for key in keys if lowered.get(key) not in (None, "")), None)
    try:
        return None if value is None else parse_length_m(str(value))
    except InputError as error:
        raise InputError(error.problem, file=file, place=feature.place, mend=error.mend) from None


def _centre_deg(vertices: Sequence[Vertex]) -> list[float]:
    return [
        round(fmean(vertex.lat_deg for vertex in vertices), 8),
        round(fmean(vertex.lon_deg for vertex in vertices), 8),
    ]
