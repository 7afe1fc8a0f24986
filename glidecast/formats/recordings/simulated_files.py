"""A simulated receiver's RINEX files, which say that they are simulated."""

from __future__ import annotations

import gzip
import math
from datetime import timedelta
from pathlib import Path

import numpy as np

from glidecast.formats.recordings.rinex_header import SIMULATED
from glidecast.geo.time_scales import GPS_EPOCH, WEEK_S
from glidecast.orbits.almanac import EARTH_RATE_RAD_S, MU_M3_S2
from glidecast.receiver.simulator import CONSTELLATION, SATELLITE_CLOCK_S, Simulated, observe
from glidecast.runtime.storage import replacing

_RECORD_EVERY_S = 4 * 3600.0


def write_observations(path: str | Path, receiver: Simulated) -> None:
    """Write the observations as RINEX. The file is compressed if its name ends in .gz."""
    observed = observe(receiver)
    lines = _header(
        "     3.04           OBSERVATION DATA    G",
        ("".join(f"{axis_m:14.4f}" for axis_m in receiver.antenna.ecef_m()), "APPROX POSITION XYZ"),
        ("G    4 C1C L1C L2W S1C", "SYS / # / OBS TYPES"),
    )
    for gps_s, rows in zip(observed.gps_s.tolist(), np.transpose(observed[1:]).tolist(), strict=True):
        tracked = [
            (name, row) for name, row in zip(CONSTELLATION.satellites, rows, strict=True) if not math.isnan(row[0])
        ]
        clock = GPS_EPOCH + timedelta(seconds=gps_s)
        lines.append(f"> {clock:%Y %m %d %H %M} {clock:%S.%f}0  0{len(tracked):3d}")
        lines += ["{}{:14.3f}  {:14.3f}  {:14.3f}  {:14.3f}".format(name, *row) for name, row in tracked]
    _write(path, lines)


def write_navigation(path: str | Path, duration_s: float = 86_400.0) -> None:
    lines = _header("     3.04           N: GNSS NAV DATA    G")
    first_gps_s = round(CONSTELLATION.epoch_gps_s / 3600) * 3600
    for gps_s in np.arange(first_gps_s, first_gps_s + duration_s + _RECORD_EVERY_S, _RECORD_EVERY_S).tolist():
        for number, (name, orbit) in enumerate(zip(CONSTELLATION.satellites, CONSTELLATION.elements, strict=True), 1):
            since_s, (week, second_s) = gps_s - orbit.reference_gps_s, divmod(gps_s, WEEK_S)
            anomaly = orbit.mean_anomaly_rad + math.sqrt(MU_M3_S2 / orbit.semi_major_axis_m**3) * since_s
            node = orbit.node_longitude_rad + EARTH_RATE_RAD_S * (second_s - since_s)
            rows = [
                (number * SATELLITE_CLOCK_S, 0, 0),
                (1, 0, 0, anomaly % math.tau),
                (0, 0, 0, math.sqrt(orbit.semi_major_axis_m)),
                (second_s, 0, node % math.tau, 0),
                (orbit.inclination_rad, 0, 0, 0),
                (0, 1, week, 0),
                (2, 0, 0, 1),
                (second_s, 4),
            ]
            starts = [f"{name} {GPS_EPOCH + timedelta(seconds=gps_s):%Y %m %d %H %M %S}", *["    "] * 7]
            lines += [
                start + "".join(f"{value:19.12E}" for value in row) for start, row in zip(starts, rows, strict=True)
            ]
    _write(path, lines)


def _header(version: str, *more: tuple[str, str]) -> list[str]:
    records = [(version, "RINEX VERSION / TYPE"), (SIMULATED, "COMMENT"), *more, ("", "END OF HEADER")]
    return [f"{text:60}{label}" for text, label in records]


def _write(path: str | Path, lines: list[str]) -> None:
    content = "\n".join([*lines, ""]).encode()
    with replacing(path) as scratch:
        scratch.write_bytes(gzip.compress(content, 1, mtime=0) if Path(path).suffix == ".gz" else content)
