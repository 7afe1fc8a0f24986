"""Protection levels over many geometries, by either method, with or without exclusion."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from glidecast.raim.araim_kernel import Separation, araim_levels
from glidecast.raim.geometry_kernel import covariance, new_faults
from glidecast.raim.operations import Operation
from glidecast.raim.residual_kernel import ResidualTest, new_memo, residual_levels
from glidecast.raim.sight_kernel import Geometries
from glidecast.raim.status import RaimStatus
from glidecast.runtime.arrays import Floats, Records
from glidecast.runtime.compiling import compiled

FIGURES = ("hpl_m", "vpl_m", "emt_m", "accuracy_m")
EPOCH = np.dtype([(name, "f8") for name in FIGURES] + [("satellites", "i2"), ("status", "i1")], align=True)


class Detector(NamedTuple):
    """How the aircraft detects faults, whether it must also exclude them, and the operation that it flies."""

    test: ResidualTest | Separation
    exclusion: bool
    operation: Operation


def protect(geometries: Geometries, detector: Detector) -> Records:
    """Return an EPOCH record for each geometry. A figure that does not exist is NaN.

    With exclusion, each figure is the worst among all satellites in view and every set that lacks one of them.
    """
    test, operation, counts = detector.test, detector.operation, geometries.counts
    width = geometries.ranges.shape[1]
    sets = _sets(counts, detector.exclusion)
    figures, spare = np.full((*sets.shape, len(FIGURES)), np.nan), np.empty(len(counts), np.int64)
    _count_spare(geometries, spare)
    too_few = spare < 1 + detector.exclusion
    sets[too_few] = 0
    if isinstance(test, Separation):
        _by_separation(geometries, sets, test, new_faults(width), np.empty((2, width, 3)), figures)
    else:
        _by_residuals(geometries, sets, test, new_faults(width), new_memo(), figures)
    worst = np.fmax.reduce(figures, axis=1)
    undetectable = ~np.isfinite(worst[:, 0])
    worst[undetectable] = np.nan
    over = worst > (operation.hal_m, operation.val_m, operation.emt_m, operation.accuracy_m)
    epochs = np.zeros(len(counts), EPOCH)
    epochs[list(FIGURES)] = np.rec.fromarrays(worst.T)
    epochs["satellites"] = counts
    epochs["status"] = np.select(
        [too_few, undetectable, over[:, :2].any(axis=1), over[:, 2:].any(axis=1)],
        [RaimStatus.TOO_FEW, RaimStatus.UNDETECTABLE, RaimStatus.OVER_LIMIT, RaimStatus.INACCURATE],
    )
    return epochs


def _sets(counts: Records, exclusion: bool) -> Records:
    """Return the sets of satellites to solve, as bits, with a row for each epoch. Shorter rows are filled with 0."""
    all_in_view = (1 << counts[:, None]) - 1
    left_out = 1 << np.arange(counts.max() if exclusion else 0)
    return np.hstack([all_in_view, np.where(all_in_view & left_out, all_in_view ^ left_out, 0)])


@compiled
def _count_spare(geometries: Geometries, spare: Records) -> None:
    """Fill `spare` with the number of satellites beyond the unknowns at each epoch."""
    for epoch, count in enumerate(geometries.counts):
        spare[epoch] = covariance(geometries.ranges[epoch, :count], (1 << count) - 1).spare


@compiled
def _by_residuals(
    geometries: Geometries, sets: Records, test: ResidualTest, faults: Records, memo: Floats, figures: Floats
) -> None:
    """Fill in the HPL and the VPL of each set at each epoch, by the test on the residuals."""
    for (epoch, column), used in np.ndenumerate(sets):
        if used:
            ranges = geometries.ranges[epoch, : geometries.counts[epoch]]
            figures[epoch, column, 0], figures[epoch, column, 1] = residual_levels(ranges, used, test, faults, memo)


@compiled
def _by_separation(
    geometries: Geometries, sets: Records, test: Separation, modes: Records, projections: Floats, figures: Floats
) -> None:
    """Fill in the FIGURES of each set at each epoch, by ARAIM."""
    for (epoch, column), used in np.ndenumerate(sets):
        if used:
            ranges, row = geometries.ranges[epoch, : geometries.counts[epoch]], figures[epoch, column]
            row[0], row[1], row[2], row[3], _ = araim_levels(ranges, used, test, modes, projections)
