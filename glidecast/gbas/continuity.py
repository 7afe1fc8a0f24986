"""The continuity risk of losing a critical satellite (Sensors 2023, 23(19), 8273, sections 1 and 3)."""

from typing import TypeVar

from glidecast.runtime.arrays import Floats

Count = TypeVar("Count", float, Floats)

# This is a satellite's mean time between unscheduled outages (MTBO).
MTBO_H = 9740.0
# A landing has two phases of this length: from 200 ft to the threshold, and the roll-out.
PHASE_EXPOSURE_S = 15.0
# Vertical guidance is needed in the first phase, lateral guidance in both.
VERTICAL_EXPOSURE_S = PHASE_EXPOSURE_S
LATERAL_EXPOSURE_S = 2 * PHASE_EXPOSURE_S


def continuity_risk(
    critical_satellites: Count, exposure_s: float = VERTICAL_EXPOSURE_S, mtbo_h: float = MTBO_H
) -> Count:
    """Return the probability, per exposure time, that one of so many critical satellites fails."""
    # Risk = number of critical satellites × exposure time / MTBO.
    return critical_satellites * (exposure_s / (mtbo_h * 3600))
