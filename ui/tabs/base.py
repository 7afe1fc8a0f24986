"""What the tabs under the map have in common."""

from __future__ import annotations

from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QWidget

from glidecast.runtime.errors import InputError
from glidecast.study.dependencies import ResultKind
from glidecast.study.schema import Study
from services.following import Fingerprint, Followed
from services.progress import Progress
from services.worker import Job
from ui import theme
from ui.widgets.controls import Veil, button, label, progress_bar, row
from ui.widgets.warnings import Alert
from ui.wording.messages import for_the_window
from ui.wording.progress import activity
from ui.workbench import Workbench


class Tab(QWidget):
    """The tab of an analysis in services/analyses.py. It is made when it is first shown."""

    with_map = True  # If this is false, the tab has the map's room too.
    with_verdict = False  # Whether the Verdict panel stands beside the tab.
    with_sky = False  # Whether the sky at the time cursor stands beside the tab.
    shows_clearance = False  # Whether the map shows the obstacle clearance for as long as the tab is on show.
    has_map_legend = False  # Whether the tab draws its own legend in the top left corner of the map.

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.bench = bench

    def set_active(self, active: bool) -> None:
        """React when this has become, or has ceased to be, the tab on show."""

    def final_result(self) -> Any:
        """Return the result for reports and lessons, or None unless it is whole and current."""
        return None


class JobTab(Tab):
    """A tab whose work is too long to follow edits. It has a button to run and cancel, and shows its progress.

    A subclass lays out `controls` and its results, calls `veil_results` on the latter, and implements `job` and
    `show_result`.
    """

    depends_on = ResultKind.PREDICTION  # This decides which edits make the result out of date.
    run_text = "Run"
    idle_text = "Press Run to compute the result."
    stale_text = "The result is out of date: the study or its files have changed."

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.service = bench.new_service(type(self).__name__.lower())
        self.followed: Followed[Any] = Followed(self.service, self.fingerprint)
        self.run_button = button(self.run_text, self.run_or_cancel, "play")
        self.progress = progress_bar()
        self.status = label(faint=True)
        self.status.setMinimumWidth(1)
        self.controls: QHBoxLayout = row(self.run_button, self.progress, (self.status, 1))
        self.alert = Alert()  # A WarningList fills it, and the subclass lays it out above its results.
        self._veils: list[Veil] = []
        self.followed.answered.connect(self._show_answer)
        self.service.progress.connect(self._show_progress)
        self.service.busy_changed.connect(self._on_busy)
        bench.document.replaced.connect(self.followed.forget)
        bench.units_changed.connect(lambda: self.show_result(self.result))
        for signal in (bench.document.changed, bench.files_changed, bench.focus.subject_changed):
            signal.connect(self.show_state)

    def job(self, study: Study) -> Job:
        """Return the work for this study, with the tab's own choices bound in. It may yield partial results first."""
        raise NotImplementedError

    def show_result(self, result: Any) -> None:
        """Show a result that the job has given. It is None after a failure, and when another study is opened."""
        raise NotImplementedError

    def choices(self) -> tuple[object, ...]:
        """Return what the result depends on besides the study. Call `show_state` when one of them changes."""
        return ()

    def fingerprint(self) -> Fingerprint:
        """Return the fingerprint that a result has if it is computed now."""
        return self.bench.fingerprint(self.depends_on, *self.choices())

    @property
    def result(self) -> Any:
        return self.followed.result

    @property
    def stale(self) -> bool:
        return self.result is not None and self.followed.stale

    def final_result(self) -> Any:
        return self.result if self.followed.is_whole and not self.stale else None

    def veil_results(self, widget: QWidget) -> None:
        """Dim this widget while the result is stale, and cover it with an explanation while there is none."""
        self._veils.append(Veil(widget))
        self.show_state()

    def run(self) -> None:
        try:
            self.followed.start(self.job(self.bench.document.study))
        except InputError as error:
            self.followed.refuse(error)
        self.show_state()

    def run_or_cancel(self) -> None:
        if self.service.busy:
            self.service.cancel()
        else:
            self.run()

    def show_state(self) -> None:
        busy, stale, error = self.service.busy, self.stale, self.followed.error
        if self.run_button.text() != (action := "Cancel" if busy else self.run_text):
            self.run_button.setText(action)
            self.run_button.setIcon(theme.icon("stop" if busy else "play"))
        self.progress.setVisible(busy)
        if not busy:
            is_cut_short = self.result is not None and not self.followed.is_whole
            self.status.setText(
                self.stale_text
                if stale
                else "The run was cancelled, so the result is incomplete."
                if is_cut_short
                else ""
            )
        waiting = for_the_window(error) if error and not self.followed.stale else self.idle_text
        for veil in self._veils:
            veil.set_state(stale, "" if self.result is not None else "Computing…" if busy else waiting)

    def _on_busy(self, busy: bool) -> None:
        self.progress.setValue(0)
        self.status.setText("Starting…" if busy else "")
        self.show_state()

    def _show_progress(self, progress: Progress) -> None:
        self.status.setText(activity(progress))
        self.progress.setValue(round(progress.fraction * 1000))

    def _show_answer(self) -> None:
        if self.result is None:
            self.alert.show_sentences([])
        self.show_result(self.result)
        self.show_state()
