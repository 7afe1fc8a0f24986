"""What a report is made of. All text is plain; the PDF and the HTML each lay it out in their own way."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from PySide6.QtWidgets import QWidget

# The width of the text, in pixels at 96 to the inch.
WIDTH_PX = 680
MAX_LISTED_ROWS = 40

Style = Literal[
    "title",
    "heading",
    "subheading",
    "body",
    "note",
    "verdict",
    "pass",
    "provisional",
    "unjudged",
    "failure",
    "reason",
    "warning",
    "code",
]


@dataclass(frozen=True)
class Text:
    text: str
    style: Style = "body"


@dataclass(frozen=True)
class Grid:
    rows: Sequence[Sequence[str]]  # The first is the header.
    even: bool = False  # Whether its columns are of one width, whatever they hold.
    failed: Sequence[int] = ()  # The rows that are marked as failures.


@dataclass(frozen=True)
class Figure:
    widgets: Sequence[QWidget]  # They stand side by side, and each already has its final size.
    caption: str


Block = Text | Grid | Figure


def listing(rows: Sequence[Sequence[str]], count: int, if_none: str) -> Iterator[Block]:
    """Yield a table of the first of `count` entries, or a sentence if there are none. The first row is the header."""
    yield Grid(rows[: MAX_LISTED_ROWS + 1]) if count else Text(if_none)
    if count > MAX_LISTED_ROWS:
        yield Text(f"These are the first {MAX_LISTED_ROWS} of {count:,}. The option --json lists them all.", "note")
