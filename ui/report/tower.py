"""The sheet for the tower: one page with the outages of the coming days, in UTC and in local time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

from glidecast.analysis.forecast.notam import outage_periods
from glidecast.analysis.forecast.result import ForecastResult
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Severity
from glidecast.study.schema import Study
from ui import theme, wording
from ui.plots.forecast import ForecastTimeline
from ui.report import figures
from ui.report.blocks import Block, Figure, Grid, Paper, Space, Text
from ui.report.forms import FOOTER, discard_figures, write_paper
from ui.report.pdf import page_count
from ui.wording.forecast import PASSED
from ui.wording.requirements import judged_part

_Period = tuple[datetime, datetime]


class _Economy(NamedTuple):
    """How the sheet saves room. No outage is ever left out: at most it is joined with its neighbours."""

    has_timeline: bool = False
    gap: timedelta = timedelta()  # Periods that are closer than this are listed as one.
    has_cautions: bool = True


_OF_THE_SKY = ("ORBITS", "NOTICE", "SATELLITE", "INPUT")
_GAPS = [timedelta(hours=hours) for hours in (0.25, 0.5, 1, 2, 4, 8, 12, 24, 366 * 24)]
# The first of these with which the sheet fits on one page is used.
_ECONOMIES = (
    _Economy(has_timeline=True),
    _Economy(),
    _Economy(has_cautions=False),
    *(_Economy(gap=gap, has_cautions=False) for gap in _GAPS),
)
# A word processor sets the same text less tightly, so this much of the page is left free.
_SPARE_PX = {".docx": 170}


def write_tower_sheet(result: ForecastResult, study: Study, path: Path) -> list[Doubt]:
    """Write the sheet as PDF, HTML or DOCX, and return any warnings about the file. It needs the window's thread."""
    result, spare = result.named_for(study), Space(_SPARE_PX.get(path.suffix.lower(), 0))
    title = f"GBAS outage forecast: {result.airport}"
    with theme.on_paper():
        timeline = ForecastTimeline()
        timeline.show_forecast(result)
        figure = Figure([figures.sized(timeline, min(timeline.minimumHeight() + 10, 700))], "The outages, in UTC.")
        try:
            for economy in _ECONOMIES:
                blocks = [Text(title, "heading"), *_blocks(result, study, economy, figure)]
                if page_count([*blocks, spare]) == 1:
                    break
            return write_paper(Paper(blocks, title, FOOTER, author=study.report.author or ""), path)
        finally:
            discard_figures([figure])


def _blocks(result: ForecastResult, study: Study, economy: _Economy, timeline: Figure) -> Iterator[Block]:
    zone = ZoneInfo(study.report.time_zone) if study.report.time_zone else None
    issuer = f" by {study.report.organisation}" if study.report.organisation else ""
    yield Text(
        f"From {result.start:%Y-%m-%d %H:%M} to {result.end:%Y-%m-%d %H:%M} UTC, which is "
        f"{_span((result.start, result.end), zone)} in local time. "
        f"Issued on {datetime.now(UTC):%Y-%m-%d %H:%M} UTC{issuer}."
    )
    if zone is None:
        yield Text(
            "The airport's time zone is not stated. Local time is that of the computer that made this sheet.", "warning"
        )
    if result.invalidity:
        yield Text(f"✖ {result.invalidity}", "failure")
    if result.is_past:
        yield Text(f"✖ {PASSED}", "failure")
    if not (result.invalidity or result.is_past):
        affected = len({outage.approach for outage in result.outages})
        approaches = wording.counted(len({lane.approach.name for lane in result.lanes}), "approach", "approaches")
        yield Text(
            f"Outages are predicted on {affected} of {approaches}." if affected else "No outage is predicted.",
            "verdict",
        )
    yield _table(result, study, zone, economy.gap)
    note = (
        f"Each period lasts until the last affected flight has finished its {judged_part(study)}, and is rounded "
        "outward to whole minutes."
    )
    if economy.gap:
        apart = (
            ""
            if economy.gap == _GAPS[-1]
            else f" that are less than {wording.duration(economy.gap.total_seconds())} apart"
        )
        note += f" To fit the page, outages{apart} are given as one period. The CSV export lists each of them."
    yield Text(note, "note")
    if economy.has_timeline and (result.outages or result.satellite_outages):
        yield timeline
    yield Text("Notices that were applied", "subheading")
    none = "None. No announced satellite outage is counted."
    yield from (Text(notice, "item") for notice in result.applied_notices or [none])
    yield Text("Almanac", "subheading")
    yield from (Text(age, "item") for age in result.orbit_ages)
    yield Text("Limits", "subheading")
    yield Text(
        "Unannounced satellite failures, ionospheric storms, interference and faults of the station are not predicted.",
        "item",
    )
    cautions = [warning for warning in result.warnings if warning.severity == Severity.CAUTION]
    # What is wrong with the orbits or the notices can change the times, so that is always printed.
    printed = [warning for warning in cautions if economy.has_cautions or warning.code.name.startswith(_OF_THE_SKY)]
    yield from (Text(warning, "item") for warning in printed)
    if more := len(cautions) - len(printed):
        yield Text(f"The remarks of the draft NOTAM give {wording.counted(more, 'more warning')}.", "item")


def _table(result: ForecastResult, study: Study, zone: ZoneInfo | None, gap: timedelta) -> Grid:
    rows: list[Sequence[str]] = [
        ("Approach", "Not available (UTC)", f"Local time ({zone or 'this computer'})", "Length")
    ]
    for lane in result.lanes:
        origin = study.report.origin_of(lane.approach)
        runway = f"RWY {lane.approach.runway}" if lane.approach.runway not in (None, lane.approach.name) else ""
        chart = (origin and origin.title) or runway
        title = f"{lane.title}, {chart}" if chart else lane.title
        groups = _grouped(outage_periods(lane), gap)
        if not groups:
            rows.append((title, "not known" if result.invalidity else "no outage", "", ""))
        for group in groups:
            period = group[0][0], group[-1][1]
            length = wording.duration(sum((end - start).total_seconds() for start, end in group)).replace(
                "60 s", "1 min"
            )
            length += f" in {len(group)} parts" if group[1:] else ""
            spans = [_span(period, own) + " or later" * (period[1] >= result.end) for own in (UTC, zone)]
            rows.append((title if group is groups[0] else lane.title, *spans, length))
    return Grid(rows, shares=(3, 3.4, 3.6, 1.9))


def _grouped(periods: Sequence[_Period], gap: timedelta) -> list[list[_Period]]:
    groups: list[list[_Period]] = []
    for period in periods:
        if groups and period[0] - groups[-1][-1][1] < gap:
            groups[-1].append(period)
        else:
            groups.append([period])
    return groups


def _span(period: _Period, zone: tzinfo | None) -> str:
    """Return the period in this time zone, or else in the computer's. A change to or from summer time is shown."""
    start, end = (time.astimezone(zone) for time in period)
    changes = start.utcoffset() != end.utcoffset()
    first = f"{start:%a %d %b %H:%M}" + f" {start:%Z}" * changes
    last = f"{end:%H:%M}" if end.date() == start.date() else f"{end:%a %d %b %H:%M}"
    return f"{first} to {last} {end:%Z}"
