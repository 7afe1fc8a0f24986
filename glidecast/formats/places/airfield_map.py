"""What a map from OpenStreetMap says about the ground of an airfield."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from glidecast.terrain.grid import Box

Use = Literal["boundary", "water", "runway", "taxiway", "apron", "road", "building"]
Shape = Any  # A shapely geometry. Its x is the longitude and its y is the latitude, in degrees.


class MapFeature(NamedTuple):
    """A line or an area of ground with one use."""

    use: Use
    name: str
    shape: Shape
    kept_clear_m: float = 0.0  # The width of the band along a line in which no antenna may stand. It is 0 for an area.
    width_m: float = 0.0  # The width of the line's pavement or water, as it is drawn.
    ref: str = ""  # For the part of a runway between its thresholds, this is the designator, such as "05/23".


@dataclass(frozen=True, eq=False)
class AirfieldMap:
    """The ground features of one file. Its longitudes continue past 180° where the map crosses that meridian."""

    features: tuple[MapFeature, ...]
    estimated_heights: int = 0  # This counts the obstacles whose height the map does not give.
    water_known_in: Shape | None = None  # Within this area, all that is not mapped as water is known to be land.

    @property
    def counts(self) -> dict[Use, int]:
        """Return the number of features of each use that the map has."""
        return dict(Counter(feature.use for feature in self.features))


def box_of(shape: Shape) -> Box:
    west, south, east, north = shape.bounds
    return Box(south, west, north, east)
