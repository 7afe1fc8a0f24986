"""The standard coverage volume of an approach, as cells around its threshold, and the field in each."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from glidecast.geo.frames import travel
from glidecast.radio.field import EARTH_RADIUS_M
from glidecast.runtime.arrays import Bools, Floats
from glidecast.scene.ground import Ground
from glidecast.scene.radio_paths import level_m
from glidecast.study.flight_path import FlightPath, Positions

# The volume's two sectors, each as its half-angle in degrees and its range in metres.
_WIDE, _NARROW = (35.0, 28_000.0), (10.0, 37_000.0)
# Its half-width at the threshold, and its greatest height above the threshold.
_HALF_WIDTH_M, _TOP_M = 140.0, 3000.0
CELL_DEG, CELL_M, _LEVELS = 2.5, 1000.0, 24
# The edges of the cells: angles to the pilot's left of the final course, and distances from the threshold.
LEFT_EDGES_DEG = np.arange(-_WIDE[0], _WIDE[0] + 1, CELL_DEG)
RANGE_EDGES_M = np.arange(0.0, _NARROW[1] + 1, CELL_M)


@dataclass(frozen=True, eq=False)
class Volume:
    """Its arrays go by angle, distance and, for some, level. Each column is divided evenly from floor to ceiling."""

    threshold: tuple[float, float]
    course_deg: float
    floor_m: Floats  # Above sea level: the volume's lower surface, or the ground where that is higher.
    ceiling_m: Floats
    size_m3: Floats  # Of each cell. It is 0 outside the volume, under the ground, and where the terrain is unknown.
    field_dbuv_m: Floats  # In the middle of each cell.
    failing: Bools
    known_share: float  # The share of the volume for which the terrain is known.

    @property
    def covered_share(self) -> float | None:
        """Return the share of the known part that is covered, or None if no part is known."""
        total_m3 = float(self.size_m3.sum())
        return 1 - float(self.size_m3[self.failing].sum()) / total_m3 if total_m3 else None

    @property
    def cell_height_m(self) -> Floats:
        """Return the height of one cell in each column."""
        return np.asarray((self.ceiling_m - self.floor_m) / _LEVELS)

    @property
    def heights_m(self) -> Floats:
        """Return the height of each cell's middle above sea level."""
        return _middles_m(self.floor_m, self.ceiling_m)


def volume_of(
    ground: Ground, path: FlightPath, limits_dbuv_m: tuple[float, float], field_at: Callable[[Positions], Floats]
) -> Volume:
    """Return an approach's coverage volume. A cell fails if the field in its middle is outside the limits.

    `field_at` gives the field in dBµV/m for columns of heights, with NaN where the terrain on the way is unknown.
    """
    approach, threshold = path.approach, path.threshold
    range_m = np.broadcast_to(RANGE_EDGES_M[1:] - CELL_M / 2, (len(LEFT_EDGES_DEG) - 1, len(RANGE_EDGES_M) - 1))
    half_deg = np.where(range_m[0] <= _WIDE[1], _WIDE[0], _NARROW[0])
    # The volume has a width at the threshold, which widens the outermost cell of each ring.
    extra_deg = np.degrees(np.arcsin(_HALF_WIDTH_M * np.cos(np.radians(half_deg)) / range_m[0]))
    edges_deg = LEFT_EDGES_DEG[:, None].clip(-half_deg, half_deg)
    edges_deg += np.sign(edges_deg) * extra_deg * (np.abs(edges_deg) == half_deg)
    left_deg, area_m2 = (edges_deg[1:] + edges_deg[:-1]) / 2, np.radians(np.diff(edges_deg, axis=0)) * range_m * CELL_M
    lat_deg, lon_deg = travel(*threshold[:2], approach.course_deg + 180 + left_deg, range_m)

    # Its lower and upper surfaces rise from the place where the glide path meets the runway.
    left = np.radians(left_deg)
    from_origin_m = np.hypot(range_m * np.cos(left) - path.to_go_at_height_m(0.0), range_m * np.sin(left))
    floor_m, ceiling_m = (
        threshold.height_m + np.minimum(from_origin_m * math.tan(math.radians(angle_deg)) + bulge_m(range_m), _TOP_M)
        for angle_deg in (0.45 * approach.gpa_deg, max(7.0, 1.75 * approach.gpa_deg))
    )
    floor_m = np.minimum(np.fmax(floor_m, level_m(ground, lat_deg, lon_deg)), ceiling_m)
    whole_m3 = np.repeat((area_m2 * (ceiling_m - floor_m) / _LEVELS)[..., None], _LEVELS, axis=2)

    inside, field = whole_m3[..., 0] > 0, np.full(whole_m3.shape, np.nan)
    if inside.any():
        places = Positions(lat_deg[inside], lon_deg[inside], _middles_m(floor_m, ceiling_m)[inside])
        field[inside] = field_at(places).reshape(-1, _LEVELS)
    failing, size_m3 = (field < limits_dbuv_m[0]) | (field > limits_dbuv_m[1]), whole_m3 * ~np.isnan(field)
    known_share = float(size_m3.sum() / whole_m3.sum()) if inside.any() else 0.0
    return Volume(threshold[:2], approach.course_deg, floor_m, ceiling_m, size_m3, field, failing, known_share)


def _middles_m(floor_m: Floats, ceiling_m: Floats) -> Floats:
    return np.asarray(floor_m[..., None] + (ceiling_m - floor_m)[..., None] * (np.arange(_LEVELS) + 0.5) / _LEVELS)


def bulge_m(range_m: Floats) -> Floats:
    """Return how many metres a straight line that starts level rises above the Earth at this distance."""
    # The rise is d²/2R. EARTH_RADIUS_M is enlarged by 4/3 for radio waves, so 0.75 of it is the true radius.
    return range_m**2 / (2 * 0.75 * EARTH_RADIUS_M)
