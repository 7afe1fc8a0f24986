"""RAIM once more, from the papers' own matrices and SciPy, sharing no code with the kernels.

Tests hold the kernels against it, and benchmarks/ uses it as the baseline.
"""

from itertools import combinations

import numpy as np
from scipy import integrate, linalg, optimize, stats

from glidecast.raim.sight_kernel import RANGE


def ranges_of(directions, systems, variance_m2, accuracy_m2=0.0, p_sat=1e-5, p_const=0.0):
    """System 0 is GPS."""
    ranges = np.zeros(len(directions), RANGE)
    ranges["east"], ranges["north"], ranges["up"] = np.transpose(directions)
    ranges["system"], ranges["is_gps"], ranges["satellite"] = systems, np.equal(systems, 0), range(len(ranges))
    ranges["weight"], ranges["accuracy_m2"] = 1 / np.asarray(variance_m2), accuracy_m2
    ranges["p_sat"], ranges["p_const"] = p_sat, p_const
    return ranges


def directions_of(azimuth_deg, elevation_deg):
    azimuth, elevation = np.radians(np.broadcast_arrays(azimuth_deg, elevation_deg))
    return np.transpose([np.cos(elevation) * np.sin(azimuth), np.cos(elevation) * np.cos(azimuth), np.sin(elevation)])


def random_ranges(seed, counts=(7, 6), sigmas_m=(6.0, 19.0), p_sat=(1e-5, 1e-4), p_const=(0.0, 1e-4)):
    rng, systems = np.random.default_rng(seed), np.repeat(range(len(counts)), counts)
    directions = directions_of(rng.uniform(0, 360, len(systems)), rng.uniform(5, 85, len(systems)))
    variance_m2 = (np.take(sigmas_m, systems) * rng.uniform(0.8, 1.5, len(systems))) ** 2
    return ranges_of(
        directions, systems, variance_m2, variance_m2 / 2, np.take(p_sat, systems), np.take(p_const, systems)
    )


def matrices(ranges):
    """The solution S, the covariance, the residual matrix Q and the degrees of freedom."""
    clocks = ranges["system"][:, None] == np.unique(ranges["system"])
    g, w = np.column_stack([ranges["east"], ranges["north"], ranges["up"], clocks]), np.diag(ranges["weight"])
    covariance = np.linalg.inv(g.T @ w @ g)
    s = covariance @ g.T @ w
    return s, covariance, w - w @ g @ s, len(g) - g.shape[1]


def hypotheses(ranges):
    """The faulty satellites and the prior of each: single, dual, constellation, and that with one more."""
    p, everyone = ranges["p_sat"], range(len(ranges))
    found = [([one], p[one]) for one in everyone] + [([a, b], p[a] * p[b]) for a, b in combinations(everyone, 2)]
    for system in np.unique(ranges["system"][ranges["p_const"] > 0]):
        members = np.flatnonzero(ranges["system"] == system).tolist()
        prior = ranges["p_const"][members[0]]
        found += [(members, prior)] + [([*members, one], prior * p[one]) for one in everyone if one not in members]
    return found


def slope_m(ranges, faulty, axes=(0, 1)):
    """By the generalised eigenproblem, with a whole constellation's clock left out."""
    s, _, q, _ = matrices(ranges)
    picks = np.eye(len(ranges))[:, faulty]
    for system in np.unique(ranges["system"]):
        members = ranges["system"] == system
        if set(np.flatnonzero(members)) <= set(faulty):
            picks = picks @ linalg.null_space((members @ picks)[None])
    moved = s[list(axes)] @ picks
    return np.sqrt(linalg.eigh(moved.T @ moved, picks.T @ q @ picks, eigvals_only=True)[-1])


def root_lambda(freedom, false_alert, p_md):
    threshold = stats.chi2.isf(false_alert, freedom)
    return optimize.brentq(lambda shift: stats.ncx2.cdf(threshold, freedom, shift**2) - p_md, 0.1, 30, xtol=1e-12)


def outside_circle(mean_m, covariance_m2, limit_m):
    """Martineau's appendix, by adaptive quadrature. With the mean outside, it is what the rays miss of the circle."""
    values, vectors = np.linalg.eigh(covariance_m2)
    centre, scale = vectors.T @ mean_m, np.sqrt(values)
    c = centre @ centre - limit_m**2

    def on_line(theta):
        step = scale * [np.cos(theta), np.sin(theta)]
        a, b = step @ step, 2 * centre @ step
        if b * b <= 4 * a * c:
            return 2.0
        near, far = np.sort(np.abs((-b + np.array([-1, 1]) * np.sqrt(b * b - 4 * a * c)) / (2 * a)))
        near, far = np.exp(-(near**2) / 2), np.exp(-(far**2) / 2)
        return near + far if c < 0 else 2 - near + far

    points = np.linspace(0, np.pi, 17)[1:-1]
    return integrate.quad(on_line, 0, np.pi, points=points, epsabs=0, epsrel=1e-8, limit=400)[0] / (2 * np.pi)


def critical_bias_m(ranges, index, limit_m, risk, vertical):
    s, covariance, _, _ = matrices(ranges)
    p_fault, gain = ranges["p_sat"][index], abs(s[2, index]) if vertical else np.hypot(*s[:2, index])

    def beyond(bias_m):
        if not vertical:
            return outside_circle(s[:2, index] * bias_m, covariance[:2, :2], limit_m)
        return stats.norm.sf((limit_m + np.array([-1, 1]) * gain * bias_m) / np.sqrt(covariance[2, 2])).sum()

    spare = risk - (1 - p_fault) * beyond(0.0)
    return optimize.brentq(lambda bias_m: p_fault * beyond(bias_m) - spare, 0, 0.999 * limit_m / gain, rtol=1e-8)


def worst_missed_detection(ranges, slope, limit_m, false_alert):
    """Bang's equations 8 and 11, with the ellipse's major axis along the fault."""
    _, covariance, _, freedom = matrices(ranges)
    aligned, threshold = np.diag(np.linalg.eigvalsh(covariance[:2, :2])[::-1]), stats.chi2.isf(false_alert, freedom)

    def surprise(shift):
        missed = outside_circle([slope * shift, 0], aligned, limit_m) * stats.ncx2.cdf(threshold, freedom, shift**2)
        return -np.log(max(missed, 1e-300))

    shifts = np.arange(0.0, 22.0)
    best = shifts[np.argmin([surprise(shift) for shift in shifts])]
    return np.exp(-optimize.minimize_scalar(surprise, bounds=(best - 1, best + 1), options={"xatol": 1e-3}).fun)
