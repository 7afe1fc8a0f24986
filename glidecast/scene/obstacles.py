"""A study's obstacles, its own and those of its lists, as blocks that stand on its ground."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from glidecast.formats.tables.choices import TableChoices, parse_pairs
from glidecast.geo.frames import metres_per_degree
from glidecast.runtime import phrases
from glidecast.runtime.arrays import Floats
from glidecast.runtime.caching import Cache, file_stamp
from glidecast.runtime.derived_files import derived_file
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.text_files import require_file
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.study.tables.places import DEFAULT_RADIUS_M, Obstacle, ObstacleList
from glidecast.terrain.grid import Box
from glidecast.terrain.obstacles import Block, Blocks

Outline = tuple[tuple[float, float], ...]
HeightsAt = Callable[[Floats, Floats], Floats]

_QUICK_BYTES = 200_000  # A smaller list is not worth keeping on the disk.
# The corners of a regular octagon whose sides touch a circle of radius 1. They are 1 / cos(22.5°) from its centre.
_CORNER_ANGLES = np.radians(np.arange(22.5, 360, 45))
_OCTAGON = np.array([(math.cos(angle), math.sin(angle)) for angle in _CORNER_ANGLES]) / math.cos(math.pi / 8)
# A top that disagrees with the terrain by more than this suggests a wrong unit or datum.
_MISFIT_M = 30.0
# An obstacle that gives no height above the ground may be up to this tall.
_TALLEST_M = 600.0


class Listed(NamedTuple):
    """The obstacles that were read from a list, and the warnings about them."""

    obstacles: tuple[Obstacle, ...]
    warnings: tuple[Doubt, ...]


class Standing(NamedTuple):
    """Obstacles whose footprints and tops are settled, and the warnings about them."""

    blocks: Blocks
    warnings: tuple[Doubt, ...] = ()


_LISTS: Cache[Listed] = Cache(50)


def list_stamp(table: ObstacleList) -> object:
    """Return a key for caches, which changes whenever the list's settings or files do."""
    from glidecast.formats.places.maps.shapefiles import shapefile_companions

    file = Path(table.file)
    return table.model_dump_json(), *map(file_stamp, [file, *shapefile_companions(file)])


def listed_obstacles(table: ObstacleList, box: Box, monitor: Monitor) -> Listed:
    """Return the obstacles of a list that lie within the box. Those of a large list are cached on the disk."""

    def write(path: Path) -> None:
        listed = _read(table, box, monitor)
        obstacles = [obstacle.model_dump(exclude_defaults=True) for obstacle in listed.obstacles]
        path.write_text(json.dumps([obstacles, [warning.summary() for warning in listed.warnings]]), encoding="utf-8")

    def make() -> Listed:
        if require_file(table.file).stat().st_size < _QUICK_BYTES:
            return _read(table, box, monitor)
        obstacles, warnings = json.loads(derived_file(key, ".json", write).read_bytes())
        return Listed(tuple(map(Obstacle.model_validate, obstacles)), tuple(map(Doubt.from_summary, warnings)))

    key = list_stamp(table), box
    return _LISTS.get(key, make, monitor)


def _read(table: ObstacleList, box: Box, monitor: Monitor) -> Listed:
    """Read the obstacles within the box from a list's file. Raises InputError if the file holds none at all."""
    from glidecast.formats.places.files import read_places
    from glidecast.formats.places.request import PlacesRequest

    columns, units = parse_pairs(table.columns, "Elev=top"), parse_pairs(table.units, "Elev=ft")
    choices = TableChoices(
        None if table.mixed else "obstacles", columns, units, table.height_unit, table.height_datum, table.crs
    )
    places = read_places(table.file, request=PlacesRequest(choices, box, monitor))
    if not places.obstacle_count:
        raise InputError(
            "The file holds no obstacles",
            file=table.file,
            mend="Remove it from the study's obstacle lists",
            setting="obstacle_list",
        )
    # The user was told what is left out when the file was imported. What was assumed affects every result.
    warnings = [warning for warning in places.warnings if warning.code != Code.INPUT_LEFT_OUT]
    if not places.areas:
        warnings = [Doubt(Code.INPUT_DOUBTFUL, f"None of its {places.obstacle_count:,} obstacles is within range.")]
    return Listed(
        places.areas, tuple(Doubt(warning.code, f"{table.title}: {warning}", "obstacle_list") for warning in warnings)
    )


def standing(obstacles: Sequence[Obstacle], heights_at: HeightsAt, has_terrain: bool, source: str = "") -> Standing:
    """Return the obstacles as blocks with flat tops, standing on the ground that `heights_at` gives.

    `source` names their list, and is empty for the study's own obstacles. An obstacle may have neither a top nor
    terrain under it. It is then left out if it is from a list, and raises an InputError if it is the study's own.
    """
    pieces = [(obstacle, corners) for obstacle in obstacles for corners in _pieces(obstacle)]
    if not pieces:
        return Standing(Blocks())
    lat_deg, lon_deg = np.array([corner for _, corners in pieces for corner in corners]).T
    starts = np.cumsum([0, *(len(corners) for _, corners in pieces[:-1])])
    # The base of each piece is the highest known ground under its corners.
    bases_m = np.fmax.reduceat(heights_at(lat_deg, lon_deg), starts).tolist()
    blocks, without_ground, gaps_m = [], [], []
    for (obstacle, corners), base_m in zip(pieces, bases_m, strict=True):
        top_m = base_m + obstacle.above_ground_m if obstacle.top_m is None else obstacle.top_m
        if math.isnan(top_m):
            without_ground.append(obstacle.name)
            continue
        blocks.append(Block(obstacle.name, _footprint(obstacle, corners), top_m))
        if obstacle.top_m is not None and not math.isnan(base_m):
            # The gap is how far the top lies under the ground (negative) or above its greatest likely height. A terrain
            # file may include the obstacle already, so a top that is level with the ground is no fault.
            tallest_m = obstacle.above_ground_m if obstacle.has_height else _TALLEST_M
            gaps_m.append(min(top_m - base_m, 0.0) + max(top_m - base_m - tallest_m, 0.0))
    if without_ground and not source:
        name = without_ground[0]
        raise InputError(
            f"There is no terrain under obstacle {name!r}", mend=phrases.GIVE_TOP, setting=f"obstacle.{name}.top_m"
        )
    where, setting = (f" of {source}", "obstacle_list") if source else ("", "obstacle")
    warnings = []
    if without_ground:
        sentence = (
            f"{len(set(without_ground)):,} obstacles{where} are left out, because they have no top and no terrain "
            "under them."
        )
        warnings.append(Doubt(Code.INPUT_LEFT_OUT, sentence, setting))
    misfits_m = [gap_m for gap_m in gaps_m if abs(gap_m) > _MISFIT_M and has_terrain]
    if len(misfits_m) > len(gaps_m) / 3:
        gap_m = float(np.median(misfits_m))
        sentence = (
            f"The tops of {len(misfits_m):,} obstacles{where} are about {abs(gap_m):,.0f} m too "
            f"{'high' if gap_m > 0 else 'low'} for the terrain. Check their unit and datum."
        )
        warnings.append(Doubt(Code.INPUT_DOUBTFUL, sentence, setting))
    return Standing(Blocks(blocks), tuple(warnings))


def _pieces(obstacle: Obstacle) -> Sequence[Outline]:
    """Return the outlines of an obstacle's blocks. A line has one for each stretch, so that it follows the ground."""
    return list(pairwise(obstacle.outline)) if obstacle.shape == "line" else [obstacle.outline]


def _footprint(obstacle: Obstacle, corners: Outline) -> Outline:
    """Return the corners of the ground that one piece covers, as latitudes and longitudes in degrees.

    A point becomes an octagon around its circle. A stretch of a line becomes a rectangle that reaches the obstacle's
    radius beyond it on all four sides.
    """
    if obstacle.shape == "area":
        return corners
    radius_m, scale_m = obstacle.radius_m or DEFAULT_RADIUS_M, _scale_m(round(corners[0][0], 2))
    if obstacle.shape == "point":
        return tuple(map(tuple, (corners[0] + _OCTAGON * (radius_m / scale_m)).tolist()))
    # `along` runs from one end to the other in degrees, and (north, east) is its direction as a unit vector.
    along = np.subtract(corners[1], corners[0])
    along[1] = (along[1] + 180) % 360 - 180
    north, east = along * scale_m / max(float(np.hypot(*along * scale_m)), 1e-9) if along.any() else (1.0, 0.0)
    ahead, aside = radius_m * np.array([[north, east], [-east, north]]) / scale_m
    start, end = corners[0] - ahead, corners[0] + along + ahead
    return tuple(map(tuple, np.array([start - aside, start + aside, end + aside, end - aside]).tolist()))


@lru_cache(maxsize=1000)
def _scale_m(lat_deg: float) -> Floats:
    """Return the metres in a degree of latitude and in a degree of longitude, at this latitude."""
    return np.array(metres_per_degree(lat_deg))
