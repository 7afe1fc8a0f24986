"""File > Export Report: it gathers what the window already has, asks the user, and writes the report."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from glidecast.runtime.caching import file_stamp
from glidecast.runtime.errors import InputError
from glidecast.study.schema import Study
from glidecast.study.storage.file_names import input_names
from services.analyses import OPTIONAL_IN_REPORT, SITING, Analysis
from services.searches import search_file
from ui.widgets.exporting import ask_save_path
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast import SitingResult
    from ui.report.contents import Known, ReportContents

_FORMS = "PDF (*.pdf);;Editable document (*.docx);;Web page (*.html)"


class ReportExport(QObject):
    """It notes the state of each input file as the window takes it into use.

    A file can be replaced without the window noticing. The window's results would then be the old file's, and the
    report's checksum the new one's.
    """

    def __init__(self, window: QWidget, bench: Workbench) -> None:
        super().__init__(window)
        self._window, self._bench = window, bench
        self._stamps: dict[str, Hashable] = {}
        self._saved_search: SitingResult | None = None
        bench.document.changed.connect(self._note_files)
        bench.document.replaced.connect(self._note_files_afresh)
        bench.files_changed.connect(self._note_files_afresh)
        bench.airport.changed.connect(self._note_almanacs)
        self._note_files()

    def ask(self) -> None:
        from ui.report.saved_search import saved_search

        bench, self._saved_search = self._bench, None
        study, path = bench.document.study, bench.document.path
        if path and search_file(path).is_file() and SITING not in self._known().results:
            bench.run(lambda _: (study, saved_search(study, path)), self._ask_with_search)
        else:
            self._open_dialog()

    def _ask_with_search(self, recalled: tuple[Study, SitingResult | None]) -> None:
        self._saved_search = recalled[1] if recalled[0] is self._bench.document.study else None
        self._open_dialog()

    def _open_dialog(self) -> None:
        from glidecast.exchange.provenance import listed_names
        from ui.report.contents import usual_sections
        from ui.report.dialog import ReportDialog

        document, known = self._bench.document, self._known()
        at_hand = [analysis for analysis in OPTIONAL_IN_REPORT if analysis in known.results]
        wanted = [*usual_sections(document.study, document.text), *at_hand]
        names = listed_names(document.study, self._bench.airport.almanacs)
        ReportDialog(self._window, document, wanted, names, self._describe_work, self._start).open()

    def _describe_work(self, sections: list[Analysis]) -> str:
        from ui.report.contents import plan_of

        return plan_of(self._bench.document.study, sections, self._known()).description

    def _start(self, sections: list[Analysis]) -> None:
        from ui.report.contents import gather
        from ui.report.writing import require_report_name

        bench, document = self._bench, self._bench.document
        if path := ask_save_path(self._window, "Export report", document.study.name or "report", _FORMS):
            require_report_name(path)
            job = partial(
                gather, document.study, document.path, sections, self._known(), almanacs=bench.airport.almanacs
            )
            bench.run(job, partial(self._write, path))

    def _write(self, path: Path, contents: ReportContents) -> None:
        from ui.report.writing import study_beside, write_report

        try:
            warnings = [*write_report(contents, path), *contents.left_out]
        except InputError as error:
            self._bench.report(error)
            return
        beside = study_beside(path)
        written = f"Wrote {path}, and its study as {beside.name}." if beside else f"Wrote {path}."
        show = ("Open", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))))
        self._bench.notify(" ".join([written, *warnings]), "warning" if warnings else "info", [show])

    def _known(self) -> Known:
        """Return the results whose fingerprints match the study, and its files as they are on the disk now."""
        from ui.report.contents import Known

        bench = self._bench
        if any(stamp != file_stamp(name) for name, stamp in self._stamps.items()):
            self._saved_search = None
            bench.read_files_again()
        focus, predictions = bench.focus, dict[tuple[str, str], Any]()
        if bench.live.flight.final and focus.approach:
            predictions["flights", focus.approach] = bench.live.flight.result
        if bench.live.point.final and (name := focus.point or focus.approach):
            predictions["point" if focus.point else "decision", name] = bench.live.point.result
        results = {SITING: self._saved_search} if self._saved_search else {}
        return Known(bench.airport.final, results | bench.final_results(), predictions, dict(self._stamps))

    def _note_files(self) -> None:
        if not self._bench.document.in_gesture:
            # A file that leaves the study keeps its stamp, because an undo brings back its results with it.
            self._note(input_names(self._bench.document.study))

    def _note_almanacs(self) -> None:
        self._note(map(str, self._bench.airport.almanacs))

    def _note(self, names: Iterable[str]) -> None:
        self._stamps |= {name: file_stamp(name) for name in names if name not in self._stamps}

    def _note_files_afresh(self) -> None:
        self._stamps, self._saved_search = {}, None
        self._note_files()
