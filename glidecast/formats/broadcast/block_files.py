"""Recordings of message blocks, as lines of hex or as binary, in either bit order. They are read piece by piece."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

from glidecast.formats.broadcast.collecting import StationCollector
from glidecast.formats.broadcast.hex_lines import HexLines, parse_hex_lines
from glidecast.formats.broadcast.scanning import FoundBlocks, Scanner, id_codes
from glidecast.formats.recordings.stream import Stream
from glidecast.geo.time_scales import format_utc, gps_s_to_utc
from glidecast.radio.messages.bits import BitOrder, name_of, reordered
from glidecast.radio.messages.logs import BroadcastLog, StationLog
from glidecast.runtime.caching import Cache, file_stamp
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.packed_files import require_within
from glidecast.runtime.paths import full_path, reachable
from glidecast.runtime.storage import replacing
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor

MAX_BROADCAST_BYTES = 1_000_000_000
MAX_TYPE_1_MESSAGES = 2_500_000  # Two weeks, at two messages a second.
MAX_STATIONS = 100
MAX_VERSIONS = 20_000  # Of one station's Type 2 messages and FAS data sets.
BINARY_ENDINGS = (".bin", ".dat")

_LOGS: Cache[BroadcastLog] = Cache(2)
_NOT_TEXT = re.compile(rb"[\x00-\x08\x0e-\x19\x80-\xff]")


def is_broadcast(path: Path) -> bool:
    """Return whether the start of a file holds a whole message block, or nothing but damaged ones as hex."""
    head = Stream(path, Monitor()).head()
    piece = parse_hex_lines(head.decode("latin-1")) if _is_text(head) else head
    try:
        found = Scanner(path).feed(piece)
    except InputError:
        return False
    return bool(len(found.starts)) or (isinstance(piece, HexLines) and _has_only_blocks(piece))


def read_broadcast(path: str | Path, monitor: Monitor | None = None) -> BroadcastLog:
    """Read a recording of the message blocks of one or more stations.

    - `path`: lines of hex, each with or without a time, or binary. It may be in either bit order, and may be packed.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns a BroadcastLog. Damaged blocks are counted and skipped, and a file that is cut off gives what is whole.
    Raises InputError if the file holds no whole block, or more than 1 GB or 2,500,000 Type 1 messages.
    """
    return _LOGS.get(file_stamp(full_path(path)), lambda: _read(reachable(path), monitor or Monitor()), monitor)


def write_blocks(
    path: str | Path,
    blocks: Iterable[tuple[float | None, bytes]],
    comments: Sequence[str] = (),
    order: BitOrder = "wire",
) -> None:
    """Write blocks that are in file order, each with its GPS time or None.

    A name that ends in .bin or .dat gives binary, which has no times and no comments. Any other gives lines of hex.
    """
    is_binary = Path(path).suffix.lower() in BINARY_ENDINGS
    with replacing(path) as scratch, scratch.open("wb") as stream:
        for comment in () if is_binary else comments:
            stream.write(f"# {' '.join(comment.split())}\n".encode())
        for gps_s, block in blocks:
            content = reordered(block, order)
            time = "" if gps_s is None or is_binary else f"{format_utc(gps_s_to_utc(gps_s))} "
            stream.write(content if is_binary else f"{time}{content.hex().upper()}\n".encode())


def _is_text(head: bytes) -> bool:
    """Return whether the bytes are text. A few others may be damage, or letters in a comment."""
    without_comments = re.sub(rb"(?m)^#[^\x00-\x08\n]*", b"", head)
    return len(_NOT_TEXT.findall(without_comments)) <= len(without_comments) / 10


def _has_only_blocks(lines: HexLines) -> bool:
    """Return whether every line starts as a block does, and is as long as it says."""
    ends = [*lines.starts[1:].tolist(), len(lines.content)][: len(lines.starts)]
    parts = [lines.content[start:end] for start, end in zip(lines.starts.tolist(), ends, strict=True)]
    in_file_order = [reordered(part, "wire" if part[0] == 0x55 else "file") for part in parts]
    return bool(parts) and all(part[0] == 0xAA and part[5:6] == bytes([len(part) % 256]) for part in in_file_order)


def _read(path: Path, monitor: Monitor) -> BroadcastLog:
    stream = Stream(path, monitor)
    require_within(stream.path.stat().st_size, path, MAX_BROADCAST_BYTES)
    is_text = _is_text(stream.head())
    stream.faults.clear()
    scanner, collectors = Scanner(path), dict[int, StationCollector]()
    size_bytes, text_lines, is_simulated = 0, 0, False
    with closing(stream.lines() if is_text else stream.blocks()) as pieces:
        for content in pieces:
            size_bytes += len(content)
            require_within(size_bytes, path, MAX_BROADCAST_BYTES)
            piece = parse_hex_lines(content.decode("latin-1")) if is_text else content
            if isinstance(piece, HexLines):
                text_lines, is_simulated = text_lines + piece.text_lines, is_simulated or piece.says_simulated
            _collect(scanner.feed(piece), collectors, path)
    scanner.finish()
    heard = sorted((own for own in collectors.values() if own.counts), key=lambda own: -own.counts.total())
    malformed = sum(collector.malformed_blocks for collector in collectors.values())
    if not heard:
        damaged = scanner.damaged_blocks + malformed
        raise InputError(
            "The file holds no whole message block" + (f"; damaged ones: {damaged:,}" if damaged else ""),
            file=path, place="line 1",
            mend="Give the blocks as lines of hex or as binary, each from its identifier to the end of its CRC",
        )  # fmt: skip
    stations = tuple(collector.log() for collector in heard)
    warnings = [
        *_damage_warnings(scanner, sum(station.block_count for station in stations), malformed, stream.faults),
        *(warning for pair in zip(heard, stations, strict=True) for warning in _station_warnings(*pair)),
    ]
    if text_lines:
        warnings.append(Doubt(Code.INPUT_LEFT_OUT, f"Lines that hold no hex digits were skipped: {text_lines:,}."))
    if is_simulated:
        warnings.append(Doubt(Code.RECORDING_SIMULATED, "The broadcast is simulated. No real station has sent it."))
    orders = " and ".join(order for order, count in scanner.orders.items() if count)
    format = f"message blocks {'as hex' if is_text else 'in binary'}, in {orders} order"
    return BroadcastLog(path, format, stations, scanner.damaged_blocks, tuple(warnings))


def _collect(found: FoundBlocks, collectors: dict[int, StationCollector], path: Path) -> None:
    codes = id_codes(found.octets, found.starts)
    for code in dict.fromkeys(codes.tolist()):
        if code not in collectors:
            collectors[code] = StationCollector(name_of(code, 6))
        own = codes == code
        collectors[code].add(FoundBlocks(found.octets, found.starts[own], found.clock_s[own], found.gps_s[own]))
        for count, limit, what in (
            (len(collectors), MAX_STATIONS, "stations"),
            (sum(other.message_count for other in collectors.values()), MAX_TYPE_1_MESSAGES, "Type 1 messages"),
            (collectors[code].version_count, MAX_VERSIONS, "different Type 2 messages and FAS data sets"),
        ):
            if count > limit:
                raise InputError(f"The recording has more than {limit:,} {what}", file=path, mend="Split it into parts")


def _damage_warnings(scanner: Scanner, whole: int, malformed: int, faults: Sequence[str]) -> Iterator[Doubt]:
    sentences = [f"Only the first part of the recording was read, because {fault}." for fault in faults]
    if scanner.damaged_blocks:
        total = whole + scanner.damaged_blocks
        sentences.append(f"Blocks that fail their CRC were skipped: {scanner.damaged_blocks:,} of {total:,}.")
    if malformed:
        sentences.append(f"Blocks that pass their CRC but do not fit their message type were skipped: {malformed:,}.")
    if scanner.stray_bytes:
        sentences.append(f"Bytes between the blocks were skipped: {scanner.stray_bytes:,}.")
    if scanner.is_cut:
        sentences.append("The file ends in the middle of a block, which was left out.")
    return (Doubt(Code.BROADCAST_DAMAGED, sentence) for sentence in sentences)


def _station_warnings(collector: StationCollector, station: StationLog) -> Iterator[Doubt]:
    name = f"Station {station.gbas_id}"
    if station.test_blocks:
        sentence = f"{name} marks {station.test_blocks:,} blocks as test messages, which an aircraft does not use."
        yield Doubt(Code.BROADCAST_NOT_USABLE, sentence)
    if collector.has_wrong_clock:
        yield Doubt(Code.INPUT_DOUBTFUL, f"{name}: the times on the lines do not fit the Z-counts, and were not used.")
    if collector.other_data_sets:
        sentence = f"{name}: Type 4 data sets that are not FAS blocks were skipped: {len(collector.other_data_sets):,}."
        yield Doubt(Code.INPUT_LEFT_OUT, sentence)
