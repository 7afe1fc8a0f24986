"""The one place where an epoch's status is decided. Predictions and long-term availability both call it."""

from __future__ import annotations

import math

from glidecast.gbas.levels_kernel import Parameters, Satellites, Solution, protection_levels
from glidecast.gbas.status import Status
from glidecast.gbas.threat_kernel import Screener, Threat, gradient_mm_km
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
def was_not_screened(threat: Threat, place: Record, lacking: int) -> bool:
    """Return whether an aircraft that lacks so many of the station's satellites uses a subset that was not screened.

    Terrain can hide more of them than the station allows for. It matters where the limit is that of a decision point.
    """
    if lacking <= threat.missing_satellites:
        return False
    highest_val_m = 0.0
    for decision_point in threat.places:
        highest_val_m = max(highest_val_m, decision_point.val_m)
    return bool(place.val_m <= highest_val_m + 0.01)


@inlined
def _front_error_m(threat: Threat, satellites: Satellites, count: int, used: int, place: Record) -> float:
    """Return |s₁|·ε₁ + |s₂|·ε₂ for the two satellites on which a front does most. They must just have been solved."""
    largest_m = second_m = 0.0
    for index in range(count):
        if used >> index & 1:
            front_m = gradient_mm_km(threat.gradients, satellites.sights[index].sin_aircraft) * place.ionosphere_m
            error_m = abs(satellites.ranges[index].s_vert) * front_m
            largest_m, second_m = max(largest_m, error_m), max(second_m, min(largest_m, error_m))
    return largest_m + second_m


@inlined
def judge_epoch(
    satellites: Satellites, count: int, used: int, place: Record, parameters: Parameters, screener: Screener | None,
    rung: int, lacking: int,
) -> Solution:  # fmt: skip
    """Return the levels from the weighed satellites whose bits are set in `used`, with the epoch's final status.

    Under a threat, `rung` is what the station broadcasts, and the aircraft is `lacking` so many of its satellites.
    """
    too_critical, load = False, 0.0
    if limits_critical_satellites(parameters):  # This comes first, so that the ranges describe the solution below.
        vertical, lateral, load = critical_satellites(satellites, count, used, place, parameters)
        too_critical = 0 <= parameters.max_critical_vertical < count_bits(vertical)
        too_critical |= 0 <= parameters.max_critical_lateral < count_bits(lateral)
    found = protection_levels(satellites, used, place, parameters)
    status, is_unsafe = found.status, False
    if screener is not None:
        threat = screener.threat
        is_unsafe = rung == len(threat.rungs)
        if status == Status.AVAILABLE and was_not_screened(threat, place, lacking):
            is_unsafe |= _front_error_m(threat, satellites, count, used, place) > threat.tolerable_error_m
    if status == Status.AVAILABLE and (is_unsafe or too_critical):
        status = Status.UNSAFE.value if is_unsafe else Status.TOO_CRITICAL.value
    load = load if load > found.load else found.load
    return Solution(status, found.used, found.vpl_m, found.lpl_m, found.vertical, found.lateral, load)
