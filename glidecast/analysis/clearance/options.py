"""The changes to an approach that give it a lower OCH: a steeper missed approach climb, or a steeper glide path."""

from __future__ import annotations

import math
from typing import Any, Literal, NamedTuple

from glidecast.analysis.clearance.path import examine_path
from glidecast.analysis.clearance.procedure import Procedure
from glidecast.clearance.heights import highest_och_m, operation_for
from glidecast.clearance.planes import HIGHEST_STANDARD_ANGLE_DEG, MISSED_CLIMBS_PERCENT, Operation
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import Ground
from glidecast.study.schema import Study
from glidecast.study.tables.places import Approach, approach_key

STEEPEST_ANGLE_DEG = 6.0
_USUAL_ANGLE_DEG = 3.0
# A steeper path is listed if it lowers the OCH by 10 ft, and a steeper climb if it lowers it at all.
_ANGLE_HELPS_M, _CLIMB_HELPS_M = 3.0, 0.1


class Option(NamedTuple):
    """A change to one approach, and the OCH that it gives with the surfaces and the altimeter of the present one."""

    kind: Literal["climb", "angle"]
    title: str
    set: dict[str, Any]  # By dotted key, as --set and with_settings take them.
    och_m: float

    def summary(self) -> dict[str, Any]:
        return self._asdict()


def setting_key(study: Study, approach: Approach, key: str) -> str:
    """Return the dotted key of an approach's setting. It has a number for a name that --set cannot take."""
    if "=" not in approach.name:
        return approach_key(approach, key)
    return f"approach[{[other.name for other in study.approaches].index(approach.name) + 1}].{key}"


def find_options(
    study: Study, ground: Ground, procedure: Procedure, decision_height_m: float, monitor: Monitor
) -> tuple[Option, ...]:
    """Return each steeper climb that helps, and the lowest angles that help and that allow the decision height.

    An angle is left out if it makes a path that can be flown into one that cannot. Typed constants hold for one angle
    and one climb only, so an approach that has them gets no options.
    """
    approach, operation = procedure.approach, operation_for(decision_height_m)
    if approach.oas_constants or approach.oas_constants_cat2:
        return ()
    angles_deg = [_USUAL_ANGLE_DEG]
    climbs_percent = []
    if procedure.has_surfaces:
        first = math.floor(approach.gpa_deg * 10 + 1e-6) + 1
        angles_deg = [tenths / 10 for tenths in range(first, round(STEEPEST_ANGLE_DEG * 10) + 1)]
        climbs_percent = [climb for climb in MISSED_CLIMBS_PERCENT if climb > approach.missed_climb_percent]
    climbs = [procedure.changed(missed_climb_percent=climb) for climb in climbs_percent]
    angles = [procedure.changed(gpa_deg=angle_deg) for angle_deg in angles_deg]
    variants = [*[procedure] * procedure.has_surfaces, *climbs, *angles]
    outlines_m = [variant.surfaces(Operation.CATEGORY_1).outline_m for variant in variants]
    points = procedure.gather(ground, outlines_m, monitor)[1]
    points = points.only(points.z_m > 0)

    options = []
    present_m = lowest_m = procedure.och_m(points, operation) if procedure.has_surfaces else math.inf
    for variant in climbs:
        percent = variant.approach.missed_climb_percent
        if (och_m := variant.och_m(points, operation)) <= lowest_m - _CLIMB_HELPS_M:
            change = {setting_key(study, approach, "missed_climb_percent"): percent}
            options.append(Option("climb", f"A missed approach climb of {percent:g} %", change, och_m))
            lowest_m = och_m

    wanted_m, needed_m = present_m - _ANGLE_HELPS_M, highest_och_m(decision_height_m)
    can_be_flown = examine_path(procedure, ground, monitor)[0].can_be_flown
    for variant in angles:
        monitor.check()
        och_m, angle_deg = variant.och_m(points, operation), variant.approach.gpa_deg
        if och_m > wanted_m and not och_m <= needed_m < present_m:
            continue
        if can_be_flown and not examine_path(variant, ground, monitor)[0].can_be_flown:
            break
        approval = ", with special approval" if angle_deg > HIGHEST_STANDARD_ANGLE_DEG else ""
        change = {setting_key(study, approach, "gpa_deg"): angle_deg}
        options.append(Option("angle", f"A glide path of {angle_deg:g}°{approval}", change, och_m))
        if och_m <= needed_m:
            break
        wanted_m = needed_m
    return tuple(options)
