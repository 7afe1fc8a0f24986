"""The checks that the data broadcast reaches each approach."""

from __future__ import annotations

from glidecast.analysis.assessment.evidence import ApproachEvidence, Evidence
from glidecast.analysis.assessment.outcome import CheckOutcome, Finding, Lead
from glidecast.analysis.coverage.exact import QUICK_ERROR_DB
from glidecast.analysis.coverage.reach import limits_dbuv_m
from glidecast.runtime.warning_codes import Code

_IMPROVE = "Raise the broadcast antenna, move it, or add a second one."


def broadcast(evidence: Evidence, flown: ApproachEvidence) -> Finding:
    """Check that the field strength is within its limits along the whole approach."""
    coverage, requirement = flown.coverage, evidence.study.requirement
    least_dbuv_m = limits_dbuv_m(requirement)[0]
    finding = Finding(CheckOutcome.NOT_CHECKED, "", lead=Lead.BROADCAST, limit=least_dbuv_m, unit="dBµV/m")
    if coverage is None:
        return finding._replace(
            text="The study has no broadcast antenna, so it is not known whether the corrections reach the aircraft.",
            next_step="Add a broadcast antenna, or search for a site and adopt a design, which has one.",
        )
    finding = finding._replace(value=coverage.min_dbuv_m)
    if not coverage.known:
        text = f"Part of the ground between the broadcast antenna and approach {coverage.name} is unknown."
        return finding._replace(
            outcome=CheckOutcome.INVALID, text=text, next_step="Add terrain there.", lead=Lead.TERRAIN
        )
    needs_runway = (coverage.targets.required & coverage.targets.on_runway).any()
    if warning := evidence.warning(Code.THRESHOLD_HEIGHT, *[Code.RUNWAY_OFF_TERRAIN] * bool(needs_runway)):
        text = f"The field along approach {coverage.name} rests on heights that cannot be trusted."
        return finding._replace(
            outcome=CheckOutcome.INVALID,
            text=text,
            next_step=warning.sentence,
            lead=Lead.SETTING,
            setting=warning.setting,
        )
    if coverage.failing.any():
        return finding._replace(outcome=CheckOutcome.FAIL, text=coverage.reason, next_step=_IMPROVE)
    if coverage.runway_doubt:
        return finding._replace(
            text=coverage.runway_doubt.sentence, lead=Lead.SETTING, setting=coverage.runway_doubt.setting
        )
    text = (
        f"The weakest field on approach {coverage.name} is {coverage.min_dbuv_m:.1f} dBµV/m, which is "
        f"{coverage.margin_db:.1f} dB above the required minimum. That figure is from the {coverage.method.phrase}."
    )
    if evidence.scene.ground.surface is None:
        text += " The study has no terrain, so that holds only for level ground."
    if coverage.margin_db < requirement.field_margin_db:
        text += f" A prediction needs {requirement.field_margin_db:g} dB to be relied on."
        return finding._replace(outcome=CheckOutcome.MARGINAL, text=text, next_step=_IMPROVE)
    if (coverage.found.shortfall_db(least_dbuv_m, requirement.field_margin_db)[coverage.on_steep_ground] > 0).any():
        text += (
            " The ground on the way to a low part of it is too steep for the parabolic equation, and the quick method "
            f"needs {QUICK_ERROR_DB:g} dB there to be relied on."
        )
        return finding._replace(outcome=CheckOutcome.MARGINAL, text=text, next_step=_IMPROVE)
    return finding._replace(outcome=CheckOutcome.PASS, text=text)
