"""What the File menu writes for other programs and people."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

import glidecast
from glidecast.runtime.doubts import Doubt
from glidecast.study.storage.pack_file import ENDING
from services.analyses import CONFIGURATION
from ui.panels.sheet import export_siting_sheet
from ui.widgets.exporting import ask_save_path
from ui.workbench import Workbench


def export_places(window: QWidget, bench: Workbench) -> None:
    study = bench.document.study
    filters = "GeoJSON (*.geojson);;KML (*.kml);;KMZ (*.kmz)"
    if path := ask_save_path(window, "Export paths and points", study.name or "study", filters):
        bench.run(
            lambda monitor: glidecast.export_places(study, path, monitor), lambda _: bench.notify(f"Wrote {path}.")
        )


def pack_for_the_field(window: QWidget, bench: Workbench) -> None:
    study, text = bench.document.study, bench.document.text
    if path := ask_save_path(window, "Pack for the field", study.name or "study", f"Field pack (*{ENDING})"):
        bench.run(
            lambda monitor: glidecast.pack_study(study, path, like=text, monitor=monitor),
            lambda pack: _say_written(bench, path, pack.warnings),
        )


def _say_written(bench: Workbench, path: Path, warnings: list[Doubt]) -> None:
    show = ("Open", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))))
    bench.notify(
        " ".join([f"Wrote {path}.", *warnings]),
        "warning" if warnings else "info",
        ([show] if path.suffix != ENDING else []),
    )


def show_fas_block(bench: Workbench) -> None:
    """Open the Configuration tab, which shows, copies and saves the block of the approach in focus."""
    bench.tab_wanted.emit(CONFIGURATION)


def export_sheet(window: QWidget, bench: Workbench) -> None:
    export_siting_sheet(window, bench, bench.document.study)
