"""The smoothing filter of GBAS, over one satellite's samples."""

from __future__ import annotations

from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.compiling import compiled


@compiled
def smooth(
    gps_s: Floats, values: Floats, restarts: Bools, smoothing_s: float, filtered: Floats, ages_s: Floats
) -> None:
    """Fill `filtered` with the smoothed values, and `ages_s` with the seconds since the filter last restarted.

    The filter is a running mean at first, and later a first-order lag with the time constant `smoothing_s`.
    """
    first = 0
    for index in range(len(values)):
        if index == 0 or restarts[index]:
            first, filtered[index] = index, values[index]
        else:
            share = min(max(1 / (index - first + 1), (gps_s[index] - gps_s[index - 1]) / smoothing_s), 1.0)
            filtered[index] = share * values[index] + (1 - share) * filtered[index - 1]
        ages_s[index] = gps_s[index] - gps_s[first]
