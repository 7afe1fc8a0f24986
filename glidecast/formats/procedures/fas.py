"""Final approach segment (FAS) data blocks of GBAS and SBAS: their bits, their CRC and the approach that they give."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from glidecast.formats.checked import checked
from glidecast.geo.frames import FOOT_M, bearing_and_distance, travel, wrap_lon_deg
from glidecast.geo.geoid import undulation_m
from glidecast.runtime import phrases
from glidecast.runtime.errors import InputError
from glidecast.study.tables.places import Approach, approach_key

System = Literal["GBAS", "SBAS"]
# "file" is as AIPs print a block. "wire", as ICAO Annex 10 prints it, has the bits of each byte mirrored.
BitOrder = Literal["file", "wire"]

GBAS_BYTES, SBAS_BYTES, DATA_SET_BYTES = 38, 40, 41
ANGLE_STEP_DEG = 0.0005 / 3600

# Each field's width in bits, lowest first, and its name in messages. A negative width marks a signed field.
_LAYOUT = (
    (4, "operation type"), (4, "SBAS provider"), (32, "airport"), (6, "runway number"), (2, "runway letter"),
    (3, "performance designator"), (5, "route indicator"), (8, "data selector"), (32, "reference path"),
    (-32, "latitude"), (-32, "longitude"), (16, "ellipsoid height"), (-24, "FPAP latitude offset"),
    (-24, "FPAP longitude offset"), (15, "crossing height"), (1, "crossing height unit"), (16, "glide path angle"),
    (8, "course width"), (8, "length offset"), (8, "HAL"), (8, "VAL"),
)  # fmt: skip
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_RUNWAY_LETTERS = ("", "R", "C", "L")
_TCH_STEPS_M = (0.1 * FOOT_M, 0.05)
_NOT_GIVEN = 255
_USUAL_FPAP_DISTANCE_M = 2750.0


@dataclass(frozen=True)
class FasBlock:
    """The fields of a block. It is an SBAS block if it has HAL and VAL, and a Type 4 data set if it has limits."""

    airport: str
    runway: str
    ltp_lat_deg: float
    ltp_lon_deg: float
    ltp_ellipsoid_height_m: float
    fpap_delta_lat_deg: float
    fpap_delta_lon_deg: float
    tch_m: float
    tch_in_feet: bool
    gpa_deg: float
    reference_path: str
    operation_type: int = 0
    sbas_provider: int = 0
    performance_designator: int = 0
    route_indicator: str = ""
    data_selector: int = 0
    course_width_m: float = 105.0
    length_offset_m: float | None = None
    hal_m: float | None = None
    val_m: float | None = None
    fasval_m: float | None = None
    faslal_m: float | None = None
    # For a block that was read, these say how it was written and what is wrong with it.
    order: BitOrder = "file"
    crc: str = ""
    faults: tuple[str, ...] = ()

    @property
    def system(self) -> System:
        return "GBAS" if self.hal_m is None else "SBAS"

    @property
    def is_plausible(self) -> bool:
        """Return whether the fields could describe an approach. This shows the bit order when the CRC fails in both."""
        names_read = re.fullmatch("[A-Z0-9]{3,4}", self.airport) and re.fullmatch("[A-Z0-9]*", self.reference_path)
        return bool(names_read) and abs(self.ltp_lat_deg) <= 90 and abs(self.ltp_lon_deg) <= 180


def crc32q(message: bytes) -> int:
    remainder = 0
    for byte in message:
        remainder = (remainder << 8 & 0xFFFFFFFF) ^ _CRC_TABLE[remainder >> 24 ^ byte]
    return remainder


def _crc_of_byte(byte: int) -> int:
    remainder = byte << 24
    for _ in range(8):
        remainder = remainder << 1 ^ (0x1814141AB if remainder >> 31 else 0)
    return remainder


_CRC_TABLE = tuple(map(_crc_of_byte, range(256)))


def decode_block(printed: bytes, order: BitOrder) -> FasBlock:
    """Return the block in 38 bytes for GBAS, 40 for SBAS, or 41 for a GBAS Type 4 data set."""
    whole = _reordered(printed, order)
    block = whole[1:-2] if len(whole) == DATA_SET_BYTES else whole
    (operation, provider, airport, number, letter, designator, route, selector, path, lat, lon, height, delta_lat,
     delta_lon, tch, tch_unit, gpa, width, offset, hal, val) = _unpacked(block[:-4])  # fmt: skip
    stated, computed = (_reordered(crc, order).hex().upper() for crc in (block[-4:], _crc_bytes(block[:-4])))
    is_sbas = len(block) == SBAS_BYTES
    fields = FasBlock(
        airport=_characters(airport), runway=f"{number:02d}{_RUNWAY_LETTERS[letter]}" if number else "",
        ltp_lat_deg=lat * ANGLE_STEP_DEG, ltp_lon_deg=lon * ANGLE_STEP_DEG, ltp_ellipsoid_height_m=(height - 5120) / 10,
        fpap_delta_lat_deg=delta_lat * ANGLE_STEP_DEG, fpap_delta_lon_deg=delta_lon * ANGLE_STEP_DEG,
        tch_m=round(tch * _TCH_STEPS_M[tch_unit], 6), tch_in_feet=not tch_unit, gpa_deg=gpa / 100,
        reference_path=_characters(path), operation_type=operation, sbas_provider=provider,
        performance_designator=designator, route_indicator=chr(64 + route) if route else "", data_selector=selector,
        course_width_m=80 + width / 4, length_offset_m=None if offset == _NOT_GIVEN else offset * 8.0,
        hal_m=hal / 5 if is_sbas else None, val_m=val / 5 if is_sbas else None,
        order=order, crc=stated, faults=() if stated == computed else (crc_mismatch(stated, computed),),
    )  # fmt: skip
    return _with_limits(fields, whole) if len(whole) == DATA_SET_BYTES else fields


def encode_block(block: FasBlock, order: BitOrder = "file") -> bytes:
    """Return the 38 or 40 bytes, with their CRC."""
    runway = re.fullmatch(r"(\d{0,2})([RCL]?)", block.runway)
    if not runway or int(runway[1] or 0) > 36:
        raise InputError(f"{block.runway!r} is not a runway's designator", mend="Write it like 08 or 17R")
    steps = [
        block.operation_type, block.sbas_provider, _code(block.airport), int(runway[1] or 0),
        _RUNWAY_LETTERS.index(runway[2]), block.performance_designator, ord(block.route_indicator or " ") & 0x1F,
        block.data_selector, _code(block.reference_path), block.ltp_lat_deg / ANGLE_STEP_DEG,
        block.ltp_lon_deg / ANGLE_STEP_DEG, block.ltp_ellipsoid_height_m * 10 + 5120,
        block.fpap_delta_lat_deg / ANGLE_STEP_DEG, block.fpap_delta_lon_deg / ANGLE_STEP_DEG,
        block.tch_m / _TCH_STEPS_M[not block.tch_in_feet], not block.tch_in_feet, block.gpa_deg * 100,
        (block.course_width_m - 80) * 4, _NOT_GIVEN if block.length_offset_m is None else block.length_offset_m / 8,
    ]  # fmt: skip
    if block.hal_m is not None:
        steps += [block.hal_m * 5, (block.val_m or 0) * 5]
    body = _packed([round(step) for step in steps])
    return _reordered(body + _crc_bytes(body), order)


def crc_mismatch(stated: str, computed: str) -> str:
    return f"CRC mismatch: the data state {stated}, but their fields give {computed}. A value may be wrong."


def block_approach(block: FasBlock, file: str | Path | None = None, place: str = "") -> Approach:
    """Return the approach that a block defines. A block does not give the final's length, so that keeps its default."""
    lat_deg, lon_deg = block.ltp_lat_deg, block.ltp_lon_deg
    course_deg, fpap_m = map(
        float,
        bearing_and_distance(lat_deg, lon_deg, lat_deg + block.fpap_delta_lat_deg, lon_deg + block.fpap_delta_lon_deg),
    )
    if not fpap_m >= 1:
        raise InputError(
            " ".join(["The threshold and the alignment point give no course.", *block.faults]),
            file=file, place=place, mend="Check the data against their source",
        )  # fmt: skip
    cautions = list(block.faults)
    if block.val_m == 0:
        cautions.append(
            "It is published for lateral guidance only (LP), so its descent angle is advisory and is not a glide path."
        )
    if block.operation_type:
        cautions.append(f"Its operation type is {block.operation_type}, not 0 (straight in).")
    if not block.gpa_deg:
        cautions.append("It gives no glide path angle; 3° is assumed.")
    runway_m = None if block.length_offset_m is None else round(fpap_m - block.length_offset_m)
    try:
        return checked(
            Approach, file, place,
            name=" ".join(filter(None, (block.airport, block.runway, block.route_indicator))) or None,
            lat_deg=round(lat_deg, 9), lon_deg=round(lon_deg, 9),
            height_m=round(block.ltp_ellipsoid_height_m - float(undulation_m(lat_deg, lon_deg)), 2),
            course_deg=round(course_deg, 4), gpa_deg=block.gpa_deg or None, tch_m=block.tch_m,
            runway_length_m=runway_m if runway_m and 50 <= runway_m <= 10_000 else None,
            airport=block.airport or None, runway=block.runway or None, caution=" ".join(cautions) or None,
        )  # fmt: skip
    except InputError as error:
        raise InputError(
            f"{error.problem}. {' '.join(block.faults)}".strip(), file=file, place=place, mend=error.mend
        ) from None


def approach_block(approach: Approach, system: System = "GBAS") -> FasBlock:
    """Return the block of the final segment.

    What a study does not hold has its usual value: change it with `replace`.
    """
    place = f"approach {approach.name}"
    airport, runway = (approach.airport or "").strip().upper(), (approach.runway or "").strip().upper()
    if not re.fullmatch("[A-Z0-9]{3,4}", airport):
        raise InputError(
            "A FAS block needs the airport's code",
            place=place,
            mend=phrases.SET_AIRPORT,
            setting=approach_key(approach, "airport"),
        )
    designator = re.fullmatch(r"(?:RWY?)? ?(0?[1-9]|[12]\d|3[0-6]) ?([RCL]?)", runway)
    if not designator:
        raise InputError(
            "A FAS block needs the runway's designator",
            place=place,
            mend=phrases.SET_RUNWAY,
            setting=approach_key(approach, "runway"),
        )
    if approach.height_m is None:
        raise InputError(
            "A FAS block needs the threshold's height",
            place=place,
            mend=phrases.SET_THRESHOLD_HEIGHT,
            setting=approach_key(approach, "height_m"),
        )
    lat_deg, lon_deg = approach.lat_deg, approach.lon_deg
    fpap_m = max(approach.runway_length_m or 0, _USUAL_FPAP_DISTANCE_M)
    offset_m = None if approach.runway_length_m is None else math.ceil((fpap_m - approach.runway_length_m) / 8) * 8.0
    fpap_lat_deg, fpap_lon_deg = travel(lat_deg, lon_deg, approach.course_deg, fpap_m)
    metre_error_m, foot_error_m = (abs(math.remainder(approach.tch_m, step_m)) for step_m in reversed(_TCH_STEPS_M))
    number, is_sbas = f"{int(designator[1]):02d}", system == "SBAS"
    return FasBlock(
        airport=airport, runway=number + designator[2], ltp_lat_deg=lat_deg, ltp_lon_deg=lon_deg,
        ltp_ellipsoid_height_m=approach.height_m + float(undulation_m(lat_deg, lon_deg)),
        fpap_delta_lat_deg=float(fpap_lat_deg - lat_deg),
        fpap_delta_lon_deg=float(wrap_lon_deg(fpap_lon_deg - lon_deg)),
        tch_m=approach.tch_m, tch_in_feet=metre_error_m > 1e-6 and foot_error_m < metre_error_m,
        gpa_deg=approach.gpa_deg,
        reference_path=f"{'S' if is_sbas else 'G'}{number}A", sbas_provider=15 if is_sbas else 14,
        performance_designator=0 if is_sbas else 1,
        length_offset_m=offset_m if offset_m is not None and offset_m < _NOT_GIVEN * 8 else None,
        hal_m=40.0 if is_sbas else None, val_m=35.0 if is_sbas else None,
    )  # fmt: skip


def approach_hex(approach: Approach, system: System = "GBAS", order: BitOrder = "file") -> str:
    return encode_block(approach_block(approach, system), order).hex(" ").upper()


def _with_limits(block: FasBlock, data_set: bytes) -> FasBlock:
    length, fasval, faslal = data_set[0], data_set[-2], data_set[-1]
    faults = list(block.faults)
    if length != DATA_SET_BYTES:
        faults.append(f"The data set's length byte is {length}, not {DATA_SET_BYTES}.")
    if _NOT_GIVEN in (fasval, faslal):
        faults.append(
            f"The data set says not to use {'the approach' if faslal == _NOT_GIVEN else 'vertical guidance'}."
        )
    steps_per_m = 10 if block.performance_designator else 5  # Designator 0, for APV, doubles the range.
    return replace(
        block,
        fasval_m=None if fasval == _NOT_GIVEN else fasval / steps_per_m,
        faslal_m=None if faslal == _NOT_GIVEN else faslal / 5,
        faults=tuple(faults),
    )


def _reordered(content: bytes, order: BitOrder) -> bytes:
    return content.translate(_MIRRORED) if order == "wire" else content


def _crc_bytes(body: bytes) -> bytes:
    """Return the CRC of the body. It is computed in wire order, but the body and the result are in file order."""
    return crc32q(body.translate(_MIRRORED)).to_bytes(4).translate(_MIRRORED)


def _unpacked(body: bytes) -> list[int]:
    bits, values = int.from_bytes(body, "little"), []
    for width, _ in _LAYOUT:
        bits, value = divmod(bits, 1 << abs(width))
        values.append(value - (1 << -width) if width < 0 and value >> (-width - 1) else value)
    return values


def _packed(values: list[int]) -> bytes:
    bits = used = 0
    for value, (width, name) in zip(values, _LAYOUT, strict=False):
        span = 1 << abs(width)
        if not 0 <= value + (span // 2 if width < 0 else 0) < span:
            raise InputError(f"The {name} is beyond what a FAS block can hold", mend="Check the value and its unit")
        bits |= value % span << used
        used += abs(width)
    return bits.to_bytes(used // 8, "little")


def _characters(code: int) -> str:
    """Return the text that has six bits of ASCII in each byte. A byte with more bits gives "?", which no name holds."""
    return "".join("?" if byte > 63 else chr(byte + 64 if byte < 32 else byte) for byte in code.to_bytes(4)).strip(" @")


def _code(characters: str) -> int:
    return int.from_bytes(bytes(ord(character) & 0x3F for character in characters.ljust(4)))
