"""A study's places, written for other programs."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

from glidecast.exchange.credits import credited
from glidecast.exchange.map_export import write_features
from glidecast.exchange.messages.fas_entries import fas_data, fas_entries
from glidecast.exchange.messages.naming import proposals
from glidecast.formats.places.maps.own_features import study_features
from glidecast.formats.procedures.fas import approach_block
from glidecast.radio.messages.bits import reordered
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import load_ground
from glidecast.study.schema import Study


def export_places(study: Study, path: str | Path, monitor: Monitor | None = None) -> None:
    """Write the `study`'s paths, points, antennas and obstacles for a map program. Heights are in metres above sea
    level.

    - `path`: its ending chooses GeoJSON, KML or KMZ.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns None. Raises InputError for another ending, or if the study cannot be used or the file written.
    """
    ground = load_ground(study, monitor or Monitor())
    paths = {approach.name: ground.path(approach) for approach in study.approaches}
    tracks = [(path.approach, path.at(path.stations_m(100.0)).each()) for path in paths.values()]
    features = study_features(tracks, study.points, study.station, study.obstacles, study.broadcasts)
    write_features(path, credited(features, study), study.name or "Glidecast")


def fas_block_hex(
    study: Study,
    approach: str | None = None,
    system: Literal["GBAS", "SBAS"] = "GBAS",
    order: Literal["file", "wire"] = "file",
    monitor: Monitor | None = None,
) -> str:
    """The final segment of one of the `study`'s approaches as a FAS data block, for planning only.

    - `approach`: its name; by default the first.
    - `system`: "GBAS" (38 bytes) or "SBAS" (40).
    - `order`: the bit order, "file" as AIPs print it or "wire" as ICAO Annex 10 does.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns the bytes in hex, with their CRC. A block that was imported comes back unchanged; `configure` tells which
    fields are published and which are only proposed. Raises InputError if a value does not fit its field.
    """
    chosen = study.approach_named(approach)
    if chosen.height_m is None:
        height_m = load_ground(study, monitor or Monitor()).path(chosen).threshold_height_m
        chosen = chosen.model_copy(update={"height_m": height_m})
    approach_block(chosen, system)  # This refuses an approach that lacks its airport or its runway.
    assert chosen.height_m is not None
    index = [own.name for own in study.approaches].index(chosen.name)
    data = fas_data(chosen, fas_entries(study, index, proposals(study)[index], chosen.height_m, system))
    return reordered(data.block, order).hex(" ").upper()
