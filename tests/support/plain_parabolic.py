"""Independent references for the field low over the ground. They share no code and no method with the product."""

import numpy as np
from scipy.linalg import solve_banded
from scipy.special import fresnel

WAVELENGTH_M = 299.792458 / 113


def two_rays_loss_db(range_m, mast_m, receiver_m):
    """Return the loss over a conducting plane, against free space."""
    direct_m, bounced_m = np.hypot(range_m, receiver_m - mast_m), np.hypot(range_m, receiver_m + mast_m)
    echo = direct_m / bounced_m * np.exp(2j * np.pi * (bounced_m - direct_m) / WAVELENGTH_M)
    return -20 * np.log10(np.abs(1 - echo))


def knife_edge_loss_db(edge_at_m, edge_m, range_m, mast_m, receiver_m):
    """Return the loss behind a screen on a conducting plane: four rays, between both antennas and their images."""
    total = 0
    for from_m in (mast_m, -mast_m):
        for to_m in (receiver_m, -receiver_m):
            over_m = edge_m - from_m - (to_m - from_m) * edge_at_m / range_m
            sine, cosine = fresnel(over_m * np.sqrt(2 * range_m / (WAVELENGTH_M * edge_at_m * (range_m - edge_at_m))))
            phase = np.exp(2j * np.pi * np.hypot(range_m, to_m - from_m) / WAVELENGTH_M)
            total += np.sign(from_m * to_m) * phase * (0.5 - cosine + 1j * (0.5 - sine)) / (1 + 1j)
    return -20 * np.log10(np.abs(total))


def finite_difference_loss_db(along_m, ground_m, mast_m, receiver_m, step_m=1.0, cell_m=0.1, air_m=330):
    """Return the loss at the profile's end, by the narrow-angle equation with Crank and Nicolson's method.

    Heights are above sea level, the ground is a staircase, and the Earth's curvature is a refractive index.
    """
    k, width_m = 2 * np.pi / WAVELENGTH_M, 1.0
    z_m = np.arange(ground_m.min() - 1, ground_m.max() + air_m, cell_m)
    over_m = z_m - ground_m[0]
    u = (np.exp(-((over_m - mast_m) ** 2) / (2 * width_m**2)) * (over_m > 0)).astype(complex)
    depth = np.maximum(1 - (z_m[-1] - z_m) / (0.6 * air_m), 0)
    medium = step_m * (1j * k * (z_m - z_m[0]) / 8_494_667 - 0.08 * depth**3)
    coupling = 1j * step_m / (2 * k * cell_m**2)
    implicit = 0.6  # A little more than a half damps the ripple that the stairs cause.
    bands = implicit * np.array([np.full(len(z_m), -coupling), 2 * coupling - medium, np.full(len(z_m), -coupling)])
    bands[1] += 1
    for x_m in np.linspace(0, along_m[-1], round(along_m[-1] / step_m) + 1)[1:]:
        first = round((np.interp(x_m, along_m, ground_m) - z_m[0]) / cell_m) + 1
        right = u + (1 - implicit) * (medium * u + coupling * np.diff(u, 2, prepend=0, append=0))
        u[:first], u[first:] = 0, solve_banded((1, 1), bands[:, first:], right[first:], check_finite=False)
    free = (1 + (along_m[-1] / (k * width_m**2)) ** 2) ** -0.25  # On the axis of a Gaussian beam.
    return -20 * np.log10(np.interp(ground_m[-1] + receiver_m, z_m, np.abs(u)) / free)
