"""A study made ready for flying the part of each approach that its requirement judges."""

from __future__ import annotations

from collections.abc import Sequence

from glidecast.gbas.long_term import long_term
from glidecast.runtime.work import Monitor, shares_of
from glidecast.scene.gbas import Scene, load_scene
from glidecast.scene.ground import load_ground
from glidecast.scene.route import Route, judged_route
from glidecast.study.schema import Study
from glidecast.study.tables.places import Approach


def load_flights(
    study: Study, monitor: Monitor, approaches: Sequence[Approach] = (), duration_s: float | None = None
) -> tuple[Scene, list[Route]]:
    """Return the scene, and a route for each of these approaches, by default all.

    The verdict, the search and the forecast all fly these, so they agree. `duration_s` is the span of the start times,
    if it is not the study's own.
    """
    study.approach_named()  # This raises an error if the study has no approach.
    ground = load_ground(study, monitor)
    routes = [judged_route(study, ground, approach, monitor) for approach in approaches or study.approaches]
    # The last flight begins within the span and ends after it.
    orbits_s = (duration_s or study.time.duration_s) + max(route.period_s for route in routes)
    return load_scene(study, monitor, orbits_s), routes


def availabilities(scene: Scene, routes: Sequence[Route], monitor: Monitor) -> list[float]:
    """Return the long-term availability of each of these flights, which is the verdict's figure."""
    parts = shares_of(monitor, "", routes)
    return [long_term(scene.flight_problem(route), scene.conditions, part).availability for route, part in parts]


def least_availability(scene: Scene, routes: Sequence[Route], monitor: Monitor) -> float:
    """Return the long-term availability of the worst of these flights, from 0 to 1."""
    return min(availabilities(scene, routes, monitor))
