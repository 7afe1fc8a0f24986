"""RINEX 2, 3 and 4 navigation files."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import numpy as np

from glidecast.formats.orbits.fields import (
    BEIDOU_BEHIND_GPS_S,
    HEAD_CHARACTERS,
    Place,
    clock_to_gps_s,
    numbered_lines,
)
from glidecast.geo.time_scales import WEEK_S, gps_s_to_utc, utc_to_gps_s
from glidecast.orbits.almanac import EARTH_RATE_RAD_S, MU_M3_S2
from glidecast.orbits.broadcast import Broadcast, sifted
from glidecast.orbits.ephemerides import WGS84_MU_M3_S2, Ephemerides, can_orbit, from_states
from glidecast.orbits.source import SYSTEM_NAMES
from glidecast.orbits.wording import listed, when
from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code

_VERSION_LABEL = "RINEX VERSION / TYPE"
_SYSTEM_OF_TYPE = {"N": "G", "G": "R", "H": "S", "E": "E", "L": "E", "J": "J", "C": "C"}  # Of version 2.
_LEGACY_MESSAGES = ("LNAV", "INAV", "FNAV", "D1", "D2", "FDMA", "SBAS")  # Version 4 names them so.
_BEIDOU_EARTH_RATE_RAD_S = 7.292115e-5
_RECORD_START = re.compile(r" ?([A-Z]?) ?(\d{1,3}) +(\d{1,4}) +(\d\d?) +(\d\d?) +(\d\d?) +(\d\d?) +(\d\d?(?:\.\d)?)")
# Fields can touch, and Fortran drops the exponent's letter to make room for a third digit.
_NUMBER = re.compile(r" {0,90}([-+]?\d{0,20}\.\d{1,20})(?:[DdEe]([-+]?\d{1,3})(?!\.)|([-+]\d{3})(?![\d.]))?")
# Which of the four fields on each line after a record's first must be filled (x), and which may be blank.
_KEPLER_FIELDS = ".xxx" "xxxx" "xxxx" "xxxx" "x..." ".x.." "...."  # fmt: skip
_STATE_FIELDS = "xxxx" "xxx." "xxx."  # fmt: skip


@dataclass
class _Record:
    place: Place
    satellite: str
    clock_gps_s: float
    lines: list[tuple[int, str]]  # Those after the first.
    clock_terms: str  # The rest of the first.


def is_rinex_nav(text: str) -> bool:
    first_line = text[:HEAD_CHARACTERS].lstrip().partition("\n")[0].upper()
    return _VERSION_LABEL in first_line and "NAV" in first_line


def parse_rinex_nav(text: str, file: str | Path) -> Broadcast:
    by_satellite: dict[str, list[_Record]] = defaultdict(list)
    modern: set[str] = set()
    for record in _records(text, file, modern):
        by_satellite[record.satellite].append(record)
    histories = {}
    impossible, strays = [], []
    for satellite, records in sorted(by_satellite.items()):
        ephemerides, healthy, possible = (_from_states if satellite[0] in "RS" else _from_elements)(records)
        impossible += [
            f"{satellite} ({record.place.where})" for record, ok in zip(records, possible, strict=True) if not ok
        ]
        if possible.any():
            history, strays_gps_s = sifted(ephemerides, healthy[possible])
            strays += [f"{satellite} at {when(gps_s)}" for gps_s in strays_gps_s]
            if history:
                histories[satellite] = history
    if not histories:
        raise Place.line(file, text.count("\n") + 1).error("The file ends without a usable orbit record")
    left_out = {
        "records that are far off their neighbours": strays,
        "records of impossible orbits": impossible,
        "satellites with only modernised messages (CNAV and the like)": sorted(modern - set(by_satellite)),
    }
    name = Path(file).name
    return Broadcast(
        name=name,
        format="RINEX navigation",
        satellites=tuple(histories),
        epoch_gps_s=_start_gps_s(np.concatenate([history.records.reference_gps_s for history in histories.values()])),
        histories=tuple(histories.values()),
        warnings=tuple(
            Doubt(Code.INPUT_LEFT_OUT, f"{name}: {what} are left out: {listed(names, 4)}.")
            for what, names in left_out.items()
            if names
        ),
    )


def _start_gps_s(times_gps_s: Floats) -> float:
    """Return the start of the file's day. A few records are always left over from the evening before, or earlier."""
    early = gps_s_to_utc(float(np.percentile(times_gps_s, 10, method="lower"))) + timedelta(hours=2, minutes=1)
    return max(utc_to_gps_s(early.replace(hour=0, minute=0, second=0, microsecond=0)), float(times_gps_s.min()))


def _records(text: str, file: str | Path, modern: set[str]) -> Iterator[_Record]:
    """Yield each record as it starts; its lines are filled in afterwards.

    The satellites of skipped records are added to `modern`.
    """
    record, open_header, default_system, skipping = None, None, "G", False
    for number, line in numbered_lines(text):
        if _VERSION_LABEL in line:  # Also in mid-file, where several days were joined.
            open_header, record, skipping = Place.line(file, number), None, False
            version, kind, *_ = line.upper().split()
            open_header.number(version, "The RINEX version", 2, 4.99)
            default_system = _SYSTEM_OF_TYPE.get(kind[0], "G")
        elif open_header:
            open_header = None if "END OF HEADER" in line else open_header
        elif line.startswith(">"):
            kind, satellite, message, *_ = [*line[1:].split(), "", "", ""]
            record, skipping = None, kind != "EPH" or message not in _LEGACY_MESSAGES
            if kind == "EPH" and not message:
                raise Place.line(file, number).error("The file is cut off in a record's heading")
            if kind == "EPH" and skipping:
                modern.add(satellite[:3])
        elif skipping or line.endswith("COMMENT"):
            continue
        elif start := _RECORD_START.match(line):
            place, system = Place.line(file, number), start[1] or default_system
            if system not in SYSTEM_NAMES:
                raise place.error(f"{system!r} is not the letter of a satellite system")
            prn = int(start[2]) - {"J": 192, "S": 100}.get(system, 0) * (int(start[2]) > 99)
            place.number(str(prn), "The satellite's number", 1, 99)
            clock = place.calendar_time(start.groups()[2:])
            clock_gps_s = clock_to_gps_s(clock, {"R": "UTC", "C": "BDT"}.get(system, "GPS"))
            yield (record := _Record(place, f"{system}{prn:02d}", clock_gps_s, [], line[start.end() :]))
        elif record:
            record.lines.append((number, line))
        else:
            raise Place.line(file, number).error("This line belongs to no record")
    if open_header:
        raise open_header.error("The header has no END OF HEADER line; the file may be cut off")


def _fields(record: _Record, layout: str) -> list[float]:
    """Return the numbers of a record's lines, four a line, and 0 for a blank."""
    count = len(layout) // 4
    # From version 3.05 on, GLONASS records have one more line.
    if not count <= len(record.lines) <= count + (record.satellite[0] == "R"):
        raise record.place.error(
            f"The record of {record.satellite} has {len(record.lines) + 1} lines, not {count + 1}; "
            "the file may be cut off"
        )
    fields = []
    for row, (number, line) in enumerate(record.lines[:count]):
        found: list[re.Match[str]] = []
        while len(found) < 4 and (match := _NUMBER.match(line, found[-1].end() if found else 0)):
            found.append(match)
        # Where fields are blank, the column at which a number ends tells which it is.
        slots = range(4) if len(found) == 4 else [round((match.end() - 23) / 19.3) for match in found]
        values = {
            slot: float(f"{value[1]}e{value[2] or value[3] or 0}") for slot, value in zip(slots, found, strict=True)
        }
        lacking = any(need == "x" and slot not in values for slot, need in enumerate(layout[4 * row : 4 * row + 4]))
        if lacking or not found or found[-1].end() < len(line):
            raise Place.line(record.place.file, number).error("A number is missing or damaged; the file may be cut off")
        fields += [min(max(values.get(slot, 0.0), -1e12), 1e12) for slot in range(4)]
    return fields


def _clock(record: _Record) -> tuple[float, float]:
    """Return the satellite clock's offset in seconds and its rate; NaN where they are damaged.

    Only ranges need them.
    """
    terms = [float(f"{term[1]}e{term[2] or term[3] or 0}") for term in _NUMBER.finditer(record.clock_terms)]
    is_possible = len(terms) >= 2 and abs(terms[0]) < 0.01 and abs(terms[1]) < 1e-8
    return (terms[0], terms[1]) if is_possible else (math.nan, math.nan)


def _from_elements(records: list[_Record]) -> tuple[Ephemerides, Bools, Bools]:
    """Return one satellite's possible orbits and, for every record, its health and whether it is possible."""
    system, prn = records[0].satellite[0], int(records[0].satellite[1:])
    columns = np.array([_fields(record, _KEPLER_FIELDS) for record in records]).T
    _, crs, extra_motion, anomaly, cuc, eccentricity, cus, root, toe_s, cic, node, cis = columns[:12]
    inclination, crc, perigee, node_rate, inclination_rate = columns[12:17]
    possible = (
        (root > 4000) & (root < 7000) & (eccentricity >= 0) & (eccentricity < 0.5) & (toe_s >= 0) & (toe_s <= WEEK_S)
        & (np.abs([extra_motion, node_rate, inclination_rate]) < 1e-6).all(axis=0)
        & (np.abs([cuc, cus, cic, cis, crc / 1e7, crs / 1e7]) < 0.01).all(axis=0)
        & (np.abs([anomaly, node, inclination, perigee]) < 7).all(axis=0)
    )  # fmt: skip
    # The week is that of the record's clock time: writers disagree on the week field around a week's start.
    clock_gps_s = np.array([record.clock_gps_s for record in records])
    ahead_s = toe_s + (BEIDOU_BEHIND_GPS_S if system == "C" else 0) - clock_gps_s
    mu_m3_s2 = WGS84_MU_M3_S2 if system in "EC" else MU_M3_S2
    earth_rate_rad_s = _BEIDOU_EARTH_RATE_RAD_S if system == "C" else EARTH_RATE_RAD_S
    geostationary_beidou = system == "C" and not 6 <= prn <= 58
    ahead_s = (ahead_s + WEEK_S / 2) % WEEK_S - WEEK_S / 2
    clock_s, clock_rate = np.array([_clock(record) for record in records]).T if system == "G" else (None, None)
    ephemerides = Ephemerides(
        reference_gps_s=clock_gps_s + ahead_s,
        clock_s=None if clock_s is None else clock_s + clock_rate * ahead_s,
        clock_rate=clock_rate,
        group_delay_s=None if clock_s is None else np.where(np.abs(columns[22]) < 1e-7, columns[22], 0.0),
        issue=None if clock_s is None else columns[0].astype(np.int64) % 256,
        semi_major_axis_m=root**2,
        eccentricity=eccentricity,
        mean_motion_rad_s=math.sqrt(mu_m3_s2) / np.maximum(root, 1) ** 3 + extra_motion,
        mean_anomaly_rad=anomaly,
        perigee_rad=perigee,
        inclination_rad=inclination,
        inclination_rate_rad_s=inclination_rate,
        node_longitude_rad=node - earth_rate_rad_s * toe_s,
        node_rate_rad_s=node_rate,
        cuc_rad=cuc, cus_rad=cus, crc_m=crc, crs_m=crs, cic_rad=cic, cis_rad=cis,
        tilt_rad=np.full(len(records), math.radians(5) if geostationary_beidou else 0.0),
    )  # fmt: skip
    health = columns[21]
    # The lowest bit of QZSS's health is about a signal other than L1 C/A.
    return ephemerides.take(possible), (health == 0) | ((health == 1) & (system == "J")), possible


def _from_states(records: list[_Record]) -> tuple[Ephemerides, Bools, Bools]:
    """Return the same as `_from_elements` for GLONASS and SBAS, which give position and velocity in kilometres."""
    fields = np.array([_fields(record, _STATE_FIELDS) for record in records])
    ecef_m, velocity_m_s = fields[:, 0::4] * 1000, fields[:, 1::4] * 1000
    possible = can_orbit(ecef_m, velocity_m_s)
    gps_s = np.array([record.clock_gps_s for record in records])
    return from_states(gps_s[possible], ecef_m[possible], velocity_m_s[possible]), fields[:, 3] == 0, possible
