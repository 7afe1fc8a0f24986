"""The predictions that follow every edit: a coarse one at once, then the full ones."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from PySide6.QtCore import QObject, Signal

from glidecast.runtime.errors import Cancelled, InputError
from glidecast.runtime.work import Monitor
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.tables.siting import Rule
from services.following import Fingerprint, Followed
from services.turns import in_turn
from services.worker import Service, as_input_error

if TYPE_CHECKING:
    from glidecast.analysis.prediction.approach import RepeatedResult
    from glidecast.analysis.prediction.point import PointResult
    from glidecast.runtime.arrays import Ints
    from glidecast.scene.layout import Layout

Result = TypeVar("Result")

# The work pauses before each result that is not on show, so that the window has the processor to draw the one that is.
_PAUSE_S = 0.03
_UNNOTICED_S = 0.08
_COARSE_EPOCHS = 720
_COARSE_FLIGHT_STEP_S = 8.0


@dataclass(frozen=True, eq=False)
class Answer(Generic[Result]):
    """The state of one prediction. With neither result nor error, there has been no answer yet."""

    result: Result | None = None
    error: InputError | None = None
    coarse: bool = False
    stale: bool = False  # It is for an earlier state of the study.
    fingerprint: Fingerprint | None = None
    took_s: float = 0.0
    long_term_availability: float | None = None
    critical: Ints | None = None  # (epochs, 3): vertical, lateral, either.

    @property
    def final(self) -> bool:
        return self.result is not None and not self.coarse and not self.stale


class PredictionRequest(NamedTuple):
    study: Study
    approach: str | None
    point: str | None  # None stands for the approach's decision point.
    flight_first: bool
    fingerprint: Fingerprint


# What has changed, by the name of its attribute in LivePrediction.
News = dict[str, Any]


class LivePrediction(QObject):
    """The point and the flights arrive one after the other, so each has an Answer with a fingerprint of its own."""

    point_changed = Signal()
    flight_changed = Signal()
    layout_changed = Signal()
    broken_changed = Signal()

    def __init__(self, service: Service, wanted: Callable[[], Fingerprint]) -> None:
        super().__init__(service)
        self.service = service
        self.point: Answer[PointResult] = Answer()
        self.flight: Answer[RepeatedResult] = Answer()
        self.layout: Layout | None = None
        self.broken: Rule | None = None  # The siting rules that the station breaks. They are known only in a drag.
        self._news: Followed[News] = Followed(service, wanted)
        self._point_took_s = 0.0
        self._overtaken: News = {}  # News of an earlier state, which waits for its turn to be drawn.
        self._news.answered.connect(self._take_answer)

    def request(self, request: PredictionRequest, dragging: bool = False, again: bool = False) -> None:
        """Predict, unless that is done or being done. With `again`, predict in any case."""
        # In a drag, a coarse result would only hold up a full one that comes before the eye can tell.
        at_once = dragging and not request.flight_first and 0 < self._point_took_s < _UNNOTICED_S
        run = self._news.start if again else self._news.follow
        run(partial(_predict, request, dragging, not at_once), dragging)
        answers: dict[str, Answer[Any]] = {"point": self.point, "flight": self.flight}
        self._take({name: answer for name, answer in answers.items() if answer.stale != self._is_stale(answer)})

    def forget(self) -> None:
        self._news.forget()

    def _is_stale(self, answer: Answer[Any]) -> bool:
        return answer.fingerprint != self._news.wanted()

    def _take_answer(self) -> None:
        news = self._news
        if news.error:
            failure: Answer[Any] = Answer(error=news.error, fingerprint=news.fingerprint)
            self._take_newest({name: failure for name in ("point", "flight") if not getattr(self, name).final})
        elif news.result is None:
            self._take_newest({"point": Answer(), "flight": Answer(), "layout": None, "broken": None})
        elif news.fingerprint is None:
            self._overtaken |= news.result
            in_turn(self, lambda: self._take_newest({}))
        else:
            self._take_newest(news.result)

    def _take_newest(self, news: News) -> None:
        news, self._overtaken = self._overtaken | news, {}
        self._take(news)

    def _take(self, news: News) -> None:
        for name, value in news.items():
            setattr(self, name, replace(value, stale=self._is_stale(value)) if isinstance(value, Answer) else value)
        if not self.point.coarse:
            self._point_took_s = self.point.took_s
        for name in news:
            getattr(self, f"{name}_changed").emit()


def _predict(request: PredictionRequest, dragging: bool, coarse_first: bool, monitor: Monitor) -> Iterator[News]:
    """Yield the predictions, beginning with the one that is on show."""
    if not request.study.approaches and not request.study.station.placed:
        request.study.approach_named()  # This refuses the study before the numerical libraries are loaded.
    monitor.report("Starting")
    from glidecast.analysis.prediction.approach import predict_repeated
    from glidecast.analysis.prediction.point import predict_point
    from glidecast.scene.layout import lay_out

    study, time = request.study, request.study.time

    def point(study: Study) -> Any:
        return predict_point(
            study, request.point, approach=None if request.point else request.approach, monitor=monitor
        )

    def flight(study: Study) -> Any:
        return predict_repeated(study, request.approach, monitor=monitor)

    if request.flight_first:
        name, predict, step_s = "flight", flight, _COARSE_FLIGHT_STEP_S
    else:
        name, predict, step_s = "point", point, min(time.duration_s / _COARSE_EPOCHS, 86400)
    attempt = partial(_attempt, request.fingerprint)
    news: News = {"layout": lay_out(study, request.approach, monitor)}
    news["broken"] = _broken(study, monitor) if dragging else None
    if coarse_first and step_s >= 4 * time.step_s:
        coarse = attempt(predict, with_values(study, {("time", "step_s"): step_s}))
        if coarse.result is not None:
            yield news | {name: replace(coarse, coarse=True)}
            news = {}
    if request.flight_first:
        flights = attempt(flight, study)
        yield news | {"flight": flights}
        news = {}
    answer = attempt(point, study)
    yield news | {"point": answer}
    if answer.result is not None:
        monitor.sleep(_PAUSE_S)
        answer = replace(answer, long_term_availability=answer.result.compute_long_term_availability(monitor))
        yield {"point": answer}
    if not request.flight_first:
        flights = attempt(flight, study)
        yield {"flight": flights}
    finished = [("point", answer), ("flight", flights)]
    for name, found in finished[::-1] if request.flight_first else finished:
        if found.result is not None:
            monitor.sleep(_PAUSE_S)
            yield {name: replace(found, critical=found.result.compute_critical_satellites(monitor))}


def _broken(study: Study, monitor: Monitor) -> Rule | None:
    from glidecast.analysis.siting.rules import Rules
    from glidecast.scene.ground import load_ground

    try:
        return Rules(study, load_ground(study, monitor)).broken_by(study.station)
    except InputError:  # The prediction says what is wrong.
        return None


def _attempt(fingerprint: Fingerprint, predict: Callable[[Study], Any], study: Study) -> Answer[Any]:
    """Return the prediction or its error, since one prediction may fail while the other succeeds."""
    started_s = perf_counter()
    try:
        result = predict(study)
        if result.is_screened:
            result.unscreened_level_m()  # It is computed on this thread, so that the plot finds it ready.
        return Answer(result, fingerprint=fingerprint, took_s=perf_counter() - started_s)
    except Cancelled:
        raise
    except Exception as error:
        return Answer(error=as_input_error(error), fingerprint=fingerprint)
