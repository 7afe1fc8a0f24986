"""Tables as people type them: finds the header, knows columns by many names, and reads cells with their units."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple, TypeVar

from glidecast.formats.tables.cells import Cells, Sheet, TextSheet
from glidecast.geo.notation import LENGTH_UNITS_M, DecimalMark, parse_degrees, parse_length_m
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code

Value = TypeVar("Value")

_ANGLE_UNITS_DEG = {
    "deg": 1.0, "degree": 1.0, "degrees": 1.0, "grad": 1.0, "dd": 1.0, "dms": 1.0,
    "gon": 0.9, "rad": 180 / math.pi, "radians": 180 / math.pi,
}  # fmt: skip
_FILLERS = {"in", "wgs", "84", "decimal", "dec", "true", "angle", "msl", "amsl", "asl"}
_SUMMARIES = {"total", "totals", "grand total", "sum", "summe", "gesamt", "mean", "average"}
_SAMPLE_ROWS = 2000
_NO_VALUE = {"", "-", "--", "–", "—", "n/a", "na", "#n/a", "nan", "null", "none", "\\n"}


class Column(NamedTuple):
    kind: Literal["text", "angle", "length"]
    names: str  # What people call it, in lower case and without units, with spaces between the names.


class Heading(NamedTuple):
    position: int
    text: str
    unit: str


@dataclass(frozen=True)
class Row:
    """One row. Each reader of a cell gives None for an empty one, and names row and column when it refuses."""

    cells: Cells
    headings: Mapping[str, Heading]
    file: str | Path
    decimal_mark: DecimalMark

    @property
    def place(self) -> str:
        return self.cells.place

    def text(self, key: str) -> str | None:
        heading = self.headings.get(key)
        text = self.cells.texts[heading.position] if heading and heading.position < len(self.cells.texts) else ""
        is_marker = text.lower() in _NO_VALUE and not (key == "name" and text.isalpha())
        return None if is_marker else " ".join(text.split())

    def read(self, key: str, parse: Callable[[str], Value]) -> Value | None:
        text = self.text(key)
        if text is None:
            return None
        if text.startswith("="):
            raise self.refusal(key, "The formula has no stored result", "Open the file in a spreadsheet and save it")
        try:
            return parse(text)
        except InputError as error:
            raise self.refusal(key, error.problem, error.mend) from None

    def length_m(self, key: str) -> float | None:
        return self.read(key, lambda text: parse_length_m(text, self.decimal_mark, self.headings[key].unit or "m"))

    def angle_deg(self, key: str, parse: Callable[[str], float] = parse_degrees) -> float | None:
        return self.read(key, lambda text: parse(text) * _ANGLE_UNITS_DEG[self.headings[key].unit or "deg"])

    def required(self, key: str, value: Value | None) -> Value:
        if value is None:
            raise self.refusal(key, "The cell holds no value", "Fill it in, or take the row out")
        return value

    def refusal(self, key: str, problem: str, mend: str) -> InputError:
        return InputError(problem, file=self.file, place=f"{self.place}, column {self.headings[key].text}", mend=mend)


@dataclass(frozen=True)
class TypedTable:
    file: str | Path
    format: str
    headings: Mapping[str, Heading]
    rows: tuple[Row, ...]
    warnings: tuple[Doubt, ...]


def find_table(
    sheets: Sequence[Sheet], file: str | Path, columns: Mapping[str, Column], needs: Sequence[set[str]]
) -> TypedTable | None:
    """The table under the first row that names every column of one of `needs`, or None if no row does."""
    found = [(sheet, header) for sheet in sheets if (header := _find_header(sheet, columns, needs))]
    if not found:
        return None
    sheet, header = found[0]
    rows = sheet.rows(header)[1:]
    titles = header.texts
    if rows and all(word in _ANGLE_UNITS_DEG or word in LENGTH_UNITS_M for word in _words(" ".join(rows[0].texts))):
        units = rows.pop(0).texts + ("",) * len(titles)
        titles = tuple(f"{title} {unit}".strip() for title, unit in zip(titles, units, strict=False))
    headings: dict[str, Heading] = {}
    for key, heading in _recognised(titles, columns):
        if key in headings and columns[key].kind != "text":
            raise InputError(
                f"The columns {headings[key].text!r} and {heading.text!r} mean the same",
                file=file, place=header.place, mend="Take one out, or rename it",
            )  # fmt: skip
        # Of "id" and "name", the one that stands first among the column's names counts.
        if key not in headings or _rank(heading, columns[key]) < _rank(headings[key], columns[key]):
            headings[key] = heading
    used = {heading.position for heading in headings.values()}
    unused = [title[:40] for position, title in enumerate(titles) if title and position not in used]
    warnings = [Doubt(Code.INPUT_LEFT_OUT, f"These columns were not used: {', '.join(unused[:20])}.")] if unused else []
    if sheet.name and len(found) > 1:
        warnings.append(
            Doubt(
                Code.INPUT_LEFT_OUT,
                f"Only sheet {sheet.name} was read, not {', '.join(other.name for other, _ in found[1:])}.",
            )
        )
    rows = [row for row in rows if row.texts != header.texts]
    _check_widths(sheet, header, rows, file)
    return typed_table(sheet, rows, headings, file, warnings)


def typed_table(
    sheet: Sheet,
    rows: Sequence[Cells],
    headings: Mapping[str, Heading],
    file: str | Path,
    warnings: Sequence[Doubt] = (),
) -> TypedTable:
    """Comments are passed over, and so are totals and notes: rows of one cell that holds words."""
    rows = [row for row in rows if not is_comment(row)]
    notes = {row.place: None for row in rows if _is_note(row)}
    rows = [row for row in rows if row.place not in notes]
    if not rows:
        raise InputError("The table has a header but no rows", file=file, mend="Add its rows under the header")
    if notes:
        warnings = [
            *warnings,
            Doubt(Code.INPUT_LEFT_OUT, f"Passed over as notes or totals: {'; '.join(list(notes)[:10])}."),
        ]
    positions = {heading.position for key, heading in headings.items() if key != "name"}
    mark = _decimal_mark(text for row in rows[:_SAMPLE_ROWS] for at, text in enumerate(row.texts) if at in positions)
    typed = tuple(Row(row, headings, file, mark) for row in rows)
    return TypedTable(file, sheet.format, headings, typed, tuple(warnings))


def is_comment(row: Cells) -> bool:
    """A name may start with "#", as "#1" does; a comment has a space after it, or is all of its row."""
    first = row.texts[0]
    return bool(re.match(r"(#+|%+|//)(\s|$)", first)) or (first[:1] in ("#", "%") and not any(row.texts[1:]))


def explain_missing_column(sheets: Sequence[Sheet], file: str | Path, columns: Mapping[str, Column], mend: str) -> None:
    """Refuse a table whose header names one of `columns`, for use when no whole header was found."""
    for sheet in sheets:
        for row in sheet.head() if sheet.separator != " " else ():
            named = _recognised(row.texts, columns)
            if named and sum(map(bool, row.texts)) > 1:
                titles = ", ".join(text[:30] for text in row.texts[:12] if text)
                problem = f"The header has {named[0][1].text!r} but not all the columns needed; it has {titles}"
                raise InputError(problem, file=file, place=row.place, mend=mend)


def _find_header(sheet: Sheet, columns: Mapping[str, Column], needs: Sequence[set[str]]) -> Cells | None:
    for row in sheet.head():
        keys = {key for key, _ in _recognised(row.texts, columns)}
        # Cut at spaces, any sentence about latitude and longitude would pass for a header.
        is_prose = sheet.separator == " " and (
            len(row.texts) > len(keys) + 1 or re.search("[,;#%]", "".join(row.texts))
        )
        if any(need <= keys for need in needs) and not is_prose:
            return row
    return None


def _recognised(titles: Sequence[str], columns: Mapping[str, Column]) -> list[tuple[str, Heading]]:
    found = []
    for position, title in enumerate(titles[:500]):
        name, unit = _name_and_unit(title)
        for key, column in columns.items() if name else ():
            units = {"angle": _ANGLE_UNITS_DEG, "length": LENGTH_UNITS_M, "text": {}}[column.kind]
            if name in column.names.split() and (not unit or unit in units):
                found.append((key, Heading(position, title, unit)))
    return found


def _rank(heading: Heading, column: Column) -> int:
    return column.names.split().index(_name_and_unit(heading.text)[0])


def _name_and_unit(title: str) -> tuple[str, str]:
    words = _words(title) if len(title) < 80 else []
    units = [word for word in words if word in _ANGLE_UNITS_DEG or word in LENGTH_UNITS_M]
    return "".join(word for word in words if word not in units and word not in _FILLERS), "".join(units[-1:])


def _words(title: str) -> list[str]:
    title = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]*(?:[A-Z]|$))", " ", re.sub("[°º˚]", " deg ", title))
    letters = "".join(c for c in unicodedata.normalize("NFKD", title.casefold()) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+|\d+", letters)


def _is_note(row: Cells) -> bool:
    filled = [text for text in row.texts if text]
    is_summary = filled[0].lower().rstrip(":") in _SUMMARIES
    return is_summary or (len(filled) == 1 and bool(re.match(r"[^\W\d]{2}|[(*=_`]|--", filled[0])))


def _check_widths(sheet: Sheet, header: Cells, rows: Sequence[Cells], file: str | Path) -> None:
    """In a text, a cell too many or too few moves its neighbours into the wrong columns."""
    if not isinstance(sheet, TextSheet):
        return
    width = len(header.texts)
    rows = [row for row in rows if not is_comment(row) and not (_is_note(row) and row is not rows[-1])]
    for row in rows:
        if any(row.texts[width:]) or (sheet.separator == " " and len(row.texts) != width):
            raise InputError(
                f"The row has {len(row.texts)} cells, but the header has {width}", file=file, place=row.place,
                mend="A decimal comma, or a separator within a cell, needs quotation marks around the cell",
            )  # fmt: skip
    others_are_whole = all(len(row.texts) >= width for row in rows[:-1])
    if len(rows) > 1 and others_are_whole and len(rows[-1].texts) < width and not sheet.text.endswith("\n"):
        raise InputError(
            "The file ends in the middle of a row", file=file, place=rows[-1].place,
            mend="Copy it again, or give the row all its cells",
        )  # fmt: skip


def _decimal_mark(texts: Iterable[str]) -> DecimalMark:
    """The mark that the table's clear numbers use, if they all use the same."""
    marks = set()
    for text in texts:
        if not re.match(r"[+-]?[1-9]\d{0,2}[.,]\d{3}(?![\d.,])", text):
            marks.update(re.findall(r"\d([.,])\d+[^\d.,]*$", text[:100]))
    return "" if len(marks) != 1 else "," if "," in marks else "."
