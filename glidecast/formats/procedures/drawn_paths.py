"""Turns a line from another program into an approach: its last vertex is the threshold, its last segment the final."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from glidecast.formats.checked import checked
from glidecast.geo.frames import SEMI_MAJOR_AXIS_M, bearing_and_distance
from glidecast.runtime.errors import InputError
from glidecast.study.fields import settings_of
from glidecast.study.tables.places import Approach, Leg

SHORTEST_FINAL_M = 100.0
MAX_LEGS = 200

_FIRST_TOLERANCE_M = 10.0


class Vertex(NamedTuple):
    lat_deg: float
    lon_deg: float
    height_m: float | None = None  # Above sea level; None where the file's height is not clearly that.
    name: str | None = None
    turn_deg: float = 0.0  # This is the turn of the leg that starts here.


def earth_drop_m(distance_m: float) -> float:
    """Return how far in metres sea level falls below a horizontal plane. A straight glide path gains this height."""
    return distance_m**2 / (2 * SEMI_MAJOR_AXIS_M)


def approach_along(name: str, vertices: Sequence[Vertex], file: str | Path | None = None, place: str = "") -> Approach:
    """Return the approach along a drawn line.

    The last vertex's height is the threshold's, and the glide path passes through the vertex before it.
    """
    cautions = [
        (
            "The approach was made from a line. Its last vertex is taken as the threshold, and its"
            " last segment as the final."
        )
    ]
    vertices = _thinned(vertices, cautions) if len(vertices) > 1 else vertices
    if len(vertices) < 2:
        problem = f"The line has no vertex {SHORTEST_FINAL_M:g} m or more before its end"
        raise InputError(
            problem, file=file, place=place, mend="Draw the line in the direction of flight, ending at the threshold"
        )
    start, threshold = vertices[-2:]
    if start.turn_deg:
        problem = "The last segment is the final, and cannot be a turn"
        raise InputError(problem, file=file, place=place, mend="Add the fix at which the turn ends")
    back_deg, length_m = map(float, bearing_and_distance(*threshold[:2], *start[:2]))
    settings = settings_of(Approach)
    gpa_deg, tch_m = settings["gpa_deg"].default, settings["tch_m"].default
    angle_is_assumed = True
    if start.height_m is not None and threshold.height_m is not None:
        rise_m = start.height_m - earth_drop_m(length_m) - threshold.height_m - tch_m
        drawn_deg = round(math.degrees(math.atan2(rise_m, length_m)), 3)
        least_deg, most_deg = settings["gpa_deg"].within or (0, 90)
        if least_deg <= drawn_deg <= most_deg:
            gpa_deg, angle_is_assumed = drawn_deg, False
        else:
            cautions.append(f"Its heights give a descent of {drawn_deg:.1f}°, and are not used: is it drawn backwards?")
            vertices = [vertex._replace(height_m=None) for vertex in vertices]
    elif start.height_m is not None:
        cautions.append("The height at the final's start is not used, as the threshold has none.")
    angle = f"A glide path of {gpa_deg:g}° and a" if angle_is_assumed else "A"
    cautions.append(f"{angle} crossing height of {tch_m:g} m {'are' if angle_is_assumed else 'is'} assumed.")
    return checked(
        Approach, file, place, name=name, lat_deg=threshold.lat_deg, lon_deg=threshold.lon_deg,
        height_m=vertices[-1].height_m, course_deg=round((back_deg + 180) % 360, 4), gpa_deg=gpa_deg,
        length_m=round(length_m, 1), caution=" ".join(cautions),
        legs=tuple(checked(Leg, file, place, **vertex._asdict()) for vertex in vertices[:-2]),
    )  # fmt: skip


def _thinned(vertices: Sequence[Vertex], cautions: list[str]) -> list[Vertex]:
    """Return the line without repeated vertices.

    A dense line, such as a recorded track, is also simplified in plan and in profile.
    """
    line = [
        vertex
        for vertex, after in zip(vertices, [*vertices[1:], None], strict=True)
        if not after or vertex[:2] != after[:2]
    ]
    lat_deg, lon_deg = np.array([vertex[:2] for vertex in line]).T
    bearing_deg, distance_m = bearing_and_distance(lat_deg[-1], lon_deg[-1], lat_deg, lon_deg)
    if len(line) < 2 or (len(line) <= MAX_LEGS + 2 and distance_m[-2] >= SHORTEST_FINAL_M):
        return line
    far = np.flatnonzero(distance_m >= SHORTEST_FINAL_M)
    if not far.size:
        return line[-1:]
    from shapely import LineString  # It is slow to import.

    index = np.append(np.arange(far[-1] + 1), len(line) - 1)
    east_m, north_m = (distance_m[index] * turn(np.radians(bearing_deg[index])) for turn in (np.sin, np.cos))
    views = [LineString(np.column_stack([east_m, north_m, index]))]
    if all(vertex.height_m is not None for vertex in line):
        along_m = np.cumsum(np.hypot(np.diff(east_m, prepend=0), np.diff(north_m, prepend=0)))
        views.append(LineString(np.column_stack([along_m, [line[at].height_m for at in index], index])))
    tolerance_m = _FIRST_TOLERANCE_M
    while True:
        kept = {int(at) for view in views for _, _, at in view.simplify(tolerance_m, preserve_topology=False).coords}
        if len(kept) <= MAX_LEGS + 2:
            break
        tolerance_m *= 4
    cautions.append(f"Its {len(line)} vertices were thinned to {len(kept)}, to within about {tolerance_m:g} m.")
    return [line[at] for at in sorted(kept)]
