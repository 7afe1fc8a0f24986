"""The water that the map shows: what the siting rules take as water near the airport, and the same guess beyond."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from glidecast.geo.frames import wrap_lon_deg
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import load_surface
from glidecast.scene.land import Land, load_land
from glidecast.scene.mapped_ground import box_of
from glidecast.study.runways import runways_of
from glidecast.study.schema import Study
from glidecast.terrain.grid import Box, Grid
from glidecast.terrain.water import SHORE_SHARE, ProbableWater, find_water

WATER_RGB = (150, 192, 226)
_SHORE_BLUR = 0.04  # The shore is blended over this much wetness, so that it has no steps.

_FAR_WATER: WeakKeyDictionary[Grid, ProbableWater] = WeakKeyDictionary()


def land_of(study: Study, monitor: Monitor) -> Land | None:
    """Return as much as can be known of the land. The verdict says what is wrong with a file that cannot be used."""
    try:
        surface = load_surface(study, (), monitor) if study.terrain.files and study.approaches else None
    except InputError:
        surface = None
    try:
        return load_land(study, surface, monitor)
    except InputError:
        return None


def extent_of(land: Land | None) -> Box | None:
    """Return the box of the airport's boundary, or else the middle of its first map."""
    if land and land.boundary:
        return box_of(land.boundary.features[0].shape)
    return next(
        (Box.around(*mapped.origin).grown(2000) for mapped in (land.maps if land else ()) if mapped.features), None
    )


class WaterShown:
    def __init__(self, whole: Grid, land: Land | None, study: Study | None) -> None:
        """Find the water. `whole` is a coarse grid of all the terrain."""
        if whole not in _FAR_WATER:
            _FAR_WATER[whole] = find_water(whole)
        runways = runways_of(study).pavements if study else ()
        far = _FAR_WATER[whole]
        self._far = far.without(far.under(np.array([end[:2] for end in runway.ends]) for runway in runways))
        self._near, self._near_box = (land.probable_water, land.guessed_in) if land else (None, None)

    def painted(self, box: Box, rgba: NDArray[np.uint8]) -> NDArray[np.uint8] | None:
        """Return a copy of the picture of this box with its water in blue, or None if it has none."""
        rows, columns = rgba.shape[:2]
        lat_deg = box.north - (np.arange(rows) + 0.5) * (box.north - box.south) / rows
        lon_deg = box.west + (np.arange(columns) + 0.5) * (box.east - box.west) / columns
        wetness = self._far.wetness_on(lat_deg, lon_deg)
        if near := self._near_box:
            lon_deg = wrap_lon_deg(lon_deg, near.centre[1])
            down, across = (
                (near.south < lat_deg) & (lat_deg < near.north),
                (near.west < lon_deg) & (lon_deg < near.east),
            )
            wetness[np.ix_(down, across)] = self._near.wetness_on(lat_deg[down], lon_deg[across]) if self._near else 0
        is_wet = wetness > SHORE_SHARE + _SHORE_BLUR
        is_shore = (wetness > SHORE_SHARE - _SHORE_BLUR) & ~is_wet
        if not is_wet.any():
            return None
        painted = rgba.copy()
        np.copyto(painted[..., :3], np.array(WATER_RGB, np.uint8), where=is_wet[..., None])
        share = (wetness[is_shore, None] - SHORE_SHARE + _SHORE_BLUR) / (2 * _SHORE_BLUR)
        painted[is_shore, :3] = rgba[is_shore, :3] * (1 - share) + share * WATER_RGB
        return painted
