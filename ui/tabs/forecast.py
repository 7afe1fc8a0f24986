"""The Forecast tab: the outage windows of each approach, as a timeline, a table and draft NOTAM text."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDoubleSpinBox,
    QFrame,
    QMenu,
    QPlainTextEdit,
    QPushButton,
    QScrollArea,
    QSpinBox,
    QSplitter,
    QStackedWidget,
)

from glidecast.analysis.forecast.result import DEFAULT_HOURS, MAX_EVERY_S, MAX_HOURS, ForecastResult
from glidecast.gbas.status import Status
from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import write_text
from glidecast.runtime.work import Monitor
from glidecast.study.dependencies import ResultKind
from glidecast.study.schema import Study
from models.rows import Column, tool_tip
from services.worker import Job
from ui import theme, wording
from ui.plots.forecast import ForecastTimeline
from ui.report.tower_dialog import TowerSheetDialog
from ui.tabs.base import JobTab
from ui.widgets.controls import STRETCH, Switch, Table, button, column, holder, label, row
from ui.widgets.exporting import ask_save_path, export_picture
from ui.widgets.warnings import WarningList
from ui.wording.forecast import forecast_outcome
from ui.wording.messages import for_the_window
from ui.workbench import Workbench

_STUDY_START = "the study's start"
# These are hidden in the window. They are there for whatever is copied or exported from a table.
_LABEL_COLUMNS = (Column("Airport"), Column("Warning"))
_OUTAGE_COLUMNS = (
    Column("Approach"),
    Column("GAST"),
    Column("From (UTC)", wording.clock, "An approach that is begun from this time is not available."),
    Column("To (UTC)", wording.clock),
    Column("Duration", wording.duration, "How long the outage lasts. An export gives it in seconds."),
    Column("Status", lambda key: Status[key.upper()].phrase),
    Column("By notice", help="Whether a notice that takes a satellite out of service causes part of this outage."),
    Column("Cause"),
    *_LABEL_COLUMNS,
)
_LANE_COLUMNS = (
    Column("Approach"),
    Column(
        "Available",
        wording.percent,
        "The share of start times from which the part that the verdict judges is available.",
    ),
    Column("Outages", "{:,}"),
    Column("Time lost", wording.duration, "The total duration of the outages. An export gives it in seconds."),
    *_LABEL_COLUMNS,
)


def _forecast(study: Study, hours: float, start: str | None, every_s: float, monitor: Monitor) -> ForecastResult:
    from glidecast.analysis.forecast.predict import forecast

    return forecast(study, hours, start=start, every_s=every_s, monitor=monitor)


class ForecastTab(JobTab):
    with_map = False
    depends_on = ResultKind.FORECAST
    run_text = "Forecast"
    stale_text = "The forecast is out of date: the study or the span has changed."
    idle_text = (
        "Press Forecast to see when each approach is unavailable. It judges the same part of each approach as the "
        "verdict, and finds the start and the end of an outage to the second.\n"
        "For the real sky, give the study a current almanac and its notices under Orbits."
    )

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._named: ForecastResult | None = None  # The result, with the study's present name and FIR.
        self.start = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert, minimumContentsLength=17)
        self.start.addItems([_STUDY_START, "now"])
        self.start.setToolTip(
            tool_tip(
                "Choose a start, or type a time in UTC, such as 2026-08-17 06:00. A study with no start uses the "
                "epoch of its orbits."
            )
        )
        self.hours = QDoubleSpinBox(decimals=1, minimum=0.1, maximum=MAX_HOURS, value=DEFAULT_HOURS, suffix=" h")
        self.every = QSpinBox(minimum=1, maximum=int(MAX_EVERY_S), value=int(MAX_EVERY_S), suffix=" s")
        for text, field in (("From", self.start), ("for", self.hours), ("a flight at least every", self.every)):
            field.setAccessibleName(text)
            self.controls.addLayout(row(label(text), field))
        self.timeline = ForecastTimeline()
        exports = QMenu(self)
        exports.addAction("Sheet for the tower…", self._ask_for_sheet)
        exports.addAction("Outages as CSV…", self._export_outages)
        exports.addAction("Draft NOTAM text…", self._export_notam)
        exports.addAction("Timeline as PNG or SVG…", lambda: export_picture(self.timeline))
        self.export_button = QPushButton(theme.icon("export-variant"), "Export", autoDefault=False)
        self.export_button.setMenu(exports)
        self.controls.addWidget(self.export_button)

        self._scroller = QScrollArea(widgetResizable=True)
        self._scroller.setAccessibleName("Timeline")
        self._scroller.setFrameShape(QFrame.Shape.NoFrame)
        self._scroller.setWidget(self.timeline)
        self.outages = Table("Outages", _OUTAGE_COLUMNS, "No outage was found in this span.")
        self.lanes = Table("Forecast by approach", _LANE_COLUMNS)
        self.lanes.horizontalHeader().setStretchLastSection(False)
        self.lanes.horizontalHeader().setMinimumSectionSize(110)
        for table in (self.outages, self.lanes):
            for index in range(-len(_LABEL_COLUMNS), 0):
                table.setColumnHidden(len(table.rows.columns) + index, True)
        self.notam = QPlainTextEdit(readOnly=True)
        self.notam.setAccessibleName("Draft NOTAM text")
        self.notam.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.view, self.pages = Switch(("Outages", "By approach", "Draft NOTAM")), QStackedWidget()
        self.cause = label(wrap=True)
        self.cause.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.cause.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.copy_button = button("Copy", lambda: QApplication.clipboard().setText(self.notam.toPlainText()))
        self.pages.addWidget(holder(column((self.outages, 1), self.cause, spacing=4)))
        self.pages.addWidget(self.lanes)
        self.pages.addWidget(holder(column((self.notam, 1), row(STRETCH, self.copy_button), spacing=4)))
        self.outcome, self.warnings = label(bold=True, wrap=True), WarningList(self.alert)
        self.warnings.setFixedHeight(4 * self.fontMetrics().lineSpacing())
        self._splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._splitter.addWidget(self._scroller)
        self._splitter.addWidget(holder(column(row(self.view, STRETCH), (self.pages, 1), spacing=4)))
        self._splitter.setStretchFactor(1, 1)
        body = holder(column(self.outcome, (self._splitter, 1), self.warnings, spacing=4))
        self.hindrance = label(wrap=True, bold=True)
        self.download_button = button("Download an almanac…", bench.download_wanted.emit, "cloud-download-outline")
        self.import_button = button("Import an almanac…", bench.import_wanted.emit, "import")
        self._advice = holder(column(self.hindrance, row(self.download_button, self.import_button, STRETCH)))
        self.setLayout(column(self.controls, self._advice, self.alert, (body, 1), margin=6, spacing=6))

        for changed in (self.start.currentTextChanged, self.hours.valueChanged, self.every.valueChanged):
            changed.connect(lambda _: self.show_state())
        self.view.chosen.connect(self.pages.setCurrentIndex)
        self.timeline.chosen.connect(self._choose)
        self.outages.chosen.connect(self._choose)
        bench.document.changed.connect(self._follow_names)
        self.veil_results(body)

    def job(self, study: Study) -> Job:
        return partial(_forecast, study, *self._span())

    def choices(self) -> tuple[object, ...]:
        return self._span()

    def show_state(self) -> None:
        self.hindrance.setText(hindrance := forecast_hindrance(self.bench.document.study))
        self.idle_text = (
            "The forecast shows here once the study has an almanac." if hindrance else ForecastTab.idle_text
        )
        super().show_state()
        self._advice.setVisible(bool(hindrance))
        self.run_button.setEnabled(self.service.busy or not hindrance)
        self.export_button.setEnabled(self.result is not None and not self.stale)
        self.copy_button.setEnabled(self.export_button.isEnabled())

    def show_result(self, result: ForecastResult | None) -> None:
        self._named = result = result and result.named_for(self.bench.document.study)
        if result is None:
            return
        labels = (result.airport, result.invalidity)
        self.outcome.setText(forecast_outcome(result))
        self.outages.set_rows(
            [
                (
                    *outage[:4],
                    outage.duration_s,
                    outage.status,
                    ("yes" if outage.by_notice else ""),
                    outage.cause,
                    *labels,
                )
                for outage in result.outages
            ]
        )
        self.lanes.set_rows(
            [(lane.title, lane.availability, len(lane.outages), lane.outage_s, *labels) for lane in result.lanes]
        )
        self.notam.setPlainText(result.draft_notam)
        self.warnings.show_warnings(result.warnings)
        self.timeline.show_forecast(result)
        height_px = min(self.timeline.minimumHeight() + 24, self._splitter.height() // 2)
        self._splitter.setSizes([height_px, self._splitter.height() - height_px])
        self.outages.clearSelection()
        self.cause.setText("Choose an outage to read its cause in full." if result.outages else "")

    def _follow_names(self) -> None:
        """Show a current result again if the study's name or FIR has changed, which leaves it current."""
        if self._named and not self.stale:
            renamed = self._named.named_for(self.bench.document.study)
            if (renamed.airport, renamed.fir) != (self._named.airport, self._named.fir):
                self.show_result(self.result)

    def _span(self) -> tuple[float, str | None, float]:
        start = self.start.currentText().strip()
        return self.hours.value(), None if start in ("", _STUDY_START) else start, float(self.every.value())

    def _choose(self, index: int) -> None:
        """Show the cause of the span with this index. The approaches' outages come first, and then the satellites'."""
        result: ForecastResult | None = self.result
        if result is None:
            return
        self.timeline.show_current(index)
        self.view.set_index(0)
        self.pages.setCurrentIndex(0)
        if index < len(result.outages):
            outage = result.outages[index]
            self.outages.selectRow(index)
            self.cause.setText(outage.cause)
        else:
            out = result.satellite_outages[index - len(result.outages)]
            until = f"{wording.clock(out.end)} UTC" if out.end else "further notice"
            self.outages.clearSelection()
            self.cause.setText(f"{out.satellite} is out from {wording.clock(out.start)} until {until}: {out.source}.")

    def _ask_for_sheet(self) -> None:
        TowerSheetDialog(self, self.bench.document, self._export_sheet).open()

    def _export_sheet(self) -> None:
        from ui.report.tower import write_tower_sheet

        filters = "PDF (*.pdf);;Editable document (*.docx);;Web page (*.html)"
        if self._named and (path := ask_save_path(self, "Export the sheet", f"{self._named.airport} tower", filters)):
            warnings = write_tower_sheet(self._named, self.bench.document.study, path)
            self.bench.notify(" ".join([f"Wrote {path}.", *warnings]), "warning" if warnings else "info")

    def _export_outages(self) -> None:
        self._export("outages", "CSV (*.csv)", ForecastResult.write_csv)

    def _export_notam(self) -> None:
        self._export("draft NOTAM", "Text (*.txt)", lambda result, path: write_text(path, result.draft_notam))

    def _export(self, name: str, filters: str, write: Callable[[ForecastResult, Path], Any]) -> None:
        if (result := self._named) and (
            path := ask_save_path(self, f"Export {name}", f"{result.airport} {name}", filters)
        ):
            self.bench.run(lambda _: write(result, path), lambda _: self.bench.notify(f"Wrote {path}."))


def forecast_hindrance(study: Study) -> str:
    """Return why the study's orbits allow no forecast, and what to do about it. It is empty if they allow one."""
    from glidecast.scene.constellation import require_forecastable

    try:
        require_forecastable(study.orbits)
    except InputError as error:
        return for_the_window(error)
    return ""
