"""The line in space that an approach describes. Places on it are given by the distance to go to the threshold."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from glidecast.geo.frames import Position, approach_axes, bearing_and_distance, ecef_to_geodetic, travel
from glidecast.geo.geoid import undulation_m
from glidecast.runtime.arrays import Floats
from glidecast.runtime.errors import InputError
from glidecast.study.tables.places import Approach

MAX_LENGTH_M = 500_000.0


class Positions(NamedTuple):
    """Several places, with one entry for each in every array."""

    lat_deg: Floats
    lon_deg: Floats
    height_m: Floats  # Above sea level.

    @classmethod
    def of(cls, *positions: Position) -> Positions:
        return cls(*np.array(positions, dtype=float).T)

    def at(self, index: int) -> Position:
        return Position(float(self.lat_deg[index]), float(self.lon_deg[index]), float(self.height_m[index]))

    def each(self) -> list[Position]:
        return [self.at(index) for index in range(len(self.lat_deg))]


class _Legs(NamedTuple):
    """The legs in the order in which they are flown. The last two arrays end with the start of the final segment."""

    lat_deg: Floats
    lon_deg: Floats
    chord_bearing_deg: Floats
    turn_deg: Floats
    to_go_m: Floats
    height_m: Floats


@dataclass(frozen=True)
class FlightPath:
    """An approach whose threshold height is known, in metres above sea level."""

    approach: Approach
    threshold_height_m: float

    @property
    def threshold(self) -> Position:
        return Position(self.approach.lat_deg, self.approach.lon_deg, self.threshold_height_m)

    @cached_property
    def axes(self) -> Floats:
        """Return the axes of the approach frame (forwards, left and up), as rows in ECEF."""
        return approach_axes(self.approach.lat_deg, self.approach.lon_deg, self.approach.course_deg)

    @property
    def gradient(self) -> float:
        return math.tan(math.radians(self.approach.gpa_deg))

    @property
    def fixes_to_go_m(self) -> Floats:
        """Return the distance to go at the start of each leg, and at the start of the final segment."""
        return self._legs.to_go_m if self.approach.legs else np.array([self.approach.length_m])

    @property
    def length_m(self) -> float:
        return float(self.fixes_to_go_m[0])

    def to_go_at_height_m(self, over_threshold_m: float) -> float:
        """Return the distance to go at which the glide path is this high above the threshold. It may be negative."""
        return (over_threshold_m - self.approach.tch_m) / self.gradient

    def in_frame_m(self, ecef_m: Floats) -> Floats:
        return np.asarray((ecef_m - self.threshold.ecef_m()) @ self.axes.T)

    def at(self, to_go_m: ArrayLike) -> Positions:
        """Return the places on the path at these distances to go."""
        distance_m = np.atleast_1d(np.asarray(to_go_m, dtype=float))
        positions = self._on_final(distance_m)
        early = distance_m > self.approach.length_m
        if self.approach.legs and early.any():
            for values, on_legs in zip(positions, self._on_legs(distance_m[early]), strict=True):
                values[early] = on_legs
        return positions

    def stations_m(self, spacing_m: float, end_m: float = 0.0) -> Floats:
        """Return distances to go from the start down to `end_m`, at most this far apart and including every fix."""
        even_m = np.linspace(end_m, self.length_m, max(math.ceil((self.length_m - end_m) / spacing_m), 1) + 1)
        return np.union1d(even_m, self.fixes_to_go_m[self.fixes_to_go_m >= end_m])[::-1]

    def abeam_m(self, lat_deg: float, lon_deg: float) -> float:
        """Return the distance to go at the nearest place of the path. The final segment is extended as needed."""
        along_m = -float(self.in_frame_m(Position(lat_deg, lon_deg, self.threshold_height_m).ecef_m())[0])
        candidates_m = np.array([max(along_m, self.to_go_at_height_m(0.0))])
        if self.approach.legs:
            candidates_m = np.append(
                np.minimum(candidates_m, self.approach.length_m), self.stations_m(20.0, self.approach.length_m)
            )
        distance_m = bearing_and_distance(lat_deg, lon_deg, *self.at(candidates_m)[:2])[1]
        return float(candidates_m[distance_m.argmin()])

    def _on_final(self, to_go_m: Floats) -> Positions:
        """Return places on the straight line (−s, 0, TCH + s·tan GPA) of the approach frame."""
        frame_m = np.stack([-to_go_m, np.zeros_like(to_go_m), self.approach.tch_m + to_go_m * self.gradient], -1)
        lat_deg, lon_deg, ellipsoid_m = ecef_to_geodetic(self.threshold.ecef_m() + frame_m @ self.axes)
        return Positions(lat_deg, lon_deg, ellipsoid_m - undulation_m(lat_deg, lon_deg))

    def _on_legs(self, to_go_m: Floats) -> Positions:
        legs = self._legs
        leg = np.clip(np.searchsorted(-legs.to_go_m, -to_go_m, side="right") - 1, 0, len(legs.turn_deg) - 1)
        flown_m = legs.to_go_m[leg] - to_go_m
        turned_deg = legs.turn_deg[leg] * flown_m / np.maximum(-np.diff(legs.to_go_m)[leg], 1e-9)
        # The chord of the part of an arc that has been flown.
        bearing_deg = legs.chord_bearing_deg[leg] + (turned_deg - legs.turn_deg[leg]) / 2
        chord_m = flown_m * np.sinc(turned_deg / 360)
        lat_deg, lon_deg = travel(legs.lat_deg[leg], legs.lon_deg[leg], bearing_deg, chord_m)
        return Positions(lat_deg, lon_deg, np.interp(-to_go_m, -legs.to_go_m, legs.height_m))

    @cached_property
    def _legs(self) -> _Legs:
        legs, final = self.approach.legs, self._on_final(np.array([self.approach.length_m])).at(0)
        lat_deg, lon_deg = np.array([*((leg.lat_deg, leg.lon_deg) for leg in legs), final[:2]]).T
        turn_deg = np.array([leg.turn_deg for leg in legs])
        bearing_deg, chord_m = bearing_and_distance(lat_deg[:-1], lon_deg[:-1], lat_deg[1:], lon_deg[1:])
        length_m = chord_m / np.sinc(turn_deg / 360)
        to_go_m = self.approach.length_m + np.append(np.cumsum(length_m[::-1])[::-1], 0.0)
        if to_go_m[0] > MAX_LENGTH_M:
            raise InputError(
                f"The path is {to_go_m[0] / 1000:,.0f} km long; the limit is {MAX_LENGTH_M / 1000:g} km",
                place=f"approach {self.approach.name!r}",
                mend="Check the positions of its legs",
            )
        height_m = [final.height_m]
        for leg, leg_length_m in zip(legs[::-1], length_m[::-1], strict=True):
            height_m.append(height_m[-1] + leg_length_m * self.gradient if leg.height_m is None else leg.height_m)
        return _Legs(lat_deg[:-1], lon_deg[:-1], bearing_deg, turn_deg, to_go_m, np.array(height_m[::-1]))
