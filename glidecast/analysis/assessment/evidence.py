"""Everything that the checks look at. It is computed once, and the checks then judge it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from glidecast.analysis.coverage.result import ApproachCoverage
from glidecast.analysis.coverage.run import cover_approaches, coverage_doubts
from glidecast.analysis.prediction.sampling import long_term_warnings
from glidecast.analysis.siting.rules import NEEDS_STUDY, Rules
from glidecast.gbas.continuity import continuity_risk
from glidecast.gbas.long_term import in_the_long_term, long_term
from glidecast.gbas.longest_outage import LongestOutage, longest_outage
from glidecast.gbas.solving import solve_flights
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.runtime.work import Monitor, Part, shares_of
from glidecast.scene.flights import load_flights
from glidecast.scene.gbas import Scene
from glidecast.scene.route import Route, route_of_point
from glidecast.study.schema import Study
from glidecast.study.tables.conditions import NO_TERRAIN
from glidecast.study.tables.places import Approach

# The number of critical satellites is a mean over epochs this far apart.
_CONTINUITY_STEP_S = 61.0


@dataclass(frozen=True, eq=False)
class ApproachEvidence:
    route: Route  # The part that the requirement judges.
    availability: float  # The long-term availability of that whole part.
    longest_outage: LongestOutage
    continuity_risk: float | None  # Per 15 s, at the decision point. None if it is never available there.
    coverage: ApproachCoverage | None  # None where the study has no broadcast antenna.

    @property
    def approach(self) -> Approach:
        return self.route.path.approach


@dataclass(frozen=True, eq=False)
class Evidence:
    scene: Scene
    approaches: tuple[ApproachEvidence, ...]
    rules: Rules
    warnings: list[Doubt]
    monitor: Monitor  # For a check that needs long work of its own.

    @property
    def study(self) -> Study:
        return self.scene.study

    def warning(self, *codes: Code) -> Doubt | None:
        """Return the most serious warning that has one of these codes."""
        return next((warning for warning in self.warnings if warning.code in codes), None)


def evidence_of_validity(scene: Scene, routes: Sequence[Route], monitor: Monitor) -> Evidence:
    """Return only as much evidence as tells whether the availabilities are valid. It examines no approach."""
    return Evidence(scene, (), Rules(scene.study, scene.ground), merged(_warnings(scene, routes)), monitor)


def gather_evidence(study: Study, monitor: Monitor) -> Evidence:
    """Compute the figures of every approach, and collect the warnings."""
    scene, routes = load_flights(study, Part(monitor, "", 0, 0))
    rest = Part(monitor, "", 1, 1)
    covered = cover_approaches(study, scene.ground, Part(monitor, "", 0, 0)) if study.broadcasts else ()
    approaches = tuple(
        _examine(scene, route, covered[index] if covered else None, part)
        for index, (route, part) in enumerate(shares_of(monitor, "Judging the approaches", routes))
    )
    rules = Rules(study, scene.ground)
    warnings = [*_warnings(scene, routes), *coverage_doubts(covered)]
    if study.siting.check_runway:  # The siting check rests on these.
        warnings += [Doubt(note.code, note.sentence, note.setting, Severity.NOTE) for note in rules.airfield.warnings]
    return Evidence(scene, approaches, rules, merged([*warnings, *[NEEDS_STUDY] * rules.station_needs_study()]), rest)


def _examine(scene: Scene, route: Route, coverage: ApproachCoverage | None, monitor: Monitor) -> ApproachEvidence:
    flight = scene.flight_problem(route)
    return ApproachEvidence(
        route=route,
        availability=long_term(flight, scene.conditions, Part(monitor, "", 0, 0.8)).availability,
        longest_outage=longest_outage(flight, scene.conditions, Part(monitor, "", 0.8, 1)),
        continuity_risk=_continuity_risk(scene, route, Part(monitor, "", 1, 1)),
        coverage=coverage,
    )


def _continuity_risk(scene: Scene, route: Route, monitor: Monitor) -> float | None:
    """Return the mean probability of losing a critical satellite within 15 s, while the decision point is available."""
    decision_point = route_of_point(scene.study, scene.ground, None, route.path.approach.name, monitor)[1]
    times_s = np.arange(0.0, scene.study.time.duration_s, _CONTINUITY_STEP_S)
    solved = solve_flights(in_the_long_term(scene.problem(decision_point)), times_s, monitor, with_critical=True)
    critical = solved.critical[solved.status == 0, 2]
    return continuity_risk(float(critical.mean())) if len(critical) else None


def _warnings(scene: Scene, routes: Sequence[Route]) -> list[Doubt]:
    """Return the warnings of all approaches. Those that have the same caution share one."""
    warnings = [NO_TERRAIN] if scene.ground.surface is None else []
    warnings += [
        warning for route in routes for warning in scene.warnings_on(route) if warning.code != Code.APPROACH_CAUTION
    ]
    cautioned: dict[str, list[str]] = {}
    for approach in scene.study.approaches:
        if approach.doubts:
            cautioned.setdefault(approach.doubts, []).append(repr(approach.name))
    for caution, names in cautioned.items():
        subject = f"{'Approaches' if names[1:] else 'Approach'} {', '.join(names)}"
        warnings.append(Doubt(Code.APPROACH_CAUTION, f"{subject}: {caution}"))
    return warnings + long_term_warnings(scene)
