"""GLONASS almanacs in the AGL layout: three lines for each slot."""

from __future__ import annotations

import math
import re
from datetime import timedelta
from pathlib import Path

from glidecast.formats.orbits.fields import HEAD_CHARACTERS, Place, almanac_of, numbered_lines
from glidecast.geo.time_scales import DAY_S, utc_to_gps_s
from glidecast.orbits.almanac import MU_M3_S2, Almanac, Elements
from glidecast.orbits.ephemerides import node_drift_rad_s

# The time of the node is on the system's own clock, which keeps Moscow time.
_AHEAD_OF_UTC = timedelta(hours=3)
# The third line, with ranges. Angles are semicircles.
_ORBIT = (
    ("The node's longitude", -2, 2), ("The inclination offset", -0.1, 0.1), ("The argument of perigee", -2, 2),
    ("The eccentricity", 0, 0.1), ("The period's offset", -4000, -1000), ("The period's rate", -0.01, 0.01),
)  # fmt: skip


def is_glonass_agl(text: str) -> bool:
    received = r"\d\d?[ \t]+\d\d?[ \t]+\d{4}[ \t]+\d+\b.*\n"
    return bool(re.match(received + r"\s*\d\d?\s+-?\d\d?\s+\d(\s+\d\d?){2}\s+\d{4}\s", text[:HEAD_CHARACTERS].lstrip()))


def parse_glonass_agl(text: str, file: str | Path) -> Almanac:
    lines = [(Place.line(file, number), line.split()) for number, line in numbered_lines(text)]
    records = []
    for first in range(0, len(lines), 3):
        if [len(words) for _, words in lines[first + 1 : first + 3]] != [10, len(_ORBIT)]:
            raise lines[first][0].error("The record does not have the lines of an AGL record; the file may be cut off")
        (place, (slot, _, health, day, month, year, second, *_)), (orbit_place, orbit) = lines[first + 1 : first + 3]
        healthy = place.number(health, "The health", 0, 1) == 1
        if not healthy and not any(orbit_place.number(word, "A number", -1e9, 1e9) for word in orbit):
            continue  # An empty slot.
        node_time = place.calendar_time([year, month, day, "0", "0", "0"]) - _AHEAD_OF_UTC
        node_gps_s = utc_to_gps_s(node_time) + place.number(second, "The time of the node", 0, DAY_S)
        values = [orbit_place.number(word, *field) for word, field in zip(orbit, _ORBIT, strict=True)]
        satellite = f"R{int(place.number(slot, 'The slot', 1, 32)):02d}"
        records.append((place, satellite, _elements(node_gps_s, values, healthy)))
    return almanac_of(records, file, "GLONASS almanac (AGL)")


def _elements(node_gps_s: float, values: list[float], healthy: bool) -> Elements:
    """Return the orbit's elements at its ascending node. At this inclination the perigee hardly moves."""
    node, inclination_offset, perigee, eccentricity, period_offset_s, _ = values
    axis_m = math.cbrt(MU_M3_S2 * ((43200 + period_offset_s) / math.tau) ** 2)
    inclination_rad, perigee_rad = math.radians(63) + inclination_offset * math.pi, perigee * math.pi
    anomaly_rad = math.atan2(
        -math.sqrt(1 - eccentricity**2) * math.sin(perigee_rad), eccentricity + math.cos(perigee_rad)
    )
    return Elements(
        reference_gps_s=node_gps_s,
        semi_major_axis_m=axis_m,
        eccentricity=eccentricity,
        inclination_rad=inclination_rad,
        node_longitude_rad=node * math.pi,
        node_rate_rad_s=float(node_drift_rad_s(axis_m, inclination_rad)),
        perigee_rad=perigee_rad,
        mean_anomaly_rad=anomaly_rad - eccentricity * math.sin(anomaly_rad),
        healthy=healthy,
    )
