"""The plain way to a horizon: a compiled bilinear march along true geodesics, that skips nothing."""

import math

import numba
import numpy as np

from glidecast.geo.frames import radii_of_curvature_m, travel

KNOT_M = 1000.0


def prepare(grid, eye, range_m):
    """The arguments of `march`, but for its step."""
    azimuth_deg = np.arange(360.0)
    lat_deg, lon_deg = travel(eye[0], eye[1], azimuth_deg[:, None], np.arange(0, range_m + 2 * KNOT_M, KNOT_M))
    lattice = grid.lattice
    meridian_m, normal_m = radii_of_curvature_m(eye[0])
    azimuth = np.radians(azimuth_deg)
    radius_m = 1 / (np.cos(azimuth) ** 2 / meridian_m + np.sin(azimuth) ** 2 / normal_m)
    rows, columns = (
        (lattice.north_deg - lat_deg) / lattice.lat_step_deg,
        (lon_deg - lattice.west_deg) / lattice.lon_step_deg,
    )
    return grid.heights_m, rows, columns, radius_m, float(eye[2]), float(range_m)


@numba.njit(nogil=True)
def march(heights_m, rows, columns, radius_m, eye_m, range_m, step_m):
    elevation_deg = np.empty(len(rows))
    for ray in range(len(rows)):
        best, radius = -1e3, radius_m[ray]
        for sample in range(int((range_m - 100) / step_m) + 1):
            distance_m = 100 + sample * step_m
            knot = int(distance_m / KNOT_M)
            share = distance_m / KNOT_M - knot
            row = rows[ray, knot] + share * (rows[ray, knot + 1] - rows[ray, knot])
            column = columns[ray, knot] + share * (columns[ray, knot + 1] - columns[ray, knot])
            if 0 <= row < heights_m.shape[0] - 1 and 0 <= column < heights_m.shape[1] - 1:
                top, left = int(row), int(column)
                down, across = row - top, column - left
                upper = heights_m[top, left] * (1 - across) + heights_m[top, left + 1] * across
                lower = heights_m[top + 1, left] * (1 - across) + heights_m[top + 1, left + 1] * across
                from_centre_m, angle = radius + upper * (1 - down) + lower * down, distance_m / radius
                rise_m = from_centre_m * (1 - angle**2 / 2) - radius - eye_m
                best = max(best, rise_m / (from_centre_m * angle))
        elevation_deg[ray] = math.degrees(math.atan(best))
    return elevation_deg
