"""A recorded broadcast against the study: its fields on one page, and its σ values on another."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QComboBox, QSizePolicy, QSplitter

import glidecast
from glidecast.runtime.work import Monitor
from glidecast.study.dependencies import ResultKind
from glidecast.study.schema import Study
from models.rows import Column, Index, Role, RowsModel
from services.following import Fingerprint, Followed
from ui import theme
from ui.plots.inspection import SigmaElevationChart, SigmaTimeChart
from ui.widgets.controls import STRETCH, Table, Veil, button, column, holder, label, row
from ui.widgets.signs import sign_icon
from ui.widgets.warnings import WarningList
from ui.wording import commissioning as words
from ui.wording.messages import for_the_window
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast import Verification
    from glidecast.analysis.commissioning.comparison import ComparedField

_IDLE = (
    "Press Import, or drop a recording of the station's message blocks on the window. It is compared with this study "
    "field by field. If the study has no station yet, one is made from the recording."
)
_TAKE_TIP = "Give the study the station, the constants and the approaches that are broadcast. You can undo this."


def _verify(study: Study, gbas_id: str | None, monitor: Monitor) -> Verification:
    return glidecast.verify(study, study.commissioning.broadcast_file, station=gbas_id, monitor=monitor)


class _ComparedRows(RowsModel):
    """Each row has a sign before it that says whether its field agrees."""

    signs: list[str] = []  # noqa: RUF012 (it is replaced, and never changed)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        sign = self.signs[index.row()] if index.row() < len(self.signs) else "pass"
        if role == Role.DecorationRole and index.column() == 0:
            return sign_icon(sign)
        if role == Role.BackgroundRole and sign == "fail":
            return QColor(theme.faded(theme.RED, 0.15))
        return super().data(index, role)


class MessagePages(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.bench, self.active = bench, False
        self.gbas_id: str | None = None  # The station that the user has chosen.
        self.shown: list[ComparedField] = []
        self.followed: Followed[Verification] = Followed(bench.new_service("inspection"), self._fingerprint)
        self.stations = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.station_choice = holder(row(label("Station"), self.stations))

        self._icon, self.headline, self.heard = (
            label(),
            label(bold=True, wrap=True),
            label(wrap=True, faint=True, scale=0.92),
        )
        self.only_differences = QCheckBox("Only the fields that differ")
        self.take_button = button("Take into the study", self._take, "import", _TAKE_TIP)
        self.fields = Table("Planned and broadcast fields", empty_text="No field differs.")
        self.fields.rows = self._rows = _ComparedRows([Column(title) for title in words.DIFFERENCE_COLUMNS])
        self._rows.setParent(self.fields)
        self.fields.setModel(self._rows)
        self.fields.setFont(theme.font(0.92))
        self.fields.elides_last_column = True
        self.remark, self.warnings = label(wrap=True), WarningList()
        self.fields.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.warnings.setMaximumHeight(5 * self.warnings.fontMetrics().lineSpacing() + 12)
        self.messages = holder(
            column(
                row(self._icon, (column(self.headline, self.heard, spacing=0), 1)),
                row(self.only_differences, STRETCH, self.take_button),
                (self.fields, 1), self.remark, self.warnings, spacing=4,
            )
        )  # fmt: skip

        self.sigma_sentence, self.sigma_warnings = label(bold=True, wrap=True), WarningList()
        self.sigma_warnings.setMaximumHeight(self.warnings.maximumHeight())
        self.by_time, self.by_elevation = SigmaTimeChart(), SigmaElevationChart()
        charts = QSplitter(childrenCollapsible=False)
        charts.addWidget(self.by_time)
        charts.addWidget(self.by_elevation)
        charts.setSizes([6000, 4000])
        self.sigmas = holder(column(self.sigma_sentence, (charts, 1), self.sigma_warnings, spacing=4))
        self._veils = Veil(self.messages), Veil(self.sigmas)

        self.followed.answered.connect(self._show_answer)
        self.followed.changed.connect(self._show_state)
        self.stations.activated.connect(lambda _: self._choose_station(self.stations.currentText()))
        self.only_differences.toggled.connect(lambda _: self._show_fields())
        self.fields.chosen.connect(self._show_remark)
        bench.document.replaced.connect(self.followed.forget)
        bench.files_changed.connect(partial(self._choose_station, None))

    @property
    def chosen(self) -> ComparedField | None:
        """Return the field whose row the user has clicked."""
        index = self.fields.currentIndex().row()
        return self.shown[index] if 0 <= index < len(self.shown) and self.fields.selectedIndexes() else None

    def follow(self) -> None:
        study = self.bench.document.study
        if not study.commissioning.broadcast_file:
            self.followed.forget()
        elif self.active:
            self.followed.follow(partial(_verify, study, self.gbas_id))
        else:
            self.followed.pause()
        self._show_state()

    def _fingerprint(self) -> Fingerprint:
        return self.bench.fingerprint(ResultKind.COMMISSIONING, self.gbas_id)

    def _choose_station(self, gbas_id: str | None) -> None:
        self.gbas_id = gbas_id
        self.follow()
        self.bench.tab_changed.emit()

    def _show_state(self) -> None:
        followed, has_file = self.followed, bool(self.bench.document.study.commissioning.broadcast_file)
        error, result = None if followed.stale else followed.error, followed.result
        waiting = for_the_window(error) if error else "Reading the recording…" if has_file else _IDLE
        self._veils[0].set_state(followed.stale, "" if result else waiting)
        waiting = "The recording has no Type 1 message, so it has no σ values over time." if result else waiting
        self._veils[1].set_state(followed.stale, "" if result and result.sigmas else waiting)
        self.take_button.setEnabled(bool(followed.current and followed.current.differences))

    def _show_answer(self) -> None:
        result = self.followed.result
        self.stations.clear()
        if result is None or result.comparison is None:
            return
        comparison = result.comparison
        self.stations.addItems([station.gbas_id for station in comparison.log.stations])
        self.stations.setCurrentText(comparison.station.gbas_id)
        outcome, text = words.comparison_answer(comparison)
        self._icon.setPixmap(sign_icon(outcome).pixmap(20, 20))
        self.headline.setText(text)
        self.heard.setText(words.what_was_heard(comparison))
        for view, warnings in (
            (self.warnings, list(comparison.warnings())),
            (self.sigma_warnings, result.sigmas and result.sigmas.warnings),
        ):
            view.show_warnings(warnings or [])
            view.setVisible(bool(warnings))
        self._show_fields()
        if result.sigmas:
            self.sigma_sentence.setText(words.sigma_sentence(result.sigmas))
            self.by_time.show_sigmas(result.sigmas)
            self.by_elevation.show_sigmas(result.sigmas)
            self.by_elevation.setVisible(result.sigmas.ground_ratio is not None)

    def _show_fields(self) -> None:
        if (result := self.followed.result) and (comparison := result.comparison):
            self.shown = comparison.differences if self.only_differences.isChecked() else list(comparison.fields)
            self._rows.signs = [
                "pass" if field.is_same else "marginal" if field.source == "proposed" else "fail"
                for field in self.shown
            ]
            self.fields.set_rows([words.difference_row(field) for field in self.shown])
            self._show_remark()

    def _show_remark(self, *_: object) -> None:
        """Repeat the chosen row's remark, for which its cell may be too narrow."""
        field = self.chosen
        self.remark.setText(f"{field.owner}, {field.title}: {field.remark}" if field and field.remark else "")
        self.remark.setVisible(bool(self.remark.text()))
        if self.active:
            self.bench.tab_changed.emit()

    def _take(self) -> None:
        from glidecast.exchange.messages.adopting import with_station_log

        if (result := self.followed.current) and (comparison := result.comparison):
            notes: list[str] = []
            change = partial(with_station_log, log=comparison.station, notes=notes)
            if self.bench.document.edit("Take the broadcast into the study", change):
                self.bench.notify(
                    " ".join([f"The study now has what {comparison.station.gbas_id} broadcasts.", *notes])
                )
