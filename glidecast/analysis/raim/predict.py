"""RAIM and ARAIM at a study's point or along its path, under its terrain."""

from __future__ import annotations

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from glidecast.analysis.prediction.point import epoch_times_s
from glidecast.analysis.prediction.sampling import LONG_STEP_S, long_step
from glidecast.analysis.raim.equipment import load_equipment
from glidecast.analysis.raim.result import RaimResult, Timing
from glidecast.geo.frames import Position
from glidecast.orbits.sky_kernel import Observers, observers
from glidecast.raim.levels_kernel import EPOCH, Detector, protect
from glidecast.raim.sight_kernel import Receiver, observe
from glidecast.runtime import phrases
from glidecast.runtime.arrays import Records
from glidecast.runtime.chunks import run_chunks
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.errors import IncompleteStudyError, InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, slices
from glidecast.scene.ground import Ground, load_ground
from glidecast.scene.ground_checks import ground_warnings, near_ground_warnings, place_warnings
from glidecast.scene.route import flight_route, route_of_point
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.tables.places import DEFAULT_ANTENNA_HEIGHT_M

# Up to about a tenth of a second of work; exclusion solves each epoch once for every satellite.
_EPOCHS_PER_CHUNK = {False: 2000, True: 200}


class _Task(NamedTuple):
    receiver: Receiver
    detector: Detector
    aircraft: Observers
    timing: Timing


def predict_raim(
    study: Study,
    point: str | None = None,
    *,
    approach: str | None = None,
    path: bool = False,
    monitor: Monitor | None = None,
    scheduler: str | None = None,
) -> RaimResult:
    """RAIM or ARAIM, by the `study`'s [raim] table and under its terrain. It needs no station, and at a typed point no
    approach.

    - `point`, `approach`: names that choose the place, as in predict_point.
    - `path`: fly the approach back to back, in place of holding a point.
    - `monitor`: a Monitor, for progress and cancelling.
    - `scheduler`: the address of a Dask cluster to run on, in place of threads.

    Returns a RaimResult. Raises InputError if the study or one of its files cannot be used, and Cancelled if the
    monitor is cancelled.
    """
    monitor, time = monitor or Monitor(), study.time
    name, aircraft, timing, warnings = _aircraft(study, point, approach, path, monitor)
    steps = len(aircraft.places)
    flights = max(math.floor(time.duration_s / timing.period_s + 1e-9), 1) if path else len(epoch_times_s(study))
    equipment = load_equipment(study, monitor, max(time.duration_s, timing.period_s))
    known_s = [(outage.end - outage.start).total_seconds() for outage in equipment.constellation.outages if outage.end]
    if time.step_s > min([LONG_STEP_S, *known_s]):
        warnings.append(long_step(time.step_s))
    task, size = (
        _Task(equipment.receiver, equipment.detector, aircraft, timing),
        _EPOCHS_PER_CHUNK[study.raim.exclusion],
    )
    chunks = list(product(slices(flights, max(size // steps, 1)), slices(steps, size)))
    solved, one_fault = np.empty((flights, steps), EPOCH), np.empty(len(chunks))
    for index, answer in run_chunks("Computing protection levels", _solve, task, chunks, monitor, scheduler):
        solved[chunks[index]], one_fault[index] = answer
    p_sat = float(one_fault.sum() / max(solved["satellites"].sum(), 1))
    warnings += [*equipment.warnings, *equipment.level_warnings()]
    return RaimResult(equipment, name, path, aircraft, time.step_s, solved, p_sat, merged(warnings), timing)


def _solve(task: _Task, chunk: tuple[slice, slice]) -> tuple[Records, float]:
    flights, steps = (np.arange(part.start, part.stop) for part in chunk)
    times_s = task.timing.offsets_s[steps, None] + flights * task.timing.period_s
    geometries = observe(task.receiver, Observers._make(array[chunk[1]] for array in task.aircraft), times_s)
    return protect(geometries, task.detector).reshape(times_s.shape).T, float(geometries.fault_probability().sum())


def _aircraft(
    study: Study, point: str | None, approach: str | None, path: bool, monitor: Monitor
) -> tuple[str, Observers, Timing, list[Doubt]]:
    if path and point is not None:
        raise InputError("Both a point and the path are asked for", mend="Choose one of them")
    if not (study.points or study.approaches):
        raise IncompleteStudyError("The study has no point and no approach", mend=phrases.ADD_POINT, setting="point")
    ground = load_ground(study, monitor)
    if path:
        chosen = study.approach_named(approach)
        name, route = chosen.name, flight_route(study, ground, ground.path(chosen), monitor)
    elif study.approaches or approach is not None:
        name, route = route_of_point(study, ground, point, approach, monitor)
    else:
        name, aircraft, warnings = _lone_point(study, ground, point, monitor)
        return name, aircraft, Timing(np.zeros(1), study.time.step_s), warnings
    timing = Timing(route.offsets_s, route.period_s or study.time.step_s)
    return name, route.observers, timing, [*ground_warnings(study, ground), *route.warnings]


def _lone_point(study: Study, ground: Ground, name: str | None, monitor: Monitor) -> tuple[str, Observers, list[Doubt]]:
    point = study.point_named(name)
    warnings, height_m = ground_warnings(study, ground) if ground.surface or ground.obstacles else [], point.height_m
    if height_m is None:
        height_m = ground.height_under_m("the aircraft", point.lat_deg, point.lon_deg, f"point.{point.name}.height_m")
        height_m += DEFAULT_ANTENNA_HEIGHT_M
        warnings.append(
            Doubt(
                Code.POINT_ON_GROUND,
                f"Point {point.name!r} has no height and no glide path to follow, so it is put on the ground.",
            )
        )
    position = Position(point.lat_deg, point.lon_deg, height_m)
    positions = Positions.of(position)
    horizons_deg = ground.horizons_deg(positions, monitor)
    aircraft = observers(*positions, horizons_deg)
    warnings += near_ground_warnings(
        ground, "the aircraft", position, np.maximum(horizons_deg[0], study.terrain.mask_deg)
    )
    return point.name, aircraft, warnings + place_warnings(ground, "the aircraft", position)
