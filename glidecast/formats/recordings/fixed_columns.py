"""Numbers in fixed columns, read from many lines at once."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from glidecast.runtime.arrays import Bools, Floats, Ints

_SPACE, _MINUS, _POINT, _ZERO = b" -.0"
# An observation is 14 characters with three decimals, and then its loss-of-lock digit.
_WIDTH, _POINT_AT = 14, 10
_THOUSANDTHS = np.array([10.0**power for power in range(12, 2, -1)] + [0.0, 100.0, 10.0, 1.0])


class Lines:
    def __init__(self, text: bytes) -> None:
        self.ends_whole = text.endswith(b"\n")
        self._text = text if self.ends_whole or not text else text + b"\n"
        self._bytes = np.frombuffer(self._text + b" " * (_WIDTH + 1), np.uint8)
        # One more line, an empty one, stands for any that is asked for past the end.
        self._ends = np.append(np.flatnonzero(self._bytes == ord("\n")), len(self._text))
        self._starts = np.append(0, self._ends[:-1] + 1)

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, number: int) -> bytes:
        return self._text[self._starts[number] : self._ends[number]]

    @property
    def is_cut(self) -> bool:
        """Return whether the last line stops within a number."""
        return not re.search(rb"\.\d{3}[ \d]{0,2} *$", self[len(self) - 1])

    def numbers_at(self, offsets: Sequence[int]) -> list[int]:
        """Return the numbers of the lines that start at these bytes."""
        return list(np.searchsorted(self._starts, offsets).tolist())

    def has_text(self, first: int, stop: int) -> bool:
        stop = min(stop, len(self))
        return first < stop and bool(self._text[self._starts[first] : self._starts[stop]].strip())

    def satellites(self, rows: Ints, columns: Ints | int) -> tuple[Ints, Ints]:
        """Return the character code of each satellite's letter, and its number, which is 0 if it cannot be read."""
        letters, tens, ones = self._characters(rows, columns, 3).astype(np.int64).T
        tens, ones = np.where(tens == _SPACE, 0, tens - _ZERO), ones - _ZERO
        return letters, np.where((tens >= 0) & (tens < 10) & (ones >= 0) & (ones < 10), 10 * tens + ones, 0)

    def observations(self, rows: Ints, column: int) -> tuple[Floats, Bools, Bools]:
        """Return the values (NaN for a blank or a zero), whether lock was lost, and which values were damaged."""
        characters = self._characters(rows, column, _WIDTH + 1)
        field, digits = characters[:, :_WIDTH], characters[:, :_WIDTH] - np.uint8(_ZERO)
        is_digit, is_space, is_minus = digits < 10, field == _SPACE, field == _MINUS
        fits = is_digit.copy()
        fits[:, _POINT_AT] = field[:, _POINT_AT] == _POINT
        # Blanks and the sign may stand only before the first digit.
        fits[:, 0] |= is_space[:, 0] | is_minus[:, 0]
        fits[:, 1:_POINT_AT] |= (is_space | is_minus)[:, 1:_POINT_AT] & is_space[:, : _POINT_AT - 1]
        whole = fits.all(axis=1)
        values = (digits * is_digit) @ _THOUSANDTHS / np.where(is_minus.any(axis=1), -1000, 1000)
        values[~whole | (values == 0)] = np.nan
        lock = characters[:, _WIDTH] - np.uint8(_ZERO)
        return values, (lock < 10) & (lock % 2 == 1), ~whole & ~is_space.all(axis=1)

    def _characters(self, rows: Ints, columns: Ints | int, width: int) -> Ints:
        """Return the characters as an array of shape (rows, width), with blanks past each line's end."""
        rows = np.minimum(rows, len(self))
        firsts = np.minimum(self._starts[rows] + columns, self._ends[rows])
        characters = np.lib.stride_tricks.sliding_window_view(self._bytes, width)[firsts]
        characters[np.arange(width) >= (self._ends[rows] - firsts)[:, None]] = _SPACE
        return np.asarray(characters)
