"""MBTiles: a map or aerial pictures as web tiles in one SQLite file, for use offline."""

from __future__ import annotations

import html
import math
import re
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import numpy as np
from numpy.typing import NDArray

from glidecast.runtime.caching import Cache, file_stamp
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import full_path, unmarked
from glidecast.runtime.text_files import require_file
from glidecast.runtime.work import Monitor
from glidecast.terrain.gdal import gdal_session
from glidecast.terrain.grid import Box

Pixels = NDArray[np.uint8]

_TILE_PX = 256
_MAX_TILE_PX = 2048
_MAX_TILES = 400  # This limit is for one view.
_MAX_STEPS = 20_000  # Of 10,000 instructions each: `tiles` is often a view, and could be a query that never ends.
_DRIVERS = {b"\x89PN": "PNG", b"\xff\xd8\xff": "JPEG", b"RIF": "WEBP"}
_TILES: Cache[Pixels] = Cache(200)


class TileSet(NamedTuple):
    box: Box
    zooms: range
    credit: str


_SETS: Cache[TileSet] = Cache(4)


def is_map_tiles(file: Path) -> bool:
    with suppress(InputError), _opened(file) as database:
        return bool(database.execute("SELECT 1 FROM sqlite_master WHERE name = 'tiles'").fetchone())
    return False


def tile_set(file: str | Path) -> TileSet:
    return _SETS.get(file_stamp(file), lambda: _tile_set(file))


def _tile_set(file: str | Path) -> TileSet:
    with _opened(file) as database:
        first, last = (database.execute(f"SELECT {end}(zoom_level) FROM tiles").fetchone()[0] for end in ("min", "max"))
        if first is None or not 0 <= first <= last <= 28:
            raise InputError(
                "The file holds no tiles", file=file, mend="Make it again, with the zoom levels that you need"
            )
        _decoded(database.execute("SELECT tile_data FROM tiles LIMIT 1").fetchone()[0], file)
        query = "SELECT min(tile_column), min(tile_row), max(tile_column) + 1, max(tile_row) + 1 FROM tiles"
        west, south, east, north = (
            np.array(database.execute(f"{query} WHERE zoom_level = ?", [last]).fetchone()) / 2**last
        )
        credit = ""
        with suppress(sqlite3.OperationalError, TypeError):
            credit = str(database.execute("SELECT value FROM metadata WHERE name = 'attribution'").fetchone()[0])
    box = Box(_latitude_deg(south), float(360 * west - 180), _latitude_deg(north), float(360 * east - 180))
    return TileSet(
        box, range(first, last + 1), " ".join(html.unescape(re.sub("<[^>]*>", "", credit[:2000])).split())[:200]
    )


def read_tiles(file: str, box: Box, size: tuple[int, int], monitor: Monitor) -> Pixels:
    """Return RGBA pixels, this many across and down, that fill the box. Coarser tiles stand in for missing ones."""
    zooms, rgba = tile_set(file).zooms, np.zeros((size[1], size[0], 4), np.uint8)
    # Each pixel's share of the world, from the west and from the south.
    east = (np.linspace(box.west, box.east, 2 * size[0] + 1)[1::2] / 360 + 0.5) % 1
    lat = np.radians(np.linspace(box.north, box.south, 2 * size[1] + 1)[1::2].clip(-85.05, 85.05))
    north = 0.5 + np.arcsinh(np.tan(lat)) / (2 * np.pi)
    sharp = round(math.log2(360 * size[0] / max(box.east - box.west, 1e-9) / _TILE_PX) + 0.2)
    query = "SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?"
    with _opened(file) as database:
        for zoom in range(min(max(sharp, zooms[0]), zooms[-1]), zooms[0] - 1, -1):
            (across, columns), (up, rows) = np.modf(east * 2**zoom), np.modf(north * 2**zoom)
            within = [np.unique(columns).tolist(), np.unique(rows).tolist()]
            for column, row in (
                (x, y) for x in within[0] for y in within[1] if math.prod(map(len, within)) <= _MAX_TILES
            ):
                monitor.check()
                part = np.ix_(rows == row, columns == column)
                empty = rgba[part][..., 3] == 0
                if empty.any() and (found := database.execute(query, [zoom, int(column), int(row)]).fetchone()):
                    tile = _TILES.get((file_stamp(file), zoom, column, row), partial(_decoded, found[0], file))
                    down = ((1 - up[rows == row]) * tile.shape[0]).astype(int).clip(0, tile.shape[0] - 1)
                    picked = tile[np.ix_(down, (across[columns == column] * tile.shape[1]).astype(int))]
                    rgba[part] = np.where(empty[..., None], picked, rgba[part])
    return rgba


@contextmanager
def _opened(file: str | Path) -> Iterator[sqlite3.Connection]:
    steps = count()
    # Immutable, so that nothing is written beside it. With no host in the address, a network share opens too.
    path = full_path(require_file(file))
    name = path.as_posix() if unmarked(path) == str(path) else str(path)
    address = f"file://{quote('/' + name.removeprefix('/'))}?immutable=1"
    try:
        with closing(sqlite3.connect(address, uri=True)) as database:
            database.set_progress_handler(lambda: int(next(steps) > _MAX_STEPS), 10_000)
            yield database
    except (sqlite3.Error, TypeError) as error:
        raise InputError(f"This is not a complete MBTiles file ({error})", file=file, mend="Copy it again") from None


@gdal_session()
def _decoded(content: bytes, file: str | Path) -> Pixels:
    import rasterio  # It is slow to import.

    if content[:3] not in _DRIVERS:
        mend = "Make a file of picture tiles, for example with QGIS's Generate XYZ tiles (MBTiles)"
        raise InputError(
            "The tiles are not PNG, JPEG or WebP pictures; vector tiles are not drawn", file=file, mend=mend
        )
    warnings.filterwarnings("ignore", category=rasterio.errors.NotGeoreferencedWarning)
    try:
        with rasterio.MemoryFile(content) as memory, memory.open(driver=_DRIVERS[content[:3]]) as picture:
            if max(picture.shape) > _MAX_TILE_PX:
                raise rasterio.errors.RasterioError
            bands = picture.read(out_dtype="uint8")
            if picture.colorinterp[0].name == "palette":
                palette = np.array(list(picture.colormap(1).values()), np.uint8)
                return np.asarray(palette.take(bands[0], axis=0, mode="clip"))
    except rasterio.errors.RasterioError:
        raise InputError("A tile is damaged", file=file, mend="Copy or make the file again") from None
    alpha = bands[-1] if len(bands) in (2, 4) else np.full_like(bands[0], 255)
    return np.dstack([*(bands[:3] if len(bands) > 2 else bands[[0, 0, 0]]), alpha])


def _latitude_deg(share: float) -> float:
    return math.degrees(math.atan(math.sinh(2 * math.pi * (min(max(share, 0), 1) - 0.5))))
