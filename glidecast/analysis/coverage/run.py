"""Coverage of a study's approaches, and the field at one place."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from glidecast.analysis.coverage.exact import QUICK_ERROR_DB, Method
from glidecast.analysis.coverage.gaps import gaps_of
from glidecast.analysis.coverage.reach import (
    Targets,
    check_antennas,
    covered_volume,
    strongest_along,
    strongest_at,
    targets_of,
)
from glidecast.analysis.coverage.result import ApproachCoverage, CoverageResult
from glidecast.geo.frames import Position
from glidecast.radio.parabolic import MAX_SLOPE_DEG
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.runtime.work import Monitor, shares_of
from glidecast.scene.airfield import Airfield
from glidecast.scene.graded_ground import graded_ground
from glidecast.scene.ground import Ground, load_ground
from glidecast.scene.ground_checks import ground_warnings
from glidecast.scene.radio_paths import level_m
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.tables.places import Approach, approach_key
from glidecast.study.tuning import frequency_fault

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


def quick_coverage(study: Study, monitor: Monitor) -> CoverageResult:
    """Return the coverage along the approaches by the quick method alone, as a drag needs it.

    An approach with low places is then provisional, and does not count as covered.
    """
    ground = load_ground(study, monitor)
    return _result(study, ground, cover_approaches(study, ground, monitor, "nowhere"))


def coverage_in_steps(study: Study, monitor: Monitor) -> Iterator[CoverageResult]:
    """Yield the coverage along the approaches, and then the same result with the coverage of their volumes added."""
    ground = load_ground(study, monitor)
    yield (result := _result(study, ground, cover_approaches(study, ground, monitor, "everywhere")))
    warnings = list(result.warnings)
    volumes = [
        covered_volume(study, approach.ground, ground.path(study.approach_named(approach.name)), part)
        for approach, part in shares_of(monitor, "Computing the coverage volumes", result.approaches)
    ]
    approaches = tuple(
        replace(
            approach, volume_share=volume.covered_share, volume_known_share=volume.known_share, gaps=gaps_of(volume)
        )
        for approach, volume in zip(result.approaches, volumes, strict=True)
    )
    if any(approach.is_volume_partly_unknown for approach in approaches):
        known = min(volume.known_share for volume in volumes)
        sentence = (
            f"For one approach, the terrain is known under only {known * 100:.0f} % of the volume that the broadcast "
            "must cover. The coverage is given for that part alone."
        )
        warnings.append(Doubt(Code.COVERAGE_OFF_TERRAIN, sentence, severity=Severity.CAUTION))
    yield CoverageResult(study, approaches, merged(warnings))


def _result(study: Study, ground: Ground, approaches: tuple[ApproachCoverage, ...]) -> CoverageResult:
    warnings = [*coverage_doubts(approaches), *ground_warnings(study, ground), ESTIMATE]
    if ground.surface is None:
        is_surveyed = any(runway.profile for runway in study.runways)
        taken = "to have the heights of the surveyed runways" if is_surveyed else "as level"
        warnings.append(Doubt(Code.NO_TERRAIN, f"There is no terrain, so the ground is taken {taken}."))
    return CoverageResult(study, approaches, merged(warnings))


def cover_approaches(
    study: Study, ground: Ground, monitor: Monitor, exact: Literal["nowhere", "required", "everywhere"] = "required"
) -> tuple[ApproachCoverage, ...]:
    """Return the field along each approach and its runway.

    `exact` says where low places get the parabolic equation. A judgement needs it only where the field is required.
    """
    check_antennas(study, ground)
    airfield, covered = Airfield(study, ground), []
    graded = graded_ground(airfield)
    for approach, part in shares_of(monitor, "Computing the coverage", study.approaches):
        targets = targets_of(study, ground.path(approach), airfield)
        wanted = targets.required if exact == "required" else np.full(len(targets.required), exact == "everywhere")
        found = strongest_along(graded, study.broadcasts, targets, part, wanted)
        runway_doubt = _runway_doubt(study, approach, targets, airfield)
        covered.append(ApproachCoverage(approach.name, study, graded, targets, found, runway_doubt=runway_doubt))
    return tuple(covered)


def coverage_doubts(approaches: Sequence[ApproachCoverage]) -> list[Doubt]:
    """Return what keeps the coverage of these approaches from being checked, or from being exact."""
    sentence = "Part of the ground between the broadcast antenna and approach {} is unknown. Add terrain there."
    warnings = [
        Doubt(Code.COVERAGE_OFF_TERRAIN, sentence.format(approach.name))
        for approach in approaches
        if not approach.known
    ]
    warnings += [approach.runway_doubt for approach in approaches if approach.runway_doubt]
    warnings += [strip.misfit for approach in approaches[:1] for strip in approach.ground.strips if strip.misfit]
    antennas = approaches[0].study.broadcasts if approaches else ()
    faults = filter(None, (frequency_fault(antenna.frequency_mhz) for antenna in antennas))
    warnings += [Doubt(Code.FREQUENCY_NOT_ASSIGNABLE, str(fault)) for fault in faults]
    if steep := [approach.name for approach in approaches if approach.on_steep_ground.any()]:
        warnings.append(_steep_warning(f"low parts of {'approaches' if steep[1:] else 'approach'} {', '.join(steep)}"))
    return warnings


def _steep_warning(where: str) -> Doubt:
    sentence = (
        f"The ground on the way to {where} is steeper than {MAX_SLOPE_DEG:g}°, so the field there is from the quick "
        f"method, which can be {QUICK_ERROR_DB:g} dB wrong near the ground."
    )
    return Doubt(Code.COVERAGE_STEEP, sentence)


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
    ground = graded_ground(Airfield(study, load_ground(study, monitor)))
    found = strongest_at(ground, study.broadcasts, places, monitor)
    if not found.known[0]:  # The files may reach further than the study needed.
        ground = graded_ground(Airfield(study, load_ground(study, monitor, (place[:2],))))
        found = strongest_at(ground, study.broadcasts, places, monitor)
    if (depth_m := float(level_m(ground, *places[:2])[0]) - place.height_m) > 0:
        raise InputError(f"The place is {depth_m:,.1f} m under the ground", mend="Give its height above sea level")
    unknown = Doubt(
        Code.COVERAGE_OFF_TERRAIN, "Part of the ground on the way to the place is unknown. Add terrain there."
    )
    warnings, method = [*result.warnings, *([] if np.all(found.known) else [unknown])], Method(found.method[0])
    if method == Method.QUICK_ON_STEEP_GROUND:
        warnings.append(_steep_warning("the place"))
    return replace(result, field_dbuv_m=float(found.field.dbuv_m[0]), field_method=method, warnings=merged(warnings))
