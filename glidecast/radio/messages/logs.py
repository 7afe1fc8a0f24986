"""What was received from one or more stations, as a recording of message blocks holds it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from glidecast.geo.frames import Position, bearing_and_distance
from glidecast.geo.geoid import undulation_m
from glidecast.radio.messages.blocks import FasData, StationData
from glidecast.radio.messages.layouts import EPHEMERIS_P
from glidecast.runtime.arrays import Floats, Ints, Records
from glidecast.runtime.doubts import Doubt, Warned
from glidecast.runtime.errors import InputError

Z_COUNT_PERIOD_S = 1200.0
# The head of a Type 1 message. Its sources are those from `first_source` on, in its station's array of them.
MESSAGE_CODES = np.dtype(
    [("first_source", "i8"), ("z_count", "u2")]
    + [(name, "u1") for name in ("flag", "source_count", "measurement_type", "ephemeris_p")]
)


@dataclass(frozen=True, eq=False, repr=False)
class StationLog:
    """The messages of one station.

    - `gbas_id`: its name; `counts`: the number of whole blocks, by message type.
    - `station_data`: each different Type 2 message, in the order in which it was first received.
    - `data_sets`: each different FAS data set of its Type 4 messages, likewise.
    - `time_s`: the time of each Type 1 message. If `is_dated`, it is in seconds of GPS time. Otherwise it differs
      from that by an unknown multiple of 20 minutes.
    """

    gbas_id: str
    counts: Mapping[int, int]
    test_blocks: int
    station_data: tuple[StationData, ...]
    data_sets: tuple[FasData, ...]
    messages: Records  # MESSAGE_CODES, in order of time.
    sources: Records  # SOURCE_CODES
    time_s: Floats
    is_dated: bool
    data_time_s: Floats  # When each Type 2 message came, in order of time. It is empty with no Type 1 message.
    data_index: Ints  # Which of `station_data` each of them was.

    def __repr__(self) -> str:
        return f"<StationLog {self.gbas_id}: {self.block_count:,} blocks>"

    @property
    def block_count(self) -> int:
        return sum(self.counts.values())

    @cached_property
    def nominal(self) -> StationData | None:
        """Return the newest Type 2 message that has the lowest σ_vig. A station that screens raises it from there."""
        return min(reversed(self.station_data), key=lambda data: data.codes["sigma_vig_mm_km"], default=None)

    @cached_property
    def position(self) -> Position | None:
        """Return the reference point with its height above sea level, or None if no Type 2 message gives one."""
        if self.nominal is None:
            return None
        lat_deg, lon_deg, height_m = map(self.nominal.value, ("lat_deg", "lon_deg", "ellipsoid_height_m"))
        if abs(lat_deg) > 90 or abs(lon_deg) > 180:
            return None
        return Position(lat_deg, lon_deg, height_m - float(undulation_m(lat_deg, lon_deg)))

    @cached_property
    def ephemeris_p(self) -> float | None:
        """Return the largest P of the Type 1 messages. Each gives the P of its first satellite, if it has any."""
        codes = self.messages["ephemeris_p"][self.messages["source_count"] > 0]
        return round(int(codes.max()) * EPHEMERIS_P.step, 9) if len(codes) else None

    def values_at(self, key: str, time_s: Floats) -> Floats:
        """Return a number of Type 2 as it was last received at each time, or as it was first received.

        It is NaN where the message gives none.
        """
        values = np.array([data.value(key) for data in self.station_data], float)
        latest = (np.searchsorted(self.data_time_s, time_s, side="right") - 1).clip(0)
        return np.asarray(values[self.data_index[latest]])

    def sources_of(self, messages: Ints) -> tuple[Ints, Records]:
        """Return the sources of these Type 1 messages, and for each the place of its message among them."""
        heads = self.messages[messages]
        counts = heads["source_count"].astype(np.int64)
        owners = np.repeat(np.arange(len(heads)), counts)
        within = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
        return owners, self.sources[heads["first_source"][owners] + within]


@dataclass(frozen=True, eq=False, repr=False)
class BroadcastLog(Warned):
    """What read_broadcast returns: a recording of message blocks.

    - `stations`: a StationLog for each station, with the one that sent most first. `station(gbas_id)` returns one.
    - `crc_failures`: the number of damaged blocks, which were skipped.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts.
    """

    file: Path
    format: str
    stations: tuple[StationLog, ...]
    crc_failures: int
    warnings: tuple[Doubt, ...]

    def __repr__(self) -> str:
        return f"<BroadcastLog of {', '.join(station.gbas_id for station in self.stations)}>"

    def station(
        self, gbas_id: str | None = None, likely_id: str | None = None, near: tuple[float, float] | None = None
    ) -> StationLog:
        """Return the station of this ID. With none, return the likely one, or else the nearest, or else the first."""
        by_id = {station.gbas_id: station for station in self.stations}
        if gbas_id is not None:
            if gbas_id.strip().upper() not in by_id:
                problem = f"The recording has no block from station {gbas_id[:20]!r}"
                raise InputError(problem, file=self.file, mend=f"Use one of: {', '.join(by_id)}")
            return by_id[gbas_id.strip().upper()]
        if likely_id in by_id:
            return by_id[likely_id]
        distances_m = {
            station: float(bearing_and_distance(*near, *station.position[:2])[1])
            for station in self.stations
            if near and station.position
        }
        return min(distances_m, key=distances_m.__getitem__, default=self.stations[0])
