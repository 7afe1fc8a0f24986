"""The service types, as presets over one calculation."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple

from glidecast.gbas import error_models as errors

# For M receivers, with r = 2.5e-8/(M + 1): K_ffmd = Q⁻¹(r/2) and K_md = Q⁻¹(r·M/1e-5).
_K_FFMD = {2: 5.762, 3: 5.810, 4: 5.847}
_K_MD = {2: 2.935, 3: 2.898, 4: 2.878}
_IONOSPHERE_FREE_FACTOR = 2.59


class Factors(NamedTuple):
    """Multiples of the variances after 100 s smoothing."""

    noise: float = 1.0
    multipath: float = 1.0
    ground: float = 1.0


class Mitigation(Enum):
    """How a service type deals with an ionospheric front."""

    SCREENING = "the station raises its broadcast values until no geometry that a front could mislead is usable"
    MONITORS = "monitors on the ground and in the aircraft detect the front"
    TWO_FREQUENCIES = "two frequencies remove the ionosphere's error"
    NONE = "nothing in its model deals with a front"


@dataclass(frozen=True)
class ServiceModel:
    """A service type's traits, and every parameter of its protection levels.

    Other code asks for a trait, and never tests the type's letter. Fields that are settings have the settings' names.
    """

    type: str
    purpose: str = "not yet standardised"
    mitigation: Mitigation = Mitigation.NONE
    lowest_decision_height_m: float = 0.0
    needs_runway_coverage: bool = True  # It guides the landing and the roll-out too.
    max_station_distance_m: float | None = 5000.0  # From a threshold. Not checked against its standard.
    falls_back_to: str | None = None  # The service type that an aircraft uses when this one is lost.
    offers_two_frequencies: bool = False
    in_use: tuple[str, ...] = ("G",)  # The systems that the study's orbits supply, in the order of their letters.
    systems: tuple[str, ...] = ("G",)  # Those that it has a model for, the preferred first.
    max_systems: int = 1
    standardised: bool = True
    gad: str = "C"
    receivers: int = 4
    aad: str = "B"
    amd: str = "B"
    speed_m_s: float = 72.0
    decision_height_m: float = 15.24
    fasval_m: float = 10.0
    faslal_m: float = 17.0
    smoothing_s: float = 100.0
    factors: Factors = Factors()  # noqa: RUF009 (immutable)
    has_ionosphere: bool = True
    has_d_value: bool = False
    d_factors: Factors = Factors(0.0, 0.0, 0.0)  # noqa: RUF009 (immutable)
    tests_geometry: bool = False  # The aircraft drops satellites that weigh too much (Wang et al. 2014, Fig. 1).
    sigma_vig_mm_km: float = 4.0
    sigma_n: float = 34.0
    scale_height_m: float = 7600.0
    ephemeris_p: float = 0.00015
    k_ephemeris: float = 5.6
    k_ffmd: float = _K_FFMD[4]
    k_md: float = _K_MD[4]
    k_b: float = 5.6
    k_d: float = 5.5
    b_model: str = "threshold"
    h1_exponent: float = 1.0
    max_critical_vertical: int | None = None
    max_critical_lateral: int | None = None
    k_ffmd_is_set: bool = False  # By the study, which makes it hold for any number of receivers.
    k_md_is_set: bool = False

    @property
    def name(self) -> str:
        return f"GAST {self.type}"

    def multipliers(self, receivers: int) -> tuple[float, float]:
        """Return K_ffmd and K_md while only so many receivers are in use."""
        return (
            self.k_ffmd if self.k_ffmd_is_set else _K_FFMD[receivers],
            self.k_md if self.k_md_is_set else _K_MD[receivers],
        )


_CORRELATIONS_S = (errors.NOISE_CORRELATION_S, errors.AIRBORNE_MULTIPATH_CORRELATION_S, errors.GROUND_CORRELATION_S)
_PRESETS = {
    "C": ServiceModel(
        "C",
        purpose="Category I only",
        mitigation=Mitigation.SCREENING,
        lowest_decision_height_m=60.0,
        needs_runway_coverage=False,
        max_station_distance_m=None,
        speed_m_s=77.0,
        decision_height_m=60.96,
        faslal_m=40.0,
        k_ephemeris=5.0,
    ),
    "D": ServiceModel(
        "D",
        purpose="Categories II and III",
        mitigation=Mitigation.MONITORS,
        falls_back_to="C",
        factors=Factors(noise=100 / 30, multipath=100 / 30),
        has_d_value=True,
        tests_geometry=True,
    ),
    "D1": ServiceModel(
        "D1",
        systems=("G", "E"),
        standardised=False,
        smoothing_s=30.0,
        factors=Factors(*map(errors.short_smoothing_factor, _CORRELATIONS_S)),
        has_d_value=True,
        d_factors=Factors(*map(errors.smoothing_difference_factor, _CORRELATIONS_S)),
    ),
    "E": ServiceModel("E", systems=("G", "E"), max_systems=2, standardised=False, offers_two_frequencies=True),
}
SERVICE_TYPES = tuple(_PRESETS)


def preset(service_type: str, receivers: int = 4, dual_frequency: bool = True) -> ServiceModel:
    model = replace(_PRESETS[service_type], receivers=receivers, k_ffmd=_K_FFMD[receivers], k_md=_K_MD[receivers])
    if model.offers_two_frequencies and dual_frequency:
        factors = Factors(*[_IONOSPHERE_FREE_FACTOR**2] * 3)
        return replace(model, factors=factors, has_ionosphere=False, mitigation=Mitigation.TWO_FREQUENCIES)
    return model
