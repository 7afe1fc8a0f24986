"""NANU and NAGU notices and Satellite Outage Files, from files, folders or pasted text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import islice, pairwise
from pathlib import Path

from glidecast.formats.orbits.sof import is_sof, parse_sof
from glidecast.orbits.notices import Effect, Notice, NoticeSet, resolve_notices
from glidecast.orbits.outage_record import OutageFile
from glidecast.orbits.wording import listed
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.packed_files import require_within
from glidecast.runtime.text_files import read_text
from glidecast.runtime.warning_codes import Code

__all__ = ["Notice", "NoticeSet", "is_notice", "parse_notices", "read_notices", "resolve_notices"]

MAX_NOTICE_BYTES = 10_000_000
MAX_FOLDER_ENTRIES = 20_000

_TYPES = {
    Effect.OUTAGE: "FCSTDV FCSTMX FCSTUUFN UNUSUFN UNUNOREF PLN_MANV PLN_OUTAGE UNP_UNUFN UNP_SHTRCVR DECOMMSNG",
    Effect.SUMMARY: "FCSTSUMM UNUSABLE",
    Effect.RESCHEDULE: "FCSTRESCD RESCH",
    Effect.EXTEND: "FCSTEXTD EXTNS DECOM",
    Effect.CANCEL: "FCSTCANC CANCEL",
    Effect.USABLE: "USABINIT USABLE AVAILABLE",
    Effect.INFORMATION: "LAUNCH LEAPSEC AVAILINIT",
    Effect.FREE_TEXT: "GENERAL",
}
_EFFECTS = {name: effect for effect, names in _TYPES.items() for name in names.split()}
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_NO_TIME = r"UFN|N/?A\b|TB[CD]|UNTIL FURTHER"
_MARK = re.compile(r"(?i)NOTICE\s+ADVISORY\s+TO\s+(?:NAVSTAR|GALILEO)\s+USERS|(NA[NG]U\s+TYPE\s*:)")


def is_notice(text: str) -> bool:
    return bool(_MARK.search(text[:20_000])) or is_sof(text)


def parse_notices(text: str, file: str | Path) -> list[Notice]:
    """Return every notice in the text. Letter case, line breaks and the quoting of e-mail do not matter."""
    require_within(len(text), file, MAX_NOTICE_BYTES)
    notices = [_NoticeText(piece, file, line).notice() for line, piece in _pieces(text)]
    if not notices:
        raise InputError(
            "This is not a NANU or a NAGU", file=file, place="line 1",
            mend="Give the whole notice, starting at 'NOTICE ADVISORY TO'",
        )  # fmt: skip
    return notices


def read_notices(paths: Sequence[str | Path]) -> NoticeSet:
    """Return the notices of these files and folders.

    A folder's other and damaged files are left out, with a warning.
    """
    notices: list[Notice] = []
    outage_files: list[OutageFile] = []
    warnings = []

    def take(text: str, file: Path) -> None:
        if is_sof(text):
            outage_files.append(parse_sof(text, file))
        else:
            notices.extend(parse_notices(text, file))

    for path in map(Path, paths):
        if not path.is_dir():
            take(read_text(path, MAX_NOTICE_BYTES), path)
            continue
        count, others = len(notices) + len(outage_files), []
        for file in _files_in(path):
            if not is_notice(text := _text_or_nothing(file)):
                others.append(file.name)
                continue
            try:
                take(text, file)
            except InputError as error:
                where = f" ({error.place})" if error.place else ""
                sentence = f"{file.name} is left out, so an outage may be missing. {error.problem}{where}."
                warnings.append(Doubt(Code.NOTICES_DOUBTFUL, sentence))
        if len(notices) + len(outage_files) == count:
            warnings.append(Doubt(Code.NOTICES_NONE, f"The folder {path.name} holds no notice."))
        if others:
            warnings.append(
                Doubt(
                    Code.NOTICES_DOUBTFUL,
                    (
                        f"These files in the folder {path.name} cannot be read as notices, and are left out: "
                        f"{listed(others)}."
                    ),
                )
            )
    resolved = resolve_notices(notices, outage_files)
    return replace(resolved, warnings=(*warnings, *resolved.warnings))


def _files_in(folder: Path) -> list[Path]:
    entries = list(islice(folder.rglob("*"), MAX_FOLDER_ENTRIES + 1))
    if len(entries) > MAX_FOLDER_ENTRIES:
        raise InputError(
            f"The folder holds more than the limit of {MAX_FOLDER_ENTRIES:,} files",
            file=folder, mend="Keep the notices in a folder of their own",
        )  # fmt: skip
    shown = (entry for entry in entries if not any(part[0] == "." for part in entry.relative_to(folder).parts))
    return sorted(entry for entry in shown if not entry.is_dir())


def _text_or_nothing(file: Path) -> str:
    try:
        return read_text(file, MAX_NOTICE_BYTES)
    except InputError:
        return ""


def _pieces(text: str) -> Iterator[tuple[int, str]]:
    """Yield each notice's first line number and text. A notice starts at its heading, or else at its type."""
    starts = []
    after_heading = False
    for mark in _MARK.finditer(text):
        is_heading = mark[1] is None
        if is_heading or not after_heading:
            starts.append(mark.start())
        after_heading = is_heading
    line = 1 + text.count("\n", 0, starts[0]) if starts else 1
    for start, end in pairwise([*starts, len(text)]):
        yield line, text[start:end].strip()
        line += text.count("\n", start, end)


class _NoticeText:
    """One notice's text, searched by label."""

    def __init__(self, text: str, file: str | Path, line: int) -> None:
        self.text, self.file, self.line = text, file, line
        words = re.sub(r"<[^<>\n]{0,200}>|>", " ", text.upper()).split()
        self.flat = " ".join(words).replace(" :", ":")

    def notice(self) -> Notice:
        series = "NAGU" if re.match(r"NAGU|NOTICE ADVISORY TO GALILEO", self.flat) else "NANU"
        kind = self._value(f"{series} TYPE", r"[A-Z_]+", "FCSTDV")[0]
        if kind not in _EFFECTS:
            raise self._error(f"The type {kind[:20]!r} is not known", f"{series} TYPE")
        heading = re.match(r"[A-Z ]+\(NA[NG]U\) ?(\d{7})\b", self.flat)
        number = heading[1] if heading else self._value(f"{series} NUMBER", r"\d{7}\b", "2026054")[0]
        notice = Notice(series, int(number), kind, _EFFECTS[kind], text=self.text)
        if notice.effect in (Effect.INFORMATION, Effect.FREE_TEXT):
            return notice
        referred = re.search(r"(?:REFERENCE NANU|NAGU REFERENCED TO):((?:[ ,;/&]*(?:AND )?\d{7})+)", self.flat)
        notice = replace(notice, references=tuple(map(int, re.findall(r"\d{7}", referred[1] if referred else ""))))
        if notice.effect is Effect.CANCEL:
            if not notice.references:
                raise self._error("The cancellation does not say which notice it cancels", "REFERENCE")
            # A NAGU can be about several satellites, and be cancelled for some of them.
            names_some = re.search(r"SPACE VEHICLE ID: ?E?\d", self.flat)
            return replace(notice, satellites=self._galileo_satellites()) if names_some else notice
        notice = self._nanu(notice) if series == "NANU" else self._nagu(notice)
        if notice.start and notice.end and notice.end < notice.start:
            raise self._error("The outage ends before it starts", "START")
        if notice.effect is Effect.SUMMARY and notice.end is None:
            raise self._error("The summary has no end", "STOP")
        return notice

    def _nanu(self, notice: Notice) -> Notice:
        prn = int(self._value("PRN", r"0?(?:[1-9]|[12]\d|3[0-2])\b", "07")[0])
        has_end = (
            notice.type not in ("DECOM", "USABINIT") and not self._value("STOP JDAY", rf"\d|({_NO_TIME})", "055")[1]
        )
        return replace(
            notice,
            satellites=(f"G{prn:02d}",),
            start=self._nanu_time("START"),  # A decommissioning's first start is when it became unusable.
            end=self._nanu_time("STOP") if has_end else None,
        )

    def _nanu_time(self, edge: str) -> datetime:
        day_of_year = int(self._value(f"{edge} JDAY", r"\d{1,3}\b", "055")[0])
        clock = self._value(f"{edge} TIME ZULU", r"(\d\d):?(\d\d)Z?\b", "0930")
        label = f"{edge} CALENDAR DATE"
        day = self._value(label, rf"(\d\d?)[ -]?({'|'.join(_MONTHS)})[A-Z]*[ -]?(\d{{4}})\b", "24 FEB 2022")
        time = self._time(label, int(day[3]), _MONTHS.index(day[2]) + 1, int(day[1]), int(clock[1]), int(clock[2]))
        if time.timetuple().tm_yday != day_of_year:
            raise self._error(f"{edge} JDAY {day_of_year} is not {day[0]}", f"{edge} JDAY")
        return time

    def _galileo_satellites(self) -> tuple[str, ...]:
        ids = self._value("SPACE VEHICLE ID", r"ALL\b|E?\d\d?\b(?:(?:[ ,;/&]|AND)+E?\d\d?\b)*", "12")[0]
        numbers = range(1, 37) if ids == "ALL" else sorted({int(number) for number in re.findall(r"\d+", ids)})
        if not 1 <= numbers[0] <= numbers[-1] <= 36:
            raise self._error(f"SPACE VEHICLE ID is {ids[:40]!r}, not from 1 to 36", "SPACE VEHICLE ID")
        return tuple(f"E{number:02d}" for number in numbers)

    def _nagu(self, notice: Notice) -> Notice:
        signals = self._value("SIGNAL(S) AFFECTED", r"ALL|(?:E[156][-A-C]*(?:[ ,;/&]|AND)*)+", "ALL")[0]
        if not re.search("ALL|E1|E5", signals):
            return replace(notice, effect=Effect.INFORMATION, references=())  # Aviation does not use E6.
        start = self._nagu_time("START DATE EVENT (UTC)")
        if start is None:
            raise self._error("The notice has no start", "START DATE EVENT")
        end = self._nagu_time("END DATE EVENT (UTC)")
        if notice.type == "DECOMMSNG" or notice.effect is Effect.USABLE:
            end = None
        return replace(notice, satellites=self._galileo_satellites(), start=start, end=end)

    def _nagu_time(self, label: str) -> datetime | None:
        found = self._value(
            label, rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?)[ T](\d\d?):(\d\d)|{_NO_TIME}", "2025-01-22 06:00"
        )
        return self._time(label, *map(int, found.groups())) if found[1] else None

    def _time(self, label: str, *parts: int) -> datetime:
        year, month, day, hour, minute = parts
        try:
            if 1980 <= year < 2200:
                return datetime(year, month, day, hour, minute, tzinfo=UTC)
        except ValueError:
            pass
        raise self._error(f"{year}-{month:02d}-{day:02d} {hour:02d}:{minute:02d} is not a possible time", label)

    def _value(self, label: str, pattern: str, example: str) -> re.Match[str]:
        _, found, rest = self.flat.partition(f"{label}:")
        if not found:
            raise self._error(f"The notice has no {label!r}; it may be cut off", label)
        value = re.match(pattern, rest[:400].lstrip())
        if not value:
            raise self._error(f"{label} is {rest[:20].strip()!r}, but something like {example} is expected", label)
        return value

    def _error(self, problem: str, label: str) -> InputError:
        found = re.search(rf"(?i){re.escape(label)}[^:\n\d]{{0,20}}:", self.text)
        line = self.line + self.text.count("\n", 0, found.start() if found else 0)
        return InputError(
            problem, file=self.file, place=f"line {line}",
            mend="Copy the whole notice again, or remove it and enter the outage by hand",
        )  # fmt: skip
