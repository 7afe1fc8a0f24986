"""A receiver's own reports of the sky and of its position, from NMEA or UBX."""

from __future__ import annotations

import math
from array import array
from typing import Any

import numpy as np

from glidecast.formats.recordings.collector import BySatellite, Collector
from glidecast.geo.frames import geodetic_to_ecef_m, position_of
from glidecast.receiver.recording import REPORT, in_order, spread_m
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code

UNKNOWN = -99  # This stands for an angle that is not given.


class SkyLog:
    """A log of a receiver's sky reports. These give the time only within a day or a week, and only sometimes a date."""

    def __init__(self, period_s: float) -> None:
        self._period_s = period_s
        self._readings_s: list[float] = []
        self._periods_gps_s: list[float] = []  # For each reading: when its day or week began, if that was said.
        self._firsts: list[int] = []  # For each reading: its first entry.
        self._fixed: set[int] = set()  # The readings that have a fix.
        self._entries = array("h")  # Four numbers each: satellite, azimuth, elevation and C/N0.
        self._fixes = array("d")  # Three numbers each: latitude, longitude and ellipsoid height.

    @property
    def has_entries(self) -> bool:
        return bool(self._entries)

    def set_time(self, reading_s: float, period_gps_s: float = math.nan) -> None:
        """Set the time of the entries that follow."""
        if not self._readings_s or reading_s != self._readings_s[-1]:
            self._readings_s.append(reading_s)
            self._periods_gps_s.append(period_gps_s)
            self._firsts.append(len(self._entries) // 4)
        elif not math.isnan(period_gps_s):
            self._periods_gps_s[-1] = period_gps_s

    def add_entry(self, key: int, azimuth_deg: int, elevation_deg: int, cn0_db_hz: int) -> None:
        # Until a receiver knows where a satellite is, it reports it at 0° and 0°.
        known = (azimuth_deg or elevation_deg) and 0 <= azimuth_deg <= 360 and -90 <= elevation_deg <= 90
        if self._readings_s:
            angles_deg = (azimuth_deg % 360, elevation_deg) if known else (UNKNOWN, UNKNOWN)
            self._entries.extend((key, *angles_deg, cn0_db_hz))

    def add_fix(self, lat_deg: float, lon_deg: float, ellipsoid_height_m: float) -> None:
        if abs(lat_deg) <= 90 and abs(lon_deg) <= 180 and abs(ellipsoid_height_m) < 30_000:
            self._fixes.extend((lat_deg, lon_deg, ellipsoid_height_m))
            self._fixed.add(len(self._readings_s) - 1)

    def place(self) -> dict[str, Any]:
        """Return the Recording's fields that the fixes give."""
        if not self._fixes:
            return {}
        ecef_m = geodetic_to_ecef_m(*np.reshape(self._fixes, (-1, 3)).T)
        position = position_of(np.median(ecef_m, axis=0))
        return {"position": position, "position_source": "fixes", "moved_m": spread_m(ecef_m)}

    def sky(self, found: Collector) -> dict[str, Any]:
        """Return the fields of the Recording that come from sky reports.

        If there are no raw measurements, the reports also give its epochs and sightings.
        """
        if not self._entries:
            return {}
        gps_s, has_raw = self._times_gps_s(found), bool(found.gps_s)
        keys, azimuth_deg, elevation_deg, cn0_db_hz = np.frombuffer(self._entries, np.int16).reshape(-1, 4).T
        counts = np.diff([*self._firsts, len(keys)])
        is_epoch = counts > 0
        is_epoch[list(self._fixed)] = True
        gps_s, epochs = gps_s[is_epoch], np.repeat(np.arange(is_epoch.sum(), dtype=np.int32), counts[is_epoch])
        if not has_raw:
            for one_gps_s in gps_s.tolist():
                found.add_epoch(one_gps_s)
            tracked = cn0_db_hz > 0
            found.add_sightings(keys[tracked], epochs[tracked], cn0_db_hz[tracked].astype(np.float32))
        known, reports = elevation_deg != UNKNOWN, BySatellite()
        records = np.empty(np.count_nonzero(known), REPORT)
        records["gps_s"], records["azimuth_deg"] = gps_s[epochs[known]], azimuth_deg[known]
        records["elevation_deg"] = elevation_deg[known]
        reports.add(keys[known], records)
        return {"reports": {satellite: in_order(own, "gps_s") for satellite, own in reports.take().items()}}

    def _times_gps_s(self, found: Collector) -> Floats:
        """Return each reading's GPS time in seconds, counted on from the last dated one, or back from the first."""
        readings_s, periods_gps_s = np.array(self._readings_s), np.array(self._periods_gps_s)
        running_s, dated = np.unwrap(readings_s, period=self._period_s), np.flatnonzero(~np.isnan(periods_gps_s))
        if not len(dated):
            sentence = f"{found.file.name}: the log gives no date, so its times are shown in January 1980."
            found.warnings.append(Doubt(Code.INPUT_ASSUMED, sentence))
            return np.asarray(running_s - min(running_s.min() // self._period_s, 0) * self._period_s)
        anchor = dated[np.maximum(np.searchsorted(dated, np.arange(len(readings_s)), side="right") - 1, 0)]
        return np.asarray(periods_gps_s[anchor] + readings_s[anchor] + running_s - running_s[anchor]).round(3)
