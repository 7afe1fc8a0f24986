"""Elevation rasters in any format and CRS that GDAL reads: what a file says, and what must be told about it."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Hashable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from glidecast.data.copernicus import WITHHELD_TILES
from glidecast.formats.terrain.collar import collar_value
from glidecast.formats.terrain.layers import one_for_each_place, without_other_layers
from glidecast.formats.terrain.paths import gdal_paths, sidecars, vrt_sources
from glidecast.geo.frames import FOOT_M, bearing_and_distance, metres_per_degree, wrap_lon_deg
from glidecast.geo.projections import WGS84, transformer
from glidecast.runtime import phrases
from glidecast.runtime.caching import Cache, file_stamp
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError, MissingCrsError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.terrain.gdal import FORMAT_TAG, LATTICE_TAG, MODELLED_TAG, SEA_TAG, UnreadableRasterError, open_dataset
from glidecast.terrain.grid import Box, Lattice
from glidecast.terrain.raster import Raster

if TYPE_CHECKING:
    from pyproj import CRS

    from glidecast.study.tables.conditions import Terrain

MAX_CELLS = 20_000_000_000
MAX_SIDE = 2_000_000

_FORMATS = {
    "GTiff": "GeoTIFF", "SRTMHGT": "SRTM HGT", "AAIGrid": "ESRI ASCII grid", "USGSDEM": "USGS DEM",
    "GSAG": "Surfer grid", "GSBG": "Surfer grid", "GS7BG": "Surfer grid",
}  # fmt: skip
# Formats whose heights are above sea level by definition.
_SEA_LEVEL_DRIVERS = ("SRTMHGT", "DTED", "USGSDEM")
HGT_SIZES = (2 * 1201**2, 2 * 3601**2, 2 * 1801 * 3601)
HGT_NAME = re.compile(r"(?i)[NS]\d\d[EW]\d\d\d.*\.hgt$")
# Datums within about two metres of WGS-84.
_LIKE_WGS84 = re.compile(r"(?i)WGS.?(19)?84|World Geodetic System 1984|North American Datum 1983|European Terr")

_UNITS_M = {"m": 1.0, "ft": FOOT_M}

_OPENED: Cache[tuple[Raster, ...]] = Cache(4000)


class Facts(NamedTuple):
    """What the user says for a file that does not."""

    crs: str | None = None
    height_unit: str | None = None
    height_datum: str | None = None


def facts_for(terrain: Terrain, file: str) -> Facts:
    tables = [*(facts for facts in terrain.file_facts if facts.file == file), terrain]
    return Facts(*(next(filter(None, (getattr(table, key) for table in tables)), None) for key in Facts._fields))


def open_terrain(terrain: Terrain, monitor: Monitor | None = None) -> tuple[Raster, ...]:
    return tuple(raster for file in terrain.files for raster in open_rasters(file, facts_for(terrain, file), monitor))


def open_rasters(file: str | Path, facts: Facts | None = None, monitor: Monitor | None = None) -> tuple[Raster, ...]:
    """Return the file's raster, or those of an archive. No heights are read yet."""
    told = facts or Facts()
    stamp = _stamp(str(file))
    rasters = _OPENED.get((stamp, told), lambda: _open(str(file), told, None, monitor), monitor)
    if rasters[0].format == "VRT":  # Its sources can change while it does not.
        sources = tuple(map(file_stamp, vrt_sources(Path(file))))
        return _OPENED.get((stamp, told, sources), lambda: _open(str(file), told, sources))
    return rasters


def _stamp(file: str) -> Hashable:
    return tuple(map(file_stamp, [Path(file), *sidecars(Path(file))]))


def _open(file: str, facts: Facts, sources: object = None, monitor: Monitor | None = None) -> tuple[Raster, ...]:
    members = gdal_paths(file, monitor)
    paths = without_other_layers(members)
    if not paths:
        raise UnreadableRasterError("The archive holds no raster", file=file, mend="Choose an elevation file")
    rasters = []
    for path in paths:
        try:
            with open_dataset(path, file) as dataset:
                rasters.append(_describe(dataset, file, path, facts, (_stamp(file), sources)))
        except UnreadableRasterError:
            _explain_hgt(Path(file))
            raise
    return one_for_each_place(rasters, [path for path in members if path not in paths])


def _explain_hgt(path: Path) -> None:
    """Refuse a faulty HGT tile with the reason. It has no header, so its size gives its kind and its name its place."""
    named = HGT_NAME.match(path.name)
    if path.stat().st_size in HGT_SIZES and not named:
        raise InputError(
            "This has the size of an HGT tile, but only its name can say where it lies",
            file=path,
            mend="Name it for its south-west corner, such as N47E011.hgt",
        )
    if named:
        raise InputError(
            f"The HGT tile has {path.stat().st_size:,} bytes, not {HGT_SIZES[0]:,} or {HGT_SIZES[1]:,}; "
            "it may be cut off",
            file=path,
            mend="Copy or download it again",
        )


def _describe(dataset: Any, file: str, path: str, facts: Facts, stamp: object) -> Raster:
    _require_heights(dataset, file)
    crs = read_crs(dataset, file, facts.crs)
    level = crs.sub_crs_list[0] if crs.is_compound else crs.to_2d()
    transform = tuple(dataset.transform[:6])
    on_lattice = (
        level.is_geographic
        and bool(level.datum and _LIKE_WGS84.search(level.datum.name))
        and transform[1] == transform[3] == 0
        and transform[0] > 0 > transform[4]
    )
    outline_deg = outline_of(dataset, None if on_lattice else level.to_wkt(), file)
    unit_m = _stated_unit_m(dataset, crs) or _UNITS_M.get(facts.height_unit or "")
    datum = _stated_datum(dataset, crs) or facts.height_datum
    lattice = _own_lattice(dataset) if on_lattice else _like_lattice(dataset, level.to_wkt(), outline_deg)
    collar = None
    if dataset.driver not in _SEA_LEVEL_DRIVERS and dataset.scales[0] > 0:
        collar = collar_value(dataset, max(50.0, 2 * lattice.cell_m) / (dataset.scales[0] * (unit_m or 1.0)))
    is_sea = _is_generated_sea(dataset, file)
    doubts = [] if is_sea else list(_doubts(dataset, facts, unit_m, datum, collar))
    if unit_m is None and level.is_projected and level.axis_info[0].unit_conversion_factor != 1:
        doubts.append(f"has its coordinates in feet, {phrases.MAY_BE_FEET}")
    if is_sea and tuple(map(math.floor, lattice.box.centre)) in WITHHELD_TILES:
        collar = 0.0
        doubts.append("was generated as sea, but lies on land. It is not used: download the terrain again")
    return Raster(
        collar=collar,
        is_sea=is_sea,
        warnings=tuple(Doubt(Code.TERRAIN_DOUBTFUL, f"{Path(file).name} {doubt}.") for doubt in doubts),
        file=file,
        gdal_path=path,
        stamp=stamp,
        format=dataset.tags().get(FORMAT_TAG) or _FORMATS.get(dataset.driver, dataset.driver),
        crs=level.to_wkt(),
        crs_name=crs.name,
        transform=transform,
        rows=dataset.height,
        columns=dataset.width,
        outline_deg=outline_deg,
        lattice=lattice,
        on_lattice=on_lattice,
        scale=dataset.scales[0],
        offset=dataset.offsets[0],
        unit_m=unit_m or 1.0,
        ellipsoid_heights=datum == "ellipsoid",
        unit_known=unit_m is not None,
        datum_known=datum is not None,
        modelled=MODELLED_TAG in dataset.tags(),
    )


def _is_generated_sea(dataset: Any, file: str) -> bool:
    """Return whether Glidecast made this tile for the open sea. Tiles from the first release have no tag."""
    is_named = re.search(r"sea_[NS]\d\d[EW]\d{3}", Path(file).name) and max(dataset.shape) <= 1201
    return SEA_TAG in dataset.tags() or bool(is_named and not dataset.read(1).any())


def _doubts(dataset: Any, told: Facts, unit_m: float | None, datum: str | None, collar: float | None) -> Iterator[str]:
    if collar is not None:
        yield f"is padded with {collar:g}, which meets the ground in a cliff; those cells are taken as voids"
    if dataset.dtypes[0] == "uint8" and dataset.scales[0] == 1:
        yield "holds only 0 to 255, with no scale: check that these are heights and not shades of a picture"
    if dataset.driver not in _SEA_LEVEL_DRIVERS:
        if told.height_unit and unit_m != _UNITS_M[told.height_unit]:
            yield f"{phrases.OWN_UNIT % told.height_unit} to it"
        if told.height_datum and datum != told.height_datum:
            yield f"{phrases.OWN_DATUM % told.height_datum} to it"


class PictureError(InputError):
    """The raster holds colours, not heights."""


def _require_heights(dataset: Any, file: str) -> None:
    colours = {kind.name for kind in dataset.colorinterp}
    if dataset.count and dataset.dtypes[0] == "uint8" and (dataset.count >= 3 or "palette" in colours):
        raise PictureError(
            "This is a picture, not a grid of heights", file=file, mend=phrases.USE_AS_OVERLAY, setting="terrain.files"
        )
    if not dataset.count or "complex" in dataset.dtypes[0] or min(dataset.shape) < 2:
        raise InputError("The raster holds no grid of heights", file=file, mend="Export its heights as a GeoTIFF")
    block_rows, block_columns = dataset.block_shapes[0]
    if dataset.width * dataset.height > MAX_CELLS or max(dataset.shape) > MAX_SIDE or block_rows * block_columns > 5e8:
        raise InputError(
            f"The raster has {dataset.width:,} × {dataset.height:,} cells; the limit is {MAX_CELLS:,} in all, "
            f"{MAX_SIDE:,} a side and 500,000,000 a block",
            file=file,
            mend="Cut out the area around the airport, as a tiled GeoTIFF",
        )


def read_crs(dataset: Any, file: str, told: str | None) -> CRS:
    """Return the file's own CRS, or else the one that the user gave."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    if dataset.transform.is_identity or dataset.transform.is_degenerate:
        raise InputError(
            "The raster does not say where it lies", file=file, mend="Georeference it, for example in QGIS"
        )
    own = CRS.from_wkt(dataset.crs.to_wkt()) if dataset.crs else None
    if own and (own.is_geographic or own.is_projected):
        return own
    if not told:
        left, bottom = dataset.bounds[:2]
        example = "EPSG:4326" if abs(left) <= 360 and abs(bottom) <= 90 else "EPSG:31287"
        raise MissingCrsError(
            f"The raster states no coordinate system (CRS); its corner is at x = {left:.10g}, y = {bottom:.10g}",
            file=file,
            mend=phrases.SET_CRS % example,
            setting="terrain.crs",
        )
    try:
        crs = CRS.from_user_input(told)
    except CRSError:
        crs = None
    if not crs or not (crs.is_geographic or crs.is_projected):
        raise MissingCrsError(
            f"{told[:80]!r} is not a known coordinate system",
            file=file,
            place="terrain.crs",
            setting="terrain.crs",
            mend="Give an EPSG code, such as EPSG:31287",
        )
    return crs


def outline_of(dataset: Any, crs: str | None, file: str) -> tuple[tuple[float, float], ...]:
    """Return longitudes and latitudes in degrees along the raster's edge. With no CRS, no conversion is needed."""
    from pyproj.exceptions import ProjError

    along = np.linspace(0, 1, 2 if crs is None else 17)
    ones, zeros = np.ones_like(along), np.zeros_like(along)
    columns = np.concatenate([along, ones, along[::-1], zeros]) * dataset.width
    rows = np.concatenate([zeros, along, ones, along[::-1]]) * dataset.height
    lon_deg, lat_deg = _place(dataset, columns, rows)
    if crs is not None:
        try:
            lon_deg, lat_deg = transformer(crs, WGS84).transform(lon_deg, lat_deg)
        except ProjError:
            lat_deg = np.array([np.inf])
    if not (np.all(np.abs(lat_deg) <= 91) and np.all(np.abs(lon_deg) <= 541)):
        raise MissingCrsError(
            "In this coordinate system the raster does not lie on the Earth",
            file=file,
            mend=phrases.CHECK_CRS,
            setting="terrain.crs",
        )
    if crs is not None:
        lon_deg = np.unwrap(wrap_lon_deg(lon_deg), period=360)
    return tuple(zip(lon_deg.tolist(), lat_deg.tolist(), strict=True))


def _place(dataset: Any, columns: Any, rows: Any) -> tuple[Any, Any]:
    a, b, c, d, e, f = dataset.transform[:6]
    return a * columns + b * rows + c, d * columns + e * rows + f


def _own_lattice(dataset: Any) -> Lattice:
    """Return the lattice of the cells' centres.

    GDAL's transform is that of the cells' corners, for pixel-is-point files too.
    """
    west_deg, north_deg = _place(dataset, 0.5, 0.5)
    return Lattice(north_deg, west_deg, -dataset.transform.e, dataset.transform.a, dataset.height, dataset.width)


def _like_lattice(dataset: Any, crs: str, outline_deg: tuple[tuple[float, float], ...]) -> Lattice:
    with suppress(KeyError, ValueError, TypeError):
        kept = Lattice(*json.loads(dataset.tags()[LATTICE_TAG]))
        if min(kept.lat_step_deg, kept.lon_step_deg) > 1e-8 and 0 < kept.cell_m < 1e5:
            return kept
    x, y = _place(dataset, dataset.width / 2 + np.array([0, 1, 0]), dataset.height / 2 + np.array([0, 0, 1]))
    lon_deg, lat_deg = transformer(crs, WGS84).transform(x, y)
    cell_m = max(float(bearing_and_distance(lat_deg[0], lon_deg[0], lat_deg[1:], lon_deg[1:])[1].min()), 0.01)
    lat_step_deg, lon_step_deg = (cell_m / max(metres, 1.0) for metres in metres_per_degree(lat_deg[0]))
    box = Box.around(*np.array(outline_deg).T[::-1])
    rows, columns = (box.north - box.south) / lat_step_deg, (box.east - box.west) / lon_step_deg
    return Lattice(box.north, box.west, lat_step_deg, lon_step_deg, math.ceil(rows) + 1, math.ceil(columns) + 1)


def _stated_unit_m(dataset: Any, crs: CRS) -> float | None:
    unit = (dataset.units[0] or "").strip().lower()
    if re.search(r"\b(ft|foot|feet)|ftus", unit.replace("_", " ")):
        return FOOT_M
    if match := re.fullmatch(r"(c|d|k|centi|deci|kilo)?(m|met(re|er)s?)", unit):
        return {"c": 0.01, "d": 0.1, "k": 1000.0, "": 1.0}[(match[1] or "")[:1]]
    if len(crs.axis_info) == 3:
        return float(crs.axis_info[2].unit_conversion_factor)
    return 1.0 if dataset.driver in ("SRTMHGT", "DTED") else None


def _stated_datum(dataset: Any, crs: CRS) -> str | None:
    if crs.is_compound:
        return "ellipsoid" if "ellipsoid" in crs.sub_crs_list[-1].name.lower() else "sea_level"
    if len(crs.axis_info) == 3:
        return "ellipsoid"
    return "sea_level" if dataset.driver in _SEA_LEVEL_DRIVERS else None
