"""The four planes W, X, Y and Z of the obstacle assessment surfaces (OAS).

In this package, x is the distance before the threshold, y is the distance to the right of the landing direction, and z
is the height above the threshold. All are in metres, and the Earth is taken as flat, as ICAO Doc 8168 takes it.

ICAO publishes the planes only through its own software. The tables here were seen second-hand. The planes that they
give agree with ENRI's OAS calculator at 3°, and have not been checked at other angles.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

LOWEST_ANGLE_DEG = 2.5
HIGHEST_STANDARD_ANGLE_DEG = 3.5
# The GBAS azimuth reference point (GARP) lies this far past the flight path alignment point.
GARP_PAST_FPAP_M = 305.0


class Operation(Enum):
    """The category of the operation, which decides the surfaces and the altimeter."""

    CATEGORY_1 = "Category I", "pressure altimeter", 300.0
    CATEGORY_2 = "Category II", "radio altimeter", 150.0

    def __init__(self, title: str, altimeter: str, top_m: float) -> None:
        self.title, self.altimeter, self.top_m = title, altimeter, top_m


class Plane(NamedTuple):
    """The plane z = a·x + b·|y| + c."""

    a: float
    b: float
    c: float


class Planes(NamedTuple):
    """W lies under the glide path, X and Y rise to the sides, and Z lies under the missed approach."""

    W: Plane
    X: Plane
    Y: Plane
    Z: Plane

    @property
    def climb_gradient(self) -> float:
        """Return the gradient of the missed approach, as a fraction."""
        return -self.Z.a

    @property
    def climb_origin_m(self) -> float:
        """Return the x at which Z is at the threshold's height. It is negative, since that is past the threshold."""
        return self.Z.c / self.climb_gradient


class AircraftSize(NamedTuple):
    half_span_m: float
    wheels_below_antenna_m: float


STANDARD_AIRCRAFT = AircraftSize(30.0, 6.0)
AIRCRAFT_SIZES = {
    "A": STANDARD_AIRCRAFT,
    "B": STANDARD_AIRCRAFT,
    "C": AircraftSize(32.5, 7.0),
    "D": AircraftSize(32.5, 7.0),
    "DL": AircraftSize(40.0, 8.0),
}

# Each triple holds the values for these glide path angles.
_ANGLES_DEG = (2.5, 3.0, 3.5)
_ByAngle = tuple[float, float, float]
_GARP_DISTANCES_M = (2000.0, 3000.0, 3800.0, 4500.0)
_STANDARD_TCH_M = 15.0


class _Table(NamedTuple):
    """The figures of one operation. C is the corner where W and X meet at the threshold's height."""

    corner_c_x_m: _ByAngle
    corner_c_y_m: _ByAngle
    w_slope: _ByAngle
    x_side_slopes: tuple[_ByAngle, ...]  # For each of the distances to the GARP.


_TABLES = {
    Operation.CATEGORY_1: _Table(
        (394, 281, 195), (33, 49, 68), (0.0239, 0.0285, 0.0331),
        ((0.1500, 0.1688, 0.1975), (0.1625, 0.1825, 0.2138), (0.1681, 0.1888, 0.2188), (0.1738, 0.1900, 0.2200)),
    ),
    Operation.CATEGORY_2: _Table(
        (268, 173, 128), (51, 66, 80), (0.0298, 0.0358, 0.0415),
        ((0.1950, 0.2179, 0.2571), (0.2126, 0.2347, 0.2729), (0.2167, 0.2383, 0.2800), (0.2185, 0.2400, 0.2850)),
    ),
}  # fmt: skip
# At the threshold's height, X and Y meet at corner D, and Y and Z meet at corner E.
_CORNER_D_X_M, _CORNER_D_Y_M = (-344, -286, -245), 135.0
_CORNER_E_X_M = -900.0
_CORNER_E_Y_M_BY_CLIMB = {
    2.0: (201, 213, 223), 2.5: (193, 205, 216), 3.0: (187, 198, 209), 4.0: (177, 187, 197), 5.0: (169, 178, 188),
}  # fmt: skip
MISSED_CLIMBS_PERCENT = tuple(_CORNER_E_Y_M_BY_CLIMB)


def standard_planes(
    operation: Operation,
    gpa_deg: float,
    garp_m: float,
    climb_percent: float,
    tch_m: float = _STANDARD_TCH_M,
    aircraft: AircraftSize = STANDARD_AIRCRAFT,
) -> Planes:
    """Return the planes of an approach whose GARP is `garp_m` past the threshold. The angle must be 2.5° or more."""
    if gpa_deg < LOWEST_ANGLE_DEG:
        raise ValueError(f"There are no surfaces for an angle under {LOWEST_ANGLE_DEG}°")
    table, angle_deg = _TABLES[operation], min(gpa_deg, HIGHEST_STANDARD_ANGLE_DEG)

    def at_angle(values: Sequence[float]) -> float:
        return _polynomial_through(_ANGLES_DEG, values, angle_deg)

    c_x_m, c_y_m = at_angle(table.corner_c_x_m), at_angle(table.corner_c_y_m)
    d_x_m, d_y_m = at_angle(_CORNER_D_X_M), _CORNER_D_Y_M
    e_x_m, e_y_m = _CORNER_E_X_M, at_angle(_CORNER_E_Y_M_BY_CLIMB[climb_percent])

    # X has its tabulated slope to the side, and passes through C and D.
    garp_m = min(max(garp_m, _GARP_DISTANCES_M[0]), _GARP_DISTANCES_M[-1])
    x_b = _polynomial_through(_GARP_DISTANCES_M, [at_angle(row) for row in table.x_side_slopes], garp_m)
    x_a = x_b * (d_y_m - c_y_m) / (c_x_m - d_x_m)
    x_c = -x_a * d_x_m - x_b * d_y_m

    # Y passes through D, E and D″, which is the point of X at the top of the surfaces on a glide path from D.
    top_x_m = d_x_m + operation.top_m / math.tan(math.radians(angle_deg))
    top_y_m = (operation.top_m - x_c - x_a * top_x_m) / x_b
    a_per_b = (e_y_m - d_y_m) / (d_x_m - e_x_m)
    y_b = operation.top_m / (a_per_b * (top_x_m - d_x_m) + top_y_m - d_y_m)
    y_a = a_per_b * y_b
    y_c = -y_a * d_x_m - y_b * d_y_m

    w_a = at_angle(table.w_slope)
    w_c, z_origin_m = -w_a * c_x_m, e_x_m
    if gpa_deg > HIGHEST_STANDARD_ANGLE_DEG:  # Doc 8168's rules for a steep approach.
        w_a, w_c = 0.0239 + 0.0092 * (gpa_deg - 2.5), -6.45
        z_origin_m -= 500 * (gpa_deg - HIGHEST_STANDARD_ANGLE_DEG)

    # A higher crossing height lifts the planes. A larger aircraft lowers W, and moves X and Y outwards.
    lift_m = tch_m - _STANDARD_TCH_M
    drop_m = aircraft.wheels_below_antenna_m - STANDARD_AIRCRAFT.wheels_below_antenna_m
    outwards_m = _half_width_m(aircraft, x_b) - _half_width_m(STANDARD_AIRCRAFT, x_b)
    gradient = climb_percent / 100
    return Planes(
        Plane(w_a, 0.0, w_c + lift_m - drop_m),
        Plane(x_a, x_b, x_c + lift_m - x_b * outwards_m),
        Plane(y_a, y_b, y_c + lift_m - y_b * outwards_m),
        Plane(-gradient, 0.0, gradient * z_origin_m),
    )


def planes_from_constants(constants: Sequence[float]) -> Planes:
    """Return the planes that twelve constants describe. Raises ValueError if they cannot be those of an OAS."""
    if len(constants) != 12:
        raise ValueError(f"There are {len(constants)} constants. Give twelve: A, B and C of W, then of X, Y and Z")
    planes = Planes(*(Plane(*constants[first : first + 3]) for first in range(0, 12, 3)))
    # The ranges of A and B are wide enough for any real approach. They catch a wrong order, sign or decimal point.
    ranges = {
        "W": ((0.01, 0.2), (0.0, 0.0), (-50.0, 50.0)),
        "X": ((0.01, 0.2), (0.1, 0.5), (-60.0, 50.0)),
        "Y": ((0.005, 0.2), (0.1, 0.6), (-70.0, 50.0)),
        "Z": ((-0.1, -0.02), (0.0, 0.0), (-200.0, -10.0)),
    }
    for name, plane in planes._asdict().items():
        for letter, value, (low, high) in zip("ABC", plane, ranges[name], strict=True):
            if not low <= value <= high:
                allowed = f"from {low:g} to {high:g}" if low < high else "0"
                raise ValueError(
                    f"Constant {letter} of plane {name} is {value:g}, but must be {allowed}. "
                    "Check the order and the signs, and give C in metres"
                )
    return planes


def _half_width_m(aircraft: AircraftSize, side_slope: float) -> float:
    """Return how far to the side of its antenna an aircraft touches plane X, with its wheels or with a wing tip."""
    span_m, wheels_m = aircraft
    return max(wheels_m / side_slope, span_m + (wheels_m - 3) / side_slope)


def _polynomial_through(knots: Sequence[float], values: Sequence[float], at: float) -> float:
    """Return the value of the polynomial of lowest degree through the given points (Lagrange's formula)."""
    return sum(
        value * math.prod((at - other) / (knot - other) for other in knots if other != knot)
        for knot, value in zip(knots, values, strict=True)
    )
