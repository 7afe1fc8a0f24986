"""What a file of procedures, points or a horizon holds."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from glidecast.formats.places.airfield_map import AirfieldMap
from glidecast.formats.procedures.catalogue import Catalogue
from glidecast.formats.procedures.fas import FasBlock
from glidecast.runtime.doubts import Doubt
from glidecast.study.tables.broadcast import Broadcast
from glidecast.study.tables.pavement import Pavement
from glidecast.study.tables.places import Approach, Obstacle, Point
from glidecast.study.tables.siting import Area
from glidecast.study.tables.station import Station

Horizon = tuple[tuple[float, float], ...]


class Site(NamedTuple):
    """A candidate for the station. Its horizon file has been joined to the table's folder, but not opened."""

    name: str
    lat_deg: float
    lon_deg: float
    height_m: float | None
    above_ground_m: float | None
    horizon_file: Path | None


@dataclass(frozen=True)
class Places:
    kind: Literal["procedures", "points", "horizon", "obstacles"]
    format: str
    approaches: tuple[Approach, ...] = ()  # A catalogue gives all if it has few, and otherwise none.
    points: tuple[Point, ...] = ()
    areas: tuple[Obstacle, ...] = ()  # Obstacles: those in range, or the first of a long list.
    station: Station | None = None
    horizon: Horizon = ()
    catalogue: Catalogue | None = None
    blocks: tuple[FasBlock, ...] = ()  # For FAS data, these are the fields behind each approach.
    warnings: tuple[Doubt, ...] = ()
    runways: tuple[Pavement, ...] = ()
    broadcasts: tuple[Broadcast, ...] = ()
    ground: tuple[Area, ...] = ()  # These are set only where a map is read for its areas.
    sites: tuple[Site, ...] = ()  # They stand among the points too.
    obstacle_count: int = 0  # This counts the whole file, including those out of range.
    airfield: AirfieldMap | None = None  # It is set for OpenStreetMap data.
