"""The broadcast's coverage in words, the same in the window, the report and on the command line."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from glidecast.geo.frames import FOOT_M
from ui import wording

if TYPE_CHECKING:
    from glidecast.analysis.coverage.gaps import Gap
    from glidecast.analysis.coverage.result import ApproachCoverage, CoverageResult, Dip

APPROACH_COLUMNS = ("Approach", "Verdict", "Weakest field", "Margin", "Method", "Volume covered")
DIP_COLUMNS = ("Where", "Field (dBµV/m)", "Method", "Cause")
GAP_COLUMNS = ("Gap", "True bearing", "Distance", "Height above sea level", "Side of the final course")
GAPS_EXPLAINED = (
    "The broadcast may be unusable inside these sectors, which could be published as a restriction once a flight "
    "inspection has confirmed them. Bearings and distances are from the threshold."
)
_NAUTICAL_MILE_M = 1852.0


def is_provisional(result: CoverageResult) -> bool:
    """Return whether some approach has only the quick figure so far."""
    return any(approach.is_provisional for approach in result.approaches)


def headline(result: CoverageResult) -> str:
    margin_db = min((approach.margin_db for approach in result.approaches), default=0.0)
    if is_provisional(result):
        return f"Quick estimate: the margin is about {margin_db:+z.0f} dB. The exact figure follows"
    if missed := [approach.name for approach in result.approaches if approach.known and approach.failing.any()]:
        return f"The broadcast does not cover {', '.join(missed)}"
    if not result.covered:
        return "Coverage cannot be judged"
    gaps = ", but the wider volume has gaps" if any(approach.gaps for approach in result.approaches) else ""
    return f"The broadcast covers every approach, with {margin_db:.1f} dB to spare{gaps}"


def approach_row(approach: ApproachCoverage) -> tuple[str, ...]:
    if approach.is_provisional:
        verdict = "estimate only"
    elif approach.known and approach.failing.any():
        verdict = "NOT COVERED"
    else:
        verdict = "covered" if approach.covered else "not checked"
    volume = "" if approach.volume_share is None else wording.percent(approach.volume_share, 0)
    if volume and approach.is_volume_partly_unknown:
        volume += " where known"
    if approach.gaps:
        volume += f", {wording.counted(len(approach.gaps), 'gap')}"
    field, margin = f"{approach.min_dbuv_m:.1f} dBµV/m", f"{approach.margin_db:+.1f} dB"
    return approach.name, verdict, field, margin, approach.method.phrase, volume


def unchecked_volume(approach: ApproachCoverage) -> str:
    """Return a sentence on the part of the volume in which gaps could not be looked for, or "" if there is none."""
    if not approach.is_volume_partly_unknown:
        return ""
    share = wording.percent(approach.volume_known_share or 0.0, 0)
    return f"The terrain is known for only {share} of the volume of {approach.name}. The rest may have further gaps."


def gap_rows(approach: ApproachCoverage) -> list[tuple[str, ...]]:
    """Return a row for each gap. It has metres and also the units in which restrictions are published."""
    return [
        (
            str(number),
            f"{gap.from_bearing_deg:03.0f}° to {gap.to_bearing_deg:03.0f}°",
            _distances(gap),
            _heights(gap),
            _sides(gap),
        )
        for number, gap in enumerate(approach.gaps, 1)
    ]


def _distances(gap: Gap) -> str:
    from_nm, to_nm = (
        math.floor(10 * gap.from_m / _NAUTICAL_MILE_M) / 10,
        math.ceil(10 * gap.to_m / _NAUTICAL_MILE_M) / 10,
    )
    return f"{from_nm:.1f} to {to_nm:.1f} NM ({gap.from_m / 1000:g} to {gap.to_m / 1000:g} km)"


def _heights(gap: Gap) -> str:
    if gap.lowest_m is None:
        return f"below {gap.highest_m / FOOT_M:,.0f} ft ({gap.highest_m:,.0f} m)"
    feet = f"{gap.lowest_m / FOOT_M:,.0f} to {gap.highest_m / FOOT_M:,.0f} ft"
    return f"{feet} ({gap.lowest_m:,.0f} to {gap.highest_m:,.0f} m)"


def _sides(gap: Gap) -> str:
    """Return the sector's edges as the pilot sees them on the final approach."""
    if gap.from_left_deg >= 0:
        return f"{gap.from_left_deg:.0f}° to {gap.to_left_deg:.0f}° left"
    if gap.to_left_deg <= 0:
        return f"{abs(gap.to_left_deg):.0f}° to {-gap.from_left_deg:.0f}° right"
    return f"{gap.to_left_deg:.0f}° left to {-gap.from_left_deg:.0f}° right"


def dip_row(dip: Dip) -> tuple[str, ...]:
    ends = dict.fromkeys(
        f"{(-to_go_m if dip.on_runway else to_go_m) / 1000:z.1f}" for to_go_m in (dip.from_m, dip.to_m)
    )
    span = " to ".join(ends)
    where = f"{span} km along the runway" if dip.on_runway else f"{span} km from threshold"
    return where, f"{dip.field_dbuv_m:.1f}" + (" FAILS" if dip.fails else ""), dip.method.phrase, dip.phrase
