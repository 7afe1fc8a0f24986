"""GBAS, RAIM and ARAIM side by side."""

from __future__ import annotations

from datetime import timedelta
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from ui import theme
from ui.plots.timeline import Kind, Timeline, TimelineSpan
from ui.tabs.raim.pages import TextTable, heading
from ui.widgets.controls import column, label
from ui.wording import raim as raim_wording

if TYPE_CHECKING:
    from glidecast.analysis.raim.compare import Comparison

_OUT = Kind("approaches unavailable", theme.RED)


class ComparisonPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.title, self.table, self.notes = heading(), TextTable("Services"), label(wrap=True, faint=True)
        self.timeline = Timeline("Outages by service")
        self.setLayout(column(self.title, self.table, (self.timeline, 1), self.notes))

    def show_comparison(self, comparison: Comparison) -> None:
        self.title.setText(f"Approach {comparison.approach}, flown repeatedly with and without a ground station")
        self.table.show_rows(raim_wording.comparison_rows(comparison), fitted=True)
        self.notes.setText("\n".join(raim_wording.comparison_notes(comparison)))
        # An empty lane would read as always available.
        rows = [row for row in comparison.services if row.availability is not None]
        spans = [
            TimelineSpan(lane, outage.start, outage.end, _OUT)
            for lane, row in enumerate(rows)
            for outage in row.outages
        ]
        lanes, end = (
            [f"{row.service}, {row.operation}" for row in rows],
            comparison.start + timedelta(seconds=comparison.span_s),
        )
        self.timeline.show_spans(lanes, spans, comparison.start, end)
