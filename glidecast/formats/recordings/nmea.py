"""NMEA 0183 sentences: time and date, fixes (GGA) and the sky (GSV)."""

from __future__ import annotations

import math
import re
from datetime import UTC, datetime
from functools import lru_cache, reduce
from operator import xor

from glidecast.formats.recordings.collector import satellite_key
from glidecast.formats.recordings.sky_log import UNKNOWN, SkyLog
from glidecast.geo.geoid import undulation_m
from glidecast.geo.time_scales import full_year, utc_to_gps_s

# This matches the sentences that are read, with the checksum if there is one.
SENTENCE = rb"\$(?P<body>(?:G[ABILNPQ]|BD|QZ)(?:GGA|GSV|RMC|ZDA),[ -#%-)+-~]{0,200})(?:\*(?P<sum>[0-9A-Fa-f]{2}))?"

_SYSTEMS = {"GL": "R", "GA": "E", "GB": "C", "BD": "C", "GQ": "J", "QZ": "J", "GI": "I"}
# First number, last number, system, and what to take off the number.
_NUMBERS = (
    (1, 32, "G", 0), (33, 64, "S", 13), (65, 96, "R", 64), (120, 158, "S", 100), (193, 200, "J", 192),
    (201, 263, "C", 200), (301, 336, "E", 300), (401, 463, "C", 400),
)  # fmt: skip
# A GSV is repeated for each signal. These are the ids of the one on L1; 0 is "all".
_L1_SIGNALS = {"E": ("", "0", "6", "7")}


def is_nmea(head: bytes) -> bool:
    return sum(match["sum"] is not None for match in re.finditer(SENTENCE, head)) > 1


def read_sentence(body: bytes, checksum: bytes | None, log: SkyLog) -> bool:
    """Read one sentence, and return whether it was complete."""
    if checksum is None or reduce(xor, body) != int(checksum, 16):
        return False
    address, *fields = body.decode().split(",")
    try:
        if address[2:] == "GSV":
            _read_sky(address[:2], fields[3:], log)
        elif fields[0]:
            log.set_time(_seconds_of_day(fields[0]), _midnight_gps_s(*_date(address[2:], fields)))
            if address[2:] == "GGA":
                _read_fix(fields, log)
    except (ValueError, IndexError, OverflowError):
        return False
    return True


def _read_sky(talker: str, fields: list[str], log: SkyLog) -> None:
    signal = fields.pop() if len(fields) % 4 else ""
    if signal not in _L1_SIGNALS.get(_SYSTEMS.get(talker, ""), ("", "0", "1")):
        return
    for at in range(0, len(fields) - 3, 4):
        number, elevation, azimuth, cn0 = fields[at : at + 4]
        if number and (key := _satellite(talker, int(number))):
            angles_deg = (round(float(azimuth)), round(float(elevation))) if azimuth and elevation else (UNKNOWN,) * 2
            log.add_entry(key, *angles_deg, min(max(round(float(cn0 or 0)), 0), 100))


@lru_cache(maxsize=1024)
def _satellite(talker: str, number: int) -> int:
    """Return the satellite's key, or 0 if the satellite is not known."""
    system = _SYSTEMS.get(talker)
    if system and 0 < number < 64:
        return int(satellite_key(system, number))
    found = (satellite_key(own, number - off) for first, last, own, off in _NUMBERS if first <= number <= last)
    return int(next(found, 0))


def _read_fix(fields: list[str], log: SkyLog) -> None:
    _, lat, north_south, lon, east_west, quality, _, _, altitude, _, separation, *_ = fields
    if quality not in ("", "0") and lat and lon and altitude:
        lat_deg, lon_deg = _degrees(lat, north_south == "S"), _degrees(lon, east_west == "W")
        if abs(lat_deg) <= 90 and abs(lon_deg) <= 180:
            geoid_m = float(separation) if separation else _geoid_m(round(lat_deg, 2), round(lon_deg, 2))
            log.add_fix(lat_deg, lon_deg, float(altitude) + geoid_m)


@lru_cache(maxsize=16)
def _geoid_m(lat_deg: float, lon_deg: float) -> float:
    return float(undulation_m(lat_deg, lon_deg))


def _degrees(text: str, negative: bool) -> float:
    degrees, minutes = divmod(float(text), 100)
    return (degrees + minutes / 60) * (-1 if negative else 1)


def _seconds_of_day(text: str) -> float:
    seconds = 3600 * int(text[:2]) + 60 * int(text[2:4]) + float(text[4:])
    if not 0 <= seconds < 86_401:
        raise ValueError(text)
    return seconds


def _date(kind: str, fields: list[str]) -> tuple[str, str, str]:
    """Return the day, month and year. They are empty if the sentence has no date, or marks it as invalid."""
    if kind == "RMC" and fields[1] == "A":
        return fields[8][:2], fields[8][2:4], fields[8][4:]
    return (fields[1], fields[2], fields[3]) if kind == "ZDA" else ("", "", "")


@lru_cache(maxsize=16)
def _midnight_gps_s(day: str, month: str, year: str) -> float:
    if not (day and month and year and 1980 < full_year(int(year)) < 2200):
        return math.nan
    return utc_to_gps_s(datetime(full_year(int(year)), int(month), int(day), tzinfo=UTC))
