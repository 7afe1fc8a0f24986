"""Which column of a table holds what, in which unit; and whether those that are left over could matter."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from glidecast.formats.tables.cells import Cells
from glidecast.formats.tables.choices import IGNORE, NO_CHOICES, Pairs, TableChoices
from glidecast.formats.tables.rows import NO_VALUE, UNIT_MEND, Heading
from glidecast.formats.tables.titles import ANGLE_UNITS_DEG, Column, Title, read_title, unit_named, words_of
from glidecast.geo.notation import LENGTH_UNITS_M
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError, nearest
from glidecast.runtime.warning_codes import Code

MAX_COLUMNS = 500
CHOICE_MEND = 'Say what it holds or that it is to be ignored: in the preview, or as in --column "{}=ignore"'

HEIGHT_NAMES = "height hgt ht h altitude alt elevation elev ele z level top hohe hoehe altura altitud hauteur"
_UNIT_WORDS = {"unit", "units", "uom", "einheit", "unite", "unidad"}
_VERTICAL_WORDS = {"ver", "vert", "vertical", "v", *HEIGHT_NAMES.split()}
_MINUTES, _SECONDS = (
    {"min", "mins", "minute", "minutes", "m", "mm", "prime"},
    {"sec", "secs", "second", "seconds", "s", "ss"},
)
_LETTER_WORDS = {"hem", "hemi", "hemisphere", "dir", "direction", "ref", "ns", "ew", "n", "s", "e", "w"}
_LETTERS = {"lat": {"n", "s", "north", "south"}, "lon": {"e", "w", "east", "west"}}
# A column with such a word describes a value, and does not change it.
_HARMLESS = """accuracy acc resolution res precision confidence error sigma sd std rms tolerance date time source sun
    id name remark remarks note notes comment comments file undulation geoid separation"""


class Telling(NamedTuple):
    """For a kind of table: the words of a heading that could change what is read, and those that clear it."""

    words: str
    harmless: str = ""
    refuses: bool = True  # A map's attributes are of all sorts, so those are only warned of.


class Layout:
    """Nothing is refused here, so that a preview can show a table with `problems` too."""

    def __init__(
        self, titles: Sequence[str], sample: Sequence[Cells], columns: Mapping[str, Column],
        choices: TableChoices = NO_CHOICES, telling: Telling | None = None, around: str = "",
    ) -> None:  # fmt: skip
        """`sample` is the first rows, and `around` the text above and under them."""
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
        """How a choice names the column: by its heading, if that is its own, or else by its number."""
        title = self.titles[position]
        return title if title and self.titles.count(title) == 1 and not title.isdigit() else str(position + 1)

    def is_told(self, key: str) -> bool:
        """Whether the user, and not a heading, said which column holds this."""
        return key in self._told.values()

    def key_at(self, position: int) -> str:
        """What the column is used for, or ""."""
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
        # Of "id" and "name", the one that stands first among the column's names counts; of lengths, metres.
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
                self.problems.append(InputError(f"{self._units[position]!r} is no unit for {text!r}", mend=UNIT_MEND))
            return heading._replace(unit=unit if column.takes(unit) else "")
        unknown = title.remark and title.name not in column.names.split() and position not in self._told
        if unknown or len(set(title.units) - {"deg"}) > 1 or not column.takes(title.unit):
            problem = f"The heading {text!r} has a unit or a datum that is not known, or not clear"
            mend = f'{UNIT_MEND}: in the heading, in the preview, or as in --unit "{self.label(position)}=m"'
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
        """Minutes, seconds and the hemisphere may have cells of their own."""
        names = set(self.columns[key].names.split())
        free = [at for at in range(len(self.titles)) if at not in claimed and at not in self._told and self.values[at]]

        def rest(at: int) -> set[str]:
            return set(_part_words(self.titles[at])) - names

        def is_own(at: int) -> bool:
            return bool(names & set(_part_words(self.titles[at])))

        parts: list[int] = []
        is_whole = all(re.fullmatch(r"[NSEW]? ?[-+−]?\d+([.,]0*)? ?°?", text) for text in self.values[heading.position])
        for words in (_MINUTES, _SECONDS) if is_whole else ():
            following = (parts[-1] if parts else heading.position) + 1
            named = [at for at in free if rest(at) and rest(at) <= words and (is_own(at) or at == following)]
            if not named and following in free and not rest(following) and self._is_numeric(following):
                named = [following]
            if not named:
                break
            parts.append(named[0])
        letters = [
            at
            for at in free
            if key in _LETTERS and at not in parts and rest(at) <= _LETTER_WORDS
            and (is_own(at) or any(text.lower() in _LETTERS[key] for text in self.values[at]))
        ]  # fmt: skip
        return heading._replace(parts=tuple(parts), letter_at=letters[0] if letters else None)

    def _is_numeric(self, position: int) -> bool:
        return any(re.match(r"[-+−]?[.,]?\d", text) for text in self.values[position])

    def _holds_units(self, position: int) -> bool:
        titles = [read_title(text) for text in set(self.values[position])]
        return bool(titles) and all(title.unit and not title.words for title in titles)

    def _find_unit_columns(self) -> None:
        """One that names a column is that one's. Else it is of the column before it, or, if alone, of all that fit."""
        listed = []
        for at in self._free():
            words = set(read_title(self.titles[at]).words)
            # M and NM are also marks of other things, so only a heading or a longer unit makes a column of units.
            is_clear = not words or not {text.lower() for text in self.values[at]} <= {"m", "nm"}
            if self.values[at] and (words & _UNIT_WORDS or (is_clear and self._holds_units(at))):
                listed.append((at, words - _UNIT_WORDS if words & _UNIT_WORDS else set()))
        for at, subject in listed:
            is_angular = read_title(self.values[at][0]).unit in ANGLE_UNITS_DEG
            fitting = {
                key: heading
                for key, heading in self.headings.items()
                if self.columns[key].kind == ("angle" if is_angular else "length")
                and heading.position not in self._units
            }
            keys = [key for key, one in fitting.items() if subject and subject <= set(read_title(one.text).words)]
            if not keys and subject and subject - {"dist", "val"} <= _VERTICAL_WORDS:
                keys = [key for key in fitting if self.columns[key].datum]
            elif not subject and len(listed) > 1:
                keys = [key for key, heading in fitting.items() if heading.position == at - 1]
            elif not subject:
                keys = [key for key, heading in fitting.items() if not heading.unit] or list(fitting)
            self.headings |= {key: fitting[key]._replace(unit_at=at) for key in keys}
            if not keys and (subject or not self._holds_units(at - 1)) and len(listed) + len(subject) > 1:
                self._told[at] = IGNORE  # It is the unit of a column that is not used.

    def _assume_units(self, around: str) -> None:
        lengths = {key: heading for key, heading in self.headings.items() if self.columns[key].kind == "length"}
        stated = {
            heading.unit for key, heading in lengths.items() if self.columns[key].datum or key in ("tch", "decision")
        }
        noted = {unit_named(word) for word in words_of(around[:5000]) if len(word) > 1 and word != "prime"}
        for key, heading in self.headings.items():
            if (
                heading.unit
                or heading.unit_at is not None
                or not any(v[-1].isdigit() for v in self.values[heading.position])
            ):
                continue
            unit, why = "", ""
            if key in lengths and self.choices.height_unit and (self.columns[key].datum or key in ("tch", "decision")):
                unit = self.choices.height_unit
            elif key in lengths and "ft" in stated and "m" not in stated:
                unit, why = "ft", "as the other heights are"
            elif key in lengths and "ft" in noted:
                unit, why = "ft", "as a note in the file says"
            elif key in lengths and "ft" in stated:
                unit, why = "m", "though other heights are in feet"
            elif self.columns[key].kind == "angle" and key not in _LETTERS and "gon" in noted:
                unit, why = "gon", "as a note in the file says"
            self.headings[key] = heading._replace(assumed_unit=unit)
            if why:
                self._assume(f"{heading.text!r} has no unit, and was taken as in {unit}, {why}. Check that.")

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
        title, values = read_title(self.titles[position]), self.values[position]
        words = {*title.words, title.name}
        if words & {*_HARMLESS.split(), *telling.harmless.split()}:
            return False
        if words & _UNIT_WORDS or words & {"hemisphere", "hem", "ns", "ew"}:
            return True
        if not self.titles[position]:
            counts_rows = position == 0 and all(text.isdigit() for text in values)
            is_letter = all(text.upper() in ("N", "S", "E", "W") for text in values)
            return is_letter or (self._is_numeric(position) and not counts_rows)
        wants_height = any(column.datum for column in self.columns.values())
        if title.unit in LENGTH_UNITS_M and not wants_height:
            return False
        lacks_height = wants_height and not any(self.columns[key].datum for key in self.headings)
        may_be_height = wants_height and (title.datum or (lacks_height and title.unit in LENGTH_UNITS_M))
        return self._is_numeric(position) and bool(may_be_height or words & set(telling.words.split()))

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
    """Each title that names one of the columns, with the first that it names."""
    found = []
    for position, text in enumerate(titles[:MAX_COLUMNS]):
        title = read_title(text)
        if not text or title.bare_name[:1].isdigit():
            continue
        keys = [key for key, column in columns.items() if _names(title, key, column, exactly=True)]
        if not keys and not set(title.remark) & {*_HARMLESS.split(), *_MINUTES, *_SECONDS}:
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
    """Of "latmin" too."""
    return words_of(re.sub(r"(?i)^(lat|long?)(min|sec|hem|dir|[ms])$", r"\1 \2", title))
