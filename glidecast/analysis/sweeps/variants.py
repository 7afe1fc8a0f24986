"""Variants of a study, each predicted at one point and along one approach flown back to back."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from glidecast.analysis.prediction.approach import RepeatedResult
from glidecast.analysis.prediction.point import PointResult, epoch_times_s, point_warnings
from glidecast.analysis.sweeps.axes import Choice
from glidecast.analysis.sweeps.result import SweepRow, sweep_row
from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.long_term import long_term
from glidecast.gbas.solving import solve_flights
from glidecast.geo.frames import Position, enu_axes, travel
from glidecast.runtime.arrays import Floats
from glidecast.runtime.chunks import run_chunks
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part
from glidecast.scene.gbas import Scene, load_scene
from glidecast.scene.ground import load_ground
from glidecast.scene.route import Route, flight_route, route_of_point
from glidecast.scene.threat_checks import equatorial_warnings
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.settings_text import with_settings
from glidecast.study.validation import Key

# Variants are prepared and solved a batch at a time, which bounds the memory.
_MAX_BATCH = 16
_EPOCHS_PER_BATCH = 3_000_000


@dataclass(frozen=True, eq=False)
class Variant:
    label: str
    study: Study
    choices: tuple[Choice, ...] = ()
    point: str | None = None
    approach: str | None = None


class _Run(NamedTuple):
    """The first fields of a Prediction."""

    scene: Scene
    route: Route
    problem: Problem
    starts_s: Floats
    step_s: float


class _Prepared(NamedTuple):
    name: str
    at_point: _Run
    flights: _Run | None  # None when the span is shorter than one flight.


def variant_of(
    study: Study, label: str, choices: Sequence[Choice], point: str | None = None, approach: str | None = None
) -> Variant:
    """Return the study with the settings of these choices.

    Raises InputError for a wrong one, before any work is done.
    """
    scenarios = [choice for choice in choices if choice.scenario]
    # The others go in together, as some settings are valid only in pairs.
    settings = {key: value for choice in choices if not choice.scenario for key, value in choice.settings.items()}
    with _naming(label):
        for choice in scenarios:
            study = with_settings(study, choice.settings)
        if any(choice.nominal for choice in choices):
            study = with_values(study, {("orbits", key): None for key in ("notices", "exclude", "planned_outage")})
        return Variant(label, with_settings(study, settings), tuple(choices), point, approach)


def predict_variants(variants: Sequence[Variant], monitor: Monitor, scheduler: str | None = None) -> list[SweepRow]:
    most_epochs = max(variant.study.time.duration_s / variant.study.time.step_s for variant in variants)
    size = int(np.clip(_EPOCHS_PER_BATCH // most_epochs, 1, _MAX_BATCH))
    rows: list[SweepRow] = []
    for first in range(0, len(variants), size):
        batch = variants[first : first + size]
        # Preparing is taken to be half of the work.
        shares = (first + np.arange(2 * len(batch) + 1) / 2) / len(variants)
        prepared = [
            _prepare(variant, Part(monitor, "Preparing variants", share, share))
            for variant, share in zip(batch, shares.tolist(), strict=False)
        ]
        rows += _solve(batch, prepared, Part(monitor, "Solving variants", *shares[[len(batch), -1]]), scheduler)
    return rows


@contextmanager
def _naming(label: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.place = ", ".join(filter(None, (f"with {label}", error.place)))
        raise


def _prepare(variant: Variant, monitor: Monitor) -> _Prepared:
    study = variant.study
    with _naming(variant.label):
        if any(choice.open_sky for choice in variant.choices):
            study = _under_open_sky(study, monitor)
        scene = load_scene(study, monitor)
        name, at_point = route_of_point(study, scene.ground, variant.point, variant.approach, monitor)
        route = flight_route(study, scene.ground, at_point.path, monitor)
    for choice in variant.choices:
        if choice.distance_m is not None:
            approach = route.path.approach
            place = travel(approach.lat_deg, approach.lon_deg, approach.course_deg, choice.distance_m)
            scene = replace(scene, antenna=Position(float(place[0]), float(place[1]), scene.antenna.height_m))
        if choice.latitude_deg is not None:
            scene = _at_latitude(scene, route.path.threshold, choice.latitude_deg)
    step_s = study.time.step_s
    flight_s = route.period_s
    starts_s = np.arange(math.floor(study.time.duration_s / flight_s + 1e-9)) * flight_s
    flights = _Run(scene, route, scene.flight_problem(route), starts_s, step_s)
    held = _Run(scene, at_point, scene.problem(at_point), epoch_times_s(study), step_s)
    return _Prepared(name, held, flights if len(starts_s) else None)


def _under_open_sky(study: Study, monitor: Monitor) -> Study:
    """Return the study with nothing that hides the sky. Heights that followed the terrain keep their values."""
    ground = load_ground(study, monitor)
    changes: dict[Key, Any] = {
        ("approach", index, "height_m"): ground.path(approach).threshold_height_m
        for index, approach in enumerate(study.approaches)
    }
    hiding: list[Key] = [("terrain", "files"), ("obstacle",), ("obstacle_list",)]
    ground.antenna(study.station)
    for key, mast in study.station.masts_by_key.items():
        changes[*key, "height_m"] = ground.top_of(mast).height_m
        hiding += [(*key, "horizon"), (*key, "horizon_file")]
    return with_values(study, {**changes, **dict.fromkeys(hiding)})


def _at_latitude(scene: Scene, pivot: Position, lat_deg: float) -> Scene:
    """Return the scene as if the airport stood at this latitude, on the same meridian and facing the same way.

    The sky of that place is carried here by a rigid motion, so every distance and horizon stays exactly as it is.
    """
    there = pivot._replace(lat_deg=lat_deg)
    turn = enu_axes(*there[:2]).T @ enu_axes(*pivot[:2])
    tracks = scene.constellation.tracks
    coefficients_m = tracks.pieces.coefficients_m @ turn
    coefficients_m[:, :, 0] += pivot.ecef_m() - there.ecef_m() @ turn
    tracks = replace(tracks, pieces=tracks.pieces._replace(coefficients_m=coefficients_m))
    warnings = (
        *(warning for warning in scene.warnings if warning.code != Code.NO_THREAT),
        *equatorial_warnings(scene.study, there[:2]),
    )
    return replace(scene, constellation=replace(scene.constellation, tracks=tracks), warnings=warnings)


def _solve(
    batch: Sequence[Variant], prepared: Sequence[_Prepared], monitor: Monitor, scheduler: str | None
) -> list[SweepRow]:
    tasks: dict[tuple[int, str], partial[Any]] = {}
    for index, ready in enumerate(prepared):
        tasks[index, "long term"] = partial(long_term, ready.at_point.problem, ready.at_point.scene.conditions)
        for kind, run in (("point", ready.at_point), ("flights", ready.flights)):
            if run:
                tasks[index, kind] = partial(solve_flights, run.problem, run.starts_s)
    keys = list(tasks)
    shared = list(tasks.values()), monitor if scheduler is None else None
    done = run_chunks("Solving variants", _work, shared, range(len(keys)), monitor, scheduler)
    answers = {keys[number]: answer for number, answer in done}

    rows = []
    for index, (variant, (name, held, flights)) in enumerate(zip(batch, prepared, strict=True)):
        monitor.check()
        solved = answers[index, "point"]
        warnings = point_warnings(held.scene, held.route, held.problem, solved, Part(monitor, "", 1, 1))
        point = PointResult(*held, solved, warnings, name)
        repeated = flights and RepeatedResult(
            *flights, answers[index, "flights"], flights.scene.warnings_on(flights.route)
        )
        rows.append(
            sweep_row(variant.label, variant.choices, point, answers[index, "long term"].availability, repeated)
        )
    return rows


def _work(shared: tuple[list[partial[Any]], Monitor | None], number: int) -> Any:
    """Run one task. It can take seconds, so on threads it watches for cancellation itself."""
    tasks, whole = shared
    return tasks[number](Monitor(None if whole is None else lambda *_: whole.check(), threads=1))
