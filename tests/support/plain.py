"""The GBAS models once more, in plain batched NumPy, written from the papers and sharing no code with the kernels.

Tests hold the fast path against it, and benchmarks/ uses it as the baseline.
"""

from itertools import combinations
from math import comb
from types import SimpleNamespace

import numpy as np

from glidecast.geo.frames import approach_axes, enu_axes

AVAILABLE, OVER_LIMIT, FALLBACK, TOO_FEW = range(4)
GAD = {"A": (0.5, 1.65, 14.3, 0.08), "B": (0.16, 1.07, 15.5, 0.08), "C": (0.15, 0.84, 15.5, 0.04)}
GLONASS_GAD = {"A": (1.58, 5.18, 14.3, 0.078), "B": (0.3, 2.12, 15.5, 0.078), "C": (0.3, 1.68, 15.5, 0.042)}


def given(value, default):
    return default if value is None else value


def look(position, satellites_m):
    """Unit vectors in ECEF, azimuths and elevations."""
    line = satellites_m - position.ecef_m()
    line /= np.linalg.norm(line, axis=-1, keepdims=True)
    east, north, up = np.moveaxis(line @ enu_axes(*position[:2]).T, -1, 0)
    return line, np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arcsin(up))


def mask_deg(horizon_deg, azimuth_deg, least_deg):
    if horizon_deg is None:
        return least_deg
    azimuths = np.arange(len(horizon_deg)) * 360 / len(horizon_deg)
    return np.maximum(np.interp(azimuth_deg, azimuths, horizon_deg, period=360), least_deg)


def geometry(study, threshold, station, aircraft, satellites_m, systems, horizons=(None, None), receivers=None):
    """Everything about each epoch and satellite; `satellites_m` is (epochs, satellites, 3).

    `receivers` may give each satellite's M.
    """
    service, approach, kind, m = study.service, study.approaches[0], study.service.type, study.station.receivers
    m = m if receivers is None else receivers
    axes, gpa = approach_axes(*threshold[:2], approach.course_deg), np.radians(approach.gpa_deg)
    _, station_az, station_el = look(station, satellites_m)
    line, az, el = look(aircraft, satellites_m)
    elevations = [
        (station_el, mask_deg(horizons[0], station_az, study.terrain.mask_deg)),
        (el, mask_deg(horizons[1], az, study.terrain.mask_deg)),
    ]
    usable = np.all([elevation >= mask for elevation, mask in elevations], axis=0)
    el, station_el = np.maximum(el, 0), np.maximum(station_el, 0)

    is_glonass = np.array(systems) == "R"
    a0, a1, theta0, a2 = np.where(is_glonass[:, None], GLONASS_GAD[study.station.gad], GAD[study.station.gad]).T
    single = a0 + a1 * np.exp(-station_el / theta0)
    if study.station.gad == "C":
        single = np.where(station_el > 35, single, np.where(is_glonass, 0.48, 0.24))
    ground = single**2 / m + a2**2
    noise = (0.15 + 0.43 * np.exp(-el / 6.9) if study.aircraft.aad == "A" else 0.11 + 0.13 * np.exp(-el / 4)) ** 2
    multipath = ((0.13 + 0.53 * np.exp(-el / 10)) * (1 if study.aircraft.amd == "A" else 0.5)) ** 2
    h0, range_m = service.scale_height_m, np.linalg.norm(aircraft.ecef_m() - station.ecef_m())
    tropo = service.sigma_n * h0 * 1e-6 * (1 - np.exp(-abs(aircraft.height_m - station.height_m) / h0))
    tropo = tropo**2 / (0.002 + np.sin(np.radians(el)) ** 2)
    gradient = service.sigma_vig_mm_km * 1e-6 / np.sqrt(1 - (6378.1363 * np.cos(np.radians(el)) / 6728.1363) ** 2)
    speed = given(study.aircraft.speed_m_s, 77 if kind == "C" else 72)
    iono = (gradient * (range_m + 2 * (30 if kind == "D1" else 100) * speed)) ** 2
    d_variance = (gradient * 140 * speed) ** 2 * (kind in ("D", "D1"))
    if kind == "D":
        noise, multipath = noise * 100 / 30, multipath * 100 / 30
    if kind == "D1":
        d_variance = d_variance + 70**2 / 130 * (noise / 30 + multipath / 37 + ground / 36)
        noise, multipath, ground = noise * 100 / 30, multipath * 107 / 37, ground * 106 / 36
    if kind == "E" and service.dual_frequency:
        noise, multipath, ground, iono = noise * 2.59**2, multipath * 2.59**2, ground * 2.59**2, 0

    x, y, z = axes @ (aircraft.ecef_m() - threshold.ecef_m())
    height = np.sin(gpa) * np.linalg.norm([x - approach.tch_m / np.tan(gpa), y, z])
    clocks = np.array(systems)[:, None] == np.unique(systems)
    return SimpleNamespace(
        study=study, usable=usable, healthy=np.ones_like(usable), elevations=elevations,
        ground=ground, iono=iono, speed=speed, variance=ground + noise + multipath + tropo + iono,
        d_variance=d_variance, range_m=range_m, gpa=gpa, systems=np.array(systems),
        rows=np.concatenate([-line @ axes.T, np.broadcast_to(clocks, (len(line), *clocks.shape))], axis=-1),
        val_m=given(service.fasval_m, 10) + np.clip(0.095965 * height - 5.85, 0, 33.35),
        lal_m=given(service.faslal_m, 40 if kind == "C" else 17) + np.clip(0.0044 * np.hypot(x, y) - 3.85, 0, 29.15),
    )  # fmt: skip


def _projections(g, epochs, used):
    rows = g.rows[epochs]
    weighted = (rows * (used / g.variance[epochs])[..., None]).transpose(0, 2, 1)
    normal = weighted @ rows
    clock = np.arange(3, rows.shape[-1])
    idle = normal[:, clock, clock] == 0
    normal[:, clock, clock] += idle
    spare = used.sum(axis=1) - 3 - (~idle).sum(axis=1)
    normal[spare < 0] = np.eye(rows.shape[-1])
    s = np.linalg.solve(normal, weighted)
    return s[:, 2] + s[:, 0] * np.tan(g.gpa), s[:, 1], spare


def levels(g, epochs=slice(None), used=None):
    """VPL, LPL and status at these epochs, with these satellites."""
    service, m = g.study.service, g.study.station.receivers
    used = (g.usable[epochs] if used is None else used).copy()
    s_vert, s_lat, spare = _projections(g, epochs, used)
    status = np.where(spare < 0, TOO_FEW, AVAILABLE)
    while service.type == "D":
        two = np.sort(np.abs(s_vert), axis=1)[:, -2:]
        failing = ((two[:, 1] > 4) | (two.sum(axis=1) > 6)) & (status == AVAILABLE)
        status[failing & (spare == 0)] = FALLBACK
        again = np.flatnonzero(failing & (spare > 0))
        if not len(again):
            break
        used[again, np.abs(s_vert[again]).argmax(axis=1)] = False
        s_vert[again], s_lat[again], spare[again] = _projections(g, np.arange(len(g.rows))[epochs][again], used[again])

    variance, ground = g.variance[epochs], g.ground[epochs]
    # B stays that of the nominal σ_gnd when the station raises what it broadcasts.
    b = service.k_b * np.sqrt(getattr(g, "nominal_ground", g.ground)[epochs] / (m - 1))
    h1_variance = variance + ground * ((m / (m - 1)) ** service.h1_exponent - 1)
    found = []
    for s in (s_vert, s_lat):
        sigma = np.sqrt((s**2 * variance).sum(axis=1))
        bias = np.abs((s * b).sum(axis=1)) if service.b_model == "threshold" else np.sqrt(((s * b) ** 2).sum(axis=1))
        h0 = given(service.k_ffmd, {2: 5.762, 3: 5.810, 4: 5.847}[m]) * sigma
        h1 = bias + given(service.k_md, {2: 2.935, 3: 2.898, 4: 2.878}[m]) * np.sqrt((s**2 * h1_variance).sum(axis=1))
        k_ephemeris = given(service.k_ephemeris, 5.0 if service.type == "C" else 5.6)
        ephemeris = np.abs(s).max(axis=1) * g.range_m * service.ephemeris_p + k_ephemeris * sigma
        d = service.k_d * np.sqrt((s**2 * g.d_variance[epochs]).sum(axis=1))
        if s is s_vert and service.type == "D":
            status[(d > 2) & (status == AVAILABLE)] = FALLBACK
        found.append(np.max([h0, h1, ephemeris], axis=0) + d)
    vpl, lpl = (np.where(status == AVAILABLE, level, np.nan) for level in found)
    status[(vpl > g.val_m) | (lpl > g.lal_m)] = OVER_LIMIT
    return vpl, lpl, status


def long_term_availability(g, probabilities):
    """Over every set of satellites in view that can be out, for one constellation."""
    everyone, total = in_service(g), 0.0
    for epoch, usable in enumerate(g.usable):
        in_view = np.flatnonzero(usable)
        n, sets, weights = len(in_view), [], []
        for j in range(min(n, len(probabilities) - 1) + 1):
            weight = chance_of_a_set(probabilities, everyone, n, j)
            for out in combinations(in_view, j):
                sets.append(usable.copy())
                sets[-1][list(out)] = False
                weights.append(weight)
        total += np.dot(weights, levels(g, np.full(len(sets), epoch), np.array(sets))[2] == AVAILABLE)
    return total / len(g.usable)


def flights(scene, route, starts_s):
    """Return the geometry at each judged step of a route, in which only satellites with enough history are usable.

    A satellite must have been in view for `filter_start_s` along the lead-in and the route. One that is in view at the
    very first place has been so for ever, unless its elevation rate says that it rose within that time.
    """
    wait_s, judged = scene.study.aircraft.filter_start_s, []
    places = [(part, step) for part in (route.lead_in, route) if part for step in range(len(part.offsets_s))]
    for number, (part, step) in enumerate(places):
        offset_s = part.offsets_s[step]
        g = geometry_at(scene, part, starts_s + offset_s, step)
        if number == 0:
            settled, later = g.usable.copy(), geometry_at(scene, part, starts_s + offset_s + 1, step)
            for (elevation, mask), (later_elevation, _) in zip(g.elevations, later.elevations, strict=True):
                settled &= elevation - wait_s * np.maximum(later_elevation - elevation, 0) >= mask
            since_s = np.where(settled, -np.inf, np.inf)
        since_s = np.where(g.usable, np.minimum(since_s, offset_s), np.inf)
        g.usable = offset_s - since_s >= wait_s - 1e-6
        if part is route:
            judged.append(g)
    return judged


def in_service(g):
    """Return the number of satellites among which outages fall. The outage tables describe at least 24."""
    return max(int(g.healthy.any(axis=0).sum()), 24)


def chance_of_a_set(probabilities, everyone, in_view, out):
    """Return the probability that exactly one given set of `out` satellites is out, of those in view."""
    return sum(
        p * comb(everyone - in_view, k - out) / comb(everyone, k) for k, p in enumerate(probabilities) if k >= out
    )


def whole_approach_availability(scene, route, starts_s, probabilities):
    """Fly every outage set of one constellation from every start, through every step of the route."""
    by_step = flights(scene, route, starts_s)
    starts, outs, weights = [], [], []
    for start, used in enumerate(np.any([g.usable for g in by_step], axis=0)):
        n = int(used.sum())
        for j in range(min(n, len(probabilities) - 1) + 1):
            weight = chance_of_a_set(probabilities, in_service(by_step[0]), n, j)
            for out in combinations(np.flatnonzero(used), j):
                starts.append(start)
                outs.append(np.bincount(out, minlength=len(used)) > 0 if out else np.zeros_like(used))
                weights.append(weight)
    starts, outs, alive = np.array(starts), np.array(outs), np.arange(len(starts))
    for g in by_step:
        alive = alive[levels(g, starts[alive], g.usable[starts[alive]] & ~outs[alive])[2] == AVAILABLE]
    return np.array(weights)[alive].sum() / len(starts_s)


def geometry_like(result, elapsed_s, step=0):
    """Return the geometry for the places and horizons of one of the product's results."""
    return geometry_at(result.scene, result.route, elapsed_s, step)


def satellites_at(scene, elapsed_s):
    """Return positions and health by epoch and satellite, from the orbits directly, and each satellite's system."""
    from glidecast.geo.time_scales import utc_to_gps_s

    sources = scene.constellation.sources
    states = [source.states(utc_to_gps_s(scene.constellation.start) + elapsed_s) for source in sources]
    satellites_m = np.concatenate([one.ecef_m for one in states]).transpose(1, 0, 2)
    healthy = np.concatenate([one.healthy for one in states]).T
    return satellites_m, healthy, [name[0] for source in sources for name in source.satellites]


def geometry_at(scene, route, elapsed_s, step=0, receivers=None):
    """Return the geometry at one place of a route."""
    satellites_m, healthy, systems = satellites_at(scene, elapsed_s)
    study = scene.study.model_copy(update={"approaches": (route.path.approach,)})
    places = route.path.threshold, scene.antenna, route.positions.at(step)
    horizons = scene.station_horizon_deg, route.horizons_deg[step]
    g = geometry(study, *places, satellites_m, systems, horizons, receivers)
    g.healthy, g.usable = healthy, g.usable & healthy
    return g
