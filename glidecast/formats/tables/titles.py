"""What a column's heading says: a name, and perhaps a unit, a hemisphere and a height datum."""

from __future__ import annotations

import math
import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

from glidecast.formats.tables.choices import Datum
from glidecast.geo.notation import LENGTH_UNITS_M

HEIGHT_NAMES = "height hgt ht h altitude alt elevation elev ele z level top hohe hoehe altura altitud hauteur"
UNIT_WORDS = {"unit", "units", "uom", "einheit", "unite", "unidad"}
# Each unit's size is in degrees. Slopes are not proportional to angles, and "grad" may mean degrees or gon.
ANGLE_UNITS_DEG = {
    "deg": 1.0, "gon": 0.9, "rad": 180 / math.pi, "mrad": 0.18 / math.pi, "mil": 360 / 6400,
    "dms": 1.0, "ddmmss": 1.0, "ddmm": 1.0, "dd.mmss": 1.0, "percent": math.nan, "grad": math.nan,
}  # fmt: skip
_SPELLINGS = {
    "deg": "degree degrees degs degres grados gradi", "gon": "gons gradian gradians grads grades neugrad",
    "rad": "radian radians", "mil": "mils", "percent": "pct prozent",
}  # fmt: skip
_UNIT_OF = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
# Signs and phrases that become one word.
_PHRASES = [
    (re.compile(pattern), f" {word} ")
    for pattern, word in (
        (r"\bd{2,3}[.,]mm ?ss+\b", "dotteddms"), (r"\bd{2,3}mmss(\.s+)?\b", "ddmmss"), (r"\bd{2,3}mm\.m+\b", "ddmm"),
        (r"\bd+[ °:]+m+[ ':]+s+(\.s+)?\b['\"]*|° ?' ?(''|\")|\bdeg\W+min\W+sec\b", "dms"),
        (r"° ?t\b", "deg"), (r"[(\[]° ?m[)\]]", "deg mag"),
        (r"\bd{1,3}\.d+\b|\bdd\b|[°º˚]", "deg"), ("%", "percent"), (r"''|[\"″”]", "sec"), (r"(?<![a-z])'|'$", "prime"),
        (r"\bu\.?s\.? ?(survey )?(ft|feet|foot)\b", "usft"), (r"\bwgs\W?84\b", "wgs"),
        (r"\b(above |over )?(mean )?sea ?level\b|\b[am]?\.?a\.s\.l\b|\bu\.? ?(nh?n|m|a)\b|\bs\.?[ln]\.?m\b", "msl"),
        (r"\begm\W?\d+|\bnavd\W?88|\bngvd\W?29|\bdhhn\W?\d*|\bevrf\W?\d*", "msl"),
        (r"\b(above|over) ?(the )?ground( level)?\b|\buber (grund|gelande|boden)\b", "agl"),
        (r"\b(above )?(the )?ellips(oid(al|isch|ische)?)?\b|\bgrs\W?80", "hae"), (r"\betrs\W?89|\bnad\W?83", "decimal"),
    )
]  # fmt: skip
_DATUMS: dict[Datum, str] = {
    "ground": "agl", "sea_level": "msl amsl asl masl orthometric ortho nhn nn odn aod ahd nap ngf",
    "ellipsoid": "hae ell ellp wgs",
}  # fmt: skip
_DATUM_OF = {word: datum for datum, words in _DATUMS.items() for word in words.split()}
_FILLERS = {"in", "of", "the", "decimal", "dec", "true", "angle", "positive"}
_HEMISPHERES = {"n": "N", "north": "N", "s": "S", "south": "S", "e": "E", "east": "E", "w": "W", "west": "W"}


class Column(NamedTuple):
    """What a reader looks for."""

    kind: Literal["text", "angle", "length", "coordinate"]  # A coordinate is in degrees, or on a grid.
    names: str  # What people call it, in lower case and without units, with spaces between the names.
    title: str = ""
    datum: Datum | None = None  # Only a height has one.

    def takes(self, unit: str) -> bool:
        is_angle, is_length = unit in ANGLE_UNITS_DEG, unit in LENGTH_UNITS_M
        fits = {"text": is_angle, "angle": is_angle, "length": is_length, "coordinate": is_angle or is_length}
        return not unit or fits[self.kind]


class Title(NamedTuple):
    words: tuple[str, ...]  # Units, datums and filler words are left out.
    remark: tuple[str, ...]  # Those of them that stand in brackets.
    units: tuple[str, ...]
    datum: Datum | None

    @property
    def name(self) -> str:
        return "".join(self.words)

    @property
    def bare_name(self) -> str:
        return "".join(word for word in self.words if word not in self.remark)

    @property
    def unit(self) -> str:
        """Return the title's unit. If it has two, as "° (dms)" does, return the more specific one."""
        return next((unit for unit in self.units[::-1] if unit != "deg"), "".join(self.units[:1]))

    def without_hemisphere(self) -> tuple[Title, str]:
        """Return the title without its hemisphere, and that hemisphere, as in "Longitude (°W)".

        N/S and E/W name none.
        """
        letters = {_HEMISPHERES[word] for word in self.words if word in _HEMISPHERES}
        words, remark = (tuple(word for word in part if word not in _HEMISPHERES) for part in self[:2])
        return self._replace(words=words, remark=remark), letters.pop() if len(letters) == 1 else ""


@lru_cache(maxsize=4000)
def read_title(text: str) -> Title:
    words = words_of(text) if len(text) < 120 else []
    bracketed = {word for part in re.findall(r"[(\[](.*?)[)\]]", text[:120]) for word in words_of(part)}
    kept = tuple(word for word in words if not unit_named(word) and word not in _DATUM_OF and word not in _FILLERS)
    datums = {_DATUM_OF.get(word) for word in words}
    outside = set(words_of(re.sub(r"[(\[].*?[)\]]", " ", text[:120])))
    return Title(
        kept,
        tuple(word for word in kept if word in bracketed - outside),
        tuple(filter(None, map(unit_named, words))),
        next((datum for datum in _DATUMS if datum in datums), None),
    )


def unit_named(word: str) -> str:
    """Return the usual name of the unit that a lower-case word means, or ""."""
    word = {"prime": "ft", "dotteddms": "dd.mmss"}.get(word) or _UNIT_OF.get(word, word)
    if word in LENGTH_UNITS_M:
        return next(name for name, size_m in LENGTH_UNITS_M.items() if size_m == LENGTH_UNITS_M[word])
    return word if word in ANGLE_UNITS_DEG else ""


def is_unit_text(text: str) -> bool:
    """Return whether the text holds only a unit, a hemisphere or a datum, as the cells in a row of units do."""
    title = read_title(text)
    parts = {"d", "min", "sec", "t", "minutes", "seconds", *_HEMISPHERES}
    return not re.search(r"\d", "".join(title.words)) and set(title.words) <= parts


def words_of(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]*(?:[A-Z]|\b|_))", " ", text).replace("′", "'").replace("’", "'")
    text = re.sub("[°º˚]", "°", text).replace("_", " ").casefold().replace("″", '"')
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    for pattern, word in _PHRASES:
        text = pattern.sub(word, text)
    return re.findall(r"[^\W\d_]+|\d+", text)
