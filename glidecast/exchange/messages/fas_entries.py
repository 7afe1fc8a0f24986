"""The FAS block of an approach, field by field."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Literal

from glidecast.exchange.messages.entries import Entry, Source, codes_of, settle
from glidecast.exchange.messages.naming import Proposal, airport_code, published_block, runway_designator
from glidecast.gbas.service_types import Mitigation
from glidecast.geo.frames import bearing_and_distance, travel, wrap_lon_deg
from glidecast.geo.geoid import undulation_m
from glidecast.radio.channels import MAX_RPDS
from glidecast.radio.messages import layouts
from glidecast.radio.messages.bits import Codes, Value
from glidecast.radio.messages.blocks import FasData
from glidecast.runtime.errors import InputError
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.tables.places import Approach
from glidecast.study.validation import Key

System = Literal["GBAS", "SBAS"]

_USUAL_FPAP_M, _USUAL_COURSE_WIDTH_M = 2750.0, 105.0
_LONGEST_OFFSET_M = 2032.0
# These fields belong to one system, so a block of the other does not give them.
_OF_ONE_SYSTEM = ("sbas_provider", "performance_designator", "rpds", "path_id", "hal_m", "val_m")
_SETTINGS = {
    "ellipsoid_height_m": "height_m", "fpap_delta_lat_deg": "fpap_lat_deg", "fpap_delta_lon_deg": "fpap_lon_deg",
}  # fmt: skip
_FPAP_KEYS = ("fpap_delta_lat_deg", "fpap_delta_lon_deg")
# An imported course and distance are rounded, which moves the alignment point by less than these.
_ON_COURSE_M, _AT_DISTANCE_M = 0.05, 0.5


def fas_entries(
    study: Study, index: int, proposal: Proposal, threshold_height_m: float, system: System = "GBAS"
) -> dict[str, Entry]:
    """Return the fields of an approach's block in their order, followed for GBAS by FASVAL and FASLAL."""
    approach, block = study.approaches[index], published_block(study.approaches[index])
    published = dict(block.codes) if block else {}
    if block and block.is_sbas != (system == "SBAS"):
        published = {key: code for key, code in published.items() if key not in _OF_ONE_SYSTEM}
    given, proposed = _given(approach, threshold_height_m), _proposed(study, approach, proposal)
    if system == "SBAS":
        given |= dict.fromkeys(_OF_ONE_SYSTEM)
        proposed |= {"sbas_provider": 15, "performance_designator": 0, "rpds": 0, "hal_m": 40.0, "val_m": 35.0}
        proposed["path_id"] = f"S{proposal.runway[:2]}A"
    if block and block.is_sbas == (system == "SBAS") and approach.published == approach.checksum:
        # A block for lateral guidance has zeros here, in place of which the study assumes a glide path.
        given |= {key: None for key in ("gpa_deg", "tch_m") if published[key] == 0}
    _require_names(approach, index, given, proposed, published)
    entries: dict[str, Entry] = {}
    layout = layouts.FAS + (layouts.SBAS_LIMITS if system == "SBAS" else ())
    for key in sorted((field.key for field in layout), key=lambda key: key != "tch_unit"):
        setting = ("approach", index, _SETTINGS.get(key, key))
        field, code = layouts.fas_fields(codes_of(entries))[key], published.get(key)
        is_other_unit = key == "tch_m" and entries["tch_unit"].is_changed
        entries[key] = settle(field, setting, given.get(key), proposed.get(key), None if is_other_unit else code)
    if not block and approach.fpap_lat_deg is None and approach.fpap_m is None:
        entries |= {key: replace(entries[key], source=Source.PROPOSED) for key in _FPAP_KEYS}
    entries = {field.key: entries[field.key] for field in layout}
    return entries | (_limits(study, approach, codes_of(entries), published) if system == "GBAS" else {})


def fas_data(approach: Approach, entries: dict[str, Entry]) -> FasData:
    """Return the bytes that the entries give: a Type 4 data set for GBAS, or an SBAS block.

    A published block that is unchanged keeps its own CRC, so that a damaged one is never passed on as sound.
    """
    codes, published = codes_of(entries), published_block(approach)
    data = FasData.of_codes(codes)
    if published is None or published.block[:-4] != data.block[:-4]:
        return data
    return published if data.is_sbas else published.with_limits(codes)


def alignment_point(approach: Approach) -> tuple[float, float]:
    """Return the latitude and longitude of the flight path alignment point (FPAP).

    A published one counts only while it fits the approach's course and `fpap_m`, which may have been edited since.
    """
    published = _published_fpap(approach)
    if approach.fpap_lat_deg is not None and approach.fpap_lon_deg is not None:
        typed = approach.fpap_lat_deg, approach.fpap_lon_deg
        if published is None or float(bearing_and_distance(*typed, *published)[1]) > 0.005:
            return typed
    distance_m = approach.fpap_m or max(approach.runway_length_m or 0, _USUAL_FPAP_M)
    if published:
        course_deg, published_m = map(float, bearing_and_distance(approach.lat_deg, approach.lon_deg, *published))
        distance_m = approach.fpap_m or published_m
        aside_m = published_m * abs(math.radians(math.remainder(course_deg - approach.course_deg, 360)))
        if aside_m <= _ON_COURSE_M and abs(distance_m - published_m) <= _AT_DISTANCE_M:
            return published
    lat_deg, lon_deg = travel(approach.lat_deg, approach.lon_deg, approach.course_deg, distance_m)
    return float(lat_deg), float(lon_deg)


def _published_fpap(approach: Approach) -> tuple[float, float] | None:
    if (block := published_block(approach)) is None:
        return None
    values = block.values()
    lat_deg = values["lat_deg"] + values["fpap_delta_lat_deg"]
    return (
        (lat_deg, float(wrap_lon_deg(values["lon_deg"] + values["fpap_delta_lon_deg"]))) if abs(lat_deg) < 90 else None
    )


def _given(approach: Approach, threshold_height_m: float) -> dict[str, Value]:
    """Return the values that the study gives, by the key of their field."""
    fpap_lat_deg, fpap_lon_deg = alignment_point(approach)
    given: dict[str, Value] = {field.key: getattr(approach, field.key, None) for field in layouts.FAS}
    return given | {
        "airport": airport_code(approach.airport),
        "runway": runway_designator(approach.runway),
        "ellipsoid_height_m": threshold_height_m + float(undulation_m(approach.lat_deg, approach.lon_deg)),
        "fpap_delta_lat_deg": fpap_lat_deg - approach.lat_deg,
        "fpap_delta_lon_deg": float(wrap_lon_deg(fpap_lon_deg - approach.lon_deg)),
    }


def _proposed(study: Study, approach: Approach, proposal: Proposal) -> dict[str, Value]:
    metre_error_m, foot_error_m = (
        abs(math.remainder(approach.tch_m, layouts.TCH_STEPS_M[unit])) for unit in ("m", "ft")
    )
    fpap_m = float(bearing_and_distance(approach.lat_deg, approach.lon_deg, *alignment_point(approach))[1])
    # The offset is the distance from the runway's far end to the alignment point, rounded up to its step of 8 m.
    offset_m = math.ceil((fpap_m - (approach.runway_length_m or 0)) / 8 - 1e-3) * 8.0
    return proposal._asdict() | {
        "operation_type": 0,
        "sbas_provider": 14,  # This code says that the block is for GBAS only.
        "performance_designator": 2 if service_model(study).mitigation is Mitigation.MONITORS else 1,
        "tch_unit": "ft" if metre_error_m > 1e-6 and foot_error_m < metre_error_m else "m",
        "course_width_m": _USUAL_COURSE_WIDTH_M,
        "length_offset_m": offset_m if approach.runway_length_m and 0 <= offset_m <= _LONGEST_OFFSET_M else None,
    }


def _require_names(
    approach: Approach, index: int, given: dict[str, Value], proposed: dict[str, Value], published: Codes
) -> None:
    for key, what in (("rpds", "selector"), ("path_id", "path identifier")):
        if given[key] is None and proposed[key] is None and key not in published:
            raise InputError(
                f"No {what} is left for approach {approach.name}", place=f"approach[{index + 1}].{key}",
                mend=f"Give it one, or remove it. One station serves at most {MAX_RPDS + 1} approaches",
            )  # fmt: skip


def _limits(study: Study, approach: Approach, codes: Codes, published: Codes) -> dict[str, Entry]:
    """Return FASVAL and FASLAL.

    A study has one of each for all its approaches. Published ones may differ by approach, and are kept until the study
    is given a limit that none of them has. A published "do not use" is always kept.
    """
    entries, fields, model = {}, layouts.fas_fields(codes), service_model(study, approach)
    every = [block.values() for other in study.approaches if (block := published_block(other))]
    for key in ("fasval_m", "faslal_m"):
        field, code = fields[key], published.get(key)
        if code is not None and field.step != layouts.fas_fields(published)[key].step and code != 255:
            code = None
        typed = getattr(study.service, key)
        is_kept = code is not None and (code == 255 or typed in (None, *(values.get(key) for values in every)))
        setting: Key = ("service", key)
        entries[key] = settle(field, setting, None if is_kept else getattr(model, key), None, code)
    return entries
