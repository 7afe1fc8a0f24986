"""The radius and bank angle of a curved leg. The window calls this while a leg is drawn, so it imports little."""

from __future__ import annotations

import math

from glidecast.clearance.frame import Frame
from glidecast.clearance.tracks import Turn, arc_radius_m
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.tables.places import Approach

Place = tuple[float, float]  # Latitude and longitude.


def arc_turn(study: Study, start: Place, end: Place, turn_deg: float) -> Turn | None:
    """Return the turn of an arc between two places at the study's speed, or None if it is straight."""
    x_m, y_m = Frame(*start, 0.0).of_places_m(*end)
    return _turn(study, math.hypot(x_m, y_m), turn_deg)


def leg_turn(study: Study, approach: Approach, index: int) -> Turn | None:
    """Return the turn of one leg of an approach, counted from 0, or None if the leg is straight."""
    leg, frame = approach.legs[index], Frame(approach.lat_deg, approach.lon_deg, approach.course_deg)
    end_m: tuple[float, ...] = (approach.length_m, 0.0)
    for following in approach.legs[index + 1 : index + 2]:
        end_m = tuple(map(float, frame.of_places_m(following.lat_deg, following.lon_deg)))
    start_m = tuple(map(float, frame.of_places_m(leg.lat_deg, leg.lon_deg)))
    return _turn(study, math.dist(start_m, end_m), leg.turn_deg)


def _turn(study: Study, chord_m: float, turn_deg: float) -> Turn | None:
    radius_m = arc_radius_m(chord_m, turn_deg)
    return Turn.at_speed(radius_m, service_model(study).speed_m_s) if math.isfinite(radius_m) else None
