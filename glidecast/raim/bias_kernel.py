"""The critical bias: the smallest error on one range that breaks the integrity risk (Martineau et al. 2009).

It is 0 if the risk is broken with no fault at all, infinite if no bias can break it, and NaN if there is no position.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.raim.geometry_kernel import Covariance, covariance, major_m2, project
from glidecast.raim.operations import Operation
from glidecast.raim.sight_kernel import Geometries
from glidecast.raim.tails_kernel import MAX_ITERATIONS, Bracket, Scatter, guess, log_ratio, narrowed, outside
from glidecast.runtime.arrays import Floats, Records
from glidecast.runtime.compiling import compiled, inlined


class _Limit(NamedTuple):
    """An alert limit, and how the position error of one geometry compares with it."""

    limit_m: float
    major_m: float  # The largest standard deviation of the error in any direction that counts.
    fault_free: float  # The probability of exceeding the limit with no fault.
    risk: float  # The integrity risk that is allowed, per exposure.


def critical_biases_m(ranges: Records, operation: Operation) -> Floats:
    """Return the horizontal and the vertical critical bias in metres, with a row for each satellite.

    Each is for its satellite's own probability of a fault.
    """
    biases_m = np.full((len(ranges), 2), np.nan)
    _each(ranges, operation.hal_m, operation.val_m, operation.integrity_risk, np.empty((len(ranges), 3)), biases_m)
    return biases_m


def smallest_biases_m(geometries: Geometries, operation: Operation, probabilities: Floats) -> Floats:
    """Return the smallest critical bias in metres over all satellites and both limits, by epoch and fault probability.

    A probability of NaN stands for each satellite's own.
    """
    biases_m = np.full((len(geometries.counts), len(probabilities)), np.nan)
    gains = np.empty((geometries.ranges.shape[1], 3))
    _smallest(geometries, operation.hal_m, operation.val_m, operation.integrity_risk, probabilities, gains, biases_m)
    return biases_m


@inlined
def _scatter(covariance_m2: Covariance, east: float, north: float) -> Scatter:
    """Return the distribution of the horizontal error, as it is seen along this direction."""
    length2 = east * east + north * north
    across_m2 = (
        covariance_m2.ee * north * north - 2 * covariance_m2.en * east * north + covariance_m2.nn * east * east
    ) / length2
    shared_m2 = (
        (covariance_m2.nn - covariance_m2.ee) * east * north + covariance_m2.en * (east * east - north * north)
    ) / length2
    return Scatter(
        math.sqrt((covariance_m2.ee * covariance_m2.nn - covariance_m2.en * covariance_m2.en) / across_m2),
        math.sqrt(across_m2),
        shared_m2 / across_m2,
    )


@inlined
def _limit(scatter: Scatter, major_m: float, limit_m: float, risk: float) -> _Limit:
    """Return an alert limit together with the probability that the error exceeds it with no fault."""
    matters = math.exp(-0.5 * (limit_m / major_m) ** 2) > 1e-12 * risk
    return _Limit(limit_m, major_m, outside(scatter, 0.0, limit_m) if matters else 0.0, risk)


@inlined
def _limits(covariance_m2: Covariance, hal_m: float, val_m: float, risk: float) -> tuple[_Limit, _Limit]:
    """Return the horizontal and the vertical limit for one geometry."""
    up_m = math.sqrt(covariance_m2.uu)
    horizontal = _limit(
        _scatter(covariance_m2, 1.0, 0.0),
        math.sqrt(major_m2(covariance_m2.ee, covariance_m2.nn, covariance_m2.en)),
        hal_m,
        risk,
    )
    return horizontal, _limit(Scatter(up_m, 0.0, 0.0), up_m, val_m, risk)


@compiled
def _bias_m(limit: _Limit, scatter: Scatter, gain: float, p_fault: float, ceiling_m: float) -> float:
    """Return the critical bias in metres of one range, or `ceiling_m` if that is smaller.

    Each metre of error on the range moves the position by `gain` metres.
    """
    # Risk = (1 − P_fault)·P(error over the limit, with no fault) + P_fault·P(error over the limit, with the bias). The
    # critical bias is the one that makes the last probability equal to this target (Martineau et al. 2009).
    target = (limit.risk - (1 - p_fault) * limit.fault_free) / p_fault
    if target <= limit.fault_free:
        return 0.0
    if target >= 1 or not gain > 1e-9 or math.isinf(limit.limit_m):
        return ceiling_m
    low_m = max(limit.limit_m - limit.major_m * math.sqrt(-2 * math.log(target)), 0.0)
    high_m = min(limit.limit_m + (9 * limit.major_m if target > 0.4 else 0.0), gain * ceiling_m)
    at_high = log_ratio(outside(scatter, high_m, limit.limit_m), target) if low_m < high_m else 0.0
    if at_high <= 0:
        return ceiling_m
    bracket = Bracket(low_m, log_ratio(outside(scatter, low_m, limit.limit_m), target), high_m, at_high)
    for _ in range(MAX_ITERATIONS):
        offset_m = guess(bracket)
        bracket = narrowed(bracket, offset_m, log_ratio(outside(scatter, offset_m, limit.limit_m), target))
        if abs(bracket.new_value) < 1e-5:
            break
    return bracket.new / gain


@inlined
def _horizontal_m(limit: _Limit, covariance_m2: Covariance, gains: Floats, p_fault: float, ceiling_m: float) -> float:
    """Return one range's critical bias in metres against the horizontal limit, but at most `ceiling_m`."""
    return _bias_m(
        limit, _scatter(covariance_m2, gains[0], gains[1]), math.sqrt(gains[0] ** 2 + gains[1] ** 2), p_fault, ceiling_m
    )


@inlined
def _vertical_m(limit: _Limit, gains: Floats, p_fault: float, ceiling_m: float) -> float:
    """Return one range's critical bias in metres against the vertical limit, but at most `ceiling_m`."""
    return _bias_m(limit, Scatter(limit.major_m, 0.0, 0.0), abs(gains[2]), p_fault, ceiling_m)


@compiled
def _each(ranges: Records, hal_m: float, val_m: float, risk: float, gains: Floats, biases_m: Floats) -> None:
    """Fill in the array that `critical_biases_m` returns. `gains` is working space."""
    used = (1 << len(ranges)) - 1
    covariance_m2 = covariance(ranges, used)
    if not math.isinf(covariance_m2.uu):
        project(ranges, used, covariance_m2, gains)
        horizontal, vertical = _limits(covariance_m2, hal_m, val_m, risk)
        for index in range(len(ranges)):
            biases_m[index, 0] = _horizontal_m(horizontal, covariance_m2, gains[index], ranges[index].p_sat, math.inf)
            biases_m[index, 1] = _vertical_m(vertical, gains[index], ranges[index].p_sat, math.inf)


@inlined
def _largest_gains(gains: Floats, count: int) -> tuple[int, int]:
    """Return the satellite whose range moves the position most vertically, and the one that does so horizontally."""
    tallest = widest = 0
    for index in range(count):
        if abs(gains[index, 2]) > abs(gains[tallest, 2]):
            tallest = index
        if gains[index, 0] ** 2 + gains[index, 1] ** 2 > gains[widest, 0] ** 2 + gains[widest, 1] ** 2:
            widest = index
    return tallest, widest


@compiled
def _smallest(
    geometries: Geometries,
    hal_m: float,
    val_m: float,
    risk: float,
    probabilities: Floats,
    gains: Floats,
    biases_m: Floats,
) -> None:
    """Fill in the array that `smallest_biases_m` returns. `gains` is working space."""
    for epoch, count in enumerate(geometries.counts):
        ranges, used = geometries.ranges[epoch, :count], (1 << count) - 1
        covariance_m2 = covariance(ranges, used)
        if math.isinf(covariance_m2.uu):
            continue
        project(ranges, used, covariance_m2, gains)
        horizontal, vertical = _limits(covariance_m2, hal_m, val_m, risk)
        # The search starts from the satellites that are likely to have the smallest bias, so most others need no
        # integral.
        tallest, widest = _largest_gains(gains, count)
        for column, given in enumerate(probabilities):
            own, least_m = math.isnan(given), math.inf
            for turn in range(count if own else 1):
                index = (tallest + turn) % count
                least_m = _vertical_m(vertical, gains[index], ranges[index].p_sat if own else given, least_m)
            for turn in range(count):
                index = (widest + turn) % count
                least_m = _horizontal_m(
                    horizontal, covariance_m2, gains[index], ranges[index].p_sat if own else given, least_m
                )
            biases_m[epoch, column] = least_m
