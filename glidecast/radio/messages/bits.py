"""How a value becomes the bits of a message, and how those bits are protected.

A *code* is the whole number that a field sends. Every field is sent with its lowest bit first, so in *file* order a
message is one little-endian number. *Wire* order, in which ICAO Annex 10 prints its examples, mirrors each byte.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from glidecast.runtime.arrays import Bools, Ints
from glidecast.runtime.errors import InputError

BitOrder = Literal["file", "wire"]
Value = float | int | str | None
Codes = Mapping[str, int]

SLOT_LETTERS = "ABCDEFGH"
MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_RUNWAY_LETTERS = ("", "R", "C", "L")
# A value within this share of a step is on that step, whichever way the field rounds.
_ON_STEP = 1e-6


class MessageField(NamedTuple):
    """One field of a message. The value of a number is `zero` plus `step` times its code."""

    key: str
    title: str
    bits: int
    step: float = 1
    unit: str = ""
    zero: float = 0
    signed: bool = False
    kind: Literal["number", "lat", "lon", "name", "route", "runway", "slots", "crc"] = "number"
    choices: tuple[Value, ...] = ()  # The value of each code, where a field has only a few.
    blank: tuple[int, str] | None = None  # The code that stands for no value, and what that means.
    # A figure that bounds an error is rounded up, and an alert limit down, so that rounding never makes it unsafe.
    rounds: Literal["nearest", "up", "down"] = "nearest"

    @property
    def is_number(self) -> bool:
        return self.kind in ("number", "lat", "lon") and not self.choices

    def value(self, code: int) -> Value:
        """Return what a code means, in the field's unit. It is None for the code that stands for no value."""
        if self.blank and code == self.blank[0]:
            return None
        if self.choices:
            return self.choices[code] if code < len(self.choices) else f"spare code {code}"
        if self.kind == "name":
            return name_of(code, self.bits // 4)
        if self.kind == "route":
            return chr(64 + code) if code else ""
        if self.kind == "runway":
            return f"{code & 63:02d}{_RUNWAY_LETTERS[code >> 6]}" if code & 63 else ""
        if self.kind == "crc":  # Unlike any other number, it is sent with its high byte first.
            return int.from_bytes(code.to_bytes(self.bits // 8, "little"))
        if self.kind == "slots":
            return "".join(letter for bit, letter in enumerate(SLOT_LETTERS) if code >> bit & 1)
        return round(self.zero + self.step * code, 12)

    def code(self, value: Value) -> int:
        """Return the code that is sent for a value. Raises InputError if the field cannot hold it."""
        if value is None and self.blank:
            return self.blank[0]
        if self.choices:
            if value not in self.choices:
                known = ", ".join(map(str, self.choices))
                raise InputError(f"{self.title} cannot be {value!r}", mend=f"Use one of: {known}")
            return self.choices.index(value)
        if self.kind == "crc":
            return int(self.value(int(value or 0)) or 0)
        return self._code_of_text(value) if isinstance(value, str) else self._code_of_number(float(value or 0))

    def text(self, value: Value) -> str:
        """Return a value for people to read, with its unit."""
        if value is None:
            return self.blank[1] if self.blank else "none"
        if isinstance(value, str):
            return value or "blank"
        number = f"{value + 0:.9f}" if self.kind in ("lat", "lon") else f"{round(value, 6) + 0:.10g}"
        return f"{number}{self.unit}" if self.unit in ("", "°") else f"{number} {self.unit}"

    def _code_of_number(self, value: float) -> int:
        steps = (value - self.zero) / self.step
        rounded = {"nearest": round(steps), "up": math.ceil(steps - _ON_STEP), "down": math.floor(steps + _ON_STEP)}
        code, lowest = rounded[self.rounds], -(1 << self.bits - 1) if self.signed else 0
        highest = lowest + (1 << self.bits) - 1
        if self.blank:
            lowest, highest = lowest + (self.blank[0] == lowest), highest - (self.blank[0] == highest)
        if not lowest <= code <= highest:
            raise InputError(
                f"{self.title} is {self.text(value)}, which is beyond what the message can hold",
                mend=f"Give a value from {self.text(self.value(lowest))} to {self.text(self.value(highest))}",
            )
        return code

    def _code_of_text(self, text: str) -> int:
        if self.kind == "route":
            return ord(text or " ") & 0x1F
        if self.kind == "slots":
            return sum(1 << SLOT_LETTERS.index(letter) for letter in set(text))
        if self.kind == "runway":
            runway = re.fullmatch(r"([0-9]{0,2})([RCL]?)", text)
            if not runway or int(runway[1] or 0) > 36:
                raise InputError(f"{text!r} is not a runway's designator", mend="Write it like 08 or 17R")
            return int(runway[1] or 0) | _RUNWAY_LETTERS.index(runway[2]) << 6
        if not re.fullmatch("[A-Z0-9 ]{0,4}", text):
            raise InputError(f"{self.title} cannot be {text[:20]!r}", mend="Give three or four letters or digits")
        return sum((ord(letter) & 0x3F) << self.bits // 4 * at for at, letter in enumerate(reversed(text.ljust(4))))


def name_of(code: int, bits_each: int) -> str:
    """Return four characters of six-bit ASCII. One that has more bits set gives "?", which no name holds."""
    numbers = [code >> bits_each * at & (1 << bits_each) - 1 for at in (3, 2, 1, 0)]
    return "".join("?" if number > 63 else chr(number + 64 * (number < 32)) for number in numbers).strip(" @")


def byte_count(layout: Sequence[MessageField]) -> int:
    return sum(field.bits for field in layout) // 8


def pack(layout: Sequence[MessageField], codes: Codes) -> bytes:
    """Return the codes as bytes in file order. A field that has no code, such as a spare one, is sent as 0."""
    bits = used = 0
    for field in layout:
        bits |= codes.get(field.key, 0) % (1 << field.bits) << used
        used += field.bits
    return bits.to_bytes(used // 8, "little")


def unpack(layout: Sequence[MessageField], content: bytes) -> dict[str, int]:
    """Return the codes at the start of bytes that are in file order."""
    bits, codes = int.from_bytes(content, "little"), {}
    for field in layout:
        bits, code = divmod(bits, 1 << field.bits)
        codes[field.key] = code - (1 << field.bits) if field.signed and code >> field.bits - 1 else code
    return codes


def values_of(layout: Sequence[MessageField], codes: Codes) -> dict[str, Value]:
    """Return the value of each field that has a code, except the spare ones."""
    return {field.key: field.value(codes[field.key]) for field in layout if field.title and field.key in codes}


def reordered(content: bytes, order: BitOrder) -> bytes:
    """Return bytes of file order in this order, or bytes of this order in file order."""
    return content.translate(MIRRORED) if order == "wire" else content


def _crc_of_byte(byte: int) -> int:
    remainder = byte << 24
    for _ in range(8):
        remainder = remainder << 1 ^ (0x1814141AB if remainder >> 31 else 0)
    return remainder


_CRC_TABLE = tuple(map(_crc_of_byte, range(256)))


def crc32q(message: bytes) -> int:
    """Return the CRC-32Q of bytes in wire order."""
    remainder = 0
    for byte in message:
        remainder = (remainder << 8 & 0xFFFFFFFF) ^ _CRC_TABLE[remainder >> 24 ^ byte]
    return remainder


def crc_bytes(body: bytes) -> bytes:
    """Return the four bytes that follow a body. Both are in file order."""
    return crc32q(body.translate(MIRRORED)).to_bytes(4).translate(MIRRORED)


def crcs_hold(wire: NDArray[np.uint8], starts: Ints, lengths: Ints) -> Bools:
    """Return whether each of many stretches of bytes, in wire order, ends with its own CRC."""
    table, longest_first = np.array(_CRC_TABLE, np.uint32), np.argsort(-lengths, kind="stable")
    starts, lengths = starts[longest_first], lengths[longest_first]
    remainders = np.zeros(len(starts), np.uint32)
    for position in range(int(lengths.max(initial=0))):
        count = np.searchsorted(-lengths, -position)
        running = remainders[:count]
        remainders[:count] = running << 8 ^ table[running >> 24 ^ wire[starts[:count] + position]]
    holds = np.empty(len(starts), bool)
    holds[longest_first] = remainders == 0
    return holds
