"""Critical satellites and GBAS availability over a grid of places, under open sky."""

from __future__ import annotations

import math

import numpy as np

from glidecast.analysis.world.grid import WorldGrid
from glidecast.analysis.world.result import WorldResult
from glidecast.analysis.world.stretches import load_long_span
from glidecast.analysis.world.tally import SUMS, Task, tally_places
from glidecast.gbas.threats import EQUATORIAL_BELT_DEG
from glidecast.geo.magnetic import magnetic_latitude_deg
from glidecast.runtime import phrases
from glidecast.runtime.arrays import Records
from glidecast.runtime.chunks import run_chunks
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part, slices
from glidecast.scene.gbas import screening_of
from glidecast.scene.threat_checks import lacks_a_threat
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model

# About a tenth of a second of work.
_SAMPLES_PER_CHUNK = 30_000
_MAX_PLACES_PER_CHUNK = 500


def world_critical(study: Study, *, monitor: Monitor | None = None, scheduler: str | None = None) -> WorldResult:
    """Critical satellites, availability, VPL and VDOP at every place of the `study`'s [world] grid, under open sky.

    - `monitor`: a Monitor, for progress and cancelling.
    - `scheduler`: the address of a Dask cluster to run on, in place of threads.

    Returns a WorldResult. Raises InputError if the study or one of its files cannot be used, and Cancelled if the
    monitor is cancelled.
    """
    return _run(study, True, monitor or Monitor(), scheduler)


def world_availability(study: Study, *, monitor: Monitor | None = None, scheduler: str | None = None) -> WorldResult:
    """As world_critical for the `study`, but quicker, since critical satellites are counted only if an allowance needs
    them.

    - `monitor`: a Monitor, for progress and cancelling.
    - `scheduler`: the address of a Dask cluster to run on, in place of threads.

    Returns a WorldResult. Raises InputError if the study or one of its files cannot be used, and Cancelled if the
    monitor is cancelled.
    """
    return _run(study, False, monitor or Monitor(), scheduler)


def _run(study: Study, with_critical: bool, monitor: Monitor, scheduler: str | None) -> WorldResult:
    grid, orbits = WorldGrid.of(study.world), load_long_span(study, monitor)
    stage = "Counting critical satellites" if with_critical else "Computing the availability"
    sums: dict[int, Records] = {}
    done = 0.0
    for stretch in orbits.stretches():
        epochs = len(stretch.times_s)
        task = Task(stretch, orbits.model, study.world, study.terrain.mask_deg, with_critical, screening_of(study))
        parts = slices(grid.places, min(math.ceil(_SAMPLES_PER_CHUNK / epochs), _MAX_PLACES_PER_CHUNK))
        chunks = [(grid.lat_deg[part], grid.lon_deg[part]) for part in parts]
        share = epochs / orbits.span.epochs
        for index, answer in run_chunks(
            stage, tally_places, task, chunks, Part(monitor, "", done, done + share), scheduler
        ):
            for count, added in answer.items():
                if count not in sums:
                    sums[count] = np.zeros(grid.places, SUMS)
                for name in added.dtype.names:
                    sums[count][name][parts[index]] += added[name]
        done += share
    warnings = orbits.warnings + _warnings(study, grid, orbits.span.step_s)
    return WorldResult(study, grid, orbits.start, orbits.span, with_critical, dict(sorted(sums.items())), warnings)


def _warnings(study: Study, grid: WorldGrid, step_s: float) -> list[Doubt]:
    warnings = []
    if study.terrain.files or study.has_obstacles or any(mast.has_survey for mast in study.station.masts):
        warnings.append(
            Doubt(
                Code.WORLD_SETTING,
                f"A world run has open sky above the {study.terrain.mask_deg:g}° mask: "
                "the study's terrain, obstacles and surveyed horizon are not used.",
                "terrain.files",
            )
        )
    in_belt = np.abs(magnetic_latitude_deg(grid.lat_deg, grid.lon_deg)) <= EQUATORIAL_BELT_DEG
    model = service_model(study)
    if lacks_a_threat(study) and in_belt.any():
        sentence = (
            f"With no ionospheric threat set, {model.name} is optimistic, especially within 25° of the magnetic "
            "equator."
        )
        warnings.append(Doubt(Code.NO_THREAT, sentence))
    if step_s != study.time.step_s:
        warnings.append(
            Doubt(
                Code.WORLD_SETTING,
                f"The epochs are {step_s:g} s apart, not {study.time.step_s:g} s. {phrases.LOWER_SHORTEST_STEP}.",
                "world.min_step_s",
            )
        )
    if not model.needs_runway_coverage and study.world.phase == "rollout":
        warnings.append(
            Doubt(
                Code.MODEL_STRETCHED,
                f"{model.name} does not serve the roll-out, so its limits at 200 ft are applied.",
                "world.phase",
            )
        )
    if (limit_m := model.max_station_distance_m) and study.world.station_distance_m > limit_m:
        warnings.append(
            Doubt(
                Code.STATION_FAR,
                f"{model.name} allows the station at most {limit_m / 1000:g} km from the threshold.",
                "world.station_distance_m",
            )
        )
    return warnings
