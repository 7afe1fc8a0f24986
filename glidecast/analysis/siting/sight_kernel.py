"""The data broadcast's line of sight, compiled."""

from __future__ import annotations

import math

from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.compiling import compiled, inlined

# An antenna on the ground is not hidden by rounding.
_GRAZING_M = 1e-3


@inlined
def _first_crossing(start: float, span: float) -> tuple[float, float]:
    """In shares of the line: where it first crosses a whole row or column, and how far apart the crossings are."""
    apart = 1.0 / max(abs(span), 1e-12)
    return (math.floor(start) + 1 - start if span > 0 else start - math.floor(start)) * apart, apart


@inlined
def _meets_ground(heights_m: Floats, start: Floats, end: Floats, bulge_m: float) -> bool:
    """In each cell, the bilinear ground's height over the line is a + b·share + c·share², so its peak is exact."""
    rows, columns, climb_m = end[0] - start[0], end[1] - start[1], end[2] - start[2]
    next_row, rows_apart = _first_crossing(start[0], rows)
    next_column, columns_apart = _first_crossing(start[1], columns)
    near = 0.0
    while near < 1:
        far = min(next_row, next_column, 1.0)
        top, left = math.floor(start[0] + rows * (near + far) / 2), math.floor(start[1] + columns * (near + far) / 2)
        if 0 <= top < heights_m.shape[0] - 1 and 0 <= left < heights_m.shape[1] - 1:
            corner_m = float(heights_m[top, left]) - start[2]
            east_m, south_m = (
                heights_m[top, left + 1] - heights_m[top, left],
                heights_m[top + 1, left] - heights_m[top, left],
            )
            twist_m = heights_m[top + 1, left + 1] - heights_m[top + 1, left] - east_m
            y, x = start[0] - top, start[1] - left
            a = corner_m + east_m * x + (south_m + twist_m * x) * y
            b = (east_m + twist_m * y) * columns + (south_m + twist_m * x) * rows - climb_m + bulge_m
            c = twist_m * rows * columns - bulge_m
            peak = min(max(-b / (2 * c), near), far) if c < 0 else (far if b + c * (near + far) > 0 else near)
            if a + (b + c * peak) * peak > _GRAZING_M:
                return True
        next_row += rows_apart * (next_row == far)
        next_column += columns_apart * (next_column == far)
        near = far
    return False


@compiled
def mark_hidden(heights_m: Floats, eyes: Floats, targets: Floats, bulges_m: Floats, hidden: Bools) -> None:
    """Mark each eye from which the ground hides a target.

    Both are rows of (row, column, height). `bulges_m` is distance²/2R, by eye and target.
    """
    for eye in range(len(eyes)):
        for target in range(len(targets)):
            if hidden[eye]:
                break
            hidden[eye] = _meets_ground(heights_m, eyes[eye], targets[target], bulges_m[eye, target])
