"""Small probabilities. Each is a sum of positive terms, so it is right in relative terms however small it is."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.runtime.arrays import Floats
from glidecast.runtime.compiling import compiled, inlined

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_TINY = 1e-300
MAX_ITERATIONS = 60


class Scatter(NamedTuple):
    """A Gaussian error in the plane, on axes along and across its mean.

    With no spread across, it is an error on a line.
    """

    along_m: float  # The standard deviation along, once the error across is known.
    across_m: float
    lean: float  # How far the error along follows the error across.


class Bracket(NamedTuple):
    """An interval around the root of a function. The function's values at the two ends differ in sign."""

    old: float
    old_value: float
    new: float
    new_value: float


@inlined
def guess(bracket: Bracket) -> float:
    """Return the next estimate of the root, where the straight line between the bracket's ends crosses zero."""
    share = bracket.new_value / (bracket.new_value - bracket.old_value)
    return bracket.new + (share if 0 <= share <= 1 else 0.5) * (bracket.old - bracket.new)


@inlined
def narrowed(bracket: Bracket, at: float, value: float) -> Bracket:
    """Return the bracket with one more value of the function, by the Pegasus method of false position."""
    if value * bracket.new_value < 0:
        return Bracket(bracket.new, bracket.new_value, at, value)
    return Bracket(bracket.old, bracket.old_value * bracket.new_value / (bracket.new_value + value), at, value)


@inlined
def log_ratio(probability: float, target: float) -> float:
    """Return the logarithm of a probability divided by a target. It stays finite for a probability of 0."""
    return math.log(max(probability, _TINY) / target)


@inlined
def tail(z: float) -> float:
    """Return Q(z), the probability that a standard normal variable exceeds z."""
    return 0.5 * math.erfc(z * math.sqrt(0.5))


@compiled
def tail_inverse(probability: float) -> float:
    """Return the z for which Q(z) equals this probability, which must be at most a half.

    It is found by Newton's method on the logarithm, starting from above.
    """
    z = math.sqrt(-2 * math.log(probability))
    for _ in range(MAX_ITERATIONS):
        beyond = tail(z)
        step = math.log(beyond / probability) * beyond * math.sqrt(2 * math.pi) * math.exp(z * z / 2)
        z += step
        if abs(step) < 1e-6:
            break
    return z


@inlined
def _beyond(limit_m: float, mean_m: float, sigma_m: float) -> float:
    """Return the probability that a Gaussian error on a line is farther from zero than the limit."""
    near, far = (limit_m - abs(mean_m)) / sigma_m, (limit_m + abs(mean_m)) / sigma_m
    return tail(near) + (tail(far) if far * far < max(near, 0.0) ** 2 + 50 else 0.0)


@compiled
def outside(scatter: Scatter, offset_m: float, limit_m: float) -> float:
    """Return the probability that an error lies outside a circle, if its mean is `offset_m` from the centre.

    This is the integral in the appendix of Martineau et al. (2009), taken in strips along the mean. Unlike the polar
    form, that also holds with the mean on or outside the circle. The strips are placed by u, the tangent of half the
    angle round the circle, in which the integrand is smooth up to the circle's edge.
    """
    along_m, across_m, lean = scatter
    if across_m == 0:
        return _beyond(limit_m, offset_m, along_m)
    total, start, edge_m, rest = 0.0, 0.0, 0.0, 1.0
    while start < 1 and rest > 1e-8 * total + _TINY:
        steepness = (abs(lean) + min((edge_m + 4 * across_m) / limit_m, 1.0)) / along_m
        width = min(1.8 / (limit_m * math.sqrt(across_m**-2 + steepness**2)), 0.5, 1 - start)
        for node in range(len(_NODES)):
            u = start + width * (_NODES[node] + 1) / 2
            scale = 1 / (1 + u * u)
            y_m, half_chord_m = limit_m * 2 * u * scale, limit_m * (1 - u * u) * scale
            left = _beyond(half_chord_m, offset_m + lean * y_m, along_m)
            right = left if lean == 0 else _beyond(half_chord_m, offset_m - lean * y_m, along_m)
            density = math.exp(-0.5 * (y_m / across_m) ** 2) / (across_m * math.sqrt(2 * math.pi))
            total += _WEIGHTS[node] * width * half_chord_m * scale * density * (left + right)
        start += width
        edge_m = limit_m * 2 * start / (1 + start * start)
        rest = 2 * tail(edge_m / across_m)
    return min(total + rest, 1.0)


@compiled
def undetected(central: Floats, shift: float) -> float:
    """Return the probability that a χ² statistic with the non-centrality shift² stays under its threshold.

    It is a sum of central probabilities with Poisson weights. `central[j]` is the probability for a central statistic
    with 2j more degrees of freedom.
    """
    half = shift * shift / 2
    poisson, total = math.exp(-half), 0.0
    for j in range(len(central)):
        term = poisson * central[j]
        total += term
        if term <= 1e-13 * total:
            break
        poisson *= half / (j + 1)
    return total


@compiled
def detectable_shift(central: Floats, root_threshold: float, p_md: float) -> float:
    """Return √λ, the size of the fault that the test misses with the probability `p_md`."""
    high = root_threshold + math.sqrt(-2 * math.log(p_md))
    bracket = Bracket(0.0, log_ratio(central[0], p_md), high, log_ratio(undetected(central, high), p_md))
    for _ in range(MAX_ITERATIONS):
        shift = guess(bracket)
        bracket = narrowed(bracket, shift, log_ratio(undetected(central, shift), p_md))
        if abs(bracket.new_value) < 1e-9:
            break
    return bracket.new
