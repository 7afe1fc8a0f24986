"""Builds an approach from ARINC 424 records: its threshold and glide path, then the legs that lead to its final."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from glidecast.formats.checked import checked
from glidecast.formats.procedures.arinc_records import (
    Record,
    Runway,
    least_altitude_m,
    path_point_block,
    runway_of,
    true_bearing_deg,
)
from glidecast.formats.procedures.arinc_routes import AirportRecords, Waypoint
from glidecast.formats.procedures.catalogue import ProcedureEntry
from glidecast.formats.procedures.drawn_paths import SHORTEST_FINAL_M, earth_drop_m
from glidecast.formats.procedures.fas import block_approach
from glidecast.geo.frames import bearing_and_distance, travel
from glidecast.runtime.errors import InputError
from glidecast.study.tables.places import Approach, Leg

_USUAL_GPA_DEG = 3.0
_USUAL_TCH_M = 15.0
_ON_LINE_M = 30.0  # A fix is on the final's line within this, or within the angle below as the threshold sees it.
_ON_LINE_DEG = 0.3
_ALIGNED_DEG = 1.0
_STRAIGHT_IN_DEG = 30.0
_NEAR_M = 150.0
_HEIGHT_TOLERANCE_M = 10.0
_PROFILE_TOLERANCE_M = 45.0
_LONG_VISUAL_M = 3700.0

_Place = Waypoint | Runway | Approach


def build_approach(records: AirportRecords, entry: ProcedureEntry, transition: str) -> Approach:
    place = f"{records.code} {entry.id}"
    cautions: list[str] = []
    if entry.id in records.routes and not records.reaches_its_end(entry.id):
        raise InputError(
            "The procedure ends before its missed approach point",
            file=records.file, place=place, mend="The file seems cut off: copy or download it again",
        )  # fmt: skip
    route_cautions: list[str] = []
    waypoints = records.waypoints(entry.id, transition, route_cautions)
    runway = runway_of(records.runways[entry.runway]) if entry.runway in records.runways else None
    if entry.id in records.path_points:
        final = _from_path_point(records.path_points[entry.id], runway, waypoints, cautions)
    elif entry.id in records.routes:
        if len(waypoints) < 2:
            problem = " ".join(["The final approach has too few fixes to give a course.", *route_cautions])
            raise InputError(
                problem, file=records.file, place=place, mend="Give a file with all of the airport's fixes"
            )
        final = _from_legs(records, entry, waypoints, cautions)
    else:
        final = _from_runway(records, entry, cautions)
    values: dict[str, Any] = dict(final)
    if runway:
        values["runway_length_m"] = runway.landing_length_m
        _check_alignment(records, runway, final, cautions)
    if waypoints:
        values["length_m"], values["legs"] = _path(waypoints, final, records, place, cautions)
    else:
        cautions.append(f"The file gives no legs; the final is taken as straight for {final.length_m:g} m.")
    values |= {
        "name": entry.id
        if transition == entry.default_transition
        else f"{entry.id} via {transition or 'no transition'}",
        "airport": records.code,
        "runway": entry.runway or None,
        "caution": " ".join(dict.fromkeys(cautions + route_cautions)) or None,
    }
    return checked(Approach, records.file, place, **values)


def _from_path_point(record: Record, runway: Runway | None, waypoints: list[Waypoint], cautions: list[str]) -> Approach:
    block = path_point_block(record)
    if not block.gpa_deg and runway:  # An LP path point may hold zeros for its angle and crossing height.
        tch_m = block.tch_m or _tch_m(runway, None, cautions)
        block = replace(block, tch_m=tch_m, gpa_deg=_assumed_angle_deg(waypoints, runway, tch_m, cautions))
    final = block_approach(block, record.file, record.place)
    cautions[:0] = [final.caution] if final.caution else []
    if runway and runway.height_m is not None and final.height_m is not None:
        above_m = final.height_m - runway.height_m
        if abs(above_m) > _HEIGHT_TOLERANCE_M:
            cautions.append(f"The path point's height differs from the runway's elevation by {above_m:+.0f} m.")
    return final


def _from_runway(records: AirportRecords, entry: ProcedureEntry, cautions: list[str]) -> Approach:
    """Return the approach for a runway alone, or for a GLS record that no coded procedure uses."""
    if entry.runway not in records.runways:
        raise _no_runway(records, entry)
    record = records.runways[entry.runway]
    runway = runway_of(record)
    course_deg = _surveyed_course_deg(records, runway)
    cautions.append("The approach was built from the runway, with no path point.")
    if course_deg is None:
        course_deg = true_bearing_deg(record, records.airport)
        cautions.append(
            "The course comes from a magnetic bearing and the airport's variation, and may be 1° off or more."
        )
    if course_deg is None:
        problem = "The runway's true course is not known"
        raise InputError(
            problem,
            file=records.file,
            place=record.place,
            mend="Add the record of the airport, or that of the runway's other end",
        )
    tch_m = _tch_m(runway, None, cautions)
    gpa_deg = _beam_angle_deg(records, entry) or _assumed_angle_deg((), runway, tch_m, cautions)
    return _final(records, entry, runway, course_deg, gpa_deg, tch_m)


def _from_legs(
    records: AirportRecords, entry: ProcedureEntry, waypoints: list[Waypoint], cautions: list[str]
) -> Approach:
    """Return the approach whose course is that of the last leg.

    If that leg misses the threshold, a fictitious threshold is placed on its line, abeam the real one.
    """
    legs = records.flown(entry.id)
    end = waypoints[-1]
    # The first fix of the last straight stretch gives its course better than one close to its end.
    course_deg = _arrival_deg(waypoints[-2], end) + end.turn_deg / 2
    for before, after in reversed(list(pairwise(waypoints))):
        if after.turn_deg or after.is_final_fix or not _on_line(before, end, course_deg):
            break
        course_deg = _arrival_deg(before, end)
    cautions.append("The approach was built from the runway and the legs, as the file has no path point for it.")
    target = _target(records, entry, end, course_deg, cautions)
    before_m, aside_m = _before_and_aside_m(target, end, course_deg)
    if abs(aside_m) > _ON_LINE_M:
        lat_deg, lon_deg = map(float, travel(end.lat_deg, end.lon_deg, course_deg, -before_m))
        target = target._replace(lat_deg=lat_deg, lon_deg=lon_deg)
    if -before_m > _NEAR_M:
        course_deg = _arrival_deg(end, target) if abs(aside_m) > _ON_LINE_M else _arrival_deg(waypoints[-2], target)
    at_runway = legs[-1].field(37, 38) == "PG"
    tch_m = _tch_m(target, least_altitude_m(legs[-1]) if at_runway else None, cautions)
    angles = [abs(leg.number(103, 106, "vertical angle") or 0) / 100 for leg in legs]
    gpa_deg = next(filter(None, reversed(angles)), None) or _beam_angle_deg(records, entry)
    if not gpa_deg:
        gpa_deg = _assumed_angle_deg(waypoints, target, tch_m, cautions)
    elif not re.match(r"[IJHRM]\d|RW", entry.id) and entry.id not in records.gls:
        cautions.append("It has no glide path: its descent angle is advisory.")
    if legs[-1].field(79, 80) == "PT" and records.gls_path(entry.id) not in records.gls:
        cautions.append(f"The file lacks the GLS record {records.gls_path(entry.id)} that it cites.")
    return _final(records, entry, target, course_deg, gpa_deg, tch_m)


def _target(
    records: AirportRecords, entry: ProcedureEntry, end: Waypoint, course_deg: float, cautions: list[str]
) -> Runway:
    """Return the runway to which the final leads.

    For circling, this is a runway that it nearly faces, or the airport.
    """
    if entry.runway in records.runways:
        return runway_of(records.runways[entry.runway])
    if entry.runway and not re.fullmatch(r"\d\d", entry.runway):
        raise _no_runway(records, entry)
    runways = [runway_of(record) for record in records.runways.values() if record.field(33, 41)]
    facing = [
        runway
        for runway in runways
        if (along_deg := _surveyed_course_deg(records, runway)) is not None
        and abs(math.remainder(along_deg - course_deg, 360)) <= _STRAIGHT_IN_DEG
    ]
    if entry.runway and not any(runway.name.startswith(entry.runway) for runway in facing):
        raise _no_runway(records, entry)
    if facing:
        target = min(facing, key=lambda runway: abs(_before_and_aside_m(runway, end, course_deg)[1]))
    elif records.airport:
        target = Runway("", *records.airport.position_deg(33), records.airport.feet_m(57, 61, "elevation"), None, None)
    else:
        raise _no_runway(records, entry)
    abeam = f"the threshold of runway {target.name}" if target.name else "the airport's reference point"
    kind = (
        "The procedure names no single runway"
        if entry.runway
        else "This is a circling approach, with no final to a runway"
    )
    cautions.append(f"{kind}: its last track is continued down to a point abeam {abeam}, which may not be flyable.")
    return target


def _final(
    records: AirportRecords, entry: ProcedureEntry, threshold: Runway, course_deg: float, gpa_deg: float, tch_m: float
) -> Approach:
    return checked(
        Approach, records.file, f"{records.code} {entry.id}",
        lat_deg=round(threshold.lat_deg, 8), lon_deg=round(threshold.lon_deg, 8), height_m=threshold.height_m,
        course_deg=round(course_deg % 360, 4), gpa_deg=gpa_deg, tch_m=tch_m,
    )  # fmt: skip


def _tch_m(runway: Runway, crossing_altitude_m: float | None, cautions: list[str]) -> float:
    """Return the threshold crossing height in metres.

    The procedure's own altitude at the threshold is preferred to the runway's general value.
    """
    if (
        crossing_altitude_m is not None
        and runway.height_m is not None
        and 6 <= crossing_altitude_m - runway.height_m <= 30
    ):
        return round(crossing_altitude_m - runway.height_m, 4)
    if runway.tch_m is None:
        cautions.append(f"No crossing height is published; {_USUAL_TCH_M:g} m is assumed.")
    return runway.tch_m or _USUAL_TCH_M


def _beam_angle_deg(records: AirportRecords, entry: ProcedureEntry) -> float | None:
    """Return the slope in degrees of the GLS or ILS that the procedure uses, or of the ILS of a runway alone."""
    beams = [records.gls.get(records.gls_path(entry.id))]
    if entry.id.startswith(("I", "RW")):
        beams += [record for record in records.localizers.values() if record.field(30, 32) == entry.runway]
    return next((slope / 100 for beam in beams if beam and (slope := beam.number(88, 90, "slope"))), None)


def _assumed_angle_deg(waypoints: Sequence[Waypoint], threshold: Runway, tch_m: float, cautions: list[str]) -> float:
    """Return the usual angle in degrees, or a steeper one that clears the altitudes from the final approach fix on."""
    angles_deg = [_USUAL_GPA_DEG]
    for waypoint in waypoints[_final_fix_index(waypoints) : -1]:
        distance_m = _distance_m(waypoint, threshold)
        if waypoint.least_height_m is not None and threshold.height_m is not None and distance_m > _NEAR_M:
            angles_deg.append(
                math.degrees(math.atan2(waypoint.least_height_m - threshold.height_m - tch_m, distance_m))
            )
    cautions.append(f"No glide path angle is published; {max(angles_deg):.3g}° is assumed.")
    return round(max(angles_deg), 2)


def _check_alignment(records: AirportRecords, runway: Runway, final: Approach, cautions: list[str]) -> None:
    along_deg = _surveyed_course_deg(records, runway)
    offset_deg = 0.0 if along_deg is None else abs(math.remainder(final.course_deg - along_deg, 360))
    if offset_deg > _ALIGNED_DEG:
        cautions.append(f"The final is offset by {offset_deg:.1f}° from the runway.")
    if (distance_m := _distance_m(runway, final)) > _ON_LINE_M:
        cautions.append(f"It leads to a fictitious threshold, {distance_m:.0f} m from the runway's.")


def _path(
    waypoints: list[Waypoint], final: Approach, records: AirportRecords, place: str, cautions: list[str]
) -> tuple[float, tuple[Leg, ...]]:
    """Return the length in metres of the straight final, and the legs that lead to it.

    The final starts at the final approach fix or at the last turn.
    """

    def before_m(waypoint: Waypoint) -> float:
        return _before_and_aside_m(waypoint, final, final.course_deg)[0]

    if before_m(waypoints[-1]) > _LONG_VISUAL_M:
        cautions.append(f"Its last {before_m(waypoints[-1]) / 1000:.1f} km lie past the missed approach point.")
    if waypoints[-1].turn_deg and before_m(waypoints[-1]) < SHORTEST_FINAL_M:
        cautions.append("Its last arc ends at the threshold, so a short straight final is added.")
        lat_deg, lon_deg = map(float, travel(final.lat_deg, final.lon_deg, final.course_deg, -SHORTEST_FINAL_M - 1))
        waypoints = [*waypoints[:-1], waypoints[-1]._replace(lat_deg=lat_deg, lon_deg=lon_deg)]
    while waypoints and before_m(waypoints[-1]) < SHORTEST_FINAL_M:
        waypoints = waypoints[:-1]
    if not waypoints:
        problem = "No fix of the final approach lies before the threshold"
        raise InputError(problem, file=records.file, place=place, mend="Draw this approach, or choose another")
    final_fix = _final_fix_index(waypoints)
    start = len(waypoints) - 1
    if not _on_line(waypoints[start], final, final.course_deg):
        aside_m = abs(_before_and_aside_m(waypoints[start], final, final.course_deg)[1])
        cautions.append(f"Its fix {waypoints[start].name} lies {aside_m:.0f} m off the final, and is moved onto it.")
    while (
        start > final_fix
        and not waypoints[start].turn_deg
        and _on_line(waypoints[start - 1], final, final.course_deg)
        and before_m(waypoints[start - 1]) > before_m(waypoints[start])
    ):
        start -= 1
    length_m = round(before_m(waypoints[start]), 1)
    # Distances to the threshold along the track: by the legs up to the final's start, then directly.
    arcs_m = [_arc_m(*pair) for pair in pairwise(waypoints[: start + 1])]
    to_go_m = [length_m + sum(arcs_m[index:]) for index in range(start)] + list(map(before_m, waypoints[start:]))
    heights_m = _heights_m(waypoints, to_go_m, final, length_m, final_fix, cautions)
    return length_m, tuple(
        checked(
            Leg, records.file, place, name=waypoint.name, lat_deg=round(waypoint.lat_deg, 8),
            lon_deg=round(waypoint.lon_deg, 8), height_m=height_m, turn_deg=round(following.turn_deg, 3),
        )
        for waypoint, following, height_m in zip(waypoints[:start], waypoints[1:], heights_m, strict=False)
    )  # fmt: skip


def _heights_m(
    waypoints: Sequence[Waypoint], to_go_m: Sequence[float], final: Approach, length_m: float, final_fix: int,
    cautions: list[str],
) -> list[float | None]:  # fmt: skip
    """Return each waypoint's height in metres.

    From the final approach fix on, it lies on the glide path. Before that it is the lowest published height, at which
    terrain hides the most sky.
    """
    if final.height_m is None:
        return [None] * len(waypoints)
    slope = math.tan(math.radians(final.gpa_deg))
    known: dict[float, float] = {}
    height_m = -math.inf
    for index in reversed(range(len(waypoints))):
        name, least_m, distance_m = waypoints[index].name, waypoints[index].least_height_m, to_go_m[index]
        if index >= final_fix:
            height_m = final.height_m + final.tch_m + distance_m * slope + earth_drop_m(min(distance_m, length_m))
            if least_m is not None and least_m - height_m > _PROFILE_TOLERANCE_M and distance_m > _NEAR_M:
                cautions.append(
                    f"The glide path passes {least_m - height_m:.0f} m under the altitude published at {name}."
                )
        elif least_m is None:
            continue
        else:
            height_m = max(height_m, least_m)
        known[distance_m] = height_m
    distances_m, heights_m = zip(*sorted(known.items()), strict=True)
    return [round(float(height_m), 1) for height_m in np.interp(to_go_m, distances_m, heights_m)]


def _final_fix_index(waypoints: Sequence[Waypoint]) -> int:
    marked = [index for index, waypoint in enumerate(waypoints) if waypoint.is_final_fix]
    return marked[-1] if marked else len(waypoints) - 1


def _surveyed_course_deg(records: AirportRecords, runway: Runway) -> float | None:
    """Return the true course in degrees towards the opposite threshold, if that is known."""
    name = re.fullmatch(r"([0-9]{2})(.?)", runway.name)
    opposite = name and f"{(int(name[1]) + 17) % 36 + 1:02d}{name[2].translate(str.maketrans('LR', 'RL'))}"
    if not opposite or opposite not in records.runways or not records.runways[opposite].field(33, 41):
        return None
    far_end_deg = records.runways[opposite].position_deg(33)
    bearing_deg, distance_m = bearing_and_distance(runway.lat_deg, runway.lon_deg, *far_end_deg)
    return float(bearing_deg) if distance_m > _NEAR_M else None


def _no_runway(records: AirportRecords, entry: ProcedureEntry) -> InputError:
    lacking = f"runway {entry.runway}" if entry.runway else "the airport and its runways"
    place, mend = f"{records.code} {entry.id}", "Give a file with all of the airport's records"
    return InputError(f"The file has no record of {lacking}", file=records.file, place=place, mend=mend)


def _distance_m(start: _Place, end: _Place) -> float:
    return float(bearing_and_distance(start.lat_deg, start.lon_deg, end.lat_deg, end.lon_deg)[1])


def _arc_m(start: Waypoint, end: Waypoint) -> float:
    return _distance_m(start, end) / max(float(np.sinc(end.turn_deg / 360)), 0.01)


def _arrival_deg(start: _Place, end: _Place) -> float:
    """Return the true track in degrees at the end of the geodesic."""
    return float(bearing_and_distance(end.lat_deg, end.lon_deg, start.lat_deg, start.lon_deg)[0] + 180) % 360


def _before_and_aside_m(place: _Place, end: _Place, course_deg: float) -> tuple[float, float]:
    angle = math.radians(_arrival_deg(place, end) - course_deg)
    distance_m = _distance_m(place, end)
    return distance_m * math.cos(angle), distance_m * math.sin(angle)


def _on_line(place: _Place, end: _Place, course_deg: float) -> bool:
    before_m, aside_m = _before_and_aside_m(place, end, course_deg)
    return abs(aside_m) <= max(_ON_LINE_M, before_m * math.tan(math.radians(_ON_LINE_DEG)))
