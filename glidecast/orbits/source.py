"""What every source of orbits provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from glidecast.geo.time_scales import DAY_S, gps_s_to_utc
from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code

# Satellites are named as in RINEX: the system's letter and two digits.
SYSTEM_NAMES = {
    "G": "GPS", "E": "Galileo", "R": "GLONASS", "C": "BeiDou", "J": "QZSS", "I": "NavIC", "S": "SBAS",
}  # fmt: skip
# No system numbers a real satellite this high.
FIRST_STAND_IN = 64
MAX_AGE_DAYS = 14
TOO_OLD = (
    f"After {MAX_AGE_DAYS} days, the satellites' positions and health can be far off. Use orbits from a date nearer to "
    "the study's start."
)


class States(NamedTuple):
    """The positions and the health of satellites, indexed by satellite and then by time."""

    ecef_m: Floats  # (satellites, times, 3); NaN where the source does not know the position
    healthy: Bools  # (satellites, times)


@dataclass(frozen=True, eq=False, kw_only=True)
class OrbitSource(ABC):
    """The orbits of one file or built-in constellation."""

    name: str  # The file's name or the built-in name.
    format: str  # For people, such as "YUMA almanac".
    satellites: tuple[str, ...]
    epoch_gps_s: float  # Where a study starts by default.
    warnings: tuple[Doubt, ...] = ()  # Found while reading.

    @abstractmethod
    def states(self, gps_s: Floats) -> States:
        """Return the ECEF positions in metres and the health of the satellites, at these seconds of GPS time."""

    def span_warnings(self, first_gps_s: float, last_gps_s: float) -> list[Doubt]:
        """Return the warnings that a user should read before trusting these orbits over this span."""
        age_days = max(abs(first_gps_s - self.epoch_gps_s), abs(last_gps_s - self.epoch_gps_s)) / DAY_S
        if age_days <= MAX_AGE_DAYS:
            return []
        return [
            Doubt(
                Code.ORBITS_OLD,
                f"{self.name} is dated {gps_s_to_utc(self.epoch_gps_s):%Y-%m-%d} and is used up to "
                f"{age_days:.0f} days from that date. {TOO_OLD}",
            )
        ]


@dataclass(frozen=True, eq=False, kw_only=True)
class PartOfSource(OrbitSource):
    """Some of another source's satellites."""

    whole: OrbitSource

    def states(self, gps_s: Floats) -> States:
        rows = [self.whole.satellites.index(name) for name in self.satellites]
        states = self.whole.states(gps_s)
        return States(states.ecef_m[rows], states.healthy[rows])

    def span_warnings(self, first_gps_s: float, last_gps_s: float) -> list[Doubt]:
        return self.whole.span_warnings(first_gps_s, last_gps_s)
