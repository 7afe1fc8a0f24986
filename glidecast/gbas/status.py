"""The status of an epoch."""

from enum import IntEnum

import numpy as np


class Status(IntEnum):
    """The status of an epoch. These are the values of a result's `status_code`.

    `key` is the name in CSV and JSON, and `phrase` is the wording for people.

    - `AVAILABLE`, which is 0: the service can be used.
    - `OVER_LIMIT`: a protection level exceeds its alert limit.
    - `FALLBACK`: GAST D reverts to GAST C, and there is no level.
    - `TOO_FEW`: the satellites give no position, and there is no level.
    - `TOO_CRITICAL`: more satellites are critical than the study allows.
    - `UNSAFE`: an ionospheric front could cause more than the tolerable error. Either the highest values that the
      station can broadcast are not enough, or the aircraft lacks more satellites than the station's ionospheric
      screening allows for.
    """

    AVAILABLE = 0
    OVER_LIMIT = 1
    FALLBACK = 2  # GAST D reverts to C. There is no level.
    TOO_FEW = 3  # There is no level.
    TOO_CRITICAL = 4  # More critical satellites than the study allows.
    UNSAFE = 5  # An ionospheric front could cause more than the tolerable error.

    @property
    def key(self) -> str:
        """Return the name that CSV and JSON use."""
        return self.name.lower()

    @property
    def phrase(self) -> str:
        """Return the wording for people."""
        return _PHRASES[self]


# The statuses run from the least serious to the most. A flight has the most serious status of any of its epochs.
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
