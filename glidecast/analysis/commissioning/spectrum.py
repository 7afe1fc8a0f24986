"""The station's frequency and slots, and the frequencies that the navaids around it leave free."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from glidecast.exchange.messages.entries import Entry, settle
from glidecast.exchange.messages.naming import proposed_slots
from glidecast.radio.frequencies import (
    COMMUNICATIONS_MHZ,
    REUSE_M,
    FrequencyUse,
    Neighbour,
    frequency_uses,
    neighbours_of,
)
from glidecast.radio.messages.bits import MessageField
from glidecast.radio.messages.layouts import SLOTS
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.commissioning import load_navaids
from glidecast.study.schema import Study
from glidecast.study.tables.broadcast import Broadcast
from glidecast.study.tuning import frequency_fault

# No message holds the frequency. It is shown among their fields, and is never rounded.
_FREQUENCY = MessageField("frequency_mhz", "Frequency", 32, 1e-6, "MHz")
_OWN_STATION_M = 10_000.0


class Spectrum(NamedTuple):
    entries: tuple[Entry, ...]  # The frequency and the slots of each broadcast antenna.
    uses: tuple[FrequencyUse, ...] | None  # None if the study has no list of navaids.
    blockers: tuple[Neighbour, ...]  # Those of the station's own frequency.
    warnings: tuple[Doubt, ...]


def spectrum_of(study: Study, place: tuple[float, float], monitor: Monitor) -> Spectrum:
    entries, warnings = tuple(_entries(study)), list(_own_warnings(study))
    if not study.commissioning.navaid_files:
        sentence = "The study has no list of navaids, so it is not known whether any frequency is free."
        return Spectrum(entries, None, (), (*warnings, Doubt(Code.FREQUENCY_NOT_CHECKED, sentence)))
    navaids, notes = load_navaids(study.commissioning.navaid_files, monitor)
    listed = neighbours_of(study.broadcasts[0].place if study.broadcasts else place, navaids)
    own = [neighbour for neighbour in listed[:200] if _is_own_station(study, neighbour)]
    neighbours = [neighbour for neighbour in listed if neighbour not in own]
    if own:
        sentence = f"The list's {own[0].phrase}, was taken to be this station itself. It blocks no frequency."
        notes.append(Doubt(Code.INPUT_ASSUMED, sentence))
    if not listed[0].distance_m < REUSE_M <= listed[-1].distance_m:
        nearest_km, farthest_km = listed[0].distance_m / 1000, listed[-1].distance_m / 1000
        sentence = (
            f"The listed navaids are {nearest_km:,.0f} to {farthest_km:,.0f} km away. A frequency is free only if the "
            f"list holds every navaid within {REUSE_M / 1000:g} km, also those of other countries."
        )
        notes.append(Doubt(Code.FREQUENCY_NOT_CHECKED, sentence))
    has_slots = all(antenna.slots for antenna in study.broadcasts)
    slots = "".join(antenna.slots or "" for antenna in study.broadcasts) if has_slots else ""
    blockers = tuple(
        neighbour
        for neighbour in neighbours
        if any(neighbour.blocks(antenna.frequency_mhz, slots) for antenna in study.broadcasts)
    )
    if blockers:
        more = f", and by {len(blockers) - 1} more" if blockers[1:] else ""
        sentence = f"The station's frequency is blocked by {blockers[0].phrase}{more}. Choose a free one."
        warnings.append(Doubt(Code.FREQUENCY_BLOCKED, sentence))
    return Spectrum(entries, frequency_uses(neighbours, slots), blockers, (*warnings, *notes))


def _entries(study: Study) -> Iterator[Entry]:
    default_mhz = Broadcast.model_fields["frequency_mhz"].default
    for index, antenna in enumerate(study.broadcasts):
        typed_mhz = None if antenna.frequency_mhz == default_mhz else antenna.frequency_mhz
        frequency = _FREQUENCY._replace(title=f"Frequency of {antenna.name}")
        yield settle(frequency, ("broadcast", index, "frequency_mhz"), typed_mhz, default_mhz)
        slots = SLOTS._replace(title=f"Time slots of {antenna.name}")
        yield settle(slots, ("broadcast", index, "slots"), antenna.slots, proposed_slots(study)[index])


def _own_warnings(study: Study) -> Iterator[Doubt]:
    frequencies_mhz = list(dict.fromkeys(antenna.frequency_mhz for antenna in study.broadcasts))
    if not frequencies_mhz:
        sentence = "The study has no broadcast antenna, so the station has no frequency and no channel numbers."
        yield Doubt(Code.FREQUENCY_NOT_CHECKED, sentence, "broadcast")
    if frequencies_mhz[1:]:
        sentence = "The broadcast antennas differ in frequency. The channel numbers are those of the first."
        yield Doubt(Code.CONFIGURATION_CONFLICT, sentence, "broadcast.frequency_mhz")
    for frequency_mhz in frequencies_mhz:
        if fault := frequency_fault(frequency_mhz):
            yield Doubt(Code.FREQUENCY_NOT_ASSIGNABLE, str(fault))
        elif frequency_mhz > COMMUNICATIONS_MHZ:
            sentence = f"Above {COMMUNICATIONS_MHZ:.3f} MHz, the effect on VHF communications needs a study too."
            yield Doubt(Code.FREQUENCY_NOT_CHECKED, sentence, "broadcast.frequency_mhz")


def _is_own_station(study: Study, neighbour: Neighbour) -> bool:
    """Return whether a listed GBAS station stands at this airport, and has one of the study's own names."""
    names = {study.station.gbas_id, *(name for own in study.approaches for name in (own.airport, own.path_id))}
    is_named = bool({neighbour.navaid.name, neighbour.navaid.airport} & names)
    return neighbour.navaid.kind == "GBAS" and neighbour.distance_m < _OWN_STATION_M and is_named
