"""The horizon that a receiver saw. An obstruction is where satellites passed and were not tracked."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from glidecast.receiver.directions import Directions
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.runs import true_runs

AZIMUTHS = 360
# A satellite that is away for less than this has dropped out, not gone behind something.
_HIDDEN_S = 300.0
# A satellite that is lost, or found, tells the horizon unless another was tracked this much lower, this near by.
_LOWER_DEG, _NEAR_DEG = 1.5, 2
# Between two such places, at most this far apart, the horizon is taken to run straight.
_WIDEST_GAP_DEG = 20.0
# A receiver's mask: many tracks end within this of one whole degree, in several directions.
_CUT_OFF_WITHIN_DEG = 0.45


class MeasuredHorizon(NamedTuple):
    """The horizon that a recording shows, and the receiver's own elevation mask if it has one."""

    elevation_deg: Floats  # By degree of azimuth; NaN where the recording cannot say.
    cut_off_deg: float | None
    at_least: Bools  # Where satellites were hidden up to there, and none was seen to come over the top.

    @property
    def floor_deg(self) -> float:
        """Return the elevation in degrees below which the receiver reports nothing."""
        return self.cut_off_deg or 0.0

    @property
    def known_share(self) -> float:
        """Return the share of the azimuths, from 0 to 1, at which the horizon is known."""
        return float(np.mean(~np.isnan(self.elevation_deg)))

    @property
    def is_enough(self) -> bool:
        """Return whether enough is known to count as a survey.

        With less, a site would wrongly appear to be surveyed.
        """
        return self.known_share >= 0.4

    @property
    def obstruction_deg(self) -> Floats:
        """Return the horizon in degrees, with 0 where the sky is unknown or is open down to the cut-off."""
        return np.where(self.elevation_deg > self.floor_deg, self.elevation_deg, 0.0)


def hidden_samples(sky: Directions, tracked: Bools, gps_s: Floats) -> Bools:
    """Return where a satellite in service was missing for a long time while the receiver was tracking others."""
    missed = sky.in_service & ~tracked & ~np.isnan(sky.elevation_deg) & tracked.any(axis=0)
    hidden = np.zeros_like(missed)
    for row in range(len(missed)):
        for first, stop in true_runs(missed[row]):
            sets = sky.elevation_deg[row, first:stop].min() <= 0
            hidden[row, first:stop] = sets or gps_s[stop - 1] - gps_s[first] >= _HIDDEN_S
    return hidden


def measure_horizon(sky: Directions, tracked: Bools, hidden: Bools, in_whole_degrees: bool) -> MeasuredHorizon:
    """Return the horizon that the tracked and the hidden satellites show.

    The arrays are by satellite and time. `in_whole_degrees` says that the directions are the receiver's own.
    """
    tracked = tracked & ~np.isnan(sky.elevation_deg)
    ends = np.zeros_like(tracked)
    ends[:, :-1] = tracked[:, :-1] & hidden[:, 1:]
    ends[:, 1:] |= tracked[:, 1:] & hidden[:, :-1]
    # After a gap in the recording a satellite is somewhere else, and nothing is known of the way between.
    leaps = np.abs(np.diff(sky.elevation_deg, axis=1)) > 1.5
    ends[:, :-1] &= ~(leaps & hidden[:, 1:])
    ends[:, 1:] &= ~(leaps & hidden[:, :-1])
    lowest_deg = _by_degree(np.fmin, sky.azimuth_deg[tracked], sky.elevation_deg[tracked])
    lowest_near_deg = _around(np.fmin, lowest_deg, _NEAR_DEG)
    cut_off_deg = _cut_off_deg(sky.azimuth_deg[ends], sky.elevation_deg[ends], sky.elevation_deg[tracked])

    ends_deg = _by_degree(np.fmin, sky.azimuth_deg[ends], sky.elevation_deg[ends])
    ends_deg[ends_deg > lowest_near_deg + _LOWER_DEG] = np.nan
    floor_deg = (cut_off_deg or 0.0) + (1.0 if in_whole_degrees else _CUT_OFF_WITHIN_DEG)
    horizon_deg = _joined_up(np.where(lowest_deg <= floor_deg, lowest_deg, ends_deg))

    # What hid a satellite stands at least as high as it did, even where none was seen to come over its top.
    beside_deg = _around(np.fmin, lowest_deg, 1)[_degree(sky.azimuth_deg[hidden])]
    azimuth_deg, elevation_deg = sky.azimuth_deg[hidden], sky.elevation_deg[hidden]
    behind = (elevation_deg > floor_deg + _LOWER_DEG) & ~(elevation_deg > beside_deg)
    behind_deg = _by_degree(np.fmax, azimuth_deg[behind], elevation_deg[behind])
    raised = (behind_deg > horizon_deg + _LOWER_DEG) | (np.isnan(horizon_deg) & (behind_deg > floor_deg + 3))
    horizon_deg = np.minimum(np.where(raised, behind_deg, horizon_deg), np.nan_to_num(lowest_deg, nan=90.0))
    if cut_off_deg:
        horizon_deg[horizon_deg <= floor_deg + 1] = cut_off_deg
    at_least = raised & ~(lowest_near_deg < horizon_deg + 2 * _LOWER_DEG)
    return MeasuredHorizon(horizon_deg.round(2), cut_off_deg, at_least)


def _cut_off_deg(end_azimuth_deg: Floats, end_elevation_deg: Floats, tracked_deg: Floats) -> float | None:
    """Return the receiver's own elevation mask in degrees, or None if the ends of the tracks do not show one."""
    if not len(tracked_deg):
        return None
    lowest_deg = float(np.percentile(tracked_deg, 0.05))
    mask_deg = round(lowest_deg)
    at_mask = np.abs(end_elevation_deg - mask_deg) <= _CUT_OFF_WITHIN_DEG
    directions = len(np.unique(end_azimuth_deg[at_mask] // 45))
    return float(mask_deg) if 2 <= mask_deg <= 25 and directions >= 3 and at_mask.mean() >= 0.25 else None


def _degree(azimuth_deg: Floats) -> Ints:
    return np.asarray(np.round(azimuth_deg).astype(int) % AZIMUTHS)


def _by_degree(extreme: np.ufunc, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
    """Return the lowest or the highest elevation in each degree of azimuth, with NaN where there is none."""
    extremes_deg = np.full(AZIMUTHS, np.nan)
    extreme.at(extremes_deg, _degree(azimuth_deg), elevation_deg.astype(float))
    return extremes_deg


def _around(extreme: np.ufunc, values_deg: Floats, reach_deg: int) -> Floats:
    """Return the lowest or the highest value within `reach_deg` of each degree of azimuth."""
    return np.asarray(extreme.reduce([np.roll(values_deg, shift) for shift in range(-reach_deg, reach_deg + 1)]))


def _joined_up(marks_deg: Floats) -> Floats:
    """Return the horizon in degrees, interpolated linearly between the marks, with NaN within a wide gap."""
    marked, every = np.flatnonzero(~np.isnan(marks_deg)), np.arange(AZIMUTHS)
    if not len(marked):
        return marks_deg
    round_about = np.concatenate([marked[-1:] - AZIMUTHS, marked, marked[:1] + AZIMUTHS])
    following = np.searchsorted(round_about, every)
    gap_deg = round_about[following] - round_about[following - 1]
    joined_deg = np.interp(every, marked, marks_deg[marked], period=AZIMUTHS)
    return np.where(gap_deg <= _WIDEST_GAP_DEG, joined_deg, _around(np.fmax, marks_deg, 1))
