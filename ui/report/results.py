"""The report's chapters of results."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from glidecast.analysis.prediction.lost_flights import lost_flights
from glidecast.analysis.prediction.result import Spread
from glidecast.gbas.digits import long_term_text
from glidecast.geo.notation import format_position
from glidecast.study.tables.siting import ADVISORY
from services.report import MAX_LISTED_OUTAGES, ApproachFindings, Finding, Findings
from ui import wording
from ui.plots.profile import ProfileChart
from ui.plots.strip import ApproachStrip
from ui.plots.timeline import Timeline
from ui.report import figures
from ui.report.blocks import WIDTH_PX, Block, Figure, Grid, Text
from ui.tabs.forecast import forecast_outcome, lanes_and_spans
from ui.tabs.raim.charts import RaimLevelsChart
from ui.wording import raim as raim_wording
from ui.wording import siting as siting_wording

if TYPE_CHECKING:
    from glidecast import ForecastResult, SitingResult

_SKY_PX = 250
_MAX_PLOTTED_POINTS = 6


def best_site(siting: SitingResult) -> str:
    if not siting.candidates:
        return "No site meets them all."
    best, present = siting.candidates[0], siting.present
    place = format_position(best.lat_deg, best.lon_deg)
    text = f"The best, at {place}, gives {siting_wording.score(best.long_term_availability)}"
    if present is None:
        return text + "."
    broken = f", and breaks rules ({present.broken.phrase})" if present.broken else ""
    return f"{text}; the present station gives {siting_wording.score(present.long_term_availability)}{broken}."


def approach(found: ApproachFindings) -> Iterator[Block]:
    flights, result = found.flights, found.flights.result
    path = result.route.path.approach
    yield Text(f"Approach {path.name}", "heading")
    yield Text(
        f"Course {path.course_deg:.2f}° true, glide path {path.gpa_deg:g}°, threshold at "
        f"{format_position(path.lat_deg, path.lon_deg)} and {wording.metres(result.route.path.threshold_height_m, 1)}. "
        f"It is flown for {result.route.path.length_m / 1000:.1f} km, {result.approaches:,} times back to back from "
        f"{wording.clock(result.start)} UTC."
    )
    satellites = f"{result.satellites.min()} to {result.satellites.max()}, mean {result.satellites.mean():.2f}"
    yield Grid([
        ("Flights lost with no random outage", "Tightest VPL / VAL", "Satellites"),
        (f"{result.unavailable_approaches:,} of {result.approaches:,}",
         wording.tightest_level(result, False), satellites),
    ])  # fmt: skip
    profile, strip = ProfileChart(), ApproachStrip()
    profile.show_profile(found.profile)
    yield Figure([figures.sized(profile, 170)], "Profile. Heights are above sea level.")
    strip.show_result(result, False)
    strip.show_current(flights.epoch // result.steps)
    yield Figure(
        [figures.sized(strip, strip.maximumHeight())],
        "One bar a flight: its worst VPL as a share of the VAL. A full bar with a cross is an unavailable flight.",
    )
    yield from _levels_and_sky(flights, "The flight marked above, and the sky at the marked epoch")
    yield from _lost_flights(flights)
    yield Text(f"At the decision point of {path.name}", "subheading")
    yield from _point(found.decision, plotted=True)


def points(findings: Findings) -> Iterator[Block]:
    if findings.points:
        yield Text("Points", "heading")
    for number, finding in enumerate(findings.points):
        yield Text(finding.result.name, "subheading")
        yield from _point(finding, number < _MAX_PLOTTED_POINTS)


def _point(finding: Finding, plotted: bool) -> Iterator[Block]:
    result, position = finding.result, finding.detail.aircraft
    yield Text(
        f"At {format_position(*position[:2])} and {wording.metres(position.height_m, 1)}: long-term availability "
        f"{long_term_text(result.long_term_availability)}; "
        f"{wording.percent(result.availability)} with no random outage. These figures are of this point only, whereas "
        "the verdict judges whole approaches."
    )
    if any(warning.voids for warning in result.warnings):
        yield Text("✖ These figures are invalid. The verdict's checks and warnings say why.", "reason")
    rows = [("", "Least", "Mean", "Greatest", "Alert limit")]
    for name, values, limit_m in (("VPL", result.vpl_m, result.val_m), ("LPL", result.lpl_m, result.lal_m)):
        least, mean, greatest = map(wording.metres, Spread.of(values))
        rows.append((name, least, mean, greatest, wording.metres(limit_m)))
    for name, counts in (("Usable satellites", result.satellites), ("Critical satellites", result.critical_satellites)):
        rows.append((name, str(np.min(counts)), f"{np.mean(counts):.2f}", str(np.max(counts)), ""))
    yield Grid(rows)
    if plotted:
        yield from _levels_and_sky(finding, "VPL against VAL, and the sky at the marked epoch")
        yield from _outages(finding, "Outages at this point")


def _levels_and_sky(finding: Finding, caption: str) -> Iterator[Block]:
    widgets = (figures.levels(finding, WIDTH_PX - _SKY_PX, 260), figures.sky(finding, _SKY_PX, 260))
    yield Figure(widgets, f"{caption}, {wording.clock(finding.detail.time)} UTC. {finding.sentence}")


def _outages(finding: Finding, title: str) -> Iterator[Block]:
    outages = finding.result.outages
    rows = [
        (wording.clock(one.start), wording.duration(one.duration_s), cause)
        for one, cause in zip(outages, finding.causes, strict=False)
    ]
    yield from _listing([(f"{title}: from (UTC)", "Lasts", "At its start"), *rows], len(outages), f"{title}: none.")


def _lost_flights(finding: Finding) -> Iterator[Block]:
    runs = lost_flights(finding.result)
    rows = [
        (wording.clock(lost.start), f"{lost.flights:,}", cause)
        for lost, cause in zip(runs, finding.causes, strict=False)
    ]
    header = ("Lost from (UTC)", "Flights in a row", "Why the first is lost")
    yield from _listing([header, *rows], len(runs), "No flight is lost while every satellite works.")


def _listing(rows: raim_wording.Rows, count: int, none: str) -> Iterator[Block]:
    yield Grid(rows[: MAX_LISTED_OUTAGES + 1]) if count else Text(none)
    if count > MAX_LISTED_OUTAGES:
        yield Text(f"These are the first {MAX_LISTED_OUTAGES} of {count:,}; the commands' --json lists all.", "note")


def siting(result: SitingResult, base: figures.MapBase | None) -> Iterator[Block]:
    yield Text("Siting", "heading")
    yield Text(f"{siting_wording.outcome(result)} {best_site(result)} {ADVISORY}")
    if base:
        caption = "Long-term availability with the station at each position that meets the rules, and the ranked sites."
        yield Figure([figures.study_map(result.study, base, siting=result)], caption)
    for one in result.designs:
        score = siting_wording.score(one.long_term_availability)
        yield Text(f"{one.name}: {score}. {one.why} {siting_wording.design(one)}", "body" if one.covered else "reason")
    columns = [
        column for column in siting_wording.COLUMNS if column.title not in ("Distance", "Worst", "Why", "Height")
    ]
    yield Grid(
        [[one.title for one in columns], *([one.text(site, result) for one in columns] for site in result.sites)]
    )
    yield Text(" ".join(f"{column.title}: {column.help}" for column in columns[2:6]), "note")
    if result.candidates:
        yield Grid([("Site", "Why it ranks there"), *((site.name, site.why) for site in result.candidates)])
        yield Text(siting_wording.TIE_RULE, "note")
    if rejections := result.map.rejections:
        yield Grid([("Rule broken", "Positions"), *((rule.phrase, f"{count:,}") for rule, count in rejections.items())])
    if result.candidates and (masts := result.candidates[0].masts):
        yield Grid(
            [("Taller mast at the best site", "Availability", "Gain", "Rules"), *map(siting_wording.mast_row, masts)]
        )


def forecast(result: ForecastResult, segment: str) -> Iterator[Block]:
    yield Text("Forecast", "heading")
    yield Text(
        f"{forecast_outcome(result)} As in the verdict, each approach is judged along "
        f"{'its final segment' if segment == 'final' else 'all its legs'}. The start and the end of an outage are "
        "found to the second."
    )
    timeline = Timeline("Forecast")
    timeline.show_spans(*lanes_and_spans(result), result.start, result.end)
    yield Figure([figures.sized(timeline, min(timeline.minimumHeight() + 20, 700))], "Outages by approach and service.")
    rows = [
        (f"{one.approach}, GAST {one.service}", wording.clock(one.start), wording.duration(one.duration_s), one.cause)
        for one in result.outages
    ]
    yield from _listing([("Approach", "From (UTC)", "Lasts", "Cause"), *rows], len(rows), "There is no outage.")


def raim(findings: Findings) -> Iterator[Block]:
    result = findings.raim
    assert result
    model = result.equipment.model
    yield Text("RAIM", "heading")
    yield Text(
        f"{model.name} for {model.operation.name} ({raim_wording.own_limits(result)}) on {result.equipment.signals}, "
        f"{raim_wording.place(result)}: available {raim_wording.availability(result)}."
    )
    chart = RaimLevelsChart()
    chart.show_result(result)
    chart.show_cursor(result.elapsed_s[result.worst_epoch])
    yield Figure(
        [figures.sized(chart, 280)],
        f"Levels against limits. At {raim_wording.epoch_sentence(result, result.worst_epoch)}",
    )
    yield from _listing(raim_wording.outage_rows(result), len(result.outages), "There is no outage.")
    if comparison := findings.comparison:
        yield Text(f"What a ground station buys on approach {comparison.approach}", "subheading")
        yield Grid(raim_wording.comparison_rows(comparison))
        yield Text(" ".join(raim_wording.comparison_notes(comparison)), "note")
