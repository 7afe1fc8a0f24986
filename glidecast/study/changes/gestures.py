"""What drawing and dragging on a map do to a study. Places are latitude and longitude in degrees."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from glidecast.geo.frames import bearing_and_distance, travel, wrap_lon_deg
from glidecast.study.airport.airports import on_the_clearer_side, runways_near
from glidecast.study.airport.antennas import default_places_deg
from glidecast.study.airport.first_guess import with_legal_first_guess
from glidecast.study.changes.arcs import MAX_TURN_DEG, arrival, tangent_turn_deg, with_arc
from glidecast.study.edits import free_name, value_at, with_item, with_values
from glidecast.study.flight_path import FlightPath
from glidecast.study.schema import Study
from glidecast.study.validation import Key

Place = tuple[float, float]

DRAWN = "It was drawn by hand, and is unsurveyed. Type its published values, then clear this caution."


def plan_path(study: Study, index: int) -> FlightPath:
    """Return an approach's path for drawing on the map.

    Seen from above, it hardly depends on the threshold's height.
    """
    approach = study.approaches[index]
    return FlightPath(approach, approach.height_m or 0.0)


def moved(study: Study, key: Key, place: Place) -> Study:
    """Return the study with the station, a point, a threshold or the start of a leg moved to this place."""
    return with_values(study, {(*key, name): angle_deg for name, angle_deg in _position(place).items()})


def with_approach(study: Study, threshold: Place, on_final: Place) -> Study:
    """Return the study with a new approach, named for its runway, whose final segment starts at `on_final`."""
    outbound_deg, length_m = bearing_and_distance(*threshold, *on_final)
    course_deg = round((float(outbound_deg) + 180) % 360, 2)
    return with_final(study, threshold, course_deg, length_m=float(length_m.round()), caution=DRAWN)


def with_final(study: Study, threshold: Place, course_deg: float, **more: object) -> Study:
    """Return the study with a new straight approach. `more` are further settings of that approach."""
    airport = next((other.airport for other in study.approaches if other.airport), None)
    approach = {"name": f"{round(course_deg / 10) or 36:02d}", **_position(threshold), "course_deg": course_deg}
    return with_item(study, ("approach",), {**approach, "airport": airport, **more})


def with_point(study: Study, place: Place, approach: str | None) -> Study:
    point = {"name": f"Point {len(study.points) + 1}", **_position(place), "approach": approach}
    return with_item(study, ("point",), point)


def with_broadcast(study: Study, place: Place) -> Study:
    return with_item(study, ("broadcast",), {"name": "VDB", **_position(place)})


def with_site(study: Study, place: Place) -> Study:
    name = free_name(f"Site {len(study.siting.sites) + 1}", (site.name for site in study.siting.sites))
    return with_item(study, ("siting", "site"), {"name": name, **_position(place)})


def with_obstacle(study: Study, outline: Sequence[Place]) -> Study:
    corners = [tuple(_position(place).values()) for place in outline]
    return with_item(study, ("obstacle",), {"name": f"Obstacle {len(study.obstacles) + 1}", "outline": corners})


def with_corner(study: Study, index: int, corner: int, place: Place) -> Study:
    outline = list(study.obstacles[index].outline)
    outline[corner] = tuple(_position(place).values())  # type: ignore[assignment]
    return with_values(study, {("obstacle", index, "outline"): outline})


def with_obstacle_shifted(study: Study, index: int, start: Place, end: Place) -> Study:
    outline = np.array(study.obstacles[index].outline) + np.subtract(end, start)
    return with_values(study, {("obstacle", index, "outline"): [tuple(_position(at).values()) for at in outline]})


def aimed(study: Study, index: int, place: Place) -> Study:
    """Return the study with a final segment turned about its threshold, so that it passes through the place."""
    approach = study.approaches[index]
    outbound_deg = float(bearing_and_distance(approach.lat_deg, approach.lon_deg, *place)[0])
    return with_values(study, {("approach", index, "course_deg"): round((outbound_deg + 180) % 360, 2)})


def stretched(study: Study, index: int, place: Place) -> Study:
    """Return the study with a final segment lengthened or shortened, so that it starts beside the place."""
    approach = study.approaches[index]
    bearing_deg, distance_m = bearing_and_distance(approach.lat_deg, approach.lon_deg, *place)
    length_m = -float(distance_m) * math.cos(math.radians(float(bearing_deg) - approach.course_deg))
    return with_values(study, {("approach", index, "length_m"): float(max(round(length_m), 100))})


def with_earlier_leg(study: Study, index: int, place: Place, curved: bool) -> Study:
    """Return the study with a new leg from the place to the path's start. A curved leg joins the path smoothly."""
    turn_deg = tangent_turn_deg(study.approaches[index], -1, place) if curved else 0.0
    return with_item(study, ("approach", index, "leg"), {**_position(place), "turn_deg": turn_deg}, position=0)


def with_leg_split(study: Study, index: int, leg: int) -> Study:
    """Return the study with a leg split in two at its middle. The path stays as it is."""
    path, key = plan_path(study, index), ("approach", index, "leg")
    middle = path.at(path.fixes_to_go_m[leg : leg + 2].mean()).at(0)
    turn_deg = value_at(study, (*key, leg)).turn_deg / 2
    study = with_values(study, {(*key, leg, "turn_deg"): turn_deg})
    return with_item(study, key, {**_position(middle[:2]), "turn_deg": turn_deg}, position=leg + 1)


def bent(study: Study, index: int, leg: int, place: Place) -> Study:
    """Return the study with a leg bent into an arc whose middle is at the place.

    A leg that hardly bends is straight.
    """
    approach = study.approaches[index]
    half_deg = tangent_turn_deg(approach, leg, place)
    chord_m = float(bearing_and_distance(*arrival(approach, leg)[0], *place)[1])
    if not half_deg:
        return with_values(study, {("approach", index, "leg", leg, "turn_deg"): 0.0})
    radius_m = chord_m / 2 / math.sin(math.radians(abs(half_deg)) / 2)
    return with_arc(study, index, leg, min(max(2 * half_deg, -MAX_TURN_DEG), MAX_TURN_DEG), radius_m)


def with_station_beside(study: Study, index: int) -> Study:
    """Return the study with a first guess at the station's place: beside the runway, and clear of its strip."""
    approach = study.approaches[index]
    along = travel(approach.lat_deg, approach.lon_deg, approach.course_deg, 500.0)
    runways = [runway for _, runway in runways_near([(approach.lat_deg, approach.lon_deg)], 5000.0)]
    study = moved(study, ("station",), on_the_clearer_side(along, approach.course_deg + np.array([90, -90]), runways))
    study = with_values(study, {("station", "first_guess"): True})
    return with_legal_first_guess(study, default_places_deg(study))


def with_horizon_stroke(
    study: Study,
    horizon: Sequence[tuple[float, float]],
    stroke: Sequence[tuple[float, float]],
    mast: Key = ("station",),
) -> Study:
    """Return the study with a mast's surveyed horizon redrawn along a stroke of azimuths and elevations in degrees.

    The drawn horizon replaces any horizon file.
    """
    azimuth_deg, elevation_deg = np.array(stroke).T
    azimuth_deg = np.unwrap(azimuth_deg, period=360)
    drawn = {round(azimuth_deg[0]) % 360: elevation_deg[0]}
    for index in range(1, len(stroke)):
        first, last = round(azimuth_deg[index - 1]), round(azimuth_deg[index])
        count = abs(last - first) + 1
        elevations_deg = np.linspace(elevation_deg[index], elevation_deg[index - 1], count)
        drawn |= dict(zip(np.linspace(last, first, count).round().astype(int) % 360, elevations_deg, strict=True))
    # What the stroke leaves alone is pinned on both sides of it.
    old = np.array(horizon or [(0.0, 0.0)]).T
    for edge in {(azimuth + side) % 360 for azimuth in drawn for side in (-1, 1)} - set(drawn):
        drawn[edge] = np.interp(edge, old[0], old[1], period=360)
    pairs = [pair for pair in horizon if round(pair[0]) % 360 not in drawn]
    pairs += [(float(azimuth), round(float(elevation), 1)) for azimuth, elevation in drawn.items()]
    return with_values(study, {(*mast, "horizon"): sorted(pairs), (*mast, "horizon_file"): None})


def _position(place: Place) -> dict[str, float]:
    """Return a place as the settings `lat_deg` and `lon_deg`, rounded to about a centimetre."""
    return {"lat_deg": round(float(place[0]), 7), "lon_deg": round(float(wrap_lon_deg(place[1])), 7)}
