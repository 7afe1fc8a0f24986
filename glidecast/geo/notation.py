"""Coordinates and lengths as people write them: decimal degrees, DMS and AIP style; metres and feet."""

from __future__ import annotations

import re
import unicodedata
from typing import Literal

from glidecast.geo.frames import FOOT_M, NAUTICAL_MILE_M
from glidecast.runtime.errors import InputError

Axis = Literal["lat", "lon"]
DecimalMark = Literal["", ".", ","]

_LENGTH_UNITS = {
    "m metre metres meter meters metros metri mtr": 1.0, "km": 1000.0, "dm": 0.1, "cm": 0.01, "mm": 0.001,
    "ft feet foot ' fuss pieds pies ift": FOOT_M, "usft ftus sft": 1200 / 3937, "yd": 0.9144,
    "nm nmi": NAUTICAL_MILE_M,
}  # fmt: skip
LENGTH_UNITS_M = {name: size_m for names, size_m in _LENGTH_UNITS.items() for name in names.split()}

_NAMES = {"lat": "latitude", "lon": "longitude"}
_HEMISPHERES = {"lat": "NS", "lon": "EW"}
_LIMITS_DEG = {"lat": 90.0, "lon": 180.0}
_EXAMPLES = {"lat": "47.2616, 47°15'41.8\"N or 471541.8N", "lon": "11.357, 11°21'25.2\"E or 0112125.2E"}
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)"
_MAX_CHARACTERS = 100


def parse_angle_deg(text: str, axis: Axis) -> float:
    """Return a latitude or a longitude in degrees. Text that could be read in two ways raises InputError."""
    refusal = InputError(f"{text[:60]!r} is not a {_NAMES[axis]}", mend=f"Write it like {_EXAMPLES[axis]}")
    plain = _plain_angle(text)
    if re.fullmatch(r"[+-]?\d(\.\d+E[+-]?|E[+-])\d\d?", plain):  # As spreadsheets write small numbers.
        plain = f"{float(plain):.15f}"
    match = re.fullmatch(r"([NSEW]?) ?([+-]?) ?([\d. ]+?) ?([NSEW]?)", plain)
    if not match:
        raise refusal
    before, sign, digits, after = match.groups()
    letter, parts = before + after, digits.split()
    if len(letter) > 1 or letter not in _HEMISPHERES[axis] or (letter and sign == "-"):
        raise refusal
    if len(parts) == 1 and letter:
        parts = _split_packed(parts[0], axis)
    if not 1 <= len(parts) <= 3 or not re.fullmatch(rf"(?:\d+ )*{_NUMBER}", " ".join(parts)):
        raise refusal
    if any(float(part) >= 60 for part in parts[1:]):
        raise InputError(f"{text!r} has 60 or more minutes or seconds", mend=refusal.mend)
    angle_deg = _sexagesimal([float(part) for part in parts])
    if angle_deg > _LIMITS_DEG[axis]:
        raise InputError(f"{text!r} is beyond {_LIMITS_DEG[axis]:g}° of {_NAMES[axis]}", mend=refusal.mend)
    return float(-angle_deg if sign == "-" or letter in ("S", "W") else angle_deg)


def parse_position_deg(text: str) -> tuple[float, float]:
    """Return the latitude and longitude in degrees that one text gives.

    The latitude comes first, unless the letters of the hemispheres say otherwise.
    """
    text = text.strip().strip("()")
    # "47 15 N" and "47,25" are one angle each, so a text that reads as one is not a pair.
    readings = set()
    if len(text) <= _MAX_CHARACTERS and not any(_reads_as(text, axis) for axis in ("lat", "lon")):
        readings = _pair_readings(text)
    if len(readings) != 1:
        raise InputError(
            f"{text[:60]!r} is not clearly a latitude and a longitude",
            mend="Write them like 47.2616, 11.357 or 471541.8N 0112125.2E",
        )
    return readings.pop()


def parse_number(text: str, decimal_mark: DecimalMark = "") -> float:
    """Return the number in a text, which may have a decimal point or comma and marks for thousands.

    "1,234" could be either of two numbers, so it is refused unless `decimal_mark` says how its neighbours are written.
    """
    plain = re.sub(r"^([+-]) ", r"\1", _plain(text))
    lone_mark = re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", plain)
    if lone_mark and (lone_mark[1], decimal_mark) in ((",", ""), (".", ",")):
        raise InputError(
            f"The {'comma' if lone_mark[1] == ',' else 'point'} in {text!r} could mark thousands or decimals",
            mend=f"Write {plain.replace(lone_mark[1], '')} or {plain.replace(lone_mark[1], decimal_mark or '.')}",
        )
    grouped = re.fullmatch(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?", plain)
    if grouped and not (lone_mark and lone_mark[1] == (decimal_mark or ".")):
        plain = plain.replace(grouped[1], "")
    plain = plain.replace(",", ".")
    if not re.fullmatch(rf"[+-]?{_NUMBER}([eE][+-]?0?\d{{1,2}})?", plain):
        raise InputError(f"{text[:60]!r} is not a number", mend="Write it like 12.5")
    return float(plain)


def parse_length_m(text: str, decimal_mark: DecimalMark = "", unit: str = "m") -> float:
    """Return a length or a height in metres. It is read in `unit`, unless the text names a unit such as km or ft."""
    match = re.fullmatch(rf"(.*?) ?(?:({'|'.join(LENGTH_UNITS_M)})\.?)?", _plain(text).lower())
    assert match
    try:
        return parse_number(match[1], decimal_mark) * LENGTH_UNITS_M[match[2] or unit]
    except InputError as error:
        if "thousands" in error.problem:
            raise
        raise InputError(f"{text[:60]!r} is not a length", mend="Write it like 580 m or 1903 ft") from None


def parse_degrees(text: str) -> float:
    """Return any other angle, such as an azimuth, in degrees. The text may also have minutes and seconds."""
    match = re.fullmatch(rf"([+-]?) ?((?:\d+ ){{0,2}}{_NUMBER}(?:E[+-]?\d\d?)?)", _plain_angle(text))
    parts = [float(part) for part in match[2].split()] if match else []
    if not match or any(part >= 60 for part in parts[1:]):
        raise InputError(f"{text[:60]!r} is not an angle", mend="Write it like 12.5 or 12°30'")
    return _sexagesimal(parts) * (-1 if match[1] == "-" else 1)


def format_position(lat_deg: float, lon_deg: float) -> str:
    """Return a position in decimal degrees, with letters for the hemispheres."""
    north_south, east_west = "S" if lat_deg < 0 else "N", "W" if lon_deg < 0 else "E"
    return f"{abs(lat_deg):.5f}° {north_south}, {abs(lon_deg):.5f}° {east_west}"


def format_dms(angle_deg: float, axis: Axis) -> str:
    """Return an angle in degrees, minutes and seconds. It is rounded to a thousandth of a second, which is 3 cm."""
    minutes, thousandths = divmod(round(abs(angle_deg) * 3_600_000), 60_000)
    hemisphere = ("NS" if axis == "lat" else "EW")[int(angle_deg < 0)]
    return f"{minutes // 60}°{minutes % 60:02d}′{thousandths / 1000:06.3f}″{hemisphere}"


def _plain(text: str) -> str:
    """Return the text with ordinary signs and single spaces, or an empty text if it is too long to be a value."""
    if len(text) > _MAX_CHARACTERS:
        return ""
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°").replace("´", "'"))
    return " ".join(re.sub("[−–]", "-", text).replace("′", "'").replace("’", "'").replace("‘", "'").split())


def _plain_angle(text: str) -> str:
    """Return an angle's text as capitals, digits, signs and points, with single spaces in place of unit marks."""
    text = re.sub(r"(?<=\d)-(?=\d)", " ", _plain(text).upper().replace(",", "."))
    text = re.sub(r"^([^DM]*\d) ?D ?(\d+) ?M ?([\d.]+) ?S(?= ?[NSEW]$)", r"\1 \2 \3", text)
    text = re.sub(r"(?<=\d) ?D(?= ?[\d.]+ ?')", "°", text)  # 47d15'37"
    text = re.sub(r"""(?<=\d)(?:\.(?:''|[°'"”])|(?:''|[°'"”])\.)(?=\d+ ?[NSEW]?$)""", ".", text)  # 37."25 and 37".25
    if re.search("[NSEW]", text):  # Without a letter, 11.20.49 may be a date, and 47.260.347 has lost its point.
        text = re.sub(r"(?<![\d.])(\d{1,3})\.(\d\d)\.(\d\d(?:\.\d+)?)(?![\d.])", r"\1 \2 \3", text)
    return " ".join(re.sub(r"DEG(?:REES?)?|[°'\"”“:]", " ", text).split())


def _sexagesimal(parts: list[float]) -> float:
    """Return an angle in degrees, from its degrees and any minutes and seconds."""
    return float(sum(part / 60**place for place, part in enumerate(parts)))


def _split_packed(number: str, axis: Axis) -> list[str]:
    """Return the degrees, minutes and seconds of an angle that is written without spaces, or an empty list.

    The forms are DDMM, DDMMSS, DDDMM and DDDMMSS with any decimals, and that of ARINC 424 with hundredths of seconds.
    """
    whole, point, decimals = number.partition(".")
    degree_digits = 2 if axis == "lat" else 3
    extra = len(whole) - degree_digits
    if len(whole) <= 3:
        return [number]
    if extra == 6 and not point:
        whole, point, decimals, extra = whole[:-2], ".", whole[-2:], 4
    if extra == 2:
        return [whole[:-2], whole[-2:] + point + decimals]
    if extra == 4 or (axis == "lon" and extra == 3):
        return [whole[:-4], whole[-4:-2], whole[-2:] + point + decimals]
    return []


def _reads_as(text: str, axis: Axis) -> bool:
    try:
        parse_angle_deg(text, axis)
    except InputError:
        return False
    return True


def _pair_readings(text: str) -> set[tuple[float, float]]:
    """Return every position that the text gives when it is cut in two, at the clearest kind of cut that gives any."""
    for cut in (r"\s*[;/\t]\s*|,\s+", r"(?<=[NSEWnsew])\s*,?\s*|\s*,?\s*(?=[NSEWnsew])", r"\s+", ","):
        readings = set()
        for gap in re.finditer(cut, text):
            first, second = text[: gap.start()], text[gap.end() :]
            if re.search("[EWew]", first) and re.search("[NSns]", second):
                first, second = second, first
            if _reads_as(first, "lat") and _reads_as(second, "lon"):
                readings.add((parse_angle_deg(first, "lat"), parse_angle_deg(second, "lon")))
        if readings:
            return readings
    return set()
