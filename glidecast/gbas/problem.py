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

# A flight has a key at least this often. See `flight_kernel` for the keys.
_KEY_EVERY_S = 40.0


class Geometry(NamedTuple):
    """Where the aircraft is, at each of its places."""

    axes: Floats  # The axes of the approach frame (along, left and up), as rows in ECEF.
    gpa_deg: float
    to_station_m: Floats
    above_station_m: Floats
    to_gpip_m: Floats
    to_threshold_m: Floats  # This distance is horizontal. Those to the station and to the GPIP are slant ranges.
    offsets_s: Floats  # The time since the start of the flight.


class Budget(NamedTuple):
    """The standard deviations that make up a range error."""

    ground_m: Floats
    air_m: Floats
    troposphere_m: Floats
    ionosphere_m: Floats


@lru_cache(maxsize=32)
def kernel_parameters(model: ServiceModel, antennas: int = 0) -> Parameters:
    """Return a service model in the form that the kernels read.

    `antennas` is the number of reference antennas that have their own horizons. It is 0 for the ideal station.
    """
    # The ionosphere's part of σ_D is F·σ_vig·140 s·v (Wang et al. 2014, equation 18). The kernel applies F.
    d_ionosphere_m = model.sigma_vig_mm_km * 1e-6 * errors.SMOOTHING_LAG_S * model.speed_m_s
    in_space_m2 = [model.factors.ground * errors.signal_in_space_m(model.gad, system) ** 2 for system in model.in_use]
    return Parameters(
        curves=np.array([_curves(model, system) for system in model.in_use]),
        nominal=BroadcastValues(sigma_vig_mm_km=float(model.sigma_vig_mm_km), ground_factor=1.0),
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
    """Return the multipliers for M reference receivers."""
    if receivers == 1:  # A replay may have a single receiver. It cannot be checked against another, so there is no H1.
        return Multipliers(k_ffmd=model.k_ffmd, k_md=0.0, h1_ground_excess=0.0, b_per_ground=0.0)
    k_ffmd, k_md = model.multipliers(receivers)
    return Multipliers(
        k_ffmd=k_ffmd,
        k_md=k_md,
        # Under H1, σ²_gnd is raised by M/(M−1) (Wang et al. 2014, equation 6). The exponent is a setting.
        h1_ground_excess=(receivers / (receivers - 1)) ** model.h1_exponent - 1,
        # b = k_b·σ_gnd/√(M−1) (Wang et al. 2014, equation 16).
        b_per_ground=model.k_b / math.sqrt(receivers - 1),
    )


def kernel_places(model: ServiceModel, geometry: Geometry) -> Records:
    """Return a PLACE record for each place of the aircraft."""
    along, left, up = geometry.axes
    places = np.zeros(len(geometry.to_station_m), PLACE)
    # s_vert = s_z + s_x·tan GPA, because an error along the track also moves the glide path. s_lat = s_y.
    places["vertical"] = up + along * math.tan(math.radians(geometry.gpa_deg))
    places["lateral"] = left
    troposphere_m = errors.troposphere_zenith_m(geometry.above_station_m, model.sigma_n, model.scale_height_m)
    places["troposphere_m2"] = troposphere_m**2
    if model.has_ionosphere:
        places["ionosphere_m"] = errors.ionosphere_zenith_m(
            geometry.to_station_m, sigma_vig_mm_km=1.0, smoothing_s=model.smoothing_s, speed_m_s=model.speed_m_s
        )
    # This is x_air·P in the ephemeris bound (Wang et al. 2014, equation 8).
    places["ephemeris_m"] = geometry.to_station_m * model.ephemeris_p
    places["val_m"] = vertical_limit_m(model.fasval_m, geometry.gpa_deg, geometry.to_gpip_m)
    places["lal_m"] = lateral_limit_m(model.faslal_m, geometry.to_threshold_m)
    places["offset_s"] = geometry.offsets_s
    places["is_key"] = _key_places(places)
    return places


def _key_places(places: Records) -> Bools:
    """Return which places are keys.

    They are both ends, places at regular times, and the places at which an alert limit starts or stops tightening.
    """
    is_key = np.diff(places["offset_s"] // _KEY_EVERY_S, prepend=-1) != 0
    is_key[-1] = True
    for limit in ("val_m", "lal_m"):
        is_key[1:-1] |= np.diff(np.diff(places[limit]) == 0)
    return np.asarray(is_key)


def error_budget(
    model: ServiceModel, place: Records, sigma_vig_mm_km: float, ranges: Records, elevation_deg: Floats
) -> Budget:
    """Return the parts of the range errors in metres, for weighed satellites at these elevations from one PLACE."""
    return Budget(
        ground_m=ranges["ground_m"],
        air_m=np.sqrt(_air_m2(model, model.factors, elevation_deg)),
        troposphere_m=np.sqrt(errors.troposphere_mapping_squared(elevation_deg) * place["troposphere_m2"]),
        ionosphere_m=np.sqrt(errors.obliquity_squared(elevation_deg)) * place["ionosphere_m"] * sigma_vig_mm_km,
    )


def _ground_m(model: ServiceModel, system: str, elevation_deg: Floats) -> Floats:
    """Return σ_gnd in metres, with the service type's factor applied."""
    variance_m2 = errors.ground_variance_m2(elevation_deg, model.gad, model.receivers, system)
    return np.asarray(np.sqrt(model.factors.ground * variance_m2))


def _air_m2(model: ServiceModel, factors: Factors, elevation_deg: Floats) -> Floats:
    """Return σ²_air in m², with these factors on its two parts."""
    noise_m2 = errors.airborne_noise_variance_m2(elevation_deg, model.aad)
    multipath_m2 = errors.airborne_multipath_variance_m2(elevation_deg, model.amd)
    # σ²_air = σ²_noise + σ²_multipath (Wang et al. 2014, equation 12).
    return factors.noise * noise_m2 + factors.multipath * multipath_m2


def _curves(model: ServiceModel, system: str) -> Records:
    """Return the error models of one constellation as a table, with a CURVE record for each cell of elevation."""
    cells = np.arange(int(CELLS_PER_UNIT) + 1)
    # Each curve is sampled just inside both ends of each cell, so that a jump at the cell's edge stays sharp.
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
