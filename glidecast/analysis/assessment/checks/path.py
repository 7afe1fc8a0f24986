"""The checks that an approach can be flown, and that its obstacles allow its decision height."""

from __future__ import annotations

from glidecast.analysis.assessment.evidence import ApproachEvidence, Evidence
from glidecast.analysis.assessment.outcome import CheckOutcome, Finding, Lead, Offer
from glidecast.analysis.clearance.decision import allowed_decision
from glidecast.analysis.clearance.result import ApproachClearance
from glidecast.analysis.clearance.run import approach_clearance
from glidecast.analysis.clearance.sentences import controlling_sentence, och_sentence, path_sentences
from glidecast.clearance.surfaces import INTERMEDIATE_CLEARANCE_M
from glidecast.clearance.words import SHORT_ESTIMATE, feet
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.scene.service_checks import under_service_minimum
from glidecast.study.tables.places import approach_key
from glidecast.terrain.obstacles import ESTIMATED_HEIGHT

_ADD_TERRAIN = "Download or import complete terrain for the whole approach and its missed approach."
# With one of these, the terrain could hide a higher obstacle than the OCH allows for.
_TERRAIN_TOO_POOR = (Code.SURFACES_OFF_TERRAIN, Code.SURFACES_OVER_VOIDS, Code.TERRAIN_COARSE)
# These limit what a pass means, so the finding repeats them.
_TO_BE_SAID = (Code.MISSED_TURN, Code.NO_OBSTACLE_DATA, Code.OFFSET_FINAL, Code.STEEP_PATH)


def decision_height(evidence: Evidence, flown: ApproachEvidence) -> Finding | None:
    """Check that the service type supports the decision height.

    The check is listed only if the approach has a decision height of its own and the service type has a lowest one.
    """
    approach, model = flown.approach, evidence.scene.model
    height_m, lowest_m = approach.decision_height_m, model.lowest_decision_height_m
    if height_m is None or not lowest_m:
        return None
    setting = approach_key(approach, "decision_height_m")
    text = f"{model.name} serves the decision height of approach {approach.name}, {feet(height_m)}."
    finding = Finding(CheckOutcome.PASS, text, setting=setting, value=height_m, limit=lowest_m, unit="m")
    if problem := under_service_minimum(model, approach):
        offer: Offer | None = Offer(f"Use {feet(model.decision_height_m)}", {setting: model.decision_height_m})
        if _clearance(evidence, flown).allowed_decision_height_m not in (None, model.decision_height_m):
            offer = _allowed_height_offer(evidence, flown)
        next_step = "Raise the decision height, or choose a service type for lower minima."
        return finding._replace(outcome=CheckOutcome.FAIL, text=problem, next_step=next_step, offer=offer)
    return finding


def path(evidence: Evidence, flown: ApproachEvidence) -> Finding:
    """Check that the path is above the ground, and that its turns and gradients are within their limits."""
    clearance = _clearance(evidence, flown)
    found, name, text = clearance.path, clearance.name, " ".join(path_sentences(clearance))
    finding = Finding(
        CheckOutcome.PASS, text, lead=Lead.PATH, setting=approach_key(flown.approach),
        value=clearance.least_clearance_m, unit="m",
        limit=INTERMEDIATE_CLEARANCE_M if found.least is found.beside_legs and found.least else 0.0,
    )  # fmt: skip
    is_beyond_limits = bool(found.broken_limits) and not found.is_published
    if found.blocked and not is_beyond_limits and (warning := _wrong_heights(evidence)):
        return _invalid(finding, f"The path of {name} seems to be blocked, but the heights cannot be trusted.", warning)
    if not found.can_be_flown:
        return finding._replace(outcome=CheckOutcome.FAIL, next_step="Change its angle, its length or its legs.")
    if _lacks_real_terrain(evidence, clearance) or not found.has_terrain:
        return finding._replace(
            outcome=CheckOutcome.NOT_CHECKED, next_step="Download or import terrain for the whole path.",
            lead=Lead.TERRAIN,
        )  # fmt: skip
    if found.is_low and not found.is_published:
        next_step = "Raise the leg or move it, or have a procedure designer confirm it and record that as a waiver."
        return finding._replace(outcome=CheckOutcome.MARGINAL, next_step=next_step)
    if found.has_voids and not found.is_published:
        return finding._replace(outcome=CheckOutcome.MARGINAL, next_step=_ADD_TERRAIN, lead=Lead.TERRAIN)
    if clearance.ground.modelled:
        return finding._replace(
            text=f"The path of approach {name} is above the study's obstacles and the modelled terrain."
        )
    return finding


def obstacles(evidence: Evidence, flown: ApproachEvidence) -> Finding:
    """Check that the obstacle clearance height (OCH) allows the decision height."""
    clearance, approach = _clearance(evidence, flown), flown.approach
    finding = Finding(
        CheckOutcome.PASS, "", lead=Lead.OBSTACLES, setting=approach_key(approach, "decision_height_m"),
        limit=clearance.highest_och_m, unit="m",
    )  # fmt: skip
    if no_surfaces := clearance.warning(Code.NO_SURFACES):
        next_step = "Make the path steeper, or enter the constants from ICAO's OAS software."
        return _invalid(finding, no_surfaces.sentence, no_surfaces)._replace(next_step=next_step)
    if warning := _wrong_heights(evidence):
        return _invalid(
            finding, f"The OCH of approach {approach.name} rests on heights that cannot be trusted.", warning
        )
    if _lacks_real_terrain(evidence, clearance) and not _fails_on_any_terrain(clearance):
        text = (
            f"The real terrain around approach {approach.name} is not known, so it may not allow the decision height "
            f"of {feet(clearance.decision_height_m)}."
        )
        next_step = "Download or import the airport's real terrain."
        return finding._replace(outcome=CheckOutcome.NOT_CHECKED, text=text, next_step=next_step, lead=Lead.TERRAIN)

    reservations = _reservations(clearance)
    said = [warning for warning in clearance.warnings if warning.code in _TO_BE_SAID]
    sentences = [och_sentence(clearance), controlling_sentence(clearance)]
    text = " ".join([*sentences, *(reservation.text for reservation in reservations), *said, SHORT_ESTIMATE])
    text += " The terrain is modelled." if clearance.ground.modelled else ""
    finding = finding._replace(text=text, value=clearance.och_m)
    if not clearance.allows_decision_height:
        offer = _allowed_height_offer(evidence, flown)
        return finding._replace(outcome=CheckOutcome.FAIL, next_step=_way_down(clearance), offer=offer)
    if reservations:
        first = reservations[0]
        return finding._replace(
            outcome=first.outcome, next_step=first.next_step, lead=first.lead, setting=first.setting
        )
    return finding


def _clearance(evidence: Evidence, flown: ApproachEvidence) -> ApproachClearance:
    """Return the approach's clearance. It is cached by its inputs, so that only the first call takes time."""
    return approach_clearance(evidence.study, flown.approach.name, monitor=evidence.monitor)


def _lacks_real_terrain(evidence: Evidence, clearance: ApproachClearance) -> bool:
    """Return whether there is no terrain, or only modelled terrain that the user has not accepted by a waiver."""
    is_accepted = any(
        waiver.check == "terrain" and waiver.approach is None and waiver.outcome != "marginal"
        for waiver in evidence.study.waivers
    )
    return clearance.ground.surface is None or (clearance.ground.modelled and not is_accepted)


def _wrong_heights(evidence: Evidence) -> Doubt | None:
    """Return a warning which shows that the threshold's height does not fit the terrain or the obstacles."""
    warning = evidence.warning(Code.THRESHOLD_HEIGHT, Code.SEA_LEVEL_ASSUMED)
    return warning if warning and warning.voids else None


def _invalid(finding: Finding, text: str, cause: Doubt) -> Finding:
    return finding._replace(
        outcome=CheckOutcome.INVALID, text=text, next_step=cause.sentence, lead=Lead.SETTING, setting=cause.setting
    )


def _fails_on_any_terrain(clearance: ApproachClearance) -> bool:
    """Return whether the obstacles alone, or the height loss alone, rule out the decision height."""
    needed_m = (penetration.och_m for penetration in clearance.penetrations if not penetration.is_terrain)
    return max(needed_m, default=clearance.height_loss_m) > clearance.highest_och_m


def _reservations(clearance: ApproachClearance) -> list[Finding]:
    """Return the reasons why an OCH that allows the decision height is still only marginal."""
    approach = clearance.procedure.approach
    reservations = [
        Finding(CheckOutcome.MARGINAL, warning, _ADD_TERRAIN, Lead.TERRAIN, warning.setting)
        for warning in clearance.warnings
        if warning.code in _TERRAIN_TOO_POOR
    ]
    if (own := clearance.warning(Code.OWN_SURFACES)) and own.severity != Severity.NOTE:
        reservations.append(Finding(CheckOutcome.MARGINAL, own, "Correct them or remove them.", setting=own.setting))
    if clearance.decision_height_m > clearance.procedure.start_height_m:
        text = "The decision point lies before the final, where the surfaces do not reach."
        setting = approach_key(approach, "length_m")
        reservations.append(Finding(CheckOutcome.MARGINAL, text, "Lengthen the final.", setting=setting))
    return reservations


def _way_down(clearance: ApproachClearance) -> str:
    """Return the next step for an approach whose OCH is too high."""
    if clearance.path.blocked:
        return "Change the path first, because no decision height helps while it is blocked."
    if clearance.controlling is None:
        return "Raise the decision height."
    if clearance.controlling.name.endswith(ESTIMATED_HEIGHT):
        return (
            "Measure that obstacle, because its height is only an estimate. If it is right, raise the decision height."
        )
    if clearance.controlling.kind == "missed":
        return "Raise the decision height, or require a steeper climb in the missed approach."
    return "Raise the decision height, or make the glide path steeper."


def _allowed_height_offer(evidence: Evidence, flown: ApproachEvidence) -> Offer | None:
    decision = allowed_decision(evidence.study, flown.approach.name, evidence.monitor)
    if not (decision and decision.set):
        return None
    # Offers with the same title are taken together, so that one click serves every approach.
    has_several = len(evidence.study.approaches) > 1
    return Offer("Use the allowed decision heights" if has_several else f"Use {decision.phrase}", decision.set)
