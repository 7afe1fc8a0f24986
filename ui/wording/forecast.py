"""The sentences about a forecast that its tab and the report share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ui import wording

if TYPE_CHECKING:
    from glidecast import ForecastResult

PASSED = "This span has already passed, so it says nothing about the coming days."


def forecast_outcome(result: ForecastResult) -> str:
    """Return the number of outages and the worst approach, or say that the forecast is not valid."""
    if result.invalidity:
        return (
            f"This forecast cannot be relied on. As computed, it has {wording.counted(len(result.outages), 'outage')}."
        )
    worst = min(result.lanes, key=lambda lane: lane.availability)
    span = f"from {result.start:%Y-%m-%d %H:%M} to {result.end:%Y-%m-%d %H:%M} UTC"
    if not result.outages:
        return f"{PASSED} No outage was found {span}." if result.is_past else f"No outage is predicted {span}."
    count = wording.counted(len(result.outages), "outage")
    text = f"{count} {span}. The worst is {worst.title}, which is unavailable for {wording.duration(worst.outage_s)}."
    return f"{text} {PASSED}" if result.is_past else text
