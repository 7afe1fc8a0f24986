"""The broadcast antenna of a design: the lowest legal mast that covers every approach, or two where one cannot.

A mast that passes the verdict's checks outright, with enough field and clearance to spare, goes before any other.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from glidecast.analysis.coverage.reach import limits_dbuv_m, sender_of, strongest_at, targets_of
from glidecast.analysis.siting.areas import Plane
from glidecast.analysis.siting.rules import Rules
from glidecast.analysis.siting.scoring import part_of
from glidecast.radio.field import field_at
from glidecast.runtime.arrays import Floats
from glidecast.runtime.work import Monitor
from glidecast.scene.ground_checks import height_error_m
from glidecast.scene.radio_paths import profiles_to
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.tables.broadcast import Broadcast

Place = tuple[float, float]

MASTS_M = (3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 15.0, 20.0, 25.0, 30.0)
# Every antenna of a design stays this far under the surfaces.
HEADROOM_M = 0.5
# Within a cable's reach of the station, and then anywhere: the reach, and the grid's step.
_NEAR_M, _FAR_M = (1200.0, 60.0), (6000.0, 200.0)
# Places are first tried against one in so many of the targets.
_THINNED = 5
_PAIRS_CHECKED = 20


class Transmitters:
    def __init__(self, study: Study, rules: Rules, monitor: Monitor) -> None:
        self._rules, self._monitor, self._ground = rules, monitor, rules.airfield.ground
        self._plane, self._limits = Plane.of(study), limits_dbuv_m(study.requirement)
        self._apart_m = study.requirement.transmitter_distance_m + 0.5
        self._spare_db = study.requirement.field_margin_db
        self._equipment = study.broadcasts[0] if study.broadcasts else Broadcast(lat_deg=0.0, lon_deg=0.0)
        each = [targets_of(study, self._ground.path(approach), rules.airfield) for approach in study.approaches]
        required = [np.array(targets.places)[:, targets.required] for targets in each]
        self._targets = Positions(*np.hstack(required))
        self._few = Positions(
            *np.hstack([part for places in required for part in (places[:, ::_THINNED], places[:, -1:])])
        )
        self._margins_db: dict[Place, Floats] = {}

    def for_station(self, receivers: Sequence[Place]) -> tuple[Broadcast, ...]:
        """Return one or two broadcast antennas that cover every approach, for reference antennas at these places.

        If nothing covers, return the antenna that comes nearest to it. If there is no legal ground, return none.
        """
        tried: list[Place] = []
        for reach_m, step_m in (_NEAR_M, _FAR_M):
            places = [place for place in self._places(receivers, reach_m, step_m) if place not in tried]
            tried += places
            for outright, mast in product((True, False), range(len(MASTS_M))):
                for place in self._best_first(places, mast, outright):
                    antennas = self._antennas([(place, mast)])
                    if self._covers(antennas, self._spare_db * outright):
                        return antennas
        options = [(place, mast) for mast in range(len(MASTS_M)) for place in tried]
        options = [(place, mast) for place, mast in options if np.isfinite(self._margins(place)[mast]).any()]
        if not options:
            return ()
        missed = np.array([self._margins(place)[mast] < 0 for place, mast in options], np.float32)
        # Options go by height, so the rows of this lower triangle go by the taller mast of the two.
        for second, first in np.argwhere(np.tril(missed @ missed.T == 0, -1))[:_PAIRS_CHECKED]:
            if self._covers(antennas := self._antennas([options[first], options[second]])):
                return antennas
        return self._antennas([options[int(missed.sum(axis=1).argmin())]])

    def _best_first(self, places: Sequence[Place], mast: int, outright: bool) -> Iterator[Place]:
        """Yield those that seem to cover. If they must pass outright, the nearest comes first; else the strongest."""
        margins_db = ((float(self._margins(place)[mast].min()), place) for place in places)
        if outright:
            yield from (
                place for margin_db, place in margins_db if margin_db >= self._spare_db and self._clears(place, mast)
            )
        else:
            yield from (place for margin_db, place in sorted(margins_db, reverse=True) if margin_db >= 0)

    def _clears(self, place: Place, mast: int) -> bool:
        """Return whether the mast stays under the surfaces by more than the terrain's error."""
        tops = self._rules.tops_of(self._antennas([(place, mast)]))
        headroom_m = HEADROOM_M + height_error_m(self._ground, tops.at(0))
        return not self._rules.broken_by_masts(tops._replace(height_m=tops.height_m + headroom_m))[0]

    def _places(self, receivers: Sequence[Place], reach_m: float, step_m: float) -> list[Place]:
        """Return places on legal ground, the nearest first. They are more thinly spread farther out."""
        receivers_m = np.column_stack(self._plane.metres(*np.transpose(receivers)))
        offsets_m = np.arange(-reach_m, reach_m + 1, step_m)
        grid_m = np.stack(np.meshgrid(offsets_m, offsets_m), axis=-1).reshape(-1, 2)
        grid_m = grid_m[np.argsort(np.hypot(*grid_m.T), kind="stable")]
        away_m, grid_m = np.hypot(*grid_m.T), grid_m + receivers_m.mean(axis=0)
        lat_deg, lon_deg = np.round(self._plane.degrees(*grid_m.T), 7)
        tops = Positions(lat_deg, lon_deg, self._rules.ground_m(lat_deg, lon_deg) + MASTS_M[0] + HEADROOM_M)
        free = (away_m <= reach_m) & (np.linalg.norm(grid_m[:, None] - receivers_m, axis=2) > self._apart_m).all(axis=1)
        free &= ~self._rules.under_finals(lat_deg, lon_deg)
        free[free] = self._rules.broken_by_masts(part_of(tops, free)) == 0
        places = []
        while free.any():
            at = int(free.argmax())
            places.append((float(lat_deg[at]), float(lon_deg[at])))
            free &= np.hypot(*(grid_m - grid_m[at]).T) > max(1.5 * step_m, 0.35 * away_m[at])
        return places

    def _margins(self, place: Place) -> Floats:
        """Return the field's margin in dB over the weakest allowed, by mast and thinned target.

        It is minus infinity where the mast breaks a rule, or where the field is too strong.
        """
        if place not in self._margins_db:
            self._monitor.check()
            profiles = profiles_to(self._ground, place, *self._few[:2])[0]
            antennas = [self._antennas([(place, mast)])[0] for mast in range(len(MASTS_M))]
            tops = self._rules.tops_of(antennas)
            legal = self._rules.broken_by_masts(tops._replace(height_m=tops.height_m + HEADROOM_M)) == 0
            field = np.array(
                [field_at(profiles, self._few.height_m, sender_of(antenna)).dbuv_m for antenna in antennas]
            )
            usable = legal[:, None] & (field <= self._limits[1])
            self._margins_db[place] = np.where(usable, field - self._limits[0], -np.inf)
        return self._margins_db[place]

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

    def _covers(self, antennas: Sequence[Broadcast], spare_db: float = 0.0) -> bool:
        field = strongest_at(self._ground, antennas, self._targets, self._monitor).field.dbuv_m
        return bool(self._limits[0] + spare_db <= field.min() and field.max() <= self._limits[1])
