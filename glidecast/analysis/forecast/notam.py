"""A forecast as draft NOTAM text, for a NOTAM office to check and complete."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from glidecast.analysis.forecast.lanes import Lane
from glidecast.analysis.prediction.windows import joined
from glidecast.runtime.doubts import Doubt

DRAFT = "DRAFT - NOT FOR OPERATIONAL USE"

_Period = tuple[datetime, datetime]


class ForecastSpan(NamedTuple):
    """The start times that a forecast judged."""

    start: datetime
    end: datetime


def draft_notam(lanes: Sequence[Lane], span: ForecastSpan, orbits: Sequence[str], warnings: Sequence[Doubt]) -> str:
    """Return draft NOTAM text, with items A, B, C and E for each period of outage.

    The warnings are included, because the text is read apart from the forecast.
    """
    head = [
        DRAFT,
        f"Predicted for {span.start:%Y-%m-%d %H:%M} to {span.end:%Y-%m-%d %H:%M} UTC from {', '.join(orbits)}.",
        *(f"Warning: {warning}" for warning in warnings),
    ]
    periods = {lane: _periods(lane) for lane in lanes}
    items = [
        (period[0], _item(lane, period, _fallback_text(lane, period, periods), span))
        for lane in lanes
        for period in periods[lane]
    ]
    texts = [text for _, text in sorted(items, key=lambda item: item[0])]
    if any(warning.voids for warning in warnings):
        head.append("This forecast cannot be relied on; see the warnings above.")
    elif not texts:
        texts = ["No outage is predicted, so there is nothing to notify."]
    return "\n\n".join(["\n".join(head), *texts]) + "\n"


def _periods(lane: Lane) -> list[_Period]:
    """Return each outage until the last flight that it holds is over, rounded outward to minutes."""
    after = timedelta(seconds=lane.flight_s + 60, microseconds=-1)
    return joined((_minute(outage.start), _minute(outage.end + after)) for outage in lane.outages)


def _minute(time: datetime) -> datetime:
    return time.replace(second=0, microsecond=0)


def _fallback_text(lane: Lane, period: _Period, periods: dict[Lane, list[_Period]]) -> str:
    for other, its_periods in periods.items():
        if other.fallback and not lane.fallback and other.approach.name == lane.approach.name:
            also_out = any(start < period[1] and period[0] < end for start, end in its_periods)
            return f" GAST {other.service} {'ALSO AFFECTED' if also_out else 'PREDICTED AVBL'}."
    return ""


def _item(lane: Lane, period: _Period, fallback_text: str, span: ForecastSpan) -> str:
    approach = lane.approach
    name = " ".join(approach.name.split())
    runway = f"RWY {approach.runway}" if approach.runway else ""
    subject = runway if name == approach.runway else f"{name} {runway}".strip()
    # An outage that lasts to the end of the forecast may go on.
    estimated = lane.outages[-1].end == span.end and period[1] >= span.end
    return "\n".join(
        [
            "DRAFT",
            f"A) {approach.airport or '[AERODROME]'} B) {period[0]:%y%m%d%H%M} C) {period[1]:%y%m%d%H%M}"
            + (" EST" if estimated else ""),
            f"E) GLS APCH {subject} GAST {lane.service} PREDICTED NOT AVBL.{fallback_text}",
        ]
    ).upper()
