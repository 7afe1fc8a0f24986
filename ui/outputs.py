"""What the File menu writes for other programs and people."""

from __future__ import annotations

from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

import glidecast
from glidecast.study.schema import Study
from glidecast.work import Monitor
from ui.dialogs.entry import FasDialog
from ui.exporting import ask_save_path
from ui.workbench import Workbench

_ORDERS = {"file": "file order (as in an AIP)", "wire": "wire order (as in ICAO Annex 10)"}


def export_places(window: QWidget, bench: Workbench) -> None:
    study = bench.document.study
    filters = "GeoJSON (*.geojson);;KML (*.kml);;KMZ (*.kmz)"
    if path := ask_save_path(window, "Export paths and points", study.name or "study", filters):
        bench.run(
            lambda monitor: glidecast.export_places(study, path, monitor), lambda _: bench.notify(f"Wrote {path}.")
        )


def export_fas_block(window: QWidget, bench: Workbench) -> None:
    name = bench.focus.approach
    bench.run(partial(_blocks, bench.document.study, name), lambda blocks: FasDialog(window, name or "", blocks).open())


def _blocks(study: Study, approach: str | None, monitor: Monitor) -> dict[str, str]:
    forms: list[Any] = [(system, order) for system in ("GBAS", "SBAS") for order in _ORDERS]
    return {
        f"{system}, {_ORDERS[order]}": glidecast.fas_block_hex(study, approach, system, order, monitor)
        for system, order in forms
    }
