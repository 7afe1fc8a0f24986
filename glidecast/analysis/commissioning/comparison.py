"""What a station broadcasts, compared with its study field by field."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from glidecast.analysis.commissioning.plan import Plan, PlannedApproach
from glidecast.exchange.messages.entries import Entry, Source
from glidecast.geo.frames import FOOT_M, metres_per_degree
from glidecast.geo.geoid import undulation_m
from glidecast.radio.messages import layouts
from glidecast.radio.messages.bits import Value, values_of
from glidecast.radio.messages.blocks import FasData
from glidecast.radio.messages.logs import BroadcastLog, StationLog
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code

# How much each field counts when a data set is matched with a planned approach. The others count 1.
_WEIGHTS = {"path_id": 4, "rpds": 3, "runway": 3, "lat_deg": 3, "lon_deg": 3, "route": 2}
_MAX_VALUES_OF_A_FIELD = 5


class ComparedField(NamedTuple):
    """One field, as it was planned and as it was found. `field` is a dotted name, such as "approach.26.tch_m"."""

    field: str
    planned: Value
    found: Value
    is_same: bool
    owner: str  # "Station", or "Approach" and its name.
    title: str
    planned_text: str
    found_text: str
    source: Source = Source.STUDY
    remark: str = ""

    def summary(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("field", "planned", "found", "source", "remark")}


@dataclass(frozen=True, eq=False)
class Comparison:
    log: BroadcastLog
    station: StationLog
    fields: tuple[ComparedField, ...]  # Those that differ come first.
    missing_types: tuple[int, ...]  # The message types that the study would send, and that the recording lacks.

    @property
    def differences(self) -> list[ComparedField]:
        return [field for field in self.fields if not field.is_same]

    @property
    def mistakes(self) -> list[ComparedField]:
        """Return the differences from values that the study gives or that were published, and not just proposed."""
        return [field for field in self.differences if field.source is not Source.PROPOSED]

    @property
    def agrees(self) -> bool | None:
        """Return whether the broadcast is the planned one, or None if a part of it could not be compared."""
        return False if self.mistakes else None if self.missing_types else True

    def warnings(self) -> Iterator[Doubt]:
        yield from self.log.warnings
        if others := [other.gbas_id for other in self.log.stations if other is not self.station]:
            sentence = f"Station {self.station.gbas_id} was compared. The recording also holds {', '.join(others)}."
            yield Doubt(Code.IMPORT_CHOICE, sentence)
        for message_type in self.missing_types:
            what = "the station's data were" if message_type == 2 else "the approaches were"
            sentence = f"The recording has no Type {message_type} message, so {what} not compared."
            yield Doubt(Code.BROADCAST_NOT_COMPARED, sentence)
        if any(data.codes["gcid"] == layouts.UNHEALTHY_GCID for data in self.station.station_data):
            yield Doubt(Code.BROADCAST_NOT_USABLE, "The station declares itself unhealthy, so no aircraft uses it.")


def compare(plan: Plan, log: BroadcastLog, station: StationLog) -> Comparison:
    fields = [*_compared(plan.gbas_id, "station.gbas_id", "Station", [station.gbas_id], plan)]
    fields += [*_station_fields(plan, station), *_ephemeris_field(plan, station)]
    fields += _approach_fields(plan, station) if station.data_sets else ()
    fields.sort(key=lambda field: (field.is_same, not field.is_same and field.source is Source.PROPOSED))
    missing = [2] * (not station.station_data) + [4] * (bool(plan.approaches) and not station.data_sets)
    return Comparison(log, station, tuple(fields), tuple(missing))


def _station_fields(plan: Plan, station: StationLog) -> Iterator[ComparedField]:
    versions = [values_of(layouts.WHOLE_TYPE_2, data.codes) for data in station.station_data]
    for key, entry in plan.station_entries.items() if versions else ():
        name = f"{entry.setting[0]}.{'k_ephemeris' if entry.setting[-1] == 'k_ephemeris' else key}"
        found = [values.get(key, "not sent") for values in versions]
        if key == "sigma_vig_mm_km" and plan.study.ionosphere.gradients:
            # A station that screens may send any value above the nominal one.
            lowest = min(data.value(key) for data in station.station_data)
            is_same = isinstance(entry.wanted, float) and lowest > entry.wanted - 0.099
            remark = "The study screens a threat, so higher values are expected."
            (compared,) = _compared(entry, name, "Station", [lowest], plan)
            yield compared._replace(is_same=is_same, remark=remark if is_same else compared.remark)
        else:
            yield from _compared(entry, name, "Station", found, plan)
    for field in layouts.WHOLE_TYPE_2:
        if field.title and field.key not in plan.station_entries and any(field.key in values for values in versions):
            value = next(values[field.key] for values in versions if field.key in values)
            yield ComparedField(
                f"station.{field.key}", None, value, False, "Station", field.title, "not sent", field.text(value),
                Source.PROPOSED, "The study does not plan this field.",
            )  # fmt: skip


def _ephemeris_field(plan: Plan, station: StationLog) -> Iterator[ComparedField]:
    """Yield the largest P of the Type 1 messages. It differs by satellite, and a prediction takes one for all."""
    if (found := station.ephemeris_p) is not None:
        field, planned = layouts.EPHEMERIS_P, plan.study.service.ephemeris_p
        is_same = abs(found - planned) < 0.99 * field.step
        texts = field.text(planned), field.text(found)
        yield ComparedField("service.ephemeris_p", planned, found, is_same, "Station", "Largest ephemeris P", *texts)


def _approach_fields(plan: Plan, station: StationLog) -> Iterator[ComparedField]:
    matched = _matched(plan.approaches, station.data_sets)
    for approach in plan.approaches:
        name, owner = f"approach.{approach.name}", f"Approach {approach.name}"
        if not (own := matched.get(approach.name)):
            texts = approach.path_id, "not sent"
            yield ComparedField(name, approach.path_id, None, False, owner, "FAS block", *texts)
            continue
        versions = [data.values() for data in own]
        for key, entry in approach.entries.items():
            yield from _compared(entry, f"{name}.{key}", owner, [values[key] for values in versions], plan)
        for data in (data for data in own if data.crc != data.computed_crc):
            yield ComparedField(
                f"{name}.fas_crc", data.computed_crc, data.crc, False, owner, "FAS CRC", data.computed_crc, data.crc,
                remark="The block fails its own CRC, so an aircraft rejects it.",
            )  # fmt: skip
    for data in station.data_sets:
        if not any(data in own for own in matched.values()):
            values = data.values()
            text = f"runway {values['runway']}, selector {values['rpds']}"
            yield ComparedField(
                f"approach.{values['path_id']}", None, values["path_id"], False, f"Approach {values['path_id']}",
                "FAS block", "not in the study", text,
            )  # fmt: skip


def _matched(approaches: Iterable[PlannedApproach], data_sets: Iterable[FasData]) -> dict[str, list[FasData]]:
    """Return the data sets of each planned approach by its name. Any one field of a data set may be the mistake."""
    pairs = []
    for data in data_sets:
        codes = data.codes
        for approach in approaches:
            same = {key for key, entry in approach.entries.items() if entry.code == codes[key]}
            named = {key for key in same if approach.entries[key].source is not Source.PROPOSED}
            if "runway" in same or named & {"path_id", "rpds"} or same >= {"lat_deg", "lon_deg"}:
                pairs.append((sum(_WEIGHTS.get(key, 1) for key in named) + len(same) / 100, approach.name, data))
    matched: dict[str, list[FasData]] = {}
    taken: set[FasData] = set()
    pairs.sort(key=lambda pair: -pair[0])
    for _, name, data in pairs:
        if name not in matched and data not in taken:
            matched[name] = [data]
            taken.add(data)
    # A data set that is left over is another version of the one that has its selector and its path identifier.
    for _, name, data in pairs:
        first = matched.get(name, [data])[0].codes
        if name in matched and data not in taken and all(data.codes[key] == first[key] for key in ("rpds", "path_id")):
            matched[name].append(data)
            taken.add(data)
    return matched


def _compared(entry: Entry, name: str, owner: str, found: list[Value], plan: Plan) -> Iterator[ComparedField]:
    """Yield a row for each different value that does not agree with the entry, or one row if all agree."""
    distinct = list(dict.fromkeys(found))
    differing = [value for value in distinct if not _agrees(entry, value)]
    for value in differing[:_MAX_VALUES_OF_A_FIELD] or distinct[:1]:
        remarks = [_remark(entry, value, plan), "It changed during the recording." * bool(distinct[1:])]
        yield ComparedField(
            name, entry.value, value, not differing, owner, entry.title, entry.text, entry.field.text(value),
            entry.source, " ".join(filter(None, remarks)) if differing else "",
        )  # fmt: skip


def _agrees(entry: Entry, found: Value) -> bool:
    """Return whether a value is the planned one. A maker may round a number the other way."""
    if entry.field.is_number and isinstance(entry.wanted, int | float) and isinstance(found, int | float):
        return abs(found - entry.wanted) < 0.99 * entry.field.step or found == entry.value
    return found == entry.value


def _remark(entry: Entry, found: Value, plan: Plan) -> str:
    """Return how far a value is off, and the likely cause where the size of the difference tells it."""
    planned, field = entry.value, entry.field
    if entry.source is Source.PROPOSED:
        return "The planned value is only proposed."
    if not (field.is_number and isinstance(planned, int | float) and isinstance(found, int | float)):
        return ""
    excess = found - planned
    if field.kind in ("lat", "lon"):
        way = {"lat": ("south", "north"), "lon": ("west", "east")}[field.kind][excess > 0]
        return f"It is {abs(excess) * metres_per_degree(plan.reference.lat_deg)[field.kind == 'lon']:,.2f} m {way}."
    if field.unit != "m":
        return ""
    remark, geoid_m = f"It is {abs(excess):,.2f} m {'more' if excess > 0 else 'less'}.", _geoid_m(plan)
    if entry.key == "ellipsoid_height_m" and abs(geoid_m) > 3 and abs(excess + geoid_m) < 1.5:
        return f"{remark} The height above sea level may have been entered."
    if any(math.isclose(found, planned * factor, rel_tol=0.01) for factor in (FOOT_M, 1 / FOOT_M)):
        return f"{remark} Feet and metres may have been confused."
    return remark


def _geoid_m(plan: Plan) -> float:
    return float(undulation_m(*plan.reference[:2]))
