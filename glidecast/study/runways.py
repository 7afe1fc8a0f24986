"""Runways as pavement: the study's own, or those of the bundled list around its thresholds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from glidecast.geo.frames import bearing_and_distance, metres_per_degree, travel
from glidecast.runtime import phrases
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.study.runway_list import Runway, runways_near
from glidecast.study.schema import Study
from glidecast.study.tables.pavement import LENGTH_RANGE_M, Pavement
from glidecast.study.tables.places import Approach, approach_key

LISTED_WITHIN_M = 10_000.0
# Two landing directions this near one line, and this nearly opposite, share a pavement.
_SAME_RUNWAY_M, _SAME_RUNWAY_DEG = 60.0, 10.0
# An offset final, which leads to a fictitious threshold, can be this far from its runway's line and course.
_LANDS_WITHIN_M, _LANDS_WITHIN_DEG = 500.0, 31.0
# Some airports of the list have positions to a thousandth of a degree only.
_ROUNDING_DEG = 0.001


class Runways(NamedTuple):
    pavements: tuple[Pavement, ...]
    warnings: tuple[Doubt, ...]


def runways_of(study: Study) -> Runways:
    """Return the study's runways and the warnings about them. If it lists none, they come from the bundled list."""
    return _runways(study.runways, study.approaches, study.siting.assumed_runway_m)


@lru_cache(maxsize=16)
def _runways(own: tuple[Pavement, ...], approaches: tuple[Approach, ...], assumed_m: float) -> Runways:
    pavements, warnings = (list(own), []) if own else _listed(approaches)
    astray = [approach for approach in approaches if not any(lands_on(approach, pavement) for pavement in pavements)]
    if own:
        sentence = "Approach {!r} lands on none of the study's runways, so nothing keeps the station clear of it."
        return Runways(
            own, tuple(Doubt(Code.RUNWAY_ASSUMED, sentence.format(approach.name), "runway") for approach in astray)
        )
    ends = [_landing(approach, astray, assumed_m, warnings) for approach in astray]
    return Runways((*pavements, *paired(ends)), tuple(warnings))


def lands_on(approach: Approach, pavement: Pavement) -> bool:
    """Return whether the approach leads to this runway, in either direction."""
    along_m, aside_m = _offsets_m(pavement.ends[0][:2], pavement.course_deg, (approach.lat_deg, approach.lon_deg))
    beyond_m = max(-along_m, along_m - pavement.length_m, 0.0)
    turn_deg = abs((approach.course_deg - pavement.course_deg + 90) % 180 - 90)
    # An approach along the runway's course but beside it is to another runway.
    within_m = _SAME_RUNWAY_M + pavement.doubt_m if turn_deg < 1.5 else _LANDS_WITHIN_M
    return turn_deg < _LANDS_WITHIN_DEG and aside_m < within_m and beyond_m < 2 * _LANDS_WITHIN_M


def paired(directions: Sequence[Runway], width_m: dict[str, float] | None = None) -> list[Pavement]:
    """Return the runways that these landing directions make. Two opposite directions share one pavement.

    The length of each direction runs from its threshold to the far end of the pavement.
    """
    pavements, left = [], list(directions)
    while left:
        first = left.pop(0)
        opposite = [other for other in left if _are_opposite(first, other)][:1]
        left = [other for other in left if not any(other is direction for direction in opposite)]
        # Of the thresholds and far ends of all, the outermost two bound the pavement.
        marks = [mark for direction in (first, *opposite) for mark in _marks(first, direction)]
        (start_m, start), (end_m, end) = min(marks), max(marks)
        if not LENGTH_RANGE_M[0] <= end_m - start_m <= LENGTH_RANGE_M[1]:
            continue
        heights_m = [first.elevation_m, opposite[0].elevation_m if opposite else None]
        displaced_m = [abs(start_m), end_m - marks[2][0] if opposite else 0.0]
        content = {
            "name": "/".join(direction.name for direction in (first, *opposite))[:200],
            "ends": [
                [*place, *([] if height_m is None else [round(height_m, 2)])]
                for place, height_m in zip((start, end), heights_m, strict=True)
            ],
            "first_displaced_m": round(displaced_m[0], -1),
            "second_displaced_m": round(displaced_m[1], -1),
            **({"width_m": width_m[first.name]} if width_m and first.name in width_m else {}),
        }
        pavements.append(Pavement.model_validate(content))
    return pavements


def _marks(first: Runway, direction: Runway) -> list[tuple[float, tuple[float, float]]]:
    """Return a direction's threshold and far end, each with its distance in metres along the `first` direction."""
    lat_deg, lon_deg = np.round(
        travel(direction.lat_deg, direction.lon_deg, direction.course_deg, [0.0, direction.length_m]), 7
    ).tolist()
    places = list(zip(lat_deg, lon_deg, strict=True))
    return [(_offsets_m((first.lat_deg, first.lon_deg), first.course_deg, place)[0], place) for place in places]


def _are_opposite(first: Runway | Approach, other: Runway | Approach) -> bool:
    along_m, aside_m = _offsets_m((first.lat_deg, first.lon_deg), first.course_deg, (other.lat_deg, other.lon_deg))
    return (
        abs((other.course_deg - first.course_deg) % 360 - 180) < _SAME_RUNWAY_DEG and along_m > _SAME_RUNWAY_M > aside_m
    )


def _offsets_m(start: Sequence[float], course_deg: float, place: Sequence[float]) -> tuple[float, float]:
    """Return how many metres the place is from the start along the course, and how many to either side of it."""
    bearing_deg, distance_m = map(float, bearing_and_distance(start[0], start[1], place[0], place[1]))
    off_course = math.radians(bearing_deg - course_deg)
    return distance_m * math.cos(off_course), distance_m * abs(math.sin(off_course))


def _landing(approach: Approach, others: Sequence[Approach], assumed_m: float, warnings: list[Doubt]) -> Runway:
    """Return the landing direction along an approach's own line.

    If its length is unknown, it ends at the opposite threshold if the study has one, or else after `assumed_m` metres.
    """
    length_m, place = approach.runway_length_m, (approach.lat_deg, approach.lon_deg)
    for other in (other for other in others if not length_m and _are_opposite(approach, other)):
        length_m = _offsets_m(place, approach.course_deg, (other.lat_deg, other.lon_deg))[0]
    if not length_m:
        sentence = f"Approach {approach.name!r} {phrases.NO_RUNWAY_LENGTH} is that of a runway {assumed_m:,.0f} m long."
        warnings.append(Doubt(Code.RUNWAY_ASSUMED, sentence, approach_key(approach, "runway_length_m")))
    name = approach.runway or approach.name
    return Runway(name, *place, approach.course_deg, approach.height_m, min(length_m or assumed_m, 10_000.0))


def _listed(approaches: Sequence[Approach]) -> tuple[list[Pavement], list[Doubt]]:
    """Return the runways of the bundled list near these approaches, and the warnings about them.

    A runway whose position the list only guesses is left out.
    """
    near = runways_near([(approach.lat_deg, approach.lon_deg) for approach in approaches], LISTED_WITHIN_M)
    pavements = []
    for _, group in groupby(near, lambda entry: entry[0]):
        known = [runway for _, runway in group if runway.doubt != "estimated"]
        pavements += [
            pavement.model_copy(update={"doubt_m": _rounding_m(known, pavement)}) for pavement in paired(known)
        ]
    warnings = []
    if pavements:
        sentence = (
            f"Runways {', '.join(pavement.name for pavement in pavements[:12])} are from the bundled list. They are "
            "unsurveyed, "
            "and are taken as 45 m wide. Enter the published runways before you place equipment."
        )
        warnings.append(Doubt(Code.RUNWAYS_LISTED, sentence))
    if guessed := sorted({code for code, runway in near if runway.doubt == "estimated"}):
        sentence = (
            f"The bundled list has no position for a runway of {', '.join(guessed)}. Unless an approach of the study "
            "lands on it, nothing keeps the station clear of it."
        )
        warnings.append(Doubt(Code.RUNWAYS_LISTED, sentence))
    return pavements, warnings


def _rounding_m(airport: Sequence[Runway], pavement: Pavement) -> float:
    """Return how many metres to the side the runway may really lie, if the list has rounded the airport's positions."""
    places = np.array([(runway.lat_deg, runway.lon_deg) for runway in airport]) / _ROUNDING_DEG
    rounded = np.isclose(places, places.round(), rtol=0, atol=1e-3).mean(axis=0) > 0.6
    course = math.radians(pavement.course_deg)
    across = np.abs([math.sin(course), math.cos(course)])
    return round(float(_ROUNDING_DEG / 2 * (rounded * across) @ metres_per_degree(pavement.ends[0][0])))
