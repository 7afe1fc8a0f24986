"""The commands that make what is handed over or carried: report and pack."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

import glidecast
from glidecast.runtime.doubts import warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.study.storage.file import read_study
from glidecast.study.storage.pack_file import ENDING
from services.analyses import OPTIONAL_IN_REPORT
from ui.cli.options import Almanacs, AsJson, ScenarioName, Settings, StudyFile, matching, opened
from ui.cli.output import progress_monitor, show
from ui.qt_check import missing_libraries

_SECTIONS = {analysis.id: analysis for analysis in OPTIONAL_IN_REPORT}
_NAMES = "|".join(_SECTIONS)


def report(
    file: StudyFile,
    out: Annotated[
        Path,
        typer.Option(metavar="FILE", help="Write the report to this file, as PDF or HTML according to its ending."),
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
    if sys.platform == "linux":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"  # Elsewhere it has no fonts, and there is always a display.
    if advice := missing_libraries():
        raise InputError(advice)
    from PySide6.QtCore import QEvent
    from PySide6.QtWidgets import QApplication

    from ui.report.contents import Known, gather, usual_sections
    from ui.report.writing import require_report_name, write_report

    require_report_name(out)
    application = QApplication.instance() or QApplication(["glidecast"])
    with opened(file, settings, scenario, out) as study:
        names = {*(section.id for section in usual_sections(study, read_study(file)[1])), *(more or ())}
        sections = [_SECTIONS[name] for name in names - set(less or ())]
        contents = gather(study, file, sections, Known(), progress_monitor(), matching(almanacs or []))
    warnings = write_report(contents, out) + contents.warnings
    written = sorted(section.id for section in contents.sections)
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    show({"file": str(out), "sections": written, **warnings_summary(warnings)}, as_json, f"Wrote {out}", [])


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
