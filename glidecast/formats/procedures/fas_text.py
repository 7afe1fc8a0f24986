"""Finds FAS data blocks in pasted text and in files, whatever their spacing, labels and bit order."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from glidecast.formats.procedures.fas import FasBlock, decode_block
from glidecast.radio.messages.blocks import DATA_SET_BYTES, GBAS_BYTES, SBAS_BYTES
from glidecast.runtime.errors import InputError

MAX_FAS_CHARACTERS = 200_000

_SIZES = (DATA_SET_BYTES, SBAS_BYTES, GBAS_BYTES)
_SIZES_MEND = "A GBAS block has 38 bytes, an SBAS block 40 and a Type 4 data set 41, CRC included. Copy it again"
_LEAST_DIGITS_OF_A_PART = 40  # Fewer hex digits in a row are some other number, such as a CRC printed again.
_WORD = re.compile(r"\\[nrt]|0[xX]|\\x|(\w+)|[\n.\"]")
_HEX = re.compile(r"([0-9A-Fa-f]+)[hH]?")


class FoundBlock(NamedTuple):
    place: str
    block: FasBlock


class _Run(NamedTuple):
    """A stretch of hex digits that only spacing separates, with the line of each word by its first digit."""

    digits: str
    lines: dict[int, int]


def parse_fas(text: str, file: str | Path | None = None) -> list[FoundBlock]:
    """Return every block in the text. A block whose CRC fails is included, with the mismatch among its faults."""
    if len(text) > MAX_FAS_CHARACTERS:
        raise InputError(
            f"The text is longer than {MAX_FAS_CHARACTERS:,} characters", file=file, mend="Give fewer blocks"
        )
    found, strays = _scan(text)
    if strays or not found:
        line, count = strays[0] if strays else (1, max((len(run.digits) for run in _runs(text)), default=0))
        problem = f"These {count} hex digits ({count / 2:g} bytes) are not a FAS data block in either bit order"
        raise InputError(problem, file=file, place=f"line {line}", mend=_SIZES_MEND)
    return found


def is_fas(text: str) -> bool:
    """Return whether the text holds a block, or is nothing but the hex digits of a broken one."""
    if len(text) > MAX_FAS_CHARACTERS:
        return False
    found, strays = _scan(text)
    return bool(found or (strays and re.fullmatch(r"[\s0-9A-Fa-fx]*", text) and re.search("[A-Fa-f]", text)))


def _runs(text: str) -> Iterator[_Run]:
    words: list[str] = []
    lines: dict[int, int] = {}
    line, count = 1, 0
    for token in _WORD.finditer(f"{text}."):
        if token[1] and (digits := _HEX.fullmatch(token[1])):
            lines[count] = line
            words.append(digits[1])
            count += len(digits[1])
        elif token[0] == "\n":
            line += 1
        elif words and (token[1] or token[0] in '."'):
            yield _Run("".join(words), lines)
            words, lines, count = [], {}, 0


def _scan(text: str) -> tuple[list[FoundBlock], list[tuple[int, int]]]:
    """Return the blocks, and the line and length of each long stretch of hex digits that is not a block."""
    found, strays = [], []
    for run in _runs(text):
        if len(run.digits) < _LEAST_DIGITS_OF_A_PART:
            continue
        start = done = 0
        line = first_line = run.lines[0]
        while start < len(run.digits):
            line = run.lines.get(start, line)
            first_line = line if start == done else first_line
            hit = _block_at(run, start) if start in run.lines or start == done else None
            if hit is None:
                start += 1
                continue
            if start - done >= _LEAST_DIGITS_OF_A_PART:
                strays.append((first_line, start - done))
            found.append(FoundBlock(f"line {line}", hit[1]))
            start = done = start + hit[0]
        if len(run.digits) - done >= _LEAST_DIGITS_OF_A_PART:
            strays.append((first_line, len(run.digits) - done))
    return found, strays


def _block_at(run: _Run, start: int) -> tuple[int, FasBlock] | None:
    """Return the block that starts here, and its number of digits."""
    readings = [(2 * size, block) for size in _SIZES for block in _readings(run.digits[start : start + 2 * size], size)]
    sound = [
        reading for reading in readings if not any("CRC" in fault or "length" in fault for fault in reading[1].faults)
    ]
    # With no CRC to vouch for its length, a block has to end with its line.
    return next(iter(sound or [reading for reading in readings if _ends_line(run, start + reading[0])]), None)


def _readings(digits: str, size: int) -> Sequence[FasBlock]:
    if len(digits) != 2 * size or digits.isdecimal():  # With no letter at all, it is a table of numbers.
        return ()
    printed = bytes.fromhex(digits)
    # The airport's four bytes have two spare bits each, which rules out most wrong readings at no cost.
    airport = int.from_bytes(printed[2:6] if size == DATA_SET_BYTES else printed[1:5])
    blocks = [
        decode_block(printed, "wire" if spare_bits == 0x03030303 else "file")
        for spare_bits in (0xC0C0C0C0, 0x03030303)
        if airport and not airport & spare_bits
    ]
    return sorted((block for block in blocks if block.is_plausible), key=lambda block: abs(block.gpa_deg - 3))


def _ends_line(run: _Run, end: int) -> bool:
    if end not in run.lines:
        return end == len(run.digits)
    before = next(position for position in range(end - 1, -1, -1) if position in run.lines)
    return run.lines[before] != run.lines[end]
