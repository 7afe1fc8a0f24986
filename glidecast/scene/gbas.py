"""A study made ready for the kernels: satellites, ground and the station."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.long_term import Conditions
from glidecast.gbas.problem import Geometry, kernel_parameters, kernel_places
from glidecast.gbas.service_types import ServiceModel, preset
from glidecast.geo.frames import Position, sea_level_to_ecef_m
from glidecast.orbits.sky_kernel import Sky, observers
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.constellation import Constellation, load_constellation
from glidecast.scene.ground import Ground, load_ground
from glidecast.scene.ground_checks import (
    MODELLED_TERRAIN,
    antenna_warnings,
    ground_warnings,
)
from glidecast.scene.route import Route
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model

GAST_D_RANGE_M = 5000.0
# The usual range of the data broadcast, 23 NM.
BROADCAST_RANGE_M = 42_600.0


@dataclass(frozen=True, eq=False)
class Scene:
    """All that a GBAS prediction needs but the aircraft."""

    study: Study
    model: ServiceModel
    constellation: Constellation
    ground: Ground
    antenna: Position
    station_horizon_deg: Floats
    warnings: tuple[Doubt, ...]

    def problem(self, route: Route, filter_start_s: float = 0.0) -> Problem:
        tracks = self.constellation.tracks
        sky = Sky(
            tracks.pieces,
            np.full(len(tracks.satellites), math.sin(math.radians(self.study.terrain.mask_deg))),
            observers(*Positions.of(self.antenna), self.station_horizon_deg[None]),
            route.observers,
            float(filter_start_s),
        )
        places = kernel_places(self.model, geometry_of(route, self.antenna))
        return Problem(sky, places, kernel_parameters(self.model))

    @property
    def conditions(self) -> Conditions:
        return Conditions(self.constellation.tracks, self.study.time.duration_s, self.study.orbits.outage_probabilities)

    def warnings_on(self, route: Route) -> list[Doubt]:
        warnings = [*route.warnings, *self.warnings]
        antenna_m = self.antenna.ecef_m()
        to_threshold_m = np.linalg.norm(route.path.threshold.ecef_m() - antenna_m)
        farthest_m = np.linalg.norm(route.observers.places["position_m"] - antenna_m, axis=1).max()
        if self.model.type != "C" and to_threshold_m > GAST_D_RANGE_M:
            warnings.append(
                Doubt(
                    Code.STATION_FAR,
                    f"The station is {to_threshold_m / 1000:,.1f} km from the threshold; GAST D allows "
                    f"{GAST_D_RANGE_M / 1000:g} km.",
                )
            )
        if farthest_m > BROADCAST_RANGE_M:
            warnings.append(
                Doubt(
                    Code.BEYOND_BROADCAST,
                    f"The aircraft is up to {farthest_m / 1000:,.0f} km from the station, beyond the usual "
                    f"{BROADCAST_RANGE_M / 1000:.0f} km of its data broadcast. Check the positions.",
                )
            )
        if self.ground.modelled:
            warnings.insert(0, MODELLED_TERRAIN)
        return merged(warnings)


def load_scene(study: Study, monitor: Monitor, duration_s: float | None = None) -> Scene:
    """`duration_s` is the span of orbits to prepare, if not the study's own."""
    study.approach_named()
    ground = load_ground(study, monitor)
    antenna = ground.antenna(study.station)
    model, constellation, of_the_service = load_service(study, monitor, duration_s)
    horizon_deg = ground.station_horizon_deg(study.station, antenna, monitor)
    warnings = ground_warnings(study, ground)
    if study.station.first_guess:
        warnings.append(Doubt(Code.FIRST_GUESS, "The station's place is a first guess. Move it to its real one."))
    warnings += [*antenna_warnings(study, ground, antenna, horizon_deg), *of_the_service]
    return Scene(study, model, constellation, ground, antenna, horizon_deg, tuple(warnings))


def load_service(
    study: Study, monitor: Monitor, duration_s: float | None = None
) -> tuple[ServiceModel, Constellation, list[Doubt]]:
    """The service's parameters, the satellites that it uses, and what to say of both."""
    model = service_model(study)
    name = f"GAST {model.type}"
    constellation = load_constellation(study, model.systems, model.max_systems, name, monitor, duration_s)
    warnings = list(constellation.warnings)
    standard = preset(model.type)
    if not model.standardised:
        warnings.append(
            Doubt(
                Code.NOT_STANDARDISED,
                f"{name} is not yet standardised: its figures are for research and planning ahead.",
            )
        )
    if not set(model.systems) <= set(standard.systems) or model.max_systems > standard.max_systems:
        warnings.append(
            Doubt(
                Code.MODEL_STRETCHED,
                f"{name} has no model for these systems; GPS's errors are assumed for every satellite.",
                "service.systems",
            )
        )
    if study.terrain.mask_deg < 5:
        warnings.append(
            Doubt(
                Code.MODEL_STRETCHED,
                "The error models are defined from 5° of elevation up; below that they are extrapolated.",
                "terrain.mask_deg",
            )
        )
    return model, constellation, warnings


def geometry_of(route: Route, antenna: Position) -> Geometry:
    path, aircraft = route.path, route.positions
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
        offsets_s=route.offsets_s,
    )
