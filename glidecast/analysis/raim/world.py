"""The critical bias and the integrity risk over the world grid."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.analysis.prediction.result import Spread
from glidecast.analysis.raim.equipment import load_equipment
from glidecast.analysis.raim.tables import CURVE_PROBABILITIES, CurvePoint
from glidecast.analysis.raim.world_result import WorldBias, WorldRisk
from glidecast.analysis.raim.world_tally import Tally, tally_world
from glidecast.analysis.world.grid import Layer, Span, WorldGrid, WorldMap
from glidecast.raim.bias_kernel import smallest_biases_m
from glidecast.raim.operations import Operation
from glidecast.raim.residual_kernel import MAX_DERIVED_P_MD, ResidualTest
from glidecast.raim.risk_kernel import integrity_risks
from glidecast.raim.sight_kernel import Geometries
from glidecast.raim.status import FaultKind
from glidecast.runtime import phrases
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study

# Each is about a tenth of a second of work.
_BIAS_SAMPLES = 4000
_RISK_SAMPLES = 300


class _RiskQuestion(NamedTuple):
    test: ResidualTest
    limit_m: float | None
    pmd_requirement: float


def world_bias(study: Study, *, monitor: Monitor | None = None, scheduler: str | None = None) -> WorldBias:
    """The smallest bias on one range that breaks the operation's integrity risk (Martineau et al. 2009), over the
    `study`'s [world] grid.

    - `monitor`: a Monitor, for progress and cancelling.
    - `scheduler`: the address of a Dask cluster to run on, in place of threads.

    Returns the spread `critical_bias_m`, a WorldMap as `map`, `warnings` and `summary()`. Raises InputError if the
    study or one of its files cannot be used, and Cancelled if the monitor is cancelled.
    """
    monitor, span = monitor or Monitor(), Span.of(study)
    equipment = load_equipment(study, monitor)
    satellites, p_sat, solved, failing, bias_m, *curve = tally_world(
        "Computing the critical bias",
        study,
        equipment,
        _biases,
        equipment.model.operation,
        _BIAS_SAMPLES,
        monitor,
        scheduler,
    )
    layers = (
        Layer("min_critical_bias_m", "Smallest critical bias", "m", bias_m.low),
        Layer("mean_critical_bias_m", "Mean critical bias", "m", bias_m.mean),
        Layer("satellites", "Mean satellites in view", "", satellites.mean),
    )
    unavailable, failures = round((solved.samples - solved.total).sum()), round(failing.total.sum())
    warnings = [*equipment.warnings, *_world_warnings(study, span)]
    if unavailable:
        warnings.append(
            Doubt(
                Code.WORLD_SAMPLES,
                f"{unavailable:,} samples have too few satellites for a position, and so no critical bias.",
            )
        )
    if failures:
        warnings.append(
            Doubt(
                Code.WORLD_SAMPLES,
                f"{failures:,} samples exceed the allowed integrity risk even with no fault, so their critical bias is "
                "0.",
            )
        )
    if bias_m.samples.sum() < solved.total.sum():
        warnings.append(
            Doubt(
                Code.WORLD_SAMPLES,
                "Faults are rarer than the allowed integrity risk, so in some samples no bias can make the risk "
                "exceed it.",
            )
        )
    return WorldBias(
        equipment, span, WorldMap(WorldGrid.of(study.world), layers), warnings, _whole(satellites), unavailable,
        critical_bias_m=bias_m.spread,
        curve=tuple(CurvePoint(p, *tally.spread[:2]) for p, tally in zip(CURVE_PROBABILITIES, curve, strict=True)),
        fault_free_failures=failures,
        p_sat=float(p_sat.total.sum() / max(satellites.total.sum(), 1)),
    )  # fmt: skip


def world_risk(study: Study, *, monitor: Monitor | None = None, scheduler: str | None = None) -> WorldRisk:
    """The horizontal missed-detection probabilities and integrity risk of the χ² test (Bang et al. 2017), over the
    `study`'s [world] grid.

    - `monitor`: a Monitor, for progress and cancelling.
    - `scheduler`: the address of a Dask cluster to run on, in place of threads.

    Returns the probabilities `max_dual_pmd` and `max_phmi`, a WorldMap as `map`, `warnings` and `summary()`. Raises
    InputError if the study or one of its files cannot be used, and Cancelled if the monitor is cancelled.
    """
    monitor, span, settings = monitor or Monitor(), Span.of(study), study.raim
    equipment = load_equipment(study, monitor)
    limit_m = equipment.model.operation.hal_m if settings.risk_against == "hal" else None
    question = _RiskQuestion(equipment.residual_test, limit_m, settings.p_md or MAX_DERIVED_P_MD)
    satellites, limits_m, phmi, dual, unlisted, phmi_within, dual_within, *by_kind = tally_world(
        "Computing the integrity risk", study, equipment, _risks, question, _RISK_SAMPLES, monitor, scheduler
    )
    layers = (
        Layer("max_phmi", "Worst integrity risk (PHMI)", "", phmi.high, logarithmic=True),
        Layer("phmi_within", "Time within the integrity risk", "%", phmi_within.mean),
        Layer("max_dual_pmd", "Worst missed detection, dual faults", "", dual.high, logarithmic=True),
        Layer("dual_pmd_within", "Time within the missed detection", "%", dual_within.mean),
        Layer("satellites", "Mean satellites in view", "", satellites.mean),
        *([] if limit_m else [Layer("max_hpl_m", "Largest HPL", "m", limits_m.high)]),
    )
    unavailable = round(satellites.samples.sum() - phmi.samples.sum())
    warnings = [*equipment.warnings, *_world_warnings(study, span)]
    if unavailable:
        warnings.append(
            Doubt(
                Code.WORLD_SAMPLES,
                f"{unavailable:,} samples are unavailable: they have too few satellites, or a fault that cannot be "
                "detected. They are left out of the worst values, and count as outside the requirements.",
            )
        )
    if settings.method == "araim" or settings.exclusion:
        warnings.append(
            Doubt(
                Code.RAIM_SCOPE,
                f"This is the risk of RAIM by detection alone: {phrases.METHOD_UNUSED}.",
            )
        )
    if equipment.model.operation.vertical:
        warnings.append(
            Doubt(
                Code.RAIM_SCOPE,
                "Only horizontal errors count in this risk; the operation's vertical limit is not judged.",
            )
        )
    return WorldRisk(
        equipment, span, WorldMap(WorldGrid.of(study.world), layers), warnings, _whole(satellites), unavailable,
        max_phmi=phmi.spread.max,
        max_dual_pmd=dual.spread.max,
        max_pmd={kind.name.lower(): tally.spread.max for kind, tally in zip(FaultKind, by_kind, strict=True)},
        max_unlisted=unlisted.spread.max,
        phmi_within=float(phmi_within.mean.mean()),
        dual_pmd_within=float(dual_within.mean.mean()),
        pmd_requirement=question.pmd_requirement,
        limit_m=limits_m.spread,
    )  # fmt: skip


def _biases(geometries: Geometries, operation: Operation) -> list[Floats]:
    own_m, *curve_m = smallest_biases_m(geometries, operation, np.array([math.nan, *CURVE_PROBABILITIES])).T
    return [geometries.fault_probability(), ~np.isnan(own_m), own_m == 0, own_m, *curve_m]


def _risks(geometries: Geometries, question: _RiskQuestion) -> list[Floats]:
    risks = integrity_risks(geometries, question.test, question.limit_m)
    phmi, unlisted, by_kind = risks["phmi"], risks["unlisted"], risks["p_md"].T
    dual = np.fmax(by_kind[FaultKind.DUAL_GPS], by_kind[FaultKind.DUAL_OTHER])
    within = phmi + unlisted <= question.test.risk, dual <= question.pmd_requirement
    return [risks["limit_m"], phmi, dual, unlisted, *within, *by_kind]


def _whole(satellites: Tally) -> Spread:
    return satellites.spread._replace(min=int(satellites.low.min()), max=int(satellites.high.max()))


def _world_warnings(study: Study, span: Span) -> list[Doubt]:
    warnings = []
    if study.terrain.files or study.has_obstacles:
        warnings.append(
            Doubt(
                Code.WORLD_SETTING,
                "The sky is open above the masks at every place: the study's terrain is not used.",
                "terrain.files",
            )
        )
    if span.step_s != study.time.step_s:
        warnings.append(
            Doubt(
                Code.WORLD_SETTING,
                f"The time step is {span.step_s:g} s, {phrases.SHORTEST_STEP}.",
                "world.min_step_s",
            )
        )
    return warnings
