"""A moving rover's true track, as a table of times and positions."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from glidecast.formats.places.columns.vocabulary import LAT_LON, TELLING
from glidecast.formats.tables.cells import sheets_of
from glidecast.formats.tables.columns import find_table
from glidecast.formats.tables.titles import Column
from glidecast.geo.frames import geodetic_to_ecef_m, sea_level_to_ecef_m
from glidecast.geo.notation import Axis
from glidecast.geo.time_scales import GPS_EPOCH, parse_utc, utc_to_gps_s
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.text_files import read_bytes

_COLUMNS = {
    **LAT_LON,
    "gps_time": Column("text", "gpstime gpst timegps"),
    "utc": Column("text", "utc timeutc utctime"),
    "ellipsoid": Column("length", "hell", datum="ellipsoid"),
    "height": Column("length", "height altitude alt", datum="sea_level"),
}
_AXES: tuple[Axis, Axis] = ("lat", "lon")
_NEEDS = [{"lat", "lon", time, height} for time in ("gps_time", "utc") for height in ("ellipsoid", "height")]


class TrueTrack(NamedTuple):
    gps_s: Floats  # Ascending.
    ecef_m: Floats
    warnings: tuple[Doubt, ...]

    def at(self, gps_s: Floats) -> Floats:
        """Return the track's positions at these times.

        They are NaN except at its own times, and between two that are at most a second apart.
        """
        following = np.searchsorted(self.gps_s, gps_s - 1e-3).clip(0, len(self.gps_s) - 1)
        after_s, before_s = self.gps_s[following] - gps_s, gps_s - self.gps_s[(following - 1).clip(0)]
        known = (np.abs(after_s) <= 1e-3) | ((after_s > 0) & (before_s > 0) & (after_s + before_s <= 1.001))
        ecef_m = np.column_stack([np.interp(gps_s, self.gps_s, axis_m) for axis_m in self.ecef_m.T])
        return np.where(known[:, None], ecef_m, np.nan)


def read_track(path: str | Path) -> TrueTrack:
    table = find_table(
        sheets_of(read_bytes(path), path), path, _COLUMNS, _NEEDS, TELLING["points"]._replace(harmless="velocity vel")
    )
    if table is None:
        raise InputError(
            "This is not a table of a track", file=path, place="line 1",
            mend=("Name its columns gps_time or time_utc, lat_deg, lon_deg, and either "
"ellipsoid_height_m or height_m (above sea level)"),
        )  # fmt: skip
    time = "gps_time" if "gps_time" in table.headings else "utc"
    height = "ellipsoid" if "ellipsoid" in table.headings else "height"
    rows = []
    for row in table.rows:
        clock = row.required(time, row.read(time, parse_utc))
        gps_s = utc_to_gps_s(clock) if time == "utc" else (clock - GPS_EPOCH).total_seconds()
        angles_deg = [row.coordinate_deg(axis, axis) for axis in _AXES]
        rows.append((gps_s, *angles_deg, row.required(height, row.length_m(height))))
    times_gps_s, *place = np.array(sorted(rows)).T
    return TrueTrack(
        times_gps_s, (geodetic_to_ecef_m if height == "ellipsoid" else sea_level_to_ecef_m)(*place), table.warnings
    )
