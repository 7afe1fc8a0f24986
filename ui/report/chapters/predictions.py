"""The chapters on each approach and on each point."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

import glidecast
from glidecast.analysis.prediction.explain import explain_epoch
from glidecast.analysis.prediction.lost_flights import lost_flights
from glidecast.analysis.prediction.result import Prediction, Spread
from glidecast.gbas.digits import long_term_text
from glidecast.geo.notation import format_position
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.work import Monitor, Part, shares_of
from glidecast.scene.layout import Profile, path_profile
from glidecast.study.schema import Study
from services.analyses import Analysis
from ui import wording
from ui.plots.levels import LevelsChart
from ui.plots.profile import ProfileChart
from ui.plots.sky import SkyPlot
from ui.plots.strip import ApproachStrip
from ui.report import figures
from ui.report.blocks import MAX_LISTED_ROWS, WIDTH_PX, Block, Figure, Grid, Text, listing
from ui.report.chapter import Chapter, OtherAvailability, Request, Work

_SKY_PX = 250
_MAX_PLOTTED_POINTS = 6


class ExplainedPrediction(NamedTuple):
    """A prediction, with its most telling epoch and the cause of each of its first outages or runs of lost flights."""

    result: Any  # A PointResult or a RepeatedResult.
    epoch: int
    detail: glidecast.EpochDetail
    sentence: str
    causes: list[str]

    @property
    def flight(self) -> Any:
        """Return the flight that holds the most telling epoch. Only repeated flights have one."""
        return self.result.flight(self.epoch // self.result.steps)


class ApproachFindings(NamedTuple):
    decision: ExplainedPrediction
    flights: ExplainedPrediction
    profile: Profile


class ApproachesChapter(Chapter):
    order, cost = 60, 2.0

    def __init__(self, request: Request, monitor: Monitor) -> None:
        study, known = request.study, request.predictions
        self._study = study
        self.approaches: list[ApproachFindings] = []
        for approach, share in shares_of(monitor, "Flying the approaches", study.approaches):
            quiet, name = Part(share, "", 0, 0), approach.name
            decision = _finding(
                known.get(("decision", name)) or glidecast.predict_point(study, approach=name, monitor=quiet), quiet
            )
            flights = _finding(
                known.get(("flights", name)) or glidecast.predict_repeated(study, name, monitor=quiet), quiet
            )
            profile = path_profile(study, flights.result.scene.ground, flights.result.route.path)
            self.approaches.append(ApproachFindings(decision, flights, profile))

    @staticmethod
    def applies(request: Request) -> bool:
        return request.has_verdict

    @classmethod
    def work(cls, request: Request, analysis: Analysis) -> list[Work]:
        at_hand = [name for kind, name in request.predictions if kind == "flights"]
        missing = len(request.study.approaches) - len(at_hand)
        work = [Work(f"the flights of approach {name}", is_at_hand=True) for name in at_hand]
        return work + [Work(f"the flights of {wording.counted(missing, 'approach', 'approaches')}")] * bool(missing)

    def availabilities(self) -> Sequence[OtherAvailability]:
        flown = [found.flights.result for found in self.approaches]
        share = min(1 - result.unavailable_approaches / result.approaches for result in flown)
        meaning = (
            "The share of flights that have the service along their whole path, flown one after another. No satellite "
            "fails at random, so this is usually higher than the verdict's figure."
        )
        return [
            *_at_places("a decision point", [found.decision for found in self.approaches]),
            OtherAvailability("Flights, with no random outage", wording.percent(share), meaning),
        ]

    def warnings(self) -> Sequence[tuple[str, Doubt]]:
        findings = [finding for found in self.approaches for finding in (found.decision, found.flights)]
        return [("", warning) for finding in findings for warning in finding.result.warnings]

    def blocks(self) -> Iterator[Block]:
        for found in self.approaches:
            yield from _approach(found, self._study)


class PointsChapter(Chapter):
    order, cost = 70, 0.5

    def __init__(self, request: Request, monitor: Monitor) -> None:
        study, quiet = request.study, Part(monitor, "", 0, 0)
        self.points = [
            _finding(
                request.predictions.get(("point", point.name))
                or glidecast.predict_point(study, point.name, monitor=quiet),
                quiet,
            )
            for point in study.points
        ]

    @staticmethod
    def applies(request: Request) -> bool:
        return request.has_verdict and bool(request.study.points)

    @classmethod
    def work(cls, request: Request, analysis: Analysis) -> list[Work]:
        at_hand = [name for kind, name in request.predictions if kind == "point"]
        missing = len(request.study.points) - len(at_hand)
        work = [Work(f"point {name}", is_at_hand=True) for name in at_hand]
        return work + [Work(wording.counted(missing, "point"))] * bool(missing)

    def availabilities(self) -> Sequence[OtherAvailability]:
        return _at_places("one of the study's points", self.points)

    def warnings(self) -> Sequence[tuple[str, Doubt]]:
        return [("", warning) for finding in self.points for warning in finding.result.warnings]

    def blocks(self) -> Iterator[Block]:
        yield Text("Points", "heading")
        for number, finding in enumerate(self.points):
            yield Text(finding.result.name, "subheading")
            yield from _point(finding, number < _MAX_PLOTTED_POINTS)


def _at_places(place: str, findings: Sequence[ExplainedPrediction]) -> list[OtherAvailability]:
    results = [finding.result for finding in findings]
    return [
        OtherAvailability(
            f"At {place}, long-term",
            long_term_text(min(result.long_term_availability for result in results)),
            "The share of the time for which the service is available at that one place, with random outages. It "
            "says nothing about the rest of the approach.",
        ),
        OtherAvailability(
            f"At {place}, with no random outage",
            wording.percent(min(result.availability for result in results)),
            "The same, but no satellite fails at random. It is often 100 %, and must not be read as the verdict.",
        ),
    ]


def _finding(result: Prediction, monitor: Monitor) -> ExplainedPrediction:
    if isinstance(result, glidecast.PointResult):
        result.compute_long_term_availability(monitor)
        result.compute_critical_satellites(monitor)
    epoch = result.telling_epoch()
    detail = glidecast.epoch_detail(result, epoch)
    if isinstance(result, glidecast.RepeatedResult):
        firsts = [lost.first_epoch for lost in lost_flights(result)]
    else:
        firsts = [first for first, _ in result.outage_runs]
    causes = [explain_epoch(result, first) for first in firsts[:MAX_LISTED_ROWS]]
    return ExplainedPrediction(result, epoch, detail, explain_epoch(result, epoch, detail), causes)


def _approach(found: ApproachFindings, study: Study) -> Iterator[Block]:
    flights, result = found.flights, found.flights.result
    path = result.route.path.approach
    origin = study.report.origin_of(path)
    title = f": {origin.title}{', edited' * path.is_edited}" if origin and origin.title else ""
    yield Text(f"Approach {path.name}{title}", "heading")
    yield Text(
        f"The course is {path.course_deg:.2f}° true and the glide path is {path.gpa_deg:g}°. The threshold is at "
        f"{format_position(path.lat_deg, path.lon_deg)} and {wording.metres(result.route.path.threshold_height_m, 1)}. "
        f"The path is {result.route.path.length_m / 1000:.1f} km long. It is flown {result.approaches:,} times, "
        "one flight after another, from "
        f"{wording.clock(result.start)} UTC."
    )
    satellites = f"{result.satellites.min()} to {result.satellites.max()}, mean {result.satellites.mean():.2f}"
    yield Grid([
        ("Flights lost with no random outage", "VPL closest to the VAL", "Satellites"),
        (f"{result.unavailable_approaches:,} of {result.approaches:,}",
         wording.tightest_level(result, False), satellites),
    ], caption=f"The flights of approach {path.name}")  # fmt: skip
    profile, strip = ProfileChart(), ApproachStrip()
    profile.show_profile(found.profile)
    yield Figure([figures.sized(profile, 170)], "This is the profile of the approach. Heights are above sea level.")
    strip.show_result(result, False)
    strip.show_current(flights.epoch // result.steps)
    yield Figure(
        [figures.sized(strip, strip.maximumHeight())],
        "Each bar is one flight, and shows its worst VPL as a share of the VAL. A full bar with a cross is an "
        "unavailable flight.",
    )
    yield from _levels_and_sky(
        flights, "The charts show the flight that is marked above, and the sky at the marked epoch"
    )
    yield from _lost_flights(flights)
    yield Text(f"At the decision point of {path.name}", "subheading")
    yield from _point(found.decision, plotted=True)


def _point(finding: ExplainedPrediction, plotted: bool) -> Iterator[Block]:
    result, position = finding.result, finding.detail.aircraft
    yield Text(
        f"At {format_position(*position[:2])} and {wording.metres(position.height_m, 1)}, "
        "the long-term availability is "
        f"{long_term_text(result.long_term_availability)}. With no random outage, the availability is "
        f"{wording.percent(result.availability)}. These figures apply to this point only, whereas "
        "the verdict judges a flight along the approach."
    )
    if any(warning.voids for warning in result.warnings):
        yield Text("✖ These figures are invalid. The verdict's checks and warnings say why.", "reason")
    rows = [("", "Minimum", "Mean", "Maximum", "Alert limit")]
    for name, values, limit_m in (("VPL", result.vpl_m, result.val_m), ("LPL", result.lpl_m, result.lal_m)):
        least, mean, greatest = map(wording.metres, Spread.of(values))
        rows.append((name, least, mean, greatest, wording.metres(limit_m)))
    for name, counts in (("Usable satellites", result.satellites), ("Critical satellites", result.critical_satellites)):
        rows.append((name, str(np.min(counts)), f"{np.mean(counts):.2f}", str(np.max(counts)), ""))
    yield Grid(rows, caption=f"Protection levels and satellites over the span: {result.name}")
    if plotted:
        yield from _levels_and_sky(finding, "The charts show the VPL against the VAL, and the sky at the marked epoch")
        yield from _outages(finding)


def _levels_and_sky(finding: ExplainedPrediction, caption: str) -> Iterator[Block]:
    widgets = (_levels(finding, WIDTH_PX - _SKY_PX, 260), _sky(finding, _SKY_PX, 260))
    yield Figure(widgets, f"{caption}, {wording.clock(finding.detail.time)} UTC. {finding.sentence}")


def _outages(finding: ExplainedPrediction) -> Iterator[Block]:
    outages = finding.result.outages
    rows = [
        (wording.clock(outage.start), wording.duration(outage.duration_s), cause)
        for outage, cause in zip(outages, finding.causes, strict=False)
    ]
    header = ("Outage begins (UTC)", "Duration", "Cause at its start")
    yield from listing(
        [header, *rows], len(outages), "There is no outage at this point.", f"Outages: {finding.result.name}"
    )


def _lost_flights(finding: ExplainedPrediction) -> Iterator[Block]:
    runs = lost_flights(finding.result)
    rows = [
        (wording.clock(lost.start), f"{lost.flights:,}", cause)
        for lost, cause in zip(runs, finding.causes, strict=False)
    ]
    header = ("Lost from (UTC)", "Flights in a row", "Why the first is lost")
    yield from listing(
        [header, *rows],
        len(runs),
        "No flight is lost while every satellite works.",
        f"The lost flights of approach {finding.result.route.path.approach.name}",
    )


def _sky(finding: ExplainedPrediction, width_px: int, height_px: int) -> SkyPlot:
    plot = SkyPlot()
    plot.show_epoch(finding.detail, ("modelled terrain" if finding.result.scene.ground.modelled else ""))
    return figures.sized(plot, height_px, width_px)


def _levels(finding: ExplainedPrediction, width_px: int, height_px: int) -> LevelsChart:
    """Return the chart of a point over time, or of the most telling flight along its path."""
    result = finding.result
    along_path = isinstance(result, glidecast.RepeatedResult)
    chart = LevelsChart(along_path)
    shown = finding.flight if along_path else result
    chart.show_result(shown, False, shown.compute_critical_satellites())
    chart.show_cursor(result.elapsed_s[finding.epoch])
    return figures.sized(chart, height_px, width_px)
