"""Field strength, which is that of free space minus the larger of the losses by diffraction and by reflection."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.radio.diffraction_kernel import CONDUCTIVITY_S_M, PERMITTIVITY, diffract
from glidecast.runtime.arrays import Floats, Ints

# Air bends VHF as if the Earth were 4/3 of its size.
EARTH_RADIUS_M = 4 / 3 * 6_371_000.0
PROFILE_STEP_M = 30.0
_LIGHT_M_MHZ = 299.792458
# A receiver is never taken as lower than this over the ground.
_LOWEST_M = 0.5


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
    """The field strength at each receiver in dBµV/m, and the two losses of which the larger was applied."""

    dbuv_m: Floats
    diffraction_db: Floats
    reflection_db: Floats
    edge_m: Floats  # The range of the ground that obstructs most.


def dbuv_m(field_v_m: float) -> float:
    """Return a field strength in dBµV/m, from one in V/m."""
    return 20 * math.log10(field_v_m) + 120


def field_at(profiles: Profiles, heights_m: Floats, sender: Sender, radius_m: float = EARTH_RADIUS_M) -> Field:
    """Return the field at each receiver of the profiles. `heights_m` are the receivers' heights above sea level."""
    mast_foot_m = float(profiles.ground_m[0, 0])
    heights_m = np.maximum(heights_m, profiles.foot_m + _LOWEST_M)
    diffraction_db, edges = np.empty(len(heights_m)), np.empty(len(heights_m), np.int64)
    diffract(
        *profiles[:3], np.empty((2, *profiles.ground_m.shape)), profiles.profile, profiles.inner,
        np.column_stack([profiles.range_m / 1000, profiles.foot_m, heights_m]),
        mast_foot_m + sender.above_ground_m, radius_m / 1000, sender.frequency_mhz / 1000, diffraction_db, edges,
    )  # fmt: skip
    over_foot_m = heights_m - mast_foot_m
    reflected_db = reflection_db(profiles.range_m, over_foot_m - profiles.range_m**2 / (2 * radius_m), sender)
    slant_m = np.hypot(profiles.range_m, over_foot_m - sender.above_ground_m)
    # In free space, E = √(30·EIRP)/slant range, in V/m.
    free_db = dbuv_m(math.sqrt(30 * sender.eirp_w)) - 20 * np.log10(slant_m)
    edge_m = 1000 * profiles.distances_km[profiles.profile, edges]
    return Field(free_db - np.maximum(diffraction_db, reflected_db), diffraction_db, reflected_db, edge_m)


def reflection_db(range_m: Floats, height_m: Floats, sender: Sender) -> Floats:
    """Return the loss in dB from the ray that is reflected by level ground at the height of the mast's foot.

    `height_m` is measured from that ground. The loss is negative where the two rays add, and 0 under that ground.
    """
    wavelength_m = _LIGHT_M_MHZ / sender.frequency_mhz
    direct_m = np.hypot(range_m, height_m - sender.above_ground_m)
    bounced_m = np.hypot(range_m, height_m + sender.above_ground_m)
    sine = np.abs(height_m + sender.above_ground_m) / bounced_m
    # For horizontal polarisation, the Fresnel coefficient is (sin ψ − √(ε − cos² ψ))/(sin ψ + √(ε − cos² ψ)). ψ is the
    # grazing angle, and ε = ε_r − j·60·λ·σ is the ground's complex permittivity.
    root = np.sqrt(PERMITTIVITY - 60j * wavelength_m * CONDUCTIVITY_S_M - 1 + sine**2)
    echo = (sine - root) / (sine + root) * direct_m / bounced_m
    # The reflected ray adds to the direct one with the phase of its longer path.
    both = np.abs(1 + echo * np.exp(-2j * np.pi * (bounced_m - direct_m) / wavelength_m))
    return np.where(height_m > 0, -20 * np.log10(np.maximum(both, 1e-9)), 0.0)
