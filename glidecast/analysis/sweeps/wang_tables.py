"""Tables 4 to 11 of Wang et al. (2014) computed again, beside the paper's figures."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from glidecast.analysis.sweeps.axes import Choice
from glidecast.analysis.sweeps.ready import constellations, equipment
from glidecast.analysis.sweeps.result import Figures, SweepRow
from glidecast.analysis.sweeps.variants import Variant, predict_variants, variant_of
from glidecast.data.wang import TABLES, Case, PaperTable
from glidecast.gbas.service_types import preset
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, merged, warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study

# The paper has one availability. Ours is given without random outages, and again with them.
LONG_TERM = "long_term_availability_percent"
_CALIBRATION = Doubt(
    Code.PAPER_COMPARISON,
    "The modelled terrain was shaped to hide about as many satellites as the paper's did, so agreement on it is "
    "calibration, not validation.",
)


class WangRow(NamedTuple):
    """One row of a table, with our figures and the paper's by column. A missing figure is None."""

    label: str
    ours: dict[str, float | None]
    paper: dict[str, float | None]


class WangTable(NamedTuple):
    number: int
    title: str
    rows: tuple[WangRow, ...]


@dataclass(frozen=True, eq=False)
class WangResult(Warned):
    tables: tuple[WangTable, ...]
    warnings: list[Doubt]

    def summary(self) -> dict[str, Any]:
        return {
            "tables": [{**table._asdict(), "rows": [row._asdict() for row in table.rows]} for table in self.tables],
            **warnings_summary(self.warnings),
        }

    def write_csv(self, path: str | Path) -> None:
        cells = (
            (table.number, row.label, column, ours, row.paper[column])
            for table in self.tables
            for row in table.rows
            for column, ours in row.ours.items()
        )
        write_csv(path, ("table", "row", "figure", "ours", "paper"), cells)


def wang_tables(
    study: Study, almanac: str | None = None, *, monitor: Monitor | None = None, scheduler: str | None = None
) -> WangResult:
    """Tables 4 to 11 of Wang et al. (2014), computed again.

    - `study`: the LinZhi example, on any terrain.
    - `almanac`: a file, for the rows of a real constellation.
    - `monitor`: a Monitor, for progress and cancelling.
    - `scheduler`: the address of a Dask cluster to run on, in place of threads.

    Returns `tables` whose rows have `ours` beside `paper`, with `warnings`, `summary()` and `write_csv(path)`. Raises
    InputError if the study or one of its files cannot be used, and Cancelled if the monitor is cancelled.
    """
    if len(study.points) < 3:
        raise InputError("The paper's tables need its three points", mend="Start from the linzhi example")
    real = constellations(study, almanac)[1] if almanac else None
    wanted = (_as_run(case) for table in TABLES for case, _ in table.rows.values() if real or not case.real_orbits)
    cases = list(dict.fromkeys(wanted))
    rows = predict_variants([_variant(study, case, real) for case in cases], monitor or Monitor(), scheduler)
    by_case = dict(zip(cases, rows, strict=True))
    warnings = merged(warning for row in rows for warning in row.warnings)
    if any(warning.code == Code.MODELLED_TERRAIN for warning in warnings):
        warnings.append(_CALIBRATION)
    if real is None:
        warnings.append(
            Doubt(Code.PAPER_COMPARISON, "With no almanac, Tables 8 and 9 lack our figures for a real constellation.")
        )
    return WangResult(tuple(_table(table, by_case) for table in TABLES), warnings)


def _as_run(case: Case) -> Case:
    """Return the case that is computed for this one. Each is both held at a point and flown, so flights use point 2."""
    return case._replace(point=case.point or 2)


def _variant(study: Study, case: Case, real: Choice | None) -> Variant:
    settings = {"service.type": case.service, **equipment(case.service, case.case)}
    if not case.filter_rule:
        settings["aircraft.filter_start_s"] = 0.0
    if real and case.real_orbits:
        settings |= real.settings
    label = f"GAST {case.service}, case {case.case}"
    choice = Choice(label, label, settings, latitude_deg=case.latitude_deg, open_sky=case.open_sky)
    return variant_of(study, label, [choice], study.points[case.point - 1].name)


def _table(table: PaperTable, by_case: dict[Case, SweepRow]) -> WangTable:
    rows = []
    for label, (case, figures) in table.rows.items():
        paper = dict(zip(table.columns, figures, strict=True)) | ({LONG_TERM: None} if case.point else {})
        row = by_case.get(_as_run(case))
        ours = {} if row is None else _at_point(row) if case.point else _on_path(row)
        rows.append(WangRow(label, {column: ours.get(column) for column in paper}, paper))
    return WangTable(table.number, table.title, tuple(rows))


def _at_point(row: SweepRow) -> dict[str, float | None]:
    ours = _spreads(row) | {"availability_percent": 100 * row.availability, LONG_TERM: 100 * row.long_term_availability}
    if preset(row.service).falls_back_to:
        ours |= {"fallback_epochs": row.fallback_epochs, "fallback_percent": 100 * row.fallback_epochs / row.epochs}
    return ours


def _on_path(row: SweepRow) -> dict[str, float | None]:
    flown = row.repeated
    if flown is None:
        return {}
    return _spreads(flown) | {
        "unavailable_approaches": flown.unavailable_approaches,
        "approaches": flown.approaches,
        "unavailable_percent": 100 * flown.unavailable_approaches / flown.approaches,
    }


def _spreads(figures: Figures) -> dict[str, float | None]:
    return {
        **{f"vpl_{name}_m": value for name, value in figures.vpl_m._asdict().items()},
        **{f"satellites_{name}": value for name, value in figures.satellites._asdict().items()},
    }
