"""Finding the runs of consecutive true values in an array."""

from __future__ import annotations

import numpy as np

from glidecast.runtime.arrays import Bools, Ints


def true_runs(flags: Bools) -> Ints:
    """Return one row for each run of true values: its first index, and the index after its last value."""
    edges = np.diff(np.asarray(flags, bool), prepend=False, append=False)
    return np.flatnonzero(edges).reshape(-1, 2)
