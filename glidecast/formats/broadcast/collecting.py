"""Gathers one station's message blocks into a log, and gives its Type 1 messages their times."""

from __future__ import annotations

from collections import Counter

import numpy as np

from glidecast.formats.broadcast.scanning import FoundBlocks
from glidecast.radio.messages import layouts
from glidecast.radio.messages.bits import byte_count
from glidecast.radio.messages.blocks import (
    CRC_BYTES,
    DATA_SET_BYTES,
    HEADER_BYTES,
    TEST_BLOCK,
    FasData,
    MalformedMessageError,
    StationData,
    data_sets,
)
from glidecast.radio.messages.logs import MESSAGE_CODES, Z_COUNT_PERIOD_S, StationLog
from glidecast.runtime.arrays import Bools, Floats, Ints, Records

_SOURCES_AT = HEADER_BYTES + byte_count(layouts.TYPE_1_HEAD)
_SOURCE_BYTES = layouts.SOURCE_CODES.itemsize
# With no other time, a Z-count that falls by up to this much belongs to a late message, not to the next period.
_LATE_S = 60.0
# The times of lines are used only if they keep within this of the Z-counts, which allows for UTC in place of GPS time.
_CLOCK_TOLERANCE_S = 120.0


class StationCollector:
    def __init__(self, gbas_id: str) -> None:
        self.gbas_id = gbas_id
        self.counts: Counter[int] = Counter()
        self.malformed_blocks = self.message_count = 0
        self.other_data_sets: set[bytes] = set()
        self.has_wrong_clock = False
        self._test_blocks = self._source_count = 0
        self._messages: list[Records] = [np.empty(0, MESSAGE_CODES)]
        self._sources: list[Records] = [np.empty(0, layouts.SOURCE_CODES)]
        self._times_s: list[Floats] = [np.empty((2, 0))]
        self._station_data: dict[bytes, tuple[int, StationData]] = {}
        self._data_sets: dict[bytes, None] = {}
        self._data_log: list[tuple[int, int]] = []  # For each Type 2: the number of Type 1 before it, and its index.

    @property
    def version_count(self) -> int:
        """Return the number of different Type 2 messages and data sets."""
        return len(self._station_data) + len(self._data_sets) + len(self.other_data_sets)

    def add(self, found: FoundBlocks) -> None:
        octets, starts, lengths = found.octets, found.starts, found.lengths
        types = octets[starts + 4]
        is_type_1 = self._is_whole_type_1(found, types == 1)
        is_sound, before = (types != 1) | is_type_1, self.message_count + np.cumsum(is_type_1)
        for index in np.flatnonzero((types == 2) | (types == 4)).tolist():
            message = octets[starts[index] + HEADER_BYTES : starts[index] + lengths[index] - CRC_BYTES].tobytes()
            try:
                self._add_station_data(message, int(before[index])) if types[index] == 2 else self._add_paths(message)
            except MalformedMessageError:
                is_sound[index] = False
        self._add_corrections(found, is_type_1)
        self.counts.update(types[is_sound].tolist())
        self.malformed_blocks += int(np.count_nonzero(~is_sound))
        self._test_blocks += int(np.count_nonzero(octets[starts] == TEST_BLOCK))

    def log(self) -> StationLog:
        messages, (clock_s, gps_s) = np.concatenate(self._messages), np.hstack(self._times_s)
        sources = np.concatenate(self._sources)
        self._sources.clear()
        time_s, is_dated = self._message_times_s(messages["z_count"] / 10, clock_s, gps_s)
        before, data_index = np.array(self._data_log if len(messages) else [], np.int64).reshape(-1, 2).T
        data_time_s = time_s[(before - 1).clip(0)]
        order, data_order = np.argsort(time_s, kind="stable"), np.argsort(data_time_s, kind="stable")
        return StationLog(
            gbas_id=self.gbas_id,
            counts=dict(sorted(self.counts.items())),
            test_blocks=self._test_blocks,
            station_data=tuple(data for _, data in self._station_data.values()),
            data_sets=tuple(map(FasData, self._data_sets)),
            messages=messages[order],
            sources=sources,
            time_s=time_s[order],
            is_dated=is_dated,
            data_time_s=data_time_s[data_order],
            data_index=data_index[data_order],
        )

    @staticmethod
    def _is_whole_type_1(found: FoundBlocks, is_type_1: Bools) -> Bools:
        """Return which blocks are of Type 1, with a possible Z-count and as many sources as they say."""
        z_count, _, source_count = _head_codes(found, found.starts)
        is_as_long = found.lengths == _SOURCES_AT + _SOURCE_BYTES * source_count + CRC_BYTES
        return np.asarray(is_type_1 & is_as_long & (z_count < Z_COUNT_PERIOD_S * 10))

    def _add_corrections(self, found: FoundBlocks, chosen: Bools) -> None:
        starts = found.starts[chosen]
        messages = np.zeros(len(starts), MESSAGE_CODES)
        messages["z_count"], messages["flag"], counts = _head_codes(found, starts)
        firsts = np.cumsum(counts) - counts
        messages["source_count"], messages["first_source"] = counts, self._source_count + firsts
        messages["measurement_type"] = found.octets[starts + HEADER_BYTES + 2] >> 5
        messages["ephemeris_p"] = found.octets[starts + HEADER_BYTES + 3]
        at = np.repeat(starts + _SOURCES_AT - firsts * _SOURCE_BYTES, counts) + np.arange(counts.sum()) * _SOURCE_BYTES
        self._sources.append(found.octets[at[:, None] + np.arange(_SOURCE_BYTES)].view(layouts.SOURCE_CODES).ravel())
        self._messages.append(messages)
        self._times_s.append(np.array([found.clock_s[chosen], found.gps_s[chosen]]))
        self.message_count += len(starts)
        self._source_count += len(at)

    def _add_station_data(self, message: bytes, messages_before: int) -> None:
        if message not in self._station_data:
            self._station_data[message] = len(self._station_data), StationData.decode(message)
        index = self._station_data[message][0]
        if not self._data_log or self._data_log[-1][1] != index:
            self._data_log.append((messages_before, index))

    def _add_paths(self, message: bytes) -> None:
        for data_set in data_sets(message):
            if len(data_set) == DATA_SET_BYTES:
                self._data_sets[data_set] = None
            else:
                self.other_data_sets.add(data_set)

    def _message_times_s(self, z_count_s: Floats, clock_s: Floats, gps_s: Floats) -> tuple[Floats, bool]:
        """Return each message's time, and whether that is GPS time.

        The Z-count gives the time within a period of 20 minutes. The times on the lines tell which period that is.
        Without them, each message is taken to follow the one before it by less than a period.
        """
        steps_s = (np.diff(z_count_s, prepend=0.0) + _LATE_S) % Z_COUNT_PERIOD_S - _LATE_S
        counted_s = np.round(np.cumsum(steps_s) - steps_s[:1] + z_count_s[:1], 1)
        is_dated = bool((~np.isnan(gps_s)).any())
        ahead_s = (gps_s if is_dated else _past_midnight_s(clock_s)) - z_count_s
        known = np.flatnonzero(~np.isnan(ahead_s))
        if not len(known):
            return counted_s, False
        ahead_s = ahead_s[known] - (0.0 if is_dated else ahead_s[known[0]])
        periods = np.round(ahead_s / Z_COUNT_PERIOD_S)
        fits = np.abs(ahead_s - periods * Z_COUNT_PERIOD_S) <= _CLOCK_TOLERANCE_S
        if fits.mean() < 0.9:
            self.has_wrong_clock = True
            return counted_s, False
        known, periods = known[fits], periods[fits]
        shifts_s = periods * Z_COUNT_PERIOD_S + z_count_s[known] - counted_s[known]
        latest = (np.searchsorted(known, np.arange(len(z_count_s)), side="right") - 1).clip(0)
        return np.round(counted_s + shifts_s[latest], 1), is_dated


def _past_midnight_s(clock_s: Floats) -> Floats:
    """Return times that go on rising where a time of day starts again. A week is a whole number of days too."""
    known = ~np.isnan(clock_s)
    risen_s = clock_s.copy()
    days = np.round(np.minimum(np.diff(clock_s[known], prepend=clock_s[known][:1]), 0) / 86_400)
    risen_s[known] -= np.cumsum(days) * 86_400
    return risen_s


def _head_codes(found: FoundBlocks, starts: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the Z-count, the flag and the number of sources, as they would be if these blocks were of Type 1."""
    low, high, third = found.octets[starts[:, None] + HEADER_BYTES + np.arange(3)].astype(np.int64).T
    return low | (high & 63) << 8, high >> 6, third & 31
