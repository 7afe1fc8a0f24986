"""A study's places, written for other programs."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

from glidecast.exchange.map_export import write_features
from glidecast.formats.places.features import study_features
from glidecast.formats.procedures.fas import approach_hex
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import load_ground
from glidecast.study.schema import Study


def export_places(study: Study, path: str | Path, monitor: Monitor | None = None) -> None:
    """Paths, points, the station and obstacles, as GeoJSON, KML or KMZ by the file's ending."""
    ground = load_ground(study, monitor or Monitor())
    paths = {approach.name: ground.path(approach) for approach in study.approaches}
    tracks = [(one.approach, one.at(one.stations_m(100.0)).each()) for one in paths.values()]
    features = study_features(tracks, study.points, study.station, study.obstacles)
    write_features(path, features, study.name or "Glidecast")


def fas_block_hex(
    study: Study,
    approach: str | None = None,
    system: Literal["GBAS", "SBAS"] = "GBAS",
    order: Literal["file", "wire"] = "file",
    monitor: Monitor | None = None,
) -> str:
    """An approach's final segment as a FAS data block, with its CRC."""
    chosen = study.approach_named(approach)
    if chosen.height_m is None:
        height_m = load_ground(study, monitor or Monitor()).path(chosen).threshold_height_m
        chosen = chosen.model_copy(update={"height_m": height_m})
    return approach_hex(chosen, system, order)
