"""A recording, whatever file it came from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from glidecast.geo.frames import Position
from glidecast.runtime.arrays import Floats, Records
from glidecast.runtime.doubts import Doubt

LIGHT_M_S = 299_792_458.0
L1_HZ, L2_HZ = 1575.42e6, 1227.60e6

# Each has the number of its epoch. A missing value is NaN.
# A satellite was tracked: with code and carrier, where the file has carriers.
SIGHTING = np.dtype([("epoch", "i4"), ("cn0_db_hz", "f4")])
# GPS L1 C/A, and the L2 carrier. A slip says that the carrier may have jumped since the epoch before.
RANGE = np.dtype(
    [("epoch", "i4"), ("code_m", "f8"), ("l1_m", "f8"), ("l2_m", "f8"), ("l1_slip", "?"), ("l2_slip", "?")]
)
# Where the receiver itself says that a satellite stands, tracked or not.
REPORT = np.dtype([("gps_s", "f8"), ("azimuth_deg", "i2"), ("elevation_deg", "i1")])

PositionSource = Literal["header", "fixes", "ranges", "given"]


@dataclass(frozen=True, eq=False)
class Recording:
    """What a receiver recorded. The mappings are by satellite, and their records are in order of time."""

    name: str
    format: str
    gps_s: Floats  # Each epoch's tag, by the receiver's clock; ascending.
    sightings: Mapping[str, Records]  # SIGHTING
    ranges: Mapping[str, Records] = field(default_factory=dict)  # RANGE
    reports: Mapping[str, Records] = field(default_factory=dict)  # REPORT
    position: Position | None = None  # Of the antenna.
    position_source: PositionSource = "header"
    heard: frozenset[str] = frozenset()  # Satellites that the file lists, on any signal.
    moved_m: float = 0.0  # How far apart the receiver's own fixes lie.
    simulated: bool = False
    warnings: tuple[Doubt, ...] = ()

    @property
    def interval_s(self) -> float:
        """Return the usual step between epochs in seconds, or 0 if there is only one epoch."""
        return round(float(np.median(np.diff(self.gps_s))), 3) if len(self.gps_s) > 1 else 0.0

    @property
    def satellites(self) -> list[str]:
        return sorted({*self.sightings, *self.ranges, *self.heard})


def spread_m(ecef_m: Floats) -> float:
    """Return how far apart the positions lie in metres, ignoring a few stray ones."""
    return float(np.linalg.norm(np.subtract(*np.percentile(ecef_m, [98, 2], axis=0))))


def in_order(records: Records, key: str) -> Records:
    """Return the records sorted by this field, keeping only the first of those that have the same value."""
    if np.all(np.diff(records[key]) > 0):
        return records
    return records[np.unique(records[key], return_index=True)[1]]


def joined(parts: Sequence[Recording]) -> Recording:
    """Return the files of one receiver as a single recording. Where they overlap in time, the first counts."""
    if len(parts) == 1:
        return parts[0]
    gps_s = np.unique(np.concatenate([part.gps_s for part in parts]))

    def merged(kind: str, key: str) -> dict[str, Records]:
        pieces: dict[str, list[Records]] = {}
        for part in parts:
            numbers = np.searchsorted(gps_s, part.gps_s)
            for satellite, records in getattr(part, kind).items():
                records = records.copy()
                if key == "epoch":
                    records["epoch"] = numbers[records["epoch"]]
                pieces.setdefault(satellite, []).append(records)
        return {satellite: in_order(np.concatenate(own), key) for satellite, own in sorted(pieces.items())}

    placed = next((part for part in parts if part.position), parts[0])
    return Recording(
        name=parts[0].name,
        format=" and ".join(dict.fromkeys(part.format for part in parts)),
        gps_s=gps_s,
        sightings=merged("sightings", "epoch"),
        ranges=merged("ranges", "epoch"),
        reports=merged("reports", "gps_s"),
        position=placed.position,
        position_source=placed.position_source,
        heard=frozenset().union(*(part.heard for part in parts)),
        moved_m=max(part.moved_m for part in parts),
        simulated=any(part.simulated for part in parts),
        warnings=tuple(warning for part in parts for warning in part.warnings),
    )


def is_same_receiver(first: Recording, other: Recording) -> bool:
    """Return whether two recordings were made in the same place, and agree where they overlap in time."""
    if first.position and other.position:
        # A receiver's own fixes wander by more than a header's position does.
        within_m = 15.0 if first.position_source == other.position_source == "header" else 25.0
        if np.linalg.norm(first.position.ecef_m() - other.position.ecef_m()) > within_m:
            return False
    if min(first.gps_s[-1], other.gps_s[-1]) - max(first.gps_s[0], other.gps_s[0]) < 1.0:
        return True
    for satellite in sorted(first.ranges.keys() & other.ranges.keys()):
        ours, theirs = first.ranges[satellite], other.ranges[satellite]
        _, here, there = np.intersect1d(first.gps_s[ours["epoch"]], other.gps_s[theirs["epoch"]], return_indices=True)
        if len(here):
            return not np.any(np.abs(ours["code_m"][here] - theirs["code_m"][there]) > 0.01)
    return not (first.ranges and other.ranges)
