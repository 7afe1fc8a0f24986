"""What the files of a commissioning hold, and how they join a study."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from glidecast.exchange.messages.adopting import heard_approaches, with_station_log
from glidecast.formats.broadcast.files import CommissioningFile, HeardStations
from glidecast.formats.broadcast.navaids import NavaidList
from glidecast.geo.notation import format_position
from glidecast.geo.time_scales import format_utc, gps_s_to_utc
from glidecast.radio.messages import layouts
from glidecast.radio.messages.bits import values_of
from glidecast.radio.messages.logs import BroadcastLog, StationLog
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import full_path
from glidecast.runtime.warning_codes import Code
from glidecast.scene.commissioning import chosen_station
from glidecast.study.edits import with_values
from glidecast.study.schema import Study


def with_broadcast(study: Study, recording: BroadcastLog, station: str | None = None) -> Study:
    """Make or update the `study`'s station, its constants and its approaches from Type 2 and Type 4 messages.

    - `recording`: from read_broadcast.
    - `station`: its GBAS ID. By default it is the study's own, or else the nearest, or else the one that sent most.

    Returns the changed Study. Raises InputError if the recording has no such message from that station.
    """
    return with_commissioning_file(study, recording.file, HeardStations(recording, station), [])


def with_commissioning_file(study: Study, file: Path, found: CommissioningFile, notes: list[str]) -> Study:
    """Return the study with a recorded broadcast, a list of navaids or a flight's measurements added."""
    name, table = str(full_path(file)), study.commissioning
    if isinstance(found, NavaidList):
        notes.append("The free frequencies are listed in the Configuration tab, and by the command configure.")
        return with_values(study, {("commissioning", "navaid_files"): list(dict.fromkeys([*table.navaid_files, name]))})
    if not isinstance(found, HeardStations):
        return with_values(study, {("commissioning", "field_files"): list(dict.fromkeys([*table.field_files, name]))})
    station = chosen_station(study, found.log, found.gbas_id)
    study = with_values(study, {("commissioning", "broadcast_file"): name})
    if found.log.stations[1:]:
        notes.append(f"The recording holds {len(found.log.stations)} stations. {station.gbas_id} was taken.")
    if found.is_only_compared:
        notes.append("The broadcast is compared with the study, whose station and approaches were not changed.")
        return study
    try:
        study = with_station_log(study, station, notes)
    except InputError as error:
        error.file = error.file or str(file)
        raise
    return study if study.name else with_values(study, {("name",): station.gbas_id or None})


def places_of(found: CommissioningFile) -> list[tuple[float, float]]:
    """Return the latitudes and longitudes that tell at which airport a broadcast was recorded."""
    if not isinstance(found, HeardStations):
        return []
    stations = [found.log.station(found.gbas_id)] if found.gbas_id else found.log.stations
    places = [station.position[:2] for station in stations if station.position]
    return places or [(own.lat_deg, own.lon_deg) for station in stations for own in heard_approaches(station, [])]


def commissioning_facts(found: CommissioningFile) -> dict[str, Any]:
    """Return the keys that `inspect` gives for such a file. Its `warnings` are those beyond the reader's own."""
    if isinstance(found, NavaidList):
        navaids = [navaid._asdict() for navaid in found.navaids]
        return {"description": f"{len(navaids):,} navaids between 108 and 118 MHz", "navaids": navaids, "warnings": []}
    if not isinstance(found, HeardStations):
        lowest, highest = float(found.levels.min()), float(found.levels.max())
        return {
            "description": f"{len(found.levels):,} samples, from {lowest:.5g} to {highest:.5g} {found.unit}",
            "samples": len(found.levels),
            "unit": found.unit,
            "level": {"min": lowest, "mean": float(found.levels.mean()), "max": highest},
            "warnings": [],
        }
    notes: list[str] = []
    by_station = {station: station_facts(station, notes) for station in found.log.stations}
    damage = f"; damaged blocks: {found.log.crc_failures:,}" if found.log.crc_failures else ""
    return {
        **by_station[found.log.station(found.gbas_id)],
        "description": "; ".join(facts["description"] for facts in by_station.values()) + damage,
        "crc_failures": found.log.crc_failures,
        "stations": list(by_station.values()),
        "warnings": [Doubt(Code.INPUT_LEFT_OUT, note) for note in notes],
    }


def station_facts(log: StationLog, notes: list[str]) -> dict[str, Any]:
    """Return what one station has sent, with the station and its approaches under the study's keys."""
    station, approaches = None, heard_approaches(log, notes)
    with suppress(InputError):
        table = with_station_log(Study(), log, []).station
        station = table.model_dump(mode="json", by_alias=True, exclude_none=True) if table.placed else None
    if station and log.nominal and log.nominal.value("receivers") is None:
        del station["receivers"]
    sigmas_mm_km = [data.value("sigma_vig_mm_km") for data in log.station_data]
    is_dated = log.is_dated and len(log.time_s)
    start, end = (format_utc(gps_s_to_utc(float(log.time_s[at]))) if is_dated else None for at in (0, -1))
    counts = ", ".join(f"{count:,} of Type {message_type}" for message_type, count in log.counts.items())
    where = f" at {format_position(*log.position[:2])}" if log.position else ""
    return {
        "description": f"station {log.gbas_id}{where}: {counts}",
        "gbas_id": log.gbas_id,
        "counts": {str(message_type): count for message_type, count in log.counts.items()},
        "start": start,
        "end": end,
        "station": station,
        "sigma_vig_mm_km": min(sigmas_mm_km, default=None),
        "highest_sigma_vig_mm_km": max(sigmas_mm_km, default=None),
        "type_2": values_of(layouts.WHOLE_TYPE_2, log.nominal.codes) if log.nominal else None,
        "approaches": [own.model_dump(mode="json", by_alias=True, exclude_none=True) for own in approaches],
        "data_sets": [data.values() for data in log.data_sets],
    }
