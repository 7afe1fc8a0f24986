"""Patterns of reference antennas, and the advice on their spacing."""

from __future__ import annotations

from itertools import combinations
from typing import Any

import numpy as np

from glidecast.geo.frames import bearing_and_distance, travel
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.study.airport.first_guess import with_legal_first_guess
from glidecast.study.airport.surveys import with_surveys_kept
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.tables.station import Station
from glidecast.study.validation import Key

# Commonly quoted, and not checked against a standard: neighbours stand this far apart, so that their multipath differs.
SPACING_RANGE_M = (100.0, 200.0)
# Antennas that all lie within this of one line count as in line.
IN_LINE_M = 10.0
# For each number of antennas, their places in metres along the runway and to the right of it. The patterns are narrow,
# so that they fit beside a runway strip.
PATTERNS_M = {
    2: ((-60.0, 0.0), (60.0, 0.0)),
    3: ((-100.0, -20.0), (0.0, 40.0), (100.0, -20.0)),
    4: ((-150.0, -25.0), (-50.0, 25.0), (50.0, -25.0), (150.0, 25.0)),
}


def pattern_deg(place: tuple[float, float], course_deg: float, pattern_m: Floats) -> Floats:
    """Return rows of latitude and longitude, to a centimetre, for rows of metres along and to the right of a course."""
    along_m, right_m = np.transpose(pattern_m)
    bearing_deg = course_deg + np.degrees(np.arctan2(right_m, along_m))
    return np.column_stack(travel(*place, bearing_deg, np.hypot(along_m, right_m))).round(7)


def default_places_deg(study: Study) -> Floats:
    """Return rows of latitude and longitude for the default antennas of the study's station."""
    station = study.station
    if station.place is None:
        raise InputError("The station has no position", mend="Place it first", setting="station")
    course_deg = study.approaches[0].course_deg if study.approaches else 90.0
    return pattern_deg(station.place, course_deg, np.array(PATTERNS_M[station.receiver_count]))


def with_default_antennas(study: Study) -> Study:
    """Give the `study`'s station a reference antenna for each of its receivers, in a zigzag around its place and along
    the first approach's runway, about 115 m apart. They take the station's height, and replace any that it has.
    A station that is still Glidecast's first guess is moved if an antenna would break a runway's rule.

    Returns the changed Study. Raises InputError if the station has no place.
    """
    station, places_deg = study.station, default_places_deg(study)
    height = {key: getattr(station.masts[0], key) for key in ("height_m", "above_ground_m")}
    antennas = [{"lat_deg": lat_deg, "lon_deg": lon_deg, **height} for lat_deg, lon_deg in places_deg.tolist()]
    cleared: dict[Key, None] = {("station", key): None for key in (*height, "receivers")}
    laid_out = with_surveys_kept(study, with_values(study, {**cleared, ("station", "antenna"): antennas}))
    return laid_out if any(mast.has_survey for mast in station.masts) else with_legal_first_guess(laid_out, places_deg)


def taller_by(station: Station, extra_m: float) -> dict[str, Any]:
    """Return the settings, by dotted key, that raise every antenna of the station by `extra_m` metres."""
    owners = [f"station.antenna[{number}]" for number in range(1, len(station.antennas) + 1)] or ["station"]
    settings = {}
    for owner, mast in zip(owners, station.masts, strict=True):
        key, height_m = ("above_ground_m", mast.mast_m) if mast.height_m is None else ("height_m", mast.height_m)
        settings[f"{owner}.{key}"] = round(height_m + extra_m, 3)
    return settings


def pattern_warnings(station: Station) -> list[Doubt]:
    """Return warnings if the antennas are too close together, stand in one line, or override the station's settings."""
    if not station.antennas or station.place is None:
        return []
    bearing_deg, distance_m = bearing_and_distance(
        *station.place, *np.transpose([antenna.place for antenna in station.antennas])
    )
    places_m = distance_m[:, None] * np.column_stack([np.sin(np.radians(bearing_deg)), np.cos(np.radians(bearing_deg))])
    named = zip(station.antennas, places_m, strict=True)
    apart_m, first, second = min(
        (float(np.hypot(*(a_m - b_m))), a.name, b.name) for (a, a_m), (b, b_m) in combinations(named, 2)
    )
    warnings = _replaced_warnings(station)
    if apart_m < SPACING_RANGE_M[0] - 0.5:
        sentence = (
            f"Antennas {first!r} and {second!r} are {apart_m:.0f} m apart. Their multipath errors are then alike, so "
            f"averaging reduces them less than the prediction assumes. Set them {SPACING_RANGE_M[0]:g} to "
            f"{SPACING_RANGE_M[1]:g} m apart."
        )
        warnings.append(Doubt(Code.ANTENNAS_CLOSE, sentence))
    # The second singular vector points across the straight line that fits the antennas best.
    across = np.linalg.svd(places_m)[2][1]
    if len(places_m) > 2 and np.abs(places_m @ across).max() < IN_LINE_M:
        sentence = (
            "The antennas stand in one line, so they cannot detect an ionospheric gradient across that line. Move one "
            "to the side."
        )
        warnings.append(Doubt(Code.ANTENNAS_IN_LINE, sentence))
    return warnings


def _replaced_warnings(station: Station) -> list[Doubt]:
    """Return a warning if the station has settings of its own that its antennas override."""
    own = None if station.lat_deg is None or station.lon_deg is None else (station.lat_deg, station.lon_deg)
    differing = {
        "position": bool(own and station.place and bearing_and_distance(*own, *station.place)[1] > SPACING_RANGE_M[0]),
        "height": station.height_m is not None or station.above_ground_m is not None,
        "number of receivers": station.receivers not in (Station().receivers, station.receiver_count),
        "surveyed horizon": station.has_survey,
    }
    unused = [what for what, differs in differing.items() if differs]
    sentence = f"The antennas replace the station's own {' and '.join(unused)}. Give each antenna its own."
    return [Doubt(Code.ANTENNAS_REPLACE, sentence)] if unused else []
