"""Final approach segment (FAS) data blocks of GBAS and SBAS: their bits, their CRC and the approach that they give."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from glidecast.formats.checked import checked
from glidecast.geo.frames import bearing_and_distance, travel, wrap_lon_deg
from glidecast.geo.geoid import undulation_m
from glidecast.radio.channels import MAX_RPDS
from glidecast.radio.messages.bits import BitOrder, reordered
from glidecast.radio.messages.bits import crc32q as crc32q
from glidecast.radio.messages.blocks import DATA_SET_BYTES, FasData
from glidecast.radio.messages.layouts import TCH_STEPS_M, fas_fields
from glidecast.runtime import phrases
from glidecast.runtime.errors import InputError
from glidecast.study.tables.places import Approach, approach_key

System = Literal["GBAS", "SBAS"]

# The key of the message field for each attribute of a FasBlock.
_KEYS = {
    **{key: key for key in ("operation_type", "sbas_provider", "airport", "runway", "performance_designator")},
    "route_indicator": "route", "data_selector": "rpds", "reference_path": "path_id", "ltp_lat_deg": "lat_deg",
    "ltp_lon_deg": "lon_deg", "ltp_ellipsoid_height_m": "ellipsoid_height_m",
    **{key: key for key in ("fpap_delta_lat_deg", "fpap_delta_lon_deg", "tch_m", "gpa_deg", "course_width_m")},
    **{key: key for key in ("length_offset_m", "hal_m", "val_m")},
}  # fmt: skip
_TCH_STEPS_M = (TCH_STEPS_M["ft"], TCH_STEPS_M["m"])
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
    content: bytes = field(default=b"", compare=False)  # Its bytes in file order, with the CRC that it stated.

    @property
    def system(self) -> System:
        return "GBAS" if self.hal_m is None else "SBAS"

    @property
    def is_plausible(self) -> bool:
        """Return whether the fields could describe an approach. This shows the bit order when the CRC fails in both."""
        names_read = re.fullmatch("[A-Z0-9]{3,4}", self.airport) and re.fullmatch("[A-Z0-9]*", self.reference_path)
        return bool(names_read) and abs(self.ltp_lat_deg) <= 90 and abs(self.ltp_lon_deg) <= 180


def decode_block(printed: bytes, order: BitOrder) -> FasBlock:
    """Return the block in 38 bytes for GBAS, 40 for SBAS, or 41 for a GBAS Type 4 data set."""
    data = FasData(reordered(printed, order))
    values = data.values()
    stated, computed = (reordered(bytes.fromhex(crc), order).hex().upper() for crc in (data.crc, data.computed_crc))
    faults = [] if stated == computed else [crc_mismatch(stated, computed)]
    if len(printed) == DATA_SET_BYTES:
        faults += _data_set_faults(data.content[0], values["fasval_m"], values["faslal_m"])
    fields: dict[str, Any] = {name: values.get(key) for name, key in _KEYS.items()}
    return FasBlock(
        **fields | {"tch_m": round(values["tch_m"], 6)},
        tch_in_feet=values["tch_unit"] == "ft", fasval_m=values.get("fasval_m"), faslal_m=values.get("faslal_m"),
        order=order, crc=stated, faults=tuple(faults), content=data.content,
    )  # fmt: skip


def encode_block(block: FasBlock, order: BitOrder = "file") -> bytes:
    """Return the 38 or 40 bytes, with their CRC."""
    codes = {"tch_unit": int(not block.tch_in_feet)}
    fields = fas_fields(codes)
    for name, key in _KEYS.items():
        if block.system == "SBAS" or key not in ("hal_m", "val_m"):
            codes[key] = fields[key].code(getattr(block, name))
    return reordered(FasData.of_codes(codes).content, order)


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
            **_published_settings(block, fpap_m),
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


def _published_settings(block: FasBlock, fpap_m: float) -> dict[str, Any]:
    """Return the settings of an approach that keep the block, and those of its fields that a study can hold.

    The selector and the path identifier of an SBAS block are not those that a GBAS station would send.
    """
    is_gbas, fpap_lat_deg = block.system == "GBAS", block.ltp_lat_deg + block.fpap_delta_lat_deg
    settings = {
        "fas_block": block.content.hex() or None,
        "rpds": block.data_selector if is_gbas and block.data_selector <= MAX_RPDS else None,
        "path_id": block.reference_path if is_gbas and re.fullmatch("[A-Z0-9]{3,4}", block.reference_path) else None,
        "route": block.route_indicator if re.fullmatch("[A-HJ-NP-Z]", block.route_indicator) else None,
        "fpap_m": round(fpap_m, 1) if 50 <= fpap_m <= 20_000 else None,
    }
    if block.content:  # Without it, some value does not fit its field.
        settings |= {key: getattr(block, key) for key in ("course_width_m", "length_offset_m")}
        settings["fpap_lat_deg"] = round(fpap_lat_deg, 9)
        settings["fpap_lon_deg"] = round(float(wrap_lon_deg(block.ltp_lon_deg + block.fpap_delta_lon_deg)), 9)
    return settings


def _data_set_faults(length: int, fasval_m: float | None, faslal_m: float | None) -> list[str]:
    faults = [] if length == DATA_SET_BYTES else [f"The data set's length byte is {length}, not {DATA_SET_BYTES}."]
    if None in (fasval_m, faslal_m):
        faults.append(f"The data set says not to use {'the approach' if faslal_m is None else 'vertical guidance'}.")
    return faults
