"""The GPS Satellite Outage File: its records, and how much of the time satellites were out by them."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from glidecast.orbits.outages import MAX_PROBABILITIES, SatelliteOutage
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code

ONE_YEAR = timedelta(days=365.25)
TEN_YEARS = 10 * ONE_YEAR


class OutageRecord(NamedTuple):
    """One record of a Satellite Outage File."""

    outage: SatelliteOutage
    nanu: int | None  # The number of the NANU that the record was made from.
    is_past: bool  # It gives the actual times of an outage that is over, and is not current or predicted.
    type: str  # The type of that NANU, such as "FCSTSUMM".


@dataclass(frozen=True)
class OutageFile:
    name: str
    issued: datetime
    records: tuple[OutageRecord, ...]
    warnings: tuple[Doubt, ...] = ()  # About the records that were left out.


class OutageShares(NamedTuple):
    """The probabilities of random outages that were recorded in a period."""

    probabilities: tuple[float, ...]  # The shares of time in which 0, 1, 2, ... satellites were out.
    start: datetime
    end: datetime
    warnings: tuple[Doubt, ...]

    @property
    def period(self) -> str:
        return f"{self.start:%Y-%m-%d} to {self.end:%Y-%m-%d}"


def outage_shares(file: OutageFile) -> OutageShares:
    """Return the shares of time in the file's last ten years. Raises InputError if its history cannot give them.

    Only outages that are over count. An open record is of a satellite that has been retired or has not yet entered
    service, and such a satellite is not in the constellation to which the probabilities are applied.
    """
    past = [record.outage for record in file.records if record.is_past and record.outage.start < file.issued]
    first = min((outage.start for outage in past), default=file.issued)
    start, end = max(first, file.issued - TEN_YEARS), file.issued
    mend = "Use a whole Satellite Outage File, or a named model of random outages"
    if end - start < ONE_YEAR:
        raise InputError(
            "The file has less than a year of past outages, which is too little to give probabilities",
            file=file.name, mend=mend,
        )  # fmt: skip
    durations_s = _durations_s(past, start, end)
    if (most := max(durations_s)) >= MAX_PROBABILITIES:
        raise InputError(
            f"The file has {most} satellites out at once, which is not plausible", file=file.name, mend=mend
        )
    probabilities = tuple(durations_s.get(out, 0.0) / (end - start).total_seconds() for out in range(most + 1))
    return OutageShares(probabilities, start, end, _history_warnings(file.name, past, start, end))


def _durations_s(outages: list[SatelliteOutage], start: datetime, end: datetime) -> dict[int, float]:
    """Return the seconds for which each number of satellites was out. A satellite's overlapping records count once."""
    edges = [
        (min(max(time, start), end), step, outage.satellite)
        for outage in outages
        for time, step in ((outage.start, 1), (outage.end or end, -1))
    ]
    open_records: Counter[str] = Counter()
    durations_s: dict[int, float] = {}
    since = start
    for time, step, satellite in sorted([*edges, (end, 0, "")]):
        if time > since:
            out = len(+open_records)
            durations_s[out] = durations_s.get(out, 0.0) + (time - since).total_seconds()
        open_records[satellite] += step
        since = time
    return durations_s


def _history_warnings(name: str, past: list[SatelliteOutage], start: datetime, end: datetime) -> tuple[Doubt, ...]:
    """Return warnings if the history is short, or seems to lack records."""
    sentences = []
    if end - start < TEN_YEARS:
        sentences.append(
            f"{name} covers only {(end - start) / ONE_YEAR:.1f} years, so its probabilities may lack the rare times "
            "when several satellites are out."
        )
    times = sorted({start, end, *(outage.start for outage in past if outage.start > start)})
    before, after = max(pairwise(times), key=lambda pair: pair[1] - pair[0])
    if after - before > ONE_YEAR:
        sentences.append(
            f"{name} has no outage that starts between {before:%Y-%m-%d} and {after:%Y-%m-%d}. Records are probably "
            "missing, which makes the availability too high."
        )
    return tuple(Doubt(Code.INPUT_DOUBTFUL, sentence, "orbits.outage_file") for sentence in sentences)
