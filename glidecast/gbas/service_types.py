"""The service types, as presets over one calculation."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple

from glidecast.gbas import error_models as errors

# The keys are M, the number of reference receivers. The values follow from an integrity risk of r = 2.5e-8/(M + 1) per
# approach for each hypothesis: K_ffmd = Q⁻¹(r/2) and K_md = Q⁻¹(r·M/1e-5), where Q is the normal distribution's tail.
_K_FFMD = {2: 5.762, 3: 5.810, 4: 5.847}
_K_MD = {2: 2.935, 3: 2.898, 4: 2.878}
# Combining the L1 and L5 ranges removes the ionosphere's error, but multiplies the σ of noise and multipath by this.
_IONOSPHERE_FREE_FACTOR = 2.59


class Factors(NamedTuple):
    """The factors by which a service type multiplies the variances that hold after 100 s of smoothing."""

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
    max_station_distance_m: float | None = 5000.0  # From a threshold. It has not been checked against its standard.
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
    # These give the parts of σ²_D, the variance of the difference between 30 s and 100 s of smoothing.
    d_factors: Factors = Factors(noise=0.0, multipath=0.0, ground=0.0)  # noqa: RUF009 (immutable)
    # In geometry screening, the aircraft removes satellites that weigh too much (Wang et al. 2014, Fig. 1).
    tests_geometry: bool = False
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
    k_ffmd_is_set: bool = False  # A value that the study sets holds for any number of receivers.
    k_md_is_set: bool = False

    @property
    def name(self) -> str:
        """Return the name of the service type, such as "GAST C"."""
        return f"GAST {self.type}"

    def multipliers(self, receivers: int) -> tuple[float, float]:
        """Return K_ffmd and K_md while only so many receivers are in use."""
        return (
            self.k_ffmd if self.k_ffmd_is_set else _K_FFMD[receivers],
            self.k_md if self.k_md_is_set else _K_MD[receivers],
        )


def _by_correlation_time(factor: Callable[[float], float]) -> Factors:
    """Return a factor for each kind of error, from a function of that error's correlation time in seconds."""
    return Factors(
        noise=factor(errors.NOISE_CORRELATION_S),
        multipath=factor(errors.AIRBORNE_MULTIPATH_CORRELATION_S),
        ground=factor(errors.GROUND_CORRELATION_S),
    )


# GAST C and D follow Wang et al. (2014). GAST D1 and E follow Sensors 2023, 23(19), 8273.
_PRESETS = {
    "C": ServiceModel(
        type="C",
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
        type="D",
        purpose="Categories II and III",
        mitigation=Mitigation.MONITORS,
        falls_back_to="C",
        factors=Factors(noise=100 / 30, multipath=100 / 30),  # Wang et al. 2014, equation 15.
        has_d_value=True,
        tests_geometry=True,
    ),
    "D1": ServiceModel(
        type="D1",
        systems=("G", "E"),
        standardised=False,
        smoothing_s=30.0,
        factors=_by_correlation_time(errors.short_smoothing_factor),
        has_d_value=True,
        d_factors=_by_correlation_time(errors.smoothing_difference_factor),
    ),
    "E": ServiceModel(type="E", systems=("G", "E"), max_systems=2, standardised=False, offers_two_frequencies=True),
}
SERVICE_TYPES = tuple(_PRESETS)


def preset(service_type: str, receivers: int = 4, dual_frequency: bool = True) -> ServiceModel:
    """Return the model of a service type with its default values, for so many reference receivers."""
    model = replace(_PRESETS[service_type], receivers=receivers, k_ffmd=_K_FFMD[receivers], k_md=_K_MD[receivers])
    if model.offers_two_frequencies and dual_frequency:
        variance_factor = _IONOSPHERE_FREE_FACTOR**2
        factors = Factors(noise=variance_factor, multipath=variance_factor, ground=variance_factor)
        return replace(model, factors=factors, has_ionosphere=False, mitigation=Mitigation.TWO_FREQUENCIES)
    return model
