"""The tables of Martineau et al. (2009), for a study's own settings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from glidecast.analysis.raim.model import RaimModel
from glidecast.orbits.source import SYSTEM_NAMES
from glidecast.raim.budget import VERTICAL_IONOSPHERE_M, RangeBudget, System, range_budget
from glidecast.raim.operations import OPERATIONS, Operation, required_missed_detection
from glidecast.raim.signals import PAIRS, tracking_noise_m

TABLE_ELEVATIONS_DEG = (5, 10, 15, 20, 30, 50, 60, 90)
# The fault probabilities of the critical bias's curve.
CURVE_PROBABILITIES = (3e-7, 1e-6, 3e-6, 1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 1e-2)


class CurvePoint(NamedTuple):
    """The critical bias if every satellite had this fault probability; None where no bias breaks the risk."""

    p_fault: float
    min_m: float | None
    mean_m: float | None


class MissedDetection(NamedTuple):
    """The probability required for single faults; None where no probability will do."""

    operation: str
    integrity_risk: float
    satellites: int
    p_sat: float
    single: float | None  # If there are no other faults.
    multiple: float | None  # If multiple and common-mode faults are all missed.


class FalseAlert(NamedTuple):
    operation: str
    rate: float
    per: str
    per_test: float


def missed_detection_table(model: RaimModel, satellites: int, p_sat: float) -> list[MissedDetection]:
    return [
        MissedDetection(
            operation.name, operation.integrity_risk, satellites, p_sat,
            *required_missed_detection(operation.integrity_risk, satellites, p_sat, model.settings.common_mode_risk),
        )
        for operation in _operations(model)
    ]  # fmt: skip


def false_alert_table(model: RaimModel) -> list[FalseAlert]:
    correlation_s = model.settings.correlation_s
    return [
        FalseAlert(
            operation.name,
            operation.false_alert_rate,
            operation.exposure,
            operation.false_alert_per_test(correlation_s),
        )
        for operation in _operations(model)
    ]


def budget_of(model: RaimModel, system: System, elevation_deg: Sequence[float]) -> RangeBudget:
    """Return the range errors in metres at these elevations. One frequency gets the ionosphere of middle latitudes."""
    return range_budget(system, model.dual_frequency, np.array(elevation_deg, float), VERTICAL_IONOSPHERE_M[1])


def tables_summary(model: RaimModel, systems: Sequence[System], satellites: int, p_sat: float) -> dict[str, Any]:
    """Return the tables as JSON has them, for this many satellites in view with this mean probability of a fault."""
    budgets = {SYSTEM_NAMES[system.letter]: budget_of(model, system, TABLE_ELEVATIONS_DEG) for system in systems}
    signals = [signal for system in systems for signal in PAIRS[system.letter]] if model.dual_frequency else []
    return {
        "error_budget": {
            name: {
                "elevation_deg": list(TABLE_ELEVATIONS_DEG),
                **{key: values.tolist() for key, values in {**budget._asdict(), "total_m": budget.total_m}.items()},
            }
            for name, budget in budgets.items()
        },
        "tracking_noise_m": {signal.name: tracking_noise_m(signal) for signal in signals},
        "missed_detection": [row._asdict() for row in missed_detection_table(model, satellites, p_sat)],
        "false_alert": [row._asdict() for row in false_alert_table(model)],
    }


def _operations(model: RaimModel) -> list[Operation]:
    return list(dict.fromkeys([*OPERATIONS.values(), model.operation]))
