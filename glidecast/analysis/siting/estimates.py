"""Scores of the grid's sites with two constellations, whose outage sets are too many to solve at every site.

At one epoch, sites differ only in which satellites they leave the aircraft, and in their distance from it. Few such
sets of satellites occur. Each is solved once at each of a few distances, and a site's value lies between two of them.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from glidecast.analysis.siting.scoring import STAGE, Airport, part_of
from glidecast.analysis.siting.sight_kernel import mark_usable
from glidecast.gbas.epochs_kernel import new_workspace, survive_outages
from glidecast.gbas.problem import kernel_places
from glidecast.gbas.solving import outage_subsets
from glidecast.geo.frames import sea_level_to_ecef_m
from glidecast.orbits.sky_kernel import new_view
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.chunks import run_chunks
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor, slices
from glidecast.scene.gbas import geometry_of
from glidecast.study.flight_path import Positions
from glidecast.terrain.horizon import AZIMUTHS, NO_TERRAIN_DEG

_DISTANCE_STEP_M = 750.0
# Sites share a case only within such a band of height, for the troposphere's sake.
_HEIGHT_BAND_M = 200.0
MAX_SITE_EPOCHS = 40_000_000
_CASES_PER_CHUNK = 48
_REPORTS = 40


class _Cases(NamedTuple):
    """What is solved, one entry a case."""

    first_site: Ints  # Of those that need it.
    approach: Ints
    time_s: Floats
    usable: Ints  # (cases, bytes): the satellites, as packed bits.
    to_station_m: Floats
    above_station_m: Floats  # The mean of the sites that need it.

    def part(self, which: Ints) -> _Cases:
        return _Cases._make(values[which] for values in self)


def estimated_scores(
    airport: Airport, antennas: Positions, monitor: Monitor, scheduler: str | None
) -> Iterator[tuple[Floats, Floats]]:
    """As exact_scores. The margins are exact."""
    sites, epochs, approaches = len(antennas.lat_deg), len(airport.times_s), len(airport.decision_points)
    if sites * epochs * approaches > MAX_SITE_EPOCHS:
        raise InputError(
            f"{sites:,} legal sites, {epochs:,} epochs and {approaches} approaches are too many for two "
            f"constellations: their product may be {MAX_SITE_EPOCHS:,}",
            mend="Lower siting.positions, or shorten time.duration_s",
        )
    chunks = [part_of(antennas, part) for part in slices(sites, airport.sites_per_chunk)]
    views = dict(run_chunks("Horizons of the sites", _view, airport, chunks, monitor, scheduler))
    usable, margin_m = map(np.concatenate, zip(*(views.pop(index) for index in range(len(chunks))), strict=True))
    cases, needs, outward = _share(airport, antennas, usable, monitor)
    order = np.argsort(cases.first_site, kind="stable")
    parts = [order[part] for part in slices(len(order), _CASES_PER_CHUNK)]
    solved = np.full(len(order), np.nan)
    answers = run_chunks(STAGE, _solve, airport, [cases.part(part) for part in parts], monitor, scheduler)
    for done, (index, answer) in enumerate(answers, 1):
        solved[parts[index]] = answer
        if done == len(parts) or done % (len(parts) // _REPORTS + 1) == 0:
            nearer, farther = np.array([solved[side].mean(axis=0) for side in needs])
            yield np.minimum((nearer + (farther - nearer) * outward).min(axis=0), 1.0), margin_m


def _view(airport: Airport, antennas: Positions) -> tuple[Ints, Floats]:
    """The usable satellites as packed bits, by site, approach and epoch; and each site's margin."""
    monitor, times_s = Monitor(threads=1), airport.times_s
    shape = (
        len(antennas.lat_deg),
        len(airport.decision_points),
        len(times_s),
        len(airport.constellation.tracks.satellites),
    )
    usable, margins_m = np.zeros(shape, bool), []
    for site, antenna in enumerate(antennas.each()):
        problems = airport.problems_at(antenna, monitor)
        for approach, problem in enumerate(problems):
            mark_usable(problem.sky, new_view(problem.sky), times_s, usable[site, approach])
        margins_m.append(airport.margin_m(problems, monitor))
    return np.packbits(usable, axis=-1), np.array(margins_m)


def _share(airport: Airport, antennas: Positions, usable: Ints, monitor: Monitor) -> tuple[_Cases, Ints, Floats]:
    """The cases; the two that each site needs, by side, epoch, approach and site; and how far it is between them."""
    sites, approaches, epochs, _ = usable.shape
    needs, outward = np.empty((2, epochs, approaches, sites), np.int32), np.empty((approaches, sites))
    found, count = [], 0
    for approach, route in enumerate(airport.decision_points):
        aircraft = route.positions.at(0)
        distance_m = np.linalg.norm(sea_level_to_ecef_m(*antennas) - aircraft.ecef_m(), axis=1)
        outward[approach], steps = np.modf(distance_m / _DISTANCE_STEP_M)
        steps = np.concatenate([steps, steps + 1])
        above_m = np.tile(np.abs(aircraft.height_m - antennas.height_m), 2)
        geometries = np.column_stack([steps, above_m / _HEIGHT_BAND_M]).astype(np.uint8)
        for epoch, time_s in enumerate(airport.times_s):
            monitor.check()
            seen = usable[:, approach, epoch]
            keys = np.column_stack([np.tile(seen, (2, 1)), geometries])
            _, first, case = np.unique(keys.view(f"V{keys.shape[1]}").ravel(), return_index=True, return_inverse=True)
            needs[:, epoch, approach] = count + case.reshape(2, sites)
            count += len(first)
            first_site = np.full(len(first), sites)
            np.minimum.at(first_site, case, np.tile(np.arange(sites), 2))
            cases = _Cases(
                first_site, np.full(len(first), approach), np.full(len(first), time_s), seen[first % sites],
                steps[first] * _DISTANCE_STEP_M, np.bincount(case, above_m) / np.bincount(case),
            )  # fmt: skip
            found.append(cases)
    return _Cases._make(map(np.concatenate, zip(*found, strict=True))), needs, outward


def _solve(airport: Airport, cases: _Cases) -> Floats:
    """For each case: the probability that random outages leave its epoch available."""
    tracks, probabilities = airport.constellation.tracks, airport.study.orbits.outage_probabilities
    usable = np.unpackbits(cases.usable.astype(np.uint8), axis=1, count=len(tracks.satellites)).astype(bool)
    in_service, solved = tracks.in_service(cases.time_s), np.empty(len(usable))
    for approach in np.unique(cases.approach):
        route, own = airport.decision_points[approach], np.flatnonzero(cases.approach == approach)
        # A station at the aircraft, under an open sky, hides nothing: the mask alone picks a case's satellites.
        aircraft = route.positions.at(0)
        problem = airport.problems(aircraft, np.full(AZIMUTHS, NO_TERRAIN_DEG))[approach]
        geometry = geometry_of(route.path, route.positions, aircraft)
        geometry = geometry._replace(to_station_m=cases.to_station_m[own], above_station_m=cases.above_station_m[own])
        places = kernel_places(airport.model, geometry)
        for place, case in enumerate(own):
            sky = problem.sky._replace(sin_mask=np.where(usable[case], problem.sky.sin_mask, 2.0))
            one = problem._replace(sky=sky, places=places[place : place + 1])
            in_view = np.bincount(tracks.pieces.system[usable[case]], minlength=in_service.shape[1])
            outages = outage_subsets(
                probabilities, tuple(zip(in_service[case].tolist(), in_view.tolist(), strict=True))
            )
            solved[case] = survive_outages(one, *new_workspace(one), cases.time_s[case : case + 1], *outages)
    return solved
