"""Judge every approach of a study, and its station, against the requirement."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from operator import or_
from pathlib import Path

from glidecast.analysis.assessment.approaches import with_losses
from glidecast.analysis.assessment.checks.catalogue import (
    against_figures,
    figures_are_valid,
    idle_waivers,
    require_known_waivers,
    run_checks,
)
from glidecast.analysis.assessment.constellations import almanac_files, own_figure, with_almanacs, with_references
from glidecast.analysis.assessment.evidence import ApproachEvidence, Evidence, evidence_of_validity, gather_evidence
from glidecast.analysis.assessment.outcome import Check, CheckOutcome, Outcome, outcome_of, reasons_of
from glidecast.analysis.assessment.result import ApproachVerdict, Assessment, Assumptions, Fallback
from glidecast.runtime.doubts import merged
from glidecast.runtime.work import Monitor, Part, parts_by_cost, shares_of
from glidecast.scene.constellation import outage_model
from glidecast.scene.flights import availabilities, least_availability, load_flights
from glidecast.scene.gbas import Scene
from glidecast.study.schema import Study
from glidecast.study.service_model import fallback_study
from glidecast.study.tables.siting import Rule


def judge_airport(study: Study, monitor: Monitor) -> Assessment:
    """Return the verdict alone, without the figures that only explain it."""
    require_known_waivers(study)
    return _verdict(gather_evidence(study, monitor))


def judge_figures(study: Study, approach: str, monitor: Monitor) -> tuple[float, bool]:
    """Return the verdict's long-term availability of one approach, and whether the verdict accepts it as valid."""
    at_once = Part(monitor, "", 0, 0)
    scene, routes = load_flights(study, at_once)
    is_valid = figures_are_valid(evidence_of_validity(scene, routes, at_once))
    own = [route for route in routes if route.path.approach.name == approach]
    return availabilities(scene, own, monitor)[0], is_valid


def assess_in_steps(study: Study, monitor: Monitor, almanacs: Sequence[str | Path] = ()) -> Iterator[Assessment]:
    """Yield the verdict first, and then the same again each time that more of its explanation is known."""
    require_known_waivers(study)
    files, fallback = almanac_files(almanacs), fallback_study(study) if study.ionosphere.gradients else None
    # Each step gets a share of the progress by its cost, relative to the cost of the verdict.
    costs = (1.0, 3.0 * bool(fallback), 2.0, 1.0, 0.8 * len(files))
    for_verdict, for_fallback, for_references, for_losses, for_almanacs = parts_by_cost(monitor, costs)
    evidence = gather_evidence(study, for_verdict)
    yield (result := _verdict(evidence))
    if fallback:
        scene, routes = load_flights(fallback, Part(for_fallback, "", 0, 0))
        availability = least_availability(scene, routes, Part(for_fallback, "Judging the fallback", 0, 1))
        # A threat that is too steep for the study's own service type leaves the fallback's figure valid.
        causes = against_figures(result.voided_by, [check for check in result.checks if check.id != "ionosphere"])
        yield (result := replace(result, fallback=Fallback(fallback.service.type, availability, not causes)))
    for result in with_references(result, evidence.scene, for_references):  # noqa: B020 (each adds to the last)
        yield result
    by_name = {flown.approach.name: flown.route for flown in evidence.approaches}
    parts = shares_of(for_losses, "Finding the causes", result.approaches)
    explained = tuple(with_losses(verdict, evidence.scene, by_name[verdict.name], part) for verdict, part in parts)
    result = replace(result, approaches=explained)
    for result in with_almanacs(result, evidence.scene, files, for_almanacs):  # noqa: B020
        yield result
    yield replace(result, is_complete=True)


def _verdict(evidence: Evidence) -> Assessment:
    study, checks = evidence.study, run_checks(evidence)
    verdicts = [_approach_verdict(flown, checks) for flown in evidence.approaches]
    verdicts.sort(key=_worst_first)
    result = Assessment(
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
    own = own_figure(evidence.scene, result.long_term_availability, result.figures_are_valid)
    return replace(result, constellations=(own,))


def _worst_first(verdict: ApproachVerdict) -> tuple[bool, int, float]:
    return verdict.can_be_flown, list(Outcome).index(verdict.outcome), verdict.long_term_availability


def _approach_verdict(flown: ApproachEvidence, checks: tuple[Check, ...]) -> ApproachVerdict:
    """Return the verdict on one approach, from its own checks and from those of the airport."""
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
    """Return the work on site that has not been done, as far as the study shows. It does not change the outcome."""
    work = []
    if any(approach.published is None or approach.is_edited for approach in study.approaches):
        work.append("Survey the thresholds, or import the published procedures.")
    if not any(check.id == "survey" and check.found == CheckOutcome.PASS and check.value for check in checks):
        work.append("Record a day at each reference antenna's position, to confirm its horizon and the GAD.")
    flights = [check.found for check in checks if check.id == "flight_inspection"]
    if not flights or CheckOutcome.NOT_CHECKED in flights:
        work.append("Confirm the broadcast's coverage by a flight inspection.")
    return tuple(work)


def _assumptions(scene: Scene) -> Assumptions:
    model, study = scene.model, scene.study
    return Assumptions(
        service=model.type,
        constellation=scene.constellation.description,
        outages=outage_model(study.orbits).name if study.orbits.outage_file else study.orbits.outages,
        sigma_vig_mm_km=model.sigma_vig_mm_km,
        threat=study.ionosphere.threat,
        gad=model.gad,
        receivers=model.receivers,
        aad=model.aad,
        amd=model.amd,
        segment=study.requirement.segment,
    )
