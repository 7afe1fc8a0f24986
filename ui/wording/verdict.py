"""The airport's verdict in words, the same in the window, on the command line and in the report."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from glidecast.gbas.digits import long_term_text, required_text
from ui import wording

if TYPE_CHECKING:
    from glidecast.analysis.assessment.result import ApproachVerdict, Assessment, Assumptions, Remedy

Outcome = Literal["meets", "fails", "unknown"]

CAUSES = ("Open sky", "Terrain at the aircraft", "Terrain at the station", "Ionosphere")
APPROACH_COLUMNS = ("Approach", "Verdict", "Availability", "Lost a year", "Longest outage")
REMEDY_COLUMNS = ("Remedy", "Worst approach", "Enough?")


def outcome(result: Assessment) -> Outcome:
    """With a warning that voids the figures, not even a shortfall is certain."""
    certain = result.broken or not all(one.can_be_flown for one in result.approaches)
    if result.voided_by and not certain:
        return "unknown"
    return "meets" if result.meets else "fails"


def headline(result: Assessment) -> str:
    required = required_text(result.requirement.availability)
    if outcome(result) == "unknown":
        return "Cannot be judged"
    if result.meets:
        return f"Meets {required}"
    short = result.long_term_availability < result.requirement.availability
    return f"Does not meet {required}" if short else "Does not meet"


def worst_line(result: Assessment) -> str:
    worst = result.worst
    subject = f"Worst approach {worst.name}" if result.approaches[1:] else f"Approach {worst.name}"
    if not worst.can_be_flown:
        return f"{subject}: cannot be flown"
    text = f"{subject}: {availability(worst, result)}, {hours(worst.hours_lost_a_year)} lost a year"
    required = required_text(result.requirement.availability)
    return text if headline(result).endswith(required) else f"{text}; {required} is required"


def availability(one: ApproachVerdict | Remedy, result: Assessment) -> str:
    return long_term_text(one.long_term_availability, result.requirement.availability)


def hours(span_h: float) -> str:
    if span_h < 1:
        return "under 1 min" if span_h < 1 / 60 else f"{span_h * 60:.0f} min"
    return f"{float(f'{span_h:.2g}'):,g} h"


def assumptions(assumed: Assumptions) -> str:
    outages = {"none": "no"}.get(assumed.outages, assumed.outages) if isinstance(assumed.outages, str) else "your own"
    threat = {"none": "no"}.get(assumed.threat, assumed.threat) if isinstance(assumed.threat, str) else "your own"
    return (
        f"GAST {assumed.service}, {assumed.constellation}, {outages} random outages, σ_vig "
        f"{assumed.sigma_vig_mm_km:g} mm/km, {threat} threat, GAD {assumed.gad} × {assumed.receivers}, "
        f"AAD {assumed.aad}, AMD {assumed.amd}, {'final segments' if assumed.segment == 'final' else 'all legs'}"
    )


def approach_outcome(one: ApproachVerdict, result: Assessment) -> Outcome:
    if one.can_be_flown and result.voided_by:
        return "unknown"
    return "meets" if one.meets else "fails"


def approach_verdict(one: ApproachVerdict, result: Assessment) -> str:
    if not one.can_be_flown:
        return "CANNOT BE FLOWN"
    if one.covered is False:
        return "NOT COVERED"
    return {"meets": "meets", "fails": "FAILS", "unknown": "in doubt"}[approach_outcome(one, result)]


def outage(span_s: float) -> str:
    return wording.duration(span_s) if span_s else "none"


def approach_row(one: ApproachVerdict, result: Assessment) -> tuple[str, ...]:
    figures = availability(one, result), hours(one.hours_lost_a_year), outage(one.longest_outage_s)
    return one.name, approach_verdict(one, result), *figures


def losses(one: ApproachVerdict) -> str:
    """The causes that matter, the largest first, as shares of all that is lost."""
    if not one.losses or not (whole := sum(one.losses)):
        return ""
    shares = sorted(zip((loss / whole for loss in one.losses), CAUSES, strict=True), reverse=True)
    return ", ".join(f"{cause.lower()} {share * 100:.0f} %" for share, cause in shares if share >= 0.005)


def remedy_row(remedy: Remedy, result: Assessment) -> tuple[str, ...]:
    if remedy.meets:
        enough = "yes"
    elif remedy.long_term_availability < result.requirement.availability:
        enough = "no"
    else:
        enough = f"no: {remedy.reasons[0]}"
    return remedy.title, availability(remedy, result), enough


def remedies_outcome(result: Assessment) -> str:
    if result.meets:
        return "The airport needs no remedy. These would add to its margin."
    if not all(one.can_be_flown for one in result.approaches):
        return "No equipment mends a path that cannot be flown: change its angle, length or legs."
    if result.voided_by:
        return "No remedy can be judged until the warning is mended."
    enough = sum(one.meets for one in result.remedies or ())
    return (
        f"{wording.counted(enough, 'remedy', 'remedies')} would be enough."
        if enough
        else "None is enough, nor any pair."
    )
