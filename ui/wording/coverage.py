"""The broadcast's coverage in words, the same in the window, the report and on the command line."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ui import wording

if TYPE_CHECKING:
    from glidecast.analysis.coverage.result import ApproachCoverage, CoverageResult, Dip

APPROACH_COLUMNS = ("Approach", "Verdict", "Weakest field", "To spare", "Volume covered")
DIP_COLUMNS = ("Where", "dBµV/m", "Cause")


def headline(result: CoverageResult) -> str:
    if missed := [one.name for one in result.approaches if one.known and one.failing.any()]:
        return f"The broadcast does not cover {', '.join(missed)}"
    if not result.covered:
        return "Coverage cannot be judged"
    return (
        f"The broadcast covers every approach, with {min(one.margin_db for one in result.approaches):.1f} dB to spare"
    )


def approach_row(one: ApproachCoverage) -> tuple[str, ...]:
    verdict = "covered" if one.covered else "NOT COVERED" if one.known and one.failing.any() else "not checked"
    volume = "" if one.volume_share is None else wording.percent(one.volume_share, 0)
    return one.name, verdict, f"{one.min_dbuv_m:.1f} dBµV/m", f"{one.margin_db:+.1f} dB", volume


def dip_row(dip: Dip) -> tuple[str, ...]:
    ends = dict.fromkeys(
        f"{(-to_go_m if dip.on_runway else to_go_m) / 1000:z.1f}" for to_go_m in (dip.from_m, dip.to_m)
    )
    span = " to ".join(ends)
    where = f"Runway, {span} km" if dip.on_runway else f"{span} km out"
    return where, f"{dip.field_dbuv_m:.1f}" + (" FAILS" if dip.fails else ""), dip.phrase
