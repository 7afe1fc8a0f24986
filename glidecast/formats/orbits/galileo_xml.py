"""The Galileo almanac, in the XML of the European GNSS Service Centre."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from glidecast.formats.orbits.fields import HEAD_CHARACTERS, almanac_of, xml_records
from glidecast.formats.xml_tree import parse_tree
from glidecast.geo.time_scales import WEEK_S, gps_s_to_utc, parse_utc
from glidecast.orbits.almanac import EARTH_RATE_RAD_S, Almanac, Elements, full_week
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code

# Angles are semicircles.
_RANGES = {
    "SVID": (1, 36), "aSqRoot": (-200, 200), "ecc": (0, 0.5), "deltai": (-0.1, 0.1), "omega0": (-2, 2),
    "omegaDot": (-1e-6, 1e-6), "w": (-2, 2), "m0": (-2, 2), "t0a": (0, WEEK_S), "wna": (0, 3),
}  # fmt: skip
_STATUSES = ("statusE1B", "statusE5a", "statusE5b")


def is_galileo_xml(text: str) -> bool:
    return bool(re.search(r"<(\w+:)?(svAlmanac|GAL-header)\b", text[:HEAD_CHARACTERS]))


def parse_galileo_xml(text: str, file: str | Path, near: datetime | None = None) -> Almanac:
    """Return the almanac in a Galileo XML file.

    The file's own date settles the 2-bit week, and `near` is used only if there is no date. The week repeats every 28
    days, so a study's start would make an almanac of any age look fresh.
    """
    root, issued = parse_tree(text, file), None
    for place, fields in xml_records(root, "issueDate", file):
        try:
            issued = parse_utc(fields["issueDate"][:100])
        except InputError as error:
            raise place.error(error.problem) from None
    records = []
    near = issued or near
    for place, fields in xml_records(root, "svAlmanac", file):
        values = {name: place.number(fields.get(name, ""), name, *limits) for name, limits in _RANGES.items()}
        statuses = [place.number(fields[name], name, 0, 3) for name in _STATUSES if name in fields]
        if not statuses:
            raise place.error("The record has no signal status")
        elements = _elements(values, near, healthy=not any(statuses))
        records.append((place, f"E{int(values['SVID']):02d}", elements))
        near = gps_s_to_utc(elements.reference_gps_s)  # All records are of one era.
    almanac = almanac_of(records, file, "Galileo almanac (XML)")
    if issued:
        return almanac
    guess = Doubt(
        Code.INPUT_ASSUMED,
        f"{almanac.name} has no issueDate, and its week number repeats every 28 days. It is taken to be of "
        f"{gps_s_to_utc(almanac.epoch_gps_s):%Y-%m-%d}; if it is not, its positions are wrong.",
        "orbits.sources",
    )
    return replace(almanac, warnings=(*almanac.warnings, guess))


def _elements(values: dict[str, float], near: datetime | None, healthy: bool) -> Elements:
    second_of_week_s = values["t0a"]
    return Elements(
        reference_gps_s=full_week(int(values["wna"]), second_of_week_s, near, bits=2) * WEEK_S + second_of_week_s,
        semi_major_axis_m=(math.sqrt(29_600_000) + values["aSqRoot"]) ** 2,
        eccentricity=values["ecc"],
        inclination_rad=math.radians(56) + values["deltai"] * math.pi,
        node_longitude_rad=values["omega0"] * math.pi - EARTH_RATE_RAD_S * second_of_week_s,
        node_rate_rad_s=values["omegaDot"] * math.pi,
        perigee_rad=values["w"] * math.pi,
        mean_anomaly_rad=values["m0"] * math.pi,
        healthy=healthy,
    )
