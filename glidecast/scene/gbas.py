"""A study made ready for a GBAS prediction: its satellites, its ground and its station."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.levels_kernel import Parameters
from glidecast.gbas.long_term import Conditions
from glidecast.gbas.problem import Geometry, kernel_parameters, kernel_places
from glidecast.gbas.screening import IonosphericScreening, kernel_threat
from glidecast.gbas.service_types import Mitigation, ServiceModel
from glidecast.gbas.threat_kernel import Threat
from glidecast.geo.frames import Position, sea_level_to_ecef_m
from glidecast.orbits.sky_kernel import Sky, observers, station_observers
from glidecast.orbits.tracking_kernel import new_track
from glidecast.orbits.tracks import MAX_PIECE_S
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.constellation import Constellation, load_constellation, outage_model
from glidecast.scene.ground import Ground, corrected_above_deg, load_ground
from glidecast.scene.ground_checks import MODELLED_TERRAIN, ground_warnings
from glidecast.scene.route import Route, decision_point
from glidecast.scene.service_checks import approach_warnings, service_warnings
from glidecast.scene.station_checks import station_warnings
from glidecast.scene.threat_checks import equatorial_warnings
from glidecast.study.flight_path import FlightPath, Positions
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model

# The usual range of the VHF data broadcast, by which the station sends its corrections to the aircraft: 23 NM.
BROADCAST_RANGE_M = 42_600.0


@dataclass(frozen=True, eq=False)
class Scene:
    """Everything that a GBAS prediction needs, except for where the aircraft is."""

    study: Study
    model: ServiceModel
    constellation: Constellation
    ground: Ground
    antenna: Position  # The centroid of the reference antennas, or the station's own position if it lists none.
    antenna_horizons_deg: (
        Floats  # Elevations by azimuth. There is a row for each antenna, or one row if none is listed.
    )
    warnings: tuple[Doubt, ...]

    @cached_property
    def station_horizon_deg(self) -> Floats:
        """The elevation in degrees, by azimuth, above which the station has corrections for a satellite."""
        return corrected_above_deg(self.antenna_horizons_deg)

    def problem(self, route: Route, filter_start_s: float = 0.0) -> Problem:
        """Return all that the kernels need to compute protection levels along a route.

        The aircraft uses a satellite only once it has been in view for `filter_start_s` seconds.
        """
        aircraft, offsets_s = route.flown
        sky = self._sky._replace(aircraft=aircraft)
        places = kernel_places(self.model, geometry_of(route.path, route.positions, route.offsets_s, self.antenna))
        return Problem(sky, new_track(sky, offsets_s, filter_start_s), places, self._parameters, self._threat)

    def flight_problem(self, route: Route) -> Problem:
        """Return the problem for a flight, with the study's own waiting time for new satellites."""
        return self.problem(route, self.study.aircraft.filter_start_s)

    @cached_property
    def _sky(self) -> Sky:
        """What decides which satellites are in view. The station stands in for the aircraft until a route is given."""
        tracks, station = self.constellation.tracks, station_observers(self.antenna, self.antenna_horizons_deg)
        sin_mask = np.full(len(tracks.satellites), math.sin(math.radians(self.study.terrain.mask_deg)))
        return Sky(tracks.pieces, sin_mask, station, station)

    @property
    def _parameters(self) -> Parameters:
        """The service's error models and multipliers, as the kernels take them."""
        antennas = len(self.antenna_horizons_deg)
        return kernel_parameters(self.model, antennas if antennas > 1 else 0)

    @cached_property
    def _threat(self) -> Threat | None:
        """The ionospheric threat as the kernels take it, or None if the station does not screen against one.

        All routes share it, because the station screens for the decision points of every approach at once.
        """
        if (screening := screening_of(self.study)) is None:
            return None
        paths = [self.ground.path(approach) for approach in self.study.approaches]
        points = [decision_point(self.study, path) for path in paths]
        places = [
            kernel_places(self.model, geometry_of(path, Positions.of(point), np.zeros(1), self.antenna))
            for path, point in zip(paths, points, strict=True)
        ]
        aircraft_places = observers(*Positions.of(*points), np.zeros((len(points), 1))).places
        return kernel_threat(screening, self._sky, aircraft_places, np.concatenate(places), self._parameters)

    @property
    def conditions(self) -> Conditions:
        """The satellites, the span and the outage probabilities over which long-term availability is averaged."""
        return Conditions(
            self.constellation.tracks, self.study.time.duration_s, outage_model(self.study.orbits).probabilities
        )

    def warnings_on(self, route: Route) -> list[Doubt]:
        """Return every warning that applies to a prediction along this route, the most severe first."""
        warnings = [*route.warnings, *self.warnings]
        antenna_m = self.antenna.ecef_m()
        to_threshold_m = float(np.linalg.norm(route.path.threshold.ecef_m() - antenna_m))
        warnings += approach_warnings(self.model, route.path.approach, to_threshold_m)
        farthest_m = np.linalg.norm(route.observers.places["position_m"] - antenna_m, axis=1).max()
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
    """Read the study's files and return its Scene. Raises InputError if the study is incomplete or a file is unusable.

    `duration_s` is the span of orbits to prepare, if it is not the study's own.
    """
    study.approach_named()  # This raises an error if the study has no approach.
    ground = load_ground(study, monitor)
    antenna = ground.antenna(study.station)
    # A station that screens looks ahead in time, so it needs orbits beyond the end of a very short span.
    if screening_of(study):
        duration_s = max(duration_s or study.time.duration_s, MAX_PIECE_S)
    model, constellation, warnings_of_service = load_service(study, monitor, duration_s)
    horizons_deg = ground.antenna_horizons_deg(study.station, monitor)
    warnings = ground_warnings(study, ground)
    if study.station.first_guess:
        warnings.append(
            Doubt(Code.FIRST_GUESS, "The station's place is a first guess. Move the station to its real place.")
        )
    warnings += [
        *station_warnings(study, ground, horizons_deg),
        *warnings_of_service,
        *equatorial_warnings(study, antenna[:2]),
    ]
    return Scene(study, model, constellation, ground, antenna, horizons_deg, tuple(warnings))


def load_service(
    study: Study, monitor: Monitor, duration_s: float | None = None
) -> tuple[ServiceModel, Constellation, list[Doubt]]:
    """Return the service's parameters, the satellites that it uses, and the warnings about both."""
    model = service_model(study)
    constellation = load_constellation(study, model.systems, model.max_systems, model.name, monitor, duration_s)
    model = replace(model, in_use=tuple(sorted({satellite[0] for satellite in constellation.tracks.satellites})))
    return model, constellation, [*constellation.warnings, *service_warnings(study, model)]


def screening_of(study: Study) -> IonosphericScreening | None:
    """Return how the station screens against the ionospheric threat, or None if it does not.

    To screen is to raise the broadcast σ values until no satellite geometry in which an ionospheric front could cause
    too large an error is usable. It needs a threat, and a service type whose station does this.
    """
    table = study.ionosphere
    if not table.gradients or service_model(study).mitigation is not Mitigation.SCREENING:
        return None
    return IonosphericScreening(
        table.gradients, table.tolerable_error_m, table.missing_satellites, table.screening_step_s
    )


def geometry_of(path: FlightPath, aircraft: Positions, offsets_s: Floats, antenna: Position) -> Geometry:
    """Return the distances in metres on which the range errors and the alert limits depend, at each aircraft position.

    `offsets_s` are the times at which the aircraft is at these positions, in seconds from the start of its flight.
    """
    ecef_m = sea_level_to_ecef_m(*aircraft)
    # The approach frame has its origin at the threshold, with x along the landing course, y to the left and z up.
    frame_m = path.in_frame_m(ecef_m)
    # The glide path intercept point (GPIP) is where the glide path comes down to the threshold's height. By plane
    # geometry, x = TCH / tan(GPA), with the threshold crossing height TCH and the glide path angle GPA.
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
