"""The records of ARINC 424 that an approach needs. Columns count from 1, as in the standard."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from glidecast.formats.procedures.fas import FasBlock, crc_mismatch, encode_block
from glidecast.geo.frames import FOOT_M
from glidecast.runtime.errors import InputError

_AGAIN = "Copy or download the file again"
_ANGLE = re.compile(r"([NS])(\d\d)([0-5]\d)([0-5]\d{3,5})|([EW])(\d{3})([0-5]\d)([0-5]\d{3,5})")


class Record(NamedTuple):
    text: str
    line: int
    file: str | Path

    @property
    def place(self) -> str:
        return f"line {self.line}"

    def field(self, first: int, last: int = 0) -> str:
        return self.text[first - 1 : last or first].strip()

    def number(self, first: int, last: int, what: str) -> int | None:
        text = self.field(first, last)
        if text and not re.fullmatch(r"[+-]?[0-9]+", text):
            raise self.refusal(first, last, what)
        return int(text) if text else None

    def required(self, first: int, last: int, what: str) -> int:
        number = self.number(first, last, what)
        if number is None:
            raise self.refusal(first, last, what)
        return number

    def feet_m(self, first: int, last: int, what: str) -> float | None:
        feet = self.number(first, last, what)
        return None if feet is None else round(feet * FOOT_M, 4)

    def position_deg(self, first: int, lat_width: int = 9) -> tuple[float, float]:
        angles_deg = []
        for start, width, letters, limit_deg in (
            (first, lat_width, "NS", 90),
            (first + lat_width, lat_width + 1, "EW", 180),
        ):
            text = self.text[start - 1 : start + width - 1]
            match = _ANGLE.fullmatch(text)
            letter, degrees, minutes, seconds = filter(None, match.groups()) if match else ("?", "0", "0", "0")
            angle_deg = int(degrees) + int(minutes) / 60 + int(seconds) / 10 ** (len(seconds) - 2) / 3600
            if letter not in letters or angle_deg > limit_deg:
                raise self.refusal(start, start + width - 1, "latitude" if letters == "NS" else "longitude")
            angles_deg.append(-angle_deg if letter in "SW" else angle_deg)
        return angles_deg[0], angles_deg[1]

    def refusal(self, first: int, last: int, what: str) -> InputError:
        problem = f"Columns {first} to {last} hold {self.field(first, last)!r}, which is not a valid {what}"
        return InputError(problem, file=self.file, place=self.place, mend=_AGAIN)


def fix_position_deg(record: Record) -> tuple[float, float]:
    """Return the latitude and longitude in degrees of a waypoint, navaid, runway, localizer or airport.

    A DME with no VOR has its position in later columns.
    """
    return record.position_deg(56 if record.field(5, 6) == "D" and not record.field(33, 41) else 33)


def path_point_block(record: Record) -> FasBlock:
    """Return the FAS data block of an SBAS (P) or GBAS (Q) path point, with any CRC mismatch among its faults."""
    lat_deg, lon_deg = record.position_deg(38, 11)
    fpap_lat_deg, fpap_lon_deg = record.position_deg(71, 11)
    in_feet, is_sbas = record.field(109) != "M", record.field(13) == "P"
    offset_m = record.number(99, 102, "length offset")
    block = FasBlock(
        airport=record.field(7, 10),
        runway=record.field(22, 24) if record.field(20, 21) == "RW" else "",
        ltp_lat_deg=lat_deg,
        ltp_lon_deg=lon_deg,
        ltp_ellipsoid_height_m=record.required(61, 66, "ellipsoid height") / 10,
        fpap_delta_lat_deg=fpap_lat_deg - lat_deg,
        fpap_delta_lon_deg=(fpap_lon_deg - lon_deg + 180) % 360 - 180,
        tch_m=round(record.required(103, 108, "crossing height") * (FOOT_M / 10 if in_feet else 0.01), 6),
        tch_in_feet=in_feet,
        gpa_deg=record.required(67, 70, "glide path angle") / 100,
        reference_path=record.field(33, 36),
        operation_type=record.number(25, 26, "operation type") or 0,
        sbas_provider=record.number(29, 30, "SBAS provider") or 0,
        performance_designator=record.number(37, 37, "performance designator") or 0,
        route_indicator=record.field(28),
        data_selector=record.number(31, 32, "data selector") or 0,
        course_width_m=record.required(94, 98, "course width") / 100,
        length_offset_m=offset_m,
        hal_m=record.required(110, 112, "HAL") / 10 if is_sbas else None,
        val_m=record.required(113, 115, "VAL") / 10 if is_sbas else None,
        crc=record.field(116, 123).upper(),
    )
    try:
        computed = encode_block(block)[-4:].hex().upper()
    except InputError as error:
        return replace(block, faults=(f"The path point's CRC cannot be checked. {error.problem}.",))
    if not is_sbas and not record.field(29, 30):
        # A GBAS record has no provider, and the block that its CRC is of has one of these in that field.
        blocks = [replace(block, sbas_provider=provider) for provider in (14, 15)]
        if matching := [candidate for candidate in blocks if encode_block(candidate)[-4:].hex().upper() == block.crc]:
            return _with_content(matching[0])
    block = _with_content(block)
    return block if computed == block.crc else replace(block, faults=(crc_mismatch(block.crc or "none", computed),))


def _with_content(block: FasBlock) -> FasBlock:
    """Return the block with the bytes that its fields give, and with the CRC that its record states."""
    content = encode_block(block)
    is_stated = re.fullmatch("[0-9A-F]{8}", block.crc)
    return replace(block, content=content[:-4] + bytes.fromhex(block.crc) if is_stated else content)


class Runway(NamedTuple):
    name: str
    lat_deg: float
    lon_deg: float
    height_m: float | None
    landing_length_m: float | None
    tch_m: float | None


def runway_of(record: Record) -> Runway:
    length_m = (record.feet_m(23, 27, "runway length") or 0) - (record.feet_m(72, 75, "displacement") or 0)
    # Later editions of the standard have moved the crossing height to columns 96 to 98, and leave 76 blank.
    tch_m = record.feet_m(*((76, 77) if record.field(76) else (96, 98)), "crossing height")
    return Runway(
        record.field(14, 18).removeprefix("RW"),
        *record.position_deg(33),
        height_m=record.feet_m(67, 71, "threshold elevation"),
        landing_length_m=round(length_m) if 50 <= length_m <= 10_000 else None,
        tch_m=tch_m or None,
    )


def true_bearing_deg(runway: Record, airport: Record | None) -> float | None:
    """Return the true bearing in degrees. The runway's published bearing is magnetic unless it ends in T."""
    if runway.field(31) == "T":
        return float(runway.required(28, 30, "bearing"))
    bearing = runway.number(28, 31, "bearing")
    if bearing is None or airport is None or airport.field(52) not in ("E", "W", "T"):
        return None
    variation = (airport.number(53, 56, "magnetic variation") or 0) * {"E": 1, "W": -1, "T": 0}[airport.field(52)]
    return (bearing + variation) / 10 % 360


def least_altitude_m(leg: Record) -> float | None:
    """Return the lowest altitude in metres at which the leg's fix may be crossed, if it has one."""
    description = leg.field(83)
    if description in ("-", "Y"):
        return None
    altitudes_m = [
        leg.required(first + 2, first + 4, "flight level") * 100 * FOOT_M
        if leg.field(first, first + 1) == "FL"
        else leg.feet_m(first, first + 4, "altitude")
        # The second altitude is a window's floor (B, C), or the glide slope's at the fix (G, H).
        for first in ((85, 90) if description in ("B", "C", "G", "H") else (85,))
    ]
    return min((altitude_m for altitude_m in altitudes_m if altitude_m is not None), default=None)
