"""Tables of the field strength that a flight measured: a position, a height and a level in each row."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from glidecast.formats.places.columns.vocabulary import LAT_LON
from glidecast.formats.tables.cells import MAX_TABLE_BYTES, Sheet, sheets_of
from glidecast.formats.tables.choices import IGNORE, NO_CHOICES, TableChoices
from glidecast.formats.tables.columns import Header, find_header, read_table
from glidecast.formats.tables.rows import Row
from glidecast.formats.tables.titles import Column
from glidecast.geo.geoid import undulation_m
from glidecast.geo.notation import DecimalMark, parse_number
from glidecast.radio.levels import LEVEL_UNITS, MeasuredLevels
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.text_files import read_bytes
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor

_COLUMNS = {
    **LAT_LON,
    "height": Column(
        "length", "height altitude alt gpsalt gpsaltitude gpsheight elevation hohe h", "Height above sea level",
        "sea_level",
    ),
    "ellipsoid": Column("length", "hell ellh gpsalt gpsaltitude", "Height above the ellipsoid", "ellipsoid"),
    "level": Column("text", "", "Level"),
}  # fmt: skip
# How each unit ends a heading or a cell, once that is in lower case and has nothing but letters.
_UNIT_ENDINGS = {"dbuvm": "dBµV/m", "dbuvperm": "dBµV/m", "uvm": "µV/m", "uvperm": "µV/m", "mvm": "mV/m", "dbm": "dBm"}
_LEVEL_NAMES = ("", "level", "lev", "field", "fieldstrength", "measured", "e", "signal", "power", "rflevel", "pegel")
# No measurement lies outside these, so a value there is in another unit, or marks a missing sample.
_POSSIBLE = {"dBµV/m": (-40.0, 160.0), "µV/m": (0.01, 1e8), "mV/m": (1e-5, 1e5), "dBm": (-160.0, 30.0)}
_UNIT_MEND = f"Name the unit in the heading, as in LEVEL[dBm]. It may be {', '.join(LEVEL_UNITS)}"


def is_level_table(sheets: Sequence[Sheet]) -> bool:
    """Return whether a table has positions and a column whose heading names a unit of field strength or level."""
    header = find_header(sheets, LAT_LON, [{"lat", "lon"}])
    return header is not None and any(_name_and_unit(title)[1] for title in header.titles)


def read_levels(path: str | Path, monitor: Monitor | None = None, choices: TableChoices = NO_CHOICES) -> MeasuredLevels:
    """Return the samples in a table. Rows with no position or no level are counted in a warning."""
    header = find_header(sheets_of(read_bytes(path, MAX_TABLE_BYTES), path), _COLUMNS, [{"lat", "lon"}], choices)
    if header is None:
        mend = "Name its columns lat, lon, height_m (above sea level) and level_dbuv_m"
        raise InputError("This is not a table of measured field strength", file=path, place="line 1", mend=mend)
    position, unit = _level_column(header, path)
    others = [(str(at + 1), IGNORE) for at, title in enumerate(header.titles) if _name_and_unit(title)[1]]
    choices = choices._replace(columns=(*choices.columns, *others, (str(position + 1), "level")))
    table = read_table(header, header.layout(_COLUMNS, choices, None), path)
    height = next((key for key in ("height", "ellipsoid") if key in table.headings), None)
    if height is None:
        mend = "Add a column height_m above sea level, or ellipsoid_height_m"
        raise InputError("No column gives the aircraft's height", file=path, place=header.first.place, mend=mend)
    samples, skipped = [], []
    for number, row in enumerate(table.rows):
        if monitor and not number % 2000:
            monitor.report(f"Reading {Path(path).name}", number / len(table.rows))
        if sample := _sample(row, height, unit):
            samples.append(sample)
        else:
            skipped.append(row.place)
    if not samples:
        raise InputError("No row has a position, a height and a level", file=path, mend="Check the table's columns")
    lat_deg, lon_deg, height_m, levels = np.array(samples).T
    warnings = list(table.warnings)
    if skipped:
        sentence = f"Rows with no position, height or level were skipped: {len(skipped):,}, the first at {skipped[0]}."
        warnings.append(Doubt(Code.INPUT_LEFT_OUT, sentence))
    if height == "ellipsoid":
        height_m = height_m - undulation_m(lat_deg, lon_deg)
    return MeasuredLevels(Path(path).name, lat_deg, lon_deg, height_m, levels, unit, tuple(warnings))


def _name_and_unit(text: str) -> tuple[str, str]:
    """Return the letters of a heading or a cell before its unit, and that unit. The unit is "" if it names none."""
    letters = re.sub("[^a-z]", "", unicodedata.normalize("NFKC", text[:120]).casefold().replace("μ", "u"))
    ending = next((ending for ending in _UNIT_ENDINGS if letters.endswith(ending)), "")
    return letters.removesuffix(ending), _UNIT_ENDINGS.get(ending, "")


def _level_column(header: Header, file: str | Path) -> tuple[int, str]:
    """Return the position and the unit of the column of levels."""
    titles = [_name_and_unit(title) for title in header.titles]
    with_unit = [at for at, (_, unit) in enumerate(titles) if unit]
    named = [at for at in with_unit if titles[at][0] in _LEVEL_NAMES] or with_unit
    if not named:
        raise InputError("No column gives a level with its unit", file=file, place=header.first.place, mend=_UNIT_MEND)
    # A field strength goes before the receiver's level, from which it was computed.
    named = [at for at in named if titles[at][1] != "dBm"] or named
    if named[1:]:
        raise InputError(
            f"The columns {header.titles[named[0]]!r} and {header.titles[named[1]]!r} may both hold the level",
            file=file, place=header.first.place, mend="Remove or rename all but one of them",
        )  # fmt: skip
    return named[0], titles[named[0]][1]


def _sample(row: Row, height: str, unit: str) -> tuple[float, float, float, float] | None:
    if any(row.text(key) is None for key in ("lat", "lon", "level")) or (height_m := row.length_m(height)) is None:
        return None
    lat_deg, lon_deg = row.coordinate_deg("lat", "lat"), row.coordinate_deg("lon", "lon")
    if lat_deg == lon_deg == 0:  # An analyser writes this while its receiver has no fix.
        return None
    if not -500 <= height_m <= 20_000:
        raise row.refusal(height, f"No aircraft flies at {height_m:,.0f} m", "Check the value and its unit")
    level = row.required("level", row.read("level", partial(_parse_level, unit=unit, mark=row.decimal_mark)))
    return lat_deg, lon_deg, height_m, level


def _parse_level(text: str, unit: str, mark: DecimalMark) -> float:
    number = re.sub(r"\s*[dDµμumM][^\d]*$", "", text)
    if number != text and _name_and_unit(text) != ("", unit):
        raise InputError(f"{text[:30]!r} is not in {unit}, as its heading says", mend="Give every level in that unit")
    level, (lowest, highest) = parse_number(number, mark), _POSSIBLE[unit]
    if not lowest <= level <= highest:
        raise InputError(f"{level:g} {unit} is not a possible level", mend="Check its unit, or leave the cell empty")
    return level
