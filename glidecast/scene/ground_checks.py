"""What a user should be told about the ground before trusting a result."""

from __future__ import annotations

import math
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np

from glidecast.geo.frames import FOOT_M, Position, travel
from glidecast.geo.geoid import undulation_m
from glidecast.runtime import phrases
from glidecast.runtime.arrays import Floats
from glidecast.runtime.caching import Cache
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.scene.ground import Ground, known_level_m
from glidecast.study.flight_path import FlightPath
from glidecast.study.schema import Study
from glidecast.study.tables.places import Approach, approach_key
from glidecast.terrain.horizon import FINE_CELL_M, NEAREST_M, uncounted_horizon_deg
from glidecast.terrain.raster import Raster
from glidecast.terrain.surface import Surface

MODELLED_TERRAIN = Doubt(
    Code.MODELLED_TERRAIN, "Modelled terrain: it is generated, not surveyed. Do not place equipment by these figures."
)
# Below this height, a value in feet and the same value in metres differ by less than the errors of a terrain model.
_TELLING_HEIGHT_M = 8.0
_EDGES: WeakKeyDictionary[Surface, Cache[tuple[float, float, str] | None]] = WeakKeyDictionary()
_CLEARLY_NEARER = 1.02
_COARSE_CELL_M = 120.0
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def ground_warnings(study: Study, ground: Ground) -> list[Doubt]:
    """Return the warnings about the terrain files and the obstacles, whatever the place that is predicted."""
    surface = ground.surface
    if surface is None:
        assumed = "With no terrain and no height given, the airport is taken to be at sea level."
        return [*([Doubt(Code.SEA_LEVEL_ASSUMED, assumed)] if known_level_m(study) is None else []), *ground.warnings]
    warnings = [MODELLED_TERRAIN, *ground.warnings] if ground.modelled else list(ground.warnings)
    warnings += [warning for raster in surface.rasters for warning in raster.warnings]
    unstated = [Path(raster.file).name for raster in surface.rasters if not raster.unit_known]
    if unstated and not any(abs(approach.height_m or 0) >= _TELLING_HEIGHT_M for approach in study.approaches):
        warnings.append(
            Doubt(
                Code.TERRAIN_UNSTATED,
                f"{unstated[0]} does not state its height unit, and no typed threshold height {phrases.STATE_UNIT}.",
            )
        )
    if surface.filled_cells:
        warnings.append(
            Doubt(
                Code.TERRAIN_VOIDS,
                f"{surface.filled_cells:,} void cells of the terrain were filled by interpolation. "
                "Summits among them may be higher than the filled heights.",
            )
        )
    return warnings


def place_warnings(ground: Ground, what: str, position: Position, setting: str = "point.height_m") -> list[Doubt]:
    """Return warnings if an antenna or an aircraft is inside an obstacle, under the ground or near the terrain's edge.

    `what` names it in the sentences, and `setting` is the dotted key of its height.
    """
    warnings = [
        Doubt(Code.INSIDE_OBSTACLE, f"{capital(what)} is inside obstacle {block.name!r}, so it sees no sky.")
        for blocks in ground.obstacles
        for block in map(blocks.__getitem__, blocks.holding(*position[:2])[1])
        if block.top_m > position.height_m
    ]
    depth_m = float(ground.heights_at(position.lat_deg, position.lon_deg)) - position.height_m
    if depth_m > 0.05:
        warnings.append(
            Doubt(
                Code.UNDER_TERRAIN,
                f"{capital(what)} is {depth_m:,.1f} m under the terrain, which makes its horizon too high. "
                "Check its height, and the terrain's unit and datum.",
                setting,
                None if depth_m > height_error_m(ground, position) else Severity.CAUTION,
            )
        )
    return warnings + coverage_warnings(ground, what, [position])


def coverage_warnings(ground: Ground, what: str, positions: list[Position]) -> list[Doubt]:
    """Return warnings if the terrain around these positions is missing, ends within the range, or is coarse."""
    surface = ground.surface
    if surface is None:
        return []
    warnings = []
    reach_m, azimuth_deg = min(surface.reach(*position[:2], ground.range_m) for position in positions)
    if reach_m == 0:
        warnings.append(
            Doubt(
                Code.TERRAIN_MISSING,
                f"The terrain does not cover {what}. Mountains outside the terrain files are not counted.",
            )
        )
    elif reach_m < ground.range_m:
        # Every view gives the same figure, unless its own place is clearly nearer to the edge than any approach is.
        shared = _edge_near_approaches(ground)
        if shared and shared[0] < _CLEARLY_NEARER * reach_m:
            reach_m, azimuth_deg, what = shared
        warnings.append(
            Doubt(
                Code.TERRAIN_EDGE,
                f"The terrain reaches only {reach_m / 1000:.1f} km from {what}, to the "
                f"{compass_point(azimuth_deg)}, of the {ground.range_m / 1000:g} km range. "
                "Mountains beyond its edge are not counted.",
                reach_m=reach_m,
            )
        )
    cell_m = max(np.nan_to_num(surface.cell_at_m(*position[:2])) for position in positions)
    if cell_m > _COARSE_CELL_M:
        warnings.append(
            Doubt(
                Code.TERRAIN_COARSE,
                f"The terrain is coarse, with cells of about {cell_m:.0f} m, so real ridges hide more of the sky.",
            )
        )
    return warnings


def _edge_near_approaches(ground: Ground) -> tuple[float, float, str] | None:
    """Return the least distance in metres from an approach to the terrain's edge, its azimuth, and that approach.

    Places that lie off the terrain have a warning of their own, and are passed over.
    """

    def find() -> tuple[float, float, str] | None:
        edges = [
            (*surface.reach(lat_deg, lon_deg, ground.range_m), f"approach {approach.name!r}")
            for approach in ground.approaches
            for lat_deg, lon_deg in _corners_deg(approach)
        ]
        return min((edge for edge in edges if 0 < edge[0] < ground.range_m), default=None)

    assert ground.surface
    surface = ground.surface
    return _EDGES.setdefault(surface, Cache(4)).get((ground.approaches, ground.range_m), find)


def _corners_deg(approach: Approach) -> list[tuple[float, float]]:
    """Return the latitude and longitude of the threshold, and of the start of the final segment and of each leg."""
    start_deg = travel(approach.lat_deg, approach.lon_deg, approach.course_deg + 180, approach.length_m)
    legs_deg = [(leg.lat_deg, leg.lon_deg) for leg in approach.legs]
    return [(approach.lat_deg, approach.lon_deg), (float(start_deg[0]), float(start_deg[1])), *legs_deg]


def near_ground_warnings(ground: Ground, what: str, position: Position, mask_deg: Floats) -> list[Doubt]:
    """Return a warning if ground that is too near to be counted in the horizon would hide more of the sky.

    `mask_deg` is the elevation below which the sky is hidden already, at evenly spaced azimuths.
    """
    if ground.surface is None or position.height_m < ground.heights_at(position.lat_deg, position.lon_deg):
        return []
    near_deg = uncounted_horizon_deg(ground.surface, position)
    excess_deg = near_deg - mask_deg[:: len(mask_deg) // len(near_deg)]
    azimuth_deg = int(excess_deg.argmax())
    if excess_deg[azimuth_deg] <= 0:
        return []
    sentence = (
        f"Ground within {NEAREST_M:g} m of {what} rises to {near_deg[azimuth_deg]:.0f}° in the "
        f"{compass_point(azimuth_deg)}, which is above the horizon. The terrain is too coarse to count it. "
        "Survey the horizon, or add a finer surface model."
    )
    return [Doubt(Code.NEAR_GROUND, sentence)]


def clearance_warnings(ground: Ground, path: FlightPath, end_m: float) -> list[Doubt]:
    """Return warnings where the path runs under the ground or through an obstacle, from its start to the threshold.

    After the decision point, which is `end_m` metres from the threshold, the path runs very low. There it counts as
    under the terrain only by more than the terrain's own height error.
    """
    finest_m = min(ground.surface.detail_m) if ground.surface else math.inf
    to_go_m = path.stations_m(5.0 if ground.obstacles or finest_m <= FINE_CELL_M else 25.0, min(end_m, 0.0))
    positions = path.at(to_go_m)
    terrain_m = ground.heights_at(positions.lat_deg, positions.lon_deg)
    within_error = (to_go_m < end_m) & ~(terrain_m - positions.height_m > height_error_m(ground, path.threshold))
    tops_m = {"runs under the terrain": np.where(within_error, np.nan, terrain_m)}
    for blocks in ground.obstacles:
        low = np.flatnonzero(positions.height_m < blocks.tops_m.max())
        inside, block_numbers = blocks.holding(positions.lat_deg[low], positions.lon_deg[low])
        for step, block in zip(low[inside], map(blocks.__getitem__, block_numbers), strict=True):
            if block.top_m > positions.height_m[step]:
                fault = f"runs through obstacle {block.name!r}"
                tops_m.setdefault(fault, np.full(len(to_go_m), np.nan))[step] = block.top_m
    warnings = []
    for fault, top_m in tops_m.items():
        depth_m = np.nan_to_num(top_m - positions.height_m)
        deepest = depth_m.argmax()
        if depth_m[deepest] > 0.05:
            sentence = (
                f"The path of {path.approach.name!r} {fault}, by as much as {depth_m[deepest]:,.1f} m, "
                f"{to_go_m[deepest] / 1000:.1f} km before the threshold. It cannot be flown as it is."
            )
            warnings.append(Doubt(Code.PATH_UNDER_TERRAIN, sentence, approach_key(path.approach)))
    return warnings


def has_terrain_under(ground: Ground, path: FlightPath) -> bool:
    """Return whether the terrain is known under the whole path."""
    return not np.isnan(ground.heights_at(*path.at(path.stations_m(100.0))[:2])).any()


def threshold_warnings(ground: Ground, path: FlightPath) -> list[Doubt]:
    """Return a warning if the threshold's height disagrees with the terrain's, which reveals a wrong unit or datum."""
    lat_deg, lon_deg, typed_m = path.threshold
    terrain_m = float(ground.heights_at(lat_deg, lon_deg))
    raster = ground.surface.raster_at(lat_deg, lon_deg) if ground.surface else None
    if raster is None or math.isnan(terrain_m):
        return []
    cause = _likely_cause(raster, terrain_m, typed_m, float(undulation_m(lat_deg, lon_deg)))
    if not cause:
        return []
    return [
        Doubt(
            Code.THRESHOLD_HEIGHT,
            f"The threshold of {path.approach.name!r} is at {typed_m:,.1f} m, but {Path(raster.file).name} has the "
            f"ground there at {terrain_m:,.1f} m. {cause}.",
            approach_key(path.approach, "height_m"),
        )
    ]


def compass_point(azimuth_deg: float) -> str:
    """Return the nearest of the eight compass points, such as "north-east"."""
    return _COMPASS[round(azimuth_deg / 45) % 8]


def capital(text: str) -> str:
    """Return the text with its first letter in upper case."""
    return text[0].upper() + text[1:]


def terrain_error_m(cell_m: float) -> float:
    """Return how many metres the heights of a terrain model with cells of this size are commonly wrong by.

    It is a rule of thumb, not a published figure: 6 m, and 1 m more for each 30 m of a cell's size.
    """
    return 6.0 + cell_m / 30


def height_error_m(ground: Ground, position: Position) -> float:
    """Return the likely error in metres of the terrain's height at this position, or 0 if there is no terrain."""
    return terrain_error_m(ground.surface.cell_at_m(*position[:2])) if ground.surface else 0.0


def _likely_cause(raster: Raster, terrain_m: float, typed_m: float, geoid_m: float) -> str:
    """Return a sentence on why the terrain's height differs from the typed one, or "" if the difference is small.

    `geoid_m` is the height of sea level above the ellipsoid: ellipsoid height = height above sea level + `geoid_m`.
    """
    excess_m = terrain_m - typed_m
    noise_m = terrain_error_m(raster.lattice.cell_m)
    if abs(excess_m) <= noise_m:
        return ""
    in_feet = raster.unit_m == FOOT_M
    # Each guess has the difference that would remain if it were right, whether it is possible, and what to say.
    guesses = [
        (terrain_m * FOOT_M - typed_m, not in_feet and not raster.unit_known, phrases.PROBABLY_FEET),
        (terrain_m / FOOT_M - typed_m, in_feet, phrases.PROBABLY_METRES),
        (excess_m - geoid_m, not raster.ellipsoid_heights and not raster.datum_known, phrases.PROBABLY_ELLIPSOID),
        (excess_m + geoid_m, raster.ellipsoid_heights, phrases.PROBABLY_SEA_LEVEL),
        (excess_m + geoid_m, True, "The threshold's height is probably above the ellipsoid: give it above sea level"),
        (terrain_m - typed_m * FOOT_M, True, "The threshold's height is probably in feet: give it in metres"),
    ]
    possible = [(abs(remaining_m), cause) for remaining_m, is_possible, cause in guesses if is_possible]
    remaining_m, cause = min(possible, key=lambda guess: guess[0])
    if remaining_m < min(abs(excess_m) / 2, 2 * noise_m):
        return cause
    return "Check its position and height, and the file's CRS, unit and datum" if abs(excess_m) > 2 * noise_m else ""
