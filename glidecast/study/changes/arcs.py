"""Curved legs that end in the direction of the track that follows them, as a radius-to-fix (RF) leg does."""

from __future__ import annotations

import math

from glidecast.geo.frames import bearing_and_distance, travel, wrap_lon_deg
from glidecast.runtime.errors import InputError
from glidecast.study.edits import with_values
from glidecast.study.flight_path import FlightPath
from glidecast.study.schema import Study
from glidecast.study.tables.places import Approach

Place = tuple[float, float]

MAX_TURN_DEG = 300.0
RADIUS_RANGE_M = (100.0, 100_000.0)
# A leg that is bent by less than this snaps straight.
_STRAIGHT_DEG = 6.0
_TANGENT_DEG = 1.0


def arrival(approach: Approach, leg: int) -> tuple[Place, float]:
    """Return the place where a leg ends, and the true track in degrees from there on.

    Leg −1 is a leg that would come before the first.
    """
    rest = FlightPath(approach.model_copy(update={"legs": approach.legs[leg + 1 :]}), approach.height_m or 0.0)
    start, ahead = rest.at([rest.length_m, rest.length_m - 0.5]).each()
    return start[:2], float(bearing_and_distance(*start[:2], *ahead[:2])[0])


def tangent_turn_deg(approach: Approach, leg: int, start: Place) -> float:
    """Return the turn in degrees of the arc from this start that joins the following track, or 0 if it hardly turns."""
    end, track_deg = arrival(approach, leg)
    back_deg = float(bearing_and_distance(*end, *start)[0])
    # An arc turns by twice the angle between its chord and its tangent.
    turn_deg = 2 * float(wrap_lon_deg(track_deg - back_deg + 180))
    if abs(turn_deg) > MAX_TURN_DEG:
        problem = f"An arc from there would have to turn by more than {MAX_TURN_DEG:g}°"
        raise InputError(problem, mend="Start it farther out, or to the side")
    return 0.0 if abs(turn_deg) < _STRAIGHT_DEG else round(turn_deg, 2)


def radius_m(approach: Approach, leg: int) -> float | None:
    """Return the radius of a curved leg in metres, or None for a straight leg."""
    arc = approach.legs[leg]
    chord_m = float(bearing_and_distance(arc.lat_deg, arc.lon_deg, *arrival(approach, leg)[0])[1])
    # chord = 2·radius·sin(turn / 2)
    return chord_m / 2 / math.sin(math.radians(abs(arc.turn_deg)) / 2) if arc.turn_deg else None


def with_arc(study: Study, index: int, leg: int, turn_deg: float, arc_radius_m: float) -> Study:
    """Return the study with a leg made an arc of this turn and radius.

    The leg's start moves to where the arc begins.
    """
    if not RADIUS_RANGE_M[0] <= arc_radius_m <= RADIUS_RANGE_M[1]:
        mend = f"Give a radius from {RADIUS_RANGE_M[0]:g} m to {RADIUS_RANGE_M[1] / 1000:g} km"
        raise InputError(f"A radius of {arc_radius_m:,.0f} m is out of range", mend=mend)
    end, track_deg = arrival(study.approaches[index], leg)
    chord_m = 2 * arc_radius_m * math.sin(math.radians(abs(turn_deg)) / 2)
    lat_deg, lon_deg = (round(float(angle), 7) for angle in travel(*end, track_deg + 180 - turn_deg / 2, chord_m))
    values = {"lat_deg": lat_deg, "lon_deg": lon_deg, "turn_deg": turn_deg}
    return with_values(study, {("approach", index, "leg", leg, name): value for name, value in values.items()})


def kept_tangent(before: Study, after: Study) -> Study:
    """Return the edited study, with the arcs that joined the following track smoothly made to do so again.

    An arc whose turn was typed keeps its radius. Any other keeps its start.
    """
    if len(before.approaches) != len(after.approaches):
        return after
    for index, (old, new) in enumerate(zip(before.approaches, after.approaches, strict=True)):
        if old is new or len(old.legs) != len(new.legs) or old.checksum == new.checksum:
            continue
        for leg in reversed(range(len(new.legs))):
            was, now = old.legs[leg], new.legs[leg]
            start, approach = (now.lat_deg, now.lon_deg), after.approaches[index]
            has_moved = start != (was.lat_deg, was.lon_deg)
            if not now.turn_deg or _is_tangent(approach, leg, 0.05):
                continue
            if now.turn_deg != was.turn_deg and not has_moved:
                after = with_arc(after, index, leg, now.turn_deg, radius_m(old, leg) or radius_m(new, leg) or 0.0)
            elif has_moved or (_is_tangent(old, leg, _TANGENT_DEG) and arrival(old, leg) != arrival(approach, leg)):
                after = with_values(
                    after, {("approach", index, "leg", leg, "turn_deg"): tangent_turn_deg(approach, leg, start)}
                )
    return after


def _is_tangent(approach: Approach, leg: int, within_deg: float) -> bool:
    arc, (end, track_deg) = approach.legs[leg], arrival(approach, leg)
    back_deg = float(bearing_and_distance(*end, arc.lat_deg, arc.lon_deg)[0])
    return abs(float(wrap_lon_deg(back_deg + 180 + arc.turn_deg / 2 - track_deg))) < within_deg
