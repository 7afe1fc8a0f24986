"""The quick method for the field strength: that of free space, minus the larger of two losses."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.radio.diffraction_kernel import CONDUCTIVITY_S_M, PERMITTIVITY, diffract
from glidecast.radio.reflection_kernel import fit_planes
from glidecast.runtime.arrays import Floats, Ints

# Air bends VHF as if the Earth were 4/3 of its size.
EARTH_RADIUS_M = 4 / 3 * 6_371_000.0
PROFILE_STEP_M = 30.0
_LIGHT_M_MHZ = 299.792458
# A receiver is never taken as lower than this over the ground.
LOWEST_M = 0.5


class Sender(NamedTuple):
    """A transmitting antenna."""

    above_ground_m: float
    eirp_w: float
    frequency_mhz: float


class Profiles(NamedTuple):
    """The ground from one mast to many receivers. Heights are above sea level."""

    distances_km: Floats  # A row for each profile, from 0.
    ground_m: Floats
    tops_m: Floats  # These heights include what stands on the ground.
    # The remaining arrays have an element for each receiver.
    profile: Ints  # The row of its profile.
    inner: Ints  # The number of that row's points between the mast and the receiver.
    range_m: Floats  # Its horizontal distance from the mast.
    foot_m: Floats  # The height of the ground under it.

    def repeated(self, times: int) -> Profiles:
        """Return the same profiles with so many receivers over each place."""
        return Profiles(*self[:3], *(np.repeat(values, times) for values in self[3:]))  # type: ignore[arg-type]


class Field(NamedTuple):
    """The field strength at each receiver in dBµV/m, and the two losses of the quick method."""

    dbuv_m: Floats
    diffraction_db: Floats
    reflection_db: Floats
    edge_m: Floats  # The range of the ground that obstructs most.
    free_dbuv_m: Floats  # The field that there would be in free space.


def dbuv_m(field_v_m: float) -> float:
    """Return a field strength in dBµV/m, from one in V/m."""
    return 20 * math.log10(field_v_m) + 120


def wavelength_m(frequency_mhz: float) -> float:
    """Return the wavelength in metres."""
    return _LIGHT_M_MHZ / frequency_mhz


def field_at(profiles: Profiles, heights_m: Floats, sender: Sender, radius_m: float = EARTH_RADIUS_M) -> Field:
    """Return the field at each receiver of the profiles. `heights_m` are the receivers' heights above sea level."""
    sender_m, wave_m = float(profiles.ground_m[0, 0]) + sender.above_ground_m, wavelength_m(sender.frequency_mhz)
    heights_m = np.maximum(heights_m, profiles.foot_m + LOWEST_M)
    ends = np.column_stack([profiles.range_m / 1000, profiles.foot_m, heights_m])
    diffraction_db, edges, planes = np.empty(len(ends)), np.empty(len(ends), np.int64), np.empty((len(ends), 3))
    diffract(
        *profiles[:3], np.empty((2, *profiles.ground_m.shape)), profiles.profile, profiles.inner, ends, sender_m,
        radius_m / 1000, sender.frequency_mhz / 1000, diffraction_db, edges,
    )  # fmt: skip
    fit_planes(*profiles[:2], profiles.profile, profiles.inner, ends, sender_m, radius_m / 1000, wave_m, planes)
    reflected_db = _plane_reflection_db(
        profiles.range_m, heights_m - sender_m, heights_m - profiles.foot_m, planes, sender
    )
    # In free space, E = √(30·EIRP)/slant range, in V/m.
    free_db = dbuv_m(math.sqrt(30 * sender.eirp_w)) - 20 * np.log10(np.hypot(profiles.range_m, heights_m - sender_m))
    edge_m = 1000 * profiles.distances_km[profiles.profile, edges]
    return Field(free_db - np.maximum(diffraction_db, reflected_db), diffraction_db, reflected_db, edge_m, free_db)


def reflection_db(range_m: Floats, height_m: Floats, sender: Sender) -> Floats:
    """Return the loss in dB from the ray that level ground reflects. It is negative where the two rays add.

    `height_m` is the receiver's height above that ground.
    """
    direct_m = np.hypot(range_m, height_m - sender.above_ground_m)
    detour_m = np.hypot(range_m, height_m + sender.above_ground_m) - direct_m
    return _two_rays_db(direct_m, detour_m, height_m + sender.above_ground_m, wavelength_m(sender.frequency_mhz))


def _plane_reflection_db(
    range_m: Floats, rise_m: Floats, above_ground_m: Floats, planes: Floats, sender: Sender
) -> Floats:
    """Return the loss in dB from the ray that is reflected by the planes of `fit_planes`.

    `rise_m` is the receiver's height above the sender, and `above_ground_m` its height above the ground under it.
    """
    wave_m, direct_m = wavelength_m(sender.frequency_mhz), np.hypot(range_m, rise_m)
    # The heights are taken at right angles to the plane, whose slope follows from that of the direct ray.
    cosine = range_m / np.hypot(range_m, rise_m + planes[:, 0] - planes[:, 1])
    sender_m, receiver_m = np.maximum(planes[:, :2].T, 0) * cosine
    detour_m = np.sqrt(direct_m**2 + 4 * sender_m * receiver_m) - direct_m
    # A plane that fits rough ground badly must not make a null which no ray that touches that ground could make.
    detour_m = np.minimum(detour_m, np.maximum(planes[:, 2], 0) + wave_m / 4)
    # The plane of a crest can pass through an antenna, and two rays would then cancel entirely. What a crest adds to
    # the loss over even ground is diffraction, so it is left out here. A detour of λ/6 causes no loss.
    even_m = 2 * sender.above_ground_m * above_ground_m * cosine**2 / direct_m
    detour_m = np.maximum(detour_m, np.minimum(even_m, wave_m / 6))
    return _two_rays_db(direct_m, detour_m, sender_m + receiver_m, wave_m)


def _two_rays_db(direct_m: Floats, detour_m: Floats, both_heights_m: Floats, wave_m: float) -> Floats:
    """Return the loss in dB of the sum of a direct ray and a reflected one, which is longer by the detour."""
    bounced_m = direct_m + detour_m
    sine = np.minimum(both_heights_m / bounced_m, 1)
    # For horizontal polarisation, the Fresnel coefficient is (sin ψ − √(ε − cos² ψ))/(sin ψ + √(ε − cos² ψ)). ψ is the
    # grazing angle, and ε = ε_r − j·60·λ·σ is the ground's complex permittivity.
    root = np.sqrt(PERMITTIVITY - 60j * wave_m * CONDUCTIVITY_S_M - 1 + sine**2)
    echo = (sine - root) / (sine + root) * direct_m / bounced_m
    # The reflected ray adds to the direct one with the phase of its longer path.
    return np.asarray(-20 * np.log10(np.maximum(np.abs(1 + echo * np.exp(-2j * np.pi * detour_m / wave_m)), 1e-9)))
