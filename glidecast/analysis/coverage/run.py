"""Coverage of a study's approaches, and the field at one place."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from glidecast.analysis.coverage.reach import Targets, check_antennas, strongest_at, targets_of, volume_shares
from glidecast.analysis.coverage.result import ApproachCoverage, CoverageResult
from glidecast.geo.frames import Position
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.runtime.work import Monitor
from glidecast.scene.airfield import Airfield
from glidecast.scene.ground import Ground, load_ground
from glidecast.scene.ground_checks import ground_warnings
from glidecast.scene.radio_paths import level_m
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.tables.places import Approach, approach_key

ESTIMATE = Doubt(
    Code.COVERAGE_ESTIMATE,
    "Coverage is a planning estimate, with no antenna pattern and no reflection from slopes. Only a flight inspection "
    "can confirm it.",
)


def coverage(
    study: Study, at: tuple[float, float, float] | None = None, *, monitor: Monitor | None = None
) -> CoverageResult:
    """Whether the `study`'s [[broadcast]] antennas cover its approaches.

    - `at`: also give the field at this latitude, longitude and height above sea level.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns a CoverageResult. Raises InputError if the study has no broadcast antenna or cannot be used, and Cancelled
    if the monitor is cancelled.
    """
    monitor = monitor or Monitor()
    if at is None:
        study.approach_named()
    *_, result = coverage_in_steps(study, monitor)
    return result if at is None else _with_field_at(result, Position(*at), monitor)


def coverage_in_steps(study: Study, monitor: Monitor) -> Iterator[CoverageResult]:
    """Yield the coverage along the approaches, and then the same result with the coverage of their volumes added."""
    ground = load_ground(study, monitor)
    approaches = cover_approaches(study, ground, monitor)
    warnings = [*coverage_doubts(approaches), *ground_warnings(study, ground), ESTIMATE]
    if ground.surface is None:
        warnings.append(Doubt(Code.NO_TERRAIN, "There is no terrain, so the ground is taken as level."))
    yield CoverageResult(study, approaches, merged(warnings))
    shares = [volume_shares(study, ground, ground.path(approach), monitor) for approach in study.approaches]
    if (known := min((known for _, known in shares), default=1.0)) < 0.995:
        sentence = (
            f"For one approach, the terrain is known under only {known * 100:.0f} % of the volume that the broadcast "
            "must cover. The coverage is given for that part alone."
        )
        warnings.append(Doubt(Code.COVERAGE_OFF_TERRAIN, sentence, severity=Severity.CAUTION))
    approaches = tuple(
        replace(approach, volume_share=share) for approach, (share, _) in zip(approaches, shares, strict=True)
    )
    yield CoverageResult(study, approaches, merged(warnings))


def cover_approaches(study: Study, ground: Ground, monitor: Monitor) -> tuple[ApproachCoverage, ...]:
    check_antennas(study, ground)
    airfield, covered = Airfield(study, ground), []
    for approach in study.approaches:
        targets = targets_of(study, ground.path(approach), airfield)
        found = strongest_at(ground, study.broadcasts, targets.places, monitor)
        runway_doubt = _runway_doubt(study, approach, targets, airfield)
        covered.append(ApproachCoverage(approach.name, study, ground, targets, found, runway_doubt=runway_doubt))
    return tuple(covered)


def coverage_doubts(approaches: Sequence[ApproachCoverage]) -> list[Doubt]:
    """Return what keeps the coverage of these approaches from being checked."""
    sentence = "Part of the ground between the broadcast antenna and approach {} is unknown. Add terrain there."
    warnings = [
        Doubt(Code.COVERAGE_OFF_TERRAIN, sentence.format(approach.name))
        for approach in approaches
        if not approach.known
    ]
    return warnings + [approach.runway_doubt for approach in approaches if approach.runway_doubt]


def _runway_doubt(study: Study, approach: Approach, targets: Targets, airfield: Airfield) -> Doubt | None:
    """Return a warning if the service type needs coverage over the runway, but the runway is not known."""
    model, own_length = service_model(study), approach_key(approach, "runway_length_m")
    assumed = any(warning.setting == own_length for warning in airfield.warnings)
    if not model.needs_runway_coverage or (targets.on_runway.any() and not assumed):
        return None
    sentence = (
        f"{model.name} needs the broadcast over the whole runway, but the runway of approach {approach.name} is not "
        f"known, so that was not checked. {'Give its length' if assumed else 'Add it to the runways of the study'}."
    )
    return Doubt(Code.RUNWAY_NOT_FOUND, sentence, own_length if assumed else None)


def _with_field_at(result: CoverageResult, place: Position, monitor: Monitor) -> CoverageResult:
    if not (abs(place.lat_deg) <= 90 and abs(place.lon_deg) <= 180 and abs(place.height_m) <= 20_000):
        raise InputError("The place is out of range", mend="Give latitude, longitude and metres above sea level")
    study, places = result.study, Positions.of(place)
    ground = load_ground(study, monitor)
    found = strongest_at(ground, study.broadcasts, places, monitor)
    if not found.known[0]:  # The files may reach further than the study needed.
        ground = load_ground(study, monitor, (place[:2],))
        found = strongest_at(ground, study.broadcasts, places, monitor)
    if (depth_m := float(level_m(ground, *places[:2])[0]) - place.height_m) > 0:
        raise InputError(f"The place is {depth_m:,.1f} m under the ground", mend="Give its height above sea level")
    unknown = Doubt(
        Code.COVERAGE_OFF_TERRAIN, "Part of the ground on the way to the place is unknown. Add terrain there."
    )
    warnings = merged([*result.warnings, *([] if np.all(found.known) else [unknown])])
    return replace(result, field_dbuv_m=float(found.field.dbuv_m[0]), warnings=warnings)
