"""What a user should be told about the ionospheric threat, given how the service type deals with one.

A front is a steep change in the ionosphere's delay. It makes the station's corrections wrong for an aircraft some
distance away. The threat is the steepest front that must be allowed for, as a gradient in mm of delay per km.
"""

from __future__ import annotations

from typing import NamedTuple

from glidecast.gbas.service_types import Mitigation, ServiceModel
from glidecast.gbas.threats import EQUATORIAL_BELT_DEG
from glidecast.geo.magnetic import magnetic_latitude_deg
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model


class Unhandled(NamedTuple):
    """Why a service type cannot deal with the threat, and what the user can do about it."""

    problem: str
    advice: str


def steepest_mm_km(study: Study) -> float | None:
    """Return the largest gradient of the study's threat in mm/km, or None if it has no threat."""
    return max((gradient for _, gradient in study.ionosphere.gradients), default=None)


def unhandled_threat(study: Study, model: ServiceModel) -> Unhandled | None:
    """Return why the service type's figures say nothing under the study's threat, or None if they hold."""
    gradient_mm_km, limit_mm_km = steepest_mm_km(study), study.requirement.monitored_gradient_mm_km
    if gradient_mm_km is None or model.mitigation in (Mitigation.SCREENING, Mitigation.TWO_FREQUENCIES):
        return None
    if model.mitigation is Mitigation.MONITORS and gradient_mm_km <= limit_mm_km:
        return None
    ability = "has no way to deal with a front"
    if model.mitigation is Mitigation.MONITORS:
        ability = f"has monitors for fronts of up to {limit_mm_km:g} mm/km"
    return Unhandled(
        f"{model.name} {ability}, and the threat reaches {gradient_mm_km:g} mm/km. Its figures leave the threat out.",
        "Choose GAST C, which is screened against the threat, or a service type with two frequencies.",
    )


def threat_warnings(study: Study, model: ServiceModel) -> list[Doubt]:
    """Return a warning if the study has a threat that the service type's figures do not include."""
    if unhandled := unhandled_threat(study, model):
        return [Doubt(Code.THREAT_NOT_APPLIED, " ".join(unhandled))]
    if steepest_mm_km(study) is None or model.mitigation is Mitigation.SCREENING:
        return []
    sentence = f"The ionospheric threat changes no figure of {model.name}, because {model.mitigation.value}."
    return [Doubt(Code.THREAT_NOT_APPLIED, sentence, severity=Severity.NOTE)]


def lacks_a_threat(study: Study) -> bool:
    """Return whether the study sets no threat, although its service type depends on one."""
    return not study.ionosphere.gradients and service_model(study).mitigation is not Mitigation.TWO_FREQUENCIES


def equatorial_warnings(study: Study, place: tuple[float, float]) -> list[Doubt]:
    """Return a warning if no threat is set for a place near the magnetic equator, where fronts are steepest."""
    from_equator_deg = abs(float(magnetic_latitude_deg(*place)))
    if from_equator_deg > EQUATORIAL_BELT_DEG or not lacks_a_threat(study):
        return []
    sentence = (
        f"With no ionospheric threat set, this is optimistic: {from_equator_deg:.0f}° from the magnetic equator, "
        "ionospheric fronts usually decide the availability. Set a threat under Ionosphere."
    )
    return [Doubt(Code.NO_THREAT, sentence)]
