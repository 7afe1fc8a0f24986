"""The figures of world runs in words, the same in the window and on the command line."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from glidecast.gbas.continuity import PHASE_EXPOSURE_S, continuity_risk
from ui import wording

if TYPE_CHECKING:
    from glidecast.analysis.world.grid import Layer
    from glidecast.analysis.world.result import InView, WorldResult

PHASES = {"approach": "200 ft to threshold", "rollout": "roll-out"}


def critical(mean: float | None) -> str:
    """To the paper's four decimals; what is rare never reads as never."""
    if mean is None:
        return "none"
    return "<0.0001" if 0 < mean < 0.00005 else f"{mean:.4f}"


def layer_value(layer: Layer, value: float) -> str:
    if math.isnan(value):
        return "none"
    if layer.unit == "%":
        return wording.percent(value)
    return f"{value:.2e}" if layer.logarithmic else f"{value:.4g} {layer.unit}".rstrip()


def extent(result: WorldResult) -> str:
    return (
        f"{wording.counted(result.grid.places, 'place')}, {wording.counted(result.span.epochs, 'epoch')} "
        f"{wording.duration(result.span.step_s)} apart"
    )


def in_view_rows(result: WorldResult) -> list[list[str]]:
    """With a heading first, and a row over all samples last."""
    rows = [_cells(str(count), row) for count, row in result.by_in_view.items()]
    rows.append(_cells("All", result.over(result.by_in_view)))
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def _cells(in_view: str, row: InView) -> dict[str, str]:
    cells = {"In view": in_view, "Samples": f"{row.samples:,}"}
    if row.vertical is not None:
        cells["Critical, vertical"], cells["Critical, lateral"] = critical(row.vertical), critical(row.lateral)
        cells["Vertical risk"] = f"{continuity_risk(row.vertical, PHASE_EXPOSURE_S):.1e}"
    cells["Availability"] = wording.percent(row.availability or 0.0)
    cells["Mean VPL"] = wording.metres(row.vpl_m)
    cells["Mean VDOP"] = "none" if row.vdop is None else f"{row.vdop:.2f}"
    return cells
