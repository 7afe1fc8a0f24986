"""The elevation angles of the walls of flat-topped blocks."""

from __future__ import annotations

import math
from typing import NamedTuple

from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.compiling import compiled, inlined

# The curved Earth falls away by this times the square of the distance.
_DROOP = 0.5 / 6378137.0
# These are the columns of an eye.
_LAT_DEG, _LON_DEG, _HEIGHT_M, _M_PER_LAT_DEG, _M_PER_LON_DEG = range(5)


class Outlines(NamedTuple):
    """The outlines of many blocks, as arrays."""

    lat_deg: Floats  # The corners of all blocks, one block after the other.
    lon_deg: Floats
    starts: Ints
    order: Ints  # The blocks, the highest first. The rest is in this order.
    centre_lat_deg: Floats  # Of a circle around the block.
    centre_lon_deg: Floats
    radius_m: Floats
    top_m: Floats


@inlined
def _raise(row_deg: Floats, ray: int, rise_m: float, distance_m: float) -> None:
    """Raise the horizon of one ray to a top that is `rise_m` above the eye at this distance."""
    at = ray % len(row_deg)
    row_deg[at] = max(row_deg[at], math.degrees(math.atan2(rise_m - _DROOP * distance_m**2, distance_m)))


@inlined
def _raise_to_block(outlines: Outlines, block: int, eye: Floats, rise_m: float, row_deg: Floats) -> None:
    """Raise one eye's horizon to the walls of one block."""
    first, end = outlines.starts[block], outlines.starts[block + 1]
    step = 2 * math.pi / len(row_deg)
    x_m = (outlines.lon_deg[end - 1] - eye[_LON_DEG]) * eye[_M_PER_LON_DEG]
    y_m = (outlines.lat_deg[end - 1] - eye[_LAT_DEG]) * eye[_M_PER_LAT_DEG]
    azimuth, turned, is_met = math.atan2(x_m, y_m), 0.0, False
    nearest_m, nearest_azimuth = math.inf, 0.0
    for corner in range(first, end):
        next_x_m = (outlines.lon_deg[corner] - eye[_LON_DEG]) * eye[_M_PER_LON_DEG]
        next_y_m = (outlines.lat_deg[corner] - eye[_LAT_DEG]) * eye[_M_PER_LAT_DEG]
        cross = next_x_m * y_m - next_y_m * x_m
        turn = math.atan2(cross, x_m * next_x_m + y_m * next_y_m)
        low, high = min(azimuth, azimuth + turn) / step, max(azimuth, azimuth + turn) / step
        for ray in range(math.ceil(low - 1e-9), math.floor(high + 1e-9) + 1):
            across_m = math.cos(ray * step) * (next_x_m - x_m) - math.sin(ray * step) * (next_y_m - y_m)
            if abs(across_m) > 1e-9:
                _raise(row_deg, ray, rise_m, abs(cross / across_m))
                is_met = True
        x_m, y_m, azimuth, turned = next_x_m, next_y_m, azimuth + turn, turned + turn
        if x_m**2 + y_m**2 < nearest_m**2:
            nearest_m, nearest_azimuth = math.sqrt(x_m**2 + y_m**2), azimuth
    if abs(turned) > math.pi:  # The outline goes round the eye.
        for ray in range(len(row_deg)):
            row_deg[ray] = 90.0
    elif not is_met:
        _raise(row_deg, math.floor(nearest_azimuth / step + 0.5), rise_m, nearest_m)


@compiled
def raise_to_walls(outlines: Outlines, eyes: Floats, elevation_deg: Floats) -> None:
    """Raise each eye's row of `elevation_deg` to the walls of the blocks.

    A row of `eyes` holds the latitude, the longitude, the height, and the metres in a degree of each of the first two.
    """
    for index in range(len(eyes)):
        eye, row_deg = eyes[index], elevation_deg[index]
        lowest_deg = 89.0
        for value_deg in row_deg:
            lowest_deg = min(lowest_deg, value_deg)
        # A metre of height shows above the lowest horizon up to this distance. Most blocks are too far away to show.
        reach = 1 / math.tan(math.radians(max(lowest_deg, 1e-6)))
        for rank in range(len(outlines.order)):
            rise_m = outlines.top_m[rank] - eye[_HEIGHT_M]
            if rise_m <= 0:
                break
            x_m = (outlines.centre_lon_deg[rank] - eye[_LON_DEG]) * eye[_M_PER_LON_DEG]
            y_m = (outlines.centre_lat_deg[rank] - eye[_LAT_DEG]) * eye[_M_PER_LAT_DEG]
            if x_m**2 + y_m**2 <= (rise_m * reach + outlines.radius_m[rank]) ** 2:
                _raise_to_block(outlines, outlines.order[rank], eye, rise_m, row_deg)
