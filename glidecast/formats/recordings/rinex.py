"""RINEX 2, 3 and 4 observations. Epochs are found one by one; their numbers are read a block at a time, as arrays."""

from __future__ import annotations

import math
import re
from contextlib import closing
from datetime import UTC, datetime
from functools import lru_cache

import numpy as np

from glidecast.formats.orbits.fields import clock_to_gps_s
from glidecast.formats.recordings.collector import Collector, satellite_key, satellite_name
from glidecast.formats.recordings.fixed_columns import Lines
from glidecast.formats.recordings.rinex_header import RinexHeader
from glidecast.formats.recordings.stream import Stream
from glidecast.geo.time_scales import full_year
from glidecast.orbits.source import SYSTEM_NAMES
from glidecast.orbits.wording import how_long
from glidecast.receiver.recording import Recording
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code

# An epoch's first line, after the line end before it. An event may have no time. Last come the flag and the count.
_TIME = rb" ([ \d]\d) ([ \d]\d) ([ \d]\d) ([ \d]\d)([ \d]{3}\.\d{1,7}) {2,8}"
_EPOCH_2 = re.compile(rb"\n(?: ([ \d]\d)" + _TIME + rb"| {28})([0-6])([ \d]{2}\d)")
_EPOCH_3 = re.compile(rb"\n>(?: (\d{4})" + _TIME + rb"| {30})([0-6])([ \d]{2}\d)")
_FIELD_WIDTH, _FIELDS_A_LINE, _SATELLITES_A_LINE = 16, 5, 12
_POWER_FAILURE, _STARTS_MOVING, _NEW_SITE, _SLIP_RECORDS = 1, 2, 3, 6
# A file with this much text and no epoch is not a recording.
_MAX_BARREN_BYTES = 4_000_000


def is_hatanaka(head: bytes) -> bool:
    return b"CRINEX VERS" in head[:400]


def is_rinex_observations(head: bytes) -> bool:
    return is_hatanaka(head) or bool(re.match(rb"(?i)\s*[\d.]+ +O.{0,60}RINEX VERSION / TYPE", head))


def read_rinex(stream: Stream, hatanaka: bool) -> Recording:
    reader, rest = _EpochReader(Collector(stream.path)), b""
    with closing(stream.lines(hatanaka)) as blocks:
        for block in blocks:
            rest = reader.read(rest + block, is_last=False)
            if len(rest) > _MAX_BARREN_BYTES:
                stream.faults.append(f"no epoch follows line {reader.first_line:,}")
                break
        else:
            reader.read(rest, is_last=True)
    header = reader.header
    format = f"RINEX {header.version:.2f} observations" + (", Hatanaka" if hatanaka else "")
    if header.last_time and reader.found.gps_s:
        *day, hour, minute = header.last_time
        early_s = _midnight_gps_s(*day, header.time_system) + 3600 * hour + 60 * minute - max(reader.found.gps_s)
        if early_s > 120:
            stream.faults.append(f"it ends {how_long(early_s)} before the time that its header gives")
    return reader.found.recording(
        format, stream.faults, position=reader.position, heard=frozenset(reader.heard), simulated=header.simulated
    )


@lru_cache(maxsize=64)
def _midnight_gps_s(year: int, month: int, day: int, time_system: str) -> float:
    """Return the GPS time in seconds at the start of a day, or NaN if there is no such day."""
    year = full_year(year)
    try:
        return clock_to_gps_s(datetime(year, month, day, tzinfo=UTC), time_system) if 1980 <= year < 2200 else math.nan
    except ValueError:
        return math.nan


class _EpochReader:
    def __init__(self, found: Collector) -> None:
        self.found, self.header = found, RinexHeader()
        self.position = self.header.position
        self.first_line = 1  # This is the first line of the current block.
        self.heard: set[str] = set()
        self._in_header = True
        # For each whole epoch not yet read: its number, its first line, its satellites' count, and its flag.
        self._waiting: list[tuple[int, int, int, int]] = []

    def read(self, text: bytes, is_last: bool) -> bytes:
        """Read a block. Return its last epoch, which may continue in the next block and is read with that."""
        if self._in_header:
            text = self._after_header(text, is_last)
            if self._in_header:
                return text
        starts = list((_EPOCH_3 if self.header.version >= 3 else _EPOCH_2).finditer(b"\n" + text))
        end = len(text) if is_last else starts.pop().start() if starts else 0
        lines = Lines(text[:end])
        firsts = [*lines.numbers_at([start.start() for start in starts]), len(lines)]
        self._pass_over(lines, 0, firsts[0])
        for start, first, following in zip(starts, firsts, firsts[1:], strict=False):
            self._take_epoch(lines, start, first, following)
        self._read_waiting(lines)
        self.first_line += len(lines)
        return text[end:]

    def _after_header(self, text: bytes, is_last: bool) -> bytes:
        end = re.search(rb"(?i)END OF HEADER.*\n", text)
        if end is None:
            if is_last or len(text) > _MAX_BARREN_BYTES:
                raise self._refusal("The header has no END OF HEADER line; the file may be cut off")
            return text
        for line in text[: end.end()].split(b"\n"):
            self.header.read(_characters(line))
        if not 2 <= self.header.version < 5:
            raise self._refusal("The RINEX version is not 2, 3 or 4")
        if not any(self.header.types.values()):
            raise self._refusal("The header lists no types of observation")
        self._in_header, self.position = False, self.header.position
        self.first_line += text.count(b"\n", 0, end.end())
        if self.header.signals("G").carrier is None and self.header.signals("G").code is not None:
            self._warn(Code.RECORDING_LIMITED, "it has no carrier, so a stray reflection can pass for open sky")
        return text[end.end() :]

    def _take_epoch(self, lines: Lines, start: re.Match[bytes], first: int, following: int) -> None:
        try:
            flag, count = int(start[7]), int(start[8])
            gps_s = math.nan
            if start[1]:
                year, month, day, hour, minute = map(int, start.group(1, 2, 3, 4, 5))
                if hour < 24 and minute < 60 and (second := float(start[6])) < 61:
                    gps_s = _midnight_gps_s(year, month, day, self.header.time_system)
                    gps_s += 3600 * hour + 60 * minute + second
        except ValueError:
            flag, count, gps_s = 0, 0, math.nan
        if flag == _SLIP_RECORDS:
            return
        if flag > _POWER_FAILURE:
            self._take_event(lines, flag, first, following)
            return
        end = first + self._head_lines(count) + count * self._lines_each
        # Editors drop the blank lines at a file's end, which in version 2 are a satellite's empty fields.
        if following == len(lines) and end - following < self._lines_each and lines.ends_whole:
            following = max(following, end)
        if math.isnan(gps_s) or end > following or (end >= len(lines) and not lines.ends_whole and lines.is_cut):
            self.found.skip("damaged or cut epochs", f"line {self.first_line + first:,}")
        elif self.header.version < 3 and lines.has_text(end, following) and not self._goes_on(lines, end):
            # Lines are told apart only by their order, so one too many may have moved all the others.
            self.found.skip("damaged or cut epochs", f"line {self.first_line + first:,}")
        else:
            self._waiting.append((self.found.add_epoch(gps_s), first, count, flag))
            self._pass_over(lines, end, following)

    def _goes_on(self, lines: Lines, number: int) -> bool:
        """Return whether a header, or an epoch with a damaged time, starts at this line."""
        return bool(re.search(rb"RINEX VERS|COMMENT|[A-Z][ \d]\d[A-Z][ \d]\d", lines[number]))

    @property
    def _lines_each(self) -> int:
        return 1 if self.header.version >= 3 else max(math.ceil(len(self.header.types_of("")) / _FIELDS_A_LINE), 1)

    def _head_lines(self, count: int) -> int:
        return 1 if self.header.version >= 3 else max(math.ceil(count / _SATELLITES_A_LINE), 1)

    def _take_event(self, lines: Lines, flag: int, first: int, following: int) -> None:
        self._read_waiting(lines)
        for number in range(first + 1, following):
            self.header.read(_characters(lines[number]))
        self._check_position(first, flag == _STARTS_MOVING or (flag == _NEW_SITE and bool(self.found.gps_s)))

    def _pass_over(self, lines: Lines, first: int, following: int) -> None:
        """Skip lines that belong to no epoch. Where files were joined, these are the next file's header."""
        if not lines.has_text(first, following):
            return
        texts = [_characters(lines[number]) for number in range(first, min(following, first + 2000))]
        if any("END OF HEADER" in text for text in texts):
            self._read_waiting(lines)
            for text in texts:
                self.header.read(text)
            self._check_position(first, False)
        else:
            self.found.skip("lines of no whole epoch", f"line {self.first_line + first:,}", following - first)

    def _check_position(self, line: int, has_moved: bool) -> None:
        now = self.header.position
        if now and self.position:
            has_moved |= bool(np.linalg.norm(now.ecef_m() - self.position.ecef_m()) > 30)
        self.position = self.position or now
        if has_moved and all(doubt.code != Code.RECORDING_MOVES for doubt in self.found.warnings):
            self._warn(
                Code.RECORDING_MOVES, f"the antenna moves at line {self.first_line + line:,}. Cut the file there"
            )

    def _read_waiting(self, lines: Lines) -> None:
        if not self._waiting:
            return
        epochs, firsts, counts, flags = np.array(self._waiting).T
        self._waiting = []
        of_epoch = np.repeat(np.arange(len(counts)), counts)
        nth = np.arange(len(of_epoch)) - np.repeat(np.cumsum(counts) - counts, counts)
        if self.header.version >= 3:
            rows = firsts[of_epoch] + 1 + nth
            letters, numbers = lines.satellites(rows, 0)
        else:
            head_lines = np.maximum(-(-counts // _SATELLITES_A_LINE), 1)
            rows = (firsts + head_lines)[of_epoch] + nth * self._lines_each
            line, slot = np.divmod(nth, _SATELLITES_A_LINE)
            letters, numbers = lines.satellites(firsts[of_epoch] + line, 32 + 3 * slot)
            letters[letters == ord(" ")] = ord("G" if self.header.system == "M" else self.header.system)
        unread = np.ones(len(rows), bool)
        for system in SYSTEM_NAMES:
            own = (letters == ord(system)) & (numbers > 0)
            if own.any() and self.header.types_of(system):
                unread &= ~own
                failed = flags[of_epoch[own]] == _POWER_FAILURE
                keys = satellite_key(system, numbers[own])
                self.heard.update(map(satellite_name, np.unique(keys).tolist()))
                self._read_system(lines, system, rows[own], keys, epochs[of_epoch[own]], failed)
        self._skip_rows("lines of unknown satellites", rows[unread])

    def _read_system(self, lines: Lines, system: str, rows: Ints, keys: Ints, epochs: Ints, failed: Bools) -> None:
        def field(index: int | None) -> tuple[Floats, Bools]:
            """Return the values, and whether lock was lost."""
            if index is None:
                return np.full(len(rows), np.nan), failed
            line, slot = (0, index) if self.header.version >= 3 else divmod(index, _FIELDS_A_LINE)
            column = _FIELD_WIDTH * slot + (3 if self.header.version >= 3 else 0)
            values, lost, damaged = lines.observations(rows + line, column)
            self._skip_rows("damaged numbers", rows[damaged] + line)
            return values / self.header.factor(system, index), lost | failed

        signals = self.header.signals(system)
        (code_m, _), (l1, l1_slip), (cn0_db_hz, _) = map(field, signals[:3])
        tracked = ~np.isnan(code_m) & (~np.isnan(l1) | (signals.carrier is None))
        self.found.add_sightings(keys[tracked], epochs[tracked], cn0_db_hz[tracked])
        if system == "G":
            l2, l2_slip = field(signals.second_carrier)
            self.found.add_ranges(keys, epochs, code_m, (l1, l2), (l1_slip, l2_slip))

    def _skip_rows(self, what: str, rows: Ints) -> None:
        if len(rows):
            self.found.skip(what, f"line {self.first_line + rows[0]:,}", len(rows))

    def _warn(self, code: Code, text: str) -> None:
        self.found.warnings.append(Doubt(code, f"{self.found.file.name}: {text}."))

    def _refusal(self, problem: str) -> InputError:
        return InputError(problem, file=self.found.file, place="header", mend="Copy or convert the file again")


def _characters(line: bytes) -> str:
    return line.decode("latin-1")
