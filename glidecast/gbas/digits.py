"""Long-term availability in print."""

from __future__ import annotations

import math

_NINES = (0.9, 0.99, 0.999, 0.9999, 0.99999, 1.0)


def long_term_text(availability: float, required: float = 1.0) -> str:
    """With the digits that hold, which are fewer as more is lost. It never rounds up to a figure that it misses."""
    decimals = 1 if availability < 0.9 else 2 if availability < 0.999 else 3
    scaled = availability * 100 * 10**decimals
    steps = round(scaled)
    if any(availability < bound <= steps / 100 / 10**decimals + 1e-12 for bound in (*_NINES, required)):
        steps = math.floor(scaled)
    return f"{steps / 10**decimals:.{decimals}f} %"


def required_text(availability: float) -> str:
    return f"{availability * 100:.10g} %"
