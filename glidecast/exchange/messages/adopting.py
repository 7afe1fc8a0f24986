"""A study whose station, constants and approaches are those that a station broadcasts."""

from __future__ import annotations

import math
from typing import Any

from glidecast.exchange.messages.naming import runway_designator
from glidecast.exchange.messages.station_entries import is_gast_d, setting_of
from glidecast.formats.checked import uniquely_named
from glidecast.formats.procedures.fas import block_approach, decode_block
from glidecast.geo.frames import bearing_and_distance
from glidecast.radio.messages import layouts
from glidecast.radio.messages.bits import values_of
from glidecast.radio.messages.logs import StationLog
from glidecast.runtime.errors import InputError
from glidecast.study.edits import with_item, with_values
from glidecast.study.schema import Study
from glidecast.study.tables.places import FAS_KEYS, Approach
from glidecast.study.validation import Key

# What a FAS block says of an approach. Its name, its length, its legs and its decision height stay as they are.
_FROM_THE_BLOCK = ("lat_deg", "lon_deg", "height_m", "course_deg", "gpa_deg", "tch_m", "airport", "runway", "fpap_m")
_PLACE_KEYS = ("lat_deg", "lon_deg", "ellipsoid_height_m")
_SAME_THRESHOLD_M, _SAME_COURSE_DEG = 300.0, 10.0
_SAME_POINT_M = 0.05


def heard_approaches(log: StationLog, notes: list[str]) -> list[Approach]:
    """Return an approach for each selector. Of the data sets that had one selector, the last to appear counts."""
    newest = {data.codes["rpds"]: data for data in log.data_sets}
    if len(newest) < len(log.data_sets):
        notes.append("Different FAS blocks were sent with the same selector. The last to appear was taken.")
    approaches = []
    for rpds, data in newest.items():
        try:
            approaches.append(block_approach(decode_block(data.content, "file")).as_published())
        except InputError as error:
            notes.append(f"The approach with selector {rpds} was left out: {error.problem}.")
    return list(uniquely_named(approaches))


def with_station_log(study: Study, log: StationLog, notes: list[str]) -> Study:
    """Return the study with all that the station's Type 2 and Type 4 messages give. Decisions go into `notes`."""
    if not log.station_data and not log.data_sets:
        raise InputError(
            f"The recording has no Type 2 or Type 4 message of station {log.gbas_id}, so it describes no station",
            mend="Record for at least 20 s",
        )
    study = _with_possible(study, {("station", "gbas_id"): log.gbas_id}, notes)
    return _with_approaches(_with_constants(_with_place(study, log, notes), log, notes), log, notes)


def _with_possible(study: Study, changes: dict[Key, Any], notes: list[str]) -> Study:
    """Return the study with each change that it can hold."""
    for key, value in changes.items():
        try:
            study = with_values(study, {key: value})
        except InputError as error:
            notes.append(f"The broadcast's {key[-1]} was not taken: {error.problem}.")
    return study


def _with_place(study: Study, log: StationLog, notes: list[str]) -> Study:
    if log.position is None:
        notes.append("No Type 2 message gives the station's place, so the station and its constants were not set.")
        return study
    if study.station.antennas and study.station.place:
        apart_m = float(bearing_and_distance(*study.station.place, *log.position[:2])[1])
        if apart_m > _SAME_POINT_M:
            notes.append(
                f"The study's antennas were kept. Their centroid is {apart_m:,.2f} m from the reference point."
            )
        return study
    lat_deg, lon_deg, height_m = log.position
    study = with_values(study, {("station", "lat_deg"): round(lat_deg, 9), ("station", "lon_deg"): round(lon_deg, 9)})
    return _with_possible(study, {("station", "height_m"): round(height_m, 3)}, notes)


def _with_constants(study: Study, log: StationLog, notes: list[str]) -> Study:
    if log.nominal is None:
        return study
    values = values_of(layouts.WHOLE_TYPE_2, log.nominal.codes)
    changes: dict[Key, Any] = {("commissioning", "published_type_2"): log.nominal.encode().hex()}
    for key in (field.key for field in layouts.WHOLE_TYPE_2 if field.title and field.key not in _PLACE_KEYS):
        setting, value = setting_of(study, key), values.get(key)
        if setting[0] == "commissioning":  # No prediction uses it, so the published message is enough.
            changes[setting] = None
        elif key == "slots":
            changes |= {setting: value} if value and len(study.broadcasts) == 1 else {}
        elif key == "receivers" and value is None:
            notes.append("The broadcast does not give the number of reference receivers, so the study's was kept.")
        elif key in values and not (key == "receivers" and study.station.antennas):
            changes[setting] = value
    if log.ephemeris_p is not None:
        changes["service", "ephemeris_p"] = log.ephemeris_p
    if "k_gps_gast_d" in values and not is_gast_d(study):
        notes.append(f"The station sends the data for GAST D, but the study remains one of GAST {study.service.type}.")
    if len({data.codes["sigma_vig_mm_km"] for data in log.station_data}) > 1:
        notes.append("The station raises σ_vig at times. Its lowest value was taken; set a threat to predict the rest.")
    return _with_possible(study, changes, notes)


def _with_approaches(study: Study, log: StationLog, notes: list[str]) -> Study:
    free, updated = dict(enumerate(study.approaches)), []
    heard = heard_approaches(log, notes)
    places = {number: _same_approach(free, approach, by_name=True) for number, approach in enumerate(heard)}
    for number, approach in enumerate(heard):
        index = _same_approach(free, approach, by_name=False) if places[number] is None else places[number]
        if index is None:
            study = with_item(study, ("approach",), approach)
            continue
        own = study.approaches[index]
        taken = {key: getattr(approach, key) for key in (*_FROM_THE_BLOCK, *FAS_KEYS, "caution")}
        taken["runway_length_m"] = own.runway_length_m or approach.runway_length_m
        study = with_values(study, {("approach", index): own.model_copy(update=taken).as_published()})
        updated += [own.name] if study.approaches[index] != own else []
    if updated:
        notes.append(f"These approaches now have the broadcast's FAS blocks: {', '.join(updated)}.")
    if free and heard:
        notes.append(
            f"These approaches are not broadcast, and were kept: {', '.join(own.name for own in free.values())}."
        )
    return _with_limits(study, log, notes)


def _same_approach(free: dict[int, Approach], heard: Approach, by_name: bool) -> int | None:
    """Return the index of the study's approach that a broadcast one stands for, and take it out of `free`."""

    def is_same(own: Approach) -> bool:
        is_near = (
            float(bearing_and_distance(own.lat_deg, own.lon_deg, heard.lat_deg, heard.lon_deg)[1]) < _SAME_THRESHOLD_M
            and abs(math.remainder(own.course_deg - heard.course_deg, 360)) < _SAME_COURSE_DEG
        )
        if by_name:
            return (own.path_id is not None and own.path_id == heard.path_id) or (is_near and own.rpds == heard.rpds)
        return is_near and own.path_id is None and runway_designator(own.runway) in (None, heard.runway)

    def unlikeness(index: int) -> tuple[bool, float]:
        own = free[index]
        return own.route != heard.route, float(bearing_and_distance(own.lat_deg, own.lon_deg, *heard_place)[1])

    heard_place = heard.lat_deg, heard.lon_deg
    index = min((index for index, own in free.items() if is_same(own)), key=unlikeness, default=None)
    if index is not None:
        del free[index]
    return index


def _with_limits(study: Study, log: StationLog, notes: list[str]) -> Study:
    """Return the study with the tightest FASVAL and FASLAL that are broadcast, since it has one of each."""
    changes: dict[Key, Any] = {}
    for key, title in (("fasval_m", "FASVAL"), ("faslal_m", "FASLAL")):
        if limits_m := {data.values()[key] for data in log.data_sets} - {None}:
            changes["service", key] = min(limits_m)
        if len(limits_m) > 1:
            notes.append(f"The approaches differ in {title}. The predictions use the lowest, {min(limits_m):g} m.")
    return _with_possible(study, changes, notes)
