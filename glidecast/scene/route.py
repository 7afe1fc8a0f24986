"""Where the aircraft is, and the horizons that it has there: at one point, or along a flight."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from glidecast.geo.frames import Position, bearing_and_distance
from glidecast.orbits.sky_kernel import Observers, observers
from glidecast.runtime import phrases
from glidecast.runtime.arrays import Floats
from glidecast.runtime.caching import Cache
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import Ground, point_position
from glidecast.scene.ground_checks import (
    clearance_warnings,
    coverage_warnings,
    near_ground_warnings,
    place_warnings,
    threshold_warnings,
)
from glidecast.study.flight_path import FlightPath, Positions
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.tables.places import Approach, approach_key
from glidecast.terrain.surface import Surface

DECISION_POINT = "decision point"
# With time steps up to this long, no outage that matters is taken to be missed.
FINE_STEP_S = 10.0
_SAME_PLACE_M = 1e-3
MAX_STEPS = 50_000
# Along a path, horizons are traced only where they come within this many degrees of the mask angle.
_UNDER_MASK_DEG = 1.0
_KEPT_ROUTES = 64
# Routes are cached by surface, so that a route does not outlive the terrain that it was traced on.
_ROUTES: WeakKeyDictionary[Surface, Cache[Route]] = WeakKeyDictionary()
_OPEN_SKY_ROUTES: Cache[Route] = Cache(_KEPT_ROUTES)


@dataclass(frozen=True, eq=False)
class Route:
    """The places of the aircraft, with their horizons.

    A point has one place, and a flight has one for each time step.
    """

    path: FlightPath
    to_go_m: Floats  # The distance along the path from each place to the threshold.
    positions: Positions
    horizons_deg: Floats  # A row for each place, and a column for each azimuth.
    warnings: tuple[Doubt, ...]
    offsets_s: Floats  # When the aircraft is at each place, from the flight's start.
    period_s: float  # From one flight's start to the next one's, when they follow back to back. 0 for a point.
    # The places before these, with negative offsets, where the aircraft has been tracking satellites but is not judged.
    lead_in: Route | None = None

    @cached_property
    def observers(self) -> Observers:
        """The places and their horizons, as the kernels take them."""
        return observers(*self.positions, self.horizons_deg)

    @cached_property
    def flown(self) -> tuple[Observers, Floats]:
        """Return the places and the offsets of the lead-in and of the route itself, together."""
        if self.lead_in is None:
            return self.observers, self.offsets_s
        pairs = zip(self.lead_in.observers, self.observers, strict=True)
        return Observers._make(map(np.concatenate, pairs)), np.concatenate([self.lead_in.offsets_s, self.offsets_s])


def decision_to_go_m(study: Study, path: FlightPath) -> float:
    """Return the distance in metres before the threshold at which the glide path reaches the decision height."""
    return path.to_go_at_height_m(service_model(study, path.approach).decision_height_m)


def decision_point(study: Study, path: FlightPath) -> Position:
    """Return the position on the path at the decision height, where the pilot must decide whether to land."""
    return path.at(decision_to_go_m(study, path)).at(0)


def point_route(ground: Ground, path: FlightPath, position: Position, mask_deg: float, monitor: Monitor) -> Route:
    """Return the route of an aircraft that stays at one position, and is judged by the limits of this path."""

    def make() -> Route:
        positions = Positions.of(position)
        warnings = _path_warnings(ground, path) + place_warnings(ground, "the aircraft", position)
        to_go_m = np.array([path.abeam_m(position.lat_deg, position.lon_deg)])
        aside_m = float(bearing_and_distance(*position[:2], *path.at(to_go_m).at(0)[:2])[1])
        # As a rule of thumb, a point is off the approach if it is beside it by over 500 m and 30 % of its distance.
        if aside_m > max(500.0, 0.3 * to_go_m[0]):
            warnings.append(
                Doubt(
                    Code.POINT_OFF_PATH,
                    f"The point lies {aside_m / 1000:,.1f} km off approach {path.approach.name!r}, but is judged by "
                    "its axes and alert limits. Check the point's position and approach, and that approach's course.",
                )
            )
        horizons_deg = ground.horizons_deg(positions, monitor)
        warnings += near_ground_warnings(ground, "the aircraft", position, np.maximum(horizons_deg[0], mask_deg))
        return Route(path, to_go_m, positions, horizons_deg, tuple(warnings), np.zeros(1), 0.0)

    return _routes(ground).get((ground.obstacles, ground.range_m, path, position, mask_deg), make, monitor)


def flight_route(study: Study, ground: Ground, path: FlightPath, monitor: Monitor, final_only: bool = False) -> Route:
    """Return the route of one flight, with a place for each time step and a last one at the decision point.

    It starts where the path does, or with `final_only` where the final segment does. In that case it has a lead-in
    along the earlier legs, for as long as the receiver must track a satellite before it uses it.
    """
    speed_m_s, step_s = service_model(study).speed_m_s, study.time.step_s
    end_m, step_m = decision_to_go_m(study, path), speed_m_s * step_s
    # A decision point on an earlier leg leaves only the whole path to judge.
    start_m = path.approach.length_m if final_only and end_m <= path.approach.length_m else path.length_m
    steps = math.floor((start_m - end_m) / step_m + 1e-9) + 1
    place = f"approach {path.approach.name!r}"
    if steps < 1:
        raise InputError(
            f"The path starts {path.length_m:,.0f} m from the threshold, but its decision height is reached "
            f"{end_m:,.0f} m from the threshold",
            place=place,
            mend=phrases.LENGTHEN_PATH,
            setting=approach_key(path.approach, "decision_height_m"),
        )
    if steps > MAX_STEPS:
        raise InputError(
            f"One flight takes {steps:,} steps; the limit is {MAX_STEPS:,}",
            place=place,
            mend=phrases.LENGTHEN_STEP,
            setting="time.step_s",
        )
    floor_deg = study.terrain.mask_deg - _UNDER_MASK_DEG
    lead_in_m = min(path.length_m - start_m, math.ceil(study.aircraft.filter_start_s / step_s) * step_m)

    def lead_in() -> Route | None:
        if lead_in_m < _SAME_PLACE_M:
            return None
        before_m = np.minimum(step_m * np.arange(math.ceil(lead_in_m / step_m - 1e-9), 0, -1), lead_in_m)
        positions = path.at(start_m + before_m)
        horizons_deg = ground.horizons_deg(positions, monitor, floor_deg)
        return Route(path, start_m + before_m, positions, horizons_deg, (), -before_m / speed_m_s, 0.0)

    def make() -> Route:
        to_go_m = start_m - step_m * np.arange(steps)
        if to_go_m[-1] - end_m > _SAME_PLACE_M:
            to_go_m = np.append(to_go_m, end_m)
        positions = path.at(to_go_m)
        warnings = _path_warnings(ground, path) + clearance_warnings(ground, path, end_m)
        if step_s > FINE_STEP_S:
            warnings.append(
                Doubt(
                    Code.STEP_LONG,
                    f"With steps of {step_s:g} s the path is judged only every {step_m:,.0f} m, so an outage along it "
                    "can be missed. Shorten the time step.",
                )
            )
        # The reach of the terrain is checked about every 5 km along the flight.
        checked = np.unique(np.linspace(0, len(to_go_m) - 1, math.ceil((start_m - end_m) / 5000) + 1).astype(int))
        warnings += coverage_warnings(ground, "the aircraft", [positions.at(index) for index in checked])
        horizons_deg, offsets_s = ground.horizons_deg(positions, monitor, floor_deg), (start_m - to_go_m) / speed_m_s
        offsets_s[:steps] = step_s * np.arange(steps)  # These are exact, whereas the division above is rounded.
        return Route(path, to_go_m, positions, horizons_deg, tuple(warnings), offsets_s, steps * step_s, lead_in())

    key = (ground.obstacles, ground.range_m, path, start_m, end_m, speed_m_s, step_s, floor_deg, lead_in_m)
    return _routes(ground).get(key, make, monitor)


def judged_route(study: Study, ground: Ground, approach: Approach, monitor: Monitor) -> Route:
    """Return the part of an approach that the requirement judges, in steps of a second whatever the study's."""
    every_second = study.model_copy(update={"time": study.time.model_copy(update={"step_s": 1.0})})
    return flight_route(every_second, ground, ground.path(approach), monitor, study.requirement.segment == "final")


def _routes(ground: Ground) -> Cache[Route]:
    """Return the cache for the routes over this ground."""
    if ground.surface is None:
        return _OPEN_SKY_ROUTES
    return _ROUTES.get(ground.surface) or _ROUTES.setdefault(ground.surface, Cache(_KEPT_ROUTES))


def _path_warnings(ground: Ground, path: FlightPath) -> list[Doubt]:
    """Return the warnings about an approach's own data, such as the height of its threshold."""
    approach, warnings = path.approach, threshold_warnings(ground, path)
    if approach.doubts:
        sentence = f"Approach {approach.name!r}: {approach.doubts}"
        warnings.append(Doubt(Code.APPROACH_CAUTION, sentence, approach_key(approach, "caution")))
    return warnings


def route_of_point(
    study: Study, ground: Ground, point: str | None, approach: str | None, monitor: Monitor
) -> tuple[str, Route]:
    """Return the name and the route of the point to predict.

    It is the named point, or else the study's first. If only an approach is named, or the study has no points, it is
    the decision point of the approach.
    """
    if point is None and (approach is not None or not study.points):
        path = ground.path(study.approach_named(approach))
        name, position = DECISION_POINT, decision_point(study, path)
    else:
        chosen = study.point_named(point)
        path = ground.path(study.approach_named(approach or chosen.approach))
        name, position = chosen.name, point_position(chosen, path)
    return name, point_route(ground, path, position, study.terrain.mask_deg, monitor)
