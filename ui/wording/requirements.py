"""What each check of the verdict requires, where that requirement comes from, and by what margin it is met.

A dagger (†) marks a value that is commonly quoted, but has not been checked against the text of its standard.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from glidecast.analysis.assessment.outcome import Check, CheckOutcome
from glidecast.gbas.digits import required_text
from glidecast.gbas.service_types import Mitigation
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model

NO_MARGIN = "–"
_OWN_RULE = "A rule of Glidecast; no clause is cited."
_QUOTED = "A setting of the study; no clause is cited."
_NO_CLAUSE = "No clause is cited."
_DOES_NOT_APPLY = "Does not apply"


class Demand(NamedTuple):
    """What one check asks of one study."""

    requirement: str
    source: str
    is_upper_limit: bool = False  # Whether the check's value must stay under its limit, rather than above it.
    if_unlisted: str = "The verdict does not list this check for this study."
    unlisted_outcome: str = "Not assessed"


def judged_part(study: Study) -> str:
    return "final segment" if study.requirement.segment == "final" else "final segment and the legs before it"


def demand(check_id: str, study: Study) -> Demand:
    return DEMANDS[check_id](study) if check_id in DEMANDS else Demand("It is not stated.", _NO_CLAUSE)


def margin(check: Check, study: Study) -> str:
    """Return by how much the check's value is on the right side of its limit. A shortfall is negative."""
    if check.value is None or check.limit is None or check.found in (CheckOutcome.INVALID, CheckOutcome.NOT_CHECKED):
        return NO_MARGIN
    spare = check.limit - check.value if demand(check.id, study).is_upper_limit else check.value - check.limit
    unit = check.unit or ""
    if unit == "fraction":
        return f"{100 * spare:+.{3 if check.value >= 0.999 or abs(spare) < 1e-4 else 2}f} points".replace("-", "−")
    digits = (
        ".1e"
        if unit.startswith("per ")
        else ".2f"
        if unit.startswith("of ")
        else ",.1f"
        if abs(spare) < 100
        else ",.0f"
    )
    return f"{'−' if spare < 0 else '+'}{abs(spare):{digits}} {'dB' if unit.startswith('dB') else unit}".rstrip()


def _availability(study: Study) -> Demand:
    return Demand(
        f"The long-term availability of each approach's {judged_part(study)} is at least "
        f"{required_text(study.requirement.availability)}.",
        "A setting of the study. ICAO Annex 10 gives a range from 99 % to 99.999 %.",
    )


def _longest_outage(study: Study) -> Demand:
    allowed_s = study.requirement.longest_outage_s
    limit = "a limit that the study may set" if allowed_s is None else f"{allowed_s:,.10g} s"
    return Demand(
        f"With every satellite working, no outage lasts longer than {limit}.",
        _QUOTED,
        is_upper_limit=True,
        if_unlisted="The study sets no limit. The table of approaches gives each one's longest outage.",
        unlisted_outcome=_DOES_NOT_APPLY,
    )


def _ionosphere(study: Study) -> Demand:
    model = service_model(study)
    requirements = {
        Mitigation.SCREENING: "The station screens the satellite geometries against the region's ionospheric threat.",
        Mitigation.MONITORS: f"The threat is no steeper than {study.requirement.monitored_gradient_mm_km:g} mm/km†, "
        f"for which the monitors of {model.name} are designed.",
    }
    return Demand(
        requirements.get(model.mitigation, "The service type deals with the region's ionospheric threat."),
        "The method is that of Lee et al. (2011); no clause is cited."
        if model.mitigation is Mitigation.SCREENING
        else _NO_CLAUSE,
        is_upper_limit=True,
    )


def _decision_height(study: Study) -> Demand:
    model = service_model(study)
    lowest_m = model.lowest_decision_height_m
    return Demand(
        f"{model.name} serves each approach's decision height"
        + (f", which is at least {lowest_m:g} m." if lowest_m else "."),
        "The definition of the service type; no clause is cited.",
        if_unlisted=f"Every approach uses the usual decision height of {model.name}, {model.decision_height_m:.0f} m."
        if lowest_m
        else f"{model.name} has no lowest decision height.",
        unlisted_outcome=_DOES_NOT_APPLY,
    )


def _siting(study: Study) -> Demand:
    distance = f", and a transmitter is at least {study.requirement.transmitter_distance_m:g} m† from the receivers"
    return Demand(
        "Every antenna is clear of the runway strips and under the obstacle limitation surfaces†, within the study's "
        f"limits of slope and distance{distance * bool(study.broadcasts)}.",
        "The surfaces follow "
        + (
            "14 CFR 77.19, for precision runways."
            if study.siting.surfaces == "faa"
            else "ICAO Annex 14, for precision runways of code 3 and 4."
        )
        + " The other limits are settings of the study.",
    )


def _field_limits(study: Study) -> str:
    return f"between {study.requirement.min_field_uv_m:g} µV/m† and {study.requirement.max_field_v_m:g} V/m†"


def _broadcast(study: Study) -> Demand:
    runway = f", and {study.requirement.runway_cover_m:g} m† above its runway"
    return Demand(
        f"The predicted field strength is {_field_limits(study)} along each approach's {judged_part(study)}"
        f"{runway * service_model(study).needs_runway_coverage}, "
        f"with {study.requirement.field_margin_db:g} dB to spare.",
        "Settings of the study; no clause is cited.",
    )


# Every check in the verdict's catalogue has an entry here.
DEMANDS: dict[str, Callable[[Study], Demand]] = {
    "availability": _availability,
    "longest_outage": _longest_outage,
    "continuity": lambda study: Demand(
        f"The mean risk of losing a critical satellite is at most {study.requirement.continuity_risk:.1e}† per 15 s.",
        _QUOTED,
        is_upper_limit=True,
    ),
    "terrain": lambda _: Demand("Real terrain is known as far out as it can hide satellites.", _OWN_RULE),
    "ionosphere": _ionosphere,
    "decision_height": _decision_height,
    "path": lambda _: Demand(
        "The path is above the terrain and the obstacles. Unless it is a published procedure, its turns, gradients "
        "and clearances are within the usual limits†.",
        _OWN_RULE,
    ),
    "ground": lambda _: Demand(
        "Every antenna stands inside the airport's boundary or an allowed area, on ground that is free to build on.",
        _OWN_RULE,
    ),
    "siting": _siting,
    "broadcast": _broadcast,
    "survey": lambda study: Demand(
        f"The surveys at the antennas are counted, and their errors are within the curve of GAD {study.station.gad}.",
        "The curve is that of ICAO Annex 10, Table B-74.",
        is_upper_limit=True,
        if_unlisted="The study has no survey. The accuracy of the station is therefore assumed, not measured.",
    ),
    "obstacles": lambda study: Demand(
        f"The OCH for aircraft of category {study.clearance.category} is no higher than the decision height.",
        "The obstacle assessment surfaces† of ICAO Doc 8168, Volume II.",
        is_upper_limit=True,
    ),
    "flight_inspection": lambda study: Demand(
        f"The field strength that is measured in flight is {_field_limits(study)} on each approach.",
        "Settings of the study; no clause is cited.",
        if_unlisted="The study has no measurements from a flight inspection.",
    ),
}
