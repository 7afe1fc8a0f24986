"""The check that a flight has measured enough field strength along the whole of each approach."""

from __future__ import annotations

from glidecast.analysis.assessment.evidence import ApproachEvidence, Evidence
from glidecast.analysis.assessment.outcome import CheckOutcome, Finding, Lead
from glidecast.analysis.commissioning.flight import flown_approach
from glidecast.analysis.commissioning.judging import judge_flight
from glidecast.analysis.coverage.reach import limits_dbuv_m
from glidecast.runtime.errors import InputError
from glidecast.scene.airfield import Airfield
from glidecast.scene.commissioning import load_flown


def flight_inspection(evidence: Evidence, judged: ApproachEvidence) -> Finding | None:
    """Return the finding, or None for a study with no measurements. Its flight is then still to do on site."""
    study, limits = evidence.study, limits_dbuv_m(evidence.study.requirement)
    if not study.commissioning.field_files:
        return None
    try:
        flown = load_flown(study.commissioning.field_files, study.commissioning.antenna_factor_db, evidence.monitor)
    except InputError as error:
        return Finding(CheckOutcome.NOT_CHECKED, "The measurements cannot be read.", str(error), Lead.INSPECTION)
    index = [approach.name for approach in study.approaches].index(judged.approach.name)
    found = judge_flight(flown_approach(study, Airfield(study, evidence.scene.ground), index, flown), limits)
    return Finding(
        CheckOutcome(found.outcome), found.text, found.next_step, Lead.INSPECTION,
        value=found.weakest_dbuv_m, limit=limits[0], unit="dBµV/m",
    )  # fmt: skip
