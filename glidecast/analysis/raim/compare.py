"""GBAS, RAIM and ARAIM side by side on one approach, each against its own limits."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from glidecast.analysis.prediction.approach import RepeatedResult, predict_repeated
from glidecast.analysis.prediction.result import Spread
from glidecast.analysis.prediction.windows import Window, outage_windows
from glidecast.analysis.raim.model import raim_model
from glidecast.analysis.raim.predict import predict_raim
from glidecast.analysis.raim.result import RaimResult
from glidecast.geo.time_scales import format_utc
from glidecast.orbits.source import SYSTEM_NAMES
from glidecast.runtime.arrays import Floats
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, merged, warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from glidecast.study.settings_text import with_settings

_OWN_LIMITS = ("hal_m", "val_m", "integrity_risk", "false_alert")


class ServiceRow(NamedTuple):
    """The figures of one service. For GBAS, horizontal means lateral, and the limits are the tightest on the path."""

    service: str
    operation: str
    signals: str = ""
    hal_m: float | None = None
    val_m: float | None = None
    approaches: int = 0
    unavailable_approaches: int = 0
    availability: float | None = None  # The share of whole approaches; None if it could not be computed.
    epoch_availability: float | None = None
    mean_hpl_m: float | None = None
    mean_vpl_m: float | None = None
    faults: str = ""  # Those that the levels cover.
    note: str = ""  # Why it could not be computed.
    outages: tuple[Window, ...] = ()  # Runs of unavailable approaches.

    def figures(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if key != "outages"}


@dataclass(frozen=True, eq=False)
class Comparison(Warned):
    approach: str
    start: datetime
    span_s: float  # Of the whole approaches.
    services: tuple[ServiceRow, ...]
    warnings: list[Doubt]

    def summary(self) -> dict[str, Any]:
        """The figures, as the command's JSON has them."""
        services = [row.figures() for row in self.services]
        return {"approach": self.approach, "start": format_utc(self.start), "services": services,
                **warnings_summary(self.warnings)}  # fmt: skip

    def write_csv(self, path: str | Path) -> None:
        rows = [row.figures() for row in self.services]
        write_csv(path, list(rows[0]), (list(row.values()) for row in rows))


def compare_services(
    study: Study, approach: str | None = None, *, monitor: Monitor | None = None, scheduler: str | None = None
) -> Comparison:
    """Fly one approach of the `study` back to back: on GBAS, and by RAIM and ARAIM for the study's operation. If that
    has no vertical guidance, LPV-200 is added, as the nearest to what GBAS gives.

    - `approach`: its name; by default the first.
    - `monitor`: a Monitor, for progress and cancelling.
    - `scheduler`: the address of a Dask cluster to run on, in place of threads.

    Returns a comparison whose `services` each have `availability` (a fraction of whole flights), limits and mean levels
    in metres; it has `warnings`, `summary()` and `write_csv(path)`. Raises InputError if the study or one of its files
    cannot be used, and Cancelled if the monitor is cancelled.
    """
    monitor, name = monitor or Monitor(), study.approach_named(approach).name
    variants = [study]
    if not raim_model(study).operation.vertical:
        variants.append(
            with_settings(study, {"raim.operation": "lpv-200", **{f"raim.{key}": None for key in _OWN_LIMITS}})
        )
    warnings: list[Doubt] = []
    rows, results, refusals = [], [], []
    for variant in (with_settings(each, {"raim.method": method}) for each in variants for method in ("raim", "araim")):
        model = raim_model(variant)
        try:
            result = predict_raim(variant, approach=name, path=True, monitor=monitor, scheduler=scheduler)
        except InputError as error:
            refusals.append(error)
            rows.append(ServiceRow(model.name, model.operation.name, note=str(error)))
            continue
        results.append(result)
        about = ServiceRow(model.name, model.operation.name, result.equipment.signals, result.hal_m, result.val_m)
        about = about._replace(
            faults="satellites" + (", constellations" if result.equipment.covers_constellations else "")
        )
        rows.append(_filled(about, result, result.hpl_m))
        warnings += result.warnings
    if not results:
        raise refusals[0]
    gbas, gbas_warnings = _gbas(study, name, monitor)
    warnings = merged(gbas_warnings + warnings)
    return Comparison(name, results[0].start, results[0].span_s, (gbas, *rows), warnings)


def _gbas(study: Study, approach: str, monitor: Monitor) -> tuple[ServiceRow, list[Doubt]]:
    row = ServiceRow("GBAS", f"GAST {study.service.type}")
    try:
        result = predict_repeated(study, approach, monitor=monitor)
    except InputError as error:
        return row._replace(note=str(error)), []
    letters = sorted({name[0] for name in result.scene.constellation.tracks.satellites}, reverse=True)
    row = row._replace(
        signals=" + ".join(SYSTEM_NAMES[letter] for letter in letters) + ", with corrections",
        faults="watched from the ground",
        hal_m=float(result.step_limit_m(lateral=True).min()),
        val_m=float(result.step_limit_m().min()),
    )
    return _filled(row, result, result.lpl_m), result.warnings


def _filled(row: ServiceRow, result: RaimResult | RepeatedResult, hpl_m: Floats) -> ServiceRow:
    available = result.approach_available
    flight_s = result.timing.period_s if isinstance(result, RaimResult) else result.route.period_s
    return row._replace(
        approaches=len(available),
        unavailable_approaches=int(np.count_nonzero(~available)),
        availability=float(available.mean()),
        epoch_availability=result.availability,
        mean_hpl_m=Spread.of(hpl_m).mean,
        mean_vpl_m=Spread.of(result.vpl_m).mean,
        outages=tuple(outage_windows(~available, result.start, flight_s)),
    )
