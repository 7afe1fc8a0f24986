"""What every panel and tab is given: the document, the focus, the live results, the map and the services."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QAbstractItemView, QLineEdit

from glidecast.runtime.caching import file_stamp
from glidecast.runtime.errors import InputError
from glidecast.runtime.machine_code import is_compiled
from glidecast.study.dependencies import ResultKind, inputs_of
from glidecast.study.schema import Study
from glidecast.study.storage.file_names import input_names
from models.document import Document
from models.focus import Focus
from services.analyses import Analysis
from services.assessment import LiveAssessment
from services.cursor import CursorDetail
from services.following import Fingerprint, Followed
from services.live import Answer, LivePrediction, PredictionRequest
from services.progress import Progress
from services.worker import Job, Service
from ui.map.clearance_layer import ClearanceLayer, ClearanceMarks
from ui.map.view import MapView
from ui.widgets.messages import MessageBar
from ui.wording.messages import for_the_window, in_window_words
from ui.wording.progress import COMPILING_SCREENING

if TYPE_CHECKING:
    from glidecast.analysis.clearance.result import ApproachClearance

# During a drag, a result that is replaced this soon is not dimmed; it would only flicker.
_DIM_AFTER_MS = 250


class Workbench(QObject):
    shown_changed = Signal()  # The answer that is shown, for the point or for the flight, has changed.
    staleness_changed = Signal()
    activity_changed = Signal()  # The progress of slow work, which is in `stages`, has changed.
    files_changed = Signal()  # The study's files have changed on the disk, or the user has asked to read them again.
    units_changed = Signal()  # The units of the display have changed.
    import_wanted = Signal()  # The user is to be asked for files.
    download_wanted = Signal()  # The user is to be asked what to download.
    tab_changed = Signal()  # The tab on show has turned a page or chosen a row. It may now want the map, or not.
    tab_wanted = Signal(object)  # The tab of this Analysis is to be opened.
    mend_wanted = Signal(object)  # An InputError that the user has asked to fix.

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.document = Document(self)
        self.focus = Focus(self.document)
        self.map = MapView()
        self.messages = MessageBar()
        self.services: list[Service] = []
        self.stages: dict[Service, Progress] = {}  # The work that began first comes first.
        self._results: dict[Analysis, Callable[[], Any]] = {}
        self._file_readings = 0
        self._inputs: dict[ResultKind, tuple[Study, object]] = {}  # Each with the study that it was taken from.
        self.live = LivePrediction(self.new_service("live"), self._prediction_fingerprint)
        self.airport = LiveAssessment(self.new_service("airport"), self.fingerprint)
        # The clearance of the approach in focus. It is computed only while the map shows it.
        self.clearance: Followed[ApproachClearance] = Followed(
            self.new_service("clearance"), lambda: self.fingerprint(ResultKind.CLEARANCE, self.focus.approach)
        )
        self.clearance_layer = ClearanceLayer()
        self.clearance_marks = ClearanceMarks(self.clearance_layer)
        self.cursor = CursorDetail(self.new_service("cursor", report=True))
        self.flight_shown = False
        self._chores = self.new_service("chores", report=True)
        self._after_chore: Callable[[Any], object] | None = None
        self._dim_timer = QTimer(self, singleShot=True, interval=_DIM_AFTER_MS)
        self._dim_timer.timeout.connect(self.staleness_changed)
        self._last_shown: Any = None
        self._stamps: object = None
        self._announced = False

        self.document.replaced.connect(self._end_work)
        self.document.changed.connect(self._follow_study)
        self.document.changed.connect(self._announce_compiling)
        if isinstance(application := QGuiApplication.instance(), QGuiApplication):
            application.applicationStateChanged.connect(self._on_application_state)
        self.document.undo_stack.indexChanged.connect(self.messages.outlive)
        self.document.refused.connect(self.report)
        self.focus.subject_changed.connect(self._follow_study)
        self.focus.cursor_changed.connect(self._explain_cursor)
        self.live.point_changed.connect(lambda: None if self.flight_shown else self._on_answer())
        self.live.flight_changed.connect(lambda: self._on_answer() if self.flight_shown else None)
        self._chores.result.connect(self._finish_chore)

    @property
    def shown(self) -> Answer[Any]:
        return self.live.flight if self.flight_shown else self.live.point

    @property
    def dimmed(self) -> bool:
        """Return whether the answer that is shown should look out of date."""
        return self.shown.stale and not (self.document.in_gesture and self._dim_timer.isActive())

    def fingerprint(self, kind: ResultKind, *choices: object) -> Fingerprint:
        """Return the fingerprint that a result of this kind has if it is computed now, with these choices."""
        study = self.document.study
        if kind not in self._inputs or self._inputs[kind][0] is not study:
            self._inputs[kind] = study, inputs_of(kind, study)
        return Fingerprint(self._inputs[kind][1], self._file_readings, choices)

    def offer_result(self, analysis: Analysis, final_result: Callable[[], Any]) -> None:
        """Let reports and lessons ask for a tab's result. The function returns None unless it is whole and current."""
        self._results[analysis] = final_result

    def final_results(self) -> dict[Analysis, Any]:
        """Return the results of the tabs that are whole, and whose fingerprints match the study as it is now."""
        found = {analysis: final_result() for analysis, final_result in self._results.items()}
        return {analysis: result for analysis, result in found.items() if result is not None}

    def show_flight(self, flight: bool) -> None:
        if flight != self.flight_shown:
            self.flight_shown = flight
            self._on_answer()

    def new_service(self, name: str, report: bool = False) -> Service:
        """Return a thread that ends with the window, and whose progress the status bar shows.

        With `report`, its failures become messages.
        """
        service = Service(name, self)
        self.services.append(service)
        service.progress.connect(lambda progress: self._set_stage(service, progress))
        service.busy_changed.connect(lambda _: self._set_stage(service, None))
        if report:
            service.failed.connect(self.report)
        return service

    def run(self, job: Job, then: Callable[[Any], object] | None = None) -> None:
        """Do a chore in the background, such as reading or writing a file. A failure becomes a message.

        The chore is cancelled if another study is opened before it ends.
        """
        if self._chores.busy:
            self.notify("Another file is still being read or written. Wait for it, or cancel it.", "warning")
            return
        self._after_chore = then
        self._chores.submit(job)

    def notify(self, text: str, kind: str = "info", actions: Sequence[tuple[str, Callable[[], object]]] = ()) -> None:
        """Show a message under the tab, with any buttons. Its kind is "info", "warning" or "error"."""
        self.messages.show_message(in_window_words(text), kind, actions)

    def report(self, error: InputError) -> None:
        self.notify(for_the_window(error), "error")

    def predict(self, again: bool = True) -> None:
        """Start the live prediction. Without `again`, a prediction that is done or under way is left alone."""
        focus, fingerprint = self.focus, self._prediction_fingerprint()
        request = PredictionRequest(self.document.study, focus.approach, focus.point, self.flight_shown, fingerprint)
        self.live.request(request, self.document.in_gesture, again)

    def read_files_again(self) -> None:
        self._file_readings += 1
        self._follow_study()
        self.files_changed.emit()

    def note_absence(self, away: bool) -> None:
        """Note that the user has left or returned. Files that changed in between are read again."""
        stamps = [file_stamp(name) for name in input_names(self.document.study)]
        if not away and self._stamps not in (None, stamps):
            self.read_files_again()
        self._stamps = stamps if away else None

    def typing_cell(self) -> tuple[QAbstractItemView, QLineEdit] | None:
        """Return the table and the editor of a cell in which the user has typed without entering, if there is one."""
        editor = self.map.window().focusWidget()
        viewport = editor.parentWidget() if isinstance(editor, QLineEdit) else None
        table = viewport.parentWidget() if viewport else None
        if isinstance(editor, QLineEdit) and editor.isModified() and isinstance(table, QAbstractItemView):
            return table, editor
        return None

    def finish_typing(self) -> None:
        """Take a value that has been typed into a table, but not yet entered."""
        if cell := self.typing_cell():
            table, editor = cell
            table.itemDelegate().commitData.emit(editor)
            table.itemDelegate().closeEditor.emit(editor)

    def kernels_compiled(self) -> bool:
        return is_compiled("glidecast.gbas.epochs_kernel")

    def shut_down(self) -> None:
        for service in self.services:
            service.cancel()
        for service in self.services:
            service.shut_down()

    def _prediction_fingerprint(self) -> Fingerprint:
        return self.fingerprint(ResultKind.PREDICTION, self.focus.approach, self.focus.point)

    def _end_work(self) -> None:
        """End all that belongs to the study that was open until now."""
        self.live.forget()
        self.airport.forget()
        self.messages.forget_study()
        if self._chores.busy:
            self._chores.cancel()
            self.notify("A file was still being read or written for the previous study. That was cancelled.", "warning")

    def _follow_study(self) -> None:
        """Compute again only what the edit can have changed."""
        self.airport.pause()
        self.predict(again=False)
        self._request_verdict()

    def _request_verdict(self) -> None:
        """Start the verdict, but only once the plot on show is finished."""
        answer = self.shown
        if answer.final or (answer.error and not answer.stale):
            self.airport.request(self.document.study, self.document.in_gesture)

    def _announce_compiling(self) -> None:
        if self.document.study.ionosphere.gradients and not self._announced:
            self._announced = True
            if not is_compiled("glidecast.gbas.inflation_kernel"):
                self.notify(COMPILING_SCREENING)

    def _on_application_state(self, state: Qt.ApplicationState) -> None:
        self.note_absence(state != Qt.ApplicationState.ApplicationActive)

    def _finish_chore(self, result: Any) -> None:
        self._chores.cancel()  # The chore has no further results, and what follows may start another.
        then, self._after_chore = self._after_chore, None
        if then:
            then(result)

    def _set_stage(self, service: Service, progress: Progress | None) -> None:
        if progress:
            self.stages[service] = progress
        if progress or self.stages.pop(service, None):
            self.activity_changed.emit()

    def _on_answer(self) -> None:
        answer = self.shown
        if answer.result is not self._last_shown or not self.document.in_gesture:
            self._last_shown = answer.result
            self._dim_timer.start()
        if answer.final and self.focus.cursor_s is None:
            result = answer.result
            assert result is not None
            self.focus.set_cursor(result.elapsed_s[result.telling_epoch(self.focus.lateral)])
        self._request_verdict()
        self._explain_cursor()
        self.shown_changed.emit()
        self.staleness_changed.emit()

    def _explain_cursor(self) -> None:
        self.cursor.request(self.shown.result, self.focus.cursor_s)
