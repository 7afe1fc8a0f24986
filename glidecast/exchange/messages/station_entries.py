"""The Type 2 message of a study's station, field by field."""

from __future__ import annotations

import math

from glidecast.exchange.messages.entries import Entry, codes_of, settle
from glidecast.exchange.messages.naming import proposed_airport, proposed_slots
from glidecast.gbas.service_types import Mitigation, preset
from glidecast.geo.frames import Position, bearing_and_distance
from glidecast.geo.geoid import undulation_m
from glidecast.radio.messages import layouts
from glidecast.radio.messages.bits import Value
from glidecast.radio.messages.blocks import StationData
from glidecast.study.flight_path import FlightPath
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.tables.commissioning import Commissioning
from glidecast.study.validation import Key

_OF_THE_SERVICE = ("sigma_vig_mm_km", "scale_height_m", "sigma_n")
# The mean refractivity at sea level, and the height over which it falls by a factor of e (ITU-R P.453).
_SEA_LEVEL_REFRACTIVITY, _REFRACTIVITY_HEIGHT_M = 315.0, 7350.0
# The largest value that each of these fields holds. Only the station's maker knows what its monitors leave.
_CAUTIOUS_EIG = {"y_eig_m": 3.1, "m_eig_m_km": 0.7}


def published_station_data(study: Study) -> StationData | None:
    digits = study.commissioning.published_type_2
    return StationData.decode(bytes.fromhex(digits)) if digits else None


def is_gast_d(study: Study) -> bool:
    """Return whether the study's service type is the one for which Type 2 has its block 3."""
    return service_model(study).mitigation is Mitigation.MONITORS


def own_multiplier_key(study: Study) -> str:
    """Return the field of Type 2 that sends the K ephemeris of the study's own service type."""
    return "k_gps_gast_d" if is_gast_d(study) else "k_gps_approach"


def setting_of(study: Study, key: str) -> Key:
    """Return the setting that gives a field of Type 2."""
    if key == own_multiplier_key(study):
        return "service", "k_ephemeris"
    if key == "slots":
        return "broadcast", 0, "slots"
    table = "service" if key in _OF_THE_SERVICE else "commissioning" if key in Commissioning.model_fields else "station"
    return table, "height_m" if key == "ellipsoid_height_m" else key


def gbas_id_entry(study: Study) -> Entry:
    return settle(layouts.GBAS_ID, ("station", "gbas_id"), study.station.gbas_id, proposed_airport(study))


def station_entries(study: Study, reference: Position, farthest_m: float | None) -> dict[str, Entry]:
    """Return the fields of Type 2 in their order.

    `farthest_m` is the greatest distance at which the station must be used, or None to propose no limit.
    """
    published = published_station_data(study)
    codes = published.codes if published else {}
    given, proposed = _given(study, reference), _proposed(study, reference, farthest_m)

    def is_sent(layout: layouts.Layout, usually: bool) -> bool:
        is_typed = any(given[field.key] is not None and field.key != "k_gps_approach" for field in layout)
        return is_typed or layout[0].key in codes or (usually and not published)

    later = [layout for layout in layouts.LATER_BLOCKS.values() if is_sent(layout, is_gast_d(study))]
    first = [layouts.ADDED_BLOCK_1] if later or is_sent(layouts.ADDED_BLOCK_1, True) else []
    return {
        field.key: settle(
            field, setting_of(study, field.key), given[field.key], proposed.get(field.key), codes.get(field.key)
        )
        for layout in (layouts.TYPE_2, *first, *later)
        for field in layout
        if field.title
    }


def station_data(study: Study, entries: dict[str, Entry]) -> StationData:
    """Return the message that the entries give. The spare bits and the unknown blocks of a published one are kept."""
    published = published_station_data(study) or StationData({})
    return StationData({**published.codes, **codes_of(entries)}, published.later_blocks)


def farthest_use_m(reference: Position, paths: list[FlightPath]) -> float:
    """Return the greatest slant distance from the reference point to any approach, with its legs."""
    distances_m = [0.0]
    for path in paths:
        places = path.at(path.stations_m(200.0))
        along_m = bearing_and_distance(*reference[:2], *places[:2])[1]
        distances_m += map(math.hypot, along_m.tolist(), (places.height_m - reference.height_m).tolist())
    return max(distances_m)


def _all_slots(study: Study) -> str:
    return "".join(sorted(set("".join(proposed_slots(study)))))


def _given(study: Study, reference: Position) -> dict[str, Value]:
    tables = (study.commissioning, study.station, study.service)
    given: dict[str, Value] = {
        field.key: next((getattr(table, field.key) for table in tables if hasattr(table, field.key)), None)
        for field in layouts.WHOLE_TYPE_2
    }
    given |= {
        "receivers": study.station.receiver_count,
        "lat_deg": reference.lat_deg,
        "lon_deg": reference.lon_deg,
        "ellipsoid_height_m": reference.height_m + float(undulation_m(*reference[:2])),
        "slots": _all_slots(study) if any(antenna.slots for antenna in study.broadcasts) else None,
    }
    return given | {own_multiplier_key(study): service_model(study).k_ephemeris}


def _proposed(study: Study, reference: Position, farthest_m: float | None) -> dict[str, Value]:
    return {
        "gcid": 2 if is_gast_d(study) else 1,
        "refractivity": round(_SEA_LEVEL_REFRACTIVITY * math.exp(-reference.height_m / _REFRACTIVITY_HEIGHT_M), 1),
        "max_use_km": round(farthest_m / 1000, 3) if farthest_m else None,
        "k_gps_approach": study.service.k_ephemeris or preset("C").k_ephemeris,
        "k_gps_gast_d": preset("D").k_ephemeris,
        **dict.fromkeys(("k_gps_positioning", "k_glonass_positioning", "k_glonass_approach", "k_glonass_gast_d"), 0.0),
        "sigma_vig_d_mm_km": study.service.sigma_vig_mm_km,
        **_CAUTIOUS_EIG,
        "slots": _all_slots(study) or "AE",
    }
