"""Lines of hex digits, each with or without a time before it."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

import numpy as np

from glidecast.geo.time_scales import utc_to_gps_s
from glidecast.runtime.arrays import Floats, Ints

_TIME = re.compile(
    r"""(?ix) ["\[]? (?:
        (?P<date> \d{4}-\d\d-\d\d [T\ ] \d\d:\d\d:\d\d (?:[.,]\d{1,9}(?!\w{9}))? (?:Z|[+-]\d\d:?\d\d)? ) (?:\ ?UTC)?
      | (?P<clock> \d\d?:\d\d:\d\d (?:\.\d{1,9})? ) (?!:)
      # A number is a time only where a block follows, since decimal digits are hex digits too.
      | (?P<number> \d{1,13}\.\d{1,9} | \d{1,13} (?=["\],;\s]+(?:0x)?(?:55|AA|FF)[\dA-F]{18})
                  | (?:\d|\d{3,13}) (?=["\],;\s]+(?:0x)?(?:55|AA|FF)\W) )
    ) ["\],;:\s]+"""
)
_DECORATION = re.compile(r"""0[xX]|[\s"',;:_-]""")
_HEX_DIGITS = re.compile("[0-9A-Fa-f]{8}")
# A line that cannot be read is replaced by these bytes, so that it is counted among the damaged blocks.
_DAMAGED = bytes(10)


class HexLines(NamedTuple):
    """The bytes of some lines, joined. The arrays have an entry for each line that holds bytes."""

    content: bytes
    starts: Ints
    clock_s: Floats  # Any time that the line has, from an unknown origin. It is NaN for a line without one.
    gps_s: Floats  # The same in seconds of GPS time, where the line has a date in UTC.
    text_lines: int  # The number of lines of other text, such as headings. Comments are not counted.
    says_simulated: bool


def parse_hex_lines(text: str) -> HexLines:
    parts, clocks_s, dated, text_lines, says_simulated = [], [], [], 0, False
    for line in map(str.strip, text.split("\n")):
        if not line or line.startswith(("#", "//", "%")):
            says_simulated |= "simulated" in line.lower()
            continue
        time = _TIME.match(line)
        content = _bytes_of(line[time.end() :] if time else line)
        if not content:
            text_lines += 1
            continue
        parts.append(content)
        clocks_s.append(_seconds(time) if time else math.nan)
        dated.append(bool(time and time["date"]))
    lengths, clock_s = np.array([len(part) for part in parts], np.int64), np.array(clocks_s, float)
    gps_s = np.where(np.array(dated, bool), clock_s, np.nan)
    return HexLines(b"".join(parts), np.cumsum(lengths) - lengths, clock_s, gps_s, text_lines, says_simulated)


def _bytes_of(digits: str) -> bytes:
    """Return the bytes of a line without its time. They are empty if the line is other text."""
    with suppress(ValueError):
        return bytes.fromhex(digits)
    digits = _DECORATION.sub("", digits.partition("#")[0])
    with suppress(ValueError):
        return bytes.fromhex(digits if len(digits) % 2 == 0 else f"{digits}0")
    return _DAMAGED if _HEX_DIGITS.search(digits) else b""


def _seconds(time: re.Match[str]) -> float:
    if time["number"]:
        # Thirteen digits are milliseconds since 1970.
        return float(time["number"]) / (1000 if len(time["number"].partition(".")[0]) == 13 else 1)
    if time["clock"]:
        hours, minutes, seconds = map(float, time["clock"].split(":"))
        return hours * 3600 + minutes * 60 + seconds
    with suppress(ValueError, OverflowError):
        date = datetime.fromisoformat(time["date"].upper())
        return utc_to_gps_s(date) if 1981 <= date.year < 2200 else math.nan
    return math.nan
