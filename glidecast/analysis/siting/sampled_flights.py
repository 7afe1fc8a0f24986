"""Flights at sample times, each with its own set of satellites hidden at the station.

A site matters to a flight only through its distances and the few low satellites that it hides. Thousands of sites hide
the same ones at any time, so a search solves each distinct pair of a time and a hidden set once. To give the kernels
many such pairs in one call, each pair gets a piece of orbit of its own, and the pieces are laid end to end.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from glidecast.gbas.long_term import Conditions, random_outages
from glidecast.gbas.problem import kernel_places
from glidecast.gbas.starts import judge_starts
from glidecast.geo.frames import Position, look_angles_deg
from glidecast.orbits.pieces import Use
from glidecast.orbits.tracks import Tracks
from glidecast.runtime.arrays import Floats, Ints, Records
from glidecast.runtime.work import Monitor
from glidecast.scene.gbas import Scene, geometry_of, screening_of
from glidecast.scene.route import Route

# Sample times in a day, or in a shorter span. A screened flight costs several times as much.
_TIMES, _SCREENED_TIMES = 1440, 960
_MOST_DAYS, _MOMENTS = 4, 4
# Outage sets that are less likely than this are sampled.
_GRAIN = 1e-4
_OPEN_SKY_DEG = np.full((1, 1), -90.0)


class Sightings(NamedTuple):
    """Where the satellites above the mask stand, as the airport sees them. The entries of one time are together."""

    time: Ints  # The index of the sample time.
    bit: Ints  # The satellite's bit in a hidden set of that time.
    satellite: Ints
    # These two have a row for each of some moments of the time for which a satellite must have been in view.
    azimuth_deg: Floats
    elevation_deg: Floats


class Batch(NamedTuple):
    """Pairs of a time and a hidden set, to be solved for one place of the station."""

    station: Position
    distances_m: Floats  # By approach: from the station to its decision point, as the station screens.
    offsets_m: tuple[Floats, ...]  # By approach: it is flown once with each of these added to its distances.
    times: Ints
    hidden: Ints


@dataclass(frozen=True, eq=False)
class SampledFlights:
    """The flights at the sample times. They refer to no file, so they can be sent to a cluster."""

    scene: Scene  # Its station is replaced for each batch.
    routes: tuple[Route, ...]
    conditions: Conditions
    times_s: Floats  # When the flights reach their decision points.
    sightings: Sightings

    def hidden_sets(self, horizon_deg: Floats) -> Ints:
        """Return, for each sample time, the satellites that a station with this horizon hides, as bits."""
        seen, azimuths_deg = self.sightings, np.linspace(0, 360, len(horizon_deg) + 1)
        under = seen.elevation_deg <= np.interp(seen.azimuth_deg, azimuths_deg, np.append(horizon_deg, horizon_deg[0]))
        # A satellite that rises over the mask is not the site's fault; the kernel itself knows how long it has been up.
        hidden = (under & (seen.elevation_deg >= self.scene.study.terrain.mask_deg)).any(axis=0)
        return np.bincount(seen.time[hidden], 2.0 ** seen.bit[hidden], len(self.times_s)).astype(np.int64)


def sample_flights(scene: Scene, routes: tuple[Route, ...], conditions: Conditions) -> SampledFlights:
    """Return the flights at sample times spread over the span. The scene's station may be anywhere on the airport."""
    study, days = scene.study, min(max(conditions.duration_s / 86_400, 1), _MOST_DAYS)
    count = min(math.ceil((_SCREENED_TIMES if screening_of(study) else _TIMES) * days), conditions.seconds)
    # The odd fraction moves the times through every phase of the station's screening.
    flight_s, filter_start_s = max(route.offsets_s[-1] for route in routes), study.aircraft.filter_start_s
    times_s = (np.arange(count) + np.arange(count) * 0.381966 % 1 * 0.5) * conditions.seconds / count + flight_s
    flown_s = max(route.offsets_s[-1] - route.flown[1][0] for route in routes)
    tracked_s = min(flown_s, filter_start_s) or flight_s

    def angles_deg(before_s: float) -> Floats:
        return np.array(look_angles_deg(scene.antenna, conditions.tracks.ecef_m(times_s - before_s)))

    moments = [angles_deg(before_s) for before_s in np.linspace(tracked_s, 0, _MOMENTS)]
    if flown_s < filter_start_s:  # A satellite that rose shortly before the path began is not used either.
        rise_deg = filter_start_s * np.maximum(angles_deg(tracked_s - 1)[1] - moments[0][1], 0)
        moments.insert(0, np.array([moments[0][0], moments[0][1] - rise_deg]))
    azimuth_deg, elevation_deg = np.stack(moments, axis=1)
    is_up = elevation_deg[-1] >= study.terrain.mask_deg
    time, satellite = np.nonzero(is_up)
    bit = (np.cumsum(is_up, axis=1) - 1)[is_up]
    sightings = Sightings(time, bit, satellite, azimuth_deg[:, is_up], elevation_deg[:, is_up])
    return SampledFlights(scene, routes, conditions, times_s, sightings)


def solve_batch(flights: SampledFlights, batch: Batch) -> Floats:
    """Return, by pair and then by approach and offset: the probability that the flight is lost, and VAL − VPL in
    metres at its decision point with no satellite out."""
    tracks, ends_s = _laid_end_to_end(flights, batch)
    constellation = replace(flights.scene.constellation, tracks=tracks)
    scene = replace(
        flights.scene, constellation=constellation, antenna=batch.station, antenna_horizons_deg=_OPEN_SKY_DEG
    )
    outages = random_outages(flights.conditions, flights.times_s[batch.times], _GRAIN)
    problems = [scene.flight_problem(route) for route in flights.routes]

    def places_at(route: Route, distance_m: float) -> Records:
        """Return the places of a flight whose decision point is this far from the station."""
        geometry = geometry_of(route.path, route.positions, route.offsets_s, batch.station)
        moved_m = np.maximum(geometry.to_station_m - geometry.to_station_m[-1] + distance_m, 0.0)
        return kernel_places(scene.model, geometry._replace(to_station_m=moved_m))

    if threat := problems[0].threat:
        decision_points = [places[-1:] for places in map(places_at, flights.routes, batch.distances_m)]
        threat = threat._replace(places=np.concatenate(decision_points))
    monitor, columns = Monitor(threads=1), []
    for index, (route, problem) in enumerate(zip(flights.routes, problems, strict=True)):
        for offset_m in batch.offsets_m[index]:
            places = places_at(route, batch.distances_m[index] + offset_m)
            moved = problem._replace(places=places, threat=threat)
            found = judge_starts(moved, ends_s - route.offsets_s[-1], monitor, outages)
            lost = found.outcomes["lost_to_outages"] + found.outcomes["none_out"] * found.lost
            columns.append([lost, places["val_m"][-1] - found.outcomes["vpl_m"]])
    return np.transpose(columns, (2, 0, 1))


def _laid_end_to_end(flights: SampledFlights, batch: Batch) -> tuple[Tracks, Floats]:
    """Return orbits with one piece for each pair, and the time on them at which each flight ends."""
    screening, seen = screening_of(flights.scene.study), flights.sightings
    step_s, times_s = screening.step_s if screening else 1.0, flights.times_s[batch.times]
    flown_s = max(route.offsets_s[-1] - route.flown[1][0] for route in flights.routes)
    # A piece holds a whole number of screening periods, and each flight keeps its phase among them.
    before_s = math.ceil((flown_s + 1) / step_s) * step_s
    piece_s, ends_s = before_s + 2 * step_s, before_s + times_s % step_s
    tracks = flights.conditions.tracks.cut_out(times_s - ends_s, piece_s)
    firsts = np.searchsorted(seen.time, batch.times)
    for bit in range(int(batch.hidden.max()).bit_length()):
        pairs = np.flatnonzero(batch.hidden >> bit & 1)
        tracks.pieces.use[pairs, seen.satellite[firsts[pairs] + bit]] = Use.STATION_TERRAIN
    return tracks, np.arange(len(times_s)) * piece_s + ends_s
