"""The critical bias against the fault probability, at a prediction's point or along its path."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from glidecast.analysis.prediction.result import Spread
from glidecast.analysis.raim.epoch import geometries_at
from glidecast.analysis.raim.result import RaimResult
from glidecast.analysis.raim.tables import CURVE_PROBABILITIES, CurvePoint
from glidecast.raim.bias_kernel import smallest_biases_m
from glidecast.runtime.work import Monitor, slices

MAX_EPOCHS = 3000
_EPOCHS_PER_CHUNK = 500


class BiasCurve(NamedTuple):
    epochs: int  # How many it is taken over, spread evenly through the span.
    points: tuple[CurvePoint, ...]


def critical_bias_curve(result: RaimResult, monitor: Monitor | None = None) -> BiasCurve:
    """The least and the mean, over the span, of each epoch's smallest critical bias: the fault on one range that breaks
    the integrity risk.

    - `result`: from predict_raim.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns the biases in metres for a range of fault probabilities. Raises Cancelled if the monitor is cancelled.
    """
    epochs = np.linspace(0, result.epochs - 1, min(result.epochs, MAX_EPOCHS)).round().astype(int)
    operation, probabilities = result.equipment.model.operation, np.array(CURVE_PROBABILITIES)
    parts_m = (monitor or Monitor()).map(
        "Computing the critical bias",
        lambda part: smallest_biases_m(geometries_at(result, epochs[part]), operation, probabilities),
        slices(len(epochs), _EPOCHS_PER_CHUNK),
    )
    spreads = [Spread.of(column_m[np.isfinite(column_m)]) for column_m in np.concatenate(parts_m).T]
    points = (CurvePoint(p, spread.min, spread.mean) for p, spread in zip(CURVE_PROBABILITIES, spreads, strict=True))
    return BiasCurve(len(epochs), tuple(points))
