"""When each approach will be out: it is flown from every start time of a span, with real orbits and notices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from glidecast.analysis.forecast.lanes import ForecastOutage, Lane
from glidecast.analysis.forecast.result import DEFAULT_HOURS, MAX_EVERY_S, MAX_HOURS, DatedOrbits, ForecastResult
from glidecast.analysis.prediction.approach import ApproachResult, fly_route
from glidecast.analysis.prediction.explain import explain_epoch
from glidecast.analysis.prediction.windows import Window, windows_between
from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.starts import judge_starts, scan, scan_times_s
from glidecast.gbas.status import BY_GRAVITY, Status
from glidecast.geo.time_scales import gps_s_to_utc
from glidecast.orbits.built_in import BUILT_IN_NAMES
from glidecast.runtime.arrays import Floats
from glidecast.runtime.chunks import run_chunks
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part, shares_of
from glidecast.scene.constellation import require_forecastable
from glidecast.scene.flights import load_flights
from glidecast.scene.gbas import Scene, load_service
from glidecast.scene.route import Route
from glidecast.study.schema import Study
from glidecast.study.service_model import fallback_study
from glidecast.study.settings_text import with_settings

MAX_STARTS = 1_000_000
_CHUNK_S = 4 * 3600.0
_GRAVITY = np.argsort(BY_GRAVITY)


class _Flights(NamedTuple):
    problem: Problem
    without_notices: Problem | None  # None when no notice falls within the span.
    span: _Span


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
    """When the `study`'s approaches will be out, by its orbits and notices. It judges the part of each approach that
    the verdict does, and finds the edges of an outage to the second. For a service type that falls back to another, as
    GAST D does to GAST C, it also gives the outages of that one.

    - `hours`: the length of the span.
    - `start`: a time in UTC, or "now". By default it is the study's start, and so the orbits' epoch.
    - `every_s`: the longest time between the flights' starts, from 1 to 60 s. More are flown where needed.
    - `approaches`: their names; by default all.
    - `monitor`: a Monitor, for progress and cancelling.
    - `scheduler`: the address of a Dask cluster to run on, in place of threads.

    Returns a ForecastResult. Raises InputError if the study or one of its files cannot be used, and Cancelled if the
    monitor is cancelled.
    """
    monitor = monitor or Monitor()
    span = _checked_span(hours, every_s)
    require_forecastable(study.orbits)
    study = _from_start(study, start)
    study.approach_named()
    names = list(dict.fromkeys(approaches or (approach.name for approach in study.approaches)))
    plans = []
    for service in filter(None, (study, fallback_study(study))):
        chosen = [service.approach_named(name) for name in names]
        scene, routes = load_flights(service, Part(monitor, "Preparing the forecast", 0, 0), chosen, span.duration_s)
        plans += [(scene, route) for route in routes]
    plans.sort(key=lambda plan: names.index(plan[1].path.approach.name))
    lanes, warnings = [], []
    for (scene, route), part in shares_of(monitor, "Flying the approaches", plans):
        lanes.append(_lane(scene, route, span, scene.study is not study, part, scheduler))
        warnings += scene.warnings_on(route)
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
        dated_orbits=tuple(
            DatedOrbits(source.name, None if source.name in nominal else gps_s_to_utc(source.epoch_gps_s))
            for source in constellation.sources
        ),
    ).named_for(study)


def _checked_span(hours: float, every_s: float) -> _Span:
    if not 0 < hours <= MAX_HOURS:
        raise InputError(
            f"{hours:g} is out of range", place="hours", mend=f"Give more than 0 and at most {MAX_HOURS:,} hours"
        )
    if not 1 <= every_s <= MAX_EVERY_S:
        raise InputError(
            f"{every_s:g} s is out of range", place="every", mend=f"Give an interval from 1 to {MAX_EVERY_S:g} s"
        )
    if (starts := hours * 3600 / every_s) > MAX_STARTS:
        raise InputError(
            f"The forecast would have {starts:,.0f} start times; the limit is {MAX_STARTS:,}",
            mend="Shorten the span, or set the start times further apart",
        )
    return _Span(hours * 3600.0, float(every_s))


def _from_start(study: Study, start: datetime | str | None) -> Study:
    """Return the study as it is flown: from this start, and in steps of a second whatever its own are."""
    if isinstance(start, str) and start.strip().lower() == "now":
        start = datetime.now(UTC).replace(second=0, microsecond=0)
    changes = {"time.step_s": 1.0, "time.duration_s": 1.0}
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


def _lane(scene: Scene, route: Route, span: _Span, fallback: bool, monitor: Monitor, scheduler: str | None) -> Lane:
    study, without_notices = scene.study, None
    if scene.constellation.outages:
        orbits = study.orbits.model_copy(update={"notices": (), "planned_outages": ()})
        unnoticed = load_service(study.model_copy(update={"orbits": orbits}), monitor, span.duration_s + route.period_s)
        without_notices = replace(scene, constellation=unnoticed[1]).flight_problem(route)
    flights = _Flights(scene.flight_problem(route), without_notices, span)
    firsts_s = np.arange(0.0, span.duration_s, _CHUNK_S).tolist()
    parts = dict(run_chunks("Flying the approaches", _judge, flights, firsts_s, monitor, scheduler))
    starts_s, status, by_notice = np.hstack([parts[index] for index in range(len(firsts_s))])
    status = status.astype(np.int8)
    outages = []
    for window in windows_between(status, scene.constellation.start, np.append(starts_s, span.duration_s)):
        monitor.check()
        outages.append(_explained(scene, route, window, starts_s, by_notice))
    at_even_starts = status[np.searchsorted(starts_s, span.starts_s, side="right") - 1]
    return Lane(
        route.path.approach, scene.model.type, fallback, route.period_s, at_even_starts, tuple(outages), span.duration_s
    )


def _judge(flights: _Flights, first_s: float) -> Floats:
    """Return three rows for one chunk of the span: start times, each flight's status, and whether it is lost only
    because of a notice."""
    monitor, problem, span = Monitor(threads=1), flights.problem, flights.span
    end_s = min(first_s + _CHUNK_S, span.duration_s)
    even_s = np.arange(math.ceil(first_s / span.every_s), end_s / span.every_s) * span.every_s
    found = scan(problem, np.union1d(scan_times_s(problem, first_s, end_s), even_s.round()), monitor)
    by_notice, lost = np.zeros(len(found.times_s)), found.lost
    if flights.without_notices is not None and lost.any():
        by_notice[lost] = ~judge_starts(flights.without_notices, found.times_s[lost], monitor).lost
    return np.stack([found.times_s, found.outcomes["status"], by_notice])[:, found.times_s < end_s]


def _explained(scene: Scene, route: Route, window: Window, starts_s: Floats, by_notice: Floats) -> ForecastOutage:
    """Explain an outage by its first flight; or, so that a notice is never passed over, by the first that one loses."""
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
