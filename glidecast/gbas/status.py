"""What an epoch comes to."""

from enum import IntEnum

import numpy as np


class Status(IntEnum):
    """What an epoch comes to: the values of a result's `status_code`. `key` is the name in CSV and JSON, and `phrase`
    is for people.

    - `AVAILABLE` is 0; `OVER_LIMIT`: a level exceeds its limit.
    - `FALLBACK`: GAST D reverts to C; `TOO_FEW`: there is no position. Neither has a level.
    - `TOO_CRITICAL`: more satellites are critical than the study allows.
    - `UNSAFE`: even the highest values that the station can broadcast leave a geometry that a front could mislead;
      or the aircraft lacks more satellites than the station screened for, and a front could mislead those that it has.
    """

    AVAILABLE = 0
    OVER_LIMIT = 1
    FALLBACK = 2  # GAST D reverts to C. There is no level.
    TOO_FEW = 3  # There is no level.
    TOO_CRITICAL = 4  # More critical satellites than the study allows.
    UNSAFE = 5  # An ionospheric front could cause more than the tolerable error.

    @property
    def key(self) -> str:
        """As in CSV and JSON."""
        return self.name.lower()

    @property
    def phrase(self) -> str:
        return _PHRASES[self]


# A flight has the last of these that any of its epochs has.
BY_GRAVITY = np.array(
    [Status.AVAILABLE, Status.TOO_CRITICAL, Status.UNSAFE, Status.OVER_LIMIT, Status.FALLBACK, Status.TOO_FEW], np.int8
)

_PHRASES = {
    Status.AVAILABLE: "available",
    Status.OVER_LIMIT: "over the alert limit",
    Status.FALLBACK: "fallback to GAST C",
    Status.TOO_FEW: "too few satellites",
    Status.TOO_CRITICAL: "too many critical satellites",
    Status.UNSAFE: "unsafe under the threat",
}
