"""CSV files and XLSX workbooks as rows of text."""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import time, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from glidecast.runtime.errors import InputError
from glidecast.runtime.packed_files import is_zip, member_sizes, require_within, unpack
from glidecast.runtime.text_files import decode

MAX_TABLE_BYTES = 20_000_000
MAX_ROWS = 100_000
MAX_CELLS = 2_000_000
HEAD_ROWS = 100  # The header is looked for in this many filled rows.
OLD_OFFICE = b"\xd0\xcf\x11\xe0"

_SEPARATORS = ("\t", ";", ",", "|", " ")
_MAX_HEAD_CHARACTERS = 100_000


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
        return [row for row in rows if any(row.texts)][:HEAD_ROWS]

    def rows(self, first: Cells) -> list[Cells]:
        """The filled rows, from one of the head's on."""
        require_within(len(self.text), self.file, MAX_TABLE_BYTES)
        return _Allowance(self.file).filled(self._split(int(first.place.split()[1])))

    def _split(self, first_line: int) -> Iterator[Cells]:
        lines = self.text.split("\n")[first_line - 1 :]
        if len(longest := max(lines, key=len)) > _MAX_HEAD_CHARACTERS:
            problem, place = "The line is far too long for a table's", f"line {first_line + lines.index(longest)}"
            raise InputError(problem, file=self.file, place=place, mend="Check that it is the right file")
        if self.separator == " " or '"' not in self.text:
            numbered = enumerate(lines, first_line)
            yield from (Cells(f"line {number}", self._split_line(line)) for number, line in numbered if line)
            return
        reader = csv.reader((f"{line}\n" for line in lines), delimiter=self.separator, skipinitialspace=True)
        start = 0
        try:
            for texts in reader:
                # Only a quoted cell can hold a line end; if it holds whole rows, its closing mark is missing.
                if any("\n" in text and text.count(self.separator) > 1 and text.endswith("\n") for text in texts):
                    raise csv.Error
                yield Cells(f"line {first_line + start}", tuple(map(_clean, texts)))
                start = reader.line_num
        except csv.Error:
            raise InputError(
                "A quotation mark is not closed, or a cell is far too long",
                file=self.file, place=f"line {first_line + start}", mend="Close the mark or take it out",
            ) from None  # fmt: skip

    def _split_line(self, line: str) -> tuple[str, ...]:
        if self.separator == " ":
            # A unit in brackets belongs to the word before it, and quotation marks hold words together.
            words = re.findall(r'"[^"]{0,500}"|\S+(?: [(\[][^\s)\]]{0,20}[)\]])?', line)
            return tuple(_clean(word[1:-1] if re.fullmatch('".*"', word) else word) for word in words)
        if '"' not in line:
            return tuple(map(_clean, line.split(self.separator)))
        return tuple(
            map(_clean, next(csv.reader([line.replace("\r", " ")], delimiter=self.separator, skipinitialspace=True)))
        )


@dataclass(frozen=True)
class WorkbookSheet:
    name: str
    cells: list[Cells]
    format = "XLSX"
    separator = ""

    def head(self) -> list[Cells]:
        return self.cells[:HEAD_ROWS]

    def rows(self, first: Cells) -> list[Cells]:
        return self.cells[self.cells.index(first) :]


Sheet = TextSheet | WorkbookSheet


def is_workbook(content: bytes, file: str | Path) -> bool:
    return is_zip(content) and "xl/workbook.xml" in member_sizes(content, file)


def sheets_of(content: bytes, file: str | Path) -> list[Sheet]:
    """Every way to see the file as rows: a workbook's visible sheets, or a text cut at each usual separator."""
    if not is_workbook(content, file):
        content = unpack(content, file, MAX_TABLE_BYTES)
    if is_workbook(content, file):
        return list(_workbook_sheets(content, file))
    if content.startswith(OLD_OFFICE):
        raise InputError("This is an old or password-protected Office file", file=file, mend="Save it as XLSX or CSV")
    return text_sheets(decode(content), file)


def text_sheets(text: str, file: str | Path) -> list[Sheet]:
    return [TextSheet(text, separator, file) for separator in _SEPARATORS if separator in text[:_MAX_HEAD_CHARACTERS]]


def _workbook_sheets(content: bytes, file: str | Path) -> list[WorkbookSheet]:
    import openpyxl  # Slow to import.

    require_within(sum(member_sizes(content, file).values()), file, MAX_TABLE_BYTES)
    try:
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which are not read.
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=only, keep_links=False)
                for only in (True, False)
            )
            allowance = _Allowance(file)
            return [
                WorkbookSheet(sheet.title, allowance.filled(_workbook_rows(sheet, twin)))
                for sheet, twin in zip(values.worksheets, formulas.worksheets, strict=True)
                if sheet.sheet_state == "visible"
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own: damage comes out as any built-in one.
        raise InputError("The workbook is damaged", file=file, mend="Open it and save it again, or as CSV") from error


def _workbook_rows(values: Any, formulas: Any) -> Iterator[Cells]:
    """A formula that was never calculated gives its own text, so that it cannot pass for an empty cell."""
    values.reset_dimensions()  # Some programs state them wrongly.
    formulas.reset_dimensions()
    for number, (row, twins) in enumerate(zip(values.iter_rows(), formulas.values, strict=True), 1):
        texts = (
            _cell_text(twin if cell.value is None and cell.data_type != "str" else cell.value)
            for cell, twin in zip(row, twins, strict=True)
        )
        yield Cells(f"sheet {values.title}, row {number}", tuple(texts))


def _cell_text(value: Any) -> str:
    # A spreadsheet takes 47:15:41 for a duration.
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:.0f}:{seconds:.6f}"
    if isinstance(value, time):
        return value.isoformat()
    if isinstance(value, float):
        # A number cell is never in doubt, so it must not look like 1.234, which may be a thousand as text.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{value:.15g}")
    return "" if value is None else _clean(str(value))


def _clean(text: str) -> str:
    """Without the marks that keep a spreadsheet from taking text for a formula or a number."""
    text = text.strip().strip("\ufeff\u200b\u200e\u200f").strip()
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if text[:1] == "'" and text[1:2] in tuple("=+-@") else text


@dataclass
class _Allowance:
    """Counts rows and cells over all the sheets of a file."""

    file: str | Path
    rows: int = 0
    cells: int = 0

    def filled(self, rows: Iterable[Cells]) -> list[Cells]:
        filled = []
        for row in rows:
            self.cells += len(row.texts) or 1
            if any(row.texts):
                self.rows += 1
                filled.append(row)
            if self.rows > MAX_ROWS or self.cells > MAX_CELLS:
                raise InputError(
                    f"The table is beyond the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells",
                    file=self.file, place=row.place, mend="Keep only the rows and columns that you need",
                )  # fmt: skip
        return filled
