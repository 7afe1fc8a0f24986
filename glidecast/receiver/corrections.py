"""What a GAST C station broadcasts, and what an aircraft makes of it, from recorded ranges."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from glidecast.orbits.broadcast import History
from glidecast.receiver.arcs import SMOOTHING_S, TAG_SLACK_S, clock_jumps_m, restarts, smoothed
from glidecast.receiver.ranging import Signals, at_transmission, lines_of_sight, nearest_healthy
from glidecast.receiver.recording import Recording
from glidecast.runtime.arrays import Bools, Floats, Ints


class _Smoothed(NamedTuple):
    """One satellite's ranges, from when its filter has run its time."""

    seconds: Ints
    tag_gps_s: Floats
    code_m: Floats
    smoothed_m: Floats

    def take(self, index: Any) -> _Smoothed:
        return _Smoothed._make(column[index] for column in self)


class SmoothedRanges:
    """A recording's smoothed ranges, at the epoch nearest to each whole second."""

    def __init__(self, recording: Recording) -> None:
        seconds = np.round(recording.gps_s).astype(np.int64)
        nearest_first = np.lexsort((np.abs(recording.gps_s - seconds), seconds))
        self.seconds, firsts = np.unique(seconds[nearest_first], return_index=True)
        is_kept = np.zeros(len(seconds), bool)
        is_kept[nearest_first[firsts]] = True
        jumps_m = clock_jumps_m(recording)
        self.tracked_seconds: dict[str, Ints] = {}
        self._ready: dict[str, _Smoothed] = {}
        for name, ranges in recording.ranges.items():
            records = ranges[~np.isnan(ranges["l1_m"])]
            if len(records):
                epochs = records["epoch"]
                carrier_m, gps_s = records["l1_m"] + jumps_m[epochs], recording.gps_s[epochs]
                apart_m = records["code_m"] - carrier_m
                filtered = smoothed(gps_s, apart_m, restarts(recording, records, apart_m))
                every = _Smoothed(seconds[epochs], gps_s, records["code_m"], carrier_m + filtered.values)
                ready = is_kept[epochs] & (filtered.ages_s >= SMOOTHING_S - TAG_SLACK_S)
                self._ready[name] = every.take(ready)
                self.tracked_seconds[name] = seconds[epochs][is_kept[epochs]]

    def signals(self, seconds: Ints, histories: Mapping[str, Sequence[History]], issues: Ints | None = None) -> Signals:
        """Return the signals at these seconds, for the satellites of `histories` whose smoothing filter has settled.

        `issues` names the ephemeris to use by second and satellite, as a station does. By default it is the nearest.
        """
        shape = (len(seconds), len(histories))
        signals = Signals(np.full((*shape, 3), np.nan), np.full(shape, np.nan))
        for column, (name, own) in enumerate(histories.items()):
            if name not in self._ready:
                continue
            ready = self._ready[name]
            ready = ready.take(slice(*np.searchsorted(ready.seconds, [seconds[0], seconds[-1] + 1])))
            ready = ready.take(seconds[np.searchsorted(seconds, ready.seconds)] == ready.seconds)
            wanted = None if issues is None else issues[np.searchsorted(seconds, ready.seconds), column]
            for issue in [None] if wanted is None else np.unique(wanted).tolist():
                part = ready if wanted is None else ready.take(wanted == issue)
                # By the whole second, so that every receiver takes the same ephemeris.
                records, within = nearest_healthy(own, part.seconds.astype(float), issue)
                part = part.take(within)
                rows = np.searchsorted(seconds, part.seconds)
                signals.satellite_m[rows, column], clock_m = at_transmission(records, part.tag_gps_s, part.code_m)
                signals.range_m[rows, column] = part.smoothed_m + clock_m
        return signals


class Corrections(NamedTuple):
    """The corrections of a ground station, indexed by epoch and then by satellite."""

    correction_m: Floats  # To add to a range; NaN where there is none.
    receivers: Ints  # The receivers that went into the correction, as bits.
    b_m: Floats  # A last axis by receiver: how far that one moves the correction.


def corrections(bases: Sequence[Signals], antennas_m: Floats, above_mask: Bools) -> Corrections:
    """Return the corrections from several receivers. Each one's clock is removed, and a satellite needs two of them."""
    own_m = np.stack(
        [
            lines_of_sight(base.satellite_m, at_m)[1] - base.range_m
            for base, at_m in zip(bases, antennas_m, strict=True)
        ],
        axis=-1,
    )
    has = ~np.isnan(own_m) & above_mask[..., None]
    has &= (has.sum(axis=1) >= 4)[:, None]  # A receiver with fewer satellites is not used.
    # A clock is the mean over the satellites that all the receivers in use have.
    in_use = has.any(axis=1, keepdims=True)
    common = (has | ~in_use).all(axis=2, keepdims=True) & has
    has &= (common.sum(axis=1, keepdims=True) > 0) & (has.sum(axis=2, keepdims=True) >= min(len(bases), 2))
    clocks_m = np.where(common, own_m, 0.0).sum(axis=1, keepdims=True) / common.sum(axis=1, keepdims=True).clip(1)
    own_m, count = np.where(has, own_m - clocks_m, 0.0), has.sum(axis=2, keepdims=True)
    mean_m = own_m.sum(axis=2, keepdims=True) / count.clip(1)
    # A B value is the mean correction minus the mean without that receiver, which is (own − mean)/(M − 1).
    b_m = np.where(has, (own_m - mean_m) / (count - 1).clip(1), 0.0)
    return Corrections(np.where(count > 0, mean_m, np.nan)[..., 0], has @ (1 << np.arange(len(bases))), b_m)
