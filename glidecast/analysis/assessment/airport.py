"""Every approach of a study, and its station, against the requirement."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from operator import or_

from glidecast.analysis.assessment.approaches import with_losses
from glidecast.analysis.assessment.checks.catalogue import idle_waivers, require_known_waivers, run_checks
from glidecast.analysis.assessment.evidence import ApproachEvidence, Evidence, gather_evidence
from glidecast.analysis.assessment.outcome import Check, CheckOutcome, Outcome, outcome_of, reasons_of
from glidecast.analysis.assessment.result import ApproachVerdict, Assessment, Assumptions, Fallback
from glidecast.gbas.long_term import long_term
from glidecast.runtime.doubts import merged
from glidecast.runtime.work import Monitor, Part, shares_of
from glidecast.scene.flights import load_flights
from glidecast.scene.gbas import Scene
from glidecast.study.schema import Study
from glidecast.study.service_model import fallback_study
from glidecast.study.siting import Rule


def judge_airport(study: Study, monitor: Monitor) -> Assessment:
    """Return the verdict alone, without the figures that only explain it."""
    require_known_waivers(study)
    return _verdict(gather_evidence(study, monitor))


def assess_in_steps(study: Study, monitor: Monitor) -> Iterator[Assessment]:
    """Yield the verdict first, and then the same again each time that more of its explanation is known."""
    require_known_waivers(study)
    evidence = gather_evidence(study, Part(monitor, "", 0.0, 0.4))
    yield (result := _verdict(evidence))
    if (fallback := fallback_study(study)) and study.ionosphere.gradients:
        availability = worst_availability(fallback, Part(monitor, "Judging the fallback", 0.4, 0.7))
        yield (result := replace(result, fallback=Fallback(fallback.service.type, availability)))
    routes = {flown.approach.name: flown.route for flown in evidence.approaches}
    parts = shares_of(Part(monitor, "", 0.7, 1.0), "Finding the causes", result.approaches)
    explained = (with_losses(verdict, evidence.scene, routes[verdict.name], part) for verdict, part in parts)
    yield replace(result, approaches=tuple(explained))


def worst_availability(study: Study, monitor: Monitor) -> float:
    """Return the long-term availability of the study's least available approach, as its verdict would give it."""
    scene, routes = load_flights(study, Part(monitor, "", 0, 0))
    parts = shares_of(monitor, "", routes)
    return min(long_term(scene.flight_problem(route), scene.conditions, part).availability for route, part in parts)


def _verdict(evidence: Evidence) -> Assessment:
    study, checks = evidence.study, run_checks(evidence)
    verdicts = [_approach_verdict(flown, checks) for flown in evidence.approaches]
    verdicts.sort(key=lambda one: (one.can_be_flown, list(Outcome).index(one.outcome), one.long_term_availability))
    return Assessment(
        requirement=study.requirement,
        assumptions=_assumptions(evidence.scene),
        approaches=tuple(verdicts),
        broken=reduce(or_, (broken for _, broken in evidence.rules.breaches()), Rule(0)),
        failures=tuple(reasons_of(check for check in checks if check.outcome == CheckOutcome.FAIL)),
        voided_by=tuple(warning for warning in evidence.warnings if warning.voids),
        warnings=merged([*evidence.warnings, *idle_waivers(study, checks)]),
        checks=checks,
        still_to_do=_still_to_do(study, checks),
    )


def _approach_verdict(flown: ApproachEvidence, checks: tuple[Check, ...]) -> ApproachVerdict:
    """An approach is judged by its own checks, and by those of the airport, on which it depends."""
    name, coverage = flown.approach.name, flown.coverage
    own = [check for check in checks if check.approach in (None, name)]
    is_judged = coverage and (coverage.is_checked or (coverage.known and coverage.failing.any()))
    return ApproachVerdict(
        name=name,
        long_term_availability=flown.availability,
        longest_outage_s=flown.longest_outage.with_all_s,
        can_be_flown=not any(check.id == "path" and check.found == CheckOutcome.FAIL for check in own),
        reasons=tuple(reasons_of(own)),
        covered=coverage.covered if coverage and is_judged else None,
        outcome=outcome_of(own),
        longest_outage_one_out_s=flown.longest_outage.with_one_out_s,
        worst_satellite=flown.longest_outage.satellite,
        continuity_risk=flown.continuity_risk,
    )


def _still_to_do(study: Study, checks: tuple[Check, ...]) -> tuple[str, ...]:
    """Return the work on site that the study shows no sign of. It does not change the outcome."""
    work = []
    if any(approach.published is None or approach.is_edited for approach in study.approaches):
        work.append("Survey the thresholds, or import the published procedures.")
    if not any(check.id == "survey" and check.found == CheckOutcome.PASS and check.value for check in checks):
        work.append("Record a day at each reference antenna's place, to confirm its horizon and the GAD.")
    if not any(check.id == "flight_inspection" for check in checks):
        work.append("Confirm the broadcast's coverage by a flight inspection.")
    return tuple(work)


def _assumptions(scene: Scene) -> Assumptions:
    model, study = scene.model, scene.study
    return Assumptions(
        service=model.type,
        constellation=scene.constellation.description,
        outages=study.orbits.outages,
        sigma_vig_mm_km=model.sigma_vig_mm_km,
        threat=study.ionosphere.threat,
        gad=model.gad,
        receivers=model.receivers,
        aad=model.aad,
        amd=model.amd,
        segment=study.requirement.segment,
    )
