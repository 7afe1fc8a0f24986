"""The GLS and LPV rows of X-Plane's earth_nav.dat: 15 is a GBAS station, and 16 a landing threshold."""

from __future__ import annotations

import re
from pathlib import Path

from glidecast.formats.checked import as_name, checked
from glidecast.formats.procedures.catalogue import ListedCatalogue
from glidecast.geo.frames import FOOT_M
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.text_files import lines_of
from glidecast.runtime.warning_codes import Code
from glidecast.study.tables.places import Approach
from glidecast.study.tables.station import Station

_CAUTION = "It comes from a flight simulator's data. Check it against the published procedure."


def is_xplane_navaids(text: str) -> bool:
    head = text[:5000]
    is_xplane = re.match(r"\s*[IA]\s*\n\s*1[12]\d\d Version", head)
    return bool(is_xplane and re.search(r"(?m)^\s*\d\d? +-?\d+\.\d+ +-?\d+\.\d+ +-?\d+ +\d+ ", head))


def parse_xplane(text: str, file: str | Path) -> ListedCatalogue:
    catalogue = ListedCatalogue(file)
    services: dict[tuple[str, str], str] = {}
    for number, line in enumerate(lines_of(text), 1):
        if not line.lstrip().startswith(("14 ", "15 ", "16 ")):
            continue
        place = f"line {number}"
        try:
            code, lat, lon, elevation_ft, channel, tch_ft, angles, name, airport, _, runway, *rest = line.split()
            position = {"lat_deg": float(lat), "lon_deg": float(lon)}
            # The glide path angle, in hundredths of a degree, stands before the course's three digits.
            hundredths, course_deg = divmod(float(angles), 1000)
            height_m, tch_m = (round(float(feet) * FOOT_M, 3) for feet in (elevation_ft, tch_ft))
        except ValueError:
            raise InputError("The row is incomplete", file=file, place=place, mend="Copy the file again") from None
        try:
            if code == "14":
                services[airport, name] = " ".join(rest)
            elif code == "15":
                catalogue.stations.setdefault(airport.upper(), checked(Station, file, place, **position))
            else:
                approach = checked(
                    Approach, file, place, name=as_name(name), **position, height_m=height_m,
                    course_deg=round(course_deg, 3), gpa_deg=hundredths / 100, tch_m=tch_m, airport=as_name(airport),
                    runway=as_name(runway), caution=_CAUTION,
                )  # fmt: skip
                catalogue.add(approach, f"{services.get((airport, name), 'Final to')} RWY {runway}, channel {channel}")
        except InputError as error:  # Such as an approach with no glide path.
            if len(catalogue.warnings) < 3:
                catalogue.warnings.append(Doubt(Code.INPUT_LEFT_OUT, f"Left out {place}: {error.problem}."))
    if not catalogue.airports():
        mend = "Give an earth_nav.dat that has rows of type 16"
        raise InputError("This file of X-Plane has no GLS or LPV approach", file=file, mend=mend)
    return catalogue
