"""One epoch of a RAIM prediction in full: each satellite's critical bias, and the worst fault of each kind."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from glidecast.analysis.raim.model import finite
from glidecast.analysis.raim.result import RaimResult
from glidecast.analysis.raim.tables import CURVE_PROBABILITIES
from glidecast.geo.time_scales import format_utc
from glidecast.orbits.sky_kernel import Observers
from glidecast.raim.bias_kernel import critical_biases_m, smallest_biases_m
from glidecast.raim.operations import FLOOR
from glidecast.raim.risk_kernel import each_fault
from glidecast.raim.sight_kernel import Geometries, observe
from glidecast.raim.status import FaultKind, RaimStatus
from glidecast.raim.worst_fault import worst_direction_m
from glidecast.runtime.arrays import Floats, Ints, Record, Records


class SatelliteBias(NamedTuple):
    """One satellite with its critical biases: the smallest faults in its range that exceed the integrity risk.

    A critical bias is infinite where no bias exceeds the risk, and NaN where there is no position.
    """

    name: str
    azimuth_deg: float
    elevation_deg: float
    sigma_m: float
    horizontal_bias_m: float
    vertical_bias_m: float


class WorstFault(NamedTuple):
    """One hypothesis, at the direction and size most likely to give a horizontal error that goes undetected."""

    kind: FaultKind
    satellites: tuple[str, ...]
    prior: float
    slope_m: float  # Infinite if the fault cannot be detected; it then has no worst size.
    biases_m: tuple[float, ...]
    position_error_m: float
    p_md: float


@dataclass(frozen=True, eq=False)
class RaimEpoch:
    time: datetime
    status: RaimStatus
    satellites: tuple[SatelliteBias, ...]
    curve_m: Floats  # The smallest critical bias at each of CURVE_PROBABILITIES.
    # The rest is of the χ² test with all in view, whatever the study's method. It is NaN or empty if unavailable.
    limit_m: float
    phmi: float
    faults: tuple[WorstFault, ...]  # Every hypothesis, the riskiest first.

    @property
    def worst_faults(self) -> list[WorstFault]:
        """The fault of each kind that is most easily missed."""
        kinds = sorted({fault.kind for fault in self.faults})
        return [
            max((fault for fault in self.faults if fault.kind == kind), key=lambda fault: fault.slope_m)
            for kind in kinds
        ]

    def summary(self) -> dict[str, Any]:
        return {
            "time": format_utc(self.time),
            "status": self.status.key,
            "satellites": [_plain(satellite._asdict()) for satellite in self.satellites],
            "curve": [
                {"p_fault": p, "min_m": finite(bias_m)}
                for p, bias_m in zip(CURVE_PROBABILITIES, self.curve_m, strict=True)
            ],
            **_plain({"limit_m": self.limit_m, "phmi": self.phmi}),
            "worst_faults": [
                _plain({**fault._asdict(), "kind": fault.kind.name.lower()}) for fault in self.worst_faults
            ],
        }


def geometries_at(result: RaimResult, epochs: Ints) -> Geometries:
    aircraft = Observers._make(array[epochs % len(array)] for array in result.aircraft)
    return observe(result.equipment.receiver, aircraft, result.elapsed_s[epochs, None])


def raim_epoch(result: RaimResult, epoch: int) -> RaimEpoch:
    """One epoch of a RAIM prediction in full.

    - `result`: from predict_raim.
    - `epoch`: an index into its arrays.

    Returns its `satellites`, with angles in degrees and errors and critical biases in metres, and its riskiest
    `faults`. Raises IndexError if there is no such epoch.
    """
    equipment, epoch = result.equipment, range(result.epochs)[epoch]
    operation, geometries = equipment.model.operation, geometries_at(result, np.array([epoch]))
    ranges = geometries.at(0)
    names = [equipment.constellation.tracks.satellites[number] for number in ranges["satellite"]]
    figures = np.column_stack(
        [
            np.degrees(np.arctan2(ranges["east"], ranges["north"])) % 360,
            np.degrees(np.arcsin(np.minimum(ranges["up"], 1.0))),
            ranges["weight"] ** -0.5,
            critical_biases_m(ranges, operation),
        ]
    )
    fixed_m = operation.hal_m if equipment.model.settings.risk_against == "hal" else None
    risk, faults = each_fault(ranges, equipment.residual_test, fixed_m)
    return RaimEpoch(
        time=equipment.constellation.time_at(result.elapsed_s[epoch]),
        status=RaimStatus(result.status_code[epoch]),
        satellites=tuple(SatelliteBias(name, *row) for name, row in zip(names, figures.tolist(), strict=True)),
        curve_m=smallest_biases_m(geometries, operation, np.array(CURVE_PROBABILITIES))[0],
        limit_m=float(risk["limit_m"]),
        phmi=float(risk["phmi"]),
        faults=tuple(
            _worst(ranges, names, faults[index]) for index in np.argsort(-faults["prior"] * (faults["p_md"] - FLOOR))
        ),
    )


def _worst(ranges: Records, names: list[str], fault: Record) -> WorstFault:
    faulty = np.flatnonzero(fault["satellites"] >> np.arange(len(ranges)) & 1)
    slope_m, shift = float(fault["slope_m"]), float(fault["shift"])
    biases_m = (worst_direction_m(ranges, faulty) * shift).tolist() if math.isfinite(slope_m) else []
    return WorstFault(
        FaultKind(fault["kind"]), tuple(names[index] for index in faulty), float(fault["prior"]), slope_m,
        tuple(biases_m), slope_m * shift, float(fault["p_md"]),
    )  # fmt: skip


def _plain(figures: dict[str, Any]) -> dict[str, Any]:
    return {key: finite(value) if isinstance(value, float) else value for key, value in figures.items()}
