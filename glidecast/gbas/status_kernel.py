"""The one place where an epoch's status is decided. Predictions and long-term availability both call it."""

from __future__ import annotations

import math

from glidecast.gbas.levels_kernel import Parameters, Satellites, Solution, protection_levels
from glidecast.gbas.status import Status
from glidecast.runtime.arrays import Record
from glidecast.runtime.bits_kernel import count_bits
from glidecast.runtime.compiling import compiled, inlined


@compiled
def critical_satellites(
    satellites: Satellites, count: int, used: int, place: Record, parameters: Parameters
) -> tuple[int, int, float]:
    """Return, as bits, the satellites without which the vertical level is missing or over its limit; the same for the
    lateral level; and the highest load without any one satellite, where a missing level counts as 1."""
    vertical = lateral = 0
    load = 0.0
    for index in range(count):
        if used >> index & 1:
            without = protection_levels(satellites, used & ~(1 << index), place, parameters)
            vertical |= (not without.vpl_m <= place.val_m) << index
            lateral |= (not without.lpl_m <= place.lal_m) << index
            load = max(load, 1.0 if math.isnan(without.load) else without.load)
    return vertical, lateral, load


@inlined
def limits_critical_satellites(parameters: Parameters) -> bool:
    return parameters.max_critical_vertical >= 0 or parameters.max_critical_lateral >= 0


@inlined
def judge_epoch(
    satellites: Satellites, count: int, used: int, place: Record, parameters: Parameters, is_unsafe: bool
) -> Solution:
    """Return the levels from the weighed satellites whose bits are set in `used`, with the epoch's final status.

    `is_unsafe` says that the station could not screen the ionospheric threat out.
    """
    too_critical, load = False, 0.0
    if limits_critical_satellites(parameters):  # This comes first, so that the ranges describe the solution below.
        vertical, lateral, load = critical_satellites(satellites, count, used, place, parameters)
        too_critical = 0 <= parameters.max_critical_vertical < count_bits(vertical)
        too_critical |= 0 <= parameters.max_critical_lateral < count_bits(lateral)
    found = protection_levels(satellites, used, place, parameters)
    status = found.status
    if status == Status.AVAILABLE and (is_unsafe or too_critical):
        status = Status.UNSAFE.value if is_unsafe else Status.TOO_CRITICAL.value
    load = load if load > found.load else found.load
    return Solution(status, found.used, found.vpl_m, found.lpl_m, found.vertical, found.lateral, load)
