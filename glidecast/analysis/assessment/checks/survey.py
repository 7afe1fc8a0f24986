"""The check that what was surveyed on site is counted, and supports the station's accuracy designator."""

from __future__ import annotations

import math
from functools import partial

from glidecast.analysis.assessment.evidence import Evidence
from glidecast.analysis.assessment.outcome import CheckOutcome, Finding, Lead, Offer
from glidecast.geo.frames import bearing_and_distance
from glidecast.receiver.measurement import Measurement
from glidecast.receiver.suitability import suitability
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.scene.ground_checks import capital
from glidecast.scene.recordings import load_measurement
from glidecast.study.airport.surveys import SURVEY_MATTERS_M, carrying_over, ignored_surveys, surveyed_places
from glidecast.study.tables.station import Mast, Station

_BY_SUITABILITY = {
    "unsuitable": CheckOutcome.FAIL,
    "marginal": CheckOutcome.MARGINAL,
    "suitable": CheckOutcome.PASS,
}
_MOST_SERIOUS_FIRST = (
    CheckOutcome.INVALID, CheckOutcome.FAIL, CheckOutcome.NOT_CHECKED, CheckOutcome.MARGINAL, CheckOutcome.PASS,
)  # fmt: skip


def survey(evidence: Evidence) -> Finding | None:
    """Check the surveys at the antennas. It is listed only for a study with a surveyed horizon or a recording."""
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
    usable = [found for found in recorded if not any(warning.voids for warning in found.warnings)]
    return _of_all([_at_antenna(mast, study.station, usable) for mast in study.station.masts])


def _of_all(findings: list[Finding]) -> Finding:
    """Return the most serious finding, with the text of all others that need attention, so that a waiver hides none.

    An ignored horizon goes before a failure here, because it makes the availability invalid. A pass has a value only
    if every antenna has a recording.
    """
    findings = sorted(findings, key=lambda finding: _MOST_SERIOUS_FIRST.index(finding.outcome))
    if unsettled := [finding for finding in findings if finding.outcome != CheckOutcome.PASS]:
        return unsettled[0]._replace(text=" ".join(finding.text for finding in unsettled))
    worst = max(findings, key=lambda finding: math.inf if finding.value is None else finding.value)
    return worst._replace(text=" ".join(finding.text for finding in findings))


def _at_antenna(mast: Mast, station: Station, recorded: list[Measurement]) -> Finding:
    """Return what the surveys and the recordings near one antenna show."""
    near = sorted(
        (found for found in recorded if _distance_m(mast, found) <= SURVEY_MATTERS_M), key=partial(_distance_m, mast)
    )
    for found in near if not mast.survey_counts else ():
        is_counted = any(other.survey_counts and other.stands_at(*found.position[:2]) for other in station.masts)
        if found.horizon.is_enough and not is_counted:
            text = (
                f"Recording {found.name!r} shows the horizon {_distance_m(mast, found):,.0f} m from {mast.title}, but "
                "that horizon is not counted."
            )
            return Finding(CheckOutcome.INVALID, text, "Give its horizon to the antenna.", Lead.SURVEY)
    own = [_judged(mast, found, station.gad) for found in near if mast.stands_at(*found.position[:2])]
    if findings := [finding for finding in own if finding]:
        return min(findings, key=lambda finding: _MOST_SERIOUS_FIRST.index(finding.outcome))
    # Moving an antenna a few metres from a poor recording must not clear its site.
    for found in near:
        if (outcome := suitability(found, station.gad).outcome) in ("unsuitable", "marginal"):
            text = (
                f"Recording {found.name!r}, made {_distance_m(mast, found):,.0f} m from {mast.title}, shows a site "
                f"that is {outcome} for GAD {station.gad}. No recording shows that the antenna's own place is better."
            )
            return Finding(CheckOutcome.NOT_CHECKED, text, "Record a whole day at the antenna's place.", Lead.SURVEY)
    if mast.survey_counts:
        text = f"The surveyed horizon of {mast.title} is counted. No recording confirms its GAD yet."
        return Finding(CheckOutcome.PASS, text, lead=Lead.SURVEY)
    text = f"{capital(mast.title)} has no survey of its own, although other places were surveyed."
    return Finding(CheckOutcome.NOT_CHECKED, text, "Survey its place, or move it to a surveyed one.", Lead.SURVEY)


def _judged(mast: Mast, found: Measurement, gad: str) -> Finding | None:
    """Return what a recording at the antenna's place says of the GAD, or None if it does not show that."""
    judged = suitability(found, gad)
    if judged.outcome == "not_shown":
        return None
    if judged.outcome == "suitable" and any(warning.code == Code.RECORDING_SIMULATED for warning in found.warnings):
        text = f"Recording {found.name!r} is simulated, so it says nothing about the real place of {mast.title}."
        return Finding(CheckOutcome.NOT_CHECKED, text, "Record a whole day there.", Lead.SURVEY)
    return Finding(
        _BY_SUITABILITY[judged.outcome], f"At {mast.title}: {judged.sentence}", lead=Lead.SURVEY,
        value=judged.worst_ratio, limit=1.0, unit=f"of the GAD {gad} curve",
    )  # fmt: skip


def _distance_m(mast: Mast, found: Measurement) -> float:
    assert mast.place
    return float(bearing_and_distance(*mast.place, *found.position[:2])[1])
