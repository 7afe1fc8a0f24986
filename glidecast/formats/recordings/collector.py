"""Gathers what a reader finds, in any order, into a Recording."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from glidecast.orbits.wording import listed
from glidecast.receiver.recording import L1_HZ, L2_HZ, LIGHT_M_S, RANGE, SIGHTING, Recording, in_order
from glidecast.runtime.arrays import Bools, Floats, Ints, Records
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code

MAX_EPOCHS = 1_000_000
# A receiver's clock can be some hundredths of a second off, and its ranges with it.
_RANGE_LIMITS_M = (1e6, 1e8)
_PLACES_NAMED = 3


def satellite_key(system: str, number: Any) -> Any:
    """Return a satellite as a number, so that arrays can hold it."""
    return ord(system) * 100 + number


def satellite_name(key: int) -> str:
    return f"{chr(key // 100)}{key % 100:02d}"


class BySatellite:
    def __init__(self) -> None:
        self._pieces: dict[int, list[Records]] = defaultdict(list)

    def add(self, keys: Ints, records: Records) -> None:
        order = np.argsort(keys, kind="stable")
        distinct, firsts = np.unique(keys[order], return_index=True)
        for key, rows in zip(distinct.tolist(), np.split(order, firsts[1:]), strict=False):
            self._pieces[key].append(records[rows])

    def take(self) -> dict[str, Records]:
        """Return the collected records and forget them, so that nothing is in memory twice."""
        return {satellite_name(key): np.concatenate(self._pieces.pop(key)) for key in sorted(self._pieces)}


class Collector:
    def __init__(self, file: Path) -> None:
        self.file = file
        self.gps_s: list[float] = []
        self.warnings: list[Doubt] = []
        self._sightings, self._ranges = BySatellite(), BySatellite()
        self._skipped: dict[str, tuple[int, list[str]]] = {}

    def add_epoch(self, gps_s: float) -> int:
        """Add an epoch, and return its number."""
        if len(self.gps_s) == MAX_EPOCHS:
            raise InputError(
                f"The recording has more than the limit of {MAX_EPOCHS:,} epochs",
                file=self.file,
                mend="Reduce it to one epoch a second, or keep only the days that you need",
            )
        self.gps_s.append(gps_s)
        return len(self.gps_s) - 1

    def add_sightings(self, keys: Ints, epochs: Ints, cn0_db_hz: Floats) -> None:
        records = np.empty(len(keys), SIGHTING)
        records["epoch"] = epochs
        records["cn0_db_hz"] = np.where((cn0_db_hz > 0) & (cn0_db_hz < 100), cn0_db_hz, np.nan)
        self._sightings.add(keys, records)

    def add_ranges(
        self, keys: Ints, epochs: Ints, code_m: Floats, cycles: tuple[Floats, Floats], slips: tuple[Bools, Bools]
    ) -> None:
        """Add GPS ranges. Each pair holds the values for L1 and L2."""
        records = np.empty(len(keys), RANGE)
        records["epoch"], records["code_m"] = epochs, code_m
        for name, hertz, count in (("l1_m", L1_HZ, cycles[0]), ("l2_m", L2_HZ, cycles[1])):
            records[name] = np.where(np.abs(count) < 1e11, count, np.nan) * (LIGHT_M_S / hertz)
        records["l1_slip"], records["l2_slip"] = slips
        possible = (code_m > _RANGE_LIMITS_M[0]) & (code_m < _RANGE_LIMITS_M[1])
        self._ranges.add(keys[possible], records[possible])

    def skip(self, what: str, place: str, count: int = 1) -> None:
        """Count something that was skipped. `what` is in the plural, such as "broken frames"."""
        before, places = self._skipped.get(what, (0, []))
        self._skipped[what] = before + count, [*places, place][:_PLACES_NAMED]

    def recording(self, format: str, faults: list[str], **more: Any) -> Recording:
        """Return the recording that was collected. `more` are further fields of the Recording."""
        name = self.file.name
        skipped = [
            f"{what}: {count:,}, first at {listed(list(dict.fromkeys(places)))}"
            for what, (count, places) in self._skipped.items()
        ]
        sightings, ranges = self._sightings.take(), self._ranges.take()
        if not self.gps_s or not (sightings or ranges):
            raise InputError(
                "The file holds no complete epoch with a tracked satellite" + "".join(f"; {fault}" for fault in faults),
                file=self.file,
                place=next((places[0] for _, places in self._skipped.values()), ""),
                mend="Copy it again, or record with raw measurements or sky reports switched on",
            )
        gps_s, numbers = np.unique(self.gps_s, return_inverse=True)
        if together := _together(gps_s):
            skipped.append(f"epochs dated weeks away from the others: {len(gps_s) - len(gps_s[together]):,}")
        kept = together or slice(0, len(gps_s))
        for by_satellite in (sightings, ranges):
            for satellite, records in list(by_satellite.items()):
                records["epoch"] = numbers[records["epoch"]] - kept.start
                within = (records["epoch"] >= 0) & (records["epoch"] < kept.stop - kept.start)
                by_satellite[satellite] = in_order(records[within], "epoch")
                if not within.any():
                    del by_satellite[satellite]
        warnings = [Doubt(Code.INPUT_LEFT_OUT, f"{name}: {fault}. The undamaged part was read.") for fault in faults]
        warnings += [Doubt(Code.INPUT_LEFT_OUT, f"{name}: skipped {item}.") for item in skipped]
        return Recording(name, format, gps_s[kept], sightings, ranges, warnings=(*warnings, *self.warnings), **more)


def _together(gps_s: Floats) -> slice | None:
    """Return the epochs that belong together, if some lie far from the rest, as an epoch with a damaged date does."""
    edges = np.concatenate([[0], np.flatnonzero(np.diff(gps_s) > 20 * 86_400) + 1, [len(gps_s)]])
    longest = int(np.diff(edges).argmax())
    return slice(int(edges[longest]), int(edges[longest + 1])) if len(edges) > 2 else None
