"""The errors and levels that ionospheric screening needs, for sixteen satellite subsets at a time.

For each subset this gives the largest vertical error that an ionospheric front can cause, and the vertical protection
level without H1 (Lee, Seo, Park, Pullen and Enge, 2011). The least-squares solution is that of levels_kernel, which
also supplies the range errors. Each lane may have its own subset and its own broadcast values.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from glidecast.gbas.levels_kernel import MAX_GROUND_M
from glidecast.runtime.arrays import Floats, Ints, Record, Records
from glidecast.runtime.compiling import inlined
from glidecast.runtime.lanes_kernel import (
    Lanes,
    in_every_lane,
    larger,
    load,
    magnitude,
    smaller,
    square_root,
    store,
    where,
)

# One satellite as it is seen from one decision point.
TERMS = np.dtype(
    [(name, "f4") for name in ("x", "y", "z")]  # The unit vector towards it, in ECEF.
    + [("ground_m", "f4")]  # The nominal σ_gnd.
    + [("ionosphere_m2", "f4")]  # σ²_iono for a σ_vig of 1 mm/km.
    + [("other_m2", "f4")]  # σ²_air + σ²_tropo, which the station cannot raise.
    + [("front_m", "f4")]  # The error that the worst front puts on its range.
    + [("k_ffmd", "f4")],  # For the number of antennas that see it.
    align=True,
)
# A subset whose normal matrix has a determinant under this share of its mean diagonal element cubed has no position.
_LEAST_DETERMINANT = 1e-5
# Such a subset is given this as its error and its level.
_NO_POSITION_M = 1e9


class Subsets(NamedTuple):
    """The subsets in the lanes. They are all drawn from the same `size` satellites."""

    members: Ints  # The index of each of those satellites among the TERMS.
    size: int
    first_system: int  # How many of them belong to the first constellation.
    lanes_using: Ints  # For each of them, as bits: the lanes whose subset holds it.


class _Normal(NamedTuple):
    """The upper triangle of GᵀWG for the position, and what else is summed over the satellites in use."""

    xx: Lanes
    xy: Lanes
    xz: Lanes
    yy: Lanes
    yz: Lanes
    zz: Lanes
    redundancy: Lanes  # The number of satellites minus the number of clocks. A position needs 3.
    k_ffmd: Lanes


_Direction = tuple[Lanes, Lanes, Lanes]


@inlined
def _add_system(
    normal: _Normal, terms: Records, subsets: Subsets, first: int, stop: int, sigma_vig_mm_km: Lanes,
    ground_factor: Lanes, weights: Floats,
) -> tuple[_Normal, _Direction]:  # fmt: skip
    """Return the sums with one constellation's satellites added, and the weighted mean direction of those satellites.

    Their weights are stored in `weights`.
    """
    xx, xy, xz, yy, yz, zz, redundancy, k_ffmd = normal
    total = sum_x = sum_y = sum_z = in_every_lane(0.0)
    for member in range(first, stop):
        satellite, lanes = terms[subsets.members[member]], subsets.lanes_using[member]
        # σ² = σ²_gnd + σ²_air + σ²_tropo + σ²_iono, with the raised values (Wang et al. 2014, equation 2).
        ground_m = larger(smaller(ground_factor * satellite.ground_m, MAX_GROUND_M), satellite.ground_m)
        variance_m2 = ground_m * ground_m + (
            sigma_vig_mm_km * sigma_vig_mm_km * satellite.ionosphere_m2 + satellite.other_m2
        )
        weight = where(lanes, in_every_lane(1.0) / variance_m2, 0.0)
        store(weights, member, weight)
        x, y, z = weight * satellite.x, weight * satellite.y, weight * satellite.z
        xx, xy, xz = xx + x * satellite.x, xy + x * satellite.y, xz + x * satellite.z
        yy, yz, zz = yy + y * satellite.y, yz + y * satellite.z, zz + z * satellite.z
        total, sum_x, sum_y, sum_z = total + weight, sum_x + x, sum_y + y, sum_z + z
        redundancy = where(lanes, redundancy + 1.0, redundancy)
        k_ffmd = where(lanes, larger(k_ffmd, satellite.k_ffmd), k_ffmd)
    # Taking the constellation's mean direction off its satellites eliminates its clock.
    per_total = in_every_lane(1.0) / larger(total, 1e-20)
    x, y, z = sum_x * per_total, sum_y * per_total, sum_z * per_total
    redundancy = where(total > 0.0, redundancy - 1.0, redundancy)
    return _Normal(
        xx - x * sum_x, xy - x * sum_y, xz - x * sum_z, yy - y * sum_y, yz - y * sum_z, zz - z * sum_z,
        redundancy, k_ffmd,
    ), (x, y, z)  # fmt: skip


@inlined
def _dot(left: _Direction, right: _Direction) -> Lanes:
    """Return the scalar product in each lane."""
    return left[0] * right[0] + left[1] * right[1] + left[2] * right[2]


@inlined
def error_and_level_m(
    terms: Records, subsets: Subsets, sigma_vig_mm_km: Lanes, ground_factor: Lanes, place: Record, k_ephemeris: float,
    weights: Floats,
) -> tuple[Lanes, Lanes]:  # fmt: skip
    """Return a front's worst vertical error and max(H0, ephemeris bound) at this PLACE, both in metres.

    A subset that gives no position has a huge error and a huge level. `weights` is working space with a row
    for each satellite.
    """
    zero = in_every_lane(0.0)
    normal = _Normal(zero, zero, zero, zero, zero, zero, zero, zero)
    normal, first_mean = _add_system(
        normal, terms, subsets, 0, subsets.first_system, sigma_vig_mm_km, ground_factor, weights
    )
    second_mean = first_mean
    if subsets.first_system < subsets.size:
        normal, second_mean = _add_system(
            normal, terms, subsets, subsets.first_system, subsets.size, sigma_vig_mm_km, ground_factor, weights
        )

    # gain = (GᵀWG)⁻¹·v, where v is the approach's vertical axis. The inverse is the adjugate over the determinant.
    xx, xy, xz, yy, yz, zz, redundancy, k_ffmd = normal
    first_row = (yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy)
    second_row = (first_row[1], xx * zz - xz * xz, xy * xz - xx * yz)
    third_row = (first_row[2], second_row[2], xx * yy - xy * xy)
    determinant, diagonal = _dot((xx, xy, xz), first_row), (xx + yy + zz) * (1 / 3)
    has_position = (redundancy > 2.5) & (determinant > diagonal * diagonal * diagonal * _LEAST_DETERMINANT)
    axis = (in_every_lane(place.vertical[0]), in_every_lane(place.vertical[1]), in_every_lane(place.vertical[2]))
    scale = where(has_position, in_every_lane(1.0) / determinant, 0.0)
    gain = (_dot(first_row, axis) * scale, _dot(second_row, axis) * scale, _dot(third_row, axis) * scale)

    # The front strikes the two satellites for which |s_vert|·ε is largest (Lee et al. 2011).
    largest_s = largest_m = second_m = zero
    clock = _dot(first_mean, gain)
    for member in range(subsets.size):
        if member == subsets.first_system:
            clock = _dot(second_mean, gain)
        satellite = terms[subsets.members[member]]
        along = clock - gain[0] * satellite.x - gain[1] * satellite.y - gain[2] * satellite.z
        s_vert = magnitude(load(weights, member) * along)
        error_m = s_vert * satellite.front_m
        largest_s = larger(largest_s, s_vert)
        largest_m, second_m = larger(largest_m, error_m), larger(second_m, smaller(largest_m, error_m))

    # H0 = K_ffmd·σ_vert, and the ephemeris bound is max|s_vert|·x_air·P + K_e·σ_vert
    # (Wang et al. 2014, equations 1 and 8). H1 is left out, because the B values may be zero.
    sigma_m = square_root(larger(_dot(gain, axis), 0.0))
    level_m = larger(k_ffmd * sigma_m, largest_s * place.ephemeris_m + sigma_m * k_ephemeris)
    return where(has_position, largest_m + second_m, _NO_POSITION_M), where(has_position, level_m, _NO_POSITION_M)
