"""Which column of a table holds what, in which unit; and whether those that are left over could matter."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from glidecast.formats.rules import first_answer
from glidecast.formats.tables.cells import Cells
from glidecast.formats.tables.choices import IGNORE, NO_CHOICES, Pairs, TableChoices
from glidecast.formats.tables.rows import NO_VALUE, UNIT_MEND, Heading
from glidecast.formats.tables.titles import (
    ANGLE_UNITS_DEG,
    HEIGHT_NAMES,
    UNIT_WORDS,
    Column,
    Title,
    read_title,
    unit_named,
    words_of,
)
from glidecast.formats.tables.unit_rules import ASSUMED_UNIT_RULES, UNIT_COLUMN_RULES, BareColumn, UnitColumn
from glidecast.formats.tables.unused_columns import (
    HARMLESS_WORDS,
    UNUSED_COLUMN_RULES,
    Telling,
    UnusedColumn,
    has_numbers,
)
from glidecast.runtime import phrases
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError, nearest
from glidecast.runtime.warning_codes import Code

MAX_COLUMNS = 500
CHOICE_MEND = f"Say what it holds or that it is to be ignored: {phrases.CHOOSE_COLUMN % '{}'}"

_MINUTES, _SECONDS = (
    {"min", "mins", "minute", "minutes", "m", "mm", "prime"},
    {"sec", "secs", "second", "seconds", "s", "ss"},
)
_LETTER_WORDS = {"hem", "hemi", "hemisphere", "dir", "direction", "ref", "ns", "ew", "n", "s", "e", "w"}
_LETTERS = {"lat": {"n", "s", "north", "south"}, "lon": {"e", "w", "east", "west"}}


class Layout:
    """The meaning and unit of each column of a table.

    Nothing is refused here, so that a preview can show a table with `problems` too.
    """

    def __init__(
        self, titles: Sequence[str], sample: Sequence[Cells], columns: Mapping[str, Column],
        choices: TableChoices = NO_CHOICES, telling: Telling | None = None, around: str = "",
    ) -> None:  # fmt: skip
        """Work out the layout. `sample` is the first rows, and `around` is the text above and below them."""
        width = min(max([len(titles), *(len(row.texts) for row in sample)]), MAX_COLUMNS)
        self.titles = (*titles, *[""] * width)[:width]
        self.columns, self.choices = columns, choices
        self.values = [
            [row.texts[at] for row in sample if at < len(row.texts) and row.texts[at].lower() not in NO_VALUE]
            for at in range(width)
        ]
        self.headings: dict[str, Heading] = {}
        self.problems: list[InputError] = []
        self.warnings: list[Doubt] = []
        self._told = self._chosen(choices.columns)
        self._units = self._chosen(choices.units)
        self._assign()
        self._find_unit_columns()
        self._assume_units(around)
        self._judge_unused(telling)

    def label(self, position: int) -> str:
        """Return the name by which a choice refers to the column: its heading if that is unique, or else its number."""
        title = self.titles[position]
        return title if title and self.titles.count(title) == 1 and not title.isdigit() else str(position + 1)

    def is_told(self, key: str) -> bool:
        """Return whether the user, and not a heading, said which column holds this."""
        return key in self._told.values()

    def key_at(self, position: int) -> str:
        """Return what the column is used for, or "" if it is not used."""
        return next((key for key, heading in self.headings.items() if position in heading.positions), "")

    def texts(self, key: str) -> list[str]:
        return self.values[self.headings[key].position] if key in self.headings else []

    def _chosen(self, pairs: Pairs) -> dict[int, str]:
        chosen = {}
        for label, value in pairs:
            if (position := position_named(self.titles, label)) is None:
                mend = f"The nearest is {nearest(label, self.titles)!r}; a column may also be named by its number"
                self.problems.append(InputError(f"The table has no column {label!r}", mend=mend))
            else:
                chosen[position] = value
        return chosen

    def _free(self) -> list[int]:
        used = {at for heading in self.headings.values() for at in heading.positions}
        return [at for at in range(len(self.titles)) if at not in used and at not in self._told]

    def _assign(self) -> None:
        for key in set(self._told.values()) - {IGNORE, *self.columns}:
            mend = f"Use one of: {', '.join([*self.columns, IGNORE])}"
            self.problems.append(InputError(f"This kind of table has no column for {key!r}", mend=mend))
        found = [(key, self._heading(at, key)) for at, key in self._told.items() if key in self.columns]
        taken = {key for key, _ in found}
        for key, heading in recognised(self.titles, self.columns):
            if heading.position not in self._told and key not in taken:
                found.append((key, self._heading(heading.position, key)))
        # If two columns mean the same, metres are preferred to feet, and then the name that is listed first.
        found.sort(key=lambda pair: (pair[1].unit == "ft", _rank(pair[1], self.columns[pair[0]])))
        claimed = {heading.position for _, heading in found}
        for key, heading in found:
            if self.columns[key].kind == "angle":
                heading = self._with_parts(key, heading, claimed)
                claimed |= heading.positions
            first = self.headings.setdefault(key, heading)
            if first is not heading and self.columns[key].kind != "text":
                self.headings[key] = first._replace(twins=(*first.twins, heading))
        lat, lon = self.headings.get("lat"), self.headings.get("lon")
        if lat and lon and len(lat.parts) != len(lon.parts):
            longer = max(lat, lon, key=lambda heading: len(heading.parts))
            self._refuse(longer.parts[-1], f"may be minutes or seconds of {longer.text!r}, but the other axis has none")

    def _heading(self, position: int, key: str) -> Heading:
        text, column = self.titles[position], self.columns[key]
        title, letter = read_title(text), ""
        if key in _LETTERS:
            title, letter = title.without_hemisphere()
        heading = Heading(position, text or str(position + 1), title.unit, letter=letter, datum=column.datum or "")
        if column.kind == "text":
            return heading._replace(unit="")
        if position in self._units:
            unit = unit_named({"%": "percent"}.get(self._units[position], self._units[position]))
            if not unit or not column.takes(unit):
                self.problems.append(
                    InputError(f"{self._units[position]!r} is not a valid unit for {text!r}", mend=UNIT_MEND)
                )
            return heading._replace(unit=unit if column.takes(unit) else "")
        unknown = title.remark and title.name not in column.names.split() and position not in self._told
        if unknown or len(set(title.units) - {"deg"}) > 1 or not column.takes(title.unit):
            problem = f"The heading {text!r} has a unit or a datum that is not known, or not clear"
            mend = f"{UNIT_MEND}: {phrases.CHOOSE_UNIT % self.label(position)}"
            self.problems.append(InputError(problem, mend=mend))
            return heading._replace(unit="")
        if column.datum == "ellipsoid" and not re.search("(?i)ell|hae", text) and position not in self._told:
            self._assume(f"{text!r} was taken as above the ellipsoid, not above sea level.")
        return heading._replace(unit=self._meaning_of_grad(key, text)) if title.unit == "grad" else heading

    def _meaning_of_grad(self, key: str, text: str) -> str:
        if key in _LETTERS:
            return "deg"
        is_german = re.search(r"(?i)azimut\b|h[öo]e?he|winkel|richtung|zenit\b|kurs", " ".join(self.titles))
        self._assume(f"Grad in {text!r} was taken as {'degrees' if is_german else 'gon, 400 to the circle'}.")
        return "deg" if is_german else "gon"

    def _with_parts(self, key: str, heading: Heading, claimed: set[int]) -> Heading:
        """Return an angle's heading with the positions of any separate minutes, seconds and hemisphere."""
        free = [at for at in range(len(self.titles)) if at not in claimed and at not in self._told and self.values[at]]
        parts: list[int] = []
        is_whole = all(re.fullmatch(r"[NSEW]? ?[-+−]?\d+([.,]0*)? ?°?", text) for text in self.values[heading.position])
        for words in (_MINUTES, _SECONDS) if is_whole else ():
            part = self._find_part(key, words, free, following=(parts[-1] if parts else heading.position) + 1)
            if part is None:
                break
            parts.append(part)
        letter_at = next((at for at in free if at not in parts and self._is_hemisphere(key, at)), None)
        return heading._replace(parts=tuple(parts), letter_at=letter_at)

    def _find_part(self, key: str, words: set[str], free: list[int], following: int) -> int | None:
        """Return the position of the column named by `words`, or else of an unnamed column of numbers that follows."""
        for at in free:
            names_angle, others = self._split_title(key, at)
            if others and others <= words and (names_angle or at == following):
                return at
        is_unnamed = following in free and not self._split_title(key, following)[1]
        return following if is_unnamed and has_numbers(self.values[following]) else None

    def _is_hemisphere(self, key: str, position: int) -> bool:
        names_angle, others = self._split_title(key, position)
        if key not in _LETTERS or not others <= _LETTER_WORDS:
            return False
        return names_angle or any(text.lower() in _LETTERS[key] for text in self.values[position])

    def _split_title(self, key: str, position: int) -> tuple[bool, set[str]]:
        """Return whether the heading at this position names the angle `key`, and the heading's other words."""
        names, words = set(self.columns[key].names.split()), set(_part_words(self.titles[position]))
        return bool(names & words), words - names

    def _holds_units(self, position: int) -> bool:
        titles = [read_title(text) for text in set(self.values[position])]
        return bool(titles) and all(title.unit and not title.words for title in titles)

    def _unit_subject(self, position: int) -> set[str] | None:
        """Return the words that say what a column of units applies to, or None if the column does not hold units."""
        words, values = set(read_title(self.titles[position]).words), self.values[position]
        if values and words & UNIT_WORDS:
            return words - UNIT_WORDS
        # M and NM also stand for other things, so under a heading they do not make a column of units.
        is_clear = not words or not {text.lower() for text in values} <= {"m", "nm"}
        return set() if is_clear and self._holds_units(position) else None

    def _fitting(self, unit_position: int) -> dict[str, Heading]:
        """Return the columns to which the units at this position could apply."""
        kind = "angle" if read_title(self.values[unit_position][0]).unit in ANGLE_UNITS_DEG else "length"
        return {
            key: heading
            for key, heading in self.headings.items()
            if self.columns[key].kind == kind and heading.position not in self._units
        }

    def _find_unit_columns(self) -> None:
        """Link each column of units to the columns that it applies to."""
        subjects = {at: subject for at in self._free() if (subject := self._unit_subject(at)) is not None}
        for at, subject in subjects.items():
            units = UnitColumn(at, subject, len(subjects) == 1, self._fitting(at), self.columns)
            if keys := first_answer(UNIT_COLUMN_RULES, units):
                self.headings |= {key: units.fitting[key]._replace(unit_at=at) for key in keys}
            elif subject or not (units.is_alone or self._holds_units(at - 1)):
                self._told[at] = IGNORE  # It holds the units of a column that is not used.

    def _is_height(self, key: str) -> bool:
        column = self.columns[key]
        return column.kind == "length" and bool(column.datum or key in ("tch", "decision"))

    def _lacks_unit(self, heading: Heading) -> bool:
        has_bare_numbers = any(text[-1].isdigit() for text in self.values[heading.position])
        return has_bare_numbers and not heading.unit and heading.unit_at is None

    def _assume_units(self, around: str) -> None:
        """Give a unit to each column of bare numbers, where the user or the rest of the file suggests one."""
        height_units = {heading.unit for key, heading in self.headings.items() if self._is_height(key)}
        noted_units = {unit_named(word) for word in words_of(around[:5000]) if len(word) > 1 and word != "prime"}
        for key, heading in self.headings.items():
            column = BareColumn(
                is_length=self.columns[key].kind == "length",
                is_height=self._is_height(key),
                is_direction=self.columns[key].kind == "angle" and key not in _LETTERS,
                chosen_height_unit=self.choices.height_unit,
                height_units=height_units,
                noted_units=noted_units,
            )
            if self._lacks_unit(heading) and (assumption := first_answer(ASSUMED_UNIT_RULES, column)):
                unit, reason = assumption
                self.headings[key] = heading._replace(assumed_unit=unit)
                if reason:
                    self._assume(
                        f"{heading.text!r} has no unit, and was taken as in {unit}, {reason}. Check that this is "
                        "correct."
                    )

    def _judge_unused(self, telling: Telling | None) -> None:
        unused = [at for at in self._free() if self.titles[at] or self.values[at]]
        weighty = [at for at in unused if telling and self.values[at] and self._could_matter(at, telling)]
        if telling and not telling.refuses:
            unused, weighty = weighty, []
        for at in weighty:
            self._refuse(at, "is not used, but could change a position, a height or a unit")
        if unused:
            names = ", ".join(self.titles[at][:40] or f"number {at + 1}" for at in unused[:20])
            self.warnings.append(Doubt(Code.INPUT_LEFT_OUT, f"These columns were not used: {names}."))

    def _could_matter(self, position: int, telling: Telling) -> bool:
        column = UnusedColumn(
            position,
            self.titles[position],
            self.values[position],
            telling,
            wants_height=any(column.datum for column in self.columns.values()),
            has_height=any(self.columns[key].datum for key in self.headings),
        )
        return bool(first_answer(UNUSED_COLUMN_RULES, column))

    def _refuse(self, position: int, fault: str) -> None:
        name = repr(self.titles[position]) if self.titles[position] else f"{position + 1}, which has no heading,"
        self.problems.append(InputError(f"Column {name} {fault}", mend=CHOICE_MEND.format(self.label(position))))

    def _assume(self, sentence: str) -> None:
        self.warnings.append(Doubt(Code.INPUT_ASSUMED, sentence))


def position_named(titles: Sequence[str], label: str) -> int | None:
    folded = [" ".join(title.casefold().split()) for title in titles]
    if label.isdecimal():
        return int(label) - 1 if len(label) < 5 and 0 < int(label) <= len(titles) else None
    wanted = " ".join(label.casefold().split())
    return folded.index(wanted) if wanted in folded else None


def recognised(titles: Sequence[str], columns: Mapping[str, Column]) -> list[tuple[str, Heading]]:
    """Return each title that names one of the columns, with the first column that it names."""
    found = []
    for position, text in enumerate(titles[:MAX_COLUMNS]):
        title = read_title(text)
        if not text or title.bare_name[:1].isdigit():
            continue
        keys = [key for key, column in columns.items() if _names(title, key, column, exactly=True)]
        if not keys and not set(title.remark) & {*HARMLESS_WORDS.split(), *_MINUTES, *_SECONDS}:
            keys = [key for key, column in columns.items() if _names(title, key, column, exactly=False)]
        found += [(key, Heading(position, text, title.unit)) for key in keys[:1]]
    return found


def _names(title: Title, key: str, column: Column, exactly: bool) -> bool:
    if key in _LETTERS:
        if title.words[-1:] == ("s",) and not title.units and not title.remark:
            return False  # "Lat S" is seconds.
        title = title.without_hemisphere()[0]
    name, names = title.name if exactly else title.bare_name, column.names.split()
    if not column.takes(title.unit):
        return False
    if column.datum and title.datum:
        return title.datum == column.datum and (name in names or name in HEIGHT_NAMES.split() or not name)
    return name in names and not (title.datum == "ground" and column.kind != "text")


def _rank(heading: Heading, column: Column) -> int:
    names, name = column.names.split(), read_title(heading.text).name
    return names.index(name) if name in names else 0


def _part_words(title: str) -> list[str]:
    """Return the words of a title. A joined title such as "latmin" is split too."""
    return words_of(re.sub(r"(?i)^(lat|long?)(min|sec|hem|dir|[ms])$", r"\1 \2", title))
