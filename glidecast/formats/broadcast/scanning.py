"""Finds the whole message blocks in a stream of bytes, and counts the damaged ones between them."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glidecast.formats.broadcast.hex_lines import HexLines
from glidecast.radio.messages.bits import MIRRORED, BitOrder, crcs_hold
from glidecast.radio.messages.blocks import CRC_BYTES, HEADER_BYTES, NORMAL_BLOCK, TEST_BLOCK
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.errors import InputError

Octets = NDArray[np.uint8]

_SHORTEST_BYTES, _LONGEST_BYTES = HEADER_BYTES + CRC_BYTES, 255
# More bytes than this without a whole block are counted at once, and are not carried on to the next piece.
_MAX_CARRIED_BYTES = 65_536
# No recording has so many overlapping headers that their CRCs cover each byte this often.
_MAX_OVERLAP = 12
_MIRROR = np.frombuffer(MIRRORED, np.uint8)
# Whether each code of six bits is a letter, a digit or a space.
_IS_CHARACTER = np.isin(np.arange(64), [*range(1, 27), 32, *range(48, 58)])


class FoundBlocks(NamedTuple):
    """The whole blocks of one piece of a file, in the order in which they stand there."""

    octets: Octets  # In file order.
    starts: Ints
    clock_s: Floats  # The time on each block's line, as HexLines has it.
    gps_s: Floats

    @property
    def lengths(self) -> Ints:
        return self.octets[self.starts + 5].astype(np.int64)


def id_codes(octets: Octets, starts: Ints) -> Ints:
    """Return the code of the GBAS ID in each block."""
    return np.asarray(octets[starts[:, None] + np.arange(1, 4)] @ np.array([1, 1 << 8, 1 << 16]))


def headers(octets: Octets) -> Ints:
    """Return each place at which bytes in file order look like the start of a block."""
    firsts = octets[: max(len(octets) - HEADER_BYTES + 1, 0)]
    starts = np.flatnonzero((firsts == NORMAL_BLOCK) | (firsts == TEST_BLOCK))
    characters = id_codes(octets, starts)[:, None] >> np.arange(0, 24, 6) & 63
    return np.asarray(starts[_IS_CHARACTER[characters].all(axis=1) & (octets[starts + 5] >= _SHORTEST_BYTES)])


class Scanner:
    """Takes a file piece by piece. A block may straddle two pieces, and each block may be in either bit order."""

    def __init__(self, file: Path) -> None:
        self.damaged_blocks = self.stray_bytes = 0
        self.is_cut = False
        self.orders: dict[BitOrder, int] = {"wire": 0, "file": 0}
        self._file = file
        self._rest = b""
        self._lines = np.empty((3, 0))  # For the lines of the rest: their starts, clock times and GPS times.

    def feed(self, piece: bytes | HexLines) -> FoundBlocks:
        if isinstance(piece, HexLines):
            self._lines = np.hstack([self._lines, [piece.starts + len(self._rest), piece.clock_s, piece.gps_s]])
        content = self._rest + (piece.content if isinstance(piece, HexLines) else piece)
        octets, starts, ends = self._whole_blocks(np.frombuffer(content, np.uint8))
        gaps = np.column_stack([np.append(0, ends)[:-1], starts])
        done = int(ends[-1]) if len(ends) else 0
        if len(content) - done > _MAX_CARRIED_BYTES:
            gaps, done = np.vstack([gaps, [done, len(content) - _LONGEST_BYTES]]), len(content) - _LONGEST_BYTES
        self._count_damage(content, gaps[gaps[:, 1] > gaps[:, 0]])
        times_s = np.full((2, len(starts)), np.nan)
        if self._lines.size:
            times_s = self._lines[1:, (np.searchsorted(self._lines[0], starts, side="right") - 1).clip(0)]
            self._lines = self._lines[:, max(int(np.searchsorted(self._lines[0], done, side="right")) - 1, 0) :]
            self._lines[0] = np.maximum(self._lines[0] - done, 0)
        self._rest = content[done:]
        return FoundBlocks(octets, starts, *times_s)

    def finish(self) -> None:
        """Account for the bytes after the last whole block. A block that the file's end cuts short is not damaged."""
        rest, end = np.frombuffer(self._rest, np.uint8), len(self._rest)
        for octets in (rest, _MIRROR[rest]):
            cut = [start for start in headers(octets).tolist() if start + int(octets[start + 5]) > len(rest)]
            if 0 < len(rest) < HEADER_BYTES and octets[0] in (NORMAL_BLOCK, TEST_BLOCK):
                cut.append(0)
            # In a damaged block, chance can put something like a header anywhere.
            end = min([end, *(start for start in cut if start == 0 or self._starts_a_block(start))])
        self.is_cut = end < len(rest)
        self._count_damage(self._rest, np.array([[0, end]] * (end > 0), np.int64).reshape(-1, 2))

    def _starts_a_block(self, start: int) -> bool:
        return start in self._lines[0] if self._lines.size else self._rest[start : start + 4] == self._rest[:4]

    def _whole_blocks(self, given: Octets) -> tuple[Octets, Ints, Ints]:
        """Return the bytes with every whole block in file order, and where those blocks start and end."""
        mirrored, found = _MIRROR[given], []
        for is_wire, (in_file_order, in_wire_order) in enumerate([(given, mirrored), (mirrored, given)]):
            starts = headers(in_file_order)
            lengths = in_file_order[starts + 5].astype(np.int64)
            is_whole = starts + lengths <= len(given)
            starts, lengths = starts[is_whole], lengths[is_whole]
            if lengths.sum() > _MAX_OVERLAP * len(given) + 100_000:
                raise InputError(
                    "The file repeats the start of a message block far too often to be a recording",
                    file=self._file, mend="Copy the recording again",
                )  # fmt: skip
            holds = crcs_hold(in_wire_order, starts, lengths)
            found.append(np.array([starts, starts + lengths, np.full(len(starts), is_wire)])[:, holds])
        blocks = np.hstack(found)
        blocks = blocks[:, np.argsort(blocks[0], kind="stable")]
        # A message may carry another block within it, which is not a block of the recording.
        starts, ends, in_wire = blocks[:, blocks[0] >= np.append(0, np.maximum.accumulate(blocks[1]))[:-1]]
        self.orders["wire"] += int(in_wire.sum())
        self.orders["file"] += len(in_wire) - int(in_wire.sum())
        if in_wire.all() or not in_wire.any():
            return mirrored if in_wire.any() else given, starts, ends
        latest = (np.searchsorted(starts, np.arange(len(given)), side="right") - 1).clip(0)
        return np.where(in_wire[latest] > 0, mirrored, given), starts, ends

    def _count_damage(self, content: bytes, gaps: Ints) -> None:
        """Count the damaged blocks between whole ones: one for each line, or with no lines one for each header."""
        if not len(gaps):
            return
        if self._lines.size:
            line_starts = np.unique(self._lines[0])
            counts = np.searchsorted(line_starts, gaps[:, 1]) - np.searchsorted(line_starts, gaps[:, 0])
        else:
            given = np.frombuffer(content, np.uint8)
            octets = _MIRROR[given] if self.orders["wire"] >= self.orders["file"] else given
            starts = headers(octets)
            _, same_id, times_seen = np.unique(id_codes(octets, starts), return_inverse=True, return_counts=True)
            starts = starts[times_seen[same_id] > 1]  # Chance does not repeat an ID.
            counts = np.searchsorted(starts, gaps[:, 1]) - np.searchsorted(starts, gaps[:, 0], side="right")
            counts = counts + (gaps[:, 1] - gaps[:, 0] >= _SHORTEST_BYTES)
        sizes = gaps[:, 1] - gaps[:, 0]
        counts = np.maximum(counts, sizes >= _SHORTEST_BYTES)
        self.damaged_blocks += int(counts.sum())
        self.stray_bytes += int(sizes[counts == 0].sum())
