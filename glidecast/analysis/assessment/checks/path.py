"""The checks that an approach can be flown, and down to its decision height."""

from __future__ import annotations

from glidecast.analysis.assessment.evidence import ApproachEvidence, Evidence
from glidecast.analysis.assessment.outcome import CheckOutcome, Finding, Lead, Offer
from glidecast.geo.frames import FOOT_M
from glidecast.runtime.warning_codes import Code
from glidecast.scene.ground_checks import clearance_warnings, has_terrain_under
from glidecast.scene.route import decision_to_go_m
from glidecast.scene.service_checks import under_service_minimum
from glidecast.study.service_model import service_model
from glidecast.study.tables.places import approach_key


def decision_height(evidence: Evidence, flown: ApproachEvidence) -> Finding | None:
    """It is listed only for an approach that has a decision height of its own, and a service type that has a lowest."""
    approach, model = flown.approach, evidence.scene.model
    height_m, lowest_m = approach.decision_height_m, model.lowest_decision_height_m
    if height_m is None or not lowest_m:
        return None
    setting = approach_key(approach, "decision_height_m")
    text = f"{model.name} serves the decision height of approach {approach.name}, {height_m / FOOT_M:,.0f} ft."
    finding = Finding(CheckOutcome.PASS, text, setting=setting, value=height_m, limit=lowest_m, unit="m")
    if problem := under_service_minimum(model, approach):
        return finding._replace(
            outcome=CheckOutcome.FAIL,
            text=problem,
            next_step="Raise the decision height, or choose a service type for lower minima.",
            offer=Offer(f"Use {model.decision_height_m / FOOT_M:.0f} ft", {setting: model.decision_height_m}),
        )
    return finding


def path(evidence: Evidence, flown: ApproachEvidence) -> Finding:
    approach, ground, flight_path = flown.approach, evidence.scene.ground, flown.route.path
    finding = Finding(CheckOutcome.NOT_CHECKED, "", lead=Lead.PATH, setting=approach_key(approach))
    if blocked := clearance_warnings(ground, flight_path, decision_to_go_m(evidence.study, flight_path)):
        if doubt := evidence.warning(Code.THRESHOLD_HEIGHT):
            text = f"The path of {approach.name} seems to be blocked, but the heights cannot be trusted."
            return finding._replace(
                outcome=CheckOutcome.INVALID, text=text, next_step=doubt, lead=Lead.SETTING, setting=doubt.setting
            )
        return finding._replace(
            outcome=CheckOutcome.FAIL, text=" ".join(blocked), next_step="Change its angle, its length or its legs."
        )
    if ground.modelled or not has_terrain_under(ground, flight_path):
        text = f"The real terrain under approach {approach.name} is not known, so its path may run into the ground."
        return finding._replace(
            text=text, next_step="Download or import terrain for the whole path.", lead=Lead.TERRAIN
        )
    text = f"The path of approach {approach.name} is above the terrain and the study's obstacles."
    if approach.legs and (approach.published is None or approach.is_edited):
        return finding._replace(
            text=f"{text} Glidecast does not check the turns and gradients of its earlier legs.",
            next_step="Have a procedure designer confirm them, and record that as a waiver.",
            lead=Lead.WAIVER,
        )
    return finding._replace(outcome=CheckOutcome.PASS, text=text)


def obstacles(evidence: Evidence, flown: ApproachEvidence) -> Finding:
    height_m = service_model(evidence.study, flown.approach).decision_height_m
    return Finding(
        CheckOutcome.NOT_CHECKED,
        f"Glidecast does not check that the obstacles around approach {flown.approach.name} allow its decision height "
        f"of {height_m / FOOT_M:,.0f} ft.",
        "Take the height from the published chart or a procedure designer, and record that as a waiver.",
        Lead.WAIVER,
        approach_key(flown.approach, "decision_height_m"),
        limit=height_m,
        unit="m",
    )
