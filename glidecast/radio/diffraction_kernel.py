"""Diffraction over a terrain profile, by the delta-Bullington method, for horizontal polarisation.

The formulas are those of ITU-R P.526 §4.5, which P.1812 §4.3 also gives. As in the Recommendation, distances are in km,
heights in m and frequencies in GHz.
"""

import math

from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.compiling import compiled, inlined

# These are the relative permittivity and the conductivity of land.
PERMITTIVITY, CONDUCTIVITY_S_M = 22.0, 0.003
# A knife edge causes no loss if its diffraction parameter ν is under this.
_CLEAR = -0.78


@compiled
def diffract(
    distances_km: Floats, ground_m: Floats, tops_m: Floats, sums: Floats, profile: Ints, inner: Ints, ends: Floats,
    sender_m: float, radius_km: float, frequency_ghz: float, losses_db: Floats, edges: Ints,
) -> None:  # fmt: skip
    """Fill `losses_db` with the loss to each receiver, and `edges` with the point of its profile that obstructs most.

    The first three arrays have a row for each profile, which starts under the sender. `tops_m` includes what stands on
    the ground. `sums` is working space for two such arrays. For each receiver, `profile` gives its row, and `inner`
    gives the number of that row's points between the sender and it. Its row of `ends` holds its distance, the height of
    the ground under it and its own height.
    """
    for row in range(distances_km.shape[0]):
        along_km, heights_m = distances_km[row], ground_m[row]
        sums[0, row, 0] = sums[1, row, 0] = 0.0
        for point in range(1, len(along_km)):
            first, second = _moments(along_km[point - 1], heights_m[point - 1], along_km[point], heights_m[point])
            sums[0, row, point], sums[1, row, point] = sums[0, row, point - 1] + first, sums[1, row, point - 1] + second
    wavelength_m = 0.2998 / frequency_ghz
    for receiver in range(len(profile)):
        row, count = profile[receiver], inner[receiver]
        along_km, heights_m = distances_km[row], ground_m[row]
        length_km, foot_m, receiver_m = ends[receiver, 0], ends[receiver, 1], ends[receiver, 2]
        real_db, edges[receiver] = _bullington(
            along_km, tops_m[row], 1.0, count, length_km, sender_m, receiver_m, radius_km, wavelength_m
        )
        first, second = _moments(along_km[count], heights_m[count], length_km, foot_m)
        first, second = first + sums[0, row, count], second + sums[1, row, count]
        # These are the heights, at both ends, of the straight line that fits the ground by least squares.
        near_m, far_m = (2 * first * length_km - second) / length_km**2, (second - first * length_km) / length_km**2
        if real_db > 0:  # Otherwise nothing stands above the direct line.
            near_m, far_m = _lowered_m(along_km, heights_m, count, length_km, sender_m, receiver_m, near_m, far_m)
        over_near_m, over_far_m = sender_m - min(near_m, heights_m[0]), receiver_m - min(far_m, foot_m)
        sphere_db = _sphere_db(length_km, over_near_m, over_far_m, radius_km, frequency_ghz)
        if sphere_db > 0:
            sphere_db -= _bullington(
                along_km, heights_m, 0.0, count, length_km, over_near_m, over_far_m, radius_km, wavelength_m
            )[0]
        # The loss is the Bullington loss of the real profile, plus the amount by which the loss over a smooth sphere
        # exceeds the Bullington loss of that smooth profile.
        losses_db[receiver] = real_db + max(sphere_db, 0.0)


@inlined
def _moments(from_km: float, from_m: float, to_km: float, to_m: float) -> tuple[float, float]:
    """Return what one step adds to the two sums that fit a straight line to the profile."""
    step_km = to_km - from_km
    return step_km * (to_m + from_m), step_km * (to_m * (2 * to_km + from_km) + from_m * (to_km + 2 * from_km))


@inlined
def _bullington(
    along_km: Floats, heights_m: Floats, relief: float, count: int, length_km: float, sender_m: float,
    receiver_m: float, radius_km: float, wavelength_m: float,
) -> tuple[float, int]:  # fmt: skip
    """Return the loss in dB over one equivalent knife edge, and the point that obstructs most.

    The heights are multiplied by `relief`, so a value of 0 makes the ground level.
    """
    slope, bulge = (receiver_m - sender_m) / length_km, 500 / radius_km
    # The largest signed square of the clearance, in Fresnel zones, is kept as a fraction: dividing is slow.
    numerator, denominator, edge = -1e30, 1.0, 1
    for point in range(1, count + 1):
        spread = along_km[point] * (length_km - along_km[point])
        over_m = relief * heights_m[point] + bulge * spread - sender_m - slope * along_km[point]
        if over_m * abs(over_m) * denominator > numerator * spread:
            numerator, denominator, edge = over_m * abs(over_m), spread, point
    if numerator > 0:  # There is no line of sight: the edge is where the two horizons' lines cross.
        from_sender, from_receiver = 0.0, 0.0
        for point in range(1, count + 1):
            left_km = length_km - along_km[point]
            over_m = relief * heights_m[point] + bulge * along_km[point] * left_km - sender_m - slope * along_km[point]
            if over_m > from_sender * along_km[point]:
                from_sender = over_m / along_km[point]
            if over_m > from_receiver * left_km:
                from_receiver = over_m / left_km
        numerator, denominator = from_sender * from_receiver, 1.0
    nu = math.copysign(math.sqrt(abs(numerator) / denominator * 0.002 * length_km / wavelength_m), numerator)
    if nu <= _CLEAR:
        return 0.0, edge
    # The loss of a knife edge is J(ν) = 6.9 + 20·log(√((ν − 0.1)² + 1) + ν − 0.1).
    edge_db = 6.9 + 20 * math.log10(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)
    # The Bullington loss is J + (1 − exp(−J/6))·(10 + 0.02·d), for a path of d km.
    return edge_db + (1 - math.exp(-edge_db / 6)) * (10 + 0.02 * length_km), edge


@inlined
def _lowered_m(
    along_km: Floats,
    heights_m: Floats,
    count: int,
    length_km: float,
    sender_m: float,
    receiver_m: float,
    near_m: float,
    far_m: float,
) -> tuple[float, float]:
    """Return the smooth surface's heights in metres at both ends, lowered by the highest obstruction of the line."""
    slope, highest_m, from_sender, from_receiver = (receiver_m - sender_m) / length_km, 0.0, 0.0, 0.0
    for point in range(1, count + 1):
        over_m = heights_m[point] - sender_m - slope * along_km[point]
        if over_m > 0:
            highest_m = max(highest_m, over_m)
            from_sender, from_receiver = (
                max(from_sender, over_m / along_km[point]),
                max(from_receiver, over_m / (length_km - along_km[point])),
            )
    if highest_m == 0:
        return near_m, far_m
    share = from_sender / (from_sender + from_receiver)
    return near_m - highest_m * share, far_m - highest_m * (1 - share)


@inlined
def _sphere_db(length_km: float, first_m: float, second_m: float, radius_km: float, frequency_ghz: float) -> float:
    """Return the diffraction loss in dB over a smooth Earth, between antennas at these two heights above it."""
    # Beyond the radio horizon, the first term of the residue series holds as it is.
    if length_km >= math.sqrt(0.002 * radius_km) * (math.sqrt(first_m) + math.sqrt(second_m)):
        return _first_term_db(length_km, first_m, second_m, radius_km, frequency_ghz)
    # Within the horizon, the loss depends on the smallest clearance of the ray, as a share of the clearance needed.
    c, m = (first_m - second_m) / (first_m + second_m), 250 * length_km**2 / (radius_km * (first_m + second_m))
    angle = math.acos(1.5 * c * math.sqrt(3 * m / (m + 1) ** 3))
    near_km = length_km / 2 * (1 + 2 * math.sqrt((m + 1) / (3 * m)) * math.cos(math.pi / 3 + angle / 3))
    far_km = length_km - near_km
    clear_m = (first_m - 500 * near_km**2 / radius_km) * far_km + (second_m - 500 * far_km**2 / radius_km) * near_km
    clear_m /= length_km
    needed_m = 17.456 * math.sqrt(max(near_km * far_km, 0.0) * 0.2998 / frequency_ghz / length_km)
    if clear_m > needed_m:
        return 0.0
    grazing_km = 500 * (length_km / (math.sqrt(first_m) + math.sqrt(second_m))) ** 2
    return (1 - clear_m / needed_m) * max(_first_term_db(length_km, first_m, second_m, grazing_km, frequency_ghz), 0.0)


@inlined
def _first_term_db(length_km: float, first_m: float, second_m: float, radius_km: float, frequency_ghz: float) -> float:
    """Return the loss in dB over a smooth Earth, by the first term of the residue series."""
    land = (PERMITTIVITY - 1) ** 2 + (18 * CONDUCTIVITY_S_M / frequency_ghz) ** 2
    # K is the normalised admittance of the surface, and X is the normalised length of the path.
    k = 0.036 * (radius_km * frequency_ghz) ** (-1 / 3) * land**-0.25
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)
    x = 21.88 * beta * (frequency_ghz / radius_km**2) ** (1 / 3) * length_km
    distance_db = 11 + 10 * math.log10(x) - 17.6 * x if x >= 1.6 else -20 * math.log10(x) - 5.6488 * x**1.425
    per_m = 0.9575 * beta**2 * (frequency_ghz**2 / radius_km) ** (1 / 3)
    # The loss is −F(X) − G(Y₁) − G(Y₂), from the distance term and the two height gains.
    return float(-distance_db - _height_gain_db(per_m * first_m, k) - _height_gain_db(per_m * second_m, k))


@inlined
def _height_gain_db(b: float, k: float) -> float:
    """Return the height gain G in dB, for the normalised height `b` and the normalised admittance `k`."""
    gain_db = 17.6 * math.sqrt(b - 1.1) - 5 * math.log10(b - 1.1) - 8 if b > 2 else 20 * math.log10(b + 0.1 * b**3)
    return max(gain_db, 2 + 20 * math.log10(k))
