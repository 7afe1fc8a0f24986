"""Notices to users of GPS (NANU) and Galileo (NAGU), and the outages that they add up to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import Enum
from itertools import groupby

from glidecast.geo.time_scales import format_utc
from glidecast.orbits.outage_record import OutageFile, OutageRecord
from glidecast.orbits.outages import SatelliteOutage
from glidecast.orbits.wording import listed
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code


class Effect(Enum):
    """What a notice does to the outage that it refers to, or begins."""

    OUTAGE = "announces an outage"
    SUMMARY = "gives the actual times"
    RESCHEDULE = "moves an outage"
    EXTEND = "gives a new end"
    CANCEL = "cancels an outage"
    USABLE = "returns a satellite to service"
    INFORMATION = "changes no outage"
    FREE_TEXT = "has to be read by a person"


@dataclass(frozen=True)
class Notice:
    """One published notice to users."""

    series: str  # "NANU" or "NAGU".
    number: int  # The year and three digits.
    type: str  # As published, such as "FCSTDV".
    effect: Effect
    satellites: tuple[str, ...] = ()
    start: datetime | None = None
    end: datetime | None = None
    references: tuple[int, ...] = ()
    text: str = field(default="", compare=False, repr=False)

    @property
    def name(self) -> str:
        return f"{self.series} {self.number}"


@dataclass(frozen=True)
class NoticeSet:
    """Notices, and the outages that remain after all of them have been applied."""

    outages: tuple[SatelliteOutage, ...] = ()
    notices: tuple[Notice, ...] = ()
    warnings: tuple[Doubt, ...] = ()
    outage_files: tuple[OutageFile, ...] = ()


# One satellite's outages, each under the number of the notice that began it.
_Events = dict[int, list[SatelliteOutage]]


def resolve_notices(notices: Iterable[Notice], outage_files: Sequence[OutageFile] = ()) -> NoticeSet:
    """Return the outages that remain after each notice is applied to those that it refers to.

    The notices are applied in the order of their numbers. The records of Satellite Outage Files are then added, and an
    outage that is in both counts once.
    """
    ordered = sorted(set(notices), key=lambda notice: (notice.series, notice.number, repr(notice)))
    by_satellite: dict[str, _Events] = {}
    origins: dict[tuple[str, int], set[int]] = {}
    warnings = []
    for (series, number), group in groupby(ordered, lambda notice: (notice.series, notice.number)):
        versions = list(group)
        if len(versions) > 1:
            warnings.append(
                Doubt(
                    Code.NOTICES_DOUBTFUL,
                    f"{series} {number} appears in versions that differ. The outages of all of them are applied.",
                )
            )
        referred = {reference for version in versions for reference in version.references}
        # A new outage stands by itself, whatever earlier notice it mentions.
        follows = any(version.effect is not Effect.OUTAGE for version in versions) and referred
        chain = (
            {first for earlier in referred for first in origins.get((series, earlier), {earlier})}
            if follows
            else {number}
        )
        origins[series, number] = chain
        affected = {name for version in versions for name in version.satellites or _cancelled(version, by_satellite)}
        for satellite in affected:
            _apply(versions, satellite, chain, by_satellite.setdefault(satellite, {}))
    found = {outage for events in by_satellite.values() for event in events.values() for outage in event}
    if outage_files:
        found = _with_records(found, ordered, {record for file in outage_files for record in file.records})
        warnings += [warning for file in outage_files for warning in file.warnings]
    outages = sorted(found, key=lambda outage: (outage.start, outage.satellite, repr(outage)))
    return NoticeSet(tuple(outages), tuple(ordered), (*warnings, *_warnings(ordered, outages)), tuple(outage_files))


def _with_records(
    outages: set[SatelliteOutage], notices: list[Notice], records: set[OutageRecord]
) -> set[SatelliteOutage]:
    """Return the outages of the notices together with those of the records of Satellite Outage Files.

    A NANU takes precedence over the record that was made from it, and over a predicted record that it revises.
    """
    nanus = {notice.name: notice for notice in notices if notice.series == "NANU"}
    timed = [notice for notice in nanus.values() if notice.effect is not Effect.USABLE]
    revised = {number for notice in timed if notice.effect is not Effect.OUTAGE for number in notice.references}
    applied = {(notice.number, satellite) for notice in timed for satellite in notice.satellites}
    records = {
        record
        for record in records
        if (record.nanu, record.outage.satellite) not in applied and (record.is_past or record.nanu not in revised)
    }
    noticed = {_as_record(outage, nanus[outage.source]) for outage in outages if outage.source in nanus}
    # A return to service ends an open record in the same way as a later outage that is over.
    returns = {
        _as_record(SatelliteOutage(satellite, notice.start, notice.start, notice.name), notice)
        for notice in nanus.values()
        if notice.effect is Effect.USABLE and notice.start
        for satellite in notice.satellites
    }
    reports = records | noticed | returns
    settled = {_settled(record, reports) for record in records if not record.is_past}
    settled |= {_settled(record, records) for record in noticed if not record.is_past}
    settled |= {record.outage for record in records | noticed if record.is_past}
    return {outage for outage in settled if outage} | {outage for outage in outages if outage.source not in nanus}


def _as_record(outage: SatelliteOutage, notice: Notice) -> OutageRecord:
    is_past = notice.type == "UNUNOREF" or notice.effect in (Effect.SUMMARY, Effect.USABLE)
    return OutageRecord(outage, notice.number, is_past, notice.type)


def _settled(announced: OutageRecord, others: set[OutageRecord]) -> SatelliteOutage | None:
    """Return an announced outage in the light of later reports, or None if one of them gives its actual times.

    Records do not say which notice they follow, so they are matched by satellite and time.
    """
    outage = announced.outage
    later = [
        (other.outage.end, other)
        for other in others
        if other.outage.satellite == outage.satellite and other.is_past
        if other.outage.end and other.outage.end > outage.start
        if other.nanu is None or announced.nanu is None or other.nanu > announced.nanu
    ]
    for _, other in later:
        if outage.end is None:
            may_follow = other.type in ("FCSTSUMM", "UNUSABLE")
        else:
            may_follow = other.type == "FCSTSUMM" and other.outage.start < outage.end
        if may_follow and abs(other.outage.start - outage.start).days < 1:
            return None
    if outage.end is None and later:
        # The PRN was back in service after a later outage. The record of a retired satellite itself stays open for
        # ever, also when a new satellite has taken its PRN.
        back, source = min((end, other.outage.source) for end, other in later)
        return replace(outage, end=back, source=f"{outage.source}, ended by {source}")
    return outage


def _cancelled(notice: Notice, by_satellite: dict[str, _Events]) -> list[str]:
    """Return the satellites that a cancellation can be about if it names none."""
    system = "G" if notice.series == "NANU" else "E"
    return [name for name in by_satellite if name[0] == system and notice.effect is Effect.CANCEL]


def _apply(versions: list[Notice], satellite: str, chain: set[int], events: _Events) -> None:
    """Apply the versions of a notice to one satellite's outages. `chain` holds the notices that began those outages."""
    versions = [version for version in versions if satellite in version.satellites or version.effect is Effect.CANCEL]
    earlier = [outage for first in chain for outage in events.pop(first, [])]
    for notice in versions:
        _close_open_outages(notice, events)
        events.setdefault(min(chain), []).extend(_revised(notice, satellite, earlier))


def _revised(notice: Notice, satellite: str, earlier: list[SatelliteOutage]) -> list[SatelliteOutage]:
    """Return the outages that replace the earlier ones once this notice is applied."""
    if notice.effect is Effect.CANCEL or notice.start is None:
        return []
    if notice.effect is Effect.USABLE:
        return [
            replace(outage, end=notice.start, source=notice.name) for outage in earlier if outage.start < notice.start
        ]
    starts = [outage.start for outage in earlier if notice.effect is Effect.EXTEND]
    return [SatelliteOutage(satellite, min([notice.start, *starts]), notice.end, notice.name)]


def _close_open_outages(notice: Notice, events: _Events) -> None:
    """End the open outages of a satellite that is reported back in service, even if no notice links the two."""
    back = {Effect.USABLE: notice.start, Effect.SUMMARY: notice.end}.get(notice.effect)
    if back is None or notice.start is None:
        return
    for event in events.values():
        for index, outage in enumerate(event):
            same_outage = notice.effect is Effect.USABLE or abs(outage.start - notice.start).days < 1
            if outage.end is None and outage.start < back and same_outage:
                event[index] = replace(outage, end=back, source=f"{outage.source}, ended by {notice.name}")


def _warnings(notices: list[Notice], outages: list[SatelliteOutage]) -> list[Doubt]:
    """Return warnings about notices that could not be applied, and about outages that have no end."""
    warnings = []
    if unread := [notice.name for notice in notices if notice.effect is Effect.FREE_TEXT]:
        warnings.append(
            Doubt(
                Code.NOTICES_DOUBTFUL,
                f"Notices in free text are not applied: {listed(unread)}. Read them, and enter any outage by hand.",
            )
        )
    if endless := [
        f"{outage.satellite} from {format_utc(outage.start)} ({outage.source})"
        for outage in outages
        if outage.end is None
    ]:
        warnings.append(
            Doubt(
                Code.NOTICES_DOUBTFUL,
                f"These satellites are out until further notice: {listed(endless)}. If one is back in service, add "
                "the notice that says so.",
            )
        )
    return warnings
