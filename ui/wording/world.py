"""The figures of world runs in words, the same in the window and on the command line."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from glidecast.gbas.continuity import PHASE_EXPOSURE_S, continuity_risk
from ui import wording

if TYPE_CHECKING:
    from glidecast.analysis.world.grid import Layer, Span
    from glidecast.analysis.world.result import WorldResult

PHASES = {"approach": "200 ft to threshold", "rollout": "roll-out"}


def critical(mean: float | None) -> str:
    """Return a mean number of critical satellites to the paper's four decimals. A rare event never reads as 0."""
    if mean is None:
        return "none"
    return "<0.0001" if 0 < mean < 0.00005 else f"{mean:.4f}"


def layer_value(layer: Layer, value: float) -> str:
    if not math.isfinite(value):
        return "none"
    if layer.unit == "%":
        return wording.percent(value)
    return f"{value:.2e}" if layer.logarithmic else f"{value:.4g} {layer.unit}".rstrip()


def extent(places: int, span: Span) -> str:
    epochs = wording.counted(span.epochs, "epoch")
    return f"{wording.counted(places, 'place')}, {epochs} {wording.duration(span.step_s)} apart"


class WorldHeading(NamedTuple):
    """The heading of a column in the table that has a row for each number of satellites in view."""

    title: str
    show: Callable[[Any], str]
    help: str = ""


_COUNTS = (
    WorldHeading("In view", str, "The number of usable satellites."),
    WorldHeading("Samples", "{:,}".format, "A sample is one place at one epoch."),
)
_CRITICAL = (
    WorldHeading(
        "Critical, vertical", critical, "The mean number of satellites without which the VPL is over its limit."
    ),
    WorldHeading(
        "Critical, lateral", critical, "The mean number of satellites without which the LPL is over its limit."
    ),
    WorldHeading(
        "Continuity risk",
        lambda risk: f"{risk:.1e} per {PHASE_EXPOSURE_S:g} s" if risk else "0",
        f"The risk of losing a vertically critical satellite during the {PHASE_EXPOSURE_S:g} s of the flight phase.",
    ),
)
_LEVELS = (
    WorldHeading("Availability", wording.percent, "The share of available samples, with no random satellite outage."),
    WorldHeading("Mean VPL (m)", "{:.2f}".format),
    WorldHeading("Mean VDOP", "{:.2f}".format),
)


def in_view_table(result: WorldResult) -> tuple[tuple[WorldHeading, ...], list[tuple[Any, ...]]]:
    """Return the headings, and a row for each number of satellites in view. The last row covers all samples."""
    rows = []
    for in_view, row in (*result.by_in_view.items(), ("All", result.over(result.by_in_view))):
        risks = (
            () if row.vertical is None else (row.vertical, row.lateral, continuity_risk(row.vertical, PHASE_EXPOSURE_S))
        )
        rows.append((str(in_view), row.samples, *risks, row.availability, row.vpl_m, row.vdop))
    return _COUNTS + _CRITICAL * result.with_critical + _LEVELS, rows
