"""Screening and separate antennas once more, in plain NumPy, sharing no code with the kernels."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np

from glidecast.geo.time_scales import utc_to_gps_s
from tests.support import plain

K_FFMD, K_MD = {2: 5.762, 3: 5.810, 4: 5.847}, {2: 2.935, 3: 2.898, 4: 2.878}


def inflation_steps(nominal_mm_km):
    steps = [(sigma, 1.0) for sigma in np.arange(nominal_mm_km, 25.499, 0.1)]
    return steps + [(25.5, 1.05**power) for power in range(87)]


def _s_vert(rows, weights, gpa):
    weighted = (rows * weights[..., None]).swapaxes(-1, -2)
    normal = weighted @ rows
    clocks = np.arange(3, rows.shape[-1])
    normal[..., clocks, clocks] += normal[..., clocks, clocks] == 0  # A constellation that is not used needs no clock.
    s = np.linalg.solve(normal, weighted)
    return s[..., 2, :] + s[..., 0, :] * np.tan(gpa)


def station_geometry(scene, route, elapsed_s, step=-1):
    """Return the geometry at one place, with each satellite's M and with the satellites that the station corrects."""
    satellites_m, healthy, _ = plain.satellites_at(scene, elapsed_s)
    _, azimuth, elevation = plain.look(scene.antenna, satellites_m)
    least_deg, station = scene.study.terrain.mask_deg, scene.study.station
    counts = sum(elevation >= plain.mask_deg(horizon, azimuth, least_deg) for horizon in scene.antenna_horizons_deg)
    counts = counts * (1 if station.antennas else station.receivers)
    g = plain.geometry_at(scene, route, elapsed_s, step, np.maximum(counts, 2))
    g.receivers, g.corrected = counts, (counts >= 2) & healthy
    return g


def subsets(g, seen):
    """Return a row of flags for each subset of these satellites that an aircraft might use and can solve."""
    missing = range(g.study.ionosphere.missing_satellites + 1)
    used = np.array([~np.isin(seen, lacking) for count in missing for lacking in combinations(seen, count)], bool)
    clocks = (used @ (g.systems[seen][:, None] == np.unique(g.systems))).sum(axis=1)
    return used[used.sum(axis=1) >= np.maximum(3 + clocks, 4)]


def errors_and_levels_m(g, epoch, seen, used, inflation):
    """Return a front's worst error, and the larger of H0 and the ephemeris bound, for each row of `used`."""
    study, el = g.study, g.elevations[1][0]
    ground, iono = g.ground[epoch, seen], g.iono[epoch, seen]
    raised = (
        np.minimum(ground * inflation[1] ** 2, 5.08**2) + iono * (inflation[0] / study.service.sigma_vig_mm_km) ** 2
    )
    variance = g.variance[epoch, seen] - ground - iono + raised
    s = np.abs(_s_vert(g.rows[epoch, seen], used / variance, g.gpa))
    front = np.interp(el[epoch, seen], *np.transpose(study.ionosphere.gradients)) * 1e-6 * (g.range_m + 200 * g.speed)
    sigma = np.sqrt((s**2 * variance).sum(axis=1))
    ephemeris = s.max(axis=1) * g.range_m * study.service.ephemeris_p + 5 * sigma
    largest_m = (used * g.receivers[epoch, seen]).max(axis=1) if hasattr(g, "receivers") else study.station.receivers
    k_ffmd = np.interp(largest_m, list(K_FFMD), list(K_FFMD.values()))
    return np.sort(s * front)[:, -2:].sum(axis=1), np.maximum(k_ffmd * sigma, ephemeris)


def danger(g, epoch, inflation, seen=None):
    """Return how near the worst subset is to being unsafe. Above 0 it is unsafe, and -0.01 is a margin of 1 %."""
    if seen is None:
        (station_el, mask), _ = g.elevations
        seen = np.flatnonzero((g.corrected if hasattr(g, "corrected") else station_el >= mask)[epoch])
    if len(seen) < 4 or not len(used := subsets(g, seen)):
        return -1.0
    errors_m, levels_m = errors_and_levels_m(g, epoch, seen, used, inflation)
    return np.minimum(errors_m / g.study.ionosphere.tolerable_error_m - 1, 1 - levels_m / g.val_m).max()


def is_unsafe(g, epoch, inflation):
    """Return whether a front could mislead any subset that an aircraft at this decision point might use."""
    return bool(danger(g, epoch, inflation) > 0)


def first_safe_inflation(geometries, epoch):
    inflations = inflation_steps(geometries[0].study.service.sigma_vig_mm_km)
    return next(inflation for inflation in inflations if not any(is_unsafe(g, epoch, inflation) for g in geometries))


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


def _lowest_safe_inflation_steps(g, epochs, corrected, inflations, lowest):
    """Return, for each epoch and its row of corrected satellites, the first inflation from `lowest` up that is safe.

    The subsets of all epochs are solved together. More inflation never lowers a level, so one that is over its limit
    is not solved again.
    """
    study, patterns = g.study, {}
    for row in corrected:
        if row.tobytes() not in patterns:
            seen = np.flatnonzero(row)
            used = subsets(g, seen) if len(seen) >= 4 else np.zeros((0, len(seen)), bool)
            patterns[row.tobytes()] = np.zeros((len(used), len(row)), bool)
            patterns[row.tobytes()][:, seen] = used
    each = [patterns[row.tobytes()] for row in corrected]
    case, used = np.repeat(np.arange(len(each)), [len(one) for one in each]), np.concatenate(each)
    front = (
        np.interp(g.elevations[1][0], *np.transpose(study.ionosphere.gradients)) * 1e-6 * (g.range_m + 200 * g.speed)
    )

    def solve(rows, inflation):
        at = epochs[case[rows]]
        variance = _raised(g, at, inflations[inflation])[0]
        s = np.abs(_s_vert(g.rows[at], used[rows] / variance, g.gpa))
        sigma = np.sqrt((s**2 * variance).sum(axis=1))
        ephemeris = s.max(axis=1) * g.range_m * study.service.ephemeris_p + 5 * sigma
        usable = np.maximum(K_FFMD[study.station.receivers] * sigma, ephemeris) <= g.val_m
        return usable, np.sort(s * front[at])[:, -2:].sum(axis=1) > study.ionosphere.tolerable_error_m

    found, rows = lowest.copy(), np.arange(len(case))
    while len(rows):
        usable, misled = solve(rows, found[case[rows]])
        unsafe = rows[usable & misled]
        # Each unsafe subset finds its own first safe inflation by bisection, and its epoch takes the highest of those.
        low, high = found[case[unsafe]], np.full(len(unsafe), len(inflations) - 1)
        while (high - low > 1).any():
            middle = (low + high) // 2
            still = np.logical_and(*solve(unsafe, middle))
            low, high = np.where(still, middle, low), np.where(still, high, middle)
        before = found.copy()
        np.maximum.at(found, case[unsafe], high)
        rows = rows[usable & (found > before)[case[rows]]]
    return found


def _raised(g, epochs, values):
    """Return the whole variance and the ground's, with a row of σ_vig and the ground factor for each epoch."""
    ground = np.minimum(g.ground[epochs] * values[:, 1:] ** 2, 5.08**2)
    iono = g.iono[epochs] * (values[:, :1] / g.study.service.sigma_vig_mm_km) ** 2
    return g.variance[epochs] - g.ground[epochs] - g.iono[epochs] + ground + iono, ground


def screened_whole_approach_availability(scene, route, starts_s, probabilities):
    """Fly every outage set from every start, while the station screens again for that set.

    This is for one approach and an ideal station. Starts and the screening step must be whole seconds. A period's
    inflation is the lowest that is safe at its start, its middle and its end.
    """
    study, by_step = scene.study, plain.flights(scene, route, starts_s)
    step_s, inflations = study.ionosphere.screening_step_s, np.array(inflation_steps(study.service.sigma_vig_mm_km))
    seconds = np.arange(0.0, starts_s[-1] + route.offsets_s[-1] + step_s + 2)
    station = station_geometry(scene, route, seconds)
    begins = (seconds % step_s == 0) | np.append(True, np.diff(station.corrected, axis=0).any(axis=1))
    firsts, period_of = np.flatnonzero(begins), np.cumsum(begins) - 1
    lasts, ever = np.append(firsts[1:], len(seconds) - 1), np.flatnonzero(station.corrected.any(axis=0))

    sets = [out for count in range(len(probabilities)) for out in combinations(ever, count)]
    outs = np.array([np.isin(np.arange(station.corrected.shape[1]), out) for out in sets])
    everyone = plain.in_service(station)
    weights = np.array([plain.chance_of_a_set(probabilities, everyone, len(ever), len(out)) for out in sets])
    period, out = np.indices((len(firsts), len(sets))).reshape(2, -1)
    cases, case_of = np.unique(
        np.column_stack([period, station.corrected[firsts[period]] & ~outs[out]]), axis=0, return_inverse=True
    )
    inflation, near = np.zeros(len(cases), int), _of_satellites(station, ever)
    for epochs in (firsts, (firsts + lasts) // 2, lasts):
        inflation = _lowest_safe_inflation_steps(
            near, epochs[cases[:, 0]], cases[:, 1 + ever].astype(bool), inflations, inflation
        )
    inflation = inflation[case_of].reshape(len(firsts), len(sets))

    start, out = np.indices((len(starts_s), len(sets))).reshape(2, -1)
    for g, offset_s in zip(by_step[::-1], route.offsets_s[::-1], strict=True):
        values = inflations[inflation[period_of[(starts_s[start] + offset_s).astype(int)], out]]
        g = _of_satellites(g, ever)
        variance, ground = _raised(g, start, values)
        raised = SimpleNamespace(**vars(g))
        raised.rows, raised.d_variance, raised.variance = g.rows[start], g.d_variance[start], variance
        raised.ground, raised.nominal_ground = ground, g.ground[start]
        kept = plain.levels(raised, used=g.usable[start] & ~outs[out][:, ever])[2] == plain.AVAILABLE
        start, out = start[kept], out[kept]
    return weights[out].sum() / len(starts_s)


def _of_satellites(g, satellites):
    """Return the geometry of these satellites alone."""
    names = ("usable", "ground", "iono", "variance", "d_variance", "rows")
    fewer = SimpleNamespace(**vars(g) | {name: getattr(g, name)[:, satellites] for name in names})
    fewer.systems, fewer.elevations = g.systems[satellites], [(el[:, satellites], None) for el, _ in g.elevations]
    return fewer
