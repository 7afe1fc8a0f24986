"""Exporting a station's siting sheet."""

from __future__ import annotations

from PySide6.QtWidgets import QWidget

import glidecast
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from ui.widgets.exporting import ask_save_path
from ui.workbench import Workbench

_FILTERS = "CSV (*.csv);;KML (*.kml);;KMZ (*.kmz);;GeoJSON (*.geojson)"


def export_siting_sheet(parent: QWidget, bench: Workbench, study: Study) -> None:
    def write(monitor: Monitor) -> list[Doubt]:
        assert path
        sheet = glidecast.siting_sheet(study, monitor=monitor)
        sheet.export(path)
        return sheet.warnings

    if path := ask_save_path(parent, "Export the siting sheet", "siting sheet", _FILTERS):
        bench.run(write, lambda warnings: bench.notify(" ".join([f"Wrote {path}.", *warnings[:3]]), "warning"))
