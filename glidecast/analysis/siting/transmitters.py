"""The broadcast antenna of a design: the lowest legal mast that covers every approach, or two where one cannot.

A mast that passes the verdict's checks outright, with enough field and clearance to spare, goes before any other.
Among those, a mast goes first if the ground around it is gentle enough for the exact method.
Masts are sifted at a few targets, and the one that is chosen is confirmed at all of them, as the verdict would do it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import product

import numpy as np

from glidecast.analysis.coverage.exact import QUICK_ERROR_DB
from glidecast.analysis.coverage.masts import MastFields
from glidecast.analysis.coverage.reach import limits_dbuv_m, strongest_along, targets_of
from glidecast.analysis.siting.areas import Plane
from glidecast.analysis.siting.rules import Rules
from glidecast.analysis.siting.scoring import part_of
from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.work import Monitor
from glidecast.scene.graded_ground import graded_ground
from glidecast.scene.ground_checks import height_error_m
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.tables.broadcast import Broadcast

Place = tuple[float, float]

MASTS_M = (3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 15.0, 20.0, 25.0, 30.0)
# Every antenna of a design stays this far under the surfaces.
HEADROOM_M = 0.5
# Within a cable's reach of the station, and then anywhere: the reach, and the grid's step.
_NEAR_M, _FAR_M = (1200.0, 60.0), (6000.0, 200.0)
# The last places that are tried lie on a grid with this step, within this distance of a runway.
_AIRFIELD_STEP_M, _AIRFIELD_REACH_M = 200.0, 700.0
# Places are first tried against one in so many of the targets.
_THINNED = 5
# Where a mast is not confirmed, the other masts on its place are also tried against so many of the worst targets.
_LEARNT = 6
# At most so many pairs are checked, and so many single masts that cannot have the margin.
_PAIRS_CHECKED = _WEAK_MASTS_CHECKED = 20


@dataclass
class _Trial:
    """What is known so far of the masts on one place."""

    antennas: list[Broadcast]  # One for each height of MASTS_M.
    is_legal: Bools
    is_clear: Bools  # Whether each stays under the surfaces by more than the terrain's error.
    fields: list[MastFields]  # At the thinned targets, and then at any that the confirmation of a mast found weak.
    refused: set[tuple[int, bool]] = field(default_factory=set)  # Each mast, and whether it had to have the margin.


class Transmitters:
    def __init__(self, study: Study, rules: Rules, monitor: Monitor) -> None:
        self._rules, self._monitor, self._ground = rules, monitor, graded_ground(rules.airfield)
        self._plane, self._limits = Plane.of(study), limits_dbuv_m(study.requirement)
        self._apart_m = study.requirement.transmitter_distance_m + 0.5
        self._spare_db = study.requirement.field_margin_db
        self._equipment = study.broadcasts[0] if study.broadcasts else Broadcast(lat_deg=0.0, lon_deg=0.0)
        self._targets = [
            targets_of(study, self._ground.path(approach), rules.airfield) for approach in study.approaches
        ]
        # The approaches to both ends of a runway share its targets, which are taken once.
        parts = {
            np.sort(places, axis=None).tobytes(): places
            for targets in self._targets
            for part in (~targets.on_runway, targets.on_runway)
            if (places := np.array(targets.places)[:, part & targets.required]).size
        }
        self._few = Positions(
            *np.hstack([few for part in parts.values() for few in (part[:, ::_THINNED], part[:, -1:])])
        )
        self._trials: dict[Place, _Trial] = {}

    def for_station(self, receivers: Sequence[Place]) -> tuple[Broadcast, ...]:
        """Return one or two broadcast antennas that cover every approach, for reference antennas at these places.

        If nothing covers, return the antenna that comes nearest to it. If there is no legal ground, return none.
        """

        @cache
        def places(group: int) -> list[Place]:
            return self._places(receivers, *(_NEAR_M, _FAR_M)[group]) if group < 2 else self._beside_runways(receivers)

        demands = (True, True), (True, False), (False, False)
        for (must_clear, must_be_gentle), group, mast in product(demands, range(3), range(len(MASTS_M))):
            for place in places(group):
                if (
                    self._is_usable(place, mast)
                    and (not must_be_gentle or self._trial(place).fields[0].is_gentle)
                    and (not must_clear or self._trial(place).is_clear[mast])
                    and self._passes(place, mast, with_margin=True)
                ):
                    return self._antennas([(place, mast)])
        # No mast has the margin, so the one with the strongest field is taken, near the station if possible.
        tried = list(dict.fromkeys([*places(0), *places(1), *places(2)]))
        for some in (places(0), tried):
            for place, mast in self._strongest_first(some):
                if self._passes(place, mast, with_margin=False):
                    return self._antennas([(place, mast)])
        return self._best_pair(tried)

    def _passes(self, place: Place, mast: int, with_margin: bool) -> bool:
        """Return whether this mast covers every approach, by the exact method."""
        trial, least_dbuv_m = self._trial(place), self._limits[0] + self._spare_db * with_margin
        if (mast, with_margin) in trial.refused:
            return False
        if not all(fields.reaches(mast, least_dbuv_m) for fields in reversed(trial.fields)):
            return False
        if (worst := self._worst_targets([trial.antennas[mast]], with_margin)) is None:
            return True
        trial.refused.add((mast, with_margin))
        trial.fields.append(MastFields(self._ground, trial.antennas, worst, self._monitor))
        return False

    def _strongest_first(self, places: Sequence[Place]) -> Iterator[tuple[Place, int]]:
        """Yield the places and masts that seem to cover. A trial can change the figures, so they are read anew."""
        left = [(place, mast) for mast in range(len(MASTS_M)) for place in places if self._is_usable(place, mast)]
        for _ in range(_WEAK_MASTS_CHECKED):
            weakest = [min(fields.dbuv_m[mast].min() for fields in self._trial(place).fields) for place, mast in left]
            if not left or max(weakest) < self._limits[0] - QUICK_ERROR_DB:
                return
            yield left.pop(int(np.argmax(weakest)))

    def _best_pair(self, places: Sequence[Place]) -> tuple[Broadcast, ...]:
        """Return two antennas that cover together, or else the single one that misses the fewest targets."""
        options = [
            (place, mast) for mast in range(len(MASTS_M)) for place in places if self._trial(place).is_legal[mast]
        ]
        if not options:
            return ()
        fields: Floats = np.array([self._trial(place).fields[0].dbuv_m[mast] for place, mast in options])
        for with_margin in (True, False):
            least_dbuv_m = self._limits[0] + self._spare_db * with_margin
            missed = ((fields < least_dbuv_m) | (fields > self._limits[1])).astype(np.float32)
            # Options go by height, so the rows of this lower triangle go by the taller mast of the two.
            for second, first in np.argwhere(np.tril(missed @ missed.T == 0, -1))[:_PAIRS_CHECKED]:
                antennas = self._antennas([options[first], options[second]])
                if self._worst_targets(antennas, with_margin) is None:
                    return antennas
        return self._antennas([options[int(missed.sum(axis=1).argmin())]])

    def _is_usable(self, place: Place, mast: int) -> bool:
        """Return whether the mast breaks no rule, and its field is nowhere known to be too strong."""
        trial = self._trial(place)
        return bool(trial.is_legal[mast] and trial.fields[0].dbuv_m[mast].max() <= self._limits[1])

    def _places(self, receivers: Sequence[Place], reach_m: float, step_m: float) -> list[Place]:
        """Return places on legal ground, the nearest first. They are more thinly spread farther out."""
        receivers_m = np.column_stack(self._plane.metres(*np.transpose(receivers)))
        offsets_m = np.arange(-reach_m, reach_m + 1, step_m)
        grid_m = np.stack(np.meshgrid(offsets_m, offsets_m), axis=-1).reshape(-1, 2)
        grid_m = grid_m[np.argsort(np.hypot(*grid_m.T), kind="stable")]
        away_m, grid_m = np.hypot(*grid_m.T), grid_m + receivers_m.mean(axis=0)
        lat_deg, lon_deg = np.round(self._plane.degrees(*grid_m.T), 7)
        free = away_m <= reach_m
        free[free] = self._is_free(receivers, lat_deg[free], lon_deg[free])
        places = []
        while free.any():
            at = int(free.argmax())
            places.append((float(lat_deg[at]), float(lon_deg[at])))
            free &= np.hypot(*(grid_m - grid_m[at]).T) > max(1.5 * step_m, 0.35 * away_m[at])
        return places

    def _beside_runways(self, receivers: Sequence[Place]) -> list[Place]:
        """Return places on legal ground all along the runways, the nearest to the station first."""
        airfield = self._rules.airfield
        ends = [end[:2] for runway in airfield.own_runways for end in runway.pavement.ends] or list(receivers)
        east_m, north_m = (
            np.arange(ends_m.min() - _AIRFIELD_REACH_M, ends_m.max() + _AIRFIELD_REACH_M, _AIRFIELD_STEP_M)
            for ends_m in self._plane.metres(*np.transpose(ends))
        )
        grid_m = np.stack(np.meshgrid(east_m, north_m), axis=-1).reshape(-1, 2)
        station_m = np.mean(self._plane.metres(*np.transpose(receivers)), axis=1)
        grid_m = grid_m[np.argsort(np.hypot(*(grid_m - station_m).T), kind="stable")]
        lat_deg, lon_deg = np.round(self._plane.degrees(*grid_m.T), 7)
        free = (airfield.distance_m(lat_deg, lon_deg) <= _AIRFIELD_REACH_M) & self._is_free(receivers, lat_deg, lon_deg)
        return list(zip(lat_deg[free].tolist(), lon_deg[free].tolist(), strict=True))

    def _is_free(self, receivers: Sequence[Place], lat_deg: Floats, lon_deg: Floats) -> Bools:
        """Return where the lowest mast would be legal, and far enough from the reference antennas."""
        receivers_m = np.column_stack(self._plane.metres(*np.transpose(receivers)))
        places_m = np.column_stack(self._plane.metres(lat_deg, lon_deg))
        tops = Positions(lat_deg, lon_deg, self._rules.ground_m(lat_deg, lon_deg) + MASTS_M[0] + HEADROOM_M)
        free: Bools = (np.linalg.norm(places_m[:, None] - receivers_m, axis=2) > self._apart_m).all(axis=1)
        free &= ~self._rules.under_finals(lat_deg, lon_deg)
        free[free] = self._rules.broken_by_masts(part_of(tops, free)) == 0
        return free

    def _trial(self, place: Place) -> _Trial:
        if place not in self._trials:
            self._monitor.check()
            antennas = [self._antennas([(place, mast)])[0] for mast in range(len(MASTS_M))]
            tops = self._rules.tops_of(antennas)
            is_legal, is_clear = (
                self._rules.broken_by_masts(tops._replace(height_m=tops.height_m + HEADROOM_M + error_m)) == 0
                for error_m in (0.0, height_error_m(self._ground, tops.at(0)))
            )
            fields = MastFields(self._ground, antennas, self._few, self._monitor)
            self._trials[place] = _Trial(antennas, is_legal, is_clear, [fields])
        return self._trials[place]

    def _antennas(self, options: Sequence[tuple[Place, int]]) -> tuple[Broadcast, ...]:
        return tuple(
            self._equipment.model_copy(
                update={
                    "name": f"VDB {number}" if options[1:] else "VDB",
                    "lat_deg": place[0], "lon_deg": place[1], "above_ground_m": MASTS_M[mast],
                }
            )
            for number, (place, mast) in enumerate(options, 1)
        )  # fmt: skip

    def _worst_targets(self, antennas: Sequence[Broadcast], with_margin: bool) -> Positions | None:
        """Return the worst targets of the first approach that these antennas do not cover, if there is one."""
        for targets in self._targets:
            found = strongest_along(self._ground, antennas, targets, self._monitor, targets.required)
            weak_db = self._limits[0] - found.field.dbuv_m
            if with_margin:
                weak_db = found.shortfall_db(self._limits[0], self._spare_db)
            excess_db = np.where(targets.required, np.maximum(weak_db, found.field.dbuv_m - self._limits[1]), -np.inf)
            if excess_db.max() > 0:
                return Positions(*np.array(targets.places)[:, np.argsort(-excess_db)[:_LEARNT]])
        return None
