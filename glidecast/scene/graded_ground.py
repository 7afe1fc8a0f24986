"""The ground as the radio waves meet it: the terrain, with the runway strips as smooth as they really are.

Coarse terrain has bumps of a metre or more where a runway has none, and the field 3.7 m above it follows every bump.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from functools import partial
from itertools import combinations
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from glidecast.geo.frames import metres_per_degree, wrap_lon_deg
from glidecast.runtime.arrays import Floats
from glidecast.runtime.caching import Cache
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.scene.airfield import Airfield, LaidRunway
from glidecast.scene.ground import Ground
from glidecast.scene.ground_checks import terrain_error_m
from glidecast.terrain.surface import Surface

# Terrain with larger cells than this is smoothed, over this length of the strip.
COARSE_CELL_M, SMOOTHED_OVER_M = 10.0, 300.0
_SAMPLE_STEP_M = 15.0
# The width over which a strip is blended into the terrain around it, and that for a pavement on fine terrain.
_STRIP_BLEND_M, _PAVEMENT_BLEND_M = 100.0, 30.0
# Where strips overlap, each counts by the inverse square of the distance from its centreline, or of this at least.
_NEAREST_M = 10.0


class Strip(NamedTuple):
    """The smooth ground along one runway. Distances along it are measured from its first end."""

    name: str
    middle_deg: tuple[float, float]
    axes: Floats  # It turns degrees north and east of the middle into metres along the runway and to its right.
    length_m: float
    reach_m: tuple[float, float]  # How far it reaches past each end, and to each side.
    blend_m: float
    along_m: Floats
    heights_m: Floats  # Of the centreline.
    crossfall: Floats  # The ground's slope towards the right.
    is_surveyed: bool
    misfit: Doubt | None  # A warning if the runway's heights are far from the terrain's.


@dataclass(frozen=True, eq=False)
class GradedGround(Ground):
    """A Ground with runway strips. Only the profiles of radio paths take them into account."""

    strips: tuple[Strip, ...] = ()


_STRIPS: WeakKeyDictionary[Surface, Cache[Strip | None]] = WeakKeyDictionary()


def graded_ground(airfield: Airfield) -> GradedGround:
    """Return the airfield's ground with a strip for each of its own runways that is surveyed or on coarse terrain."""
    surface = airfield.ground.surface
    kept = _STRIPS.setdefault(surface, Cache(60)) if surface else Cache(1)
    strips = (
        kept.get((runway.pavement, airfield.standard), partial(_strip, airfield, runway))
        for runway in airfield.own_runways
    )
    parts = {field.name: getattr(airfield.ground, field.name) for field in fields(Ground)}
    return GradedGround(**parts, strips=_meeting([strip for strip in strips if strip]))


def graded_heights_m(strips: tuple[Strip, ...], lat_deg: Floats, lon_deg: Floats, heights_m: Floats) -> Floats:
    """Return the terrain's heights at these places, with the strips laid over them."""
    # These sums give the weighted mean of the strips' heights, and how much of the terrain they replace.
    weights, weighted_m, replaced = np.zeros((3, *heights_m.shape))
    for strip in strips:
        offsets_deg = lat_deg - strip.middle_deg[0], wrap_lon_deg(lon_deg - strip.middle_deg[1])
        right_m = strip.axes[1, 0] * offsets_deg[0] + strip.axes[1, 1] * offsets_deg[1]
        near = np.abs(right_m) < strip.reach_m[1] + strip.blend_m
        along_m, right_m = (
            strip.axes[0, 0] * offsets_deg[0][near] + strip.axes[0, 1] * offsets_deg[1][near],
            right_m[near],
        )
        past_m = np.maximum(np.abs(along_m) - strip.length_m / 2, 0)
        outside_m = np.hypot((past_m - strip.reach_m[0]).clip(0), (np.abs(right_m) - strip.reach_m[1]).clip(0))
        share = (1 + np.cos(math.pi * np.minimum(outside_m / strip.blend_m, 1))) / 2
        along_m += strip.length_m / 2
        strip_m = np.interp(along_m, strip.along_m, strip.heights_m)
        strip_m += right_m * np.interp(along_m, strip.along_m, strip.crossfall)
        weight = share / (past_m**2 + right_m**2 + _NEAREST_M**2)
        weights[near] += weight
        weighted_m[near] += weight * strip_m
        replaced[near] = np.maximum(replaced[near], share)
    return np.asarray(heights_m + replaced * (weighted_m / np.maximum(weights, 1e-300) - heights_m))


def _meeting(strips: list[Strip]) -> tuple[Strip, ...]:
    """Return the strips, bent so that two runways have one height where they cross. A surveyed one is not bent."""
    lifts: list[list[tuple[float, float]]] = [[] for _ in strips]
    for (first_index, first), (second_index, second) in combinations(enumerate(strips), 2):
        if (first.is_surveyed and second.is_surveyed) or not (crossing_m := _crossing_m(first, second)):
            continue
        first_m, second_m = (
            float(np.interp(along_m, strip.along_m, strip.heights_m))
            for along_m, strip in zip(crossing_m, (first, second), strict=True)
        )
        shared_m = first_m if first.is_surveyed else second_m if second.is_surveyed else (first_m + second_m) / 2
        lifts[first_index].append((crossing_m[0], shared_m - first_m))
        lifts[second_index].append((crossing_m[1], shared_m - second_m))
    return tuple(
        strip._replace(
            heights_m=strip.heights_m
            + np.interp(strip.along_m, *np.transpose(sorted([(0, 0), *lift, (strip.length_m, 0)])))
        )
        for strip, lift in zip(strips, lifts, strict=True)
    )


def _crossing_m(first: Strip, second: Strip) -> tuple[float, float] | None:
    """Return the distance along each runway at which they cross, or None if they do not cross clear of their ends."""
    north_deg, east_deg = np.subtract(second.middle_deg, first.middle_deg)
    # The second runway's middle and direction are taken in the frame of the first.
    middle_m = first.axes @ (north_deg, float(wrap_lon_deg(east_deg)))
    direction = first.axes @ np.linalg.solve(second.axes, (1.0, 0.0))
    if abs(direction[1]) < 0.01:
        return None
    onward_m = -middle_m[1] / direction[1]
    crossing_m = (
        float(middle_m[0] + onward_m * direction[0] + first.length_m / 2),
        float(onward_m + second.length_m / 2),
    )
    clear_m = min(*crossing_m, first.length_m - crossing_m[0], second.length_m - crossing_m[1])
    return crossing_m if clear_m > SMOOTHED_OVER_M / 2 else None


def _strip(airfield: Airfield, runway: LaidRunway) -> Strip | None:
    ground, pavement, standard = airfield.ground, runway.pavement, airfield.standard
    cell_m = _cell_m(ground, runway)
    if ground.surface is None:
        # Nothing is known of the ground beside the runway, so it takes the runway's heights.
        reach_m, blend_m = (math.inf, math.inf), _STRIP_BLEND_M
    elif cell_m > COARSE_CELL_M:
        reach_m, blend_m = (standard.strip_end_m, max(standard.strip_half_m, pavement.width_m / 2)), _STRIP_BLEND_M
    else:
        reach_m, blend_m = (0.0, pavement.width_m / 2), _PAVEMENT_BLEND_M
    if cell_m <= COARSE_CELL_M and not pavement.profile:
        return None
    survey_m = np.array(pavement.profile).reshape(-1, 2)
    ends_m = [(along_m, end[2]) for along_m, end in zip((0.0, runway.length_m), pavement.ends, strict=True) if end[2:]]
    crossfall: Floats
    if ground.surface is None:
        along_m, heights_m, crossfall, misfit = survey_m[:, 0], survey_m[:, 1], np.zeros(len(survey_m)), None
    else:
        past_m = reach_m[0] + blend_m
        along_m = np.union1d(
            np.arange(-past_m, runway.length_m + past_m + _SAMPLE_STEP_M, _SAMPLE_STEP_M), survey_m[:, 0]
        )
        if (smoothed := _smoothed(ground, runway, along_m, reach_m[1])) is None:
            return None
        heights_m, crossfall = smoothed
        # The smoothed terrain is raised or lowered to meet the known heights, and by interpolation between them.
        first_m, last_m = (survey_m[0, 0], survey_m[-1, 0]) if pavement.profile else (math.inf, -math.inf)
        unsurveyed = [end for end in ends_m if not first_m - SMOOTHED_OVER_M <= end[0] <= last_m + SMOOTHED_OVER_M]
        known_m = np.array(sorted([*pavement.profile, *unsurveyed])).reshape(-1, 2)
        lift_m = known_m[:, 1] - np.interp(known_m[:, 0], along_m, heights_m)
        if len(known_m):
            heights_m = heights_m + np.interp(along_m, known_m[:, 0], lift_m)
        if (surveyed := (along_m >= first_m) & (along_m <= last_m)).any():
            heights_m[surveyed] = np.interp(along_m[surveyed], *survey_m.T)
        misfit = _misfit(pavement.name, lift_m, cell_m)
    # The axes are those at the runway's middle, where the meridians' convergence matters least.
    (first_lat, first_lon), (lat_deg, lon_deg), (last_lat, last_lon) = runway.places_deg(
        runway.length_m * np.array([0, 0.5, 1]), np.zeros(3)
    ).tolist()
    scale_m = np.array(metres_per_degree(lat_deg))
    north, east = scale_m * (last_lat - first_lat, float(wrap_lon_deg(last_lon - first_lon))) / runway.length_m
    axes = np.array([[north, east], [-east, north]]) * scale_m
    return Strip(
        pavement.name, (lat_deg, lon_deg), axes, runway.length_m, reach_m, blend_m, along_m, heights_m, crossfall,
        bool(pavement.profile), misfit,
    )  # fmt: skip


def _cell_m(ground: Ground, runway: LaidRunway) -> float:
    """Return the largest cell in metres of the terrain under the runway, or 0 if there is none."""
    if ground.surface is None:
        return 0.0
    places = runway.places_deg(np.linspace(0, runway.length_m, 9), np.zeros(9)).T
    cells_m = np.zeros(9)
    for grid, detail_m in zip(ground.surface.grids, ground.surface.detail_m, strict=True):
        cells_m[(cells_m == 0) & ~np.isnan(grid.heights_at(*places))] = detail_m
    return float(cells_m.max())


def _smoothed(ground: Ground, runway: LaidRunway, along_m: Floats, half_m: float) -> tuple[Floats, Floats] | None:
    """Return the height and the crossfall of the plane that fits the strip's terrain around each of these distances.

    Only terrain beside the pavement counts, because the ground may fall away past its ends. Returns None if too little
    of it is known.
    """
    rows_m = np.linspace(0, runway.length_m, math.ceil(runway.length_m / _SAMPLE_STEP_M) + 1)
    x_m, y_m = np.meshgrid(rows_m, np.linspace(-half_m, half_m, 11), indexing="ij")
    terrain_m = ground.heights_at(*runway.places_deg(x_m.ravel(), y_m.ravel()).T).reshape(x_m.shape)
    terms = np.stack([np.ones_like(x_m), x_m, y_m], axis=-1) * ~np.isnan(terrain_m)[..., None]
    if not terms[..., 0].any():
        return None
    window = (np.abs(along_m.clip(0, runway.length_m)[:, None] - rows_m) <= SMOOTHED_OVER_M / 2 + 0.01).astype(float)
    normal = np.tensordot(window, np.einsum("rci,rcj->rij", terms, terms), 1)
    right = window @ np.einsum("rci,rc->ri", terms, np.nan_to_num(terrain_m))
    if not (fitted := np.linalg.det(normal) > 1e-10 * np.einsum("rii->ri", normal).prod(axis=1)).any():
        return None
    level_m, slope, crossfall = np.linalg.solve(normal[fitted], right[fitted, :, None])[..., 0].T
    known_m = along_m[fitted]
    return np.interp(along_m, known_m, level_m + slope * known_m), np.interp(along_m, known_m, crossfall)


def _misfit(name: str, lift_m: Floats, cell_m: float) -> Doubt | None:
    """Return a warning if the runway's heights differ from the terrain's by more than twice its usual error."""
    worst_m = max(lift_m.tolist(), key=abs, default=0.0)
    if abs(worst_m) <= 2 * terrain_error_m(cell_m):
        return None
    sentence = (
        f"The heights of runway {name} are up to {abs(worst_m):,.0f} m {'above' if worst_m > 0 else 'below'} the "
        "terrain, so the field over it cannot be trusted. Check that they are in metres above sea level."
    )
    return Doubt(Code.RUNWAY_OFF_TERRAIN, sentence)
