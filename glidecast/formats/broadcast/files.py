"""Recognises the files of a commissioning by their content."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

from glidecast.formats.broadcast.block_files import is_broadcast, read_broadcast
from glidecast.formats.broadcast.level_tables import is_level_table, read_levels
from glidecast.formats.broadcast.navaids import NavaidList, is_navaid_table, read_navaids
from glidecast.formats.recordings.stream import Stream
from glidecast.formats.tables.cells import MAX_TABLE_BYTES, Sheet, sheets_of, text_sheets
from glidecast.formats.tables.choices import TableChoices
from glidecast.radio.levels import MeasuredLevels
from glidecast.radio.messages.logs import BroadcastLog
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.text_files import decode, read_bytes
from glidecast.runtime.work import Monitor


class HeardStations(NamedTuple):
    """A recorded broadcast, with what the user wants of it."""

    log: BroadcastLog
    gbas_id: str | None = None  # The station that is meant, where the user has chosen one.
    is_only_compared: bool = False  # If this is true, an import leaves the study's station and approaches alone.


CommissioningFile = HeardStations | NavaidList | MeasuredLevels


class Recognised(NamedTuple):
    kind: Literal["broadcast", "navaids", "field_strength"]
    format: str
    warnings: tuple[Doubt, ...]
    found: CommissioningFile


def read_if_commissioning(path: Path, choices: TableChoices, monitor: Monitor) -> Recognised | None:
    """Return a recorded broadcast, a table of measured levels or a table of navaids, or None for any other file."""
    if is_broadcast(path):
        log = read_broadcast(path, monitor)
        return Recognised("broadcast", log.format, log.warnings, HeardStations(log))
    is_levels = is_navaids = False
    with suppress(InputError):
        sheets = [] if choices.kind else _first_rows(path)
        is_levels, is_navaids = is_level_table(sheets), is_navaid_table(sheets)
    if is_levels:
        levels = read_levels(path, monitor, choices)
        return Recognised("field_strength", "table of measured levels", levels.warnings, levels)
    if is_navaids:
        navaids = read_navaids(path)
        return Recognised("navaids", navaids.format, navaids.warnings, navaids)
    return None


def _first_rows(path: Path) -> list[Sheet]:
    """Return the file as sheets, of which only the first rows may be used."""
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        return sheets_of(read_bytes(path, MAX_TABLE_BYTES), path)
    head = Stream(path, Monitor()).head()
    if head.count(0) > len(head) / 100:
        return []
    with path.open("rb") as stream:
        start = stream.read(len(head))
    # The stream has put "?" for any letter of UTF-16 that is not ASCII, such as the µ of a unit.
    text = start.decode("utf-16", "ignore") if start[:2] in (b"\xff\xfe", b"\xfe\xff") else None
    return text_sheets(text or decode(head[: max(head.rfind(b"\n"), head.rfind(b"\r")) + 1]), path)
