"""A measured horizon beside the one that the study's terrain and obstacles give, and the availability with each."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from glidecast.analysis.siting.candidates import with_station_at
from glidecast.geo.frames import Position, bearing_and_distance
from glidecast.receiver.horizon import AZIMUTHS, MeasuredHorizon
from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.runs import true_runs
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.flights import least_availability, load_flights
from glidecast.scene.gbas import BROADCAST_RANGE_M
from glidecast.scene.ground import Ground, load_ground
from glidecast.scene.ground_checks import ground_warnings
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.tables.conditions import NO_TERRAIN
from glidecast.study.tables.places import DEFAULT_ANTENNA_HEIGHT_M
from glidecast.study.tables.station import Station

# A receiver finds a rising satellite a degree or two late, and a signal bends a little way round a ridge.
DIFFERS_DEG = 2.5
_NARROWEST_DEG = 3


class DifferingSector(NamedTuple):
    """A range of azimuths, clockwise and with both ends included. The elevations are means over it."""

    from_deg: int
    to_deg: int
    measured_deg: float
    predicted_deg: float


@dataclass(frozen=True, eq=False)
class AgainstStudy:
    predicted_deg: Floats  # By degree of azimuth.
    rms_deg: float | None  # Of the difference, where the measured horizon is known.
    sectors: tuple[DifferingSector, ...]
    # Long-term, of the worst whole approach, for a station here. None with no approach.
    predicted_availability: float | None
    measured_availability: float | None  # With the predicted horizon where the measured one is unknown.
    adopted_availability: float | None  # With the higher of the two, as when the station is given the survey.

    def summary(self) -> dict[str, Any]:
        return {
            "predicted_elevation_deg": self.predicted_deg.round(2).tolist(),
            "rms_deg": self.rms_deg,
            "sectors": [sector._asdict() for sector in self.sectors],
            "long_term_availability": {
                "predicted": self.predicted_availability,
                "measured": self.measured_availability,
                "adopted": self.adopted_availability,
            },
        }


def distance_from_study_m(study: Study, place: Position) -> float:
    """Return the distance in metres to the study's nearest threshold, or else to its station, or else 0."""
    places = [(approach.lat_deg, approach.lon_deg) for approach in study.approaches] or list(
        filter(None, [study.station.place])
    )
    return float(bearing_and_distance(*place[:2], *np.transpose(places))[1].min()) if places else 0.0


def compare(
    study: Study, place: Position, measured: MeasuredHorizon, monitor: Monitor
) -> tuple[AgainstStudy | None, list[Doubt]]:
    """Return the comparison of a measured horizon with the study's, and the warnings about it.

    The comparison is None for a recording of another airport, and for a study that holds nothing to compare with.
    """
    if (away_m := distance_from_study_m(study, place)) > BROADCAST_RANGE_M:
        sentence = f"The recording is from {away_m / 1000:,.0f} km away, so it is not compared with this study."
        return None, [Doubt(Code.RECORDING_ELSEWHERE, sentence)]
    if not (study.approaches or study.terrain.files or study.has_obstacles):
        return None, []
    there = with_station_at(study, Station(lat_deg=place.lat_deg, lon_deg=place.lon_deg))
    ground = load_ground(there, monitor)
    antenna, warnings = _over_the_ground(ground, place)
    predicted_deg = ground.station_horizon_deg(Station(), antenna, monitor).reshape(AZIMUTHS, -1)[:, 0]
    predicted_deg = np.where(predicted_deg < -80, 0.0, predicted_deg)  # With no terrain the horizon is level.
    # A least height that the terrain exceeds says nothing against it.
    known = ~np.isnan(measured.elevation_deg) & ~(measured.at_least & (predicted_deg > measured.elevation_deg))
    # Under the cut-off the receiver says nothing, and under the mask nothing matters.
    floor_deg = max(measured.floor_deg, study.terrain.mask_deg - DIFFERS_DEG)
    higher_deg = np.maximum(measured.elevation_deg, floor_deg) - np.maximum(predicted_deg, floor_deg)
    sectors = sorted(
        DifferingSector(
            int(part[0]),
            int(part[-1]),
            *(round(float(row_deg[part].mean()), 1) for row_deg in (measured.elevation_deg, predicted_deg)),
        )
        for differs in (higher_deg > DIFFERS_DEG, known & (higher_deg < -DIFFERS_DEG))
        for part in _runs_around(differs)
    )
    seen_deg = np.where(
        measured.elevation_deg > measured.floor_deg,
        measured.elevation_deg,
        np.minimum(predicted_deg, measured.floor_deg),
    )
    seen_deg = np.where(known, seen_deg, predicted_deg)
    availabilities: list[float | None] = [None] * 3
    if study.approaches:
        scene, routes = load_flights(with_values(there, {("station", "height_m"): antenna.height_m}), monitor)
        availabilities = [
            least_availability(replace(scene, antenna_horizons_deg=horizon_deg[None]), routes, monitor)
            for horizon_deg in (predicted_deg, seen_deg, np.maximum(predicted_deg, seen_deg))
        ]
        of_the_airport = (warning for route in routes for warning in scene.warnings_on(route))
        warnings += [warning for warning in of_the_airport if warning.voids and warning.code != Code.SURVEY_ELSEWHERE]
    warnings += ground_warnings(there, ground) if ground.surface else [NO_TERRAIN]
    if sectors and ground.surface:
        sentence = (
            f"The measured horizon and the terrain's differ by over {DIFFERS_DEG:g}° in {len(sectors)} of the sky's "
            "sectors. Where it is higher, look for a building or trees; where it is lower, check the antenna's height."
        )
        warnings.append(Doubt(Code.HORIZON_DIFFERS, sentence))
    rms_deg = float(np.sqrt(np.mean((seen_deg - predicted_deg)[known] ** 2))) if known.any() else None
    return AgainstStudy(predicted_deg, rms_deg, tuple(sectors), *availabilities), warnings


def _over_the_ground(ground: Ground, place: Position) -> tuple[Position, list[Doubt]]:
    """Return the place, lifted above the ground if necessary, and a warning if it was lifted or has no terrain.

    A receiver's height and the terrain's are each some metres off, and an eye under the ground sees nothing.
    """
    ground_m = float(ground.heights_at(place.lat_deg, place.lon_deg))
    if ground.surface and np.isnan(ground_m):
        return place, [Doubt(Code.TERRAIN_MISSING, "There is no terrain under the recording's place.")]
    if not place.height_m < ground_m + 0.5:
        return place, []
    sentence = (
        f"The recording's height is {place.height_m - ground_m:+.1f} m from the terrain. The terrain's horizon is "
        f"taken from {DEFAULT_ANTENNA_HEIGHT_M:g} m above the terrain."
    )
    return place._replace(height_m=ground_m + DEFAULT_ANTENNA_HEIGHT_M), [Doubt(Code.RECORDING_NOTE, sentence)]


def _runs_around(marked: Bools) -> list[Any]:
    """Return the azimuths of each marked run that is wide enough. A run may pass through north."""
    start = int(np.argmin(marked))
    edges = true_runs(np.roll(marked, -start))
    return [(np.arange(first, stop) + start) % AZIMUTHS for first, stop in edges if stop - first >= _NARROWEST_DEG]
