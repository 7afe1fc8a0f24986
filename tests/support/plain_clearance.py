"""The OCH by brute force: every post of a file, placed by geodesics, against planes that are solved from points.

It shares no code with Glidecast's own method. It knows only Category I at 3°, with the GARP 3,000 m from the threshold.
"""

import numpy as np
import rasterio
from pyproj import Geod

TAN = np.tan(np.radians(3))
SIZES_AND_LOSSES = {"A": (30, 6, 40), "B": (30, 6, 43), "C": (32.5, 7, 46), "D": (32.5, 7, 49), "DL": (40, 8, 49)}
CORNER_E_Y_M = {2: 213, 2.5: 205, 3: 198, 4: 187, 5: 178}


def posts(file):
    """Return the latitude, longitude and height of every post."""
    with rasterio.open(file) as dataset:
        heights_m = dataset.read(1)
        lon_deg, lat_deg = dataset.xy(*np.indices(heights_m.shape).reshape(2, -1))
    return np.array(lat_deg), np.array(lon_deg), heights_m.ravel().astype(float)


def x_and_y_m(approach, lat_deg, lon_deg):
    origin = np.full(len(lat_deg), approach.lon_deg), np.full(len(lat_deg), approach.lat_deg)
    bearing_deg, _, distance_m = Geod(ellps="WGS84").inv(*origin, lon_deg, lat_deg)
    angle = np.radians(bearing_deg - approach.course_deg)
    return -distance_m * np.cos(angle), distance_m * np.sin(angle)


def och_m(approach, category, x_m, y_m, z_m):
    """Return the OCH of these points, for a threshold that is no higher than 900 m."""
    span_m, wheels_m, loss_m = SIZES_AND_LOSSES[category]
    y_m, side, climb, lift_m = np.abs(y_m), 0.1825, approach.missed_climb_percent / 100, approach.tch_m - 15
    xa, xc = np.linalg.solve([[281, 1], [-286, 1]], [-side * 49, -side * 135])
    top_x_m = -286 + 300 / TAN
    through = [[-286, 135, 1], [-900, CORNER_E_Y_M[climb * 100], 1], [top_x_m, (300 - xc - xa * top_x_m) / side, 1]]
    ya, yb, yc = np.linalg.solve(through, [0, 0, 300])
    wider_m = max(wheels_m / side, span_m + (wheels_m - 3) / side) - max(6 / side, 30 + 3 / side)
    planes_m = np.array(
        [
            0.0285 * (x_m - 281) + lift_m - (wheels_m - 6),
            xa * x_m + side * (y_m - wider_m) + xc + lift_m,
            ya * x_m + yb * (y_m - wider_m) + yc + lift_m,
            -climb * (x_m + 900),
        ]
    )
    surface_m, final_m = planes_m.max(axis=0).clip(0), approach.tch_m + approach.length_m * TAN - 150
    inside = surface_m <= np.where(planes_m.argmax(axis=0) < 2, max(300, final_m), 300)
    inside &= (x_m <= approach.length_m) & (z_m >= final_m - 0.15 * (approach.length_m - x_m))
    counted_m = np.minimum(z_m, (z_m / climb + x_m + 900) / (1 / climb + 1 / TAN))
    return counted_m[inside & (z_m > surface_m)].max(initial=0) + loss_m
