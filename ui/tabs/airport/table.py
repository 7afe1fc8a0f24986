"""A row for each approach, with a bar of where its loss comes from."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QPainter, QPaintEvent
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem, QWidget

from glidecast.gbas.digits import long_term_text
from models.rows import Column, Index
from ui import theme
from ui.panels.airport import SIGNS
from ui.widgets.controls import Table
from ui.wording import verdict

if TYPE_CHECKING:
    from glidecast.analysis.assessment.result import Assessment

_VERDICT, _LOSSES = 1, 5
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
    """The verdict's sign, and the bar. The longest bar is the largest loss."""

    def __init__(self, table: ApproachTable) -> None:
        super().__init__(table)
        self._table = table
        self._icons = {key: theme.icon(*look) for key, look in SIGNS.items()}

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        result = self._table.result
        if index.column() == _LOSSES:
            option.text = ""
        elif index.column() == _VERDICT and result:
            outcome = verdict.approach_outcome(result.approaches[index.row()], result)
            option.features |= QStyleOptionViewItem.ViewItemFeature.HasDecoration
            option.icon = self._icons["waiting" if self._table.stale else outcome]

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        result = self._table.result
        if index.column() != _LOSSES or not result or result.long_term_availability == 1:
            return
        box = QRectF(option.rect).adjusted(4, 4, -4, -4)
        px_per_loss = box.width() / (1 - result.long_term_availability)
        for cause, loss in enumerate(result.approaches[index.row()].losses or ()):
            box.setWidth(loss * px_per_loss)
            _fill(painter, box, cause)
            box.moveLeft(box.right())


class ApproachTable(Table):
    def __init__(self) -> None:
        super().__init__("Approaches")
        self.result: Assessment | None = None
        self.stale = False
        self.setItemDelegate(_Marks(self))

    def show_result(self, result: Assessment | None, stale: bool) -> None:
        self.stale = stale
        if result is not self.result:
            self.result = result
            rows = [
                (one.name, verdict.approach_verdict(one, result), one.long_term_availability, one.hours_lost_a_year,
                 one.longest_outage_s, verdict.losses(one))
                for one in result.approaches
            ] if result else []  # fmt: skip
            self.set_rows(rows, _columns(result.requirement.availability if result else 1.0))
        self.viewport().update()


def _columns(required: float) -> list[Column]:
    name, judged, availability, lost, outage = verdict.APPROACH_COLUMNS
    return [
        Column(name),
        Column(judged, help="Against the requirement. The station's siting rules count for the airport as a whole."),
        Column(
            availability,
            partial(long_term_text, required=required),
            "Long-term, of the whole approach: the share of start times at which it is available all the way down, "
            "with random satellite outages.",
        ),
        Column(lost, verdict.hours, "In an export, in hours."),
        Column(outage, verdict.outage, "While all satellites work. In an export, in seconds."),
        Column("Lost to", help="The longest bar is the largest loss. Point at a bar for its shares."),
    ]


class CauseLegend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFont(theme.font(0.88))
        self.setFixedHeight(self.fontMetrics().height() + 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        widths_px = [self.fontMetrics().horizontalAdvance(title) + 28 for title in verdict.CAUSES]
        left_px = max(self.width() - sum(widths_px), 0)
        with QPainter(self) as painter:
            for cause, (title, width_px) in enumerate(zip(verdict.CAUSES, widths_px, strict=True)):
                _fill(painter, QRectF(left_px, 2, 14, self.height() - 4), cause)
                painter.drawText(QRectF(left_px + 18, 0, width_px, self.height()), Qt.AlignmentFlag.AlignVCenter, title)
                left_px += width_px
