"""Estimates of the verdict's availability for thousands of sites.

Each site has its own horizon, and so its own hidden satellites at each sample time. Its distances are interpolated.
Flights are solved for a few places of the station, the anchors. With no threat, the loss of an approach depends on the
station's distances from the whole path, so a site takes the nearest anchor. Under a threat the screening matters more.
The farthest decision point decides it, together with the farthest of those on other courses. So the anchors are then
the nodes of a coarse grid of those two distances, and a site's loss is interpolated between four of them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from glidecast.analysis.siting.sampled_flights import Batch, SampledFlights, sample_flights, solve_batch
from glidecast.gbas.long_term import Conditions
from glidecast.geo.frames import Position, sea_level_to_ecef_m
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.chunks import run_chunks
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.work import Monitor, Part, shares_of, slices
from glidecast.scene.constellation import outage_model
from glidecast.scene.gbas import Scene, load_service, screening_of
from glidecast.scene.ground import Ground
from glidecast.scene.route import judged_route
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.tables.station import Station

STAGE = "Scoring sites"
# The first step between anchors, in the farthest distance and in how much nearer the other courses are. Each step is
# longer than the last, since the ground that can win lies where both are small.
_FARTHEST_STEP_M, _NEARER_STEP_M, _STEP_GROWTH = 250.0, 500.0, 1.35
# An approach's own distance is interpolated in steps of at most the first. Under a threat, where flights cost more,
# it counts as constant if it varies by less than the second.
_OFFSET_STEP_M, _SAME_OFFSET_M = 3000.0, 500.0
# With no threat, every likely site is within this distance of an anchor, as long as there are not too many.
_ANCHOR_REACH_M, _MOST_ANCHORS = 400.0, 40
# Sites whose farthest approaches have courses within this of each other share their anchors.
_PARALLEL_DEG = 10.0
_SITES_PER_BLOCK, _SITES_PER_CHUNK, _PAIRS_PER_CHUNK = 200, 25, 400
# Losses are interpolated in their logarithm, with this added so that none is zero.
_LEAST_LOSS = 1e-6
_TIME_BITS = 14


def load_sampled_flights(study: Study, ground: Ground, monitor: Monitor) -> tuple[SampledFlights, list[Doubt]]:
    """Return all that a score needs but the site, and the warnings that hold for every site."""
    routes = tuple(judged_route(study, ground, approach, monitor) for approach in study.approaches)
    orbits_s = study.time.duration_s + max(route.period_s for route in routes)
    model, constellation, warnings = load_service(study, monitor, orbits_s)
    tracks = replace(constellation.tracks, pieces=constellation.tracks.pieces.without_dated_outages())
    conditions = Conditions(tracks, study.time.duration_s, outage_model(study.orbits).probabilities)
    scene = Scene(
        study, model, replace(constellation, sources=()), ground, routes[0].path.threshold, np.zeros((1, 1)), ()
    )
    return sample_flights(scene, routes, conditions), [
        warning for route in routes for warning in route.warnings
    ] + warnings


def part_of(antennas: Positions, part: slice | Ints | Bools) -> Positions:
    return Positions(*(values[part] for values in antennas))


@dataclass(eq=False)
class _Anchor:
    station: Position  # A site with about these distances. It gives the height.
    distances_m: Floats  # This and the next are as in a Batch.
    offsets_m: tuple[Floats, ...]
    keys: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # Of the pairs that are solved, ascending.
    solved: Floats = field(default_factory=lambda: np.zeros((0, 0, 2)))  # As solve_batch gives it, for those pairs.


class _AnchorGrid:
    """The anchors of the sites whose farthest approach has one course. With no threat it is a single anchor."""

    def __init__(self, sites: Positions, distances_m: Floats, on_other_courses: Bools, is_screened: bool) -> None:
        """Lay anchors over the sites. `distances_m` is by site and approach, and `on_other_courses` is by approach."""
        self._on_other_courses, self._is_screened = on_other_courses, is_screened
        farthest_m, nearer_m = self._coordinates_m(distances_m)
        # A straight line for each approach: how much nearer than the farthest it is, by how much nearer the others are.
        terms = np.column_stack([nearer_m, np.ones(len(nearer_m))])
        self._slopes, self._intercepts_m = np.linalg.lstsq(terms, farthest_m[:, None] - distances_m)[0]
        self._farthest_m, self._nearer_m = (
            _growing_steps_m(farthest_m, _FARTHEST_STEP_M),
            _growing_steps_m(nearer_m, _NEARER_STEP_M),
        )
        same_m = _SAME_OFFSET_M if is_screened else 1.0
        offsets_m = tuple(
            _steps_m(own_m, _OFFSET_STEP_M) if np.ptp(own_m) > same_m else np.median(own_m, keepdims=True)
            for own_m in self.offsets_m(distances_m).T
        )
        self._anchors = [
            _Anchor(
                sites.at(int(np.hypot(farthest_m - far_m, nearer_m - near_m).argmin())),
                far_m - near_m * self._slopes - self._intercepts_m,
                offsets_m,
            )
            for far_m, near_m in product(self._farthest_m, self._nearer_m)
        ]

    def offsets_m(self, distances_m: Floats) -> Floats:
        """Return what the anchors leave unexplained of these distances."""
        farthest_m, nearer_m = self._coordinates_m(distances_m)
        return np.asarray(distances_m - (farthest_m[:, None] - nearer_m[:, None] * self._slopes - self._intercepts_m))

    def weights(self, distances_m: Floats) -> dict[_Anchor, Floats]:
        """Return each anchor's share in the score of each of these sites."""
        along_each_axis = (
            [np.interp(values_m, steps_m, peak) for peak in np.eye(len(steps_m))]
            for values_m, steps_m in zip(
                self._coordinates_m(distances_m), (self._farthest_m, self._nearer_m), strict=True
            )
        )
        return dict(zip(self._anchors, (far * near for far, near in product(*along_each_axis)), strict=True))

    def _coordinates_m(self, distances_m: Floats) -> tuple[Floats, Floats]:
        farthest_m = distances_m.max(axis=1) * self._is_screened
        others_m = distances_m[:, self._on_other_courses].max(axis=1) if self._on_other_courses.any() else farthest_m
        return farthest_m, np.maximum(farthest_m - others_m, 0.0)


class Scorer:
    """Scores sites, and keeps what it has solved for the next ones."""

    def __init__(self, flights: SampledFlights, likely: Positions, scheduler: str | None = None) -> None:
        """Lay anchors over the `likely` sites. A site outside them gets the figures of the nearest anchors."""
        self.flights, self._scheduler = flights, scheduler
        self._is_screened = screening_of(flights.scene.study) is not None
        courses_deg = np.array([route.path.approach.course_deg for route in flights.routes])
        self._is_parallel = np.abs((courses_deg[:, None] - courses_deg + 180) % 360 - 180) < _PARALLEL_DEG
        distances_m = self._distances_m(likely)
        centres = _spread_out(sea_level_to_ecef_m(*likely))
        self._centres_m = sea_level_to_ecef_m(*likely)[centres]
        groups = self._group_of(likely, distances_m)
        self._grids: dict[int, _AnchorGrid] = {}
        for group in np.unique(groups).tolist():
            members = np.flatnonzero(groups == group)
            if not self._is_screened:  # The first site of a grid is then its anchor.
                members = np.append(centres[group], members)
            on_other_courses = ~self._is_parallel[group * self._is_screened]
            self._grids[group] = _AnchorGrid(
                part_of(likely, members), distances_m[members], on_other_courses, self._is_screened
            )

    def scores_in_steps(self, antennas: Positions, monitor: Monitor) -> Iterator[tuple[Floats, Floats]]:
        """Yield the availability and the least VAL − VPL in metres, each time that more are known; NaN for the rest.

        The sites that are nearest to all the approaches come first, since they are likeliest to win.
        """
        scores, order = np.full((2, len(antennas.lat_deg)), np.nan), np.argsort(self._distances_m(antennas).max(axis=1))
        for block, part in shares_of(monitor, STAGE, slices(len(order), _SITES_PER_BLOCK)):
            scores[:, order[block]] = self._score_block(part_of(antennas, order[block]), part)
            yield scores[0], scores[1]

    def availability(self, antennas: Positions, monitor: Monitor) -> Floats:
        *_, (availability, _) = (np.zeros(0), np.zeros(0)), *self.scores_in_steps(antennas, monitor)
        return availability

    def _distances_m(self, antennas: Positions) -> Floats:
        """Return the distance from each site to each approach's decision point."""
        points_m = np.array([route.positions.at(-1).ecef_m() for route in self.flights.routes])
        return np.asarray(np.linalg.norm(sea_level_to_ecef_m(*antennas)[:, None] - points_m, axis=2))

    def _group_of(self, antennas: Positions, distances_m: Floats) -> Ints:
        """Return each site's first approach parallel to its farthest one; or, with no threat, its nearest anchor."""
        if self._is_screened or not len(distances_m):
            return np.asarray(self._is_parallel.argmax(axis=1)[distances_m.argmax(axis=1)])
        apart_m = np.linalg.norm(sea_level_to_ecef_m(*antennas)[:, None] - self._centres_m, axis=2)
        return np.asarray(apart_m.argmin(axis=1))

    def _score_block(self, antennas: Positions, monitor: Monitor) -> Floats:
        chunks = [part_of(antennas, part) for part in slices(len(antennas.lat_deg), _SITES_PER_CHUNK)]
        found = dict(run_chunks(STAGE, _pair_keys, self.flights, chunks, Part(monitor, "", 0, 0.2), self._scheduler))
        keys, distances_m = np.vstack([found[index] for index in range(len(chunks))]), self._distances_m(antennas)
        groups, offsets_m = self._group_of(antennas, distances_m), np.empty_like(distances_m)
        weights: dict[_Anchor, Floats] = {}
        groups[~np.isin(groups, list(self._grids))] = next(iter(self._grids))
        for group, grid in self._grids.items():
            weights |= {anchor: weight * (groups == group) for anchor, weight in grid.weights(distances_m).items()}
            offsets_m[groups == group] = grid.offsets_m(distances_m[groups == group])
        self._solve({anchor: keys[weight > 0] for anchor, weight in weights.items()}, Part(monitor, "", 0.2, 1))
        log_loss, margin_m = np.zeros((2, *distances_m.shape))
        for anchor, weight in weights.items():
            if len(sites := np.flatnonzero(weight)):
                solved = anchor.solved[np.searchsorted(anchor.keys, keys[sites])]
                figures = np.log(solved[..., 0].mean(axis=1) + _LEAST_LOSS), np.fmin.reduce(solved[..., 1], axis=1)
                for total, by_step in zip((log_loss, margin_m), figures, strict=True):
                    total[sites] += weight[sites, None] * _at_own_offsets(by_step, anchor.offsets_m, offsets_m[sites])
        availability = np.clip(1 + _LEAST_LOSS - np.exp(log_loss.max(axis=1)), 0, 1)
        return np.array([availability, np.fmin.reduce(margin_m, axis=1)])

    def _solve(self, wanted: dict[_Anchor, Ints], monitor: Monitor) -> None:
        """Solve those of these pairs that are new to each anchor."""
        jobs = []
        for anchor, keys in wanted.items():
            new = np.setdiff1d(keys, anchor.keys)
            jobs += [(anchor, new[part]) for part in slices(len(new), _PAIRS_PER_CHUNK)]
        batches = [
            Batch(
                anchor.station, anchor.distances_m, anchor.offsets_m, keys & (1 << _TIME_BITS) - 1, keys >> _TIME_BITS
            )
            for anchor, keys in jobs
        ]
        answers = dict(run_chunks(STAGE, solve_batch, self.flights, batches, monitor, self._scheduler)) if jobs else {}
        for anchor in wanted:
            if own := [index for index, job in enumerate(jobs) if job[0] is anchor]:
                keys = np.concatenate([anchor.keys, *(jobs[index][1] for index in own)])
                solved = np.concatenate([*[anchor.solved][: len(anchor.keys)], *(answers[index] for index in own)])
                order = np.argsort(keys)
                anchor.keys, anchor.solved = keys[order], solved[order].astype(np.float32)


def _spread_out(places_m: Floats) -> list[int]:
    """Return the indices of a few places that have all others in reach. Each is the farthest from those before it."""
    if not len(places_m):
        return []
    chosen = [int(np.linalg.norm(places_m - places_m.mean(axis=0), axis=1).argmin())]
    apart_m = np.linalg.norm(places_m - places_m[chosen[0]], axis=1)
    while apart_m.max() > _ANCHOR_REACH_M and len(chosen) < _MOST_ANCHORS:
        chosen.append(int(apart_m.argmax()))
        apart_m = np.minimum(apart_m, np.linalg.norm(places_m - places_m[chosen[-1]], axis=1))
    return chosen


def _steps_m(distances_m: Floats, most_apart_m: float) -> Floats:
    """Return even steps that span these distances."""
    return np.linspace(distances_m.min(), distances_m.max(), math.ceil(np.ptp(distances_m) / most_apart_m) + 1)


def _growing_steps_m(distances_m: Floats, first_m: float) -> Floats:
    """Return ever longer steps that span these distances."""
    count = math.ceil(math.log1p(np.ptp(distances_m) / first_m * (_STEP_GROWTH - 1)) / math.log(_STEP_GROWTH))
    shares = (_STEP_GROWTH ** np.arange(count + 1) - 1) / (_STEP_GROWTH ** max(count, 1) - 1)
    return np.asarray(distances_m.min() + shares * np.ptp(distances_m))


def _at_own_offsets(by_step: Floats, steps_m: tuple[Floats, ...], offsets_m: Floats) -> Floats:
    """Return figures by site and approach. The columns of `by_step` are the steps of one approach after the other."""
    columns, figures = iter(by_step.T), np.zeros_like(offsets_m)
    for approach, own_m in enumerate(steps_m):
        for peak in np.eye(len(own_m)):
            figures[:, approach] += np.interp(offsets_m[:, approach], own_m, peak) * next(columns)
    return figures


def _pair_keys(flights: SampledFlights, antennas: Positions) -> Ints:
    """Return, by site and sample time, the hidden set and the time in one number.

    A site is scored under its own horizon. The present station's survey says nothing about it.
    """
    monitor, scene = Monitor(threads=1), flights.scene
    horizons_deg = (
        scene.ground.station_horizon_deg(Station(), antenna, monitor, scene.study.terrain.mask_deg - 1)
        for antenna in antennas.each()
    )
    hidden = np.array([flights.hidden_sets(horizon_deg) for horizon_deg in horizons_deg])
    return np.asarray(hidden << _TIME_BITS | np.arange(len(flights.times_s)))
