"""A study made ready for the kernels: satellites, ground and the station."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.levels_kernel import Parameters
from glidecast.gbas.long_term import Conditions
from glidecast.gbas.problem import Geometry, kernel_parameters, kernel_places
from glidecast.gbas.screening import Screening, kernel_threat
from glidecast.gbas.service_types import ServiceModel, preset
from glidecast.gbas.threat_kernel import Threat
from glidecast.gbas.threats import EQUATORIAL_BELT_DEG
from glidecast.geo.frames import Position, sea_level_to_ecef_m
from glidecast.geo.magnetic import magnetic_latitude_deg
from glidecast.orbits.sky_kernel import Sky, observers, station_observers
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.constellation import Constellation, load_constellation
from glidecast.scene.ground import Ground, corrected_above_deg, load_ground
from glidecast.scene.ground_checks import MODELLED_TERRAIN, ground_warnings
from glidecast.scene.route import Route, decision_point
from glidecast.scene.station_checks import station_warnings
from glidecast.study.flight_path import FlightPath, Positions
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
    antenna: Position  # The ideal station's, or the centroid of the antennas.
    antenna_horizons_deg: Floats  # A row for each antenna; one for the ideal station.
    warnings: tuple[Doubt, ...]

    @cached_property
    def station_horizon_deg(self) -> Floats:
        return corrected_above_deg(self.antenna_horizons_deg)

    def problem(self, route: Route, filter_start_s: float = 0.0) -> Problem:
        sky = self._sky._replace(aircraft=route.observers, filter_start_s=float(filter_start_s))
        places = kernel_places(self.model, geometry_of(route.path, route.positions, route.offsets_s, self.antenna))
        return Problem(sky, places, self._parameters, self._threat)

    @cached_property
    def _sky(self) -> Sky:
        """With no aircraft yet."""
        tracks, station = self.constellation.tracks, station_observers(self.antenna, self.antenna_horizons_deg)
        sin_mask = np.full(len(tracks.satellites), math.sin(math.radians(self.study.terrain.mask_deg)))
        return Sky(tracks.pieces, sin_mask, station, station, 0.0)

    @property
    def _parameters(self) -> Parameters:
        antennas = len(self.antenna_horizons_deg)
        return kernel_parameters(self.model, antennas if antennas > 1 else 0)

    @cached_property
    def _threat(self) -> Threat | None:
        """One for all routes, since the station screens for every approach at once."""
        if (screening := screening_of(self.study)) is None:
            return None
        paths = [self.ground.path(approach) for approach in self.study.approaches]
        points = [decision_point(self.study, path) for path in paths]
        places = [
            kernel_places(self.model, geometry_of(path, Positions.of(point), np.zeros(1), self.antenna))
            for path, point in zip(paths, points, strict=True)
        ]
        eyes = observers(*Positions.of(*points), np.zeros((len(points), 1))).places
        return kernel_threat(screening, self._sky, eyes, np.concatenate(places), self._parameters)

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
    horizons_deg = ground.antenna_horizons_deg(study.station, monitor)
    warnings = ground_warnings(study, ground)
    if study.station.first_guess:
        warnings.append(Doubt(Code.FIRST_GUESS, "The station's place is a first guess. Move it to its real one."))
    warnings += [
        *station_warnings(study, ground, horizons_deg),
        *of_the_service,
        *equatorial_warnings(study, antenna[:2]),
    ]
    return Scene(study, model, constellation, ground, antenna, horizons_deg, tuple(warnings))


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
    if study.ionosphere.gradients and model.type != "C":
        sentence = f"{name} is not screened against the ionospheric threat: only GAST C is. The threat changes nothing."
        warnings.append(Doubt(Code.THREAT_NOT_APPLIED, sentence))
    if study.terrain.mask_deg < 5:
        warnings.append(
            Doubt(
                Code.MODEL_STRETCHED,
                "The error models are defined from 5° of elevation up; below that they are extrapolated.",
                "terrain.mask_deg",
            )
        )
    return model, constellation, warnings


def screening_of(study: Study) -> Screening | None:
    """None unless the service is GAST C and there is a threat."""
    table = study.ionosphere
    if study.service.type != "C" or not table.gradients:
        return None
    return Screening(table.gradients, table.tolerable_error_m, table.missing_satellites, table.screening_step_s)


def equatorial_warnings(study: Study, place: tuple[float, float]) -> list[Doubt]:
    from_equator_deg = abs(float(magnetic_latitude_deg(*place)))
    if study.service.type != "C" or study.ionosphere.gradients or from_equator_deg > EQUATORIAL_BELT_DEG:
        return []
    sentence = (
        f"With no ionospheric threat set, this is optimistic: {from_equator_deg:.0f}° from the magnetic equator, "
        "screening against fronts usually decides the availability of GAST C. Set a threat under Ionosphere."
    )
    return [Doubt(Code.NO_THREAT, sentence)]


def geometry_of(path: FlightPath, aircraft: Positions, offsets_s: Floats, antenna: Position) -> Geometry:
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
        offsets_s=offsets_s,
    )
