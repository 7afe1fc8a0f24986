"""SP3 precise orbits, versions a to d."""

from __future__ import annotations

import math
import re
from pathlib import Path

import numpy as np

from glidecast.formats.orbits.fields import HEAD_CHARACTERS, Place, clock_to_gps_s, numbered_lines
from glidecast.orbits.precise import MAX_STEP_S, MIN_EPOCHS, PreciseOrbits
from glidecast.orbits.source import SYSTEM_NAMES
from glidecast.orbits.wording import how_long, listed
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code

MAX_POSITIONS = 2_000_000

_TIME_SYSTEMS = ("GPS", "GAL", "QZS", "IRN", "BDT", "TAI", "UTC", "GLO", "ccc")  # Before version c: GPS, unstated.
_MANOEUVRE_COLUMN = slice(78, 79)
_MAX_ACCELERATION_M_S2 = 1.5  # Earth-fixed; navigation satellites stay under 1.

_Table = dict[str, dict[float, list[float]]]  # Positions by satellite and time.


def is_sp3(text: str) -> bool:
    return bool(re.match(r"#[a-d ][PV ]\d{4} .*\n\s*##", text[:HEAD_CHARACTERS].lstrip()))


def parse_sp3(text: str, file: str | Path) -> PreciseOrbits:
    lines = numbered_lines(text)
    end = Place.line(file, lines[-1][0])
    has_end = lines[-1][1].strip() == "EOF"
    if not has_end and not _has_all_epochs([line for _, line in lines]):
        raise end.error("The file does not end with EOF; it may be cut off")
    table, others = _table(lines, file)
    times_gps_s = np.array(sorted({gps_s for positions in table.values() for gps_s in positions}))
    if len(times_gps_s) < MIN_EPOCHS or np.median(np.diff(times_gps_s)) > MAX_STEP_S:
        raise end.error(
            "The file has too few positions of navigation satellites to interpolate",
            f"Use one with at least {MIN_EPOCHS} epochs, at most {how_long(MAX_STEP_S)} apart",
        )
    if len(table) * len(times_gps_s) > MAX_POSITIONS:
        raise end.error(f"There are more than the limit of {MAX_POSITIONS:,} positions", "Use fewer days")
    satellites = sorted(table)
    ecef_m = np.full((len(satellites), len(times_gps_s), 3), np.nan)
    for row, satellite in enumerate(satellites):
        ecef_m[row, np.searchsorted(times_gps_s, list(table[satellite]))] = list(table[satellite].values())
    name = Path(file).name
    warnings = [
        Doubt(
            Code.ORBITS_NO_HEALTH,
            (f"{name} has no information on health, so every satellite in it counts as usable, even one under test."),
        )
    ]
    if not has_end:
        warnings.append(
            Doubt(Code.INPUT_DOUBTFUL, f"{name} has no EOF line, but it has all the epochs that it announces.")
        )
    if others:
        warnings.append(
            Doubt(
                Code.INPUT_LEFT_OUT,
                f"{name}: {listed(sorted(others))} have no positions or are not GNSS satellites, and are left out.",
            )
        )
    if strays := [
        satellite for satellite, row_m in zip(satellites, ecef_m, strict=True) if _drop_strays(times_gps_s, row_m)
    ]:
        warnings.append(
            Doubt(
                Code.ORBITS_GAP,
                f"{name}: positions of {listed(strays)} that lie far from the neighbouring positions are left out.",
            )
        )
    return PreciseOrbits(
        name=name,
        format="SP3 precise orbits",
        satellites=tuple(satellites),
        epoch_gps_s=float(times_gps_s[0]),
        times_gps_s=times_gps_s,
        ecef_m=ecef_m,
        warnings=tuple(warnings),
    )


def _has_all_epochs(lines: list[str]) -> bool:
    """Return whether there are as many epochs as the header states, and the last is as full as the one before."""
    starts = [number for number, line in enumerate(lines) if line.lstrip().startswith("*")]
    stated = re.match(r"\s*#\S+(?:\s+\S+){5}\s+(\d{1,7})\b", lines[0])
    if not stated or len(starts) < 2 or int(stated[1]) != len(starts):
        return False
    return len(lines) - starts[-1] == starts[-1] - starts[-2] and len(lines[-1].rstrip()) >= len(
        lines[starts[-1] - 1].rstrip()[:60]
    )


def _table(lines: list[tuple[int, str]], file: str | Path) -> tuple[_Table, set[str]]:
    """Return the positions, and the satellites that are left out."""
    table: _Table = {}
    seen = set()
    time_system, gps_s = "", None
    for number, line in lines:
        place = Place.line(file, number)
        if line.startswith("##"):  # Also in mid-file, where several days were joined.
            time_system, gps_s = "", None
        elif line.startswith("%c") and not time_system:
            time_system = line[9:12]
            if time_system not in _TIME_SYSTEMS:
                raise place.error(f"The time system {time_system!r} is not known")
        elif line.startswith("*"):
            gps_s = clock_to_gps_s(place.calendar_time(line[1:].split()), time_system)
        elif line.startswith("P"):
            if gps_s is None or len(line) < 46:
                raise place.error("The position has no epoch before it, or is cut short")
            satellite = f"{line[1].strip() or 'G'}{int(place.number(line[2:4], 'The satellite', 0, 99)):02d}"
            seen.add(satellite)
            xyz_m = [1000 * place.number(line[at : at + 14], "A coordinate", -1e6, 1e6) for at in (4, 18, 32)]
            # Zeros, or now and then nines, stand for no position.
            if satellite[0] in SYSTEM_NAMES and 15e6 < math.hypot(*xyz_m) < 50e6 and line[_MANOEUVRE_COLUMN] != "M":
                table.setdefault(satellite, {})[gps_s] = xyz_m
    return table, seen - set(table)


def _drop_strays(times_gps_s: Floats, ecef_m: Floats) -> bool:
    """Blank the positions at which a satellite's path bends as no orbit does. Return whether there were any."""
    steps_s = np.diff(times_gps_s)[:, None]
    velocity_m_s = np.diff(ecef_m, axis=0) / steps_s
    bend_m_s2 = np.linalg.norm(np.diff(velocity_m_s, axis=0) * 2 / (steps_s[1:] + steps_s[:-1]), axis=-1)
    strays = np.flatnonzero(bend_m_s2 > _MAX_ACCELERATION_M_S2) + 1
    ecef_m[strays] = np.nan
    return len(strays) > 0
