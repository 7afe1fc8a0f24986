"""What stands on the terrain: buildings with flat tops, and surveyed horizons."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from glidecast.geo.frames import SEMI_MAJOR_AXIS_M, Position, metres_per_degree, wrap_lon_deg
from glidecast.runtime.arrays import Bools, Floats


class Block(NamedTuple):
    name: str
    outline_deg: tuple[tuple[float, float], ...]  # Latitude and longitude.
    top_m: float  # Above sea level.


def block_horizon_deg(blocks: Sequence[Block], eye: Position, azimuths: int) -> Floats:
    """By azimuth, evenly from north: the highest wall; 90 for an eye inside a block, −90 where there is none."""
    elevation_deg = np.full(azimuths, -90.0)
    azimuth = np.radians(np.arange(azimuths) * 360 / azimuths)
    east, north = np.sin(azimuth), np.cos(azimuth)
    north_m, east_m = metres_per_degree(eye.lat_deg)
    for block in blocks:
        if block.top_m <= eye.height_m:
            continue
        lat_deg, lon_deg = np.array(block.outline_deg).T[:, :, None]
        x_m, y_m = wrap_lon_deg(lon_deg - eye.lon_deg) * east_m, (lat_deg - eye.lat_deg) * north_m
        wall_x_m, wall_y_m = np.roll(x_m, -1, 0) - x_m, np.roll(y_m, -1, 0) - y_m
        with np.errstate(divide="ignore", invalid="ignore"):
            crossing_m = east * wall_y_m - north * wall_x_m
            distance_m, along = (x_m * wall_y_m - y_m * wall_x_m) / crossing_m, (x_m * north - y_m * east) / crossing_m
        hits = (distance_m >= 0) & (along >= 0) & (along < 1)
        if np.mean(hits.sum(axis=0) % 2) > 0.5:
            return np.full(azimuths, 90.0)
        seen = hits.any(axis=0)
        nearest_m = np.where(hits, distance_m, np.inf).min(axis=0)[seen]
        rise_m = block.top_m - eye.height_m - nearest_m**2 / (2 * SEMI_MAJOR_AXIS_M)
        elevation_deg[seen] = np.maximum(elevation_deg[seen], np.degrees(np.arctan2(rise_m, nearest_m)))
    return elevation_deg


def is_within(block: Block, lat_deg: Floats, lon_deg: Floats) -> Bools:
    """For each place: whether it lies in the block's outline."""
    import shapely

    corner_lat_deg, corner_lon_deg = np.array(block.outline_deg).T
    outline = shapely.Polygon(np.column_stack([wrap_lon_deg(corner_lon_deg, corner_lon_deg[0]), corner_lat_deg]))
    return np.asarray(shapely.intersects_xy(outline, wrap_lon_deg(lon_deg, corner_lon_deg[0]), lat_deg))


def resampled_horizon_deg(pairs_deg: Sequence[tuple[float, float]] | Floats, azimuths: int) -> Floats:
    """Pairs of azimuth and elevation, linear between them all the way round, at even azimuths from north."""
    azimuth_deg, elevation_deg = np.array(pairs_deg, dtype=float).T
    order = np.argsort(azimuth_deg, kind="stable")
    azimuth_deg, elevation_deg = azimuth_deg[order], elevation_deg[order]
    around_deg = np.concatenate([azimuth_deg[-1:] - 360, azimuth_deg, azimuth_deg[:1] + 360])
    heights_deg = np.concatenate([elevation_deg[-1:], elevation_deg, elevation_deg[:1]])
    return np.asarray(np.interp(np.arange(azimuths) * 360 / azimuths, around_deg, heights_deg))
