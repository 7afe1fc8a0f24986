"""An approach with all that its obstacle clearance depends on, and the terrain and obstacles under its surfaces."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from glidecast.analysis.clearance.footprints import footprints_of
from glidecast.analysis.clearance.posts import Posts, posts_under
from glidecast.analysis.clearance.runway import OwnRunway, own_runway
from glidecast.clearance.frame import Frame
from glidecast.clearance.heights import ClearanceHeights, counted_height_m, height_loss_m
from glidecast.clearance.planes import (
    AIRCRAFT_SIZES,
    GARP_PAST_FPAP_M,
    LOWEST_ANGLE_DEG,
    Operation,
    planes_from_constants,
    standard_planes,
)
from glidecast.clearance.surfaces import INTERMEDIATE_CLEARANCE_M, Surfaces
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import Ground
from glidecast.study.flight_path import FlightPath
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.tables.clearance import Clearance
from glidecast.study.tables.places import Approach

# The surfaces of this category are the lowest and the widest.
LARGEST_CATEGORY = "DL"


class Points(NamedTuple):
    """Terrain posts and boxes of obstacles, with one entry for each in every array."""

    x_m: Floats
    y_m: Floats
    z_m: Floats
    reach_m: Floats  # How far it extends each way along x.
    source: Ints  # The index of a post; or, for an obstacle, −1 minus the index of its block.

    def only(self, chosen: Bools | Ints) -> Points:
        return Points._make(values[chosen] for values in self)

    def above_m(self, surfaces: Surfaces) -> Floats:
        """Return how far each is above the surfaces. It is negative below them, and NaN where it is not assessed."""
        return surfaces.penetration_m(self.x_m, self.y_m, self.z_m, self.reach_m)


@dataclass(frozen=True)
class Procedure:
    """Equal procedures over the same ground have the same clearance. The decision height is no part of one."""

    path: FlightPath
    settings: Clearance
    runway: OwnRunway
    speed_m_s: float

    @classmethod
    def of(cls, study: Study, ground: Ground, approach: Approach) -> Procedure:
        path = ground.path(approach.model_copy(update={"decision_height_m": None}))
        runway = own_runway(study, approach, Frame(approach.lat_deg, approach.lon_deg, approach.course_deg))
        return cls(path, study.clearance, runway, service_model(study).speed_m_s)

    @property
    def approach(self) -> Approach:
        return self.path.approach

    @cached_property
    def frame(self) -> Frame:
        return Frame(self.approach.lat_deg, self.approach.lon_deg, self.approach.course_deg)

    @property
    def has_surfaces(self) -> bool:
        return self.approach.gpa_deg >= LOWEST_ANGLE_DEG or bool(self.approach.oas_constants)

    @property
    def start_height_m(self) -> float:
        """Return the height of the glide path above the threshold at the start of the final."""
        return self.approach.tch_m + self.approach.length_m * self.path.gradient

    def changed(self, **settings: Any) -> Procedure:
        """Return the procedure with other settings of its approach."""
        return replace(self, path=replace(self.path, approach=self.approach.model_copy(update=settings)))

    def surfaces(self, operation: Operation, category: str | None = None) -> Surfaces:
        """Return the surfaces for an aircraft category, by default the study's. Ask has_surfaces first."""
        outer = self._surfaces_alone(Operation.CATEGORY_1, category)
        has_inner = self.approach.gpa_deg >= LOWEST_ANGLE_DEG or self.approach.oas_constants_cat2
        if operation is Operation.CATEGORY_1 or not has_inner:
            return outer
        inner = self._surfaces_alone(operation, category)
        # A crossing height near 150 m lifts the whole of the Category II surfaces above their own top.
        return replace(outer, inner=inner) if len(inner.right_edge_m) else outer

    def height_loss_m(self, operation: Operation, category: str | None = None) -> float:
        category = category or self.settings.category
        return height_loss_m(operation, category, self.path.threshold_height_m, self.approach.gpa_deg)

    def counted_m(self, surfaces: Surfaces, penetrating: Points) -> Floats:
        """Return the height with which each of these penetrating points counts towards the OCH."""
        farthest_m = penetrating.x_m + penetrating.reach_m
        return counted_height_m(surfaces.planes, self.approach.gpa_deg, farthest_m, penetrating.z_m)

    def och_m(self, points: Points, operation: Operation, category: str | None = None) -> float:
        """Return the OCH above the threshold that these points give, to a centimetre."""
        surfaces = self.surfaces(operation, category)
        counted_m = self.counted_m(surfaces, points)
        highest_m = float(np.where(points.above_m(surfaces) > 0, counted_m, 0).max(initial=0.0))
        return round(highest_m + self.height_loss_m(operation, category), 2)

    def clearance_heights(self, points: Points) -> ClearanceHeights:
        return ClearanceHeights(*(self.och_m(points, operation) for operation in Operation))

    def gather(self, ground: Ground, outlines_m: Sequence[Floats], monitor: Monitor) -> tuple[Posts, Points]:
        """Return the posts under these outlines, and those together with the obstacles there as points to judge."""
        posts, elevation_m = posts_under(ground, self.frame, outlines_m, monitor), self.path.threshold_height_m
        z_m = posts.height_m + np.float32(self.settings.terrain_margin_m - elevation_m)
        graded = self.runway.on_strip(posts.x_m, posts.y_m)
        z_m[graded] = np.minimum(z_m[graded], 0)

        corners_m, footprints = np.concatenate(outlines_m), footprints_of(ground)
        (first_m, _), (last_m, widest_m) = corners_m.min(axis=0), corners_m.max(axis=0)
        boxes = footprints.near(
            self.frame,
            lambda x_m, y_m, radius_m: (
                (x_m + radius_m >= first_m) & (x_m - radius_m <= last_m) & (np.abs(y_m) - radius_m <= widest_m)
            ),
        ).boxes()
        reach_m = np.maximum(boxes.last_m - boxes.first_m, boxes.right_m - boxes.left_m) / 2
        of_terrain = (posts.x_m, posts.y_m, z_m, np.zeros_like(z_m))
        of_obstacles = (boxes.along_m, boxes.nearest_m, footprints.tops_m[boxes.block] - elevation_m, reach_m)
        x_m, y_m, tops_m, reaches_m = (
            np.concatenate(pair, dtype=np.float32) for pair in zip(of_terrain, of_obstacles, strict=True)
        )
        source = np.concatenate([np.arange(len(posts.x_m)), -1 - boxes.block], dtype=np.int32)
        return posts, Points(x_m, y_m, tops_m, reaches_m, source)

    def _surfaces_alone(self, operation: Operation, category: str | None) -> Surfaces:
        approach, is_outer = self.approach, operation is Operation.CATEGORY_1
        if constants := approach.oas_constants if is_outer else approach.oas_constants_cat2:
            planes = planes_from_constants(constants)
        else:
            garp_m = (approach.fpap_m or self.runway.length_m) + GARP_PAST_FPAP_M
            aircraft = AIRCRAFT_SIZES[category or self.settings.category]
            climb_percent = approach.missed_climb_percent
            planes = standard_planes(operation, approach.gpa_deg, garp_m, climb_percent, approach.tch_m, aircraft)
        # W and X of Category I go on up to the height that the segment before the final protects. Those of Category II
        # end at their top, which is the cautious reading, since the lower Category I surfaces apply from there.
        extended_m = self.start_height_m - INTERMEDIATE_CLEARANCE_M if is_outer else 0.0
        turn_m = math.inf if approach.missed_turn_m is None else approach.missed_turn_m
        top_m = operation.top_m
        return Surfaces(planes, top_m, max(top_m, extended_m), approach.length_m, self.start_height_m, turn_m)
