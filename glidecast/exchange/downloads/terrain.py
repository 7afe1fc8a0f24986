"""Copernicus GLO-30 tiles around a place."""

from __future__ import annotations

import math
import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from glidecast.data.copernicus import WITHHELD_TILES, copernicus_notice
from glidecast.exchange.downloads.settings import Download, DownloadError, DownloadSettings, download_folder
from glidecast.exchange.downloads.transfer import Fetcher, NotOnServerError
from glidecast.formats.rules import first_answer
from glidecast.geo.frames import metres_per_degree
from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import replacing
from glidecast.runtime.work import Monitor
from glidecast.study.airport.airports import all_airports
from glidecast.terrain.gdal import SEA_TAG, gdal_session, open_dataset

COPERNICUS_CREDIT = copernicus_notice(30)
MAX_TILES = 64

_STAGE = "Downloading terrain"
_TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_MAX_TILE_CELLS = 4000 * 4000
_SEA_POSTS = 1201


class Tile(NamedTuple):
    """One degree square, by its south-west corner."""

    south_deg: int
    west_deg: int

    @property
    def corner(self) -> tuple[str, str]:
        return (
            f"{'S' if self.south_deg < 0 else 'N'}{abs(self.south_deg):02d}",
            f"{'W' if self.west_deg < 0 else 'E'}{abs(self.west_deg):03d}",
        )

    @property
    def label(self) -> str:
        return "".join(self.corner)

    @property
    def name(self) -> str:
        return "Copernicus_DSM_COG_10_{}_00_{}_00_DEM".format(*self.corner)

    @property
    def coarse_name(self) -> str:
        return self.name.replace("COG_10", "COG_30")


# This tile is in the Alps. A server that lacks it is not serving this data.
KNOWN_LAND = Tile(47, 11)


def tiles_around(lat_deg: float, lon_deg: float, radius_m: float) -> list[Tile]:
    """Return the tiles of the box that holds the circle."""
    if not (abs(lat_deg) <= 90 and abs(lon_deg) <= 360 and 0 <= radius_m <= 1e7):
        raise InputError(
            f"A range of {radius_m:g} m around {lat_deg:g}°, {lon_deg:g}° is not a valid area on the Earth"
        )
    half_height_deg = radius_m / metres_per_degree(lat_deg)[0]
    poleward_deg = min(abs(lat_deg) + half_height_deg, 89.999)
    half_width_deg = min(radius_m / metres_per_degree(poleward_deg)[1], 180)
    rows = range(max(math.floor(lat_deg - half_height_deg), -90), min(math.floor(lat_deg + half_height_deg), 89) + 1)
    columns = range(math.floor(lon_deg - half_width_deg), math.floor(lon_deg + half_width_deg) + 1)
    if not 0 < len(rows) * len(columns) <= MAX_TILES:
        raise InputError(
            (
                f"A range of {radius_m / 1000:g} km around this place needs {len(rows) * len(columns)} "
                f"tiles; the limit is {MAX_TILES}"
            ),
            mend="Use a shorter terrain range",
        )
    return [Tile(south, (west + 180) % 360 - 180) for south in rows for west in columns]


def download_terrain(
    lat_deg: float,
    lon_deg: float,
    radius_m: float,
    settings: DownloadSettings | None = None,
    monitor: Monitor | None = None,
) -> Download:
    """Return the tiles within `radius_m` of a place, downloading those that are not in the cache.

    The server has no tiles for the open sea. Those are made here, with a height of 0 m.
    """
    fetcher = Fetcher(settings or DownloadSettings(), monitor or Monitor())
    address = fetcher.settings.terrain_url
    if "{tile}" not in address:
        raise DownloadError("The address does not name a tile", file=address, mend="Put {tile} where its name goes")
    tiles = tiles_around(lat_deg, lon_deg, radius_m)
    folder = download_folder("terrain")
    for tile in tiles:
        for file in filter(Path.exists, _files(tile, folder)):
            _drop_if_damaged(file)
    messages = []
    for tile in _fetch_all([tile for tile in tiles if not _cached_file(tile, folder)], folder, fetcher):
        if reason := first_answer(LAND_RULES, tile):
            messages.append(reason)
        else:
            _write_sea(_files(tile, folder).sea, tile)
    paths = {tile: path for tile in tiles if (path := _cached_file(tile, folder))}
    if messages and all(file == _files(tile, folder).sea for tile, file in paths.items()):
        raise DownloadError(messages[0], file=address, mend="Use terrain files from another source")
    fetcher.monitor.report(_STAGE, 1.0)
    return _described(paths, folder, messages)


def is_withheld(tile: Tile) -> str | None:
    if tile not in WITHHELD_TILES:
        return None
    return f"The server withholds tile {tile.label}, which is land: its terrain is unknown."


def has_an_airport(tile: Tile) -> str | None:
    if not (airport := _airport_in(tile)):
        return None
    return f"The server has no tile {tile.label}, though {airport} lies in it: its terrain is unknown."


# A tile that the server lacks is taken as sea, unless one of these rules returns a message that says why it is land.
LAND_RULES = (is_withheld, has_an_airport)


class _TileFiles(NamedTuple):
    """The files in the cache that may hold a tile, in order of preference."""

    fine: Path
    coarse: Path
    sea: Path


def _files(tile: Tile, folder: Path) -> _TileFiles:
    return _TileFiles(*(folder / f"{name}.tif" for name in (tile.name, tile.coarse_name, f"sea_{tile.label}")))


def _cached_file(tile: Tile, folder: Path) -> Path | None:
    """Return the best file that the cache has for a tile. A file of sea never counts for withheld land."""
    files = _files(tile, folder)
    return next(filter(Path.exists, (files.fine, files.coarse) if tile in WITHHELD_TILES else files), None)


def _fetch_all(tiles: list[Tile], folder: Path, fetcher: Fetcher) -> list[Tile]:
    """Download the tiles, and return those that the server does not have."""
    absent = []
    for count, tile in enumerate(tiles):
        if not _fetch(tile, _files(tile, folder), fetcher, share=(count / len(tiles), (count + 1) / len(tiles))):
            absent.append(tile)
    if absent and absent == tiles:
        _require_service(fetcher)
    return absent


def _fetch(tile: Tile, files: _TileFiles, fetcher: Fetcher, share: tuple[float, float]) -> bool:
    """Download a tile with cells of 30 m, or else of 90 m. Return whether the server had either."""
    for url, file in ((_url(fetcher, tile), files.fine), (_coarse_url(fetcher, tile), files.coarse)):
        with suppress(NotOnServerError):
            if url:
                content = fetcher.fetch(url, fetcher.settings.max_tile_bytes, _STAGE, share)
                _verify(content, tile, url, fetcher.monitor)
                with replacing(file) as scratch:
                    scratch.write_bytes(content)
                return True
    return False


def _described(paths: dict[Tile, Path], folder: Path, messages: list[str]) -> Download:
    """Return the files with their credit, and with messages that name the coarse tiles and the tiles of sea."""
    notes, credit = list(messages), COPERNICUS_CREDIT
    if coarse := [tile.label for tile, file in paths.items() if file == _files(tile, folder).coarse]:
        notes.append(
            "These tiles are not published with cells of 30 m, so they were taken from GLO-90, "
            f"with cells of 90 m: {', '.join(coarse)}."
        )
        credit += f" {copernicus_notice(90)}"
    if sea := [tile.label for tile, file in paths.items() if file == _files(tile, folder).sea]:
        notes.append(
            f"These tiles were taken as open sea at height 0, since the server has no tile there: {', '.join(sea)}."
        )
    return Download(tuple(paths.values()), tuple(notes), credit)


def _url(fetcher: Fetcher, tile: Tile) -> str:
    return fetcher.settings.terrain_url.replace("{tile}", tile.name)


def _coarse_url(fetcher: Fetcher, tile: Tile) -> str:
    """Return the tile's address in GLO-90, which withholds nothing, or "" if that address is not known."""
    address, found = re.subn(r"(?<![\d.])30m\b", "90m", fetcher.settings.terrain_url)
    return address.replace("{tile}", tile.coarse_name) if found else ""


def _drop_if_damaged(file: Path) -> None:
    """Delete a tile from the cache if its last block cannot be read, which shows that it was cut short."""
    try:
        with open_dataset(str(file), file) as raster:
            raster.read(1, window=((raster.height - 1, raster.height), (raster.width - 1, raster.width)))
    except InputError:
        with suppress(OSError):
            file.unlink()


def _require_service(fetcher: Fetcher) -> None:
    """Refuse a server that lacks a tile of known land. A wrong address must not be mistaken for the open sea."""
    url = _url(fetcher, KNOWN_LAND)
    try:
        start = fetcher.fetch(url, fetcher.settings.max_tile_bytes, _STAGE, (1.0, 1.0), head_bytes=4)
    except NotOnServerError:
        start = b""
    if start not in _TIFF_STARTS:
        raise DownloadError(
            ("The server has none of the tiles asked for, and it also lacks a tile that is known to"
" be land"),
            file=url, mend="Check the terrain address in the download settings",
        )  # fmt: skip


def _airport_in(tile: Tile) -> str:
    """Return the code of an airport that shows the tile to be land, or ""."""
    for airport in all_airports():
        for runway in airport.runways:
            if (math.floor(runway.lat_deg), math.floor(runway.lon_deg)) == tile and not runway.doubt:
                return airport.code
    return ""


@gdal_session()
def _verify(content: bytes, tile: Tile, url: str, monitor: Monitor) -> None:
    import rasterio  # It is slow to import.

    def refusal(problem: str) -> DownloadError:
        return DownloadError(problem, file=url, mend="Try again, or check the terrain address in the download settings")

    try:
        with (
            warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning),
            rasterio.MemoryFile(content) as memory,
            memory.open(driver="GTiff") as raster,
        ):
            square = (tile.west_deg, tile.south_deg, tile.west_deg + 1, tile.south_deg + 1)
            fits = raster.count == 1 and raster.width * raster.height <= _MAX_TILE_CELLS
            if not (fits and raster.crs and np.allclose(tuple(raster.bounds), square, rtol=0, atol=0.02)):
                raise refusal(f"The file is not the terrain of {tile.label}")
            for _, window in raster.block_windows(1):
                monitor.check()
                raster.read(1, window=window)
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError) as error:
        raise refusal("The file is not a complete GeoTIFF") from error


@gdal_session()
def _write_sea(path: Path, tile: Tile) -> None:
    """Write a tile with a height of 0 m. It has posts on all four edges, so that no gap opens towards a neighbour."""
    import rasterio

    step_deg = 1 / (_SEA_POSTS - 1)
    transform = rasterio.Affine(
        step_deg, 0, tile.west_deg - step_deg / 2, 0, -step_deg, tile.south_deg + 1 + step_deg / 2
    )
    layout = {"width": _SEA_POSTS, "height": _SEA_POSTS, "count": 1, "dtype": "int16", "compress": "deflate"}
    with rasterio.MemoryFile() as memory, replacing(path) as scratch:
        with memory.open(driver="GTiff", crs="EPSG:4326", transform=transform, **layout) as raster:
            raster.write(np.zeros((_SEA_POSTS, _SEA_POSTS), np.int16), 1)
            raster.units = ("m",)
            raster.update_tags(**{SEA_TAG: "yes"})
        scratch.write_bytes(memory.read())
