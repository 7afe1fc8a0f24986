"""The obstacle assessment surfaces of one approach: how high they are, and where they end."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from glidecast.clearance.planes import Plane, Planes
from glidecast.runtime.arrays import Floats

# The segment before the final keeps this clearance above its obstacles.
INTERMEDIATE_CLEARANCE_M = 150.0
# Obstacles under a plane that falls at this gradient from the start of the final belong to the segment before it.
_SHIELDING_GRADIENT = 0.15
_FAR_M = 1e6
_LEVEL = Plane(0.0, 0.0, 0.0)
_Corners = list[tuple[float, float]]


class Facet(NamedTuple):
    """The part of the surfaces that one plane forms, on one side of the centreline or across it."""

    plane: str  # "W", "X", "Y" or "Z"; or "level" for the part around the threshold.
    side: str  # "left", "right", or "" for a part that lies across the centreline.
    corners_m: Floats  # Rows of x, y and z.


@dataclass(frozen=True)
class Surfaces:
    """The highest of the four planes and the threshold's level, within an outline."""

    planes: Planes
    top_m: float  # Y and Z end at this height.
    approach_top_m: float  # W and X end at this height.
    start_m: float  # The x of the start of the final.
    start_height_m: float  # The z of the glide path there.
    turn_m: float = math.inf  # How far past the threshold the missed approach turns.
    inner: Surfaces | None = None  # The Category II surfaces, which take the place of these within their own outline.

    def heights_m(self, x_m: Floats, y_m: Floats, reach_m: Floats | float = 0.0) -> Floats:
        """Return the z of the surfaces at these places, with NaN outside the outline.

        For an object that extends `reach_m` each way along x, the result is no higher than anywhere along it.
        """
        aside_m = np.abs(y_m)
        heights_m = self._own_heights_m(x_m, aside_m, reach_m)
        if self.inner is None:
            return heights_m
        inner_m = self.inner._own_heights_m(x_m, aside_m, reach_m)
        if np.any(reach_m):  # The inner surfaces are higher, so they apply only to an object that is wholly under them.
            inner_m[np.isnan(self.inner._own_heights_m(x_m, aside_m + 2 * reach_m, -reach_m))] = np.nan
        return np.where(np.isnan(heights_m) | np.isnan(inner_m), heights_m, inner_m)

    def penetration_m(self, x_m: Floats, y_m: Floats, z_m: Floats, reach_m: Floats | float = 0.0) -> Floats:
        """Return how far these points are above the surfaces. It is negative below them, and NaN where not assessed."""
        above_m = z_m - self.heights_m(x_m, y_m, reach_m)
        # Points that are low enough near the start of the final are cleared by the segment before it.
        shield_m = self.start_height_m - INTERMEDIATE_CLEARANCE_M - _SHIELDING_GRADIENT * (self.start_m - x_m + reach_m)
        above_m[(above_m > 0) & (z_m < shield_m)] = np.nan
        return above_m

    def _own_heights_m(self, x_m: Floats, aside_m: Floats, reach_m: Floats | float) -> Floats:
        (w, x, y, z), nearest_m, farthest_m = self.planes, x_m - reach_m, x_m + reach_m
        approach_m = np.maximum(w.a * nearest_m + w.c, x.a * nearest_m + x.b * aside_m + x.c)
        missed_m = np.maximum(y.a * nearest_m + y.b * aside_m + y.c, z.a * farthest_m + z.c)
        inside = (approach_m <= self.approach_top_m) & ((missed_m <= self.top_m) | (missed_m <= approach_m))
        inside &= (nearest_m <= self.start_m) & (farthest_m >= -self.turn_m)
        return np.where(inside, np.maximum(np.maximum(approach_m, missed_m), 0), np.nan)

    @cached_property
    def facets(self) -> tuple[Facet, ...]:
        """Return the flat parts of these surfaces, without those of the inner ones."""
        facets = []
        for name, (plane, right) in self._right_halves.items():
            left = [(x_m, -y_m) for x_m, y_m in reversed(right)]
            sides = {"right": right, "left": left} if plane.b else {"": _joined(right)}
            for side, corners in sides.items():
                x_m, y_m = np.transpose(corners)
                z_m = plane.a * x_m + plane.b * np.abs(y_m) + plane.c
                facets.append(Facet(name, side, np.column_stack([x_m, y_m, z_m])))
        return tuple(facets)

    @cached_property
    def right_edge_m(self) -> Floats:
        """Return the corners of the outline to the right of the centreline, as rows of x and y with x rising."""
        halves = [corners for _, corners in self._right_halves.values()]
        corners_x_m = sorted({round(x_m, 6) for corners in halves for x_m, _ in corners})
        return np.array([(x_m, max(_widest_m(corners, x_m) for corners in halves)) for x_m in corners_x_m])

    @property
    def outline_m(self) -> Floats:
        """Return the corners of the whole outline, as rows of x and y."""
        return np.concatenate([self.right_edge_m, self.right_edge_m[::-1] * (1, -1)])

    def half_width_m(self, x_m: Floats) -> Floats:
        """Return the distance from the centreline to the outline, with NaN before and beyond the surfaces."""
        edge_m = self.right_edge_m
        return np.asarray(np.interp(x_m, edge_m[:, 0], edge_m[:, 1], left=np.nan, right=np.nan))

    @cached_property
    def _right_halves(self) -> dict[str, tuple[Plane, _Corners]]:
        """Return each plane with the area, right of the centreline, in which it is the highest and under its top."""
        planes = {**self.planes._asdict(), "level": _LEVEL}
        end_m, halves = -min(self.turn_m, _FAR_M), {}
        for name, plane in planes.items():
            top_m = self.approach_top_m if name in ("W", "X") else self.top_m
            corners = [(end_m, 0.0), (end_m, _FAR_M), (self.start_m, _FAR_M), (self.start_m, 0.0)]
            corners = _where_not_above(plane, Plane(0.0, 0.0, top_m), corners)
            for other in planes.values():
                corners = _where_not_above(other, plane, corners)
            if len(corners) > 2:
                halves[name] = plane, corners
        return halves


def _where_not_above(lower: Plane, upper: Plane, corners: _Corners) -> _Corners:
    """Return the part of a convex polygon in which the plane `lower` is not above the plane `upper`."""
    a, b, c = lower.a - upper.a, lower.b - upper.b, lower.c - upper.c
    kept = []
    for (x0, y0), (x1, y1) in pairwise([*corners, *corners[:1]]):
        first, second = a * x0 + b * y0 + c, a * x1 + b * y1 + c
        if first <= 0:
            kept.append((x0, y0))
        if first * second < 0:
            share = first / (first - second)
            kept.append((x0 + share * (x1 - x0), y0 + share * (y1 - y0)))
    return kept


def _widest_m(corners: _Corners, x_m: float) -> float:
    """Return the greatest y of a convex polygon at this x, or 0 if the polygon does not reach it."""
    widths_m = [y0 for x0, y0 in corners if abs(x0 - x_m) < 1e-5]
    for (x0, y0), (x1, y1) in pairwise([*corners, corners[0]]):
        if min(x0, x1) < x_m < max(x0, x1):
            widths_m.append(y0 + (y1 - y0) * (x_m - x0) / (x1 - x0))
    return max(widths_m, default=0.0)


def _joined(right: _Corners) -> _Corners:
    """Return a convex polygon that lies against the centreline, together with its mirror image."""
    whole = [(x_m, sign * y_m) for x_m, y_m in right for sign in ((1, -1) if y_m > 1e-9 else (1,))]
    middle_x_m = sum(x_m for x_m, _ in whole) / len(whole)
    return sorted(whole, key=lambda corner: math.atan2(corner[1], corner[0] - middle_x_m))
