"""A made-up receiver under the nominal GPS constellation: for lessons, and for tests with a known truth."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from glidecast.gbas.error_models import obliquity_squared, one_receiver_m
from glidecast.geo.frames import Position, look_angles_deg
from glidecast.orbits.almanac import EARTH_RATE_RAD_S, Almanac, propagate_m
from glidecast.orbits.built_in import built_in
from glidecast.orbits.ephemerides import turned
from glidecast.receiver.arcs import SMOOTHING_S
from glidecast.receiver.recording import L1_HZ, L2_HZ, LIGHT_M_S
from glidecast.runtime.arrays import Floats

CONSTELLATION = built_in("gps-27")
# A satellite's clock is this far ahead, times its number.
SATELLITE_CLOCK_S = 1e-5
_IONOSPHERE_M, _TROPOSPHERE_M = 3.0, 2.4
_CARRIER_NOISE_M = 0.002


@dataclass(frozen=True, eq=False)
class Simulated:
    """The settings of a simulated receiver."""

    antenna: Position
    duration_s: float = 86_400.0
    step_s: float = 30.0
    horizon_deg: Floats | None = None  # At even azimuths from north; None for open sky.
    cut_off_deg: float = 0.0
    gad: str = "C"
    share_of_gad: float = 0.7  # Its smoothed error, as a share of that designator's curve.
    clock_s: float = 2e-4  # The receiver's, ahead of GPS time.
    fault_m: Callable[[str, Floats], Floats | float] | None = None  # Of satellite and elapsed time; added to the code.
    seed: int = 0


class Observed(NamedTuple):
    """The simulated observations, indexed by satellite and then by epoch. They are NaN where it is not tracked."""

    gps_s: Floats  # By epoch alone: the receiver's tags.
    code_m: Floats
    l1_cycles: Floats
    l2_cycles: Floats
    cn0_db_hz: Floats


def observe(receiver: Simulated, orbits: Almanac = CONSTELLATION) -> Observed:
    """Return the code, the carriers and the signal strengths that the simulated receiver would record."""
    random, antenna_m = np.random.default_rng(receiver.seed), receiver.antenna.ecef_m()
    elapsed_s = np.arange(0.0, receiver.duration_s, receiver.step_s)
    gps_s = round(orbits.epoch_gps_s / 3600) * 3600 + elapsed_s
    rows = []
    for number, (name, elements) in enumerate(zip(orbits.satellites, orbits.elements, strict=True), 1):
        flight_s = np.full(len(gps_s), 0.075)
        for _ in range(2):
            # Times count from the orbit's own, since a float of all GPS time resolves only a tenth of a microsecond.
            since_s = gps_s - elements.reference_gps_s - receiver.clock_s - flight_s
            x_m, y_m, z_m = propagate_m([elements._replace(reference_gps_s=0.0)], since_s)[0].T
            satellite_m = np.column_stack([*turned(x_m, y_m, EARTH_RATE_RAD_S * flight_s), z_m])
            flight_s = np.linalg.norm(satellite_m - antenna_m, axis=1) / LIGHT_M_S
        azimuth_deg, elevation_deg = look_angles_deg(receiver.antenna, satellite_m)
        horizon_deg = np.zeros(1) if receiver.horizon_deg is None else receiver.horizon_deg
        sector = np.round(azimuth_deg / 360 * len(horizon_deg)).astype(int) % len(horizon_deg)
        elevation_deg[elevation_deg < np.maximum(horizon_deg[sector], receiver.cut_off_deg)] = np.nan

        sine = np.sin(np.radians(elevation_deg))
        range_m = LIGHT_M_S * (flight_s + receiver.clock_s - number * SATELLITE_CLOCK_S)
        range_m += _TROPOSPHERE_M / np.sqrt(0.002 + sine**2)
        ionosphere_m = _IONOSPHERE_M * np.sqrt(obliquity_squared(elevation_deg))
        # The filter leaves this share of white noise.
        share = min(receiver.step_s / SMOOTHING_S, 1.0)
        sigma_m = receiver.share_of_gad * one_receiver_m(elevation_deg, receiver.gad) / math.sqrt(share / (2 - share))
        code_m = range_m + ionosphere_m + sigma_m * random.standard_normal(len(gps_s))
        code_m += receiver.fault_m(name, elapsed_s) if receiver.fault_m else 0.0
        carriers = [
            (range_m - ionosphere_m * (L1_HZ / hertz) ** 2 + random.normal(0, _CARRIER_NOISE_M, len(gps_s)))
            * (hertz / LIGHT_M_S) + random.integers(-1000, 1000)
            for hertz in (L1_HZ, L2_HZ)
        ]  # fmt: skip
        rows.append((code_m, *carriers, 35 + 15 * sine + random.normal(0, 0.5, len(gps_s))))
    return Observed(gps_s, *np.swapaxes(rows, 0, 1))
