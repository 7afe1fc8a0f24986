"""Every approach of a study, and its station, against the requirement."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from glidecast.analysis.assessment.approaches import judge_approach, with_losses
from glidecast.analysis.assessment.result import Assessment, Assumptions
from glidecast.analysis.coverage.run import cover_approaches, terrain_doubts
from glidecast.analysis.prediction.sampling import span_warnings
from glidecast.analysis.siting.rules import NEEDS_STUDY, Rules
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.runtime.work import Monitor, Part
from glidecast.scene.gbas import Scene, load_scene, screening_of
from glidecast.scene.ground import load_ground
from glidecast.scene.route import Route, flight_route
from glidecast.study.conditions import NO_TERRAIN
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.validation import Key

# Whatever the study's own step, flights are judged every second.
_EVERY_SECOND: dict[Key, float] = {("time", "step_s"): 1.0, ("time", "duration_s"): 1.0}


def assess_in_steps(study: Study, monitor: Monitor) -> Iterator[Assessment]:
    """First the verdict; then the same, with each approach's losses."""
    scene, routes = _prepare(study, monitor)
    parts = [Part(monitor, "Judging approaches", *share) for share in _shares(len(routes), 0.0, 0.3)]
    verdicts = [judge_approach(scene, route, part) for route, part in zip(routes.values(), parts, strict=True)]
    covered = cover_approaches(study, scene.ground, monitor) if study.broadcasts else ()
    for index, coverage in enumerate(covered):
        reasons = verdicts[index].reasons + (() if coverage.covered else (coverage.reason,))
        verdicts[index] = replace(verdicts[index], covered=coverage.covered, reasons=reasons)
    verdicts.sort(key=lambda one: (one.can_be_flown, one.meets, one.long_term_availability))
    rules = Rules(study, scene.ground)
    broken = rules.broken_by(study.station)
    warnings = [*_warnings(scene, list(routes.values())), *terrain_doubts(covered)]
    if study.siting.check_runway:  # The verdict on the rules rests on these.
        warnings += [Doubt(one.code, one.sentence, one.setting, Severity.NOTE) for one in rules.airfield.warnings]
    warnings = merged([*warnings, NEEDS_STUDY] if rules.station_needs_study() else warnings)
    failures = [reason for one in verdicts for reason in one.reasons]
    if broken:
        failures.append(f"The station breaks a siting rule: {broken.phrase}.")
    for antenna in study.broadcasts:
        if own := rules.broken_by_broadcast(antenna):
            failures.append(f"Broadcast antenna {antenna.name!r} breaks a siting rule: {own.phrase}.")
            broken |= own
    voided_by = tuple(doubt for doubt in warnings if doubt.voids and doubt not in failures)
    result = Assessment(
        study.requirement, _assumptions(scene), tuple(verdicts), broken, tuple(failures), voided_by, warnings
    )
    yield result
    parts = [Part(monitor, "Finding the causes", *share) for share in _shares(len(routes), 0.3, 1.0)]
    in_full = (with_losses(one, scene, routes[one.name], part) for one, part in zip(verdicts, parts, strict=True))
    yield replace(result, approaches=tuple(in_full))


def _shares(count: int, first: float, last: float) -> list[tuple[float, float]]:
    size = (last - first) / count
    return [(first + index * size, first + (index + 1) * size) for index in range(count)]


def _prepare(study: Study, monitor: Monitor) -> tuple[Scene, dict[str, Route]]:
    study.approach_named()
    ground, flown = load_ground(study, monitor), with_values(study, _EVERY_SECOND)
    final_only = study.requirement.segment == "final"
    routes = {one.name: flight_route(flown, ground, ground.path(one), monitor, final_only) for one in study.approaches}
    # The last flight begins within the span and ends after it.
    orbits_s = study.time.duration_s + max(route.period_s for route in routes.values())
    return load_scene(study, monitor, orbits_s), routes


def _warnings(scene: Scene, routes: Sequence[Route]) -> list[Doubt]:
    """Approaches that have the same caution share one warning."""
    warnings = [NO_TERRAIN] if scene.ground.surface is None else []
    warnings += [doubt for route in routes for doubt in scene.warnings_on(route) if doubt.code != Code.APPROACH_CAUTION]
    cautioned: dict[str, list[str]] = {}
    for approach in scene.study.approaches:
        if approach.doubts:
            cautioned.setdefault(approach.doubts, []).append(repr(approach.name))
    for caution, names in cautioned.items():
        subject = f"{'Approaches' if names[1:] else 'Approach'} {', '.join(names)}"
        warnings.append(Doubt(Code.APPROACH_CAUTION, f"{subject}: {caution}"))
    return merged(warnings + span_warnings(scene.study.time))


def _assumptions(scene: Scene) -> Assumptions:
    model, threat = scene.model, scene.study.ionosphere.threat if screening_of(scene.study) else "none"
    return Assumptions(
        model.type, scene.constellation.description, scene.study.orbits.outages, model.sigma_vig_mm_km,
        threat, model.gad, model.receivers, model.aad, model.amd, scene.study.requirement.segment,
    )  # fmt: skip
