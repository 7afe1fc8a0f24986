"""The runway strip, and the surfaces beside it and off its ends that an antenna must stay under."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.geo.frames import bearing_and_distance, travel
from glidecast.runtime.arrays import Bools, Floats
from glidecast.scene.ground import Ground
from glidecast.study.flight_path import Positions
from glidecast.study.places import Approach
from glidecast.study.schema import Study
from glidecast.study.siting import Rule, Siting

# Each edge of the approach surface spreads by this share of the distance from the strip.
DIVERGENCE = 0.15
APPROACH_SURFACE_M = 15_000.0
# The side surface runs on beside the approach surface until that is this high.
_SIDE_UNTIL_M = 45.0
# An approach this near the centreline, and to the opposite course, lands on the same runway.
_SAME_RUNWAY_M, _SAME_RUNWAY_DEG = 60.0, 10.0


class Runway(NamedTuple):
    approach: Approach
    length_m: float
    heights_m: tuple[float, float]  # Of the threshold and of the far end.
    assumed: bool  # Whether the length is.

    def broken(self, siting: Siting, antennas: Positions) -> dict[Rule, Bools]:
        along_m, aside_m = _offsets_m(self.approach, antennas.lat_deg, antennas.lon_deg)
        over_m = antennas.height_m - np.interp(along_m, (0.0, self.length_m), self.heights_m)
        beyond_m = np.maximum(np.maximum(-along_m, along_m - self.length_m) - siting.strip_end_m, 0.0)
        outside_m = aside_m - siting.strip_half_width_m - DIVERGENCE * beyond_m
        surface_m = beyond_m / siting.approach_run
        in_line = outside_m <= 0
        return {
            Rule.STRIP: in_line & (beyond_m == 0),
            Rule.APPROACH_SURFACE: in_line & (beyond_m > 0) & (beyond_m <= APPROACH_SURFACE_M) & (over_m > surface_m),
            Rule.SIDE_SURFACE: ~in_line
            & (surface_m < _SIDE_UNTIL_M)
            & (over_m > surface_m + outside_m / siting.side_run),
        }

    def outlines_deg(self, siting: Siting, reach_m: float) -> list[tuple[Rule, Floats]]:
        """The strip, and the surfaces off its ends for this distance."""
        near_m, far_m, half_m = -siting.strip_end_m, self.length_m + siting.strip_end_m, siting.strip_half_width_m
        spread_m = half_m + DIVERGENCE * reach_m
        return [
            (Rule.STRIP, self._trapezium_deg(near_m, half_m, far_m, half_m)),
            (Rule.APPROACH_SURFACE, self._trapezium_deg(near_m, half_m, near_m - reach_m, spread_m)),
            (Rule.APPROACH_SURFACE, self._trapezium_deg(far_m, half_m, far_m + reach_m, spread_m)),
        ]

    def _trapezium_deg(self, from_m: float, from_half_m: float, to_m: float, to_half_m: float) -> Floats:
        along_m, right_m = [from_m, to_m, to_m, from_m], [from_half_m, to_half_m, -to_half_m, -from_half_m]
        approach = self.approach
        bearing_deg = approach.course_deg + np.degrees(np.arctan2(right_m, along_m))
        return np.column_stack(travel(approach.lat_deg, approach.lon_deg, bearing_deg, np.hypot(along_m, right_m)))


def runways_of(study: Study, ground: Ground) -> list[Runway]:
    """One for each approach. A runway of unknown length ends at the opposite threshold, if the study has that."""
    runways = []
    for approach in study.approaches:
        threshold_m = ground.path(approach).threshold_height_m
        opposite = _opposite(study, approach)
        length_m = approach.runway_length_m or (opposite and opposite[1])
        rise_m = 0.0
        if opposite:
            rise_m = ground.path(opposite[0]).threshold_height_m - threshold_m
        elif length_m:
            ends_deg = travel(approach.lat_deg, approach.lon_deg, approach.course_deg, [0.0, length_m])
            rise_m = float(np.nan_to_num(np.diff(ground.heights_at(*ends_deg))[0]))
        # Runways slope by 2 % at most; more is a fault of the terrain, which must not lift the surfaces.
        rise_m = min(rise_m, 0.02 * (length_m or 0.0))
        heights_m = threshold_m, threshold_m + rise_m
        runways.append(Runway(approach, length_m or study.siting.assumed_runway_m, heights_m, not length_m))
    return runways


def _opposite(study: Study, approach: Approach) -> tuple[Approach, float] | None:
    """The approach to the runway's other end, and the distance to its threshold."""
    for other in study.approaches:
        if abs((other.course_deg - approach.course_deg) % 360 - 180) < _SAME_RUNWAY_DEG:
            along_m, aside_m = _offsets_m(approach, np.array(other.lat_deg), np.array(other.lon_deg))
            if along_m > _SAME_RUNWAY_M > aside_m:
                return other, float(along_m)
    return None


def _offsets_m(approach: Approach, lat_deg: Floats, lon_deg: Floats) -> tuple[Floats, Floats]:
    """Past the threshold along the course, and to either side of the centreline."""
    bearing_deg, distance_m = bearing_and_distance(approach.lat_deg, approach.lon_deg, lat_deg, lon_deg)
    off_course = np.radians(bearing_deg) - math.radians(approach.course_deg)
    return distance_m * np.cos(off_course), distance_m * np.abs(np.sin(off_course))
