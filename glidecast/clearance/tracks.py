"""The ground track of a straight or curved leg, and the bank angle that a turn needs."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.runtime.arrays import Floats

# A commonly quoted limit for procedure design, which has not been checked against its standard.
MAX_BANK_DEG = 25.0
_GRAVITY_M_S2 = 9.80665
_STRAIGHT_DEG = 1e-3


class Turn(NamedTuple):
    """A level turn: its `radius_m`, and the `bank_deg` that it needs in still air."""

    radius_m: float
    bank_deg: float

    @classmethod
    def at_speed(cls, radius_m: float, speed_m_s: float) -> Turn:
        return cls(radius_m, math.degrees(math.atan2(speed_m_s**2, _GRAVITY_M_S2 * radius_m)))

    @property
    def is_too_tight(self) -> bool:
        return self.bank_deg > MAX_BANK_DEG


def arc_radius_m(chord_m: float, turn_deg: float) -> float:
    """Return the radius of a circular arc with this chord and change of track. It is infinite for a straight leg."""
    return chord_m / 2 / math.sin(math.radians(abs(turn_deg)) / 2) if abs(turn_deg) > _STRAIGHT_DEG else math.inf


class Track(NamedTuple):
    """A straight line or a circular arc, between two points given as x + iy."""

    start: complex
    end: complex
    turn_deg: float = 0.0  # Positive to the right.

    @property
    def radius_m(self) -> float:
        return arc_radius_m(abs(self.end - self.start), self.turn_deg)

    @property
    def length_m(self) -> float:
        return abs(self.end - self.start) / float(np.sinc(self.turn_deg / 360))

    def corner_deg(self, following: Track) -> float:
        """Return the sudden change of direction between the end of this track and the start of the following one."""
        change_deg = math.degrees(np.angle(following._chord / self._chord)) + (self.turn_deg + following.turn_deg) / 2
        return abs(math.remainder(change_deg, 360))

    def offsets_m(self, x_m: Floats, y_m: Floats) -> tuple[Floats, Floats]:
        """Return how far these points are along the track from its start, and how far to the right of it."""
        points = x_m + 1j * y_m
        if self._is_straight:
            turned = (points - self.start) / self._chord
            return turned.real, -turned.imag
        from_centre = (points - self._centre) / self._outwards
        along_m = self.length_m / 2 - self._sign * np.angle(from_centre) * self.radius_m
        return along_m, self._sign * (self.radius_m - np.abs(from_centre))

    def points_m(self, along_m: Floats | float, right_m: Floats | float) -> tuple[Floats, Floats]:
        """Return x and y of points that are given by their offsets. It is the inverse of offsets_m."""
        if self._is_straight:
            points = self.start + (np.asarray(along_m) - 1j * right_m) * self._chord
        else:
            angle = self._sign * (self.length_m / 2 - np.asarray(along_m)) / self.radius_m
            points = self._centre + (self.radius_m - self._sign * right_m) * np.exp(1j * angle) * self._outwards
        return points.real, points.imag

    @property
    def _is_straight(self) -> bool:
        return not 0 < self.radius_m < math.inf

    @property
    def _sign(self) -> float:
        return math.copysign(1.0, self.turn_deg)

    @property
    def _chord(self) -> complex:
        """Return the unit vector from the start to the end."""
        return (self.end - self.start) / abs(self.end - self.start) if self.end != self.start else -1

    @property
    def _outwards(self) -> complex:
        """Return the unit vector from the centre of the arc to its middle."""
        return 1j * self._sign * self._chord

    @property
    def _centre(self) -> complex:
        return (self.start + self.end) / 2 - self._outwards * self.radius_m * math.cos(math.radians(self.turn_deg) / 2)
