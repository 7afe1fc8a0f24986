"""The commands raim, world bias and world risk."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

from glidecast.runtime.errors import InputError
from glidecast.study.schema import Study
from ui import wording
from ui.cli.options import (
    ApproachName,
    AsJson,
    CsvFile,
    PointName,
    ScenarioName,
    Scheduler,
    Settings,
    StudyFile,
    opened,
)
from ui.cli.output import first_rows, progress_monitor, show, table
from ui.cli.world import GeoTiff, MapCsv
from ui.wording import raim as raim_wording

if TYPE_CHECKING:
    from glidecast.analysis.raim.epoch import RaimEpoch
    from glidecast.analysis.raim.result import RaimResult
    from glidecast.analysis.raim.world_result import RaimWorld

world_commands = typer.Typer()

_Report = tuple["RaimWorld", str, list[str]]  # The result, its title and its lines.


def raim(
    file: StudyFile,
    point: PointName = None,
    approach: ApproachName = None,
    path: Annotated[
        bool, typer.Option("--path", help="Fly the approach back to back instead of staying at a point.")
    ] = False,
    compare: Annotated[bool, typer.Option("--compare", help="Compare GBAS, RAIM and ARAIM on the approach.")] = False,
    details: Annotated[
        bool,
        typer.Option(
            "--details",
            help="Also print the error budget, the required probabilities, and the biases and faults at the worst "
            "epoch.",
        ),
    ] = False,
    as_json: AsJson = False,
    csv: CsvFile = None,
    settings: Settings = None,
    scenario: ScenarioName = None,
    scheduler: Scheduler = None,
) -> None:
    """Predict availability with RAIM or ARAIM alone.

    No ground station is used. The protection levels are compared with the alert limits of an operation, such as RNP 0.3
    or LPV-200.
    """
    from glidecast.analysis.raim.bias_curve import critical_bias_curve
    from glidecast.analysis.raim.compare import compare_services
    from glidecast.analysis.raim.epoch import raim_epoch
    from glidecast.analysis.raim.predict import predict_raim

    if compare and (point is not None or details):
        raise InputError(
            "The comparison is made along the whole approach", place="--compare", mend="Leave out --point and --details"
        )
    monitor = progress_monitor()
    with opened(file, settings, scenario, csv) as study:
        if compare:
            comparison = compare_services(study, approach, monitor=monitor, scheduler=scheduler)
            summary, write_csv = comparison.summary(), comparison.write_csv
            title = f"With and without a ground station on approach {comparison.approach}"
            lines = [*table(raim_wording.comparison_rows(comparison)), "", *raim_wording.comparison_notes(comparison)]
        else:
            result = predict_raim(study, point, approach=approach, path=path, monitor=monitor, scheduler=scheduler)
            summary, write_csv, model = result.summary(), result.write_csv, result.equipment.model
            title = f"{model.name} for {model.operation.name} {raim_wording.place(result)}"
            lines = _prediction_lines(result, summary)
            if details:
                epoch, curve = raim_epoch(result, result.worst_epoch), critical_bias_curve(result, monitor)
                summary["curve"] = [curve_point._asdict() for curve_point in curve.points]
                summary["worst_epoch"] = epoch.summary()
                lines += _table_lines(summary)
                lines += _section(
                    f"Critical bias over {curve.epochs:,} epochs", table(raim_wording.curve_rows(curve.points))
                )
                lines += _epoch_lines(epoch, model.operation.exposure)
    if csv:
        write_csv(csv)
    show(summary, as_json, _named(study, f"{title}, {'over' if study.terrain.files else 'with no'} terrain"), lines)


def _world_command(run: Callable[..., _Report]) -> Callable[..., None]:
    def command(
        file: StudyFile,
        as_json: AsJson = False,
        csv: MapCsv = None,
        geotiff: GeoTiff = None,
        settings: Settings = None,
        scenario: ScenarioName = None,
        scheduler: Scheduler = None,
    ) -> None:
        with opened(file, settings, scenario, csv, geotiff) as study:
            result, title, lines = run(study, monitor=progress_monitor(), scheduler=scheduler)
        for path, write in ((csv, result.map.write_csv), (geotiff, result.map.write_geotiff)):
            if path:
                write(path)
        show(result.summary(), as_json, _named(study, f"{title} over the world"), lines)

    return command


def _bias(study: Study, **options: Any) -> _Report:
    from glidecast.analysis.raim.world import world_bias

    result = world_bias(study, **options)
    summary = result.summary()
    rows = [
        ("Critical bias", wording.spread(summary["critical_bias_m"], "m")),
        ("Alert limits", raim_wording.limits(summary["hal_m"], summary["val_m"])),
        *_world_rows(summary),
    ]
    lines = [*table(rows), "", *table(raim_wording.curve_rows(result.curve)), *_table_lines(summary)]
    return result, f"Critical bias for {summary['operation']}", lines


def _risk(study: Study, **options: Any) -> _Report:
    from glidecast.analysis.raim.world import world_risk

    result = world_risk(study, **options)
    summary = result.summary()

    def against(worst: float | None, required: float, share: float, per: str) -> str:
        figure = raim_wording.probability(worst) + ("" if worst is None else f" per {per}")
        return f"{figure}; {wording.percent(share)} of samples are within the allowed {required:g}"

    exposure = result.equipment.model.operation.exposure

    limit = ("HPL", wording.spread(summary["limit_m"], "m"))
    rows = [
        ("Worst integrity risk", against(result.max_phmi, summary["integrity_risk"], result.phmi_within, exposure)),
        (
            "Worst missed detection",
            against(result.max_dual_pmd, result.pmd_requirement, result.dual_pmd_within, "dual fault"),
        ),
        limit if study.raim.risk_against == "hpl" else ("Alert limit", raim_wording.limits(summary["hal_m"], None)),
        (
            "Other faults",
            f"their probability is at most {raim_wording.probability(result.max_unlisted)}, which the shares above "
            "allow for",
        ),
        *_world_rows(summary),
    ]
    lines = [*table(rows), "", *table(raim_wording.worst_pmd_rows(result.max_pmd))]
    return result, "RAIM's horizontal integrity risk", lines


world_commands.command(
    "bias",
    help="Map RAIM's critical bias. It is the smallest range error at which the integrity risk exceeds its limit.",
)(_world_command(_bias))
world_commands.command("risk", help="Map RAIM's integrity risk with multiple faults.")(_world_command(_risk))


def _named(study: Study, title: str) -> str:
    return f"{study.name}: {title}" if study.name else title


def _world_rows(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    return [
        ("Signals", summary["signals"]),
        ("Usable satellites", wording.spread(summary["satellites"])),
        ("Samples", f"{wording.counted(summary['places'], 'place')}, {wording.counted(summary['epochs'], 'epoch')} "
         f"{wording.duration(summary['step_s'])} apart, from {summary['start']}"),
    ]  # fmt: skip


def _prediction_lines(result: RaimResult, summary: Mapping[str, Any]) -> list[str]:
    spreads = {"hpl_m": "HPL", "vpl_m": "VPL", "emt_m": "Monitor threshold", "accuracy_m": "Vertical accuracy, 1σ"}
    rows = [
        ("Availability", f"{raim_wording.availability(result)}, with no random satellite outage"),
        ("Alert limits", raim_wording.own_limits(result)),
        *((title, wording.spread(summary[key], "m")) for key, title in spreads.items() if key in summary),
        ("Signals", summary["signals"]),
        ("Usable satellites", wording.spread(summary["satellites"])),
        ("Epochs", f"{result.epochs:,}, starting at {summary['start']}"),
    ]
    outages = _section(wording.counted(len(result.outages), "outage"), first_rows(raim_wording.outage_rows(result)))
    return table(rows) + (outages if result.outages else [])


def _table_lines(tables: Mapping[str, Any]) -> list[str]:
    lines = []
    for system, budget in tables["error_budget"].items():
        lines += _section(f"Range errors of {system}", table(raim_wording.budget_rows(budget)))
    return [
        *lines,
        *filter(None, [raim_wording.tracking_noise(tables)]),
        *_section("Required missed-detection probability", table(raim_wording.missed_detection_rows(tables))),
        *_section("False alerts", table(raim_wording.false_alert_rows(tables))),
    ]


def _epoch_lines(epoch: RaimEpoch, exposure: str) -> list[str]:
    title = f"Critical biases at the worst epoch, {wording.clock(epoch.time)} UTC"
    faults = table(raim_wording.fault_rows(epoch.worst_faults)) if epoch.faults else []
    return [
        *_section(title, table(raim_wording.satellite_rows(epoch))),
        "",
        raim_wording.risk(epoch, exposure),
        *faults,
    ]


def _section(title: str, lines: Iterable[str]) -> list[str]:
    return ["", f"{title}:", *lines]
