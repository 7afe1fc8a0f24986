"""The simulated recordings of the lesson on judging a site, in the modelled valley."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from glidecast.formats.recordings.simulated_files import write_navigation, write_observations
from glidecast.receiver.simulator import Simulated
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import load_ground
from glidecast.study.schema import Study
from glidecast.study.tables.conditions import Terrain
from glidecast.study.tables.station import Station


class _Site(NamedTuple):
    lat_deg: float
    lon_deg: float
    gad: str
    wall: slice  # The azimuths of a building that the terrain does not know.


_WALL_DEG = 38.0
_SITES = {
    "simulated-meadow.rnx.gz": _Site(29.3005, 94.3245, "C", slice(0)),
    "simulated-apron.rnx.gz": _Site(29.3022, 94.3269, "B", slice(35, 105)),
}


def write_simulated(file: Path, terrain: Path) -> None:
    if file.name not in _SITES:
        write_navigation(file)
        return
    site = _SITES[file.name]
    station = Station(lat_deg=site.lat_deg, lon_deg=site.lon_deg)
    ground = load_ground(Study(station=station, terrain=Terrain(files=(str(terrain),))), Monitor())
    antenna = ground.top_of(station)
    horizon_deg = ground.station_horizon_deg(station, antenna, Monitor())
    horizon_deg[site.wall] = np.maximum(horizon_deg[site.wall], _WALL_DEG)
    seed = list(_SITES).index(file.name)
    write_observations(file, Simulated(antenna, horizon_deg=horizon_deg, gad=site.gad, share_of_gad=0.8, seed=seed))
