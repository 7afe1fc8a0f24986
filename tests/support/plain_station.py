"""Screening and separate antennas once more, in plain NumPy, sharing no code with the kernels."""

from itertools import combinations

import numpy as np

from glidecast.geo.time_scales import utc_to_gps_s
from tests.support import plain

K_FFMD, K_MD = {2: 5.762, 3: 5.810, 4: 5.847}, {2: 2.935, 3: 2.898, 4: 2.878}


def rungs(nominal_mm_km):
    steps = [(sigma, 1.0) for sigma in np.arange(nominal_mm_km, 25.499, 0.1)]
    return steps + [(25.5, 1.05**power) for power in range(87)]


def _s_vert(rows, weights, gpa):
    weighted = (rows * weights[..., None]).swapaxes(-1, -2)
    s = np.linalg.solve(weighted @ rows, weighted)
    return s[..., 2, :] + s[..., 0, :] * np.tan(gpa)


def is_unsafe(g, epoch, rung):
    """Whether a front could mislead any subset that an aircraft at this decision point might use."""
    study, (station_el, mask), (el, _) = g.study, *g.elevations
    seen = np.flatnonzero((station_el >= mask)[epoch])
    sizes = range(max(len(seen) - study.ionosphere.missing_satellites, 4), len(seen) + 1)
    used = np.array([np.isin(seen, subset) for size in sizes for subset in combinations(seen, size)])
    if not len(used):
        return False
    ground, iono = g.ground[epoch, seen], g.iono[epoch, seen]
    raised = np.minimum(ground * rung[1] ** 2, 5.08**2) + iono * (rung[0] / study.service.sigma_vig_mm_km) ** 2
    variance = g.variance[epoch, seen] - ground - iono + raised
    s = np.abs(_s_vert(g.rows[epoch, seen], used / variance, g.gpa))
    front = np.interp(el[epoch, seen], *np.transpose(study.ionosphere.gradients)) * 1e-6 * (g.range_m + 200 * g.speed)
    sigma = np.sqrt((s**2 * variance).sum(axis=1))
    ephemeris = s.max(axis=1) * g.range_m * study.service.ephemeris_p + 5 * sigma
    usable = np.maximum(K_FFMD[study.station.receivers] * sigma, ephemeris) <= g.val_m
    return bool((usable & (np.sort(s * front)[:, -2:].sum(axis=1) > study.ionosphere.tolerable_error_m)).any())


def first_safe_rung(geometries, epoch):
    ladder = rungs(geometries[0].study.service.sigma_vig_mm_km)
    return next(rung for rung in ladder if not any(is_unsafe(g, epoch, rung) for g in geometries))


def antenna_vpl_m(result):
    """Of a GAST C point, whose antennas have surveyed horizons. Also each satellite's M."""
    scene, service = result.scene, result.scene.study.service
    satellites_m = scene.constellation.sources[0].states(utc_to_gps_s(result.start) + result.elapsed_s).ecef_m
    satellites_m = satellites_m.transpose(1, 0, 2)
    _, azimuth, elevation = plain.look(scene.antenna, satellites_m)
    sees = np.array([elevation >= plain.mask_deg(horizon, azimuth, 5) for horizon in scene.antenna_horizons_deg])
    counts = sees.sum(axis=0)
    m = np.maximum(counts, 2)
    places = result.route.path.threshold, scene.antenna, result.route.positions.at(0)
    g = plain.geometry(scene.study, *places, satellites_m, ["G"] * m.shape[1], receivers=m)
    used = g.usable & (counts >= 2)
    s, largest = _s_vert(g.rows, used / g.variance, g.gpa), (m * used).max(axis=1)
    sigma = np.sqrt((s**2 * g.variance).sum(axis=1))
    levels = [
        np.vectorize(K_FFMD.get)(largest) * sigma,
        np.abs(s).max(axis=1) * g.range_m * service.ephemeris_p + 5 * sigma,
    ]
    for seen in sees:
        b = s * seen * service.k_b * np.sqrt(g.ground / (m - 1))
        bias = np.abs(b.sum(axis=1)) if service.b_model == "threshold" else np.sqrt((b**2).sum(axis=1))
        variance = g.variance + seen * g.ground * ((m / (m - 1)) ** service.h1_exponent - 1)
        levels.append(bias + np.vectorize(K_MD.get)(largest) * np.sqrt((s**2 * variance).sum(axis=1)))
    return np.max(levels, axis=0), counts * used
