"""One row of a table, whose cells are read with their units."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeVar

from glidecast.formats.tables.cells import Cells
from glidecast.formats.tables.titles import ANGLE_UNITS_DEG, read_title, unit_named
from glidecast.geo.notation import LENGTH_UNITS_M, Axis, DecimalMark, parse_angle_deg, parse_degrees, parse_length_m
from glidecast.runtime.errors import InputError

Value = TypeVar("Value")

NO_VALUE = {"", "-", "--", "–", "—", "n/a", "na", "#n/a", "nan", "null", "none", "nil", "\\n"}
UNIT_MEND = "Name a known unit, such as m, ft, deg, gon or %"
_PLAIN_NUMBER = re.compile(r"([+-]?)(\d+)(?:[.,](\d*))?")
_OWN_UNIT = re.compile(r"(?i)(.*\d\W?) ?(%|gon|g|grad|m?rad|mils?)")
_OWN_DATUM = re.compile(r"(?i)(.*?)\s*\(?\b(a?msl|asl|agl|hae)\)?")
# Two columns that mean the same may differ by the rounding of the coarser.
_SAME_LENGTH_M, _SAME_ANGLE_DEG = 0.7, 3e-4


class Heading(NamedTuple):
    position: int
    text: str
    unit: str
    parts: tuple[int, ...] = ()  # For an angle, these are the positions of its minutes and seconds.
    letter_at: int | None = None  # The position of its hemisphere.
    letter: str = ""  # The hemisphere that the heading names.
    unit_at: int | None = None  # The position of a column of units.
    twins: tuple[Heading, ...] = ()  # Other columns that mean the same.
    datum: str = ""  # Only a height has one.
    assumed_unit: str = ""  # This is used where nothing states a unit.

    @property
    def positions(self) -> set[int]:
        own = {self.position, *self.parts, self.letter_at, self.unit_at}
        return {at for at in own if at is not None}.union(*(twin.positions for twin in self.twins))


@dataclass(frozen=True)
class Row:
    """One row of a table.

    Each method returns None for an empty cell, and names the row and column if it refuses one.
    """

    cells: Cells
    headings: Mapping[str, Heading]
    file: str | Path
    decimal_mark: DecimalMark

    @property
    def place(self) -> str:
        return self.cells.place

    def text(self, key: str) -> str | None:
        heading = self.headings.get(key)
        text = self._at(heading.position) if heading else ""
        is_marker = text.lower() in NO_VALUE and not (key == "name" and text.isalpha())
        return None if is_marker else " ".join(text.split())

    def read(self, key: str, parse: Callable[[str], Value]) -> Value | None:
        return self._read(self.headings[key], parse) if key in self.headings else None

    def length_m(self, key: str) -> float | None:
        return self._agreed(key, self._length_m, _SAME_LENGTH_M)

    def angle_deg(self, key: str, parse: Callable[[str], float] = parse_degrees) -> float | None:
        return self._agreed(key, lambda heading: self._angle_deg(heading, parse, None), _SAME_ANGLE_DEG)

    def coordinate_deg(self, key: str, axis: Axis) -> float:
        def read(heading: Heading) -> float | None:
            return self._angle_deg(heading, lambda text: parse_angle_deg(text, axis), axis)

        return self.required(key, self._agreed(key, read, _SAME_ANGLE_DEG))

    def required(self, key: str, value: Value | None) -> Value:
        if value is None:
            raise self.refusal(key, "The cell holds no value", "Fill in the cell, or remove the row")
        return value

    def refusal(self, key: str, problem: str, mend: str) -> InputError:
        return self._refusal(self.headings[key], problem, mend)

    def _refusal(self, heading: Heading, problem: str, mend: str) -> InputError:
        return InputError(problem, file=self.file, place=f"{self.place}, column {heading.text}", mend=mend)

    def _at(self, position: int | None) -> str:
        return self.cells.texts[position] if position is not None and position < len(self.cells.texts) else ""

    def _read(self, heading: Heading, parse: Callable[[str], Value]) -> Value | None:
        text = self._at(heading.position)
        if text.lower() in NO_VALUE:
            return None
        if text.startswith("="):
            mend = "Open the file in a spreadsheet and save it"
            raise self._refusal(heading, "The formula has no stored result", mend)
        try:
            return parse(" ".join(text.split()))
        except InputError as error:
            raise self._refusal(heading, error.problem, error.mend) from None

    def _agreed(self, key: str, read: Callable[[Heading], float | None], tolerance: float) -> float | None:
        """Return the value in the first filled column that has this meaning.

        Any other such columns must agree with it.
        """
        if key not in self.headings:
            return None
        heading = self.headings[key]
        found = [
            (candidate, value) for candidate in (heading, *heading.twins) if (value := read(candidate)) is not None
        ]
        for other, value in found[1:]:
            if abs(value - found[0][1]) > tolerance:
                raise InputError(
                    f"The columns {found[0][0].text!r} and {other.text!r} mean the same, but differ",
                    file=self.file, place=self.place, mend="Say what each column holds, or remove one of them",
                )  # fmt: skip
        return found[0][1] if found else None

    def _unit(self, heading: Heading, known: Mapping[str, float], default: str) -> str:
        if heading.unit_at is None:
            return heading.unit or heading.assumed_unit or default
        text = self._at(heading.unit_at)
        title = read_title(text)
        if not text and heading.unit:
            return heading.unit
        if title.words or title.unit not in known:
            raise InputError(f"Its unit {text[:30]!r} is not known" if text else "Its unit is missing", mend=UNIT_MEND)
        if heading.unit not in ("", title.unit):
            raise InputError(
                f"The heading says {heading.unit}, but the row says {text}",
                mend="Correct one of them so that they agree",
            )
        return title.unit

    def _length_m(self, heading: Heading) -> float | None:
        def parse(text: str) -> float:
            if said := _OWN_DATUM.fullmatch(text):
                if read_title(said[2]).datum != heading.datum:
                    raise InputError(
                        f"{text!r} has a different datum from its column", mend="Use a separate column for each datum"
                    )
                text = said[1]
            has_unit = not text[-1:].isdigit() and not text.endswith((".", ","))
            return parse_length_m(
                text, self.decimal_mark, "m" if has_unit else self._unit(heading, LENGTH_UNITS_M, "m")
            )

        return self._read(heading, parse)

    def _angle_deg(self, heading: Heading, parse: Callable[[str], float], axis: Axis | None) -> float | None:
        def read(text: str) -> float:
            unit = "deg" if "°" in text or heading.parts else self._unit(heading, ANGLE_UNITS_DEG, "deg")
            if own := _OWN_UNIT.fullmatch(text):
                text, unit = own[1], {"%": "percent", "g": "gon"}.get(own[2]) or unit_named(own[2].lower())
            if unit == "grad":
                raise InputError("The unit Grad may mean degrees or gon", mend="Write deg or gon")
            text = self._with_parts(heading, text) if heading.parts else _unpacked(text, unit)
            if axis is None:
                text = re.sub(r"(?i)(?<=[\d°]) ?\(?T(RUE)?\)?$", "", text)
            value = parse(self._with_letter(heading, text) if axis else text)
            return math.degrees(math.atan(value / 100)) if unit == "percent" else value * ANGLE_UNITS_DEG[unit]

        return self._read(heading, read)

    def _with_parts(self, heading: Heading, degrees: str) -> str:
        parts = [self._at(position) for position in heading.parts]
        if not all(parts):
            raise InputError("Its minutes or seconds are missing", mend="Fill them in, with 0 if they are zero")
        return " ".join([degrees, *parts])

    def _with_letter(self, heading: Heading, text: str) -> str:
        has_letter = bool(re.search(r"(?i)^[NSEW]|[NSEW]$", text))
        if heading.letter_at is not None:
            letter = self._at(heading.letter_at)
            if not re.fullmatch(r"(?i)[NSEW]|north|south|east|west", letter):
                raise InputError(
                    f"Its hemisphere {letter[:20]!r} is not N, S, E or W", mend="Write one of those letters"
                )
            # A sign and a letter may say the same.
            return f"{text.lstrip('-') if letter[0] in 'SWsw' else text} {letter[0]}"
        if heading.letter in ("S", "W") and not has_letter:
            if text.startswith(("-", "−")):
                mend = "Remove either the sign or the letter in the heading"
                raise InputError(f"{text!r} is negative under a heading that says {heading.letter}", mend=mend)
            return f"{text} {heading.letter}"
        return text


def _unpacked(text: str, unit: str) -> str:
    """Return degrees, minutes and seconds that were written as one number, now with blanks between them."""
    if unit not in ("dms", "ddmmss", "ddmm", "dd.mmss"):
        return text
    bare = text.strip("NSEWnsew ")
    if not (number := _PLAIN_NUMBER.fullmatch(bare)):
        return text
    sign, whole, decimals = number[1], number[2], number[3] or ""
    if unit == "dd.mmss":
        decimals = decimals.ljust(4, "0")
        parts = [whole, decimals[:2], f"{decimals[2:4]}.{decimals[4:]}"]
    elif unit == "ddmm":
        parts = [whole[:-2] or "0", f"{whole[-2:]}.{decimals}"]
    elif unit == "ddmmss" or (len(whole) > 4 and bare == text):
        whole = whole.zfill(5)
        parts = [whole[:-4], whole[-4:-2], f"{whole[-2:]}.{decimals}"]
    elif len(whole) <= 3 and decimals.strip("0"):
        raise InputError(
            f"The heading says degrees, minutes and seconds, but {text!r} is one number",
            mend="Give the column's unit: dd.mmss if it is written so, or deg if it is decimal",
        )
    else:
        return text
    return text.replace(bare, sign + " ".join(parts))
