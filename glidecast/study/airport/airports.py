"""The airports of the bundled list, and a new study of one of them."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from glidecast.geo.frames import bearing_and_distance, travel
from glidecast.runtime.arrays import Floats
from glidecast.runtime.errors import InputError
from glidecast.study.airport.antennas import default_places_deg
from glidecast.study.airport.first_guess import with_legal_first_guess
from glidecast.study.edits import with_item, with_values
from glidecast.study.runway_list import UNSURVEYED as UNSURVEYED
from glidecast.study.runway_list import Runway as Runway
from glidecast.study.runway_list import list_text, listed_runway
from glidecast.study.runway_list import runways_near as runways_near
from glidecast.study.schema import Study
from glidecast.study.tables.places import Approach
from glidecast.study.tables.station import Station

STATION_ALONG_M = 300.0
STATION_ASIDE_M = 200.0


@dataclass(frozen=True)
class Airport:
    code: str  # The ICAO code, or else a national one.
    name: str  # "" if it is not known.
    runways: tuple[Runway, ...]
    other_codes: tuple[str, ...] = ()  # IATA's and former ones.

    def runway_named(self, name: str | None = None) -> Runway:
        """Return the runway with a name such as "8", "08" or "RWY 16 R". With no name, return the longest."""
        if name is None:
            return max(self.runways, key=lambda runway: runway.length_m)
        wanted = re.sub(r"^(RUNWAY|RWY|RW)?0*", "", "".join(name.upper().split()))
        for runway in self.runways:
            if runway.name.lstrip("0") == wanted:
                return runway
        raise InputError(
            f"The list has no runway {name[:20]!r} at {self.code}",
            mend=f"Use one of: {', '.join(runway.name for runway in self.runways)}. The runway may have been "
            "renumbered since the list was made",
        )


@cache
def all_airports() -> tuple[Airport, ...]:
    """Return all the airports of the bundled list, in the order of their codes."""
    _, *rows = csv.reader(list_text().splitlines())
    return tuple(
        Airport(code, name, tuple(listed_runway(*row[3:]) for row in group), tuple(others.split()))
        for (code, others, name), group in groupby(rows, lambda row: row[:3])
    )


def find_airport(code: str) -> Airport:
    """Look an airport up in the bundled runway list.

    - `code`: its ICAO code, or else its IATA or national one, in any letter case.

    Returns the airport, with `code`, `name` and `runways`; each of those is a landing direction with `name`, `lat_deg`,
    `lon_deg`, `course_deg` (true), `elevation_m` and `length_m`. Raises InputError, with the nearest codes, if there is
    none or several.
    """
    wanted = code.strip().upper()[:60]
    airports = all_airports()
    matches = [airport for airport in airports if airport.code == wanted]
    matches = matches or [airport for airport in airports if wanted in airport.other_codes]
    if len(matches) == 1:
        return matches[0]
    problem = f"{wanted!r} stands for several airports" if matches else f"The runway list has no airport {wanted!r}"
    near = ", ".join(f"{airport.code} ({airport.name})" for airport in (matches or airports_like(wanted))[:5])
    otherwise = "Give an ICAO code such as LOWI, or enter the threshold's position yourself"
    raise InputError(problem, mend=f"Did you mean {near}? {otherwise}" if near else otherwise)


def new_airport_study(airport: Airport, runway: Runway | str | Sequence[Runway | str] | None = None) -> Study:
    """A study of straight approaches, with a station beside the runway as a first guess, and open sky. The
    station keeps clear of the surfaces of every runway, as far as that can be told without terrain.

    - `airport`: from find_airport.
    - `runway`: one of its runways, or a name such as "26"; by default the longest. A list of them gives an approach to
      each, and `airport.runways` to all.

    Returns a Study. Raises InputError if the airport has no such runway.
    """
    asked = [runway] if runway is None or isinstance(runway, Runway | str) else runway
    chosen = list(dict.fromkeys(end if isinstance(end, Runway) else airport.runway_named(end) for end in asked))
    if not chosen:
        raise InputError("No runway is chosen", mend="Choose one or more runways")
    name = " ".join(filter(None, (airport.code, airport.name, "" if chosen[1:] else f"runway {chosen[0].name}")))
    station = _station_beside(airport, max(chosen, key=lambda end: end.length_m))
    study = Study(name=name, station=station, approaches=tuple(listed_approach(airport, end) for end in chosen))
    return with_legal_first_guess(study, default_places_deg(study))


def listed_approach(airport: Airport, runway: Runway) -> Approach:
    """Return a straight approach to one runway end, for use until a published one takes its place."""
    return Approach(
        name=runway.name,
        lat_deg=runway.lat_deg,
        lon_deg=runway.lon_deg,
        height_m=runway.elevation_m,
        course_deg=runway.course_deg,
        runway_length_m=runway.length_m,
        airport=airport.code,
        runway=runway.name,
        caution=runway.caution,
    )


def with_runway_ends(study: Study, airport: Airport, runways: Sequence[Runway]) -> Study:
    """Return the study with an approach to each of these runways.

    A study that was named for its one runway is then named for its airport.
    """
    for runway in runways:
        study = with_item(study, ("approach",), listed_approach(airport, runway))
    if not study.station.placed and runways:
        study = with_values(study, {("station",): _station_beside(airport, runways[0])})
    if study.station.placed:
        study = with_legal_first_guess(study, default_places_deg(study))
    return named_for_its_airport(study)


def named_for_its_airport(study: Study) -> Study:
    """Return the study without "runway 26" in a name that Glidecast gave it, once it has other runways too."""
    first = study.approaches[0].airport if study.approaches else None
    given = first and re.fullmatch(rf"({re.escape(first)} .*?) ?runway (\w+)", study.name or "")
    if given and any(approach.runway != given[2] for approach in study.approaches):
        return with_values(study, {("name",): given[1].strip()})
    return study


def airports_like(wanted: str) -> list[Airport]:
    """Return the airports whose name contains `wanted`, and then those whose code is nearly `wanted`.

    `wanted` must be in capitals. Larger airports come first.
    """
    airports = sorted(all_airports(), key=lambda airport: -airport.runway_named().length_m)
    by_code = {airport.code: airport for airport in airports}
    named = [airport for airport in airports if len(wanted) > 3 and wanted in airport.name.upper()]
    swapped = {wanted[:at] + wanted[at : at + 2][::-1] + wanted[at + 2 :] for at in range(len(wanted))}
    alike = set(get_close_matches(wanted, by_code, n=200, cutoff=0.7)) | (swapped & by_code.keys())
    # Codes of one region start alike, so a typing error is more likely towards the end.
    ranked = sorted(
        (code for code in by_code if code in alike),
        key=lambda code: (code not in swapped, code[:3] != wanted[:3], code[:2] != wanted[:2]),
    )
    return list(dict.fromkeys([*named, *(by_code[code] for code in ranked)]))


def _station_beside(airport: Airport, runway: Runway) -> Station:
    """Return a station beside the runway's touchdown zone. Its height follows the terrain."""
    abeam = travel(runway.lat_deg, runway.lon_deg, runway.course_deg, min(STATION_ALONG_M, runway.length_m / 2))
    lat_deg, lon_deg = on_the_clearer_side(abeam, runway.course_deg + np.array([-90, 90]), airport.runways)
    return Station(lat_deg=round(lat_deg, 6), lon_deg=round(lon_deg, 6), first_guess=True)


def on_the_clearer_side(
    abeam: tuple[ArrayLike, ArrayLike], bearings_deg: Floats, runways: Sequence[Runway]
) -> tuple[float, float]:
    """Return the latitude and longitude of a place beside a runway, on one of these bearings from `abeam`.

    The bearing that leads farther from the other runways is chosen. If they are equally good, the first is.
    """
    lat_deg, lon_deg = travel(*abeam, bearings_deg, STATION_ASIDE_M)
    clearance_m = np.full(len(bearings_deg), STATION_ASIDE_M)
    for other in runways:
        bearing_deg, distance_m = bearing_and_distance(other.lat_deg, other.lon_deg, lat_deg, lon_deg)
        off_course_rad = np.radians(bearing_deg - other.course_deg)
        along_m, across_m = distance_m * np.cos(off_course_rad), distance_m * np.sin(off_course_rad)
        clearance_m = np.minimum(clearance_m, np.hypot(along_m - np.clip(along_m, 0, other.length_m), across_m))
    side = int(np.argmax(np.round(clearance_m, -1)))
    return float(lat_deg[side]), float(lon_deg[side])
