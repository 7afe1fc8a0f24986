"""The commands that make what is handed over or carried: report and pack."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

import glidecast
from glidecast.runtime.doubts import warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.study.storage.file import read_study
from glidecast.study.storage.pack_file import ENDING
from services.analyses import OPTIONAL_IN_REPORT, SITING
from ui.cli.options import Almanacs, AsJson, ScenarioName, Settings, StudyFile, matching, opened
from ui.cli.output import progress_monitor, show
from ui.qt_check import missing_libraries

_SECTIONS = {analysis.id: analysis for analysis in OPTIONAL_IN_REPORT}
_NAMES = "|".join(_SECTIONS)


def report(
    file: StudyFile,
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help="Write the report to this file, as PDF, HTML or DOCX according to its ending."
        ),
    ],
    more: Annotated[list[str] | None, typer.Option("--with", metavar=_NAMES, help="Add this section.")] = None,
    less: Annotated[list[str] | None, typer.Option("--without", metavar=_NAMES, help="Leave this section out.")] = None,
    almanacs: Almanacs = None,
    as_json: AsJson = False,
    settings: Settings = None,
    scenario: ScenarioName = None,
) -> None:
    """Write a report of the study.

    It includes siting, surveys, the forecast and RAIM where the study has them.
    """
    if unknown := {*(more or ()), *(less or ())} - set(_SECTIONS):
        raise InputError(f"There is no section {min(unknown)!r}", mend=f"Use one of: {', '.join(_SECTIONS)}")
    with offscreen_application():
        from ui.report.contents import Known, gather, usual_sections
        from ui.report.saved_search import saved_search
        from ui.report.writing import require_report_name, study_beside, write_report

        require_report_name(out)
        with opened(file, settings, scenario, out, study_beside(out)) as study:
            search = saved_search(study, file)
            names = {*(section.id for section in usual_sections(study, read_study(file)[1])), *(more or ())}
            sections = [_SECTIONS[name] for name in (names | ({SITING.id} if search else set())) - set(less or ())]
            known = Known(results={SITING: search} if search else {})
            contents = gather(study, file, sections, known, progress_monitor(), matching(almanacs or []))
        warnings = write_report(contents, out) + contents.warnings
    written, beside = sorted(section.id for section in contents.sections), study_beside(out)
    summary = {"file": str(out), "sections": written, "study_file": beside and str(beside)}
    lines = [f"Its study is in {beside}. Send the two files together."] if beside else []
    show(summary | warnings_summary(warnings), as_json, f"Wrote {out}", lines)


@contextmanager
def offscreen_application() -> Iterator[None]:
    """Start Qt without a window, for a command that draws a document. Raises InputError if a library is missing."""
    if sys.platform == "linux":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"  # Elsewhere it has no fonts, and there is always a display.
    if advice := missing_libraries():
        raise InputError(advice)
    from PySide6.QtCore import QEvent
    from PySide6.QtWidgets import QApplication

    application = QApplication.instance() or QApplication(["glidecast"])
    try:
        yield
    finally:
        application.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def pack(
    file: StudyFile,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help=f"Write to this file. The default is the study's name with {ENDING}."),
    ] = None,
    as_json: AsJson = False,
    settings: Settings = None,
    scenario: ScenarioName = None,
) -> None:
    """Pack a study and its data into one file.

    The file holds the cropped terrain, the orbits and the notices, so it opens on any computer, offline.
    """
    out = out or file.with_suffix(ENDING)
    with opened(file, settings, scenario, out) as study:
        summary = glidecast.pack_study(study, out, like=read_study(file)[1], monitor=progress_monitor()).summary()
    show(summary, as_json, f"Wrote {out} ({summary['bytes'] / 1e6:.1f} MB)", summary["files"][:20])
