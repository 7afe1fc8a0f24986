"""When each approach will be out: it is flown from every start time of a span, with real orbits and notices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from glidecast.analysis.forecast.lanes import ForecastOutage, Lane
from glidecast.analysis.forecast.result import DEFAULT_HOURS, MAX_EVERY_S, MAX_HOURS, ForecastResult
from glidecast.analysis.prediction.approach import ApproachResult, fly_route
from glidecast.analysis.prediction.explain import explain_epoch
from glidecast.analysis.prediction.sampling import missed_outage_warnings
from glidecast.analysis.prediction.windows import Window, outage_windows
from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.solving import solve_flights
from glidecast.gbas.status import Status
from glidecast.orbits.built_in import BUILT_IN_NAMES
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.chunks import run_chunks
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part, slices
from glidecast.scene.gbas import Scene, load_scene, load_service
from glidecast.scene.ground import load_ground
from glidecast.scene.route import Route, flight_route
from glidecast.study.schema import Study
from glidecast.study.settings_text import with_settings

MAX_STARTS = 1_000_000
_EPOCHS_PER_CHUNK = 50_000
# A flight takes the last of these that any of its epochs has.
_BY_GRAVITY = np.array(
    [Status.AVAILABLE, Status.TOO_CRITICAL, Status.UNSAFE, Status.OVER_LIMIT, Status.FALLBACK, Status.TOO_FEW], np.int8
)
_GRAVITY = np.argsort(_BY_GRAVITY).astype(np.int8)


class _Flights(NamedTuple):
    problem: Problem
    without_notices: Problem | None  # None when no notice falls within the span.


@dataclass(frozen=True)
class _Span:
    duration_s: float
    every_s: float

    @property
    def starts_s(self) -> Floats:
        return np.arange(max(math.ceil(self.duration_s / self.every_s - 1e-9), 1)) * self.every_s


def forecast(
    study: Study,
    hours: float = DEFAULT_HOURS,
    *,
    start: datetime | str | None = None,
    every_s: float = MAX_EVERY_S,
    approaches: Sequence[str] | None = None,
    monitor: Monitor | None = None,
    scheduler: str | None = None,
) -> ForecastResult:
    """When the `study`'s approaches will be out, by its orbits and notices. For GAST D it also gives the outages of
    GAST C, to which it falls back.

    - `hours`: the length of the span.
    - `start`: a time in UTC, or "now". By default it is the study's start, and so the orbits' epoch.
    - `every_s`: the time between the flights' starts, from 1 to 60 s.
    - `approaches`: their names; by default all.
    - `monitor`: a Monitor, for progress and cancelling.
    - `scheduler`: the address of a Dask cluster to run on, in place of threads.

    Returns a ForecastResult. Raises InputError if the study or one of its files cannot be used, and Cancelled if the
    monitor is cancelled.
    """
    monitor = monitor or Monitor()
    span = _checked_span(hours, every_s)
    study = _for_whole_paths(study, start)
    study.approach_named()
    chosen = [study.approach_named(name) for name in dict.fromkeys(approaches)] if approaches else study.approaches
    services = [study, with_settings(study, {"service.type": "C"})] if study.service.type == "D" else [study]
    ground = load_ground(study, monitor)
    plans = [
        (one, flight_route(one, ground, ground.path(approach), monitor)) for approach in chosen for one in services
    ]
    # The last flight begins within the span and ends after it.
    orbits_s = span.duration_s + max(route.period_s for _, route in plans)
    lanes, warnings = [], []
    for number, (one, route) in enumerate(plans):
        part = Part(monitor, f"Flying {route.path.approach.name}", number / len(plans), (number + 1) / len(plans))
        scene = load_scene(one, Part(monitor, "Preparing", number / len(plans), number / len(plans)), orbits_s)
        lanes.append(_lane(scene, route, span, orbits_s, one is not study, part, scheduler))
        warnings += scene.warnings_on(route)
        problem, lost = scene.problem(route, one.aircraft.filter_start_s), lanes[-1].status_code != 0
        missed = missed_outage_warnings(problem, lost, span.every_s, scene.constellation, Part(part, "", 1, 1))
        warnings += [doubt.prefixed(lanes[-1].title) for doubt in missed]
    constellation = scene.constellation
    nominal = [source.name for source in constellation.sources if source.name in BUILT_IN_NAMES]
    return ForecastResult(
        start=constellation.start,
        end=constellation.start + timedelta(seconds=span.duration_s),
        every_s=span.every_s,
        lanes=tuple(lanes),
        orbits=tuple(source.name for source in constellation.sources),
        satellite_outages=constellation.outages,
        warnings=merged(_orbit_warnings(study, nominal) + warnings),
    )


def _checked_span(hours: float, every_s: float) -> _Span:
    if not 0 < hours <= MAX_HOURS:
        raise InputError(f"{hours:g} is out of range", place="hours", mend=f"Give more than 0, up to {MAX_HOURS:,}")
    if not 1 <= every_s <= MAX_EVERY_S:
        raise InputError(f"{every_s:g} s is out of range", place="every", mend=f"Give 1 to {MAX_EVERY_S:g} s")
    if (starts := hours * 3600 / every_s) > MAX_STARTS:
        raise InputError(
            f"That is {starts:,.0f} start times; the limit is {MAX_STARTS:,}",
            mend="Shorten the span, or set the start times further apart",
        )
    return _Span(hours * 3600.0, float(every_s))


def _for_whole_paths(study: Study, start: datetime | str | None) -> Study:
    """A long time step, which suits a point, would skip most of a path."""
    if isinstance(start, str) and start.strip().lower() == "now":
        start = datetime.now(UTC).replace(second=0, microsecond=0)
    changes = {"time.step_s": min(study.time.step_s, 1.0), "time.duration_s": 1.0}
    return with_settings(study, {**changes, "time.start": start or study.time.start})


def _orbit_warnings(study: Study, nominal: Sequence[str]) -> list[Doubt]:
    if nominal:
        return [
            Doubt(
                Code.ORBITS_NOMINAL,
                f"The satellites of {' and '.join(nominal)} are nominal, so these times are not those of the real sky. "
                "For a forecast, use a current almanac and notices.",
            )
        ]
    noticed = study.orbits.notices or study.orbits.planned_outages
    return (
        []
        if noticed
        else [Doubt(Code.NOTICES_NONE, "The study has no notices, so no announced satellite outage is counted.")]
    )


def _lane(
    scene: Scene, route: Route, span: _Span, orbits_s: float, fallback: bool, monitor: Monitor, scheduler: str | None
) -> Lane:
    study, starts_s, steps = scene.study, span.starts_s, len(route.to_go_m)
    without_notices = None
    if scene.constellation.outages:
        orbits = study.orbits.model_copy(update={"notices": (), "planned_outages": ()})
        unnoticed = load_service(study.model_copy(update={"orbits": orbits}), monitor, orbits_s)[1]
        without_notices = replace(scene, constellation=unnoticed).problem(route, study.aircraft.filter_start_s)
    flights = _Flights(scene.problem(route, study.aircraft.filter_start_s), without_notices)
    parts = slices(len(starts_s), math.ceil(_EPOCHS_PER_CHUNK / steps))
    verdicts = np.empty((2, len(starts_s)), np.int8)
    for index, answer in run_chunks("Flights", _judge, flights, [starts_s[part] for part in parts], monitor, scheduler):
        verdicts[:, parts[index]] = answer
    status, by_notice = verdicts
    outages = []
    for window in outage_windows(status, scene.constellation.start, span.every_s, span.duration_s):
        monitor.check()
        outages.append(_explained(scene, route, window, starts_s, by_notice))
    return Lane(route.path.approach, scene.model.type, fallback, route.period_s, status, tuple(outages))


def _judge(flights: _Flights, starts_s: Floats) -> Ints:
    """Two rows: each flight's status, and whether it is lost only because of a notice."""
    monitor = Monitor(threads=1)
    status = _BY_GRAVITY[_GRAVITY[solve_flights(flights.problem, starts_s, monitor).status].max(axis=1)]
    by_notice, lost = np.zeros_like(status), status != Status.AVAILABLE
    if flights.without_notices is not None and lost.any():
        otherwise = solve_flights(flights.without_notices, starts_s[lost], monitor)
        by_notice[lost] = ~otherwise.status.any(axis=1)
    return np.stack([status, by_notice])


def _explained(scene: Scene, route: Route, window: Window, starts_s: Floats, by_notice: Ints) -> ForecastOutage:
    """By its first flight; or, so that a notice is never passed over, by the first that a notice loses."""
    index = window.first + int(by_notice[window.first : window.first + window.times].argmax())
    flight = ApproachResult(*fly_route(scene, route, starts_s[index : index + 1], Monitor(threads=1)))
    step = int(_GRAVITY[flight.status_code].argmax())
    return ForecastOutage(
        approach=route.path.approach.name,
        service=scene.model.type,
        start=window.start,
        end=window.end,
        status=Status(window.code).key,
        by_notice=bool(by_notice[index]),
        cause=f"{route.to_go_m[step] / 1000:.1f} km before the threshold: {explain_epoch(flight, step)}",
    )
