"""Obstacle clearance in words, the same in the window, the report and on the command line."""

from __future__ import annotations

from typing import TYPE_CHECKING

from glidecast.clearance.tracks import MAX_BANK_DEG
from glidecast.clearance.words import PLANNING_ESTIMATE, SHORT_ESTIMATE, feet, och_text, position_text
from glidecast.runtime.warning_codes import Code

if TYPE_CHECKING:
    from glidecast.analysis.clearance.options import Option
    from glidecast.analysis.clearance.penetrations import Penetration
    from glidecast.analysis.clearance.result import ApproachClearance, ClearanceResult
    from glidecast.clearance.tracks import Turn

# One of these goes wherever an OCH is shown.
CAVEAT, SHORT_CAVEAT = PLANNING_ESTIMATE, SHORT_ESTIMATE
CATEGORY_COLUMNS = ("Aircraft category", "A", "B", "C", "D", "DL")
PENETRATION_COLUMNS = ("What", "Counts in", "Where", "Above the surface", "OCH that it needs")
_TERRAIN_INCOMPLETE = (Code.SURFACES_OFF_TERRAIN, Code.SURFACES_OVER_VOIDS, Code.TERRAIN_COARSE)


def headline(clearance: ApproachClearance) -> str:
    """Return the answer for one approach, without its name."""
    if not clearance.can_be_flown:
        return "The path cannot be flown"
    if clearance.och_m is None:
        return "There is no OCH, because the glide path is too flat"
    if clearance.ground.surface is None:
        return f"The OCH is not known without terrain, but it is at least {och_text(clearance.och_m)}"
    och, height = och_text(clearance.och_m), feet(clearance.decision_height_m)
    if any(warning.voids for warning in clearance.warnings):
        return f"The OCH of {och} is invalid because of a warning"
    if clearance.ground.modelled:
        return f"On modelled terrain the OCH is {och}; the real one is not known"
    if not clearance.allows_decision_height:
        return f"The OCH is {och}, too high for a decision height of {height}"
    if clearance.warning(*_TERRAIN_INCOMPLETE):
        return f"The OCH is at least {och}; the terrain data are too poor to confirm a decision height of {height}"
    return f"The OCH is {och}, which allows a decision height of {height}"


def study_headline(result: ClearanceResult) -> str:
    """Return the answer for all the approaches of a result."""
    approaches = result.approaches
    if len(approaches) == 1:
        return headline(approaches[0])
    if names := [clearance.name for clearance in approaches if not clearance.can_be_flown]:
        return f"The path of {', '.join(names)} cannot be flown"
    is_invalid = any(warning.voids or warning.code == Code.MODELLED_TERRAIN for warning in result.warnings)
    names = [clearance.name for clearance in approaches if clearance.allows_decision_height is False]
    if names and not is_invalid:
        return f"The obstacles do not allow the decision height of {', '.join(names)}"
    if is_invalid or any(clearance.warning(Code.NO_SURFACES, *_TERRAIN_INCOMPLETE) for clearance in approaches):
        return "Not every decision height could be checked; see the warnings"
    return "The obstacles allow the decision height of every approach"


def category_row(clearance: ApproachClearance) -> tuple[str, ...]:
    title = f"OCH, {clearance.operation.title}"
    return title, *map(och_text, clearance.och_by_category_m.values())


def penetration_row(penetration: Penetration) -> tuple[str, ...]:
    return (
        penetration.name,
        "Missed approach" if penetration.kind == "missed" else "Approach",
        position_text(penetration.x_m, penetration.y_m, penetration.side),
        f"{penetration.above_surface_m:,.1f} m",
        och_text(penetration.och_m),
    )


def option_line(option: Option) -> str:
    return f"{option.title} gives an OCH of {och_text(option.och_m)}"


def turn_text(turn: Turn) -> str:
    """Return the label of a curved leg that is being drawn."""
    text = f"Radius {turn.radius_m:,.0f} m, bank angle {turn.bank_deg:.1f}°"
    return f"{text}: over the limit of {MAX_BANK_DEG:g}°" if turn.is_too_tight else text
