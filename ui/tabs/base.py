"""What the tabs under the map have in common."""

from __future__ import annotations

from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QWidget

from glidecast.runtime.errors import InputError
from glidecast.study.dependencies import Analysis, inputs_of
from glidecast.study.schema import Study
from services.progress import Progress
from services.worker import Job
from ui import theme
from ui.widgets.controls import Veil, button, label, progress_bar, row
from ui.widgets.warnings import Alert
from ui.wording.messages import for_the_window
from ui.wording.progress import activity
from ui.workbench import Workbench


class Tab(QWidget):
    """It is made when first shown."""

    title = ""
    with_map = True  # Otherwise it has the map's room too.
    with_verdict = False  # Whether the verdict stands beside it.
    with_sky = False  # Whether the sky at the cursor does.

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.bench = bench

    def set_active(self, active: bool) -> None:
        """It has become, or ceased to be, the tab on show."""


class JobTab(Tab):
    """A tab whose work is too long to follow edits: it has a button, progress and cancel, and knows when it is stale.

    A subclass lays out `controls` and its results, calls `veil_results` on the latter, and implements `job` and
    `show_result`.
    """

    analysis = Analysis.PREDICTION  # It says which edits make the result out of date.
    run_text = "Run"
    idle_text = "Press Run."

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.result: Any = None
        self.service = bench.new_service(type(self).__name__.lower())
        self.run_button = button(self.run_text, self.run_or_cancel, "play")
        self.progress = progress_bar()
        self.status = label(faint=True)
        self.status.setMinimumWidth(1)
        self.controls: QHBoxLayout = row(self.run_button, self.progress, (self.status, 1))
        self.alert = Alert()  # For a WarningList to fill, and the subclass to lay out above its results.
        self._veils: list[Veil] = []
        self._problem = ""
        self._inputs: object = None  # Of the result on show.
        self._running_inputs: object = None
        self._unfinished = False
        self.service.result.connect(self._take)
        self.service.failed.connect(self._fail)
        self.service.progress.connect(self._show_progress)
        self.service.busy_changed.connect(self._on_busy)
        bench.document.changed.connect(self.show_state)
        bench.files_changed.connect(self._outdate)
        bench.units_changed.connect(lambda: self.show_result(self.result))
        bench.document.replaced.connect(self._forget)
        bench.focus.subject_changed.connect(self.show_state)

    def job(self, study: Study) -> Job:
        """The work for this study, with the tab's own choices bound in. It may yield partial results first."""
        raise NotImplementedError

    def show_result(self, result: Any) -> None:
        """Each result that the job gives; None when another study is opened."""
        raise NotImplementedError

    def inputs(self) -> object:
        """What the result depends on; when this changes it is stale. Call show_state after a choice of your own."""
        return inputs_of(self.analysis, self.bench.document.study)

    @property
    def stale(self) -> bool:
        return self.result is not None and self._inputs != self.inputs()

    def veil_results(self, widget: QWidget) -> None:
        """The widget is dimmed while stale, and says so while there is no result."""
        self._veils.append(Veil(widget))
        self.show_state()

    def run(self) -> None:
        self._problem, self._running_inputs = "", self.inputs()
        try:
            self.service.submit(self.job(self.bench.document.study))
        except InputError as error:
            self._fail(error)
        self.show_state()

    def run_or_cancel(self) -> None:
        if self.service.busy:
            self.service.cancel()
        else:
            self.run()

    def show_state(self) -> None:
        busy, stale = self.service.busy, self.stale
        if self.run_button.text() != (action := "Cancel" if busy else self.run_text):
            self.run_button.setText(action)
            self.run_button.setIcon(theme.icon("stop" if busy else "play"))
        self.progress.setVisible(busy)
        if not busy:
            unfinished = "Cancelled; the result is incomplete." if self._unfinished and self.result is not None else ""
            self.status.setText("Out of date: the study or its files have changed." if stale else unfinished)
        text = "" if self.result is not None else "Computing…" if busy else self._problem or self.idle_text
        for veil in self._veils:
            veil.set_state(stale, text)
        # Reports take only what is whole and current.
        whole = self.result is not None and not (stale or self._unfinished)
        self.bench.results[self.title] = self.result if whole else None

    def show_earlier(self, result: Any, inputs: object) -> None:
        """A whole result that was computed before, for these inputs."""
        self.result, self._inputs, self._unfinished = result, inputs, False
        self.show_result(result)
        self.show_state()

    def _outdate(self) -> None:
        self._inputs = self._running_inputs = None
        self.show_state()

    def _on_busy(self, busy: bool) -> None:
        self.progress.setValue(0)
        self.status.setText("Starting…" if busy else "")
        self._unfinished = self._unfinished and not self.service.finished
        self.show_state()

    def _show_progress(self, progress: Progress) -> None:
        self.status.setText(activity(progress))
        self.progress.setValue(round(progress.fraction * 1000))

    def _take(self, result: Any) -> None:
        self.result, self._inputs, self._unfinished = result, self._running_inputs, True
        self.show_result(result)
        self.show_state()

    def _fail(self, error: InputError) -> None:
        self._forget()
        self._problem = for_the_window(error)
        self.show_state()

    def _forget(self) -> None:
        self.service.cancel()
        self.result, self._problem = None, ""
        self.alert.show_sentences([])
        self.show_result(None)
        self.show_state()
