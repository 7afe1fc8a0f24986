"""Whether ground that a study does not count, beyond its range or beyond its terrain's edge, could hide satellites."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from glidecast.geo.frames import Position, metres_per_degree
from glidecast.runtime.arrays import Floats
from glidecast.runtime.caching import Cache
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import Ground, load_ground
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.tables.conditions import Terrain
from glidecast.terrain.horizon import AZIMUTHS, terrain_horizons_deg
from glidecast.terrain.surface import Surface

# Unknown ground is taken to be as high as the highest that is known, and at least this far above the airport.
_LEAST_RELIEF_M = 500.0
# A horizon that rises by less than its own accuracy has not changed.
_MATTERS_DEG = 0.25
_EARTH_RADIUS_M = 6_371_000.0
_AZIMUTH_STEP_DEG, _DISTANCE_STEPS = 5, 200
_MAX_RANGE_M = 300_000.0

_SUMMITS_M: WeakKeyDictionary[Surface, float] = WeakKeyDictionary()
_FOUND: WeakKeyDictionary[Surface, Cache[Beyond]] = WeakKeyDictionary()


class Edge(NamedTuple):
    """Where the terrain ends, as seen from the airport."""

    distance_m: float
    azimuth_deg: float


class Beyond(NamedTuple):
    """What the ground that a study does not count could hide. An eye is a position from which the sky is seen."""

    reach_m: float  # How far the terrain is known in every direction, from every eye.
    summit_m: float  # The height above sea level that unknown ground is taken to reach.
    edge: Edge | None  # The nearest edge of the terrain beyond which such ground would hide satellites.
    needed_range_m: float  # Beyond this, such ground is under the mask.
    cut_off_azimuth_deg: float | None  # Where known ground beyond the study's range hides most, if it hides any.


def look_beyond(study: Study, ground: Ground, eyes: Sequence[Position], monitor: Monitor) -> Beyond:
    """Return whether ground beyond the study's range, or beyond the terrain's edge, could hide satellites.

    The first of the `eyes` is the station. The ground must have terrain.
    """
    assert ground.surface
    kept = _FOUND.setdefault(ground.surface, Cache(16))
    return kept.get((study.terrain, tuple(eyes)), lambda: _look_beyond(study, ground, eyes, monitor), monitor)


def _look_beyond(study: Study, ground: Ground, eyes: Sequence[Position], monitor: Monitor) -> Beyond:
    assert ground.surface
    mask_deg, places = study.terrain.mask_deg, Positions.of(*eyes)
    # A short range also crops what is read of the files, so their summits are looked for over the usual range at least.
    surface = _surface_to(study, ground, Terrain().range_m, monitor)
    summit_m = max(_summit_m(surface), eyes[0].height_m + _LEAST_RELIEF_M)
    needed_m = max(_needed_range_m(summit_m - float(places.height_m.min()), mask_deg), Terrain().range_m)
    horizons_deg = terrain_horizons_deg(ground.surface, *places, ground.range_m, monitor, mask_deg)
    # First, known ground: does the horizon rise if the range is extended?
    cut_off_azimuth_deg = None
    if needed_m > ground.range_m:
        surface = _surface_to(study, ground, needed_m, monitor)
        rise_deg = terrain_horizons_deg(surface, *places, needed_m, monitor, mask_deg) - horizons_deg
        if rise_deg.max() > _MATTERS_DEG:
            cut_off_azimuth_deg = float(rise_deg.max(axis=0).argmax() * 360 / AZIMUTHS)
    # Second, unknown ground: would a summit just beyond the terrain's edge rise above the horizon?
    known_m = np.array([_known_m(surface, eye, needed_m) for eye in eyes])
    hidden_deg = _elevation_deg(summit_m - places.height_m[:, None], known_m)
    matters = (known_m < needed_m) & (hidden_deg > horizons_deg[:, ::_AZIMUTH_STEP_DEG] + _MATTERS_DEG)
    nearest_m = np.where(matters, known_m, np.inf).min(axis=0)
    edge = Edge(float(nearest_m.min()), float(nearest_m.argmin() * _AZIMUTH_STEP_DEG)) if matters.any() else None
    return Beyond(float(known_m.min()), summit_m, edge, needed_m, cut_off_azimuth_deg)


def _surface_to(study: Study, ground: Ground, range_m: float, monitor: Monitor) -> Surface:
    """Return the terrain out to at least `range_m` metres, reading more of the files if that is necessary."""
    if range_m > ground.range_m:
        terrain = study.terrain.model_copy(update={"range_m": range_m})
        ground = load_ground(study.model_copy(update={"terrain": terrain, "obstacle_lists": ()}), monitor)
    assert ground.surface
    return ground.surface


def _summit_m(surface: Surface) -> float:
    """Return the greatest height of the terrain, in metres above sea level."""
    if surface not in _SUMMITS_M:
        _SUMMITS_M[surface] = max(float(np.fmax.reduce(grid.heights_m, axis=None)) for grid in surface.grids)
    return _SUMMITS_M[surface]


def _needed_range_m(relief_m: float, mask_deg: float) -> float:
    """Return the distance in metres beyond which ground `relief_m` above the eye is under the mask angle.

    It is rounded up to a multiple of 10 km.
    """
    # On a sphere of radius R, level ground at a distance d lies d²/2R below the eye's horizontal plane. Ground is
    # therefore seen at the mask angle when relief = d·tan(mask) + d²/2R. This is the positive root for d.
    slope = math.tan(math.radians(mask_deg + _MATTERS_DEG))
    distance_m = _EARTH_RADIUS_M * (math.sqrt(slope**2 + 2 * max(relief_m, 0.0) / _EARTH_RADIUS_M) - slope)
    return min(math.ceil(distance_m / 10_000) * 10_000.0, _MAX_RANGE_M)


def _elevation_deg(above_eye_m: Floats, distance_m: Floats) -> Floats:
    """Return the elevation in degrees at which ground of this height above the eye is seen from this distance."""
    # tan(elevation) = (height − d²/2R) / d, where d²/2R is the drop of the curved Earth. Refraction is left out.
    return np.degrees(np.arctan2(above_eye_m - distance_m**2 / (2 * _EARTH_RADIUS_M), distance_m))


def _known_m(surface: Surface, eye: Position, range_m: float) -> Floats:
    """Return, by azimuth, the distance in metres up to which the terrain is known without a gap.

    It is at most `range_m`.
    """
    north_m, east_m = metres_per_degree(eye.lat_deg)
    azimuth = np.radians(np.arange(0.0, 360.0, _AZIMUTH_STEP_DEG))[:, None]
    distance_m = np.linspace(0, range_m, _DISTANCE_STEPS + 1)
    lat_deg = eye.lat_deg + distance_m * np.cos(azimuth) / north_m
    unknown = np.isnan(surface.heights_at(lat_deg, eye.lon_deg + distance_m * np.sin(azimuth) / east_m))
    return np.where(unknown.any(axis=1), distance_m[np.maximum(unknown.argmax(axis=1) - 1, 0)], range_m)
