"""A clearance in words. The verdict's checks, the command and the window all use these sentences."""

from __future__ import annotations

from glidecast.analysis.clearance.result import ApproachClearance
from glidecast.clearance.planes import Operation
from glidecast.clearance.surfaces import INTERMEDIATE_CLEARANCE_M
from glidecast.clearance.words import feet, och_text, place_text, position_text


def och_sentence(clearance: ApproachClearance) -> str:
    """Return the OCH, and whether it allows the decision height."""
    if clearance.och_m is None:
        return f"Approach {clearance.name} has no obstacle clearance height (OCH), because its glide path is too flat."
    operation = "" if clearance.operation is Operation.CATEGORY_1 else f"{clearance.operation.title} "
    allows = "allows" if clearance.allows_decision_height else "does not allow"
    sentence = (
        f"Approach {clearance.name} has {'a' if operation else 'an'} {operation}obstacle clearance height (OCH) of "
        f"{och_text(clearance.och_m)} for category {clearance.category} aircraft, which {allows} its decision height "
        f"of {feet(clearance.decision_height_m)}."
    )
    if clearance.highest_och_m > clearance.decision_height_m:
        sentence += f" So low a decision height needs an OCH of no more than {clearance.highest_och_m:g} m."
    return sentence


def controlling_sentence(clearance: ApproachClearance) -> str:
    """Return what decides the OCH."""
    controlling = clearance.controlling
    if controlling is None:
        return "Nothing that is known penetrates the surfaces."
    if controlling.och_m <= clearance.height_loss_m:
        return "What penetrates the surfaces is too low to raise the OCH."
    what = "terrain" if controlling.is_terrain else f"obstacle {controlling.name!r}"
    where = position_text(controlling.x_m, controlling.y_m, controlling.side)
    part = "missed approach" if controlling.kind == "missed" else "approach"
    return (
        f"The OCH is decided by {what} in the {part}, {where}, which is {controlling.z_m:,.0f} m above the threshold."
    )


def path_sentences(clearance: ApproachClearance) -> list[str]:
    """Return what was found along the path, with what matters most first."""
    found, subject, sentences = clearance.path, f"The path of approach {clearance.name}", []
    is_known = found.has_terrain and not clearance.ground.modelled
    if blocked := found.blocked:
        sentences.append(
            f"{subject} runs {'under' if blocked.is_terrain else 'through'} {blocked.what}, by as much as "
            f"{-blocked.clearance_m:,.1f} m, {place_text(blocked.to_go_m)}. It cannot be flown as it is."
        )
    elif not found.can_be_flown:
        sentences.append(f"{subject} cannot be flown as it is.")
    elif is_known:
        sentences.append(f"{subject} is above the terrain and the study's obstacles.")
    else:
        sentences.append(
            f"The real terrain along approach {clearance.name} is not known, so its path may run into the ground."
        )
    if found.is_published and (found.broken_limits or found.is_low):
        sentences.append("It is a published procedure, so the following is only a note.")
    sentences += found.broken_limits
    if (least := found.beside_legs) and not blocked and (is_known or found.is_low):
        height = f"{abs(least.clearance_m):,.0f} m {'above' if least.clearance_m >= 0 else 'below'}"
        sentences.append(
            f"Before the final, it is at worst {height} {least.what} within 0.3 NM to either side, "
            f"{place_text(least.to_go_m)}; it should be {INTERMEDIATE_CLEARANCE_M:g} m above."
        )
    if found.has_voids:
        sentences.append("The terrain beside its legs has voids, which were filled by interpolation.")
    if found.max_bank_deg and not found.broken_limits:
        sentences.append(f"Its tightest turn needs {found.max_bank_deg:.0f}° of bank.")
    return sentences
