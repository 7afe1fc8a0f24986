"""A service model and a geometry, put into the form that the kernels read."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from glidecast.gbas import error_models as errors
from glidecast.gbas.alert_limits import lateral_limit_m, vertical_limit_m
from glidecast.gbas.levels_kernel import CELLS_PER_UNIT, CURVE, PLACE, BroadcastValues, Multipliers, Parameters
from glidecast.gbas.service_types import Factors, ServiceModel
from glidecast.runtime.arrays import Bools, Floats, Records

_KEY_EVERY_S = 40.0


class Geometry(NamedTuple):
    """Where the aircraft is, at each of its places."""

    axes: Floats  # The approach frame's, as rows in ECEF.
    gpa_deg: float
    to_station_m: Floats
    above_station_m: Floats
    to_gpip_m: Floats
    to_threshold_m: Floats  # Horizontal.
    offsets_s: Floats  # From the flight's start.


class Budget(NamedTuple):
    """The standard deviations that make up a range error."""

    ground_m: Floats
    air_m: Floats
    troposphere_m: Floats
    ionosphere_m: Floats


@lru_cache(maxsize=32)
def kernel_parameters(model: ServiceModel, antennas: int = 0) -> Parameters:
    """`antennas` is 0 for the ideal station."""
    d_ionosphere_m = model.sigma_vig_mm_km * 1e-6 * errors.SMOOTHING_LAG_S * model.speed_m_s
    in_space_m2 = [model.factors.ground * errors.signal_in_space_m(model.gad, system) ** 2 for system in model.in_use]
    return Parameters(
        curves=np.array([_curves(model, system) for system in model.in_use]),
        nominal=BroadcastValues(float(model.sigma_vig_mm_km), 1.0),
        multipliers=_multipliers(model, model.receivers),
        k_ephemeris=model.k_ephemeris,
        k_d=model.k_d,
        b_in_quadrature=model.b_model == "sigma",
        d_ionosphere_m2=d_ionosphere_m**2 if model.has_d_value else 0.0,
        d_per_ground=model.d_factors.ground / model.factors.ground,
        tests_geometry=model.tests_geometry,
        max_critical_vertical=-1 if model.max_critical_vertical is None else model.max_critical_vertical,
        max_critical_lateral=-1 if model.max_critical_lateral is None else model.max_critical_lateral,
        antennas=antennas,
        by_receivers=(_multipliers(model, 2), _multipliers(model, 3), _multipliers(model, 4)),
        signal_in_space_m2=(in_space_m2[0], in_space_m2[-1]),
    )


def _multipliers(model: ServiceModel, receivers: int) -> Multipliers:
    if receivers == 1:  # As in a replay. It cannot be checked against another, so there is no H1.
        return Multipliers(model.k_ffmd, 0.0, 0.0, 0.0)
    excess = (receivers / (receivers - 1)) ** model.h1_exponent - 1
    return Multipliers(*model.multipliers(receivers), excess, model.k_b / math.sqrt(receivers - 1))


def kernel_places(model: ServiceModel, geometry: Geometry) -> Records:
    along, left, up = geometry.axes
    places = np.zeros(len(geometry.to_station_m), PLACE)
    places["vertical"] = up + along * math.tan(math.radians(geometry.gpa_deg))
    places["lateral"] = left
    troposphere_m = errors.troposphere_zenith_m(geometry.above_station_m, model.sigma_n, model.scale_height_m)
    places["troposphere_m2"] = troposphere_m**2
    if model.has_ionosphere:
        places["ionosphere_m"] = errors.ionosphere_zenith_m(
            geometry.to_station_m, 1.0, model.smoothing_s, model.speed_m_s
        )
    places["ephemeris_m"] = geometry.to_station_m * model.ephemeris_p
    places["val_m"] = vertical_limit_m(model.fasval_m, geometry.gpa_deg, geometry.to_gpip_m)
    places["lal_m"] = lateral_limit_m(model.faslal_m, geometry.to_threshold_m)
    places["offset_s"] = geometry.offsets_s
    places["is_key"] = _key_places(places)
    return places


def _key_places(places: Records) -> Bools:
    """The ends, a place every so often, and those at which a limit starts or stops tightening."""
    is_key = np.diff(places["offset_s"] // _KEY_EVERY_S, prepend=-1) != 0
    is_key[-1] = True
    for limit in ("val_m", "lal_m"):
        is_key[1:-1] |= np.diff(np.diff(places[limit]) == 0)
    return np.asarray(is_key)


def error_budget(
    model: ServiceModel, place: Records, sigma_vig_mm_km: float, ranges: Records, elevation_deg: Floats
) -> Budget:
    """For satellites that have been weighed, at these elevations from one PLACE."""
    return Budget(
        ranges["ground_m"],
        np.sqrt(_air_m2(model, model.factors, elevation_deg)),
        np.sqrt(errors.troposphere_mapping_squared(elevation_deg) * place["troposphere_m2"]),
        np.sqrt(errors.obliquity_squared(elevation_deg)) * place["ionosphere_m"] * sigma_vig_mm_km,
    )


def _ground_m(model: ServiceModel, system: str, elevation_deg: Floats) -> Floats:
    variance_m2 = errors.ground_variance_m2(elevation_deg, model.gad, model.receivers, system)
    return np.asarray(np.sqrt(model.factors.ground * variance_m2))


def _air_m2(model: ServiceModel, factors: Factors, elevation_deg: Floats) -> Floats:
    noise_m2 = errors.airborne_noise_variance_m2(elevation_deg, model.aad)
    return factors.noise * noise_m2 + factors.multipath * errors.airborne_multipath_variance_m2(
        elevation_deg, model.amd
    )


def _curves(model: ServiceModel, system: str) -> Records:
    cells = np.arange(int(CELLS_PER_UNIT) + 1)
    # Sampled just inside each cell, so that a step at its edge stays a step.
    sines = (cells[:, None] + np.array([1e-6, 1 - 1e-6])) / CELLS_PER_UNIT
    elevation_deg = np.degrees(np.arcsin(np.minimum(sines, 1.0)))
    curves = np.zeros(len(cells), CURVE)
    for name, ends in (
        ("ground_m", _ground_m(model, system, elevation_deg)),
        ("air_m2", _air_m2(model, model.factors, elevation_deg)),
        ("air_d_m2", _air_m2(model, model.d_factors, elevation_deg)),
        ("mapping2", errors.troposphere_mapping_squared(elevation_deg)),
        ("obliquity2", errors.obliquity_squared(elevation_deg)),
    ):
        curves[name] = np.diff(ends, axis=1, prepend=0.0)
    return curves
