"""The page of the Airport tab that compares constellations and almanacs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QSizePolicy, QWidget

from glidecast.runtime.work import Monitor
from models.rows import Column
from ui.plots.spread import SpreadChart
from ui.widgets.controls import STRETCH, Table, Veil, button, column, holder, label, row
from ui.wording import verdict
from ui.workbench import Workbench

_ADVICE = (
    "Only this study's constellation decides the verdict. Add almanacs to see how the figure varies with the date."
)


class ConstellationsPage(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        titles = [
            title.replace("the ", "the\n").replace("Random ", "Random\n") for title in verdict.CONSTELLATION_COLUMNS
        ]
        self.table, self.chart = Table("Constellations", [Column(title) for title in titles]), SpreadChart()
        for view in (self.table, self.chart):
            view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.note = label(wrap=True)
        self.add_button = button("Add almanacs…", self._ask_files, "satellite-variant")
        self.folder_button = button("Add a folder…", self._ask_folder, "folder-open-outline")
        self.remove_button = button("Remove almanacs", lambda: self._choose(()))
        body = holder(row((self.table, 6), (self.chart, 5)))
        self.veil = Veil(body)
        buttons = row(self.add_button, self.folder_button, self.remove_button, STRETCH)
        self.setLayout(column(buttons, (body, 1), self.note, spacing=4))
        bench.airport.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        airport, result = self._bench.airport, self._bench.airport.result
        self.remove_button.setEnabled(bool(airport.almanacs))
        self.table.set_rows(
            [verdict.constellation_row(figure, result) for figure in result.constellations] if result else []
        )
        spread = verdict.spread(result) if result else ""
        self.chart.setVisible(bool(spread))
        self.table.setColumnHidden(len(verdict.CONSTELLATION_COLUMNS) - 1, bool(spread))  # The plot takes its room.
        if result and spread:
            self.chart.show_result(result)
        is_partial = result is not None and not result.is_complete
        self.note.setText("Not every constellation has been judged yet." if is_partial else spread or _ADVICE)

    def _ask_files(self) -> None:
        self._add(QFileDialog.getOpenFileNames(self, "Add almanacs")[0])

    def _ask_folder(self) -> None:
        self._add([QFileDialog.getExistingDirectory(self, "Add a folder of almanacs")])

    def _add(self, names: Sequence[str]) -> None:
        if any(names):
            self._bench.run(partial(_files, [*self._bench.airport.almanacs, *names]), self._choose)

    def _choose(self, almanacs: tuple[Path, ...]) -> None:
        self._bench.airport.choose_almanacs(almanacs, self._bench.document.study)


def _files(paths: Sequence[str | Path], _: Monitor) -> tuple[Path, ...]:
    from glidecast.analysis.assessment.constellations import almanac_files

    return tuple(almanac_files(paths))
