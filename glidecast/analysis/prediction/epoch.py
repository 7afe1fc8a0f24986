"""One epoch in full: every satellite, its errors and whether it is used, and the terms of both protection levels."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from glidecast.analysis.prediction.result import Prediction
from glidecast.gbas.epochs_kernel import fly, new_workspace
from glidecast.gbas.levels_kernel import Bounds, BroadcastValues
from glidecast.gbas.problem import error_budget
from glidecast.gbas.screening import Forcing, forcing_at
from glidecast.gbas.solving import new_epochs
from glidecast.gbas.status import Status
from glidecast.gbas.status_kernel import critical_satellites
from glidecast.geo.frames import Position, look_angles_deg
from glidecast.orbits.pieces import Use
from glidecast.orbits.tracks import Tracks
from glidecast.runtime.arrays import Floats, Ints

TRAIL_S = 2400.0


class SatelliteDetail(NamedTuple):
    """One satellite at one epoch, as the aircraft sees it.

    The errors are standard deviations in metres, and NaN for a satellite that is not usable. `s_vert` and `s_lat` say
    how many metres of vertical and lateral position error one metre of error in its range causes.
    """

    name: str
    use: Use
    azimuth_deg: float
    elevation_deg: float
    trail_deg: tuple[Floats, Floats]  # Azimuths and elevations on its way here.
    ground_m: float = math.nan
    air_m: float = math.nan
    troposphere_m: float = math.nan
    ionosphere_m: float = math.nan
    sigma_m: float = math.nan
    s_vert: float = math.nan
    s_lat: float = math.nan
    critical_vertical: bool = False
    critical_lateral: bool = False
    receivers: int = 0  # M: how many reference receivers see it.


class Level(NamedTuple):
    """A protection level, its limit and its terms."""

    level_m: float
    limit_m: float
    bounds: Bounds

    @property
    def decided_by(self) -> str:
        """The name of the largest term, "H0", "H1" or "ephemeris". It is empty where there is no solution."""
        terms_m = {"H0": self.bounds.h0_m, "H1": self.bounds.h1_m, "ephemeris": self.bounds.ephemeris_m}
        return "" if math.isnan(self.bounds.h0_m) else max(terms_m, key=terms_m.__getitem__)


@dataclass(frozen=True, eq=False)
class EpochDetail:
    """One epoch in full, as epoch_detail returns it.

    - `time` (UTC), `status` (a Status), and `aircraft`: its latitude, longitude and height above sea level.
    - `vertical`, `lateral`: each with `level_m`, `limit_m`, the terms in `bounds`, and `decided_by`.
    - `satellites`: all of the constellation, each with `name`, `use`, `azimuth_deg`, `elevation_deg`, the standard
      deviations of its errors in metres, `s_vert` and `s_lat`.
    - `mask_deg`; `station_horizon_deg`, `aircraft_horizon_deg`: elevations at even azimuths from north.
      `antenna_horizons_deg` has a row for each antenna.
    - `broadcast`: the station's `sigma_vig_mm_km` and `ground_factor`; `forcing`: if a threat raised them, the `subset`
      and the `pair` of satellites that made it do so, and their `error_m`.
    """

    time: datetime
    aircraft: Position
    status: Status
    vertical: Level
    lateral: Level
    satellites: tuple[SatelliteDetail, ...]  # All of the constellation, also those under the horizon.
    mask_deg: float
    station_horizon_deg: Floats
    aircraft_horizon_deg: Floats
    antenna_horizons_deg: Floats
    broadcast: BroadcastValues
    forcing: Forcing | None
    is_at_highest_values: bool = False  # Even the station's highest inflation step does not screen out the threat.

    def named(self, *uses: Use) -> list[str]:
        """Return the names of the satellites that have one of these uses."""
        return [satellite.name for satellite in self.satellites if satellite.use in uses]


def epoch_detail(result: Prediction, epoch: int) -> EpochDetail:
    """One epoch in full. The flight is flown again up to it, by the same kernel that made the result.

    - `result`: from predict_point, predict_approach or predict_repeated.
    - `epoch`: an index into its arrays.

    Returns an EpochDetail. Raises IndexError if there is no such epoch.
    """
    flight, step = divmod(range(result.epochs)[epoch], result.steps)
    problem, scene = result.problem, result.scene
    workspace, screener = new_workspace(problem)
    view, in_view = workspace.view, workspace.satellites
    flown = new_epochs(1, step + 1, with_threat=result.is_screened)
    count, solution = fly(problem, workspace, screener, result.starts_s[flight : flight + 1], flown)
    place, sights, ranges = problem.places[step], in_view.sights[:count], in_view.ranges[:count].copy()
    critical = critical_satellites(in_view, count, (1 << count) - 1, place, problem.parameters)
    broadcast = BroadcastValues(float(result.sigma_vig_mm_km[epoch]), float(result.ground_factor[epoch]))
    elevation_deg = np.degrees(np.arcsin(np.minimum(sights["sin_aircraft"], 1.0)))
    budget = np.transpose(error_budget(scene.model, place, broadcast.sigma_vig_mm_km, ranges, elevation_deg))

    elapsed_s, aircraft = float(result.elapsed_s[epoch]), result.route.positions.at(step)
    satellites = sky_of(scene.constellation.tracks, aircraft, elapsed_s, view.use)
    solved = not math.isnan(solution.vertical.h0_m)
    for index, number in enumerate(sights["satellite"]):
        kept = bool(solution.used >> index & 1)
        satellites[number] = satellites[number]._replace(
            use=Use.USED if kept else Use.SCREENED,
            **dict(zip(("ground_m", "air_m", "troposphere_m", "ionosphere_m"), budget[index].tolist(), strict=True)),
            receivers=int(sights["antennas"][index]).bit_count()
            if problem.parameters.antennas
            else scene.model.receivers,
            sigma_m=math.sqrt(ranges["variance_m2"][index]),
            s_vert=float(ranges["s_vert"][index]) if kept and solved else math.nan,
            s_lat=float(ranges["s_lat"][index]) if kept and solved else math.nan,
            critical_vertical=bool(critical[0] >> index & 1),
            critical_lateral=bool(critical[1] >> index & 1),
        )
    return EpochDetail(
        time=scene.constellation.time_at(elapsed_s),
        aircraft=aircraft,
        status=Status(result.status_code[epoch]),
        vertical=Level(solution.vpl_m, float(place["val_m"]), solution.vertical),
        lateral=Level(solution.lpl_m, float(place["lal_m"]), solution.lateral),
        satellites=tuple(satellites),
        mask_deg=scene.study.terrain.mask_deg,
        station_horizon_deg=scene.station_horizon_deg,
        aircraft_horizon_deg=result.route.horizons_deg[step],
        antenna_horizons_deg=scene.antenna_horizons_deg,
        broadcast=broadcast,
        forcing=problem.threat and forcing_at(problem.threat, elapsed_s, scene.constellation.tracks.satellites),
        is_at_highest_values=problem.threat is not None
        and result.solved.inflation_step[flight, step] == len(problem.threat.inflation_steps),
    )


def sky_of(tracks: Tracks, aircraft: Position, elapsed_s: float, uses: Ints) -> list[SatelliteDetail]:
    """Return every satellite's place in the sky at this time, with its errors left unset."""
    times_s = np.linspace(max(elapsed_s - TRAIL_S, 0.0), elapsed_s, 13)
    azimuth_deg, elevation_deg = (angles.T for angles in look_angles_deg(aircraft, tracks.ecef_m(times_s)))
    return [
        SatelliteDetail(name, Use(use), float(azimuths[-1]), float(elevations[-1]), (azimuths, elevations))
        for name, use, azimuths, elevations in zip(tracks.satellites, uses, azimuth_deg, elevation_deg, strict=True)
    ]
