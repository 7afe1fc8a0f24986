"""SEM almanacs."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import datetime
from math import pi
from pathlib import Path

from glidecast.formats.orbits.fields import HEAD_CHARACTERS, Place, almanac_of, numbered_lines
from glidecast.geo.time_scales import WEEK_S
from glidecast.orbits.almanac import EARTH_RATE_RAD_S, Almanac, Elements, full_week

# The numbers of a record's three long lines, up to the clock's, with their ranges. Angles are semicircles.
_ORBIT = (
    ("The eccentricity", 0, 0.5), ("The inclination offset", -0.5, 0.5), ("The rate of right ascension", -1e-6, 1e-6),
    ("The root of the semi-major axis", 4000, 7000), ("The node's longitude", -2, 2),
    ("The argument of perigee", -2, 2), ("The mean anomaly", -2, 2),
)  # fmt: skip

_Line = tuple[Place, list[str]]


def is_sem(text: str) -> bool:
    return bool(
        re.match(r"\d{1,3}\b.*\n\s*\d{1,4}[ \t]+\d{1,6}[ \t]*\n\s*\d{1,3}[ \t]*\n", text[:HEAD_CHARACTERS].lstrip())
    )


def parse_sem(text: str, file: str | Path, near: datetime | None = None) -> Almanac:
    """Return the almanac in a SEM file. A 10-bit week is placed in the era nearest `near`."""
    lines = [(Place.line(file, number), line.split()) for number, line in numbered_lines(text)]
    (count_place, (count, *_)), (time_place, (week, second)) = lines[:2]
    second_of_week_s = time_place.number(second, "The time of applicability", 0, WEEK_S)
    reference_gps_s = full_week(int(week), second_of_week_s, near) * WEEK_S + second_of_week_s
    records = list(_records(lines[2:], reference_gps_s))
    if len(records) != count_place.number(count, "The number of records", 1, 255):
        raise lines[-1][0].error(f"The file announces {count} records and holds {len(records)}; it may be cut off")
    return almanac_of(records, file, "SEM almanac")


def _records(lines: list[_Line], reference_gps_s: float) -> Iterator[tuple[Place, int, Elements]]:
    first = 0
    while first < len(lines):
        place, (prn, *_) = lines[first]
        shape = "".join(str(min(len(words), 9)) for _, words in lines[first : first + 8])
        # The line of the space vehicle's number can be blank.
        layout = re.match("1{2,3}(333)11", shape)
        if not layout:
            raise place.error("The record does not have the lines of a SEM record; the file may be cut off")
        *long_lines, (health_place, (health,)) = lines[first + layout.start(1) : first + layout.end(1) + 1]
        words = [(where, word) for where, line in long_lines for word in line]
        eccentricity, offset, node_rate, root, node, perigee, anomaly = (
            where.number(word, *field) for (where, word), field in zip(words, _ORBIT, strict=False)
        )
        elements = Elements(
            reference_gps_s=reference_gps_s,
            semi_major_axis_m=root**2,
            eccentricity=eccentricity,
            inclination_rad=(0.30 + offset) * pi,
            node_longitude_rad=node * pi - EARTH_RATE_RAD_S * (reference_gps_s % WEEK_S),
            node_rate_rad_s=node_rate * pi,
            perigee_rad=perigee * pi,
            mean_anomaly_rad=anomaly * pi,
            healthy=health_place.number(health, "The health", 0, 511) == 0,
        )
        # Other systems count the inclination from other angles, which the file does not state.
        yield place, int(place.number(prn, "The PRN of a GPS satellite", 1, 37)), elements
        first += layout.end()
