"""Tables as people type them: finds the header, and gives the rows under it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from glidecast.formats.tables.cells import Cells, Sheet, TextSheet
from glidecast.formats.tables.choices import NO_CHOICES, TableChoices
from glidecast.formats.tables.layout import Layout, position_named, recognised
from glidecast.formats.tables.rows import Heading, Row
from glidecast.formats.tables.titles import Column, is_unit_text, read_title
from glidecast.formats.tables.unused_columns import Telling
from glidecast.geo.notation import DecimalMark
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code

_SUMMARIES = {"total", "totals", "grand total", "sum", "summe", "gesamt", "mean", "average"}
_SAMPLE_ROWS = 2000
_NOTE = re.compile(r"(?!(?i:(MULTI)?(POINT|LINESTRING|POLYGON))\W)(?:[^\W\d]{2}|[A-Za-z][:_]|[(*=_`]|--)")


@dataclass(frozen=True)
class TypedTable:
    file: str | Path
    format: str
    headings: Mapping[str, Heading]
    rows: tuple[Row, ...]
    warnings: tuple[Doubt, ...]


class Header(NamedTuple):
    """The row at which a table starts, with its titles and a sample of its rows."""

    sheet: Sheet
    first: Cells
    height: int  # In rows: 2 with a row of units, 0 if the table has no header.
    titles: tuple[str, ...]
    sample: list[Cells]  # The first rows of values.
    around: str  # The titles above it, and the notes among those rows.
    warnings: tuple[Doubt, ...] = ()

    def layout(self, columns: Mapping[str, Column], choices: TableChoices, telling: Telling | None) -> Layout:
        return Layout(self.titles, self.sample, columns, choices, telling, self.around)


def find_table(
    sheets: Sequence[Sheet],
    file: str | Path,
    columns: Mapping[str, Column],
    needs: Sequence[set[str]],
    telling: Telling | None = None,
) -> TypedTable | None:
    """Return the table under the first row that names every column of one of `needs`, or None if no row does."""
    header = find_header(sheets, columns, needs)
    return read_table(header, header.layout(columns, NO_CHOICES, telling), file) if header else None


def find_header(
    sheets: Sequence[Sheet],
    columns: Mapping[str, Column],
    needs: Sequence[set[str]],
    choices: TableChoices = NO_CHOICES,
) -> Header | None:
    found = [(sheet, row) for sheet in sheets if (row := _header_row(sheet, columns, needs, choices))]
    if not found:
        return None
    header = _header_at(*found[0])
    if header.sheet.name and found[1:]:
        others = ", ".join(sheet.name for sheet, _ in found[1:])
        only = Doubt(Code.INPUT_LEFT_OUT, f"Only sheet {header.sheet.name} was read, not {others}.")
        return header._replace(warnings=(only,))
    return header


def likely_header(sheets: Sequence[Sheet]) -> Header | None:
    """Return the likely header of a table whose headings are not known.

    It is the first row that is as wide as most rows, provided that the table holds numbers.
    """
    for sheet in sheets:
        rows = [row for row in sheet.head() if not is_comment(row)]
        width, count = Counter(_width(row) for row in rows).most_common(1)[0] if rows else (0, 0)
        numeric = [row for row in rows if sum(bool(re.match(r"[-+NSEW]?\d", text)) for text in row.texts) >= 2]
        if width >= 2 and count >= len(rows) / 2 and numeric and len(numeric) >= len(rows) / 3:
            first = next(row for row in rows if _width(row) >= width)
            return _header_at(sheet, first, has_titles=first not in numeric)
    return None


def read_table(header: Header, layout: Layout, file: str | Path) -> TypedTable:
    """Return the table under a header.

    Comments are skipped, and so are totals and notes, which are rows of a single cell that holds words.
    """
    require_clear(header, layout, file)
    rows = list(value_rows(header, header.sheet.rows(header.first), file))
    return typed_table(header.sheet, rows, layout.headings, file, [*layout.warnings, *header.warnings])


def require_clear(header: Header, layout: Layout, file: str | Path) -> None:
    list(value_rows(header, [*[header.first] * header.height, *header.sample], file, is_whole=False))
    for error in layout.problems:
        raise InputError(error.problem, file=file, place=header.first.place, mend=error.mend)


def value_rows(header: Header, rows: Iterable[Cells], file: str | Path, is_whole: bool = True) -> Iterator[Cells]:
    """Yield the rows under the header.

    In a text, a cell too many or too few would move its neighbours into other columns.
    """
    sheet, width = header.sheet, len(header.first.texts)
    count, short, row = 0, 0, header.first
    for row in islice(rows, header.height, None):
        if (header.height and row.texts == header.first.texts) or is_comment(row):
            continue
        if len(row.texts) != width and isinstance(sheet, TextSheet):
            if not is_note(row) and (any(row.texts[width:]) or sheet.separator == " "):
                raise InputError(
                    f"The row has {len(row.texts)} cells, but the header has {width}", file=file, place=row.place,
                    mend="A decimal comma, or a separator within a cell, needs quotation marks around the cell",
                )  # fmt: skip
            short += len(row.texts) < width
        count += 1
        yield row
    may_be_cut = is_whole and isinstance(sheet, TextSheet) and not sheet.text.endswith("\n")
    if may_be_cut and count > 1 and short == 1 and len(row.texts) < width and not is_comment(row):
        raise InputError(
            "The file ends in the middle of a row", file=file, place=row.place,
            mend="Copy it again, or give the row all its cells",
        )  # fmt: skip


def typed_table(
    sheet: Sheet,
    rows: Sequence[Cells],
    headings: Mapping[str, Heading],
    file: str | Path,
    warnings: Sequence[Doubt] = (),
) -> TypedTable:
    rows = [row for row in rows if not is_comment(row)]
    notes = [row.place for row in rows if is_note(row)]
    rows = [row for row in rows if not is_note(row)]
    if not rows:
        raise no_rows(file)
    mark = decimal_mark(rows, headings)
    typed = tuple(Row(row, headings, file, mark) for row in rows)
    return TypedTable(file, sheet.format, headings, typed, (*warnings, *passed_over(notes)))


def no_rows(file: str | Path) -> InputError:
    return InputError("The table has a header but no rows", file=file, mend="Add its rows under the header")


def passed_over(places: Sequence[str]) -> list[Doubt]:
    return (
        [Doubt(Code.INPUT_LEFT_OUT, f"These rows were skipped as notes or totals: {'; '.join(places[:10])}.")]
        if places
        else []
    )


def is_note(row: Cells) -> bool:
    first = next(filter(None, row.texts))
    is_alone = len(row.texts) - row.texts.count("") == 1
    return first.lower().rstrip(":") in _SUMMARIES or (is_alone and bool(_NOTE.match(first)))


def decimal_mark(rows: Sequence[Cells], headings: Mapping[str, Heading]) -> DecimalMark:
    positions = {at for key, heading in headings.items() if key not in ("name", "wkt") for at in heading.positions}
    return _decimal_mark(text for row in rows[:_SAMPLE_ROWS] for at, text in enumerate(row.texts) if at in positions)


def is_comment(row: Cells) -> bool:
    """Return whether the row is a comment.

    A name may start with "#", as "#1" does, but a comment has a space after the mark or fills its row.
    """
    first = row.texts[0]
    if first[:1] not in "#%/":
        return False
    return bool(re.match(r"(#+|%+|//)(\s|$)", first)) or (first[:1] in ("#", "%") and not any(row.texts[1:]))


def explain_missing_column(sheets: Sequence[Sheet], file: str | Path, columns: Mapping[str, Column], mend: str) -> None:
    """Refuse a table whose header names one of `columns`, for use when no whole header was found."""
    for sheet in sheets:
        for row in sheet.head() if sheet.separator != " " else ():
            named = [pair for pair in recognised(row.texts, columns) if len(pair[1].text) > 1]
            if named and sum(map(bool, row.texts)) > 1:
                titles = ", ".join(text[:30] for text in row.texts[:12] if text)
                problem = f"The header has {named[0][1].text!r} but not all the columns needed; it has {titles}"
                raise InputError(problem, file=file, place=row.place, mend=mend)


def _decimal_mark(texts: Iterable[str]) -> DecimalMark:
    """Return the mark that the table's clear numbers use, if they all use the same."""
    marks = set()
    for text in texts:
        if not re.match(r"[+-]?[1-9]\d{0,2}[.,]\d{3}(?![\d.,])", text):
            marks.update(re.findall(r"\d([.,])\d+[^\d.,]*$", text[:100]))
    return "" if len(marks) != 1 else "," if "," in marks else "."


def _width(row: Cells) -> int:
    return max(at for at, text in enumerate(row.texts, 1) if text)


def _header_row(
    sheet: Sheet, columns: Mapping[str, Column], needs: Sequence[set[str]], choices: TableChoices
) -> Cells | None:
    for row in sheet.head():
        keys = {key for key, _ in recognised(row.texts, columns)}
        keys |= {
            key
            for label, key in choices.columns
            if not label.isdigit() and position_named(row.texts, label) is not None
        }
        # Cut at spaces, any sentence about latitude and longitude would pass for a header.
        is_prose = sheet.separator == " " and (
            len(row.texts) > len(keys) + 1 or re.search(r"[,;#]|(?<!\()%", "".join(row.texts))
        )
        if any(need <= keys for need in needs) and not is_prose:
            return row
    return None


def _header_at(sheet: Sheet, first: Cells, has_titles: bool = True) -> Header:
    height, titles = int(has_titles), first.texts if has_titles else ()
    rows = list(islice(sheet.stream(first), height, _SAMPLE_ROWS))
    if has_titles and rows and _is_row_of_units(rows[0]):
        units = rows.pop(0).texts
        width = max(len(titles), len(units))
        pairs = zip((*titles, *[""] * width)[:width], (*units, *[""] * width)[:width], strict=True)
        height, titles = 2, tuple(_joined(title, unit) for title, unit in pairs)
    rows = [row for row in rows if row.texts != first.texts or not has_titles]
    head = sheet.head()
    prose = [*head[: head.index(first)], *(row for row in rows if is_comment(row) or is_note(row))]
    sample = [row for row in rows if not is_comment(row) and not is_note(row)]
    return Header(sheet, first, height, titles, sample, " ".join(text for row in prose for text in row.texts))


def _is_row_of_units(row: Cells) -> bool:
    """Return whether the row gives units.

    An unknown unit counts too, so that it is refused and not skipped as a note.
    """
    filled = [text for text in row.texts if text]
    if all(is_unit_text(text) or re.fullmatch(r"[(\[]\D*[)\]]", text) for text in filled):
        return bool(row.texts[0] == "" or len(filled) > 1 or read_title(filled[0]).units)
    return not row.texts[0] and not any(re.search(r"\d", text) or len(text) > 12 for text in filled)


def _joined(title: str, unit: str) -> str:
    unit = unit.strip("()[] ")
    if title and unit.lower() == "d":
        return f"{title} (deg)"
    return f"{title} ({unit})" if title and unit else title or unit
