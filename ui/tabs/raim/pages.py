"""The pages of the RAIM tab. They only show what they are given."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QLabel, QSizePolicy, QSplitter, QWidget

from glidecast.orbits.source import SYSTEM_NAMES
from glidecast.raim.status import RaimStatus
from models.rows import Column
from ui import theme, wording
from ui.plots.raim import BUDGET_ELEVATIONS_DEG, BiasChart, BudgetChart, RaimLevelsChart
from ui.widgets.controls import Table, button, column, holder, label, row
from ui.wording import raim as raim_wording

if TYPE_CHECKING:
    from glidecast.analysis.raim.bias_curve import BiasCurve
    from glidecast.analysis.raim.epoch import RaimEpoch
    from glidecast.analysis.raim.result import RaimResult

_PADDING_PX = 10


class TextTable(Table):
    """A table that shows rows from raim_wording, of which the first is the heading."""

    def __init__(self, name: str, empty_text: str = "") -> None:
        super().__init__(name, empty_text=empty_text)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)

    def show_rows(self, rows: raim_wording.Rows, fitted: bool = False) -> None:
        """Show these rows. With `fitted`, the table is made just as tall as they are."""
        self.set_rows(rows[1:], [Column(title) for title in rows[0]])
        for index in range(len(rows[0]) - 1):
            self.setColumnWidth(index, self.columnWidth(index) + _PADDING_PX)
        if fitted:
            rows_px = max(len(rows) - 1, 2) * self.verticalHeader().defaultSectionSize()
            bar_px = self.horizontalScrollBar().sizeHint().height()
            self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows_px + bar_px + 2)


def heading(text: str = "") -> QLabel:
    return label(text, bold=True, wrap=True)


def _side_by_side(left: QWidget, right: QWidget, sizes: Sequence[int]) -> QSplitter:
    splitter = QSplitter(childrenCollapsible=False)
    for widget in (left, right):
        widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        splitter.addWidget(widget)
    splitter.setSizes(list(sizes))
    return splitter


class LevelsPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.chart, self.verdict, self.figures = RaimLevelsChart(), label(scale=1.7, bold=True), label(wrap=True)
        self.sentence = label(wrap=True)
        columns = [
            Column("Outage (UTC)", "{:%d %b %H:%M:%S}"),
            Column("Duration", wording.duration, "How long the outage lasts. An export gives it in seconds."),
            Column("Status", lambda key: RaimStatus[key.upper()].phrase),
        ]
        self.outages = Table("RAIM outages", columns, "There is no outage.")
        self.outages.setFont(theme.font(0.92))
        side = holder(column(self.verdict, self.figures, (self.outages, 1), spacing=4))
        self.setLayout(column((_side_by_side(self.chart, side, (6800, 3200)), 1), self.sentence, spacing=4))

    def show_result(self, result: RaimResult) -> None:
        from glidecast.analysis.prediction.result import Spread

        model, flights = result.equipment.model, result.approach_available
        self.chart.show_result(result)
        self.verdict.setText(wording.percent(result.availability))
        lines = [f"of epochs are available for {model.operation.name} by {model.name}, with no random satellite outage"]
        if result.flown:
            lines.append(f"{flights.sum():,} of {len(flights):,} whole approaches are available")
        lines += [raim_wording.own_limits(result), result.equipment.signals]
        for name, level_m in (("HPL", result.hpl_m), ("VPL", result.vpl_m)):
            if (spread := Spread.of(level_m)).mean is not None:
                lines.append(f"{name} mean {wording.metres(spread.mean, 1)}, worst {wording.metres(spread.max, 1)}")
        if result.outages:
            lost_s = sum(outage.duration_s for outage in result.outages)
            lines.append(f"{wording.counted(len(result.outages), 'outage')}, {wording.duration(lost_s)} in all")
        self.figures.setText("\n".join(lines))
        self.outages.set_rows(
            [(outage.start, outage.duration_s, RaimStatus(outage.code).key) for outage in result.outages]
        )

    def show_cursor(self, result: RaimResult, epoch: int) -> None:
        self.chart.show_cursor(result.elapsed_s[epoch])
        self.sentence.setText(raim_wording.epoch_sentence(result, epoch))


class BudgetPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._result: RaimResult | None = None
        self.systems = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.systems.setAccessibleName("Constellation")
        self.chart, self.table, self.note = BudgetChart(), TextTable("Range errors in metres"), label(wrap=True)
        self.setLayout(column(row(label("Constellation"), self.systems, (self.note, 1)), (self.chart, 1), self.table))
        self.systems.activated.connect(self._show_system)

    def show_result(self, result: RaimResult) -> None:
        self._result, chosen = result, self.systems.currentText()
        self.systems.clear()
        self.systems.addItems([SYSTEM_NAMES[system.letter] for system in result.equipment.systems])
        self.systems.setCurrentText(chosen)
        self._show_system()

    def _show_system(self) -> None:
        from glidecast.analysis.raim.tables import budget_of

        if result := self._result:
            equipment, tables = result.equipment, result.tables()
            system = equipment.systems[self.systems.currentIndex()]
            self.chart.show_budget(budget_of(equipment.model, system, BUDGET_ELEVATIONS_DEG.tolist()))
            self.table.show_rows(raim_wording.budget_rows(tables["error_budget"][self.systems.currentText()]), True)
            self.note.setText(
                raim_wording.tracking_noise(tables)
                or "The ionospheric error is that of middle latitudes. Near the magnetic equator it is twice as large."
            )


class _EpochPage(QWidget):
    def __init__(self, go_to_worst: Callable[[], object]) -> None:
        super().__init__()
        self.when = heading()
        self.worst_button = button("Worst epoch", go_to_worst, tip="Move the cursor to the largest protection level.")
        self.when_row = row((self.when, 1), self.worst_button)


class BiasPage(_EpochPage):
    def __init__(self, go_to_worst: Callable[[], object]) -> None:
        super().__init__(go_to_worst)
        self.chart, self.over, self.meaning = BiasChart(), heading(), label(wrap=True, faint=True)
        self.table = TextTable("Critical biases", "No satellite is in view.")
        self.over.setMinimumHeight(self.worst_button.sizeHint().height())
        left, right = holder(column(self.over, (self.chart, 1))), holder(column(self.when_row, (self.table, 1)))
        self.setLayout(column((_side_by_side(left, right, (5500, 4500)), 1), self.meaning))

    def show_biases(self, result: RaimResult, curve: BiasCurve, epoch: RaimEpoch) -> None:
        operation = result.equipment.model.operation
        self.chart.show_curves(curve, epoch)
        self.over.setText(f"Over {wording.counted(curve.epochs, 'epoch')} of the span")
        self.when.setText(f"At the cursor, {wording.clock(epoch.time)} UTC")
        self.table.show_rows(raim_wording.satellite_rows(epoch))
        self.meaning.setText(
            f"The critical bias is the smallest error on one range that makes the risk of exceeding an alert limit "
            f"({raim_wording.limits(result.hal_m, result.val_m)}) greater than the operation's integrity risk "
            f"of {operation.integrity_risk:g} per {operation.exposure}. "
            "RAIM must detect a bias of this size. A bias of 0 means that the risk is too high even without a fault, "
            "and “none” means that no bias makes it too high."
        )


class RiskPage(_EpochPage):
    def __init__(self, go_to_worst: Callable[[], object]) -> None:
        super().__init__(go_to_worst)
        self.missed, self.false_alerts = TextTable("Missed detection"), TextTable("False alerts")
        self._exposure = ""  # What the operation's integrity risk is counted per.
        self.faults, self.risk = (
            TextTable("Faults at their worst", "RAIM is not available at this epoch."),
            label(wrap=True),
        )
        tables = column(
            heading("Allowed probability of missing a single fault"),
            self.missed,
            heading("Allowed false alerts"),
            self.false_alerts,
        )
        self.setLayout(column(tables, self.when_row, self.risk, (self.faults, 1)))

    def show_result(self, result: RaimResult) -> None:
        tables = result.tables()
        self._exposure = result.equipment.model.operation.exposure
        self.missed.show_rows(raim_wording.missed_detection_rows(tables), fitted=True)
        self.false_alerts.show_rows(raim_wording.false_alert_rows(tables), fitted=True)

    def show_epoch(self, epoch: RaimEpoch) -> None:
        self.when.setText(f"Integrity risk at the cursor, {wording.clock(epoch.time)} UTC")
        listed = " Each fault is listed at its worst direction and size, the riskiest first." if epoch.faults else ""
        self.risk.setText(raim_wording.risk(epoch, self._exposure) + listed)
        self.faults.show_rows(raim_wording.fault_rows(epoch.faults))
