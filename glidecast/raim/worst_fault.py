"""The worst direction of a fault, as biases on the ranges."""

import numpy as np

from glidecast.runtime.arrays import Floats, Ints, Records


def worst_direction_m(ranges: Records, faulty: Ints) -> Floats:
    """Biases on the faulty ranges, for √λ = 1, that move the horizontal position most. The fault must be detectable.

    The pseudo-inverse leaves out a bias common to a whole constellation, which only moves its clock.
    """
    clocks = ranges["system"][:, None] == np.unique(ranges["system"])
    root_weight = np.sqrt(ranges["weight"])
    rows = np.column_stack([ranges["east"], ranges["north"], ranges["up"], clocks]) * root_weight[:, None]
    solution = np.linalg.pinv(rows)
    values, vectors = np.linalg.eigh((np.eye(len(rows)) - rows @ solution)[np.ix_(faulty, faulty)])
    seen = values > 1e-12
    if not seen.any():
        return np.zeros(len(faulty))
    unit_faults = vectors[:, seen] / np.sqrt(values[seen])
    biases_m = unit_faults @ np.linalg.svd(solution[:2, faulty] @ unit_faults)[2][0] / root_weight[faulty]
    return np.asarray(biases_m * np.sign(biases_m[np.abs(biases_m).argmax()]))
