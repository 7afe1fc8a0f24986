"""The protection-level kernel, run over satellites whose directions are given, as a replay has them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.gbas.levels_kernel import CLOCK, RANGE, Bounds, Parameters, Satellites, protection_levels, weigh
from glidecast.orbits.sky_kernel import SIGHT
from glidecast.runtime.arrays import Floats, Ints, Records
from glidecast.runtime.bits_kernel import count_bits
from glidecast.runtime.compiling import compiled, inlined


class Given(NamedTuple):
    """By epoch, then by satellite."""

    direction: Floats  # From the aircraft, in ECEF; a last axis of 3.
    sin_aircraft: Floats
    sin_station: Floats
    receivers: Ints  # As bits: those that correct it. 0 if it is not used.
    b_m: Floats  # Measured B values, with a last axis by receiver. With no epochs, the model's own are used.


class Levels(NamedTuple):
    vpl_m: Floats  # By epoch; NaN where there is none.
    lpl_m: Floats
    weights: Floats  # By epoch and satellite; 0 if it is not used.


def levels(given: Given, places: Records, parameters: Parameters) -> Levels:
    epochs, count = given.receivers.shape
    out = Levels(np.empty(epochs), np.empty(epochs), np.zeros((epochs, count)))
    satellites = Satellites(np.zeros(count, SIGHT), np.zeros(count, RANGE), np.zeros(1, CLOCK))
    _solve(Given._make(map(np.ascontiguousarray, given)), places, parameters, satellites, out)
    return out


@inlined
def _with_measured_b_m(
    satellites: Satellites, count: int, lateral: bool, bounds: Bounds, b_m: Floats, parameters: Parameters
) -> float:
    """The level, with H1 from the B values that the receivers really gave (eq. 4 and 5 of Wang et al.)."""
    most, variance_m2, level_m = 2, 0.0, max(bounds.h0_m, bounds.ephemeris_m)
    for index in range(count):
        errors = satellites.ranges[index]
        most = max(most, count_bits(satellites.sights[index].antennas))
        variance_m2 += (errors.s_lat if lateral else errors.s_vert) ** 2 * errors.variance_m2
    for receiver in range(parameters.antennas):
        bias_m, excess_m2 = 0.0, 0.0
        for index in range(count):
            sight, errors = satellites.sights[index], satellites.ranges[index]
            if sight.antennas >> receiver & 1:
                s = errors.s_lat if lateral else errors.s_vert
                bias_m += s * b_m[sight.satellite, receiver]
                excess = parameters.by_receivers[count_bits(sight.antennas) - 2].h1_ground_excess
                excess_m2 += excess * (s * errors.ground_m) ** 2
        k_md = parameters.by_receivers[most - 2].k_md
        level_m = max(level_m, abs(bias_m) + k_md * math.sqrt(variance_m2 + excess_m2))
    return level_m


@compiled
def _solve(given: Given, places: Records, parameters: Parameters, satellites: Satellites, out: Levels) -> None:
    for epoch in range(len(places)):
        count = 0
        for satellite in range(given.receivers.shape[1]):
            if given.receivers[epoch, satellite]:
                sight, direction = satellites.sights[count], given.direction[epoch, satellite]
                sight.x, sight.y, sight.z = direction[0], direction[1], direction[2]
                sight.sin_aircraft = min(max(given.sin_aircraft[epoch, satellite], 0.0), 1.0)
                sight.sin_station = min(max(given.sin_station[epoch, satellite], 0.0), 1.0)
                sight.satellite, sight.antennas = satellite, given.receivers[epoch, satellite]
                count += 1
        weigh(satellites, count, places[epoch], parameters, parameters.nominal)
        solution = protection_levels(satellites, (1 << count) - 1, places[epoch], parameters)
        out.vpl_m[epoch], out.lpl_m[epoch] = solution.vpl_m, solution.lpl_m
        if not math.isnan(solution.vpl_m):
            for index in range(count):
                out.weights[epoch, satellites.sights[index].satellite] = satellites.ranges[index].weight
            if len(given.b_m):
                b_m = given.b_m[epoch]
                out.vpl_m[epoch] = _with_measured_b_m(satellites, count, False, solution.vertical, b_m, parameters)
                out.lpl_m[epoch] = _with_measured_b_m(satellites, count, True, solution.lateral, b_m, parameters)
