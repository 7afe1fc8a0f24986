"""The ranges that an aircraft measures by itself: their directions, errors and fault probabilities."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from glidecast.geo.magnetic import MAGNETIC_POLE
from glidecast.orbits.pieces import Pieces
from glidecast.orbits.sky_kernel import MAX_IN_VIEW, Observers, Sky, Vector, View, dot, look, new_view
from glidecast.raim.budget import (
    EARTH_RADIUS_M,
    IONOSPHERE_EDGES_DEG,
    SHELL_RADIUS_M,
    VERTICAL_IONOSPHERE_M,
    System,
    range_budget,
)
from glidecast.runtime.arrays import Floats, Ints, Record, Records
from glidecast.runtime.compiling import compiled, inlined

RANGE = np.dtype(
    [(name, "f8") for name in ("east", "north", "up")]  # The unit vector to the satellite.
    + [("weight", "f8")]  # One over the variance that bounds the error, in m⁻².
    + [("accuracy_m2", "f8")]  # The variance to be expected, for ARAIM.
    + [("p_sat", "f8"), ("p_const", "f8"), ("satellite", "i4"), ("system", "i2"), ("is_gps", "?")],
    align=True,
)
_SYSTEM = np.dtype([(name, "f8") for name in ("ura_m2", "ure_m2", "p_sat", "p_const")] + [("is_gps", "?")], align=True)
_CELLS = 4096
_SIN_EDGES = tuple(math.sin(math.radians(edge_deg)) for edge_deg in IONOSPHERE_EDGES_DEG)


class Receiver(NamedTuple):
    """Everything that decides an aircraft's ranges, apart from its place."""

    pieces: Pieces
    sin_mask: Floats  # By satellite.
    systems: Records
    # By constellation and by cell of the sine of the elevation, there are two variances in m². The first is that of the
    # troposphere, multipath and noise. The second is that of the ionosphere, for a vertical error of 1 m.
    curves: Floats


class Geometries(NamedTuple):
    """The satellites that an aircraft sees at many epochs."""

    ranges: Records  # A row of RANGE records for each epoch. Those of one constellation stand together.
    counts: Ints  # The number of satellites in view at each epoch.

    def at(self, epoch: int) -> Records:
        """Return the RANGE records of the satellites in view at one epoch."""
        return self.ranges[epoch, : self.counts[epoch]]

    def fault_probability(self) -> Floats:
        """Return, for each epoch, the sum of the fault probabilities of the satellites in view."""
        in_view = np.arange(self.ranges.shape[1]) < self.counts[:, None]
        return np.asarray(self.ranges["p_sat"].sum(axis=1, where=in_view))


def new_receiver(
    pieces: Pieces, satellites: Sequence[str], systems: Sequence[System], dual_frequency: bool, ure_share: float
) -> Receiver:
    """Return a receiver for these orbits. `systems` must describe at least the constellations that they hold."""
    by_letter = {system.letter: system for system in systems}
    held = [by_letter[letter] for letter in sorted({name[0] for name in satellites})]
    elevation_deg = np.degrees(np.arcsin(np.minimum(np.arange(_CELLS + 2) / _CELLS, 1.0)))
    curves = np.empty((len(held), len(elevation_deg), 2))
    for curve, system in zip(curves, held, strict=True):
        budget = range_budget(system, dual_frequency, elevation_deg, 1.0)
        curve[:, 0] = budget.troposphere_m**2 + budget.multipath_m**2 + budget.noise_m**2
        curve[:, 1] = budget.ionosphere_m**2
    facts = [
        (system.ura_m**2, (system.ura_m * ure_share) ** 2, system.p_sat, system.p_const, system.letter == "G")
        for system in held
    ]
    sin_mask = np.sin(np.radians([by_letter[name[0]].mask_deg for name in satellites]))
    return Receiver(pieces, sin_mask, np.array(facts, _SYSTEM), curves)


def observe(receiver: Receiver, aircraft: Observers, times_s: Floats) -> Geometries:
    """Return the geometries that the aircraft sees from its places.

    `times_s` has a row of times for each place. The epochs of the result run through it row by row.
    """
    width = min(len(receiver.sin_mask), MAX_IN_VIEW)
    geometries = Geometries(np.empty((times_s.size, width), RANGE), np.empty(times_s.size, np.int64))
    view = new_view(Sky(receiver.pieces, receiver.sin_mask, aircraft, aircraft))
    _observe(receiver, aircraft, view, np.ascontiguousarray(times_s, dtype=float), geometries)
    return geometries


@inlined
def _vertical_ionosphere_m(place: Record, direction: Vector, sin_elevation: float) -> float:
    """Return the ionosphere's vertical error in metres, by the geomagnetic latitude where the ray meets its shell."""
    rise_m = EARTH_RADIUS_M * sin_elevation
    slant_m = math.sqrt(rise_m**2 + SHELL_RADIUS_M**2 - EARTH_RADIUS_M**2) - rise_m
    along_axis_m = EARTH_RADIUS_M * dot(MAGNETIC_POLE, place.up) + slant_m * dot(MAGNETIC_POLE, direction)
    sine = abs(along_axis_m) / SHELL_RADIUS_M
    return VERTICAL_IONOSPHERE_M[int(sine > _SIN_EDGES[0]) + int(sine > _SIN_EDGES[1])]


@compiled
def _observe(receiver: Receiver, aircraft: Observers, view: View, times_s: Floats, geometries: Geometries) -> None:
    """Fill in the geometries that `observe` returns."""
    for row in range(len(times_s)):
        # The aircraft stands in for the station too, so nothing is hidden that it can see itself.
        here = Observers(aircraft.places[row : row + 1], aircraft.sin_horizons[row : row + 1])
        sky, place = Sky(receiver.pieces, receiver.sin_mask, here, here), aircraft.places[row]
        view.near_state[0] = -1
        for column in range(times_s.shape[1]):
            epoch = row * times_s.shape[1] + column
            geometries.counts[epoch] = look(sky, view, times_s[row, column], 0)
            for index in range(geometries.counts[epoch]):
                sight, measured = view.sights[index], geometries.ranges[epoch, index]
                direction, system = (sight.x, sight.y, sight.z), receiver.systems[sight.system]
                cell = int(sight.sin_aircraft * _CELLS)
                share, curve = sight.sin_aircraft * _CELLS - cell, receiver.curves[sight.system]
                local_m2 = (1 - share) * curve[cell, 0] + share * curve[cell + 1, 0]
                obliquity2 = (1 - share) * curve[cell, 1] + share * curve[cell + 1, 1]
                if obliquity2 > 0:
                    local_m2 += obliquity2 * _vertical_ionosphere_m(place, direction, sight.sin_aircraft) ** 2
                measured.east, measured.north, measured.up = (
                    dot(direction, place.east),
                    dot(direction, place.north),
                    sight.sin_aircraft,
                )
                measured.weight, measured.accuracy_m2 = 1 / (local_m2 + system.ura_m2), local_m2 + system.ure_m2
                measured.p_sat, measured.p_const, measured.is_gps = system.p_sat, system.p_const, system.is_gps
                measured.satellite, measured.system = sight.satellite, sight.system
