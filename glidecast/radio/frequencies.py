"""Which frequencies the planning rules leave free for a data broadcast, among the navaids around it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

from glidecast.geo.frames import NAUTICAL_MILE_M, bearing_and_distance
from glidecast.radio.channels import FREQUENCIES_MHZ, RASTER_MHZ

NavaidKind = Literal["VOR", "localizer", "GBAS"]

# The same frequency and slot may be used again from this distance on.
REUSE_M = 361_000.0
# A navaid that is in range must be this far away in frequency. This figure was not checked against its standard.
SPACING_MHZ = 1.0
# Above this frequency, the effect on VHF communications needs a study too.
COMMUNICATIONS_MHZ = 116.4
COVERAGE_M = 43_000.0
# These are the ranges of navaids whose list gives none. A VOR is taken to be of the class that reaches furthest.
USUAL_RANGES_M: dict[NavaidKind, float] = {
    "VOR": 130 * NAUTICAL_MILE_M,
    "localizer": 25 * NAUTICAL_MILE_M,
    "GBAS": COVERAGE_M,
}


class Navaid(NamedTuple):
    """A transmitter between 108 and 118 MHz."""

    name: str
    kind: NavaidKind
    lat_deg: float
    lon_deg: float
    frequency_mhz: float
    range_m: float | None = None  # How far it serves.
    slots: str = ""  # The time slots of a GBAS station, if they are known.
    airport: str = ""


class Neighbour(NamedTuple):
    navaid: Navaid
    distance_m: float

    @property
    def is_in_range(self) -> bool:
        """Return whether the navaid serves some place that the data broadcast must reach too."""
        return self.distance_m < (self.navaid.range_m or USUAL_RANGES_M[self.navaid.kind]) + COVERAGE_M

    @property
    def phrase(self) -> str:
        navaid = self.navaid
        return f"{navaid.kind} {navaid.name} on {navaid.frequency_mhz:.3f} MHz, {self.distance_m / 1000:,.0f} km away"

    def blocks(self, frequency_mhz: float, slots: str) -> bool:
        """Return whether the navaid rules out this frequency for a broadcast in these slots, or in any if blank."""
        apart_mhz = abs(frequency_mhz - self.navaid.frequency_mhz)
        if self.is_in_range:
            return apart_mhz < SPACING_MHZ - 1e-6
        has_other_slots = bool(slots and self.navaid.slots) and not set(slots) & set(self.navaid.slots)
        return apart_mhz < RASTER_MHZ - 1e-6 and self.distance_m < REUSE_M and not has_other_slots


class FrequencyUse(NamedTuple):
    """One assignable frequency, with the navaids that block it. The nearest of them comes first."""

    frequency_mhz: float
    blockers: tuple[Neighbour, ...]

    @property
    def is_free(self) -> bool:
        return not self.blockers

    @property
    def needs_communications_study(self) -> bool:
        return self.frequency_mhz > COMMUNICATIONS_MHZ


def neighbours_of(place: tuple[float, float], navaids: Sequence[Navaid]) -> list[Neighbour]:
    """Return every navaid with its distance from a latitude and longitude, the nearest first."""
    lat_deg, lon_deg = [navaid.lat_deg for navaid in navaids], [navaid.lon_deg for navaid in navaids]
    distances_m = bearing_and_distance(*place, lat_deg, lon_deg)[1].reshape(-1).tolist()
    return sorted(map(Neighbour, navaids, distances_m), key=lambda neighbour: neighbour.distance_m)


def frequency_uses(neighbours: Sequence[Neighbour], slots: str = "") -> tuple[FrequencyUse, ...]:
    """Return every assignable frequency with what blocks it."""
    near = [neighbour for neighbour in neighbours if neighbour.is_in_range or neighbour.distance_m < REUSE_M]
    return tuple(
        FrequencyUse(frequency_mhz, tuple(neighbour for neighbour in near if neighbour.blocks(frequency_mhz, slots)))
        for frequency_mhz in FREQUENCIES_MHZ
    )
