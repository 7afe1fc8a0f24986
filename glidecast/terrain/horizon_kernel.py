"""The highest elevation angle of a bilinear surface along rays, exactly, skipping ground that cannot raise it.

Along a ray, ground of height h at distance d has the slope (h − eye − d²/2R)/d. Slopes order as elevation angles
do, so the search is for the steepest, and only that one is turned into an angle.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.runtime.arrays import Floats, Ints, Record, Records
from glidecast.runtime.compiling import compiled, inlined

_NUDGE_M = 1e-3

EYE = np.dtype(
    [(name, "f8") for name in ("row", "column", "height_m", "tan_lat", "meridian_m", "normal_m")]
    + [("rows_per_m", "f8"), ("columns_per_m", "f8")]
    + [("piece_m", "f8")]  # A geodesic is followed in straight pieces of this length.
)


class Pyramid(NamedTuple):
    """A grid's posts, and the highest post of each block of 2, 4, 8, ... cells a side."""

    heights_m: Floats
    tops_m: Floats  # All levels, one after the other; -inf where nothing is known.
    starts: Ints  # By level; level 0, the single cells, is not stored.
    widths: Ints


class _Piece(NamedTuple):
    """A straight piece of a ray: at distance d it is at row + d·row_rate, column + d·column_rate."""

    row: float
    column: float
    row_rate: float
    column_rate: float
    eye_m: float
    droop: float  # 1/2R


@compiled
def halve(fine_m: Floats, overlap: int, coarse_m: Floats) -> None:
    """Fill `coarse_m` with the highest value, ignoring NaN, in each block of `fine_m`.

    The blocks are 2 + `overlap` entries wide, and start 2 entries apart.
    """
    rows, columns = fine_m.shape
    for row in range(coarse_m.shape[0]):
        out_m = coarse_m[row]
        out_m[:] = -np.inf
        for source in range(2 * row, min(2 * row + 2 + overlap, rows)):
            line_m = fine_m[source]
            for column in range(len(out_m)):
                top_m = out_m[column]
                for index in (2 * column, min(2 * column + 1, columns - 1), min(2 * column + 1 + overlap, columns - 1)):
                    top_m = line_m[index] if line_m[index] > top_m else top_m
                out_m[column] = top_m


@inlined
def _along_geodesic(eye: Record, sin_azimuth: float, cos_azimuth: float, distance_m: float) -> tuple[float, float]:
    """Return the row and the column at this distance along a geodesic, by Legendre's series to the third order."""
    north, east, t = distance_m * cos_azimuth / eye.normal_m, distance_m * sin_azimuth / eye.normal_m, eye.tan_lat
    northing = north - t * east**2 / 2 - (1 + 3 * t * t) * north * east**2 / 6
    easting = east + t * north * east + (1 + 3 * t * t) * north**2 * east / 3 - t * t * east**3 / 3
    return eye.row - northing * eye.normal_m * eye.rows_per_m, eye.column + easting * eye.normal_m * eye.columns_per_m


@inlined
def _inside(start: float, rate: float, size: int, near_m: float, far_m: float) -> tuple[float, float]:
    """Return the distances in metres, within `near_m` to `far_m`, between which start + d·rate lies on the grid."""
    first_m, second_m = -start / rate, (size - 1 - start) / rate
    return max(near_m, min(first_m, second_m)), min(far_m, max(first_m, second_m))


@inlined
def _steepest_in_cell(
    heights_m: Floats, piece: _Piece, row: int, column: int, near_m: float, far_m: float
) -> tuple[float, float]:
    """Return the steepest slope in one cell, and its distance in metres. The slope is NaN if a post is unknown."""
    corner_m = np.float64(heights_m[row, column])
    across_m, down_m = heights_m[row, column + 1] - corner_m, heights_m[row + 1, column] - corner_m
    twist_m = heights_m[row + 1, column + 1] - corner_m - across_m - down_m
    x, y = piece.column - column, piece.row - row
    # Within one cell, the slope at the distance d is a/d + b + c·d.
    a = corner_m + across_m * x + down_m * y + twist_m * x * y - piece.eye_m
    b = (across_m + twist_m * y) * piece.column_rate + (down_m + twist_m * x) * piece.row_rate
    c = twist_m * piece.column_rate * piece.row_rate - piece.droop
    if a < 0 and c < 0:
        distance_m = min(max(math.sqrt(a / c), near_m), far_m)
    else:
        distance_m = far_m if c * near_m * far_m > a else near_m
    return a / distance_m + b + c * distance_m, distance_m


@inlined
def _search(
    pyramid: Pyramid, piece: _Piece, near_m: float, far_m: float, slope: float, at_m: float
) -> tuple[float, float]:
    """Return the steepest slope and its distance in metres, among the given one and those along this piece."""
    rows, columns = pyramid.heights_m.shape
    near_m, far_m = _inside(piece.row, piece.row_rate, rows, near_m, far_m)
    near_m, far_m = _inside(piece.column, piece.column_rate, columns, near_m, far_m)
    m_per_row, m_per_column = 1.0 / piece.row_rate, 1.0 / piece.column_rate
    southward, eastward = int(piece.row_rate > 0), int(piece.column_rate > 0)
    top_level = len(pyramid.starts) - 1
    level = min(6, top_level)
    while near_m < far_m:
        row = min(int(piece.row + (near_m + _NUDGE_M) * piece.row_rate), rows - 2)
        column = min(int(piece.column + (near_m + _NUDGE_M) * piece.column_rate), columns - 2)
        while True:
            block_row, block_column = row >> level, column >> level
            leave_m = min(
                (((block_row + southward) << level) - piece.row) * m_per_row,
                (((block_column + eastward) << level) - piece.column) * m_per_column,
                far_m,
            )
            leave_m = max(leave_m, near_m + _NUDGE_M)
            if level == 0:
                found, found_at_m = _steepest_in_cell(pyramid.heights_m, piece, row, column, near_m, leave_m)
                if found > slope:
                    slope, at_m = found, found_at_m
                break
            sight_line_m = piece.eye_m + min(slope * near_m, slope * leave_m) + piece.droop * near_m**2
            if pyramid.tops_m[pyramid.starts[level] + block_row * pyramid.widths[level] + block_column] <= sight_line_m:
                break
            level -= 1
        near_m, level = leave_m, min(level + 1, top_level)
    return slope, at_m


@inlined
def _probe(heights_m: Floats, piece: _Piece, distance_m: float, slope: float) -> tuple[float, float]:
    """Return the slope at one distance and that distance, if it is steeper. Otherwise return the given slope and 0."""
    row, column = piece.row + distance_m * piece.row_rate, piece.column + distance_m * piece.column_rate
    if 0 <= row < heights_m.shape[0] - 1 and 0 <= column < heights_m.shape[1] - 1:
        found = _steepest_in_cell(heights_m, piece, int(row), int(column), distance_m, distance_m)[0]
        if found > slope:
            return found, distance_m
    return slope, 0.0


@inlined
def _piece(eye: Record, sin_azimuth: float, cos_azimuth: float, droop: float, number: int) -> _Piece:
    """Return the straight piece of a ray that has this number, counted from 0 at the eye."""
    near_m = number * eye.piece_m
    row, column = _along_geodesic(eye, sin_azimuth, cos_azimuth, near_m)
    far_row, far_column = _along_geodesic(eye, sin_azimuth, cos_azimuth, near_m + eye.piece_m)
    # The tiny addition keeps a ray along a grid line from dividing by zero.
    row_rate, column_rate = (far_row - row) / eye.piece_m + 1e-13, (far_column - column) / eye.piece_m + 1e-13
    return _Piece(row - near_m * row_rate, column - near_m * column_rate, row_rate, column_rate, eye.height_m, droop)


@inlined
def _elevation_deg(eye_m: float, radius_m: float, slope: float, distance_m: float) -> float:
    """Return the elevation angle in degrees of the ground that has this slope at this distance."""
    from_centre_m = radius_m + eye_m + slope * distance_m + distance_m**2 / (2 * radius_m)
    angle = distance_m / radius_m
    return math.degrees(math.atan2(from_centre_m * math.cos(angle) - radius_m - eye_m, from_centre_m * math.sin(angle)))


@compiled
def trace(pyramid: Pyramid, eyes: Records, near_m: float, far_m: float, elevation_deg: Floats) -> None:
    """Raise `elevation_deg` to the terrain between the two distances.

    It has a row for each eye, and a column for each of the evenly spaced azimuths from north.
    """
    summit_m = pyramid.tops_m[-1]
    azimuths = elevation_deg.shape[1]
    for index in range(len(eyes)):
        eye, at_m = eyes[index], 0.0
        for ray in range(azimuths):
            sin_azimuth, cos_azimuth = math.sin(2 * math.pi * ray / azimuths), math.cos(2 * math.pi * ray / azimuths)
            radius_m = 1.0 / (cos_azimuth**2 / eye.meridian_m + sin_azimuth**2 / eye.normal_m)
            droop = 0.5 / radius_m
            # Start a little under the angle to beat, since a slope is not quite its tangent.
            floor = math.tan(math.radians(elevation_deg[index, ray]))
            slope, hint_m, at_m = floor - 0.003 * abs(floor) - 1e-4, at_m, 0.0
            if hint_m > 0:  # The ridge that decided the last ray is likely to stand here too.
                piece = _piece(eye, sin_azimuth, cos_azimuth, droop, int(hint_m / eye.piece_m))
                slope, at_m = _probe(pyramid.heights_m, piece, hint_m, slope)
            for number in range(int(near_m / eye.piece_m), math.ceil(far_m / eye.piece_m)):
                from_m, to_m = max(number * eye.piece_m, near_m), min((number + 1) * eye.piece_m, far_m)
                if slope >= 0 and eye.height_m + slope * from_m + droop * from_m**2 > summit_m:
                    break
                piece = _piece(eye, sin_azimuth, cos_azimuth, droop, number)
                slope, at_m = _search(pyramid, piece, from_m, to_m, slope, at_m)
            if at_m > 0:
                found_deg = _elevation_deg(eye.height_m, radius_m, slope, at_m)
                elevation_deg[index, ray] = max(elevation_deg[index, ray], found_deg)
