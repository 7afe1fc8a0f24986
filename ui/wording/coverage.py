"""The broadcast's coverage in words, the same in the window, the report and on the command line."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ui import wording

if TYPE_CHECKING:
    from glidecast.analysis.coverage.result import ApproachCoverage, CoverageResult, Dip

APPROACH_COLUMNS = ("Approach", "Verdict", "Weakest field", "Margin", "Volume covered")
DIP_COLUMNS = ("Where", "Field (dBµV/m)", "Cause")


def headline(result: CoverageResult) -> str:
    if missed := [approach.name for approach in result.approaches if approach.known and approach.failing.any()]:
        return f"The broadcast does not cover {', '.join(missed)}"
    if not result.covered:
        return "Coverage cannot be judged"
    margin_db = min(approach.margin_db for approach in result.approaches)
    return f"The broadcast covers every approach, with {margin_db:.1f} dB to spare"


def approach_row(approach: ApproachCoverage) -> tuple[str, ...]:
    verdict = (
        "covered" if approach.covered else "NOT COVERED" if approach.known and approach.failing.any() else "not checked"
    )
    volume = "" if approach.volume_share is None else wording.percent(approach.volume_share, 0)
    return approach.name, verdict, f"{approach.min_dbuv_m:.1f} dBµV/m", f"{approach.margin_db:+.1f} dB", volume


def dip_row(dip: Dip) -> tuple[str, ...]:
    ends = dict.fromkeys(
        f"{(-to_go_m if dip.on_runway else to_go_m) / 1000:z.1f}" for to_go_m in (dip.from_m, dip.to_m)
    )
    span = " to ".join(ends)
    where = f"{span} km along the runway" if dip.on_runway else f"{span} km from threshold"
    return where, f"{dip.field_dbuv_m:.1f}" + (" FAILS" if dip.fails else ""), dip.phrase
