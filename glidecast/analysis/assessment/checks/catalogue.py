"""The list of checks, and the two rules that hold for all of them: invalid figures, and waivers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from glidecast.analysis.assessment.checks import broadcast, ionosphere, path, performance, station, survey, terrain
from glidecast.analysis.assessment.checks.flight_inspection import flight_inspection
from glidecast.analysis.assessment.evidence import ApproachEvidence, Evidence
from glidecast.analysis.assessment.outcome import Check, CheckOutcome, Finding, Lead
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError, nearest
from glidecast.runtime.warning_codes import Code
from glidecast.study.schema import Study


class Declared(NamedTuple):
    """The declaration of a check. Its function returns None where the verdict should not list the check."""

    id: str
    title: str
    of_airport: Callable[[Evidence], Finding | None] | None = None
    of_approach: Callable[[Evidence, ApproachEvidence], Finding | None] | None = None
    uses_figures: bool = False  # It rests on the protection levels, and is invalid where they are.
    guards_figures: bool = False  # While it is invalid and not waived, the protection levels are invalid too.


CHECKS = (
    Declared("availability", "Availability", of_approach=performance.availability, uses_figures=True),
    Declared("longest_outage", "Longest outage", of_approach=performance.longest_outage, uses_figures=True),
    Declared("continuity", "Continuity", of_approach=performance.continuity, uses_figures=True),
    Declared("terrain", "Terrain", of_airport=terrain.terrain),
    Declared("ionosphere", "Ionosphere", of_airport=ionosphere.ionosphere, guards_figures=True),
    Declared("decision_height", "Decision height", of_approach=path.decision_height),
    Declared("path", "Flight path", of_approach=path.path),
    Declared("ground", "Buildable ground", of_airport=station.ground),
    Declared("siting", "Siting rules", of_airport=station.siting),
    Declared("broadcast", "Data broadcast", of_approach=broadcast.broadcast),
    Declared("survey", "Site survey", of_airport=survey.survey, guards_figures=True),
    Declared("obstacles", "Obstacle clearance", of_approach=path.obstacles),
    Declared("flight_inspection", "Flight inspection", of_approach=flight_inspection),
)
# These warnings are the findings of a check of their own, so they follow that check and its waiver.
_HAVE_THEIR_OWN_CHECK = (
    Code.THREAT_NOT_APPLIED, Code.SURVEY_ELSEWHERE, Code.PATH_UNDER_TERRAIN, Code.UNDER_SERVICE_MINIMUM,
    Code.COVERAGE_OFF_TERRAIN, Code.RUNWAY_NOT_FOUND,
)  # fmt: skip


def require_known_waivers(study: Study) -> None:
    """Raise InputError if a waiver names a check that does not exist."""
    ids = [declared.id for declared in CHECKS]
    for number, waiver in enumerate(study.waivers, 1):
        if waiver.check not in ids:
            raise InputError(
                f"There is no check named {waiver.check!r}",
                place=f"waiver[{number}].check",
                mend=f"The nearest is {nearest(waiver.check, ids)!r}. Use one of: {', '.join(ids)}",
            )


def run_checks(evidence: Evidence) -> tuple[Check, ...]:
    """Return every check, with those that need attention first."""
    listed = [(declared, check) for declared in CHECKS for check in _listed(declared, evidence)]
    causes = against_figures(evidence.warnings, [check for _, check in listed])
    checks = []
    for declared, check in listed:
        if declared.uses_figures and causes:
            check = _made_invalid(check, causes[0])
            check = replace(check, waiver=_waiver_of(evidence.study, check))
        checks.append(check)
    # A cause comes before the checks that it makes invalid.
    return tuple(sorted(checks, key=lambda check: (list(CheckOutcome).index(check.outcome), check.cause is not None)))


def against_figures(warnings: Iterable[Doubt], checks: Iterable[Check]) -> list[Doubt | Check]:
    """Return every warning and every check that makes the protection levels invalid."""
    guards = {declared.id for declared in CHECKS if declared.guards_figures}
    return [
        *(warning for warning in warnings if warning.voids and warning.code not in _HAVE_THEIR_OWN_CHECK),
        *(check for check in checks if check.id in guards and check.outcome == CheckOutcome.INVALID),
    ]


def figures_are_valid(evidence: Evidence) -> bool:
    """Return whether the protection levels are valid, by running only the checks that can make them invalid."""
    guards = [check for declared in CHECKS if declared.guards_figures for check in _listed(declared, evidence)]
    return not against_figures(evidence.warnings, guards)


def idle_waivers(study: Study, checks: tuple[Check, ...]) -> list[Doubt]:
    """Return a note for each waiver that changes nothing."""
    notes = []
    for number, waiver in enumerate(study.waivers, 1):
        own = [check for check in checks if check.id == waiver.check and waiver.approach in (None, check.approach)]
        if not any(check.waiver for check in own):
            why = "the check passes" if own else "the verdict lists no such check"
            if any(check.found != CheckOutcome.PASS for check in own):
                why = "the result is now worse than the one that was accepted"
            sentence = f"The waiver of {waiver.name} changes nothing, because {why}."
            notes.append(Doubt(Code.WAIVER_IDLE, sentence, f"waiver[{number}].check"))
    return notes


def _listed(declared: Declared, evidence: Evidence) -> Iterator[Check]:
    findings: list[tuple[str | None, Finding | None]] = []
    if declared.of_airport:
        findings.append((None, declared.of_airport(evidence)))
    if declared.of_approach:
        by_availability = sorted(evidence.approaches, key=lambda flown: flown.availability)
        findings += [(flown.approach.name, declared.of_approach(evidence, flown)) for flown in by_availability]
    for approach, finding in findings:
        if finding:
            check = Check(declared.id, declared.title, approach, *finding)
            yield replace(check, waiver=_waiver_of(evidence.study, check))


def _waiver_of(study: Study, check: Check) -> str | None:
    """Return the reason of the waiver that applies. A waiver for this approach is preferred to a general one."""
    if check.found == CheckOutcome.PASS:
        return None
    covered = list(CheckOutcome)[: list(CheckOutcome).index(check.found) + 1]
    own = (waiver for waiver in study.waivers if waiver.check == check.id and waiver.outcome in (None, *covered))
    reasons = {waiver.approach: waiver.reason for waiver in own}
    return reasons.get(check.approach) or reasons.get(None)


def _made_invalid(check: Check, cause: Doubt | Check) -> Check:
    """Return the check as it stands on invalid figures: neither its pass nor its failure means anything."""
    if isinstance(cause, Check):
        next_step = f"These figures are invalid until the {cause.title.lower()} check is settled."
        changes = {"cause": cause.sentence, "lead": cause.lead, "setting": cause.setting}
    else:
        next_step = f"These figures are invalid because of a warning: {cause}"
        changes = {"cause": cause.sentence, "lead": Lead.SETTING, "setting": cause.setting}
    return replace(check, found=CheckOutcome.INVALID, next_step=next_step, offer=None, **changes)  # type: ignore[arg-type]
