"""Move approaches whose position the runway list only estimates onto the runways that a map shows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from glidecast.formats.places.airfield_map import AirfieldMap, MapFeature
from glidecast.geo.frames import bearing_and_distance, wrap_lon_deg
from glidecast.study.airport.placeholders import FROM_A_MAP
from glidecast.study.edits import with_values
from glidecast.study.runway_list import runways_near
from glidecast.study.schema import Study
from glidecast.study.tables.places import Approach
from glidecast.study.validation import Key

# An estimated runway can be so far from the real one, and turned by so much.
_WITHIN_M, _WITHIN_DEG = 4000.0, 45.0
_SHORTEST_M = 200.0
_UNMOVED_DEG = 1e-5


def with_mapped_runways(study: Study, airfield: AirfieldMap, notes: list[str]) -> Study:
    """Return the study with its estimated approaches on the map's runways of the same name, and add a note of that.

    An approach that has a position from the list, or that the user has moved, stays where it is.
    """
    changes: dict[Key, Any] = {}
    moved = []
    for index, approach in enumerate(study.approaches):
        pieces = [feature for feature in airfield.features if _is_runway_of(feature, approach)]
        if pieces and _is_estimated(approach) and (values := _threshold_on(pieces, approach)):
            changes |= {("approach", index, key): value for key, value in values.items()}
            moved.append(approach.name)
    if moved:
        notes.append(
            "The runway list only estimates where this runway is, so these approaches were moved onto the runway "
            f"that the map shows: {', '.join(moved)}."
        )
    return with_values(study, changes)


def _is_runway_of(feature: MapFeature, approach: Approach) -> bool:
    ends = [end.lstrip("0") for end in re.split(r"[/\-; ]+", feature.ref.upper())]
    return feature.use == "runway" and bool(feature.kept_clear_m) and (approach.runway or "?").lstrip("0") in ends


def _is_estimated(approach: Approach) -> bool:
    place = approach.lat_deg, approach.lon_deg
    return not approach.legs and any(
        (code, runway.name, runway.doubt) == (approach.airport, approach.runway, "estimated")
        and np.allclose(place, (runway.lat_deg, runway.lon_deg), rtol=0, atol=_UNMOVED_DEG)
        for code, runway in runways_near([place], _WITHIN_M)
    )


def _threshold_on(pieces: Sequence[MapFeature], approach: Approach) -> dict[str, Any] | None:
    """Return the approach's settings for landing on these pieces of one runway, or None if they do not fit it."""
    lon_deg, lat_deg = np.array([piece.shape.coords[end] for piece in pieces for end in (0, -1)]).T
    bearing_deg, distance_m = bearing_and_distance(approach.lat_deg, approach.lon_deg, lat_deg, lon_deg)
    along_m = distance_m * np.cos(np.radians(bearing_deg - approach.course_deg))
    first, last = int(along_m.argmin()), int(along_m.argmax())
    course_deg, length_m = map(
        float, bearing_and_distance(lat_deg[first], lon_deg[first], lat_deg[last], lon_deg[last])
    )
    turn_deg = abs(float(wrap_lon_deg(course_deg - approach.course_deg)))
    if distance_m[first] > _WITHIN_M or turn_deg > _WITHIN_DEG or not _SHORTEST_M < length_m < 2 * _WITHIN_M:
        return None
    return {
        "lat_deg": round(float(lat_deg[first]), 7), "lon_deg": round(float(wrap_lon_deg(lon_deg[first])), 7),
        "course_deg": round(course_deg, 2) % 360, "runway_length_m": round(length_m), "caution": FROM_A_MAP,
    }  # fmt: skip
