"""The view from an antenna or the aircraft: the ground by azimuth and elevation, and the satellites' tracks over it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from glidecast.geo.frames import (
    Position,
    look_angles_deg,
    metres_per_degree,
    radii_of_curvature_m,
    travel,
    wrap_lon_deg,
)
from glidecast.orbits.pieces import Use
from glidecast.orbits.tracks import Tracks
from glidecast.runtime.arrays import Floats
from glidecast.runtime.work import Monitor, slices
from glidecast.scene.ground import Ground, surveys_of
from glidecast.study.tables.station import Mast
from glidecast.terrain.horizon import FINE_CELL_M, NEAREST_M, NO_TERRAIN_DEG, terrain_horizons_deg
from glidecast.terrain.obstacles import block_horizon_deg, resampled_horizon_deg

AZIMUTHS = 1800
LOWEST_DEG = -4.0
_ROWS_PER_DEG = 10
_DISTANCES = 420
_TRACK_STEP_S = 120.0
_SUN = np.array([-0.45, -0.55, 0.70])  # East, north and up: from the south-west.


@dataclass(frozen=True, eq=False)
class Panorama:
    """The view all around an eye. Each row of elevations is at evenly spaced azimuths from north."""

    eye: Position
    terrain_deg: Floats  # The skyline of the terrain.
    built_deg: Floats  # That of obstacles and of any survey; −90 where there is none.
    top_deg: float  # Of the pictures, whose last row is at LOWEST_DEG.
    light: Floats  # (rows, azimuths), from 0 to 1.
    distance_m: Floats  # To the ground seen in that direction; NaN for the sky.
    satellites: tuple[str, ...]
    elapsed_s: Floats
    tracks_deg: tuple[Floats, Floats]  # Azimuth and elevation, as (times, satellites); NaN while out of service.
    modelled: bool


def panorama(
    ground: Ground, eye: Position, mast: Mast | None, tracks: Tracks, span_s: float, monitor: Monitor
) -> Panorama:
    """Return the view from the eye, with the satellites' tracks over at most a day.

    `mast` is the antenna that stands at the eye, if any. Its surveyed horizon is drawn too.
    """
    terrain_deg = np.full(AZIMUTHS, NO_TERRAIN_DEG)
    if ground.surface:
        lat_deg, lon_deg, height_m = np.array(eye, float)[:, None]
        terrain_deg = terrain_horizons_deg(
            ground.surface, lat_deg, lon_deg, height_m, ground.range_m, monitor, azimuths=AZIMUTHS
        )[0]
    built = [np.full(AZIMUTHS, -90.0), *(block_horizon_deg(blocks, eye, AZIMUTHS) for blocks in ground.obstacles)]
    built += [resampled_horizon_deg(pairs, AZIMUTHS) for pairs in surveys_of(mast)] if mast else []
    top_deg = max(float(np.ceil(terrain_deg.max())), 0.0) + 1
    elapsed_s = np.arange(0.0, min(span_s, 86400), _TRACK_STEP_S)
    azimuth_deg, elevation_deg = look_angles_deg(eye, tracks.ecef_m(elapsed_s))
    elevation_deg[tracks.use_at(elapsed_s) != Use.USED] = np.nan
    return Panorama(
        eye, terrain_deg, np.max(built, axis=0), top_deg, *_pictures(ground, eye, terrain_deg, top_deg, monitor),
        tracks.satellites, elapsed_s, (azimuth_deg, elevation_deg), ground.modelled,
    )  # fmt: skip


def _pictures(
    ground: Ground, eye: Position, skyline_deg: Floats, top_deg: float, monitor: Monitor
) -> tuple[Floats, Floats]:
    """Return the brightness of the ground, and the distance in metres to it, by elevation and azimuth.

    They are approximate, and only shade what lies under the skyline. The skyline itself is exact.
    """
    rows_deg = np.linspace(top_deg, LOWEST_DEG, round((top_deg - LOWEST_DEG) * _ROWS_PER_DEG) + 1)
    light, seen_m = np.ones((2, len(rows_deg), AZIMUTHS), np.float32)
    if ground.surface is None:
        return light, seen_m * np.nan
    cell_m = min(ground.surface.detail_m)
    away_m = np.geomspace(
        2 * cell_m if cell_m <= FINE_CELL_M else NEAREST_M, max(ground.range_m, 2 * NEAREST_M), _DISTANCES
    )
    radius_m, (north_m, east_m) = float(np.mean(radii_of_curvature_m(eye.lat_deg))), metres_per_degree(eye.lat_deg)
    for part in slices(AZIMUTHS, 200):
        monitor.report("Drawing the panorama", part.start / AZIMUTHS)
        # A parabola through its middle and its end follows a geodesic closely enough.
        ends = travel(*eye[:2], np.arange(AZIMUTHS)[part] * 360 / AZIMUTHS, np.array([[0.5], [1]]) * away_m[-1])
        share = away_m / away_m[-1]
        lat_deg, lon_deg = (
            start + share * ((4 * half - whole)[:, None] + share * (2 * whole - 4 * half)[:, None])
            for start, (half, whole) in ((at, wrap_lon_deg(end - at)) for at, end in zip(eye[:2], ends, strict=True))
        )
        heights_m = ground.heights_at(lat_deg, lon_deg)
        east = (ground.heights_at(lat_deg, lon_deg + cell_m / east_m) - heights_m) / cell_m
        north = (ground.heights_at(lat_deg + cell_m / north_m, lon_deg) - heights_m) / cell_m
        lit = np.nan_to_num((_SUN[2] - _SUN[0] * east - _SUN[1] * north) / np.sqrt(1 + east**2 + north**2), nan=0.7)
        angles_deg = np.degrees(np.arctan2(heights_m - eye.height_m - away_m**2 / (2 * radius_m), away_m))
        highest_deg = np.maximum.accumulate(np.nan_to_num(angles_deg, nan=-90), axis=1)
        for column, rising_deg, shade in zip(range(AZIMUTHS)[part], highest_deg, lit.clip(0, 1), strict=True):
            hit = np.minimum(np.searchsorted(rising_deg, rows_deg), rising_deg.argmax())
            light[:, column], seen_m[:, column] = shade[hit], away_m[hit]
    return light, np.where(rows_deg[:, None] <= skyline_deg, seen_m, np.nan)
