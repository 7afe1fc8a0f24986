"""What a file of procedures, points or a horizon holds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from glidecast.formats.places.horizons import Horizon
from glidecast.formats.procedures.catalogue import Catalogue
from glidecast.formats.procedures.fas import FasBlock
from glidecast.runtime.doubts import Doubt
from glidecast.study.broadcast import Broadcast
from glidecast.study.pavement import Pavement
from glidecast.study.places import Approach, Obstacle, Point
from glidecast.study.siting import Area
from glidecast.study.station import Station


@dataclass(frozen=True)
class Places:
    kind: Literal["procedures", "points", "horizon"]
    format: str
    approaches: tuple[Approach, ...] = ()  # Of a catalogue: all of them if it has few, else none.
    points: tuple[Point, ...] = ()
    areas: tuple[Obstacle, ...] = ()
    station: Station | None = None
    horizon: Horizon = ()
    catalogue: Catalogue | None = None
    blocks: tuple[FasBlock, ...] = ()  # Of FAS data: the fields behind each approach.
    warnings: tuple[Doubt, ...] = ()
    runways: tuple[Pavement, ...] = ()
    broadcasts: tuple[Broadcast, ...] = ()
    ground: tuple[Area, ...] = ()  # Taxiways, aprons, roads and buildings.
