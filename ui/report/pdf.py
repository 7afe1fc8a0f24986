"""The report as a PDF, with real text and vector plots."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontDatabase,
    QFontMetricsF,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextLayout,
    QTextOption,
)

import glidecast
from ui.report.blocks import WIDTH_PX, Block, Figure, Grid, Text
from ui.widgets.exporting import paint_picture

_LEFT_PX, _TOP_PX, _BODY_PX = 57, 56, 990
_INK, _FAINT, _ACCENT, _RULE = QColor("#1c2026"), QColor("#5b636e"), QColor("#12507f"), QColor("#d5d9df")
_FAILURE = QColor("#9c2f00")
_PAD_PX = 4


class _Style(NamedTuple):
    size_px: int
    bold: bool = False
    colour: QColor = _INK
    before_px: int = 6
    fill: QColor | None = None


_STYLES = {
    "title": _Style(24, True, _ACCENT, 0),
    "heading": _Style(17, True, _ACCENT, 22),
    "subheading": _Style(13, True, _INK, 14),
    "body": _Style(11),
    "note": _Style(10, colour=_FAINT, before_px=4),
    "verdict": _Style(13, True, fill=QColor("#e6f0f8")),
    "pass": _Style(14, True, fill=QColor("#d9f2e7")),
    "provisional": _Style(14, True, fill=QColor("#fde7b0")),
    "unjudged": _Style(14, True, fill=QColor("#f1dcea")),
    "failure": _Style(14, True, _FAILURE, fill=QColor("#fbdfd3")),
    "reason": _Style(11, colour=_FAILURE, before_px=3, fill=QColor("#fdeee7")),
    "failed cell": _Style(10, True, _FAILURE, fill=QColor("#fdeee7")),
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


def pdf_bytes(blocks: Sequence[Block], title: str, footer: str) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageLayout(QPageLayout(QPageSize(QPageSize.PageSizeId.A4), QPageLayout.Orientation.Portrait, QMarginsF()))
    writer.setResolution(96)
    writer.setTitle(title)
    writer.setCreator(f"Glidecast {glidecast.__version__}")
    strips: list[_Strip] = []
    for block, following in zip(blocks, [*blocks[1:], None], strict=True):
        strips += _strips(block)
        if isinstance(block, Text) and block.style == "body" and isinstance(following, Grid | Figure):
            strips[-1] = strips[-1]._replace(keep_with_next=True)  # It introduces what follows.
    pages = _paginated(strips)
    with QPainter(writer) as painter:
        for number, page in enumerate(pages, 1):
            if number > 1:
                writer.newPage()
            y_px = float(_TOP_PX)
            for strip in page:
                if strip.draw:
                    painter.save()
                    painter.translate(_LEFT_PX, y_px)
                    strip.draw(painter)
                    painter.restore()
                y_px += strip.height_px
            line = QRectF(_LEFT_PX, _TOP_PX + _BODY_PX + 18, WIDTH_PX, 16)
            painter.setFont(_font("note"))
            painter.setPen(_FAINT)
            painter.drawText(line, Qt.AlignmentFlag.AlignLeft, footer)
            painter.drawText(line, Qt.AlignmentFlag.AlignRight, f"Page {number} of {len(pages)}")
    return bytes(buffer.data().data())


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
    layout, option, height_px = QTextLayout(text.replace("\n", "\u2028"), _font(style)), QTextOption(), 0.0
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
        yield from _strips(Text(block.caption, "note"))
    else:
        heading = block.style.endswith("heading")
        yield _Strip(_STYLES[block.style].before_px or 8 * (block.style == "code"), keep_with_next=True)
        for text in block.text.split("\n") if block.style == "code" else [block.text]:
            pad_px = 6 * bool(_STYLES[block.style].fill)
            yield _row([text], [WIDTH_PX], block.style, pad_px)._replace(keep_with_next=heading)


def _row(cells: Sequence[str], widths_px: Sequence[float], style: str, pad_px: float, ruled: bool = False) -> _Strip:
    layouts = [_laid_out(text, style, width_px - 2 * pad_px) for text, width_px in zip(cells, widths_px, strict=True)]
    height_px, look = max(height_px for _, height_px in layouts) + 1.3 * pad_px, _STYLES[style]

    def draw(painter: QPainter) -> None:
        if look.fill:
            painter.fillRect(QRectF(0, 0, WIDTH_PX, height_px), look.fill)
        if ruled:
            painter.fillRect(QRectF(0, height_px - 0.5, WIDTH_PX, 0.5), _RULE)
        painter.setPen(look.colour)
        for index, (layout, _) in enumerate(layouts):
            layout.draw(painter, QPointF(sum(widths_px[:index]) + pad_px, 0.75 * pad_px))

    return _Strip(height_px, draw)


def _grid_strips(grid: Grid) -> Iterator[_Strip]:
    widths_px = _column_widths_px(grid)
    header = _row(grid.rows[0], widths_px, "header", _PAD_PX)
    yield _Strip(8, keep_with_next=True)
    yield header._replace(keep_with_next=True)
    for number, cells in enumerate(grid.rows[1:], 2):
        short = len(grid.rows) <= 12 and number < len(grid.rows)
        style = "failed cell" if number - 1 in grid.failed else "cell"
        yield _row(cells, widths_px, style, _PAD_PX, ruled=True)._replace(header=header, keep_with_next=short)


def _column_widths_px(grid: Grid) -> list[float]:
    """Return each column's width in pixels. Narrow columns get what they need, and the wide ones share the rest."""
    cell, header = QFontMetricsF(_font("failed cell" if grid.failed else "cell")), QFontMetricsF(_font("header"))
    wanted_px = [
        max(*map(cell.horizontalAdvance, cells), *map(header.horizontalAdvance, title.split(" "))) + 2 * _PAD_PX + 3
        for title, *cells in zip(*grid.rows, *[[""] * len(grid.rows[0])], strict=True)
    ]
    if grid.even:
        return [WIDTH_PX / len(wanted_px)] * len(wanted_px)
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
