"""Obstacle clearance in words, the same in the window, the report and on the command line."""

from __future__ import annotations

from typing import TYPE_CHECKING

from glidecast.analysis.assessment.outcome import CheckOutcome
from glidecast.clearance.tracks import MAX_BANK_DEG
from glidecast.clearance.words import PLANNING_ESTIMATE, SHORT_ESTIMATE, feet, och_text, place_text, position_text
from glidecast.gbas.digits import long_term_text
from glidecast.runtime.warning_codes import Code, Severity

if TYPE_CHECKING:
    from glidecast.analysis.assessment.minima import Minima, MinimaOffer
    from glidecast.analysis.clearance.options import Option
    from glidecast.analysis.clearance.penetrations import Penetration
    from glidecast.analysis.clearance.result import ApproachClearance, ClearanceResult
    from glidecast.clearance.tracks import Turn

# One of these goes wherever an OCH is shown.
CAVEAT, SHORT_CAVEAT = PLANNING_ESTIMATE, SHORT_ESTIMATE
MAP_CAVEAT = (
    "A planning estimate. It leaves out",
    "turning missed approaches, and",
    "obstacles that are not in the data.",
)
THREAT_NOTE = (
    "Under this threat the figures for high decision heights are cautious: the station tolerates no larger error there."
)
OFFER_COLUMNS = ("Change", "OCH", "Availability")
CATEGORY_COLUMNS = ("Aircraft category", "A", "B", "C", "D", "DL")
PENETRATION_COLUMNS = ("What", "Counts in", "Where", "Above the surface", "OCH that it needs")
_TERRAIN_INCOMPLETE = (Code.SURFACES_OFF_TERRAIN, Code.SURFACES_OVER_VOIDS, Code.TERRAIN_COARSE)


def answer(clearance: ApproachClearance) -> tuple[CheckOutcome, str]:
    """Return the outcome for one approach, before any waiver, and the answer in words without the approach's name."""
    if not clearance.can_be_flown:
        return CheckOutcome.FAIL, "The path cannot be flown"
    if clearance.och_m is None:
        return CheckOutcome.INVALID, "There is no OCH, because the glide path is too flat"
    och, height = och_text(clearance.och_m), feet(clearance.decision_height_m)
    if clearance.ground.surface is None:
        return CheckOutcome.NOT_CHECKED, f"The OCH is not known without terrain, but it is at least {och}"
    if any(warning.voids for warning in clearance.warnings):
        return CheckOutcome.INVALID, f"The OCH of {och} is invalid because of a warning"
    if clearance.ground.modelled:
        verb = "allows" if clearance.allows_decision_height else "is too high for"
        return (
            CheckOutcome.NOT_CHECKED,
            f"On modelled terrain the OCH is {och}, which {verb} a decision height of {height}. "
            "The real OCH is not known",
        )
    if not clearance.allows_decision_height:
        return CheckOutcome.FAIL, f"The OCH is {och}, too high for a decision height of {height}"
    if clearance.warning(*_TERRAIN_INCOMPLETE):
        return (
            CheckOutcome.MARGINAL,
            f"The OCH is at least {och}; the terrain data are too poor to confirm a decision height of {height}",
        )
    allowed = f"The OCH is {och}, which allows a decision height of {height}"
    if reservation := _reservation(clearance):
        return CheckOutcome.MARGINAL, f"{allowed}, but {reservation}"
    return CheckOutcome.PASS, allowed


def _reservation(clearance: ApproachClearance) -> str:
    """Return what keeps an approach from passing although its OCH is low enough, or ""."""
    path, own_surfaces = clearance.path, clearance.warning(Code.OWN_SURFACES)
    if not path.has_terrain or (path.has_voids and not path.is_published):
        return "the terrain along the path is incomplete"
    if path.is_low and not path.is_published:
        return "an earlier leg is too near the ground"
    if own_surfaces and own_surfaces.severity != Severity.NOTE:
        return "the constants of the surfaces need to be checked"
    if clearance.decision_height_m > clearance.procedure.start_height_m:
        return "the decision point lies before the final"
    return ""


def headline(clearance: ApproachClearance) -> str:
    return answer(clearance)[1]


def cause(clearance: ApproachClearance) -> str:
    """Return the one sentence that best explains the answer."""
    from glidecast.analysis.clearance.sentences import controlling_sentence

    if not clearance.can_be_flown:
        if blocked := clearance.path.blocked:
            verb = "under" if blocked.is_terrain else "through"
            return f"It runs {verb} {blocked.what}, by {-blocked.clearance_m:,.1f} m, {place_text(blocked.to_go_m)}."
        return clearance.path.broken_limits[0]
    invalid = next((warning for warning in clearance.warnings if warning.voids), None)
    if invalid and clearance.ground.surface:
        return invalid
    return "" if clearance.och_m is None or clearance.ground.surface is None else controlling_sentence(clearance)


def findings(clearance: ApproachClearance) -> list[str]:
    """Return what decides the OCH, and then all that was found along the path."""
    from glidecast.analysis.clearance.sentences import controlling_sentence, path_sentences

    sentences = path_sentences(clearance)
    if clearance.och_m is None:
        return sentences
    of_och = [controlling_sentence(clearance)]
    if clearance.approach_och_m is not None and clearance.approach_och_m < clearance.och_m - 1:
        of_och.append(f"With another missed approach, the OCH could at best be {och_text(clearance.approach_och_m)}.")
    return [*of_och, *sentences] if clearance.can_be_flown else [*sentences, *of_och]


def map_title(clearance: ApproachClearance) -> str:
    """Return the OCH in a few words, with whatever must be known beside it."""
    name = clearance.name if len(clearance.name) <= 24 else f"{clearance.name[:23]}…"
    if not clearance.can_be_flown:
        return f"✖ The path of {name} cannot be flown"
    if clearance.och_m is None:
        return f"{name} has no OCH, because its path is too flat"
    if clearance.ground.surface is None:
        return f"The OCH of {name} is not known without terrain"
    if any(warning.voids for warning in clearance.warnings):
        return f"The OCH of {name} is invalid; see the Obstacles tab"
    at_least = "at least " if clearance.warning(*_TERRAIN_INCOMPLETE) else ""
    return f"OCH of {name}: {at_least}{och_text(clearance.och_m)}"


def category_choices(clearance: ApproachClearance) -> list[str]:
    """Return each aircraft category with its OCH in feet, such as "C: 357 ft"."""
    return [f"{name}: {och_text(och_m).partition(' (')[0]}" for name, och_m in clearance.och_by_category_m.items()]


def section_title(to_go_m: float) -> str:
    return f"Cross-section {place_text(to_go_m)}"


def no_penetrations(clearance: ApproachClearance) -> str:
    """Return the text that stands in an empty list of penetrations."""
    if clearance.och_m is None:
        return "This approach has no surfaces."
    if clearance.ground.surface is None:
        return "The study has no terrain, so it is not known whether the ground penetrates the surfaces."
    return "Nothing that is known penetrates the surfaces."


def penetration_count(clearance: ApproachClearance) -> str:
    listed, count = len(clearance.penetrations), clearance.penetration_count
    rest = f" These are the worst {listed} of {count:,}; Export gives them all." if count > listed else ""
    return f"Click a row to see it on the map.{rest}" if count else ""


def offer_row(offer: MinimaOffer, minima: Minima, required: float) -> tuple[str, ...]:
    if offer.long_term_availability is None:
        availability = "not known" if minima.is_complete else "…"
    elif offer.is_valid:
        sign = "" if offer.long_term_availability >= required else " ✖"
        availability = long_term_text(offer.long_term_availability, required) + sign
    else:
        availability = "invalid"
    return offer.title, och_text(offer.och_m), availability


def no_offers(clearance: ApproachClearance) -> str:
    """Return why no change is offered."""
    if not clearance.can_be_flown:
        return "No decision height helps while the path cannot be flown. Change the path first."
    if clearance.och_m is None:
        return "This approach has no OCH. Make its glide path steeper."
    if clearance.ground.surface is None:
        return "Import or download terrain first."
    return "No steeper climb or glide path would allow a lower decision height."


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
