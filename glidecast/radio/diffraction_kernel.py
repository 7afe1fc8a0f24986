"""Diffraction over a terrain profile: the delta-Bullington method of ITU-R P.526 §4.5, for horizontal polarisation.

As in the Recommendation, distances are in km, heights in m and frequencies in GHz.
"""

import math

from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.compiling import compiled, inlined

# Of land.
PERMITTIVITY, CONDUCTIVITY_S_M = 22.0, 0.003
# Under this, a knife edge costs nothing.
_CLEAR = -0.78


@compiled
def diffract(
    distances_km: Floats, ground_m: Floats, tops_m: Floats, sums: Floats, profile: Ints, inner: Ints, ends: Floats,
    sender_m: float, radius_km: float, frequency_ghz: float, losses_db: Floats, edges: Ints,
) -> None:  # fmt: skip
    """The loss to each receiver, and the point of its profile that obstructs most.

    The first three arrays have a row for each profile, which starts under the sender; `tops_m` includes what stands on
    the ground. `sums` is room for two such arrays. A receiver lies on its `profile`, past `inner` points; its row of
    `ends` has its distance, the ground under it and its own height.
    """
    for row in range(distances_km.shape[0]):
        d, h = distances_km[row], ground_m[row]
        sums[0, row, 0] = sums[1, row, 0] = 0.0
        for at in range(1, len(d)):
            first, second = _moments(d[at - 1], h[at - 1], d[at], h[at])
            sums[0, row, at], sums[1, row, at] = sums[0, row, at - 1] + first, sums[1, row, at - 1] + second
    wavelength_m = 0.2998 / frequency_ghz
    for one in range(len(profile)):
        row, count = profile[one], inner[one]
        d, h = distances_km[row], ground_m[row]
        length_km, foot_m, receiver_m = ends[one, 0], ends[one, 1], ends[one, 2]
        real_db, edges[one] = _bullington(
            d, tops_m[row], 1.0, count, length_km, sender_m, receiver_m, radius_km, wavelength_m
        )
        first, second = _moments(d[count], h[count], length_km, foot_m)
        first, second = first + sums[0, row, count], second + sums[1, row, count]
        near_m, far_m = (2 * first * length_km - second) / length_km**2, (second - first * length_km) / length_km**2
        if real_db > 0:  # Or else nothing stands above the line.
            near_m, far_m = _lowered_m(d, h, count, length_km, sender_m, receiver_m, near_m, far_m)
        over_near_m, over_far_m = sender_m - min(near_m, h[0]), receiver_m - min(far_m, foot_m)
        sphere_db = _sphere_db(length_km, over_near_m, over_far_m, radius_km, frequency_ghz)
        if sphere_db > 0:
            sphere_db -= _bullington(d, h, 0.0, count, length_km, over_near_m, over_far_m, radius_km, wavelength_m)[0]
        losses_db[one] = real_db + max(sphere_db, 0.0)


@inlined
def _moments(from_km: float, from_m: float, to_km: float, to_m: float) -> tuple[float, float]:
    """One step's share of the sums that fit a straight line to the profile."""
    step_km = to_km - from_km
    return step_km * (to_m + from_m), step_km * (to_m * (2 * to_km + from_km) + from_m * (to_km + 2 * from_km))


@inlined
def _bullington(
    d: Floats, h: Floats, relief: float, count: int, length_km: float, sender_m: float, receiver_m: float,
    radius_km: float, wavelength_m: float,
) -> tuple[float, int]:  # fmt: skip
    """The loss over one equivalent knife edge, and the point that matters most. A `relief` of 0 levels the ground."""
    slope, bulge = (receiver_m - sender_m) / length_km, 500 / radius_km
    # The largest signed square of the clearance, in Fresnel zones, is kept as a fraction: dividing is slow.
    most, per, edge = -1e30, 1.0, 1
    for at in range(1, count + 1):
        spread = d[at] * (length_km - d[at])
        over_m = relief * h[at] + bulge * spread - sender_m - slope * d[at]
        if over_m * abs(over_m) * per > most * spread:
            most, per, edge = over_m * abs(over_m), spread, at
    if most > 0:  # There is no line of sight: the edge is where the two horizons' lines cross.
        from_sender, from_receiver = 0.0, 0.0
        for at in range(1, count + 1):
            left_km = length_km - d[at]
            over_m = relief * h[at] + bulge * d[at] * left_km - sender_m - slope * d[at]
            if over_m > from_sender * d[at]:
                from_sender = over_m / d[at]
            if over_m > from_receiver * left_km:
                from_receiver = over_m / left_km
        most, per = from_sender * from_receiver, 1.0
    nu = math.copysign(math.sqrt(abs(most) / per * 0.002 * length_km / wavelength_m), most)
    if nu <= _CLEAR:
        return 0.0, edge
    edge_db = 6.9 + 20 * math.log10(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)
    return edge_db + (1 - math.exp(-edge_db / 6)) * (10 + 0.02 * length_km), edge


@inlined
def _lowered_m(
    d: Floats, h: Floats, count: int, length_km: float, sender_m: float, receiver_m: float, near_m: float, far_m: float
) -> tuple[float, float]:
    """The smooth surface's heights at both ends, lowered by the highest obstruction of the direct line."""
    slope, highest_m, from_sender, from_receiver = (receiver_m - sender_m) / length_km, 0.0, 0.0, 0.0
    for at in range(1, count + 1):
        over_m = h[at] - sender_m - slope * d[at]
        if over_m > 0:
            highest_m = max(highest_m, over_m)
            from_sender, from_receiver = (
                max(from_sender, over_m / d[at]),
                max(from_receiver, over_m / (length_km - d[at])),
            )
    if highest_m == 0:
        return near_m, far_m
    share = from_sender / (from_sender + from_receiver)
    return near_m - highest_m * share, far_m - highest_m * (1 - share)


@inlined
def _sphere_db(length_km: float, one_m: float, other_m: float, radius_km: float, frequency_ghz: float) -> float:
    """Over a smooth Earth, between two heights."""
    if length_km >= math.sqrt(0.002 * radius_km) * (math.sqrt(one_m) + math.sqrt(other_m)):
        return _first_term_db(length_km, one_m, other_m, radius_km, frequency_ghz)
    c, m = (one_m - other_m) / (one_m + other_m), 250 * length_km**2 / (radius_km * (one_m + other_m))
    angle = math.acos(1.5 * c * math.sqrt(3 * m / (m + 1) ** 3))
    near_km = length_km / 2 * (1 + 2 * math.sqrt((m + 1) / (3 * m)) * math.cos(math.pi / 3 + angle / 3))
    far_km = length_km - near_km
    clear_m = (one_m - 500 * near_km**2 / radius_km) * far_km + (other_m - 500 * far_km**2 / radius_km) * near_km
    clear_m /= length_km
    needed_m = 17.456 * math.sqrt(max(near_km * far_km, 0.0) * 0.2998 / frequency_ghz / length_km)
    if clear_m > needed_m:
        return 0.0
    grazing_km = 500 * (length_km / (math.sqrt(one_m) + math.sqrt(other_m))) ** 2
    return (1 - clear_m / needed_m) * max(_first_term_db(length_km, one_m, other_m, grazing_km, frequency_ghz), 0.0)


@inlined
def _first_term_db(length_km: float, one_m: float, other_m: float, radius_km: float, frequency_ghz: float) -> float:
    land = (PERMITTIVITY - 1) ** 2 + (18 * CONDUCTIVITY_S_M / frequency_ghz) ** 2
    k = 0.036 * (radius_km * frequency_ghz) ** (-1 / 3) * land**-0.25
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)
    x = 21.88 * beta * (frequency_ghz / radius_km**2) ** (1 / 3) * length_km
    distance_db = 11 + 10 * math.log10(x) - 17.6 * x if x >= 1.6 else -20 * math.log10(x) - 5.6488 * x**1.425
    per_m = 0.9575 * beta**2 * (frequency_ghz**2 / radius_km) ** (1 / 3)
    return float(-distance_db - _height_gain_db(per_m * one_m, k) - _height_gain_db(per_m * other_m, k))


@inlined
def _height_gain_db(b: float, k: float) -> float:
    gain_db = 17.6 * math.sqrt(b - 1.1) - 5 * math.log10(b - 1.1) - 8 if b > 2 else 20 * math.log10(b + 0.1 * b**3)
    return max(gain_db, 2 + 20 * math.log10(k))
