"""The check that what was surveyed on site is counted, and supports the station's accuracy designator."""

from __future__ import annotations

from glidecast.analysis.assessment.evidence import Evidence
from glidecast.analysis.assessment.outcome import CheckOutcome, Finding, Lead, Offer
from glidecast.geo.frames import bearing_and_distance
from glidecast.receiver.measurement import Measurement
from glidecast.receiver.suitability import suitability
from glidecast.runtime.errors import InputError
from glidecast.scene.ground_checks import capital
from glidecast.scene.recordings import load_measurement
from glidecast.study.station import Mast
from glidecast.study.surveys import SURVEY_MATTERS_M, carrying_over, ignored_surveys, surveyed_places

_BY_SUITABILITY = {
    "unsuitable": CheckOutcome.FAIL,
    "marginal": CheckOutcome.MARGINAL,
    "suitable": CheckOutcome.PASS,
}


def survey(evidence: Evidence) -> Finding | None:
    study = evidence.study
    if not surveyed_places(study) and not study.recordings:
        return None
    if ignored := ignored_surveys(study):
        return Finding(
            CheckOutcome.INVALID,
            ignored[0].problem,
            "If the same obstructions stand around the new place, carry the survey over. Otherwise survey that place.",
            setting=f"{ignored[0].antenna.key}.horizon",
            value=ignored[0].distance_m,
            limit=SURVEY_MATTERS_M,
            unit="m",
            offer=Offer("Carry the survey over", carrying_over(study)),
        )
    try:
        recorded = [load_measurement(table, study.orbits.sources, evidence.monitor) for table in study.recordings]
    except InputError as error:
        return Finding(CheckOutcome.NOT_CHECKED, "A recording of the study cannot be read.", str(error), Lead.SURVEY)
    findings = [_at_antenna(mast, recorded, study.station.gad) for mast in study.station.masts]
    worst = min(findings, key=lambda finding: list(CheckOutcome).index(finding.outcome))
    if worst.outcome == CheckOutcome.PASS:
        return worst._replace(text=" ".join(finding.text for finding in findings))
    return worst


def _at_antenna(mast: Mast, recorded: list[Measurement], gad: str) -> Finding:
    assert mast.place
    usable = [found for found in recorded if not any(warning.voids for warning in found.warnings)]
    distances_m = [float(bearing_and_distance(*mast.place, *found.position[:2])[1]) for found in usable]
    if not mast.survey_counts:
        for found, distance_m in zip(usable, distances_m, strict=True):
            if distance_m <= SURVEY_MATTERS_M and found.horizon.is_enough:
                text = (
                    f"Recording {found.name!r} shows the horizon {distance_m:,.0f} m from {mast.title}, but it is not "
                    "counted."
                )
                return Finding(CheckOutcome.INVALID, text, "Give its horizon to the antenna.", Lead.SURVEY)
    own = [suitability(found, gad) for found in usable if mast.stands_at(*found.position[:2])]
    findings = [
        Finding(
            _BY_SUITABILITY[judged.outcome], f"At {mast.title}: {judged.sentence}", lead=Lead.SURVEY,
            value=judged.worst_ratio, limit=1.0, unit=f"of the GAD {gad} curve",
        )
        for judged in own
        if judged.outcome != "not_shown"
    ]  # fmt: skip
    if findings:
        return min(findings, key=lambda finding: list(CheckOutcome).index(finding.outcome))
    if mast.survey_counts:
        return Finding(CheckOutcome.PASS, f"The surveyed horizon of {mast.title} is counted.", lead=Lead.SURVEY)
    text = f"{capital(mast.title)} has no survey of its own, although other places were surveyed."
    return Finding(CheckOutcome.NOT_CHECKED, text, "Survey its place, or move it to a surveyed one.", Lead.SURVEY)
