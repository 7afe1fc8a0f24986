"""The airport's verdict in words, the same in the window, on the command line and in the report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from glidecast.analysis.assessment.outcome import CheckOutcome, Outcome
from glidecast.gbas.digits import long_term_text, required_text
from glidecast.gbas.service_types import preset
from models.choices import choice_title, threat_phrase
from ui import wording
from ui.wording.checks import listed, subjects

if TYPE_CHECKING:
    from glidecast.analysis.assessment.judging_again import Trial
    from glidecast.analysis.assessment.result import ApproachVerdict, Assessment, Assumptions, ConstellationFigure

INVALID = "invalid"  # It stands in the place of a figure that means nothing.
CAUSES = ("Satellite geometry and outages", "Terrain at the aircraft", "Terrain at the station", "Ionosphere")
APPROACH_COLUMNS = (
    "Approach", "Outcome", "Availability", "Time lost a year", "Longest outage",
    "Longest with one satellite out", "Continuity risk per 15 s",
)  # fmt: skip
CONSTELLATION_COLUMNS = ("Constellation", "Availability", "Reaches the requirement", "Random outages", "Satellites")
REMEDY_COLUMNS = ("Remedy", "Lowest availability", "Is it enough?")
OUTCOMES = {
    Outcome.FAILS: "FAILS",
    Outcome.CANNOT_BE_JUDGED: "cannot be judged",
    Outcome.PROVISIONAL: "meets so far",
    Outcome.MEETS: "meets",
}


def headline(result: Assessment) -> str:
    required = required_text(result.requirement.availability)
    unsettled = [subject for subject in subjects(result.checks) if not subject.outcome.is_settled]
    failed = [subject for subject in unsettled if subject.outcome == CheckOutcome.FAIL]
    if result.outcome == Outcome.FAILS:
        if any(subject.key == "availability" for subject in failed):
            return f"Does not meet {required}"
        return f"Does not meet: {wording.counted(len(failed), 'check fails', 'checks fail')}"
    if result.outcome == Outcome.CANNOT_BE_JUDGED:
        return "Cannot be judged"
    # A shortfall that was waived must not read as if the figure had been reached.
    waived = any(check.id == "availability" and check.waiver for check in result.checks)
    meets, exception = ("Meets", f", with {required} waived") if waived else (f"Meets {required}", "")
    if result.outcome == Outcome.PROVISIONAL:
        return f"{meets} so far{exception}: {wording.counted(len(unsettled), 'check')} open"
    return meets + exception


def worst_line(result: Assessment) -> str:
    """Return the verdict's one availability, which is that of the least available approach."""
    if not result.figures_are_valid:
        return "No availability is given, because the figures are invalid"
    worst = result.least_available
    subject = f"The worst approach, {worst.name}," if result.approaches[1:] else f"Approach {worst.name}"
    text = f"{subject} is available {availability(result)} of the time ({hours(worst.hours_lost_a_year)} lost a year)"
    required = required_text(result.requirement.availability)
    return text if required in headline(result) else f"{text}; {required} is required"


def availability(result: Assessment) -> str:
    if not result.figures_are_valid:
        return INVALID
    return long_term_text(result.long_term_availability, result.requirement.availability)


def hours(span_h: float) -> str:
    if span_h < 1:
        return "under 1 min" if span_h < 1 / 60 else f"{span_h * 60:.0f} min"
    return f"{float(f'{span_h:.2g}'):,g} h"


def assumptions(assumed: Assumptions) -> str:
    """Return the list of what the verdict assumes, as the object of a sentence."""
    outages = "no" if assumed.outages == "none" else _outage_model(assumed.outages)
    judged = "only the final segments are" if assumed.segment == "final" else "all legs are"
    return (
        f"GAST {assumed.service}, {assumed.constellation}, {outages} random outages, a σ_vig of "
        f"{assumed.sigma_vig_mm_km:g} mm/km, {threat_phrase(assumed.threat)}, "
        f"{wording.counted(assumed.receivers, 'reference receiver')} of GAD {assumed.gad}, and an aircraft with "
        f"AAD {assumed.aad} and AMD {assumed.amd}; {judged} judged"
    )


def _outage_model(outages: str | tuple[float, ...]) -> str:
    return choice_title("outages", outages) if isinstance(outages, str) else "your own"


def outage(span_s: float) -> str:
    return wording.duration(span_s) if span_s else "none"


def risk(probability: float | None) -> str:
    return "unknown" if probability is None else f"{probability:.1e}" if probability else "0"


def approach_row(approach: ApproachVerdict, result: Assessment) -> tuple[str, ...]:
    satellite = f" ({approach.worst_satellite})" if approach.worst_satellite else ""
    figures = (
        long_term_text(approach.long_term_availability, result.requirement.availability),
        hours(approach.hours_lost_a_year),
        outage(approach.longest_outage_s),
        outage(approach.longest_outage_one_out_s) + satellite,
        risk(approach.continuity_risk),
    )
    shown = figures if result.figures_are_valid else [INVALID] * len(figures)
    return approach.name, OUTCOMES[approach.outcome], *shown


def losses(approach: ApproachVerdict, result: Assessment) -> str:
    """Return the causes of lost time that matter, with the largest first, each with its share of all that is lost."""
    if not (result.figures_are_valid and approach.losses and (whole := sum(approach.losses))):
        return ""
    shares = sorted(zip((loss / whole for loss in approach.losses), CAUSES, strict=True), reverse=True)
    return ", ".join(f"{cause.lower()} ({share * 100:.0f} %)" for share, cause in shares if share >= 0.005)


def fallback(result: Assessment) -> str:
    """Return a sentence on the service type that the study's own falls back to. It is empty where there is none."""
    if result.fallback is None:
        return ""
    own, lower = preset(result.assumptions.service).name, preset(result.fallback.service).name
    text = f"{own} falls back to {lower}. Screened against this threat, {lower}"
    if not result.fallback.is_valid:
        return f"{text} has no valid figure either."
    figure = long_term_text(result.fallback.long_term_availability, result.requirement.availability)
    return f"{text} is available {figure} of the time on its worst approach."


def constellation_row(figure: ConstellationFigure, result: Assessment) -> tuple[str, ...]:
    title = figure.label.capitalize() + (f" ({figure.date})" if figure.date and figure.role != "own" else "")
    shown = long_term_text(figure.long_term_availability, result.requirement.availability)
    judged = (shown, "yes" if figure.meets else "no") if figure.is_valid else (INVALID, "unknown")
    return title, *judged, _outage_model(figure.outages), figure.description


def side_by_side(result: Assessment) -> str:
    """Return the figures of this study, of GPS as it is flown and of the guaranteed minimum, in one line."""
    rows = [constellation_row(figure, result) for figure in result.constellations if figure.role != "almanac"]
    return "  ·  ".join(f"{title}: {figure}".replace(" ", "\u00a0") for title, figure, *_ in rows)


def valid_almanacs(result: Assessment) -> list[ConstellationFigure]:
    return [figure for figure in result.constellations if figure.role == "almanac" and figure.is_valid]


def spread(result: Assessment) -> str:
    """Return the range of the almanacs' figures. It is empty unless there are several."""
    figures = sorted(figure.long_term_availability for figure in valid_almanacs(result))
    if len(figures) < 2:
        return ""
    least, most = (long_term_text(figures[end], result.requirement.availability) for end in (0, -1))
    return f"With {len(figures)} almanacs, the worst approach is available from {least} to {most} of the time."


def remedy_row(trial: Trial) -> tuple[str, ...]:
    return trial.remedy.title, availability(trial.result), _enough(trial.result)


def _enough(result: Assessment) -> str:
    unsettled = [subject for subject in subjects(result.checks) if not subject.outcome.is_settled]
    if result.meets:
        return f"Yes, with {wording.counted(len(unsettled), 'check')} still open." if unsettled else "Yes."
    first, *others = [subject for subject in unsettled if subject.outcome in (CheckOutcome.FAIL, CheckOutcome.INVALID)]
    more = (
        f" These checks also stand in the way: {listed(subject.title.lower() for subject in others)}." if others else ""
    )
    return f"No. {first.findings[0]}{more}"


def remedies_outcome(present: Assessment, trials: Sequence[Trial]) -> str:
    if present.meets:
        return "The airport needs no remedy. These would add to its margin."
    if enough := sum(trial.result.meets for trial in trials):
        return f"{wording.counted(enough, 'remedy', 'remedies')} would be enough."
    if not all(approach.can_be_flown for approach in present.approaches):
        return "No equipment fixes a path that cannot be flown. Change its angle, its length or its legs."
    return "None of these is enough."
