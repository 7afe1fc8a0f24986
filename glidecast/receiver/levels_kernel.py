"""The protection-level kernel, run over satellites whose directions are given, as a replay has them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.gbas.levels_kernel import (
    CLOCK,
    RANGE,
    Bounds,
    Parameters,
    Satellites,
    h1_bound_m,
    is_member,
    multipliers_for,
    protection_levels,
    weigh,
)
from glidecast.orbits.sky_kernel import SIGHT
from glidecast.runtime.arrays import Floats, Ints, Records
from glidecast.runtime.bits_kernel import count_bits
from glidecast.runtime.compiling import compiled, inlined


class Given(NamedTuple):
    """The satellites of a replay. Each array is indexed by epoch and then by satellite."""

    direction: Floats  # From the aircraft, in ECEF; a last axis of 3.
    sin_aircraft: Floats
    sin_station: Floats
    receivers: Ints  # The receivers that correct the satellite, as bits. It is 0 if the satellite is not used.
    b_m: Floats  # Measured B values, with a last axis by receiver. If it is empty, the model's B values are used.
    ground_m: Floats  # The σ_gnd that a station broadcast. If it is empty, the model's σ_gnd is used.


class RecordedLevels(NamedTuple):
    """The protection levels of a replay, and the weights of the ranges that gave them."""

    vpl_m: Floats  # By epoch; NaN where there is none.
    lpl_m: Floats
    weights: Floats  # By epoch and satellite; 0 if it is not used.


def levels(given: Given, places: Records, parameters: Parameters) -> RecordedLevels:
    """Return the protection levels in metres at each epoch, with the aircraft at that epoch's PLACE."""
    epochs, count = given.receivers.shape
    results = RecordedLevels(np.empty(epochs), np.empty(epochs), np.zeros((epochs, count)))
    satellites = Satellites(np.zeros(count, SIGHT), np.zeros(count, RANGE), np.zeros(1, CLOCK))
    _solve(Given._make(map(np.ascontiguousarray, given)), places, parameters, satellites, results)
    return results


@inlined
def _weigh_with_broadcast(satellites: Satellites, count: int, ground_m: Floats) -> None:
    """Put each satellite's broadcast σ_gnd in place of the model's, in its variance and in its weight."""
    for index in range(count):
        errors, sent_m = satellites.ranges[index], ground_m[satellites.sights[index].satellite]
        errors.variance_m2 += sent_m**2 - errors.ground_m**2
        errors.ground_m = errors.nominal_ground_m = sent_m
        errors.weight = 1.0 / errors.variance_m2


@inlined
def _with_measured_b_m(
    satellites: Satellites, count: int, is_lateral: bool, bounds: Bounds, b_m: Floats, parameters: Parameters
) -> float:
    """Return a protection level in metres, with H1 from the B values that the receivers really gave."""
    most, variance_m2, level_m = 2, 0.0, max(bounds.h0_m, bounds.ephemeris_m)
    for index in range(count):
        errors = satellites.ranges[index]
        most = max(most, count_bits(satellites.sights[index].antennas))
        variance_m2 += (errors.s_lat if is_lateral else errors.s_vert) ** 2 * errors.variance_m2
    for receiver in range(parameters.antennas):
        # B = Σ s·b over the satellites that this receiver corrects (Wang et al. 2014, equation 5).
        bias_m, excess_m2 = 0.0, 0.0
        for index in range(count):
            sight, errors = satellites.sights[index], satellites.ranges[index]
            if is_member(sight.antennas, receiver):
                s = errors.s_lat if is_lateral else errors.s_vert
                bias_m += s * b_m[sight.satellite, receiver]
                excess = multipliers_for(parameters, count_bits(sight.antennas)).h1_ground_excess
                excess_m2 += excess * (s * errors.ground_m) ** 2
        k_md = multipliers_for(parameters, most).k_md
        level_m = max(level_m, h1_bound_m(abs(bias_m), k_md, variance_m2 + excess_m2))
    return level_m


@compiled
def _solve(
    given: Given, places: Records, parameters: Parameters, satellites: Satellites, results: RecordedLevels
) -> None:
    """Fill in the levels and the weights at each epoch."""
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
        if len(given.ground_m):
            _weigh_with_broadcast(satellites, count, given.ground_m[epoch])
        solution = protection_levels(satellites, (1 << count) - 1, places[epoch], parameters)
        results.vpl_m[epoch], results.lpl_m[epoch] = solution.vpl_m, solution.lpl_m
        if not math.isnan(solution.vpl_m):
            for index in range(count):
                results.weights[epoch, satellites.sights[index].satellite] = satellites.ranges[index].weight
            if len(given.b_m):
                b_m = given.b_m[epoch]
                results.vpl_m[epoch] = _with_measured_b_m(satellites, count, False, solution.vertical, b_m, parameters)
                results.lpl_m[epoch] = _with_measured_b_m(satellites, count, True, solution.lateral, b_m, parameters)
