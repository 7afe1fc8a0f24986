"""Profiles of a study's ground, from a mast to the places that it must reach."""

from __future__ import annotations

import numpy as np

from glidecast.geo.frames import bearing_and_distance, metres_per_degree, travel, wrap_lon_deg
from glidecast.radio.field import PROFILE_STEP_M, Profiles
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.scene.ground import Ground

Place = tuple[float, float]


def profiles_to(ground: Ground, mast: Place, lat_deg: Floats, lon_deg: Floats) -> tuple[Profiles, Bools]:
    """One profile to each place, and whether all its terrain is known."""
    bearing_deg, range_m = bearing_and_distance(*mast, lat_deg, lon_deg)
    range_m = np.maximum(range_m, 1.0)
    steps = np.maximum(np.ceil(range_m / PROFILE_STEP_M), 2).astype(np.int64)
    distances_m = np.minimum(np.arange(steps.max() + 1), steps[:, None]) * (range_m / steps)[:, None]
    rows = np.arange(len(steps))
    return _profiles(
        ground, mast, bearing_deg, distances_m, rows, steps - 1, range_m, level_m(ground, lat_deg, lon_deg)
    )


def profiles_along(
    ground: Ground, mast: Place, bearing_deg: Floats, rows: Ints, range_m: Floats, foot_m: Floats
) -> tuple[Profiles, Bools]:
    """The same for many places that share a few bearings. `rows` gives each one's."""
    range_m = np.maximum(range_m, 1.5 * PROFILE_STEP_M)
    inner = np.floor(range_m / PROFILE_STEP_M - 0.5).astype(np.int64)
    distances_m = np.minimum(np.arange(inner.max() + 2), _most(rows, inner + 1, len(bearing_deg))[:, None])
    return _profiles(ground, mast, bearing_deg, distances_m * PROFILE_STEP_M, rows, inner, range_m, foot_m)


def level_m(ground: Ground, lat_deg: Floats, lon_deg: Floats) -> Floats:
    """The ground's height; with no terrain it is level."""
    return ground.heights_at(lat_deg, lon_deg) if ground.surface else np.full(np.shape(lat_deg), ground.level_m)


def _most(rows: Ints, values: Ints, count: int) -> Ints:
    most = np.ones(count, np.int64)
    np.maximum.at(most, rows, values)
    return most


def _profiles(
    ground: Ground, mast: Place, bearing_deg: Floats, distances_m: Floats, rows: Ints, inner: Ints, range_m: Floats,
    foot_m: Floats,
) -> tuple[Profiles, Bools]:  # fmt: skip
    """A row of `distances_m` repeats its last one to fill up. Unknown ground is taken as level with the mast's foot."""
    length_m = distances_m[:, -1]
    wanted = np.diff(distances_m, prepend=-1.0) > 0
    row, share = np.nonzero(wanted)[0], (distances_m / length_m[:, None])[wanted]
    # A parabola through its middle and its end follows a geodesic within centimetres.
    (middle_lat, end_lat), (middle_lon, end_lon) = travel(*mast, bearing_deg, np.outer([0.5, 1], length_m))
    places = []
    for start, middle, end in ((mast[0], middle_lat, end_lat), (mast[1], middle_lon, end_lon)):
        half, whole = wrap_lon_deg(middle - start), wrap_lon_deg(end - start)
        places.append(start + share * ((4 * half - whole)[row] + share * (2 * whole - 4 * half)[row]))
    heights_m = np.zeros(distances_m.shape)
    heights_m[wanted] = level_m(ground, *places)
    unknown = np.isnan(heights_m)
    known = (inner < np.where(unknown.any(axis=1), unknown.argmax(axis=1), len(unknown[0]))[rows]) & ~np.isnan(foot_m)
    heights_m[unknown] = heights_m[0, 0]
    tops_m = _with_blocks(ground, mast, bearing_deg, distances_m, heights_m) if ground.obstacles else heights_m
    foot_m = np.nan_to_num(foot_m, nan=heights_m[0, 0])
    return Profiles(distances_m / 1000, heights_m, tops_m, rows, inner, range_m, foot_m), known


def _with_blocks(ground: Ground, mast: Place, bearing_deg: Floats, distances_m: Floats, heights_m: Floats) -> Floats:
    """However thin an obstacle is, the profile's nearest point gets its top."""
    north_m, east_m = metres_per_degree(mast[0])
    bearing, length_m = np.radians(bearing_deg), distances_m[:, -1]
    ends_deg = mast[0] + length_m * np.cos(bearing) / north_m, mast[1] + length_m * np.sin(bearing) / east_m
    tops_m = heights_m.copy()
    for blocks in ground.obstacles:
        row, block, *shares = blocks.crossings(mast, *ends_deg)
        first, last = np.maximum(np.round(np.array(shares) * length_m[row] / distances_m[row, 1]), 1).astype(int)
        for one, start, end, top_m in zip(row, first, last, blocks.tops_m[block], strict=True):
            np.maximum(tops_m[one, start : end + 1], top_m, out=tops_m[one, start : end + 1])
    return tops_m
