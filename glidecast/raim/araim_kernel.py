"""Baseline ARAIM by solution separation.

The formulas are those of Blanch et al. (2012). Q is the tail probability of the standard normal distribution.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from glidecast.raim.geometry_kernel import UNMONITORED_SHARE, covariance, list_faults, project
from glidecast.raim.tails_kernel import MAX_ITERATIONS, Bracket, guess, log_ratio, narrowed, tail, tail_inverse
from glidecast.runtime.arrays import Floats, Record, Records
from glidecast.runtime.compiling import compiled, inlined

_EAST, _NORTH, _UP = range(3)


class Separation(NamedTuple):
    """The settings of ARAIM. The defaults are those of the published example.

    The risks and the probabilities of a false alert are per exposure of the operation. If the vertical risk is 0, there
    is no VPL.
    """

    vertical_risk: float = 9.8e-8
    horizontal_risk: float = 2e-9
    vertical_false_alert: float = 3.9e-6
    horizontal_false_alert: float = 9e-8
    nominal_bias_m: float = 0.5
    p_emt: float = 1e-5
    combined_faults: bool = False  # Whether a constellation may fail together with a satellite of another.


class AraimLevels(NamedTuple):
    """The protection levels of one geometry, and the figures for ARAIM's two further tests."""

    hpl_m: float
    vpl_m: float
    emt_m: float  # The effective monitor threshold as it was defined in 2012, which includes the noise after a fault.
    accuracy_m: float  # The vertical error's standard deviation.
    modes: int  # The number of fault modes that are monitored.


@inlined
def _describe(ranges: Records, used: int, nominal_bias_m: float, whole: Floats, subset: Floats, mode: Record) -> bool:
    """Fill in a fault mode from the solution with the satellites in `used`, and return whether there is one.

    `whole` holds the projection of the solution with all satellites. That of this solution is stored in `subset`.
    """
    covariance_m2 = covariance(ranges, used)
    if math.isinf(covariance_m2.uu):
        return False
    project(ranges, used, covariance_m2, subset)
    for axis, variance_m2 in enumerate((covariance_m2.ee, covariance_m2.nn, covariance_m2.uu)):
        # With S_k for the subset and S_0 for all satellites, the separation has the variance Σ (S_k − S_0)²·σ²_acc, and
        # the nominal biases move the position by at most b = Σ |S_k|·b_nom.
        separation_m2 = accuracy_m2 = total_gain = 0.0
        for index in range(len(ranges)):
            separation_m2 += (subset[index, axis] - whole[index, axis]) ** 2 * ranges[index].accuracy_m2
            accuracy_m2 += subset[index, axis] ** 2 * ranges[index].accuracy_m2
            total_gain += abs(subset[index, axis])
        mode.sigma_m[axis], mode.separation_m[axis] = math.sqrt(variance_m2), math.sqrt(separation_m2)
        mode.bias_m[axis] = total_gain * nominal_bias_m
    mode.vertical_accuracy_m = math.sqrt(accuracy_m2)
    return True


@compiled
def _risk(modes: Records, axis: int, k_fa: float, level_m: float) -> float:
    """Return the integrity risk on one axis, per exposure, that this protection level would leave."""
    # Risk = Σ P_k·Q((level − T_k − b_k)/σ_k), where the threshold is T_k = K_fa·σ_separation.
    total = 0.0
    for mode in modes:
        z = (level_m - k_fa * mode.separation_m[axis] - mode.bias_m[axis]) / mode.sigma_m[axis]
        total += mode.prior * (tail(z) if z < 12 else 0.0)
    return total


@compiled
def _level_m(modes: Records, axis: int, k_fa: float, allowed: float) -> float:
    """Return the protection level in metres at which the risk on one axis equals the allowed risk."""
    low_m, high_m, z = 0.0, 0.0, math.sqrt(-2 * math.log(allowed / len(modes)))
    for mode in modes:
        shift_m = k_fa * mode.separation_m[axis] + mode.bias_m[axis]
        low_m = max(low_m, shift_m if mode.prior > 2 * allowed else 0.0)
        high_m = max(high_m, shift_m + z * mode.sigma_m[axis])
    at_low, at_high = _risk(modes, axis, k_fa, low_m), _risk(modes, axis, k_fa, high_m)
    bracket = Bracket(low_m, log_ratio(at_low, allowed), high_m, log_ratio(at_high, allowed))
    for _ in range(MAX_ITERATIONS):
        level_m = guess(bracket)
        bracket = narrowed(bracket, level_m, log_ratio(_risk(modes, axis, k_fa, level_m), allowed))
        if abs(bracket.new_value) < 1e-5:
            return level_m
    return max(bracket.old, bracket.new)


@compiled
def araim_levels(ranges: Records, used: int, test: Separation, modes: Records, projections: Floats) -> AraimLevels:
    """Return ARAIM's levels for the satellites whose bits are set in `used`.

    The levels are infinite if the faults that cannot be monitored take the whole integrity risk. `modes` and
    `projections` are working space.
    """
    whole, subset, risk = projections[0], projections[1], test.vertical_risk + test.horizontal_risk
    threshold = UNMONITORED_SHARE * risk
    listing = list_faults(
        ranges, used, threshold, threshold, threshold / 4 if test.combined_faults else math.inf, modes[1:]
    )
    unmonitored = listing.more_satellites + listing.constellations + (listing.combined if test.combined_faults else 0.0)
    # The first mode is the one with no fault, whose error counts on both sides.
    modes[0].satellites, modes[0].prior, count = 0, 2.0, 0
    for index in range(listing.faults + 1):
        remaining, prior = used & ~modes[index].satellites, modes[index].prior
        if _describe(ranges, remaining, test.nominal_bias_m, whole, subset if index else whole, modes[count]):
            modes[count].prior = prior
            count += 1
        else:
            unmonitored += prior
    if unmonitored >= risk or count < 2:
        return AraimLevels(math.inf, math.inf, math.nan, math.nan, 0)
    modes, monitored, share = modes[:count], count - 1, 1 - unmonitored / risk
    # K_fa = Q⁻¹(P_fa/(4·N)) for each horizontal axis, with N monitored modes. The two axes share the risk equally.
    k_fa, allowed = tail_inverse(test.horizontal_false_alert / (4 * monitored)), share * test.horizontal_risk / 2
    hpl_m = math.hypot(_level_m(modes, _EAST, k_fa, allowed), _level_m(modes, _NORTH, k_fa, allowed))
    if test.vertical_risk == 0:
        return AraimLevels(hpl_m, math.nan, math.nan, math.nan, monitored)
    # K_fa = Q⁻¹(P_fa/(2·N)) for the vertical axis.
    k_fa, emt_m = tail_inverse(test.vertical_false_alert / (2 * monitored)), 0.0
    for mode in modes[1:]:
        if mode.prior >= test.p_emt:
            # EMT = max(T_k + K_md·σ_acc), with K_md = Q⁻¹(P_EMT/(2·P_k)).
            k_md = tail_inverse(test.p_emt / (2 * mode.prior)) if mode.prior > test.p_emt else 0.0
            emt_m = max(emt_m, k_fa * mode.separation_m[_UP] + k_md * mode.vertical_accuracy_m)
    vpl_m = _level_m(modes, _UP, k_fa, share * test.vertical_risk)
    return AraimLevels(hpl_m, vpl_m, emt_m, modes[0].vertical_accuracy_m, monitored)
