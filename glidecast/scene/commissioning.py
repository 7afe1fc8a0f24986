"""The files of a commissioning made ready: the recorded broadcast with its orbits, the navaids, and the flights."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from glidecast.formats.broadcast.block_files import read_broadcast, write_blocks
from glidecast.formats.broadcast.level_tables import read_levels
from glidecast.formats.broadcast.navaids import NavaidList, read_navaids
from glidecast.formats.recordings.files import navigation_beside
from glidecast.geo.time_scales import gps_s_to_utc
from glidecast.orbits.built_in import BUILT_IN_NAMES
from glidecast.radio.frequencies import Navaid
from glidecast.radio.levels import MeasuredLevels
from glidecast.radio.messages.logs import BroadcastLog, StationLog
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.caching import Cache, file_stamp
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.work import Monitor
from glidecast.scene.constellation import load_source
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study

__all__ = ["Flown", "chosen_station", "load_flown", "load_navaids", "orbit_files_for", "read_broadcast", "write_blocks"]

_NAVAIDS: Cache[NavaidList] = Cache(8)
_LEVELS: Cache[MeasuredLevels] = Cache(200)


class Flown(NamedTuple):
    """The samples of all the files of a flight inspection, one file after the other."""

    places: Positions
    field_dbuv_m: Floats
    file_index: Ints
    has_dbm: bool  # Whether any level was the receiver's, so that the antenna factor matters.
    warnings: tuple[Doubt, ...]


def chosen_station(study: Study, log: BroadcastLog, gbas_id: str | None) -> StationLog:
    """Return the station of this ID; or else the study's own, the nearest to the study, or the one that sent most."""
    places = [study.station.place, *((approach.lat_deg, approach.lon_deg) for approach in study.approaches)]
    return log.station(gbas_id, study.station.gbas_id, next(filter(None, places), None))


def load_navaids(files: Sequence[str], monitor: Monitor) -> tuple[list[Navaid], list[Doubt]]:
    lists = [_NAVAIDS.get(file_stamp(file), partial(read_navaids, file), monitor) for file in files]
    warnings = [
        warning.prefixed(Path(file).name) for file, own in zip(files, lists, strict=True) for warning in own.warnings
    ]
    return list(dict.fromkeys(navaid for own in lists for navaid in own.navaids)), warnings


def load_flown(files: Sequence[str], antenna_factor_db: float | None, monitor: Monitor) -> Flown:
    tables = [_LEVELS.get(file_stamp(file), partial(read_levels, file, monitor), monitor) for file in files]
    columns = [
        [table.lat_deg, table.lon_deg, table.height_m, table.field_dbuv_m(antenna_factor_db)] for table in tables
    ]
    *places, field_dbuv_m = np.hstack(columns)
    return Flown(
        Positions(*places),
        field_dbuv_m,
        np.repeat(np.arange(len(tables)), [len(table.levels) for table in tables]),
        any(table.unit == "dBm" for table in tables),
        tuple(warning.prefixed(table.name) for table in tables for warning in table.warnings),
    )


def orbit_files_for(study: Study, file: Path, station: StationLog) -> list[str]:
    """Return the navigation files beside a dated recording, or else those of the study's orbits that fit its days."""
    if not (station.is_dated and len(station.time_s)):
        return []
    first_gps_s, last_gps_s = float(station.time_s[0]), float(station.time_s[-1])

    def fits(name: str) -> bool:
        source = load_source(name, gps_s_to_utc(first_gps_s))
        return not any(warning.voids for warning in source.span_warnings(first_gps_s, last_gps_s))

    beside = list(filter(fits, map(str, navigation_beside(file, first_gps_s, last_gps_s))))
    return beside or [name for name in study.orbits.sources if name not in BUILT_IN_NAMES and fits(name)]
