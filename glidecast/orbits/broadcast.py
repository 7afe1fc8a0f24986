"""Orbits from a series of broadcast records for each satellite."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from glidecast.geo.time_scales import DAY_S
from glidecast.orbits.ephemerides import Ephemerides
from glidecast.orbits.source import MAX_AGE_DAYS, TOO_OLD, OrbitSource, States
from glidecast.orbits.wording import how_long, listed, when
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import slices

EXPIRY_S = 4 * 3600.0

_NEIGHBOURS = 3  # A record is compared with this many on each side.
# Two records agree within this distance, which grows with their time apart as it does after a manoeuvre.
_AGREEMENT_M = 50e3
_AGREEMENT_M_S = 2.0


class History(NamedTuple):
    """One satellite's records and its health reports, each in order of time."""

    records: Ephemerides
    health_gps_s: Floats
    healthy: Bools


@dataclass(frozen=True, eq=False, kw_only=True)
class Broadcast(OrbitSource):
    """Orbits from a history of broadcast records for each satellite."""

    histories: tuple[History, ...]

    def states(self, gps_s: Floats) -> States:
        ecef_m = np.empty((len(self.histories), len(gps_s), 3))
        healthy = np.empty(ecef_m.shape[:2], dtype=bool)
        for row, history in enumerate(self.histories):
            for part in slices(len(gps_s), 20_000):
                ecef_m[row, part] = _blended_m(history.records, gps_s[part])
            healthy[row] = history.healthy[np.searchsorted(_midpoints(history.health_gps_s), gps_s)]
        return States(ecef_m, healthy)

    def span_warnings(self, first_gps_s: float, last_gps_s: float) -> list[Doubt]:
        times = [history.records.reference_gps_s for history in self.histories]
        every_gps_s = np.unique(np.concatenate(times))
        age_s = _greatest_age_s(every_gps_s, first_gps_s, last_gps_s)
        warnings = []
        if age_s > EXPIRY_S:
            consequence = (
                TOO_OLD
                if age_s > MAX_AGE_DAYS * DAY_S
                else "Expired records are used like an almanac, and each satellite keeps its last health status."
            )
            warnings.append(
                Doubt(
                    Code.ORBITS_OLD if age_s > MAX_AGE_DAYS * DAY_S else Code.ORBITS_AGEING,
                    f"{self.name} has records from {when(every_gps_s[0])} to {when(every_gps_s[-1])}, and is used up "
                    f"to {how_long(age_s)} from the nearest one. {consequence}",
                )
            )
        if stale := [
            satellite
            for satellite, own_gps_s in zip(self.satellites, times, strict=True)
            if _greatest_age_s(own_gps_s, first_gps_s, last_gps_s) > age_s + DAY_S
        ]:
            warnings.append(
                Doubt(
                    Code.ORBITS_AGEING,
                    f"In {self.name}, the records of {listed(stale)} are over a day further from the study's time "
                    "than those of the other satellites.",
                )
            )
        return warnings


def sifted(records: Ephemerides, healthy: Bools) -> tuple[History | None, Floats]:
    """Return one satellite's history without the records that disagree with most of their neighbours, and their times.

    The history is None if no record is left. Of several records for one time, the first is kept, and it is healthy only
    if they all are.
    """
    times_gps_s, first, same_time = np.unique(records.reference_gps_s, return_index=True, return_inverse=True)
    healthy = np.bincount(same_time, weights=~healthy) == 0
    records = records.take(first)
    agreeing, neighbours = np.zeros((2, len(first)))
    own_m = records.ecef_m(times_gps_s)
    for gap in range(1, min(_NEIGHBOURS + 1, len(first))):
        earlier, later = slice(None, -gap), slice(gap, None)
        off_m = np.linalg.norm(records.take(earlier).ecef_m(times_gps_s[later]) - own_m[later], axis=-1)
        agree = off_m < _AGREEMENT_M + _AGREEMENT_M_S * (times_gps_s[later] - times_gps_s[earlier])
        for side in (earlier, later):
            agreeing[side] += agree
            neighbours[side] += 1
    kept = 2 * agreeing >= neighbours
    reported = kept | ~healthy  # A report of bad health counts even if its orbit is wrong.
    history = History(records.take(kept), times_gps_s[reported], healthy[reported]) if kept.any() else None
    return history, times_gps_s[~kept]


def _blended_m(records: Ephemerides, gps_s: Floats) -> Floats:
    """Return ECEF positions in metres from the nearer record, blended with the next so that there is no jump."""
    times_gps_s = records.reference_gps_s
    following: Ints = np.searchsorted(times_gps_s, gps_s)
    ecef_m = records.take(np.maximum(following - 1, 0)).ecef_m(gps_s)
    between = (following > 0) & (following < len(times_gps_s))
    following, gps_s = following[between], gps_s[between]
    since, until = (gps_s - times_gps_s[following - 1]) ** 4, (times_gps_s[following] - gps_s) ** 4
    weight = (since / (since + until))[:, None]
    ecef_m[between] += weight * (records.take(following).ecef_m(gps_s) - ecef_m[between])
    return ecef_m


def _midpoints(times_gps_s: Floats) -> Floats:
    return (times_gps_s[1:] + times_gps_s[:-1]) / 2


def _greatest_age_s(times_gps_s: Floats, first_gps_s: float, last_gps_s: float) -> float:
    """Return the longest time in seconds between any moment of the span and the nearest of these times."""
    midpoints_gps_s = _midpoints(times_gps_s)
    moments_gps_s = np.append(np.clip(midpoints_gps_s, first_gps_s, last_gps_s), [first_gps_s, last_gps_s])
    return float(np.abs(moments_gps_s - times_gps_s[np.searchsorted(midpoints_gps_s, moments_gps_s)]).max())
