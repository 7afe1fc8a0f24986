"""The header of a RINEX observation file. Event records can change it between epochs."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from glidecast.geo.frames import Position, enu_axes, position_of
from glidecast.runtime.arrays import Floats

SIMULATED = "SIMULATED BY GLIDECAST: NOT A MEASUREMENT"

_CLOCKS = {"R": "GLO", "C": "BDT"}
# The best first. C/A is what GBAS uses.
_GPS_L1 = ("1C", "1", "1W", "1P", "1Y", "1X", "1L", "1S")
_GPS_L2 = ("L2W", "L2", "L2P", "L2Y", "L2D", "L2C", "L2L", "L2X", "L2S")
_BANDS = {"C": "2157", "I": "591"}


class SignalFields(NamedTuple):
    """The positions of the satellite's fields that are read. A position is None if the file lacks that field."""

    code: int | None
    carrier: int | None
    strength: int | None
    second_carrier: int | None


@dataclass
class RinexHeader:
    version: float = 0.0
    system: str = "G"
    clock: str = ""
    last_time: tuple[int, int, int, int, int] | None = None  # From the year to the minute.
    simulated: bool = False
    types: dict[str, list[str]] = field(default_factory=dict)  # By system; under "" in version 2.
    factors: dict[tuple[str, str], float] = field(default_factory=dict)  # By system and type; "" for all types.
    marker_m: Floats | None = None
    antenna_enu_m: Floats = field(default_factory=lambda: np.zeros(3))
    _last_system: str = ""
    _last_factor: tuple[str, float] = ("", 1.0)

    def read(self, line: str) -> None:
        """Read one line of the header. A damaged line is ignored."""
        text, label = line[:60], line[60:].strip().upper()
        with suppress(ValueError, IndexError):
            if "RINEX VERSION / TYPE" in line.upper():
                self.version = float(line.split()[0])
                self.system = line[40:41].upper().strip() or "G"
            elif label.startswith("# / TYPES OF OBSERV"):
                self.types[""] = [*([] if text[:6].strip() else self.types.get("", [])), *text[6:].upper().split()]
            elif label.startswith("SYS / # / OBS TYPES"):
                if text[0] != " ":
                    self._last_system, self.types[text[0]] = text[0], []
                self.types.setdefault(self._last_system, []).extend(text[6:].upper().split())
            elif label.startswith("SYS / SCALE FACTOR"):
                if text[0] != " ":
                    self._last_factor = text[0], max(float(text[1:6]), 1.0)
                for name in text[10:].split() or [""]:
                    self.factors[self._last_factor[0], name] = self._last_factor[1]
            elif label.startswith("APPROX POSITION"):
                self.marker_m = _three_numbers(text)
            elif label.startswith("ANTENNA: DELTA H/E/N"):
                self.antenna_enu_m = _three_numbers(text)[[1, 2, 0]]
            elif label.startswith("TIME OF FIRST OBS"):
                self.clock = text[43:].strip().upper()
            elif label.startswith("TIME OF LAST OBS"):
                year, month, day, hour, minute = (int(word[:4]) for word in text.split()[:5])
                self.last_time = year, month, day, hour, minute
            self.simulated |= SIMULATED in text

    @property
    def time_system(self) -> str:
        return self.clock or _CLOCKS.get(self.system, "GPS")

    @property
    def position(self) -> Position | None:
        """Return the antenna's position, or None unless it is on the Earth."""
        if self.marker_m is None or not 6.3e6 < np.linalg.norm(self.marker_m) < 6.4e6:
            return None
        offset_m = self.antenna_enu_m if np.abs(self.antenna_enu_m).max() < 500 else np.zeros(3)
        return position_of(self.marker_m + offset_m @ enu_axes(*position_of(self.marker_m)[:2]))

    def types_of(self, system: str) -> list[str]:
        return self.types.get(system if self.version >= 3 else "", [])

    def factor(self, system: str, index: int) -> float:
        return self.factors.get((system, self.types_of(system)[index])) or self.factors.get((system, ""), 1.0)

    def signals(self, system: str) -> SignalFields:
        types = self.types_of(system)

        def first(*names: str) -> int | None:
            return next((types.index(name) for name in names if name in types), None)

        codes = [name[1:] for name in types if name[0] in "CP"]
        if system == "G":
            ranked = [signal for signal in _GPS_L1 if signal in codes]
        else:
            ranked = [signal for band in _BANDS.get(system, "1257") for signal in codes if signal[:1] == band]
        signal = next((signal for signal in ranked if f"L{signal}" in types), next(iter(ranked), "?"))
        return SignalFields(
            first(f"C{signal}", f"P{signal}"), first(f"L{signal}"), first(f"S{signal}"),
            first(*_GPS_L2) if system == "G" else None,
        )  # fmt: skip


def _three_numbers(text: str) -> Floats:
    """Return the three numbers in a line, which may have no space between them."""
    x, y, z = map(float, re.findall(r"-?\d{0,12}\.\d{1,8}|-?\d{1,12}", text))
    return np.array([x, y, z])
