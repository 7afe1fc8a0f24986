"""CSV files and XLSX workbooks as rows of text."""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import dropwhile, islice
from pathlib import Path
from typing import Any, NamedTuple

from glidecast.formats.tables.cell_formats import cell_text
from glidecast.runtime.errors import InputError
from glidecast.runtime.packed_files import MAX_FILE_BYTES, is_zip, member_sizes, require_within, unpack
from glidecast.runtime.text_files import decode, lines_of

MAX_TABLE_BYTES = 20_000_000
MAX_ROWS = 100_000
MAX_CELLS = 2_000_000
MAX_LIST_ROWS = 3_000_000  # This limit is for a list of obstacles.
MAX_LIST_CELLS = 100_000_000
HEAD_ROWS = 100  # The header is looked for in this many filled rows.
OLD_OFFICE = b"\xd0\xcf\x11\xe0"

_SEPARATORS = ("\t", ";", ",", "|", " ")
_MAX_HEAD_CHARACTERS = 100_000
_MAX_LINE_CHARACTERS = 100_000
_REMARK = re.compile(r"^([-+\d.,°]+)\s+(?:#(?!\d)|//).*")  # After a row's last number.
_MARKS = re.compile("[\ufeff\u200b\u200e\u200f=']")


class Cells(NamedTuple):
    place: str
    texts: tuple[str, ...]


@dataclass(frozen=True)
class TextSheet:
    """A text file, as it reads with one separator."""

    text: str
    separator: str
    file: str | Path
    format = "CSV"
    name = ""

    def head(self) -> list[Cells]:
        # Line by line, so that a stray quotation mark in a title cannot swallow the header.
        lines = enumerate(self.text[:_MAX_HEAD_CHARACTERS].split("\n"))
        rows = (Cells(f"line {index + 1}", self._split_line(line)) for index, line in lines)
        return list(islice((row for row in rows if any(row.texts)), HEAD_ROWS))

    def rows(self, first: Cells) -> list[Cells]:
        """Return the rows that are not empty, starting at one of the rows of the head."""
        require_within(len(self.text), self.file, MAX_TABLE_BYTES)
        return list(within_limits(self._split(int(first.place.split()[1])), self.file))

    def stream(self, first: Cells) -> Iterator[Cells]:
        """Yield the same rows as `rows` one by one, for lists that are far longer than other tables."""
        return within_limits(self._split(int(first.place.split()[1])), self.file, is_list=True)

    def length(self) -> int:
        """Return the rough number of rows."""
        return self.text.count("\n") + 1

    def _lines(self, first_line: int) -> Iterator[str]:
        for number, line in islice(enumerate(lines_of(self.text), 1), first_line - 1, None):
            if len(line) > _MAX_LINE_CHARACTERS:
                problem = "The line is far too long for a row of a table"
                raise InputError(
                    problem, file=self.file, place=f"line {number}", mend="Check that it is the right file"
                )
            yield line

    def _split(self, first_line: int) -> Iterator[Cells]:
        if self.separator == " " or '"' not in self.text:
            numbered = enumerate(self._lines(first_line), first_line)
            yield from (Cells(f"line {number}", self._split_line(line.rstrip("\n"))) for number, line in numbered)
            return
        lines = (line if line.endswith("\n") else f"{line}\n" for line in self._lines(first_line))
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
        start = 0
        try:
            for texts in reader:
                # Only a quoted cell can hold a line end; if it holds whole rows, its closing mark is missing.
                if texts and texts[-1].endswith("\n") and texts[-1].count(self.separator) > 1:
                    raise csv.Error
                yield Cells(f"line {first_line + start}", _cleaned(texts))
                start = reader.line_num
        except csv.Error:
            raise InputError(
                "A quotation mark is not closed, or a cell is far too long",
                file=self.file, place=f"line {first_line + start}", mend="Close the quotation mark or remove it",
            ) from None  # fmt: skip

    def _split_line(self, line: str) -> tuple[str, ...]:
        if self.separator == " ":
            line = re.sub(r"(?<=\S)\s+(?:#(?!\d)|//)[^\"]*$", "", line)
            # A unit in brackets belongs to the word before it, and quotation marks hold words together.
            words = re.findall(r'"[^"]{0,500}"|\S+(?: [(\[][^\s)\]]{0,20}[)\]])?', line)
            return tuple(_clean(word[1:-1] if re.fullmatch('".*"', word) else word) for word in words)
        if '"' not in line:
            return _cleaned(line.split(self.separator))
        return _cleaned(next(csv.reader([line.replace("\r", " ")], delimiter=self.separator, skipinitialspace=True)))


@dataclass(frozen=True)
class WorkbookSheet:
    """A sheet of a workbook. Its rows are read only as far as they are asked for."""

    name: str
    read: Callable[[], Iterator[Cells]]
    file: str | Path
    size_bytes: int  # This is the unpacked size of the whole workbook.
    stated_rows: int
    format = "XLSX"
    separator = ""

    def head(self) -> list[Cells]:
        return self._head

    def rows(self, first: Cells) -> list[Cells]:
        require_within(self.size_bytes, self.file, MAX_TABLE_BYTES)
        return list(within_limits(self._from(first), self.file))

    def stream(self, first: Cells) -> Iterator[Cells]:
        return within_limits(self._from(first), self.file, is_list=True)

    def length(self) -> int:
        return self.stated_rows

    @cached_property
    def _head(self) -> list[Cells]:
        return list(islice(within_limits(self.read(), self.file), HEAD_ROWS))

    def _from(self, first: Cells) -> Iterator[Cells]:
        return dropwhile(lambda row: row != first, self.read())


Sheet = TextSheet | WorkbookSheet


def is_workbook(content: bytes, file: str | Path) -> bool:
    return is_zip(content) and "xl/workbook.xml" in member_sizes(content, file)


def sheets_of(content: bytes, file: str | Path) -> list[Sheet]:
    """Return every way to see the file as rows: a workbook's visible sheets, or a text cut at each usual separator."""
    if not is_workbook(content, file):
        content = unpack(content, file)
    if is_workbook(content, file):
        return list(_workbook_sheets(content, file))
    if content.startswith(OLD_OFFICE):
        raise InputError("This is an old or password-protected Office file", file=file, mend="Save it as XLSX or CSV")
    return text_sheets(decode(content), file)


def text_sheets(text: str, file: str | Path) -> list[Sheet]:
    return [TextSheet(text, separator, file) for separator in _SEPARATORS if separator in text[:_MAX_HEAD_CHARACTERS]]


def _workbook_sheets(content: bytes, file: str | Path) -> list[WorkbookSheet]:
    import openpyxl  # It is slow to import.

    def book(results: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=results, keep_links=False)

    size_bytes = sum(member_sizes(content, file).values())
    require_within(size_bytes, file, MAX_FILE_BYTES)
    with _reading_workbook(file):
        formulas, results = book(False), cache(partial(book, True))
        return [
            WorkbookSheet(
                sheet.title, partial(_workbook_rows, sheet, results, file), file, size_bytes, sheet.max_row or 0
            )
            for sheet in formulas.worksheets
            if sheet.sheet_state == "visible"
        ]


@contextmanager
def _reading_workbook(file: str | Path) -> Iterator[None]:
    warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions, which are not read.
    try:
        yield
    except Exception as error:  # openpyxl has no error of its own: damage comes out as any built-in one.
        raise InputError("The workbook is damaged", file=file, mend="Open it and save it again, or as CSV") from error


def _workbook_rows(sheet: Any, results: Callable[[], Any], file: str | Path) -> Iterator[Cells]:
    """Yield a sheet's rows.

    A formula that was never calculated gives its own text, so that it is not mistaken for an empty cell. openpyxl gives
    either formulas or their results, so from the first formula on the sheet is read twice.
    """
    with _reading_workbook(file):
        sheet.reset_dimensions()  # Some programs state them wrongly.
        twins = None
        for number, row in enumerate(sheet.iter_rows(), 1):
            if twins is None and any(cell.data_type == "f" for cell in row):
                results()[sheet.title].reset_dimensions()
                twins = islice(results()[sheet.title].iter_rows(), number - 1, None)
            pairs = zip(row, next(twins) if twins else row, strict=True)
            cells = (cell if twin.value is None and twin.data_type != "str" else twin for cell, twin in pairs)
            texts = [cell_text(cell.value, cell.number_format) for cell in cells]
            yield Cells(f"sheet {sheet.title}, row {number}", _cleaned(texts))


def _cleaned(texts: list[str]) -> tuple[str, ...]:
    if texts and ("#" in texts[-1] or "//" in texts[-1]):
        texts[-1] = _REMARK.sub(r"\1", texts[-1].strip())
    return tuple(map(_clean if _MARKS.search("".join(texts)) else str.strip, texts))


def _clean(text: str) -> str:
    """Return the text without the marks that keep a spreadsheet from taking it for a formula or a number."""
    text = text.strip().strip("\ufeff\u200b\u200e\u200f").strip()
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if text[:1] == "'" and text[1:2] in tuple("=+-@") else text


def within_limits(rows: Iterable[Cells], file: str | Path, is_list: bool = False) -> Iterator[Cells]:
    """Yield the rows that are not empty, and refuse a table that is too large."""
    most_rows, most_cells = (MAX_LIST_ROWS, MAX_LIST_CELLS) if is_list else (MAX_ROWS, MAX_CELLS)
    filled = cells = 0
    for row in rows:
        cells += len(row.texts) or 1
        is_filled = any(row.texts)
        filled += is_filled
        if filled > most_rows or cells > most_cells:
            raise InputError(
                f"The table is beyond the limit of {most_rows:,} rows or {most_cells:,} cells",
                file=file, place=row.place, mend="Keep only the rows and columns that you need",
            )  # fmt: skip
        if is_filled:
            yield row
