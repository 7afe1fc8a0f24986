"""u-blox's UBX messages: raw measurements, the sky, and fixes."""

from __future__ import annotations

import math
import struct
from datetime import UTC, datetime

import numpy as np

from glidecast.formats.recordings.collector import Collector, satellite_key
from glidecast.formats.recordings.sky_log import SkyLog
from glidecast.geo.frames import ecef_to_geodetic
from glidecast.geo.time_scales import WEEK_S, utc_to_gps_s
from glidecast.runtime.arrays import Bools, Records

RAWX, RAW, SAT, SVINFO, PVT, SOL = b"\x02\x15", b"\x02\x10", b"\x01\x35", b"\x01\x30", b"\x01\x07", b"\x01\x06"
# The start of a frame that is read. Others are not looked for, so that a broken one can hide nothing.
FRAME = rb"\xb5\x62(?P<message>\x02[\x15\x10]|\x01[\x35\x30\x07\x06])"
MAX_FRAME_BYTES = 8 + 16 + 255 * 32

# Each message that lists satellites has the bytes before them, the bytes of each, and the place of their count.
_LISTS = {RAWX: (16, 32, 11), RAW: (8, 24, 6), SAT: (8, 12, 5), SVINFO: (8, 12, 4)}
_LENGTHS = {PVT: (84, 92), SOL: (52,)}
_RAWX = np.dtype(
    [("code_m", "<f8"), ("cycles", "<f8"), ("doppler", "<f4"), ("gnss", "u1"), ("number", "u1"), ("signal", "u1"),
     ("channel", "u1"), ("lock_ms", "<u2"), ("cn0", "u1"), ("sigmas", "u1", 3), ("status", "u1"), ("spare", "u1")]
)  # fmt: skip
_RAW = np.dtype(
    [("cycles", "<f8"), ("code_m", "<f8"), ("doppler", "<f4"), ("number", "u1"), ("quality", "i1"), ("cn0", "u1"),
     ("lost", "u1")]
)  # fmt: skip
_CODE_VALID, _CARRIER_VALID, _HALF_CYCLE_TAKEN = 1, 2, 8
_GPS, _BEIDOU, _GPS_L2_SIGNALS = 0, 3, (3, 4)
_LONGEST_LOCK_MS = 64_500


def _keys(*runs: tuple[int, int, str, int]) -> list[int]:
    """Return the key for each satellite number in a message, or 0 if it is unknown.

    Each run gives the first number, the last, the system and an offset.
    """
    keys = [0] * 256
    for first, last, system, offset in runs:
        keys[first : last + 1] = [satellite_key(system, number - offset) for number in range(first, last + 1)]
    return keys


_SBAS = (120, 158, "S", 100)
_BY_OLD_NUMBER = np.array(
    _keys((1, 32, "G", 0), (33, 64, "C", 27), (65, 96, "R", 64), _SBAS, (159, 163, "C", 158), (193, 202, "J", 192),
          (211, 246, "E", 210))
)  # fmt: skip
_BY_SYSTEM = np.array(
    [_keys((1, 32, "G", 0)), _keys(_SBAS), _keys((1, 36, "E", 0)), _keys((1, 63, "C", 0)), _keys(),
     _keys((1, 10, "J", 0)), _keys((1, 32, "R", 0)), _keys((1, 14, "I", 0)), *[_keys()] * 248]
)  # fmt: skip


def payload_at(data: bytes, start: int) -> bytes | None:
    """Return the payload of the frame that starts here, or None if it is damaged or cut off."""
    message, length = data[start + 2 : start + 4], int.from_bytes(data[start + 4 : start + 6], "little")
    end = start + 6 + length
    if end + 2 > len(data):
        return None
    if message in _LISTS:
        before, each, count_at = _LISTS[message]
        if length < before or length != before + each * data[start + 6 + count_at]:
            return None
    elif length not in _LENGTHS[message]:
        return None
    sums = np.frombuffer(data, np.uint8, length + 4, start + 2).cumsum(dtype=np.uint8)
    return data[start + 6 : end] if (sums[-1], sums.sum(dtype=np.uint8)) == (data[end], data[end + 1]) else None


class UbxReader:
    def __init__(self, found: Collector) -> None:
        self.log = SkyLog(WEEK_S)
        self._found = found
        # Raw messages that wait to be read together: for each, its epoch and its measurements.
        self._waiting: dict[bytes, list[tuple[int, bytes]]] = {RAWX: [], RAW: []}
        # For each GPS satellite and band, this holds the last measurement's time, lock time and half-cycle flag.
        self._last: dict[tuple[int, bool], tuple[float, int, int]] = {}

    def take(self, message: bytes, payload: bytes) -> None:
        if message in (RAWX, RAW):
            second_s, week = struct.unpack_from("<dH" if message == RAWX else "<iH", payload)
            second_s /= 1 if message == RAWX else 1000
            if 0 <= second_s <= WEEK_S and 0 < week < 10_000:
                epoch = self._found.add_epoch(week * WEEK_S + second_s)
                self._waiting[message].append((epoch, payload[_LISTS[message][0] :]))
                self.log.set_time(round(second_s, 1), week * WEEK_S)
            return
        second_s = struct.unpack_from("<I", payload)[0] / 1000
        self.log.set_time(second_s, _week_gps_s(message, payload, second_s))
        if message == SAT:
            for system, number, cn0, elevation, azimuth in struct.iter_unpack("<BBBbh6x", payload[8:]):
                self._add_entry(_BY_SYSTEM[system, number], azimuth, elevation, cn0)
        elif message == SVINFO:
            for number, cn0, elevation, azimuth in struct.iter_unpack("<xBxxBbh4x", payload[8:]):
                self._add_entry(_BY_OLD_NUMBER[number], azimuth, elevation, cn0)
        elif message == PVT and payload[20] in (3, 4):
            lon, lat, height_mm = struct.unpack_from("<iii", payload, 24)
            self.log.add_fix(lat / 1e7, lon / 1e7, height_mm / 1000)
        elif message == SOL and payload[10] in (3, 4):
            self.log.add_fix(*map(float, ecef_to_geodetic(np.array(struct.unpack_from("<iii", payload, 12)) / 100)))

    def read_waiting(self) -> None:
        for message, dtype in ((RAWX, _RAWX), (RAW, _RAW)):
            if waiting := self._waiting[message]:
                records = np.frombuffer(b"".join(part for _, part in waiting), dtype)
                epochs = np.repeat(
                    [epoch for epoch, _ in waiting], [len(part) // dtype.itemsize for _, part in waiting]
                )
                (self._read_rawx if message == RAWX else self._read_raw)(records, epochs)
                waiting.clear()

    def _add_entry(self, key: int, azimuth_deg: int, elevation_deg: int, cn0_db_hz: int) -> None:
        if key:
            self.log.add_entry(key, azimuth_deg, elevation_deg, cn0_db_hz)

    def _read_raw(self, records: Records, epochs: Records) -> None:
        keys, cycles = _BY_OLD_NUMBER[records["number"]], np.where(records["quality"] >= 5, records["cycles"], np.nan)
        tracked = (keys > 0) & ~np.isnan(cycles)
        self._found.add_sightings(keys[tracked], epochs[tracked], records["cn0"][tracked])
        gps = (keys > 0) & (records["number"] <= 32) & (records["quality"] >= 4)
        slips = records["lost"][gps] & 1 > 0
        no_l2 = np.full(len(slips), np.nan)
        self._found.add_ranges(keys[gps], epochs[gps], records["code_m"][gps], (cycles[gps], no_l2), (slips, slips))

    def _read_rawx(self, records: Records, epochs: Records) -> None:
        keys = _BY_SYSTEM[records["gnss"], records["number"]]
        has_code = (keys > 0) & (records["status"] & _CODE_VALID > 0)
        cycles = np.where(records["status"] & _CARRIER_VALID > 0, records["cycles"], np.nan)
        on_l1 = has_code & ((records["signal"] == 0) | ((records["gnss"] == _BEIDOU) & (records["signal"] == 1)))
        tracked = on_l1 & ~np.isnan(cycles)
        self._found.add_sightings(keys[tracked], epochs[tracked], records["cn0"][tracked])

        l1 = np.flatnonzero(on_l1 & (records["gnss"] == _GPS))
        l2 = np.flatnonzero(has_code & (records["gnss"] == _GPS) & np.isin(records["signal"], _GPS_L2_SIGNALS))
        l2_cycles, l2_slips = np.full(len(l1), np.nan), np.zeros(len(l1), bool)
        pairs = epochs.astype(np.int64) * 256 + records["number"]
        _, in_l1, in_l2 = np.intersect1d(pairs[l1], pairs[l2], return_indices=True)
        l2_cycles[in_l1], l2_slips[in_l1] = cycles[l2[in_l2]], self._slips(records[l2], epochs[l2])[in_l2]
        slips = self._slips(records[l1], epochs[l1]), l2_slips
        self._found.add_ranges(keys[l1], epochs[l1], records["code_m"][l1], (cycles[l1], l2_cycles), slips)

    def _slips(self, records: Records, epochs: Records) -> Bools:
        """Return where the carrier slipped: the lock time falls or is shorter than the step, or the half-cycle
        correction changes.
        """
        slips = []
        columns = (records["number"], records["signal"] > 0, records["lock_ms"], records["status"] & _HALF_CYCLE_TAKEN)
        for epoch, number, on_l2, lock_ms, half in zip(
            epochs.tolist(), *(column.tolist() for column in columns), strict=True
        ):
            gps_s = self._found.gps_s[epoch]
            before_gps_s, before_ms, half_before = self._last.get((number, on_l2), (gps_s, 0, half))
            step_ms = min(1000 * (gps_s - before_gps_s), _LONGEST_LOCK_MS)
            slips.append(lock_ms < max(before_ms, step_ms) or half != half_before)
            self._last[number, on_l2] = gps_s, lock_ms, half
        return np.array(slips, bool)


def _week_gps_s(message: bytes, payload: bytes, second_s: float) -> float:
    """Return the GPS time in seconds at which the week began, or NaN if the message does not say."""
    if message == SOL and payload[11] & 4:
        return float(struct.unpack_from("<H", payload, 8)[0] % 10_000 * WEEK_S)
    if message == PVT and payload[11] & 1:
        year, month, day, hour = struct.unpack_from("<HBBB", payload, 4)
        if 1980 < year < 2200:
            try:
                near_gps_s = utc_to_gps_s(datetime(year, month, day, hour, tzinfo=UTC))
            except ValueError:
                return math.nan
            return round((near_gps_s - second_s) / WEEK_S) * WEEK_S
    return math.nan
