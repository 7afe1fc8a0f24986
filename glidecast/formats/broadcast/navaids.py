"""Lists of the VORs, localizers and GBAS stations: ARINC 424, X-Plane's earth_nav.dat, or a table."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from glidecast.formats.checked import as_name
from glidecast.formats.places.columns.vocabulary import LAT_LON
from glidecast.formats.procedures.arinc import RECORD_COLUMNS, is_arinc
from glidecast.formats.procedures.arinc_records import Record
from glidecast.formats.procedures.xplane import is_xplane_navaids
from glidecast.formats.tables.cells import Sheet, is_workbook, sheets_of
from glidecast.formats.tables.choices import NO_CHOICES
from glidecast.formats.tables.columns import find_header, find_table
from glidecast.formats.tables.rows import Row
from glidecast.formats.tables.titles import Column
from glidecast.geo.frames import NAUTICAL_MILE_M
from glidecast.geo.notation import parse_number
from glidecast.radio.channels import frequency_and_rpds
from glidecast.radio.frequencies import Navaid, NavaidKind
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.packed_files import unpack
from glidecast.runtime.text_files import decode, lines_of, read_bytes
from glidecast.runtime.warning_codes import Code

_BAND_MHZ = (108.0, 118.0)
_COLUMNS = {
    **LAT_LON,
    "frequency": Column("text", "frequency freq frequencymhz freqmhz mhz frequencykhz freqkhz frequenz frequence"),
    "channel": Column("text", "channel gbaschannel glschannel"),
    "name": Column("text", "ident identifier navaid name id callsign"),
    "type": Column("text", "type kind navaidtype facility typ"),
    "range": Column("length", "range coverage doc servicerange"),
    "slots": Column("text", "slots slot timeslots"),
    "airport": Column("text", "airport icao associatedairport"),
}
_NEEDS = [{"lat", "lon", "frequency"}]
_KINDS: tuple[tuple[str, NavaidKind | None], ...] = (
    ("GBAS|GLS|VDB|LAAS", "GBAS"), ("VOR|VOT", "VOR"), ("LOC|LLZ|ILS|LDA|SDF|IGS", "localizer"),
    ("NDB|DME|TACAN|MARKER", None),  # These do not transmit in the band, whatever frequency they are paired with.
)  # fmt: skip
# By the third letter of a VOR's class in ARINC 424: terminal, low altitude and high altitude.
_CLASS_RANGES_NM = {"T": 25, "L": 40, "H": 130}
_XPLANE_KINDS: dict[str, NavaidKind] = {"3": "VOR", "4": "localizer", "5": "localizer", "15": "GBAS"}


class NavaidList(NamedTuple):
    format: str
    navaids: tuple[Navaid, ...]
    warnings: tuple[Doubt, ...] = ()


def is_navaid_table(sheets: Sequence[Sheet]) -> bool:
    """Return whether a table has positions and frequencies, of which one of the first lies between 108 and 118 MHz."""
    header = find_header(sheets, _COLUMNS, _NEEDS)
    texts = header.layout(_COLUMNS, NO_CHOICES, None).texts("frequency") if header else []
    return any(re.match(r"1(0[89]|1[0-7])([.,]\d|\d\d|$| ?[Mm])", text) for text in texts)


def read_navaids(path: str | Path) -> NavaidList:
    """Return the transmitters between 108 and 118 MHz that a file lists. Raises InputError if it lists none."""
    content = read_bytes(path)
    text = "" if is_workbook(content, path) else decode(unpack(content, path))
    if is_arinc(text):
        found = NavaidList("ARINC 424 navaids", tuple(_arinc_navaids(text, path)))
    elif is_xplane_navaids(text):
        found = NavaidList("X-Plane navaids", tuple(_xplane_navaids(text, path)))
    else:
        found = _table_navaids(sheets_of(content, path), path)
    if not found.navaids:
        raise InputError(
            "The file lists no VOR, localizer or GBAS station between 108 and 118 MHz",
            file=path, mend="Give a list of the navaids around the airport",
        )  # fmt: skip
    return found._replace(navaids=tuple(dict.fromkeys(found.navaids)))


def _arinc_navaids(text: str, file: str | Path) -> Iterator[Navaid]:
    for number, line in enumerate(map(str.strip, lines_of(text)), 1):
        section = line[4:6] + (line[12:13] if line[4:6] == "P " else "")
        if section not in ("D ", "P I", "P T") or line[0] not in "ST" or line[21:22] not in ("0", "1", ""):
            continue
        record = Record(line.ljust(RECORD_COLUMNS), number, file)
        name, airport = record.field(14, 17), record.field(7, 10)
        if section == "P T":
            frequency_mhz = _channel_mhz(record.required(23, 27, "channel"), file, record.place)
            yield Navaid(name, "GBAS", *record.position_deg(56), frequency_mhz, airport=airport)
        elif section == "P I" or record.field(28) == "V" or not record.field(28, 32):  # Others are a DME or a TACAN.
            frequency_mhz = _in_band_mhz(record.required(23, 27, "frequency") / 100, file, record.place)
            range_nm = _CLASS_RANGES_NM.get(record.field(30)) if section == "D " else None
            yield Navaid(
                name, "VOR" if section == "D " else "localizer", *record.position_deg(33), frequency_mhz,
                range_nm and range_nm * NAUTICAL_MILE_M, airport=airport,
            )  # fmt: skip


def _xplane_navaids(text: str, file: str | Path) -> Iterator[Navaid]:
    for number, line in enumerate(lines_of(text), 1):
        words, place = line.split(), f"line {number}"
        if not words or (kind := _XPLANE_KINDS.get(words[0])) is None:
            continue
        try:
            lat_deg, lon_deg, _, tuning, range_nm = map(float, words[1:6])
            name, airport = as_name(words[7]) or "", words[8]
            if not (abs(lat_deg) <= 90 and abs(lon_deg) <= 180 and 0 <= tuning < 1e6 and 0 <= range_nm < 1e4):
                raise ValueError
        except (ValueError, IndexError):
            raise InputError("The row is damaged", file=file, place=place, mend="Copy the file again") from None
        if kind == "GBAS":
            yield Navaid(name, kind, lat_deg, lon_deg, _channel_mhz(int(tuning), file, place), airport=airport)
        elif "TACAN" not in words[9:]:
            frequency_mhz = _in_band_mhz(tuning / 100, file, place)
            yield Navaid(name, kind, lat_deg, lon_deg, frequency_mhz, range_nm * NAUTICAL_MILE_M or None)


def _table_navaids(sheets: Sequence[Sheet], file: str | Path) -> NavaidList:
    table = find_table(sheets, file, _COLUMNS, _NEEDS)
    if table is None:
        raise InputError(
            "This is not a list of navaids", file=file, place="line 1",
            mend="Give ARINC 424, X-Plane's earth_nav.dat, or a table with the columns lat, lon and frequency_mhz",
        )  # fmt: skip
    found = [_row_navaid(row) for row in table.rows]
    warnings = list(table.warnings)
    if others := found.count(None):
        sentence = f"Rows that are not transmitters between 108 and 118 MHz were skipped: {others:,}."
        warnings.append(Doubt(Code.IMPORT_CHOICE, sentence))
    return NavaidList(f"{table.format} navaids", tuple(filter(None, found)), tuple(warnings))


def _row_navaid(row: Row) -> Navaid | None:
    said = (row.text("type") or "").upper()
    kind: NavaidKind | None = next((kind for pattern, kind in _KINDS if re.search(pattern, said)), "VOR")
    if kind is None:
        return None
    frequency_mhz = row.read("frequency", _parse_frequency_mhz)
    if frequency_mhz is None and kind == "GBAS" and (channel := row.read("channel", parse_number)):
        frequency_mhz = _channel_mhz(int(channel), row.file, row.place)
    frequency_mhz = row.required("frequency", frequency_mhz)
    # With no type, a row outside the band is taken as another kind of transmitter.
    is_typed = any(re.search(pattern, said) for pattern, _ in _KINDS)
    if not is_typed and not _BAND_MHZ[0] <= frequency_mhz <= _BAND_MHZ[1]:
        return None
    range_m = row.length_m("range")
    if range_m is not None and range_m < 5000:
        raise row.refusal("range", f"A range of {range_m:g} m is too short", "Name its unit, as in range_nm")
    slots = re.sub(r"[\s,;]", "", (row.text("slots") or "").upper())
    if not re.fullmatch("[A-H]*", slots):
        raise row.refusal("slots", f"{slots[:20]!r} is not a set of time slots", "Write letters from A to H")
    return Navaid(
        as_name(row.text("name")) or f"of {row.place}", kind, row.coordinate_deg("lat", "lat"),
        row.coordinate_deg("lon", "lon"), _in_band_mhz(frequency_mhz, row.file, row.place), range_m,
        slots if kind == "GBAS" else "", (row.text("airport") or "").upper(),
    )  # fmt: skip


def _parse_frequency_mhz(text: str) -> float:
    """Return a frequency in MHz. Its size tells whether it is written in MHz, in units of 10 kHz, in kHz or in Hz."""
    digits = re.sub(r"(?i)\s*[km]?hz$", "", text)
    # With one mark, 114.525 and 114,525 mean the same whether they are MHz or kHz.
    number = parse_number(digits.replace(",", "."), ".") if len(re.findall("[.,]", digits)) == 1 else None
    number = parse_number(digits) if number is None else number
    scaled = (number / scale for scale in (1, 100, 1000, 1e6))
    return next((round(mhz, 6) for mhz in scaled if _BAND_MHZ[0] <= mhz <= _BAND_MHZ[1]), number)


def _in_band_mhz(frequency_mhz: float, file: str | Path, place: str) -> float:
    if not _BAND_MHZ[0] <= frequency_mhz <= _BAND_MHZ[1]:
        problem = f"The frequency {frequency_mhz:g} is not between 108 and 118 MHz"
        raise InputError(problem, file=file, place=place, mend="Correct it, or remove the navaid")
    return frequency_mhz


def _channel_mhz(channel: int, file: str | Path, place: str) -> float:
    if (tuning := frequency_and_rpds(channel)) is None:
        mend = "Give a channel from 20001 to 39999, or remove the station"
        raise InputError(f"{channel} is not the channel of a GBAS approach", file=file, place=place, mend=mend)
    return tuning[0]
