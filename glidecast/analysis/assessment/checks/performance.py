"""The checks of each approach's availability, longest outage and continuity."""

from __future__ import annotations

from glidecast.analysis.assessment.evidence import ApproachEvidence, Evidence
from glidecast.analysis.assessment.outcome import CheckOutcome, Finding, Lead, Offer
from glidecast.gbas.continuity import VERTICAL_EXPOSURE_S
from glidecast.gbas.digits import long_term_text, required_text
from glidecast.gbas.longest_outage import REPEAT_S

# The error of a long-term availability is at most this share of the unavailability, or the second figure if larger.
_ACCURACY, _FINEST = 0.02, 1e-5
_FIND_REMEDIES = "Find remedies to see which changes would be enough."


def availability(evidence: Evidence, flown: ApproachEvidence) -> Finding:
    """Check the long-term availability against the requirement."""
    required, found = evidence.study.requirement.availability, flown.availability
    text = (
        f"Approach {flown.approach.name} is available {long_term_text(found, required)} of the time; "
        f"{required_text(required)} is required."
    )
    finding = Finding(CheckOutcome.PASS, text, lead=Lead.REMEDIES, value=found, limit=required, unit="fraction")
    if found < required:
        return finding._replace(outcome=CheckOutcome.FAIL, next_step=_FIND_REMEDIES)
    if found - required < min(max(_ACCURACY * (1 - found), _FINEST), 1 - found):
        finding = finding._replace(
            outcome=CheckOutcome.MARGINAL,
            text=f"{text} The margin is smaller than the method can resolve.",
            next_step="Find remedies to see which changes would widen it.",
        )
    return _over_a_whole_day(evidence, finding)


def longest_outage(evidence: Evidence, flown: ApproachEvidence) -> Finding | None:
    """Check the longest outage with every satellite working. It is listed only if the requirement limits it."""
    allowed_s, found_s = evidence.study.requirement.longest_outage_s, flown.longest_outage.with_all_s
    if allowed_s is None:
        return None
    found = f"is out for up to {found_s:,.0f} s at a stretch" if found_s else "has no outage"
    text = f"With every satellite working, approach {flown.approach.name} {found}; {allowed_s:,.10g} s is allowed."
    finding = Finding(CheckOutcome.PASS, text, lead=Lead.REMEDIES, value=found_s, limit=allowed_s, unit="s")
    if found_s > allowed_s:
        return finding._replace(outcome=CheckOutcome.FAIL, next_step=_FIND_REMEDIES)
    return _over_a_whole_day(evidence, finding)


def continuity(evidence: Evidence, flown: ApproachEvidence) -> Finding:
    """Check the mean risk per 15 s of losing a critical satellite at the decision point."""
    allowed, risk, name = evidence.study.requirement.continuity_risk, flown.continuity_risk, flown.approach.name
    unit = f"per {VERTICAL_EXPOSURE_S:g} s"
    if risk is None:
        text = f"Approach {name} is never available at its decision point, so its continuity cannot be found."
        return Finding(CheckOutcome.NOT_CHECKED, text, _FIND_REMEDIES, Lead.REMEDIES, limit=allowed, unit=unit)
    text = (
        f"On approach {name}, the mean risk of losing a critical satellite is {risk:.1e} {unit}; "
        f"{allowed:.1e} is allowed."
    )
    if risk == 0:
        text = f"With every satellite working, approach {name} has no critical satellite at its decision point."
    finding = Finding(CheckOutcome.PASS, text, lead=Lead.REMEDIES, value=risk, limit=allowed, unit=unit)
    if risk > allowed:
        return finding._replace(outcome=CheckOutcome.FAIL, next_step=_FIND_REMEDIES)
    return _over_a_whole_day(evidence, finding)


def _over_a_whole_day(evidence: Evidence, finding: Finding) -> Finding:
    """Return a pass as marginal if the span is too short to hold every geometry of the satellites."""
    duration_s = evidence.study.time.duration_s
    if duration_s >= REPEAT_S:
        return finding
    return finding._replace(
        outcome=CheckOutcome.MARGINAL,
        text=f"{finding.text} The study spans only {duration_s / 3600:.3g} h, and may miss the day's worst part.",
        next_step="Make the span a whole day.",
        lead=Lead.SETTING,
        setting="time.duration_s",
        offer=Offer("Span a whole day", {"time.duration_s": 86_400}),
    )
