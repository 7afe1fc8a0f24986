"""Figures in words, the same in the window and on the command line."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Any

from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code

if TYPE_CHECKING:
    from glidecast.analysis.prediction.result import Prediction


def unbroken(text: str) -> str:
    """Return the text with spaces that keep each number on the same line as its unit."""
    return re.sub(r"(?<=\d) (?=(%|m|s|min|h)(?!\w))", "\u00a0", text)


def percent(fraction: float, decimals: int = 3) -> str:
    """Return a fraction as a percentage. It is rounded down, so that only "always" reads as 100 %."""
    scale = 10**decimals
    return f"{math.floor(fraction * 100 * scale + 1e-7) / scale:.{decimals}f} %"


def metres(length_m: float | None, decimals: int = 2) -> str:
    return "none" if length_m is None or math.isnan(length_m) else f"{length_m:,.{decimals}f} m"


def duration(span_s: float) -> str:
    if span_s < 120:
        return f"{span_s:.3g} s"
    minutes, seconds = divmod(round(span_s), 60)
    if minutes < 120:
        return f"{minutes} min" + (f" {seconds} s" if seconds else "")
    hours, minutes = divmod(minutes, 60)
    return f"{hours} h" + (f" {minutes} min" if minutes else "")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def clock(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M:%S}"


def spread(values: Mapping[str, Any], unit: str = "") -> str:
    """Return the minimum, mean and maximum of a JSON summary as one line of text."""
    if values["mean"] is None:
        return "none"
    parts = (f"{name} {value:,}" if type(value) is int else f"{name} {value:,.2f}" for name, value in values.items())
    return ", ".join(f"{part} {unit}".rstrip() for part in parts)


def outages(result: Prediction) -> str:
    lost_s = result.seconds_of(result.status_code != 0) if result.outage_runs else 0
    return f"{len(result.outage_runs):,} ({duration(lost_s)} in all)" if lost_s else "none"


def tightest_level(result: Prediction, lateral: bool) -> str:
    """Return the protection level at the epoch where it is closest to its alert limit, and that limit."""
    worst = result.worst_epoch(lateral)
    if worst is None:
        return "no protection level"
    level_m = result.level_m(lateral)[worst]
    level = f"{level_m:.2f}" if level_m < 1000 else "over 1,000"
    axis, limit_m = "L" if lateral else "V", result.step_limit_m(lateral)[worst % result.steps]
    return f"{axis}PL {level} m, {axis}AL {limit_m:.2f} m"


FAS_CAUTION = Doubt(
    Code.FAS_FOR_PLANNING,
    "This block is for planning. Do not broadcast or publish it without a survey and a procedure design.",
)
