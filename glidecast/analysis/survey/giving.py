"""A survey's horizon and designator, given to the station, to an antenna or to a site."""

from __future__ import annotations

from typing import Any

import numpy as np

from glidecast.analysis.survey.against_study import distance_from_study_m
from glidecast.analysis.survey.result import SurveyResult
from glidecast.geo.frames import bearing_and_distance
from glidecast.receiver.horizon import AZIMUTHS
from glidecast.runtime.arrays import Floats
from glidecast.runtime.errors import InputError
from glidecast.scene.gbas import BROADCAST_RANGE_M
from glidecast.study.edits import value_at, with_item, with_values
from glidecast.study.schema import Study
from glidecast.study.tables.station import Mast
from glidecast.study.validation import Key

STATION, SITE = "station", "site"
_STRAIGHT_WITHIN_DEG = 0.15


def with_survey(study: Study, result: SurveyResult, to: str = STATION, gad: bool = False) -> Study:
    """Give the measured horizon of a survey's `result` to a part of the `study`. Where the terrain's is higher, or the
    measured one is unknown, the terrain's still counts.

    - `to`: "station"; an antenna's name; "site" for a candidate site named as the recording; or a site's name. One that
      stands over 10 m from where the recording was made is moved there.
    - `gad`: also give it the designator that the site supports. From an antenna it can only lower the station's.

    Returns the changed Study. Raises InputError if the recording is of another airport or moves, if it shows too little
    of the horizon, or if it supports no designator.
    """
    found, place = result.measurement, result.measurement.position
    _require_usable(study, result, gad)
    sites = [site.name for site in study.siting.sites]
    if to == SITE and (to := result.name) not in sites:
        study = with_item(study, ("siting", "site"), {"name": to, "lat_deg": place.lat_deg, "lon_deg": place.lon_deg})
        key: Key = ("siting", "site", len(sites))
    else:
        key = _key_of(study, to)
    here = round(place.lat_deg, 7), round(place.lon_deg, 7)
    changes: dict[str, Any] = {}
    if not value_at(study, key).stands_at(*here):
        changes |= {
            "lat_deg": here[0],
            "lon_deg": here[1],
            "height_m": None if study.terrain.files else round(place.height_m, 1),
        }
    if found.horizon.is_enough:
        changes |= {"horizon": _pairs(found.horizon.obstruction_deg), "horizon_file": None, "surveyed_at": here}
    values: dict[Key, Any] = {(*key, name): value for name, value in changes.items()}
    if gad and key[:2] == ("station", "antenna"):
        values["station", "gad"] = min(study.station.gad, str(found.gad))  # A is the worst.
    elif gad:
        values[*key, "gad"] = found.gad
    return with_values(study, values)


def move_needed_m(study: Study, result: SurveyResult, to: str) -> float:
    """Return how far in metres with_survey would move `to`. It is 0 if that stays, is new or has no place yet."""
    name, place = result.name if to == SITE else to, result.measurement.position
    if to == SITE and all(site.name != name for site in study.siting.sites):
        return 0.0
    mast: Mast = value_at(study, _key_of(study, name))
    if mast.place is None or mast.stands_at(place.lat_deg, place.lon_deg):
        return 0.0
    return float(bearing_and_distance(*mast.place, place.lat_deg, place.lon_deg)[1])


def targets_of(study: Study) -> list[str]:
    """Return the names that with_survey accepts for `to`."""
    return [
        *([antenna.name for antenna in study.station.antennas] or [STATION]),
        SITE,
        *(site.name for site in study.siting.sites),
    ]


def _require_usable(study: Study, result: SurveyResult, gad: bool) -> None:
    found = result.measurement
    if invalidating := next((warning for warning in found.warnings if warning.voids), None):
        raise InputError(invalidating.sentence, mend="Nothing was given")
    if distance_from_study_m(study, found.position) > BROADCAST_RANGE_M:
        raise InputError("The recording is not of this study's airport", mend="Check its position")
    if gad and found.gad in (None, "none"):
        problem = "is too poor for any designator" if found.gad else "does not show the site's designator"
        raise InputError(f"Recording {found.name!r} {problem}", mend="Use only its horizon")
    if not found.horizon.is_enough and not gad:
        raise InputError(
            f"Recording {found.name!r} shows the horizon in only {found.horizon.known_share:.0%} of directions",
            mend="Record a whole day",
        )


def _key_of(study: Study, name: str) -> Key:
    keys: dict[str, Key] = {site.name: ("siting", "site", index) for index, site in enumerate(study.siting.sites)}
    keys |= {antenna.name: ("station", "antenna", index) for index, antenna in enumerate(study.station.antennas)}
    if not study.station.antennas:
        keys[STATION] = ("station",)
    if name not in keys:
        problem = "The station's antennas each have their own horizon" if name == STATION else f"There is no {name!r}"
        raise InputError(problem, mend="Give it to one of: " + ", ".join(targets_of(study)[:20]))
    return keys[name]


def _pairs(elevation_deg: Floats) -> list[tuple[float, float]]:
    """Return a horizon as few pairs of azimuth and elevation in degrees, which describe it closely."""
    import shapely

    line = shapely.LineString(np.column_stack([np.arange(AZIMUTHS) * 100.0, elevation_deg]))
    return [(x / 100, round(y, 1)) for x, y in line.simplify(_STRAIGHT_WITHIN_DEG, preserve_topology=False).coords]
