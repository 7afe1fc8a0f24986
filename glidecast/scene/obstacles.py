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
# An octagon around a circle of radius 1.
_OCTAGON = np.array([(math.cos(a), math.sin(a)) for a in np.radians(np.arange(22.5, 360, 45))]) / math.cos(math.pi / 8)
_MISFIT_M = 30.0


class Listed(NamedTuple):
    obstacles: tuple[Obstacle, ...]
    warnings: tuple[Doubt, ...]


class Standing(NamedTuple):
    blocks: Blocks
    warnings: tuple[Doubt, ...] = ()


_LISTS: Cache[Listed] = Cache(50)


def list_stamp(table: ObstacleList) -> object:
    from glidecast.formats.places.maps.shapefiles import shapefile_companions

    file = Path(table.file)
    return table.model_dump_json(), *map(file_stamp, [file, *shapefile_companions(file)])


def listed_obstacles(table: ObstacleList, box: Box, monitor: Monitor) -> Listed:
    """Those within the box."""

    def write(path: Path) -> None:
        listed = _read(table, box, monitor)
        obstacles = [one.model_dump(exclude_defaults=True) for one in listed.obstacles]
        path.write_text(json.dumps([obstacles, [one.summary() for one in listed.warnings]]), encoding="utf-8")

    def make() -> Listed:
        if require_file(table.file).stat().st_size < _QUICK_BYTES:
            return _read(table, box, monitor)
        obstacles, warnings = json.loads(derived_file(key, ".json", write).read_bytes())
        return Listed(tuple(map(Obstacle.model_validate, obstacles)), tuple(map(Doubt.from_summary, warnings)))

    key = list_stamp(table), box
    return _LISTS.get(key, make, monitor)


def _read(table: ObstacleList, box: Box, monitor: Monitor) -> Listed:
    from glidecast.formats.places.files import read_places
    from glidecast.formats.places.request import Request

    columns, units = parse_pairs(table.columns, "Elev=top"), parse_pairs(table.units, "Elev=ft")
    choices = TableChoices(
        None if table.mixed else "obstacles", columns, units, table.height_unit, table.height_datum, table.crs
    )
    places = read_places(table.file, request=Request(choices, box, monitor))
    if not places.obstacle_count:
        raise InputError("The file holds no obstacles", file=table.file, mend="Take it out of the study's lists")
    # What was left out was said when the file was imported; what was assumed bears on every result.
    warnings = [one for one in places.warnings if one.code != Code.INPUT_LEFT_OUT]
    if not places.areas:
        warnings = [Doubt(Code.INPUT_DOUBTFUL, f"None of its {places.obstacle_count:,} obstacles is within range.")]
    return Listed(places.areas, tuple(Doubt(one.code, f"{table.title}: {one}", "obstacle_list") for one in warnings))


def standing(obstacles: Sequence[Obstacle], heights_at: HeightsAt, has_terrain: bool, source: str = "") -> Standing:
    """`source` names their list. Of a list, those with no ground to stand on are left out; the study's are refused."""
    pieces = [(one, corners) for one in obstacles for corners in _pieces(one)]
    if not pieces:
        return Standing(Blocks())
    lat_deg, lon_deg = np.array([corner for _, corners in pieces for corner in corners]).T
    starts = np.cumsum([0, *(len(corners) for _, corners in pieces[:-1])])
    bases_m = np.fmax.reduceat(heights_at(lat_deg, lon_deg), starts).tolist()
    blocks, afloat, gaps_m = [], [], []
    for (one, corners), base_m in zip(pieces, bases_m, strict=True):
        top_m = base_m + one.above_ground_m if one.top_m is None else one.top_m
        if math.isnan(top_m):
            afloat.append(one.name)
            continue
        blocks.append(Block(one.name, _footprint(one, corners), top_m))
        if one.top_m is not None and not math.isnan(base_m):
            # A surface model holds the obstacle already, so its top may be anywhere down to the ground.
            tallest_m = one.above_ground_m if one.has_height else 600.0
            gaps_m.append(min(top_m - base_m, 0.0) + max(top_m - base_m - tallest_m, 0.0))
    if afloat and not source:
        mend = "Add terrain there, give its top_m, or delete the obstacle"
        raise InputError(f"There is no terrain under obstacle {afloat[0]!r}", mend=mend)
    where, setting = (f" of {source}", "obstacle_list") if source else ("", "obstacle")
    warnings = []
    if afloat:
        sentence = f"{len(set(afloat)):,} obstacles{where} are left out: they have no top, and no terrain under them."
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
    """Each stretch of a line follows the ground on its own."""
    return list(pairwise(obstacle.outline)) if obstacle.shape == "line" else [obstacle.outline]


def _footprint(obstacle: Obstacle, corners: Outline) -> Outline:
    if obstacle.shape == "area":
        return corners
    radius_m, scale_m = obstacle.radius_m or DEFAULT_RADIUS_M, _scale_m(round(corners[0][0], 2))
    if obstacle.shape == "point":
        return tuple(map(tuple, (corners[0] + _OCTAGON * (radius_m / scale_m)).tolist()))
    along = np.subtract(corners[1], corners[0])
    along[1] = (along[1] + 180) % 360 - 180
    north, east = along * scale_m / max(float(np.hypot(*along * scale_m)), 1e-9) if along.any() else (1.0, 0.0)
    ahead, aside = radius_m * np.array([[north, east], [-east, north]]) / scale_m
    start, end = corners[0] - ahead, corners[0] + along + ahead
    return tuple(map(tuple, np.array([start - aside, start + aside, end + aside, end - aside]).tolist()))


@lru_cache(maxsize=1000)
def _scale_m(lat_deg: float) -> Floats:
    return np.array(metres_per_degree(lat_deg))
