"""What a user should be told where a study asks more of a service type than it offers."""

from __future__ import annotations

from glidecast.gbas.service_types import ServiceModel, preset
from glidecast.geo.frames import FOOT_M
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.scene.threat_checks import threat_warnings
from glidecast.study.schema import Study
from glidecast.study.tables.places import Approach, approach_key


def service_warnings(study: Study, model: ServiceModel) -> list[Doubt]:
    """Return warnings if the service type is not standardised, or is used beyond what its error models cover."""
    warnings, standard = [], preset(model.type)
    if not model.standardised:
        sentence = f"{model.name} is not yet standardised: its figures are for research and planning ahead."
        warnings.append(Doubt(Code.NOT_STANDARDISED, sentence))
    if not set(model.systems) <= set(standard.systems) or model.max_systems > standard.max_systems:
        but_glonass = ", apart from GLONASS's own ground curves" if "R" in model.in_use else ""
        sentence = f"{model.name} has no model for these systems. GPS's errors are assumed{but_glonass}."
        warnings.append(Doubt(Code.MODEL_STRETCHED, sentence, "service.systems"))
    warnings += threat_warnings(study, model)
    if study.terrain.mask_deg < 5:
        sentence = "The error models are defined from 5° of elevation up; below that they are extrapolated."
        warnings.append(Doubt(Code.MODEL_STRETCHED, sentence, "terrain.mask_deg"))
    return warnings


def under_service_minimum(model: ServiceModel, approach: Approach) -> str | None:
    """Return a sentence if the approach's decision height is lower than the service type serves, or else None."""
    height_m = approach.decision_height_m
    if height_m is None or height_m >= model.lowest_decision_height_m:
        return None
    return (
        f"Approach {approach.name} has a decision height of {height_m / FOOT_M:,.0f} ft, but {model.name} ends at "
        f"{model.decision_height_m / FOOT_M:.0f} ft."
    )


def approach_warnings(model: ServiceModel, approach: Approach, to_threshold_m: float) -> list[Doubt]:
    """Return warnings if the decision height is too low, or the station too far away, for the service type.

    `to_threshold_m` is the distance in metres from the station to the approach's threshold.
    """
    warnings = []
    if problem := under_service_minimum(model, approach):
        warnings.append(Doubt(Code.UNDER_SERVICE_MINIMUM, problem, approach_key(approach, "decision_height_m")))
    if (limit_m := model.max_station_distance_m) and to_threshold_m > limit_m:
        sentence = (
            f"The station is {to_threshold_m / 1000:,.1f} km from the threshold; {model.name} allows "
            f"{limit_m / 1000:g} km."
        )
        warnings.append(Doubt(Code.STATION_FAR, sentence))
    return warnings
