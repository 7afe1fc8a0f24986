"""The [commissioning] table: what is needed to put a station on the air, and to inspect it there."""

from __future__ import annotations

import re
from functools import partial
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from glidecast.radio.messages.bits import SLOT_LETTERS
from glidecast.radio.messages.blocks import DATA_SET_BYTES, GBAS_BYTES, SBAS_BYTES, MalformedMessageError, StationData
from glidecast.study.fields import ONE_OR_MANY, Count, FileName, Number, Table, setting

MAX_MULTIPLIER = 12.75


def _matching(pattern: str, what: str, fix: str, value: Any) -> str:
    text = str(value).strip().upper()
    if type(value) not in (str, int) or not re.fullmatch(pattern, text):
        raise ValueError(f"{repr(value)[:40]} is not {what}. {fix}")
    return text


def _slots(value: Any) -> str:
    text = re.sub(r"[\s,]", "", value) if isinstance(value, str) else value
    letters = _matching("[A-H]{1,8}", "a set of time slots", "Give letters from A to H, such as AE", text)
    if len(set(letters)) < len(letters):
        raise ValueError(f"{value!r} names a slot twice. Give each letter once")
    return "".join(letter for letter in SLOT_LETTERS if letter in letters)


def _hex_digits(value: Any) -> str:
    digits = "".join(value.split()) if isinstance(value, str) else value
    return _matching("([0-9A-F]{2}){1,255}", "a block in hex", "Import the block again, or remove this key", digits)


def _whole_fas_block(digits: str) -> str:
    if len(digits) // 2 not in (GBAS_BYTES, SBAS_BYTES, DATA_SET_BYTES):
        raise ValueError(f"A FAS block has 38, 40 or 41 bytes, not {len(digits) // 2}. Import it again")
    return digits


def _whole_type_2(digits: str) -> str:
    try:
        StationData.decode(bytes.fromhex(digits))
    except MalformedMessageError:
        raise ValueError("This is not a whole Type 2 message. Import it again, or remove this key") from None
    return digits


Identifier = Annotated[
    str, BeforeValidator(partial(_matching, "[A-Z0-9]{3,4}", "an identifier", "Give three or four letters or digits"))
]
RouteLetter = Annotated[
    str, BeforeValidator(partial(_matching, "[A-HJ-NP-Z]", "a route indicator", "Give one letter other than I and O"))
]
Slots = Annotated[str, BeforeValidator(_slots)]
FasHex = Annotated[str, BeforeValidator(_hex_digits), AfterValidator(_whole_fas_block)]
_Type2Hex = Annotated[str, BeforeValidator(_hex_digits), AfterValidator(_whole_type_2)]
_Files = Annotated[tuple[FileName, ...], Field(max_length=200), ONE_OR_MANY]


def _multiplier(title: str, remark: str = "") -> Any:
    help = f"The multiplier of the ephemeris bound for {title}, as Type 2 sends it. {remark}".strip()
    return setting(None, f"K ephemeris, {title}", help, within=(0, MAX_MULTIPLIER), unset="proposed")


class Commissioning(Table):
    """The files of a station's commissioning, and those fields of its Type 2 message that no prediction uses."""

    navaid_files: _Files = setting(
        (), "Navaid lists", "The VORs, localizers and GBAS stations around: ARINC 424, X-Plane or a table.",
        kind="files", unset="none",
    )  # fmt: skip
    broadcast_file: FileName | None = setting(
        None, "Recorded broadcast", "A recording of the station's message blocks, to compare with the study.",
        kind="file", unset="none",
    )  # fmt: skip
    field_files: _Files = setting(
        (), "Measured field", "Tables of the field strength that a flight inspection measured.",
        kind="files", unset="none",
    )  # fmt: skip
    antenna_factor_db: Number | None = setting(
        None, "Antenna factor",
        "The factor of the measuring antenna, with its cable's loss. It turns levels in dBm into field strength.",
        unit="dB/m", within=(-20, 60), unset="−72 dBm is 215 µV/m",
    )  # fmt: skip
    gcid: Count | None = setting(
        None, "Continuity and integrity", "The station's designator (GCID). It is 7 while the station is unhealthy.",
        within=(0, 7), unset="proposed",
    )  # fmt: skip
    rsds: Count | None = setting(
        None, "Reference station selector", "The selector of the positioning service (RSDS). No approach may have it.",
        within=(0, 48), unset="no positioning service",
    )  # fmt: skip
    k_gps_positioning: Number | None = _multiplier("GPS positioning")
    k_gps_approach: Number | None = _multiplier("GPS approach", "A study of GAST C sends its own K ephemeris instead.")
    k_glonass_positioning: Number | None = _multiplier("GLONASS positioning")
    k_glonass_approach: Number | None = _multiplier("GLONASS approach")
    k_gps_gast_d: Number | None = _multiplier("GPS GAST D", "A study of GAST D sends its own K ephemeris instead.")
    k_glonass_gast_d: Number | None = _multiplier("GLONASS GAST D")
    sigma_vig_d_mm_km: Number | None = setting(
        None, "σ_vig for GAST D", "The standard deviation of the ionospheric gradient that a GAST D aircraft uses.",
        unit="mm/km", within=(0, 25.5), unset="the study's σ_vig",
    )  # fmt: skip
    y_eig_m: Number | None = setting(
        None, "Y_EIG", "The largest ionospheric range error that the GAST D monitors leave, at the station.",
        unit="m", within=(0, 3.1), unset="proposed",
    )  # fmt: skip
    m_eig_m_km: Number | None = setting(
        None, "M_EIG", "How fast that error grows with the distance from the station.",
        unit="m/km", within=(0, 0.7), unset="proposed",
    )  # fmt: skip
    published_type_2: _Type2Hex | None = setting(
        None, "Published Type 2", "The Type 2 message that was imported, without its header, as hex in file order.",
        unset="none",
    )  # fmt: skip
