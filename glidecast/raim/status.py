"""The status of an epoch with no ground station, and the kinds of fault."""

from enum import IntEnum


class RaimStatus(IntEnum):
    AVAILABLE = 0
    OVER_LIMIT = 1
    INACCURATE = 2  # ARAIM's monitor threshold or accuracy is beyond the operation's.
    TOO_FEW = 3  # There is no level.
    UNDETECTABLE = 4  # There is no level: faults that no test can see are too likely.

    @property
    def key(self) -> str:
        """Return the name that CSV and JSON use."""
        return self.name.lower()

    @property
    def phrase(self) -> str:
        """Return the wording for people."""
        return (
            "available", "over the alert limit", "monitor threshold or accuracy not met", "too few satellites",
            "a fault cannot be detected",
        )[self]  # fmt: skip


class FaultKind(IntEnum):
    SINGLE = 0
    DUAL_GPS = 1
    DUAL_OTHER = 2  # At least one of the two is not GPS. Bang et al. (2017) test only these in section 4.1.
    CONSTELLATION = 3
    COMBINED = 4  # A constellation, and one satellite of another.

    @property
    def phrase(self) -> str:
        """Return the wording for people."""
        return (
            "One satellite", "Two GPS satellites", "Two, not both GPS", "A constellation",
            "A constellation and a satellite",
        )[self]  # fmt: skip
