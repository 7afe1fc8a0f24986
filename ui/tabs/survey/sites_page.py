"""The study's recordings, surveyed and set side by side. It follows the study while it is on show."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from PySide6.QtWidgets import QCheckBox, QComboBox, QSizePolicy, QSplitter, QWidget

import glidecast
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.study.dependencies import ResultKind
from glidecast.study.schema import Study
from models.rows import Column, tool_tip
from services.following import Followed
from ui import theme
from ui.dialogs.moving import MoveDialog
from ui.plots.survey import GadChart, HorizonChart
from ui.plots.survey_sky import COLOURINGS, TrackPlot, fitting_colouring
from ui.widgets.controls import Switch, Table, Veil, button, column, holder, label, row
from ui.widgets.exporting import ask_and_write
from ui.widgets.warnings import Alert, WarningList
from ui.wording import survey as words
from ui.wording.messages import for_the_window
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast import SurveyResult

Outcome: TypeAlias = "SurveyResult | InputError"

_IDLE = (
    "Leave a receiver on a candidate site for a day, then drag its file here: RINEX, UBX or NMEA, with that day's "
    "navigation file. You get the site's real horizon, its multipath, and what they do to availability."
)


class Surveys(NamedTuple):
    """What the page offers to reports and lessons."""

    every_site: list[SurveyResult] | None  # None if any recording could not be surveyed.
    chosen: SurveyResult | None


def _survey_all(study: Study, monitor: Monitor) -> dict[str, Outcome]:
    """Return the survey of each recording by its name, or the error that prevented it."""
    from glidecast.analysis.survey.run import survey_recording

    outcomes: dict[str, Outcome] = {}
    for table in study.recordings:
        try:
            outcomes[table.name] = survey_recording(table, study, monitor)
        except InputError as error:
            outcomes[table.name] = error
    return outcomes


class SitesPage(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._service = bench, bench.new_service("survey", report=True)
        self._followed: Followed[dict[str, Outcome]] = Followed(
            self._service, partial(bench.fingerprint, ResultKind.PREDICTION)
        )
        self._active = False
        self.outcomes: list[Outcome] = []
        self.index = 0
        self.headline, self.alert = label(bold=True), Alert()
        self.headline.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.findings = label(wrap=True)
        self.table = Table("Surveyed sites", [Column(title, help=_HELP.get(title, "")) for title in words.SITE_COLUMNS])
        self.sectors = Table(
            "Sectors", [Column(title) for title in words.SECTOR_COLUMNS], "No sector differs from the terrain."
        )
        self.warnings = WarningList(self.alert)
        self.sky, self.errors, self.horizons = TrackPlot(), GadChart(), HorizonChart()
        self.colouring = Switch([colouring.title for colouring in COLOURINGS])
        self.target = QComboBox()
        self.target.setAccessibleName("Where the surveyed horizon is used")
        self.with_gad = QCheckBox("Use its GAD too")
        self.give_button = button(
            "Use horizon for",
            self.give,
            "transfer-right",
            "Use the measured horizon for the station, antenna or site that is chosen beside this button. "
            "If it stands elsewhere, you are asked whether to move it to the place of the recording.",
        )
        self.save_button = button(
            "Save results",
            self._save,
            "content-save-outline",
            "Save the survey's results as a small file that you can send to others.",
        )
        for view in (self.table, self.sectors, self.warnings):
            view.setFont(theme.font(0.92))
            view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.findings.setFont(theme.font(0.92))
        self.table.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.target.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(holder(column((self.sky, 1), row(None, self.colouring, None), spacing=2)))
        splitter.addWidget(holder(column(self.horizons, self.errors, spacing=2)))
        splitter.addWidget(holder(column((self.sectors, 1), (self.warnings, 2), spacing=4)))
        splitter.setSizes([3700, 3800, 2500])
        giving = row(self.give_button, self.target, self.with_gad, None, self.save_button)
        self._detail = holder(column(self.headline, self.findings, self.alert, (splitter, 1), giving, spacing=4))
        body = holder(column(self.table, (self._detail, 1), spacing=4))
        self._detail_veil, self._veil = Veil(self._detail), Veil(body)
        self.setLayout(column(body))

        self._followed.answered.connect(self._take)
        self._service.busy_changed.connect(lambda _: self._show_state())
        bench.document.replaced.connect(self._followed.forget)
        bench.document.changed.connect(self._request)
        bench.files_changed.connect(self._request)
        bench.focus.selection_changed.connect(self._follow_selection)
        self.table.chosen.connect(lambda index: bench.focus.select(("recording", index)))
        self.colouring.chosen.connect(lambda index: self.sky.show_survey(self.result, index))

    @property
    def result(self) -> SurveyResult | None:
        outcome = self.outcomes[self.index] if self.index < len(self.outcomes) else None
        return None if isinstance(outcome, InputError) else outcome

    @property
    def is_current(self) -> bool:
        return self._followed.current is not None

    def final_result(self) -> Surveys | None:
        if not self.is_current:
            return None
        results = [outcome for outcome in self.outcomes if not isinstance(outcome, InputError)]
        return Surveys(results if len(results) == len(self.outcomes) else None, self.result)

    def set_active(self, active: bool) -> None:
        self._active = active
        self._follow_selection()
        self._request()

    def give(self) -> None:
        """Use the survey on show for the chosen target. If that would have to move, the user is asked first."""
        from glidecast.analysis.survey.giving import SITE, move_needed_m

        if not (result := self.result):
            return
        study, to, title = self._bench.document.study, self.target.currentData(), self.target.currentText()
        try:
            glidecast.with_survey(study, result, to, self.with_gad.isChecked())  # A refusal comes before a question.
        except InputError as error:
            self._bench.report(error)
            return
        use = partial(self._use, result, to, title)
        if distance_m := move_needed_m(study, result, to):
            dialog = MoveDialog(self, title, distance_m, use, partial(self._use, result, SITE, "a candidate site"))
            dialog.keep_button.setVisible(not move_needed_m(study, result, SITE))
            dialog.open()
        else:
            use()

    def _use(self, result: SurveyResult, to: str, title: str) -> None:
        gad = self.with_gad.isChecked()
        if self._bench.document.edit(
            "Use surveyed horizon", lambda study: glidecast.with_survey(study, result, to, gad)
        ):
            self._bench.notify(words.given(result, title, gad))

    def _request(self) -> None:
        if self._active:
            self._followed.follow(partial(_survey_all, self._bench.document.study))
        else:
            self._followed.pause()
        self._show_state()

    def _take(self) -> None:
        by_name = self._followed.result or {}
        names, self.outcomes = list(by_name), list(by_name.values())
        self.table.set_rows(
            [
                (name, "cannot be surveyed", *[""] * (len(words.SITE_COLUMNS) - 2))
                if isinstance(outcome, InputError)
                else words.site_row(outcome)
                for name, outcome in zip(names, self.outcomes, strict=True)
            ]
        )
        rows_px = self.table.verticalHeader().defaultSectionSize() * min(len(names), 4)
        self.table.setFixedHeight(self.table.horizontalHeader().sizeHint().height() + rows_px + 4)
        self._fill_targets()
        self._show(min(self.index, max(len(names) - 1, 0)))

    def _fill_targets(self) -> None:
        chosen, study = self.target.currentData(), self._bench.document.study
        self.target.clear()
        for antenna in study.station.antennas:
            self.target.addItem(f"antenna {antenna.name}", antenna.name)
        if not study.station.antennas:
            self.target.addItem("the station", "station")
        self.target.addItem("a candidate site", "site")
        for site in study.siting.sites:
            self.target.addItem(f"site {site.name[:30]}", site.name)
        self.target.setCurrentIndex(max(self.target.findData(chosen), 0))

    def _follow_selection(self) -> None:
        key = self._bench.focus.selection
        if key[:1] == ("recording",) and key[1:]:
            self._show(int(key[1]))

    def _show(self, index: int) -> None:
        self.index = index
        result = self.result
        self.table.selectRow(index)
        if result and (self.sky.result is None or self.sky.result.name != result.name):
            self.colouring.set_index(fitting_colouring(result))
        self.sky.show_survey(result, self.colouring.index())
        self.errors.show_survey(result)
        others = [outcome for outcome in self.outcomes if outcome is not result and not isinstance(outcome, InputError)]
        self.horizons.show_survey(result, others)
        self.headline.setText(f"{result.name}: {words.headline(result)}" if result else "")
        self.headline.setToolTip(tool_tip(f"{words.overview(result)} {words.what_was_read(result)}" if result else ""))
        self.findings.setText(words.findings(result) if result else "")
        self.sectors.empty_text = (
            "No sector differs from the terrain." if result and result.against_study else _UNCOMPARED
        )
        self.sectors.set_rows(words.sector_rows(result) if result else [])
        self.warnings.show_warnings(result.warnings if result else [])
        self.with_gad.setEnabled(result is not None and result.gad not in (None, "none"))
        self.with_gad.setChecked(self.with_gad.isChecked() and self.with_gad.isEnabled())
        self._show_state()

    def _show_state(self) -> None:
        has_recordings = bool(self._bench.document.study.recordings)
        outcome = self.outcomes[self.index] if self.index < len(self.outcomes) else None
        waiting = (
            "Reading and surveying…" if self._service.busy else "The survey was cancelled. Press F5 to run it again."
        )
        self._veil.set_state(not self.is_current, _IDLE if not has_recordings else "" if self.outcomes else waiting)
        self._detail_veil.set_state(False, for_the_window(outcome) if isinstance(outcome, InputError) else "")
        for widget in (self.give_button, self.save_button):
            widget.setEnabled(self.is_current and self.result is not None)

    def _save(self) -> None:
        if result := self.result:
            ask_and_write(self, "Save the survey's results", f"{result.name}.survey", "Survey (*.json)", result.save)


_UNCOMPARED = "There is no terrain here to compare with."
_HELP = {
    "Multipath": "The RMS of GPS L1 code multipath and noise, above 10° of elevation, before smoothing.",
    "GAD": "The best ground accuracy designator that the site supports over all azimuths, and how sure that is.",
    "Suitable": "Whether the site suits the station's GAD, by its multipath in each sector and by its obstructions.",
    "Predicted availability": words.AVAILABILITY_NOTE,
    "Surveyed availability": words.AVAILABILITY_NOTE,
}
