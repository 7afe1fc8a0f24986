"""The model of a study's service type: the type's preset, with the values that the study sets itself."""

from dataclasses import replace
from typing import TypeVar

from glidecast.gbas.service_types import ServiceModel, preset
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.tables.places import Approach
from glidecast.study.validation import Key

Value = TypeVar("Value")


def service_model(study: Study, approach: Approach | None = None) -> ServiceModel:
    """Return the parameters of the study's service. With an `approach`, they have its decision height."""
    model = preset(study.service.type, study.station.receiver_count, study.service.dual_frequency)
    aircraft, service = study.aircraft, study.service
    return replace(
        model,
        gad=study.station.gad,
        aad=aircraft.aad,
        amd=aircraft.amd,
        speed_m_s=_given_or(aircraft.speed_m_s, model.speed_m_s),
        decision_height_m=_given_or(approach.decision_height_m if approach else None, model.decision_height_m),
        systems=service.systems or model.systems,
        max_systems=len(service.systems) or model.max_systems,
        fasval_m=_given_or(service.fasval_m, model.fasval_m),
        faslal_m=_given_or(service.faslal_m, model.faslal_m),
        sigma_vig_mm_km=service.sigma_vig_mm_km,
        sigma_n=service.sigma_n,
        scale_height_m=service.scale_height_m,
        ephemeris_p=service.ephemeris_p,
        k_ephemeris=_given_or(service.k_ephemeris, model.k_ephemeris),
        k_ffmd=_given_or(service.k_ffmd, model.k_ffmd),
        k_ffmd_is_set=service.k_ffmd is not None,
        k_md=_given_or(service.k_md, model.k_md),
        k_md_is_set=service.k_md is not None,
        k_b=service.k_b,
        k_d=service.k_d,
        b_model=service.b_model,
        h1_exponent=service.h1_exponent,
        max_critical_vertical=_given_or(service.max_critical_vertical, model.max_critical_vertical),
        max_critical_lateral=_given_or(service.max_critical_lateral, model.max_critical_lateral),
    )


def _given_or(given: Value | None, of_the_preset: Value) -> Value:
    return of_the_preset if given is None else given


def fallback_study(study: Study) -> Study | None:
    """Return the study with the service type that its own falls back to, or None if there is no such type.

    An approach then ends at that type's decision height, where its own is lower than the type serves.
    """
    service_type = preset(study.service.type).falls_back_to
    if service_type is None:
        return None
    changes: dict[Key, str | None] = {("service", "type"): service_type}
    for index, approach in enumerate(study.approaches):
        if (approach.decision_height_m or 0.0) < preset(service_type).lowest_decision_height_m:
            changes["approach", index, "decision_height_m"] = None
    return with_values(study, changes)
