"""A study made ready for the kernels: satellites, ground, the station and the aircraft's route."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from glidecast.gbas.alert_limits import vertical_limit_m
from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.problem import Geometry, kernel_parameters, kernel_places
from glidecast.gbas.service_types import ServiceModel, preset
from glidecast.geo.frames import Position, bearing_and_distance, sea_level_to_ecef_m
from glidecast.orbits.sky_kernel import Observers, Sky, observers
from glidecast.runtime.arrays import Floats
from glidecast.runtime.caching import Cache
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.scene.constellation import Constellation, load_constellation
from glidecast.scene.ground import Ground, load_ground
from glidecast.scene.ground_checks import (
    MODELLED_TERRAIN,
    antenna_warnings,
    clearance_warnings,
    coverage_warnings,
    ground_warnings,
    place_warnings,
    survey_warnings,
    threshold_warnings,
)
from glidecast.study.flight_path import FlightPath, Positions
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.terrain.surface import Surface

MAX_STEPS = 50_000
GAST_D_RANGE_M = 5000.0
# The usual range of the data broadcast, 23 NM.
BROADCAST_RANGE_M = 42_600.0
# Along a path, horizons are traced only where they come within this of the mask.
_UNDER_MASK_DEG = 1.0

# By surface, so that a route does not outlive the terrain that it was traced on.
_ROUTES: WeakKeyDictionary[Surface, Cache[Route]] = WeakKeyDictionary()
_OPEN_SKY_ROUTES: Cache[Route] = Cache(16)


@dataclass(frozen=True, eq=False)
class Route:
    """The aircraft's places, with their horizons: one for a point, one a step for a flight."""

    path: FlightPath
    to_go_m: Floats
    positions: Positions
    horizons_deg: Floats  # (places, azimuths)
    warnings: tuple[str, ...]

    @cached_property
    def observers(self) -> Observers:
        return observers(*self.positions, self.horizons_deg)


@dataclass(frozen=True, eq=False)
class Scene:
    """All that a GBAS prediction needs but the aircraft."""

    study: Study
    model: ServiceModel
    constellation: Constellation
    ground: Ground
    antenna: Position
    station_horizon_deg: Floats
    warnings: tuple[str, ...]

    def problem(self, route: Route, filter_start_s: float = 0.0) -> Problem:
        tracks = self.constellation.tracks
        sky = Sky(
            tracks.pieces,
            np.full(len(tracks.satellites), math.sin(math.radians(self.study.terrain.mask_deg))),
            observers(*Positions.of(self.antenna), self.station_horizon_deg[None]),
            route.observers,
            float(filter_start_s),
        )
        places = kernel_places(self.model, geometry_of(route.path, route.positions, self.antenna))
        return Problem(sky, places, kernel_parameters(self.model))

    def warnings_on(self, route: Route) -> list[str]:
        warnings = [*route.warnings, *self.warnings]
        antenna_m = self.antenna.ecef_m()
        to_threshold_m = np.linalg.norm(route.path.threshold.ecef_m() - antenna_m)
        farthest_m = np.linalg.norm(route.observers.places["position_m"] - antenna_m, axis=1).max()
        if self.model.type != "C" and to_threshold_m > GAST_D_RANGE_M:
            warnings.append(
                f"The station is {to_threshold_m / 1000:,.1f} km from the threshold; GAST D allows "
                f"{GAST_D_RANGE_M / 1000:g} km."
            )
        if farthest_m > BROADCAST_RANGE_M:
            warnings.append(
                f"The aircraft is up to {farthest_m / 1000:,.0f} km from the station, beyond the usual "
                f"{BROADCAST_RANGE_M / 1000:.0f} km of its data broadcast. Check the positions."
            )
        return list(dict.fromkeys([MODELLED_TERRAIN] * self.ground.modelled + warnings))


def load_scene(study: Study, monitor: Monitor, duration_s: float | None = None) -> Scene:
    """`duration_s` is the span of orbits to prepare, if not the study's own."""
    study.approach_named()
    ground = load_ground(study, monitor)
    antenna = ground.antenna(study.station)
    model, constellation, warnings = load_service(study, monitor, duration_s)
    horizon_deg = ground.station_horizon_deg(study.station, antenna, monitor)
    warnings = [
        *ground_warnings(study, ground),
        *["The station's place is a first guess. Move it to its real one."] * study.station.first_guess,
        *antenna_warnings(ground, antenna),
        *survey_warnings(study.station),
        *warnings,
    ]
    return Scene(study, model, constellation, ground, antenna, horizon_deg, tuple(warnings))


def load_service(
    study: Study, monitor: Monitor, duration_s: float | None = None
) -> tuple[ServiceModel, Constellation, list[str]]:
    """The service's parameters, the satellites that it uses, and what to say of both."""
    model = service_model(study)
    name = f"GAST {model.type}"
    constellation = load_constellation(study, model.systems, model.max_systems, name, monitor, duration_s)
    warnings = list(constellation.warnings)
    standard = preset(model.type)
    if not model.standardised:
        warnings.append(f"{name} is not yet standardised: its figures are for research and planning ahead.")
    if not set(model.systems) <= set(standard.systems) or model.max_systems > standard.max_systems:
        warnings.append(f"{name} has no model for these systems; GPS's errors are assumed for every satellite.")
    if study.terrain.mask_deg < 5:
        warnings.append("The error models are defined from 5° of elevation up; below that they are extrapolated.")
    return model, constellation, warnings


def geometry_of(path: FlightPath, aircraft: Positions, antenna: Position) -> Geometry:
    ecef_m = sea_level_to_ecef_m(*aircraft)
    frame_m = path.in_frame_m(ecef_m)
    gpip_m = np.array([-path.to_go_at_height_m(0.0), 0.0, 0.0])
    return Geometry(
        axes=path.axes,
        gpa_deg=path.approach.gpa_deg,
        to_station_m=np.linalg.norm(ecef_m - antenna.ecef_m(), axis=1),
        above_station_m=aircraft.height_m - antenna.height_m,
        to_gpip_m=np.linalg.norm(frame_m - gpip_m, axis=1),
        to_threshold_m=np.hypot(frame_m[:, 0], frame_m[:, 1]),
    )


def decision_to_go_m(study: Study, path: FlightPath) -> float:
    """Where the glide path reaches the decision height."""
    return path.to_go_at_height_m(service_model(study, path.approach).decision_height_m)


def point_route(ground: Ground, path: FlightPath, position: Position, monitor: Monitor) -> Route:
    def make() -> Route:
        positions = Positions.of(position)
        warnings = _path_warnings(ground, path) + place_warnings(ground, "the aircraft", position)
        to_go_m = np.array([path.abeam_m(position.lat_deg, position.lon_deg)])
        aside_m = float(bearing_and_distance(*position[:2], *path.at(to_go_m).at(0)[:2])[1])
        if aside_m > max(500.0, 0.3 * to_go_m[0]):
            warnings.append(
                f"The point lies {aside_m / 1000:,.1f} km off approach {path.approach.name!r}, but is judged by its "
                "axes and alert limits. Check the point's position and approach, and that approach's course."
            )
        return Route(path, to_go_m, positions, ground.horizons_deg(positions, monitor), tuple(warnings))

    return _routes(ground).get((ground.blocks, ground.range_m, path, position), make, monitor)


def flight_route(study: Study, ground: Ground, path: FlightPath, monitor: Monitor) -> Route:
    """From the path's start, a place each time step while at or above the decision height."""
    end_m, step_m = decision_to_go_m(study, path), service_model(study).speed_m_s * study.time.step_s
    steps = math.floor((path.length_m - end_m) / step_m + 1e-9) + 1
    place = f"approach {path.approach.name!r}"
    if steps < 1:
        raise InputError(
            f"The path starts {path.length_m:,.0f} m out, already under its decision height ({end_m:,.0f} m out)",
            place=place,
            mend="Lengthen it, or lower decision_height_m",
        )
    if steps > MAX_STEPS:
        raise InputError(
            f"One flight takes {steps:,} steps; the limit is {MAX_STEPS:,}", place=place, mend="Lengthen time.step_s"
        )
    floor_deg = study.terrain.mask_deg - _UNDER_MASK_DEG

    def make() -> Route:
        to_go_m = path.length_m - step_m * np.arange(steps)
        positions = path.at(to_go_m)
        warnings = _path_warnings(ground, path) + clearance_warnings(ground, path, end_m)
        to_gpip_m = np.array([to_go_m[-1], end_m]) - path.to_go_at_height_m(0.0)
        looser_m = -np.diff(vertical_limit_m(0.0, path.approach.gpa_deg, to_gpip_m))[0]
        if to_go_m[-1] - end_m > (100 if looser_m > 0.3 else 400):
            warnings.append(
                f"With this time step the last epoch is {to_go_m[-1] - end_m:,.0f} m short of the decision height, "
                "where the limits are tightest. Shorten time.step_s."
            )
        checked = np.unique(np.linspace(0, steps - 1, math.ceil((path.length_m - end_m) / 5000) + 1).astype(int))
        warnings += coverage_warnings(ground, "the aircraft", [positions.at(index) for index in checked])
        return Route(path, to_go_m, positions, ground.horizons_deg(positions, monitor, floor_deg), tuple(warnings))

    return _routes(ground).get((ground.blocks, ground.range_m, path, end_m, step_m, floor_deg), make, monitor)


def _routes(ground: Ground) -> Cache[Route]:
    if ground.surface is None:
        return _OPEN_SKY_ROUTES
    return _ROUTES.get(ground.surface) or _ROUTES.setdefault(ground.surface, Cache(16))


def _path_warnings(ground: Ground, path: FlightPath) -> list[str]:
    caution = [f"Approach {path.approach.name!r}: {path.approach.caution}"] if path.approach.caution else []
    return threshold_warnings(ground, path) + caution
