"""Heights and places in words. The window imports this at its start, so it imports little."""

from __future__ import annotations

import math

from glidecast.geo.frames import FOOT_M

PLANNING_ESTIMATE = (
    "The obstacle clearance height (OCH) is a planning estimate, not a procedure design. It leaves out turning missed "
    "approaches, and anything that is not in the terrain or the obstacle list."
)
SHORT_ESTIMATE = (
    "The OCH is a planning estimate: it leaves out turning missed approaches, and anything that is not in the terrain "
    "or the obstacle list."
)


def feet(height_m: float) -> str:
    return f"{height_m / FOOT_M:,.0f} ft"


def och_text(och_m: float) -> str:
    """Return an OCH such as "357 ft (109 m)". It is rounded up, so that it never looks lower than it is."""
    return f"{math.ceil(och_m / FOOT_M - 1e-6):,} ft ({math.ceil(och_m - 1e-6):,} m)"


def place_text(x_m: float) -> str:
    """Return a distance along the approach, such as "4.3 km past the threshold"."""
    distance = f"{abs(x_m) / 1000:,.1f} km" if abs(x_m) >= 1000 else f"{abs(x_m):,.0f} m"
    return "at the threshold" if abs(x_m) < 1 else f"{distance} {'before' if x_m > 0 else 'past'} the threshold"


def position_text(x_m: float, aside_m: float, side: str) -> str:
    """Return a place, such as "4.3 km past the threshold and 947 m to the left"."""
    return f"{place_text(x_m)} and " + ("on the centreline" if aside_m < 1 else f"{aside_m:,.0f} m to the {side}")
