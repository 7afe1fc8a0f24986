"""A forecast as draft NOTAM text, for a NOTAM office to check and complete."""

from __future__ import annotations

from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from glidecast.analysis.prediction.windows import joined

if TYPE_CHECKING:
    from glidecast.analysis.forecast.result import ForecastResult, Lane

DRAFT = "DRAFT - NOT FOR OPERATIONAL USE"

_Period = tuple[datetime, datetime]


def draft_notam(result: ForecastResult) -> str:
    """Items A, B, C and E for each period. The warnings go with it, since it is read away from the forecast."""
    head = [
        DRAFT,
        f"Predicted for {result.start:%Y-%m-%d %H:%M} to {result.end:%Y-%m-%d %H:%M} UTC "
        f"from {', '.join(result.orbits)}.",
        *(f"Warning: {warning}" for warning in result.warnings),
    ]
    periods = {lane: _periods(lane, result) for lane in result.lanes}
    items = [
        (period[0], _item(lane, period, _fallback_text(lane, period, periods), result))
        for lane in result.lanes
        for period in periods[lane]
    ]
    texts = [text for _, text in sorted(items, key=lambda item: item[0])]
    return "\n\n".join(["\n".join(head), *(texts or ["No outage is predicted, so there is nothing to notify."])]) + "\n"


def _periods(lane: Lane, result: ForecastResult) -> list[_Period]:
    """From the last good start until a flight from the next good one is over, rounded outward to minutes.

    So they cover the starts that lie between those judged, and every aircraft that is on its way.
    """
    before, after = timedelta(seconds=result.every_s), timedelta(seconds=lane.flight_s + 60, microseconds=-1)
    return joined(
        (_minute(max(outage.start - before, result.start)), _minute(outage.end + after)) for outage in lane.outages
    )


def _minute(time: datetime) -> datetime:
    return time.replace(second=0, microsecond=0)


def _fallback_text(lane: Lane, period: _Period, periods: dict[Lane, list[_Period]]) -> str:
    for other, its_periods in periods.items():
        if other.fallback and not lane.fallback and other.approach == lane.approach:
            also_out = any(start < period[1] and period[0] < end for start, end in its_periods)
            return " GAST C ALSO AFFECTED." if also_out else " GAST C PREDICTED AVBL."
    return ""


def _item(lane: Lane, period: _Period, fallback_text: str, result: ForecastResult) -> str:
    approach = lane.approach
    name = " ".join(approach.name.split())
    runway = f"RWY {approach.runway}" if approach.runway else ""
    subject = runway if name == approach.runway else f"{name} {runway}".strip()
    # An outage that lasts to the end of the forecast may go on.
    estimated = lane.outages[-1].end == result.end and period[1] >= result.end
    return "\n".join(
        [
            "DRAFT",
            f"A) {approach.airport or '[AERODROME]'} B) {period[0]:%y%m%d%H%M} C) {period[1]:%y%m%d%H%M}"
            + " EST" * estimated,
            f"E) GLS APCH {subject} GAST {lane.service} PREDICTED NOT AVBL.{fallback_text}",
        ]
    ).upper()
