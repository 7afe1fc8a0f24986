"""From ranges to positions: where each satellite was as its signal left, and least squares."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from glidecast.orbits.almanac import EARTH_RATE_RAD_S, MU_M3_S2, eccentric_anomaly_rad
from glidecast.orbits.broadcast import Broadcast, History
from glidecast.orbits.ephemerides import Ephemerides
from glidecast.orbits.source import OrbitSource
from glidecast.receiver.recording import LIGHT_M_S, Recording
from glidecast.runtime.arrays import Bools, Floats

# An ephemeris is fitted to two hours each side of its time.
EPHEMERIS_REACH_S = 7200.0 + 1.0
_FIX_EPOCHS = 60
_AGREE_M = 25.0
_ZENITH_TROPOSPHERE_M = 2.4


class Signals(NamedTuple):
    """The satellites' positions and ranges in metres, indexed by epoch and then by satellite.

    A missing value is NaN.
    """

    satellite_m: Floats  # ECEF, as the signal left; a last axis of 3.
    range_m: Floats  # Measured, with the satellite's clock taken out.


def gps_histories(sources: Sequence[OrbitSource]) -> dict[str, list[History]]:
    """Return the broadcast records of GPS, which alone have the satellites' clocks."""
    histories: dict[str, list[History]] = {}
    for source in sources:
        for name, history in (
            zip(source.satellites, source.histories, strict=True) if isinstance(source, Broadcast) else ()
        ):
            if history.records.clock_s is not None:
                histories.setdefault(name, []).append(history)
    return histories


def nearest_healthy(histories: Sequence[History], gps_s: Floats, issue: int | None = None) -> tuple[Ephemerides, Bools]:
    """Return the nearest healthy record for each time that has one within reach, and which times those are.

    With an `issue` of data, only the records of that issue count.
    """
    records = Ephemerides.joined([history.records for history in histories])
    healthy = np.concatenate(
        [
            history.healthy[np.searchsorted(history.health_gps_s, history.records.reference_gps_s)]
            for history in histories
        ]
    )
    healthy &= issue is None or records.issue == issue
    order = np.argsort(records.reference_gps_s, kind="stable")
    records = records.take(order[(healthy & ~np.isnan(records.clock_s))[order]])
    times_gps_s = records.reference_gps_s
    if not len(times_gps_s):
        return records, np.zeros(len(gps_s), bool)
    nearest = np.searchsorted((times_gps_s[1:] + times_gps_s[:-1]) / 2, gps_s)
    within = np.abs(times_gps_s[nearest] - gps_s) <= EPHEMERIS_REACH_S
    return records.take(nearest[within]), within


def at_transmission(records: Ephemerides, tag_gps_s: Floats, code_m: Floats) -> tuple[Floats, Floats]:
    """Return the satellite's position and its clock offset, both in metres, when the signal left it.

    The receiver's clock is in both the time tag and the code, and so cancels.
    """
    sent_gps_s = tag_gps_s - code_m / LIGHT_M_S
    clock_s = records.clock_s + records.clock_rate * (sent_gps_s - records.reference_gps_s)
    # A station's corrections are for the whole L1 clock of IS-GPS-200: with −2·√(μA)·e·sin E / c², and less T_GD.
    mean_anomaly_rad = records.mean_anomaly_rad + records.mean_motion_rad_s * (sent_gps_s - records.reference_gps_s)
    sine = np.sin(eccentric_anomaly_rad(mean_anomaly_rad, records.eccentricity))
    clock_s -= 2 * np.sqrt(MU_M3_S2 * records.semi_major_axis_m) * records.eccentricity * sine / LIGHT_M_S**2
    clock_s -= records.group_delay_s
    return records.ecef_m(sent_gps_s - clock_s), clock_s * LIGHT_M_S


def lines_of_sight(satellite_m: Floats, receiver_m: Floats) -> tuple[Floats, Floats]:
    """Return unit vectors, and ranges in metres that allow for the Earth's rotation during the signal's flight.

    The arrays broadcast.
    """
    line_m = satellite_m - receiver_m
    distance_m = np.sqrt(np.einsum("...x,...x", line_m, line_m))
    turn_m2 = satellite_m[..., 0] * receiver_m[..., 1] - satellite_m[..., 1] * receiver_m[..., 0]
    return line_m / distance_m[..., None], distance_m + turn_m2 * (EARTH_RATE_RAD_S / LIGHT_M_S)


def improved_m(signals: Signals, weights: Floats, position_m: Floats) -> Floats:
    """Return positions in metres after one step of weighted least squares, with NaN where there is no solution.

    A satellite with a weight of 0 is left out.
    """
    directions, range_m = lines_of_sight(signals.satellite_m, position_m[:, None])
    used = weights > 0
    design = np.where(used[..., None], np.concatenate([-directions, np.ones_like(range_m)[..., None]], axis=-1), 0.0)
    weighted = (design * weights[..., None]).transpose(0, 2, 1)
    normal, misfit_m = weighted @ design, np.where(used, signals.range_m - range_m, 0.0)
    solvable = (used.sum(axis=1) >= 4) & ~np.isnan(position_m[:, 0])
    solvable[solvable] = np.linalg.det(normal[solvable]) > 1e-13 * np.trace(normal[solvable], axis1=1, axis2=2) ** 4
    steps_m = np.full((len(normal), 3), np.nan)
    steps_m[solvable] = np.linalg.solve(normal[solvable], (weighted @ misfit_m[..., None])[solvable])[:, :3, 0]
    return np.asarray(position_m + steps_m)


def own_fixes_m(recording: Recording, sources: Sequence[OrbitSource]) -> Floats:
    """Return uncorrected positions in metres at some epochs, good to about 10 m. This needs broadcast orbits."""
    epochs = np.unique(np.linspace(0, len(recording.gps_s) - 1, _FIX_EPOCHS).astype(int))
    histories = {name: own for name, own in gps_histories(sources).items() if name in recording.ranges}
    signals = Signals(np.full((len(epochs), len(histories), 3), np.nan), np.full((len(epochs), len(histories)), np.nan))
    for column, (name, own) in enumerate(histories.items()):
        ranges = recording.ranges[name]
        _, rows, found = np.intersect1d(epochs, ranges["epoch"], assume_unique=True, return_indices=True)
        records, within = nearest_healthy(own, recording.gps_s[epochs[rows]])
        rows, code_m = rows[within], ranges["code_m"][found[within]]
        signals.satellite_m[rows, column], clock_m = at_transmission(records, recording.gps_s[epochs[rows]], code_m)
        signals.range_m[rows, column] = code_m + clock_m
    known = ~np.isnan(signals.range_m)
    position_m: Floats = np.zeros((len(epochs), 3))
    for _ in range(6):
        position_m = improved_m(signals, known * 1.0, position_m)
    up = position_m / np.linalg.norm(position_m, axis=1, keepdims=True)
    sine = np.einsum("esx,ex->es", lines_of_sight(signals.satellite_m, position_m[:, None])[0], up)
    high = known & (sine > 0.15)
    delayed = signals._replace(range_m=signals.range_m - _ZENITH_TROPOSPHERE_M / np.maximum(sine, 0.15))
    position_m = improved_m(delayed, np.where(high, sine**2, 0.0), position_m)
    # Where the ranges contradict each other, one is faulty, and the antenna must not seem to have moved.
    misfit_m = np.where(high, delayed.range_m - lines_of_sight(signals.satellite_m, position_m[:, None])[1], np.nan)
    agree = (
        np.fmax.reduce(misfit_m, axis=1, initial=-np.inf) - np.fmin.reduce(misfit_m, axis=1, initial=np.inf) < _AGREE_M
    )
    on_earth = np.abs(np.linalg.norm(position_m, axis=1) - 6.37e6) < 5e4
    return np.asarray(position_m[(high.sum(axis=1) >= 5) & agree & on_earth])
