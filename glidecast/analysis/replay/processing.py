"""GAST C processing of a stretch of epochs, and what a prediction says of the same epochs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from glidecast.gbas import error_models as errors
from glidecast.gbas.levels_kernel import Parameters
from glidecast.gbas.problem import Geometry, kernel_parameters, kernel_places
from glidecast.gbas.service_types import ServiceModel
from glidecast.geo.frames import approach_axes, ecef_to_geodetic, enu_axes
from glidecast.orbits.broadcast import History
from glidecast.orbits.pieces import Use
from glidecast.orbits.tracks import Tracks
from glidecast.receiver.corrections import Corrections, corrections
from glidecast.receiver.levels_kernel import Given, levels
from glidecast.receiver.ranging import Signals, gps_histories, improved_m, lines_of_sight
from glidecast.runtime.arrays import Bools, Floats, Ints, Records
from glidecast.scene.replay import Replayed
from glidecast.study.flight_path import FlightPath

# Positions further apart in time than this do not tell the rover's speed.
_LONGEST_STEP_S = 60.0
# This stands for the σ_gnd of the model, in place of any that a station broadcast.
_MODELLED = np.zeros((0, 0))

Histories = dict[str, list[History]]


class Solved(NamedTuple):
    """The results of each epoch. A value is NaN where there is no solution."""

    position_m: Floats  # ECEF.
    vpl_m: Floats
    lpl_m: Floats
    val_m: Floats
    lal_m: Floats
    satellites: Ints
    largest_b_m: Floats
    predicted_vpl_m: Floats
    predicted: Bools  # By satellite too, as the tracks have them.


@dataclass(frozen=True, eq=False)
class Processor:
    replayed: Replayed
    model: ServiceModel
    mask_deg: float
    course_deg: float
    gpa_deg: float
    path: FlightPath | None  # If the recordings are of its airport. Otherwise the limits are those at the threshold.
    tracks: Tracks  # From the first epoch on.
    horizons_deg: Floats  # A row for each reference antenna, and last the rover's; at even azimuths.

    @cached_property
    def axes(self) -> Floats:
        return self.path.axes if self.path else approach_axes(*self.replayed.station[:2], self.course_deg)

    @property
    def vertical(self) -> Floats:
        """The vector on which a position error is projected to give the vertical error from the glide path."""
        return np.asarray(self.axes[2] + self.axes[0] * math.tan(math.radians(self.gpa_deg)))

    def solve(self, part: slice) -> Solved:
        replayed, seconds = self.replayed, self.replayed.seconds[part]
        histories = {
            name: own for name, own in gps_histories(replayed.sources).items() if name in replayed.rover.tracked_seconds
        }
        rover, broadcast, ground_m = self._received(seconds, histories)
        sin_station = self._sines(rover.satellite_m, replayed.antennas_m.mean(axis=0)[None])[1]
        corrected = Signals(rover.satellite_m, rover.range_m + broadcast.correction_m)
        used = ~np.isnan(corrected.range_m)

        # The weights depend on where the rover is, so its place is first found roughly.
        position_m = np.tile(replayed.antennas_m.mean(axis=0), (len(seconds), 1))
        position_m = improved_m(corrected, np.where(used, sin_station, 0.0), position_m)
        if np.fmax.reduce(np.linalg.norm(position_m - replayed.antennas_m[0], axis=1)) > 10_000:
            position_m = improved_m(corrected, np.where(used, sin_station, 0.0), position_m)
        places = self._places(seconds, position_m)
        direction, sin_aircraft = self._sines(rover.satellite_m, position_m)
        used &= sin_aircraft > 0
        b_m = broadcast.b_m if len(replayed.antennas_m) > 1 else broadcast.b_m[:0]
        delay_m, own_places, parameters = self._as_broadcast(seconds, position_m, sin_aircraft, places)
        given = Given(direction, sin_aircraft, sin_station, broadcast.receivers * used, b_m, ground_m)
        found = levels(given, own_places, parameters)
        corrected = corrected._replace(range_m=corrected.range_m + delay_m)
        position_m = improved_m(corrected, found.weights, position_m)

        solved = ~np.isnan(position_m[:, 0])
        lengths_m = (found.vpl_m, found.lpl_m, places["val_m"], places["lal_m"])
        vpl_m, lpl_m, val_m, lal_m = (np.where(solved, length_m, np.nan) for length_m in lengths_m)
        largest_b_m = np.where(used[..., None], np.abs(broadcast.b_m), 0.0).max(axis=(1, 2), initial=0.0)
        return Solved(
            position_m,
            vpl_m,
            lpl_m,
            val_m,
            lal_m,
            used.sum(axis=1),
            largest_b_m,
            *self._predicted(seconds, position_m, places),
        )

    def _received(self, seconds: Ints, histories: Histories) -> tuple[Signals, Corrections, Floats]:
        """Return the rover's signals, the station's corrections, and any σ_gnd that the station gives with them."""
        replayed = self.replayed
        rover = replayed.rover.signals(seconds, histories)
        sin_station = self._sines(rover.satellite_m, replayed.antennas_m.mean(axis=0)[None])[1]
        above = sin_station >= math.sin(math.radians(self.mask_deg))
        bases = [base.signals(seconds, histories) for base in replayed.bases]
        return rover, corrections(bases, replayed.antennas_m, above), _MODELLED

    def _as_broadcast(
        self, seconds: Ints, position_m: Floats, sin_aircraft: Floats, places: Records
    ) -> tuple[Floats | float, Records, Parameters]:
        """Return what the rover adds to its ranges for the troposphere, and the places and parameters of its levels."""
        return 0.0, places, self._parameters

    @property
    def _parameters(self) -> Parameters:
        count = len(self.replayed.antennas_m)
        return kernel_parameters(self.model, count if count > 1 else 0)

    def _sines(self, satellite_m: Floats, receiver_m: Floats) -> tuple[Floats, Floats]:
        """Return the unit vectors from the receiver to the satellites, and the sines of their elevations."""
        direction = lines_of_sight(satellite_m, receiver_m[:, None])[0]
        up = enu_axes(*ecef_to_geodetic(receiver_m)[:2])[:, 2]
        return direction, (direction @ up[..., None])[..., 0]

    def _places(self, seconds: Ints, position_m: Floats) -> Records:
        station_m = self.replayed.antennas_m.mean(axis=0)
        to_station_m = np.nan_to_num(np.linalg.norm(position_m - station_m, axis=1))
        above_m = np.nan_to_num(ecef_to_geodetic(position_m)[2] - ecef_to_geodetic(station_m)[2])
        to_gpip_m = to_threshold_m = np.zeros(len(seconds))
        if self.path:
            frame_m = np.nan_to_num(self.path.in_frame_m(position_m))
            to_gpip_m = np.linalg.norm(frame_m + np.array([self.path.to_go_at_height_m(0.0), 0.0, 0.0]), axis=1)
            to_threshold_m = np.hypot(frame_m[:, 0], frame_m[:, 1])
        geometry = Geometry(
            self.axes, self.gpa_deg, to_station_m, above_m, to_gpip_m, to_threshold_m, np.zeros(len(seconds))
        )
        places = kernel_places(self.model, geometry)
        # The filter lags by the way that the rover has really gone, not by an aircraft's.
        places["ionosphere_m"] = errors.ionosphere_zenith_m(
            to_station_m + 2 * self.model.smoothing_s * _speeds_m_s(seconds, position_m), 1.0, 0.0, 0.0
        )
        return places

    def _predicted(self, seconds: Ints, position_m: Floats, places: Records) -> tuple[Floats, Bools]:
        """Return the VPL in metres that a prediction gives at each epoch, and which satellites it uses.

        It uses every healthy satellite that clears the mask and the study's horizons, and the model's own B values.
        """
        elapsed_s, station = (seconds - self.replayed.seconds[0]).astype(float), self.replayed.station
        satellite_m = self.tracks.ecef_m(elapsed_s)
        direction, sin_aircraft = self._sines(satellite_m, position_m)
        east, north, sin_station = np.moveaxis(
            lines_of_sight(satellite_m, station.ecef_m())[0] @ enu_axes(*station[:2]).T, -1, 0
        )
        azimuths = self.horizons_deg.shape[1]
        sectors = np.nan_to_num(np.arctan2(east, north) / (2 * math.pi) * azimuths).round().astype(int) % azimuths
        *at_bases, at_rover = np.sin(np.radians(np.maximum(self.horizons_deg, self.mask_deg)))[:, sectors]
        seen = np.stack([sin_station >= sin_horizon for sin_horizon in at_bases], axis=-1)
        predicted = (seen.sum(axis=-1) >= min(len(at_bases), 2)) & (sin_aircraft >= at_rover)
        predicted &= self.tracks.use_at(elapsed_s) == Use.USED
        receivers = seen @ (1 << np.arange(len(at_bases))) * predicted
        given = Given(direction, sin_aircraft, sin_station, receivers, np.zeros((0, 0, 0)), _MODELLED)
        return levels(given, places, self._parameters).vpl_m, predicted


def _speeds_m_s(seconds: Ints, position_m: Floats) -> Floats:
    """Return the rover's speed in m/s at each epoch, or 0 where it is not known."""
    steps_s = np.diff(seconds)
    speeds_m_s = np.where(
        steps_s <= _LONGEST_STEP_S, np.linalg.norm(np.diff(position_m, axis=0), axis=1) / steps_s, np.nan
    )
    return np.asarray(np.nan_to_num(np.fmax(np.append(speeds_m_s, np.nan), np.append(np.nan, speeds_m_s))))
