"""Any source of orbits, by built-in name or by a file's content."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from glidecast.formats.orbits.galileo_xml import is_galileo_xml, parse_galileo_xml
from glidecast.formats.orbits.glonass_agl import is_glonass_agl, parse_glonass_agl
from glidecast.formats.orbits.omm import is_omm, parse_omm
from glidecast.formats.orbits.rinex_nav import is_rinex_nav, parse_rinex_nav
from glidecast.formats.orbits.sem import is_sem, parse_sem
from glidecast.formats.orbits.sp3 import is_sp3, parse_sp3
from glidecast.formats.orbits.tle import is_tle, parse_tle
from glidecast.formats.orbits.yuma import is_yuma, parse_yuma
from glidecast.orbits.built_in import BUILT_IN_NAMES, built_in
from glidecast.orbits.source import OrbitSource
from glidecast.runtime.errors import InputError, MissingFileError
from glidecast.runtime.packed_files import require_within
from glidecast.runtime.text_files import read_text

MAX_ALMANAC_BYTES = 2_000_000
MAX_ORBIT_BYTES = 60_000_000
MAX_LINES = 1_000_000


class _OrbitFormat(NamedTuple):
    recognises: Callable[[str], bool]
    parse: Callable[[str, str | Path, datetime | None], OrbitSource]
    max_bytes: int


# OMM comes before TLE, since some of its files also hold the two lines.
_READERS = (
    _OrbitFormat(is_rinex_nav, lambda text, file, _: parse_rinex_nav(text, file), MAX_ORBIT_BYTES),
    _OrbitFormat(is_sp3, lambda text, file, _: parse_sp3(text, file), MAX_ORBIT_BYTES),
    _OrbitFormat(is_yuma, parse_yuma, MAX_ALMANAC_BYTES),
    _OrbitFormat(is_sem, parse_sem, MAX_ALMANAC_BYTES),
    _OrbitFormat(is_glonass_agl, lambda text, file, _: parse_glonass_agl(text, file), MAX_ALMANAC_BYTES),
    _OrbitFormat(is_galileo_xml, parse_galileo_xml, MAX_ALMANAC_BYTES),
    _OrbitFormat(is_omm, parse_omm, MAX_ORBIT_BYTES),
    _OrbitFormat(is_tle, parse_tle, MAX_ORBIT_BYTES),
)


def is_orbits(text: str) -> bool:
    return any(reader.recognises(text) for reader in _READERS)


def parse_orbits(text: str, file: str | Path, near: datetime | None = None) -> OrbitSource:
    for reader in _READERS:
        if reader.recognises(text):
            require_within(len(text), file, reader.max_bytes)
            if text.count("\n") > MAX_LINES:
                raise InputError(
                    f"The file has more than the limit of {MAX_LINES:,} lines",
                    file=file, mend="Cut out the days or the satellites that you need",
                )  # fmt: skip
            return reader.parse(text, file, near)
    raise InputError(
        "This is not an orbit file", file=file, place="line 1",
        mend="Use a YUMA, SEM, Galileo XML or GLONASS AGL almanac, TLE, OMM, RINEX navigation or SP3",
    )  # fmt: skip


def read_orbits(source: str | Path, near: datetime | None = None) -> OrbitSource:
    """Read an almanac, ephemerides, precise orbits or element sets.

    - `source`: a file, or a built-in name such as "gps-24".
    - `near`: a time in UTC. It settles the era of a week number that rolls over, and the choice among element sets of
      one object.

    Returns the orbits: `satellites` are their ids, and `states(gps_s)` gives `ecef_m` and `healthy` by satellite and
    time, for an array of seconds of GPS time. Raises InputError if the file is unknown or damaged.
    """
    if source in BUILT_IN_NAMES:
        return built_in(str(source))
    try:
        text = read_text(source, MAX_ORBIT_BYTES)
    except MissingFileError as error:
        error.mend += ", or use a built-in constellation: " + ", ".join(BUILT_IN_NAMES)
        raise
    return parse_orbits(text, source, near)
