"""The check that the service type deals with the ionospheric threat."""

from __future__ import annotations

from glidecast.analysis.assessment.evidence import Evidence
from glidecast.analysis.assessment.outcome import CheckOutcome, Finding, Offer
from glidecast.gbas.service_types import Mitigation
from glidecast.gbas.threats import THREAT_TITLES
from glidecast.scene.threat_checks import steepest_mm_km, unhandled_threat
from glidecast.study.tables.ionosphere import proposed_threat

_SETTING = "ionosphere.threat"


def ionosphere(evidence: Evidence) -> Finding:
    """Check that a threat is set where one is needed, and that the service type can handle it."""
    study, model = evidence.study, evidence.scene.model
    if model.mitigation is Mitigation.TWO_FREQUENCIES:
        return Finding(CheckOutcome.PASS, f"With {model.name}, {model.mitigation.value}.", setting=_SETTING)
    gradient_mm_km = steepest_mm_km(study)
    if gradient_mm_km is None:
        proposal = proposed_threat(*evidence.scene.antenna[:2])
        return Finding(
            CheckOutcome.NOT_CHECKED,
            "No ionospheric threat is set, so the availability is optimistic.",
            f"Set the region's threat model. For this place, the {THREAT_TITLES[proposal]} threat is a starting point.",
            setting=_SETTING,
            offer=Offer(f"Use the {THREAT_TITLES[proposal]} threat", {_SETTING: proposal}),
        )
    limit_mm_km = study.requirement.monitored_gradient_mm_km if model.mitigation is Mitigation.MONITORS else None
    text = f"The threat has fronts of up to {gradient_mm_km:g} mm/km. With {model.name}, {model.mitigation.value}."
    finding = Finding(CheckOutcome.PASS, text, setting=_SETTING, value=gradient_mm_km, limit=limit_mm_km, unit="mm/km")
    if unhandled := unhandled_threat(study, model):
        return finding._replace(
            outcome=CheckOutcome.INVALID, text=unhandled.problem, next_step=unhandled.advice, setting="service.type"
        )
    return finding
