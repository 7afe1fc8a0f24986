"""How a long-term availability is printed."""

from __future__ import annotations

import math

_NINES = (0.9, 0.99, 0.999, 0.9999, 0.99999, 1.0)


def long_term_text(availability: float, required: float = 1.0) -> str:
    """Return an availability as a percentage, with only the digits that are reliable.

    A lower availability has fewer such digits. The figure is never rounded up to the required availability, or to a
    figure such as 99.9 %, if it does not reach that.
    """
    decimals = 1 if availability < 0.9 else 2 if availability < 0.999 else 3
    scaled = availability * 100 * 10**decimals
    rounded = round(scaled)
    if any(availability < bound <= rounded / 100 / 10**decimals + 1e-12 for bound in (*_NINES, required)):
        rounded = math.floor(scaled)
    return f"{rounded / 10**decimals:.{decimals}f} %"


def required_text(availability: float) -> str:
    """Return a required availability as a percentage, with all its digits."""
    return f"{availability * 100:.10g} %"
