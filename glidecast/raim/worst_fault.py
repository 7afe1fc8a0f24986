"""The worst direction of a fault, as biases on the ranges."""

import numpy as np

from glidecast.runtime.arrays import Floats, Ints, Records


def worst_direction_m(ranges: Records, faulty: Ints) -> Floats:
    """Return the biases in metres on the faulty ranges that move the horizontal position most, for √λ = 1.

    The fault must be detectable. A bias that is common to a whole constellation only moves its clock, so it is left
    out.
    """
    clocks = ranges["system"][:, None] == np.unique(ranges["system"])
    root_weight = np.sqrt(ranges["weight"])
    rows = np.column_stack([ranges["east"], ranges["north"], ranges["up"], clocks]) * root_weight[:, None]
    solution = np.linalg.pinv(rows)
    # With the rows scaled by √W, I − G·G⁺ is the matrix of the test statistic (Bang et al. 2017, equation 5).
    values, vectors = np.linalg.eigh((np.eye(len(rows)) - rows @ solution)[np.ix_(faulty, faulty)])
    seen = values > 1e-12
    if not seen.any():
        return np.zeros(len(faulty))
    unit_faults = vectors[:, seen] / np.sqrt(values[seen])
    # Each of the unit faults has λ = 1. The first singular vector combines them into the one with the largest error.
    biases_m = unit_faults @ np.linalg.svd(solution[:2, faulty] @ unit_faults)[2][0] / root_weight[faulty]
    return np.asarray(biases_m * np.sign(biases_m[np.abs(biases_m).argmax()]))
