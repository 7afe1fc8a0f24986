"""A forecast as draft NOTAM text, for a NOTAM office to check and complete."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from glidecast.analysis.forecast.lanes import Lane
from glidecast.analysis.prediction.windows import joined

DRAFT = "DRAFT - NOT FOR OPERATIONAL USE"
# The subject is an instrument approach procedure (PI) that is not available (AU). It concerns IFR traffic (I), is for
# immediate attention, briefing and flight operations (NBO), and belongs to an aerodrome (A), at all heights.
_QUALIFIERS = "QPIAU/I/NBO/A/000/999"
_RADIUS_NM = 5
_TO_CONFIRM = "The Q line is a proposal, with the threshold in place of the aerodrome reference point. Confirm it."

_Period = tuple[datetime, datetime]


class ForecastSpan(NamedTuple):
    """The start times that a forecast judged."""

    start: datetime
    end: datetime


def draft_notam(
    lanes: Sequence[Lane], span: ForecastSpan, remarks: Sequence[str], fir: str | None, is_valid: bool
) -> str:
    """Return draft NOTAM text, with items Q, A, B, C and E for each period of outage, and then the remarks.

    The text is read apart from the forecast, so its first line says if that is invalid.
    """
    periods = {lane: outage_periods(lane) for lane in lanes}
    items = [
        (period[0], _item(lane, period, _fallback_text(lane, period, periods), span, fir))
        for lane in lanes
        for period in periods[lane]
    ]
    texts = [text for _, text in sorted(items, key=lambda item: item[0])]
    notes = ["Remarks, which are not part of the NOTAM:", *remarks, *[_TO_CONFIRM] * bool(texts)]
    head = DRAFT if is_valid else f"{DRAFT}\nThis forecast cannot be relied on; see the warnings below."
    if is_valid and not texts:
        texts = [
            f"No outage is predicted from {span.start:%Y-%m-%d} to {span.end:%Y-%m-%d}, so there is nothing to notify."
        ]
    return "\n\n".join([head, *texts, "\n".join(notes)]) + "\n"


def outage_periods(lane: Lane) -> list[_Period]:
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


def _to_the_minute(angle_deg: float, digits: int, hemispheres: str) -> str:
    """Return a latitude or a longitude in degrees and whole minutes, such as 4716N."""
    degrees, minutes = divmod(round(abs(angle_deg) * 60), 60)
    return f"{degrees:0{digits}d}{minutes:02d}{hemispheres[angle_deg < 0]}"


def _item(lane: Lane, period: _Period, fallback_text: str, span: ForecastSpan, fir: str | None) -> str:
    approach = lane.approach
    name = " ".join(approach.name.split())
    runway = f"RWY {approach.runway}" if approach.runway else ""
    subject = runway if name == approach.runway else f"{name} {runway}".strip()
    place = _to_the_minute(approach.lat_deg, 2, "NS") + _to_the_minute(approach.lon_deg, 3, "EW")
    # An outage that lasts to the end of the forecast may go on.
    estimated = lane.outages[-1].end == span.end and period[1] >= span.end
    return "\n".join(
        [
            "DRAFT",
            f"Q) {fir or '[FIR]'}/{_QUALIFIERS}/{place}{_RADIUS_NM:03d}",
            f"A) {approach.airport or '[AERODROME]'} B) {period[0]:%y%m%d%H%M} C) {period[1]:%y%m%d%H%M}"
            + (" EST" if estimated else ""),
            f"E) GLS APCH {subject} GAST {lane.service} PREDICTED NOT AVBL.{fallback_text}",
        ]
    ).upper()
