"""The one place where an epoch's status is decided. Predictions and long-term availability both call it."""

from __future__ import annotations

import math

from glidecast.gbas.levels_kernel import Parameters, Satellites, Solution, is_member, is_within, protection_levels
from glidecast.gbas.status import Status
from glidecast.gbas.threat_kernel import Screener, Threat, front_range_error_m
from glidecast.runtime.arrays import Record
from glidecast.runtime.bits_kernel import count_bits
from glidecast.runtime.compiling import compiled, inlined


@compiled
def critical_satellites(
    satellites: Satellites, count: int, used: int, place: Record, parameters: Parameters
) -> tuple[int, int, float]:
    """Return the vertically critical satellites, the laterally critical ones, and the highest load.

    A satellite is critical if, without it, the level is missing or over its limit. Both sets are written as bits. The
    load is the highest that the loss of any one satellite gives, and a missing level counts as a load of 1.
    """
    vertical = lateral = 0
    load = 0.0
    for index in range(count):
        if is_member(used, index):
            without = protection_levels(satellites, used & ~(1 << index), place, parameters)
            vertical |= (not is_within(without.vpl_m, place.val_m)) << index
            lateral |= (not is_within(without.lpl_m, place.lal_m)) << index
            load = max(load, 1.0 if math.isnan(without.load) else without.load)
    return vertical, lateral, load


@inlined
def limits_critical_satellites(parameters: Parameters) -> bool:
    """Return whether the study limits the number of critical satellites."""
    return parameters.max_critical_vertical >= 0 or parameters.max_critical_lateral >= 0


@inlined
def was_not_screened(threat: Threat, place: Record, lacking: int) -> bool:
    """Return whether an aircraft that lacks so many satellites uses a subset that the station did not screen.

    Terrain can hide more of the station's satellites than its ionospheric screening allows for. That matters only where
    the alert limit is as tight as at a decision point.
    """
    if lacking <= threat.missing_satellites:
        return False
    highest_val_m = 0.0
    for decision_point in threat.places:
        highest_val_m = max(highest_val_m, decision_point.val_m)
    return bool(place.val_m <= highest_val_m + 0.01)


@inlined
def _front_error_m(threat: Threat, satellites: Satellites, count: int, used: int, place: Record) -> float:
    """Return the largest vertical error in metres that a front can cause, for satellites that were just solved."""
    # The error is the largest |s₁|·ε₁ + |s₂|·ε₂ over all pairs of satellites (Lee et al. 2011).
    largest_m = second_m = 0.0
    for index in range(count):
        if is_member(used, index):
            front_m = front_range_error_m(threat, satellites.sights[index], place)
            error_m = abs(satellites.ranges[index].s_vert) * front_m
            largest_m, second_m = max(largest_m, error_m), max(second_m, min(largest_m, error_m))
    return largest_m + second_m


@inlined
def judge_epoch(
    satellites: Satellites, count: int, used: int, place: Record, parameters: Parameters, screener: Screener | None,
    inflation_step: int, lacking: int,
) -> Solution:  # fmt: skip
    """Return the levels from the weighed satellites whose bits are set in `used`, with the epoch's final status.

    Under a threat, the station broadcasts the values of `inflation_step`, and `lacking` is the number of the station's
    satellites that the aircraft does not have.
    """
    too_critical, load = False, 0.0
    # Critical satellites are found first, so that the ranges are left describing the solution that is returned.
    if limits_critical_satellites(parameters):
        vertical, lateral, load = critical_satellites(satellites, count, used, place, parameters)
        too_critical = 0 <= parameters.max_critical_vertical < count_bits(vertical)
        too_critical |= 0 <= parameters.max_critical_lateral < count_bits(lateral)
    found = protection_levels(satellites, used, place, parameters)
    status, is_unsafe = found.status, False
    if screener is not None:
        threat = screener.threat
        is_unsafe = inflation_step == len(threat.inflation_steps)  # No inflation step is safe.
        if status == Status.AVAILABLE and was_not_screened(threat, place, lacking):
            is_unsafe |= _front_error_m(threat, satellites, count, used, place) > threat.tolerable_error_m
    if status == Status.AVAILABLE and (is_unsafe or too_critical):
        status = Status.UNSAFE.value if is_unsafe else Status.TOO_CRITICAL.value
    load = load if load > found.load else found.load
    return Solution(status, found.used, found.vpl_m, found.lpl_m, found.vertical, found.lateral, load)
