"""The one protection-level kernel: every service type, any subset of the satellites in view.

Equation numbers are those of Wang et al. (2014). Vectors are in ECEF: least squares does not care for the frame,
so the approach's axes enter only as the two directions onto which the solution is projected.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.gbas.error_models import GAD_C_BREAK_DEG
from glidecast.gbas.status import Status
from glidecast.orbits.sky_kernel import Vector, dot
from glidecast.runtime.arrays import Record, Records
from glidecast.runtime.bits_kernel import count_bits
from glidecast.runtime.compiling import compiled, inlined

# These are the limits of GAST D's geometry screening by the aircraft (Fig. 1).
MAX_S_VERT = 4.0
MAX_S_VERT_PAIR = 6.0
MAX_D_VERTICAL_M = 2.0
# The largest σ_gnd that can be broadcast.
MAX_GROUND_M = 5.08

# The error models are tabulated by the sine of the elevation. A cell ends exactly where GAD C has its step.
CELLS_PER_UNIT = 512 / math.sin(math.radians(GAD_C_BREAK_DEG))
# Each field holds the value at the cell's start and its growth across the cell.
CURVE = np.dtype([(name, "f8", 2) for name in ("ground_m", "air_m2", "air_d_m2", "mapping2", "obliquity2")])

# What depends on where the aircraft is.
PLACE = np.dtype(
    [("vertical", "f8", 3), ("lateral", "f8", 3)]  # z + x·tan GPA, and y, of the approach frame
    + [(name, "f8") for name in ("troposphere_m2", "ephemeris_m", "val_m", "lal_m")]
    + [("ionosphere_m", "f8")]  # At the zenith, for a σ_vig of 1 mm/km.
    + [("offset_s", "f8")]  # From the flight's start.
    + [("is_key", "i8")]  # Whether an outage set may fail here first, though the satellites in view do not change.
)
# One satellite's range errors, and its share in the last solution.
RANGE = np.dtype(
    [(name, "f8") for name in ("variance_m2", "weight", "ground_m", "nominal_ground_m", "d_variance_m2")]
    + [(name, "f8") for name in ("ionosphere_m2", "s_vert", "s_lat")]
)
# One constellation: the end of its run of satellites, and their weighted mean direction.
CLOCK = np.dtype([("stop", "i8"), ("x", "f8"), ("y", "f8"), ("z", "f8")])


class BroadcastValues(NamedTuple):
    """The values that a station may raise against an ionospheric threat."""

    sigma_vig_mm_km: float
    ground_factor: float


class Multipliers(NamedTuple):
    """The multipliers that depend on M, the number of reference receivers."""

    k_ffmd: float
    k_md: float
    h1_ground_excess: float  # (M/(M−1))^exponent − 1
    b_per_ground: float  # k_b/√(M−1)


class Parameters(NamedTuple):
    """A service type and a station, as the kernel reads them."""

    curves: Records  # CURVE, by constellation and cell.
    nominal: BroadcastValues
    multipliers: Multipliers  # With all receivers.
    k_ephemeris: float
    k_d: float
    b_in_quadrature: bool  # Whether B is √Σ s²b², and not |Σ s·b|.
    d_ionosphere_m2: float  # The ionosphere's part of σ²_D, at the zenith.
    d_per_ground: float  # The ground's part of σ²_D, as a multiple of σ²_gnd.
    tests_geometry: bool  # Whether there is geometry screening by the aircraft, as in GAST D.
    max_critical_vertical: int  # The most critical satellites that are allowed. It is negative if there is no limit.
    max_critical_lateral: int
    antennas: int  # 0 for the ideal station, whose receivers all see the same.
    by_receivers: tuple[Multipliers, Multipliers, Multipliers]  # For 2, 3 and 4.
    signal_in_space_m2: tuple[float, float]  # By constellation.


class Satellites(NamedTuple):
    """One thread's working arrays for the satellites in view."""

    sights: Records  # SIGHT
    ranges: Records  # RANGE
    clocks: Records  # CLOCK


class Bounds(NamedTuple):
    """The terms of one protection level."""

    h0_m: float
    h1_m: float
    ephemeris_m: float
    d_m: float


class Solution(NamedTuple):
    """The protection levels of one epoch, and its status."""

    status: int
    used: int  # The satellites that are left after geometry screening by the aircraft, as bits.
    vpl_m: float  # NaN where there is no level.
    lpl_m: float
    vertical: Bounds
    lateral: Bounds
    # Each quantity that has a limit is divided by that limit, and this is the largest ratio. NaN if there is no level.
    load: float


@inlined
def is_member(bits: int, index: int) -> bool:
    """Return whether a set of satellites or antennas, written as bits, holds the one with this index."""
    return ((bits >> index) & 1) != 0


@inlined
def is_within(level_m: float, limit_m: float) -> bool:
    """Return whether a protection level meets its alert limit. A missing level, which is NaN, does not."""
    return level_m <= limit_m


@inlined
def multipliers_for(parameters: Parameters, receivers: int) -> Multipliers:
    """Return the multipliers for two, three or four reference receivers."""
    return parameters.by_receivers[receivers - 2]


@inlined
def _curve(cell: Records, across: float) -> float:
    """Return a tabulated value at this share of the way across its cell."""
    return cell[0] + cell[1] * across  # type: ignore[no-any-return]


@inlined
def _cell(sin_elevation: float) -> tuple[np.uint32, float]:
    """Return the cell of the tables that holds an elevation, and the share of the way across it."""
    position = sin_elevation * CELLS_PER_UNIT
    return np.uint32(position), position - int(position)


@inlined
def weigh(
    satellites: Satellites, count: int, place: Record, parameters: Parameters, broadcast: BroadcastValues
) -> None:
    """Fill in the range errors and the weights of the first `count` satellites, for these broadcast values."""
    for clock in satellites.clocks:
        clock.stop = 0
    ionosphere_m2 = (place.ionosphere_m * broadcast.sigma_vig_mm_km) ** 2
    for index in range(count):
        sight, errors = satellites.sights[index], satellites.ranges[index]
        number, across = _cell(sight.sin_station)
        curves = parameters.curves[np.uint32(sight.system)]
        ground_m = _curve(curves[number].ground_m, across)
        if parameters.antennas and sight.antennas != (1 << parameters.antennas) - 1:
            # Fewer receivers average the noise and multipath, but not the signal in space (equation 9).
            in_space_m2 = parameters.signal_in_space_m2[1] if sight.system else parameters.signal_in_space_m2[0]
            averaged_m2 = (ground_m**2 - in_space_m2) * parameters.antennas
            ground_m = math.sqrt(averaged_m2 / count_bits(sight.antennas) + in_space_m2)
        errors.nominal_ground_m = ground_m
        if broadcast.ground_factor > 1:
            ground_m = max(min(ground_m * broadcast.ground_factor, MAX_GROUND_M), ground_m)
        number, across = _cell(sight.sin_aircraft)
        cell = curves[number]
        obliquity2 = _curve(cell.obliquity2, across)
        errors.ground_m, errors.ionosphere_m2 = ground_m, obliquity2 * ionosphere_m2
        # σ² = σ²_gnd + σ²_air + σ²_tropo + σ²_iono (equation 2).
        errors.variance_m2 = (
            ground_m**2
            + _curve(cell.air_m2, across)
            + _curve(cell.mapping2, across) * place.troposphere_m2
            + errors.ionosphere_m2
        )
        errors.weight = 1.0 / errors.variance_m2
        # σ²_D, the variance of the difference between the ranges after 30 s and after 100 s of smoothing.
        errors.d_variance_m2 = (
            obliquity2 * parameters.d_ionosphere_m2
            + _curve(cell.air_d_m2, across)
            + ground_m**2 * parameters.d_per_ground
        )
        satellites.clocks[sight.system].stop = index + 1


# The upper triangle of a symmetric 3 × 3 matrix: xx, xy, xz, yy, yz, zz.
Symmetric = tuple[float, float, float, float, float, float]


@inlined
def _plus_outer(m: Symmetric, a: Vector, b: Vector) -> Symmetric:
    """Return m + a·bᵀ, for parallel vectors a and b."""
    return (
        m[0] + a[0] * b[0], m[1] + a[0] * b[1], m[2] + a[0] * b[2],
        m[3] + a[1] * b[1], m[4] + a[1] * b[2], m[5] + a[2] * b[2],
    )  # fmt: skip


@inlined
def _times(m: Symmetric, v: Vector, scale: float) -> Vector:
    """Return scale·m·v."""
    return scale * dot((m[0], m[1], m[2]), v), scale * dot((m[1], m[3], m[4]), v), scale * dot((m[2], m[4], m[5]), v)


@inlined
def _adjugate(m: Symmetric) -> Symmetric:
    """Return the adjugate of a matrix, which is its inverse times its determinant."""
    xx, xy, xz, yy, yz, zz = m
    return (
        yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy,
        xx * zz - xz * xz, xy * xz - xx * yz, xx * yy - xy * xy,
    )  # fmt: skip


@inlined
def _normal_matrix(satellites: Satellites, used: int) -> tuple[Symmetric, int]:
    """Return GᵀWG for the position, and the number of satellites beyond the unknowns.

    Taking each constellation's mean direction off its satellites eliminates its clock.
    """
    normal = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    spare, first = -3, 0
    for clock in satellites.clocks:
        total, moment = 0.0, (0.0, 0.0, 0.0)
        for index in range(first, clock.stop):
            if is_member(used, index):
                sight, weight = satellites.sights[index], satellites.ranges[index].weight
                weighted = (weight * sight.x, weight * sight.y, weight * sight.z)
                normal = _plus_outer(normal, weighted, (sight.x, sight.y, sight.z))
                moment = (moment[0] + weighted[0], moment[1] + weighted[1], moment[2] + weighted[2])
                total += weight
                spare += 1
        if total > 0:
            clock.x, clock.y, clock.z = moment[0] / total, moment[1] / total, moment[2] / total
            normal = _plus_outer(normal, (-clock.x, -clock.y, -clock.z), moment)
            spare -= 1
        first = max(first, clock.stop)
    return normal, spare


class _Sums(NamedTuple):
    """The sums over the satellites that one axis needs."""

    variance_m2: float  # Σ s²σ²
    ground_variance_m2: float  # Σ s²σ²_gnd
    bias: float  # Σ s·σ_gnd, or Σ s²σ²_gnd if B values add in quadrature; of the nominal σ_gnd.
    d_variance_m2: float  # Σ s²σ²_D
    largest: float  # The largest |s|.
    second: float  # The second largest |s|.


@inlined
def _add(sums: _Sums, s: float, errors: Record, in_quadrature: bool) -> _Sums:
    """Return the sums with one more satellite, whose projection onto the axis is `s`."""
    ground_m, nominal_m = s * errors.ground_m, s * errors.nominal_ground_m
    return _Sums(
        sums.variance_m2 + s * s * errors.variance_m2,
        sums.ground_variance_m2 + ground_m * ground_m,
        sums.bias + nominal_m * (nominal_m if in_quadrature else 1.0),
        sums.d_variance_m2 + s * s * errors.d_variance_m2,
        max(sums.largest, abs(s)),
        max(sums.second, min(sums.largest, abs(s))),
    )


@inlined
def _project(
    satellites: Satellites, used: int, vertical: Vector, lateral: Vector, in_quadrature: bool
) -> tuple[_Sums, _Sums]:
    """Fill in s_vert and s_lat of each satellite, and return the sums for both axes.

    They are the rows of S = (GᵀWG)⁻¹·GᵀW along the two axes. The two vectors are the axes times (GᵀWG)⁻¹.
    """
    vertical_sums = lateral_sums = _Sums(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    first = 0
    for clock in satellites.clocks:
        for index in range(first, clock.stop):
            if is_member(used, index):
                sight, errors = satellites.sights[index], satellites.ranges[index]
                row = (clock.x - sight.x, clock.y - sight.y, clock.z - sight.z)
                s_vert, s_lat = errors.weight * dot(row, vertical), errors.weight * dot(row, lateral)
                errors.s_vert, errors.s_lat = s_vert, s_lat
                vertical_sums = _add(vertical_sums, s_vert, errors, in_quadrature)
                lateral_sums = _add(lateral_sums, s_lat, errors, in_quadrature)
        first = max(first, clock.stop)
    return vertical_sums, lateral_sums


@inlined
def _b_from_sum(bias: float, parameters: Parameters) -> float:
    """Return the B value of a position from its sum over the satellites, which is either Σ s·b or Σ s²b²."""
    # B = |Σ s·b| (equation 5), or B = √Σ s²b² (Sensors 2023, 23(19), 8273, equation 7).
    return math.sqrt(bias) if parameters.b_in_quadrature else abs(bias)


@inlined
def h1_bound_m(b_m: float, k_md: float, h1_variance_m2: float) -> float:
    """Return the bound for one faulty reference receiver, in metres."""
    # H1 = B + K_md·√Σ s²σ²_H1 (equation 4).
    return b_m + k_md * math.sqrt(h1_variance_m2)


@inlined
def _bounds(sums: _Sums, place: Record, parameters: Parameters) -> Bounds:
    """Return the terms of one protection level, in metres."""
    sigma_m, k = math.sqrt(sums.variance_m2), parameters.multipliers
    # With no fault, H0 = K_ffmd·√Σ s²σ² (equation 1).
    h0_m = k.k_ffmd * sigma_m
    # Each range has b = k_b·σ_gnd/√(M−1) (equation 16), and σ²_H1 has σ²_gnd raised by M/(M−1) (equation 6).
    b_m = k.b_per_ground * _b_from_sum(sums.bias, parameters)
    h1_m = h1_bound_m(b_m, k.k_md, sums.variance_m2 + k.h1_ground_excess * sums.ground_variance_m2)
    # With a faulty ephemeris, the bound is max|s|·x_air·P + K_e·√Σ s²σ² (equations 7 and 8).
    ephemeris_m = sums.largest * place.ephemeris_m + parameters.k_ephemeris * sigma_m
    # D = K_D·√Σ s²σ²_D (equation 17).
    return Bounds(h0_m, h1_m, ephemeris_m, parameters.k_d * math.sqrt(sums.d_variance_m2))


@inlined
def _seen_by_all(satellites: Satellites, used: int, antennas: int) -> bool:
    """Return whether every antenna sees every satellite that is used."""
    seen, index = (1 << antennas) - 1, 0
    while used >> index:
        if is_member(used, index):
            seen &= satellites.sights[index].antennas
        index += 1
    return seen == (1 << antennas) - 1


@inlined
def _most_antennas(satellites: Satellites, used: int) -> tuple[int, int]:
    """Return the largest number of antennas that see a used satellite, and the index after the last used satellite."""
    most, index = 2, 0
    while used >> index:
        most = max(most, count_bits(satellites.sights[index].antennas) if is_member(used, index) else 0)
        index += 1
    return most, index


@compiled
def _by_antenna(
    satellites: Satellites, used: int, is_lateral: bool, sums: _Sums, bounds: Bounds, parameters: Parameters
) -> Bounds:
    """Return the bounds with H0 and H1 as they are where the antennas see different satellites.

    The multipliers are those of the largest M in use. H1 is the largest over the antennas (equation 3), and a fault of
    one antenna moves only the ranges that it sees.
    """
    most, stop = _most_antennas(satellites, used)
    k, h1_m = multipliers_for(parameters, most), 0.0
    for antenna in range(parameters.antennas):
        bias, variance_m2 = 0.0, sums.variance_m2
        for index in range(stop):
            seen_by, errors = satellites.sights[index].antennas, satellites.ranges[index]
            if is_member(used, index) and is_member(seen_by, antenna):
                # Each satellite has its own M, the number of antennas that see it (equations 6 and 16).
                own, s = multipliers_for(parameters, count_bits(seen_by)), errors.s_lat if is_lateral else errors.s_vert
                b_m = s * own.b_per_ground * errors.nominal_ground_m
                bias += b_m**2 if parameters.b_in_quadrature else b_m
                variance_m2 += own.h1_ground_excess * (s * errors.ground_m) ** 2
        h1_m = max(h1_m, h1_bound_m(_b_from_sum(bias, parameters), k.k_md, variance_m2))
    return Bounds(k.k_ffmd * math.sqrt(sums.variance_m2), h1_m, bounds.ephemeris_m, bounds.d_m)


@inlined
def _level_m(bounds: Bounds) -> float:
    """Return the protection level in metres: max(H0, H1, ephemeris bound) + D (equations 1, 3 and 7)."""
    return max(bounds.h0_m, bounds.h1_m, bounds.ephemeris_m) + bounds.d_m


@inlined
def _heaviest(satellites: Satellites, used: int) -> int:
    """Return the index of the satellite with the largest |s_vert|."""
    heaviest, largest = 0, -1.0
    for index in range(len(satellites.ranges)):
        if index < 63 and is_member(used, index) and abs(satellites.ranges[index].s_vert) > largest:
            heaviest, largest = index, abs(satellites.ranges[index].s_vert)
    return heaviest


@inlined
def _no_level(status: int, used: int) -> Solution:
    """Return a solution that has this status and no protection levels."""
    unknown = Bounds(math.nan, math.nan, math.nan, math.nan)
    return Solution(status, used, math.nan, math.nan, unknown, unknown, math.nan)


@inlined
def protection_levels(satellites: Satellites, used: int, place: Record, parameters: Parameters) -> Solution:
    """Return the levels from the weighed satellites whose bits are set in `used`.

    With geometry screening by the aircraft (Fig. 1), the satellite with the largest |s_vert| is removed until no
    |s_vert| is over 4 and no two sum to more than 6. If no satellite can be spared, or the vertical D is over 2 m, the
    service falls back.
    """
    load = 0.0
    while True:
        normal, spare = _normal_matrix(satellites, used)
        if spare < 0:
            return _no_level(Status.TOO_FEW.value, used)
        adjugate = _adjugate(normal)
        determinant = normal[0] * adjugate[0] + normal[1] * adjugate[1] + normal[2] * adjugate[2]
        if not determinant > 1e-13 * (normal[0] + normal[3] + normal[5]) ** 3:  # The directions lie on a cone.
            return _no_level(Status.FALLBACK.value if parameters.tests_geometry else Status.TOO_FEW.value, used)
        vertical_sums, lateral_sums = _project(
            satellites,
            used,
            _times(adjugate, place.vertical, 1.0 / determinant),
            _times(adjugate, place.lateral, 1.0 / determinant),
            parameters.b_in_quadrature,
        )
        largest, second = vertical_sums.largest, vertical_sums.second
        if not parameters.tests_geometry:
            break
        load = max(load, largest / MAX_S_VERT, (largest + second) / MAX_S_VERT_PAIR)
        if largest <= MAX_S_VERT and largest + second <= MAX_S_VERT_PAIR:
            break
        if spare == 0:
            return _no_level(Status.FALLBACK.value, used)
        used &= ~(1 << _heaviest(satellites, used))
    vertical, lateral = _bounds(vertical_sums, place, parameters), _bounds(lateral_sums, place, parameters)
    if parameters.antennas and not _seen_by_all(satellites, used, parameters.antennas):
        vertical = _by_antenna(satellites, used, False, vertical_sums, vertical, parameters)
        lateral = _by_antenna(satellites, used, True, lateral_sums, lateral, parameters)
    if parameters.tests_geometry and vertical.d_m > MAX_D_VERTICAL_M:
        return Solution(Status.FALLBACK.value, used, math.nan, math.nan, vertical, lateral, math.nan)
    vpl_m, lpl_m = _level_m(vertical), _level_m(lateral)
    is_available = is_within(vpl_m, place.val_m) and is_within(lpl_m, place.lal_m)
    status = Status.AVAILABLE.value if is_available else Status.OVER_LIMIT.value
    load = max(load, vpl_m / place.val_m, lpl_m / place.lal_m)
    if parameters.tests_geometry:
        load = max(load, vertical.d_m / MAX_D_VERTICAL_M)
    return Solution(status, used, vpl_m, lpl_m, vertical, lateral, load)
