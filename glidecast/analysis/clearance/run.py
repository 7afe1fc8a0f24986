"""The obstacle clearance of an approach or of a study, from the study itself."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from glidecast.analysis.clearance.cautions import data_warnings, procedure_warnings, terrain_warnings
from glidecast.analysis.clearance.footprints import footprints_of
from glidecast.analysis.clearance.options import STEEPEST_ANGLE_DEG, find_options
from glidecast.analysis.clearance.path import PathFindings, examine_path
from glidecast.analysis.clearance.penetrations import find_penetrations
from glidecast.analysis.clearance.procedure import LARGEST_CATEGORY, Procedure
from glidecast.analysis.clearance.result import ApproachClearance, Assessed, ClearanceResult
from glidecast.analysis.clearance.sections import Profile, make_profile, missed_approach_m
from glidecast.clearance.heights import ClearanceHeights, operation_for
from glidecast.clearance.planes import AIRCRAFT_SIZES, Operation
from glidecast.clearance.words import feet
from glidecast.runtime.caching import Cache
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part, shares_of
from glidecast.scene.ground import Ground, load_ground, terrain_box
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.tables.places import approach_key
from glidecast.terrain.grid import Box
from glidecast.terrain.surface import Surface

STAGE = "Assessing the obstacles"
# No missed approach surface reaches further from its threshold than this, up to the steepest angle that is offered.
_MISSED_REACH_M, _FURTHER_PER_DEGREE_M = 18_000.0, 500.0
_KEPT = 32


class _Examined(NamedTuple):
    """The part of a result that takes time. It does not hold the ground, so keeping it keeps no terrain in memory."""

    path: PathFindings
    profile: Profile
    assessed: Assessed | None
    warnings: tuple[Doubt, ...]


_EXAMINED: WeakKeyDictionary[Surface, Cache[_Examined]] = WeakKeyDictionary()
_EXAMINED_WITHOUT_TERRAIN: Cache[_Examined] = Cache(_KEPT)


def assess_clearance(study: Study, approach: str | None = None, *, monitor: Monitor | None = None) -> ClearanceResult:
    """Find whether each approach of the `study` can be flown, and how low. It needs no station and no orbits.

    - `approach`: the name of the only one to assess; by default all.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns a ClearanceResult. Raises InputError if the study or one of its files cannot be used, and Cancelled if the
    monitor is cancelled.
    """
    first = study.approach_named(approach)
    parts = shares_of(monitor or Monitor(), "", study.approaches if approach is None else [first])
    found = tuple(approach_clearance(study, chosen.name, options=True, monitor=part) for chosen, part in parts)
    return ClearanceResult(found, merged(warning for clearance in found for warning in clearance.warnings))


def approach_clearance(
    study: Study, approach: str | None = None, *, options: bool = False, monitor: Monitor | None = None
) -> ApproachClearance:
    """Find the obstacle clearance of one approach of the `study`. Once the terrain is loaded, it can follow a drag.

    - `approach`: its name; by default the first.
    - `options`: also find the changes that lower the OCH, which takes several times as long.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns an ApproachClearance. Raises InputError if the study or one of its files cannot be used, and Cancelled if
    the monitor is cancelled.
    """
    monitor, chosen = monitor or Monitor(), study.approach_named(approach)
    ground = _load_ground(study, Part(monitor, "", 0, 0))
    monitor.report(STAGE)
    procedure, height_m = Procedure.of(study, ground, chosen), service_model(study, chosen).decision_height_m
    operation = operation_for(height_m)
    kept = _EXAMINED.setdefault(ground.surface, Cache(_KEPT)) if ground.surface else _EXAMINED_WITHOUT_TERRAIN
    path, profile, assessed, warnings = kept.get(
        (procedure, operation, footprints_of(ground)), lambda: _examine(procedure, operation, ground, monitor), monitor
    )
    all_warnings = merged([*warnings, *data_warnings(study, ground)])
    default_m = service_model(study).decision_height_m
    result = ApproachClearance(procedure, ground, height_m, default_m, path, profile, assessed, all_warnings)
    return replace(result, options=find_options(study, ground, procedure, height_m, monitor)) if options else result


def _load_ground(study: Study, monitor: Monitor) -> Ground:
    """Return the study's ground, with more terrain and obstacles if the surfaces reach beyond the horizon range."""
    if not study.terrain.files and not study.obstacle_lists:
        return load_ground(study, monitor)
    loaded, corners = terrain_box(study)[0], []
    for approach in study.approaches:
        reach_m = _MISSED_REACH_M + _FURTHER_PER_DEGREE_M * max(approach.gpa_deg - STEEPEST_ANGLE_DEG, 0)
        needed = Box.around(approach.lat_deg, approach.lon_deg).grown(reach_m).near(loaded.centre[1])
        if needed.cut(loaded) != needed:
            # Terrain is read as far as the horizon range around each place that is asked for.
            asked = Box.around(approach.lat_deg, approach.lon_deg).grown(reach_m - study.terrain.range_m)
            corners += [(asked.south, asked.west), (asked.north, asked.east)]
    return load_ground(study, monitor, tuple(corners))


def _examine(procedure: Procedure, operation: Operation, ground: Ground, monitor: Monitor) -> _Examined:
    path, corridor = examine_path(procedure, ground, monitor)
    warnings = list(procedure_warnings(procedure, ground))
    if not procedure.has_surfaces:
        return _Examined(path, make_profile(procedure, ground, corridor, None, np.zeros((0, 2))), None, tuple(warnings))

    widest = procedure.surfaces(Operation.CATEGORY_1, LARGEST_CATEGORY)
    posts, points = procedure.gather(ground, [widest.outline_m], monitor)
    warnings += terrain_warnings(procedure, ground, posts)
    surfaces = procedure.surfaces(operation)
    above_m = points.above_m(surfaces)
    monitor.check()
    lattices = [grid.lattice for grid in ground.surface.grids] if ground.surface else []
    penetrations, depth_map = find_penetrations(
        procedure, operation, points, above_m, posts, lattices, footprints_of(ground)
    )

    # Only a point above the threshold can penetrate a surface.
    high = points.only(points.z_m > 0)
    by_category_m = {category: procedure.och_m(high, operation, category) for category in AIRCRAFT_SIZES}
    och_m = by_category_m[procedure.settings.category]
    heights = ClearanceHeights(*(och_m if each is operation else procedure.och_m(high, each) for each in Operation))
    if och_m > procedure.start_height_m:
        sentence = (
            f"The OCH of approach {procedure.approach.name} is higher than the start of its final, which is "
            f"{feet(procedure.start_height_m)} above the threshold. The final must start further out."
        )
        warnings.append(Doubt(Code.OCH_ABOVE_FINAL, sentence, approach_key(procedure.approach, "length_m")))

    missed_m = missed_approach_m(procedure, surfaces, och_m, procedure.height_loss_m(operation))
    profile = make_profile(procedure, ground, corridor, (surfaces, points, above_m), missed_m)
    assessed = Assessed(surfaces, heights, by_category_m, penetrations, depth_map)
    return _Examined(path, profile, assessed, tuple(warnings))
