"""Taking files into the study: from File > Import, a drop, the clipboard or a download."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog, QWidget

from glidecast.runtime.errors import InputError, MissingCrsError, MissingFileError
from glidecast.runtime.paths import full_path
from glidecast.runtime.work import Monitor
from glidecast.study.airport.placeholders import placeholders_under, without_placeholders
from glidecast.study.airport.realistic import blank_study
from glidecast.study.edits import value_at
from glidecast.study.schema import Study
from glidecast.study.validation import Key
from services.analyses import CONFIGURATION, INSPECTION, SURVEY
from services.first_guess import first_guess_on_terrain
from ui.dialogs.entry import FactsDialog, PasteDialog
from ui.dialogs.procedures import ProcedureDialog
from ui.map.study_layer import study_box
from ui.shell.files import Files
from ui.shell.study_map import StudyMap
from ui.wording.messages import for_the_window
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast.formats.terrain.rasters import Facts
    from services.importing import Reading

_ELSEWHERE = "These files belong to another location. Importing them closes this study and begins a new one."


class Importer(QObject):
    def __init__(self, window: QWidget, bench: Workbench, files: Files, study_map: StudyMap) -> None:
        super().__init__(window)
        self._window, self._bench, self._files = window, bench, files
        self._previews = bench.new_service("preview")
        self._guesses = bench.new_service("first-guess", report=True)
        self._guesses.result.connect(self._take_first_guess)
        bench.document.replaced.connect(self._guesses.cancel)
        bench.mend_wanted.connect(self._offer_fix)
        bench.download_wanted.connect(self.ask_download)
        bench.import_wanted.connect(self.ask_import)
        study_map.relief.failed.connect(self._map_failed)

    def ask_open(self) -> None:
        filters = (
            "Studies and terrain (*.toml *.glidecast *.tif *.tiff *.hgt *.zip *.dt? *.asc *.dem *.vrt);;All files (*)"
        )
        self.take(list(map(Path, QFileDialog.getOpenFileNames(self._window, "Open", self._files.folder, filters)[0])))

    def ask_import(self) -> None:
        self.take(list(map(Path, QFileDialog.getOpenFileNames(self._window, "Import", self._files.folder)[0])))

    def ask_notice_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self._window, "Folder of notices", self._files.folder):
            self.take([Path(folder)])

    def ask_overlay(self) -> None:
        if file := QFileDialog.getOpenFileName(self._window, "Georeferenced chart or image", self._files.folder)[0]:
            self._bench.run(
                partial(_check_overlay, file, self._bench.document.study.terrain.crs),
                lambda _: self._bench.document.set_values("Add overlay", {("terrain", "overlay"): file}),
            )

    def ask_fas_block(self) -> None:
        prompt = "Paste one or more GBAS or SBAS FAS data blocks in hexadecimal. Either bit order is accepted."
        PasteDialog(self._window, "Paste a FAS data block", prompt, self._take_fas).open()

    def ask_notices(self) -> None:
        PasteDialog(self._window, "Paste notices", "Paste one or more NANUs or NAGUs.", self._take_notices).open()

    def ask_airport(self) -> None:
        from ui.dialogs.airport import AirportDialog

        AirportDialog(self._window, self._start_airport).open()

    def ask_runway_ends(self) -> None:
        from glidecast.study.airport.airports import with_runway_ends
        from ui.dialogs.airport import RunwayEndDialog

        def add(airport: Any, runways: Any) -> None:
            had = len(document.study.approaches)
            if document.edit("Add runway end", lambda study: with_runway_ends(study, airport, runways)):
                self._show_approach(had)

        document = self._bench.document
        RunwayEndDialog(self._window, document.study, add).open()

    def ask_download(self) -> None:
        from ui.dialogs.airport import DownloadDialog

        DownloadDialog(self._window, self.download).open()

    def take(self, paths: Sequence[Path], facts: Facts | None = None) -> None:
        """Read files of any kind.

        A study is opened, and other files are added to the open study. If any file cannot be read, nothing changes.
        """
        if len(paths) == 1 and paths[0].suffix.lower() == ".toml":
            self._files.open(paths[0])
        elif paths:
            job = partial(_read, paths, self._bench.document.study, facts)
            self._bench.run(job, partial(self._complete, paths=paths, facts=facts))

    def download(self, parts: list[str]) -> None:
        def finish(outcome: tuple[Study, list[str], list[str]]) -> None:
            study, notes, failures = outcome
            # Apply only what the download changed, since the user may have gone on working.
            keys: list[Key] = [("terrain", "files"), ("orbits", "sources"), ("orbits", "notices"), ("time", "start")]
            keys += [("siting", "maps"), ("obstacle_list",)]
            keys += [("approach",)] if self._bench.document.study.approaches == before.approaches else []
            changes: dict[Key, Any] = {
                key: value_at(study, key) for key in keys if value_at(study, key) != value_at(before, key)
            }
            self._bench.document.set_values("Download", changes)
            self._bench.notify(
                " ".join(failures + notes) or "The download is complete.", "warning" if failures else "info"
            )
            if changes.keys() & {("terrain", "files"), ("siting", "maps")}:
                self.check_first_guess()

        before = self._bench.document.study
        if parts:
            self._bench.run(partial(_download, before, parts), finish)

    def check_first_guess(self) -> None:
        """Move a first guess that breaks a siting rule on the ground, as a part of the edit that was just made."""
        study = self._bench.document.study
        self._guesses.submit(lambda monitor: (study, *first_guess_on_terrain(study, monitor)))

    def _take_first_guess(self, found: tuple[Study, Study, str]) -> None:
        before, after, sentence = found
        messages = self._bench.messages
        text, kind, actions = (messages.text, messages.kind, messages.offers) if messages.text else ("", "info", ())
        if sentence and self._bench.document.amend(before, after):
            self._bench.notify(f"{sentence} {text}".strip(), kind, actions)

    def _start_airport(self, study: Study, parts: list[str]) -> None:
        if self._files.new(study):
            self.download(parts)

    def _take_fas(self, text: str) -> None:
        from glidecast.formats.places.files import parse_pasted_fas
        from glidecast.formats.recognise import Contents
        from services.importing import Reading

        places = parse_pasted_fas(text)
        contents = Contents("procedures", Path("Pasted text"), places.format, places=places)
        self._merge(
            [Reading(contents, ", ".join(approach.name for approach in places.approaches), list(places.warnings))], None
        )

    def _take_notices(self, text: str) -> None:
        from services.importing import keep_pasted_notices

        path = self._bench.document.path
        self.take([keep_pasted_notices(text, path.parent if path else None)])

    def _complete(self, readings: list[Reading], paths: Sequence[Path], facts: Facts | None, chosen: int = 0) -> None:
        """Ask what must be asked, one dialog at a time, then merge."""
        for reading in readings:
            if reading.contents.kind == "study":
                if self._files.open(reading.contents.file) and len(readings) > 1:
                    self.take([path for path in paths if path != reading.contents.file], facts)
                return
        if unplaced := [
            reading for reading in readings if reading.contents.kind == "terrain" and not reading.contents.rasters
        ]:
            self._ask_facts(
                [str(reading.contents.file) for reading in unplaced],
                "The file does not state a coordinate system. Its publisher can tell you which it is.",
                lambda told: self.take(paths, told),
            )
            return
        for index, reading in list(enumerate(readings))[chosen:]:
            if reading.request:
                from ui.dialogs.preview import PreviewDialog

                def accept(corrected: Reading, index: int = index) -> None:
                    readings[index] = corrected
                    self._complete(readings, paths, facts, index)

                PreviewDialog(self._window, reading, self._bench.document.study, self._previews, accept).open()
                return
            if reading.contents.places and reading.contents.places.catalogue:

                def choose(airport: str, procedures: list[str], transition: str | None, index: int = index) -> None:
                    readings[index] = readings[index].chosen(airport, procedures, transition)
                    self._complete(readings, paths, facts, index + 1)

                ProcedureDialog(self._window, reading.contents.places.catalogue, choose).open()
                return
        self._merge(readings, facts)

    def _merge(self, readings: list[Reading], facts: Facts | None) -> None:
        from glidecast.exchange.broadcast_choices import only_to_compare
        from glidecast.exchange.importing import is_elsewhere, with_files

        bench, files = self._bench, [reading.contents for reading in readings]
        document = bench.document
        elsewhere = is_elsewhere(document.study, files)
        files = files if elsewhere else [only_to_compare(contents, document.study) for contents in files]
        selected = bench.focus.selection
        mast = selected if selected in document.study.station.masts_by_key and not elsewhere else ("station",)
        try:
            study, notes = with_files(blank_study() if elsewhere else document.study, files, facts, mast)
        except InputError as error:
            bench.report(error)
            return
        if elsewhere and not self._files.new(why=_ELSEWHERE):
            return
        had, had_ground = len(document.study.approaches), (document.study.terrain.files, document.study.siting.maps)
        if document.edit("Import", lambda _: study) and (study.terrain.files, study.siting.maps) != had_ground:
            self.check_first_guess()
        self._show_approach(had)
        if any(contents.recording for contents in files):
            bench.focus.select(("recording", len(study.recordings) - 1))
            bench.tab_wanted.emit(INSPECTION if study.commissioning.broadcast_file else SURVEY)
        for kind in (contents.kind for contents in files if contents.commissioning):
            bench.tab_wanted.emit(CONFIGURATION if kind == "navaids" else INSPECTION)
        assumed = [
            str(full_path(contents.file))
            for contents in files
            if any(not (r.unit_known and r.datum_known) for r in contents.rasters)
        ]
        actions: list[tuple[str, Callable[[], object]]] = (
            [
                (
                    "Unit and datum…",
                    partial(self._correct_facts, assumed, "Give the unit and the datum of the file's heights."),
                )
            ]
            if assumed
            else []
        )
        if doubled := placeholders_under(study, study.approaches[had:]):
            listed = ", ".join(f"{old} (now {new})" for old, new in doubled.items())
            notes.insert(0, f"The study still has unsurveyed approaches to the same runway ends: {listed}.")
            actions = [("Replace them", partial(self._replace_placeholders, doubled)), ("Keep both", lambda: None)]
        if elsewhere:
            notes.insert(0, "These files belong to another location, so a new study was begun.")
        warnings = list(dict.fromkeys(text for reading in readings for text in reading.warnings))
        bench.notify(
            " ".join([_what_was_read(readings), *notes, *warnings]), "warning" if warnings else "info", actions
        )

    def _show_approach(self, index: int) -> None:
        study = self._bench.document.study
        if len(study.approaches) > index and (box := study_box(study, index)):
            self._bench.focus.select(("approach", index))
            self._bench.map.show_box(box, 1.25)

    def _replace_placeholders(self, doubled: dict[str, str]) -> None:
        """Remove the unsurveyed approaches that are still duplicates. The study may have changed since the question."""
        document = self._bench.document
        published = [approach for approach in document.study.approaches if approach.name in doubled.values()]
        still = placeholders_under(document.study, published)
        document.edit("Replace unsurveyed approaches", lambda study: without_placeholders(study, still))

    def _ask_facts(self, files: list[str], why: str, take: Any) -> None:
        from glidecast.formats.terrain.rasters import Facts

        FactsDialog(self._window, files, why, lambda *told: take(Facts(*told))).open()

    def _correct_facts(self, files: list[str], why: str) -> None:
        from glidecast.exchange.importing import with_facts

        edit = self._bench.document.edit
        self._ask_facts(files, why, lambda told: edit("Describe terrain", lambda study: with_facts(study, files, told)))

    def _offer_fix(self, error: InputError | None) -> None:
        if isinstance(error, MissingFileError) and error.file:
            self._files.locate(error.file)
        elif isinstance(error, MissingCrsError) and error.file:
            self._correct_facts([error.file], error.problem + ".")

    def _map_failed(self, error: InputError) -> None:
        title = {MissingFileError: "Locate the file…", MissingCrsError: "Set coordinate system…"}.get(type(error))
        self._bench.notify(for_the_window(error), "error", [(title, partial(self._offer_fix, error))] if title else [])


def _what_was_read(readings: list[Reading]) -> str:
    by_format: dict[str, list[Reading]] = {}
    for reading in readings:
        by_format.setdefault(reading.contents.format, []).append(reading)
    parts = [
        f"{alike[0].contents.file.name} ({format}: {alike[0].description})"
        if len(alike) == 1
        else f"{len(alike)} {format} files"
        for format, alike in by_format.items()
    ]
    return f"Read {'; '.join(parts)}."


# The libraries behind these are slow to load, so the service thread does it.


def _read(paths: Sequence[Path], study: Study, facts: Facts | None, monitor: Monitor) -> list[Reading]:
    from services.importing import read_files

    return read_files(paths, study, facts, monitor)


def _download(study: Study, parts: list[str], monitor: Monitor) -> tuple[Study, list[str], list[str]]:
    from glidecast.exchange.downloads.airport import with_downloads

    return with_downloads(study, parts, monitor=monitor)


def _check_overlay(file: str, crs: str | None, monitor: Monitor) -> None:
    from glidecast.formats.terrain.overlay import overlay_box

    overlay_box(file, crs)
