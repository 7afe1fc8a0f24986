"""The runway that an approach lands on, as far as its obstacle clearance depends on it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.clearance.frame import Frame
from glidecast.clearance.tracks import Track
from glidecast.runtime.arrays import Bools, Floats
from glidecast.study.runways import lands_on, runways_of
from glidecast.study.schema import Study
from glidecast.study.tables.places import Approach, approach_key

# The strip of a precision approach runway, by ICAO Annex 14.
_STRIP_HALF_WIDTH_M, _STRIP_END_M = 140.0, 60.0
# A final that differs from its runway's direction by more than this is offset.
_ALIGNED_DEG = 1.5


class OwnRunway(NamedTuple):
    pavement: Track  # In the landing direction, in the approach's frame.
    length_m: float  # From the threshold to the far end.
    is_assumed: bool  # Nothing tells its length.
    offset_deg: float  # Between the final and the runway. It is 0 for a final that is aligned.

    def on_strip(self, x_m: Floats, y_m: Floats) -> Bools:
        """Return which of these places lie on the runway's strip."""
        start, end, _ = self.pavement
        margin_m = _STRIP_HALF_WIDTH_M + _STRIP_END_M
        on_strip = np.abs(y_m) <= max(abs(start.imag), abs(end.imag)) + margin_m
        along_m, right_m = self.pavement.offsets_m(x_m[on_strip], y_m[on_strip])
        beside = (along_m >= -_STRIP_END_M) & (along_m <= self.pavement.length_m + _STRIP_END_M)
        on_strip[on_strip] = beside & (np.abs(right_m) <= _STRIP_HALF_WIDTH_M)
        return on_strip


def own_runway(study: Study, approach: Approach, frame: Frame) -> OwnRunway:
    """Return the runway from the approach's own figures, the study's runways or the bundled list, in that order."""
    pavements, warnings = runways_of(study)
    length_m, candidates = approach.runway_length_m, []
    for pavement in (pavement for pavement in pavements if lands_on(approach, pavement)):
        x_m, y_m = frame.of_places_m(*np.transpose([end[:2] for end in pavement.ends]))
        start, end = sorted(map(complex, x_m, y_m), key=lambda point: -point.real)
        candidates.append((Track(start, end), pavement.doubt_m))
    if not candidates:
        assumed_m = length_m or study.siting.assumed_runway_m
        return OwnRunway(Track(0j, complex(-assumed_m)), assumed_m, length_m is None, 0.0)
    track, uncertain_m = min(candidates, key=lambda candidate: abs(candidate[0].start.imag))
    is_assumed = any(warning.setting == approach_key(approach, "runway_length_m") for warning in warnings)
    length_m = length_m or round(max(-track.end.real, 0.0), 1)
    offset_deg = track.corner_deg(Track(0j, -1 + 0j))
    if offset_deg > _ALIGNED_DEG + math.degrees(2 * uncertain_m / track.length_m):
        return OwnRunway(track, length_m, is_assumed, offset_deg)
    # The pavement before a displaced threshold has a strip too, but only the study's own runways are sure enough.
    before_m = max(track.start.real, 0.0) if study.runways else 0.0
    return OwnRunway(Track(complex(before_m), complex(-length_m)), length_m, is_assumed, 0.0)
