"""The field low over the ground, by the parabolic equation.

The field in the vertical plane of a profile is marched away from the antenna by the split-step method. A sine transform
makes it zero on the ground, as it is for horizontal polarisation over a conductor. Heights are measured from the
ground, so each bend of the ground tilts the wave by as much the other way (the shift map of Beilis and Tappert, 1979).
Only the bends enter, and therefore tilting the whole scene changes nothing. An obstacle absorbs all that meets it.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from glidecast.radio.field import EARTH_RADIUS_M, wavelength_m
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.work import Monitor

Waves = NDArray[np.complexfloating[Any, Any]]

STEP_M = 10.0
# The method holds for ground up to this slope, and for rays up to this angle to the ground.
MAX_SLOPE_DEG, MAX_RAY_DEG = 15.0, 30.0
# Greater losses are lost in the rounding errors, and are given as this one.
MAX_LOSS_DB = 100.0
_HEIGHT_STEP_M = 1.5
# Waves that are steeper than the first of these angles are faded out, and none is left at the second.
_FADED_DEG = (36.0, 52.0)
# The clear air above the highest ray, and the absorbing layer above that, in units of √(wavelength · range).
_CLEAR_AIR, _ABSORBER = 1.0, 2.0
_THINNEST_ABSORBER_M = 130.0
# At the top of the absorbing layer, the field decays by this many nepers over a distance of the layer's thickness.
_ABSORPTION = 15.0
_STEPS_BETWEEN_CHECKS = 32


class Radials(NamedTuple):
    """Profiles with a point every STEP_M, each of which starts under a transmitting antenna."""

    ground_m: Floats  # A row for each profile. It reaches to the point after its last receiver.
    obstacles_m: Floats  # How high something stands on the ground at each point, or 0.
    sender_m: Floats  # For each row, the antenna's height above the ground.


class Receivers(NamedTuple):
    """The places where the field is wanted. All those on one radial share its march."""

    radial: Ints
    range_m: Floats
    above_ground_m: Floats

    @property
    def last_point(self) -> Ints:
        """Return the profile's last point that lies at least half a step before each receiver."""
        return np.maximum(np.floor(self.range_m / STEP_M - 0.5), 0).astype(np.int64)


def parabolic_loss_db(
    radials: Radials, receivers: Receivers, frequency_mhz: float, monitor: Monitor, radius_m: float = EARTH_RADIUS_M
) -> Floats:
    """Return how far the field at each receiver is below that of free space, in dB. It is negative where rays add."""
    along_m = STEP_M * np.arange(radials.ground_m.shape[1])
    radials = radials._replace(ground_m=radials.ground_m - along_m**2 / (2 * radius_m))
    wave_m = wavelength_m(frequency_mhz)
    last_points = np.zeros(len(radials.sender_m), np.int64)
    np.maximum.at(last_points, receivers.radial, receivers.last_point)
    absorber_m, levels = _air_needed(radials, receivers, last_points, wave_m)
    amplitude = np.empty(len(receivers.radial))
    for count in np.unique(levels[receivers.radial]):
        # With the longest first, the radials that are still being marched are always the first rows.
        rows = np.flatnonzero(levels == count)
        rows = rows[np.argsort(-last_points[rows], kind="stable")]
        chosen = np.flatnonzero(levels[receivers.radial] == count)
        new_row = np.zeros(len(levels), np.int64)
        new_row[rows] = np.arange(len(rows))
        part = Receivers(new_row[receivers.radial[chosen]], receivers.range_m[chosen], receivers.above_ground_m[chosen])
        air = _Air(int(count), wave_m)
        amplitude[chosen] = _march(
            air, Radials(*(values[rows] for values in radials)), last_points[rows], absorber_m[rows], part, monitor
        )
    # In free space, the starting field of _Air.source gives |u| = √(2π·k·range)/slant range. The slant range is taken
    # along the ground, as the march itself is.
    slant_m = np.hypot(receivers.range_m, receivers.above_ground_m - radials.sender_m[receivers.radial])
    free = 2 * math.pi * np.sqrt(receivers.range_m / wave_m) / slant_m
    return np.asarray(-20 * np.log10(np.maximum(amplitude / free, 10 ** (-MAX_LOSS_DB / 20))))


def _air_needed(radials: Radials, receivers: Receivers, last_points: Ints, wave_m: float) -> tuple[Floats, Ints]:
    """Return for each radial the thickness in metres of its absorbing layer, and the number of heights to march."""
    rows, points = np.arange(len(last_points)), np.arange(radials.ground_m.shape[1])
    ends = last_points + 1
    rise_m = radials.ground_m[rows, ends] - radials.ground_m[:, 0]
    relief_m = radials.ground_m - radials.ground_m[:, :1] - rise_m[:, None] * points / ends[:, None]
    used = points <= ends[:, None]
    highest_m = np.maximum(np.where(used, relief_m + radials.obstacles_m, 0).max(axis=1), radials.sender_m)
    receiver_m = relief_m[receivers.radial, receivers.last_point] + receivers.above_ground_m
    np.maximum.at(highest_m, receivers.radial, receiver_m)
    zone_m = np.sqrt(wave_m * STEP_M * ends)
    absorber_m = np.maximum(_ABSORBER * zone_m, _THINNEST_ABSORBER_M)
    top_m = highest_m - np.where(used, relief_m, 0).min(axis=1) + _CLEAR_AIR * zone_m + absorber_m
    # Transforms are quickest for 2 or 3 times a power of two, and few sizes let many radials be marched together.
    needed = top_m / _HEIGHT_STEP_M
    levels = np.minimum(2 ** np.ceil(np.log2(needed)), 3 * 2 ** np.ceil(np.log2(needed / 3)))
    return absorber_m, levels.astype(np.int64)


class _Air:
    """A column of air, as heights above the ground and as the sine waves that make up a field in it."""

    def __init__(self, levels: int, wave_m: float) -> None:
        self.top_m = levels * _HEIGHT_STEP_M
        self.heights_m = (_HEIGHT_STEP_M * np.arange(1, levels)).astype(np.float32)
        self.wavenumber = 2 * math.pi / wave_m
        self.vertical = math.pi / self.top_m * np.arange(1, levels)  # Each wave's vertical wavenumber p = k·sin θ.
        angle = np.arcsin(np.minimum(self.vertical / self.wavenumber, 1.0))
        self._cosine = np.cos(angle)
        self._fading = np.interp(np.degrees(angle), _FADED_DEG, (0.0, 1.0))
        # The orthonormal transform of the field u(z) holds the amplitudes of sin(p·z), divided by this.
        self._scale = math.sqrt(2 / levels)

    def source(self, above_ground_m: Floats) -> Waves:
        """Return the spectra of antennas that radiate equally in all directions, with their images in the ground."""
        # u(z) = 4·∫ sin(p·h)·sin(p·z)/√(cos θ) dp
        pattern = np.cos(math.pi / 2 * self._fading) ** 2 / np.sqrt(np.maximum(self._cosine, 0.1))
        spectra = 4 * math.pi / self.top_m / self._scale * pattern * np.sin(np.outer(above_ground_m, self.vertical))
        return np.asarray(spectra, np.complex64)

    def advance(self, distance_m: Floats) -> Waves:
        """Return a row for each distance, with the factor by which each wave changes over it."""
        # exp(i·k·Δx·(cos θ − 1)) is exact at any angle. The steepest waves decay, or they would cross the absorber.
        rate = 1j * self.wavenumber * (self._cosine - 1) - 0.05 * self._fading**3
        return np.asarray(np.exp(np.outer(distance_m, rate)), np.complex64)

    def absorber(self, thickness_m: Floats) -> NDArray[np.float32]:
        """Return a row for each thickness, with the share of the field that is left at each height after one step."""
        depth = np.maximum(1 - (self.top_m - self.heights_m) / thickness_m[:, None], 0)
        return np.asarray(np.exp(-_ABSORPTION * STEP_M / thickness_m[:, None] * depth**3), np.float32)

    def amplitude(self, spectra: Waves, above_ground_m: Floats) -> Floats:
        """Return |u| for each spectrum at its own height. Summing the waves needs no interpolation."""
        return np.asarray(self._scale * np.abs((spectra * np.sin(np.outer(above_ground_m, self.vertical))).sum(axis=1)))


def _march(
    air: _Air, radials: Radials, last_points: Ints, absorber_m: Floats, receivers: Receivers, monitor: Monitor
) -> Floats:
    """Return |u| at each receiver. The radials must be in the order of `last_points`, the longest first."""
    from scipy.fft import dst

    # Where the ground's slope grows by Δs, the field is multiplied by exp(−i·k·Δs·z).
    turns = (-air.wavenumber / STEP_M * np.diff(radials.ground_m, 2)).astype(np.float32)
    is_blocked = np.asarray(radials.obstacles_m.any(axis=0))
    one_step, kept = air.advance(np.array([STEP_M])), air.absorber(absorber_m)
    spectra = air.source(radials.sender_m)
    screen = np.empty_like(spectra)
    leaving_at = receivers.last_point
    stops, found = set(leaving_at.tolist()), np.empty((len(leaving_at), spectra.shape[1]), np.complex64)
    marching = np.searchsorted(-last_points, -np.arange(last_points[0] + 1), "right").tolist()
    for point, rows in enumerate(marching):
        if point % _STEPS_BETWEEN_CHECKS == 0:
            monitor.check()
        if point:
            field = dst(spectra[:rows] * one_step, 1, norm="ortho", overwrite_x=True)
            phase, share = turns[:rows, point - 1, None] * air.heights_m, kept[:rows]
            if is_blocked[point]:
                over_m = air.heights_m - radials.obstacles_m[:rows, point, None].astype(np.float32)
                share = share * np.clip(over_m / _HEIGHT_STEP_M + 0.5, 0, 1)
            screen.real[:rows], screen.imag[:rows] = share * np.cos(phase), share * np.sin(phase)
            field *= screen[:rows]
            spectra = dst(field, 1, norm="ortho", overwrite_x=True)
        if point in stops:
            here = leaving_at == point
            found[here] = spectra[receivers.radial[here]]
    return air.amplitude(found * air.advance(receivers.range_m - STEP_M * leaving_at), receivers.above_ground_m)
