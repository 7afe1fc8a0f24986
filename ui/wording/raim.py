"""RAIM's figures in words, the same in the window and on the command line. Tables have their heading first."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from glidecast.raim.operations import FLOOR, OPERATIONS, Operation
from glidecast.raim.status import FaultKind, RaimStatus
from ui import wording

if TYPE_CHECKING:
    from glidecast.analysis.raim.compare import Comparison
    from glidecast.analysis.raim.epoch import RaimEpoch, WorstFault
    from glidecast.analysis.raim.result import RaimResult
    from glidecast.analysis.raim.tables import CurvePoint

Rows = Sequence[Sequence[str]]
COMPONENTS = {
    "ura_m": "Clock and orbit", "ionosphere_m": "Ionosphere", "troposphere_m": "Troposphere",
    "multipath_m": "Multipath", "noise_m": "Noise", "total_m": "Total",
}  # fmt: skip


def probability(value: float | None, missing: str = "unavailable") -> str:
    if value is None or math.isnan(value):
        return missing
    return f"<{FLOOR:g}" if value == FLOOR else f"{value:.2e}"


def bias(bias_m: float | None) -> str:
    """Return a critical bias as text.

    The bias is infinite where no bias makes the risk exceed its limit, and NaN where there is no position.
    """
    if bias_m is not None and math.isnan(bias_m):
        return "unavailable"
    return "none" if bias_m is None or math.isinf(bias_m) else wording.metres(bias_m, 1)


def limits(hal_m: float | None, val_m: float | None, horizontal: str = "HAL") -> str:
    named = ((horizontal, hal_m), ("VAL", val_m))
    return ", ".join(f"{name} {round(limit_m, 1):,g} m" for name, limit_m in named if limit_m is not None)


def own_limits(result: RaimResult) -> str:
    model = result.equipment.model
    further = f"; {_further_limits(model.operation)}" if model.is_araim and math.isfinite(model.operation.emt_m) else ""
    return limits(result.hal_m, result.val_m) + further


def _further_limits(operation: Operation) -> str:
    return f"monitor threshold {operation.emt_m:g} m, vertical accuracy (1σ) {operation.accuracy_m:g} m"


def place(result: RaimResult) -> str:
    return f"on approach {result.name}" if result.flown else f"at {result.name}"


def availability(result: RaimResult) -> str:
    text, flights = wording.percent(result.availability), result.approach_available
    return f"{text} of epochs; {flights.sum():,} of {len(flights):,} whole approaches" if result.flown else text


def epoch_sentence(result: RaimResult, epoch: int) -> str:
    figures = {
        "HPL": result.hpl_m, "VPL": result.vpl_m, "monitor threshold": result.emt_m, "accuracy (1σ)": result.accuracy_m,
    }  # fmt: skip
    parts = [wording.counted(int(result.satellites[epoch]), "satellite")]
    parts += [
        f"{name} {wording.metres(lengths_m[epoch], 1)}"
        for name, lengths_m in figures.items()
        if not math.isnan(lengths_m[epoch])
    ]
    time = wording.clock(result.equipment.constellation.time_at(result.elapsed_s[epoch]))
    return f"{time} UTC: {RaimStatus(result.status_code[epoch]).phrase}. {', '.join(parts)}."


def outage_rows(result: RaimResult) -> Rows:
    return [("From (UTC)", "Until", "Duration", "Cause")] + [
        (
            wording.clock(outage.start),
            wording.clock(outage.end),
            wording.duration(outage.duration_s),
            RaimStatus(outage.code).phrase,
        )
        for outage in result.outages
    ]


def comparison_rows(comparison: Comparison) -> Rows:
    figures = ("Flights", "Epochs", "Mean HPL", "Mean VPL")
    rows = [("Service", "Operation", "Limits", *figures, "Signals", "Faults covered")]
    for row in comparison.services:
        whole, epochs = (
            "not computed" if share is None else wording.percent(share)
            for share in (row.availability, row.epoch_availability)
        )
        levels = wording.metres(row.mean_hpl_m, 1), wording.metres(row.mean_vpl_m, 1)
        own = limits(row.hal_m, row.val_m, "LAL" if row.service == "GBAS" else "HAL")
        rows.append((row.service, row.operation, own, whole, epochs, *levels, row.signals, row.faults))
    return rows


def comparison_notes(comparison: Comparison) -> list[str]:
    lpv = OPERATIONS["lpv-200"]
    has_lpv = any(row.operation.startswith(lpv.name) for row in comparison.services)
    return [
        "The columns Flights and Epochs give the share of each that is available, with no random satellite outage.",
        *([f"ARAIM for {lpv.name} has two more limits: {_further_limits(lpv)}."] if has_lpv else []),
        "For GBAS the limits are the tightest on the path, and the HPL column gives the lateral protection level.",
        *(f"{row.service} for {row.operation}: {row.note}" for row in comparison.services if row.note),
    ]


def budget_rows(budget: Mapping[str, Any]) -> Rows:
    """Return the table of one satellite system's range errors, in metres."""
    return [("σ (m) at elevation", *(f"{elevation_deg}°" for elevation_deg in budget["elevation_deg"]))] + [
        (title, *(f"{value_m:.2f}" for value_m in budget[key])) for key, title in COMPONENTS.items()
    ]


def tracking_noise(tables: Mapping[str, Any]) -> str:
    parts = [f"{name} {wording.metres(noise_m)}" for name, noise_m in tables["tracking_noise_m"].items()]
    return "Tracking noise before smoothing: " + ", ".join(parts) if parts else ""


def missed_detection_rows(tables: Mapping[str, Any]) -> Rows:
    """Return the table of the probability of missed detection that each operation requires."""
    return [("Operation", "Integrity risk", "Satellites", "P_sat", "Single faults only", "With multiple faults")] + [
        (
            row["operation"], f"{probability(row['integrity_risk'])} per {false_alert['per']}", str(row["satellites"]),
            probability(row["p_sat"]), probability(row["single"]), probability(row["multiple"], "cannot be met"),
        )
        for row, false_alert in zip(tables["missed_detection"], tables["false_alert"], strict=True)
    ]  # fmt: skip


def false_alert_rows(tables: Mapping[str, Any]) -> Rows:
    return [("Operation", "Allowed rate", "Allowed per test")] + [
        (row["operation"], f"{probability(row['rate'])} per {row['per']}", probability(row["per_test"]))
        for row in tables["false_alert"]
    ]


def curve_rows(points: Sequence[CurvePoint]) -> Rows:
    return [("Fault probability", "Smallest critical bias", "Mean critical bias")] + [
        (probability(point.p_fault), bias(point.min_m), bias(point.mean_m)) for point in points
    ]


def satellite_rows(epoch: RaimEpoch) -> Rows:
    ordered = sorted(
        epoch.satellites, key=lambda satellite: min(satellite.horizontal_bias_m, satellite.vertical_bias_m)
    )
    return [("Satellite", "Azimuth", "Elevation", "Range σ", "Horizontal bias", "Vertical bias")] + [
        (
            satellite.name, f"{satellite.azimuth_deg:.0f}°", f"{satellite.elevation_deg:.1f}°",
            wording.metres(satellite.sigma_m), bias(satellite.horizontal_bias_m), bias(satellite.vertical_bias_m),
        )
        for satellite in ordered
    ]  # fmt: skip


def risk(epoch: RaimEpoch, exposure: str = "exposure time") -> str:
    """Return a sentence on the integrity risk at an epoch. `exposure` is the operation's: "hour" or "approach"."""
    if math.isnan(epoch.phmi):
        return "The integrity risk is unavailable: there are too few satellites, or a fault cannot be detected."
    return (
        f"With the χ² test, the risk of an undetected horizontal error over {wording.metres(epoch.limit_m, 1)} is "
        f"{probability(epoch.phmi)} per {exposure}, summed over {len(epoch.faults):,} faults."
    )


def fault_rows(faults: Sequence[WorstFault]) -> Rows:
    return [("Fault of", "Probability", "Missed detection", "Position error", "Range biases")] + [
        (
            fault.kind.phrase,
            probability(fault.prior),
            probability(fault.p_md),
            bias(fault.position_error_m),
            _biases(fault),
        )
        for fault in faults
    ]


def worst_pmd_rows(max_pmd: Mapping[str, float | None]) -> Rows:
    return [("Fault of", "Worst missed detection")] + [
        (FaultKind[key.upper()].phrase, probability(value)) for key, value in max_pmd.items() if value is not None
    ]


def _biases(fault: WorstFault) -> str:
    if not fault.biases_m:
        return f"{', '.join(fault.satellites)}: cannot be detected"
    return ", ".join(f"{name} {bias_m:+,.0f} m" for name, bias_m in zip(fault.satellites, fault.biases_m, strict=True))
