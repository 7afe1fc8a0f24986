"""Any source of orbits, by built-in name or by a file's content."""

from __future__ import annotations

from datetime import datetime
from pathlib import Path

from glidecast.errors import InputError, MissingFileError
from glidecast.formats.yuma import is_yuma, parse_yuma
from glidecast.orbits.built_in import BUILT_IN_NAMES, built_in
from glidecast.orbits.source import OrbitSource
from glidecast.text_files import read_text


def is_orbits(text: str) -> bool:
    return is_yuma(text)


def parse_orbits(text: str, file: str | Path, near: datetime | None = None) -> OrbitSource:
    if is_yuma(text):
        return parse_yuma(text, file, near)
    raise InputError("This is not an orbit file", file=file, place="line 1", mend="Use a YUMA almanac")


def read_orbits(source: str | Path, near: datetime | None = None) -> OrbitSource:
    """`near` settles the era of a week number that rolls over."""
    if source in BUILT_IN_NAMES:
        return built_in(str(source))
    try:
        text = read_text(source)
    except MissingFileError as error:
        error.mend += ", or use a built-in constellation: " + ", ".join(BUILT_IN_NAMES)
        raise
    return parse_orbits(text, source, near)
