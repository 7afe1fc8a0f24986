"""Map features, as GeoJSON, KML, GPX, shapefiles and drawings have them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from glidecast.formats.places.coordinates.positions import Geometry
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.request import PlacesRequest
from glidecast.formats.procedures.drawn_paths import Vertex
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError

MAX_MAP_BYTES = 20_000_000
MAX_VERTICES = 200_000


@dataclass(frozen=True)
class Feature:
    """An area's outline is not closed. Properties are anything that JSON holds."""

    geometry: Geometry
    name: str
    vertices: Sequence[Vertex]
    properties: Mapping[str, Any] = field(default_factory=dict)
    place: str = ""  # This says where it stands in its file.
    holes: Sequence[Sequence[Vertex]] = ()
    layer: str = ""
    above_ground_m: float | None = None  # Where its geometry's own heights are over the ground.


# Makes places of a file's features, given also its name, its format, and the notes that reading adds to.
Gather = Callable[[Iterable[Feature], str | Path, str, list[Doubt], PlacesRequest], Places]


def vertex_of(numbers: Sequence[Any], file: str | Path, place: str) -> Vertex:
    """Return a vertex from longitude, latitude and any height, given as numbers or as text."""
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
    """Return longitude, latitude and any height, to well under a millimetre."""
    numbers = [round(float(vertex.lon_deg), 9), round(float(vertex.lat_deg), 9)]
    return numbers if vertex.height_m is None else [*numbers, round(float(vertex.height_m), 4)]


def plain_value(value: Any) -> Any:
    """Return the value in a form that JSON can hold, with no NaN and no NumPy types."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain_value(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain_value, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
