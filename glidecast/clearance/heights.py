"""From the obstacles that penetrate the surfaces to the obstacle clearance height (OCH) and the decision height."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.clearance.planes import Operation, Planes
from glidecast.geo.frames import FOOT_M
from glidecast.runtime.arrays import Floats

# The height that an aircraft of each category may lose in going around, with the error of its altimeter.
_HEIGHT_LOSS_M = {
    Operation.CATEGORY_1: {"A": 40, "B": 43, "C": 46, "D": 49, "DL": 49},
    Operation.CATEGORY_2: {"A": 13, "B": 18, "C": 22, "D": 26, "DL": 26},
}
_HIGH_AIRPORT_M, _STEEP_DEG = 900.0, 3.2
_LOWEST_CATEGORY_1_M, _LOWEST_CATEGORY_2_M = 60.0, 30.0
# A decision height under 30 m needs a Category II OCH of no more than this.
_CATEGORY_3_LIMIT_M = 45.0
_STEP_FT = 10


def height_loss_m(operation: Operation, category: str, elevation_m: float, gpa_deg: float) -> float:
    """Return the margin above the highest obstacle, with the additions for a high threshold and for a steep path."""
    radio_m = _HEIGHT_LOSS_M[Operation.CATEGORY_2][category]
    for_elevation_m = radio_m * 0.02 * elevation_m / 300 if elevation_m > _HIGH_AIRPORT_M else 0.0
    for_angle_m = radio_m * 0.5 * max(gpa_deg - _STEEP_DEG, 0.0)
    return float(_HEIGHT_LOSS_M[operation][category] + math.ceil(round(for_elevation_m + for_angle_m, 9)))


def counted_height_m(planes: Planes, gpa_deg: float, x_m: Floats, z_m: Floats) -> Floats:
    """Return the height with which each penetrating obstacle counts towards the OCH.

    An aircraft that goes around has climbed by the time that it reaches an obstacle in the missed approach. Such an
    obstacle therefore counts with its equivalent height, which is lower than its own.
    """
    climb_run, descent_run = 1 / planes.climb_gradient, 1 / math.tan(math.radians(gpa_deg))
    equivalent_m = (z_m * climb_run + x_m - planes.climb_origin_m) / (climb_run + descent_run)
    return np.asarray(np.minimum(z_m, equivalent_m))


def start_of_climb_m(planes: Planes, gpa_deg: float, height_m: float) -> float:
    """Return the x at which an aircraft starts to climb, after it has gone around and sunk to this height."""
    return planes.climb_origin_m + height_m / math.tan(math.radians(gpa_deg))


def operation_for(decision_height_m: float) -> Operation:
    """Return the operation whose surfaces and altimeter decide whether this decision height is allowed."""
    return Operation.CATEGORY_1 if decision_height_m >= _LOWEST_CATEGORY_1_M else Operation.CATEGORY_2


def highest_och_m(decision_height_m: float) -> float:
    """Return the highest OCH that allows this decision height."""
    return decision_height_m if decision_height_m >= _LOWEST_CATEGORY_2_M else _CATEGORY_3_LIMIT_M


class ClearanceHeights(NamedTuple):
    """The OCH of one aircraft category, in metres above the threshold, for each operation."""

    category_1_m: float
    category_2_m: float

    def of(self, operation: Operation) -> float:
        return self.category_1_m if operation is Operation.CATEGORY_1 else self.category_2_m

    def allows(self, decision_height_m: float) -> bool:
        return self.of(operation_for(decision_height_m)) <= highest_och_m(decision_height_m)

    def lowest_decision_height_m(self, from_m: float) -> float:
        """Return the lowest allowed decision height that is a whole multiple of 10 ft and not under `from_m`."""
        height_ft = _STEP_FT * math.ceil(from_m / FOOT_M / _STEP_FT - 1e-6)
        while not self.allows(height_m := round(height_ft * FOOT_M, 3)):
            height_ft += _STEP_FT
        return height_m
