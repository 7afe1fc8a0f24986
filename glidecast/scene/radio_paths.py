"""Profiles of a study's ground, from the mast of a broadcast antenna to the places that its signal must reach."""

from __future__ import annotations

import numpy as np

from glidecast.geo.frames import bearing_and_distance, metres_per_degree, travel, wrap_lon_deg
from glidecast.radio.field import PROFILE_STEP_M, Profiles
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.scene.graded_ground import GradedGround, graded_heights_m
from glidecast.scene.ground import Ground

Place = tuple[float, float]


def profiles_to(ground: Ground, mast: Place, lat_deg: Floats, lon_deg: Floats) -> tuple[Profiles, Bools]:
    """Return a profile from the mast to each place, and for each place whether all the terrain on the way is known."""
    bearing_deg, range_m = bearing_and_distance(*mast, lat_deg, lon_deg)
    range_m = np.maximum(range_m, 1.0)
    steps = np.maximum(np.ceil(range_m / PROFILE_STEP_M), 2).astype(np.int64)
    distances_m = np.minimum(np.arange(steps.max() + 1), steps[:, None]) * (range_m / steps)[:, None]
    rows = np.arange(len(steps))
    return _profiles(
        ground, mast, bearing_deg, distances_m, rows, steps - 1, range_m, level_m(ground, lat_deg, lon_deg)
    )


def profiles_along(
    ground: Ground,
    mast: Place,
    bearing_deg: Floats,
    rows: Ints,
    range_m: Floats,
    foot_m: Floats,
    step_m: float = PROFILE_STEP_M,
) -> tuple[Profiles, Bools]:
    """Return what profiles_to does, for many places that lie on a few bearings from the mast.

    For each place, `rows` gives the index of its bearing, `range_m` its distance from the mast, and `foot_m` the height
    of the ground under it above sea level.
    """
    range_m = np.maximum(range_m, 1.5 * step_m)
    inner = np.floor(range_m / step_m - 0.5).astype(np.int64)
    distances_m = np.minimum(np.arange(inner.max() + 2), _most(rows, inner + 1, len(bearing_deg))[:, None])
    return _profiles(ground, mast, bearing_deg, distances_m * step_m, rows, inner, range_m, foot_m)


def level_m(ground: Ground, lat_deg: Floats, lon_deg: Floats) -> Floats:
    """Return the ground's heights in metres above sea level. If the study has no terrain, the ground is level."""
    heights_m = ground.heights_at(lat_deg, lon_deg) if ground.surface else np.full(np.shape(lat_deg), ground.level_m)
    if isinstance(ground, GradedGround) and ground.strips:
        return graded_heights_m(ground.strips, lat_deg, lon_deg, heights_m)
    return heights_m


def _most(rows: Ints, values: Ints, count: int) -> Ints:
    """Return, for each of `count` rows, the largest of the values that belong to it, and at least 1."""
    most = np.ones(count, np.int64)
    np.maximum.at(most, rows, values)
    return most


def _profiles(
    ground: Ground, mast: Place, bearing_deg: Floats, distances_m: Floats, rows: Ints, inner: Ints, range_m: Floats,
    foot_m: Floats,
) -> tuple[Profiles, Bools]:  # fmt: skip
    """Return the profiles along these bearings, and for each place whether all the terrain on the way is known.

    `distances_m` has a row for each bearing, which is padded by repeating its last distance. `inner` is the number of
    points between the mast and each place. Unknown ground is taken as level with the mast's foot.
    """
    length_m = distances_m[:, -1]
    wanted = np.diff(distances_m, prepend=-1.0) > 0
    row, share = np.nonzero(wanted)[0], (distances_m / length_m[:, None])[wanted]
    # A parabola through the start, the middle and the end of a profile follows the geodesic within centimetres. At a
    # share s of the length, Lagrange's interpolation gives start + s·(4·half − whole) + s²·(2·whole − 4·half), where
    # half and whole are the changes in latitude or longitude up to the middle and up to the end.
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
    """Return the profiles' heights in metres above sea level, raised to the tops of the obstacles that they cross.

    However thin an obstacle is, the nearest point of the profile gets its top.
    """
    north_m, east_m = metres_per_degree(mast[0])
    bearing, length_m = np.radians(bearing_deg), distances_m[:, -1]
    ends_deg = mast[0] + length_m * np.cos(bearing) / north_m, mast[1] + length_m * np.sin(bearing) / east_m
    tops_m = heights_m.copy()
    for blocks in ground.obstacles:
        rows, block_numbers, *shares = blocks.crossings(mast, *ends_deg)
        first, last = np.maximum(np.round(np.array(shares) * length_m[rows] / distances_m[rows, 1]), 1).astype(int)
        counts = np.maximum(np.minimum(last, tops_m.shape[1] - 1) - first + 1, 0)
        points = np.arange(counts.sum()) + np.repeat(first - np.cumsum(counts) + counts, counts)
        np.maximum.at(tops_m, (rows.repeat(counts), points), blocks.tops_m[block_numbers].repeat(counts))
    return tops_m
