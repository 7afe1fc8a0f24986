"""What a report is made of. All text is plain; the PDF, the HTML and the DOCX each lay it out in their own way."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from PySide6.QtWidgets import QWidget

# The width of the text, in pixels at 96 to the inch.
WIDTH_PX = 680
MAX_LISTED_ROWS = 40
# With more entries than this, the contents leave out the subsections.
_MAX_CONTENTS_ENTRIES = 52

Style = Literal[
    "title",
    "subtitle",
    "heading",
    "subheading",
    "body",
    "item",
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
    number: str = ""  # Of a section, such as "2.1". It is set by `numbered`.


@dataclass(frozen=True)
class Grid:
    rows: Sequence[Sequence[str]]  # The first is the header. A later row with a single cell spans the whole table.
    even: bool = False  # Whether its columns are of one width, whatever they hold.
    failed: Sequence[int] = ()  # The rows that are marked as failures.
    caption: str = ""  # A table with none is captioned with the title of its section.
    shares: Sequence[float] = ()  # The columns' widths, in proportion. By default they follow what the columns hold.
    is_form: bool = False  # A form, such as the signature block, has room to write in, and no number or caption.
    number: int = 0  # It is set by `numbered`.

    @property
    def column_shares(self) -> Sequence[float]:
        """Return the proportions of the columns' widths, or nothing if those follow what the columns hold."""
        return [1.0] * len(self.rows[0]) if self.even else self.shares

    @property
    def full_caption(self) -> str:
        return f"Table {self.number}. {self.caption}" if self.number else self.caption

    def spans(self, row: Sequence[str]) -> bool:
        return len(row) < len(self.rows[0])


@dataclass(frozen=True)
class Figure:
    widgets: Sequence[QWidget]  # They stand side by side, and each already has its final size.
    caption: str
    number: int = 0  # It is set by `numbered`.

    @property
    def full_caption(self) -> str:
        return f"Figure {self.number}. {self.caption}" if self.number else self.caption


@dataclass(frozen=True)
class Logo:
    png: bytes
    width_px: int  # On the page.
    height_px: int


@dataclass(frozen=True)
class Space:
    height_px: int


@dataclass(frozen=True)
class NewPage:
    """What follows starts on a new page."""


@dataclass(frozen=True)
class TableOfContents:
    sections: Sequence[Text] = ()  # They are set by `numbered`.


Block = Text | Grid | Figure | Logo | Space | NewPage | TableOfContents


class Attachment(NamedTuple):
    name: str
    text: str


class Paper(NamedTuple):
    """A whole document, ready to be written in any of its forms."""

    blocks: Sequence[Block]
    title: str
    footer: str
    header: str = ""  # It identifies the document on every page.
    author: str = ""
    has_cover: bool = False  # The cover has no page number.
    attachment: Attachment | None = None


def listing(rows: Sequence[Sequence[str]], count: int, if_none: str, caption: str = "") -> Iterator[Block]:
    """Yield a table of the first of `count` entries, or a sentence if there are none. The first row is the header."""
    yield Grid(rows[: MAX_LISTED_ROWS + 1], caption=caption) if count else Text(if_none)
    if count > MAX_LISTED_ROWS:
        yield Text(f"These are the first {MAX_LISTED_ROWS} of {count:,}. The option --json lists them all.", "note")


def numbered(blocks: Iterable[Block]) -> list[Block]:
    """Return the blocks with numbers on their sections, tables and figures, and with the contents filled in."""
    section = subsection = tables = figures = 0
    title, done = "", list[Block]()
    for block in blocks:
        if isinstance(block, Text) and block.style == "heading":
            section, subsection, title = section + 1, 0, block.text
            block = replace(block, number=str(section))
        elif isinstance(block, Text) and block.style == "subheading":
            subsection, title = subsection + 1, block.text
            block = replace(block, number=f"{section}.{subsection}")
        elif isinstance(block, Grid) and not block.is_form:
            tables += 1
            block = replace(block, number=tables, caption=block.caption or title)
        elif isinstance(block, Figure):
            figures += 1
            block = replace(block, number=figures)
        done.append(block)
    sections = [block for block in done if isinstance(block, Text) and block.number]
    if len(sections) > _MAX_CONTENTS_ENTRIES:
        sections = [block for block in sections if block.style == "heading"]
    return [TableOfContents(sections) if isinstance(block, TableOfContents) else block for block in done]


def plain_text(blocks: Iterable[Block]) -> str:
    """Return all the text of these blocks, except what is drawn inside their figures."""
    lines = []
    for block in blocks:
        if isinstance(block, Text):
            lines.append(block.text)
        elif isinstance(block, Grid):
            lines += [block.caption, *(cell for row in block.rows for cell in row)]
        elif isinstance(block, Figure):
            lines.append(block.caption)
    return "\n".join(lines)
