"""Arcs: the stretches over which a satellite's carrier is unbroken, so that it can smooth the code."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from glidecast.receiver.recording import LIGHT_M_S, Recording
from glidecast.receiver.smoothing_kernel import smooth
from glidecast.runtime.arrays import Bools, Floats, Records

SMOOTHING_S = 100.0
LONGEST_STEP_S = 45.0
_MILLISECOND_M = LIGHT_M_S / 1000
_LARGEST_JUMP_M = 10.0
# Time tags stray from the whole second by some milliseconds.
TAG_SLACK_S = 0.05


class Smoothed(NamedTuple):
    """The output of the smoothing filter at each sample."""

    values: Floats
    ages_s: Floats  # Since the arc began.


def clock_jumps_m(recording: Recording) -> Floats:
    """Return, by epoch, the metres to add to every carrier where the receiver has stepped its clock in the code alone.

    The code is never altered: it goes with the time tag, and so tells when the signal left the satellite.
    """
    changes_m = np.full((len(recording.gps_s), len(recording.ranges) + 1), np.nan, np.float32)
    for column, records in enumerate(recording.ranges.values()):
        follows = np.diff(records["epoch"]) == 1
        changes_m[records["epoch"][1:][follows], column] = np.diff(records["code_m"] - records["l1_m"])[follows]
    jumps = np.zeros(len(changes_m))
    suspect = np.flatnonzero((np.abs(changes_m) > _MILLISECOND_M / 2).any(axis=1))
    jumps[suspect] = np.round(np.nanmedian(changes_m[suspect], axis=1) / _MILLISECOND_M)
    return np.cumsum(jumps) * _MILLISECOND_M


def restarts(recording: Recording, records: Records, values_m: Floats) -> Bools:
    """Return where a satellite's arc restarts: a sample is missing or late, lock was lost, or the value jumps."""
    epochs = records["epoch"]
    broken = (np.diff(epochs) > 1) | (np.diff(recording.gps_s[epochs]) > LONGEST_STEP_S)
    return np.asarray(np.append(True, broken | (np.abs(np.diff(values_m)) > _LARGEST_JUMP_M)) | records["l1_slip"])


def smoothed(gps_s: Floats, values: Floats, begins: Bools) -> Smoothed:
    """Return one satellite's values after the smoothing filter, which restarts wherever `begins` is true."""
    filtered = Smoothed(np.empty(len(values)), np.empty(len(values)))
    smooth(gps_s, values, begins, SMOOTHING_S, *filtered)
    return filtered
