"""Where the parabolic equation gives the field, and its results for places on a study's ground."""

from __future__ import annotations

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from glidecast.geo.frames import bearing_and_distance
from glidecast.radio.field import LOWEST_M, PROFILE_STEP_M, Profiles
from glidecast.radio.parabolic import MAX_RAY_DEG, MAX_SLOPE_DEG, STEP_M, Radials, Receivers, parabolic_loss_db
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.caching import Cache, digest_of
from glidecast.runtime.work import Monitor, slices
from glidecast.scene.ground import Ground
from glidecast.scene.radio_paths import Place, level_m, profiles_along
from glidecast.study.flight_path import Positions
from glidecast.study.tables.broadcast import Broadcast

# The parabolic equation is used within this range of the antenna, and under this height above the ground.
EXACT_WITHIN_M, EXACT_UNDER_M = 8000.0, 100.0
# Low over the ground, the quick method can be wrong by this much.
QUICK_ERROR_DB = 10.0
# Nearer than this, the parabolic equation has too few steps.
_NEAREST_M = 50.0
# A place takes the nearest of these radials, which passes within 3.5 m of it.
_RADIALS = 7200
_RADIALS_PER_CHUNK = 64

# Each entry is a few hundred numbers. It is keyed by the profiles themselves, so that no edit which leaves them as
# they are, such as of the power or of an obstacle elsewhere, makes it out of date.
_LOSSES: Cache[Floats] = Cache(2000)


class Method(IntEnum):
    """How the field at a place was found."""

    QUICK = 0  # The place is high, far, or nearly above the antenna, and the quick method is the right one.
    PARABOLIC = 1
    QUICK_ON_STEEP_GROUND = 2  # The place is low, but the ground on the way is too steep for the parabolic equation.
    PROVISIONAL = 3  # The place is low, and has only the quick figure so far.

    @property
    def key(self) -> str:
        """Return its name in JSON and CSV."""
        return "parabolic_equation" if self is Method.PARABOLIC else self.name.lower()

    @property
    def phrase(self) -> str:
        """Return its name in a sentence, after "by the"."""
        return "parabolic equation" if self is Method.PARABOLIC else "quick method"


class LowPlaces(NamedTuple):
    """Places as they lie from one mast."""

    bearing_deg: Floats
    range_m: Floats
    above_ground_m: Floats

    @classmethod
    def of(cls, ground: Ground, mast: Place, places: Positions) -> LowPlaces:
        bearing_deg, range_m = bearing_and_distance(*mast, places.lat_deg, places.lon_deg)
        above_ground_m = places.height_m - level_m(ground, places.lat_deg, places.lon_deg)
        return cls(bearing_deg, range_m, np.maximum(above_ground_m, LOWEST_M))

    def need_exact(self, mast_m: float) -> Bools:
        """Return which of them call for the parabolic equation, whatever the ground on the way is like."""
        is_shallow = mast_m + self.above_ground_m <= self.range_m * math.tan(math.radians(MAX_RAY_DEG))
        is_near = (self.range_m >= _NEAREST_M) & (self.range_m <= EXACT_WITHIN_M)
        return np.asarray(is_near & is_shallow & (self.above_ground_m < EXACT_UNDER_M))

    def part(self, chosen: Ints) -> LowPlaces:
        return LowPlaces(*(values[chosen] for values in self))


def exact_losses_db(ground: Ground, antenna: Broadcast, places: LowPlaces, monitor: Monitor) -> Floats:
    """Return the loss against free space at each place, or NaN where the ground on the way is steep or unknown."""
    radial = _radial(places)
    order, used = np.lexsort((places.above_ground_m, places.range_m, radial)), np.unique(radial)
    firsts = np.searchsorted(radial[order], used[::_RADIALS_PER_CHUNK])
    losses_db = np.full(len(radial), np.nan)

    def solve(chunk: Ints) -> None:
        profiles, usable = _profiles(ground, antenna.place, places.part(chunk))
        masts_m = np.full(len(profiles.ground_m), antenna.above_ground_m)
        radials = Radials(profiles.ground_m, profiles.tops_m - profiles.ground_m, masts_m)
        chunk = chunk[usable]
        receivers = Receivers(profiles.profile[usable], places.range_m[chunk], places.above_ground_m[chunk])
        losses_db[chunk] = _remembered_losses_db(radials, receivers, antenna.frequency_mhz, monitor)

    monitor.map("Field low over the ground", solve, np.split(order, firsts[1:]))
    return losses_db


def exact_losses_by_mast_db(
    ground: Ground, mast: Place, masts_m: Floats, frequency_mhz: float, places: LowPlaces, monitor: Monitor
) -> Floats:
    """Return the same losses for several heights of one mast, with a row for each height.

    The loss is the same in both directions, so one march from each place back to the mast serves every height. The
    places are moved to the nearest point of their profiles, which changes the loss by a few tenths of a decibel.
    """
    losses_db = np.full((len(masts_m), len(places.range_m)), np.nan)

    def solve(part: slice) -> None:
        chunk = np.arange(part.start, part.stop)
        profiles, usable = _profiles(ground, mast, places.part(chunk))
        chunk, rows, ends = chunk[usable], profiles.profile[usable, None], profiles.inner[usable] + 1
        backwards = np.maximum(ends[:, None] - np.arange(profiles.ground_m.shape[1]), 0)
        ground_m, tops_m = profiles.ground_m[rows, backwards], profiles.tops_m[rows, backwards]
        radials = Radials(ground_m, tops_m - ground_m, places.above_ground_m[chunk])
        each = np.tile(np.arange(len(chunk)), len(masts_m))
        receivers = Receivers(each, STEP_M * ends[each], masts_m.repeat(len(chunk)))
        found_db = _remembered_losses_db(radials, receivers, frequency_mhz, monitor)
        losses_db[:, chunk] = found_db.reshape(len(masts_m), len(chunk))

    monitor.map("Field low over the ground", solve, slices(len(places.range_m), _RADIALS_PER_CHUNK))
    return losses_db


def is_solvable(ground: Ground, mast: Place, places: LowPlaces) -> bool:
    """Return whether the ground on the way to every place is known, and gentle enough for the parabolic equation."""
    return not len(places.range_m) or bool(_profiles(ground, mast, places)[1].all())


def _radial(places: LowPlaces) -> Ints:
    return np.round(places.bearing_deg * (_RADIALS / 360)).astype(np.int64) % _RADIALS


def _profiles(ground: Ground, mast: Place, places: LowPlaces) -> tuple[Profiles, Bools]:
    """Return the places' radial profiles, and whether the ground on the way to each is known and gentle enough."""
    used, rows = np.unique(_radial(places), return_inverse=True)
    profiles, known = profiles_along(
        ground, mast, used * (360 / _RADIALS), rows, places.range_m, np.zeros(len(rows)), STEP_M
    )
    # The slope is taken over the step of the quick method's profile, so that a low bank or a ditch does not count.
    span = round(PROFILE_STEP_M / STEP_M)
    rise_m = np.abs(profiles.ground_m[:, span:] - profiles.ground_m[:, :-span])
    highest_m = np.maximum.accumulate(rise_m, axis=1)[rows, profiles.inner + 1 - span]
    return profiles, known & (highest_m <= PROFILE_STEP_M * math.tan(math.radians(MAX_SLOPE_DEG)))


def _remembered_losses_db(radials: Radials, receivers: Receivers, frequency_mhz: float, monitor: Monitor) -> Floats:
    if not len(receivers.radial):
        return np.zeros(0)
    key = digest_of((radials, receivers, frequency_mhz))
    return _LOSSES.get(key, lambda: parabolic_loss_db(radials, receivers, frequency_mhz, monitor), monitor)
