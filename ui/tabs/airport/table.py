"""The table of approaches, in which a bar shows the causes of the time that each one loses."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem, QWidget

from glidecast.analysis.assessment.outcome import Outcome
from glidecast.gbas.digits import long_term_text
from models.rows import Column, Index
from ui import theme
from ui.widgets.controls import Table, label
from ui.widgets.signs import WAITING, sign_icon
from ui.wording import verdict

if TYPE_CHECKING:
    from glidecast.analysis.assessment.result import ApproachVerdict, Assessment

_NAME, _VERDICT, _LOSSES = 0, 1, 7
# In a narrow tab, these columns give way in this order. The name, the outcome and the availability always stay.
_SPARE_COLUMNS = (6, 5, 3, 4)
_NAME_CHARACTERS, _LEAST_BAR_PX = 14, 60
# Each cause has a pattern too, so that colour alone need not tell them apart.
_CAUSE_LOOKS = (
    (theme.SKY, Qt.BrushStyle.NoBrush),
    (theme.ORANGE, Qt.BrushStyle.BDiagPattern),
    (theme.PURPLE, Qt.BrushStyle.FDiagPattern),
    (theme.YELLOW, Qt.BrushStyle.DiagCrossPattern),
)


def _fill(painter: QPainter, box: QRectF, cause: int) -> None:
    colour, pattern = _CAUSE_LOOKS[cause]
    painter.fillRect(box, colour)
    painter.fillRect(box, QBrush(theme.faded(theme.GREY.darker(300), 0.45), pattern))


class _Marks(QStyledItemDelegate):
    """Draws the sign of each outcome and the bar of the causes. The longest bar is the largest loss."""

    def __init__(self, table: ApproachTable) -> None:
        super().__init__(table)
        self._table = table

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        result = self._table.result
        if index.column() == _LOSSES:
            option.text = ""
        elif index.column() == _VERDICT and result:
            outcome = result.approaches[index.row()].outcome
            option.features |= QStyleOptionViewItem.ViewItemFeature.HasDecoration
            option.icon = sign_icon(WAITING if self._table.stale and outcome == Outcome.MEETS else outcome)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        result = self._table.result
        if (
            index.column() != _LOSSES
            or not result
            or result.long_term_availability == 1
            or not result.figures_are_valid
        ):
            return
        box = QRectF(option.rect).adjusted(4, 4, -4, -4)
        px_per_loss = box.width() / (1 - result.long_term_availability)
        for cause, loss in enumerate(result.approaches[index.row()].losses or ()):
            box.setWidth(loss * px_per_loss)
            _fill(painter, box, cause)
            box.moveLeft(box.right())


class ApproachTable(Table):
    """A table that never scrolls sideways. Figures that do not fit are given under it, for the chosen approach."""

    def __init__(self) -> None:
        super().__init__("Approaches")
        self.result: Assessment | None = None
        self.stale = False
        self.left_out = label(wrap=True, scale=0.92)  # The owner lays it out.
        self.setItemDelegate(_Marks(self))
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # Names often differ only at their ends.
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.horizontalHeader().setStretchLastSection(False)
        self.chosen.connect(self._show_left_out)

    def show_result(self, result: Assessment | None, stale: bool) -> None:
        self.stale = stale
        if result is not self.result:
            self.result = result
            rows = [_row(approach, result) for approach in result.approaches] if result else []
            self.set_rows(rows, _columns(result.requirement.availability if result else 1.0))
            self._fit_columns()
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_columns()

    def _fit_columns(self) -> None:
        if not self.rows.columns:
            return
        for column in _SPARE_COLUMNS:
            self.showColumn(column)
        widths_px = {column: self._width_px(column) for column in range(_LOSSES)}
        whole_name_px = widths_px[_NAME]
        widths_px[_NAME] = min(whole_name_px, self.fontMetrics().horizontalAdvance("n" * _NAME_CHARACTERS))
        room_px = self.viewport().width() - _LEAST_BAR_PX
        for column in _SPARE_COLUMNS:
            if sum(widths_px.values()) > room_px:
                self.hideColumn(column)
                del widths_px[column]
        spare_px = room_px - sum(widths_px.values())
        widths_px[_NAME] = max(min(whole_name_px, widths_px[_NAME] + spare_px), _LEAST_BAR_PX)
        widths_px[_LOSSES] = self.viewport().width() - sum(widths_px.values())
        for column, width_px in widths_px.items():
            self.setColumnWidth(column, width_px)
        self._show_left_out()

    def _show_left_out(self) -> None:
        hidden = [column for column in sorted(_SPARE_COLUMNS) if self.isColumnHidden(column)]
        text = ""
        if hidden and self.result:
            worst = [approach.name for approach in self.result.approaches].index(self.result.least_available.name)
            index = self.currentIndex().row() if self.currentIndex().isValid() else worst
            figures = (f"{verdict.APPROACH_COLUMNS[at].lower()}: {self.rows.text(index, at)}" for at in hidden)
            text = f"Approach {self.rows.text(index, _NAME)} – {'; '.join(figures)}."
        self.left_out.setText(text)
        self.left_out.setHidden(not text)


def _row(approach: ApproachVerdict, result: Assessment) -> tuple[object, ...]:
    """Return numbers where they are valid, so that an export has them in full."""
    words = verdict.approach_row(approach, result)
    figures = (
        approach.long_term_availability, approach.hours_lost_a_year, approach.longest_outage_s, words[5],
        approach.continuity_risk,
    )  # fmt: skip
    return *words[:2], *(figures if result.figures_are_valid else words[2:]), verdict.losses(approach, result)


def _or_invalid(show: Callable[[float], str]) -> Callable[[float | str], str]:
    return lambda value: value if isinstance(value, str) else show(value)


def _columns(required: float) -> list[Column]:
    return [
        Column("Approach"),
        Column("Outcome", help="The outcome of this approach's own checks and of those of the whole airport."),
        Column(
            "Availability",
            _or_invalid(partial(long_term_text, required=required)),
            "The long-term share of start times at which the approach is available all the way down, "
            "with random satellite outages.",
        ),
        Column(
            "Time lost\na year",
            _or_invalid(verdict.hours),
            "The time in a year for which the approach is unavailable. An export gives it in hours.",
        ),
        Column(
            "Longest\noutage",
            _or_invalid(verdict.outage),
            "The longest outage while all satellites work. An export gives it in seconds.",
        ),
        Column("Longest with one\nsatellite out", help="The longest outage while the satellite in brackets is out."),
        Column(
            "Continuity risk\nper 15 s",
            _or_invalid(verdict.risk),
            "The mean probability of losing a critical satellite in any 15 s, while the approach is available.",
        ),
        Column("Causes", help="Each bar shows the causes of the time lost. Point at a bar to read their shares."),
    ]


class CauseLegend(QWidget):
    """The legend of the causes. It takes one line, or more where the tab is narrow."""

    def __init__(self) -> None:
        super().__init__()
        self.setFont(theme.font(0.88))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setFixedHeight(round(self._boxes()[-1].bottom()))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for cause, (title, box) in enumerate(zip(verdict.CAUSES, self._boxes(), strict=True)):
                _fill(painter, QRectF(box.left(), box.top() + 2, 14, box.height() - 4), cause)
                painter.drawText(box.adjusted(18, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, title)

    def _boxes(self) -> list[QRectF]:
        boxes, left_px, top_px, line_px = [], 0, 0, self.fontMetrics().height() + 2
        for title in verdict.CAUSES:
            width_px = self.fontMetrics().horizontalAdvance(title) + 28
            if left_px and left_px + width_px > self.width():
                left_px, top_px = 0, top_px + line_px
            boxes.append(QRectF(left_px, top_px, width_px, line_px))
            left_px += width_px
        return boxes
