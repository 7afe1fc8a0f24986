"""Which of the scored positions are judged in full: the distinct best, each moved to the best ground near it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle, product
from typing import NamedTuple

import numpy as np

from glidecast.analysis.siting.areas import Plane
from glidecast.analysis.siting.rules import Rules
from glidecast.analysis.siting.scoring import Scorer, part_of
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.work import Monitor, Part
from glidecast.study.flight_path import Positions

# Rough scores within this share of the unavailability of the best may prove tied with it.
_ROUGH_TIE = 0.02
# A move must save this share of the unavailability, or it would only follow the score's noise.
_WORTH_MOVING = 0.003
_FINEST_STEP_M = 2.0
_REFINED = 6
_NEIGHBOURS = np.array([step for step in product((-1.0, 0.0, 1.0), repeat=2) if any(step)])


class Scored(NamedTuple):
    antennas: Positions
    availability: Floats

    def part(self, which: Ints | Bools) -> Scored:
        return Scored(part_of(self.antennas, which), self.availability[which])


def best_first(scored: Scored, rules: Rules) -> tuple[Ints, Ints]:
    """Return two orders of the positions, as indices.

    The first is by score. In the second, those that may be tied for the best come first, by the ease of building there.
    """
    by_score, lost = np.argsort(-scored.availability, kind="stable"), 1 - scored.availability
    behind = np.where(lost <= lost.min(initial=1) * (1 + _ROUGH_TIE) + 1e-5, 0.0, lost)
    distance_m = rules.airfield.distance_m(*scored.antennas[:2])
    return by_score, np.lexsort((lost, (distance_m / 100).round(), rules.needs_study(scored.antennas), behind))


def distinct(plane: Plane, antennas: Positions, orders: Sequence[Ints], apart_m: float, count: int) -> Ints:
    """Return the indices of up to `count` positions that are `apart_m` metres apart, taken from each order in turn."""
    x_m, y_m = plane.metres(*antennas[:2])
    free = np.ones(len(x_m), bool)
    chosen: list[int] = []
    for order in cycle(orders):
        if len(chosen) == count or not free.any():
            break
        chosen.append(best := order[free[order].argmax()])
        free &= np.hypot(x_m - x_m[best], y_m - y_m[best]) >= max(apart_m, 1e-3)
    return np.array(chosen, int)


def refined(
    scorer: Scorer, rules: Rules, seeds: Scored, spacing_m: float, apart_m: float, mast_m: float, monitor: Monitor
) -> Scored:
    """Return the seeds, with the first few moved to better legal ground nearby. They all stay `apart_m` metres apart.

    The step is halved again and again, down to the size of the terrain's cells.
    """
    surface, plane = scorer.flights.scene.ground.surface, Plane.of(scorer.flights.scene.study)
    if surface is None or not len(seeds.availability):
        return seeds
    cell_m = max(surface.cell_at_m(*seeds.antennas.at(0)[:2]), _FINEST_STEP_M)
    places, scores, step_m = np.array(seeds.antennas), seeds.availability.copy(), spacing_m
    while step_m > cell_m:
        step_m = max(step_m / 2, cell_m)
        around_m = np.column_stack(plane.metres(*places[:2]))[:_REFINED, None] + step_m * _NEIGHBOURS
        lat_deg, lon_deg = np.round(plane.degrees(*around_m.reshape(-1, 2).T), 7)
        tried = Positions(lat_deg, lon_deg, rules.ground_m(lat_deg, lon_deg) + mast_m)
        legal, found = np.flatnonzero(rules.broken(tried) == 0), np.zeros(len(lat_deg))
        found[legal] = scorer.availability(part_of(tried, legal), Part(monitor, "Refining the best sites", 0, 0))
        for seed, own in enumerate(found.reshape(len(around_m), -1)):
            others_m = np.delete(np.column_stack(plane.metres(*places[:2])), seed, axis=0)
            clear = (np.linalg.norm(around_m[seed][:, None] - others_m, axis=2) >= apart_m + 0.1).all(axis=1)
            best = int((own * clear).argmax())
            if clear[best] and own[best] - scores[seed] > _WORTH_MOVING * (1 - scores[seed]):
                places[:, seed], scores[seed] = tried.at(seed * len(own) + best), own[best]
    return Scored(Positions(*places), scores)
