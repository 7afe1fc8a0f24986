"""The smoothing filter of GBAS, over one satellite's samples."""

from __future__ import annotations

from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.compiling import compiled


@compiled
def smooth(gps_s: Floats, values: Floats, restarts: Bools, smoothing_s: float, out: Floats, ages_s: Floats) -> None:
    """A running mean at first, and then a lag of `smoothing_s`. `ages_s` gets the time since the last restart."""
    first = 0
    for index in range(len(values)):
        if index == 0 or restarts[index]:
            first, out[index] = index, values[index]
        else:
            share = min(max(1 / (index - first + 1), (gps_s[index] - gps_s[index - 1]) / smoothing_s), 1.0)
            out[index] = share * values[index] + (1 - share) * out[index - 1]
        ages_s[index] = gps_s[index] - gps_s[first]
