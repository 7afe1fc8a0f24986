"""The runs that the tab offers, and what it says of each one's result."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from glidecast.study.tables.raim import Raim
from models.rows import Column
from ui import wording
from ui.wording import raim as raim_wording
from ui.wording import world as world_wording

if TYPE_CHECKING:
    from glidecast.analysis.raim.world_result import WorldBias, WorldRisk
    from glidecast.analysis.world.result import WorldResult


class Findings(NamedTuple):
    subject: str
    figures: Sequence[tuple[str, str]]  # Each is a name and a value, and the most important comes first.
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]


class Run(NamedTuple):
    title: str
    about: str
    is_gbas: bool
    compute: Callable[[Study, Monitor], Any]
    findings: Callable[[Any], Findings]


def _critical(study: Study, monitor: Monitor) -> WorldResult:
    from glidecast.analysis.world.gbas import world_critical

    return world_critical(study, monitor=monitor)


def _availability(study: Study, monitor: Monitor) -> WorldResult:
    from glidecast.analysis.world.gbas import world_availability

    return world_availability(study, monitor=monitor)


def _bias(study: Study, monitor: Monitor) -> WorldBias:
    from glidecast.analysis.raim.world import world_bias

    return world_bias(study, monitor=monitor)


def _risk(study: Study, monitor: Monitor) -> WorldRisk:
    from glidecast.analysis.raim.world import world_risk

    return world_risk(study, monitor=monitor)


def _gbas_findings(result: WorldResult) -> Findings:
    headings, rows = world_wording.in_view_table(result)
    figures = [
        (
            "Area-weighted availability, with no random satellite outage",
            wording.percent(result.area_weighted_availability),
        ),
        ("At the worst place", wording.percent(result.availability.min())),
    ]
    if result.with_critical:
        mean = result.over(result.by_in_view).vertical
        worst = world_wording.critical(result.map["critical_vertical"].max())
        figures = [
            ("Mean number of vertically critical satellites, over all epochs", world_wording.critical(mean)),
            ("At the worst place", worst),
            figures[0],
        ]
    subject = f"GAST {result.study.service.type}, {world_wording.PHASES[result.study.world.phase]}"
    return Findings(subject, figures, [Column(*heading) for heading in headings], rows)


def _bias_findings(result: WorldBias) -> Findings:
    operation = result.equipment.model.operation
    figures = [
        ("Smallest critical bias", raim_wording.bias(result.critical_bias_m.min)),
        ("Mean critical bias", raim_wording.bias(result.critical_bias_m.mean)),
        ("Alert limits", raim_wording.limits(operation.hal_m, operation.val_m)),
    ]
    columns = [
        Column(
            "Fault probability",
            raim_wording.probability,
            "The probability of a fault that is assumed for every satellite.",
        ),
        Column("Smallest critical bias (m)", "{:.1f}"),
        Column("Mean critical bias (m)", "{:.1f}"),
    ]
    return Findings(f"{operation.name}, {result.equipment.signals}", figures, columns, result.curve)


def _risk_findings(result: WorldRisk) -> Findings:
    figures = [
        (
            f"Worst integrity risk (PHMI) per {result.equipment.model.operation.exposure}",
            raim_wording.probability(result.max_phmi),
        ),
        ("Samples within the allowed risk", wording.percent(result.phmi_within)),
        ("Worst probability of missing a dual fault", raim_wording.probability(result.max_dual_pmd)),
    ]
    titles, *rows = raim_wording.worst_pmd_rows(result.max_pmd)
    subject = f"{result.equipment.model.operation.name}, {result.equipment.signals}"
    return Findings(subject, figures, [Column(title) for title in titles], rows)


CRITICAL, _, BIAS, RISK = RUNS = (
    Run(
        "GBAS critical satellites", "the satellites that an approach cannot lose, availability, VPL and VDOP",
        True, _critical, _gbas_findings,
    ),
    Run("GBAS availability", "availability, VPL and VDOP", True, _availability, _gbas_findings),
    Run(
        "RAIM critical bias", "the smallest error on one range that exceeds the operation's integrity risk",
        False, _bias, _bias_findings,
    ),
    Run(
        "RAIM integrity risk", "the risk of an undetected horizontal error, under single and multiple faults",
        False, _risk, _risk_findings,
    ),
)  # fmt: skip


def likely_run(study: Study) -> Run:
    """Return the run to offer first. It is a RAIM run if the study has no approach and sets up RAIM."""
    if study.approaches or study.raim == Raim():
        return CRITICAL
    return BIAS if study.raim.frequencies == "dual" else RISK
