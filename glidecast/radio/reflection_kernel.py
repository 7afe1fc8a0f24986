"""The plane that fits the ground where the ray from an antenna to a receiver is reflected."""

import math

from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.compiling import compiled, inlined


@compiled
def fit_planes(
    distances_km: Floats, ground_m: Floats, profile: Ints, inner: Ints, ends: Floats, sender_m: float, radius_km: float,
    wavelength_m: float, planes: Floats,
) -> None:  # fmt: skip
    """Fill a row of `planes` for each receiver. The arguments are those of `diffract`.

    The row holds the heights in metres of the sender and of the receiver above the plane, and the least detour in
    metres of any ray that touches the ground. That detour is negative if the ground rises above the direct ray.

    A ray is reflected where its detour is least, by the first Fresnel zone around that place: the ground over which
    the detour is less than half a wavelength longer. The plane is fitted to that zone by weighted least squares. All is
    measured from the direct ray, so tilting the whole scene changes nothing.
    """
    bulge = 500 / radius_km
    for receiver in range(len(profile)):
        along_km, heights_m, count = distances_km[profile[receiver]], ground_m[profile[receiver]], inner[receiver]
        length_km, foot_m, receiver_m = ends[receiver, 0], ends[receiver, 1], ends[receiver, 2]
        slope = (receiver_m - sender_m) / length_km
        least_m = math.inf
        total = sum_x = sum_xx = sum_depth = sum_x_depth = 0.0
        for is_fitting in (False, True):  # The first pass finds the least detour.
            from_km, from_m = 0.0, sender_m - heights_m[0]
            for point in range(1, count + 2):
                # Each piece of the profile runs between two depths of the ground below the direct ray.
                to_km, to_m = length_km, receiver_m - foot_m
                if point <= count:
                    to_km = along_km[point]
                    to_m = sender_m + slope * to_km - heights_m[point] - bulge * to_km * (length_km - to_km)
                x_km, depth_m, step_km = (from_km + to_km) / 2, (from_m + to_m) / 2, to_km - from_km
                spread_km = x_km * (length_km - x_km)
                # The detour is depth²·length/(2·x·(length − x)). It is kept as a fraction, because dividing is slow.
                numerator = depth_m * abs(depth_m) * length_km / 2000
                if not is_fitting:
                    if numerator < least_m * spread_km:
                        least_m = numerator / spread_km
                elif numerator < (least_m + wavelength_m / 2) * spread_km:
                    weight = step_km * _weight(numerator / spread_km - least_m, spread_km, wavelength_m)
                    total += weight
                    sum_x += weight * x_km
                    sum_depth += weight * depth_m
                    # The second terms hold the piece's own slope, so that even a single piece settles the plane.
                    sum_xx += weight * (x_km**2 + step_km**2 / 12)
                    sum_x_depth += weight * (x_km * depth_m + step_km * (to_m - from_m) / 12)
                from_km, from_m = to_km, to_m
        gradient = (total * sum_x_depth - sum_x * sum_depth) / (total * sum_xx - sum_x**2)
        planes[receiver, 0] = (sum_depth - gradient * sum_x) / total
        planes[receiver, 1] = planes[receiver, 0] + gradient * length_km
        planes[receiver, 2] = least_m


@inlined
def _weight(extra_detour_m: float, spread_km: float, wavelength_m: float) -> float:
    """Return how much a piece of the Fresnel zone counts, for its length.

    The weight falls to nothing at the zone's edge. The effect of a bump on a grazing wave goes with
    (x·(length − x))^−1.5, so the ground near either antenna counts most.
    """
    return (1 - 2 * extra_detour_m / wavelength_m) ** 2 / (spread_km * math.sqrt(spread_km))
