"""The report as a PDF, with real text and vector plots."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontDatabase,
    QFontMetricsF,
    QImage,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextLayout,
    QTextOption,
)

import glidecast
from ui import wording
from ui.report.blocks import WIDTH_PX, Block, Figure, Grid, Logo, NewPage, Paper, Space, TableOfContents, Text
from ui.widgets.exporting import paint_picture

_LEFT_PX, _TOP_PX, _BODY_PX = 57, 56, 990
_INK, _FAINT, _ACCENT, _RULE = QColor("#1c2026"), QColor("#5b636e"), QColor("#12507f"), QColor("#d5d9df")
_FAILURE = QColor("#9c2f00")
_PAD_PX, _FORM_ROW_PX, _INDENT_PX = 4, 30, 14
# A row that is taller than this is cut between its lines, so that it can continue on the next page.
_TALLEST_ROW_PX = 400


class _Style(NamedTuple):
    size_px: int
    bold: bool = False
    colour: QColor = _INK
    before_px: int = 6
    fill: QColor | None = None


_STYLES = {
    "title": _Style(24, True, _ACCENT, 0),
    "subtitle": _Style(15, before_px=10),
    "heading": _Style(17, True, _ACCENT, 22),
    "subheading": _Style(13, True, _INK, 14),
    "body": _Style(11),
    "item": _Style(11, before_px=3),
    "caption": _Style(10, True, before_px=10),
    "section entry": _Style(11, True),
    "note": _Style(10, colour=_FAINT, before_px=4),
    "verdict": _Style(13, True, fill=QColor("#e6f0f8")),
    "pass": _Style(14, True, fill=QColor("#d9f2e7")),
    "provisional": _Style(14, True, fill=QColor("#fde7b0")),
    "unjudged": _Style(14, True, fill=QColor("#f1dcea")),
    "failure": _Style(14, True, _FAILURE, fill=QColor("#fbdfd3")),
    "reason": _Style(11, colour=_FAILURE, before_px=3, fill=QColor("#fdeee7")),
    "failed cell": _Style(10, False, _FAILURE, fill=QColor("#fdeee7")),
    "warning": _Style(11, before_px=3, fill=QColor("#fdf3dc")),
    "code": _Style(9, before_px=0),
    "cell": _Style(10),
    "header": _Style(10, True, fill=QColor("#eceff3")),
}


class _Strip(NamedTuple):
    """A slice of the page's width that is never split."""

    height_px: float
    draw: Callable[[QPainter], None] | None = None  # It is None for blank space, which is dropped at a page break.
    keep_with_next: bool = False
    header: _Strip | None = None  # It is repeated above this strip at the top of a page.
    section: str = ""  # The number of the section that it begins.
    ends_page: bool = False


def pdf_bytes(paper: Paper) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageLayout(QPageLayout(QPageSize(QPageSize.PageSizeId.A4), QPageLayout.Orientation.Portrait, QMarginsF()))
    writer.setResolution(96)
    writer.setTitle(paper.title)
    writer.setAuthor(paper.author)
    writer.setCreator(f"Glidecast {glidecast.__version__}")
    if paper.attachment:
        writer.addFileAttachment(paper.attachment.name, paper.attachment.text.encode())
    first_number, section_pages = int(not paper.has_cover), dict[str, int]()
    pages = _pages(paper.blocks, section_pages)
    for number, page in enumerate(pages, first_number):
        section_pages |= {strip.section: number for strip in page}
    with QPainter(writer) as painter:
        for number, page in enumerate(pages, first_number):
            if number > first_number:
                writer.newPage()
            y_px = float(_TOP_PX)
            for strip in page:
                if strip.draw:
                    painter.save()
                    painter.translate(_LEFT_PX, y_px)
                    strip.draw(painter)
                    painter.restore()
                y_px += strip.height_px
            _draw_margins(painter, paper, f"Page {number} of {len(pages) - 1 + first_number}" if number else "")
    return bytes(buffer.data().data())


def page_count(blocks: Sequence[Block]) -> int:
    return len(_pages(blocks, {}))


def _pages(blocks: Sequence[Block], section_pages: Mapping[str, int]) -> list[list[_Strip]]:
    """Return the strips of each page. The contents read `section_pages` only when they are drawn."""
    strips: list[_Strip] = []
    for block, following in zip(blocks, [*blocks[1:], None], strict=True):
        strips += _contents_strips(block, section_pages) if isinstance(block, TableOfContents) else _strips(block)
        if isinstance(block, Text) and block.style == "body" and isinstance(following, Grid | Figure):
            strips[-1] = strips[-1]._replace(keep_with_next=True)  # It introduces what follows.
    return _paginated(strips)


def _draw_margins(painter: QPainter, paper: Paper, page_number: str) -> None:
    font, footer = _font("note"), QRectF(_LEFT_PX, _TOP_PX + _BODY_PX + 18, WIDTH_PX, 16)
    painter.setFont(font)
    painter.setPen(_FAINT)
    painter.drawText(footer, Qt.AlignmentFlag.AlignLeft, paper.footer)
    painter.drawText(footer, Qt.AlignmentFlag.AlignRight, page_number)
    if page_number:
        header = QFontMetricsF(font).elidedText(paper.header, Qt.TextElideMode.ElideRight, WIDTH_PX)
        painter.drawText(QRectF(_LEFT_PX, _TOP_PX - 30, WIDTH_PX, 16), Qt.AlignmentFlag.AlignLeft, header)


def missing_characters(text: str) -> str:
    """Return the characters of the text that no installed font can show."""

    def is_missing(character: str) -> bool:
        return any(0 in run.glyphIndexes() for run in _laid_out(character, "body", WIDTH_PX)[0].glyphRuns())

    return "".join(
        character
        for character in dict.fromkeys(text)
        if character > "~" and character.isprintable() and is_missing(character)
    )


def _paginated(strips: list[_Strip]) -> list[list[_Strip]]:
    pages: list[list[_Strip]] = [[]]
    used_px = 0.0
    for index, strip in enumerate(strips):
        if strip.ends_page:
            pages.append([])
            used_px = 0.0
            continue
        last = next((at for at in range(index, len(strips)) if not strips[at].keep_with_next), index)
        together_px = sum(part.height_px for part in strips[index : last + 1])
        if used_px and used_px + (together_px if together_px <= _BODY_PX else strip.height_px) > _BODY_PX:
            pages.append([strip.header] if strip.header else [])
            used_px = strip.header.height_px if strip.header else 0.0
        if used_px or strip.draw:
            pages[-1].append(strip)
            used_px += strip.height_px
    return [page for page in pages if page]


def _font(style: str) -> QFont:
    font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont) if style == "code" else QFont()
    font.setPixelSize(_STYLES[style].size_px)
    font.setBold(_STYLES[style].bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    for ligatures in ("liga", "clig"):  # Ligatures would spoil searching and copying.
        font.setFeature(QFont.Tag(ligatures), 0)
    return font


def _laid_out(text: str, style: str, width_px: float) -> tuple[QTextLayout, float]:
    text = wording.unbroken(text).replace("\n", "\u2028")
    layout, option, height_px = QTextLayout(text, _font(style)), QTextOption(), 0.0
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    option.setUseDesignMetrics(True)
    layout.setTextOption(option)
    layout.beginLayout()
    while (line := layout.createLine()).isValid():
        line.setLineWidth(width_px)
        line.setPosition(QPointF(0, height_px))
        height_px += line.height() * 1.12
    layout.endLayout()
    return layout, height_px


def _strips(block: Block) -> Iterator[_Strip]:
    if isinstance(block, Grid):
        yield from _grid_strips(block)
    elif isinstance(block, Figure):
        yield _Strip(10, keep_with_next=True)
        yield _Strip(
            max(widget.height() for widget in block.widgets), lambda painter: _draw_figure(painter, block), True
        )
        yield from _strips(Text(block.full_caption, "note"))
    elif isinstance(block, Logo):
        frame = QRectF(0, 0, block.width_px, block.height_px)
        yield _Strip(block.height_px, lambda painter: painter.drawImage(frame, QImage.fromData(block.png)))
    elif isinstance(block, Space):
        yield _Strip(block.height_px, lambda _: None)
    elif isinstance(block, NewPage):
        yield _Strip(0, ends_page=True)
    elif isinstance(block, Text):
        yield from _text_strips(block)


def _text_strips(block: Text) -> Iterator[_Strip]:
    look, is_heading = _STYLES[block.style], block.style.endswith("heading")
    yield _Strip(look.before_px or 8 * (block.style == "code"), keep_with_next=True)
    if block.style == "item":
        yield from _row(["•", block.text], [_INDENT_PX, WIDTH_PX - _INDENT_PX], block.style, 0)
        return
    for text in block.text.split("\n") if block.style == "code" else [f"{block.number}  {block.text}".lstrip()]:
        for strip in _row([text], [WIDTH_PX], block.style, 6 * bool(look.fill)):
            yield strip._replace(keep_with_next=is_heading, section=block.number)


def _contents_strips(contents: TableOfContents, section_pages: Mapping[str, int]) -> Iterator[_Strip]:
    def entry(section: Text) -> _Strip:
        is_main = section.style == "heading"
        font, left_px = _font("section entry" if is_main else "body"), 0 if is_main else 2 * _INDENT_PX
        title = " ".join(section.text.split())
        title = QFontMetricsF(font).elidedText(title, Qt.TextElideMode.ElideRight, WIDTH_PX - 130)

        def draw(painter: QPainter) -> None:
            painter.setFont(font)
            painter.setPen(_INK)
            line = QRectF(left_px, 1, WIDTH_PX - left_px, 16)
            painter.drawText(line, Qt.AlignmentFlag.AlignLeft, section.number)
            painter.drawText(line.adjusted(28 if is_main else 38, 0, 0, 0), Qt.AlignmentFlag.AlignLeft, title)
            painter.drawText(line, Qt.AlignmentFlag.AlignRight, str(section_pages[section.number]))
            painter.fillRect(QRectF(left_px, 16.5, WIDTH_PX - left_px, 0.4), _RULE)

        return _Strip(18, draw)

    yield from _row(["Contents"], [WIDTH_PX], "heading", 0)
    yield _Strip(8)
    yield from map(entry, contents.sections)


def _row(
    cells: Sequence[str],
    widths_px: Sequence[float],
    style: str,
    pad_px: float,
    ruled: bool = False,
    least_px: float = 0.0,
) -> list[_Strip]:
    """Return the strip of a row of text, or several if the row is very tall."""
    laid_out = [_laid_out(text, style, width_px - 2 * pad_px) for text, width_px in zip(cells, widths_px, strict=True)]
    look, (tallest, whole_px) = _STYLES[style], max(laid_out, key=lambda entry: entry[1])
    line_count = tallest.lineCount()
    lines_a_strip = max(int(_TALLEST_ROW_PX * line_count / whole_px), 1)

    def strip(first: int) -> _Strip:
        end = min(first + lines_a_strip, line_count)
        top_px, bottom_px = tallest.lineAt(first).y(), tallest.lineAt(end).y() if end < line_count else whole_px
        height_px = max(bottom_px - top_px + 1.3 * pad_px, least_px)

        def draw(painter: QPainter) -> None:
            if look.fill:
                painter.fillRect(QRectF(0, 0, WIDTH_PX, height_px), look.fill)
            if ruled and end == line_count:
                painter.fillRect(QRectF(0, height_px - 0.5, WIDTH_PX, 0.5), _RULE)
            painter.setPen(look.colour)
            for index, (layout, _) in enumerate(laid_out):
                for line in range(first, min(first + lines_a_strip, layout.lineCount())):
                    layout.lineAt(line).draw(painter, QPointF(sum(widths_px[:index]) + pad_px, 0.75 * pad_px - top_px))

        return _Strip(height_px, draw)

    return [strip(first) for first in range(0, line_count, lines_a_strip)]


def _grid_strips(grid: Grid) -> Iterator[_Strip]:
    widths_px = column_widths_px(grid)
    header = _row(grid.rows[0], widths_px, "header", _PAD_PX)
    yield _Strip(_STYLES["caption"].before_px, keep_with_next=True)
    caption = [*_row([grid.full_caption], [WIDTH_PX], "caption", 0), _Strip(2)] if grid.full_caption else []
    yield from (strip._replace(keep_with_next=True) for strip in (*caption, *header))
    for number, cells in enumerate(grid.rows[1:], 1):
        following = grid.rows[number + 1 : number + 2]
        is_continued = any(map(grid.spans, following))
        keep = is_continued or (len(grid.rows) <= 8 and bool(following))
        style = "failed cell" if number in grid.failed else "note" if grid.spans(cells) else "cell"
        own_widths_px = [WIDTH_PX] if grid.spans(cells) else widths_px
        for strip in _row(cells, own_widths_px, style, _PAD_PX, not is_continued, _FORM_ROW_PX * grid.is_form):
            yield strip._replace(header=header[0], keep_with_next=keep)


def column_widths_px(grid: Grid) -> list[float]:
    """Return each column's width in pixels. Narrow columns get what they need, and the wide ones share the rest."""
    if shares := grid.column_shares:
        return [WIDTH_PX * share / sum(shares) for share in shares]
    cell, header = QFontMetricsF(_font("failed cell" if grid.failed else "cell")), QFontMetricsF(_font("header"))
    rows = [row for row in grid.rows if not grid.spans(row)]
    wanted_px = [
        max(*map(cell.horizontalAdvance, cells), *map(header.horizontalAdvance, title.split(" "))) + 2 * _PAD_PX + 3
        for title, *cells in zip(*rows, [""] * len(rows[0]), strict=True)
    ]
    if sum(wanted_px) <= WIDTH_PX:
        return [width_px + (WIDTH_PX - sum(wanted_px)) / len(wanted_px) for width_px in wanted_px]
    widths_px, left_px = list(wanted_px), float(WIDTH_PX)
    for done, index in enumerate(sorted(range(len(wanted_px)), key=wanted_px.__getitem__)):
        widths_px[index] = min(wanted_px[index], left_px / (len(wanted_px) - done))
        left_px -= widths_px[index]
    return widths_px


def _draw_figure(painter: QPainter, figure: Figure) -> None:
    for widget in figure.widgets:
        painter.save()
        painter.setClipRect(widget.rect())
        paint_picture(widget, painter)
        painter.restore()
        painter.translate(widget.width(), 0)
