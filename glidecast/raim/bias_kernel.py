"""The critical bias: the least error on one range that breaks the integrity risk (Martineau et al. 2009).

It is 0 where the risk is broken with no fault at all, infinite where no bias can break it, and NaN with no position.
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
    """One alert limit, against one geometry."""

    limit_m: float
    major_m: float  # The largest standard deviation of the error in any direction that counts.
    fault_free: float  # The probability of exceeding the limit with no fault.
    risk: float


def critical_biases_m(ranges: Records, operation: Operation) -> Floats:
    """(satellites, 2): horizontal and vertical, each at its satellite's own fault probability."""
    out = np.full((len(ranges), 2), np.nan)
    _each(ranges, operation.hal_m, operation.val_m, operation.integrity_risk, np.empty((len(ranges), 3)), out)
    return out


def smallest_biases_m(geometries: Geometries, operation: Operation, probabilities: Floats) -> Floats:
    """(epochs, probabilities): the least over the satellites and both limits. NaN stands for each one's own."""
    out = np.full((len(geometries.counts), len(probabilities)), np.nan)
    gains = np.empty((geometries.ranges.shape[1], 3))
    _smallest(geometries, operation.hal_m, operation.val_m, operation.integrity_risk, probabilities, gains, out)
    return out


@inlined
def _scatter(c: Covariance, east: float, north: float) -> Scatter:
    """The horizontal error, seen along this direction."""
    length2 = east * east + north * north
    across_m2 = (c.ee * north * north - 2 * c.en * east * north + c.nn * east * east) / length2
    shared_m2 = ((c.nn - c.ee) * east * north + c.en * (east * east - north * north)) / length2
    return Scatter(math.sqrt((c.ee * c.nn - c.en * c.en) / across_m2), math.sqrt(across_m2), shared_m2 / across_m2)


@inlined
def _limit(scatter: Scatter, major_m: float, limit_m: float, risk: float) -> _Limit:
    matters = math.exp(-0.5 * (limit_m / major_m) ** 2) > 1e-12 * risk
    return _Limit(limit_m, major_m, outside(scatter, 0.0, limit_m) if matters else 0.0, risk)


@inlined
def _limits(c: Covariance, hal_m: float, val_m: float, risk: float) -> tuple[_Limit, _Limit]:
    up_m = math.sqrt(c.uu)
    horizontal = _limit(_scatter(c, 1.0, 0.0), math.sqrt(major_m2(c.ee, c.nn, c.en)), hal_m, risk)
    return horizontal, _limit(Scatter(up_m, 0.0, 0.0), up_m, val_m, risk)


@compiled
def _bias_m(limit: _Limit, scatter: Scatter, gain: float, p_fault: float, ceiling_m: float) -> float:
    """For a range of which each metre moves the position by `gain`; `ceiling_m` if it is no less than that."""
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
def _horizontal_m(limit: _Limit, c: Covariance, gains: Floats, p_fault: float, ceiling_m: float) -> float:
    return _bias_m(limit, _scatter(c, gains[0], gains[1]), math.sqrt(gains[0] ** 2 + gains[1] ** 2), p_fault, ceiling_m)


@inlined
def _vertical_m(limit: _Limit, gains: Floats, p_fault: float, ceiling_m: float) -> float:
    return _bias_m(limit, Scatter(limit.major_m, 0.0, 0.0), abs(gains[2]), p_fault, ceiling_m)


@compiled
def _each(ranges: Records, hal_m: float, val_m: float, risk: float, gains: Floats, out: Floats) -> None:
    used = (1 << len(ranges)) - 1
    c = covariance(ranges, used)
    if not math.isinf(c.uu):
        project(ranges, used, c, gains)
        horizontal, vertical = _limits(c, hal_m, val_m, risk)
        for index in range(len(ranges)):
            out[index, 0] = _horizontal_m(horizontal, c, gains[index], ranges[index].p_sat, math.inf)
            out[index, 1] = _vertical_m(vertical, gains[index], ranges[index].p_sat, math.inf)


@compiled
def _smallest(
    geometries: Geometries, hal_m: float, val_m: float, risk: float, probabilities: Floats, gains: Floats, out: Floats
) -> None:
    for epoch, count in enumerate(geometries.counts):
        ranges, used = geometries.ranges[epoch, :count], (1 << count) - 1
        c = covariance(ranges, used)
        if math.isinf(c.uu):
            continue
        project(ranges, used, c, gains)
        horizontal, vertical = _limits(c, hal_m, val_m, risk)
        # Starting from the likely winners spares most of the others their integrals.
        tallest = widest = 0
        for index in range(count):
            if abs(gains[index, 2]) > abs(gains[tallest, 2]):
                tallest = index
            if gains[index, 0] ** 2 + gains[index, 1] ** 2 > gains[widest, 0] ** 2 + gains[widest, 1] ** 2:
                widest = index
        for column, given in enumerate(probabilities):
            own, least_m = math.isnan(given), math.inf
            for turn in range(count if own else 1):
                index = (tallest + turn) % count
                least_m = _vertical_m(vertical, gains[index], ranges[index].p_sat if own else given, least_m)
            for turn in range(count):
                index = (widest + turn) % count
                least_m = _horizontal_m(horizontal, c, gains[index], ranges[index].p_sat if own else given, least_m)
            out[epoch, column] = least_m
