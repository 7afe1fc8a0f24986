"""The modules of earlier releases that have moved. It is read only when an import would otherwise fail."""

from __future__ import annotations

import inspect
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each old path has the modules that now hold its names. All are under glidecast. A folder has no names of its own.
MOVED: dict[str, Sequence[str]] = {
    "analysis.approach": ("analysis.prediction.approach",),
    "analysis.chunks": ("runtime.chunks",),
    "analysis.cluster": ("runtime.cluster",),
    "analysis.constellation": ("scene.constellation",),
    "analysis.epoch": ("analysis.prediction.epoch",),
    "analysis.explain": ("analysis.prediction.explain",),
    "analysis.exporting": ("exchange.exporting",),
    "analysis.forecast_result": ("analysis.forecast.result", "analysis.forecast.lanes"),
    "analysis.ground": ("scene.ground",),
    "analysis.ground_checks": ("scene.ground_checks", "scene.station_checks"),
    "analysis.horizon": ("analysis.prediction.horizon",),
    "analysis.importing": ("exchange.importing",),
    "analysis.input_files": ("exchange.input_files",),
    "analysis.inspection": ("exchange.inspection",),
    "analysis.layout": ("scene.layout",),
    "analysis.notam": ("analysis.forecast.notam",),
    "analysis.outage_forecast": ("analysis.forecast.predict",),
    "analysis.packing": ("exchange.packing",),
    "analysis.parts": ("runtime.work",),
    "analysis.point": ("analysis.prediction.point", "scene.route"),
    "analysis.prediction": ("analysis.prediction.result",),
    "analysis.ready_sweeps": ("analysis.sweeps.ready",),
    "analysis.scene": ("scene.gbas", "scene.route"),
    "analysis.siting": ("exchange.areas",),
    "analysis.siting.areas": ("exchange.areas",),
    "analysis.siting.runways": ("scene.airfield",),
    "analysis.siting.estimates": ("analysis.siting.scoring",),
    "analysis.sweep_axes": ("analysis.sweeps.axes",),
    "analysis.sweep_result": ("analysis.sweeps.result",),
    "analysis.sweeps": ("analysis.sweeps.run",),
    "analysis.variants": ("analysis.sweeps.variants",),
    "analysis.wang_tables": ("analysis.sweeps.wang_tables",),
    "analysis.windows": ("analysis.prediction.windows",),
    "arrays": ("runtime.arrays",),
    "caching": ("runtime.caching",),
    "compiling": ("runtime.compiling", "runtime.machine_code"),
    "downloads": (),
    "downloads.airport": ("exchange.downloads.airport",),
    "downloads.gps_status": ("exchange.downloads.gps_status",),
    "downloads.settings": ("exchange.downloads.settings",),
    "downloads.terrain": ("exchange.downloads.terrain",),
    "downloads.transfer": ("exchange.downloads.transfer",),
    "errors": ("runtime.errors",),
    "formats.arinc": ("formats.procedures.arinc",),
    "formats.arinc_approach": ("formats.procedures.arinc_approach",),
    "formats.arinc_records": ("formats.procedures.arinc_records",),
    "formats.arinc_routes": ("formats.procedures.arinc_routes",),
    "formats.catalogue": ("formats.procedures.catalogue",),
    "formats.csv_export": ("runtime.csv_export",),
    "formats.drawn_paths": ("formats.procedures.drawn_paths",),
    "formats.fas": ("formats.procedures.fas",),
    "formats.fas_text": ("formats.procedures.fas_text",),
    "formats.features": (
        "formats.places.maps.features",
        "formats.places.maps.own_features",
        "formats.places.maps.map_places",
    ),
    "formats.galileo_xml": ("formats.orbits.galileo_xml",),
    "formats.geojson": ("formats.places.maps.geojson",),
    "formats.glonass_agl": ("formats.orbits.glonass_agl",),
    "formats.gnss_objects": ("formats.orbits.gnss_objects",),
    "formats.gpx": ("formats.places.maps.gpx",),
    "formats.horizon_files": ("formats.places.horizons",),
    "formats.kml": ("formats.places.maps.kml",),
    "formats.map_export": ("exchange.map_export",),
    "formats.notices": ("formats.orbits.notices",),
    "formats.omm": ("formats.orbits.omm",),
    "formats.orbit_fields": ("formats.orbits.fields",),
    "formats.orbit_files": ("formats.orbits.files",),
    "formats.overlay": ("formats.terrain.overlay",),
    "formats.place_set": ("formats.places.place_set",),
    "formats.places_files": ("formats.places.files",),
    "formats.point_tables": ("formats.places.point_tables",),
    "formats.raster_collar": ("formats.terrain.collar",),
    "formats.raster_paths": ("formats.terrain.paths",),
    "formats.rasters": ("formats.terrain.rasters",),
    "formats.rinex_nav": ("formats.orbits.rinex_nav",),
    "formats.runway_table": ("formats.procedures.runway_table",),
    "formats.sem": ("formats.orbits.sem",),
    "formats.sp3": ("formats.orbits.sp3",),
    "formats.table_cells": ("formats.tables.cells",),
    "formats.tables": ("formats.tables.columns", "formats.tables.rows", "formats.tables.titles"),
    "formats.tle": ("formats.orbits.tle",),
    "formats.yuma": ("formats.orbits.yuma",),
    "storage": ("runtime.storage",),
    "study.airports": ("study.airport.airports", "study.runway_list"),
    "study.antennas": ("study.airport.antennas",),
    "study.arcs": ("study.changes.arcs",),
    "study.broadcast": ("study.tables.broadcast",),
    "study.conditions": ("study.tables.conditions",),
    "study.file": ("study.storage.file",),
    "study.file_names": ("study.storage.file_names",),
    "study.gestures": ("study.changes.gestures",),
    "study.ionosphere": ("study.tables.ionosphere",),
    "study.pack_file": ("study.storage.pack_file",),
    "study.pavement": ("study.tables.pavement",),
    "study.placeholders": ("study.airport.placeholders",),
    "study.places": ("study.tables.places", "study.tables.station"),
    "study.raim": ("study.tables.raim",),
    "study.recordings": ("study.tables.recordings",),
    "study.requirement": ("study.tables.requirement",),
    "study.scenarios": ("study.changes.scenarios",),
    "study.siting": ("study.tables.siting",),
    "study.station": ("study.tables.station",),
    "study.world": ("study.tables.world",),
    "text_files": ("runtime.text_files", "runtime.packed_files"),
    "work": ("runtime.work",),
}


def spec_of(name: str) -> ModuleSpec | None:
    """Return the means to import an old module path, or None if no release had that path."""
    homes = MOVED.get(name.removeprefix("glidecast."))
    return None if homes is None else ModuleSpec(name, _Loader(), is_package=not homes)  # type: ignore[arg-type]


def moved_name(module: str, name: str) -> Any:
    """Return what an old module held under this name, with a warning that says where it is now."""
    for home in _homes(module):
        if name in vars(home):
            _warn(f"{module}.{name}", [f"{home.__name__}.{name}"])
            return vars(home)[name]
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _homes(module: str) -> list[ModuleType]:
    return [import_module(f"glidecast.{home}") for home in MOVED[module.removeprefix("glidecast.")]]


def _warn(old_path: str, new_paths: Sequence[str]) -> None:
    """Give the warning at the line of the user's program, since Python hides one that points into a library."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("glidecast", "importlib"):
        level += "importlib._bootstrap" not in frame.f_code.co_filename  # Python does not count these frames.
        frame = frame.f_back
    message = f"{old_path} has moved to {' and '.join(new_paths)}. The old path still works."
    warnings.warn(message, DeprecationWarning, stacklevel=level)


class _Loader:
    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make an empty module."""

    def exec_module(self, module: ModuleType) -> None:
        """Replace a module that moved whole by the new module. Give one that was split the names of its parts."""
        homes = _homes(module.__name__)
        if homes:  # An old folder gives no warning, since each of its modules does.
            _warn(module.__name__, [home.__name__ for home in homes])
        if len(homes) == 1:
            sys.modules[module.__name__] = homes[0]
            return
        for home in reversed(homes):
            vars(module).update({name: value for name, value in vars(home).items() if not name.startswith("__")})
