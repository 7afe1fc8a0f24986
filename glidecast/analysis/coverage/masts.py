"""The field that masts of several heights would give from one place, made exact only where that can matter."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from glidecast.analysis.coverage.exact import QUICK_ERROR_DB, LowPlaces, exact_losses_by_mast_db, is_solvable
from glidecast.analysis.coverage.reach import sender_of
from glidecast.radio.field import field_at
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import Ground
from glidecast.scene.radio_paths import profiles_to
from glidecast.study.flight_path import Positions
from glidecast.study.tables.broadcast import Broadcast

# A quick figure that is this far from a limit is taken to be on the right side of it. The search confirms its choice.
_CERTAIN_DB = 1.5 * QUICK_ERROR_DB
# So many of the weakest targets are solved first, because they are mostly enough to rule a mast out.
_FIRST_SOLVED = 6


class MastFields:
    """The field in dBµV/m at some targets, for antennas that differ only in their height."""

    def __init__(self, ground: Ground, antennas: Sequence[Broadcast], targets: Positions, monitor: Monitor) -> None:
        self._ground, self._antennas, self._monitor = ground, antennas, monitor
        place = antennas[0].place
        profiles, known = profiles_to(ground, place, *targets[:2])
        fields = [field_at(profiles, targets.height_m, sender_of(antenna)) for antenna in antennas]
        self._targets = LowPlaces.of(ground, place, targets)
        # These arrays have a row for each mast and a column for each target.
        self.dbuv_m: Floats = np.array([field.dbuv_m for field in fields])
        self._free_dbuv_m = np.array([field.free_dbuv_m for field in fields])
        self._is_provisional = known & np.array([self._targets.need_exact(mast.above_ground_m) for mast in antennas])
        self._low = np.flatnonzero(self._is_provisional.any(axis=0))

    @cached_property
    def is_gentle(self) -> bool:
        """Return whether the parabolic equation holds on the way to every low target."""
        return is_solvable(self._ground, self._antennas[0].place, self._targets.part(self._low))

    def reaches(self, mast: int, least_dbuv_m: float) -> bool:
        """Return whether the antenna of this index gives at least this field at every target."""
        for count in (_FIRST_SOLVED, None):
            margin_db, is_provisional = self.dbuv_m[mast] - least_dbuv_m, self._is_provisional[mast]
            if (margin_db + _CERTAIN_DB * is_provisional).min() < 0:
                return False
            unsure = np.flatnonzero(is_provisional & (margin_db < _CERTAIN_DB))
            self._solve(unsure[np.argsort(margin_db[unsure], kind="stable")[:count]])
        return bool(self.dbuv_m[mast].min() >= least_dbuv_m)

    def _solve(self, targets: Ints) -> None:
        if not len(targets):
            return
        first, masts_m = self._antennas[0], np.array([antenna.above_ground_m for antenna in self._antennas])
        losses_db = exact_losses_by_mast_db(
            self._ground, first.place, masts_m, first.frequency_mhz, self._targets.part(targets), self._monitor
        )
        is_solved = self._is_provisional[:, targets] & ~np.isnan(losses_db)
        self.dbuv_m[:, targets] = np.where(
            is_solved, self._free_dbuv_m[:, targets] - losses_db, self.dbuv_m[:, targets]
        )
        self._is_provisional[:, targets] = False
