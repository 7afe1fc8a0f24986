"""A workbook's cell as text. A unit or a hemisphere that only its number format shows is part of that text."""

from __future__ import annotations

import re
from datetime import time, timedelta
from functools import lru_cache
from typing import Any

# In a number format: quoted text, an escaped character, padding, a colour or locale, or one character.
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|General|(.)', re.DOTALL)
_DIGIT = "0"


def cell_text(value: Any, number_format: str | None) -> str:
    if isinstance(value, timedelta | time):  # A spreadsheet takes 47:15:41 for a duration.
        shown = "".join(_pieces(number_format or "", False))
        return _clock(value) + "".join(re.findall(r"(?<![A-Z])[NSEW](?![A-Za-z])", shown))
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    pieces = _pieces(number_format or "", value < 0)
    if _DIGIT not in pieces or not re.search(r"""[^\W\d]|[°º'′"%]""", "".join(pieces)):
        return _number(value)
    # A section for negative numbers shows no sign of its own: 0.0"°N";0.0"°S".
    own_section = value < 0 and pieces != _pieces(number_format or "", False)
    names_side = own_section and re.search(r"\b[SW]\b", " ".join(pieces))
    sign = "-" if value < 0 and not names_side else ""
    return sign + _filled_in(abs(value) * (100 if "%" in pieces else 1), pieces)


def _clock(value: timedelta | time) -> str:
    if isinstance(value, time):
        return value.isoformat()
    minutes, seconds = divmod(abs(value.total_seconds()), 60)
    return f"{'-' if value.days < 0 else ''}{minutes // 60:.0f}:{minutes % 60:.0f}:{seconds:.6f}"


def _number(value: float) -> str:
    # A number cell is never in doubt, so it must not look like 1.234, which may be a thousand as text.
    return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{value:.15g}") if isinstance(value, float) else str(value)


@lru_cache(maxsize=1000)
def _pieces(number_format: str, negative: bool) -> tuple[str, ...]:
    """Return the format's section for this sign: _DIGIT for each place before the point, and its literal texts."""
    sections: list[list[str]] = [[]]
    decimals = False
    for token in _TOKEN.finditer(number_format[:255]):
        literal, plain = token[1] or token[2], token[3]
        if plain == ";":
            sections.append([])
            decimals = False
        elif plain in ("0", "#", "?") or token[0] == "General":
            sections[-1] += [] if decimals else [_DIGIT]
        elif plain == ".":
            decimals = True
        elif plain == "%":
            sections[-1].append(plain)
        elif shown := (literal or (plain if plain and plain not in ",Ee+hms@" else "")).strip("-() "):
            sections[-1].append(f" {shown} ")  # With blanks, a "%" that is only text does not scale the number.
    return tuple(sections[1 if negative and len(sections) > 1 else 0])


def _filled_in(value: float, pieces: tuple[str, ...]) -> str:
    """Return the number as the format shows it, with all its decimals.

    With all its decimals. Texts between digits cut the number, as 00"°"00"'"00 cuts 471541.
    """
    whole, point, decimals = _number(value).partition(".")
    first, last = pieces.index(_DIGIT), len(pieces) - 1 - pieces[::-1].index(_DIGIT)
    if set(pieces[first : last + 1]) != {_DIGIT}:
        digits, whole = list(whole.zfill(pieces.count(_DIGIT))), ""
        for piece in pieces[last:first:-1]:
            whole = (digits.pop() if piece == _DIGIT else piece) + whole
        whole = "".join(digits) + whole
    return "".join([*pieces[:first], whole, point, decimals, *pieces[last + 1 :]]).strip()
