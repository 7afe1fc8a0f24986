"""What a study's station would broadcast: its Type 2 message, and the FAS block of each approach."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from glidecast.exchange.messages.entries import Entry, Source
from glidecast.exchange.messages.fas_entries import alignment_point, fas_data, fas_entries
from glidecast.exchange.messages.naming import NO_AIRPORT, Proposal, proposals, published_block
from glidecast.exchange.messages.station_entries import farthest_use_m, gbas_id_entry, station_data, station_entries
from glidecast.geo.frames import Position, bearing_and_distance
from glidecast.radio.channels import MAX_RPDS, channel_of
from glidecast.radio.messages.bits import BitOrder, reordered
from glidecast.radio.messages.blocks import MAX_DATA_SETS, FasData, MessageBlock, StationData
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import Ground, load_ground
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.tables.places import Approach, approach_key

# An alignment point may lie this far off the study's course before that is reported, and before it is grave.
_OFF_COURSE_DEG, _FAR_OFF_COURSE_DEG = 0.02, 0.2


@dataclass(frozen=True, eq=False)
class PlannedApproach:
    """One approach as its station would send it.

    - `name`, `rpds`, `path_id`; `channel`: None while the station has no frequency that can be assigned.
    - `entries`: the fields of its FAS block by key, each an Entry; `fas_crc`: the block's CRC as an AIP prints it.
    """

    name: str
    entries: dict[str, Entry]
    data: FasData
    sbas: FasData | None  # The same final segment as an SBAS block.
    frequency_mhz: float | None

    @property
    def rpds(self) -> int:
        return self.entries["rpds"].code

    @property
    def path_id(self) -> str:
        return str(self.entries["path_id"].value)

    @property
    def channel(self) -> int | None:
        return None if self.frequency_mhz is None else channel_of(self.frequency_mhz, self.rpds)

    @property
    def fas_crc(self) -> str:
        return self.data.crc

    def fas_hex(self, order: BitOrder = "file") -> str:
        return reordered(self.data.block, order).hex(" ").upper()

    def summary(self) -> dict[str, Any]:
        return {
            **{key: getattr(self, key) for key in ("name", "rpds", "path_id", "channel", "fas_crc")},
            "fas_hex": self.fas_hex(),
            "fields": {key: entry.summary() for key, entry in self.entries.items()},
        }


@dataclass(frozen=True, eq=False)
class Plan:
    study: Study
    reference: Position
    gbas_id: Entry
    station_entries: dict[str, Entry]
    station_data: StationData
    approaches: tuple[PlannedApproach, ...]
    farthest_m: float  # The distance from the reference point to the farthest place of any approach.
    has_heights: bool  # Whether every height is typed or comes from terrain.

    @property
    def blocks(self) -> list[MessageBlock]:
        """Return the Type 2 message, and as few Type 4 messages as hold all the approaches."""
        data_sets, gbas_id = [approach.data.content for approach in self.approaches], str(self.gbas_id.value)
        groups = (data_sets[first : first + MAX_DATA_SETS] for first in range(0, len(data_sets), MAX_DATA_SETS))
        paths = [MessageBlock(gbas_id, 4, b"".join(group)) for group in groups]
        return [MessageBlock(gbas_id, 2, self.station_data.encode()), *paths]


def _has_typed_heights(study: Study) -> bool:
    heights_m = [approach.height_m for approach in study.approaches] + [mast.height_m for mast in study.station.masts]
    return None not in heights_m


def ground_for_heights(study: Study, monitor: Monitor) -> Ground:
    """Return the study's ground. Its terrain is read only if a height follows from it."""
    bare: dict[Any, Any] = {("obstacle",): [], ("obstacle_list",): []}
    bare |= {("terrain", "files"): []} if _has_typed_heights(study) else {}
    return load_ground(with_values(study, bare), monitor)


def plan_of(study: Study, monitor: Monitor) -> Plan:
    """Return the messages of the study's station. Raises InputError if a value does not fit its field."""
    ground = ground_for_heights(study, monitor)
    reference, paths = ground.antenna(study.station), [ground.path(approach) for approach in study.approaches]
    approaches = tuple(
        _planned(study, index, proposal, path.threshold_height_m)
        for index, (proposal, path) in enumerate(zip(proposals(study), paths, strict=True))
    )
    farthest_m = farthest_use_m(reference, paths)
    entries = station_entries(study, reference, farthest_m)
    has_heights = bool(ground.surface) or _has_typed_heights(study)
    data = station_data(study, entries)
    return Plan(study, reference, gbas_id_entry(study), entries, data, approaches, farthest_m, has_heights)


def _planned(study: Study, index: int, proposal: Proposal, threshold_height_m: float) -> PlannedApproach:
    approach, entries = study.approaches[index], fas_entries(study, index, proposal, threshold_height_m)
    try:
        sbas = fas_data(approach, fas_entries(study, index, proposal, threshold_height_m, "SBAS"))
    except InputError:
        sbas = None
    frequency_mhz = study.broadcasts[0].frequency_mhz if study.broadcasts else None
    return PlannedApproach(approach.name, entries, fas_data(approach, entries), sbas, frequency_mhz)


def plan_warnings(plan: Plan) -> Iterator[Doubt]:
    """Yield what the station's maker and the procedure designer must know before they use the messages."""
    study, model = plan.study, service_model(plan.study)
    if not plan.has_heights:
        sentence = "The study has no terrain and does not give every height, so the missing ones were guessed."
        yield Doubt(Code.CONFIGURATION_CONFLICT, f"{sentence} Type the surveyed heights.", "station", Severity.VOID)
    elif not _has_typed_heights(study):
        sentence = "Some heights come from the terrain, which can be metres off. Type the surveyed heights."
        yield Doubt(Code.CONFIGURATION_PROPOSED, sentence, "station")
    if study.station.first_guess:
        yield Doubt(Code.CONFIGURATION_PROPOSED, "The station's place is only a first guess.", "station")
    if not model.standardised:
        sentence = f"{model.name} has no standard messages yet. These are the messages of GAST C."
        yield Doubt(Code.CONFIGURATION_CONFLICT, sentence, "service.type")
    limit = plan.station_entries.get("max_use_km")
    if limit and isinstance(limit.value, int | float) and limit.value * 1000 < plan.farthest_m:
        sentence = (
            f"The maximum use distance is {limit.text}, but an approach starts {plan.farthest_m / 1000:.1f} km from "
            "the station. An aircraft cannot use the station there."
        )
        yield Doubt(Code.CONFIGURATION_CONFLICT, sentence, "station.max_use_km")
    if plan.gbas_id.value == NO_AIRPORT:
        sentence = f"The study names no airport, so {NO_AIRPORT} stands in its place. Give the airport's code."
        yield Doubt(Code.CONFIGURATION_PROPOSED, sentence, "station.gbas_id")
    for approach, planned in zip(study.approaches, plan.approaches, strict=True):
        yield from (warning.prefixed(f"Approach {approach.name}") for warning in _of_approach(study, approach, planned))


def _of_approach(study: Study, approach: Approach, planned: PlannedApproach) -> Iterator[Doubt]:
    key, entries, published = approach_key(approach), planned.entries, published_block(approach)
    if published and published.crc != published.computed_crc:
        sentence = "its published FAS block fails its CRC, so a value may be wrong. Import a sound one."
        yield Doubt(Code.FAS_CHECK_FAILED, sentence, key, Severity.VOID)
    if changed := [entry.title.lower() for entry in entries.values() if entry.is_changed]:
        yield Doubt(Code.CONFIGURATION_CONFLICT, f"these fields differ from the published: {', '.join(changed)}.", key)
    if planned.rpds > MAX_RPDS:
        yield Doubt(Code.CONFIGURATION_CONFLICT, f"its selector is over {MAX_RPDS}, so it has no channel.", key)
    course_deg = float(bearing_and_distance(approach.lat_deg, approach.lon_deg, *alignment_point(approach))[0])
    if (off_deg := abs(math.remainder(course_deg - approach.course_deg, 360))) > _OFF_COURSE_DEG:
        yield Doubt(
            Code.CONFIGURATION_CONFLICT,
            f"its alignment point gives a course of {course_deg:.2f}°, but the predictions use "
            f"{approach.course_deg:.2f}°. Correct one of them.",
            approach_key(approach, "course_deg"),
            Severity.VOID if off_deg > _FAR_OFF_COURSE_DEG else Severity.CAUTION,
        )
    for name in ("fasval_m", "faslal_m"):
        entry, used_m = entries[name], getattr(service_model(study, approach), name)
        if entry.source is Source.PUBLISHED and entry.value != used_m:
            sentence = f"its published {entry.title} is {entry.text}, but the predictions use {used_m:g} m."
            yield Doubt(Code.CONFIGURATION_CONFLICT, sentence, f"service.{name}")
    if approach.caution:
        yield Doubt(Code.APPROACH_CAUTION, approach.caution, key)
