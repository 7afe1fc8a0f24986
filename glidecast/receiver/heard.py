"""The corrections in a station's Type 1 messages, as an aircraft would have them at each second."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from glidecast.radio.messages import layouts
from glidecast.radio.messages.logs import StationLog
from glidecast.receiver.corrections import Corrections
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.work import slices

# An aircraft stops using corrections that are older than this. The figure was not checked against its standard.
LONGEST_AGE_S = 3.5
GPS_SATELLITES = tuple(f"G{number:02d}" for number in range(1, 37))
_FIRST_OF_TWO, _SECOND_OF_TWO = 1, 3
_L1_CODE = 0
_NO_B = layouts.B_VALUE.code(None)


class Received(NamedTuple):
    """What the station sent, indexed by second and then by satellite."""

    corrections: Corrections
    issues: Ints  # The issue of the ephemeris that each correction is for, or −1.
    ground_m: Floats  # σ_gnd.


@dataclass(frozen=True, eq=False)
class HeardCorrections:
    station: StationLog
    offset_s: float = 0.0  # What must be added to the times of the station's log to give GPS time.

    @cached_property
    def _messages(self) -> Ints:
        """Return the indices of the messages that an aircraft can use: for L1 C/A, and alone or in a whole pair."""
        heads, time_s = self.station.messages, self.station.time_s
        is_l1 = heads["measurement_type"] == _L1_CODE
        paired_s = np.intersect1d(
            *(time_s[is_l1 & (heads["flag"] == flag)] for flag in (_FIRST_OF_TWO, _SECOND_OF_TWO))
        )
        return np.flatnonzero(is_l1 & ((heads["flag"] == 0) | np.isin(time_s, paired_s)))

    @cached_property
    def times_gps_s(self) -> Floats:
        """Return the time of each message that can be used, in ascending order."""
        return np.asarray(self.station.time_s[self._messages] + self.offset_s)

    @cached_property
    def receivers(self) -> int:
        """Return the most reference receivers that correct any satellite. One alone sends no B values."""
        return max(int((self.station.sources["b"] != _NO_B).sum(axis=1, dtype=np.int8).max(initial=0)), 1)

    def are_fresh(self, seconds: Ints) -> Bools:
        """Return whether the aircraft has corrections at each of these seconds."""
        latest = np.searchsorted(self.times_gps_s, seconds + 1e-3) - 1
        return np.asarray((latest >= 0) & (seconds - np.append(self.times_gps_s, 0.0)[latest] <= LONGEST_AGE_S))

    def at(self, seconds: Ints, satellites: Sequence[str]) -> Received:
        """Return the latest corrections for these GPS satellites, carried forward to each second by their rates."""
        rows, messages = self._latest(seconds)
        owners, sources = self.station.sources_of(messages)
        column_of = np.full(256, -1)
        for column, name in enumerate(satellites):
            column_of[int(name[1:])] = column if name in GPS_SATELLITES else -1
        has_b = sources["b"] != _NO_B
        is_used = (column_of[sources["source"]] >= 0) & (sources["sigma"] != layouts.SIGMA_GROUND.code(None))
        # Of a station with several receivers, a satellite needs two, or a fault of one could not be bounded.
        is_used &= (has_b.sum(axis=1) >= 2) | (self.receivers == 1)
        owners, sources, has_b = owners[is_used], sources[is_used], has_b[is_used]
        cells, shape = (rows[owners], column_of[sources["source"]]), (len(seconds), len(satellites))
        sent = Received(
            Corrections(np.full(shape, np.nan), np.zeros(shape, np.int64), np.zeros((*shape, 4))),
            np.full(shape, -1),
            np.zeros(shape),
        )
        age_s = seconds[cells[0]] - (self.station.time_s[messages][owners] + self.offset_s)
        correction_m, rate_m_s = sources["correction"] * layouts.CORRECTION.step, sources["rate"] * layouts.RATE.step
        sent.corrections.correction_m[cells] = correction_m + rate_m_s * age_s
        sent.corrections.receivers[cells] = has_b @ (1 << np.arange(4)) if self.receivers > 1 else 1
        sent.corrections.b_m[cells] = np.where(has_b, sources["b"] * layouts.B_VALUE.step, 0.0)
        sent.issues[cells], sent.ground_m[cells] = sources["iod"], sources["sigma"] * layouts.SIGMA_GROUND.step
        return sent

    def constant(self, key: str, seconds: Ints) -> Floats:
        """Return a number of Type 2 as the aircraft has it at each second, or NaN where the station sends none."""
        return self.station.values_at(key, seconds - self.offset_s + 1e-3)

    def corrected_seconds(self, seconds: Ints) -> dict[str, Ints]:
        """Return, by satellite, those of the seconds at which it has a correction."""
        has = np.vstack([self.at(seconds[part], GPS_SATELLITES).issues >= 0 for part in slices(len(seconds), 3600)])
        return {name: seconds[own] for name, own in zip(GPS_SATELLITES, has.T, strict=True)}

    def _latest(self, seconds: Ints) -> tuple[Ints, Ints]:
        """Return the messages that have the latest time at each second, and for each the index of its second."""
        fresh = np.flatnonzero(self.are_fresh(seconds))
        ends = np.searchsorted(self.times_gps_s, seconds[fresh] + 1e-3)
        # A pair has two messages, and a station with several antennas sends each of them again.
        counts = (ends - np.searchsorted(self.times_gps_s, self.times_gps_s[ends - 1])).clip(max=16)
        back = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        return np.repeat(fresh, counts), self._messages[np.repeat(ends - 1, counts) - back]
